"""Charts that belong together: on the page, in a notebook, in a file or on matplotlib's axes."""

from collections.abc import Iterable, Iterator, Sequence
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

from simulator.errors import InputError
from simulator.report.html.charts.chart import WIDTH, Chart
from simulator.report.html.charts.colours import MUTED
from simulator.report.html.charts.text import FONT, fitted_text, literal, wrapped
from simulator.report.html.markup import Html, tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ACROSS = 3  # charts in a row
_GAP = 24  # pixels between them
_NOTE_SIZE = 11  # pixels
_CHART_INCHES = (5.6, 4.2)  # in a matplotlib figure
_NOTE_CHARACTERS = 100  # that fit under one such chart
_MATPLOTLIB_SUFFIXES = (".png", ".pdf")


class Plot:
    """A picture of one or more charts. It shows itself in a notebook."""

    def __init__(self, charts: Iterable[Chart], notes: Sequence[str] = ()) -> None:
        self._charts, self._notes = list(charts), notes

    def __iter__(self) -> Iterator[Chart]:
        return iter(self._charts)

    def __len__(self) -> int:
        return len(self._charts)

    def __getitem__(self, index: int) -> "Plot":
        """One of the charts, as a plot of its own."""
        return Plot([self._charts[index]], self._notes)

    @property
    def titles(self) -> list[str]:
        """Of the charts, in order."""
        return [chart.title for chart in self._charts]

    @property
    def svg(self) -> str:
        """The text of an SVG file, with the result's notes in small print."""
        parts, top = [], _GAP / 2
        for first in range(0, len(self), _ACROSS):
            row = self._charts[first : first + _ACROSS]
            parts += [chart.svg(_GAP / 2 + n * (WIDTH + _GAP), top) for n, chart in enumerate(row)]
            top += max(chart.height for chart in row) + _GAP
        width, height = min(len(self), _ACROSS) * (WIDTH + _GAP), top - _GAP / 2
        for line in wrapped(" ".join(self._notes), width - _GAP, _NOTE_SIZE):
            parts.append(fitted_text(_GAP / 2, height + 4, line, size=_NOTE_SIZE, fill=MUTED))
            height += _NOTE_SIZE + 4
        picture = tag(
            "svg",
            tag("rect", width=width, height=height, fill="#fff"),
            parts,
            font_family=FONT,
            xmlns="http://www.w3.org/2000/svg",
            width=width,
            height=height,
            viewBox=f"0 0 {width} {height:g}",
        )
        return f"{picture}\n"

    def draw(self, ax: "Axes | Iterable[Axes]") -> None:
        """Draw the first chart on matplotlib's `ax`; given several, a chart on each in turn."""
        axes = getattr(ax, "flat", ax) if isinstance(ax, Iterable) else [ax]
        for chart, one in zip(self._charts, axes, strict=False):
            chart.draw_on(one)
            one.set_title(literal(f"{chart.title}\n{chart.subtitle}".strip()), fontsize="medium")

    def figure(self) -> "Figure":
        """A new matplotlib figure of all the charts, with the result's notes in small print."""
        try:
            from matplotlib.figure import Figure
        except ImportError as error:
            raise InputError(
                "PNG, PDF and figures need matplotlib: pip install 'yardsim[plot]'"
            ) from error
        across, down = min(len(self), _ACROSS), ceil(len(self) / _ACROSS)
        figure = Figure((across * _CHART_INCHES[0], down * _CHART_INCHES[1]), layout="constrained")
        self.draw([figure.add_subplot(down, across, n + 1) for n in range(len(self))])
        notes = fill(" ".join(self._notes), across * _NOTE_CHARACTERS)
        figure.supxlabel(literal(notes), x=0.01, ha="left", fontsize="x-small", color=MUTED)
        return figure

    def save(self, path: str | Path) -> None:
        """Write an SVG file; or, with matplotlib, a PNG or PDF file."""
        suffix = Path(path).suffix.lower()
        if suffix == ".svg":
            Path(path).write_text(self.svg, encoding="utf-8")
        elif suffix in _MATPLOTLIB_SUFFIXES:
            self.figure().savefig(path, dpi=150)
        else:
            raise InputError(f"{path}: a plot's name must end in .svg, .png or .pdf")

    def cards(self) -> Html:
        """For a page, on which the charts wrap to its width."""
        figures = (tag("figure", chart.svg(), class_="card") for chart in self._charts)
        return tag("div", figures, class_="charts pairs" if len(self) in (2, 4) else "charts")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Plot of {len(self)} charts>"
