"""Every transform, and a chain of them as a header stores it."""

from codec._transforms.contract import Transform
from codec._transforms.remap import CharacterRemap
from codec._transforms.repeats.transform import Repeats
from codec._transforms.words.transform import CommonWords
from codec._transforms.x86.transform import X86Calls
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError

TRANSFORMS: tuple[type[Transform], ...] = (X86Calls, CharacterRemap, Repeats, CommonWords)
MAX_CHAIN = 7

Chain = tuple[Transform, ...]  # In the order in which an encoder applies them.


def pack_chain(chain: Chain) -> bytes:
    return b"".join(varint(link.number) + counted(link.properties()) for link in chain)


def unpack_chain(packed: bytes) -> Chain:
    by_number = {transform.number: transform for transform in TRANSFORMS}
    reader = FieldReader(packed, "header")
    chain: Chain = ()
    while reader.remaining:
        number, properties = reader.varint(), reader.counted()
        if number not in by_number:
            raise UnsupportedError.of(f"transform number {number}")
        if len(chain) == MAX_CHAIN:
            raise reader.damaged(f"it has over {MAX_CHAIN} transforms")
        chain += (by_number[number].from_properties(properties),)
    return chain
