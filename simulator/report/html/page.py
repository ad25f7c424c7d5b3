"""The frame of every report: the answer first, then its sections."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Content, Html, join, tag
from simulator.report.verdict import Answer

# In the order in which they build on each other; together they form one module.
_SCRIPTS = ("data", "terminal", "paint", "bay", "map", "front", "log", "vehicles", "replay", "main")
_STYLES = ("answer", "page", "yard", "print")


class PageSection(NamedTuple):
    label: str  # in the menu
    title: str
    lead: str
    body: Content


def render(answer: Answer, sections: Sequence[PageSection]) -> str:
    script = _assets(_SCRIPTS, "js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{answer.name}: {answer.study.lower()} - yardsim"),
        tag("link", rel="icon", href="data:,"),
        tag("style", _assets(_STYLES, "css")),
    )
    links = (tag("a", section.label, href=f"#{_anchor(section)}") for section in sections)
    bar = tag("header", tag("b", "yardsim"), tag("nav", links, aria_label="Sections"))
    parts = (
        tag(
            "section",
            tag("h2", section.title),
            tag("p", section.lead, class_="lead"),
            section.body,
            id=_anchor(section),
        )
        for section in sections
    )
    no_script = tag("noscript", tag("p", "The maps and menus need JavaScript.", class_="warning"))
    main = tag("main", _first_screen(answer), no_script, parts)
    body = tag("body", bar, main, tag("script", script, type="module"), class_="yardsim")
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def notebook_view(answer: Answer, plot: Plot) -> str:
    """The first screen and a plot, without a script; its style touches nothing around it."""
    style = tag("style", _assets(["answer"], "css"))
    return tag("div", style, _first_screen(answer), plot.cards(), class_="yardsim notebook")


def _first_screen(answer: Answer) -> Html:
    notes = tag("ul", (tag("li", note) for note in answer.notes))
    return tag(
        "section",
        tag("p", tag("b", f"{answer.study}: {answer.name}"), _facts(answer), class_="facts"),
        tag("h1", answer.headline),
        tag("p", answer.detail, class_="lead"),
        (tag("p", warning, class_="warning") for warning in answer.warnings),
        answer.figures,
        tag("aside", tag("h2", "Assumed or synthetic"), notes) if answer.notes else None,
        class_="answer",
    )


def _facts(answer: Answer) -> Html:
    flag = tag("mark", "some inputs are assumed or synthetic") if answer.notes else None
    return join((f" · {fact}" for fact in answer.facts), " ", flag)


def _anchor(section: PageSection) -> str:
    return section.label.lower().replace(" ", "-")


def _assets(names: Sequence[str], suffix: str) -> Html:
    folder = files(__package__) / "assets"
    return Html("\n".join((folder / f"{name}.{suffix}").read_text("utf-8") for name in names))
