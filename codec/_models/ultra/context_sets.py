"""The contexts, mixer selectors and other inputs of the engine, for each kind of content.

An item joins up to four features with `+`; parts/layout.pxd lists them. Of the contexts, the first
eight are orders, and the feature `sorts2` tells which of the next six have been seen. An item's
text salts its hash, so stored frames depend on the very names: add kinds, and never change one.
"""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """A context set's number in a plan."""

    BINARY = 0  # The parameter is the width of a record, or 0 to find it on the way.
    PROSE = 1
    SOURCE = 2
    MARKUP = 3  # JSON and XML.
    TABLE = 4  # The parameter is the delimiter.
    NUMBERS = 5  # The parameter is the width of a sample.
    X86 = 6
    DNA = 7  # Reads with their qualities too.
    UTF16 = 8  # The parameter is 1 if the high byte comes first.
    X86_64 = 9
    FEW = 10  # Up to 16 numbered symbols.
    NUMBERED = 11  # Up to 255 numbered symbols; the parameter is the one between words.
    WIDE = 12  # Symbols of two or three bytes.


# Those whose trees keep the bytes in the order for text.
TEXT_KINDS = {
    Kind.PROSE, Kind.SOURCE, Kind.MARKUP, Kind.TABLE, Kind.DNA,
    Kind.UTF16,
}  # fmt: skip


class CharacterCoding(IntEnum):
    """How bytes make characters."""

    BYTES = 0
    UTF8 = 1
    UTF16 = 2
    NUMBERED = 3
    WIDE = 4


class ContextSet(NamedTuple):
    encoding: CharacterCoding
    contexts: str  # At most 48.
    selectors: str  # Each picks a row of mixer weights. 6, after the common ones.
    apms: str  # The contexts of adaptive probability maps. 3, likewise.
    embedded: str  # The inputs of the neural network. 10, likewise.
    matches: str = "o16 flat6 o3 word+w1"  # Or >N for N bases, and <N for them on the other strand.
    sites: str = "key+tokens names1+mark2+class1"  # See parts/features/tokens.py.
    long_quotes: bool = False  # Whether a quotation goes on in the next line.
    row_rate: float = 0.018
    apm_rate: float = 0.015
    tolerance: float = 1e-5  # The mixers learn nothing from a smaller squared error.

    def items(self) -> dict[str, list[str]]:
        """Each part in full."""
        return {
            "contexts": self.contexts.split(),
            "selectors": f"{_SELECTORS} {self.selectors}".split(),
            "apms": f"{_APMS} {self.apms}".split(),
            "embedded": f"{_EMBEDDED} {self.embedded}".split(),
            "matches": self.matches.split(),
            "sites": self.sites.split(),
        }


_SELECTORS = "node found+depth sorts1 sorts2 misses+class1+letters hints+m1 o1+pending node+misses"
_APMS = "node+o1+partial node+e1 node+o2+partial"
_EMBEDDED = "c1 c2 c3 c4 o2 o3 e1+m1 e3 e4 class4"

