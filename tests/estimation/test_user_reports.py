"""Faults that users of other entropy estimators have reported."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import codec

pytestmark = pytest.mark.filterwarnings("ignore:The sequence is short", "ignore:.*only once")


def test_lempel_ziv_counts_name_their_variant(run, folder):
    (folder / "bits").write_text("1001111011000010")
    lines = run("entropy", "--compare", "bits").out.decode().splitlines()
    phrases = {line[:4]: line.split()[-2] for line in lines if line.startswith("LZ")}
    assert phrases == {"LZ76": "6", "LZ78": "8"}


def test_symbols_are_not_their_digits():
    assert codec.entropy([1, 12, 2, 21] * 50).rate == codec.entropy([0, 2, 1, 3] * 50).rate
    estimate = codec.entropy(["ab", "c"])
    assert (estimate.length, estimate.alphabet_size) == (2, 2)


def test_negative_real_and_missing_values():
    assert codec.entropy([-1, 1] * 500).rate < 0.15
    with pytest.raises(ValueError, match="discretize"):
        codec.entropy([0.1, 0.7, 0.3])
    with pytest.raises(ValueError, match="missing"):
        codec.entropy([0, 1, math.nan])


def test_huge_symbols_and_long_blocks_need_no_dense_table(run, folder, chain):
    assert codec.entropy([0, 10**9] * 50).alphabet_size == 2
    np.save(folder / "bits.npy", chain[:100])
    status, out, err = run("entropy", "--blocks", "40", "--json", "bits.npy")
    last = json.loads(out)[0]["blocks"][-1]
    assert (status, last["n"], last["undersampled"]) == (0, 40, True)
    assert "undersampled" in err


def test_empty_short_and_constant_input():
    for nothing in "", [], np.zeros(0, int), codec.Sequences([]), codec.Sequences([[], []]):
        with pytest.raises(ValueError, match="no symbols"):
            codec.entropy(nothing)
    with pytest.warns(UserWarning, match="short"):
        five = codec.entropy("abaab")
    assert math.isfinite(five.rate)
    assert "5 symbols" in five.warnings[0]
    assert codec.entropy([7] * 10_000).rate < 0.01


def test_containers_give_the_same_answer(chain):
    values = chain[:2000].copy()
    frozen = values.copy()
    frozen.flags.writeable = False
    containers = [
        values.tolist(),
        iter(values),
        pd.Series(values, index=np.arange(2000)[::-1]),
        pd.Series(values).map({0: "off", 1: "on"}).astype("category"),
        frozen,
        values.repeat(2)[::2],
        values.astype(bool),
        values.astype(float),
        "".join(map(str, values)),
    ]
    assert {codec.entropy(data).rate for data in containers} == {codec.entropy(values).rate}
    with pytest.raises(ValueError, match="Sequences"):
        codec.entropy(values.reshape(2, -1))


def test_a_markov_chain_with_its_unit(chain):
    estimate = codec.entropy(chain)
    assert estimate.rate == pytest.approx(0.469, abs=0.02)
    assert "unit='bits'" in repr(estimate)


@pytest.mark.parametrize("inverted", [False, True])
def test_a_distant_copy_of_bases_is_found_on_either_strand(inverted):
    bases = "".join(np.random.default_rng(0).choice(list("ACGT"), 140_000))
    copy = bases[::-1].translate(str.maketrans("ACGT", "TGCA")) if inverted else bases
    assert codec.entropy(bases + copy, verify=False).rate < 1.05
