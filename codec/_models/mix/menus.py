"""For each kind of data, what the engine can use, in order of what it earns for its time.

In `items`, a "|" ends a level and each level includes those before it. "word+o1" is a context
(see terms.py), "@o1" a selector of weights and "=8" a match. `python -m tools.tune_mix` chose the
order and the numbers. Frames depend on them for ever: add kinds, and never change one.
"""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """A recipe's number in a plan."""

    GENERAL = 0  # Any bytes, with no look at them: trained models.
    SYMBOLS = 1  # Symbols of two or three bytes.
    PROSE = 2  # Text in Latin letters.
    SCRIPT = 3  # Text in other scripts.
    MARKUP = 4  # Source code, XML, JSON.
    LOG = 5  # Lines with many numbers; the parameter separates their fields.
    TABLE = 6  # The parameter is the delimiter.
    BINARY = 7
    RECORDS = 8  # The parameter is their width.
    NUMBERS = 9  # Arrays; the parameter is the width of a sample.
    X86 = 10
    DNA = 11
    NOISE = 12
    FEW = 13  # Up to 15 numbered symbols.
    NUMBERED = 14  # Up to 255 numbered symbols; those up to the parameter are blanks.
    UTF16 = 15


class Menu(NamedTuple):
    items: str
    weight_rate: int = 5000
    bias_rate: int = 1600
    boost: int = 1200
    half_life: int = 150
    first_weight: int = 30000
    overshoot: int = 3000  # Of 2**15; packing.py needs 0 in trained models.
    patience: int = 2  # 0 to 4: how long a slot remembers.
    timeless: bool = False  # See parts/slots.py.
    shortcuts: bool = True  # See parts/shortcut.py. Frozen queries know none.


