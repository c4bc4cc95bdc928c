"""What follows each x86 opcode, as far as finding the next instruction needs it.

The formats of `mix` and `ultra` depend on this table, so it never changes.
"""

MODRM = 8
PREFIX = 32


def opcode_forms() -> bytes:
    """For 256 plain opcodes, then 256 after 0F: the immediate's length, plus MODRM; or PREFIX."""
    plain = bytearray(256)
    for opcode in range(0x40):  # The eight arithmetic operations have the same six forms each.
        plain[opcode] = (MODRM, MODRM, MODRM, MODRM, 1, 4, 0, 0)[opcode & 7]
    groups = {
        PREFIX: (0x26, 0x2E, 0x36, 0x3E, 0x64, 0x65, 0x66, 0x67, 0xF0, 0xF2, 0xF3),
        MODRM: (0x62, 0x63, *range(0x84, 0x90), *range(0xD0, 0xD4), *range(0xD8, 0xE0),
                0xF6, 0xF7, 0xFE, 0xFF),
        MODRM + 1: (0x6B, 0x80, 0x82, 0x83, 0xC0, 0xC1, 0xC6),
        MODRM + 4: (0x69, 0x81, 0xC7),
        1: (0x6A, *range(0x70, 0x80), 0xA8, *range(0xB0, 0xB8), 0xCD, *range(0xE0, 0xE8), 0xEB),
        2: (0xC2, 0xCA),
        4: (0x68, *range(0xA0, 0xA4), 0xA9, *range(0xB8, 0xC0), 0xE8, 0xE9),
    }  # fmt: skip
    # REX in 64-bit code. In 32-bit code these stand alone, and merging them costs little.
    groups[PREFIX] += tuple(range(0x40, 0x50))
    escaped = bytearray([MODRM] * 256)
    escaped_groups = {
        0: (0x05, 0x0B, 0x31, 0x77, 0xA2, *range(0xC8, 0xD0)),
        4: tuple(range(0x80, 0x90)),
        MODRM + 1: (*range(0x70, 0x74), 0xA4, 0xAC, 0xBA, 0xC2, 0xC4, 0xC5, 0xC6),
    }
    for forms, listed in ((plain, groups), (escaped, escaped_groups)):
        for form, opcodes in listed.items():
            for opcode in opcodes:
                forms[opcode] = form
    return bytes(plain + escaped)
