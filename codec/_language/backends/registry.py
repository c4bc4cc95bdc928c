"""Which back end suits a spec, and which one a file names."""

from importlib import import_module

from codec._language.backends.contract import Backend
from codec._language.backends.learner import Learner
from codec._language.backends.online import OnlineBackend
from codec._language.text.kinds import SymbolKind
from codec._models.counts.spec import Counts
from codec._models.python.spec import PythonSpec
from codec._models.spec import ModelSpec
from codec._util.errors import UnsupportedError

# By `Backend.family`: the module, which loads on first use, and the class.
_FAMILIES = {
    0: ("codec._language.backends.online", "OnlineBackend"),
    1: ("codec._language.backends.counts", "CountsBackend"),
    2: ("codec._language.backends.pretrained", "PretrainedBackend"),
}


def family_numbered(number: int) -> type[Backend]:
    if number not in _FAMILIES:
        raise UnsupportedError.of(f"family of model {number}")
    module, name = _FAMILIES[number]
    return vars(import_module(module))[name]


def fresh_backend(spec: ModelSpec, kind: SymbolKind) -> Backend:
    if isinstance(spec, PythonSpec):
        from codec._language.backends.python import PythonBackend

        return PythonBackend(spec, kind)
    if isinstance(spec, Counts):
        from codec._language.backends.counts import CountsBackend

        return CountsBackend(spec, kind)
    return OnlineBackend(Learner.fresh(spec, kind))
