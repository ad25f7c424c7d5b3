"""The front of each replayed batch, to pick plans from on the page, and as charts."""

from simulator.errors import InputError
from simulator.report.content import Part, Tabs
from simulator.report.html.charts.plot import Plot
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import downloads
from simulator.report.html.yard.explorer import explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.opening_yards import OpeningYards
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.wording import counted
from simulator.studies.replay.result import BASELINE, ReplayedBatch, ReplayResult

MOST_BYTES = 20_000_000  # of the page, for its batches: over a thousand of them
_BYTES_A_BOX = 30  # about what a box of an opening yard takes on the page
_MOST_CHARTS = 12  # in one picture


def explorers(result: ReplayResult) -> Part:
    case, geometry = result.case, Geometry(result.case.terminal)
    yards, panels, size = OpeningYards(case.terminal.site, result.own_codes), {}, 0
    for place, batch in enumerate(result.batches, start=1):
        front, prefix = _batch_front(result, geometry, batch), f"batch-{place}-"
        files = downloads(front, case.settings, case.document, result.own_codes, prefix=prefix)
        named = {name: plan for name, plan in batch.plans.items() if name != BASELINE}
        name = f"{place}. {batch.name} ({counted(len(front.jobs), 'box', 'boxes')})"
        panels[name] = explorer(front, yards.add(front.yard), files, named)
        size += len(panels[name])
        if size + _BYTES_A_BOX * yards.stored_boxes > MOST_BYTES:
            break
    some = (
        f"The page has room for the first {len(panels)} of {len(result.batches)} batches; "
        "batches.csv and slots.csv have all."
    )
    return [
        some if len(result.batches) > len(panels) else None,
        terminal_data(geometry, result.own_codes),
        Tabs("Batch", panels),
        *yards.data(),
    ]


def plot(result: ReplayResult) -> Plot:
    geometry = Geometry(result.case.terminal)
    return Plot(
        _batch_front(result, geometry, batch).chart(f"Batch {batch.name}")
        for batch in result.batches[:_MOST_CHARTS]
    )


def _batch_front(result: ReplayResult, geometry: Geometry, batch: ReplayedBatch) -> BatchFront:
    if batch.front is None:
        raise InputError("with the state carried on, each plan has fronts of its own")
    start, plans = batch.recorded, batch.plans
    return BatchFront(
        geometry=geometry,
        yard=list(start.yard),  # which is otherwise made anew whenever it is read
        cranes=start.cranes,
        jobs=start.jobs,
        fuel=result.case.settings.fuel_factors,
        front=batch.front.plans,
        chosen=plans["compromise"],
        others={BASELINE: plans[BASELINE]},
        realised={plan: batch.figures[name]["realised"] for name, plan in plans.items()},
    )
