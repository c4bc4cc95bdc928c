import json
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import codec
from tools.measure.questions.networks import sample

LINEAR = sample("linear", 5, 1500, 1)
NAMES = "abcde"
TRUTH = {(NAMES[source], NAMES[target]): lag for (source, target), lag in LINEAR.links.items()}
FRAME = pd.DataFrame(LINEAR.values, columns=[*NAMES])


def lags(graph):
    return {pair: edge.lag for pair, edge in graph.edges.items()}


@pytest.mark.parametrize("kind", ["nonlinear", "products and variances", "parities", "spikes"])
def test_only_the_direct_links_are_found_with_their_lags(kind):
    values, links = sample(kind, 5, 2500, 2)
    graph = codec.network(dict(enumerate(values.T)), max_lag=8)
    assert lags(graph) == links
    assert all(
        edge.verified and edge.value > 0 and edge.p_value < 0.01 for edge in graph.edges.values()
    )


def test_a_strong_chain_has_no_shortcut_though_its_ends_are_coupled():
    random = np.random.default_rng(0)
    a = random.integers(0, 2, 2000)
    b = np.roll(a, 2) ^ (random.random(2000) < 0.05)
    c = np.roll(b, 3) ^ (random.random(2000) < 0.05)
    assert codec.transfer_entropy(a, c, surrogates=0).lag == 5
    assert lags(codec.network({"c": c, "a": a, "b": b})) == {("a", "b"): 2, ("b", "c"): 3}


def test_answers_to_one_stimulus_are_no_link():
    random = np.random.default_rng(0)
    chances = random.choice([0.03, 0.6], 100, p=[0.8, 0.2])
    trains = [codec.Sequences(random.random((40, 100)) < np.roll(chances, n)) for n in (0, 3, 5)]
    assert not codec.network(dict(enumerate(trains))).edges


def test_other_processes_find_the_same_and_progress_counts_the_channels():
    done = []
    with ProcessPoolExecutor(1) as pool:
        graph = codec.network(FRAME, executor=pool, progress=done.append)
    assert lags(graph) == TRUTH
    assert sum(done) == 5
    assert graph.edges == codec.network(FRAME, threads=1).edges


def test_whole_readings_of_an_instrument_count_as_real_numbers():
    assert lags(codec.network((FRAME * 300).round().astype(int))) == TRUTH


def test_channels_that_can_have_no_links_are_named():
    extra = {"flat": 0.5, "time": np.arange(1500) / 250, "twin": FRAME.a}
    with pytest.warns(UserWarning, match="left out|no links") as caught:
        graph = codec.network(FRAME.assign(**extra))
    assert lags(graph) == TRUTH
    starts = "'flat' is constant", "'time' only rises", "'twin' is a copy of 'a'"
    assert [str(it.message)[: len(start)] for it, start in zip(caught, starts, strict=True)] == [
        *starts
    ]


@pytest.mark.parametrize(
    ("channels", "cause"),
    [
        ({"a": FRAME.a}, "at least two channels"),
        ({"a": FRAME.a, "b": FRAME.b[1:]}, "differ in length"),
        ({"a": FRAME.a, "b": np.zeros(1500)}, "'b' is constant"),
        (FRAME[:30], "30 samples are too few"),
    ],
)
def test_what_cannot_be_a_network_is_refused_by_its_cause(channels, cause):
    with pytest.raises(ValueError, match=cause):
        codec.network(channels)


def test_the_result_shows_itself_and_keeps_names_as_text():
    graph = codec.network(FRAME.rename(columns={"a": "<i>$^$"}), max_lag=6)
    assert repr(graph) == "<Network: 4 direct links among 5 channels>"
    assert sorted(graph.to_frame().lag) == sorted(TRUTH.values())
    assert "<svg" in (html := graph._repr_html_())
    assert "<i>" not in html
    (axes := graph.plot()).figure.canvas.draw()
    assert "<i>$^$" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t.xlsx", "t.npz"])
def test_the_command_takes_every_column(run, folder, name):
    savers = {
        "csv": lambda path: FRAME.to_csv(path, index=False),
        "parquet": FRAME.to_parquet,
        "xlsx": lambda path: FRAME.to_excel(path, index=False),
        "npz": lambda path: np.savez(path, rate=250, **FRAME),
    }
    savers[name[2:]](folder / name)
    status, out, err = run("network", name, "--json", "--max-lag", "6")
    assert (status, err) == (0, "")
    assert {(row["source"], row["target"]): row["lag"] for row in json.loads(out)} == TRUTH


def test_the_command_reads_a_matrix_either_way_and_draws_the_graph(run, folder):
    np.save(folder / "m.npy", LINEAR.values.T)
    status, out, _ = run("network", "m.npy", "--max-lag", "6", "--report", "m.html")
    assert status == 0
    assert b"4 direct links among 5 channels" in out
    assert (folder / "m.html").read_text("utf-8").count("<polygon") == 4


def test_the_column_of_trials_is_no_channel(run, folder):
    FRAME.assign(Trial=np.arange(1500) // 500).to_csv(folder / "t.csv", index=False)
    out = run("network", "t.csv", "--trials", "trial", "--max-lag", "6").out
    assert b"4 direct links among 5 channels" in out
    assert "no column 'run'" in run("network", "t.csv", "--trials", "run").err
