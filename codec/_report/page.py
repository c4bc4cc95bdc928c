"""Fills the templates. Whatever they are given is escaped, so users' text stays text."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from codec._util.version import VERSION

# Controls, lone surrogates, and the marks that would reverse the text around them.
_UNSHOWABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def render_page(
    template: str, *, script: str = "", command: str | None = None, **values: Any
) -> bytes:
    """`template` and `script` name files in templates/. `command` is what made the page."""
    code = files(__package__).joinpath("templates", script).read_text("utf-8") if script else ""
    digest = _base64(hashlib.sha256(code.encode()).digest())
    page = _environment().get_template(template)
    return page.render(
        script=Markup(code), script_digest=digest, command=command, **values
    ).encode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_showable,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["version"] = VERSION
    environment.filters |= {"base64": _base64, "grouped": "{:,}".format}
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment


def _showable(value: Any) -> Any:
    """What a browser cannot show is spelt out."""
    if type(value) is not str:
        return value
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], value)


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
