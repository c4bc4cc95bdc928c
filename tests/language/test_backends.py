"""A user's predictor behind a `Model`, and a `Model` among forks and signals."""

import os
import pickle
import signal
import threading
from collections import Counter

import numpy as np
import pytest

import codec
from codec._language.backends.remapped import RemappedModel
from codec._models.contract import Shape
from codec._transforms.remap import CharacterRemap
from tests.language.texts import prose, trained


class Pairs:
    def __init__(self):
        self.last, self.counts = None, Counter()

    def predict(self):
        return [self.counts[self.last, byte] + 0.001 for byte in range(256)]

    def update(self, byte):
        self.counts[self.last, byte] += 1
        self.last = byte

    def forget_context(self):
        self.last = None


def test_a_predictor_in_python_stands_behind_a_model(tmp_path):
    model = pickle.loads(pickle.dumps(trained("ab ab ab aя " * 5, Pairs)))
    prediction = model.predict("a")
    assert (prediction["b"], prediction["я"]) == pytest.approx((0.75, 0.25), rel=0.08)
    assert 2 ** -model.score("я", context="a").bits == pytest.approx(prediction["я"])
    assert model.predict("a") == prediction
    assert model.generate(5, prompt="a", temperature=0) == "b ab "
    assert set(model.generate(40, seed=0, top_p=0.99)) == set("abя ")
    assert model.score("xy" * 20, adaptive=True).rate < 2
    assert model.unpack(model.pack(b"ab \xff")) == b"ab \xff"
    assert trained("ab ab ab aя " * 5, Pairs).unpack(model.pack(b"ab")) == b"ab"
    with pytest.raises(codec.CodecError, match="another model"):
        trained("ba ", Pairs).unpack(model.pack(b"ab ab"))
    assert codec.decompress(codec.compress(b"ab ab", prime=model), prime=model) == b"ab ab"
    with pytest.raises(codec.CodecError, match="pickle"):
        model.save(tmp_path / "m.sgm")


def test_a_remapped_model_takes_breaks_and_gives_surprisal():
    def model():
        inner = codec.models.CTW()._resolve(256, 99)._build(Shape())
        return RemappedModel(inner, CharacterRemap(b"\x80", "я"))

    data, bits = "aяя ю".encode() * 9 + b"\xff", np.zeros(73)
    words = model().encode(data, breaks=[8, 16], surprisal=bits)
    assert model().decode(words, len(data), breaks=[8, 16]) == data
    assert bits.sum() == pytest.approx(8 * len(words), abs=64)
    assert (bits[:4] > 0).tolist() == [True, True, False, True]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("updating", [False, True])
@pytest.mark.parametrize("spec", [None, "ctw"])
def test_a_forked_child_works_or_is_told_at_once(spec, updating):
    model, inside, leave = trained(prose(9), spec), threading.Event(), threading.Event()

    def wait(_=None):
        inside.set()
        leave.wait()

    def query():
        with model._backend.read_lock():
            wait()

    def update():
        model.update_stream([("more", True)], progress=wait)

    thread = threading.Thread(target=update if updating else query)
    thread.start()
    inside.wait()
    if not (child := os.fork()):
        status = 1
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(30)
            model.update("in the child")
            status = int(not model.predict("The"))
        except codec.CodecError as error:
            status = 2 * ("forked" in str(error))
        finally:
            os._exit(status)
    leave.set()
    thread.join()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 2 * updating
    assert model.predict("The")


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
@pytest.mark.parametrize("temperature", [0, 1])
def test_signals_are_heard_inside_one_long_word(temperature):
    model, heard = trained("ab" * 150_000, "mix:memory=1M", "words"), []
    before = signal.signal(signal.SIGVTALRM, lambda *_: heard.append(1))
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.005, 0.005)
    try:
        model.generate(1, temperature=temperature, seed=0)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert len(heard) > 8  # Unheard signals merge into one.
