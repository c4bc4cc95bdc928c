"""Makes the relative addresses in x86-64 code absolute, so that they repeat."""

import re

# Calls and long jumps, then the commonest instructions that reach data from the next instruction's
# address. What follows one is never searched itself, so both directions find the same operands.
_OPERAND = re.compile(
    rb"(?:[\xe8\xe9]|\x0f[\x80-\x8f]|[\x80\x83\xc6\xc7\xff][\x05\x15\x25\x3d]"
    rb"|[\x10\x11\x28\x39\x3b\x63\x6f\x89\x8b\x8d\xb6][\x05\x0d\x15\x1d\x25\x2d\x35\x3d])....",
    re.DOTALL,
)
_SIGN_BYTES = (0, 255)


def convert_addresses(buffer: bytearray, start: int, stop: int, origin: int, forward: bool) -> None:
    """Like `convert_calls`, and one to one on any bytes. `origin` is the address of `start`."""
    for found in _OPERAND.finditer(bytes(buffer[start:stop])):
        operand, end = found[0][-4:], found.end()
        if forward:
            operand = _reversed_if_near(_relocated(operand, origin + end))
        else:
            operand = _relocated(_reversed_if_near(operand), -origin - end)
        buffer[start + end - 4 : start + end] = operand


def _relocated(operand: bytes, distance: int) -> bytes:
    """Adds `distance`, modulo 2**25, to an operand that fits in 25 signed bits."""
    if operand[3] not in _SIGN_BYTES:
        return operand
    target = (int.from_bytes(operand, "little") + distance + (1 << 24)) % (1 << 25) - (1 << 24)
    return target.to_bytes(4, "little", signed=True)


def _reversed_if_near(operand: bytes) -> bytes:
    """Puts the high byte, which is the easiest to predict, first. It is its own inverse."""
    return operand[::-1] if operand[0] in _SIGN_BYTES or operand[3] in _SIGN_BYTES else operand
