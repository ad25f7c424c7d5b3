"""The plug-in: it learns from each call, prices a batch, and says what it expects and why."""

import numpy as np

from optimizer import options
from optimizer.equipment import CraneType, lift
from optimizer.jit import Floats, Ints
from optimizer.placement import new_state
from optimizer.plugins import Proposal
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
    Placement,
    StackCosts,
    new_placement,
    search,
)

_SWEEPS = 3  # of local search, at an effort of 1
_FRONT_PRICES = (0.0, 0.02, 0.06, 0.15, 0.4, 2.5, 16.0)  # as multiples of its own
_FIRST_PRICE_KWH = 1000.0  # until a batch has shown it the machines, only reshuffles count
# Until it has seen boxes reshuffled, it assumes this many that were each moved this often.
_ASSUMED_MOVED, _ASSUMED_MOVES_EACH = 20.0, 1.4
_TAKEN_SLOT = 2.0  # reshuffles, for the last slot of a stack that another box is on its way to


class Lifecycle:
    """`effort` scales the search. With `choose` of None or a price, only that plan is made."""

    relocation = "own"
    parameters = LifecycleParameters()

    def __init__(self, effort: float = 1.0, choose: str | float | None = "front") -> None:
        self._effort, self._choose = options.number("effort", effort, most=1000), choose
        self._forecaster = DepartureForecaster()
        self._areas: batch.YardAreas | None = None
        self._crane, self._price_kwh = CraneType().figures, _FIRST_PRICE_KWH
        self._relocated: set[int] = set()
        self._relocations = 0

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        stacks, bays, set_boxes, move = self._costs(problem)
        prices_kwh = [price + move.reshuffle_kwh for price in self._prices_kwh(bays, move)]
        self._crane, self._price_kwh = move.crane, prices_kwh[0]
        plans = [self._search(problem, stacks, bays, set_boxes, price) for price in prices_kwh]
        return Proposal(
            [plan.stack for plan in plans],
            [self._forecast(problem, stacks, bays, move, plan) for plan in plans],
            preferred=0,
            reasons=[_reasons(problem, plan) for plan in plans],
        )

    def forecast(self, problem: Problem, plan: Ints) -> tuple[float, float]:
        """The reshuffles and lifecycle kWh that it expects of any plan, such as a baseline's."""
        stacks, bays, set_boxes, move = self._costs(problem, problem.site.stack_bay[plan])
        arrays, around = problem.arrays, new_neighbours(set_boxes, len(bays.zone_rate))
        placed = new_placement(arrays)
        search(arrays, stacks, bays, around, new_state(arrays), placed, 0.0, np.array(plan), 0)
        return self._forecast(problem, stacks, bays, move, placed)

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
        stacks, history = [source, *candidates], outlook.known_history
        boxes, tiers = yard.box[stacks], int(site.bay_tiers[site.stack_bay[candidates[0]]])
        boxes = boxes[boxes >= 0]
        group = history.group[boxes]
        any_of_group = interchangeable_kinds(site, outlook.any_of_group)[history.kind[boxes]]
        bay = BayContents(
            max(tiers, int(yard.height[source])),
            yard.height[stacks],
            group,
            self._forecaster.beliefs(outlook, boxes),
            np.where(any_of_group, group, -1),
        )
        reshuffles = further_reshuffles(bay, tier) + _TAKEN_SLOT * (bay.height[1:] >= tiers)
        weight_t, (from_row, *rows) = float(yard.weight_t[source, tier - 1]), site.stack_row[stacks]
        lifts_kwh = [
            lift(self._crane, weight_t, from_row, tier, row, height + 1)[0]
            + lift(self._crane, weight_t, row, height + 1, 0, 1)[0]
            for row, height in zip(rows, bay.height[1:], strict=True)
        ]
        return candidates[int(np.argmin(self._price_kwh * reshuffles + lifts_kwh))]

    def _costs(
        self, problem: Problem, tried: Ints | None = None
    ) -> tuple[StackCosts, BayCosts, Floats, batch.TypicalMove]:
        forecaster, parameters = self._forecaster, self.parameters
        forecaster.learn(problem.outlook)
        if self._areas is None or self._areas.site is not problem.site:
            self._areas = batch.YardAreas(problem.site)
        scarcity = self._areas.ground_taken(problem) ** parameters.scarcity_exponent
        move = batch.typical_move(problem)
        bays, set_boxes = batch.bay_costs(problem, forecaster, move, parameters)
        if tried is None:
            tried = batch.bays_to_try(problem, bays, set_boxes, self._effort)
        stacks = batch.stack_costs(
            problem, forecaster, move, scarcity, np.unique(tried), parameters
        )
        return stacks, bays, set_boxes, move

    def _prices_kwh(self, bays: BayCosts, move: batch.TypicalMove) -> list[float]:
        """What a reshuffle is worth in each plan that is to be made; the preferred one first."""
        if not isinstance(self._choose, str | None):
            return [float(self._choose)]
        drive_kwh = bays.kwh_per_m * float(np.average(bays.within_zone_m, weights=bays.zone_rate))
        own_kwh = self.parameters.reshuffle_price * max(move.lift_kwh + drive_kwh, 1e-3)
        return [own_kwh, *(own_kwh * times for times in _FRONT_PRICES if self._choose)]

    def _search(
        self,
        problem: Problem,
        stacks: StackCosts,
        bays: BayCosts,
        set_boxes: Floats,
        price_kwh: float,
    ) -> Placement:
        arrays, sweeps = problem.arrays, round(_SWEEPS * self._effort)
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        for start in (np.full(len(problem.jobs), -1), problem.packed_plan.copy()):
            plan, around = new_placement(arrays), new_neighbours(set_boxes, len(bays.zone_rate))
            state = new_state(arrays)
            if search(arrays, stacks, bays, around, state, plan, price_kwh, start, sweeps):
                break
        return plan

    def _forecast(
        self,
        problem: Problem,
        stacks: StackCosts,
        bays: BayCosts,
        move: batch.TypicalMove,
        plan: Placement,
    ) -> tuple[float, float]:
        """The reshuffles of the batch's boxes, and their energy from the gate until they leave."""
        site, gate = problem.site, problem.jobs.gate
        moves_each = (self._relocations + _ASSUMED_MOVED * _ASSUMED_MOVES_EACH) / (
            len(self._relocated) + _ASSUMED_MOVED
        )
        reshuffles = max(float(plan.outcome[:, CHANCE].sum()), 0.0) * moves_each
        tiers = _tiers(problem.yard, plan.stack)
        kwh = (
            (problem.arrays.gate_kwh_per_m[gate] * site.truck_m[gate, plan.bay]).sum()
            + stacks.lift_kwh[site.stack_row[plan.stack] - 1, tiers - 1].sum()
            + bays.kwh_per_m * plan.outcome[:, DRIVE_M].sum()
            + move.reshuffle_kwh * reshuffles
        )
        return reshuffles, float(kwh)


class Clairvoyant(Lifecycle):
    """`lifecycle`, given each box's true departure as its estimate."""

    sees_departures = True


def _tiers(yard: Yard, stacks: Ints) -> Ints:
    """Each job's tier."""
    height = yard.height.copy()
    tiers = np.empty(len(stacks), np.int64)
    for job, stack in enumerate(stacks.tolist()):
        tiers[job] = height[stack] = height[stack] + 1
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
