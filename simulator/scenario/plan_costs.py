"""What a batch's plan costs, and the choice from a front by that."""

from statistics import fmean

from optimizer.equipment import SECONDS_PER_HOUR, CraneType, lift
from optimizer.errors import OptimizerError
from optimizer.front import Front
from optimizer.plan import Plan
from optimizer.problem import Problem
from simulator.scenario.costs import Costs, crane_kinds
from simulator.scenario.schema import Scenario

LEAST_COST = "least-cost"


class PlanCosts:
    """A reshuffle is priced as a typical lift: its energy, and the crane's wage and upkeep."""

    def __init__(self, scenario: Scenario, problem: Problem) -> None:
        self._costs, self._fuel = scenario.costs or Costs(), scenario.fuel_factors
        cranes = problem.cranes.types
        upkeep = self._costs.a_crane("engine_hour", crane_kinds(cranes, scenario.equipment))
        lifts = {crane: _typical_reshuffle(crane, problem) for crane in set(cranes)}
        hours = fmean(lifts[crane][1] for crane in cranes) / SECONDS_PER_HOUR
        self._reshuffle_time = hours * (self._costs.crane_duty_hour + upkeep)
        self._crane_kwh = fmean(
            self._of_kwh(1.0, float(crane.electric), float(not crane.electric)) for crane in cranes
        )
        lift_kwh = fmean(lifts[crane][0] for crane in cranes)
        self.a_reshuffle = self._reshuffle_time + lift_kwh * self._crane_kwh

    def figures(self, plan: Plan) -> dict[str, float]:
        """Of the two figures that the front is ranked by."""
        reshuffles, kwh = plan.objectives
        energy = self._of_kwh(plan.energy_kwh, plan.electric_kwh, plan.crane_diesel_kwh)
        # A forecast also holds the cranes' later work, and with it the reshuffles' energy.
        energy += (kwh - plan.energy_kwh) * self._crane_kwh
        lifts = reshuffles * (self._reshuffle_time if plan.forecast else self.a_reshuffle)
        return {"cost": energy + lifts, "cost_energy": energy, "cost_reshuffles": lifts}

    def _of_kwh(self, kwh: float, electric_kwh: float, crane_diesel_kwh: float) -> float:
        burnt = self._fuel.figures(kwh, electric_kwh, crane_diesel_kwh)
        return self._costs.of_energy(burnt["fuel_l"], electric_kwh, burnt["co2_kg"])


def check_choice(choice: str | float | None, scenario: Scenario) -> None:
    if choice == LEAST_COST and scenario.costs is None:
        raise OptimizerError(
            f"choose: {LEAST_COST} needs prices: give the scenario `costs`, or --set 'costs={{}}' "
            "for the defaults"
        )


def chosen(front: Front, choice: str | float | None, scenario: Scenario, problem: Problem) -> Plan:
    """As `Front.choose`, which knows no money."""
    if choice != LEAST_COST:
        return front.choose(choice)
    costs = PlanCosts(scenario, problem)
    return min(front, key=lambda plan: costs.figures(plan)["cost"])


def _typical_reshuffle(crane: CraneType, problem: Problem) -> tuple[float, float]:
    """The kWh and seconds to move a box of the batch's mean weight over half a bay's width."""
    row = (int(problem.site.stack_row.max()) + 1) // 2
    tier = (int(problem.site.bay_tiers.max()) + 1) // 2
    return lift(crane.figures, float(problem.jobs.weight_t.mean()), 0, tier, row, tier)
