"""The map that can be zoomed and clicked, with a bay's cross-section: map.js brings it to life."""

from collections.abc import Iterable, Mapping
from typing import Any

from simulator.report.html.charts.colours import YARD
from simulator.report.html.markup import Content, Html, button, data, tag
from simulator.report.html.packing import pack_json
from simulator.report.html.wording import MINUS
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import height_colours
from simulator.terminal.box import Box

_KEYS = "Yard map. Arrow keys choose a bay; plus and minus zoom."


def terminal_data(geometry: Geometry) -> Html:
    """Needed once on a page that has a map."""
    colours = YARD | {"heights": height_colours(geometry)}
    return data("terminal", pack_json(geometry.to_dict() | {"colours": colours}))


def box_facts(boxes: Iterable[Box]) -> list[tuple[Any, ...]]:
    return [(box.id, round(box.weight_t, 1), box.length_ft, int(box.reefer)) for box in boxes]


def legend(title: str, colours: Mapping[str, str], **attributes: str | bool) -> Html:
    keys = (
        tag("span", tag("i", style=f"background:{colour}"), label)
        for label, colour in colours.items()
    )
    return tag("span", title or None, keys, class_="key", **attributes)


def heights_legend(geometry: Geometry) -> Html:
    colours = {
        str(n): colour for n, colour in enumerate([YARD["empty"], *height_colours(geometry)])
    }
    return legend("Stack height", colours, data_shows="heights")


def viewer(*legends: Content) -> Html:
    zoom = (
        button("+", "zoom-in", aria_label="Zoom in"),
        button(MINUS, "zoom-out", aria_label="Zoom out"),
        button("Fit", "zoom-fit", aria_label="Show the whole yard"),
    )
    canvas = tag("canvas", tabindex=0, role="application", aria_label=_KEYS)
    drawing = tag("div", canvas, tag("div", zoom, class_="zoom"), class_="map")
    return tag(
        "div",
        tag("div", drawing, tag("p", legends, class_="legend")),
        tag("div", class_="bay"),
        class_="viewer",
    )
