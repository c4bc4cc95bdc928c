"""Chunks of bytes to chunks of text, whatever the encoding, byte-order mark and line ending."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from codec._readers.options import Account
from codec._readers.wrappers import CHUNK, Chunks, chunks_as_file, peek
from codec._symbols.text import composed
from codec._util.errors import InputError
from codec._util.options import option

# Those in which people save data. With the rest, chardet takes more short texts for a rare one.
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *(f"cp{page}" for page in (850, 866, 874, 932, 949, *range(1250, 1258))),
    *("iso8859-2", "koi8-r", "mac-roman", "euc_jis_2004", "gb18030", "big5hkscs"),
)
_NAMES = {"cp932": "Shift_JIS", "cp949": "EUC-KR", "big5": "Big5", "cp866": "IBM866"}
_CONTROLS = bytes([*range(7), *range(14, 26)])
_TERMINAL_CODES = bytes([7, 8, *range(26, 32)])
_SAMPLE = 1 << 16


def decode_chunks(chunks: Chunks, encoding: str | None, account: Account) -> Iterator[str]:
    """Lines end in \\n, and accents are composed. `account.encoding` is final only at the end."""
    texts = _with_plain_newlines(_decoded(chunks, encoding, account))
    return composed(texts, on_change=lambda: account.facts.append("normalized to NFC"))


def guess_encoding(data: bytes) -> str | None:
    """None if it is not text."""
    import chardet

    if not _has_many_controls(data):
        # Rows of numbers would drown a heading's few letters, and a log's colours look binary.
        lines = (line for line in data.splitlines(keepends=True) if not line.isascii())
        data = b"".join(lines).translate(None, _CONTROLS + _TERMINAL_CODES)
    found = chardet.detect(
        data, max_bytes=_SAMPLE, include_encodings=_ENCODINGS, prefer_superset=True
    )
    return found["encoding"]


def _has_many_controls(data: bytes) -> bool:
    """As UTF-16, UTF-32 and binary data have."""
    head = data[:_SAMPLE]
    return len(head.translate(None, _CONTROLS)) < 0.99 * len(head)


def _decoded(chunks: Chunks, encoding: str | None, account: Account) -> Iterator[str]:
    line = 1
    if encoding is None:
        account.encoding = "UTF-8"
        for chunk in chunks:  # The candidates agree on ASCII, so the guess can wait.
            if not chunk.isascii() or (line == 1 and _has_many_controls(chunk)):
                break
            line += chunk.count(b"\n")
            yield chunk.decode("ascii")
        else:
            return
        sample, chunks = peek(chain([chunk], chunks), 2 * CHUNK)
        if (encoding := guess_encoding(sample)) is None:
            raise InputError(
                f"it is not text; use {option('symbols', 'bytes')}, give {option('dtype')} for raw "
                f"numbers, or name its {option('encoding')}"
            )
        if not (name := _display_name(encoding)).startswith("UTF"):
            account.warnings.append(
                f"The file is not Unicode, and {name} is a guess. "
                f"If it is wrong, name the {option('encoding')}."
            )
    account.encoding = _display_name(encoding)
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chain(filter(None, chunks), [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            line += chunk[: getattr(error, "start", 0)].count(b"\n")
            raise InputError(
                f"line {line} is not valid {account.encoding}; name the right {option('encoding')}"
            ) from None
        line += text.count("\n")
        yield text


def _with_plain_newlines(texts: Iterable[str]) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    for text in texts:
        yield newlines.decode(text.replace("\ufeff", ""))  # Joined files have a mark at each seam.
    yield newlines.decode("", final=True)


def _display_name(encoding: str) -> str:
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if re.fullmatch(r"cp(125\d|874)", name):
        return f"Windows-{name[2:]}"
    return _NAMES.get(name) or re.sub("-(?=[LB]E$)", "", name.upper().replace("_", "-"))


def head_text(head: bytes) -> str:
    """The start of a file as text, well enough to tell its format by the ASCII in it."""
    bare = head.replace(b"\0", b"").replace(codecs.BOM_UTF8, b"")
    return bare.lstrip(codecs.BOM_UTF16).decode("latin-1")


def cut_after(texts: Iterable[str], marks: str) -> Iterator[str]:
    """The same text in chunks that end with one of `marks`, all but the last."""
    held: list[str] = []
    for text in texts:
        if end := max(map(text.rfind, marks)) + 1:
            yield "".join([*held, text[:end]])
            held = []
        held.append(text[end:])
    if any(held):
        yield "".join(held)


def without_fences(texts: Iterable[str]) -> Iterator[str]:
    """Chunks of whole lines, with the fences of data copied from Markdown left blank."""
    for text in cut_after(texts, "\n"):
        yield re.sub(r"(?m)^```\w*$", "", text) if "`" in text else text


def without_preamble(blocks: Iterator[str], account: Account) -> tuple[int, Iterator[str]]:
    """Drops a long run of comments at the top, which would fill a sample, and counts its lines.

    The last few stay, since numpy writes a header as a comment.
    """
    first = next(blocks, "")
    data = re.search(r"(?m)^(?!#+(?: |$)|[ \t]*$)", first)
    top = first[: data.start()].split("\n")[:-20] if data else []
    account.note_skipped(sum(line.startswith("#") for line in top), "comment")
    return len(top), chain([first[len(top) + sum(map(len, top)) :]], blocks)


def skip_lines(texts: Iterable[str], count: int, account: Account) -> Iterator[str]:
    """The text without its first `count` lines."""
    for text in texts:
        if count:
            *dropped, text = text.split("\n", min(count, len(text)))
            count -= len(dropped)
            account.note_skipped(len(dropped), "line")
        if not count:
            yield text


def text_file(texts: Iterable[str]) -> io.TextIOWrapper:
    """For libraries that want a file."""
    return io.TextIOWrapper(chunks_as_file(map(str.encode, texts)), "utf-8")


def split_lines(texts: Iterable[str]) -> Iterator[str]:
    """Every line, without its end."""
    for text in cut_after(texts, "\n"):
        yield from text.removesuffix("\n").split("\n")
