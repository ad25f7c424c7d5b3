"""The report of `replay`."""

from math import isnan
from typing import Any

from simulator.errors import InputError
from simulator.report.html import policy_plots
from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.html.first_batch import HOW_TO_PICK
from simulator.report.html.markup import Html, accounting_table, table, tabs
from simulator.report.html.page import PageSection
from simulator.report.html.scoreboard import savings_plot, scoreboard
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import Start, downloads
from simulator.report.html.yard.explorer import explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.policy_rows import (
    FUEL,
    LIFECYCLE_ENERGY,
    RESHUFFLES,
    STATIC,
    Row,
    policy_rows,
)
from simulator.report.verdict import (
    RESHUFFLE_MEANING,
    UNCLEAR,
    WHOLE_STAY,
    Answer,
    interval_caption,
    refusals,
    verdict,
)
from simulator.report.wording import STACKING_PARTS, counted, number
from simulator.studies.replay.model_check import MODEL_CHECK, MODEL_CHECK_METHOD
from simulator.studies.replay.result import (
    POLICY_LABELS,
    TABLE_9,
    UPPER_BOUNDS,
    ReplayedBatch,
    ReplayResult,
)

REALISED = (RESHUFFLES, LIFECYCLE_ENERGY, *FUEL)
MODEL_CHECK_TITLE = "The cranes' work, recorded and simulated"
MODEL_CHECK_HEADERS = ["", "Recorded", "Simulated"]

_MOST_FRONTS = 12
_MOST_YARD_BOXES = 100_000  # each front brings its own yard to the page
_SYNTHETIC = "This case is synthetic. It shows the method; its savings are no terminal's."


def answer(result: ReplayResult) -> Answer:
    study = "Synthetic case study" if result.synthetic else "Case study"
    if not result.batches:
        facts = [counted(result.case.records.reading.accounting["simulated"], "recorded move")]
        detail = "No box arrives in a recorded slot, so there is no batch to plan again."
        figures = _model_check(result)
        return Answer(study, result.name, facts, _model_says(result), detail, figures, result.notes)
    settings, rows = result.case.settings, _rows(result, "realised")
    headline, detail = verdict(rows[0]._replace(name="the record"), rows[1:], "lifecycle_kwh")
    return Answer(
        study,
        result.name,
        [
            counted(len(result.batches), "batch", "batches"),
            counted(result.boxes, "box", "boxes"),
            f"optimizer {settings.optimizer}",
            "state carried on" if result.carry else "each batch from its recorded state",
        ],
        headline,
        " ".join(filter(None, [detail + RESHUFFLE_MEANING, _model_says(result)])),
        scoreboard(
            rows,
            REALISED,
            f"Simulated totals for the batches' own boxes. {_intervals(result)} {WHOLE_STAY}",
        ),
        [note for note in result.notes if note != UPPER_BOUNDS],
        [_SYNTHETIC] * result.synthetic + [UPPER_BOUNDS] * result.case.lacks_yard + refusals(rows),
    )


def sections(result: ReplayResult) -> list[PageSection]:
    lead = "Each row of your files is followed, or left out for a stated cause."
    accounting = accounting_table(result.case.records.reading.accounting)
    rows = [PageSection("Rows", "Your records", lead, accounting)] if accounting else []
    if not result.batches:
        return rows
    lead = "The closer the two columns are, the more the comparison of plans can be trusted."
    check = PageSection("Model check", "How far to trust the model", lead, _model_check(result))
    return [*_plan_sections(result), *[check] * bool(result.model_check), *rows]


def model_check_rows(result: ReplayResult) -> list[list[str]]:
    decimals = {"reshuffles_a_departure": 2}
    return [
        [label, *(number(value, decimals.get(key)) for value in result.model_check[key])]
        for key, label in MODEL_CHECK.items()
        if key in result.model_check
    ]


def _model_check(result: ReplayResult) -> Html:
    rows = model_check_rows(result)
    return table(MODEL_CHECK_TITLE, MODEL_CHECK_HEADERS, rows, caption=MODEL_CHECK_METHOD)


def _model_says(result: ReplayResult) -> str:
    """The main figures of the model check in a sentence; empty if there is none."""
    parts = [
        f"{number(figure.simulated, places)} {words} (recorded: {number(figure.recorded, places)})"
        for key, words, places in (
            ("lifts_a_crane_hour", "lifts a crane-hour", 1),
            ("drive_m_a_lift", "m of driving a lift", 1),
            ("reshuffles_a_departure", "reshuffles a departure", 2),
        )
        if (figure := result.model_check.get(key)) and not isnan(figure.recorded)
    ]
    return f"On the recorded moves, the model gives {' and '.join(parts)}." if parts else ""


