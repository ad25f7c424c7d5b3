"""The charts of a run."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.logs import STACK, Trace
from simulator.errors import InputError
from simulator.measures.timeline import timeline
from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.html.policy_plots import Summaries, energy_by_part
from simulator.report.html.wording import STACKING_PARTS
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import heat_picture, heights_picture
from simulator.report.html.yard.recording import reshuffles_by_stack, yard_at
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.run.result import RunResult

_LATER_PARTS = {
    "retrieval_travel_kwh": "Travel to retrieve",
    "reshuffle_lift_kwh": "Reshuffle lifts",
    "retrieval_lift_kwh": "Retrieval lifts",
}
_LEFT_OUT_PARTS = {
    "empty_truck_kwh": "Empty trucks",
    "outbound_truck_kwh": "Trucks to ship or rail",
    "truck_idle_kwh": "Trucks idling",
    "crane_idle_kwh": "Cranes idling",
}
_OVER_TIME = {
    "occupancy": ("Yard occupancy", "% of slots in use", 100),
    "crane_utilisation": ("Crane utilisation", "% of time at work", 100),
    "truck_utilisation": ("Yard truck utilisation", "% of time at work", 100),
    "gate_queue": ("Queue at the gates", "Boxes or trucks waiting", 1),
    "truck_queue": ("Queue for a yard truck", "Boxes waiting", 1),
    "crane_queue": ("Queue for a crane", "Trucks waiting", 1),
}
_STEPS_SHOWN = 60


def summaries(result: RunResult) -> Summaries:
    """By policy. A validation's own document has another shape."""
    policies: Summaries = RunResult.to_dict(result)["policies"]
    return policies


def traces(result: RunResult) -> list[Trace]:
    """Of each policy's first replication."""
    kept = [run.trace for run in result.runs if run.trace]
    if not kept:
        raise InputError("this result has no move log, so it has no map or replay")
    return kept


def energy(policies: Summaries) -> Plot:
    chart = partial(energy_by_part, policies, "realised")
    whole_stay = {
        "truck_kwh": "Trucks",
        "crane_travel_kwh": "Travel to stack",
        "crane_stacking_kwh": "Stacking lifts",
        **_LATER_PARTS,
    }
    return Plot(
        [
            chart("From arrival to retrieval", "The energy of the first table", whole_stay),
            chart("Stacking alone", "What a static estimate covers", STACKING_PARTS),
            chart("Outside the totals", "Not counted in kWh, litres or emissions", _LEFT_OUT_PARTS),
        ]
    )


def over_time(result: RunResult) -> dict[str, list[Chart]]:
    """Of the first replication, by period. A short rush of arrivals gets a period of its own."""
    kept = traces(result)
    start_s, end_s = kept[0].start_s, max(trace.end_s for trace in kept)
    stacked_s = pd.concat([t.moves.loc[t.moves["kind"] == STACK, "end_s"] for t in kept]).max()
    periods = {"The whole run": end_s}
    if 0 < stacked_s - start_s < (end_s - start_s) / 4:
        periods = {"While boxes arrive": stacked_s + (stacked_s - start_s) / 20, **periods}
    return {name: _timelines(kept, name, until_s) for name, until_s in periods.items()}


def _timelines(kept: list[Trace], period: str, end_s: float) -> list[Chart]:
    start_s = kept[0].start_s
    long = end_s - start_s > 3 * SECONDS_PER_DAY
    unit, unit_s = ("Days", SECONDS_PER_DAY) if long else ("Hours", SECONDS_PER_HOUR)
    tables = {t.policy.name: timeline(replace(t, end_s=end_s), _STEPS_SHOWN) for t in kept}

    def series(key: str, scale: float) -> Iterator[Series]:
        for index, (name, steps) in enumerate(tables.items()):
            at = ((steps["start_s"] + steps["end_s"]) / 2 - start_s) / unit_s
            yield Series(name, index, at.tolist(), (steps[key] * scale).round(6).tolist(), size=0)

    axis = fitted([(end_s - start_s) / unit_s], snug=True)
    subtitle = f"{period}, as means over {_STEPS_SHOWN} steps"
    return [
        lines(
            title,
            f"{unit} into the run",
            label,
            [*series(key, scale)],
            x_axis=axis,
            subtitle=subtitle,
        )
        for key, (title, label, scale) in _OVER_TIME.items()
    ]


def reshuffle_maps(result: RunResult) -> Plot:
    geometry = Geometry(result.inputs.terminal)
    site = geometry.terminal.site
    by_bay = {
        trace.policy.name: np.bincount(site.stack_bay, reshuffles_by_stack(trace), site.n_bays)
        for trace in traces(result)
    }
    most = int(max(counts.max() for counts in by_bay.values()))
    return Plot(
        heat_picture(f"{name}: {counts.sum():,.0f}", geometry, counts.astype(int).tolist(), most)
        for name, counts in by_bay.items()
    )


def yard_maps(result: RunResult) -> Plot:
    """Each policy's yard when it was fullest."""
    geometry = Geometry(result.inputs.terminal)

    def picture(trace: Trace) -> Chart:
        steps = next(run.timeline for run in result.runs if run.trace is trace)
        fullest_s = float(steps["end_s"].to_numpy()[steps["occupancy"].to_numpy().argmax()])
        stacks = yard_at(trace, fullest_s)["stack"]
        heights = np.bincount(stacks, minlength=geometry.terminal.site.n_stacks)
        day = (fullest_s - trace.start_s) / SECONDS_PER_DAY
        title = f"{trace.policy.name}, at its fullest after {day:.1f} days"
        return heights_picture(title, geometry, heights.tolist())

    return Plot(map(picture, traces(result)))
