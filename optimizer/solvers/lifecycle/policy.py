"""The plug-in: it learns from each call, prices a batch, and says what it expects and why."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR, CraneType, lift
from optimizer.jit import Ints
from optimizer.plugins import options
from optimizer.plugins.solver import Proposal
from optimizer.problem import Outlook, Problem, Yard, interchangeable_kinds
from optimizer.site import FLOW_OF_KIND, Site
from optimizer.solvers.lifecycle import batch
from optimizer.solvers.lifecycle.bay_costs import BayCosts, new_neighbours
from optimizer.solvers.lifecycle.departures import DepartureForecaster
from optimizer.solvers.lifecycle.parameters import LifecycleParameters
from optimizer.solvers.lifecycle.relocation import BayContents, further_reshuffles
from optimizer.solvers.lifecycle.search import (
    CHANCE,
    DRIVE_M,
    Candidates,
    Placement,
    Search,
    StackCosts,
    improve,
    new_placement,
)
from optimizer.solvers.lifecycle.windows import WindowChoice
from optimizer.stacking.placement import new_state

_FRONT_PRICES = (0.0, 0.02, 0.06, 0.15, 0.4, 2.5, 16.0)  # as multiples of its own
_FIRST_PRICE_KWH = 1000.0  # until a batch has shown it the machines, only reshuffles count
# Until it has seen boxes reshuffled, it assumes this many that were each moved this often.
_ASSUMED_MOVED, _ASSUMED_MOVES_EACH = 20.0, 1.4
_TAKEN_SLOT = 2.0  # reshuffles, for the last slot of a stack that another box is on its way to


class _Costs(NamedTuple):
    stacks: StackCosts
    bays: BayCosts
    candidates: Candidates
    move: batch.TypicalMove


class Lifecycle:
    """`effort` scales the search. With `choose` of None or a price, only that plan is made."""

    relocation = appointments = "own"
    parameters = LifecycleParameters()

    def __init__(self, effort: float = 1.0, choose: str | float | None = "front") -> None:
        self._effort, self._choose = options.number("effort", effort, most=1000), choose
        self._forecaster, self._windows = DepartureForecaster(), WindowChoice()
        self._pricing: batch.Pricing | None = None
        self._last: Placement | None = None
        self._crane, self._price_kwh = CraneType().figures, _FIRST_PRICE_KWH
        self._relocated: set[int] = set()
        self._relocations = 0

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        costs = self._costs(problem)
        prices_kwh = [price + costs.move.reshuffle_kwh for price in self._prices_kwh(costs)]
        self._price_kwh, sweeps = prices_kwh[0], round(batch.SWEEPS * self._effort)
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        starts = np.full(len(problem.jobs), -1), problem.packed_plan
        plans = [self._search(problem, costs, price, starts, sweeps) for price in prices_kwh]
        return Proposal(
            [plan.stack for plan in plans],
            [self._forecast(problem, costs, plan) for plan in plans],
            preferred=0,
            reasons=[_reasons(problem, plan) for plan in plans],
        )

    def forecast(self, problem: Problem, plan: Ints) -> tuple[float, float]:
        """The reshuffles and lifecycle kWh that it expects of any plan, such as a baseline's."""
        ordinary = np.flatnonzero(problem.jobs.segregation == 0)  # as its own forecasts are of
        if not len(ordinary):
            return 0.0, 0.0
        problem = replace(problem, jobs=problem.jobs.take(ordinary))
        plan = np.asarray(plan)[ordinary]
        costs = self._costs(problem, problem.site.stack_bay[plan])
        return self._forecast(problem, costs, self._search(problem, costs, 0.0, [plan], 0))

    def offer(
        self, view: Any, box: int, stack: int, wished_s: float, windows_s: list[float]
    ) -> float:
        """The window for this box's truck, of those that are on offer."""
        site, outlook, boxes = view.site, view.outlook, view.boxes(stack)
        if len(windows_s) == 1:
            return windows_s[0]
        self._forecaster.learn(outlook)
        stacks = self._forecaster.beliefs_if_booked(
            outlook, np.array(boxes), boxes.index(box), windows_s
        )
        bay = int(site.stack_bay[stack])
        history, above = outlook.known_history, boxes[boxes.index(box) + 1 :]
        group = history.group[box]
        unbooked = (
            (group >= 0) & (history.group[above] == group) & np.isnan(history.window_s[above])
        )
        # They follow as far as a group's boxes have been seen to leave within the hour.
        together = min(self._forecaster.joint_rates[0, 0] * SECONDS_PER_HOUR, 1.0)
        followers, block = float(unbooked.sum() * together), int(site.bay_block[bay])
        return self._windows.best(
            stacks, windows_s, wished_s, outlook.window_s, bay, block, followers
        )

    def relocate(
        self,
        site: Site,
        yard: Yard,
        outlook: Outlook,
        source: int,
        tier: int,
        candidates: list[int],
    ) -> int:
        """The stack, of `candidates` in one bay, for the box at this tier of `source`."""
        self._relocated.add(int(yard.box[source, tier - 1]))
        self._relocations += 1
        if len(candidates) == 1:
            return candidates[0]
        self._forecaster.learn(outlook)
        to_bay, history = site.stack_bay[candidates[0]], outlook.known_history
        stacks, tiers = [source, *candidates], int(site.bay_tiers[to_bay])
        in_bay = range(*site.bay_first_stack[to_bay : to_bay + 2])
        full = [stack for stack in in_bay if yard.height[stack] >= tiers and stack not in stacks]
        boxes = yard.box[stacks + full]
        heights = (boxes >= 0).sum(axis=1)
        boxes = boxes[boxes >= 0]
        group = history.group[boxes]
        any_of_group = interchangeable_kinds(site, outlook.any_of_group)[history.kind[boxes]]
        bay = BayContents(
            tiers,
            len(candidates),
            heights,
            group,
            self._forecaster.beliefs(outlook, boxes),
            np.where(any_of_group, group, -1),
        )
        reshuffles = further_reshuffles(bay, tier) + _TAKEN_SLOT * (
            yard.height[candidates] >= tiers
        )
        weight_t, (from_row, *rows) = float(yard.weight_t[source, tier - 1]), site.stack_row[stacks]
        lifts_kwh = [
            lift(self._crane, weight_t, from_row, tier, row, height + 1)[0]
            + lift(self._crane, weight_t, row, height + 1, 0, 1)[0]
            for row, height in zip(rows, heights[1 : len(stacks)], strict=True)
        ]
        return candidates[int(np.argmin(self._price_kwh * reshuffles + lifts_kwh))]

    def _costs(self, problem: Problem, bays: Ints | None = None) -> _Costs:
        """For the bays that are worth trying, or for these."""
        forecaster, pricing = self._forecaster, self._pricing
        forecaster.learn(problem.outlook)
        if (
            not pricing
            or pricing.site is not problem.site
            or pricing.cranes != problem.cranes.types
        ):
            pricing = self._pricing = batch.Pricing(problem, self.parameters)
        self._crane, move = pricing.crane, pricing.typical_move(problem)
        bay_costs = pricing.bay_costs(problem, forecaster, move)
        candidates = batch.candidates(problem, bay_costs, self._effort)
        tried = candidates.bays if bays is None else bays
        stacks = pricing.stack_costs(problem, forecaster, move, bay_costs.yard, tried)
        return _Costs(stacks, bay_costs, candidates, move)

    def _prices_kwh(self, costs: _Costs) -> list[float]:
        """What a reshuffle is worth in each plan that is to be made; the preferred one first."""
        if not isinstance(self._choose, str | None):
            return [float(self._choose)]
        bays = costs.bays
        drive_kwh = bays.kwh_per_m * float(
            bays.yard.within_zone_m @ bays.zone_rate / bays.zone_rate.sum()
        )
        own_kwh = self.parameters.reshuffle_price * max(costs.move.lift_kwh + drive_kwh, 1e-3)
        return [own_kwh, *(own_kwh * times for times in _FRONT_PRICES if self._choose)]

    def _search(
        self, problem: Problem, costs: _Costs, price_kwh: float, starts: Sequence[Ints], sweeps: int
    ) -> Placement:
        """From the first of these starts that gives every job room."""
        arrays, around = problem.arrays, new_neighbours(costs.bays)
        for start in starts:
            plan = self._last = new_placement(arrays, self._last)
            search = Search(arrays, *costs[:3], around, new_state(arrays), plan, price_kwh)
            if improve(search, np.array(start), sweeps):
                break
        return plan

    def _forecast(self, problem: Problem, costs: _Costs, plan: Placement) -> tuple[float, float]:
        """The reshuffles of the batch's boxes, and their energy from the gate until they leave."""
        site, gate = problem.site, problem.jobs.gate
        moves_each = (self._relocations + _ASSUMED_MOVED * _ASSUMED_MOVES_EACH) / (
            len(self._relocated) + _ASSUMED_MOVED
        )
        reshuffles = max(float(plan.outcome[:, CHANCE].sum()), 0.0) * moves_each
        tiers = _tiers(problem.yard, plan.stack)
        kwh = (
            (problem.arrays.gate_kwh_per_m[gate] * site.truck_m[gate, plan.bay]).sum()
            + costs.stacks.lift_kwh[site.stack_row[plan.stack] - 1, tiers - 1].sum()
            + costs.bays.kwh_per_m * plan.outcome[:, DRIVE_M].sum()
            + costs.move.reshuffle_kwh * reshuffles
        )
        return reshuffles, float(kwh)


