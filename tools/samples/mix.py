"""Frames with plans that use every recipe of `mix`, respelt and woven too."""

from collections.abc import Iterator
from typing import Any

from codec._format.blocks import encode_block
from codec._format.header import Header
from codec._format.writer import write_frame
from codec._models.contract import Shape
from codec._models.mix.editions import EDITIONS
from codec._models.mix.menus import ContentKind
from codec._models.mix.plan import Run, pack_plan
from codec._models.mix.spelling import PLAIN, Spelling, spelling_for
from codec._models.mix.survey import byte_counts
from codec.models import Mix
from tools.contents import MAKERS, PARAMETERS, content


class _Planned:
    """A model that follows `runs`, whatever its own planner would choose."""

    def __init__(self, model: Any, runs: list[Run]) -> None:
        self.itemsize, self.encode = model.itemsize, model.encode
        self.plan = lambda *_, **__: pack_plan(runs)


def every_recipe() -> Iterator[tuple[str, bytes, bytes]]:
    yield from _every_recipe_of(0, "every-recipe")
    yield from _every_recipe_of(1, "second-edition-every-recipe")


def _every_recipe_of(edition: int, name: str) -> Iterator[tuple[str, bytes, bytes]]:
    pieces, runs = [], []
    for kind in EDITIONS[edition]:
        # The repeats are enough for each level to trust a shortcut, which the last byte refutes.
        piece = content(kind.name if kind.name in MAKERS else "SCRIPT", 400)
        piece += piece[:5] * 260 + b"!"
        spelling = spelling_for(byte_counts(piece)) if kind % 2 else PLAIN
        stretch = 150 if kind % 3 == 2 else 0
        run = Run(len(piece), kind, PARAMETERS.get(kind.name, 0), spelling, stretch, edition)
        run = run._replace(strands=2 + edition * (kind // 3 % 3))
        if edition and kind in (ContentKind.DNA, ContentKind.FEW):
            strand = bytes(b"ACGT"[byte % 4] for byte in content("NOISE", 200))
            piece = strand + strand.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1] + strand
            run = Run(
                len(piece), kind, 4, Spelling(4, b"ACGT"), 0, edition, kind == ContentKind.FEW
            )
        runs.append(run)
        pieces.append(piece)
    data = b"".join(pieces)
    for level in range(1, 10):
        spec = Mix(level=level, memory=1 << 20)
        model: Any = _Planned(spec._build(Shape()), runs)
        frame = write_frame(Header(spec._pack()), [encode_block(model, data, 0)])
        yield f"mix-{level}-long-{name}", frame, data
