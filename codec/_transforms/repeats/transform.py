"""Cutting out repeats as a transform. A block sorter is slow on them, and gains little."""

from dataclasses import dataclass

from codec._transforms.contract import Transform


@dataclass(frozen=True)
class Repeats(Transform):
    name = "repeats"
    number = 3

    def attempt(self, data: bytes, position: int) -> bytes | None:
        shorter = self.forward(data, position)
        return shorter if len(shorter) < 0.95 * len(data) else None

    def forward(self, data: bytes, position: int) -> bytes:
        from codec._transforms.repeats.lzp import cut_repeats

        return cut_repeats(data)

    def inverse(self, data: bytes, position: int, length: int) -> bytes:
        from codec._transforms.repeats.lzp import restore_repeats

        return restore_repeats(data, length)