class Clairvoyant(Lifecycle):
    """`lifecycle`, given each box's true departure as its estimate."""

    sees_departures = True


def _tiers(yard: Yard, stacks: Ints) -> Ints:
    """Each job's tier."""
    added: Counter[int] = Counter()
    tiers = yard.height[stacks]
    for job, stack in enumerate(stacks.tolist()):
        added[stack] += 1
        tiers[job] += added[stack]
    return tiers


def _reasons(problem: Problem, plan: Placement) -> list[str]:
    """Why each job got its slot, in a planner's words."""
    yard, jobs, reasons = problem.yard, problem.jobs, []
    top_group: dict[int, int] = {}  # of the stacks that the batch has used so far
    columns = plan.stack, jobs.group, jobs.kind, plan.outcome[:, CHANCE]
    for stack, group, kind, chance in zip(*(column.tolist() for column in columns), strict=True):
        height = yard.height[stack]
        below = top_group.get(stack, yard.group[stack, height - 1] if height else None)
        top_group[stack] = group
        if below is None:
            reasons.append("on the ground")
        elif group >= 0 and below == group:
            reasons.append("on its own bill" if FLOW_OF_KIND[kind] == 0 else "on its own call")
        elif chance < 0.5:
            reasons.append("on boxes that are likely to stay longer")
        else:
            reasons.append("where a likely reshuffle costs least")
    return reasons
