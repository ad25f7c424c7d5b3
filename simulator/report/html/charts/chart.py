"""One SVG picture, filled from the top down: a title, a legend, then what is drawn."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from simulator.report.html.charts.colours import INK, MUTED
from simulator.report.html.charts.text import (
    FONT,
    FONT_SIZE,
    LINE,
    fitted_text,
    shortened,
    text_width,
    wrapped,
)
from simulator.report.html.markup import Content, Html, tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# All sizes are in SVG units, which are pixels at the chart's natural size.
WIDTH = 380
_TITLE_SIZE, _TITLE_LINE = 14.5, 21
_KEY_WIDTH, _BETWEEN_KEYS = 22, 14


def swatch(colour: str) -> Html:
    """A legend's key, drawn about the origin."""
    return tag("rect", x=-6, y=-6, width=12, height=12, rx=2, fill=colour)


def legend_below(ax: "Axes") -> None:
    """On matplotlib's axes, where it covers no data."""
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, fontsize="small")


class Chart:
    """`draw_on` draws the same data on matplotlib's axes."""

    def __init__(self, title: str, subtitle: str, draw_on: Callable[["Axes"], None]) -> None:
        self.title, self.subtitle, self.draw_on = title, subtitle, draw_on
        self._parts: list[Content] = []
        self.height = 0.0
        for line in wrapped(title, WIDTH, _TITLE_SIZE, bold=True):
            self.height += _TITLE_LINE
            self.text(0, self.height - 5, line, size=_TITLE_SIZE, bold=True, fill=INK)
        for line in wrapped(subtitle, WIDTH):
            self.height += LINE
            self.text(0, self.height - 4, line)
        self.height += 4

    def add(self, *parts: Content) -> None:
        self._parts += parts

    def text(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = FONT_SIZE,
        bold: bool = False,
        **style: str,
    ) -> None:
        self.add(fitted_text(x, y, text, size=size, bold=bold, **style))

    def legend(self, entries: Iterable[tuple[str, Html]]) -> None:
        """Each entry is a label and its key."""
        x = float(WIDTH)
        for label, key in entries:
            label = shortened(label, WIDTH - _KEY_WIDTH)
            width = _KEY_WIDTH + text_width(label)
            if x + width > WIDTH:
                x, self.height = 0, self.height + LINE
            self.add(tag("g", key, transform=f"translate({x + 9:.1f} {self.height - 9:.1f})"))
            self.text(x + _KEY_WIDTH, self.height - 5, label, fill=INK)
            x += width + _BETWEEN_KEYS
        self.height += 4

    def svg(self, x: float | None = None, y: float | None = None) -> Html:
        return tag(
            "svg",
            self._parts,
            x=x,
            y=y,
            width=WIDTH,
            height=self.height,
            viewBox=f"0 0 {WIDTH} {self.height:g}",
            role="img",
            aria_label=self.title,
            font_family=FONT,
            font_size=FONT_SIZE,
            fill=MUTED,
        )
