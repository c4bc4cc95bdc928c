"""Which tokens start and end a text."""

from typing import Any

from codec._language.conversion.checkpoint import Checkpoint
from codec._language.conversion.config import Config
from codec._util.errors import InputError, UnsupportedError

# By key: what a token is commonly called where no file says which it is.
_USUAL = {
    "bos_token": ("<s>", "<|begin_of_text|>", "<|startoftext|>", "<bos>"),
    "eos_token": ("</s>", "<|end_of_text|>", "<|endoftext|>", "<eos>"),
}


def start_and_ends(
    checkpoint: Checkpoint, config: Config, tokenizer: dict[str, Any], tokens: dict[int, str]
) -> tuple[int, list[int]]:
    """`tokens` are those that both the tokenizer and the network have, by number."""
    numbers = {token: number for number, token in tokens.items()}
    generation = checkpoint.document("generation_config.json", optional=True)

    def listed(value: Any) -> list[int]:
        values = value if isinstance(value, list) else [value]
        return [each for each in values if type(each) is int and each in tokens]

    def named(key: str) -> list[int]:
        for file in ("tokenizer_config.json", "special_tokens_map.json"):
            token = checkpoint.document(file, optional=True).get(key)
            token = token.get("content") if isinstance(token, dict) else token
            if isinstance(token, str) and token in numbers:
                return [numbers[token]]
        return []

    def usual(key: str) -> list[int]:
        added = {token["content"] for token in tokenizer["added_tokens"]}
        return [numbers[name] for name in _USUAL[key] if name in added and name in numbers]

    ends = listed(config.get("eos_token_id")) + listed(generation.get("eos_token_id"))
    ends = list(dict.fromkeys(ends)) or named("eos_token") or usual("eos_token")
    try:
        leading = _leading(tokenizer.get("post_processor"))
    except (KeyError, TypeError, IndexError):
        raise InputError(f"the post_processor of {checkpoint.name} cannot be read") from None
    if len(leading) > 1:
        raise UnsupportedError(
            f"unsupported post_processor in {checkpoint.name}; it starts a text with several tokens"
        )
    starts = (
        listed(leading)
        or listed(config.get("bos_token_id"))
        or named("bos_token")
        or listed(generation.get("bos_token_id"))
        or usual("bos_token")
        or ends  # In training, such a network met each text after the end of another.
    )
    if not starts:
        raise InputError(
            f"{checkpoint.name} names no token that starts or ends a text; "
            "set bos_token_id in its config.json"
        )
    return starts[0], ends


def _leading(processor: Any) -> list[int]:
    """The tokens that a post-processor puts before every text."""
    if processor is None:
        return []
    if processor["type"] == "Sequence":
        return [number for step in processor["processors"][::-1] for number in _leading(step)]
    if processor["type"] in ("BertProcessing", "RobertaProcessing"):
        return [processor["cls"][1]]
    numbers: list[int] = []
    for piece in processor["single"] if processor["type"] == "TemplateProcessing" else ():
        if "SpecialToken" not in piece:
            break
        numbers += processor["special_tokens"][piece["SpecialToken"]["id"]]["ids"]
    return numbers
