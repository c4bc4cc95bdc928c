"""Who may read a new file or folder: nobody who may not read what it was made from.

With an access list, the group bits of a mode are only a mask over its entries. So a mode never
moves without its list, and a list that a new file inherits from its folder is dropped.
"""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Self

Handle = str | bytes | os.PathLike | int  # A path or a descriptor.

OWNER_ONLY, EVERYONE = 0o700, 0o777

_ACCESS_LIST = "system.posix_acl_access"


class Permissions(NamedTuple):
    status: os.stat_result
    access_list: bytes = b""
    limit: int = EVERYONE  # The widest mode that a copy may get.

    @classmethod
    def of(cls, handle: Handle) -> Self:
        status = os.stat(handle)
        with suppress(OSError, AttributeError):
            return cls(status, os.getxattr(handle, _ACCESS_LIST))
        return cls(status)

    def mode_under(self, group: int) -> int:
        """The mode that gives nobody a new right in a file of `group` without an access list."""
        mode = self.status.st_mode & self.limit
        if self.access_list:  # Its entries may also deny.
            return mode & OWNER_ONLY
        if group == self.status.st_gid:
            return mode
        shared = mode >> 3 & mode & 0o7
        return mode & OWNER_ONLY | shared << 3 | shared

    def limit_inside(self, group: int) -> int:
        """The widest mode for a file of `group` that comes out of this folder."""
        mode = self.mode_under(group)
        return OWNER_ONLY | 0o070 * bool(mode & 0o010) | 0o007 * bool(mode & 0o001)

    def give_to(self, handle: Handle, *, owner: bool = True) -> None:
        """Best effort: on a file system without owners or modes the data still matters more."""
        made, like = os.stat(handle), self.status
        if hasattr(os, "chown") and (made.st_uid, made.st_gid) != (like.st_uid, like.st_gid):
            for user, group in [(like.st_uid, -1)] * owner + [(-1, like.st_gid)]:
                with suppress(OSError):
                    os.chown(handle, user, group)
            made = os.stat(handle)
        if self.access_list and made.st_gid == like.st_gid and self.limit == EVERYONE:
            with suppress(OSError):
                os.setxattr(handle, _ACCESS_LIST, self.access_list)  # It sets the mode too.
                return
        _set_mode(handle, self.mode_under(made.st_gid))


def set_for_new_file(handle: Handle, target: str, made_from: Iterable[Handle]) -> None:
    """Gives the permissions of the file `target` that it replaces, or of any new file, less those
    that one of `made_from` withholds."""
    sources = list(made_from)
    with suppress(OSError):
        old = Permissions.of(target)
        old._replace(limit=_limit(sources, old.status.st_gid)).give_to(handle, owner=False)
        if os.stat(handle).st_gid != old.status.st_gid:
            _set_mode(handle, os.stat(handle).st_mode & _limit(sources, os.stat(handle).st_gid))
        return
    mask = os.umask(0o077)
    os.umask(mask)
    limit = _limit(sources, os.stat(handle).st_gid)
    _set_mode(handle, 0o666 & ~mask & limit, inherit=bool(limit & stat.S_IROTH))


def _limit(sources: list[Handle], group: int) -> int:
    limit = EVERYONE
    for source in sources:
        try:
            permissions = Permissions.of(source)
        except OSError:
            return OWNER_ONLY
        if stat.S_ISREG(permissions.status.st_mode):  # That of a pipe says nothing of its data.
            limit &= OWNER_ONLY | permissions.mode_under(group)
    return limit


def _set_mode(handle: Handle, mode: int, *, inherit: bool = False) -> None:
    if not inherit:
        with suppress(OSError, AttributeError):
            os.removexattr(handle, _ACCESS_LIST)
    with suppress(OSError):
        os.chmod(handle, mode & EVERYONE)
