"""From a folder to a model file, and every way in which that is refused."""

import json
import struct

import numpy as np
import pytest
from safetensors.numpy import save_file

import codec
from codec._language import sgm
from codec._util.errors import InputError, UnsupportedError
from tests.models.neural.tiny import write_checkpoint


@pytest.fixture(autouse=True)
def hub(monkeypatch):
    """Stands in for the hub: maps a model's name to a folder, and notes each request."""
    import huggingface_hub

    class Hub(dict):
        asked = ()

        def download(self, name, file, revision):
            self.asked += ((name, file, revision),)
            if name not in self:
                raise huggingface_hub.errors.LocalEntryNotFoundError("no connection")
            if not (self[name] / file).exists():
                raise huggingface_hub.errors.EntryNotFoundError(file)
            return self[name] / file

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", (found := Hub()).download)
    return found


def test_a_name_is_fetched_and_a_folder_is_not(converted, hub):
    tiny = converted("gpt2")
    hub["some/one"], steps = tiny.folder, []
    found = codec.convert("some/one", revision="v1", progress=lambda *told: steps.append(told))
    assert found.digest == tiny.model.digest
    files = ["config.json", "tokenizer.json", "tokenizer_config.json", "generation_config.json"]
    assert hub.asked == tuple(("some/one", file, "v1") for file in [*files, "model.safetensors"])
    assert {total for _, total in steps} == {sum(count for count, _ in steps)}
    codec.convert(str(tiny.folder))
    for missing in ("./some/one", "/no/folder", tiny.folder / "none"):
        with pytest.raises(FileNotFoundError):
            codec.convert(missing)
    assert len(hub.asked) == 5
    with pytest.raises(codec.CodecError, match="other/one is no folder, and cannot be downloaded"):
        codec.convert("other/one")


def test_an_unsupported_architecture_costs_no_large_download(tmp_path, hub):
    write_checkpoint(tmp_path, "gpt2", model_type="bert", architectures=["BertForMaskedLM"])
    hub["bert"] = tmp_path
    with pytest.raises(UnsupportedError, match=r"architecture 'bert' \('BertForMaskedLM'\)"):
        codec.convert("bert")
    assert [file for _, file, _ in hub.asked] == ["config.json"]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("gpt2", {"architectures": ["GPT2ForTokenClassification"]}, "GPT2ForTokenClassification"),
        ("gpt2", {"activation_function": "relu"}, "activation_function 'relu'"),
        ("gpt2", {"n_layer": 3}, "lacks the weights h.2"),
        ("gpt2", {"n_embd": 48}, r"shape \(\d+, 24\), but config.json implies"),
        ("gpt2", {"n_head": "two"}, "whole number as n_head"),
        ("gpt2", {"n_head": 8}, "must be even"),
        ("gpt2", {"vocab_size": 10**12}, "too many"),
        ("llama", {"rope_scaling": {"type": "yarn"}}, "rope_type 'yarn'"),
        ("llama", {"quantization_config": {"bits": 4}}, "quantization_config"),
        ("llama", {"tie_word_embeddings": False}, "lacks the weights lm_head"),
        ("gpt2", {"n_layer": 1}, r"unsupported weights h\.1\.attn"),
        ("llama-pieces", {"attention_bias": False}, r"unsupported weights .*k_proj\.bias"),
        ("llama", {"mlp_bias": True}, r"lacks the weights .*gate_proj\.bias"),
        ("llama", {"rope_parameters": {"full_attention": {}}}, "malformed rope"),
        ("llama", {"sliding_window": 32}, "sliding_window 32"),
        ("llama", {"is_causal": False}, "is_causal"),
        ("llama", {"auto_map": {"AutoModelForCausalLM": "own.Network"}}, "auto_map"),
        ("llama", {"transformers_weights": "other.safetensors"}, "transformers_weights"),
    ],
)
def test_settings_that_cannot_be_followed_are_named(tmp_path, name, changes, message):
    write_checkpoint(tmp_path, name, **changes)
    with pytest.raises(codec.CodecError, match=message):
        codec.convert(tmp_path)


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("config.json", None, "has no config.json"),
        ("config.json", b"{", "is not JSON"),
        ("config.json", b"[]", "not a JSON object"),
        ("tokenizer.json", None, "has no tokenizer.json"),
        ("tokenizer.json", b"{}", r"tokenizer.json of .* cannot be read"),
        ("model.safetensors", None, "other formats can run code"),
        ("model.safetensors", b"version https://git-lfs.github.com/spec/v1", "is damaged"),
    ],
)
def test_missing_and_damaged_files_are_named(tmp_path, file, content, message):
    write_checkpoint(tmp_path, "gpt2")
    (tmp_path / "pytorch_model.bin").write_bytes(b"never opened")
    (tmp_path / file).unlink()
    if content:
        (tmp_path / file).write_bytes(content)
    with pytest.raises(InputError, match=message):
        codec.convert(tmp_path)


def test_weights_that_are_not_finite_are_refused(tmp_path):
    _, weights = write_checkpoint(tmp_path, "gpt2")
    weights["transformer.h.1.mlp.c_fc.weight"][3, 3] = np.nan
    save_file(weights, tmp_path / "model.safetensors")
    with pytest.raises(InputError, match=r"h\.1\.mlp\.c_fc\.weight .* not finite"):
        codec.convert(tmp_path)


