"""codec.text."""

import re
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec.text import information_by_position, letters27, scramble_words


def test_letters27_is_the_alphabet_of_section_2():
    assert letters27("To be,\r\nor NOT — to be? Café 42.") == "to be or not to be cafe"


@pytest.mark.parametrize("encode", [str, str.encode])
def test_scrambling_moves_words_and_keeps_them(encode):
    text = encode(" ".join(f"w{number % 30}" for number in range(100)))
    scrambled = scramble_words(text, seed=1)
    assert sorted(scrambled.split()) == sorted(text.split())
    assert len(scrambled) == len(text)
    assert scrambled == scramble_words(text, seed=1)
    assert len({text, scrambled, scramble_words(text, seed=2)}) == 3
    assert scramble_words(encode(" \n")) == encode("")


def test_the_blank_ends_a_word():
    profile = information_by_position("ab c  d", [1, 2, 3, 5, 8, 100, 6])
    assert profile.positions.tolist() == [1, 2, 3]
    assert profile.information.tolist() == [4, 5, 3]
    assert profile.counts.tolist() == [3, 2, 1]


@given(st.text("ab \n\t", max_size=30), st.booleans())
def test_information_by_position_against_a_plain_loop(text, as_bytes):
    costs, by_position = np.arange(len(text)) ** 2, defaultdict(list)
    for word in re.finditer(r"\S+\s?", text):
        for index in range(*word.span()):
            by_position[index - word.start()].append(costs[index])
    profile = information_by_position(text.encode() if as_bytes else text, costs)
    assert profile.information.tolist() == [np.mean(each) for each in by_position.values()]


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="the text has 3 symbols"):
        information_by_position("a é", [1, 2, 3, 4])
    with pytest.raises(TypeError, match="str or bytes, not list"):
        scramble_words(["a", "b"])
    with pytest.raises(TypeError, match="decode bytes first"):
        letters27(b"abc")
