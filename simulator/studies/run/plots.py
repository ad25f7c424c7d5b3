"""Plots of a run's totals: energy by part, savings, and static beside realised."""

from functools import partial

from simulator.report.html import policy_plots
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import accounting_table
from simulator.report.html.page import PageSection
from simulator.report.html.scoreboard import savings_plot
from simulator.report.policy_rows import headline_measures
from simulator.report.wording import STACKING_PARTS
from simulator.studies.run import tables
from simulator.studies.run.page import policy_table
from simulator.studies.run.result import RunResult

_WHOLE_STAY_PARTS = {
    "truck_kwh": "Trucks",
    "crane_travel_kwh": "Travel to stack",
    "crane_stacking_kwh": "Stacking lifts",
    "retrieval_travel_kwh": "Travel to retrieve",
    "reshuffle_lift_kwh": "Reshuffle lifts",
    "retrieval_lift_kwh": "Retrieval lifts",
}
_TOTAL_PARTS = {
    "lifecycle_kwh": "Stacking and retrieving",
    "crane_idle_kwh": "Cranes idling",
    "truck_idle_kwh": "Trucks idling",
    "empty_truck_kwh": "Empty trucks",
    "outbound_truck_kwh": "Trucks to ship or rail",
}


def energy(result: RunResult) -> Plot:
    chart = partial(policy_plots.energy_by_part, result.summaries, "realised")
    return Plot(
        [
            chart("All energy", "Of the terminal's cranes and yard trucks", _TOTAL_PARTS),
            chart("Stacking and retrieving", "From arrival to retrieval", _WHOLE_STAY_PARTS),
            chart("Stacking alone", "What a static estimate covers", STACKING_PARTS),
        ]
    )


def savings(result: RunResult) -> Plot:
    return savings_plot(result.rows, headline_measures(result.rows))


def static_and_realised(result: RunResult) -> Plot:
    return policy_plots.static_and_realised(result.summaries)


PLOTS = {"energy": energy, "savings": savings, "static-realised": static_and_realised}


def sections(result: RunResult) -> list[PageSection]:
    totals = policy_table(result, tables.totals(result))
    energy_section = PageSection(
        "Energy",
        "Where the energy goes",
        "Realised totals, as means of the replications.",
        [energy(result).cards(), totals, accounting_table(result.inputs.accounting)],
    )
    if not result.has_arrivals:
        return [energy_section]
    caption = tables.same_boxes_caption(result.rows)
    return [energy_section, policy_plots.static_section(static_and_realised(result), caption)]
