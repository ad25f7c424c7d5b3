"""One picture, filled from the top down: a title, a legend, then what is drawn."""

from collections.abc import Iterable
from textwrap import wrap

from simulator.report.html.charts.colours import INK, MUTED
from simulator.report.html.markup import Content, Html, tag

WIDTH = 380
CHARACTER = 6.3  # a generous mean width at the size of a label
FONT = "'Segoe UI', 'Helvetica Neue', Roboto, Arial, 'Liberation Sans', sans-serif"
_LINE = 18


def shortened(text: str, width: float) -> str:
    most = max(2, int(width / CHARACTER))
    return text if len(text) <= most else text[: most - 1] + "…"


def swatch(colour: str) -> Html:
    """A legend's key, drawn about the origin."""
    return tag("rect", x=-6, y=-6, width=12, height=12, rx=2, fill=colour)


class Chart:
    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._parts: list[Content] = []
        self.height = 0.0
        for line in wrap(title, 48):
            self.height += _LINE
            self.text(0, self.height - 3, line, font_size=14.5, font_weight=600, fill=INK)
        for line in wrap(subtitle, 64):
            self.height += _LINE - 2
            self.text(0, self.height - 2, line)
        self.height += 6

    def add(self, *parts: Content) -> None:
        self._parts += parts

    def text(self, x: float, y: float, text: str, **style: str | float) -> None:
        self.add(tag("text", text, x=x, y=y, **style))

    def legend(self, entries: Iterable[tuple[str, Html]]) -> None:
        x = float(WIDTH)
        for label, key in entries:
            label = shortened(label, WIDTH - 30)
            width = 32 + CHARACTER * len(label)
            if x + width > WIDTH + 12:
                x, self.height = 0, self.height + _LINE
            self.add(tag("g", key, transform=f"translate({x + 9:.1f} {self.height - 9:.1f})"))
            self.text(x + 22, self.height - 5, label, fill=INK)
            x += width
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
            aria_label=self._title,
            font_family=FONT,
            font_size=12.5,
            fill=MUTED,
        )
