"""Maps of a run's first replication: its replay, its reshuffles, and its first batch's plans."""

from dataclasses import replace

import numpy as np

from optimizer import solve
from optimizer.errors import OptimizerError
from simulator.errors import InputError
from simulator.report.content import Part
from simulator.report.html.charts.plot import Plot
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import downloads
from simulator.report.html.yard.explorer import HOW_TO_PICK, ends_and_choice, explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.opening_yards import OpeningYards
from simulator.report.html.yard.picture import heat_picture, heights_picture
from simulator.report.html.yard.player import player
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.wording import counted
from simulator.studies.run.result import RunResult, YardViews

_LARGEST_FRONT = 1000  # boxes; a larger batch would keep the user waiting for the report


def reshuffle_maps(result: RunResult) -> Plot:
    geometry = Geometry(result.inputs.terminal)
    site = geometry.terminal.site
    by_bay = {
        name: np.bincount(site.stack_bay, views.reshuffles_by_stack, site.n_bays)
        for name, views in _views(result).items()
    }
    most = int(max(counts.max() for counts in by_bay.values()))
    return Plot(
        heat_picture(f"{name}: {counts.sum():,.0f}", geometry, counts.astype(int).tolist(), most)
        for name, counts in by_bay.items()
    )


def fullest_yards(result: RunResult) -> Plot:
    geometry, charts = Geometry(result.inputs.terminal), []
    for name, views in _views(result).items():
        title = f"{name}, at its fullest on {result.wall_clock.moment(views.fullest_s)}"
        charts.append(heights_picture(title, geometry, views.fullest_heights.tolist()))
    return Plot(charts)


def first_front(result: RunResult) -> Plot:
    return Plot([_first_batch(result).chart("The first batch: reshuffles against energy")])


def replay(result: RunResult, first_day: int, first_policy: int) -> Part:
    geometry = Geometry(result.inputs.terminal, with_ships=bool(result.inputs.calls))
    views = _views(result).values()
    period_s = min(one.start_s for one in views), max(one.end_s for one in views)
    loaders = [run.recording.load for run in result.runs if run.recording]
    return [
        terminal_data(geometry, result.inputs.recorded_plan.own_codes),
        player(geometry, loaders, period_s, first_day, first_policy),
    ]


def first_plans(result: RunResult) -> Part:
    try:
        batch = _first_batch(result)
    except InputError as error:
        return f"It is not shown: {error}."
    inputs = result.inputs
    lead = (
        f"The default optimizer's plans for the first {counted(len(batch.jobs), 'box', 'boxes')}, "
        f"on the initial yard of the first replication. {HOW_TO_PICK}"
    )
    own_codes = inputs.recorded_plan.own_codes
    files = downloads(
        batch,
        inputs.scenario,
        inputs.document,
        own_codes,
        inputs.job_tables,
        as_given=inputs.one_batch,
        boxes_leave=inputs.has_departures,
    )
    yards = OpeningYards(inputs.terminal.site, own_codes)
    plans = explorer(batch, yards.add(batch.yard), files, ends_and_choice(batch, "Compromise"))
    return [lead, plans, *yards.data(with_files=not inputs.one_batch)]


def _views(result: RunResult) -> dict[str, YardViews]:
    views = {run.policy: run.views for run in result.runs if run.views}
    if not views:
        raise InputError("this result has no move log, so it has no map or replay")
    return views


def _first_batch(result: RunResult) -> BatchFront:
    workload = next(iter(_views(result).values())).opening
    if not workload.batches:
        raise InputError("the scenario has no arrivals, so it has no front")
    if len(workload.batches[0].boxes) > _LARGEST_FRONT:
        raise InputError(f"the batch has over {_LARGEST_FRONT} boxes; yardsim plan finds its front")
    # As in the simulation, so that a baseline has one static estimate on the page.
    problem = replace(workload.first_problem(), keep_free=result.inputs.has_departures)
    baselines = {"current-practice": "current-practice"}
    baselines |= {p.name: p.optimizer for p in result.policies if p.optimizer == "recorded"}
    try:
        front = solve(problem, seed=result.inputs.scenario.seed)
        plans = {name: solve(problem, optimizer)[0] for name, optimizer in baselines.items()}
    except OptimizerError as error:
        raise InputError(str(error)) from error
    return BatchFront.first_of(Geometry(workload.terminal), workload, front, front.choose(), plans)
