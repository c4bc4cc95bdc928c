"""A network in 32-bit floating point, as transformers runs it."""

import math
import time

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer

WINDOW = 1024


class Peer:
    def __init__(self, name: str) -> None:
        self._tokenizer = AutoTokenizer.from_pretrained(name)
        self._network = AutoModelForCausalLM.from_pretrained(
            name, dtype=torch.float32, use_safetensors=True
        ).eval()
        self._start = self._network.config.bos_token_id

    def _tokens(self, text: bytes) -> list[int]:
        return self._tokenizer(text.decode(), add_special_tokens=False, verbose=False).input_ids

    @torch.inference_mode()
    def bits(self, text: bytes) -> float:
        """Its code length, in windows that slide by half as ours do."""
        torch.set_num_threads(1)
        tokens, nats, done = self._tokens(text), 0.0, 0
        while done < len(tokens):
            kept = tokens[done - WINDOW // 2 : done] if done else []
            new = tokens[done : done + WINDOW - len(kept)]
            inputs = torch.tensor([[self._start, *kept, *new[:-1]]])
            logits = self._network(inputs, logits_to_keep=len(new)).logits[0]
            nats += torch.nn.functional.cross_entropy(
                logits, torch.tensor(new), reduction="sum"
            ).item()
            done += len(new)
        return nats / math.log(2)

    @torch.inference_mode()
    def decoding_seconds(self, text: bytes, threads: int) -> float:
        """For a distribution after each token of a text within the window. No coder runs."""
        torch.set_num_threads(threads)
        tokens, cache = self._tokens(text), None
        self._network(torch.tensor([[self._start]]))  # Loads the weights' pages.
        began = time.perf_counter()
        for token in [self._start, *tokens[:-1]]:
            step = self._network(torch.tensor([[token]]), past_key_values=cache, use_cache=True)
            step.logits[0, -1].softmax(-1)
            cache = step.past_key_values
        return time.perf_counter() - began
