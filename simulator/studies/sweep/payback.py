"""When dearer equipment pays back, from a sweep's settings that differ in `equipment` alone."""

from collections.abc import Iterator, Sequence
from math import isfinite, nan
from typing import Any, NamedTuple

from simulator.measures.comparison import Observed, change_of
from simulator.measures.period import HOURS_PER_YEAR
from simulator.report.money import amount
from simulator.scenario.costs import Costs
from simulator.studies.sweep.setting import Setting

_RUNNING_COSTS = ("cost_energy", "cost_labour", "cost_upkeep")


class Payback(NamedTuple):
    values: dict[str, Any]  # of the setting with the dearer equipment
    policy: str
    against: str  # the equipment that takes the least investment
    extra_investment: float
    yearly_saving: float  # in all parts but capital and waiting
    yearly_saving_ci95: float
    payback_years: float  # NaN if nothing is saved
    break_even_diesel_per_l: float  # at which both cost the same a year; NaN if none is saved

    def sentence(self, costs: Costs) -> str:
        said = (
            f"Against {self.against}, {self.values['equipment']} takes {costs.currency} "
            f"{amount(self.extra_investment)} more investment"
        )
        yearly = amount(abs(self.yearly_saving))
        if isfinite(self.payback_years):
            said += f", saves {yearly} a year, and pays back in {self.payback_years:.1f} years."
        elif self.yearly_saving < 0:
            said += f" and costs {yearly} a year more to run, so it never pays back."
        else:
            said += " and saves nothing, so it never pays back."
        if self.yearly_saving_ci95 > abs(self.yearly_saving):
            ci95 = amount(self.yearly_saving_ci95)
            said += f" The yearly figure is only known to ±{ci95}, so it may be chance."
        life = f"Over a life of {costs.life_years:g} years at {100 * costs.interest:g}% interest"
        if self.break_even_diesel_per_l > 0:
            said += (
                f" {life}, it is the cheaper if diesel costs over "
                f"{amount(self.break_even_diesel_per_l)} a litre, against "
                f"{amount(costs.diesel_per_l)} here."
            )
        elif self.break_even_diesel_per_l <= 0:
            said += f" {life}, it is the cheaper at any price of diesel."
        return said


def paybacks(settings: Sequence[Setting]) -> Iterator[tuple[Payback, Costs]]:
    """For each policy that did all its work with both kinds of equipment."""
    alike: dict[tuple[Any, ...], list[tuple[float, Setting, Costs]]] = {}
    for setting in settings:
        others = [value for key, value in setting.values.items() if key != "equipment"]
        for row in setting.rows:
            did_all = setting.did_all(row) and not row.value("refused")
            if "equipment" in setting.values and (costs := setting.scenario.costs) and did_all:
                entry = row.value("investment"), setting, costs
                alike.setdefault((row.name, *others), []).append(entry)
    for (policy, *_), entries in alike.items():
        least, base, _ = min(entries, key=lambda entry: entry[0])
        for investment, setting, costs in entries:
            if investment > least:
                yield _payback(setting, base, policy, investment - least, costs), costs


def _payback(own: Setting, base: Setting, policy: str, extra: float, costs: Costs) -> Payback:
    change = change_of(*([_yearly(run) for run in one.observed(policy)] for one in (own, base)))
    running, litres = change("realised", "running"), change("realised", "litres").change
    dearer = running.change + extra * costs.annuity  # a year, with capital
    return Payback(
        values=own.values,
        policy=policy,
        against=base.values["equipment"],
        extra_investment=extra,
        yearly_saving=-running.change,
        yearly_saving_ci95=running.ci95,
        payback_years=extra / -running.change if running.change < 0 else nan,
        break_even_diesel_per_l=costs.diesel_per_l - dearer / litres if litres < 0 else nan,
    )


def _yearly(run: Observed) -> Observed:
    """With just the running costs and the litres of a year."""
    if not run.figures:
        return run
    periods = HOURS_PER_YEAR / (run.figures["realised"]["period_hours"] or nan)

    def yearly(realised: dict[str, float]) -> dict[str, dict[str, float]]:
        running = sum(realised[key] for key in _RUNNING_COSTS)
        return {
            "realised": {"running": periods * running, "litres": periods * realised["total_fuel_l"]}
        }

    by_span = [yearly(span["realised"]) for span in run.by_span]
    return run._replace(figures=yearly(run.figures["realised"]), by_span=by_span)
