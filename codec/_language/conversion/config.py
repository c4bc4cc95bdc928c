"""A checkpoint's config.json."""

from typing import Any

from codec._models.neural.weights import PANEL
from codec._util.errors import InputError, UnsupportedError

DEFAULT_WINDOW = 1024


class Config:
    """config.json, with a clear error for a setting that is missing or that we cannot follow."""

    def __init__(self, settings: dict[str, Any], name: str) -> None:
        self.settings = settings
        self.name = name

    def get(self, key: str, default: Any = None) -> Any:
        return default if self.settings.get(key) is None else self.settings[key]

    def whole(self, key: str, default: int | None = None) -> int:
        if type(value := self.get(key, default)) is not int or value < 1:
            raise InputError(f"config.json of {self.name} needs a positive whole number as {key}")
        return value

    def real(self, key: str, default: float | None = None) -> float:
        if type(value := self.get(key, default)) not in (int, float) or not 0 < value < 1e30:
            raise InputError(f"config.json of {self.name} needs a positive number as {key}")
        return float(value)

    def one_of(self, key: str, default: Any, allowed: Any) -> Any:
        if (value := self.get(key, default)) not in list(allowed):
            raise UnsupportedError(f"unsupported {key} {value!r} in {self.name}")
        return value

    def window(self, key: str, default: int, wanted: int | None) -> int:
        longest = self.whole(key, default)
        if wanted is not None and wanted > longest:
            raise ValueError(f"{self.name} has a window of at most {longest} tokens")
        return min(wanted or DEFAULT_WINDOW, longest) // PANEL * PANEL
