"""The map that can be zoomed and clicked, with a bay's cross-section: map.js brings it to life."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from simulator.report.html.charts.colours import YARD
from simulator.report.html.markup import Content, Html, button, data, tag
from simulator.report.html.packing import pack_json
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import height_colours
from simulator.report.wording import MINUS
from simulator.terminal.box import Box

OwnCodes = Callable[[Sequence[str]], list[str]]  # spells our slot codes as the user's files do
BOX_FACTS = ("id", "weight_t", "length_ft", "reefer", "group", "group_name")
_KEYS = "Yard map. Arrow keys choose a bay; plus and minus zoom."
_GROUP_KEY = "A colour is a group: a bill, or a call's port and weight class. Grey: no group."
_MIXED_KEY = "A pale stack mixes groups, and has the colour of its top box."


def terminal_data(geometry: Geometry, own_codes: OwnCodes | None = None) -> Html:
    """Needed once on a page that has a map."""
    facts = geometry.to_dict() | {"colours": YARD | {"heights": height_colours(geometry)}}
    if own_codes:
        site, bays = geometry.terminal.site, geometry.terminal.bays
        ours = [
            site.slot_code(stack, tier)
            for stack, bay in enumerate(site.stack_bay.tolist())
            for tier in range(1, bays[bay].tiers + 1)
        ]
        pairs = zip(ours, own_codes(ours), strict=True)
        facts["ownCodes"] = {our: own for our, own in pairs if own != our}
    return data("terminal", pack_json(facts))


def group_name(box: Box) -> str:
    if box.empty:
        return f"empties for call {box.call}" if box.call else "empties"
    if box.flow == "import":
        return f"bill {box.bill}"
    return f"call {box.call} for {box.pod}" if box.pod else f"call {box.call}"


def page_facts(
    name: str, weight_t: float, length_ft: int, reefer: bool, group: int, group_name: str
) -> list[Any]:
    """A box's `BOX_FACTS`, as bay.js reads them."""
    facts = [name, round(weight_t, 1), length_ft, int(reefer)]
    return [*facts, group, group_name] if group >= 0 else facts


def box_facts(boxes: Iterable[Box]) -> list[list[Any]]:
    return [
        page_facts(box.id, box.weight_t, box.length_ft, box.reefer, box.group, group_name(box))
        for box in boxes
    ]


def colour_menu(*, heat: bool, groups: bool) -> Html:
    """Each choice's value is the `data-shows` of its legend."""
    choices = {"heights": "height"}
    choices |= {"heat": "reshuffles in the whole run"} if heat else {}
    choices |= {"groups": "group"} if groups else {}
    options = (tag("option", label, value=value) for value, label in choices.items())
    control = tag("span", "Colour stacks by"), tag("select", options, name="colour")
    return tag("label", control, hidden=len(choices) == 1)


def legend(title: str, colours: Mapping[str, str], **attributes: str | bool) -> Html:
    keys = (
        tag("span", tag("i", style=f"background:{colour}"), label)
        for label, colour in colours.items()
    )
    return tag("span", title or None, keys, class_="key", **attributes)


def stack_legends(geometry: Geometry) -> list[Html]:
    heights = enumerate([YARD["empty"], *height_colours(geometry)])
    return [
        legend("Stack height", {str(n): colour for n, colour in heights}, data_shows="heights"),
        legend(f"{_GROUP_KEY} {_MIXED_KEY}", {}, data_shows="groups", hidden=True),
    ]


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
