"""The yard map as a still picture."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from math import ceil
from typing import TYPE_CHECKING

from simulator.report.html.charts.axis import round_step
from simulator.report.html.charts.chart import WIDTH, Chart, swatch
from simulator.report.html.charts.colours import HEAT, HEIGHTS, INK, YARD, ramp
from simulator.report.html.charts.text import literal, shortened, text_width
from simulator.report.html.markup import tag
from simulator.report.html.yard.geometry import STREET_WIDTH_M, Geometry, Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TALLEST = 420  # pixels
_LABEL_SIZE = 12  # pixels: smaller text cannot be read on paper
_HEAT_CLASSES = 5  # about as many shades as a reader can tell apart
Patch = tuple[str, list[Point]]  # a colour, and the corners of what it fills


def height_colours(geometry: Geometry) -> list[str]:
    """For stacks of 1, 2, ... boxes."""
    return ramp(HEIGHTS, max(bay.tiers for bay in geometry.terminal.bays))


def heat_classes(most: float) -> tuple[int, dict[str, str]]:
    """How many counts a class spans, and the colour of each class by its label."""
    span = max(1, ceil(most / _HEAT_CLASSES))
    colours = ramp(HEAT, max(1, ceil(most / span)))
    return span, {
        f"{n * span + 1}\N{EN DASH}{(n + 1) * span}" if span > 1 else f"{n + 1}": colour
        for n, colour in enumerate(colours)
    }


def heights_picture(
    title: str, geometry: Geometry, heights: Sequence[int], new_stacks: Iterable[int] = ()
) -> Chart:
    site, colours = geometry.terminal.site, height_colours(geometry)
    fills = {stack: colours[height - 1] for stack, height in enumerate(heights) if height}
    new = dict.fromkeys(new_stacks, YARD["new"])
    bay, row = site.stack_bay.tolist(), site.stack_row.tolist()
    patches = [
        (colour, geometry.bays[bay[stack]].corners(row[stack], row[stack]))
        for stack, colour in (fills | new).items()
    ]
    legend = {str(height): colour for height, colour in enumerate(colours, start=1)}
    legend |= {"gets a new box": YARD["new"]} if new else {}
    return _picture(title, "Boxes in each stack", geometry, legend, patches)


def heat_picture(title: str, geometry: Geometry, by_bay: Sequence[int], most: int) -> Chart:
    span, legend = heat_classes(most)
    colours = list(legend.values())
    patches = [
        (colours[(count - 1) // span], ground.corners(1, bay.stacks))
        for bay, ground, count in zip(geometry.terminal.bays, geometry.bays, by_bay, strict=True)
        if count
    ]
    return _picture(title, "Reshuffles in each bay", geometry, legend, patches)


def _picture(
    title: str, subtitle: str, geometry: Geometry, legend: Mapping[str, str], patches: list[Patch]
) -> Chart:
    terminal = geometry.terminal
    grounds = [
        (YARD["empty"], ground.corners(1, bay.stacks))
        for bay, ground in zip(terminal.bays, geometry.bays, strict=True)
        if not bay.covers
    ]
    chart = Chart(title, subtitle, partial(_draw_on, geometry, legend, grounds + patches))
    chart.legend((label, swatch(colour)) for label, colour in legend.items())
    west, south, east, north = geometry.bounds
    scale = min(WIDTH / (east - west), _TALLEST / (north - south))
    left, top = (WIDTH - scale * (east - west)) / 2, chart.height + 14

    def place(point: Point) -> Point:
        return left + (point[0] - west) * scale, top + (north - point[1]) * scale

    def path(points: Iterable[Point]) -> str:
        return "M" + " ".join("{:.1f} {:.1f}".format(*place(point)) for point in points)

    xy = terminal.streets.xy
    streets = "".join(path((xy[u], xy[v])) for u, v, _ in geometry.streets)
    street_width = max(1, STREET_WIDTH_M * scale)
    chart.add(tag("path", d=streets, stroke=YARD["street"], stroke_width=street_width))
    by_colour: defaultdict[str, list[str]] = defaultdict(list)
    for colour, corners in grounds + patches:
        by_colour[colour].append(path(corners) + "z")
    for colour in (YARD["empty"], *legend.values()):
        chart.add(tag("path", d="".join(by_colour[colour]), fill=colour))
    for name, (x, y) in _labels_with_room((n, place(at)) for n, at in geometry.block_labels()):
        chart.text(x, y + _LABEL_SIZE / 3, name, size=_LABEL_SIZE, text_anchor="middle", fill=INK)
    for gate, junction in zip(terminal.gates, terminal.gate_junctions, strict=True):
        (x, y), name = place(xy[junction]), shortened(gate.name, 150)
        half = text_width(name, _LABEL_SIZE) / 2
        chart.add(tag("circle", cx=x, cy=y, r=3, fill=INK))
        y += 15 if xy[junction][1] < south + (north - south) / 4 else -6
        x = min(max(x, half), WIDTH - half)
        chart.text(x, y, name, size=_LABEL_SIZE, text_anchor="middle")
    bar_m, y = round_step((east - west) / 10), top + scale * (north - south) + 20
    chart.add(tag("path", d=f"M1 {y - 4:.1f}v4h{bar_m * scale:.1f}v-4", stroke=INK, fill="none"))
    chart.text(bar_m * scale + 6, y + 1, f"{bar_m:g} m", size=_LABEL_SIZE)
    chart.height = round(y + 6)
    return chart


def _labels_with_room(labels: Iterable[tuple[str, Point]]) -> list[tuple[str, Point]]:
    """In a large yard, a block's name is left out where it would run into an earlier one."""
    kept: list[tuple[str, Point]] = []
    for name, (x, y) in labels:
        if not any(
            abs(y - other_y) < _LABEL_SIZE
            and abs(x - other_x) < text_width(name + other, _LABEL_SIZE) / 2 + 2
            for other, (other_x, other_y) in kept
        ):
            kept.append((name, (x, y)))
    return kept


def _draw_on(
    geometry: Geometry, legend: Mapping[str, str], patches: list[Patch], ax: "Axes"
) -> None:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.patches import Rectangle

    terminal, (west, south, east, north) = geometry.terminal, geometry.bounds
    xy = terminal.streets.xy
    streets = [(xy[u], xy[v]) for u, v, _ in geometry.streets]
    ax.add_collection(LineCollection(streets, colors=YARD["street"], zorder=0))
    colours, corners = zip(*patches, strict=True)
    ax.add_collection(PolyCollection(corners, facecolors=colours, edgecolors="none"))
    for name, (x, y) in geometry.block_labels():
        ax.text(x, y, literal(name), ha="center", va="center", fontsize="xx-small")
    for gate, junction in zip(terminal.gates, terminal.gate_junctions, strict=True):
        ax.plot(*xy[junction], "o", color=INK, markersize=3)
        ax.text(*xy[junction], literal(gate.name), ha="center", va="bottom", fontsize="xx-small")
    keys = [Rectangle((0, 0), 1, 1, color=colour, label=label) for label, colour in legend.items()]
    ax.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal", xlabel="m", ylabel="m")
