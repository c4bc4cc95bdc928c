"""Context sets for files, and for symbols that may be DNA."""

from functools import partial

from codec._models.mix.config.context_set import ContextSet, Kind

_tied = partial(ContextSet, tied=True, skip_bits=4, zero_as=10, bypass_factor=4)

CONTEXT_SETS = {
    Kind.PROSE: _tied(
        """o2 o4 =11 | word+o1 @shape2+length @o3 | word+stem1 @o1 | @room+shape2 @stem1+length |
        word+word1+word2 | above+column @shape4 | word+shape4 @sounds3 word+word2 letters7 o3
        @shape3 room+shape2 @word | o5 o1 marks3+shape1 expected+expected2 @first4 @shape2+standing
        @o0 bracket+shape2+mark | o8+older4 sounds6+o2 word+word1+o1 number+numbers openings+word o0
        afterwordx1+stem+length after2x4 =5 word+topic name+gap""",
        weight_rate=1700, bias_rate=930, boost=1600,
        high_level_rates=(1700, 800, 1600, 220, 30000, 4500, 2), bypass_factor=2, bypass_length=8,
        overshoot=4500,
    ),
    Kind.SCRIPT: _tied(
        """c0 c1 c3 =8 | @shape2+length word+o1 | @o3 | @shape4 | c3+e2 | c2 | shape3+length
        above+o1 marks3+shape1 @word @owed sounds6+o2 word+word1+o1 skip1 | c3+e1 =16 @miss2+o1
        after2x2+o1 @first4 @c0 | word+word1 word+word2 c3+e3 word+mark+o1 expected+o1 word+topic
        word+ending1 name+gap o0 word+stem1""",
        bias_rate=930, boost=1600, overshoot=4500,
        high_level_rates=(1500, 930, 1600, 150, 30000, 4500, 2),
    ),
    Kind.MARKUP: _tied(
        """o3 =8 word+o1 | @shape3 | @shape2+length @o2 letters5 | @openings+shape2 above2+o1 |
        word+word1+word2 | inner+closed+o2 | marks3+shape1 o4 o6 word+word1+o1 word+word2 word+gap
        shape3+length | @word @shape4 inner+word+o1 key+word+o1 @bracket form o2 expected+expected2
        inner+outer+o1 @o0 @above+column @expected+o1 after3x2+o1 | marks6+o1 line number2+key o0
        word+stem1 openings+shape2 o8+older4 =16 expected+o3 opening+word+o1 above+column =4
        after2x2+o1 numbers+gap name+keys""",
        weight_rate=3400, bias_rate=1900, overshoot=4800, rate_table=1,
        high_level_rates=(3400, 2800, 1200, 220, 30000, 4800, 1), skip_bits=5,
    ),
    Kind.LOG: _tied(
        """=8 field+cell+o1 o5 @shape2+length | word+o1 | @field+changed @o3 | keys+o2 |
        expected+offset @shape4 | inner+outer+o1 | field+text+text3 marks3+shape1 o3
        field+text+textfirst field+text+text7 | @o0 field+shape3 form field+text+text2
        expected+expected2 @word after3x2+o1 letters5 offset+cell o8 | text+text4+text5 name+names3
        number2+gap word+stem1 after2x2+o1 key+word+o1 o2 @marks2+shape1 @offset =4 =13 =2""",
        bias_rate=1900, overshoot=4800, rate_table=1, skip_bits=6, bypass_factor=2, bypass_length=3,
        high_level_rates=(3300, 1300, 1200, 150, 30000, 4800, 1),
    ),
    Kind.TABLE: _tied(
        """=11 o3 offset+cell @field+changed | field+text+textfirst | field+text+text3 @expected+o1
        | shape3+length @offset | field+o1 | o6 word+o1 | @o2 field+text+text4 field+text+text5
        field+text+text7 @o0 field+shape3 expected+o1 | field+text+text1 o2 @next4 o1 o0 field+o2
        =16 @miss2 | word+word2 name+gap field+text+text2 text+text2+text3 field+text+text6
        field+text expected+offset text+text4+text5 word+word1+o1 field+text+changes offset
        @field""",
        weight_rate=2800, bias_rate=700, skip_bits=6, bypass_factor=2, bypass_length=3,
        high_level_rates=(2800, 3300, 1200, 67, 30000, 3000, 3),
    ),
    Kind.BINARY: _tied(
        """o3 =13 h6 | @o1 | @b2 @h4 expected+o1 | o2 @o0 | b8+b4 | o8 | o1 o4 b3 h2 b5678 after1x3
        after2x2+o1 | after3x1+o1 expected+expected2 @match @b3 @b8+b4 @shape3 @sounds6 =4 shape4
        mod8+h4 b234 | shape3+length o5 o0 after1x1+o1 @matched mod4+o2 sounds10 mod4+b4 expected+o2
        b3+o1 word+o1 h4 gap =16 name+gap after2x1+o2 b2""",
        weight_rate=3900, bias_rate=1700, half_life=240, first_weight=19000, rate_table=1,
        high_level_rates=(2600, 3900, 1200, 360, 19000, 4500, 1), bypass_length=8,
    ),
    Kind.RECORDS: _tied(
        """=11 n+nn o2 @o1 | @same | place+tally o5 | @n | b23 | expected+o1 | o1 @o2 n2+o1 n2+nn
        n3+nn+o1 slope+surprise o8 place+same8+n | place+nehigh n+o1 o0 place+expected after2x2+o1
        place =16 n2+nn+nne | @next4 place+o2 place+o1 place+n o3 place+slope o6 n3+o2 =4""",
        weight_rate=4600, bias_rate=3300, half_life=63, first_weight=20000, rate_table=1,
        skip_bits=6, bypass_factor=1, bypass_length=8,
        high_level_rates=(4600, 3300, 1200, 63, 30000, 3000, 1),
    ),
    Kind.NUMBERS: _tied(
        """place+n place+o2 place+slope+surprise =13 @o1 | @place+same | place+plane | place+curve |
        o8 | place+h2 b23 | sofar place+nehigh place+nnn @place @nhigh+h1 | place+slope
        place+nhigh+h1 o4 @next4 place+expected | place+mean place+o1 expected+o1 place+n+ne =8
        place""",
        weight_rate=3100, bias_rate=1000, half_life=94, first_weight=19000, overshoot=1900,
        bypass_factor=1, bypass_length=8,
    ),
    Kind.X86: _tied(
        """=13 part+o1 instruction+op3 | @opcode | @part @part+op1 opcode+b3 | o2 |
        instruction+full2 | @mod8+o1 | opcode+o1+full1 part+expected @b2 b2 b34 h6 instruction+full3
        instruction o5 | mod8+o1 =8 @o3 @h2 @part+b4 after3x1+o1 instruction+op2 expected+expected2
        b4+o1 after2x1+o2 | @o0 =16 b3 after2x2+o1 o0 instruction+full1 instruction+op1 part+b4
        b3+o1 mod4+o2 =4 part+full1+o1 h3 b23 @instruction b5678""",
        weight_rate=5100, bias_rate=1700, boost=800, first_weight=19000, rate_table=0,
        high_level_rates=(3400, 3900, 530, 150, 19000, 4500, 0),
    ),
    Kind.UTF16: _tied(
        """o4 o8 =5 | word+o2 @first4 | word+word1+o1 | o6 | o8+older4 @o1 | o2 @standing+found |
        shape3+length+o1 word+word2+o1 expected+o2 =2 | o8+older2 marks3+shape1+o1 word+stem1+o1 o1
        @next4 | o8+older8 word+word1+word2 sounds6+o4 word+shape4+o1 @shape3+o1""",
        weight_rate=4000, bias_rate=1100, boost=1600, zero_as=0,
    ),
    Kind.DNA: _tied(
        """bases3 bases9 @ratings column | bases11 | @agreement | bases6+codon | bases12 |
        agreement+bases2 =5 | bases2+codon bases16 o2 @first4 | bases8 bases10 bases14 bases4+codon
        @column | bases1 bases6 bases18 @bases3""",
        weight_rate=1500, bias_rate=400, boost=2500, rate_table=4, bypass=False, skip_bits=0,
    ),
    Kind.FEW: ContextSet(
        """o3 o8 =3 @ratings | k12 | o6 @standing+found | o8+older2 | @first4 | o1 o8+older8 | k14
        k20 @o2 | o2 o4 =5 @single | o0 k24 o8+older4 @o3""",
        weight_rate=1500, bias_rate=500, boost=4000, rate_table=4, bypass=False,
    ),
    Kind.GENERAL: _tied(
        """=13 o3 o1 | @b2 | b8+b4 @mod2+h1 @h4 | h6 | expected+expected2 | o2 | @sounds6
        expected+o1 b3+o1 @o0 b234 h2 o4 | @mod8+o1 o0 mod8+b8 shape3+length b2 after1x1+o1 =8
        after1x3 o6 after2x1+o2 | =4 after3x1+o1 word+o1 @b23 mod4+b4 b5678 @shape3 h3 @match
        expected+o2 mod4+b4+o1 =16 b34 mod8+o1 mod4+o2""",
        weight_rate=3900, bias_rate=1700, half_life=240, first_weight=28000, overshoot=4500,
        rate_table=0, high_level_rates=(1700, 1700, 1200, 540, 28000, 4500, 0),
    ),
    Kind.NOISE: _tied(
        """o0 =8 @column | | | | | | o1 | | o2""",
        weight_rate=300, bias_rate=30, boost=2000, first_weight=20000, rate_table=4,
        bypass_length=8,
    ),
}  # fmt: skip