def _plan_sections(result: ReplayResult) -> list[PageSection]:
    policies = _policies(result)
    headers = [f"{POLICY_LABELS[name]} ({name})" if "-" in name else name for name in policies]
    table_9 = [
        [label, *(number(policy["static"][key]) for policy in policies.values())]
        for key, label in TABLE_9.items()
    ]
    return [
        PageSection(
            "On paper",
            "The static estimate",
            "Each plan priced without a simulation, as in the paper's case study. "
            "It covers stacking alone.",
            [
                scoreboard(_rows(result, "static"), STATIC, _intervals(result)),
                table("Totals, as in the paper's Table 9", ["", *headers], table_9),
            ],
        ),
        policy_plots.static_section(_static_and_realised(result)),
        PageSection(
            "Batches",
            "Energy by part, and batch by batch",
            "A saving that is steady from batch to batch climbs in a straight line.",
            [_energy(result).cards(), _by_batch(result).cards()],
        ),
        *_fronts_section(result),
    ]


def _intervals(result: ReplayResult) -> str:
    return f"{interval_caption(_rows(result, 'realised'))} {UNCLEAR}"


def _policies(result: ReplayResult) -> dict[str, Any]:
    if not result.batches:
        raise InputError("no box arrives in a recorded slot, so there are no plans to plot")
    policies: dict[str, Any] = result.to_dict()["policies"]
    return policies


def _rows(result: ReplayResult, kind: str) -> list[Row]:
    return policy_rows(_policies(result), kind)


def _static_and_realised(result: ReplayResult) -> Plot:
    return policy_plots.static_and_realised(_policies(result))


def _energy(result: ReplayResult) -> Plot:
    policies = _policies(result)
    return Plot(
        policy_plots.energy_by_part(
            policies, kind, "Stacking energy by part", about, STACKING_PARTS
        )
        for kind, about in (("static", "Static estimate"), ("realised", "Realised"))
    )


def _by_batch(result: ReplayResult) -> Plot:
    frame, count = result.to_frame(), len(result.batches)
    if not count:
        return Plot([])

    def saved(key: str) -> list[Series]:
        totals = {
            name: frame.loc[frame["policy"] == name, key].to_numpy() for name in POLICY_LABELS
        }
        (_, recorded), *others = totals.items()
        return [
            Series(name, style, range(count + 1), [0.0, *(recorded - own).cumsum()], size=0)
            for style, (name, own) in enumerate(others, start=1)
        ]

    return Plot(
        lines(
            f"{measure.label} saved so far",
            "Batches",
            f"Saved against the record, {measure.unit}",
            saved(measure.key),
            x_axis=fitted([count], snug=True, whole=True),
            subtitle="Realised; higher is better",
        )
        for measure in REALISED[:2]
    )


def _first_batches(result: ReplayResult) -> list[ReplayedBatch]:
    boxes = max([1, *(len(batch.recorded.yard) for batch in result.batches[:_MOST_FRONTS])])
    return result.batches[: min(_MOST_FRONTS, max(1, _MOST_YARD_BOXES // boxes))]


def _batch_front(result: ReplayResult, geometry: Geometry, batch: ReplayedBatch) -> BatchFront:
    if batch.front is None:
        raise InputError("with the state carried on, each plan has fronts of its own")
    fuel = result.case.settings.fuel_factors
    yard, jobs, record = batch.recorded.yard, batch.recorded.jobs, batch.plans["recorded"]
    chosen = batch.plans["compromise"]
    return BatchFront(geometry, yard, jobs, fuel, batch.front.plans, chosen, {"recorded": record})


def _fronts_section(result: ReplayResult) -> list[PageSection]:
    if result.carry:
        return []
    case, geometry = result.case, Geometry(result.case.terminal)

    def panel(batch: ReplayedBatch) -> Html:
        recorded = batch.recorded
        start = Start(case.settings.layout, recorded.yard, recorded.cranes)
        files = downloads(case.terminal.site, recorded.jobs, (), start, case.settings)
        return explorer(_batch_front(result, geometry, batch), files, "Compromise")

    panels = {
        f"{place}. {batch.name} ({counted(len(batch.recorded.jobs), 'box', 'boxes')})": panel(batch)
        for place, batch in enumerate(_first_batches(result), start=1)
    }
    lead = HOW_TO_PICK
    if len(result.batches) > len(panels):
        lead += f" The first {len(panels)} of {len(result.batches)} are here; slots.csv has all."
    body = [terminal_data(geometry), tabs("Batch", panels)]
    return [PageSection("Plans", "The trade-off in each batch", lead, body)]


def _fronts(result: ReplayResult) -> Plot:
    geometry = Geometry(result.case.terminal)
    return Plot(
        _batch_front(result, geometry, batch).chart(f"Batch {batch.name}")
        for batch in _first_batches(result)
    )


def _savings(result: ReplayResult) -> Plot:
    return savings_plot(_rows(result, "realised"), REALISED)


PLOTS = {
    "batches": _by_batch,
    "savings": _savings,
    "static-realised": _static_and_realised,
    "energy": _energy,
    "front": _fronts,
}
