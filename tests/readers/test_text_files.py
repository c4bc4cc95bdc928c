import bz2
import gzip
import io
import lzma
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec import CodecError, DataFile, ReadOptions
from codec._readers.options import Account
from codec._readers.text.decoding import decode_chunks
from codec._readers.text.pieces import text_pieces
from codec._symbols.text import letters27
from tests.readers.reading import read, read_with_account

TEXT = "Déjà vu — “naïve”\nsecond line, 5 €\n"
WRAPPERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_needs_no_flag(encoding, mark, ending):
    data = (mark + TEXT.replace("\n", ending)).encode(encoding)
    values, account = read_with_account(data, symbols="chars")
    assert "".join(values) == TEXT
    assert account.encoding.startswith(encoding.upper()[:6])
    assert not account.warnings


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("Windows-1252", TEXT),
        ("Windows-1252", "Größe"),
        ("Windows-1252", "São Tomé, Zürich, Málaga, Besançon, Århus, Tromsø, Città\n" * 99),
        ("Windows-1252", "Þú ert í góðu lagi, það er víst. Ég á heima á Íslandi.\n"),
        ("Windows-1251", "Мы долго шли по лесу, и только вечером увидели реку и старый дом.\n"),
        ("Windows-1250", "Szliśmy długo przez las, aż zobaczyliśmy rzekę i żółty dom za łąką.\n"),
        ("Windows-1250", "Šli jsme dlouho lesem, až večer jsme uviděli řeku a starý dům.\n"),
        ("Windows-1254", "Akşam ormanın içinden geçtik, dağın eteğinde küçük bir ev gördük.\n"),
        ("Shift_JIS", "私たちは長い間森の中を歩き、夕方になってやっと川と古い家を見つけた。\n"),
        ("GB18030", "我们在森林里走了很久，到了晚上才看见一条河和一座老房子。\n"),
    ],
    ids=lambda value: value[:12],
)
def test_code_pages(encoding, text):
    values, account = read_with_account((3 * text).encode(encoding), symbols="chars")
    assert ("".join(values), account.encoding) == (3 * text, encoding)
    assert "--encoding" in account.warnings[0]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("Windows-1251", "покой движение сон"),
        ("KOI8-R", "Время Напряжение"),
        ("IBM866", "покой движение сон"),
        ("Windows-1253", "Χρόνος Τάση"),
        ("Windows-1255", "תאריך ערך מצב זמן"),
        ("GB18030", "温度 湿度 压力"),
        ("Big5", "日期 數值 狀態"),
        ("EUC-KR", "날짜 값 상태"),
        ("Windows-1252", "éèàüöä"),
        ("Windows-1252", "pääääni hääyö"),
    ],
)
@pytest.mark.parametrize("repeats", [1, 30])
def test_a_few_words_in_a_file_of_ascii(encoding, words, repeats):
    text = f"{words} 12.5 some plain text\n" * repeats + "1 2 3\n" * 200
    values, account = read_with_account(text.encode(encoding), symbols="chars")
    assert ("".join(values), account.encoding) == (text, encoding)


def test_colours_in_a_log_do_not_make_it_binary():
    text = "\x1b[32m✓\x1b[0m passed\n" * 9
    assert "".join(read(text, symbols="chars")) == text


def test_one_nul_does_not_hide_utf8():
    text = "\0" + "plain\n" * 20_000 + "é"
    assert "".join(read(text, symbols="chars")) == text


def test_a_long_run_of_accents_is_normalized_in_short_parts(monkeypatch):
    sizes, normalize = [], unicodedata.normalize

    def measured(form, text):
        sizes.append(len(text))
        return normalize(form, text)

    monkeypatch.setattr(unicodedata, "normalize", measured)
    text = "a" + "\u0301\u0323" * 10_000
    assert len(read(text, symbols="chars")) == len(text) - 1
    assert len(read(f"t,x\n1,{text}\n2,b\n", column="x")) == 2
    assert max(sizes) < 1000


@pytest.mark.parametrize("kind", ["chars", "words", "tokens"])
def test_decomposed_accents_are_the_same_text(kind):
    text = "été 한국어 Việt\nété\n"
    values, account = read_with_account(unicodedata.normalize("NFD", text), symbols=kind)
    assert values == read(text, symbols=kind)
    assert "NFC" in str(account)


