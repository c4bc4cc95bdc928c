"""A table's layout is guessed from its body, and a guess that could be wrong is never silent."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codec import CodecError
from tests.readers.reading import read, read_with_account

BARE_QUOTES = 'word\ttag\nhe\tN\n"\tP\ngo\tV\nnow\tR\n"\tP\nsaid\tV\n'
GRID = np.random.default_rng(0).integers(0, 4, (30, 3))


@pytest.mark.parametrize(
    ("text", "column", "values", "flag"),
    [
        ("18 +\n77 N\n370 N\n662 A\n946 N\n", 1, [18, 77, 370, 662, 946], None),
        ("1 5 a\n2  6 b\n3\t7\ta\n4\t8\tb\n5\t9\ta\n", 2, [5, 6, 7, 8, 9], None),
        ("1 5\t0\n2 6\t0\n3 7\t1\n", 2, [5, 6, 7], None),
        (BARE_QUOTES, "tag", list("NPVRPV"), "--quoting"),
        ('w\tt\n"he\tN\ngo\tV\n', "t", list("NV"), "--quoting"),
        ('w,t\n"he,N\ngo",V\nit,N\n', "t", list("VN"), "--quoting"),
        (
            "Weekly hill readings\n\nSite Day Flag Gas level\nH 1 0 3\nH 2 0 4\nH 3 0 3\nH 4 0 4\n",
            4,
            [3, 4, 3, 4],
            "--skip-rows",
        ),
        ('"x" "y"\n"r1" 0 1\n"r2" 1 2\n"r3" 0 3\n', 2, [0, 1, 0], "--column a name"),
        ("id,kind,rr\n,,s\n1,N,8\n2,N,9\n", "rr", [8, 9], None),
        ("t,x\n1," + "a" * 140_000 + "\n2,b\n", "x", ["a" * 140_000, "b"], None),
        ("id,kind,rr\n,,-\n1,N,8\n2,N,9\n", "kind", ["N", "N"], None),
        ("#\tP\ngo\tV\n#\tP\ngo\tV\n", 2, list("PVPV"), "--separator"),
        ("1,2,3\n5,0,9\n0,7,2\n", "position:1", [1, 5, 0], "--header"),
        ("rate;250\na;1;x\nb;2;y\nc;3;x\n", 2, [250, 1, 2, 3], "--skip-rows"),
        ("rate;250\nid;n;tag\na;1;x\nb;2;y\nc;3;x\n", 2, [1, 2, 3], "--skip-rows"),
        ("tag\nN\nV\nN\nV\nN\n", 1, list("NVNVN"), "--no-header"),
        ("ann\nbob\ncy\n", 1, ["ann", "bob", "cy"], "--header"),
        ("place,2019\nx,1\ny,3\nz,2\n", 2, [2019, 1, 3, 2], "--header"),
        ("id,1,2\n7,5,6\n8,5,6\n", 2, [5, 5], "--column name:2"),
        ("id,1,2\n7,5,6\n8,5,6\n", "name:2", [6, 6], None),
        ("x\n1,0\n2,0\n3,0\n", 1, [1, 2, 3], "--decimal comma"),
        ("New York\t3\nSan Jose\t4\nNew York\t3\n", 2, [3, 4, 3], "--separator"),
        ("who|n\nLee, A|3\nRoy, B|4\nLee, A|3\n", 2, [3, 4, 3], None),
        ("Lee, A|3\nRoy, B|4\nLee, A|3\n", 2, [3, 4, 3], "--separator"),
        ("0,5;3\n1,5;4\n0,5;3\n", 2, [3, 4, 3], None),
        ("n,tags\n3,a|b\n4,c|d\n3,a|d\n", 1, [3, 4, 3], None),
        ("rate,250\nchannels,2\n\nt,a,b\n1,5,6\n2,7,8\n3,5,6\n", 2, [5, 7, 5], None),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_layouts(text, column, values, flag):
    found, account = read_with_account(text, column=column)
    assert found == values
    assert flag in " ".join(account.warnings) if flag else not account.warnings


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        (BARE_QUOTES, {"column": "tag", "quoting": "none"}, list("NPVRPV")),
        (BARE_QUOTES, {"column": "tag", "quoting": "csv"}, list("NPV")),
        ("tag\nN\nV\nN\nV\n", {"column": 1, "header": False}, ["tag", *"NVNV"]),
        ("5,6\n1,2\n3,4\n", {"column": 1, "header": True}, [1, 3]),
        ("9 9\n8,8\nt,x\n1,2\n3,4\n", {"column": 2, "skip_rows": 2}, [2, 4]),
        ("t,x\ns,V\n1,2\n3,4\n", {"column": 2, "skip_rows": 2, "header": False}, [2, 4]),
        ("t,x\n0,0\n1,2\n3,4\n", {"column": "x", "skip_rows": 2}, [2, 4]),
        ("9\n1 2\n3\n", {"symbols": "tokens", "header": True}, [1, 2, 3]),
        ("9\n8\n1 2\n", {"symbols": "tokens", "skip_rows": 2}, [1, 2]),
        ("x\n" + "a\nb\n" * 12, {"symbols": "tokens", "header": False}, ["x", *"ab" * 12]),
        ('"a b"\n', {"symbols": "tokens", "quoting": "none"}, ['"a', 'b"']),
        ('"a b"\n"\n', {"symbols": "tokens"}, ["a b", '"']),
        ('x"a" "b"\n', {"symbols": "tokens", "quoting": "csv"}, ['x"a"', "b"]),
        ("a b\nc d\n", {"symbols": "words", "skip_rows": 1}, ["c", "d"]),
    ],
)
def test_a_flag_settles_each_guess(text, options, values):
    found, account = read_with_account(text, **options)
    assert (found, account.warnings) == (values, [])


def test_whatever_is_dropped_is_counted():
    text = "A title\n# a note\nt,x\ns,mV\n1,3\n\n# paused\n2,1\nt,x\n3,3\nTotal,7\n"
    assert read_with_account(text, column="x")[1].skipped == {
        "title row": 1,
        "units row": 1,
        "comment": 2,
        "empty row": 1,
        "repeated header": 1,
        "row of totals": 1,
    }


def test_comments_among_tokens_are_counted():
    account = read_with_account("count\n1\n# paused\n2\n", symbols="tokens")[1]
    assert account.skipped == {"title line": 1, "comment": 1}


def test_the_numbers_that_pandas_gives_to_columns():
    text = pd.DataFrame(GRID).to_csv(index=False)
    assert read(text, column=0) == read(text, column="position:1") == GRID[:, 0].tolist()
    values, account = read_with_account(text, column=1)
    assert values == GRID[:, 1].tolist()
    assert "both a name and a position" in account.warnings[-1]
    assert read(text, symbols="tokens", each_line=True) == GRID.tolist()


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("columns", [None, ["a", "b", "c"]])
def test_the_index_of_pandas_is_no_data(separator, columns):
    text = pd.DataFrame(GRID, columns=columns).to_csv(sep=separator)
    values, account = read_with_account(text, symbols="tokens", each_line=True)
    assert (values, account.skipped["index column"]) == (GRID.tolist(), 1)
    text = pd.DataFrame(GRID).to_csv(sep=separator, header=False)
    assert "index" in read_with_account(text, symbols="tokens", each_line=True)[1].warnings[0]


def test_the_index_of_pandas_beside_real_numbers():
    text = pd.DataFrame(GRID + 0.5).to_csv()
    assert read(text, discretize="threshold:2", each_line=True) == (GRID > 1).tolist()


def test_bin_edges_above_counts_may_be_a_header():
    account = read_with_account("1.5;2.5\n0;3\n4;1\n2;2\n", column=1, discretize="median")[1]
    assert any("--header" in warning for warning in account.warnings)


@pytest.mark.parametrize("top", ["# a note, of many\n" * 3000, "key: value\n" * 90], ids=len)
def test_a_long_preamble(top):
    text = top + "t,x\n" + "1,5\n2,6\n" * 200
    assert read(text, column="x") == read(text, column=2) == [5, 6] * 200
    with pytest.raises(CodecError, match=f"line {len(text.splitlines()) + 1}: 'NA'"):
        read(text + "3,NA\n", column="x")


def test_a_long_preamble_above_values():
    values, account = read_with_account("# a note\n" * 3000 + "1\n2\n" * 200)
    assert (values, account.skipped) == ([1, 2] * 200, {"comment": 3000})


def test_blanks_may_give_way_to_tabs():
    text = "1 5 0\n" * 400 + "2\t6\t1\n" * 5000
    assert read(text, column=2) == [5] * 400 + [6] * 5000


CELLS = st.sampled_from(
    [
        st.integers(0, 1),
        st.integers(-50, 5000),
        st.sampled_from(["N", "A", "V", "+"]),
        st.sampled_from(["wake", "deep sleep", "rem"]),
        st.sampled_from(["he", '"', "said", "a,b", "it;s", '5"', "#tag"]),
        st.text("abcdefgh", min_size=3, max_size=6),
    ]
)
TITLES = ["Readings", "Run 4, second try", "# saved today", "", "Site 7 day 2", "rate;250"]


@st.composite
def saved_tables(draw):
    """The text of a table, a column as a user would ask for it, and that column's values."""
    kinds = draw(st.lists(CELLS, min_size=1, max_size=4))
    rows = draw(st.lists(st.tuples(*kinds), min_size=6, max_size=14))
    names = ["time", "state", "level", "note"][: len(kinds)]
    separator, headed = draw(st.sampled_from(",;\t| ")), draw(st.booleans())
    place = draw(st.integers(0, len(kinds) - 1))
    lines = [names] * headed + rows
    cells = [str(cell) for line in lines for cell in line]
    file = io.StringIO()
    if separator == "\t" and draw(st.booleans()):
        file.writelines("\t".join(map(str, line)) + "\n" for line in lines)
    elif separator == " " and not any(" " in cell or '"' in cell for cell in cells):
        blanks = st.sampled_from([" ", "   ", "\t"])
        file.writelines(draw(blanks).join(map(str, line)) + "\n" for line in lines)
    else:
        quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]))
        quoting = csv.QUOTE_ALL if len(kinds) == 1 else quoting  # Or no separator would show.
        csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(lines)
    titles = draw(st.lists(st.sampled_from(TITLES), max_size=2, unique=True))
    text = "".join(f"{title}\n" for title in titles) + file.getvalue()
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\n\n"])))
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    column = names[place] if headed and draw(st.booleans()) else place + 1
    return data, column, [row[place] for row in rows]


@settings(max_examples=300)
@given(saved_tables())
def test_a_table_reads_back_as_its_data_or_with_a_message(table):
    data, column, expected = table
    try:
        values, account = read_with_account(data, column=column)
    except CodecError:
        return
    assert values == expected or account.warnings


@given(
    st.lists(st.tuples(st.integers(0, 999), st.sampled_from("NAV+")), min_size=4, max_size=9),
    st.sampled_from(",;\t "),
    st.sampled_from(["", "time{}state\n", "Readings\n\ntime{}state\n"]),
)
def test_plain_tables_read_back_whatever_row_comes_first(rows, separator, top):
    text = top.format(separator) + "".join(f"{n}{separator}{label}\n" for n, label in rows)
    assert read(text, column=2) == [label for _, label in rows]
