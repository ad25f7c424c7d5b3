"""Charts that belong together."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from textwrap import wrap

from simulator.errors import InputError
from simulator.report.html.charts.chart import CHARACTER, FONT, WIDTH, Chart
from simulator.report.html.charts.colours import MUTED
from simulator.report.html.markup import Html, tag

_ACROSS, _GAP = 3, 24


class Plot:
    """A picture that shows itself in a notebook, and can be saved with its notes."""

    def __init__(self, charts: Iterable[Chart], notes: Sequence[str] = ()) -> None:
        self._charts, self._notes = list(charts), notes

    def __iter__(self) -> Iterator[Chart]:
        return iter(self._charts)

    @property
    def svg(self) -> str:
        """The text of an SVG file."""
        parts, top = [], _GAP / 2
        for first in range(0, len(self._charts), _ACROSS):
            row = self._charts[first : first + _ACROSS]
            parts += [chart.svg(_GAP / 2 + n * (WIDTH + _GAP), top) for n, chart in enumerate(row)]
            top += max(chart.height for chart in row) + _GAP
        width, height = min(len(self._charts), _ACROSS) * (WIDTH + _GAP), top - _GAP / 2
        for line in wrap(" ".join(self._notes), int(width / CHARACTER)):
            parts.append(tag("text", line, x=_GAP / 2, y=height + 4, font_size=11, fill=MUTED))
            height += 14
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

    def save(self, path: str | Path) -> None:
        """Write an SVG file."""
        if Path(path).suffix.lower() != ".svg":
            raise InputError(f"{path}: a plot is saved as SVG, so its name must end in .svg")
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Plot of {len(self._charts)} charts>"

    def cards(self) -> Html:
        """For a page, on which the charts wrap to its width."""
        figures = (tag("figure", chart.svg(), class_="card") for chart in self._charts)
        return tag(
            "div", figures, class_="charts pairs" if len(self._charts) in (2, 4) else "charts"
        )
