"""`lifecycle` against both baselines: on real records, published bays and generated terminals.

YARDSIM_TEST_DATA=DIR python -m benchmarks.lifecycle [CASE ...] [--workers N]
"""

import os
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import validation
from benchmarks.comparisons import (
    Variant,
    example,
    percent,
    print_comparison,
    print_table,
    run_cases,
    run_variants,
)
from benchmarks.terminal_family import JUDGING, terminal

# A run of a record is a single draw, since a small change alters every later move.
_VARYING_LIFTS: dict[str, Any] = {"cranes.handling_variation": 0.1}
_REPLICATIONS, _FAMILY_REPLICATIONS = 10, 4
_FAMILY_MEASURES = ("reshuffles_per_retrieval", "total_kwh_per_box", "crane_wait_s")


def records(name: str, overrides: Mapping[str, Any], workers: int | None) -> None:
    variants = {
        policy: Variant(example(name), policy, _VARYING_LIFTS | dict(overrides))
        for policy in ("category", "lifecycle", "clairvoyant")
    }
    outcomes = run_variants(variants, workers, _REPLICATIONS)
    print_comparison(f"{name} {overrides or ''}", outcomes, "category")
    for key in ("reshuffles", "lifecycle_kwh"):
        ours = outcomes["lifecycle"]
        forecast, realised = ours.mean(key, "forecast"), ours.mean(f"same_boxes_{key}")
        print(f"Forecast {key}: {forecast:.0f}; realised by the same boxes: {realised:.0f}")


def booked(workers: int | None) -> None:
    """With worse bookings, and with more of each thing that might bound the saving."""

    def variant(policy: Any, **keys: Any) -> Variant:
        return Variant(example("booked"), policy, _VARYING_LIFTS | keys)

    ahead = {"optimizer": "lifecycle", "housekeeping": "ahead", "engines": "planned"}
    plain, category = (
        {"name": n, "appointments": "none"} for n in ("current-practice", "category")
    )
    variants = {"current-practice": variant(plain), "ahead": variant(ahead)}
    for stop_s in (0, 60, 180):
        keys = {"cranes.figures.engine_stop_s": stop_s}
        variants[f"category, engine stop {stop_s} s"] = variant(category, **keys)
    for key, value in (
        *(("late_share", 0.3), ("booked_share", 0.5), ("late_share", 0)),
        *(("shift_hours", 8), ("notice_hours", 72), ("notice_hours", 240)),
    ):
        variants[f"{key} {value}"] = variant(ahead, **{f"appointments.{key}": value})
    variants["four times the search"] = variant(ahead | {"effort": 4})
    variants["clairvoyant"] = variant(ahead | {"optimizer": "clairvoyant"})
    outcomes = run_variants(variants, workers, _REPLICATIONS)
    stops = [name for name in outcomes if name.startswith("category")]
    best = min(stops, key=lambda name: outcomes[name].mean("total_kwh_per_box"))
    waiting = {"reshuffles_while_waiting": "While a truck waits"}
    print_comparison("booked", outcomes, "current-practice", waiting)
    print_comparison("booked", {n: outcomes[n] for n in (best, "ahead")}, best, waiting)


def port(workers: int | None) -> None:
    policies = {name: name for name in ("category", "lifecycle")}
    policies |= {f"{name}, roster": {"optimizer": name, "roster": "auto"} for name in policies}
    more = {"quay_moves_per_hour": "Quay cranes", "crane_duty_hours": "Duty hours"}
    for keys in ({}, {"cranes.count": 10, "trucks.count": 18}):
        variants = {name: Variant(example("port"), p, keys) for name, p in policies.items()}
        outcomes = run_variants(variants, workers, _REPLICATIONS)
        print_comparison(f"port {keys or ''}", outcomes, "category", more)


def season(workers: int | None) -> None:
    no_estimates = {"departures.estimate_error": None}
    variants = {policy: Variant("season", policy) for policy in ("current-practice", "lifecycle")}
    variants["lifecycle without estimates"] = Variant("season", "lifecycle", no_estimates)
    print_comparison("season", run_variants(variants, workers, _REPLICATIONS), "current-practice")


def bays(workers: int | None) -> None:
    data, rows = Path(os.environ["YARDSIM_TEST_DATA"]), []
    for prefix, optimum in validation.OPTIMAL.items():
        found = validation.relocations(validation.read_bays(data, prefix), 4, "lifecycle", runs=100)
        rows.append([prefix, f"{optimum:.3f}", f"{found.mean:.3f} ± {found.ci95:.3f}"])
    for size, (known, tiers, optimum) in validation.known_order_bays(data).items():
        found = validation.relocations(known, tiers, "clairvoyant", runs=1)
        rows.append([f"{size}, order known", f"{optimum:.3f}", f"{found.mean:.3f}"])
    print_table("Relocations to empty a published bay", ["Bays", "Optimum", "Ours"], rows)


def family(workers: int | None) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for number in JUDGING:
            description, scenario = terminal(number, Path(folder))
            variants = {policy: Variant(scenario, policy) for policy in ("category", "lifecycle")}
            category, ours = run_variants(variants, workers, _FAMILY_REPLICATIONS).values()
            changes = [ours.change(key, category) for key in _FAMILY_MEASURES]
            lost = [
                key
                for key, change in zip(_FAMILY_MEASURES, changes, strict=True)
                if change.significant and change.change > 0
            ]
            rates = [f"{side.mean('reshuffles_per_retrieval'):.3f}" for side in (category, ours)]
            cells = [" → ".join(rates), *map(percent, changes), ", ".join(lost)]
            rows.append([f"{number}: {description}", *cells])
    header = ["Terminal", "Reshuffles a retrieval", "Reshuffles", "Energy", "Crane wait", "Lost on"]
    print_table("Generated terminals that the fit never saw, in percent of category", header, rows)


CASES = {
    "imports": partial(records, "imports", {}),
    "imports-any-of-group": partial(records, "imports", {"departures.pickup": "any-of-group"}),
    "exports": partial(records, "exports", {}),
    "booked": booked,
    "port": port,
    "bays": bays,
    "season": season,
    "family": family,
}

if __name__ == "__main__":
    run_cases(__doc__, CASES)