_ORDERS = "o1 o2 o3 o4 o5 o6 o8 o12 "
_PROSE = ContextSet(
    CharacterCoding.UTF8,
    _ORDERS + """word word+w1 word+w1+w2 word+w2 word+gap word+ending1 e1+m1 e3+o1 after2+o1
    class8 none room+class2 word+stem word+longword word+mark1+clause word+proper word+successor
    afterword+letters flat5 flat7 shape8 mark4+class2 column+class1 room+word
    first+indent+class2+edges up+o1 line quote+opener+o1 vowels+o1 name+names1
    number+numbers1+class1 outline flat2 word+w2+w3 word+shape5 letters+o2 word+quote+class2
    aftershape+o1 ending1+letters+o1 room+column+class1""",
    "node+class2 letters+room shape3 node+vowels quote+mark1 node+o1",
    "node+o3+partial node+word+partial node+word+w1+partial",
    "word w1 w2 ending1 ending2 mark1 quote room shape5 clause",
    long_quotes=True,
)  # fmt: skip
_BINARY = ContextSet(
    CharacterCoding.BYTES,
    _ORDERS + """b2 b2+b3 b1+b3 b3+b4 n+phase n+b1 e1+m1 e3+o1 after2+o1 after1+o1 none zeros+mod4
    b3 b4+mod4 b1+b4 b2+b3+b4 b4+b8 b5+b6+b7+b8 b1+b2+b4 high4 mod4+b1 mod8+b8 phase+stride n+nn
    phase+b1 phase+o2 n+nw+b1 n+ne plane step+n afterlong after3+o1 e2+e4 word+o1 word+w1 name+o1
    shape5+o1 class8 n+nn+b1 e1+o2""",
    "phase zeros high2+depth e1+depth n mod4+node",
    "node+n+phase node+zeros node+o3",
    "b5 b6 b8 n nn ne nw phase mod4 zeros",
    "o12 o6 o4 o3",
)  # fmt: skip
_X86 = _BINARY._replace(
    contexts=_ORDERS + """instruction instruction+ops1 instruction+instructions1
    instruction+ops1+ops2 role+op b2+b3 e1+m1 e3+o1 after2+o1 after1+o1 none zeros+mod4
    b3 b1+b4 b2+b3+b4 b4+b8 role+ops1+ops2 high4 mod4+b1 n+nn b2 b1+b3 b3+b4 role+b1
    instruction+ops2 instruction+instructions2 instruction+ops1+ops2+ops3 instruction+ops3
    instruction+instructions1+instructions2 role+op+ops1 role+e3 role+e1+op role+op+b1 afterlong
    after3+o1 role+ops1 word+o1 name+o1 class8 e1+o2""",
    selectors="role+node op high2+depth e1+depth role+ops1 mod4+zeros",
    apms="node+instruction node+instruction+ops1 node+o3",
    embedded="role op ops1 ops2 ops3 instruction instructions1 instructions2 mod4 b8",
    row_rate=0.017,
)  # fmt: skip

