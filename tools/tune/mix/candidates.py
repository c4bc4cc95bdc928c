"""What the tuner may put on each kind's context set."""

from codec._models.mix.config.context_set import Kind

_COMMON = """o0 o1 o2 o3 o4 o5 o6 =13 =8 =4 expected+o1 @standing+found @first4 @o1 @next4 @o0 @o2
    @o3 @miss2 @miss2+o1 @expected+o1"""
_WORDS = """word+o1 word+word1+o1 word+word1 word+word2 word+word1+word2 word+gap letters5 letters7
    shape3+length sounds6+o2 word+stem1 marks3+shape1 @shape2+length @shape3 @shape2+standing
    after2x2+o1 after3x2+o1 expected+expected2 o8 b23 @word @word+o1 @marks2+shape1 @shape4"""
_PROSE = """word+ending1 word+word3 word+topic word+topic2 word+stem1+stem2 word+stem2+ending1
    word+word1+gap word+shape4 word+marks2 word+mark+gap name+name1 letters3 letters4 letters6
    sounds10 afterwordx1+stem+length afterwordx3+word after1x2+o1 @sounds3 @mark+shape1 @matched
    @ending1+length @sounds6 @stem1+length"""
_LAYOUT = """above+column room+word room+shape2 @room+shape1 form line bracket+shape2+mark
    openings+word number+numbers =5 @above+column @room+shape2 @above+o1"""
_CHARS = """c0 c1 c2 c3 c3+e1 c3+e2 c3+e3 c3+e4 skip1 skip2 word+c1 word+ending1 word+topic
    word+word3 word+stem1+stem2 name+gap @owed @found+standing @c1 above+o1 @above+owed @c0
    @first4+owed =5"""
_MARKUP = """inner+word+o1 inner+closed+o2 inner+outer+o1 key+word+o1 keys+o2 bracket+o3 marks6+o1
    opening+word+o1 openings+shape2 o8+older4 expected+o3 above2+o1 word+shape4 @bracket
    expected+word+o1 @matched =2 name+gap name+name1 name+name2 name+names2 name+name1+gap
    name+inner name+key+gap line form form+expected numbers+gap number2+key closed+inner+name
    name+keys above+column @expected @match @above+column @above2+o1 @inner+o1 @openings+shape2
    @marks3+shape1"""
_FIELDS = """field+text field+text+text1 field+text+text2 field+text+text3 field+text+textabove
    field+text+textfirst field+text+text4 field+text+text5 field+text+text6 field+text+text7
    text+text1+text2 text+text1 offset+cell field+cell+o1 field+cell2+changes offset field+o2
    field+o1 field+text+changes text+text1+text3 text+text1+textabove text+text2+text3
    text+text4+text5 text+textabove+changes expected+offset field+shape3 number+numbers+field
    @field @field+changed @cell @offset @changes+standing @offset+cell @field+o1
    @field+shape3 @field+text"""
_LOG = """inner+outer+o1 key+word+o1 keys+o2 name+gap name+name1 name+name2 name+names3 line form
    form+number form+expected numbers+gap number2+gap o8+older4 @matched =2"""
_SPARSE = """b2 b3 b4 b23 b34 b234 b4+o1 b3+o1 h2 h3 h4 h6 b5678 b8+b4 after1x1+o1 after1x3
    after2x2+o1 after2x1+o2 after3x1+o1 expected+expected2 expected+o2 @match @h2 @b2 @matched o8
    =16 mod8+o1 mod4+o2 mod4+b4 mod8+b8 mod4+b4+o1 mod8+h4 @mod4 @mod2+h1 word+o1 @b3 @b4 @b23
    @b8+b4 @h4 @mod8+o1 @b3+o1"""
_RECORDS = """place place+n place+o1 place+n+o1 place+o2 n+nn place+nnn n2+o1 n3+o1 n3+o2 n+o1 n2+nn
    n3+nn+o1 n2+nn+nne place+slope place+plane place+curve slope+surprise place+nhigh+h1 place+mean
    place+same8+n place+nehigh place+slope+surprise place+n+ne place+expected place+o3 place+h2
    place+nw+o1 place+ne+o1 @place @same @place+same @n @nhigh+h1
    sofar sofar+prior sofar+priors sofar+n sofar+slope sofar+n2 place+n+nn o8 b23 place+tally
    @place+n @place+o1 @n+nn @n+o1 @place+tally @n2"""
_X86 = """instruction instruction+op1 instruction+full1 instruction+op2 instruction+full2
    instruction+op3 instruction+o1 instruction+o2 instruction+full3 part+o1 part+o2 part+o3
    opcode+b3 opcode+o1+full1 part+b23 part+expected part+b4 opcode+expected opcode+after1x2
    part+full1+o1 @part @opcode @part+op1 @part+standing @part+first4
    @instruction @instruction+op1 @part+o1 @opcode+b3 @part+b4"""
_BASES = """bases1 bases2 bases3 bases4 bases6 bases8 bases9 bases10 bases11 bases12 bases14 bases16
    bases2+codon bases4+codon bases6+codon agreement+bases2 near+bases1 column o2 o4 o6 =5
    @bases2 @bases3 @ratings @agreement @first4 @column @codon"""

CANDIDATES = {
    Kind.PROSE: f"{_COMMON} {_WORDS} {_PROSE} {_LAYOUT}",
    Kind.SCRIPT: f"{_COMMON} {_WORDS} {_CHARS}",
    Kind.MARKUP: f"{_COMMON} {_WORDS} {_MARKUP}",
    Kind.LOG: f"{_COMMON} {_WORDS} {_LOG} {_FIELDS}",
    Kind.TABLE: f"{_COMMON} {_FIELDS} word+o1 word+word1+o1 shape3+length line @match",
    Kind.BINARY: f"{_COMMON} {_SPARSE} shape3+length shape4 sounds10 gap @shape3 @sounds6",
    Kind.GENERAL: f"{_COMMON} {_SPARSE} shape3+length @shape3 @sounds6",
    Kind.RECORDS: f"{_COMMON} {_RECORDS} word+o1 after2x2+o1",
    Kind.NUMBERS: f"{_COMMON} {_RECORDS} b2",
    Kind.X86: f"{_COMMON} {_X86} {_SPARSE}",
    Kind.DNA: _BASES,
}
