"""Runs measurements side by side and keeps each in a file, so that a stopped run resumes."""

import json
import os
import re
import signal
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tools.measure.paper.scale import AUTO, MIX


@dataclass(frozen=True)
class Job:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    path: Path

    @property
    def result(self) -> Any:
        return json.loads(self.path.read_text(encoding="utf-8"))["result"]

    @property
    def seconds(self) -> float:
        return json.loads(self.path.read_text(encoding="utf-8"))["seconds"]

    @property
    def uses_best(self) -> bool:
        return AUTO in self.arguments or MIX in self.arguments

    def run(self) -> "Job":
        start = time.process_time()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Undersampling is what several figures show.
            result = self.function(*self.arguments)
        record = {"result": result, "seconds": time.process_time() - start}
        partial = self.path.with_suffix(f".{os.getpid()}.part")
        partial.write_text(json.dumps(record, default=lambda array: array.tolist()), "utf-8")
        partial.replace(self.path)
        return self


class Lab:
    """Collects jobs with `order`. Their results can be read once `run` has returned."""

    def __init__(self, cache: Path) -> None:
        self.cache = cache
        self.costs: dict[Job, float] = {}

    def order(self, cost: float, function: Callable[..., Any], *arguments: Any) -> Job:
        """`cost` is roughly the number of symbols, and only paces the progress bar."""
        name = re.sub(r"[^\w=+-]+", "_", "-".join(map(str, (function.__name__, *arguments))))
        job = Job(function, arguments, self.cache / f"{name}.json")
        self.costs[job] = cost
        return job

    def discard(self, only_best: bool) -> None:
        for job in self.costs:
            if job.uses_best or not only_best:
                job.path.unlink(missing_ok=True)

    def run(self, processes: int) -> None:
        self.cache.mkdir(parents=True, exist_ok=True)
        missing = [job for job in self.costs if not job.path.exists()]
        missing.sort(key=lambda job: (job.uses_best, -self.costs[job]))
        if processes == 1 or len(missing) < 2:
            self._follow(map(Job.run, missing), missing)
            return
        # Ctrl-C reaches only this process, and leaving the block ends the workers.
        deaf = (signal.SIGINT, signal.SIG_IGN)
        with get_context("spawn").Pool(processes, signal.signal, deaf) as pool:
            self._follow(pool.imap_unordered(Job.run, missing), missing)

    def _follow(self, finished: Iterable[Job], missing: list[Job]) -> None:
        total = sum(self.costs.values())
        done = total - sum(self.costs[job] for job in missing)
        layout = "{percentage:3.0f}%|{bar:30}| {elapsed}, {remaining} left{postfix}"
        with tqdm(total=total, initial=done, bar_format=layout, disable=None, smoothing=0) as bar:
            for count, job in enumerate(finished, 1):
                bar.set_postfix_str(f"{count} of {len(missing)} measurements", refresh=False)
                bar.update(self.costs[job])