CONTEXT_SETS = {
    Kind.BINARY: _BINARY,
    Kind.PROSE: _PROSE,
    Kind.SOURCE: ContextSet(
        CharacterCoding.UTF8,
        _ORDERS + """word word+w1 name+names1 cell+key line name+mark2 e1+m1 e3+o1 after2+o1
        echo+agree+key none shape8 word+w1+w2 word+w2 word+gap name+o1 name+caller+commas+o1
        name+lead+o1 line+parent outline outline+indent+edges flat7 afterword+letters shape5+o1
        class8 mark4+o1 column+class1+indented+edges up+upnext+column quote+opener+o1
        number+numbers1+class1 closed+caller+name+mark1 room+class2 count+steady e5+e6
        name+parent+lead word+successor name+opener+mark1 indent+parent+outline aftershape+o1
        e6+m6+class1""",
        "node+class2 node+class1 shape3 node+vowels quote+opener+class1 node+o1",
        "node+o3+partial node+word+partial node+word+w1+partial",
        "word names1 names2 w1 caller opener+quote up lead mark2 shape5",
        "o16 flat6 o2 word+w1",
        "lead+mark2+class1 names1+mark2+class1",
    ),
    Kind.MARKUP: ContextSet(
        CharacterCoding.UTF8,
        _ORDERS + """word word+w1 name+names1 cell+key line cell+key+v2 e1+m1 e3+o1 after2+o1
        echo+agree+key none shape8 name+o1 name+names2+o1 name+caller+commas+o1
        outline+indent+edges flat4 after3+o1 afterword+letters shape5+o1 key+class8
        column+class1+indented+edges up+upnext+column tag+closed+o2 tag+name+mark1 name+lead+o1
        cell+key+v4 key+offset+class2 echo+echonext+o1 word+successor number+numbers1+class1
        word+w1+w2 count+steady+key key+drift+echo+offset e5+m5+key e5+e6+o1
        cell+key+partners2 cell+key+partners3 e6+m6+class1 quote+opener+o1""",
        "node+class1 agree+echo shape3 cues+m5+steady quote+opener+class1 key",
        "node+key+offset node+word+partial node+cell+key",
        "word names1 names2 key echo+agree opener+quote up v2 mark2 shape5",
    ),
    Kind.TABLE: ContextSet(
        CharacterCoding.UTF8,
        _ORDERS + """cell+key cell+key+v1 cell+key+v2 cell+key+v3 cell+key+upper cell+key+head
        e1+m1 e3+o1 cell+key+v1+v2 echo+agree+key none key+offset cell+key+v4 cell+key+v5
        cell+key+v7 cell key+o1 key+o2 key+offset+o1 key+echo+echonext+agree key+class8 outline
        word+o1 word+w1 word+w2 number+numbers1+class1 number+numbers2+class1 after2+o1 e2+e4
        up+upnext+column count+steady+key key+drift+echo+offset e5+m5+key e5+e6+o1
        cell+key+partners1 cell+key+partners2 cell+key+partners3 cell+key+partners1+partners2
        cell+key+partners1+partners3 cell+key+partners1+upper""",
        "key+depth node+class1 key+offset cues+m5+steady key+node same+agree+key",
        "node+key+offset node+word+partial node+cell+key",
        "v1+key v2+key v3+key partners1+key partners2+key head+key upper+key cell+key"
        " echo+agree key+offset",
        "o16 flat6 o3 line",
    ),
    Kind.NUMBERS: _BINARY._replace(
        contexts=_ORDERS + """phase+n phase+o1 phase+slope phase+slope+surprise phase+plane
        phase+curve phase+o2 phase+mean phase+n+nn phase+nhigh+high1 phase phase+n+ne
        e1+m1 e3+o1 phase+high2 phase+nhigh phase+n+step phase+n+trend phase+curve+surprise
        phase+n+b1 phase+nn phase+b2 phase+ne phase+n+nw+b1 phase+o3 phase+zeros phase+high4
        phase+n+b2 phase+slope+high1 phase+nhigh+ne phase+step phase+n+nn+step after1+o1 after2+o1
        b2+b3 b3+b4 b4+b8 mod8+b8 mod4+b4 mod4+o1""",
        selectors="phase+depth phase+node phase+high2 phase+surprise+depth phase+nhigh phase+trend",
        apms="node+n+phase node+slope+phase node+plane+phase",
        embedded="phase+n phase+nn phase+ne phase+nw phase+slope phase+curve phase+plane phase"
        " phase+high1 phase+nhigh",
        row_rate=0.008,
        apm_rate=0.01,
    ),
    Kind.X86: _X86,
    Kind.DNA: ContextSet(
        CharacterCoding.BYTES,
        """o1 o2 o3 o4 bases6 bases9 bases11 bases12 e1+m1 e2+m2 e3+m3 e4+m4 e1+e2+e3+e4 bases14
        bases16 bases22 none bases3+codon line4+o1 line4+o2 line4+column line4+column+o1 line4+upup
        line4+upup+o1 line4+high4 line4 line4+high2+column line+line4 up+o1 column+up+upup o6 o8
        bases8 o16 number+numbers1+class1 outline+line4 echo+agree+class1
        line4+level+o1 line4+level+jitter line4+jitter+o2 count+steady+key line4+level+column
        key+drift+echo+offset""",
        "line4+node m2+m4+e2 m3+e3 line4+column class4+line4 edges+depth",
        "node+bases6 node+line4+upup node+e2+e3+e4",
        "line4+column upup e2+m2 line4 b5 b6 jitter level bases5 codon",
        "o20 <20 >12 <12",
        row_rate=0.006,
        apm_rate=0.007,
    ),
    Kind.UTF16: _PROSE._replace(encoding=CharacterCoding.UTF16),
    Kind.X86_64: _X86,
    Kind.FEW: ContextSet(
        CharacterCoding.NUMBERED,
        """o1 o2 o3 o4 o6 o8 o12 o16 o5 o7 o9 o10 o11 o14 o18 o20 o22 o24 none e1+m1
        e2+m2 e1+e2+e3+o1 c2+c3 c3+c4 b5+b6+b7+b8 afterlong+o2 after3+o3 word word+w1 mod8+o2""",
        "o2 o3 o4+node m2+e2 m3+e3 letters",
        "node+o4 node+o8 node+o12",
        "b5 b6 b7 b8 o4 o6 word mod8 e2+m2 letters",
        "o24 o16 o12 o8",
        row_rate=0.006,
        apm_rate=0.005,
    ),
    Kind.NUMBERED: _PROSE._replace(encoding=CharacterCoding.NUMBERED),
    Kind.WIDE: ContextSet(
        CharacterCoding.WIDE,
        """none o1 o2 o3 o4 o5 o6 o8 c2 c3 c1+c3 c2+c3 c4 c1+c4 e1+m1 e3+o1 e4 after1+o1 after2+o1
        after1 o12 c1+c2+c4 e2+e4 high2 b2 afterlong""",
        "pending+node pending+found e1+depth pending+m4 partial pending+b2",
        "node+partial+pending node+partial+e4 node+o3+partial",
        "none b1 b2 b3 b4 b5 b6 c1+c3 e2 after1",
        "o8 o4 o2 o1",
    ),
}  # fmt: skip
