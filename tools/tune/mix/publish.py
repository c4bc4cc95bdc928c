"""Writes docs/format/mix.json: the terms, context sets and tables of the format of `mix`.

python -m tools.tune.mix.publish
"""

import json
from typing import Any

from codec._kernels.x86_opcodes import opcode_forms
from codec._models.mix.config.context_set import ContextSet
from codec._models.mix.config.editions import EDITIONS
from codec._models.mix.config.levels import BYPASS_ODDS, SKIP_BITS_OFFSETS, count_tables
from codec._models.mix.config.terms import TERMS, scanners_of
from tools.tables import ROOT

PUBLISHED = ROOT / "docs/format/mix.json"
_DEFAULTS = ContextSet._field_defaults


def _settings(context_set: ContextSet) -> dict[str, Any]:
    """Those that differ from the defaults."""
    settings = {
        name: value for name, value in context_set._asdict().items() if value != _DEFAULTS.get(name)
    }
    levels = [" ".join(level.split()) for level in settings.pop("items").split("|")]
    return settings | {"levels": levels}


def tables() -> dict[str, Any]:
    forms = opcode_forms()
    return {
        "terms": {name: [term.feature.lower(), hex(term.mask)] for name, term in TERMS.items()},
        "scanners": {
            term.feature.lower(): [name[5:].lower() for name in scanners_of(term.feature)]
            for term in TERMS.values()
        },
        "rate_table": [
            {"rates": list(rates), "odds": list(odds)}
            for rates, odds in map(count_tables, range(5))
        ],
        "bypass_odds": list(BYPASS_ODDS),
        "x86_forms": [forms[at : at + 32].hex() for at in range(0, len(forms), 32)],
        "skip_bits_offsets": list(SKIP_BITS_OFFSETS),
        "defaults": _DEFAULTS,
        "editions": [
            {kind.name: _settings(context_set) for kind, context_set in context_sets.items()}
            for context_sets in EDITIONS
        ],
    }


def main() -> None:
    """One entry a line, so that a change shows in a diff."""
    sections = []
    for name, table in tables().items():
        if isinstance(table, dict):
            rows, brackets = [json.dumps({key: row})[1:-1] for key, row in table.items()], "{}"
        else:
            rows, brackets = [json.dumps(row).replace("]}, ", "]},\n   ") for row in table], "[]"
        sections.append(f'"{name}": {brackets[0]}\n  ' + ",\n  ".join(rows) + f"\n{brackets[1]}")
    PUBLISHED.write_text("{" + ",\n".join(sections) + "}\n")


if __name__ == "__main__":
    main()
