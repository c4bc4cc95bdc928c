"""Each scenario runs against the standard library's zstd module too, and must see the same."""

import copy
import io
import pickle
import sys
from array import array
from types import SimpleNamespace

import pytest

import codec
from tests.stream.support import prose

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

STANDARD = SimpleNamespace(
    compress=zstd.compress,
    decompress=zstd.decompress,
    open=zstd.open,
    Compressor=zstd.ZstdCompressor,
    Decompressor=zstd.ZstdDecompressor,
    CodecFile=zstd.ZstdFile,
)
TEXT = prose(3000)
SHARED_ERRORS = (EOFError, io.UnsupportedOperation, FileExistsError, ValueError, TypeError)
SCENARIOS = []


def scenario(function):
    SCENARIOS.append(function)
    return function


def outcome(call, *args, **options):
    """The result, or the kind of error in terms that both modules share."""
    try:
        return call(*args, **options)
    except SHARED_ERRORS as error:
        return next(kind for kind in SHARED_ERRORS if isinstance(error, kind))
    except (codec.CodecError, zstd.ZstdError):
        return "data error"


def state(decompressor):
    return decompressor.eof, decompressor.needs_input, decompressor.unused_data


@scenario
def flush_modes(module, path):
    compressor, decompressor = module.Compressor(), module.Decompressor()
    yield compressor.CONTINUE, compressor.FLUSH_BLOCK, compressor.FLUSH_FRAME, compressor.last_mode
    packed = compressor.compress(b"one")
    yield compressor.last_mode
    yield decompressor.decompress(packed + compressor.flush(compressor.FLUSH_BLOCK))
    yield compressor.last_mode, state(decompressor), compressor.flush(compressor.FLUSH_BLOCK)
    yield decompressor.decompress(compressor.compress(b"two", mode=compressor.FLUSH_FRAME))
    yield compressor.last_mode, state(decompressor)
    yield module.decompress(compressor.flush())
    yield module.decompress(compressor.compress(b"again") + compressor.flush())
    yield outcome(compressor.flush, compressor.CONTINUE), outcome(compressor.compress, b"", 3)
    yield outcome(compressor.compress, "text"), outcome(pickle.dumps, compressor)
    yield outcome(copy.copy, decompressor)


@scenario
def pledged_size(module, path):
    compressor = module.Compressor()
    compressor.set_pledged_input_size(3)
    packed = compressor.compress(b"abc")
    yield outcome(compressor.set_pledged_input_size, 4)
    yield module.decompress(packed + compressor.flush())
    yield outcome(compressor.set_pledged_input_size, -1)
    compressor.set_pledged_input_size(3)
    compressor.compress(b"ab")
    yield outcome(compressor.flush)


@scenario
def max_length(module, path):
    frame = module.compress(b"a" * 10_000)
    for limit in (0, 1, 9_999, 10_000, 10_001):
        decompressor = module.Decompressor()
        yield state(decompressor)
        yield decompressor.decompress(frame + b"zz", max_length=limit), state(decompressor)
        yield outcome(decompressor.decompress, b""), state(decompressor)


@scenario
def one_byte_at_a_time(module, path):
    frame, decompressor = module.compress(TEXT), module.Decompressor()
    early = [(decompressor.decompress(bytes([byte])), state(decompressor)) for byte in frame[:-1]]
    yield {flags for _, flags in early}
    yield b"".join(data for data, _ in early) + decompressor.decompress(frame[-1:])
    yield state(decompressor), outcome(decompressor.decompress, b"more")


@scenario
def joined_frames(module, path):
    first, second = module.compress(b"one"), module.compress(b"two")
    decompressor = module.Decompressor()
    yield module.decompress(first + module.compress(b"") + second)
    yield decompressor.decompress(first + second), decompressor.unused_data == second


@scenario
def writing(module, path):
    with module.open(path, "xb") as file:
        yield file.mode, file.name == str(path), file.readable(), file.writable(), file.seekable()
        yield file.write(array("H", [1, 2])), file.tell(), file.writelines([b"a\n", b"b"])
        yield outcome(file.read), outcome(file.seek, 0), outcome(file.flush, 0)
        yield outcome(file.write, "text"), file.flush(file.FLUSH_FRAME), file.write(b"c")
    yield file.closed, file.close(), outcome(file.write, b"d"), outcome(file.tell)
    yield outcome(file.flush), outcome(file.fileno), outcome(file.readable)
    yield outcome(module.open, path, "x")
    with module.CodecFile(bytes(path), "a", level=1) as file:
        yield file.write(b"appended"), file.tell()
    yield module.decompress(path.read_bytes())


@scenario
def reading(module, path):
    source = io.BytesIO(module.compress(TEXT) * 2)
    with module.open(source) as file:
        yield file.mode, file.readable(), file.writable(), file.seekable(), file.flush()
        yield file.read(0), file.read(5), file.peek()[:1], file.readline(), file.readline(3)
        yield next(file), file.readlines(40), file.read1(4), file.tell()
        numbers = array("H", [0, 0, 0])
        yield file.readinto(numbers), file.readinto1(bytearray(2)), numbers
        for target in [(2990,), (-20, 1), (-7, 2), (10**6,), (0,), (5, 2), (-(10**6), 2)]:
            yield file.seek(*target), file.read(15), file.tell()
        yield outcome(file.seek, 0, 7), outcome(file.seek, None), outcome(file.write, b"a")
        yield outcome(file.fileno), file.read(None), file.read(), file.peek()
    yield source.closed, outcome(file.read), outcome(file.seek, 0)


@scenario
def text_modes(module, path):
    with module.open(path, "wt", encoding="utf-16-le", newline="\r\n") as file:
        yield isinstance(file, io.TextIOWrapper), file.write("naïve\nsecond\n")
    yield module.decompress(path.read_bytes())
    with module.open(path, "rt", encoding="utf-16-le") as file:
        yield file.readline()
        mark = file.tell()
        yield file.read(), file.seek(mark) == mark, list(file)
    with module.open(path, "rt", encoding="ascii", errors="replace", newline="") as file:
        yield file.read()


@scenario
def bad_arguments(module, path):
    path.write_bytes(module.compress(b"kept"))
    for mode in ("", "rw", "r+", "rbt", "z"):
        yield outcome(module.open, path, mode)
    for option in ("encoding", "errors", "newline"):
        yield outcome(module.open, path, "wb", **{option: "utf-8"})
    yield outcome(module.open, path, "rb", level=3), outcome(module.open, path, "wb", level="3")
    yield outcome(module.open, 1.5), outcome(module.CodecFile, path, "rt")
    yield module.decompress(path.read_bytes())


@scenario
def a_file_that_is_still_growing(module, path):
    with module.open(path, "wb") as writer, module.open(path) as reader:
        for line in (b"first\n", b"second\n"):
            writer.write(line)
            writer.flush()
            yield reader.readline(), outcome(reader.readline)
        writer.close()
        yield reader.read()


@pytest.mark.parametrize("steps", SCENARIOS)
def test_same_as_the_standard_library(steps, tmp_path):
    assert list(steps(codec, tmp_path / "ours")) == list(steps(STANDARD, tmp_path / "theirs"))
