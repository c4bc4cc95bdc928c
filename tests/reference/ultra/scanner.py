"""The features that move with each byte."""

from tests.reference.mix.recipe import DATA as MIX
from tests.reference.ultra.matches import BASES, scan_matches
from tests.reference.ultra.past import U64, blend
from tests.reference.ultra.text import scan_character
from tests.reference.ultra.tokens import DIGITS, scan_tokens

FORMS = bytes.fromhex("".join(MIX["x86_forms"]))
OPCODE, MODRM, SIB, DISPLACEMENT, IMMEDIATE = range(5)


def scan(past, byte, menu, parameter):
    seen, notes, reading = past.seen, past.notes, menu["reading"]
    past.history[past.position] = byte
    past.position += 1
    if seen.agree != 1 or byte != seen.echo:
        seen.agree = 2 + seen.agree % 2 * 4 + (byte == seen.echo)
    notes.echo += notes.echo != 0
    if byte in DIGITS and seen.echo in DIGITS:
        past.drift = min(max(10 * past.drift + byte - seen.echo, -4), 4)
    elif byte != seen.echo:
        past.drift = 4
    seen.drift = past.drift and past.drift + 8
    seen.partial, seen.pending = gathered(seen.partial, seen.pending, byte, reading, parameter)
    if not seen.pending:
        delimiter = parameter if reading == "UTF8" else 0
        scan_character(past, seen.partial, delimiter, menu)
        seen.partial = 0
    above(past)
    seen.push("b", 8, byte)
    seen.high4 = seen.high4 % 16**3 * 16 + byte // 16
    seen.high2, seen.high1 = seen.high4 % 256, byte // 16
    seen.zeros = seen.zeros % 4**7 * 4 + {0: 0, 255: 1}.get(byte, 2 + (32 <= byte < 128))
    seen.mod8, seen.mod4 = past.offset % 8, past.offset % 4
    levels(seen, notes, byte)
    records(past, byte, parameter if reading == "BYTES" else 0)
    instructions(seen, notes, byte)
    if byte in BASES:
        base = byte // 2 % 4
        past.strand = (past.strand * 4 + base) % U64
        past.opposite = past.opposite // 4 + (base ^ 2) * 2**62
        seen.extend("bases", 24, base)
        seen.codon = (seen.codon + 1) % 3
    scan_matches(past, byte, menu["matches"])
    scan_tokens(past, byte, menu["sites"])


def gathered(partial, pending, byte, reading, parameter):
    """The character so far, and the bytes that it lacks."""
    if reading == "UTF8" and pending and 0x80 <= byte < 0xC0:
        return 64 * partial + byte % 64, pending - 1
    if reading == "UTF8" and not pending and 0xC2 <= byte < 0xF5:
        pending = 1 + (byte >= 0xE0) + (byte >= 0xF0)
        return byte % (64 >> pending), pending
    if reading == "WIDE":
        return 256 * partial + byte, (pending or parameter) - 1
    if reading == "UTF16":
        is_high = pending and not parameter
        return 256 * byte + partial if is_high else 256 * partial + byte, 1 - pending
    if reading == "NUMBERED":
        return 32 if byte == parameter else 10 if byte == 0 else 0x4E00 + byte, 0
    return byte, 0


def above(past):
    seen, notes = past.seen, past.notes
    column = past.offset - notes.line1

    def at(start, stop):
        return past.history[past.start + start + column] if start + column < stop else 0

    seen.up, seen.upnext = at(notes.line2, notes.line1), at(notes.line2 + 1, notes.line1)
    seen.upup = at(notes.line3, notes.line2)
    seen.echo = past.history[notes.echo] if 0 < notes.echo < past.position else 0
    seen.echonext = past.history[notes.echo + 1] if 0 < notes.echo < past.position - 1 else 0


def levels(seen, notes, byte):
    if seen.column <= 1:
        notes.level, notes.jitter = 16 * byte, 0
    else:
        notes.level += 2 * byte - notes.level // 8
        notes.jitter += abs(byte - seen.b2) - notes.jitter // 16
    seen.level = notes.level // 32
    seen.jitter = (notes.jitter > 0) + (notes.jitter > 7) + min(notes.jitter // 16, 6)


def records(past, byte, given):
    seen, notes = past.seen, past.notes
    gap = past.offset - past.seen_at[byte]
    if gap == past.gaps[byte] and 2 < gap < 4096:
        if gap == notes.candidate:
            notes.votes += 1
            seen.stride = gap if notes.votes > 3 else seen.stride
        elif not notes.votes:
            notes.candidate = gap
        elif gap != seen.stride:
            notes.votes //= 2
    past.gaps[byte], past.seen_at[byte] = gap, past.offset
    seen.stride = given or seen.stride
    stride = seen.stride or 1
    n, nn, nnn, nw = past.back(stride), past.back(2 * stride), past.back(3 * stride), seen.n
    seen.update(
        phase=past.offset % stride, surprise=(byte - seen.slope + 16) % 256 // 32, n=n, nn=nn,
        nw=nw, ne=past.back(stride - 1 or 3), nhigh=n // 8, plane=min(max(n + byte - nw, 0), 255),
        slope=(2 * n - nn) % 256, curve=(3 * n - 3 * nn + nnn) % 256, mean=(n + nn + 1) // 2,
        step=(byte - nw) % 256, trend=byte // 32 * 8 + nw // 32,
    )  # fmt: skip


def instructions(seen, notes, byte):
    seen.instruction = blend(seen.instruction, byte)
    if notes.part in (OPCODE, MODRM):
        seen.op = blend(seen.op, byte)
    if notes.part == OPCODE:
        form = FORMS[256 * notes.escaped + byte]
        notes.escaped = byte == 0x0F and not notes.escaped
        if not notes.escaped and form != 32:
            notes.immediate, notes.part = form % 8, MODRM if form & 8 else DISPLACEMENT
    elif notes.part == MODRM:
        notes.mode = byte // 64
        notes.left = [4 * (byte % 8 == 5), 1, 4, 0][notes.mode]
        notes.part = SIB if notes.mode != 3 and byte % 8 == 4 else DISPLACEMENT
    elif notes.part == SIB:
        notes.left = 4 if notes.mode == 0 and byte % 8 == 5 else notes.left
        notes.part = DISPLACEMENT
    else:
        notes.left -= 1
    if notes.part == DISPLACEMENT and not notes.left:
        notes.part, notes.left = IMMEDIATE, notes.immediate
    if notes.part == IMMEDIATE and not notes.left:
        seen.push("ops", 3, seen.op)
        seen.push("instructions", 2, seen.instruction)
        notes.part, seen.op, seen.instruction = OPCODE, 0, 0
    seen.role = 8 * notes.part + notes.left + (notes.part == OPCODE and seen.op != 0)
