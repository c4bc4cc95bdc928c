"""Recordings as laboratories store them: channels, trials, units, stages and merged cells."""

import edfio
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
from matio.utils.matclass import MatlabCanonicalEmpty, MatlabOpaque

from codec import CodecError, studies
from tests.fixtures.data_files import WRITERS, hdf5, matlab, written
from tests.readers.reading import data_file, read, read_with_account

EPOCHS = np.arange(5 * 3 * 40).reshape(5, 3, 40)  # Trials by channels by time.
versions = pytest.mark.parametrize("version", ["v7", "v7.3"])


def npz(array):
    return WRITERS["npz"]({"x": array})


def cells(members, shape=(1, -1)):
    array = np.empty(len(members), object)
    for at, member in enumerate(members):
        array[at] = member if isinstance(member, np.ndarray) else np.array([member], float, ndmin=2)
    return array.reshape(shape)


def test_time_is_the_long_axis_of_a_matrix():
    channels = EPOCHS[0]
    for each_line in False, True:
        assert read(npz(channels), column=2, each_line=each_line) == channels[1].tolist()
        assert read(npz(channels.T), column=2, each_line=each_line) == channels[1].tolist()
    with pytest.raises(CodecError, match=r"unclear.*x\(2,t\).*x\(t,2\)"):
        read(npz(channels[:, :11]), column=2)
    assert read(npz(channels[:, :11]), column="x(t,2)") == channels[:, 1].tolist()


def test_trials_by_channels_by_time():
    expected = EPOCHS[:, 1].tolist()
    assert read(npz(EPOCHS), column="x:2") == read(npz(EPOCHS), column="(:,2,:)") == expected
    assert read(npz(EPOCHS), column=2, skip_rows=1) == expected[1:]
    eeglab = npz(EPOCHS.transpose(1, 2, 0))
    assert read(eeglab, column="x(2,t,:)") == expected
    for unclear in "x:2", "x(2,:,:)":
        with pytest.raises(CodecError, match="which axis"):
            read(eeglab, column=unclear)
    for unfit in "x(4,t,:)", "x(0,t,:)", "x(1,t)", "x(1,t,t)":
        with pytest.raises(CodecError, match="does not fit"):
            read(eeglab, column=unfit)


@versions
def test_matrices_structs_and_text_of_matlab(version):
    grid = np.array([[1, 2], [3, 4], [5, 6]])
    sparse = scipy.sparse.csc_array(np.eye(3, 1))
    data = matlab(
        {"m": grid, "s": {"x": grid[:, :1]}, "t": np.array(["abc"]), "z": sparse}, version
    )
    assert read(data, column="m:2") == [2, 4, 6]
    assert read(data, column="m", each_line=True) == grid.tolist()
    assert read(data, column="s.x") == read(data, column="x") == [1, 3, 5]
    assert read(data, column="t") == list("abc")
    assert read(data, column="z") == [1, 0, 0]
    with pytest.raises(CodecError, match=r"--each-line.*--column m:N"):
        read(data, column="m")


@versions
def test_cell_arrays(version):
    variables = {
        "scalars": cells([1, 2, [], 3]),
        "matrix": cells(range(6), (3, 2)),
        "trials": cells([[1, 2], [], [3]]),
        "neurons": cells([[1, 2], [3], [4], [5, 6]], (2, 2)),
        "labels": cells([np.array([text]) for text in ("wake", "rem")]),
        "mixed": cells([np.array(["a"]), 1, np.array(["b"]), 2], (2, 2)),
        "wide": cells([np.array([[2**60 + 1]]), 1]),
    }
    data = matlab(variables, version)
    assert read(data, column="scalars", missing="symbol") == [1, 2, "NaN", 3]
    assert read(data, column="matrix:1") == [0, 2, 4]
    assert read(data, column="trials") == [[1, 2], [], [3]]
    assert read(data, column="trials:3") == [3]
    assert read(data, column="neurons:2") == [[3], [5, 6]]
    assert read(data, column="labels") == ["wake", "rem"]
    assert (read(data, column="mixed:1"), read(data, column="mixed:2")) == (["a", "b"], [1, 2])
    for name, cause in {"mixed(1,:)": "both text and numbers", "wide": "would round"}.items():
        with pytest.raises(CodecError, match=cause):
            read(data, column=name)


def test_a_cell_that_was_never_assigned_is_empty():
    trials, scalars = cells([[1, 2], [], [3]]), cells([1, [], 3])
    trials[0, 1] = scalars[0, 1] = MatlabCanonicalEmpty()
    data = matlab({"trials": trials, "scalars": scalars})
    assert read(data, column="trials") == [[1, 2], [], [3]]
    assert read(data, column="scalars", missing="split") == [[1], [3]]


@versions
def test_fieldtrip(version):
    trials = [EPOCHS[0], EPOCHS[1][:, :2]]
    labels = cells([np.array([name]) for name in ("Fz", "Cz", "Pz")], (-1, 1))
    data = matlab({"data": {"label": labels, "trial": cells(trials)}}, version)
    expected = [trial[1].tolist() for trial in trials]
    assert read(data, column="data.trial:Cz") == read(data, column="trial:2") == expected
    with pytest.raises(CodecError, match="Fz, Cz, Pz"):
        read(data, column="trial:Oz")
    with pytest.raises(CodecError, match="number of channels"):
        read(matlab({"c": cells([EPOCHS[0], EPOCHS[1][:2]])}, version), column="c:1")


