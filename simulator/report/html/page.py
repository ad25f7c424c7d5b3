"""The frame of every report: the answer first, then its sections."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from simulator.notes import NoteKind
from simulator.report.content import Answer, Section, in_brief
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Html, tag
from simulator.report.html.parts import markup_of

# In the order in which they build on each other; together they form one module.
_SCRIPTS = (
    "data",
    "terminal",
    "paint",
    "bay",
    "map",
    "front",
    "log",
    "vehicles",
    "ships",
    "search",
    "replay",
    "scrolling",
    "main",
)
_STYLES = ("answer", "page", "yard", "print")


def render(answer: Answer, sections: Sequence[Section]) -> bytes:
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
        tag("noscript", tag("style", ".loading, .card::before { display: none !important; }")),
    )
    links = (tag("a", section.label, href=f"#{_anchor(section)}") for section in sections)
    loading = tag("span", "Loading…", class_="loading", role="status")
    bar = tag("header", tag("b", "yardsim"), loading, tag("nav", links, aria_label="Sections"))
    parts = (
        tag(
            "section",
            tag("h2", section.title),
            markup_of([section.lead or None, section.body]),
            id=_anchor(section),
        )
        for section in sections
    )
    no_script = tag("noscript", tag("p", "The maps and menus need JavaScript.", class_="warning"))
    main = tag("main", _first_screen(answer), no_script, parts)
    body = tag("body", bar, main, tag("script", script, type="module"), class_="yardsim")
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n".encode()


def notebook_view(answer: Answer, plot: Plot) -> str:
    """The first screen and a plot, without a script; its style touches nothing around it."""
    style = tag("style", _assets(["answer"], "css"))
    return tag("div", style, _first_screen(answer), plot.cards(), class_="yardsim notebook")


def _first_screen(answer: Answer) -> Html:
    notes = answer.notes_of(NoteKind.ASSUMED, NoteKind.DETAIL)
    aside = tag(
        "aside", tag("h2", "Assumed or synthetic"), tag("ul", (tag("li", n) for n in notes))
    )
    flag = tag("mark", "some inputs are assumed or synthetic") if notes else None
    facts = (f" · {fact}" for fact in answer.facts)
    return tag(
        "section",
        tag("p", tag("b", f"{answer.study}: {answer.name}"), facts, " ", flag, class_="facts"),
        tag("h1", answer.headline),
        markup_of(" ".join(answer.detail) or None),
        (tag("p", in_brief(warning), class_="warning") for warning in answer.warnings),
        markup_of(answer.figures),
        aside if notes else None,
        class_="answer",
    )


def _anchor(section: Section) -> str:
    return section.label.lower().replace(" ", "-")


def _assets(names: Sequence[str], suffix: str) -> Html:
    folder = files(__package__) / "assets"
    return Html("\n".join((folder / f"{name}.{suffix}").read_text("utf-8") for name in names))
