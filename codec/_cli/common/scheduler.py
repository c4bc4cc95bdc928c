"""The flag --scheduler, which moves a verb's work to a Dask cluster."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from codec._util.extras import needs_extra

if TYPE_CHECKING:
    from concurrent.futures import Executor


def add_scheduler_flag(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="do the work on the Dask cluster whose scheduler is at ADDRESS (tcp://HOST:PORT)",
    )


@contextmanager
def open_executor(address: str | None) -> Iterator["Executor | None"]:
    """The cluster at `address`, or None without one. Its failures are OSErrors."""
    if address is None:
        yield None
        return
    with needs_extra("cluster", "--scheduler"):
        import distributed  # noqa: F401

        from codec.cluster import connect
    import logging

    # Dask logs tracebacks, even at exit, for failures that are reported here in one line.
    logging.disable()
    with connect(address) as executor:
        yield executor
