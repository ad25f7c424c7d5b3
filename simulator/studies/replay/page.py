"""What `replay` shows."""

from functools import partial
from math import isnan

from simulator.errors import InputError
from simulator.notes import Note, NoteKind
from simulator.report.comparison import Comparison, Summaries, energy_columns, policy_rows
from simulator.report.content import Answer, Part, Section, Table, Tabs, accounting_table
from simulator.report.html import policy_plots
from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.html.scoreboard import savings_plot
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import downloads
from simulator.report.html.yard.explorer import HOW_TO_PICK, explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.measures import RESHUFFLES, STACKING_PARTS, WHOLE_STAY, Measure
from simulator.report.verdict import verdict
from simulator.report.wording import counted, number, percent_change
from simulator.studies.notes import machine_constants, refusals
from simulator.studies.replay.model_check import MODEL_CHECK, MODEL_CHECK_METHOD
from simulator.studies.replay.result import POLICY_LABELS, ReplayedBatch, ReplayResult

_STACKING_ROWS = {
    "reshuffles": "Reshuffles",
    "truck_kwh": "Truck travel, kWh",
    "crane_travel_kwh": "Crane travel, kWh",
    "crane_stacking_kwh": "Crane stacking, kWh",
    "energy_kwh": "Stacking energy, kWh",
}
_FUEL_ROWS = {"fuel_l": "Diesel, litres", "co2_kg": "CO2, kg"}
_RARE_ROWS = {"replanned": "Placed again", "refused": "Refused (no room)"}
_MOST_FRONTS = 12
_MOST_YARD_BOXES = 100_000  # each front brings its own yard to the page
_SYNTHETIC = "This case is synthetic. It shows the method; its savings are no terminal's."


def answer(result: ReplayResult) -> Answer:
    study = "Synthetic case study" if result.synthetic else "Case study"
    model_says = _model_says(result)
    if not result.batches:
        facts = [counted(result.case.records.reading.accounting["simulated"], "recorded move")]
        detail = ["No box arrives in a recorded slot, so there is no batch to plan again."]
        return Answer(
            study, result.name, facts, model_says, detail, _model_check(result), result.notes
        )
    settings, comparison = result.case.settings, _comparison(result)
    headline, detail = verdict(comparison, comparison.rows[1:], "the record")
    facts = [
        counted(len(result.batches), "batch", "batches"),
        counted(result.boxes, "box", "boxes"),
        f"optimizer {settings.optimizer}",
        "state carried on" if result.carry else "each batch from its recorded state",
    ]
    notes = [
        *([Note(_SYNTHETIC, NoteKind.CAVEAT)] if result.synthetic else []),
        *result.notes,
        *refusals(comparison.rows),
        *machine_constants([settings], comparison.columns),
    ]
    if model_says:
        detail.append(model_says)
    return Answer(study, result.name, facts, headline, detail, comparison, notes)


def sections(result: ReplayResult) -> list[Section]:
    lead = "Each row of your files is followed, or left out for a stated cause."
    accounting = accounting_table(result.case.records.reading.accounting)
    rows = [Section("Rows", "Your records", lead, accounting)] if accounting else []
    if not result.batches:
        return rows
    lead = "The closer the two columns are, the more the comparison of plans can be trusted."
    check = Section("Model check", "How far to trust the model", lead, _model_check(result))
    fronts = Section(
        "Plans", "The trade-off in each batch", HOW_TO_PICK, partial(_explorers, result)
    )
    return [
        Section(
            "Totals",
            "On paper, and simulated",
            "As in the paper's Table 9.",
            [_table_9(result, "static"), _table_9(result, "realised")],
        ),
        policy_plots.static_section(partial(_static_and_realised, result)),
        Section(
            "Batches",
            "Energy by part, and batch by batch",
            "A saving that is steady from batch to batch climbs in a straight line.",
            [partial(_energy, result), partial(_by_batch, result)],
        ),
        *([fronts] if not result.carry else []),
        *([check] if result.model_check else []),
        *rows,
    ]


def _comparison(result: ReplayResult) -> Comparison:
    rows = policy_rows(_policies(result))
    about = "Simulated totals for the batches' own boxes."
    columns = energy_columns(rows, RESHUFFLES, WHOLE_STAY)
    if costs := result.case.settings.costs:
        columns = columns._replace(
            service=[Measure("cost_energy", "Energy's cost", costs.currency)]
        )
    return Comparison(rows, columns, about=about, label="Plan")


