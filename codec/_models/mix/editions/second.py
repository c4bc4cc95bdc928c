"""Menus for files, and for symbols that may be DNA."""

from functools import partial

from codec._models.mix.menus import ContentKind, Menu

_tied = partial(Menu, tied=True, thrift=4, zero_as=10, shortest_guess=8)

MENUS = {
    ContentKind.PROSE: _tied(
        """o2 o4 =8 | word+o1 @shape2+length | word+stem1 @o3 | @room+shape2 @o1 | @stem1+length
        word+shape4 | above+column @shape3 | letters7 word+word2 marks3+shape1 @sounds3 @first4 |
        o8+older4 o3 room+shape2 sounds6+o2 o1 word+word1+o1 expected+expected2 | @o0 number+numbers
        openings+word o0 o5 afterwordx1+stem+length word+word1+word2 after2x4 =13 word+topic
        name+gap""",
        weight_rate=1700, bias_rate=930, boost=1600, shortest_guess=16,
    ),
    ContentKind.SCRIPT: _tied(
        """c0 c1 c3 =8 | @shape2+length | word+o1 | @o3 @shape4 | c3+e2 | c2 | above+o1
        word+word1+o1 @first4 @o1 marks3+shape1 shape3+length | =13 @next4 @found+standing word+c0
        word+word1 c3+e1 | c3+e4 skip1 word+word2 word+mark+o1 after2x2+o1 expected+o1 word+topic
        word+ending1 name+gap o0 word+stem1 c3+e3 @o0""",
        bias_rate=930, boost=1600, overshoot=4500, shortest_guess=16,
    ),
    ContentKind.MARKUP: _tied(
        """o3 =8 @shape3 word+o1 | @shape2+length @o2 | letters5 | @openings+shape2 above2+o1 |
        word+word1+word2 | marks3+shape1 | inner+outer+o1 expected+expected2 o2 keys+o2
        word+word1+o1 o8+older4 | line numbers+gap inner+closed+o2 @o0 form opening+word+o1
        name+inner @o1 after3x2+o1 number2+key | o0 @first4 o4 bracket+o3 form+expected above+column
        o6 =13 letters7 =4 expected+word+o1 expected+o3 name+keys""",
        weight_rate=3400, bias_rate=1900, overshoot=4800, patience=1,
    ),
    ContentKind.LOG: _tied(
        """=8 field+cell+o1 o5 @shape2+length | word+o1 | @field+changed @o3 | keys+o2 |
        expected+offset @shape4 | inner+outer+o1 | field+text+text3 marks3+shape1 o3
        field+text+textfirst field+text+text7 | text+text1 key+word+o1 field+cell2+changes
        after3x2+o1 expected+o1 offset+cell @matched | @next4 afterwordx3+word shape3+length
        expected+expected2 field+text+text2 word+stem1 line form+number name+name1 name+gap
        numbers+gap o0 o2 field+text+text4 @o0""",
        bias_rate=1900, overshoot=4800, patience=1, thrift=6,
    ),
    ContentKind.TABLE: _tied(
        """=11 o3 offset+cell @field+changed | field+text+textfirst | field+text+text3 @expected+o1
        | shape3+length @offset | field+o1 | o6 word+o1 | field+text+text2 text+text4+text5
        expected+offset text+text1+text2 field+o2 @next4 | field+text field+cell2+changes o0 =4 |
        @field field+text+text1 @first4 field+text+textabove o5 text+text1+textfirst o2
        field+text+text4 field+text+text5 field+text+text6 field+text+text7 text+text1+text3
        text+text2+text3 field+shape3 @o0""",
        weight_rate=2800, bias_rate=700, thrift=6,
    ),
    ContentKind.BINARY: _tied(
        """o3 =13 @o1 h6 | @b2 @h4 | expected+o1 | o2 @o0 | b8+b4 | o8 | o1 after1x3 shape3+length
        o5 @matched | @sounds6 =4 mod4+b4+o1 o4 b34 b234 expected+expected2 | @first4 after3x1+o1 o0
        b23 mod4+o2 word+o1 b3+o1 shape4 name+gap after2x2+o1 =16""",
        weight_rate=3900, bias_rate=1700, half_life=240, first_weight=19000, patience=1,
    ),
    ContentKind.RECORDS: _tied(
        """=11 n+nn o2 @o1 @same | place+tally | o5 | @n | b23 | expected+o1 | place+same8+n o8
        place+o2 n2+o1 @o2 | =4 place+o1 place+n n+o1 @first4 o3 place+nehigh | place o6 place+slope
        @nhigh+h1 n3+o2 n3+nn+o1""",
        weight_rate=4600, bias_rate=3300, half_life=63, first_weight=20000, patience=1,
    ),
    ContentKind.NUMBERS: _tied(
        """place+n place+o2 place+slope+surprise =13 @o1 | @place+same | place+plane | place+curve |
        o8 | place+h2 b23 | sofar place+nehigh place+nnn @place @nhigh+h1 | place+slope
        place+nhigh+h1 o4 @next4 place+expected | place+mean place+o1 expected+o1 place+n+ne =8
        place""",
        weight_rate=3100, bias_rate=1000, half_life=94, first_weight=19000, overshoot=1900,
    ),
    ContentKind.X86: _tied(
        """=13 part+o1 instruction+op3 @opcode | @part @part+op1 | opcode+b3 | o2 |
        instruction+full2 | @mod8+o1 | part+full1+o1 @h4 part+expected b234 instruction+op1 h6
        expected+expected2 | instruction b2 o8 h2 part+b4 after3x1+o1 =8 instruction+full3 | h4 o3
        o4 o0 after2x2+o1 word+o1 part+b23 expected+o2 =16 @first4 after2x1+o2 b3+o1 part+o3
        b4+o1""",
        weight_rate=5100, bias_rate=1700, boost=800, first_weight=19000, patience=0,
    ),
    ContentKind.UTF16: _tied(
        """o4 o8 =5 | word+o2 @first4 | word+word1+o1 | o6 | o8+older4 @o1 | o2 @standing+found |
        shape3+length+o1 word+word2+o1 expected+o2 =2 | o8+older2 marks3+shape1+o1 word+stem1+o1 o1
        @next4 | o8+older8 word+word1+word2 sounds6+o4 word+shape4+o1 @shape3+o1""",
        weight_rate=4000, bias_rate=1100, boost=1600, zero_as=0,
    ),
    ContentKind.DNA: _tied(
        """bases3 bases9 @ratings column | bases11 | @agreement | bases6+codon | bases12 |
        agreement+bases2 =5 | bases2+codon bases16 o2 @first4 | bases8 bases10 bases14 bases4+codon
        @column | bases1 bases6 bases18 @bases3""",
        weight_rate=1500, bias_rate=400, boost=2500, patience=4, shortcuts=False, thrift=0,
    ),
    ContentKind.FEW: Menu(
        """o3 o8 =3 @ratings | k12 | o6 @standing+found | o8+older2 | @first4 | o1 o8+older8 | k14
        k20 @o2 | o2 o4 =5 @single | o0 k24 o8+older4 @o3""",
        weight_rate=1500, bias_rate=500, boost=4000, patience=4, shortcuts=False,
    ),
    ContentKind.GENERAL: _tied(
        """=13 o3 o1 @b2 | b8+b4 | @mod2+h1 @h4 | h6 | expected+expected2 | o2 | @sounds6
        expected+o1 b3+o1 @o0 b234 h2 o4 | @match @first4 =16 b3 shape3+length o5 =4 mod4+b4+o1 b23
        | b34 after3x1+o1 o0 mod4+o2 word+o1 o8 after1x3 after2x2+o1 expected+o2 b4+o1 mod8+o1
        @o1""",
        weight_rate=3900, bias_rate=1700, half_life=240, first_weight=28000, overshoot=4500,
        patience=0,
    ),
}  # fmt: skip
