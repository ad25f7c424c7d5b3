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
    any_box = {"departures.pickup": "any-of-group"}
    _one_change_each("imports", {}, any_box, cranes=2, solvers=("nsga2", "default"), on=workers)


def exports(workers: int | None) -> None:
    """The scenario has `any-of-group` already, so the baseline is set back to named boxes."""
    named, any_box = ({"vessels.loading": rule} for rule in ("named", "any-of-group"))
    _one_change_each("exports", named, any_box, cranes=12, solvers=("default",), on=workers)


def _one_change_each(
    name: str,
    base: dict[str, Any],
    any_box: dict[str, Any],
    cranes: int,
    solvers: tuple[str, ...],
    on: int | None,
) -> None:
    def variant(policy: Any = _BASELINE, **overrides: Any) -> Variant:
        return Variant(example(name), policy, base | overrides)

    variants = {_BASELINE: variant()}
    for solver in solvers:
        for choice in ("min-reshuffles", "min-energy"):
            variants[f"{solver}, {choice}"] = variant({"optimizer": solver, "choose": choice})
    variants |= {
        "category": variant("category"),
        "lifecycle": variant("lifecycle"),
        "any-of-group": variant(**any_box),
        "one crane fewer": variant(**{"cranes.count": cranes - 1}),
        "hybrid cranes": variant(equipment="hybrid"),
        "electric cranes": variant(equipment="electric"),
        "category and any-of-group": variant("category", **any_box),
        "lifecycle and any-of-group": variant("lifecycle", **any_box),
    }
    print_comparison(name, run_variants(variants, on), _BASELINE)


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
    "exports": exports,
    "static-estimates": static_estimates,
    "machines": machines,
}

if __name__ == "__main__":
    run_cases(__doc__, CASES)
