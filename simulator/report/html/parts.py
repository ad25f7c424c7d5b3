"""A section's parts as HTML."""

from simulator.report.comparison import Comparison
from simulator.report.content import Part, Table, Tabs
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Content, Html, menu, tag
from simulator.report.html.scoreboard import scoreboard

_MOST_ROWS_IN_VIEW = 30  # a longer table scrolls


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
    head = (
        tag("th", header, scope="col", class_="label" if column < table.labels else None)
        for column, header in enumerate(table.headers)
    )
    body = (
        tag(
            "tr",
            (tag("th", cell, scope="row", class_="label") for cell in row[: table.labels]),
            (tag("td", cell) for cell in row[table.labels :]),
        )
        for row in table.rows
    )
    grid = tag("table", tag("thead", tag("tr", head)), tag("tbody", body))
    return tag(
        "div",
        tag("h3", table.title),
        tag("div", grid, class_="scroll", tabindex=0, role="group", aria_label=table.title),
        tag("p", table.caption, class_="caption") if table.caption else None,
        class_="card figures" + (" long" if len(table.rows) > _MOST_ROWS_IN_VIEW else ""),
    )


def _tabs(tabs: Tabs) -> Content:
    if len(tabs.panels) == 1:
        return markup_of(list(tabs.panels.values()))
    panels = (
        tag("div", markup_of(panel), class_="panel", hidden=index != tabs.selected)
        for index, panel in enumerate(tabs.panels.values())
    )
    choice = menu(tabs.label, "tab", tabs.panels, tabs.selected)
    return tag("div", tag("div", choice, class_="controls"), panels, class_="tabs")
