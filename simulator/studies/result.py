"""What the results of all studies have in common: a document, plots, a report and a folder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from simulator.errors import InputError, quoted
from simulator.report.content import Answer, Section
from simulator.report.files import as_json
from simulator.report.html.charts.plot import Plot
from simulator.report.html.page import notebook_view, render
from simulator.studies.folder import REPORT, SUMMARY, Files, check_out, write_folder

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Page(Protocol):
    """A study's `page.py`, which says all that its result shows."""

    PLOTS: Mapping[str, Callable[[Any], Plot]]  # the first is the main one
    answer: Callable[[Any], Answer]
    sections: Callable[..., list[Section]]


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

    def _write_inputs(self, out: Path) -> None:  # noqa: B027 (few results keep any)
        """The copies of its inputs that the folder keeps."""

    def save(self, out: str | Path) -> None:
        """Write all that `--out` writes, report.html included."""
        check_out(out, self._files(), self.sources)
        write_result(self, out)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes; the first is the main one."""
        return tuple(page_of(self).PLOTS)

    def plot(self, name: str | None = None, *, ax: "Axes | Iterable[Axes] | None" = None) -> Plot:
        """One of the report's plots; without a name, the main one.

        With `ax`, it is also drawn with matplotlib: its first chart, or a chart on each of several.
        """
        makers, names = page_of(self).PLOTS, self.plots
        name = names[0] if name is None else name
        if name not in names:
            raise InputError(f"there is no plot {quoted(name)}; use one of {', '.join(names)}")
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
        return notebook_view(page_of(self).answer(self), plot)


def page_of(result: Result) -> Page:
    """It imports the result's own module, so it is loaded when it is first needed."""
    return import_module(f"{__package__}.{result._study}.page")


def write_result(result: Result, out: str | Path | None, **page_options: Any) -> None:
    """Into a folder that `check_out` has passed, if there is one."""
    if out is not None:
        page = page_of(result)
        shared: Files = {
            SUMMARY: lambda _: f"{as_json(result.to_dict())}\n".encode(),
            REPORT: lambda _: render(page.answer(result), page.sections(result, **page_options)),
        }
        result._write_inputs(Path(out))
        write_folder(Path(out), {**shared, **result._files()}, result, result.sources)
