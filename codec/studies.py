"""Many entropy estimates at once, with their tables, plots and report: all of `codec entropy`."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from codec._estimation.batch import Advance, Failure, measure_all
from codec._estimation.extrapolation import check_method
from codec._estimation.recordings import Recording, recordings
from codec._estimation.study import Study, StudyOptions
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice
from codec._report import entropy_records, entropy_text
from codec._report.entropy_plot import FORMATS as PLOT_FORMATS
from codec._report.entropy_plot import draw_studies, plot_bytes
from codec._report.entropy_surprisal import write_surprisal
from codec._symbols.symbols import Declared
from codec._util.files import AnyPath, atomic_write
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes

__all__ = ["Recording", "Results", "recordings", "study"]


class Results(Result):
    """The result of `study`. Its length is the number of recordings that could be measured."""

    def __init__(self, studies: list[Study]) -> None:
        self._studies = studies

    def __len__(self) -> int:
        return len(self._studies)

    @property
    def verified(self) -> bool:
        """Whether every frame was decoded, and equalled its input."""
        return all(f.figures["verified"] for study in self._studies for f in study.findings)

    def rows(self) -> list[dict[str, Any]]:
        """One for each recording and model, as the command's JSON has them."""
        return entropy_records.records(self._studies)

    def _rows(self) -> list[dict[str, Any]]:
        return entropy_records.flattened(self.rows())

    def __repr__(self) -> str:
        return f"<Results of {len(self)} recording{'s' * (len(self) != 1)}>"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws what `write_plot` saves on `ax` or a new pyplot figure, and returns the axes."""
        draw_studies(axes := axes_or_new(ax), self._measured())
        return axes

    def csv(self, clean: Callable[[str], str] = str) -> str:
        """The rows, flattened. Text passes through `clean`, and cannot be taken for a formula."""
        return entropy_records.as_csv(self.rows(), clean)

    def warnings(self) -> list[str]:
        """Each kind of warning once for each file, after the labels of its first row."""
        return entropy_text.warnings(self._studies)

    def write_plot(self, path: AnyPath, *, made_from: Iterable[AnyPath] = ()) -> None:
        """Plots the convergence, or the rates of windows or of many rows.

        The name's ending picks the format, and is png, svg or pdf.
        """
        if (ending := _ending(path)) not in PLOT_FORMATS:
            raise ValueError(f"a plot's name ends in one of {', '.join(PLOT_FORMATS)}")
        image = plot_bytes(self._measured(), ending)
        with atomic_write(path, made_from=made_from) as file:
            file.write(image)

    def write_report(
        self, path: AnyPath, *, command: str | None = None, made_from: Iterable[AnyPath] = ()
    ) -> None:
        """One HTML page that loads nothing else. It shows the `command` that made it."""
        from codec._report.entropy_page import entropy_page

        page = entropy_page(self._measured(), command)
        with atomic_write(path, made_from=made_from) as file:
            file.write(page)

    def write_surprisal(self, path: AnyPath, *, made_from: Iterable[AnyPath] = ()) -> None:
        """Writes each symbol's cost, row after row: as `.npy`, as `.csv` with labels, or one a
        line.

        Nobody may read the file who may not read all the files in `made_from`.
        """
        if self._measured()[0].findings[0].surprisal is None:
            raise ValueError("the costs were not kept; ask for them with study(surprisal=True)")
        with atomic_write(path, made_from=list(made_from)) as file:
            write_surprisal(file, self._studies, _ending(path))

    def _measured(self) -> list[Study]:
        if not self._studies:
            raise ValueError("nothing was measured, so there is nothing to write")
        return self._studies


def study(
    inputs: Iterable[Any] | Mapping[Any, Any],
    *,
    level: int | None = None,
    models: Iterable[ModelChoice] | None = None,
    prime: Primer | None = None,
    alphabet: Declared = None,
    unit: str = "bits",
    verify: bool = True,
    extrapolate: bool = False,
    method: str | None = None,
    compare: bool = False,
    blocks: int | None = None,
    tree: bool = False,
    surprisal: bool = False,
    segment_size: int | str | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
    progress: Advance | None = None,
    on_error: Failure | None = None,
) -> Results:
    """Measures each of `inputs` on its own, under each of `models`, and returns `Results`.

    - `inputs`: each is a `Recording`, or what `codec.entropy` takes. The keys of a mapping become
      groups.
    - `level`, `prime`, `alphabet`, `unit`, `verify`: as in `codec.entropy`.
    - `extrapolate`, `method`, `compare`, `blocks`, `tree`: as the command's flags of those names.
    - `surprisal`: keeps each symbol's cost, for `Results.write_surprisal`.
    - `segment_size`: starts the model afresh after so many bytes of a text, so that its segments
      can be measured side by side.
    - `threads`, `executor`: where the work runs; by default on a thread for each core.
    - `progress`: called with a recording and the fraction of it that was just done.
    - `on_error`: called with a recording and the error that kept it from being measured, while the
      others go on. Without it, the error is raised.
    """
    if isinstance(inputs, Mapping):
        inputs = [Recording(data, group=str(key)) for key, data in inputs.items()]
    if blocks is not None and blocks < 1:
        raise ValueError(f"blocks must be at least 1, not {blocks}")
    options = StudyOptions(
        unit=unit,
        verify=verify,
        level=level,
        segment_size=segment_size,
        method=check_method(method) if extrapolate or method is not None else None,
        compare=compare,
        blocks=blocks,
        tree=tree,
        surprisal=surprisal,
    )
    work = threads, executor, progress, on_error
    return Results(measure_all("study", inputs, models, prime, alphabet, options, *work))


def _ending(path: AnyPath) -> str:
    return os.path.splitext(os.fsdecode(path))[1][1:].lower()
