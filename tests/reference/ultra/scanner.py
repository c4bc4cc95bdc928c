"""The features that move with each byte."""

from tests.reference.mix.config import DATA as MIX
from tests.reference.ultra.matches import BASES, scan_matches
from tests.reference.ultra.past import U64, combine
from tests.reference.ultra.text import scan_character
from tests.reference.ultra.tokens import DIGITS, scan_tokens

FORMS = bytes.fromhex("".join(MIX["x86_forms"]))
OPCODE, MODRM, SIB, DISPLACEMENT, IMMEDIATE = range(5)


def scan(past, byte, context_set, parameter):
    features, notes, encoding = past.features, past.notes, context_set["encoding"]
    past.history[past.position] = byte
    past.position += 1
    if features.agree != 1 or byte != features.echo:
        features.agree = 2 + features.agree % 2 * 4 + (byte == features.echo)
    notes.echo += notes.echo != 0
    if byte in DIGITS and features.echo in DIGITS:
        past.drift = min(max(10 * past.drift + byte - features.echo, -4), 4)
    elif byte != features.echo:
        past.drift = 4
    features.drift = past.drift and past.drift + 8
    features.partial, features.pending = gathered(
        features.partial, features.pending, byte, encoding, parameter
    )
    if not features.pending:
        delimiter = parameter if encoding == "UTF8" else 0
        scan_character(past, features.partial, delimiter, context_set)
        features.partial = 0
    above(past)
    features.push("b", 8, byte)
    features.high4 = features.high4 % 16**3 * 16 + byte // 16
    features.high2, features.high1 = features.high4 % 256, byte // 16
    features.zeros = features.zeros % 4**7 * 4 + {0: 0, 255: 1}.get(byte, 2 + (32 <= byte < 128))
    features.mod8, features.mod4 = past.offset % 8, past.offset % 4
    levels(features, notes, byte)
    records(past, byte, parameter if encoding == "BYTES" else 0)
    instructions(features, notes, byte)
    if byte in BASES:
        base = byte // 2 % 4
        past.strand = (past.strand * 4 + base) % U64
        past.opposite = past.opposite // 4 + (base ^ 2) * 2**62
        features.extend("bases", 24, base)
        features.codon = (features.codon + 1) % 3
    scan_matches(past, byte, context_set["matches"])
    scan_tokens(past, byte, context_set["sites"])


def gathered(partial, pending, byte, encoding, parameter):
    """The character so far, and the bytes that it lacks."""
    if encoding == "UTF8" and pending and 0x80 <= byte < 0xC0:
        return 64 * partial + byte % 64, pending - 1
    if encoding == "UTF8" and not pending and 0xC2 <= byte < 0xF5:
        pending = 1 + (byte >= 0xE0) + (byte >= 0xF0)
        return byte % (64 >> pending), pending
    if encoding == "WIDE":
        return 256 * partial + byte, (pending or parameter) - 1
    if encoding == "UTF16":
        is_high = pending and not parameter
        return 256 * byte + partial if is_high else 256 * partial + byte, 1 - pending
    if encoding == "NUMBERED":
        return 32 if byte == parameter else 10 if byte == 0 else 0x4E00 + byte, 0
    return byte, 0


def above(past):
    features, notes = past.features, past.notes
    column = past.offset - notes.line1

    def at(start, stop):
        return past.history[past.start + start + column] if start + column < stop else 0

    features.up, features.upnext = at(notes.line2, notes.line1), at(notes.line2 + 1, notes.line1)
    features.upup = at(notes.line3, notes.line2)
    features.echo = past.history[notes.echo] if 0 < notes.echo < past.position else 0
    features.echonext = past.history[notes.echo + 1] if 0 < notes.echo < past.position - 1 else 0


def levels(features, notes, byte):
    if features.column <= 1:
        notes.level, notes.jitter = 16 * byte, 0
    else:
        notes.level += 2 * byte - notes.level // 8
        notes.jitter += abs(byte - features.b2) - notes.jitter // 16
    features.level = notes.level // 32
    features.jitter = (notes.jitter > 0) + (notes.jitter > 7) + min(notes.jitter // 16, 6)


def records(past, byte, given):
    features, notes = past.features, past.notes
    gap = past.offset - past.seen_at[byte]
    if gap == past.gaps[byte] and 2 < gap < 4096:
        if gap == notes.candidate:
            notes.votes += 1
            features.stride = gap if notes.votes > 3 else features.stride
        elif not notes.votes:
            notes.candidate = gap
        elif gap != features.stride:
            notes.votes //= 2
    past.gaps[byte], past.seen_at[byte] = gap, past.offset
    features.stride = given or features.stride
    stride = features.stride or 1
    n, nn, nnn, nw = past.back(stride), past.back(2 * stride), past.back(3 * stride), features.n
    features.update(
        phase=past.offset % stride, surprise=(byte - features.slope + 16) % 256 // 32, n=n, nn=nn,
        nw=nw, ne=past.back(stride - 1 or 3), nhigh=n // 8, plane=min(max(n + byte - nw, 0), 255),
        slope=(2 * n - nn) % 256, curve=(3 * n - 3 * nn + nnn) % 256, mean=(n + nn + 1) // 2,
        step=(byte - nw) % 256, trend=byte // 32 * 8 + nw // 32,
    )  # fmt: skip


def instructions(features, notes, byte):
    features.instruction = combine(features.instruction, byte)
    if notes.part in (OPCODE, MODRM):
        features.op = combine(features.op, byte)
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
        features.push("ops", 3, features.op)
        features.push("instructions", 2, features.instruction)
        notes.part, features.op, features.instruction = OPCODE, 0, 0
    features.role = 8 * notes.part + notes.left + (notes.part == OPCODE and features.op != 0)
