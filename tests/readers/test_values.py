"""A file of values is read as values with no flag, and no other text is."""

import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import CodecError
from codec._cli.main import main
from tests.readers.reading import data_file, read, read_with_account

DIGITS = np.random.default_rng(0).integers(0, 4, 300).tolist()
TOPS = [
    "% a remark\n" * 9,
    "// a remark\n",
    "",
    "# subject 7\n# scored in epochs of 30 s\n",
    "#stage\n",
    "stage\n",
    "Night 2, left\n\n",
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("top", TOPS)
@pytest.mark.parametrize(
    "labels",
    [
        range(4),
        ["W", "N1", "N2", "R"],
        ["wake", "light sleep", "deep sleep", "rêve"],
        ["01", "001", "1", "a"],
    ],
)
def test_one_value_a_line(labels, top, encoding):
    values = [labels[digit] for digit in DIGITS]
    assert read((top + "".join(f"{value}\r\n" for value in values)).encode(encoding)) == values


@pytest.mark.parametrize("mark", [" ", ",", ", ", ";", "\t"])
def test_numbers_on_one_long_line(mark):
    assert read(mark.join(map(str, DIGITS * 200))) == DIGITS * 200


@pytest.mark.parametrize(
    "text",
    [
        "It was the best of times,\nit was the worst of times.\n" * 20,
        "".join(f"word{number}\n" for number in range(300)),
        "".join(f"12:{number // 60:02}:{number % 60:02} INFO ok\n" for number in range(300)),
        "if (x) {\n  y = 1;\n}\n" * 30,
        "31415926535897932384626433832795028841971\n" * 9,
        "t,x\n1,2\n2,2\n3,1\n4,1\n",
        "0110\n",
        "y\n" * 99,
    ],
    ids=lambda text: text[:12],
)
def test_other_text_stays_bytes(text):
    assert bytes(read(text)) == text.encode()


def test_bytes_can_still_be_asked_for():
    assert bytes(read("1\n2\n1\n", symbols="bytes")) == b"1\n2\n1\n"


def test_each_line_is_values_only_if_it_holds_several():
    assert read("0 1 1\n1 0\n", each_line=True) == [[0, 1, 1], [1, 0]]
    assert read("011\n10\n", each_line=True) == [list(b"011"), list(b"10")]


def test_values_beside_their_times_are_not_interleaved():
    with pytest.raises(CodecError, match=r"first column rises.*--column"):
        read("".join(f"{30 * at} {digit}\n" for at, digit in enumerate(DIGITS)))


def test_a_signalling_nan_is_a_missing_value():
    data = np.array([0x3F800000, 0x7F800001], "<u4").tobytes()
    with np.errstate(all="raise"):
        assert read(data, dtype="<f4", missing="symbol") == [1, "NaN"]


def test_a_stray_word_among_numbers_is_named():
    with pytest.raises(CodecError, match="line 301: 'oops' is not a number"):
        read("".join(f"{number}\n" for number in [*range(300), "oops", 7]))


def test_real_numbers_ask_for_a_rule():
    with pytest.raises(CodecError, match=r"line 2: '0\.5' is a real number.*--discretize"):
        read("1\n0.5\n2\n")


def test_a_comment_among_labels_is_left_out():
    text = "a b a\n# a note\nb b\n"
    values, account = read_with_account(text, symbols="tokens", each_line=True)
    assert (values, account.skipped) == ([list("aba"), list("bb")], {"comment": 1})
    assert read("a # b\n# b a\n", symbols="tokens") == list("a#b#ba")
    assert read("red\n#ff0000\n" * 9) == ["red", "#ff0000"] * 9


def test_comments_above_labels_leave_no_doubt():
    account = read_with_account("# subject 7\n# night 2\n" + "W\nR\n" * 20)[1]
    assert (account.skipped, account.warnings) == ({"comment": 2}, [])


def test_labels_that_differ_in_case_are_named():
    account = read_with_account("t,x\n" + "1,wake\n2,rem\n" * 9 + "3,Wake\n", column="x")[1]
    assert "'Wake' and 'wake'" in account.warnings[0]


def test_every_verb_reads_values(run):
    np.savetxt("x.txt", DIGITS, "%d", header="two lines\nof comments")
    [found] = json.loads(run("entropy", "x.txt", "--json", "-m", "ctw")[1])
    assert (found["length"], found["alphabet_size"]) == (300, 4)
    Path("y.txt").write_text("".join(f"stage {digit}\n" for digit in DIGITS))
    for name in "x.txt", "y.txt":
        assert run("train", name, "-o", f"{name}.sgm")[0] == 0
        [score] = json.loads(run("score", f"{name}.sgm", name, "--json")[1])
        assert (score["symbols"], score["length"], score["unseen"]) == ("tokens", 300, 0)


@pytest.mark.parametrize("symbols", [None, "tokens"])
def test_a_model_gets_numbers_by_their_value(symbols):
    pieces = data_file("3.0\n-1e1\n3\n", symbols=symbols)._pieces()
    assert "".join(piece.data for piece in pieces).split() == ["3", "-10", "3"]
    with pytest.raises(CodecError, match="line 2 has a missing value"):
        list(data_file("3\nNA\n2\n", symbols=symbols)._pieces())


def test_a_primer_codes_the_text_of_numbers(run):
    Path("x").write_text("1\n2\n1\n" * 9)
    assert run("train", "x", "--symbols", "bytes", "-o", "m.sgm")[0] == 0
    assert json.loads(run("entropy", "x", "--prime", "m.sgm", "--json")[1])[0]["length"] == 54


def test_quoted_cells_of_hundreds_of_lines():
    file = io.StringIO()
    rows = [[number, "a line; of words\n" * 700 + "end", number % 2] for number in range(4)]
    csv.writer(file).writerows([["id", "text", "x"], *rows])
    assert read(file.getvalue(), column="x") == read(file.getvalue(), column=3) == [0, 1, 0, 1]


def test_a_quote_far_down_swallows_no_rows():
    text = "word\ttag\n" + "he\tN\n" * 20_000 + '"\tP\ngo\tV\n"\tP\n'
    with pytest.raises(CodecError, match=r"line 20002 .* --quoting none"):
        read(text, column="tag")


@given(
    st.lists(st.integers(-(10**25), 10**25), min_size=2), st.sampled_from(["{}", "{}.0", "{:E}"])
)
def test_long_integers_stay_exact(numbers, spelling):
    text = "".join(spelling.format(Decimal(number)) + "\n" for number in numbers)
    assert read(f"id\n{text}", column="id") == numbers
    assert data_file(text).values().tolist() == numbers


def test_a_fraction_too_small_for_a_float_is_not_dropped():
    with pytest.raises(CodecError, match=r"line 2: .* is a real number"):
        read("1\n1.00000000000000000001\n")


CELLS = st.sampled_from(
    [
        st.integers(-(2**63), 2**63 - 1),
        st.integers(0, 3),
        st.floats(-1e9, 1e9),
        st.none() | st.floats(0, 1),
        st.sampled_from(["wake", "deep sleep", "a,b", "it;s", '5" nail', "été", "x|y"]),
    ]
)


@given(
    st.lists(CELLS, min_size=1, max_size=3).flatmap(
        lambda kinds: st.lists(st.tuples(*kinds), min_size=3, max_size=12)
    ),
    st.sampled_from([1, 300]),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([None, "split"]),
)
def test_a_table_reads_as_pandas_reads_it(rows, repeats, marks, quoting, encoding, missing):
    frame = pd.DataFrame(rows * repeats, columns=["a", "b", "c"][: len(rows[0])])
    layout = {"sep": marks[0], "decimal": marks[1]}
    text = frame.to_csv(quoting=quoting, **layout)
    expected = pd.read_csv(io.StringIO(text), **layout)
    try:
        table = data_file(text.encode(encoding), missing=missing)._table(list(frame))
    except CodecError as error:  # Such as 1,125 and nothing else.
        assert "decimal" in str(error)  # noqa: PT017
        return
    for name, column in expected[list(frame)].items():
        values, known = table.values(name), column.dropna().tolist()
        assert np.ma.getmaskarray(values).tolist() == column.isna().tolist()
        # pandas may be off in a float's last digits.
        close = pytest.approx(known, rel=1e-12) if column.dtype.kind == "f" else known
        assert values.compressed().tolist() == close


@given(
    st.lists(st.lists(st.integers(-999, 999), min_size=3, max_size=3), min_size=3, max_size=20),
    st.sampled_from(["%d", "%6d", "%.18e", "%.1f"]),
    st.sampled_from([" ", ",", "\t"]),
    st.sampled_from(["", "made by a test"]),
)
def test_a_matrix_reads_as_numpy_reads_it(rows, form, mark, header):
    file = io.BytesIO()
    np.savetxt(file, [[7, 7, 7], *rows], form, mark, header=header)
    expected = np.loadtxt(io.BytesIO(file.getvalue()), delimiter=mark.strip() or None)
    assert read(file.getvalue(), column=2) == expected[:, 1].tolist()
    assert codec.DataFile(
        io.BytesIO(file.getvalue()), codec.ReadOptions(each_line=True, decimal="point")
    ).read().data == codec.Sequences(expected)
