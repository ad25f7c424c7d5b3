"""Results in the terminal: one screen, and its tables. No text is read as markup."""

from collections.abc import Iterable, Mapping, Sequence

from rich.console import Console, Group, RenderableType
from rich.text import Text

from simulator.report.console_table import FittedTable
from simulator.report.policy_rows import Measure, Row, compared_measures
from simulator.report.safe import printable
from simulator.report.verdict import Answer, interval_caption
from simulator.report.wording import ACCOUNTING_TITLE, MINUS, accounting_rows, percent_change

_PIPE_WIDTH = 10_000  # characters: a pipe has no width, so no number or sentence is broken
# The page's typography, in characters that a Windows code page has too.
_PLAIN = str.maketrans({MINUS: "-", "\N{SUBSCRIPT TWO}": "2", "“": '"', "”": '"', "→": "->"})


def make_console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    return console


def one_screen(
    answer: Answer, main_table: RenderableType, details: Iterable[RenderableType] | None = None
) -> list[RenderableType]:
    """The answer, one table, warnings and notes; then the `details`, if they were asked for."""
    parts = [
        text(f"{answer.study}: {answer.name} ({', '.join(answer.facts)})\n", "dim"),
        text(answer.headline, "bold"),
        text(answer.detail),
        main_table,
        "",
        *(text(f"Warning: {warning}", "yellow") for warning in answer.warnings),
    ]
    if answer.notes:
        parts.append(text(f"Notes: {' '.join(answer.notes)}", "dim"))
    if details is None:
        return [*parts, text("--details shows more.", "dim")]
    return [*parts, *details]


def table(
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str = "",
    left: int = 1,
) -> RenderableType:
    """The first `left` columns are text, the others numbers. The title may be empty."""
    grid = FittedTable([*map(text, headers)], [[*map(text, row)] for row in rows], left)
    above = text(f"\n{title}" if title else "", "bold")
    return Group(above, grid, *([text(caption, "dim")] if caption else []))


def accounting_table(accounting: Mapping[str, int]) -> list[RenderableType]:
    rows = accounting_rows(accounting)
    return [table(ACCOUNTING_TITLE, ["", "Rows"], rows)] if rows else []


def comparison_cells(
    rows: Sequence[Row], measures: Sequence[Measure], category: str | None = None
) -> list[list[str]]:
    """A line for each policy, and below it its change from the baseline and from `category`."""
    compared, lines = compared_measures(rows, measures), []
    two_baselines = any(row.vs_category for row in rows)
    for row in rows:
        lines.append([row.name, *map(row.text, measures)])
        for label, changes in (
            (f"vs {rows[0].name}" if two_baselines else "change", row.changes),
            (f"vs {category}", row.vs_category),
        ):
            if changes:
                cells = (percent_change(changes[m.key]) if m in compared else "" for m in measures)
                lines.append([f"  {label}", *cells])
    return lines


def headers_of(measures: Iterable[Measure]) -> list[str]:
    return [f"{measure.label}\n{measure.unit}" for measure in measures]


def interval_key(rows: Sequence[Row]) -> str:
    """What the marks in a table of changes mean."""
    return f"{interval_caption(rows)} ~: it spans zero, so it may be chance."


def text(content: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, content.translate(_PLAIN).split("\n"))), style=style)
