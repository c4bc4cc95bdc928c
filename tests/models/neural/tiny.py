"""Tiny random networks of each family, as folders that Hugging Face would have written."""

import json
import random
import re

import numpy as np
from safetensors.numpy import save_file

from tests.stream.support import prose

WORDS = sorted(set(re.findall(r" [a-z]{2,}", prose(3000).decode())))[:40]
VISIBLE = [*range(33, 127), *range(161, 173), *range(174, 256)]
HIDDEN = [byte for byte in range(256) if byte not in VISIBLE]

CONFIGS = {
    "gpt2": {"model_type": "gpt2", "n_embd": 24, "n_head": 2, "n_layer": 2, "n_positions": 64},
    "llama": {
        "model_type": "llama", "hidden_size": 32, "intermediate_size": 38, "num_hidden_layers": 2,
        "num_attention_heads": 4, "num_key_value_heads": 2, "max_position_embeddings": 64,
        "rope_theta": 500.0, "tie_word_embeddings": True,
    },
}  # fmt: skip
CONFIGS["gpt2-erf"] = CONFIGS["gpt2"] | {
    "activation_function": "gelu", "n_inner": 50, "scale_attn_by_inverse_layer_idx": True,
    "tie_word_embeddings": False,
}  # fmt: skip
CONFIGS["llama-pieces"] = CONFIGS["llama"] | {
    "head_dim": 40, "attention_bias": True, "tie_word_embeddings": False,
    "rope_scaling": {
        "rope_type": "llama3", "factor": 4.0, "low_freq_factor": 1.0, "high_freq_factor": 3.0,
        "original_max_position_embeddings": 32,
    },
}  # fmt: skip


def tokenizer(pieces):
    """As SentencePiece has it, or byte-level without a token for byte 4. Both normalise."""
    blank = "▁" if pieces else "Ġ"
    if pieces:
        tokens = [*(f"<0x{byte:02X}>" for byte in range(256)), *map(chr, range(97, 123)), blank]
    else:
        tokens = [*map(chr, VISIBLE), *(chr(256 + at) for at in range(len(HIDDEN)))]
    tokens = ["<s>", *(token for token in tokens if token != chr(260))]
    merges = []
    for word in (word.replace(" ", blank) for word in [*WORDS, " a a"]):
        for size in range(2, len(word) + 1):
            if word[:size] not in tokens:
                tokens.append(word[:size])
                merges.append(f"{word[: size - 1]} {word[size - 1]}")
    flags = dict.fromkeys(("single_word", "lstrip", "rstrip", "normalized"), False)
    bytewise = {"type": "ByteLevel", "add_prefix_space": True, "trim_offsets": True}
    spaced = {"type": "Metaspace", "replacement": blank, "prepend_scheme": "first", "split": False}
    vocabulary = {token: number for number, token in enumerate(tokens)}
    return {
        "version": "1.0",
        "added_tokens": [{"id": 0, "content": "<s>", "special": True, **flags}],
        "normalizer": {"type": "NFKC"},
        "pre_tokenizer": spaced if pieces else bytewise,
        "decoder": spaced if pieces else bytewise,
        "model": {"type": "BPE", "vocab": vocabulary, "merges": merges, "byte_fallback": pieces},
    }


def shapes(config):
    tokens = config["vocab_size"]
    if config["model_type"] == "gpt2":
        width, body = config["n_embd"], "transformer."
        hidden = config.get("n_inner", 4 * width)
        found = {"wte.weight": (tokens, width), "wpe.weight": (config["n_positions"], width)}
        parts = {"ln_1": (width,), "attn.c_attn": (width, 3 * width), "attn.c_proj": (width, width)}
        parts |= {"ln_2": (width,), "mlp.c_fc": (width, hidden), "mlp.c_proj": (hidden, width)}
        parts = {f"h.{at}.{name}": shape for at in (0, 1) for name, shape in parts.items()}
        for name, shape in (parts | {"ln_f": (width,)}).items():
            found |= {f"{name}.weight": shape, f"{name}.bias": shape[-1:]}
    else:
        width, hidden, body = config["hidden_size"], config["intermediate_size"], "model."
        size = config.get("head_dim", width // 4)
        found = {"embed_tokens.weight": (tokens, width), "norm.weight": (width,)}
        attention = {"q": (4 * size, width), "k": (2 * size, width), "v": (2 * size, width)}
        parts = {
            f"self_attn.{n}_proj": s for n, s in (attention | {"o": (width, 4 * size)}).items()
        }
        parts |= {"mlp.gate_proj": (hidden, width), "mlp.up_proj": (hidden, width)}
        parts |= {"mlp.down_proj": (width, hidden), "input_layernorm": (width,)}
        for name, shape in (parts | {"post_attention_layernorm": (width,)}).items():
            for at in (0, 1):
                found[f"layers.{at}.{name}.weight"] = shape
                if config.get("attention_bias") and "self_attn" in name:
                    found[f"layers.{at}.{name}.bias"] = shape[:1]
    head = {} if config.get("tie_word_embeddings", True) else {"lm_head.weight": (tokens, width)}
    return {body + name: shape for name, shape in found.items()} | head


def write_checkpoint(folder, name, **changes):
    """Returns the settings and the weights, which are the same on every machine."""
    words = tokenizer(name.endswith("pieces"))
    config = CONFIGS[name] | {"vocab_size": len(words["model"]["vocab"]) + 3}
    config |= {"bos_token_id": 0, "eos_token_id": 0}
    weights = {}
    for part, shape in shapes(config).items():
        rng = np.frombuffer(random.Random(name + part).randbytes(np.prod(shape) * 2), "<i2")
        is_gain = len(shape) == 1 and part.endswith("weight")
        weights[part] = (rng.reshape(shape) / 2**15 * 0.3 + is_gain).astype(np.float32)
    folder.mkdir(exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config | changes))
    (folder / "tokenizer.json").write_text(json.dumps(words))
    save_file(weights, folder / "model.safetensors", {"format": "pt"})
    return config, weights
