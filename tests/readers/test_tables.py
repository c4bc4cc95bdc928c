import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codec import CodecError
from codec._util.errors import InputError
from tests.readers.reading import read, read_with_account


@pytest.mark.parametrize(
    "text",
    [
        "t,state\n1,3\n2,-1\n3,3\n",
        "t;STATE\r\n1;3,0\r\n2;-1,0\r\n3;3,0",
        "t\t State \n1\t3\n2\t−1\n3\t3.0\n",
        "t|state\n1|3\n2|-1\n3|3\n",
        " t  state\n 1      3\n 2     -1\n 3      3\n",
        "# t state\n1 3.0e+00\n2 -1.0e+00\n3 3.0e+00\n",
        '"x" "state"\n"1" 0 3\n"2" 0 -1\n"3" 0 3\n',
        "sep=;\nt;state\n1;3\n2;-1\n3;3\n",
        "State\n\nt,state\n1,3\n\n2,-1\n,\n3,3\n",
        "State,,\nRun 4, second try,\n,,\nt,state,x\n1,3,\n2,-1,9\n3,3,9\n",
        '"t","state","note"\n"1","3","a, b\nc"\n"2","-1",""\n"3","3","5"" nail"\n',
        "t,state,\n1,3,\n2,-1,\n3,3,\n",
        ",state\n0,3\n1,-1\n2,3\n",
        "t,state (mV)\n1,3\n# paused\n2,-1\nt,state (mV)\n3,3\nTotal,5\n",
        "state\n3\n\n-1\n3\n",
        "t,state\ns,mV\n1,3\n2,-1\n3,3\n",
        "```csv\nt,state\n1,3\n2,-1\n3,3\n```\n",
        "My data, 2020\nstate\n3,0\n-1,0\n3,0\n",
    ],
)
def test_one_column_in_many_dialects(text):
    assert read(text, column="state") == [3, -1, 3]


@pytest.mark.parametrize(
    "text", ["1,a\n2,b\n3,a\n", "t,s\n1,a\n2,b\n3,a\n", "Title\nt;s\n1;a\n2;b\n3;a\n"]
)
def test_a_column_by_number(text):
    assert read(text, column="2") == ["a", "b", "a"]


def test_a_year_is_a_column_name():
    assert read("place,2019,2020\nx,1,2\ny,3,4\n", column="2020") == [2, 4]


@pytest.mark.parametrize(
    "text",
    [
        "t,x\n1,0.25\n2,1500.5\n3,-2\n",
        "t;x\n1;0,25\n2;1.500,5\n3;-2\n",
        't,x\n1,"0,25"\n2,"1 500,5"\n3,(2)\n',
        't,x\n1,$0.25\n2,"$1,500.50"\n3,-$2\n',
        "x\n2,5E-1\n1500,5\n-2\n",
    ],
)
def test_spellings_of_numbers(text):
    assert read(text, column="x", discretize="ordinal:3") == [3]
    assert read(text, column="x", discretize="threshold:1500.4") == [0, 1, 0]


