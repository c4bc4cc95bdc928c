"""Context sets for the untied mixer. Trained models and numbered symbols still use them."""

from codec._models.mix.config.context_set import ContextSet, Kind

CONTEXT_SETS = {
    Kind.GENERAL: ContextSet(
        """c2 word+c0 =8 | c3+e1 @first4+owed+high | word+word1 | c1 c3 | local+length
        @hints+owed | c3+e3 c0 zone+shape3 @next4+standing @shape2+length @c0 | =3
        @found+standing+high c3+e2 word+word2 marks3+shape1 | letters7 word+word1+word2
        sounds6+o2 shape3+length @single | word+stem1 word+ending1 word+mark+o1 skip1
        expected+o1 letters5 @o1""",
        weight_rate=1100, bias_rate=300, boost=5000, half_life=400, overshoot=0, rate_table=3,
        stationary=True, bypass=False,
    ),
    Kind.SYMBOLS: ContextSet(
        """symbol symbol+s1 =8 | symbol+s2 | @standing+found | symbol+expected | @first4 |
        symbol+second symbol+s3 | =13 @single | symbol+s1+third symbol+third | symbol+s4 =4
        @match""",
        weight_rate=3000, bias_rate=1000, boost=3000, rate_table=3, bypass=False,
    ),
    Kind.PROSE: ContextSet(
        """o2 o4 =8 | @o1 | word+o1 | word+stem1 | @shape3 letters7 | above+column word+word2 |
        @first4 o3 marks3+shape1 @room+shape1 word+shape4 | o8+older4 @sounds3 sounds6+o2 o1
        word+word1+o1 | o0 o5 afterwordx1+stem+length @shape2+length word+word1+word2 after2x4
        =13 expected+expected2""",
        weight_rate=3800, bias_rate=1400, boost=1600,
    ),
    Kind.SCRIPT: ContextSet(
        """c0 c1 c3 =5 | @first4 | word+o1 | c2 | @shape2+length c3+e2 | @o1 word+word1+o1 | =13
        @next4 @owed marks3+shape1 shape3+length | @owed+found+standing word+c0 word+word1
        @first4+owed c3+e1 | c3+e4 skip1 word+word2 word+mark+o1 after2x2+o1 expected+o1""",
        bias_rate=1400, boost=1600,
    ),
    Kind.MARKUP: ContextSet(
        """o3 =8 @o1 word+o1 | @shape3 | inner+closed+o2 | expected+expected2 | above2+o1
        letters5 | marks3+shape1 inner+outer+o1 | =2 word+word2 @bracket o8+older4 |
        shape3+length =13 openings+shape2 o2 @first4 o4 | expected+o1 inner+word+o1
        word+word1+o1 after3x2+o1 o0 key+word+o1 @shape2+length""",
        weight_rate=5100, bias_rate=4200, overshoot=4800, rate_table=1,
    ),
    Kind.LOG: ContextSet(
        """o3 =8 @matched field+cell+o1 | @field+changed o5 | @shape2+length word+o1 |
        field+text+textfirst marks3+shape1 | keys+o2 expected+offset | field+text+text3
        inner+outer+o1 | text+text1 key+word+o1 field+cell2+changes @shape3 after3x2+o1 |
        expected+o1 offset+cell | @next4 afterwordx3+word shape3+length expected+expected2
        field+text+text2 word+stem1""",
        bias_rate=4200, overshoot=4800,
    ),
    Kind.TABLE: ContextSet(
        """=8 o3 offset+cell @field+changed | field+text+textfirst field+o1 | field+text+text3 |
        word+o1 @offset | field+text+text2 shape3+length | field+cell2+changes o6 |
        expected+offset text+text1+text2 field+o2 =13 @next4 o0 | field+text | @field
        field+text+text1 @first4 field+text+textabove o5 text+text1+textfirst o2""",
        bias_rate=1000,
    ),
    Kind.BINARY: ContextSet(
        """o2 =13 expected+o1 | @mod2+h1 | o3 | b8+b4 | @b2 | h6 | o1 shape3+length o5 @match |
        @sounds6 =4 expected+expected2 mod4+b4+o1 o4 b34 | @first4 after3x1+o1 o0 b23 mod4+o2
        word+o1""",
        weight_rate=3900, bias_rate=3800, half_life=240, first_weight=19000, rate_table=1,
    ),
    Kind.RECORDS: ContextSet(
        """=8 place+o2 n+nn @o1 | @n o5 | @place | expected+o1 | place+same8+n | o8 b23 | n2+o1
        =4 @same place+o1 =13 | place+n n+o1 @first4 o3 place+nehigh | place o6 place+slope
        @nhigh+h1 n3+o2 n3+nn+o1""",
        weight_rate=3100, bias_rate=5000, half_life=94, overshoot=4800, rate_table=1,
    ),
    Kind.NUMBERS: ContextSet(
        """place+n place+o2 place+slope+surprise =13 @o1 | @place+same | place+plane |
        place+curve | o8 | place+h2 b23 | sofar place+nehigh place+nnn @place @nhigh+h1 |
        place+slope place+nhigh+h1 o4 @next4 place+expected | place+mean place+o1 expected+o1
        place+n+ne =8 place""",
        weight_rate=3100, bias_rate=1000, half_life=94, first_weight=19000, overshoot=1900,
    ),
    Kind.X86: ContextSet(
        """o2 =13 @opcode | instruction+op1 | instruction+full2 | @part | part+o1 |
        instruction+op3 | opcode+b3 part+expected opcode+o1+full1 =8 | h4 @part+op1
        instruction mod8+o1 o3 after1x1+o1 | @b2 instruction+op2 instruction+full3 part+b4 o4
        after3x1+o1 @standing+found""",
        weight_rate=5100, bias_rate=2600, first_weight=19000, rate_table=1,
    ),
    Kind.DNA: ContextSet(
        """k3 k9 =5 | k11 | column @standing+found | k6+frame | k12 | @k2 =3 | k2+frame k16 o2
        @first4 | k8 k10 k14 k4+frame @column | k1 k6 k18 k22 @match""",
        weight_rate=1500, bias_rate=400, boost=2500, rate_table=4, bypass=False,
    ),
    Kind.NOISE: ContextSet(
        """o1 =8 | | | | | | o2 | | o0""",
        weight_rate=500, bias_rate=200, boost=2000, first_weight=3000, rate_table=4,
    ),
    Kind.FEW: ContextSet(
        """o3 o8 =3 | k12 | o6 @standing+found | o8+older2 | @first4 | o1 o8+older8 | k14 k20 @o2
        | o2 o4 =5 @single | o0 k24 o8+older4 @o3""",
        weight_rate=1500, bias_rate=500, boost=4000, rate_table=4, bypass=False,
    ),
    Kind.NUMBERED: ContextSet(
        """o2 word+o1 =8 | o4 @found+standing | word+word1+o1 | o3 | o1 @first4 | o6 o5
        @next4+standing | word+word2 o8 @length | word+word1+word2 word+stem1 word+ending1 o0
        =4 @single | b23 word+word3 o8+older4 expected+o1 word+stem1+stem2 @o1""",
        weight_rate=2500, bias_rate=600, boost=4000, half_life=200, overshoot=0, rate_table=3,
        stationary=True, bypass=False,
    ),
    Kind.UTF16: ContextSet(
        """o4 o8 =5 | word+o2 @first4 | word+word1+o1 | o6 | o8+older4 @o1 | o2 @standing+found |
        shape3+length+o1 word+word2+o1 expected+o2 =2 | o8+older2 marks3+shape1+o1
        word+stem1+o1 o1 @next4 | o8+older8 word+word1+word2 sounds6+o4 word+shape4+o1
        @shape3+o1""",
        weight_rate=6000, boost=1600,
    ),
}  # fmt: skip
