"""The description of a frame of symbols, and a user's predictor, from docs/format/symbols.md."""

import io
import math
import struct
from itertools import accumulate
from typing import NamedTuple

from tests.reference.range_decoder import TOTAL, Damaged, Unsupported

CONTAINERS = ["bytes", "bytearray", "str", "list", "tuple", "ndarray", "array", "Series"]
TYPED_SERIES = 9


class Description(NamedTuple):
    alphabet: list
    containers: list  # Of a name and its details.
    lengths: list | None

    def breaks(self):
        """The positions in the frame at which the model forgets its context."""
        return list(accumulate(length for length in self.lengths or [] if length))[:-1]

    def outline(self, codes):
        """The data as JSON can hold it, in the manner of tests/fixtures/symbols.py."""
        items = [self.alphabet[code] for code in codes]
        if self.lengths is None:
            return outline(*self.containers[0], items)
        if sum(self.lengths) != len(items):
            raise Damaged("the lengths do not add up")
        containers = self.containers * (len(self.lengths) if len(self.containers) == 1 else 1)
        rest = iter(items)
        parts = [[next(rest) for _ in range(length)] for length in self.lengths]
        pairs = zip(containers, parts, strict=True)
        return {"sequences": [outline(*container, part) for container, part in pairs]}


def outline(container, details, items):
    if container == "utf-8":
        return bytes(items).decode(errors="surrogatepass")
    if container == "str":
        return "".join(chr(item) if isinstance(item, int) else item for item in items)
    if container == "list" and all(type(item) in (int, str) for item in items):
        return items
    return {container: ascii(details), "items": ascii(items)}


def read_description(packed, decompress):
    """`decompress` gives the bytes in .sgc frames."""
    packing = take(io.BytesIO(packed), 1)[0]
    if packing > 1:
        raise Unsupported("packing")
    data = decompress(packed[1:]) if packing else packed[1:]
    body = io.BytesIO(data)
    alphabet = read_alphabet(body)
    containers = [read_container(body) for _ in range(varint(body))]
    lengths = [varint(body) for _ in range(varint(body))] if body.tell() < len(data) else None
    if body.read() or not containers or len(containers) not in (1, len(lengths or [])):
        raise Damaged("the description's parts do not match")
    return Description(alphabet, containers, lengths)


def read_alphabet(body):
    size, layout = varint(body), take(body, 1)[0]
    if size > 2**24:
        raise Damaged("too many symbols")
    if layout == 0:
        return read_runs(body, size, range(-(2**62), 2**62))
    if layout == 1:
        return [chr(point) for point in read_runs(body, size, range(0x110000))]
    if layout == 2:
        strings = [b""]
        for _ in range(size):
            shared = take(body, 1)[0]
            if shared > len(strings[-1]):
                raise Damaged("more is shared than there is")
            strings.append(strings[-1][:shared] + take(body, varint(body)))
        alphabet = [text(string) for string in strings[1:]]
    elif layout == 3:
        alphabet = [read_value(body) for _ in range(size)]
    else:
        raise Unsupported("layout")
    if len(set(map(repr, alphabet))) < size:
        raise Damaged("a symbol is listed twice")
    return alphabet


def read_runs(body, size, allowed):
    first = varint(body)
    start = first // 2 if first % 2 == 0 else -(first + 1) // 2
    numbers = []
    while True:
        run = range(start, start + varint(body) + 1)
        if (
            run.stop - start > size - len(numbers)
            or run[0] not in allowed
            or run[-1] not in allowed
        ):
            raise Damaged("a run is out of range")
        numbers += run
        if len(numbers) == size:
            return numbers
        start = run.stop + varint(body) + 1


def read_container(body):
    number = take(body, 1)[0]
    if number == 10:
        return "utf-8", ()
    if number == TYPED_SERIES:
        return "typed Series", read_value(body)
    if number >= len(CONTAINERS):
        raise Unsupported("container")
    return CONTAINERS[number], read_value(body) if number >= 5 else ()


def read_value(body, depth=0):
    """A numpy scalar comes as a list of its dtype and its bytes."""
    tag = take(body, 1)[0]
    if tag < 3:
        return [None, False, True][tag]
    if tag == 3:
        return int.from_bytes(take(body, varint(body)), "little", signed=True)
    if tag == 4:
        return struct.unpack("<d", take(body, 8))[0]
    if tag == 5:
        return text(take(body, varint(body)))
    if tag == 6:
        return take(body, varint(body))
    if tag == 7:
        if depth == 16:
            raise Damaged("tuples are nested too deeply")
        return tuple(read_value(body, depth + 1) for _ in range(varint(body)))
    if tag == 8:
        dtype = text(take(body, varint(body)))
        size = int(dtype[2:].partition("[")[0]) * (4 if dtype[1] == "U" else 1)
        return [dtype, take(body, size)]
    raise Unsupported("tag")


def text(data):
    try:
        return data.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        raise Damaged("not UTF-8") from None


def take(body, count):
    data = body.read(min(count, 2**31))
    if len(data) < count:
        raise Damaged("the description ends early")
    return data


def varint(body):
    groups = [take(body, 1)[0]]
    while groups[-1] >= 128:
        groups.append(take(body, 1)[0])
    value = sum(group % 128 * 128**place for place, group in enumerate(groups))
    if value >= 2**64 or (len(groups) > 1 and groups[-1] == 0):
        raise Damaged("a varint is malformed")
    return value


def decode_predicted(decoder, weights):
    """The next code, given what a user's predictor says."""
    if len(weights) == 1:
        return 0
    sums = list(accumulate(map(float, weights)))
    spare = TOTAL - len(sums)
    edges = [0] + [math.floor(c / sums[-1] * spare) + i + 1 for i, c in enumerate(sums)]
    code = sum(edge <= decoder.quantile() for edge in edges) - 1
    decoder.narrow(edges[code], edges[code + 1] - edges[code])
    return code
