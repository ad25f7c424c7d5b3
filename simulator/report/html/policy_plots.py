"""Charts of policies' totals, for a run and for a replayed case."""

from collections.abc import Mapping

from simulator.measures.static_vs_realised import DIFFERENCE_CAUSES
from simulator.report.comparison import Summaries
from simulator.report.content import Part, Section
from simulator.report.html.charts.bars import Bar, bars, estimate_and_outcome
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.plot import Plot
from simulator.report.wording import known, number, signed


def static_section(plot: Part, tables: Part = None) -> Section:
    return Section(
        "Static and realised",
        "What the plans promised, and what happened",
        "A static estimate prices each plan on paper. The simulation adds queues, "
        "cranes in each other's way, and boxes that leave.",
        [plot, tables],
    )


def static_and_realised(policies: Summaries) -> Plot:
    """Each estimate beside what the same boxes really cost."""

    def chart(title: str, subtitle: str, unit: str, section: str, key: str) -> list[Chart]:
        pairs = {}
        for name, policy in policies.items():
            # A run's own key covers the whole yard; a replay's only the batches' boxes.
            same = f"same_boxes_{key}" if f"same_boxes_{key}" in policy["realised"] else key
            if section in policy:
                ci95 = known(policy.get("ci95", {}).get(same))
                pairs[name] = policy[section][key], policy["realised"][same], ci95
        return [estimate_and_outcome(title, subtitle, unit, pairs)] if pairs else []

    differences = {
        name: [p["difference"][key] for key in DIFFERENCE_CAUSES] for name, p in policies.items()
    }
    causes = [[Bar(name, kwh, signed(round(sum(kwh), 1)))] for name, kwh in differences.items()]
    whole_stay = "From each box's arrival until it leaves, or the run ends"
    return Plot(
        [
            *chart(
                "Reshuffles",
                "As counted when the boxes were placed, and as made",
                *("Lifts", "static", "reshuffles"),
            ),
            *chart(
                "Stacking energy",
                "The estimate has one job at a time, by the nearest crane",
                *("kWh", "static", "energy_kwh"),
            ),
            bars(
                "Why stacking energy differs",
                "Realised less static, kWh",
                causes,
                list(DIFFERENCE_CAUSES.values()),
            ),
            *chart("Own forecast of reshuffles", whole_stay, "Lifts", "forecast", "reshuffles"),
            *chart("Own forecast of energy", whole_stay, "kWh", "forecast", "lifecycle_kwh"),
        ]
    )


def energy_by_part(
    policies: Summaries, kind: str, title: str, subtitle: str, parts: Mapping[str, str]
) -> Chart:
    """`kind` is static or realised."""
    groups = [
        [Bar(name, kwh := [policy[kind][key] for key in parts], number(sum(kwh)))]
        for name, policy in policies.items()
    ]
    return bars(title, "kWh", groups, list(parts.values()), subtitle=subtitle)
