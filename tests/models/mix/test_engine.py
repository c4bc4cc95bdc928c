"""The vector engine against the plain version, on every instruction set."""

import json
import random
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec._builds.dispatch import available_instruction_sets, instruction_set
from codec._content.statistics import byte_counts
from codec._models.mix.binarisation import HALVES, binarisation_for
from codec._models.mix.config.context_set import Kind
from codec._models.mix.config.editions import EDITIONS
from codec._models.mix.model import model_class
from codec._models.mix.plan import Run, pack_plan
from codec._util.errors import DamagedError
from tests.fixtures.contents import MAKERS, PARAMETERS, content
from tests.reference.mix import Mix
from tests.reference.range_decoder import RangeDecoder
from tools.tune.mix import publish

MEMORY = 1 << 20
CONTEXT_SETS = [
    (kind, edition) for edition, context_sets in enumerate(EDITIONS) for kind in context_sets
]


def models(level, alphabet_size=256):
    return [
        model_class(name)(level, MEMORY, alphabet_size) for name in available_instruction_sets()
    ]


def same_words(level, symbols, plan, alphabet_size=256, breaks=()):
    written = {model.encode(symbols, plan, breaks=breaks) for model in models(level, alphabet_size)}
    assert len(written) == 1
    return written.pop()


def plain_decode(level, words, count, plan, alphabet_size=256, breaks=()):
    plain = Mix({"level": level, "memory": MEMORY}, alphabet_size)
    return plain.decode_block(RangeDecoder(words), count, plan, breaks)


