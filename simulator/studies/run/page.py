"""The report of `run` and of `validate`."""

from collections.abc import Sequence
from itertools import chain

from optimizer import solve
from optimizer.errors import OptimizerError
from simulator.errors import InputError
from simulator.report.console import number, with_interval
from simulator.report.html import policy_plots
from simulator.report.html.charts.plot import Plot
from simulator.report.html.first_batch import HOW_TO_PICK, first_batch, first_batch_explorer
from simulator.report.html.markup import Html, table, tabs
from simulator.report.html.page import Answer, Kind, PageSection
from simulator.report.html.scoreboard import (
    CRANE_UTILISATION,
    MAKESPAN,
    REALISED,
    REFUSED,
    TRUCK_TURN,
    Measure,
    Row,
    policy_rows,
    savings_plot,
    scoreboard,
)
from simulator.report.html.verdict import (
    RESHUFFLE_MEANING,
    best_of,
    contenders,
    interval_caption,
    refusals,
    verdict,
)
from simulator.report.html.wording import counted, known
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.player import player
from simulator.report.html.yard.viewer import terminal_data
from simulator.scenario.workload import Workload
from simulator.studies.run import plots as run_plots
from simulator.studies.run.console import own_rules
from simulator.studies.run.result import RunResult
from simulator.studies.validate.study import YOUR_PLAN, ValidateResult

_LARGEST_FRONT = 1000  # boxes; a larger batch would keep the user waiting for the report
_SERVICE = (
    Measure("arrivals", "Stacked", "boxes"),
    Measure("retrievals", "Retrieved", "boxes"),
    Measure("replanned", "Placed again", "boxes"),
    REFUSED,
    Measure("reshuffles_per_retrieval", "Reshuffles", "for 100 retrievals", 100),
    MAKESPAN,
    TRUCK_TURN,
    Measure("truck_turn_p95_s", "Truck turn time, 95th percentile", "min", 1 / 60),
    Measure("gate_wait_s", "Wait at a gate", "s"),
    Measure("truck_wait_s", "Wait for a yard truck", "s"),
    Measure("crane_wait_s", "Wait for a crane", "s"),
    CRANE_UTILISATION,
    Measure("truck_utilisation", "Yard truck utilisation", "%", 100),
    Measure("occupancy", "Yard occupancy", "%", 100),
)


def _answer(result: RunResult) -> Answer:
    scenario, rows = result.inputs.scenario, _rows(result)
    headline, detail = verdict(rows[0], contenders(rows, result.policies), "lifecycle_kwh")
    facts = [f"layout {result.inputs.terminal.layout.name}"]
    if scenario.days:
        warm_up = f" after {scenario.warmup_days:g} of warm-up" if scenario.warmup_days else ""
        facts.append(f"{scenario.days:g} day{'s' * (scenario.days != 1)}{warm_up}")
    facts += [f"{number(round(known(rows[0].values['arrivals'])))} arrivals"]
    facts += [counted(scenario.replications, "replication"), f"seed {scenario.seed}"]
    validated = isinstance(result, ValidateResult)
    return Answer(
        "Plan validation" if validated else "Simulation",
        scenario.name,
        facts,
        headline.replace(f"“{YOUR_PLAN}”", "Your plan is valid. It", 1) if validated else headline,
        detail + RESHUFFLE_MEANING,
        scoreboard(rows, REALISED, interval_caption(scenario.replications)),
        [*result.notes, *own_rules(run_plots.summaries(result))],
        refusals(rows),
    )


