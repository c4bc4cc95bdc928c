"""The direct links of all the channels, a target at a time."""

from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.coupling.channels import Recorded, as_signal
from codec._estimation.coupling.measures import check_measurable, checked_method
from codec._estimation.coupling.pairs import Link, by_name
from codec._estimation.network.parents import parents_of
from codec._estimation.signals.signal import Signal
from codec._estimation.warning_texts import are_whole
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._workers.jobs import ordered_map

if TYPE_CHECKING:
    from concurrent.futures import Executor

_FEWEST = 100
_SHORT = 500
_MOST_WHOLE = 64  # Whole numbers with more distinct values are an instrument's readings.


class Graph(NamedTuple):
    nodes: tuple[str, ...]
    links: list[Link]
    warnings: list[str]
    length: int
    max_lag: int


def direct_links(
    columns: Mapping[Any, Any],
    max_lag: int,
    verify: bool,
    executor: "Executor | None",
    progress: Callable[[int], object],
) -> Graph:
    checked_method(0, 0, max_lag, verify)
    channels = {name: _measured(channel) for name, channel in by_name(columns).items()}
    if len(channels) < 2:
        raise InputError(f"a network needs at least two channels, and there are {len(channels)}")
    check_measurable({f"column {name!r}": channel for name, channel in channels.items()})
    if (length := len(next(iter(channels.values())))) < _FEWEST:
        raise InputError(f"{length} samples are too few for a network; it takes {_FEWEST}")
    usable, doubts = _usable(channels)
    if len(usable) < 2:
        raise InputError(f"fewer than two channels are left to link: {'; '.join(doubts)}")
    progress(len(channels) - len(usable))
    links = []
    job = partial(parents_of, usable, int(max_lag), verify)
    with closing(ordered_map(job, usable, executor, len(usable))) as results:
        for parents in results:
            links += parents.links
            doubts += parents.warnings
            progress(1)
    if length < _SHORT and not links:  # A link says so itself.
        doubts.append(f"{length} samples can show only strong links")
    nodes = tuple(channels)
    links.sort(key=lambda link: nodes.index(link.source))
    return Graph(nodes, links, list(dict.fromkeys(doubts)), length, int(max_lag))


def _measured(channel: Recorded) -> Recorded:
    values = channel.alphabet if isinstance(channel, Symbols) else ()
    if isinstance(channel, Signal) or len(values) <= _MOST_WHOLE or not are_whole(values):
        return channel
    return Signal(np.array(values, float)[channel.codes], as_signal(channel).lengths)


def _usable(channels: Mapping[str, Recorded]) -> tuple[dict[str, Recorded], list[str]]:
    """Those that can have links of their own, and why the others cannot."""
    usable, doubts, firsts = {}, [], dict[bytes, str]()
    for name, channel in channels.items():
        values = as_signal(channel).values
        steps = np.diff(values)
        is_number = isinstance(channel, Signal)
        if not steps.any():
            doubts.append(f"{name!r} is constant, so it has no links")
        elif is_number and np.mean(steps > 0) > 0.99:
            doubts.append(
                f"{name!r} only rises, as a time or an index does, and is left out; times of "
                "spikes must be counted in bins"
            )
        elif not is_number and len(np.unique(values)) > len(values) / 2:
            doubts.append(f"{name!r} has labels that hardly repeat, as dates do, and is left out")
        elif (first := firsts.setdefault(values.tobytes(), name)) != name:
            doubts.append(f"{name!r} is a copy of {first!r}, and is left out")
        else:
            usable[name] = channel
    return usable, doubts
