"""The E8 filter as a transform that a frame's header names."""

from dataclasses import dataclass

from codec._transforms.contract import Transform


@dataclass(frozen=True)
class X86Calls(Transform):
    name = "x86"
    number = 1

    def attempt(self, data: bytes, position: int) -> bytes | None:
        from codec._content.classifier import has_x86_code

        return self.forward(data, position) if has_x86_code(data) else None

    def forward(self, data: bytes, position: int) -> bytes:
        return _converted(data, position, True)

    def inverse(self, data: bytes, position: int, length: int) -> bytes:
        return _converted(data, position, False)


def _converted(data: bytes, position: int, forward: bool) -> bytes:
    from codec._transforms.x86.calls import convert_calls

    buffer = bytearray(data)
    convert_calls(buffer, 0, len(buffer), position % (1 << 32), forward)
    return bytes(buffer)
