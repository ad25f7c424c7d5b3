"""The replay of the move log: as much of it as fits the page, and the markup for replay.js."""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from simulator.engine.logs import Trace
from simulator.report.html.charts.colours import YARD
from simulator.report.html.markup import Html, button, data, menu, tag
from simulator.report.html.packing import pack_json
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import heat_classes
from simulator.report.html.yard.recording import (
    STEPS_PER_M,
    Recording,
    packed_routes,
    reshuffles_by_stack,
)
from simulator.report.html.yard.viewer import box_facts, heights_legend, legend, viewer
from simulator.scenario.workload import SECONDS_PER_DAY

MOST_BYTES = 7_500_000
_MOST_LIFTS = 500_000  # of all policies together; more could not fit, so they are not packed
_SHORTEST_S = 60.0
_SPEEDS = (1, 10, 30, 100, 300, 1000, 3000)
_WINDOWS_S = {"1 hour": 3600, "8 hours": 8 * 3600, "1 day": 86_400, "1 week": 7 * 86_400}
_VEHICLES = {
    "crane": YARD["crane"],
    "crane reshuffling": YARD["reshuffle"],
    "yard truck": YARD["yardTruck"],
    "road truck": YARD["roadTruck"],
}


class _Packed(NamedTuple):
    end_s: float
    boxes: str
    logs: list[dict[str, Any]]


def player(geometry: Geometry, traces: Sequence[Trace], first_day: int, selected: int) -> Html:
    """Day 1 is the first of the measured period; a day past the end means the last."""
    origin_s, last_s = traces[0].start_s, max(trace.end_s for trace in traces)
    days = max(1, ceil((last_s - origin_s) / SECONDS_PER_DAY))
    first_day = min(max(first_day, 1), days)
    start_s = origin_s + (first_day - 1) * SECONDS_PER_DAY
    packed = _fit(traces, start_s, max(last_s, start_s + _SHORTEST_S))
    length_s = packed.end_s - start_s
    last_day = first_day + ceil(length_s / SECONDS_PER_DAY) - 1
    windows = {name: seconds for name, seconds in _WINDOWS_S.items() if seconds < length_s}
    windows["all"] = ceil(length_s)
    span, heat = heat_classes(max(int(reshuffles_by_stack(trace).max()) for trace in traces))
    settings = {
        "origin": origin_s,
        "start": round(start_s),
        "end": round(start_s) + ceil(length_s),
        "speeds": _SPEEDS,
        "windows": list(windows.values()),
        "stepsPerMetre": STEPS_PER_M,
        "heat": {"span": span, "colours": list(heat.values())},
        "cranes": [crane.id for crane in traces[0].workload.cranes],
        "boxes": packed.boxes,
        "routes": packed_routes(geometry.terminal),
    }
    day = tag("input", type="number", name="day", min=first_day, max=last_day, value=first_day)
    choices = (
        menu("Policy", "policy", (trace.policy.name for trace in traces), selected),
        menu("Colour stacks by", "colour", ("height", "reshuffles in the whole run")),
        tag("label", tag("span", "Window from day"), day, hidden=first_day == last_day),
        menu("Window length", "window", windows, min(1, len(windows) - 1)),
    )
    transport = (
        button("Play", "play", class_="primary"),
        menu("Speed", "speed", (f"{speed}\N{MULTIPLICATION SIGN}" for speed in _SPEEDS), 2),
        tag("label", tag("input", type="checkbox", name="skip", checked=True), "Skip idle time"),
        tag("output", name="clock", aria_live="off"),
    )
    included = None
    if start_s > origin_s or packed.end_s < last_s:
        included = (
            f"This page holds {length_s / SECONDS_PER_DAY:.3g} of the run's {days} days, from day "
            f"{first_day}. For another part, run again with --replay-from DAY; "
            "fewer policies leave room for more days."
        )
    return tag(
        "div",
        tag("p", included, class_="warning") if included else None,
        tag("div", choices, class_="controls"),
        tag("div", transport, class_="controls transport"),
        tag(
            "div",
            tag("canvas", class_="activity", aria_hidden="true"),
            tag("input", type="range", name="time", step=1, aria_label="Time"),
            tag("p", tag("span"), tag("span", "Bars: lifts; red: reshuffles"), tag("span")),
            class_="timeline",
        ),
        viewer(
            heights_legend(geometry),
            legend("Reshuffles from the stack", heat, data_shows="heat", hidden=True),
            legend("", _VEHICLES),
            tag("span", "A hollow truck is empty.", class_="key"),
        ),
        tag("p", tag("output", name="status", aria_live="off"), class_="caption"),
        data("settings", settings),
        (data(f"log-{index}", log) for index, log in enumerate(packed.logs)),
        class_="card player",
    )


def _fit(traces: Sequence[Trace], start_s: float, end_s: float) -> _Packed:
    lifts_s = np.sort(np.concatenate([trace.moves["start_s"] for trace in traces]))
    lifts_s = lifts_s[lifts_s >= start_s]
    if len(lifts_s) > _MOST_LIFTS:
        end_s = max(float(lifts_s[_MOST_LIFTS]), start_s + _SHORTEST_S)
    while True:
        recordings = [Recording(trace, start_s, end_s) for trace in traces]
        seen = np.unique(np.concatenate([recording.boxes for recording in recordings]))
        boxes = pack_json(box_facts(traces[0].boxes[index] for index in seen.tolist()))
        logs = [recording.packed(seen) for recording in recordings]
        size = len(boxes) + sum(len(log["bytes"]) for log in logs)
        if size <= MOST_BYTES or end_s - start_s <= _SHORTEST_S:
            return _Packed(end_s, boxes, logs)
        length_s = (end_s - start_s) * min(0.9, 0.95 * MOST_BYTES / size)
        whole_days_s = length_s // SECONDS_PER_DAY * SECONDS_PER_DAY
        end_s = start_s + max(whole_days_s or length_s, _SHORTEST_S)
