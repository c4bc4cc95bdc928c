"""Both families in plain floating point, from their papers."""

import numpy as np
from scipy.special import erf, expit, log_softmax, softmax


def attention(queries, keys, values, heads, scale):
    """Each is indexed by position, head and element."""
    keys, values = (each.repeat(heads // each.shape[1], 1) for each in (keys, values))
    scores = np.einsum("nhd,mhd->hnm", queries, keys) * scale
    weights = softmax(np.where(np.tri(len(keys)), scores, -np.inf), -1)
    return np.einsum("hnm,mhd->nhd", weights, values).reshape(len(keys), -1)


def gpt2(config, w, tokens):
    def norm(x, name):
        x = (x - x.mean(-1, keepdims=True)) / np.sqrt(x.var(-1, keepdims=True) + 1e-5)
        return x * w[f"{name}.weight"] + w[f"{name}.bias"]

    def linear(x, name):
        return x @ w[f"{name}.weight"] + w[f"{name}.bias"]

    x, heads = w["wte.weight"][tokens] + w["wpe.weight"][: len(tokens)], config["n_head"]
    for depth in range(config["n_layer"]):
        at = f"h.{depth}"
        parts = linear(norm(x, f"{at}.ln_1"), f"{at}.attn.c_attn").reshape(len(x), 3, heads, -1)
        scale = parts.shape[-1] ** -0.5
        scale /= depth + 1 if config.get("scale_attn_by_inverse_layer_idx") else 1
        x = x + linear(attention(*parts.swapaxes(0, 1), heads, scale), f"{at}.attn.c_proj")
        y = linear(norm(x, f"{at}.ln_2"), f"{at}.mlp.c_fc")
        exact = config.get("activation_function") == "gelu"
        bend = erf(y / 2**0.5) if exact else np.tanh((2 / np.pi) ** 0.5 * (y + 0.044715 * y**3))
        x = x + linear(y * (1 + bend) / 2, f"{at}.mlp.c_proj")
    return norm(x, "ln_f") @ w.get("lm_head.weight", w["wte.weight"]).T


def llama(config, w, tokens):
    def norm(x, name):
        return x / np.sqrt((x * x).mean(-1, keepdims=True) + 1e-6) * w[f"{name}.weight"]

    def linear(x, name):
        return x @ w[f"{name}_proj.weight"].T + w.get(f"{name}_proj.bias", 0)

    def turned(x):
        x = (x[..., : size // 2] + 1j * x[..., size // 2 :]) * turns[:, None]
        return np.concatenate([x.real, x.imag], -1)

    x, heads = w["embed_tokens.weight"][tokens], config["num_attention_heads"]
    size = config.get("head_dim", config["hidden_size"] // heads)
    rates = config["rope_theta"] ** (-np.arange(0, size, 2) / size)
    if rope := config.get("rope_scaling"):
        cycles = rope["original_max_position_embeddings"] * rates / (2 * np.pi)
        bounds = rope["low_freq_factor"], rope["high_freq_factor"]
        rates *= np.interp(cycles, bounds, [1 / rope["factor"], 1])
    turns = np.exp(1j * np.outer(range(len(x)), rates))
    for at in (f"layers.{depth}" for depth in range(config["num_hidden_layers"])):
        y = norm(x, f"{at}.input_layernorm")
        q, k, v = (linear(y, f"{at}.self_attn.{part}").reshape(len(x), -1, size) for part in "qkv")
        x = x + linear(attention(turned(q), turned(k), v, heads, size**-0.5), f"{at}.self_attn.o")
        y = norm(x, f"{at}.post_attention_layernorm")
        gate = linear(y, f"{at}.mlp.gate")
        x = x + linear(gate * expit(gate) * linear(y, f"{at}.mlp.up"), f"{at}.mlp.down")
    return norm(x, "norm") @ w.get("lm_head.weight", w["embed_tokens.weight"]).T


def log_chances(config, weights, tokens):
    """After each of `tokens`, in nats."""
    plain = {
        name.removeprefix("transformer.").removeprefix("model."): value.astype(float)
        for name, value in weights.items()
    }
    family = gpt2 if config["model_type"] == "gpt2" else llama
    return log_softmax(family(config, plain, tokens), -1)
