"""Writes the context sets of `ultra` to docs/format/ultra.json.

python -m tools.tune.publish_ultra
"""

import json
from typing import Any

from codec._models.ultra import context_sets
from codec._models.ultra.config import rates_for
from codec._models.ultra.trees import PRINTED
from tools.tables import ROOT

PATH = ROOT / "docs/format/ultra.json"


def _published(kind: context_sets.Kind) -> dict[str, Any]:
    context_set = context_sets.CONTEXT_SETS[kind]
    return {
        "encoding": context_set.encoding.name,
        "text_tree": kind in context_sets.TEXT_KINDS,
        "long_quotes": context_set.long_quotes,
        **context_set.items(),
        "rates": rates_for(context_set),
    }


def document() -> str:
    entries = []
    for kind in context_sets.Kind:
        lines = (f'  "{name}": {json.dumps(value)}' for name, value in _published(kind).items())
        entries.append(f' "{kind.name}": {{\n' + ",\n".join(lines) + "\n }")
    order = json.dumps(PRINTED.decode())
    return f'{{\n"text_order": {order},\n"context_sets": {{\n' + ",\n".join(entries) + "\n}\n}\n"


if __name__ == "__main__":
    PATH.write_text(document(), "utf-8", newline="\n")
