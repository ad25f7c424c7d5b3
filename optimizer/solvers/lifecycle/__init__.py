"""Plans for each box's whole stay: the reshuffles and energy that will really be spent."""

import numpy as np

from optimizer import options
from optimizer.equipment import CraneType
from optimizer.jit import Ints
from optimizer.plugins import Proposal
from optimizer.problem import Outlook, Problem, Yard
from optimizer.site import Site
from optimizer.solvers.lifecycle.batch import prepare
from optimizer.solvers.lifecycle.beliefs import Scale, knowledge
from optimizer.solvers.lifecycle.forecast import Rehearsal
from optimizer.solvers.lifecycle.ground import Ground
from optimizer.solvers.lifecycle.search import search
from optimizer.solvers.lifecycle.stacks import best_relocation
from optimizer.solvers.lifecycle.tuning import WITH_ESTIMATES

_WIDTH = 32
_FRONT = (0.0, 0.1, 0.25, 0.5, 2.0, 4.0, 16.0)  # prices, as multiples of the default
_KNOCK_ON = 0.15  # beats that other cranes drive because one is held up by a reshuffle
_RELOCATION_SCARCITY = 2.1  # a reshuffle cannot leave its bay, so the room there is dearer
_FIRST_PRICE_KWH = 100.0  # of a reshuffle when relocating, before any batch is seen


class Lifecycle:
    """`effort` scales the search. With `choose` of None or a price, only that plan is made."""

    relocation = "own"

    def __init__(self, effort: float = 1.0, choose: str | float | None = "front") -> None:
        self._width = max(1, round(_WIDTH * options.number("effort", effort, most=1000)))
        self._choose = choose
        self._ground: Ground | None = None
        self._scale = Scale()
        self._crane, self._price_kwh = CraneType().figures.copy(), _FIRST_PRICE_KWH
        self._room, self._scarcity = WITH_ESTIMATES, np.empty(0)
        # Relocations so far, and how many were expected to block again; even odds at first.
        self._relocations, self._blocking_again = 10.0, 5.0

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        ground, jobs, outlook = self._ground_of(problem.site), problem.jobs, problem.outlook
        self._scale.learn(jobs.dwell_start_s, jobs.expected_departure_s, outlook.now_s)
        known = knowledge(outlook, self._scale.dwell_s)
        batch, stock = prepare(problem, ground, known)
        spent_kwh = stock.reshuffle_kwh + _KNOCK_ON * stock.beat_kwh
        default_kwh = batch.drives.habits.price * max(stock.beat_kwh, stock.reshuffle_kwh, 1e-3)
        own_kwh = default_kwh if isinstance(self._choose, str | None) else float(self._choose)
        self._crane, self._room, self._scarcity = stock.crane, batch.room, stock.scarcity
        self._price_kwh = own_kwh + spent_kwh

        searches = [(own_kwh, self._width)]
        if isinstance(self._choose, str):
            searches += [(default_kwh * times, (self._width + 3) // 4) for times in _FRONT]
        rehearsal = Rehearsal(problem, stock, known.dwell_s, ground.pitch_m, rng)
        moves_each = 1 / (1 - min(self._blocking_again / self._relocations, 0.9))
        plans: list[Ints] = []
        forecasts = []
        for price_kwh, width in searches:
            # With several lengths or flows in a nearly full yard, early boxes can shut out others.
            for forced in (np.full(len(jobs), -1), problem.packed_plan.copy()):
                if found := search(problem.arrays, batch, price_kwh + spent_kwh, width, forced):
                    plan, reshuffles = found[0], found[1] * moves_each
                    plans.append(plan)
                    forecasts.append((reshuffles, rehearsal.lifecycle_kwh(plan, reshuffles)))
                    break
        return Proposal(plans, forecasts, preferred=0)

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
        ground, bay = self._ground_of(site), site.stack_bay[candidates[0]]
        if not len(self._scarcity):
            self._scarcity = ground.scarcity(ground.boxes(yard.height))
        stack, chance = best_relocation(
            knowledge(outlook, self._scale.dwell_s),
            self._room,
            self._scarcity[bay] * _RELOCATION_SCARCITY,
            self._price_kwh,
            self._crane,
            yard.height,
            yard.weight_t[source, tier - 1],
            yard.dwell_start_s,
            yard.expected_departure_s,
            site.stack_row,
            site.bay_tiers[bay],
            source,
            tier,
            np.array(candidates),
        )
        self._relocations = self._relocations * 0.999 + 1
        self._blocking_again = self._blocking_again * 0.999 + chance
        return stack

    def _ground_of(self, site: Site) -> Ground:
        if self._ground is None or self._ground.site is not site:
            self._ground, self._scarcity = Ground(site), np.empty(0)
        return self._ground
