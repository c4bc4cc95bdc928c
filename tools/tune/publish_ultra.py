"""Writes the menus of `ultra` to docs/format/ultra.json: `python -m tools.tune.publish_ultra`."""

import json
from typing import Any

from codec._models.ultra import menus
from codec._models.ultra.recipes import rates_for
from codec._models.ultra.trees import PRINTED
from tools.tables import ROOT

PATH = ROOT / "docs/format/ultra.json"


def _published(kind: menus.UltraKind) -> dict[str, Any]:
    menu = menus.MENUS[kind]
    return {
        "reading": menu.reading.name,
        "text_tree": kind in menus.TEXT_KINDS,
        "long_quotes": menu.long_quotes,
        **menu.items(),
        "rates": rates_for(menu),
    }


def document() -> str:
    entries = []
    for kind in menus.UltraKind:
        lines = (f'  "{name}": {json.dumps(value)}' for name, value in _published(kind).items())
        entries.append(f' "{kind.name}": {{\n' + ",\n".join(lines) + "\n }")
    order = json.dumps(PRINTED.decode())
    return f'{{\n"text_order": {order},\n"menus": {{\n' + ",\n".join(entries) + "\n}\n}\n"


if __name__ == "__main__":
    PATH.write_text(document(), "utf-8", newline="\n")
