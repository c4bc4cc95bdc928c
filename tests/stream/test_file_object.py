import io
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

import codec
from codec._stream.coding.segments import SegmentDecoder, SegmentEncoder
from tests.stream.support import MIB, MODELS, QUICK, noise, prose

TEXT = prose(5000)


def written_by_file(mode, data):
    target = io.BytesIO()
    with codec.open(target, mode, **({"newline": ""} if "t" in mode else {})) as file:
        file.write(data)
    return target.getvalue()


def test_every_writer_and_reader_agree():
    compressor = codec.Compressor()
    frame = codec.compress(TEXT)
    assert compressor.compress(TEXT) + compressor.flush() == frame
    assert written_by_file("wb", TEXT) == written_by_file("wt", TEXT.decode()) == frame
    assert codec.Decompressor().decompress(frame) == codec.decompress(frame) == TEXT
    assert codec.open(io.BytesIO(frame)).read() == TEXT


def test_an_empty_file_holds_a_frame_and_no_bytes_hold_none(tmp_path):
    codec.open(tmp_path / "empty", "wb").close()
    assert codec.decompress((tmp_path / "empty").read_bytes()) == b""
    with pytest.raises(codec.CodecError, match="empty"):
        codec.open(io.BytesIO()).read()


def test_pickling_an_array_into_an_open_file():
    array, target = np.asfortranarray(np.zeros((200, 100))), io.BytesIO()
    array[3, 4] = 1
    with codec.open(target, "wb", model=QUICK) as file:
        pickle.dump(array, file, protocol=5)
    assert np.array_equal(pickle.load(codec.open(io.BytesIO(target.getvalue()))), array)


@pytest.mark.parametrize("options", [{"encoding": "utf-9"}, {"model": "ctx"}, {"max_size": "1G"}])
def test_a_bad_argument_does_not_empty_the_file(options, tmp_path):
    (tmp_path / "old").write_bytes(b"precious")
    with pytest.raises((LookupError, ValueError, TypeError)):
        codec.open(tmp_path / "old", "wt", **options)
    assert (tmp_path / "old").read_bytes() == b"precious"


@pytest.mark.parametrize("encoding", ["utf-16", "UTF32"])
def test_text_gets_one_byte_order_mark(encoding, tmp_path):
    for mode in ("wt", "at"):
        with codec.open(tmp_path / "text", mode, encoding=encoding) as file:
            file.write("é")
    assert codec.decompress((tmp_path / "text").read_bytes()) == "éé".encode(encoding)


def test_a_flushed_line_comes_through_a_pipe_at_once():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, open(write_end, "wb") as target:
        reader, writer = codec.open(source), codec.open(target, "wb", model=QUICK)
        writer.write(b"hello\n")
        writer.flush()
        assert (reader.readline(), reader.seekable()) == (b"hello\n", False)
        writer.close()


def test_files_that_take_or_give_little_at_a_time():
    stored = io.BytesIO()

    class Trickle:
        def write(self, data):
            return stored.write(data[:7])

        def read(self, size):
            return stored.read(3)

    with codec.open(Trickle(), "wb") as file:
        file.write(TEXT)
    stored.seek(0)
    assert codec.open(Trickle()).read() == TEXT


def test_frames_may_start_inside_a_file():
    source = io.BytesIO(b"preamble" + codec.compress(TEXT, model=QUICK, segment_size=1000))
    source.seek(8)
    with codec.open(source) as file:
        assert (file.seek(-5, os.SEEK_END), file.read()) == (4995, TEXT[-5:])
        assert (file.seek(0), file.read()) == (0, TEXT)


def test_seek_decodes_only_the_segment_that_it_needs(monkeypatch):
    data, decoded, code = prose(100_000), [], SegmentDecoder.code

    def spy(self, block, on_progress):
        decoded.append(block.head.offset)
        return code(self, block, on_progress)

    monkeypatch.setattr(SegmentDecoder, "code", spy)
    with codec.open(io.BytesIO(codec.compress(data, model=QUICK, segment_size=20_000))) as file:
        assert (file.seek(0, os.SEEK_END), file.read()) == (len(data), b"")
        for offset in (65_000, 79_000, 61_000, 20_000):
            file.seek(offset)
            assert file.read(10) == data[offset : offset + 10]
    assert decoded == [60_000, 20_000]


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_ctrl_c_in_a_write_keeps_what_was_written(mode, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(SegmentEncoder, "code", interrupt)
    target, data = io.BytesIO(), b"a" * (MIB + 1)
    with pytest.raises(KeyboardInterrupt), codec.open(target, mode) as file:
        file.write(data if mode == "wb" else data.decode())
    assert codec.decompress(target.getvalue()) == data[:MIB]


@pytest.mark.parametrize("ending", ["", "import atexit; atexit.register(file.close)"])
def test_a_file_that_is_open_at_exit_loses_nothing(ending, tmp_path):
    script = (
        "import codec, sys; file = codec.open(sys.argv[1], 'wt', threads=2, segment_size=999);"
        f"file.write('line\\n' * 2000); file.write('last'); {ending}"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "log"], check=True, timeout=60)
    assert codec.decompress((tmp_path / "log").read_bytes()) == b"line\n" * 2000 + b"last"


