"""Sources by name, as `codec simulate` takes them."""

from collections.abc import Callable
from typing import Any

from codec._models.registry import split_spec
from codec.sources._automaton import Rule150
from codec.sources._maps import Henon, Ikeda, Logistic
from codec.sources._markov import Markov
from codec.sources._source import Source

RANDOM_KEYS = ("order", "alphabet", "concentration", "table")


def _markov(**settings: Any) -> Markov:
    if settings.keys() <= {"p"}:
        return Markov.flip(**settings)
    if settings.keys() == {"matrix"}:
        return Markov([row.replace(":", " ").split() for row in settings["matrix"].split("/")])
    if settings.keys() <= set(RANDOM_KEYS):
        return Markov.random(**settings)
    raise ValueError(f"markov takes p, or matrix, or some of {', '.join(RANDOM_KEYS)}; not a mix")


SOURCES: dict[str, tuple[Callable[..., Source], tuple[str, ...]]] = {
    "logistic": (Logistic, ("a",)),
    "henon": (Henon, ()),
    "ikeda": (Ikeda, ()),
    "rule150": (Rule150, ("steps", "p")),
    "markov": (_markov, ("p", "matrix", *RANDOM_KEYS)),
}


def parse(spec: str) -> Source:
    """The source that `name[:key=value,…]` describes, such as `rule150:steps=4,p=0.05`.

    The name is one of `NAMES`, and the keys are the arguments of its class. `markov` takes those of
    `Markov.flip` or `Markov.random`, or rows such as `matrix=0.9:0.1/0.5:0.5`.
    """
    if not isinstance(spec, str):
        raise TypeError(f"a source is a spec such as 'logistic:a=1.8', not {type(spec).__name__}")
    name, settings = split_spec(spec, "source", {name: SOURCES[name][1] for name in SOURCES})
    return SOURCES[name][0](**settings)
