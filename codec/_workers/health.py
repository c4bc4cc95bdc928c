"""Which of a cluster's workers may be given jobs: those that have just named the right releases."""

import asyncio
import pkgutil
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import distributed

from codec._util.version import VERSION

FROZEN_SECONDS = 8  # The models run without the GIL, so a busy worker still answers.


def version_mismatch(machine: str, answers: list[object]) -> OSError | None:
    """Why a machine that gave these `answers` to `VERSION_PROBES` cannot be used, if it cannot.

    Another release might write other bytes, and another Dask fails obscurely.
    """
    wanted = {"codec": VERSION, "Dask": distributed.__version__}  # type: ignore[attr-defined]
    for (name, version), answer in zip(wanted.items(), answers, strict=True):
        if answer != version:
            has = f"{name} {answer}" if isinstance(answer, str) else f"no working {name}"
            return OSError(f"{machine} has {has}; the whole cluster needs {name} {version}")
    return None


# They need nothing of ours on the other side.
VERSION_PROBES = [
    (pkgutil.resolve_name, f"{name}:__version__") for name in ("codec", "distributed")
]


class Member:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.vetted = False
        self.asked = time.monotonic()  # When the oldest question without an answer was put.
        self.question: Future | None = None

    @property
    def silence(self) -> float:
        return time.monotonic() - self.asked if self.asked else 0.0

    @property
    def frozen(self) -> bool:
        return self.silence > FROZEN_SECONDS


class HealthCheck:
    """Questions each worker separately, so that a frozen one holds up no other."""

    def __init__(self, client: Any, wake: Callable[[], object]) -> None:
        self.members: dict[str, Member] = {}
        self._client = client
        self._wake = wake

    def call(self, patience: float) -> None:
        """Asks the scheduler who is there, and puts a question to each who owes no answer."""
        present = self._client.nthreads(callback_timeout=patience)
        self.members = {at: self.members.get(at) or Member(n) for at, n in present.items()}
        for address, member in self.members.items():
            if member.question is None:
                member.asked = member.asked or time.monotonic()
                loop = self._client.loop.asyncio_loop
                member.question = asyncio.run_coroutine_threadsafe(self._ask(address), loop)
                member.question.add_done_callback(lambda _: self._wake())

    def fit(self) -> dict[str, int]:
        """The threads of each worker that may be given jobs. One that is not ours raises."""
        for address, member in self.members.items():
            if member.question is None or not member.question.done():
                continue
            answers, member.question = member.question.result(), None
            if any(answer is None or isinstance(answer, OSError) for answer in answers):
                continue  # It is dead or cut off.
            if error := version_mismatch(f"the worker {address}", answers):
                raise error
            member.vetted, member.asked = True, 0.0
        return {
            at: one.threads for at, one in self.members.items() if one.vetted and not one.frozen
        }

    def close(self) -> None:
        for member in self.members.values():
            if member.question is not None:
                member.question.cancel()

    async def _ask(self, address: str) -> list[object]:
        answers: list[Any] = []
        for question in VERSION_PROBES:
            try:
                options: Any = {"workers": [address], "on_error": "return", "asynchronous": True}
                answers.append((await self._client.run(*question, **options)).get(address))
            except Exception as error:  # Its answer could not even be unpickled.
                answers.append(error)
        return answers