def _table_9(result: ReplayResult, kind: str) -> Table:
    plans, lines = policy_rows(result.summaries, kind), []
    title, labels = "Static estimate", _STACKING_ROWS | _FUEL_ROWS
    caption = "Stacking alone. Plan A has the fewest reshuffles, plan B the least energy."
    if kind == "realised":
        title = "Realised"
        labels = _STACKING_ROWS | {"lifecycle_kwh": "Lifecycle, kWh"} | _FUEL_ROWS
        labels |= {k: label for k, label in _RARE_ROWS.items() if any(p.value(k) for p in plans)}
        caption = (
            "The moves of the batches' own boxes until they leave. Lifecycle energy is that of "
            "stacking, reshuffles and retrievals, and gives the diesel and CO2."
        )
    for key, label in labels.items():
        lines.append([label, *(number(plan.value(key)) for plan in plans)])
        if key not in _RARE_ROWS:
            lines.append(["  change", "", *(percent_change(p.changes[key]) for p in plans[1:])])
    caption += " ~: the interval spans zero."
    if result.synthetic:
        title += " (synthetic case)"
    return Table(title, ["", *POLICY_LABELS.values()], lines, caption)


def _model_check(result: ReplayResult) -> Table:
    decimals = {"reshuffles_a_departure": 2}
    rows = [
        [label, *(number(value, decimals.get(key)) for value in result.model_check[key])]
        for key, label in MODEL_CHECK.items()
        if key in result.model_check
    ]
    title = "The cranes' work, recorded and simulated"
    return Table(title, ["", "Recorded", "Simulated"], rows, MODEL_CHECK_METHOD)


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


def _policies(result: ReplayResult) -> Summaries:
    if not result.batches:
        raise InputError("no box arrives in a recorded slot, so there are no plans to plot")
    return result.summaries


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
            f"Saved, {measure.unit}",
            saved(measure.key),
            x_axis=fitted([count], snug=True, whole=True),
            subtitle="Realised, against the record; higher is better",
        )
        for measure in (RESHUFFLES, WHOLE_STAY.kwh)
    )


def _first_batches(result: ReplayResult) -> list[ReplayedBatch]:
    boxes = max([1, *(len(batch.recorded.yard) for batch in result.batches[:_MOST_FRONTS])])
    return result.batches[: min(_MOST_FRONTS, max(1, _MOST_YARD_BOXES // boxes))]


def _batch_front(result: ReplayResult, geometry: Geometry, batch: ReplayedBatch) -> BatchFront:
    if batch.front is None:
        raise InputError("with the state carried on, each plan has fronts of its own")
    start, fuel, plans = batch.recorded, result.case.settings.fuel_factors, batch.plans
    front, chosen, record = batch.front.plans, plans["compromise"], {"recorded": plans["recorded"]}
    return BatchFront(geometry, start.yard, start.cranes, start.jobs, fuel, front, chosen, record)


def _explorers(result: ReplayResult) -> Part:
    case, geometry, panels = result.case, Geometry(result.case.terminal), {}
    for place, batch in enumerate(_first_batches(result), start=1):
        front, prefix = _batch_front(result, geometry, batch), f"batch-{place}-"
        files = downloads(front, case.settings, case.document, prefix=prefix)
        name = f"{place}. {batch.name} ({counted(len(front.jobs), 'box', 'boxes')})"
        panels[name] = explorer(front, files, "Compromise")
    some = f"The first {len(panels)} of {len(result.batches)} are here; slots.csv has all."
    return [
        some if len(result.batches) > len(panels) else None,
        terminal_data(geometry),
        Tabs("Batch", panels),
    ]


def _fronts(result: ReplayResult) -> Plot:
    geometry = Geometry(result.case.terminal)
    return Plot(
        _batch_front(result, geometry, batch).chart(f"Batch {batch.name}")
        for batch in _first_batches(result)
    )


PLOTS = {
    "batches": _by_batch,
    "savings": lambda result: savings_plot(_comparison(result)),
    "static-realised": _static_and_realised,
    "energy": _energy,
    "front": _fronts,
}
