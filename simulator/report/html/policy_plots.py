"""Charts of policies' totals, for a run and for a replayed case."""

from collections.abc import Mapping
from typing import Any

from simulator.measures.static_vs_realised import CAUSES
from simulator.report.console import number
from simulator.report.html.charts.bars import Bar, bars, estimate_and_outcome
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.plot import Plot
from simulator.report.html.page import PageSection
from simulator.report.html.wording import MINUS, known

Summaries = dict[str, dict[str, Any]]  # by policy, as in a result's document


def static_section(plot: Plot) -> PageSection:
    return PageSection(
        "Static and realised",
        "What the plans promised, and what happened",
        "A static estimate prices each plan on paper. The simulation adds queues, "
        "cranes in each other's way, and boxes that leave.",
        plot.cards(),
    )


def static_and_realised(policies: Summaries) -> Plot:
    def chart(title: str, subtitle: str, unit: str, static: str, realised: str) -> Chart:
        pairs = {
            name: (
                p["static"][static],
                p["realised"][realised],
                known(p.get("ci95", {}).get(realised)),
            )
            for name, p in policies.items()
        }
        return estimate_and_outcome(title, subtitle, unit, pairs)

    causes = [
        [
            Bar(
                name,
                kwh := [p["difference"][key] for key in CAUSES],
                f"{sum(kwh):+z,.0f}".replace("-", MINUS),
            )
        ]
        for name, p in policies.items()
    ]
    return Plot(
        [
            chart(
                "Reshuffles",
                "Static: what the arrivals bury. Realised: relocations made",
                *("Lifts", "reshuffles", "reshuffles"),
            ),
            chart(
                "Arrivals that were moved again",
                "The estimate assumes that boxes leave in random order",
                *("Boxes", "expected_reshuffles", "arrivals_reshuffled"),
            ),
            chart(
                "Stacking energy",
                "The estimate has one job at a time, by the nearest crane",
                *("kWh", "energy_kwh", "energy_kwh"),
            ),
            bars(
                "Why stacking energy differs",
                "Realised less static, kWh",
                causes,
                list(CAUSES.values()),
            ),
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