def test_after_a_failed_write_the_frame_never_looks_whole():
    class Full(io.BytesIO):
        failures = 1

        def write(self, data):
            if self.tell() and self.failures:
                self.failures -= 1
                raise OSError("no space")
            return super().write(data)

    with codec.open(target := Full(), "wb", model=QUICK, segment_size=1000) as file:
        with pytest.raises(OSError, match="no space"):
            file.write(TEXT)
        with pytest.raises(codec.CodecError, match="earlier OSError"):
            file.write(b"more")
    with pytest.raises(EOFError):
        codec.decompress(target.getvalue())


def test_threads_that_share_a_writer_take_turns():
    records = [bytes([value]) * 5000 for value in range(40)]
    with codec.open(target := io.BytesIO(), "wb", model=QUICK, segment_size=7000) as file:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda record: (file.write(record), file.flush()), records))
        assert file.tell() == 200_000
    data = codec.decompress(target.getvalue())
    assert sorted(data[at : at + 5000] for at in range(0, len(data), 5000)) == records


def test_threads_that_share_a_decompressor_take_turns():
    decompressor, sizes = codec.Decompressor(), []
    decompressor.decompress(codec.compress(bytes(80_000), model=QUICK, segment_size=3000), 0)

    def drain():
        sizes.extend(len(decompressor.decompress(b"", 1000)) for _ in range(20))

    threads = [threading.Thread(target=drain) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (sizes, decompressor.eof) == ([1000] * 80, True)


class FileMachine(RuleBasedStateMachine):
    """A writer and a reader of one file, against plain bytes in memory."""

    writer = reader = None

    @initialize(
        model=st.sampled_from(MODELS),
        segment_size=st.sampled_from([257, 9000, None]),
        threads=st.sampled_from([1, 3]),
    )
    def start(self, model, segment_size, threads):
        self.options = {"model": model, "segment_size": segment_size, "threads": threads}
        self.stored, self.data = io.BytesIO(), b""
        self.writer = codec.open(self.stored, "wb", **self.options)

    def teardown(self):
        """The garbage collector might close the stored file before its writer."""
        if self.writer:
            self.writer.close()

    @rule(make=st.sampled_from([prose, noise]), length=st.integers(0, 1200))
    def write(self, make, length):
        piece = make(length, len(self.data))
        before = self.writer.tell()
        assert self.writer.write(piece) == self.writer.tell() - before == length
        self.data += piece

    @rule(mode=st.sampled_from([codec.CodecFile.FLUSH_BLOCK, codec.CodecFile.FLUSH_FRAME]))
    def flush(self, mode):
        self.writer.flush(mode)
        assert codec.open(io.BytesIO(self.stored.getvalue())).read(len(self.data)) == self.data

    @rule()
    def reopen(self):
        self.writer.close()
        frames = io.BytesIO(self.stored.getvalue())
        self.reader = codec.open(frames, threads=self.options["threads"])
        self.plain = io.BytesIO(self.data)
        self.writer = codec.open(self.stored, "ab", **self.options)

    @precondition(lambda self: self.reader)
    @rule(method=st.sampled_from(["read", "readline"]), size=st.integers(-1, 700))
    def read(self, method, size):
        assert getattr(self.reader, method)(size) == getattr(self.plain, method)(size)
        assert self.reader.tell() == self.plain.tell()

    @precondition(lambda self: self.reader)
    @rule(fraction=st.floats(0, 1), whence=st.sampled_from([0, 1, 2]))
    def seek(self, fraction, whence):
        size = len(self.plain.getvalue())
        offset = int(fraction * size) - (0, self.plain.tell(), size)[whence]
        assert self.reader.seek(offset, whence) == self.plain.seek(offset, whence)
        self.read("read", 20)


TestFileMachine = FileMachine.TestCase
TestFileMachine.settings = settings(max_examples=30, stateful_step_count=25)


def test_no_descriptor_leads_past_the_coding_and_sync_needs_none(tmp_path, monkeypatch):
    import numpy as np

    synced = []
    monkeypatch.setattr("os.fsync", synced.append)
    with codec.open(path := tmp_path / "a.sgc", "wt") as text:
        text.write("12345678")
        text.sync()
        with codec.open(path) as file:
            assert (file.read(8), len(synced)) == (b"12345678", 1)
    with codec.open(path) as file, pytest.raises(io.UnsupportedOperation, match="no descriptor"):
        np.fromfile(file)
