"""What each single change saves on real records, and how well static estimates hold.

YARDSIM_TEST_DATA=DIR python -m benchmarks.savings [CASE ...] [--workers N]
"""

from typing import Any

from benchmarks.comparisons import (
    Variant,
    example,
    print_comparison,
    print_table,
    run_cases,
    run_variants,
)

_BASELINE = "current-practice"
_PLANS = ("min-reshuffles", "knee", "min-energy")


def imports(workers: int | None) -> None:
    def variant(policy: Any = _BASELINE, **overrides: Any) -> Variant:
        return Variant(example("imports"), policy, {"cranes.handling_variation": 0.1} | overrides)

    any_box, variants = {"departures.pickup": "any-of-group"}, {_BASELINE: variant()}
    for choice in ("min-reshuffles", "min-energy"):
        variants[f"nsga2, {choice}"] = variant({"optimizer": "nsga2", "choose": choice})
    variants |= {
        "category": variant("category"),
        "lifecycle": variant("lifecycle"),
        "any-of-group": variant(**any_box),
        "any-of-group and lifecycle": variant("lifecycle", **any_box),
        "hybrid": variant(equipment="hybrid"),
        "electric": variant(equipment="electric"),
    }
    outcomes = run_variants(variants, workers, replications=10)
    print_comparison("imports", outcomes, _BASELINE)
    bought = ("total_fuel_l_per_box", "grid_kwh_per_box", "total_co2_kg_per_box")
    rows = [
        [name, *(f"{outcomes[name].mean(key):.2f}" for key in bought)]
        for name in (_BASELINE, "hybrid", "electric")
    ]
    print_table("What is bought for each box", ["", "Litres", "Grid kWh", "kg of CO2"], rows)


def static_estimates(workers: int | None) -> None:
    machines = {"equipment": "diesel", "dispatch": "blocks"}
    variants = {
        choice: Variant(example("batch"), {"optimizer": "default", "choose": choice}, machines)
        for choice in _PLANS
    }
    rows = []
    for choice, outcome in run_variants(variants, workers, replications=5).items():
        static, realised = outcome.mean("energy_kwh", "static"), outcome.mean("energy_kwh")
        rows.append([choice, f"{static:.0f}", f"{realised:.0f}", f"{realised / static:.3f}"])
    header = ["Plan of default", "Static kWh", "Realised kWh", "Ratio"]
    print_table("Stacking a published batch", header, rows)


def machines(workers: int | None) -> None:
    variants = {
        equipment: Variant("season", _BASELINE, {"equipment": equipment, "dispatch": "blocks"})
        for equipment in ("paper", "diesel", "hybrid", "electric")
    }
    rows = []
    for equipment, outcome in run_variants(variants, workers, replications=2).items():
        hours, lifts = outcome.mean("crane_engine_hours"), outcome.mean("lifts")
        figures = (
            outcome.mean("crane_fuel_l") / hours,
            outcome.mean("crane_kwh") / lifts,
            lifts / hours,
        )
        rows.append([equipment, *(f"{figure:.3g}" for figure in figures)])
    header = ["Equipment", "Litres an engine-hour", "kWh a lift", "Lifts an engine-hour"]
    print_table("Cranes in season, under blocks", header, rows)


CASES = {
    "imports": imports,
    "static-estimates": static_estimates,
    "machines": machines,
}

if __name__ == "__main__":
    run_cases(__doc__, CASES)
