"""The last step of `exact`: with the slots to fill fixed, which job takes which.

It is a shortest path through the orders in which the bays may be served, in which each slot is
taken once. A Lagrangian bound on that rule guides A*.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.bound.subgradient import Ascent, climb, new_ascent
from optimizer.jit import Floats, Ints, copy_row, kernel
from optimizer.solvers.exact.bay_model import PricedBatch
from optimizer.solvers.exact.incumbents import Incumbents, OutOfBudget
from optimizer.solvers.exact.layers import CHILD, CRANE, PARENT, PLACE, Layer
from optimizer.solvers.exact.patterns import Piles
from optimizer.stacking.placement import fits, new_state, put

_EVALUATIONS = 600  # of the subgradient method; a tight bound here spares A* most of its states
_FIRST_STEP_KWH, _SETTLED_KWH = 0.01, 1e-8  # small, as the slots' prices differ only by weights
_MOST_STATES = 1_000_000  # of A*; it bounds the memory


class OrderGraph(NamedTuple):
    """The job orders that lead to one set of loads: arcs by rising tail, from node 0."""

    tail: Ints
    head: Ints
    job: Ints
    bay: Ints
    crane: Ints
    kwh: Floats
    n_nodes: int


def orders_to(
    layers: Sequence[Layer], ends: Ints, place_bay: Ints, cutoff_kwh: float
) -> OrderGraph:
    """The arcs of all ways to these labels of the last layer that take less than the cutoff."""
    rest_kwh = np.full(len(layers[-1].labels), np.inf)
    rest_kwh[ends] = 0.0
    first_node = np.cumsum([0, *(len(layer.labels) for layer in layers)])
    parts = []
    for job in reversed(range(len(layers) - 1)):
        spent_kwh, layer = layers[job].spent_kwh, layers[job + 1]
        useful = np.flatnonzero(np.isfinite(rest_kwh)[layer.arcs[:, CHILD]])
        onward = layer.arc_kwh[useful] + rest_kwh[layer.arcs[useful, CHILD]]
        within = spent_kwh[layer.arcs[useful, PARENT]] + onward < cutoff_kwh
        arcs = layer.arcs[useful[within]].astype(np.int64)
        rest_kwh = np.full(len(spent_kwh), np.inf)
        np.minimum.at(rest_kwh, arcs[:, PARENT], onward[within])
        tail, head = first_node[job] + arcs[:, PARENT], first_node[job + 1] + arcs[:, CHILD]
        jobs, kwh = np.full(len(arcs), job), layer.arc_kwh[useful[within]]
        parts.append((tail, head, jobs, place_bay[arcs[:, PLACE]], arcs[:, CRANE], kwh))
    tail, head, jobs, bay, crane, kwh = map(np.concatenate, zip(*reversed(parts), strict=True))
    nodes = np.union1d(tail, head)
    return OrderGraph(
        nodes.searchsorted(tail), nodes.searchsorted(head), jobs, bay, crane, kwh, len(nodes)
    )


def best_plan(
    incumbents: Incumbents, orders: OrderGraph, piles: Piles, cutoff_kwh: float
) -> Ints | None:
    """The cheapest plan that builds these piles, if it takes less than the cutoff."""
    batch = incumbents.batch
    problem, costs = batch.problem, batch.costs
    stacks = np.repeat(*np.array(piles).T)
    level = np.concatenate([np.arange(boxes) for _, boxes in piles])
    rows, tiers = problem.site.stack_row[stacks] - 1, problem.yard.height[stacks] + level
    lift_kwh = costs.lift_kwh[:, :, rows, tiers] - costs.job_kwh[:, :, None]
    arc, slot = (orders.bay[:, None] == problem.site.stack_bay[stacks]).nonzero()
    best = None
    for length_ft in _lengths(batch, piles, stacks):
        incumbents.check_time()
        suits = problem.jobs.length_ft[orders.job[arc]] == length_ft[slot]
        by, into = arc[suits], slot[suits]
        kwh = orders.kwh[by] + lift_kwh[orders.crane[by], orders.job[by], into]
        arcs = _SlotArcs(orders.tail[by], orders.head[by], into, kwh)
        end_kwh = np.full(orders.n_nodes, np.inf)
        end_kwh[orders.head[orders.job == len(stacks) - 1]] = 0.0
        ascent = new_ascent(-lift_kwh[0].mean(axis=0), _FIRST_STEP_KWH)
        price, rest_kwh = ascent.point.copy(), end_kwh.copy()
        work = np.zeros(len(stacks)), np.zeros(orders.n_nodes, np.int64)
        if _price_slots(arcs, end_kwh, cutoff_kwh, ascent, price, rest_kwh, *work) < cutoff_kwh:
            found = _cheapest_order(arcs, level, price, rest_kwh, cutoff_kwh, incumbents)
            if found:
                cutoff_kwh = found[0]
                best = stacks[found[1]]
    return best


class _SlotArcs(NamedTuple):
    """An arc with a slot of its bay."""

    tail: Ints
    head: Ints
    slot: Ints
    kwh: Floats


def _lengths(batch: PricedBatch, piles: Piles, stacks: Ints) -> Iterator[Ints]:
    """Each way to give the slots the batch's box lengths within the stacking rules."""
    job_length_ft = batch.problem.jobs.length_ft
    examples = []
    for stack, _ in piles:
        fitting = np.flatnonzero(batch.takes[:, stack]).tolist()
        examples.append(list({job_length_ft[job]: job for job in fitting}.values()))
    for choice in product(*examples):
        jobs = np.repeat(choice, [boxes for _, boxes in piles])
        same_boxes = np.array_equal(np.sort(job_length_ft[jobs]), np.sort(job_length_ft))
        if same_boxes and _all_fit(batch.problem.arrays, jobs, stacks):
            yield job_length_ft[jobs]


