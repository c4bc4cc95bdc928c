"""A model's files, in a folder or on the Hugging Face hub. Nothing in them is ever run."""

import errno
import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from codec._models.neural.weights import Reals
from codec._util.errors import CodecError, InputError, UnsupportedError
from codec._util.extras import needs_extra

_HUB_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)?")
_LARGEST_WEIGHT = 65000  # About the range of a 16-bit float.
_TYPES = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2"}
# Masks and tables that older files store, and heads for other tasks. None changes a prediction.
_IGNORED = re.compile(
    r".*\.attn\.(masked_)?bias|(.*\.)?rotary_emb\.(inv_freq|cos_cached|sin_cached)"
    r"|(multiple_choice_head|v_head)\..*"
)


class _NotCachedError(CodecError):
    pass


class Checkpoint:
    """Fetches each file only when it is asked for, so that a refusal costs no large download."""

    def __init__(self, source: str | os.PathLike[str], revision: str | None = None) -> None:
        self.name = os.fspath(source)
        self._revision = revision
        self._local = os.path.isdir(self.name)
        self._tensors: dict[str, Any] | None = None
        self._used: set[str] = set()
        if self._local:
            if revision is not None:
                raise ValueError("a folder has no revisions")
            if self._path("adapter_config.json"):
                raise UnsupportedError(
                    f"unsupported adapter_config.json in {self.name}; merge the adapter first"
                )
        elif os.path.exists(self.name):
            raise InputError(f"{self.name} is a file; give the folder that holds config.json")
        elif not (isinstance(source, str) and _HUB_NAME.fullmatch(source)):
            raise FileNotFoundError(errno.ENOENT, "No such folder", self.name)

    def document(self, name: str, *, optional: bool = False) -> dict[str, Any]:
        if (path := self._path(name, optional)) is None:
            if optional:
                return {}
            raise InputError(f"{self.name} has no {name}")
        try:
            document = json.loads(path.read_bytes())
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name} of {self.name} is not JSON: {error}") from None
        if not isinstance(document, dict):
            raise InputError(f"{name} of {self.name} is not a JSON object")
        return document

    def has(self, name: str) -> bool:
        return name in self._all_tensors()

    def tensor(self, name: str, *shape: int) -> Reals:
        """`name` is without the prefix that a model with a head gives to its body."""
        if (found := self._all_tensors().get(name)) is None:
            raise InputError(f"{self.name} lacks the weights {name}")
        self._used.add(name)
        if tuple(found["shape"]) != shape:
            raise InputError(
                f"{name} of {self.name} has the shape {tuple(found['shape'])}, "
                f"but config.json implies {shape}"
            )
        if found["dtype"] not in _TYPES:
            raise InputError(f"{name} of {self.name} is of {found['dtype']}, not of real numbers")
        values = np.frombuffer(found["data"], _TYPES[found["dtype"]]).reshape(shape)
        if found["dtype"] == "BF16":
            values = (values.astype(np.uint32) << 16).view(np.float32)
        if not np.abs(values).max() < _LARGEST_WEIGHT:
            raise InputError(f"{name} of {self.name} holds a number that is huge or not finite")
        return values.astype(np.float32)

    def check_all_used(self) -> None:
        """Weights that were never asked for belong to a step that we would leave out."""
        unused = self._all_tensors().keys() - self._used
        if names := sorted(name for name in unused if not _IGNORED.fullmatch(name)):
            more = f" and {len(names) - 1} more" * (len(names) > 1)
            raise UnsupportedError(
                f"unsupported weights {names[0]}{more} in {self.name}; "
                "the network that config.json describes has no place for them"
            )

    def _all_tensors(self) -> dict[str, Any]:
        with needs_extra("pretrained", "converting a model"):
            import safetensors
        if self._tensors is None:
            tensors: dict[str, Any] = {}
            for path in self._shards():
                try:
                    listed = safetensors.deserialize(path.read_bytes())
                except safetensors.SafetensorError as error:
                    raise InputError(f"{path.name} of {self.name} is damaged: {error}") from None
                tensors |= {re.sub(r"^(transformer|model)\.", "", n): each for n, each in listed}
            self._tensors = tensors
        return self._tensors

    def _shards(self) -> list[Path]:
        try:
            if whole := self._path("model.safetensors"):
                return [whole]
        except _NotCachedError:  # Without the hub, a cache cannot say that there is no such file.
            if not self._path("model.safetensors.index.json", optional=True):
                raise
        if not self._path("model.safetensors.index.json"):
            raise InputError(
                f"{self.name} has no model.safetensors; other formats can run code, "
                "and are not read"
            )
        places = self.document("model.safetensors.index.json").get("weight_map")
        shards = []
        for name in sorted(set(map(str, places.values()))) if isinstance(places, dict) else ():
            if not re.fullmatch(r"[\w.-]+\.safetensors", name) or not (path := self._path(name)):
                raise InputError(f"{self.name} has no {name!r}, which its index names")
            shards.append(path)
        return shards

    def _path(self, name: str, optional: bool = False) -> Path | None:
        """None if there is no such file, or if it is `optional` and offline mode hides it."""
        if self._local:
            return path if (path := Path(self.name, name)).is_file() else None
        with needs_extra("pretrained", "downloading a model"):
            from huggingface_hub import constants, errors, hf_hub_download, try_to_load_from_cache
        try:
            return Path(hf_hub_download(self.name, name, revision=self._revision))
        except errors.LocalEntryNotFoundError:
            # Anything but a path or None is the cache's note that the hub has no such file.
            cached = try_to_load_from_cache(self.name, name, revision=self._revision)
            if cached is not None or (optional and constants.HF_HUB_OFFLINE):
                return None
            raise _NotCachedError(
                f"{self.name} is no folder, and cannot be downloaded: the hub cannot be reached "
                f"or refuses it, and its {name} is not in the cache"
            ) from None
        except errors.EntryNotFoundError:
            return None
        except errors.GatedRepoError:
            cause = "its owner must grant you access, and HF_TOKEN must hold your token"
        except errors.RevisionNotFoundError:
            cause = f"it has no revision {self._revision}"
        except errors.RepositoryNotFoundError:
            cause = "the hub has no public model of that name"
        except Exception as error:  # Which ones depends on the library's version.
            cause = str(error).strip().partition("\n")[0]
        raise CodecError(f"{self.name} is no folder, and cannot be downloaded: {cause}")
