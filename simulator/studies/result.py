"""What the results of all studies have in common: a document, plots, a report and a folder.

A study's folder has a `page.py`, with `answer(result)` for the first screen. That module, and each
one whose name ends in `plots`, may have `PLOTS`, a mapping from a plot's name to the function that
makes it, and `sections(result)` for the report. They are loaded when a result is first shown.
"""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

from simulator.errors import InputError, quoted
from simulator.report.files import as_json
from simulator.report.html.charts.plot import Plot
from simulator.report.html.page import notebook_view, render
from simulator.report.verdict import Answer
from simulator.studies.folder import REPORT, SUMMARY, Files, check_out, write_folder

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result(ABC):
    """The result of any study."""

    _study: ClassVar[str]  # the name of its folder in this package
    notes: list[str]  # what was assumed or synthetic
    sources: Sequence[Path]  # the files that were read, which no result may replace

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """The main table."""

    @abstractmethod
    def _files(self) -> Files:
        """Those besides summary.json and report.html."""

    def save(self, out: str | Path) -> None:
        """Write all that `--out` writes, report.html included."""
        check_out(out, self._files(), self.sources)
        write_result(self, out)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes; the first is the main one."""
        return tuple(_plot_makers(self))

    def plot(self, name: str | None = None, *, ax: "Axes | Iterable[Axes] | None" = None) -> Plot:
        """One of the report's plots; without a name, the main one.

        With `ax`, it is also drawn with matplotlib: its first chart, or a chart on each of several.
        """
        makers = _plot_makers(self)
        name = next(iter(makers)) if name is None else name
        if name not in makers:
            raise InputError(f"there is no plot {quoted(name)}; use one of {', '.join(makers)}")
        plot = Plot(makers[name](self), self.notes)
        if not len(plot):
            raise InputError(f"this result has nothing to show in the plot {quoted(name)}")
        if ax is not None:
            plot.draw(ax)
        return plot

    def _repr_html_(self) -> str:
        try:
            plot = self.plot()
        except InputError:
            plot = Plot([])
        return notebook_view(_answer(self), plot)


def write_result(result: Result, out: str | Path | None, **page_options: Any) -> None:
    """Into a folder that `check_out` has passed, if there is one."""
    if out is not None:
        shared: Files = {SUMMARY: _summary, REPORT: partial(_report, **page_options)}
        write_folder(Path(out), {**shared, **result._files()}, result, result.sources)


def _summary(result: Result) -> bytes:
    return f"{as_json(result.to_dict())}\n".encode()


def _report(result: Result, replay_from_day: int = 1) -> bytes:
    sections: list[Any] = []
    for module in _modules(result):
        if hasattr(module, "replay_section"):
            sections.insert(0, module.replay_section(result, replay_from_day))
        if hasattr(module, "sections"):
            sections += module.sections(result)
    return render(_answer(result), sections).encode()


def _answer(result: Result) -> Answer:
    answer: Answer = _modules(result)[0].answer(result)
    return answer


def _plot_makers(result: Result) -> dict[str, Callable[[Result], Plot]]:
    found = (getattr(module, "PLOTS", {}) for module in _modules(result))
    return {name: maker for makers in found for name, maker in makers.items()}


def _modules(result: Result) -> list[ModuleType]:
    """`page`, `plots`, and then the other modules of plots by name."""
    study = import_module(f"{__package__}.{result._study}")
    names = [m.name for m in pkgutil.iter_modules(study.__path__) if m.name.endswith("plots")]
    names.sort(key=lambda name: (name != "plots", name))
    return [import_module(f"{study.__name__}.{name}") for name in ("page", *names)]
