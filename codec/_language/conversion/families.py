"""How each family of models lays out its settings and weights."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, Protocol

import numpy as np

from codec._language.conversion import tables
from codec._language.conversion.checkpoint import Checkpoint
from codec._language.conversion.config import Config
from codec._models.neural.weights import Architecture, Reals
from codec._util.errors import InputError, UnsupportedError
from codec._util.options import option

UNITS = 369.3299304675746  # 256ths of a bit in a nat.
_WEIGHT_FILES = "model.safetensors", "model.safetensors.index.json"
# transformers lets Llama's names for these settings override GPT-2's.
_GPT2_ALIASES = {
    "hidden_size": "n_embd",
    "max_position_embeddings": "n_positions",
    "num_attention_heads": "n_head",
    "num_hidden_layers": "n_layer",
}


class Linear(NamedTuple):
    weights: Reals  # A row for each output.
    biases: Reals


class RealLayer(NamedTuple):
    attention_norm: Reals
    attention_in: Linear
    attention_out: Linear
    feed_norm: Reals
    feed_in: Linear
    feed_out: Linear


class Family(Protocol):
    """Making one reads the settings alone. `shape.tokens` counts the checkpoint's own tokens."""

    shape: Architecture
    gate: str
    embeddings: str  # The name of those weights.

    def positions(self) -> Reals: ...
    def layer(self, depth: int) -> RealLayer: ...
    def final_norm(self) -> Reals: ...


def _scale_queries(linear: Linear, shape: Architecture, scale: float) -> Linear:
    for part in linear:
        part[: shape.heads * shape.head_size] *= np.float32(scale * UNITS)
    return linear


class Gpt2:
    embeddings = "wte.weight"

    def __init__(self, checkpoint: Checkpoint, config: Config, window: int | None) -> None:
        aliased = {own: config.get(key) for key, own in _GPT2_ALIASES.items() if config.get(key)}
        config = Config(config.settings | aliased, config.name)
        self._checkpoint, self._config = checkpoint, config
        config.one_of("add_cross_attention", False, [False])
        self.gate = config.one_of("activation_function", "gelu_new", tables.GATES)
        width, heads = config.whole("n_embd", 768), config.whole("n_head", 12)
        if width % heads:
            raise InputError(f"n_head does not divide n_embd in config.json of {config.name}")
        self.shape = Architecture(
            config.whole("vocab_size", 50257),
            config.window("n_positions", 1024, window),
            config.whole("n_layer", 12),
            width,
            heads,
            heads,
            width // heads,
            config.whole("n_inner", 4 * width),
            centres=True,
            gated=False,
            rotary=False,
            tied=bool(config.get("tie_word_embeddings", True)),
            epsilon=config.real("layer_norm_epsilon", 1e-5),
        )

    def positions(self) -> Reals:
        count = self._config.whole("n_positions", 1024)
        return self._checkpoint.tensor("wpe.weight", count, self.shape.width)[: self.shape.window]

    def layer(self, depth: int) -> RealLayer:
        at, width, hidden = f"h.{depth}", self.shape.width, self.shape.hidden
        attention = self._linear(f"{at}.attn.c_attn", 3 * width, width)
        attention.biases[width : 2 * width] = 0  # It moves all of a query's scores alike.
        scale = 1.0
        if self._config.get("scale_attn_weights", True):
            scale /= math.sqrt(self.shape.head_size)
        if self._config.get("scale_attn_by_inverse_layer_idx"):
            scale /= depth + 1
        return RealLayer(
            self._norm(f"{at}.ln_1"),
            _scale_queries(attention, self.shape, scale),
            self._linear(f"{at}.attn.c_proj", width, width),
            self._norm(f"{at}.ln_2"),
            self._linear(f"{at}.mlp.c_fc", hidden, width),
            self._linear(f"{at}.mlp.c_proj", width, hidden),
        )

    def final_norm(self) -> Reals:
        return self._norm("ln_f")

    def _norm(self, name: str) -> Reals:
        parts = (f"{name}.weight", f"{name}.bias")
        return np.stack([self._checkpoint.tensor(part, self.shape.width) for part in parts])

    def _linear(self, name: str, outputs: int, inputs: int) -> Linear:
        weights = self._checkpoint.tensor(f"{name}.weight", inputs, outputs)
        return Linear(weights.T.copy(), self._checkpoint.tensor(f"{name}.bias", outputs))


