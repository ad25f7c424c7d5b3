"""HTML and SVG elements. Any text that was not built here is escaped."""

import json
from collections.abc import Iterable
from html import escape
from typing import Any, TypeAlias

from simulator.report.safe import printable

_VOID = {"input", "meta", "link"}
_CONTROLS = {"input", "select"}


class Html(str):
    """Markup that is safe as it stands."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*contents: Content) -> Html:
    return Html("".join(map(_markup, contents)))


def tag(element: str, /, *contents: Content, **attributes: str | float | None) -> Html:
    """`class_` is `class` and `aria_label` is `aria-label`. None and False are left out."""
    if element in _CONTROLS:
        attributes["autocomplete"] = "off"  # else Back restores its value, but not what it showed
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


def menu(label: str, name: str, options: Iterable[str], selected: int = 0) -> Html:
    items = (
        tag("option", option, value=index, selected=index == selected)
        for index, option in enumerate(options)
    )
    return tag("label", tag("span", label), tag("select", items, name=name))


def button(label: str, name: str, **attributes: str | float | None) -> Html:
    return tag("button", label, type="button", name=name, **attributes)


def _markup(content: Content) -> str:
    if content is None or isinstance(content, Html):
        return content or ""
    return escape(printable(content)) if isinstance(content, str) else join(*content)


def _attribute(value: str | float) -> str:
    if isinstance(value, str):
        return escape(printable(value))
    return "" if value is True else f"{round(value, 2):.10g}"
