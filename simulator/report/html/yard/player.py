"""The replay of the move log: as much of it as fits the page, and the markup for replay.js."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any, NamedTuple

import pandas as pd

from simulator.engine.logs import HOUSEKEEPING
from simulator.report.html.charts.colours import YARD
from simulator.report.html.markup import Html, button, data, menu, tag
from simulator.report.html.packing import pack_json
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import heat_classes
from simulator.report.html.yard.recording import STEPS_PER_M, Recording, packed_routes
from simulator.report.html.yard.viewer import colour_menu, legend, page_facts, stack_legends, viewer
from simulator.scenario.workload import SECONDS_PER_DAY

MOST_BYTES = 7_500_000  # so that the whole page stays under a mail server's usual 10 MB
_MOST_LIFTS = 500_000  # of all policies together; more could not fit, so they are not packed
_SHORTEST_S = 60.0  # of a replay, whatever its size
_SPEEDS = (1, 10, 30, 100, 300, 1000, 3000)  # simulated seconds a second
_WINDOWS_S = {"1 hour": 3600, "8 hours": 8 * 3600, "1 day": 86_400, "1 week": 7 * 86_400}
_VEHICLES = {
    "crane": YARD["crane"],
    "crane reshuffling": YARD["reshuffle"],
    "yard truck": YARD["yardTruck"],
    "road truck": YARD["roadTruck"],
}


class _PackedLogs(NamedTuple):
    end_s: float
    boxes: str
    logs: list[dict[str, Any]]


def player(
    geometry: Geometry,
    loaders: Sequence[Callable[[], Recording]],
    period_s: tuple[float, float],
    first_day: int,
    selected: int,
) -> Html:
    """`loaders` give each policy's recording; only one is held whole at a time.

    Day 1 is the first of the measured period; a day past the end means the last.
    """
    origin_s, last_s = period_s
    clock = loaders[0]().wall_clock
    days = max(1, clock.day_of(last_s - 1))
    first_day = min(max(first_day, 1), days)
    start_s = max(origin_s, clock.midnight_s(first_day))
    end_s, recordings = max(last_s, start_s + _SHORTEST_S), []
    for load in loaders:
        recording, end_s = _first_lifts(load(), start_s, end_s, _MOST_LIFTS // len(loaders))
        recordings.append(recording)
    packed = _fit(recordings, start_s, end_s)
    has_groups = any((one.boxes["group"] >= 0).any() for one in recordings)
    length_s = packed.end_s - start_s
    last_day = clock.day_of(packed.end_s - 1)
    windows = {name: seconds for name, seconds in _WINDOWS_S.items() if seconds < length_s}
    windows["all"] = ceil(length_s)
    span, heat = heat_classes(max(int(one.reshuffles_by_stack.max()) for one in recordings))
    settings = {
        "firstDay": first_day,
        "firstMidnight": round(clock.midnight_s(first_day)),
        "days": [clock.day_name(day) for day in range(first_day, last_day + 2)],
        "start": round(start_s),
        "end": round(start_s) + ceil(length_s),
        "speeds": _SPEEDS,
        "windows": list(windows.values()),
        "stepsPerMetre": STEPS_PER_M,
        "heat": {"span": span, "colours": list(heat.values())},
        "cranes": recordings[0].cranes,
        "boxes": packed.boxes,
        "routes": packed_routes(geometry.terminal),
    }
    day = tag("input", type="number", name="day", min=first_day, max=last_day, value=first_day)
    choices = (
        menu("Policy", "policy", (one.policy for one in recordings), selected),
        colour_menu(heat=True, groups=has_groups),
        tag("label", tag("span", "Window from day"), day, hidden=first_day == last_day),
        menu("Window length", "window", windows, min(1, len(windows) - 1)),
    )
    transport = (
        button("Play", "play", class_="primary"),
        menu("Speed", "speed", (f"{speed}\N{MULTIPLICATION SIGN}" for speed in _SPEEDS), 2),
        tag("label", tag("input", type="checkbox", name="skip", checked=True), "Skip idle time"),
        tag("output", name="clock", aria_live="off"),
    )
    search = tag("input", type="search", name="box", placeholder="Its number, then Enter")
    found = tag("output", name="found")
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
        tag("div", tag("label", "Find a box", search), found, class_="controls screen"),
        viewer(
            stack_legends(geometry),
            legend("Reshuffles from the stack", heat, data_shows="heat", hidden=True),
            legend("", _vehicles(recordings)),
            tag("span", "A hollow truck is empty.", class_="key"),
        ),
        tag("p", tag("output", name="status", aria_live="off"), class_="caption"),
        data("settings", settings),
        (data(f"log-{index}", log) for index, log in enumerate(packed.logs)),
        class_="card player",
    )


def _vehicles(recordings: Sequence[Recording]) -> dict[str, str]:
    """The legend's keys, less those that no policy has."""
    keys = dict(_VEHICLES)
    if any((one.moves["kind"] == HOUSEKEEPING).any() for one in recordings):
        keys["crane digging ahead"] = YARD["housekeeping"]
    if any(len(one.off_duty) for one in recordings):
        keys["crane off duty"] = YARD["offDuty"]
    if any(len(one.quay.calls) for one in recordings):
        keys |= {"quay crane waiting": YARD["quayWaits"], "a ship's moves done": YARD["shipDone"]}
    return keys


def _first_lifts(
    recording: Recording, start_s: float, end_s: float, most: int
) -> tuple[Recording, float]:
    """The window, cut short after so many lifts; and its end."""
    lifts_s = recording.moves["start_s"].to_numpy()
    if (last := lifts_s.searchsorted(start_s) + most) < len(lifts_s):
        end_s = min(end_s, max(float(lifts_s[last]), start_s + _SHORTEST_S))
    return recording.window(start_s, end_s), end_s


def _fit(recordings: Sequence[Recording], start_s: float, end_s: float) -> _PackedLogs:
    """Shorten the window, to whole days if it can be, until it fits the page."""
    while True:
        recordings = [recording.window(start_s, end_s) for recording in recordings]
        seen = pd.concat([recording.boxes for recording in recordings])
        seen = seen[~seen.index.duplicated()].sort_index()
        boxes = pack_json([page_facts(*row) for row in seen.itertuples(index=False)])
        logs = [recording.packed(seen.index.to_numpy()) for recording in recordings]
        size = len(boxes) + sum(len(log["bytes"]) for log in logs)
        if size <= MOST_BYTES or end_s - start_s <= _SHORTEST_S:
            return _PackedLogs(end_s, boxes, logs)
        length_s = (end_s - start_s) * min(0.9, 0.95 * MOST_BYTES / size)
        whole_days_s = length_s // SECONDS_PER_DAY * SECONDS_PER_DAY
        end_s = start_s + max(whole_days_s or length_s, _SHORTEST_S)
