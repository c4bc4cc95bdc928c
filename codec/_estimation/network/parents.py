"""One target's parents: the sources that each save bits when all the others are given."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from codec._estimation.coupling.channels import Receiver, Recorded
from codec._estimation.coupling.flow import Flow
from codec._estimation.coupling.measures import checked_method
from codec._estimation.coupling.pairs import Link
from codec._estimation.coupling.result import LEVEL, coupling_of
from codec._estimation.network.screening import MOST_PARENTS, proposed, surprise_of
from codec._workers.jobs import checkpoint

_LENIENCY = 1.0  # A proposal may fall short of a link's surprise by this much.
_LARGEST_SURPRISE = 36.0  # Beyond about 1e-16, the tail of χ² says nothing of real data.


class Parents(NamedTuple):
    links: list[Link]
    warnings: list[str]


def parents_of(channels: Mapping[str, Recorded], max_lag: int, verify: bool, name: str) -> Parents:
    target, names = channels[name], [other for other in channels if other != name]
    method, pairs = checked_method(0, 0, max_lag, verify), len(channels) * len(names)
    least = math.log(len(channels) / LEVEL) - _LENIENCY
    kept = [names[at] for at in proposed(target, [channels[it] for it in names], max_lag, least)]
    doubts = []
    if MOST_PARENTS <= len(kept) < len(names):
        doubts.append(f"the search for the parents of {name!r} stopped at {len(kept)} candidates")

    def others(source: str) -> tuple[str, ...]:
        return tuple(other for other in kept if other != source)

    def chance(flow: Flow) -> float:
        surprise = surprise_of(flow.strengths[0], target)
        return math.exp(-min(max(surprise, 0.0), _LARGEST_SURPRISE))

    flows: dict[str, Flow] = {}
    # The first proposals come first, since they were made before the others were known.
    while len(flows) < len(kept):
        checkpoint()
        source = kept[len(flows)]
        receiver = Receiver(target, [channels[other] for other in others(source)], method)
        flow = flows[source] = receiver.flow_from([channels[source]])
        if chance(flow) * pairs > LEVEL or not (flow.mixed or flow.saving.interval()[0]):
            kept.remove(source)
            flows.clear()
    links = []
    for source, flow in flows.items():
        if flow.mixed:
            first, second = sorted([source, name])
            doubts.append(f"{first!r} and {second!r} are mixed at lag 0, which counts as no link")
        else:
            found = coupling_of(flow, [target, channels[source]], method)
            found = replace(found, p_value=chance(flow))
            links.append(Link(source, name, others(source), found, chance(flow) * pairs))
    return Parents(links, doubts)