MENUS = {
    Kind.GENERAL: Menu(
        """c2 word+c0 =8 | c3+e1 @first4+owed+high | word+word1 | c1 c3 | local+length @hints+owed
        | c3+e3 c0 zone+shape3 @next4+standing @shape2+length @c0 | =3 @found+standing+high c3+e2
        word+word2 marks3+shape1 | letters7 word+word1+word2 sounds6+o2 shape3+length @single |
        word+stem1 word+ending1 word+mark+o1 skip1 expected+o1 letters5 @o1""",
        weight_rate=1100, bias_rate=300, boost=5000, half_life=400, patience=3, timeless=True,
        overshoot=0, shortcuts=False,
    ),
    Kind.SYMBOLS: Menu(
        """symbol symbol+s1 =8 | symbol+s2 | @standing+found | symbol+expected | @first4 |
        symbol+second symbol+s3 | =13 @single | symbol+s1+third symbol+third | symbol+s4 =4
        @match""",
        weight_rate=3000, bias_rate=1000, boost=3000, patience=3, shortcuts=False,
    ),
    Kind.PROSE: Menu(
        """o2 o4 =8 | word+o1 | @first4 | word+word1+o1 | @shape3 shape3+length | letters7
        @room+shape1 | o3 @sounds3 word+shape4 above+column word+word2 after3x2+o1
        @standing+found | word+stem1 expected+expected2 marks3+shape1 @o1 o1 o5 sounds6+o2 =3
        @next4 | word+word1+word2 o8+older4 o0 word+word3 @shape2+length after2x4 word1+shape2
        bracket+shape2+mark @mark+shape1 =13 afterwordx1+stem+length word+stem1+stem2 letters5
        word+ending1 room+word+o1""",
        weight_rate=6000, bias_rate=1400, boost=1600,
    ),
    Kind.SCRIPT: Menu(
        """c1 c3 =5 | c2 @owed+found+standing | word+c0 | c3+e2 | word+word1 @o1 | c0
        @first4+owed | c3+e1 shape3+length c3+e4 @next4 skip1 | word+word2 word+mark+o1
        after2x2+o1 expected+o1 =3 word+stem1 @shape2+length o2 | skip2 after3x2+o1
        word+word1+word2 word+ending1 marks3+shape1 c3+e3 word+word3 =8 above+column @single
        @o2""",
        weight_rate=5000, bias_rate=1400, boost=1600,
    ),
    Kind.MARKUP: Menu(
        """o2 =8 o4 | @first4 | expected+o1 | inner+word+o1 | word+o1 @shape2+length |
        marks3+shape1 o8+older4 | @shape3 inner+closed+o2 @bracket word+word1+o1 =2
        shape3+length @next4 | above+column expected+expected2 @o1 inner+outer+o1 letters5
        openings+shape2 o3 after3x2+o1 o0 | opening+word+o1 word+word3 above2+o1 key+word+o1
        after2x2+o1 =4 word+word2 word+shape4 o6 o1 @opening @match""",
        weight_rate=8100, bias_rate=4200, patience=1,
    ),
    Kind.LOG: Menu(
        """o3 =8 expected+o1 offset+cell | @field+changed | o5 word+o1 | @shape3 | marks3+shape1
        field+text+textfirst | @shape2+length keys+o2 | @next4 afterwordx3+word @matched
        field+cell2+changes shape3+length | key+word+o1 expected+expected2 field+text+text2
        word+stem1 expected+o3 offset after3x2+o1 o4 =3 | field+text+text3 =13 o8+older4
        openings+shape2 inner+closed+o2 @offset after1x2+o1 o2 o1 word+word1+o1 text+text1""",
        weight_rate=8000, bias_rate=4200, boost=1900, half_life=94,
    ),
    Kind.TABLE: Menu(
        """field+text =8 offset+cell | @field field+text+textfirst | field+text+text1
        @field+changed | o3 @offset | field+cell2+changes field+text+text3 | shape3+length
        field+text+text2 word+o1 | @first4 field+o2 field+text+textabove o5 | text+text1+text2
        text+text1+textfirst o2 expected+offset =4 @standing+found | text+text1+text3
        field+text+changes field+cell+o1 o1 word+word1+o1 key+word+o1 offset @cell""",
        weight_rate=8000, bias_rate=1000,
    ),
    Kind.BINARY: Menu(
        """o1 o3 =13 | @first4 | expected+o2 | | | o2 | @b2 b34 @matched expected+expected2 o4 |
        @o1 h6 b8+b4 shape3+length | after3x1+o1 =6 o0 b23""",
        weight_rate=10000, bias_rate=2400, patience=1,
    ),
    Kind.RECORDS: Menu(
        """place+n =8 n+o1 | @first4 | o3 | n+nn | @o1 place+o1 | @same place+nehigh | place @n
        o6 place+slope @nhigh+h1 n3+o2 | n3+nn+o1 expected+o1 =13 n3+o1 place+mean @place
        n2+nn+nne | o1 o2 o4 place+nnn place+plane word+o1 place+n+o1 @next4""",
        bias_rate=5000, half_life=94, patience=1,
    ),
    Kind.NUMBERS: Menu(
        """place+n place+slope+surprise place+o2 @place+same | place+slope | place+nhigh+h1 | =13
        | o4 @next4 | place+expected | b23 place+mean place+nnn @nhigh+h1 place+h2 place+o1 |
        @place expected+o1 place+n+ne =8 place+curve place | place+plane n2+nn o3 o6 o1
        @first4""",
        weight_rate=8000, first_weight=19000, half_life=94,
    ),
    Kind.X86: Menu(
        """o2 =13 instruction | @part | instruction+op2 | opcode+o1+full1 | | @part+op1 | part+o1
        instruction+full3 opcode+b3 @opcode part+expected o3 h4 after1x1+o1 | @b2 =8
        instruction+op3 instruction+full2 part+b4 o4 b2 after3x1+o1 @standing+found | =4 @h2
        part+b23 o6 instruction+op1 after1x3 b3 o0 word+o1 instruction+full1""",
        weight_rate=8100, bias_rate=4200, first_weight=19000, patience=1,
    ),
    Kind.DNA: Menu(
        """k3 k9 =5 | k11 | column @standing+found | k6+frame | k12 | @k2 =3 | k2+frame k16 o2
        @first4 | k8 k10 k14 k4+frame @column | k1 k6 k18 k22 @match""",
        weight_rate=1500, bias_rate=400, boost=2500, patience=4, shortcuts=False,
    ),
    Kind.NOISE: Menu(
        """o1 =8 | | | | | | o2 | | o0""",
        weight_rate=500, bias_rate=200, boost=2000, first_weight=3000, patience=4,
    ),
    Kind.FEW: Menu(
        """o3 o8 =3 | k12 | o6 @standing+found | o8+older2 | @first4 | o1 o8+older8 | k14 k20 @o2
        | o2 o4 =5 @single | o0 k24 o8+older4 @o3""",
        weight_rate=1500, bias_rate=500, boost=4000, patience=4, shortcuts=False,
    ),
    Kind.NUMBERED: Menu(
        """o2 word+o1 =8 | o4 @found+standing | word+word1+o1 | o3 | o1 @first4 | o6 o5
        @next4+standing | word+word2 o8 @length | word+word1+word2 word+stem1 word+ending1 o0
        =4 @single | b23 word+word3 o8+older4 expected+o1 word+stem1+stem2 @o1""",
        weight_rate=2500, bias_rate=600, boost=4000, half_life=200, patience=3, timeless=True,
        overshoot=0, shortcuts=False,
    ),
    Kind.UTF16: Menu(
        """o4 o8 =5 | word+o2 @first4 | word+word1+o1 | o6 | o8+older4 @o1 | o2 @standing+found |
        shape3+length+o1 word+word2+o1 expected+o2 =2 | o8+older2 marks3+shape1+o1
        word+stem1+o1 o1 @next4 | o8+older8 word+word1+word2 sounds6+o4 word+shape4+o1
        @shape3+o1""",
        weight_rate=6000, boost=1600,
    ),
}  # fmt: skip
