import json
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import estimators

MODEL = "ctw:depth=2"


def rows(run, *words):
    status, out, err = run("entropy", "-m", MODEL, "--json", *words)
    assert status == 0, err
    return json.loads(out)


@pytest.fixture
def spikes(folder):
    bins = np.flatnonzero(np.random.default_rng(0).random(50_000) < 0.04)
    np.savetxt(folder / "spikes", bins * 0.002, "%.3f")
    return bins


@given(st.lists(st.integers(-300, 300), min_size=1), st.sampled_from([1, 2, 5, 7]))
def test_times_on_an_edge_fall_in_the_bin_that_it_opens(ticks, width):
    counts = codec.bin_events([tick / 1000 for tick in ticks], width / 1000)
    plain = Counter(tick // width for tick in ticks)
    assert counts.tolist() == [plain[at] for at in range(min(plain), max(plain) + 1)]


def test_a_span_fixes_the_bins_of_all_trials():
    trials = codec.Sequences([[-0.1, 0.1, 0.35, 0.36], [], [0.39, 0.4]])
    assert codec.bin_events(trials, 0.1, (0.1, 0.4)) == codec.Sequences(
        [[1, 0, 2], [0, 0, 0], [0, 0, 1]]
    )


def test_bits_a_second_and_an_event(run, spikes):
    [found] = rows(run, "spikes", "--events", "2ms", "--span", "0:100", "--unit", "nats")
    assert (found["length"], found["events"]) == (50_000, len(spikes))
    assert found["bits_per_second"] == pytest.approx(found["rate"] / math.log(2) / 0.002)
    assert found["bits_per_second"] == pytest.approx(0.2423 / 0.002, rel=0.04)
    assert found["bits_per_event"] == found["payload_bits"] / len(spikes)
    assert found["warnings"] == []


def test_events_by_unit_by_line_and_jointly(run, folder):
    (folder / "u.csv").write_text("t,unit\n0.05,a\n0.15,b\n0.25,a\n0.45,b\n0.55,a\n")
    found = rows(run, "u.csv", "--column", "t", "--by", "unit", "--events", "0.1", "--span", "0:1")
    assert [(r["group"], r["events"], r["length"]) for r in found] == [("a", 3, 10), ("b", 2, 10)]
    (folder / "trials").write_text("0.05 0.25\n0.15 0.35 0.45\n")
    [found] = rows(run, "trials", "--each-line", "--events", "0.1", "--span", "0:0.5")
    assert (found["length"], found["events"]) == (10, 5)
    assert "go back" in rows(run, "trials", "--events", "0.1", "--span", "0:1")[0]["warnings"][0]
    (folder / "two.csv").write_text("a,b\n0.05,0.05\n0.25,\n")
    [found] = rows(
        run,
        "two.csv",
        "--column",
        "a",
        "--column",
        "b",
        "--joint",
        "--events",
        "0.1",
        "--span",
        "0:0.3",
    )
    assert (found["length"], found["events"], found["alphabet_size"]) == (3, 3, 3)


def test_times_that_are_taken_for_values_are_pointed_out(run, spikes):
    err = run("entropy", "spikes", "--symbols", "tokens").err
    assert "--events" in err
    assert "quantiles" not in err
    assert "--events" in rows(run, "spikes", "--discretize", "quantiles:4")[0]["warnings"][0]
    with pytest.warns(UserWarning, match="only rises"):
        codec.discretize(spikes, "median")
    np.save("ticks.npy", spikes)
    assert "only rises" in rows(run, "ticks.npy")[0]["warnings"][0]


def test_trials_of_one_stimulus_are_pointed_out():
    random = np.random.default_rng(0)
    trials = random.random((60, 100)) < random.choice([0.05, 0.6], 100)
    with pytest.warns(UserWarning, match="noise entropy"):
        codec.entropy(codec.Sequences(trials))
    assert not codec.entropy(codec.Sequences(random.random((60, 100)) < 0.3)).warnings


def test_an_artefact_shows_in_the_bins(run, folder):
    beats = np.random.default_rng(0).normal(0.8, 0.05, 5000)
    np.save(folder / "clean.npy", beats)
    beats[100] = 30
    np.save(folder / "rr.npy", beats)
    clean, spoilt = rows(run, "clean.npy", "rr.npy", "--discretize", "width:6")
    counts, edges = np.histogram(beats, 6)
    assert spoilt["bins"] == [
        {"rule": "width:6", "counts": counts.tolist(), "edges": pytest.approx(edges)}
    ]
    assert "4,999 of 5,000" in spoilt["warnings"][0]
    assert clean["warnings"] == []
    assert b"4,999" in run("entropy", "-m", MODEL, "rr.npy", "--discretize", "width:6").out
    assert estimators.bins(beats, "quantiles:4").counts.tolist() == [1250] * 4


@pytest.mark.parametrize(("order", "delay"), [(2, 1), (3, 1), (4, 3)])
def test_permutation_entropy_is_that_of_the_patterns(run, folder, order, delay):
    values = np.random.default_rng(0).integers(0, 9, 500).cumsum() % 31
    spans = range(len(values) - (order - 1) * delay)
    seen = Counter(tuple(np.argsort(values[at::delay][:order], kind="stable")) for at in spans)
    plain = -sum(n / len(spans) * math.log2(n / len(spans)) for n in seen.values())
    assert estimators.permutation_entropy(values, order, delay=delay) == pytest.approx(plain)
    share = estimators.permutation_entropy(values, order, delay=delay, normalize=True)
    assert share == pytest.approx(plain / math.log2(math.factorial(order)))
    if delay == 1:
        np.save(folder / "v.npy", values)
        [found] = rows(run, "v.npy", "--discretize", f"ordinal:{order}")
        assert found["permutation_entropy"] == pytest.approx(plain)


def test_a_spoilt_time_and_a_misspelt_group_are_pointed_out(run, folder):
    (folder / "u.csv").write_text("t,unit\n0.05,a\n#REF!,a\n0.25,a\n0.45,A\n")
    plain, capital = rows(
        run, "u.csv", "--column", "t", "--by", "unit", "--events", "0.1", "--span", "0:1"
    )
    assert "Left out: 1 cell" in plain["warnings"][0]
    assert "almost as 'a'" in capital["warnings"][0]


def test_trials_of_events_are_kept_with_or_without_a_column(run, folder):
    np.savez(folder / "s.npz", spikes=np.sort(np.random.default_rng(0).uniform(0, 2, (30, 20))))
    words = ("s.npz", "--each-line", "--events", "5ms", "--span", "0:2")
    [bare], [named] = rows(run, *words), rows(run, *words, "--column", "spikes")
    assert bare["length"] == named["length"] == 30 * 400
    assert bare["bits_per_second"] == named["bits_per_second"]


def test_the_span_is_asked_for(run, spikes):
    status, _, err = run("entropy", "spikes", "--events", "2ms")
    assert (status, "--span" in err) == (1, True)


def test_a_blank_line_is_a_trial_without_events(run, folder):
    (folder / "trials").write_text("# times\n0.05 0.25\n\n# a pause\n0.15\n\n")
    [found] = rows(run, "trials", "--each-line", "--events", "0.1", "--span", "0:0.5")
    assert (found["length"], found["events"]) == (15, 3)
    assert "1 blank line" in found["warnings"][0]


def test_coupling_bins_events(run, folder):
    random = np.random.default_rng(0)
    driver = np.flatnonzero(random.random(4000) < 0.1) * 0.01
    np.savez(folder / "s.npz", a=driver, b=driver[random.random(len(driver)) < 0.8] + 0.02)
    words = "s.npz --column a --column b --events 10ms --span 0:40 --surrogates 0 --max-lag 4"
    status, out, err = run("coupling", *words.split(), "--json")
    assert status == 0, err
    forward, back = (row["value"] for row in json.loads(out))
    assert forward > 0.2 > 0.02 > back
