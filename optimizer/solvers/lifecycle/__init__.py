"""Plans for each box's whole stay: the reshuffles and energy that will really be spent."""

import numpy as np

from optimizer import options
from optimizer.equipment import CraneType, lift
from optimizer.jit import frozen, kernel
from optimizer.placement import new_state
from optimizer.problem import Problem
from optimizer.seam import Proposal
from optimizer.solvers.lifecycle.beliefs import estimated_dwell_s, knowledge
from optimizer.solvers.lifecycle.demand import PERIODS, Ground, believe_all, call_metres
from optimizer.solvers.lifecycle.search import Costs, Work, anneal, build
from optimizer.solvers.lifecycle.stacks import best_relocation, first_departure

TUNE = dict(
    rent=0.3,
    decay=0.5,
    tau0=0.1,
    tau=0.1,
    over=1.0,
    reach=0.2,
    pull=1.0,
    come=1.0,
    queue=1.0,
    gap=1.0,
    heat=1.0,
    price=20.0,
    steps=300,
    usual=1.0,
)


@kernel
def _firsts(known, start_s, expected_s, height, stacks):
    first = np.full((len(height), 2), -1.0)
    for stack in stacks:
        first[stack, 0], first[stack, 1] = first_departure(
            known, start_s, expected_s, stack, height[stack]
        )
    return first


class Lifecycle:
    relocation = "own"

    def __init__(self, choose="front", **tune) -> None:
        self.t = TUNE | tune
        self.T = np.array(list(self.t.values()), float)
        self.used = None
        self.figures = CraneType().figures
        self.again = [0.0, 0.0]
        self.dwell_s = 4 * 86400.0

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        site, yard, jobs, arrays, T, t = (
            problem.site,
            problem.yard,
            problem.jobs,
            problem.arrays,
            self.T,
            self.t,
        )
        self.dwell_s = estimated_dwell_s(
            jobs.dwell_start_s, jobs.expected_departure_s, problem.outlook.now_s
        )
        known = knowledge(problem.outlook, self.dwell_s)
        wanted = site.accepts[np.unique(jobs.kind)].any(axis=0)
        used = wanted.copy()
        used[site.stack_bay[yard.height > 0]] = True
        if self.used is None or (used & ~self.used).any():
            self.used = used if self.used is None else used | self.used
            self.ground = Ground.of(T, problem, self.used)
        ground = self.ground
        stack, tier = np.nonzero(np.arange(yard.weight_t.shape[1]) < yard.height[:, None])
        _, leaves = believe_all(
            known,
            frozen(yard.dwell_start_s[stack, tier], float),
            frozen(yard.expected_departure_s[stack, tier], float),
        )
        calls = np.zeros((site.n_bays, PERIODS))
        np.add.at(calls, site.stack_bay[stack], leaves)
        metres = np.zeros_like(calls)
        metres[ground.bays] = call_metres(T, ground, calls[ground.bays])
        belief, job_leaves = believe_all(known, jobs.dwell_start_s, jobs.expected_departure_s)
        per_m = arrays.crane_figures[:, 0].copy()
        bay_kwh = (
            job_leaves @ metres.T * per_m.mean()
            + (site.truck_m * arrays.gate_kwh_per_m[:, None])[jobs.gate]
        )
        stacks = np.flatnonzero(
            wanted[site.stack_bay] & (yard.height < site.bay_tiers[site.stack_bay])
        )
        first = _firsts(known, yard.dwell_start_s, yard.expected_departure_s, yard.height, stacks)
        f, w = arrays.crane_figures[0], jobs.weight_t.mean()
        lift_kwh = np.array(
            [
                [
                    lift(f, w, 0, 1, r + 1, k + 1)[0] + lift(f, w, r + 1, k + 1, 0, 1)[0]
                    for k in range(site.bay_tiers.max())
                ]
                for r in range(site.stack_row.max())
            ]
        )
        bay_crane = site.crane_m(problem.cranes.bay[:, None], np.arange(site.n_bays)).argmin(axis=0)
        costs = Costs(
            T,
            belief,
            first,
            stacks,
            bay_kwh,
            lift_kwh,
            bay_crane,
            per_m,
            float(t["rent"]),
            t["queue"] * ground.beat_m * per_m.mean(),
            float(t["gap"] * len(per_m)),
        )
        n, price = len(jobs), float(t["price"])
        for forced in (np.full(n, -1), problem.packed_plan.copy()):
            state, kwh = new_state(arrays), np.zeros(site.n_stacks)
            work = Work(
                np.full(n, -1),
                np.full(site.n_stacks, -1),
                np.full(n, -1),
                np.full(n, -1),
                np.zeros(n),
            )
            if build(arrays, costs, state, work, kwh, price, forced):
                break
        anneal(
            arrays,
            costs,
            state,
            work,
            kwh,
            price,
            rng.random((int(t["steps"]) * n, 4)),
            float(t["heat"]),
        )
        again = self.again[0] / (self.again[1] + 1)
        bays = site.stack_bay[work.plan]
        return Proposal(
            [work.plan],
            [
                (
                    work.chance.sum() / (1 - again),
                    bay_kwh[np.arange(n), bays].sum() + n * lift_kwh.mean(),
                )
            ],
            0,
        )

    def relocate(self, site, yard, outlook, source, tier, candidates):
        stack, chance = best_relocation(
            self.T,
            knowledge(outlook, self.dwell_s),
            float(self.t["rent"]),
            float(self.t["price"]),
            self.figures,
            yard.height,
            yard.weight_t,
            yard.dwell_start_s,
            yard.expected_departure_s,
            site.stack_row,
            int(site.bay_tiers[site.stack_bay[candidates[0]]]),
            source,
            tier,
            np.array(candidates),
        )
        self.again[0] += chance
        self.again[1] += 1
        return stack