def test_other_columns_settle_the_decimal_mark():
    assert read("a;x\n0,5;1,250\n1;2\n", column="x", discretize="median") == [0, 1]
    assert read("a;x\n0.5;1,250\n1;2\n", column="x") == [1250, 2]
    assert read("a;x\n1;1,250\n1;2\n", column="x", decimal="point") == [1250, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,x\n1,2\n2,\n3,4\n", "line 3: an empty cell is a missing value; --missing"),
        ("t,x\n1,a\n2,NA\n", "line 3: 'NA' is a missing"),
        ("t,x\n1,2\n2,?\n", "line 3: '.' is a missing"),
        ("t,x\n1,2\n2,#DIV/0!\n", "line 3: .* is a missing"),
        ("t,u,x\n1,1,2\n2,1\n3,1,2\n", "line 3: an empty cell"),
        ('x\n1\n""\n2\n', "line 3: an empty cell"),
        ("t,x\n" + "1,2\n" * 30 + "2,oops\n", "line 32: 'oops' is not a number"),
        ("t,x\n1,2\n2,0.5\n", "line 3: '0.5' is a real number.*--discretize"),
        ("t,x\n1,2\n2,0,5\n3,1\n", "line 3 has 3"),
        ("t,x\n1,0,5\n2,0,5\n", "line 2 has 3"),
        ('t,x\n1,"a\n2,b\n3,c\n', "line 2 has a quote"),
        ("t,y\n1,2\n", "no column 'x'.*'t', 'y'"),
        ("x,x\n1,2\n", "columns 1 and 2"),
        ("t;x\n1;1,250\n2;3\n", "--decimal"),
        ("t;x\n1;1.250\n2;3\n", "--decimal"),
        ("t,x\n", "no rows"),
        ("x\nabout 2.5\n1.5\n3.5\n", "line 2: 'about 2.5' is not a number"),
        ("\n", "empty"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(text, message):
    with pytest.raises(CodecError, match=message):
        read(text, column="x")


def test_what_may_be_done_with_missing_values():
    text = "t,x\n1,\n2,1\n3,2\n4,NA\n5,\n6,1\n"
    values, account = read_with_account(text, column="x", missing="split")
    assert values == [[1, 2], [1]]
    assert "3 missing values" in str(account)
    assert read(text, column="x", missing="symbol") == ["", 1, 2, "NA", "", 1]
    assert read(text, column="x", missing="split", discretize="median") == [[0, 1], [0]]


def test_none_among_labels_is_a_label_with_a_warning():
    values, account = read_with_account("x\nNone\nMinor\n", column="x")
    assert values == ["None", "Minor"]
    assert "'None'" in account.warnings[0]


def test_a_column_of_texts():
    assert read('t,x\n1,to be\n2,"or, not"\n', column="x", symbols="words") == [
        ["to", "be"],
        ["or,", "not"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "1 10 2 1",
        "1,10,2,1\n",
        "1, 10,\n2, 1,\n",
        "1;10;2;1",
        "1\t10\n\n2\t1\n",
        "1.0\n1e1\n2.00\n+1\n",
        '"1","10","2","1"\n',
        "Spike counts, day 2\n\ncount\n1\n10\n2\n1\n",
        "# saved today\n1\n10\n# pause\n2\n1\n",
        "1,0;10,0;2,0;1,0",
        'Spikes\n""\ncount\n1\n10\n2\n1\n',
    ],
)
def test_tokens_in_many_dialects(text):
    assert read(text, symbols="tokens") == [1, 10, 2, 1]


def test_tokens_that_are_labels():
    assert read("a b ; #\nab a\n", symbols="tokens") == ["a", "b", ";", "#", "ab", "a"]
    assert read("01 001 1", symbols="tokens") == ["01", "001", "1"]
    assert read('"New York","Oslo"\n', symbols="tokens") == ["New York", "Oslo"]
    assert read("stage\n" + "wake\nrem\n" * 12, symbols="tokens") == ["wake", "rem"] * 12
    assert read(f"{10**30} {10**30 + 1}", symbols="tokens") == [10**30, 10**30 + 1]


@pytest.mark.parametrize(
    "text", ["0.5 0.75 0.25", "0,5\n0,75\n0,25\n", "x\n0,5 0,75 0,25", "0.5,0.75,0.25"]
)
def test_real_tokens(text):
    assert read(text, discretize="threshold:0.5") == [0, 1, 0]


@pytest.mark.parametrize("text", ["1.234,5;7,5", "1 234,5;7,5", "1\xa0234,5\n7,5", "1,234.5\t7.5"])
def test_grouped_digits_stay_one_token(text):
    assert read(text, discretize="threshold:1234") == [1, 0]


def test_labels_that_look_alike_are_one():
    assert set(read("t,x\n1,é b\n2, e\u0301\xa0b\0\n", column="x")) == {"é b"}


def test_rows_padded_by_a_spreadsheet():
    assert read("1,2,3\n4,,\n", symbols="tokens", each_line=True) == [[1, 2, 3], [4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n1,,2,3", "line 2: an empty cell"),
        ("1,2,3\n4,5,\n7,8,9\n", "line 2: an empty cell"),
        ("1\t2\n1\t\t2", "line 2: an empty cell"),
        ("nan\n1\n2\n", "line 1: 'nan'"),
        ("a b\nNA b", "line 2: 'NA'"),
        ("0,5\n0,7\n", "--decimal comma"),
        ("1,234.5\n7.25\n", "one number or two"),
        ('count\n""\n1\n2\n', "line 2: an empty cell"),
        ("who,x\nann,0\nbob,1\n", "--column"),
        ("t,x\n1,0\n2,1\n", "--column"),
        (" \n", "no values"),
    ],
)
def test_faulty_tokens_are_refused(text, message):
    with pytest.raises(CodecError, match=message):
        read(text, symbols="tokens")


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*'x1,;\t "#.-|>\n\n\r\0', "NA", "0,5", "x,y\n", "1e999"]), max_size=25
    ),
    st.sampled_from([{"column": "x"}, {"column": "1"}, {"each_line": True}, {}]),
    st.sampled_from([{"symbols": "tokens"}, {"discretize": "ordinal:2"}, {"separator": ";"}]),
    st.sampled_from([None, "split", "symbol"]),
)
def test_any_text_is_read_or_refused(parts, shape, kind, missing):
    with contextlib.suppress(InputError):
        read("".join(parts), missing=missing, **shape, **kind)
