"""`lifecycle` against both baselines: on real records, published bays and generated terminals.

YARDSIM_TEST_DATA=DIR python -m benchmarks.lifecycle [CASE ...] [--workers N]
"""

import os
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import validation
from benchmarks.comparisons import (
    Outcome,
    Variant,
    example,
    percent,
    print_comparison,
    print_table,
    run_cases,
    run_variants,
)
from benchmarks.terminal_family import JUDGING, terminal

_POLICIES = ("current-practice", "category", "lifecycle", "clairvoyant")
_FAMILY_REPLICATIONS = 4
_FAMILY_MEASURES = ("reshuffles_per_retrieval", "total_kwh_per_box", "crane_wait_s")


def records(name: str, overrides: Mapping[str, Any], workers: int | None) -> None:
    variants = {policy: Variant(example(name), policy, overrides) for policy in _POLICIES}
    outcomes = run_variants(variants, workers)
    for baseline in ("category", "current-practice"):
        print_comparison(f"{name} {overrides or ''}", outcomes, baseline)
    _print_forecasts(outcomes["lifecycle"])


def bounds(workers: int | None) -> None:
    """One run of the imports is a single draw: a small change alters every later move. So lift
    times get some chance here, and `lifecycle` gets more search or more knowledge."""
    scenario, chance = example("imports"), {"cranes.handling_variation": 0.1}
    boxes = pd.read_csv(Path(os.environ["YARDSIM_TEST_DATA"]) / "records" / "imports-2021.csv")
    left = pd.to_datetime(boxes["OUT_DATE"]).groupby(boxes["BILL_LADING_REF_ID"])
    boxes["expectedDeparture"] = left.transform("median").dt.floor("s")
    with tempfile.TemporaryDirectory() as folder:
        told = Path(folder) / "imports.csv"
        boxes.to_csv(told, index=False)
        variants = {policy: Variant(scenario, policy, chance) for policy in _POLICIES} | {
            "four times the search": Variant(
                scenario, {"optimizer": "lifecycle", "effort": 4}, chance
            ),
            "told each bill's median departure": Variant(
                scenario, "lifecycle", chance | {"arrivals.jobs": str(told)}
            ),
        }
        outcomes = run_variants(variants, workers, replications=10)
    print_comparison("imports, with varying lift times", outcomes, "category")


def season(workers: int | None) -> None:
    no_estimates = {"departures.estimate_error": None}
    variants = {policy: Variant("season", policy) for policy in _POLICIES if policy != "category"}
    variants["lifecycle without estimates"] = Variant("season", "lifecycle", no_estimates)
    print_comparison("season", run_variants(variants, workers, 5), "current-practice")


def season_under_blocks(workers: int | None) -> None:
    overrides = {"dispatch": "blocks", "equipment": "diesel", "days": 10}
    variants = {name: Variant("season", name, overrides) for name in _POLICIES[:3]}
    print_comparison("season, diesel, blocks", run_variants(variants, workers, 3), _POLICIES[0])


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


def _print_forecasts(outcome: Outcome) -> None:
    for key in ("reshuffles", "lifecycle_kwh"):
        forecast, realised = outcome.mean(key, "forecast"), outcome.mean(f"same_boxes_{key}")
        print(f"Forecast {key}: {forecast:.0f}; realised by the same boxes: {realised:.0f}")


CASES = {
    "imports": partial(records, "imports", {}),
    "imports-any-of-group": partial(records, "imports", {"departures.pickup": "any-of-group"}),
    "exports": partial(records, "exports", {}),
    "bounds": bounds,
    "bays": bays,
    "season": season,
    "season-under-blocks": season_under_blocks,
    "family": family,
}

if __name__ == "__main__":
    run_cases(__doc__, CASES)