def test_shards_of_bfloat16_give_the_same_model_as_their_values(tmp_path):
    _, weights = write_checkpoint(tmp_path, "llama")
    halves = {name: (value.view("<u4") >> 16).astype("<u2") for name, value in weights.items()}
    cut = {name: (half.astype("<u4") << 16).view("<f4") for name, half in halves.items()}
    save_file(cut, tmp_path / "model.safetensors")
    expected = codec.convert(tmp_path).digest
    (tmp_path / "model.safetensors").unlink()
    places = {name: f"part{index % 2}.safetensors" for index, name in enumerate(halves)}
    for part in set(places.values()):
        save_file({n: half for n, half in halves.items() if places[n] == part}, tmp_path / part)
        data = (tmp_path / part).read_bytes()
        end = 8 + struct.unpack_from("<Q", data)[0]
        header = data[8:end].replace(b'"U16"', b'"BF16"')
        (tmp_path / part).write_bytes(struct.pack("<Q", len(header)) + header + data[end:])
    index = tmp_path / "model.safetensors.index.json"
    index.write_text(json.dumps({"weight_map": places}))
    assert codec.convert(tmp_path).digest == expected
    index.write_text(json.dumps({"weight_map": {"x": f"../{tmp_path.name}/part0.safetensors"}}))
    with pytest.raises(InputError, match="which its index names"):
        codec.convert(tmp_path)


def test_weights_that_the_family_does_not_use_are_named(tmp_path):
    _, weights = write_checkpoint(tmp_path, "llama")
    expected, ones = codec.convert(tmp_path).digest, np.ones(32, np.float32)
    weights["model.layers.0.self_attn.rotary_emb.inv_freq"] = ones
    save_file(weights, tmp_path / "model.safetensors")
    assert codec.convert(tmp_path).digest == expected
    weights["model.layers.1.self_attn.inner_attn_ln.weight"] = ones
    save_file(weights, tmp_path / "model.safetensors")
    with pytest.raises(UnsupportedError, match="inner_attn_ln"):
        codec.convert(tmp_path)


def test_a_tie_only_fills_in_what_is_not_stored(tmp_path, converted):
    write_checkpoint(tmp_path / "untied", "llama-pieces", tie_word_embeddings=True)
    assert codec.convert(tmp_path / "untied").digest == converted("llama-pieces").model.digest
    _, weights = write_checkpoint(tmp_path, "llama")
    weights["lm_head.weight"] = weights["model.embed_tokens.weight"]
    for _ in ("both", "the head alone"):
        save_file(weights, tmp_path / "model.safetensors")
        assert codec.convert(tmp_path).digest == converted("llama").model.digest
        weights.pop("model.embed_tokens.weight", None)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("llama-pieces", {"rope_parameters": {"rope_type": "default", "rope_theta": 9.0}}),
        ("llama", {"rope_theta": 9.0, "rope_parameters": {"rope_theta": 500.0}}),
        ("llama", {"type": "linear", "factor": 2.0, "sliding_window": 64}),
        ("gpt2", {"n_head": 4, "num_attention_heads": 2}),
    ],
)
def test_rival_settings_rank_as_in_transformers(tmp_path, converted, name, changes):
    write_checkpoint(tmp_path, name, **changes)
    assert codec.convert(tmp_path).digest == converted(name).model.digest


def test_shards_load_from_the_cache_in_offline_mode(tmp_path, converted, monkeypatch):
    from huggingface_hub import constants, file_download

    cached, commit = tmp_path / "models--some--one", "0" * 40
    (cached / "refs").mkdir(parents=True)
    (cached / "refs" / "main").write_text(commit)
    (cached / "snapshots").mkdir()
    _, weights = write_checkpoint(folder := cached / "snapshots" / commit, "llama")
    (folder / "model.safetensors").rename(folder / "part.safetensors")
    monkeypatch.setattr("huggingface_hub.hf_hub_download", file_download.hf_hub_download)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    with pytest.raises(codec.CodecError, match=r"model\.safetensors is not in the cache"):
        codec.convert("some/one")
    index = {"weight_map": dict.fromkeys(weights, "part.safetensors")}
    (folder / "model.safetensors.index.json").write_text(json.dumps(index))
    assert codec.convert("some/one").digest == converted("llama").model.digest


def test_the_window_may_be_shortened(converted):
    folder = converted("gpt2").folder
    assert "window=32" in codec.convert(folder, window=32).spec
    for window, message in ((96, "at most 64"), (33, "multiple of 32"), (0, "at least 32")):
        with pytest.raises(ValueError, match=message):
            codec.convert(folder, window=window)


def test_a_forged_file_is_refused_or_harmless(model, monkeypatch):
    """Its checksums are right, so only the reader's own checks stand before the kernels."""
    backend, rng, refused = model._backend, np.random.default_rng(0), 0
    parts = list(map(bytes, backend.contents()))
    for part, reach in [(0, 900), (1, 12), (1, len(parts[1]))] * 15:
        forged = [bytearray(each) for each in parts]
        forged[part][rng.integers(reach)] = rng.integers(256)
        with monkeypatch.context() as patch:
            patch.setattr(backend, "contents", lambda forged=forged: (bytes(forged[0]), forged[1]))
            patch.setattr(backend, "digest", None)
            data = b"".join(sgm.pack(backend))
        try:
            loaded = codec.Model._unpack(data, None)
        except codec.CodecError:
            refused += 1
        else:
            assert loaded.score("any text at all").bits > 0
    assert 10 < refused < 40
