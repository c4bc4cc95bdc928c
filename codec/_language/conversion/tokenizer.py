"""From tokenizer.json to the bytes that each token stands for."""

import json
import re
from typing import Any, NamedTuple

from codec._models.neural.vocabulary import LONGEST, Vocabulary, load_tokenizer
from codec._util.errors import InputError, UnsupportedError
from codec._util.extras import MissingExtraError

_BLANK = "▁"  # How SentencePiece writes a space.
_VISIBLE = [*range(33, 127), *range(161, 173), *range(174, 256)]
# A byte-level tokenizer writes each other byte as the next character from U+0100 on.
_BYTE_OF = {chr(byte): byte for byte in _VISIBLE} | {
    chr(256 + index): byte for index, byte in enumerate(sorted({*range(256)} - {*_VISIBLE}))
}
_RULES = "normalizer", "pre_tokenizer", "added_tokens"
_FALLBACK = re.compile("<0x([0-9A-F]{2})>")


class Tokenizer(NamedTuple):
    exact: bytes  # A tokenizer.json whose tokens spell a text as it is.
    rules: bytes  # The keys in which the network's own differs, or nothing.
    adds_blank: bool
    tokens: dict[int, str]
    added: set[int]
    byte_level: bool


def read_tokenizer(document: dict[str, Any], settings: dict[str, Any], name: str) -> Tokenizer:
    """From tokenizer.json and tokenizer_config.json."""
    byte_level = '"ByteLevel"' in json.dumps(
        [document.get("pre_tokenizer"), document.get("decoder")]
    )
    try:
        exact = _lossless(document)
        own = _as_configured(document, settings, byte_level)
        rules = {key: own.get(key) for key in _RULES if own.get(key) != exact[key]}
        load_tokenizer(_dumped(exact))
        probe = load_tokenizer(_dumped(exact | rules))
        listed = document["model"]["vocab"]
        if isinstance(listed, list):  # Of tokens with their scores.
            listed = {token: number for number, (token, _) in enumerate(listed)}
        added = {token["id"]: token["content"] for token in document["added_tokens"]}
        tokens = {number: token for token, number in listed.items()} | added
        first = "".join(tokens[n] for n in probe.encode("a", add_special_tokens=False).ids)
    except MissingExtraError:
        raise
    except Exception as error:  # The library raises nothing narrower.
        raise InputError(f"tokenizer.json of {name} cannot be read: {error}") from None
    if not byte_level and _BLANK not in json.dumps(document.get("decoder"), ensure_ascii=False):
        raise UnsupportedError(
            f"unsupported tokenizer in {name}; it is neither byte-level nor SentencePiece"
        )
    adds_blank = bool(rules) and first.startswith((_BLANK, "Ġ"))
    unsupported = {
        "continuing_subword_prefix": document["model"].get("continuing_subword_prefix"),
        "end_of_word_suffix": document["model"].get("end_of_word_suffix"),
        "split_special_tokens": settings.get("split_special_tokens"),
    }
    for key in filter(unsupported.get, unsupported):
        raise UnsupportedError(f"unsupported {key} in the tokenizer of {name}")
    packed = _dumped(rules) if rules else b""
    return Tokenizer(_dumped(exact), packed, adds_blank, tokens, set(added), byte_level)


def build_vocabulary(tokenizer: Tokenizer, count: int, start: int) -> tuple[Vocabulary, list[int]]:
    """For a network of `count` tokens. Also gives each token's number there, or -1 if it is new."""
    tokens, added, byte_level = tokenizer.tokens, tokenizer.added, tokenizer.byte_level
    entries = []
    for number in range(count):
        token = tokens.get(number, "")
        fallback = None if byte_level else _FALLBACK.fullmatch(token)
        if fallback:
            spelling = bytes.fromhex(fallback[1])
        elif not byte_level:
            spelling = token.replace(_BLANK, " ").encode()
        elif number in added or not _BYTE_OF.keys() >= set(token):
            spelling = token.encode()
        else:
            spelling = bytes(map(_BYTE_OF.__getitem__, token))
        # Of tokens with the same bytes the network is fed the first, so fallbacks go last.
        entries.append((spelling if len(spelling) <= LONGEST else b"", bool(fallback), number))
    lacking = {bytes([byte]) for byte in range(256)} - {entry[0] for entry in entries}
    entries = sorted(entries + [(spelling, False, -1) for spelling in lacking])
    spellings, origins = [entry[0] for entry in entries], [entry[2] for entry in entries]
    first_of = {spelling: token for token, spelling in reversed(list(enumerate(spellings)))}
    numbers = [0] * count
    for spelling, _, number in entries:
        if number >= 0:
            numbers[number] = first_of[spelling]
    vocabulary = Vocabulary(spellings, origins.index(start), numbers, tokenizer.exact)
    vocabulary.adds_blank = tokenizer.adds_blank
    return vocabulary, origins


def _dumped(document: dict[str, Any]) -> bytes:
    return json.dumps(document, sort_keys=True, separators=(",", ":")).encode()


def _lossless(document: dict[str, Any]) -> dict[str, Any]:
    """The tokenizer without what adds to a text, drops from it, or is random."""
    blanks = {"type": "Replace", "pattern": {"String": " "}, "content": _BLANK}
    marks_blanks = _BLANK in json.dumps(document.get("normalizer"), ensure_ascii=False)
    added = [token | {"lstrip": False, "rstrip": False} for token in document["added_tokens"]]
    return document | {
        "added_tokens": added,
        "model": document["model"] | ({"dropout": None} if "dropout" in document["model"] else {}),
        "normalizer": blanks if marks_blanks else None,
        "pre_tokenizer": _prefixing(document.get("pre_tokenizer"), False),
        **dict.fromkeys(("truncation", "padding", "post_processor", "decoder")),
    }


def _as_configured(
    document: dict[str, Any], settings: dict[str, Any], byte_level: bool
) -> dict[str, Any]:
    """transformers builds these two classes from their settings, whatever tokenizer.json says."""
    kind, blank = str(settings.get("tokenizer_class")), settings.get("add_prefix_space")
    if kind.startswith("GPT2") and isinstance(blank, bool):
        return document | {"pre_tokenizer": _prefixing(document.get("pre_tokenizer"), blank)}
    if kind.startswith("Llama") and not byte_level:
        scheme = "never" if blank is False else "always" if settings.get("legacy") else "first"
        step = {"type": "Metaspace", "replacement": _BLANK, "prepend_scheme": scheme}
        return document | {"normalizer": None, "pre_tokenizer": step | {"split": False}}
    return document


def _prefixing(step: Any, wanted: bool) -> Any:
    if step is None:
        return None
    if step["type"] == "Sequence":
        return step | {"pretokenizers": [_prefixing(s, wanted) for s in step["pretokenizers"]]}
    if step["type"] == "Metaspace":
        kept = {key: value for key, value in step.items() if key != "add_prefix_space"}
        return kept | {"prepend_scheme": "first" if wanted else "never"}
    return step | {"add_prefix_space": wanted} if step["type"] == "ByteLevel" else step
