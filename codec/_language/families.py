"""Which backing suits a spec, and which one a file names."""

from importlib import import_module

from codec._language.backing import Backing
from codec._language.kinds import SymbolKind
from codec._language.learner import Learner
from codec._language.state import State
from codec._models.counts.spec import Counts
from codec._models.python.spec import PythonSpec
from codec._models.spec import ModelSpec
from codec._util.errors import UnsupportedError

# By `Backing.family`: the module, which loads on first use, and the class.
_FAMILIES = {
    0: ("codec._language.state", "State"),
    1: ("codec._language.counted", "Counted"),
    2: ("codec._language.pretrained", "Pretrained"),
}


def family_numbered(number: int) -> type[Backing]:
    if number not in _FAMILIES:
        raise UnsupportedError.of(f"family of model {number}")
    module, name = _FAMILIES[number]
    return vars(import_module(module))[name]


def fresh_backing(spec: ModelSpec, kind: SymbolKind) -> Backing:
    if isinstance(spec, PythonSpec):
        from codec._language.written import WrittenBacking

        return WrittenBacking(spec, kind)
    if isinstance(spec, Counts):
        from codec._language.counted import Counted

        return Counted(spec, kind)
    return State(Learner.fresh(spec, kind))
