"""A section's parts as HTML."""

from simulator.report.comparison import Comparison
from simulator.report.content import Part, Table, Tabs
from simulator.report.html.charts.plot import Plot
from simulator.report.html.charts.text import text_width
from simulator.report.html.markup import Content, Html, menu, tag
from simulator.report.html.scoreboard import scoreboard

_MOST_ROWS_IN_VIEW = 30  # a longer table scrolls
_PAPER_WIDTH = 600  # pixels: a card on A4 has 690, but the reader's font may be a wide one
_PRINTED_FONT, _COLUMN_GAP = 12, 10  # pixels, as in print.css
_WRAPPED_LABEL = 110  # a longer label can wrap to this width


def markup_of(part: Part) -> Content:
    if isinstance(part, list):
        return [markup_of(inner) for inner in part]
    if isinstance(part, Table):
        return _table(part)
    if isinstance(part, Tabs):
        return _tabs(part)
    if isinstance(part, Comparison):
        return scoreboard(part)
    if isinstance(part, Plot):
        return part.cards()
    if callable(part):
        return markup_of(part())
    return part if part is None or isinstance(part, Html) else tag("p", part, class_="lead")


def _table(table: Table) -> Html:
    """One that is too wide for paper prints row by row, with each figure under its heading."""
    is_wide = _least_width(table) > _PAPER_WIDTH

    def cell(column: int, text: str) -> Html:
        label = table.headers[column].replace("\n", ", ") if is_wide else None
        if column < table.labels:
            return tag("th", text, scope="row", class_="label", data_label=label or None)
        return tag("td", text, data_label=label)

    head = (
        tag("th", _lines(header), scope="col", class_="label" if column < table.labels else None)
        for column, header in enumerate(table.headers)
    )
    body = (tag("tr", (cell(*place) for place in enumerate(row))) for row in table.rows)
    grid = tag("table", tag("thead", tag("tr", head)), tag("tbody", body))
    classes = {"card figures": True, "long": len(table.rows) > _MOST_ROWS_IN_VIEW, "wide": is_wide}
    return tag(
        "div",
        tag("h3", table.title),
        tag("div", grid, class_="scroll", tabindex=0, role="group", aria_label=table.title),
        tag("p", table.caption, class_="caption") if table.caption else None,
        class_=" ".join(name for name, applies in classes.items() if applies),
    )


def _lines(header: str) -> Content:
    first, *others = header.split("\n")
    return [first, *([" ", tag("small", line)] for line in others)]


def _least_width(table: Table) -> float:
    """On paper, in pixels. Headings and labels wrap, and numbers do not."""
    width = 0.0
    for column, header in enumerate(table.headers):
        longest = max((row[column] for row in table.rows if column < len(row)), key=len, default="")
        cells = text_width(longest, _PRINTED_FONT)
        if column < table.labels:
            cells = min(cells, _WRAPPED_LABEL)
        words = (text_width(word, _PRINTED_FONT, bold=True) for word in header.split())
        width += max([cells, *words]) + _COLUMN_GAP
    return width


def _tabs(tabs: Tabs) -> Content:
    """On paper all panels follow one another, each under its name."""
    if len(tabs.panels) == 1:
        return markup_of(list(tabs.panels.values()))
    panels = (
        tag(
            "div",
            markup_of(panel),
            class_="panel",
            data_name=f"{tabs.label}: {name}",
            hidden=index != tabs.selected,
        )
        for index, (name, panel) in enumerate(tabs.panels.items())
    )
    choice = menu(tabs.label, "tab", tabs.panels, tabs.selected)
    return tag("div", tag("div", choice, class_="controls"), panels, class_="tabs")
