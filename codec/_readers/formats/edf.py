"""EDF and BDF recordings, such as EEG, and the sleep stages among the annotations of EDF+."""

import re
from functools import partial
from typing import Any

import numpy as np

from codec._readers.columns import Lengths
from codec._readers.selection import Selection, Values
from codec._readers.variables import Request, Variable, VariableReader
from codec._readers.wrappers import check_unpacked_size
from codec._util.errors import InputError
from codec._util.extras import needs_extra

# The version; patient, recording, date and time, which may be blank; the size of the header; a
# reserved field; and the number of records, their duration and the number of signals.
_HEADER = re.compile(rb"(0 {7}|\xffBIOSEMI).{176}[ \d]{8}.{44}[-+ \d.,eE]{16}[ \d]{4}", re.S)
_STAGE = re.compile(
    r"(?i)(sleep.?)?stage\b.*|sleep.?stage.*|movement time|W|wake|[NS][1-4]|R|N?REM"
)
_USUAL_EPOCH = 30_000  # Milliseconds.


class EdfReader(VariableReader):
    name = "edf"
    what = "an EDF file"
    noun = "channel"
    ordered = True

    def recognises(self, head: bytes, name: str) -> bool:
        found = _HEADER.match(head)  # The header has 256 bytes, and as many for each signal.
        size, signals = head[184:192].strip(), head[252:256].strip()
        sizes = found and size.isdigit() and signals.isdigit()
        return bool(sizes) and int(size) == 256 * (int(signals) + 1)

    def variables(self, request: Request) -> list[Variable]:
        with needs_extra("edf", "reading EDF"):
            import edfio

        head = request.content.head
        read = edfio.read_bdf if head[0] == 0xFF else edfio.read_edf
        recording = read(request.content.path(), header_encoding="latin-1")
        paused = head[195:197] == b"+D"
        found = [
            Variable(
                signal.label,
                (signal.samples_per_data_record * recording.num_data_records,),
                partial(_samples, recording if paused else None, signal),
            )
            for signal in recording.signals
        ]
        known = {name for at, each in enumerate(found, 1) for name in (each.name, str(at))}
        if {*request.names} <= known or (request.names == [""] and len(found) == 1):
            return found  # Annotations are slow to parse, and often faulty.
        if annotations := recording.annotations:
            texts = np.array([each.text for each in annotations], object)
            stages = [each for each in annotations if _STAGE.fullmatch(each.text.strip())]
            if stages:
                load = partial(_epochs, stages)
                found.append(Variable("stages", (len(stages),), load, incidental=bool(found)))
            found.append(Variable("annotations", texts.shape, lambda s: s.of(texts), 1, True))
        return found


def _samples(paused: Any, signal: Any, selection: Selection) -> Values:
    unit = f" in {signal.physical_dimension}" if signal.physical_dimension else ""
    selection.notes.facts.append(f"at {signal.sampling_frequency:g} Hz{unit}")
    lengths = None if paused is None else _stretches(paused, signal.samples_per_data_record)
    return Values(selection.of(signal.digital).array, lengths, signal.data)


def _stretches(recording: Any, samples: int) -> Lengths:
    """The lengths between the pauses of EDF+D, in which each record starts with its time."""
    if recording.is_continuous:
        return None
    # edfio has no public way to these times.
    records = recording._timekeeping_signal.digital.reshape(recording.num_data_records, -1)
    starts = [float(record.tobytes().partition(b"\x14")[0]) for record in records]
    duration = recording.data_record_duration
    pauses = np.abs(np.diff(starts) - duration) > duration / samples / 2
    return np.diff(np.flatnonzero([True, *pauses, True])) * samples


def _epochs(stages: list[Any], selection: Selection) -> Values:
    """A stage for each epoch, where the file has one annotation for a whole run of them."""
    starts = np.array([round(1000 * (each.onset - stages[0].onset)) for each in stages])
    durations = np.array([round(1000 * (each.duration or 0)) for each in stages])
    # A recording may end within its last epoch, so that duration does not count.
    epoch = int(np.gcd.reduce([*starts, *durations[:-1]]))
    epoch = epoch if epoch % _USUAL_EPOCH else _USUAL_EPOCH
    ends = np.where(durations, starts + durations, [*starts[1:], starts[-1] + epoch])
    if epoch < 1000 or (ends[:-1] > starts[1:]).any():
        raise InputError("its sleep stages overlap, or do not lie on a grid of epochs")
    scored = [at for at, each in enumerate(stages) if not each.text.strip().endswith("?")]
    starts, ends = starts // epoch, -(-ends // epoch)
    first, last = (starts[scored[0]], ends[scored[-1]]) if scored else (0, 0)
    check_unpacked_size(8 * int(last - first), selection.options)
    epochs = np.ma.MaskedArray(np.full(last - first, "", object), True)
    for at in scored:
        epochs[starts[at] - first : ends[at] - first] = stages[at].text.strip()
    selection.notes.facts.append(f"in epochs of {epoch / 1000:g} s")
    selection.notes.note_skipped(int(ends[-1]) - len(epochs), "unscored epoch")
    return selection.of(epochs)
