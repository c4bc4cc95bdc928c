"""Rewrites tests/public_api.txt: the names, signatures and options that users may rely on.

Annotations are left out, since Python's versions print them differently.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import typing
from collections.abc import Iterator
from typing import Any

import codec
from codec._cli.compression import verbless
from codec._cli.verbs import VERBS, verb_parser
from tools.tables import ROOT

PINNED = ROOT / "tests" / "public_api.txt"
PROTOCOLS = ("__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__")


def describe() -> str:
    """One line for each public name and each option."""
    return "".join(f"{line}\n" for line in (*_module_lines("codec"), *_option_lines()))


def _module_lines(path: str) -> Iterator[str]:
    module = importlib.import_module(path)
    yield path
    for name in sorted(module.__all__):
        yield from _object_lines(f"{path}.{name}", getattr(module, name))
    for child in pkgutil.iter_modules(getattr(module, "__path__", [])):
        if not child.name.startswith("_"):
            yield from _module_lines(f"{path}.{child.name}")


def _object_lines(path: str, value: Any) -> Iterator[str]:
    if not inspect.isclass(value):
        yield path + (_parameters(value) if inspect.isroutine(value) else "")
        return
    ours = [base for base in value.__mro__ if base.__module__.split(".")[0] == codec.__name__]
    members = {name for base in ours for name in vars(base)}
    yield path + (_parameters(value) if members & {"__init__", "__new__"} else "")
    if dataclasses.is_dataclass(value):
        members |= {field.name for field in dataclasses.fields(value)}
    for name in sorted(members):
        if not name.startswith("_") or name in PROTOCOLS:
            member = getattr(value, name, None)
            yield f"{path}.{name}" + (
                _parameters(member)
                if inspect.isfunction(member) or inspect.ismethod(member)
                else ""
            )


def _parameters(function: Any) -> str:
    parameters = [*inspect.signature(function).parameters.values()]
    if parameters and typing.get_origin(parameters[-1].annotation) is typing.Unpack:
        (options,) = typing.get_args(parameters.pop().annotation)
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters += [inspect.Parameter(name, keyword) for name in sorted(options.__annotations__)]
    bare = [
        item.replace(annotation=item.empty)
        for item in parameters
        if item.name != "self" and item.name[0] != "_"
    ]
    return str(inspect.Signature(bare))


def _option_lines() -> Iterator[str]:
    for parser in (verbless.build_parser(), *map(verb_parser, VERBS)):
        words = []
        for action in parser._actions:
            choices = "|".join(map(str, action.choices or ()))
            value = "" if action.nargs == 0 else choices or action.metavar or action.dest.upper()
            words.append(f"{parser.prog} {', '.join(action.option_strings)} {value}")
        yield from sorted(" ".join(line.split()) for line in words)


if __name__ == "__main__":
    PINNED.write_text(describe(), encoding="utf-8", newline="\n")