@pytest.mark.parametrize(("level", "length"), [(2, 400), (9, 120)])
@pytest.mark.parametrize(("kind", "edition"), CONTEXT_SETS, ids=str)
def test_plain_version_decodes_every_configuration(kind, edition, level, length):
    data = content(kind.name if kind.name in MAKERS else "SCRIPT", length * 3 // 4)
    data += data[: length // 4]
    binarisation = (
        binarisation_for([3 * count for count in byte_counts(data)]) if level == 2 else HALVES
    )
    plan = pack_plan(
        [Run(length, kind, PARAMETERS.get(kind.name, 0), binarisation, edition=edition)]
    )
    words = same_words(level, data, plan, breaks=[length - 9])
    assert bytes(plain_decode(level, words, length, plan, breaks=[length - 9])) == data


@pytest.mark.parametrize(("kind", "edition"), [("FEW", 0), ("MARKUP", 1)])
def test_plain_version_keeps_sequences_apart(kind, edition):
    data, breaks = content("MARKUP", 30) * 6, [30, 33, 60, 120]
    plan = pack_plan([Run(len(data), Kind[kind], edition=edition, separate=True)])
    words = same_words(8, data, plan, breaks=breaks)
    assert bytes(plain_decode(8, words, len(data), plan, breaks=breaks)) == data


def test_plain_version_follows_switches_saturation_and_stored_blocks():
    first, data = content("X86", 100), content("PROSE", 200) + bytes(1500) + content("X86", 100)
    binarisation = binarisation_for(byte_counts(data))
    stored_plan = pack_plan([Run(100, Kind.X86)])
    plan = pack_plan(
        [
            Run(150, Kind.PROSE, 0, binarisation),
            Run(1550, Kind.LOG, 32),
            Run(100, Kind.X86),
        ]
    )
    plain = Mix({"level": 3, "memory": MEMORY}, 256)
    plain.learn_block(first, stored_plan)
    model = models(3)[0]
    model.learn(first, stored_plan)
    assert (
        bytes(plain.decode_block(RangeDecoder(model.encode(data, plan)), len(data), plan)) == data
    )


def test_plain_version_follows_both_mixers_through_the_same_rows():
    """In so few shared weights, each mixer finds the other's numbers where it keeps its own."""
    data = content("MARKUP", 700) + bytes(300) + content("X86", 200)
    kinds = [Kind.MARKUP, Kind.X86, Kind.LOG]
    plan = pack_plan([Run(200, kinds[index % 3], edition=index % 2) for index in range(6)])
    assert bytes(plain_decode(6, same_words(6, data, plan), len(data), plan)) == data


def test_plain_version_follows_a_switch_between_auxiliary_and_matches():
    data = content("PROSE", 60) * 4
    plan = pack_plan([Run(60, kind) for kind in (Kind.GENERAL, Kind.MARKUP) * 2])
    assert bytes(plain_decode(8, same_words(8, data, plan), len(data), plan)) == data


@pytest.mark.parametrize("slice_length", [0, 1, 450, 700, 1100])
@pytest.mark.parametrize(
    ("level", "kind", "edition", "streams"),
    [(1, "LOG", 0, 2), (4, "RECORDS", 0, 2), (4, "PROSE", 1, 3), (3, "MARKUP", 1, 4)],
)
def test_plain_version_follows_bypasses_and_streams(level, kind, edition, streams, slice_length):
    rng, phrase = random.Random(slice_length), content(kind, 40)
    data = b"".join(phrase * rng.randrange(1, 20) + rng.randbytes(2) for _ in range(20))
    data = data[: 90 if slice_length == 1 else 2000]
    binarisation = binarisation_for(byte_counts(data))
    run = Run(
        len(data) - 50, Kind[kind], PARAMETERS.get(kind, 0), binarisation, slice_length, edition
    )
    plan = pack_plan([run._replace(streams=streams), Run(50, Kind.PROSE)])
    words = same_words(level, data, plan)
    assert bytes(plain_decode(level, words, len(data), plan)) == data


def test_predictable_bytes_take_one_step():
    data = bytes(range(100)) * 100
    assert models(6)[0].learn(data, pack_plan([Run(len(data), Kind.BINARY)])) < 1.2 * len(data)


@pytest.mark.parametrize(("alphabet_size", "breaks"), [(256, [3]), (27, []), (300, [])])
def test_only_one_sequence_of_bytes_is_interleaved(alphabet_size, breaks):
    plan = pack_plan([Run(10, Kind.PROSE, slice_length=4)])
    with pytest.raises(DamagedError, match="interleaved"):
        models(1, alphabet_size)[0].decode(b"", 10, plan, breaks=breaks)


@pytest.mark.parametrize("alphabet_size", [1, 2, 15, 27, 257, 70_000, 1 << 24])
@pytest.mark.parametrize("planned", [False, True])
def test_plain_version_decodes_any_alphabet(alphabet_size, planned):
    rng = random.Random(alphabet_size)
    symbols = rng.choices([rng.randrange(alphabet_size) for _ in range(5)], k=80)
    block = array("B" if alphabet_size <= 256 else "I", symbols)
    plan = models(4, alphabet_size)[0].plan(block) if planned else b""
    words = same_words(4, block, plan, alphabet_size)
    assert plain_decode(4, words, len(symbols), plan, alphabet_size) == symbols


@pytest.mark.parametrize("level", [1, 6, 9])
def test_instruction_sets_agree_on_full_tables(level):
    data = b"".join(content(kind, 1 << 14) for kind in MAKERS) + bytes(1 << 16) + b"\xff" * 9999
    data *= 2  # Long enough to be interleaved.
    plan = models(level)[0].plan(data, in_order=False)
    words = same_words(level, data, plan)
    assert all(model.decode(words, len(data), plan) == data for model in models(level))


@given(
    st.lists(
        st.sampled_from([b"\xe8", b"\0", b"\xff", b"\n", b",", b"<a>"]) | st.binary(max_size=5)
    ),
    st.sampled_from(CONTEXT_SETS),
    st.sampled_from([0, 1, 2, 44, 65535]),
    st.integers(1, 9),
    st.integers(0, 20),
)
def test_any_configuration_round_trips_any_bytes(
    pieces, context_set, parameter, level, slice_length
):
    data = b"".join(pieces)
    plan = pack_plan(
        [
            Run(
                len(data),
                context_set[0],
                parameter,
                HALVES,
                min(slice_length, len(data)),
                context_set[1],
            )
        ]
    )
    assert models(level)[-1].decode(same_words(level, data, plan), len(data), plan) == data


def test_no_tied_selector_has_a_third_term():
    """The engine would pass over it."""
    items = " ".join(
        context_set.items for context_set in EDITIONS[1].values() if context_set.tied
    ).split()
    assert [item for item in items if item[0] == "@" and item.count("+") > 1] == []


def test_the_published_tables_are_the_engines():
    assert json.loads(publish.PUBLISHED.read_text()) == json.loads(json.dumps(publish.tables()))


def test_an_unknown_instruction_set_is_named(monkeypatch):
    monkeypatch.setenv("CODEC_ISA", "mmx")
    with pytest.raises(ValueError, match=r"CODEC_ISA is 'mmx'.*baseline"):
        instruction_set()
