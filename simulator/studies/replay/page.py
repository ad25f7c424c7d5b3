"""What `replay` shows."""

from functools import partial
from math import isnan

from simulator.errors import InputError
from simulator.notes import Note, NoteKind
from simulator.report.comparison import Comparison, Summaries, energy_columns, policy_rows
from simulator.report.content import Answer, Section, Table, accounting_table
from simulator.report.html import policy_plots
from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.html.scoreboard import savings_plot
from simulator.report.html.yard.explorer import HOW_TO_PICK
from simulator.report.measures import RESHUFFLES, STACKING_PARTS, WHOLE_STAY, Measure
from simulator.report.verdict import verdict
from simulator.report.wording import counted, number, percent_change
from simulator.studies.notes import machine_constants, refusals
from simulator.studies.replay import fronts
from simulator.studies.replay.model_check import MODEL_CHECK, MODEL_CHECK_METHOD
from simulator.studies.replay.result import BASELINE, POLICIES, ReplayResult

_STACKING_ROWS = {
    "reshuffles": "Reshuffles",
    "truck_kwh": "Truck travel, kWh",
    "crane_travel_kwh": "Crane travel, kWh",
    "crane_stacking_kwh": "Crane stacking, kWh",
    "energy_kwh": "Stacking energy, kWh",
}
_FUEL_ROWS = {"fuel_l": "Diesel, litres", "co2_kg": "CO2, kg"}
_RARE_ROWS = {"replanned": "Placed again", "refused": "Refused (no room)"}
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
        *_left_out_of_totals(result),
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
    lead = f"{HOW_TO_PICK} Only the plans with a name were simulated, and have realised figures."
    if (replications := result.case.settings.replications) > 1:
        lead += f" Those are means of {replications} replications, each of which plans anew."
    plans = Section("Plans", "The trade-off in each batch", lead, partial(fronts.explorers, result))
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
        *([plans] if not result.carry else []),
        *([check] if result.model_check else []),
        *rows,
    ]


def _left_out_of_totals(result: ReplayResult) -> list[Note]:
    said = "The totals leave out what a plan does to the other boxes of the yard."
    if not result.carry and len(result.batches) > 1:
        said += (
            " Each batch starts from its recorded yard, so the optimizer can take the same empty "
            "stacks again and again; with --carry it lives with its earlier choices."
        )
    notes = [Note(said, NoteKind.CAVEAT, carry=result.carry)]
    realised = result.summaries[BASELINE]["realised"]
    if staying := realised["arrivals"] - realised["retrievals"]:
        said = (
            f"{number(staying)} of {number(realised['arrivals'])} boxes never left under the "
            "record, so the totals lack their retrieval, and the reshuffles that it would take."
        )
        notes.append(Note(said, NoteKind.LEFT_OUT, never_left=staying))
    return notes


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
    caption = "Stacking alone."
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
    return Table(title, ["", *POLICIES], lines, caption)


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
        totals = {name: frame.loc[frame["policy"] == name, key].to_numpy() for name in POLICIES}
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


PLOTS = {
    "batches": _by_batch,
    "savings": lambda result: savings_plot(_comparison(result)),
    "static-realised": _static_and_realised,
    "energy": _energy,
    "front": fronts.plot,
}