@kernel
def _all_fit(arrays: Arrays, jobs: Ints, stacks: Ints) -> bool:
    """Whether the boxes fit together. The rules give the same answer in any order."""
    state = new_state(arrays)
    for index in range(len(jobs)):
        if not fits(arrays, state, jobs[index], stacks[index]):
            return False
        put(arrays, state, jobs[index], stacks[index])
    return True


@kernel
def _price_slots(
    arcs: _SlotArcs,
    end_kwh: Floats,
    enough: float,
    ascent: Ascent,
    best_price: Floats,
    rest_kwh: Floats,
    gradient: Floats,
    choice: Ints,
) -> float:
    """Bound the plan, with prices in place of the rule that each slot is taken once.

    Leaves the best prices, and each node's cheapest way on at those prices.
    """
    best, last = -np.inf, False
    for evaluation in range(_EVALUATIONS + 2):
        price = best_price if last else ascent.point
        for node in range(len(rest_kwh)):
            rest_kwh[node], choice[node] = end_kwh[node], -1
        for arc in range(len(arcs.kwh) - 1, -1, -1):
            kwh = arcs.kwh[arc] + price[arcs.slot[arc]] + rest_kwh[arcs.head[arc]]
            if kwh < rest_kwh[arcs.tail[arc]]:
                rest_kwh[arcs.tail[arc]], choice[arcs.tail[arc]] = kwh, arc
        value = rest_kwh[0]
        for slot in range(len(price)):
            value -= price[slot]
            gradient[slot] = -1.0
        if value > best:
            best = value
            copy_row(price, best_price)
        if last or best >= enough:
            break
        node = 0
        while choice[node] >= 0:
            gradient[arcs.slot[choice[node]]] += 1.0
            node = arcs.head[choice[node]]
        last = climb(ascent, gradient) < _SETTLED_KWH or evaluation == _EVALUATIONS
    return best


def _cheapest_order(
    arcs: _SlotArcs,
    level: Ints,
    price: Floats,
    rest_kwh: Floats,
    cutoff_kwh: float,
    incumbents: Incumbents,
) -> tuple[float, list[int]] | None:
    """A* over (node, slots taken), by how far each arc raises the bound. Piles rise in order."""
    rise = arcs.kwh + price[arcs.slot] + rest_kwh[arcs.head]
    useful = np.flatnonzero(np.isfinite(rise))
    rise = rise[useful] - rest_kwh[arcs.tail[useful]]
    onward: dict[int, list[tuple[float, int, int]]] = {}
    for index in np.argsort(rise, kind="stable").tolist():
        tail, head, slot = (int(column[useful[index]]) for column in arcs[:3])
        onward.setdefault(tail, []).append((float(rise[index]), head, slot))
    below = [1 << slot - 1 if height else 0 for slot, height in enumerate(level.tolist())]

    bound = float(rest_kwh[0] - price.sum())
    heap: list[tuple[float, int, int, float, tuple[int, ...]]] = [(bound, 0, 0, bound, ())]
    cheapest = {(0, 0): bound}
    while heap:
        _, back, taken, bound, slots = heapq.heappop(heap)
        if len(slots) == len(level):
            return bound, list(slots)
        if bound > cheapest[-back, taken]:
            continue
        incumbents.check_time()
        if len(cheapest) > _MOST_STATES:
            raise OutOfBudget
        for added, head, slot in onward.get(-back, ()):
            kwh, more = bound + added, taken | 1 << slot
            if kwh >= cutoff_kwh:
                break
            if (
                more != taken
                and not below[slot] & ~taken
                and kwh < cheapest.get((head, more), np.inf)
            ):
                cheapest[head, more] = kwh
                # Of equals the most complete goes first: boxes of one weight tie in countless ways.
                heapq.heappush(heap, (round(kwh, 7), -head, more, kwh, (*slots, slot)))
    return None