@versions
@pytest.mark.filterwarnings("ignore")
def test_matlab_objects(version):
    stages = pd.Categorical(["wake", None, "rem"])
    variables = {
        "table": pd.DataFrame({"n": [1.0, 2, 3], "stage": stages}),
        "stages": stages,
        "strings": np.array([["a", "bc"]], np.dtypes.StringDType()),
        "days": np.array([["2020-01-01", "2020-01-02"]], "M8[ms]"),
        "own": MatlabOpaque({"x": np.eye(2)}, "Rig"),
    }
    data = matlab(variables, version)
    assert read(data, column="table.n") == [1, 2, 3]
    for name in "table.stage", "stages":
        assert read(data, column=name, missing="split") == [["wake"], ["rem"]]
    assert read(data, column="strings") == ["a", "bc"]
    assert read(data, column="days") == list(variables["days"][0])
    with pytest.raises(CodecError, match="'own' is of MATLAB's class Rig"):
        read(data, column="own")


def test_nwb():
    def fill(file):
        file.update({"units/spike_times": [1.0, 2, 5, 3], "units/spike_times_index": [3, 3, 4]})
        file.update({"units/obs_intervals": [[0.0, 9]] * 3, "units/obs_intervals_index": [1, 2, 3]})
        file.update({"lfp/data": EPOCHS[0, :2, :3], "lfp/channel_conversion": [1, 2.0, 4]})
        file["lfp/data"].attrs.update(conversion=0.5, offset=1.0)

    data = hdf5(fill)
    assert read(data, column="spike_times") == [[1, 2, 5], [], [3]]
    assert read(data, column="units/spike_times:1") == [1, 2, 5]
    [trains] = studies.recordings(data_file(data), ["spike_times"], events=1.0)
    assert len(trains.data) == 3 * 9
    assert data_file(data, column="lfp/data:3").values().tolist() == [5, 85]
    assert read(data, column="data:3", discretize="threshold:50") == [0, 1]
    assert read(data, column="data:3") == [2, 42]


def hypnogram(*rows, signals=()):
    annotations = [edfio.EdfAnnotation(*row) for row in rows]
    return edfio.Edf(list(signals), annotations=annotations).to_bytes()


def test_the_stages_of_a_hypnogram():
    wake, light, unscored = "Sleep stage W", "Sleep stage 1", "Sleep stage ?"
    rows = [(0, 120, wake), (9, None, "Lights off"), (120, 60, light), (180, 600, unscored)]
    stages, account = read_with_account(hypnogram(*rows))
    assert (stages, account.skipped["unscored epoch"]) == ([wake] * 4 + [light] * 2, 20)
    assert read(hypnogram(*rows), column="annotations") == [text for *_, text in rows]
    assert read(hypnogram((5, None, "W"), (25, None, "N1"), (65, None, "R"))) == [
        "W",
        "N1",
        "N1",
        "R",
    ]
    with_gap = hypnogram((0, 30, "W"), (60, 47.5, "N2"))
    assert read(with_gap, missing="split") == [["W"], ["N2", "N2"]]
    with pytest.raises(CodecError, match="overlap"):
        read(hypnogram((0, 60, "W"), (30, 30, "N1")))
    beside = hypnogram((0, 30, "W"), signals=[edfio.EdfSignal(np.arange(30.0), 1)])
    assert (len(read(beside)), read(beside, column="stages")) == (30, ["W"])


def test_no_context_spans_a_pause_of_edf():
    data = hypnogram((0, None, "go"), signals=[edfio.EdfSignal(np.arange(6.0), 2)])
    data = data.replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    assert list(map(len, read(data))) == [4, 2]


@pytest.mark.parametrize("far_note", [False, True])
def test_a_merged_label_holds_for_all_its_rows(far_note):
    book = openpyxl.Workbook()
    book.active["B3"], book.active["C3"] = "subject", "x"
    for row in [None, "a", 1], [None, None, 2], [None, "b", 3], [None, None, 4], [None, None, 5]:
        book.active.append(row)
    book.active.merge_cells("B4:B5")
    book.active.merge_cells("B6:B8")
    if far_note:
        book.active["XFD7000"] = "note"
    groups = data_file(written(book.save))._table(["x", "subject"]).groups("subject")
    found = {label: part.values("x").tolist() for label, part in groups.items()}
    assert found == {"a": [1, 2], "b": [3, 4, 5]}


def test_a_row_of_errors_is_missing():
    book = openpyxl.Workbook()
    for row in ["x", "y"], [1, 2], [1, 3], ["#N/A", "#N/A"], ["#DIV/0!", "#REF!"], [3, 4]:
        book.active.append(row)
    assert data_file(written(book.save), column="y").values().tolist() == [2, 3, None, None, 4]