class Llama:
    embeddings = "embed_tokens.weight"

    def __init__(self, checkpoint: Checkpoint, config: Config, window: int | None) -> None:
        self._checkpoint, self._config = checkpoint, config
        config.one_of("rope_interleaved", False, [False])
        self.gate = config.one_of("hidden_act", "silu", tables.GATES)
        width, heads = config.whole("hidden_size"), config.whole("num_attention_heads")
        self.shape = Architecture(
            config.whole("vocab_size"),
            config.window("max_position_embeddings", 2048, window),
            config.whole("num_hidden_layers"),
            width,
            heads,
            config.whole("num_key_value_heads", heads),
            config.whole("head_dim", width // heads),
            config.whole("intermediate_size"),
            centres=False,
            gated=True,
            rotary=True,
            tied=bool(config.get("tie_word_embeddings", False)),
            epsilon=config.real("rms_norm_eps", 1e-6),
        )
        rope = config.get("rope_scaling") or config.get("rope_parameters", {})
        if not isinstance(rope, dict) or any(isinstance(each, dict) for each in rope.values()):
            raise InputError(f"config.json of {config.name} has malformed rope settings")
        shared = {key: config.get(key) for key in ("rope_theta", "partial_rotary_factor")}
        self._rope = Config(shared | rope, config.name)
        self._rope.one_of("partial_rotary_factor", 1, [1])
        self._scale_frequency = self._rope_scaling()

    def _rope_scaling(self) -> Callable[[Decimal], Decimal]:
        rope = self._rope
        kind = rope.one_of(
            "rope_type", rope.get("type", "default"), ["default", "linear", "llama3"]
        )
        factor = 1.0 if kind == "default" else rope.real("factor")
        low, high, trained = 1.0, 2.0, 0  # All turn too seldom to be kept.
        if kind == "llama3":
            low, high = rope.real("low_freq_factor"), rope.real("high_freq_factor")
            key, longest = "original_max_position_embeddings", "max_position_embeddings"
            trained = self._config.whole(key, rope.get(key, self._config.get(longest, 2048)))
        if factor < 1 or low >= high or rope.real("rope_theta", 1e4) < 1:
            raise InputError(f"config.json of {rope.name} has impossible rope settings")
        return lambda rate: tables.scaled_frequency(rate, factor, low, high, trained)

    def positions(self) -> Reals:
        rates = tables.frequencies(self._rope.real("rope_theta", 1e4), self.shape.head_size)
        return tables.rotary_table(list(map(self._scale_frequency, rates)), self.shape.window)

    def layer(self, depth: int) -> RealLayer:
        at, shape = f"layers.{depth}", self.shape
        mixed, shared = shape.heads * shape.head_size, shape.groups * shape.head_size
        attention = self._linear(
            f"{at}.self_attn", shape.width, q_proj=mixed, k_proj=shared, v_proj=shared
        )
        return RealLayer(
            self._norm(f"{at}.input_layernorm"),
            _scale_queries(attention, shape, 1 / math.sqrt(shape.head_size)),
            self._linear(f"{at}.self_attn", mixed, o_proj=shape.width),
            self._norm(f"{at}.post_attention_layernorm"),
            self._linear(f"{at}.mlp", shape.width, gate_proj=shape.hidden, up_proj=shape.hidden),
            self._linear(f"{at}.mlp", shape.hidden, down_proj=shape.width),
        )

    def final_norm(self) -> Reals:
        return self._norm("norm")

    def _norm(self, name: str) -> Reals:
        gains = self._checkpoint.tensor(f"{name}.weight", self.shape.width)
        return np.stack([gains, np.zeros_like(gains)])

    def _linear(self, prefix: str, inputs: int, **parts: int) -> Linear:
        """The matrices `parts`, each with its number of outputs, as one."""
        tensor, weights, biases = self._checkpoint.tensor, [], []
        has_bias = self._config.get("mlp_bias" if prefix.endswith("mlp") else "attention_bias")
        for part, outputs in parts.items():
            weights.append(tensor(f"{prefix}.{part}.weight", outputs, inputs))
            bias = f"{prefix}.{part}.bias"
            biases.append(tensor(bias, outputs) if has_bias else np.zeros(outputs, np.float32))
        return Linear(np.concatenate(weights), np.concatenate(biases))


FAMILIES: dict[str, Callable[[Checkpoint, Config, int | None], Family]] = {
    "gpt2": Gpt2,
    "llama": Llama,
}


def family_of(checkpoint: Checkpoint, config: Config, window: int | None) -> Family:
    kind, classes = config.get("model_type"), config.get("architectures")
    named = str(classes[0]) if isinstance(classes, list) and classes else None
    headless = named is not None and "For" in named and not named.endswith("ForCausalLM")
    if not isinstance(kind, str) or kind not in FAMILIES or headless:
        raise UnsupportedError(
            f"unsupported architecture {kind!r}{f' ({named!r})' if named else ''} in "
            f"{config.name}; only language models of the GPT-2 and Llama families can be converted"
        )
    config.one_of("quantization_config", None, [None])
    config.one_of("is_causal", True, [True])
    config.one_of("transformers_weights", "model.safetensors", _WEIGHT_FILES)
    if isinstance(code := config.get("auto_map"), dict) and "AutoModelForCausalLM" in code:
        raise UnsupportedError(
            f"unsupported auto_map in {config.name}; the network is defined by code of its own"
        )
    family = FAMILIES[kind](checkpoint, config, window)
    for key in ("sliding_window", "attention_chunk_size"):
        if config.get(key) and config.whole(key) < family.shape.window:
            raise UnsupportedError(
                f"unsupported {key} {config.get(key)} in {config.name}; "
                f"give {option('window')} no more than that"
            )
    if flaw := family.shape._replace(tokens=max(256, family.shape.tokens)).flaw():
        raise UnsupportedError(f"unsupported network in {config.name}: {flaw}")
    return family
