"""The addresses of an X86_64 run."""

ONE_BYTE = bytes.fromhex("e8e9")
TWO_BYTES = [
    (b"\x0f", range(0x80, 0x90)),
    (bytes.fromhex("8083c6c7ff"), bytes.fromhex("0515253d")),
    (bytes.fromhex("101128393b636f898b8db6"), range(5, 64, 8)),
]


def with_addresses(data, origin, absolute):
    data, at = list(data), 0
    while at < len(data):
        rest = [*data[at : at + 2], 0]
        is_pair = any(rest[0] in firsts and rest[1] in seconds for firsts, seconds in TWO_BYTES)
        end = at + 5 + is_pair
        if not (is_pair or rest[0] in ONE_BYTE) or end > len(data):
            at += 1
            continue
        operand = data[end - 4 : end]
        for step in ("move", "turn") if absolute else ("turn", "move"):
            if step == "turn" and {operand[0], operand[3]} & {0, 255}:
                operand.reverse()
            if step == "move" and operand[3] in (0, 255):
                value = int.from_bytes(operand, "little") + (origin + end) * (1 if absolute else -1)
                operand = [*(value % 2**24).to_bytes(3, "little"), 255 * (value >> 24 & 1)]
        data[end - 4 : end], at = operand, end
    return data