def _sections(result: RunResult, replay_from_day: int = 1) -> list[PageSection]:
    geometry, traces, rows = (
        Geometry(result.inputs.terminal),
        run_plots.traces(result),
        _rows(result),
    )
    shown = rows.index(best_of(contenders(rows, result.policies) or rows, "lifecycle_kwh"))
    periods = {name: Plot(charts).cards() for name, charts in run_plots.over_time(result).items()}
    return [
        PageSection(
            "Replay",
            "Watch the yard work",
            "The first replication, lift by lift and to scale. Click a bay to look inside it.",
            [terminal_data(geometry), player(geometry, traces, replay_from_day, shown)],
        ),
        policy_plots.static_section(_static_and_realised(result)),
        PageSection(
            "Energy",
            "Where the energy goes",
            "Realised totals, as means of the replications.",
            _energy(result).cards(),
        ),
        PageSection(
            "Reshuffles",
            "Where reshuffles happened",
            "In the first replication; all maps share one colour scale.",
            run_plots.reshuffle_maps(result).cards(),
        ),
        PageSection(
            "Over time",
            "Occupancy, utilisation and queues",
            "The charts show the first replication; the table shows the means of all.",
            [tabs("Period", periods), _service(rows), _accounting(result)],
        ),
        *_front_section(result, geometry, traces[0].workload),
    ]


def _rows(result: RunResult) -> list[Row]:
    return policy_rows(run_plots.summaries(result))


def _service(rows: Sequence[Row]) -> Html:
    cells = [[m.heading, *(with_interval(*row.estimate(m)) for row in rows)] for m in _SERVICE]
    return table("Work and service", ["", *(row.name for row in rows)], cells)


def _accounting(result: RunResult) -> Html | None:
    rows = [(fate, number(boxes)) for fate, boxes in result.inputs.accounting.items()]
    return table("What became of the boxes of the export", ["", "Boxes"], rows) if rows else None


def _front_section(result: RunResult, geometry: Geometry, workload: Workload) -> list[PageSection]:
    title = "The trade-off in the first batch"
    if not workload.batches:
        return []
    try:
        batch = _batch(result, geometry, workload)
    except InputError as error:
        return [PageSection("Plans", title, f"It is not shown: {error}.", None)]
    lead = (
        f"The default optimizer's plans for the first {counted(len(batch.jobs), 'box', 'boxes')}, "
        f"on the initial yard of the first replication. {HOW_TO_PICK}"
    )
    explorer = first_batch_explorer(batch, result.inputs, workload, "Compromise")
    return [PageSection("Plans", title, lead, explorer)]


def _batch(result: RunResult, geometry: Geometry, workload: Workload) -> BatchFront:
    if not workload.batches:
        raise InputError("the scenario has no arrivals, so it has no front")
    if len(workload.batches[0].boxes) > _LARGEST_FRONT:
        raise InputError(f"the batch has over {_LARGEST_FRONT} boxes; yardsim plan finds its front")
    problem = workload.first_problem()
    others = {"current-practice": "current-practice"}
    others |= {p.name: p.optimizer for p in result.policies if p.optimizer == "recorded"}
    try:
        front = solve(problem, seed=result.inputs.scenario.seed)
        plans = {name: solve(problem, optimizer)[0] for name, optimizer in others.items()}
    except OptimizerError as error:
        raise InputError(str(error)) from error
    return first_batch(geometry, workload, front, front.choose(), plans)


def _static_and_realised(result: RunResult) -> Plot:
    return policy_plots.static_and_realised(run_plots.summaries(result))


def _energy(result: RunResult) -> Plot:
    return run_plots.energy(run_plots.summaries(result))


def _front(result: RunResult) -> Plot:
    batch = _batch(result, Geometry(result.inputs.terminal), result.inputs.workload(0))
    return Plot([batch.chart("The first batch: reshuffles against energy")])


KIND = Kind(
    _answer,
    _sections,
    {
        "energy": _energy,
        "savings": lambda result: savings_plot(_rows(result), REALISED),
        "static-realised": _static_and_realised,
        "timeline": lambda result: Plot(chain(*run_plots.over_time(result).values())),
        "reshuffles": run_plots.reshuffle_maps,
        "yard": run_plots.yard_maps,
        "front": _front,
    },
)
