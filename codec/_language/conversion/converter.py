"""The conversion from end to end."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from codec._language.arguments import at_least
from codec._language.backends.pretrained import PretrainedBackend
from codec._language.conversion import tables
from codec._language.conversion.checkpoint import Checkpoint
from codec._language.conversion.config import Config
from codec._language.conversion.families import UNITS, Family, Linear, family_of
from codec._language.conversion.quantisation import (
    TEXT_LENGTH,
    InputStatistics,
    calibrate,
    quantise,
)
from codec._language.conversion.special_tokens import start_and_ends
from codec._language.conversion.tokenizer import build_vocabulary, read_tokenizer
from codec._language.model import Model
from codec._models.neural.weights import (
    PANEL,
    Layer,
    Matrix,
    Weights,
    pack_weights,
    unpack_weights,
)
from codec._util.errors import DamagedError, InputError

_NEVER = -(2.0**21)  # The logit of a byte for which the model has no token.
_TOKEN_STEPS = 16  # The matrix of tokens takes as long as this many others.

# Told of each further number of steps, and of how many there are in all.
Steps = Callable[[int, int], object]


def convert(
    source: str | os.PathLike[str],
    *,
    revision: str | None = None,
    window: int | None = None,
    progress: Steps | None = None,
) -> Model:
    """A GPT-2 or Llama model as a `Model`, from a folder or by its name on the Hugging Face hub.

    `revision` is a branch, tag or commit there. `window` is the most tokens of context, by default
    1024. `progress` is told of each further number of steps, and of how many there are.
    """
    if window is not None and at_least(PANEL, "window", window) % PANEL:
        raise ValueError(f"window must be a multiple of {PANEL}, not {window}")
    checkpoint = Checkpoint(source, revision)
    config = Config(checkpoint.document("config.json"), checkpoint.name)
    family = family_of(checkpoint, config, window)
    count = family.shape.tokens
    document = checkpoint.document("tokenizer.json")
    settings = checkpoint.document("tokenizer_config.json", optional=True)
    tokenizer = read_tokenizer(document, settings, checkpoint.name)
    tokens = {number: token for number, token in tokenizer.tokens.items() if 0 <= number < count}
    start, ends = start_and_ends(checkpoint, config, document, tokens)
    matrices = _token_matrices(checkpoint, family)  # Proves `count` before a list of that length.
    vocabulary, origins = build_vocabulary(tokenizer, count, start)
    converter = _Converter(checkpoint, family, matrices, origins, progress or (lambda *_: None))
    uncalibrated = converter.weights()
    weights = converter.weights(
        uncalibrated, calibrate(uncalibrated, vocabulary.start, converter.step)
    )
    packed = memoryview(b"".join(pack_weights(weights)))
    try:
        weights = unpack_weights(packed)
    except DamagedError:
        raise InputError(f"the weights of {checkpoint.name} are too large to convert") from None
    ends = list(dict.fromkeys(vocabulary.numbers[end] for end in ends))
    return Model._from_backend(
        PretrainedBackend(vocabulary, tokenizer.rules, ends, weights, packed)
    )


def _token_matrices(checkpoint: Checkpoint, family: Family) -> list[str]:
    """The names of the embeddings and of the head, or one name if it is both.

    As in transformers, a tie only fills in a matrix that is not stored.
    """
    names, size = [family.embeddings, "lm_head.weight"], (family.shape.tokens, family.shape.width)
    if family.shape.tied:
        names = list(filter(checkpoint.has, names)) or names
    first, *others = (checkpoint.tensor(name, *size) for name in names)
    return names[:1] if family.shape.tied and all((first == o).all() for o in others) else names


class _Converter:
    def __init__(
        self,
        checkpoint: Checkpoint,
        family: Family,
        matrices: list[str],
        origins: list[int],
        progress: Steps,
    ) -> None:
        self._checkpoint, self._family, self._progress = checkpoint, family, progress
        self._matrices, self._origins = matrices, np.array(origins)
        self._steps = TEXT_LENGTH + 2 * (4 * family.shape.layers + _TOKEN_STEPS)

    def step(self, count: int = 1) -> None:
        self._progress(count, self._steps)

    def weights(
        self,
        uncalibrated: Weights | None = None,
        statistics: Callable[[Matrix], InputStatistics] | None = None,
    ) -> Weights:
        """Quantised without calibration, or with the `statistics` measured on such `uncalibrated`
        weights.
        """
        family, layers = self._family, []
        shape = family.shape._replace(tied=len(self._matrices) == 1)
        for depth in range(shape.layers):
            parts: list[Any] = list(family.layer(depth))
            counterparts: Any = uncalibrated and uncalibrated.layers[depth]
            for index, part in enumerate(parts):
                if isinstance(part, Linear):
                    parts[index] = quantise(part, statistics and statistics(counterparts[index]))
                    self.step()
            layers.append(Layer._make(parts))
        positions, final_norm = family.positions(), family.final_norm()
        self._checkpoint.check_all_used()
        seen = statistics(uncalibrated.output) if statistics and uncalibrated else None
        output = quantise(self._by_token(self._matrices[-1]), seen)
        inputs = output if shape.tied else quantise(self._by_token(self._matrices[0]))
        self.step(_TOKEN_STEPS)
        return Weights(
            shape._replace(tokens=len(self._origins)),
            tables.gate_table(family.gate),
            positions,
            layers,
            final_norm * np.float32(UNITS),
            output,
            inputs,
        )

    def _by_token(self, name: str) -> Linear:
        rows = self._checkpoint.tensor(name, self._family.shape.tokens, self._family.shape.width)
        new, rows = self._origins < 0, rows[self._origins]
        rows[new] = 0
        return Linear(rows, np.where(new, _NEVER, 0).astype(np.float32))
