"""The table, notes and warnings of a matrix of couplings, in plain text."""

from collections.abc import Sequence

from codec._estimation.coupling.pairs import Link
from codec._estimation.coupling.result import LEVEL

_NAMED_PAIRS = 3


def is_significant(link: Link) -> bool:
    return link.p_corrected is not None and link.p_corrected < LEVEL


def pair_name(link: Link) -> str:
    return f"{link.source} -> {link.target}"


def cells(links: Sequence[Link]) -> list[list[str]]:
    """The headings first. Only the first two columns are text."""
    tested = links[0].found.surrogates > 0
    rows = [["source", "target", "bits/symbol", "95% interval", "lag"]]
    rows[0] += ["p", "corrected", ""] * tested
    for link in links:
        found = link.found
        interval = f"{found.low:.4f} to {found.high:.4f}"
        row = [link.source, link.target, f"{found.value:.4f}", interval, str(found.lag or "-")]
        if tested:
            row += [f"{found.p_value:.2g}", f"{link.p_corrected:.2g}", "*" * is_significant(link)]
        rows.append(row)
    return rows


def notes(links: Sequence[Link]) -> list[str]:
    first = links[0].found
    facts = [f"{first.length:,} symbols"]
    if furthest := max(max(link.found.by_lag, default=0) for link in links):
        facts.append(f"lags 1 to {furthest}")
    if given := dict.fromkeys(name for link in links for name in link.given):
        facts.append(f"given {', '.join(given)}")
    verified = all(link.found.verified for link in links)
    lines = ["; ".join([*facts, "verified by decoding" if verified else "not verified"])]
    if first.surrogates:
        lines.append(
            f"* below {LEVEL} after correcting for {len(links)} tests; "
            f"with {first.surrogates:,} surrogates no p is below {1 / (first.surrogates + 1):.2g}"
        )
    return lines


def warnings(links: Sequence[Link]) -> list[str]:
    concerned: dict[str, list[str]] = {}
    for link in links:
        for text in link.found.warnings:
            concerned.setdefault(text, []).append(pair_name(link))
    lines = []
    for text, pairs in concerned.items():
        more = f" and {len(pairs) - _NAMED_PAIRS} more" * (len(pairs) > _NAMED_PAIRS)
        named = f"{', '.join(pairs[:_NAMED_PAIRS])}{more}: " * (len(pairs) < len(links))
        lines.append(named + text)
    return lines
