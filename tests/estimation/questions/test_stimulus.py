import math

import numpy as np
import pytest

import codec
from tools.measure.questions.neurons import NEURONS, Neuron, gaussian


def response(neuron, trials, bins, seed):
    random = np.random.default_rng(seed)
    return neuron.respond(neuron.drive(bins, random), trials, random)[0]


@pytest.mark.parametrize("name", ["two rates", "slow stimulus", "refractory", "bursting"])
def test_ten_trials_give_the_information_within_a_tenth(name):
    truth = NEURONS[name].information(np.random.default_rng(0))
    found = codec.stimulus_information(response(NEURONS[name], 10, 3000, 1))
    assert found.value == pytest.approx(truth, rel=0.1)
    assert found.low < truth < found.high
    assert found.value == pytest.approx(found.total_entropy - found.noise_entropy)


def test_a_neuron_that_follows_only_its_own_past_tells_nothing():
    found = codec.stimulus_information(response(Neuron(gaussian(-2, 0), (2, 1)), 10, 2000, 2))
    assert found.low == 0
    assert found.value < 0.02 * found.total_entropy


def test_counts_of_several_spikes_are_measured():
    def poisson(rate):
        return np.array([math.exp(-rate) * rate**n / math.factorial(n) for n in range(30)])

    def bits(chances):
        return -chances @ np.log2(chances)

    truth = bits((poisson(0.3) + poisson(3)) / 2) - (bits(poisson(0.3)) + bits(poisson(3))) / 2
    random = np.random.default_rng(3)
    trials = random.poisson(random.choice([0.3, 3], 1000), (10, 1000))
    assert codec.stimulus_information(trials).value == pytest.approx(truth, rel=0.1)


def test_counts_that_follow_nothing_tell_nothing():
    trials = np.random.default_rng(5).poisson(3, (4, 10, 500))
    found = [*map(codec.stimulus_information, trials)]
    assert [it.low for it in found] == [0] * 4


def test_identical_trials_carry_all_their_entropy():
    trial = "".join(np.random.default_rng(4).choice(list("ACGT"), 800))
    found = codec.stimulus_information([trial] * 10)
    assert found.value == pytest.approx(2, rel=0.03)
    assert codec.stimulus_information(codec.Sequences([trial] * 10)) == found
    assert found.to_frame().trials[0] == 10
    assert found.plot().images[0].get_size() == (10, 800)


def test_a_silent_neuron_tells_nothing_and_is_named():
    with pytest.warns(UserWarning, match="never changes"):
        assert codec.stimulus_information(np.zeros((10, 50), int)).high == 0


@pytest.mark.parametrize(
    ("trials", "cause"),
    [
        ([0, 1] * 50, "one sequence"),
        ([[0, 1] * 50], "at least 2 trials"),
        ([[0, 1] * 50, [0, 1] * 49], "index 1 has 98"),
        (np.zeros((500, 4), int), "each row is a trial"),
        (np.arange(200).reshape(2, 100), "200 different symbols"),
    ],
)
def test_what_is_no_set_of_trials_is_refused_by_its_cause(trials, cause):
    with pytest.raises(ValueError, match=cause):
        codec.stimulus_information(trials)
