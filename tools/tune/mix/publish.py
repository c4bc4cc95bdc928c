"""Writes docs/format/mix.json: the terms, menus and tables that the format of `mix` rests on.

python -m tools.tune.mix.publish
"""

import json
from typing import Any

from codec._models.mix.editions import EDITIONS
from codec._models.mix.menus import Menu
from codec._models.mix.recipes import SHORTCUT_ODDS, THRIFT_OFFSETS, count_tables
from codec._models.mix.terms import TERMS, scanners_of
from codec._models.mix.x86 import opcode_forms
from tools.tables import ROOT

PUBLISHED = ROOT / "docs/format/mix.json"
_DEFAULTS = Menu._field_defaults


def _settings(menu: Menu) -> dict[str, Any]:
    """Those that differ from the defaults."""
    settings = {
        name: value for name, value in menu._asdict().items() if value != _DEFAULTS.get(name)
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
        "patience": [
            {"rates": list(rates), "odds": list(odds)}
            for rates, odds in map(count_tables, range(5))
        ],
        "shortcut_odds": list(SHORTCUT_ODDS),
        "x86_forms": [forms[at : at + 32].hex() for at in range(0, len(forms), 32)],
        "thrift_offsets": list(THRIFT_OFFSETS),
        "defaults": _DEFAULTS,
        "editions": [
            {kind.name: _settings(menu) for kind, menu in menus.items()} for menus in EDITIONS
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
