"""HTML and SVG elements. Any text that was not built here is escaped."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

from simulator.report.safe import printable
from simulator.report.wording import ACCOUNTING_TITLE, accounting_rows

_VOID = {"input", "meta", "link"}


class Html(str):
    """Markup that is safe as it stands."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*contents: Content) -> Html:
    return Html("".join(map(_markup, contents)))


def tag(element: str, /, *contents: Content, **attributes: str | float | None) -> Html:
    """`class_` is `class` and `aria_label` is `aria-label`. None and False are left out."""
    opening = element + "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    return Html(f"<{opening}>" if element in _VOID else f"<{opening}>{join(*contents)}</{element}>")


def data(name: str, value: Any) -> Html:
    """JSON for the page's script. Without a `<`, nothing in it can end the element."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Html(text), type="application/json", data_name=name)


def table(
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[Content]],
    labels: int = 1,
    caption: str = "",
) -> Html:
    """The first `labels` columns name a row; the others hold numbers."""
    head = tag(
        "tr",
        (
            tag("th", header, scope="col", class_="label" if column < labels else None)
            for column, header in enumerate(headers)
        ),
    )
    body = (
        tag(
            "tr",
            (tag("th", cell, scope="row", class_="label") for cell in row[:labels]),
            (tag("td", cell) for cell in row[labels:]),
        )
        for row in rows
    )
    return tag(
        "div",
        tag("h3", title),
        tag(
            "div",
            tag("table", tag("thead", head), tag("tbody", body)),
            class_="scroll",
            tabindex=0,
            role="group",
            aria_label=title,
        ),
        tag("p", caption, class_="caption") if caption else None,
        class_="card figures",
    )


def accounting_table(accounting: Mapping[str, int]) -> Html | None:
    rows = accounting_rows(accounting)
    return table(ACCOUNTING_TITLE, ["", "Rows"], rows) if rows else None


def menu(label: str, name: str, options: Iterable[str], selected: int = 0) -> Html:
    items = (
        tag("option", option, value=index, selected=index == selected)
        for index, option in enumerate(options)
    )
    return tag("label", tag("span", label), tag("select", items, name=name))


def button(label: str, name: str, **attributes: str | float | None) -> Html:
    return tag("button", label, type="button", name=name, **attributes)


def tabs(label: str, panels: Mapping[str, Content], selected: int = 0) -> Html:
    """One panel at a time, picked from a menu."""
    if len(panels) == 1:
        return join(*panels.values())
    return tag(
        "div",
        tag("div", menu(label, "tab", panels, selected), class_="controls"),
        (
            tag("div", panel, class_="panel", hidden=index != selected)
            for index, panel in enumerate(panels.values())
        ),
        class_="tabs",
    )


def _markup(content: Content) -> str:
    if content is None or isinstance(content, Html):
        return content or ""
    return escape(printable(content)) if isinstance(content, str) else join(*content)


def _attribute(value: str | float) -> str:
    if isinstance(value, str):
        return escape(printable(value))
    return "" if value is True else f"{round(value, 2):.10g}"
