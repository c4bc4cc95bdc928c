"""Whole files and pipes in bounded memory, as the command handles them."""

from codec._format.records import MAGIC, SUFFIX
from codec._stream.backups.members import Member
from codec._stream.choices.limits import DEFAULT_MEMLIMIT
from codec._stream.recovery.salvage import Loss
from codec._stream.recovery.survey import Damage
from codec._stream.transfer.compressing import compress
from codec._stream.transfer.decompressing import Recovered, decompress, recover, verify
from codec._stream.transfer.extracting import extract, members
from codec._stream.transfer.status import Status, Totals
from codec._stream.transfer.summary import Base, BlockInfo, Summary, blocks, summarize

__all__ = [
    "DEFAULT_MEMLIMIT",
    "MAGIC",
    "SUFFIX",
    "Base",
    "BlockInfo",
    "Damage",
    "Loss",
    "Member",
    "Recovered",
    "Status",
    "Summary",
    "Totals",
    "blocks",
    "compress",
    "decompress",
    "extract",
    "members",
    "recover",
    "summarize",
    "verify",
]
