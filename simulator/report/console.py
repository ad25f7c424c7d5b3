"""A result in the terminal: one screen, and its tables. No text is read as markup."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.console import Console, Group, RenderableType
from rich.text import Text

from simulator.notes import NoteKind
from simulator.report.comparison import Comparison
from simulator.report.console_table import FittedTable
from simulator.report.content import Answer, Part, Section, Table, Tabs, in_brief
from simulator.report.safe import printable
from simulator.report.wording import MINUS

_PIPE_WIDTH = 10_000  # characters: a pipe has no width, so no number or sentence is broken
_MOST_ROWS, _MOST_ASSUMPTIONS = 30, 8  # without --details, so that all fits a screen
# The page's typography, in characters that a Windows code page has too.
_PLAIN = str.maketrans({MINUS: "-", "\N{SUBSCRIPT TWO}": "2", "“": '"', "”": '"', "→": "->"})


def make_console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    return console


def screen(answer: Answer, details: Sequence[Section] | None = None) -> Iterator[RenderableType]:
    """The answer and what could change it; with `details`, every note and table."""
    is_brief = details is None
    yield text(f"{answer.study}: {answer.name} ({', '.join(answer.facts)})\n", "dim")
    yield text(answer.headline, "bold")
    if answer.detail:
        yield text(" ".join(answer.detail))
    for warning in answer.warnings:
        yield text(f"Warning: {in_brief(warning) if is_brief else warning}", "yellow")
    for one in _tables(answer.figures):
        yield table(_first_rows(one) if is_brief else one)
    assumed = answer.notes_of(NoteKind.ASSUMED)
    if is_brief:
        briefs = list(dict.fromkeys(map(in_brief, assumed)))
        more = len(briefs) - _MOST_ASSUMPTIONS
        lines = [*briefs[:_MOST_ASSUMPTIONS], *([f"And {more} more."] if more > 0 else [])]
        yield from _listed("Assumed or synthetic", lines)
        yield text("--details shows more.", "dim")
        return
    yield from _listed("Assumed or synthetic", assumed)
    yield from _listed("Notes", answer.notes_of(NoteKind.DETAIL))
    yield from map(table, _tables([section.body for section in details or ()]))


def table(content: Table) -> RenderableType:
    rows = [[*map(text, row)] for row in content.rows]
    grid = FittedTable([*map(text, content.headers)], rows, content.labels)
    above = text(f"\n{content.title}" if content.title else "", "bold")
    return Group(above, grid, *([text(content.caption, "dim")] if content.caption else []))


def text(content: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, content.translate(_PLAIN).split("\n"))), style=style)


def _tables(part: Part) -> list[Table]:
    """The panels of tabs become one table, with each panel's rows below its name."""
    if isinstance(part, list):
        return [one for inner in part for one in _tables(inner)]
    if isinstance(part, Table | Comparison):
        return [part if isinstance(part, Table) else part.as_table()]
    if not isinstance(part, Tabs):
        return []
    panels = [(name, one) for name, panel in part.panels.items() for one in _tables(panel)]
    if len(panels) < 2:
        return [one for _, one in panels]
    rows: list[Sequence[str]] = []
    for name, one in panels:
        rows += [[name], *([f"  {label}", *cells] for label, *cells in one.rows)]
    caption = max((one.caption for _, one in panels), key=len)
    return [replace(panels[0][1], rows=rows, caption=caption)]


def _first_rows(content: Table) -> Table:
    if len(content.rows) <= _MOST_ROWS:
        return content
    caption = f"The first {_MOST_ROWS} of {len(content.rows)} rows. {content.caption}"
    return replace(content, rows=content.rows[:_MOST_ROWS], caption=caption)


def _listed(title: str, lines: Sequence[str]) -> list[Text]:
    listed = "".join(f"\n  {printable(line)}" for line in lines)
    return [text(f"\n{title}:{listed}", "dim")] if lines else []
