"""Sound files that libsndfile reads. The samples are the integers or reals that were stored."""

import os
import re
from functools import partial
from typing import Any

import numpy as np

from codec._readers.content import FileContent
from codec._readers.contract import has_suffix
from codec._readers.selection import Selection, Values
from codec._readers.variables import Request, Variable, VariableReader
from codec._readers.wrappers import check_unpacked_size
from codec._util.errors import InputError
from codec._util.extras import needs_extra

_MARK = re.compile(
    rb"(RIF[FX]|RF64)....WAVE|FORM....AIF[FC]|fLaC[\x00\x80]|riff\x2e\x91\xcf\x11|caff\x00\x01"
    rb"|\.snd\x00|dns\..{3}\x00|NIST_1A\n",
    re.S,
)
_STATED_SIZE = re.compile(r"(?i)(?:data|SSND|riff|size) +: (\d+) \(should be (\d+)")
_BLOCK_SAMPLES = 1 << 17


class AudioReader(VariableReader):
    name = "audio"
    what = "a sound file"
    noun = "channel"
    ordered = True

    def recognises(self, head: bytes, name: str) -> bool:
        return bool(_MARK.match(head)) or (head.startswith(b"ID3") and has_suffix(name, "flac"))

    def variables(self, request: Request) -> list[Variable]:
        with _open(request.content) as sound:
            # A FLAC file that was written to a pipe does not know its length.
            frames = sound.frames if sound.frames < 1 << 62 else 0
            return [
                Variable(str(at + 1), (frames,), partial(_load, request, at, frames), 2)
                for at in range(sound.channels)
            ]


def _open(content: FileContent) -> Any:
    with needs_extra("audio", "reading a sound file"):
        import soundfile

    class Stream(soundfile.SoundFile):
        def seekable(self) -> bool:
            return False  # Or soundfile seeks after each read, which some codings cannot.

    try:
        return Stream(os.dup(content.descriptor()))
    except soundfile.LibsndfileError as error:
        raise InputError(f"it is a sound file, but cannot be read: {error.error_string}") from None


def _load(request: Request, channel: int, frames: int, selection: Selection) -> Values:
    with _open(request.content) as sound:
        # Companded and adaptive codings decode to 16 bits.
        stored = re.fullmatch(r"(?:D?PCM|ALAC|DWVW)_[SU]?(\d+)", sound.subtype)
        bits = int(stored[1]) if stored else 16
        real = {"FLOAT": "float32", "DOUBLE": "float64", "MPEG_LAYER_III": "float32"}
        dtype = np.dtype(real.get(sound.subtype, "int16" if bits <= 16 else "int32"))
        samples, count = np.empty(frames, dtype), 0
        buffer = np.empty((max(_BLOCK_SAMPLES // sound.channels, 1), sound.channels), dtype)
        while len(block := sound.read(out=buffer)):
            if (count := count + len(block)) > len(samples):  # Its length was unknown.
                check_unpacked_size(count * dtype.itemsize, request.options)
                samples = np.resize(samples, 2 * count)
            samples[count - len(block) : count] = block[:, channel]
        samples = samples[:count]
        if stored and (unused := 8 * dtype.itemsize - bits):
            samples >>= unused  # The library aligns every sample to the top.
        if bits == 8:
            samples = (
                (samples + 128).astype("u1") if "U8" in sound.subtype else samples.astype("i1")
            )
        selection.notes.facts.append(f"{sound.format} at {sound.samplerate:,} Hz")
        sizes = _STATED_SIZE.findall(sound.extra_info)
    if sphere := re.match(rb"(?s)NIST_1A.{0,999}?sample_count -i (\d+)", request.content.head):
        frames = int(sphere[1])  # The library passes over it.
    if len(samples) < frames or any(int(stated) > int(true) for stated, true in sizes):
        selection.notes.warnings.append(
            f"The file is not as long as its header says; {len(samples):,} samples were read."
        )
    return selection.of(samples)
