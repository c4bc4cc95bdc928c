"""The real networks, converted once and kept."""

from pathlib import Path

import codec
from tools import corpora

GPT2 = "openai-community/gpt2"
NETWORKS = {"GPT-2 small": GPT2, "SmolLM2-135M": "HuggingFaceTB/SmolLM2-135M"}


def converted_file(name: str) -> Path:
    """Downloads and converts `name`, unless the cache has it."""
    path = corpora.cache_folder() / "pretrained" / f"{name.rpartition('/')[2]}.sgm"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        codec.convert(name).save(path)
    return path
