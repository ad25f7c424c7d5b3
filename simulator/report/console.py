"""Tables and numbers for the terminal. No cell is read as markup."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from simulator.report.safe import printable

_PIPE_WIDTH = 200  # a pipe has no width, and a cut number misleads


def make_console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    return console


def table(
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str = "",
    left: int = 1,
) -> Table:
    """The first `left` columns are text, the others numbers."""
    result = Table(
        title=text(title, "bold"),
        caption=text(caption, "dim") if caption else None,
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
        min_width=min(len(title), 78),
    )
    for column, header in enumerate(headers):
        result.add_column(
            text(header), justify="left" if column < left else "right", overflow="fold"
        )
    for row in rows:
        result.add_row(*map(text, row))
    return result


def text(content: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, content.split("\n"))), style=style)


def number(value: float | None, decimals: int | None = None) -> str:
    """Whole from 100 up, else to one decimal; a dash where it is undefined."""
    if value is None or not math.isfinite(value):
        return "-"
    if decimals is None:
        decimals = 0 if abs(value) >= 100 or value == round(value) else 1
    return f"{value:z,.{decimals}f}"


def with_interval(mean: float | None, ci95: float | None, decimals: int | None = None) -> str:
    if mean is None or not ci95 or math.isnan(ci95):
        return number(mean, decimals)
    return f"{number(mean, decimals)} ±{number(ci95, decimals)}"


def percent_change(change: Mapping[str, Any]) -> str:
    """From the fields of `statistics.Change`. `~` marks an interval that spans zero."""
    percent, ci95 = change["percent"], change["percent_ci95"]
    if percent is None or math.isnan(percent):
        return "-"
    interval = f" ±{ci95:.1f}" if ci95 and not math.isnan(ci95) else ""
    return f"{percent:+z.1f}%{interval}{' ~' if change['significant'] is False else ''}"


def note_lines(notes: Iterable[str]) -> list[RenderableType]:
    return [text(f"Note: {note}", "dim") for note in notes]
