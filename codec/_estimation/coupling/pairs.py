"""Transfer entropy between every ordered pair of several sequences."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from codec._estimation.coupling.channels import Receiver, Recorded, recorded
from codec._estimation.coupling.flow import Method
from codec._estimation.coupling.measures import check_measurable
from codec._estimation.coupling.result import Coupling, coupling_of
from codec._estimation.coupling.surrogates import corrected_p_values
from codec._symbols.side_sequences import one_sequence
from codec._util.errors import InputError


class Link(NamedTuple):
    source: str
    target: str
    given: tuple[str, ...]
    found: Coupling
    p_corrected: float | None

    def row(self) -> dict[str, Any]:
        """Plain values, as the command's JSON has them."""
        labels = {"source": self.source, "target": self.target, "given": list(self.given)}
        return labels | self.found._to_dict() | {"p_corrected": self.p_corrected}


def every_pair(
    columns: Mapping[Any, Any],
    given: Mapping[Any, Any],
    method: Method,
    progress: Callable[[int], object] | None,
) -> list[Link]:
    """A column that is also given is not given to its own pairs."""
    measured, known = by_name(columns), by_name(given)
    if len(measured) < 2:
        raise InputError(f"a coupling needs two different columns, and there are {len(measured)}")
    check_measurable({f"column {name!r}": symbols for name, symbols in (known | measured).items()})
    method = method._replace(advance=progress or method.advance)
    links, strengths = [], []
    for target, symbols in measured.items():
        prepared: dict[tuple[str, ...], Receiver] = {}
        for source in (name for name in measured if name != target):
            others = tuple(name for name in known if name not in (source, target))
            if others not in prepared:
                prepared[others] = Receiver(symbols, [known[name] for name in others], method)
            flow = prepared[others].flow_from([measured[source]])
            found = coupling_of(flow, [symbols, measured[source]], method)
            links.append(Link(source, target, others, found, None))
            strengths.append(flow.strengths)
    corrected = zip(links, corrected_p_values(strengths), strict=True)
    links = [link._replace(p_corrected=p_value) for link, p_value in corrected]
    return sorted(links, key=lambda link: list(measured).index(link.source))


def by_name(columns: Any) -> dict[str, Recorded]:
    if not hasattr(columns, "items") or hasattr(columns, "dtype"):
        kind = type(columns).__name__
        raise TypeError(f"columns come by name, in a dict or a data frame, not in a {kind}")
    named = [(str(name), data) for name, data in columns.items()]
    if len(dict(named)) < len(named):
        raise InputError("two columns have the same name")
    return {name: one_sequence(f"column {name!r}", data, recorded) for name, data in named}
