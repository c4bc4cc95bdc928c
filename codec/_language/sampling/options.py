"""The options of sampling."""

import math
from dataclasses import dataclass

from codec._language.arguments import at_least


@dataclass(frozen=True)
class Sampling:
    """How to draw: `top_k` cuts first, then `temperature` reshapes, then `top_p` cuts."""

    temperature: float = 1.0
    top_k: int | None = None
    top_p: float | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.temperature < math.inf:
            raise ValueError(f"temperature must be finite and at least 0, not {self.temperature}")
        if self.top_k is not None:
            at_least(1, "top_k", self.top_k)
        if self.top_p is not None and not 0 < self.top_p <= 1:
            raise ValueError(f"top_p must be above 0 and at most 1, not {self.top_p}")
