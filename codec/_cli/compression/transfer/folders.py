"""Where a file goes in --output-dir, and who may read it there."""

import os
from contextlib import suppress

from codec._cli.compression.transfer.batch import Entry
from codec._util.files import SEPARATORS, make_folders
from codec._util.permissions import EVERYONE, OWNER_ONLY, Permissions


def name_below(entry: Entry, *, flat: bool) -> str:
    """By its last name, and unless `flat`, as `cp -r` would put it."""
    if entry.root is None or flat:
        return os.path.basename(entry.name)
    top = os.path.basename(entry.root.rstrip(SEPARATORS))
    below = entry.name[len(entry.root) :].lstrip(SEPARATORS)
    return below if top in (os.curdir, os.pardir) else os.path.join(top, below)


class OutputFolder:
    """Makes the folders below `top`, each with the permissions of the one that it mirrors."""

    def __init__(self, top: str, *, flat: bool) -> None:
        self._top, self._flat = top, flat
        self._closed: dict[str, list[Permissions]] = {}  # By the folder of an input.

    def place(self, entry: Entry) -> str:
        return os.path.join(self._top, name_below(entry, flat=self._flat))

    def prepare(self, entry: Entry, group: int) -> int:
        """Makes the folder for `entry`. Returns the widest mode for its output, of `group`.

        A private folder hides files that anyone could otherwise read. If the output has no such
        folder around it, as under --output-dir-flat, it must be private itself.
        """
        key = f"{entry.root}\0{os.path.dirname(entry.name)}"
        if key not in self._closed:
            self._closed[key] = self._mirror(entry)
        limit = EVERYONE
        for folder in self._closed[key]:
            limit &= folder.limit_inside(group)
        return limit

    def _mirror(self, entry: Entry) -> list[Permissions]:
        """The folders around `entry` whose mirror is missing or differs from them."""
        make_folders(self._top)
        if entry.root is None:
            return []
        inside = os.path.dirname(entry.name[len(entry.root) :].lstrip(SEPARATORS))
        sources = [entry.root]
        for name in filter(None, inside.split(os.sep)):
            sources.append(os.path.join(sources[-1], name))
        names = list(
            filter(None, os.path.dirname(name_below(entry, flat=self._flat)).split(os.sep))
        )
        unmirrored = len(sources) - len(names)
        closed, target = list(map(Permissions.of, sources[:unmirrored])), self._top
        for source, name in zip(map(Permissions.of, sources[unmirrored:]), names, strict=True):
            if not os.path.isdir(target := os.path.join(target, name)):
                make_folders(target, OWNER_ONLY)
                source.give_to(target)
                with suppress(OSError):  # Its owner must be able to fill it.
                    os.chmod(target, os.stat(target).st_mode | OWNER_ONLY)
            if _audience(Permissions.of(target)) != _audience(source):
                closed.append(source)
        return closed


def _audience(folder: Permissions) -> tuple[int, int, bytes]:
    return folder.status.st_gid, folder.status.st_mode & 0o077, folder.access_list