def test_an_accent_after_megabytes_of_ascii():
    values, account = read_with_account(b"word " * 500_000 + b"caf\xe9", symbols="words")
    assert (values[-1], account.encoding[:7]) == ("café", "Windows")


def test_a_stray_byte_in_utf8_is_never_passed_over():
    with pytest.raises(CodecError, match="line 3 is not valid UTF-8"):
        read(TEXT.encode() + b"caf\xe9", symbols="chars")
    assert read_with_account(TEXT.encode() + b"caf\xe9 noir\n", symbols="chars")[1].warnings


def test_a_declared_encoding_is_held_to():
    assert read(b"\xe1", symbols="chars", encoding="koi8-r") == ["А"]
    with pytest.raises(CodecError, match="line 2 is not valid UTF-8"):
        read(b"a\n\xe9x", symbols="chars", encoding="utf8")
    with pytest.raises(ValueError, match="unknown encoding"):
        read(b"a", symbols="chars", encoding="rot13")


def test_binary_data_is_not_text():
    with pytest.raises(CodecError, match="--symbols bytes"):
        read(np.random.default_rng(0).bytes(5000), symbols="words")


def test_a_line_end_after_bits_is_a_character_and_is_pointed_out():
    values, account = read_with_account("0110\n", symbols="chars")
    assert values == list("0110\n")
    assert "--each-line" in account.warnings[0]


def test_bytes_are_left_as_they_are():
    assert bytes(read(b"\xef\xbb\xbfa\r\n")) == b"\xef\xbb\xbfa\r\n"


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("bytes", [list(b"A b"), list(b"c!")]),
        ("chars", [list("A b"), list("c!")]),
        ("letters27", [list("a b"), list("c")]),
        ("words", [["A", "b"], ["c!"]]),
        ("tokens", [["A", "b"], ["c!"]]),
    ],
)
def test_each_line(kind, expected):
    assert read("A b\r\n\r\nc!", symbols=kind, each_line=True) == expected


@pytest.mark.parametrize("name", WRAPPERS)
def test_wrappers(name):
    pack = WRAPPERS[name]
    values, account = read_with_account(pack(b"ab") + pack(b"") + pack(b"c") + bytes(4))
    assert (bytes(values), account.wrappers) == (b"abc", [name])
    assert len(read(gzip.compress(pack(bytes(1_200_000)), 1))) == 1_200_000
    for damaged in pack(b"abc")[:-1], pack(b"ab") + b"junk" * 9, pack(b"ab") + pack(b"c")[:9]:
        with pytest.raises(CodecError, match=f"damaged {name}"):
            read(damaged)


@given(st.text("aB é.\r\n\u0301\u0323\u1100\u1161\u11a8", max_size=30), st.integers(1, 5))
def test_pieces_do_not_depend_on_chunks(text, size):
    text = "x" * 4096 + text  # The first chunks are joined, to look for a byte-order mark.
    data = text.encode()
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")

    def pieces(kind):
        chunks = iter([data[:4096], *(data[i : i + size] for i in range(4096, len(data), size))])
        texts = decode_chunks(chunks, "utf-8", Account())
        found = list(text_pieces(texts, kind, False, 1, Account()))
        assert [piece.starts for piece in found] == [True] + [False] * (len(found) - 1)
        return [piece.data for piece in found]

    assert "".join(pieces("chars")) == text
    assert "".join(pieces("letters27")) == letters27(text)
    assert [word for piece in pieces("words") for word in piece.split()] == text.split()


def test_streaming_reads_only_what_it_needs():
    file = io.BytesIO(b"1;2;3\n" * 2_000_000)
    first = next(DataFile(file, ReadOptions(symbols="tokens"))._pieces())
    assert first.data.startswith("1 2 3\n")
    assert file.tell() < 3 << 20


@pytest.mark.parametrize(
    "data",
    [
        b">one\nACGTAC\n>two x\nGGT\n",
        b";note\r\n\r\n>one\r\nacg\r\n\r\nTAc \r\n>empty\r\n>two\r\nGG\r\nT",
        ">één\nACGTAC\n>two\nGGT".encode("utf-16"),
        b"\xef\xbb\xbf>one\nAC-GTAC\n>two\nGGT",
        "\ufeff>one\nACGTAC\n\ufeff>two\nGGT".encode(),
        gzip.compress(b">one\nACGTAC\n>two\nGGT", mtime=0),  # else the test's name holds the time
    ],
)
def test_fasta(data):
    assert read(data) == [list("ACGTAC"), list("GGT")]


def test_a_title_above_fasta_is_no_sequence():
    values, account = read_with_account("My genome\n\n>x\nACGT\n", "x.fa")
    assert values == list("ACGT")
    assert "1 title line" in str(account)
    assert read("ggt\n>x\nACGT\n", "x.fa") == [list("GGT"), list("ACGT")]


def test_joined_files_lose_every_byte_order_mark():
    assert read("\ufeffa b\n" * 2, symbols="words") == ["a", "b", "a", "b"]


@pytest.mark.parametrize(
    "text",
    [
        "[0, 1, 2, 1]",
        "[0 1\n 2 1]\n",
        "[\n 0,\n 1,\n 2,\n 1\n]\n",
        "[[0,1],[2,1]]",
        "[0. 1. 2. 1.]",
    ],
)
def test_a_printed_list_of_numbers(text):
    assert read(text, symbols="tokens") == [0, 1, 2, 1]


def test_brackets_are_syntax_only_around_numbers():
    assert read("[[0, 1],\n [2, 1]]\n", symbols="tokens", each_line=True) == [[0, 1], [2, 1]]
    assert read("[1] a [2] a\n", symbols="tokens") == ["[1]", "a", "[2]", "a"]
    with pytest.raises(CodecError, match="'null' is a missing value"):
        read("[1, null, 2, 3]", symbols="tokens")


def test_rows_of_bits_read_as_tokens_come_with_a_hint():
    account = read_with_account(f"{'01' * 20}\n{'10' * 20}\n", symbols="tokens")[1]
    assert "--symbols chars" in account.warnings[0]


def test_unknown_bases_end_a_sequence_and_are_reported():
    data = ">x\nNACGTNn\nNTTRAN\n"
    values, account = read_with_account(data)
    assert values == [list("ACGT"), list("TT"), list("A")]
    assert "6 unknown bases" in str(account)
    assert account.warnings
    assert read(data, missing="symbol") == list("NACGTNNNTTRAN")
    with pytest.raises(CodecError, match="record 1"):
        read(data, missing="refuse")


def test_n_is_an_amino_acid_in_a_protein():
    assert read(">p\nMKNLEXQF*\n") == [list("MKNLE"), list("QF*")]


def test_quoted_mail_is_not_fasta():
    assert read_with_account("> you wrote\nI did not\n")[1].kind == "bytes"
    with pytest.raises(CodecError, match="line 3: '1'"):
        read(">x\nAC\nG1\n", "x.fa")


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_npy():
    grid = np.asfortranarray([[1, 2, 3], [4, 5, 6]], ">i2")
    assert read(npy(grid[0])) == read(gzip.compress(npy(grid[0] * 1.0))) == [1, 2, 3]
    assert read(npy(grid), each_line=True) == grid.tolist()
    assert read(npy(grid), column="2") == [2, 5]
    assert read(npy(np.array([(1, 7)], [("t", int), ("State", int)])), column="state") == [7]
    assert read(npy([0.1, 0.7, np.nan, 0.3]), discretize="median", missing="split") == [[0, 1], [0]]
    assert bytes(read(npy(grid), symbols="bytes")) == npy(grid)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy(np.zeros((2, 2))), "--each-line"),
        (npy([0.5]), "--discretize"),
        (npy([1, np.nan]), "position 1 is missing"),
        (npy(np.array([{}], object)), "pickled"),
        (npy([1, 2])[:-1], "damaged"),
        (npy([1, 2])[:20], "damaged"),
        (npy([1]) + npy([2]), "more data"),
    ],
    ids=range(7),
)
def test_npy_refusals(data, message):
    with pytest.raises(CodecError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("data", "name", "flag"),
    [
        ("t x\n1 2\n2 1\n3 1\n", "", "--column"),
        ("a,b\n", "x.csv", "--column"),
        ("0110\n", "", "--each-line"),
    ],
)
def test_bytes_by_default_come_with_a_hint(data, name, flag):
    assert flag in read_with_account(data, name)[1].warnings[0]
    assert not read_with_account(data, name, symbols="bytes")[1].warnings
