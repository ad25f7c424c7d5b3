"""One pass of the labelling algorithm, through all the jobs, for plans below a cutoff.

A *label* is a partial plan, and a *layer* holds those with the same jobs done. A *cut* is a
Lagrangian bound on what any label's remaining jobs will take.
"""

import numpy as np

from optimizer.jit import Ints
from optimizer.solvers.exact.cut_pool import CutPool
from optimizer.solvers.exact.incumbents import Incumbents
from optimizer.solvers.exact.layers import Layer, extend, new_layer, tighten
from optimizer.solvers.exact.slots import best_plan, orders_to

_WORTH_PRUNING = 200  # labels; a smaller layer is quicker to extend than to make a cut for
_WORTH_A_CUT = 50  # labels that recent cuts pruned on average, beyond ...
_CUT_COST_LABELS = 100  # ... one in so many of the layer, since each cut is tried on all of it
_FREE_CUTS_FACTOR = 3.0  # that average starts so many times too high, so that two cuts are tried
_CUT_EVALUATIONS = 60  # of the subgradient method; few, as it starts from the root's prices
_PRIME_STRIDE = 7919  # picks labels from all over a layer, with no random numbers
_ARCS_PER_LABEL = 4  # on average, at most; it bounds the memory
_TRIES_BETWEEN_CHECKS = 200_000  # extensions of a label between looks at the clock


def search(
    incumbents: Incumbents, pool: CutPool, limit: int, target_kwh: float, most_labels: int
) -> bool:
    """Record the best plan below `target_kwh`, if there is one. False if that needs more labels."""
    layers = [new_layer(1, len(pool.start), 0)]
    layers[0].labels[0] = pool.start
    cutoff_kwh = min(target_kwh, incumbents.upper_bound_kwh(limit))
    for _ in range(len(incumbents.batch.problem.jobs)):
        layer = _next_layer(incumbents, pool, layers[-1], cutoff_kwh, most_labels)
        if layer is None:
            return False
        layers.append(_prune(pool, layer, cutoff_kwh))
        most_labels -= len(layers[-1].labels)
    _choose_slots(incumbents, layers, pool.model.resources, limit, target_kwh)
    return True


def _next_layer(
    incumbents: Incumbents, pool: CutPool, parents: Layer, cutoff_kwh: float, most_labels: int
) -> Layer | None:
    n_places, n_parents = len(pool.model.resources), len(parents.labels)
    n_labels = min(n_parents * n_places, max(most_labels, 0)) + n_places
    n_arcs = min((n_parents + 1) * n_places, _ARCS_PER_LABEL * n_labels)
    children = new_layer(n_labels, parents.labels.shape[1] + 1, n_arcs)
    table, filled = np.full(2 << n_labels.bit_length(), -1, np.int32), np.zeros(2, np.int64)
    first = 0
    while first < n_parents:
        incumbents.check_time()
        room = min(n_labels - filled[0], n_arcs - filled[1], _TRIES_BETWEEN_CHECKS) // n_places
        if not room:
            return None
        last = min(first + int(room), n_parents)
        work = children, filled, table, cutoff_kwh, pool.scratch
        extend(pool.model, pool.cuts, pool.order, parents, first, last, *work)
        first = last
    return children.head(*filled).below(cutoff_kwh)


def _prune(pool: CutPool, layer: Layer, cutoff_kwh: float) -> Layer:
    """Make cuts for some of the layer's labels, for as long as they prune enough others."""
    pruned, made = _FREE_CUTS_FACTOR * _WORTH_A_CUT, 0
    while len(layer.labels) > _WORTH_PRUNING and pruned > _WORTH_A_CUT:
        made, before = made + 1, len(layer.labels)
        cut = pool.add(layer.labels[made * _PRIME_STRIDE % before], _CUT_EVALUATIONS)
        tighten(pool.model, pool.cuts, cut, layer, pool.scratch)
        layer = layer.below(cutoff_kwh)
        pruned = (pruned + before - len(layer.labels) - before / _CUT_COST_LABELS) / 2
    return layer


def _choose_slots(
    incumbents: Incumbents, layers: list[Layer], place_bay: Ints, limit: int, target_kwh: float
) -> None:
    """For each set of loads that is left, try the ways to stack it, cheapest first."""
    last, n_jobs = layers[-1], len(layers) - 1
    bound_kwh = last.spent_kwh + last.rest_kwh
    ends_by_load: dict[bytes, list[int]] = {}
    for end in np.argsort(bound_kwh, kind="stable").tolist():
        ends_by_load.setdefault(last.labels[end, -n_jobs:].tobytes(), []).append(end)
    for ends in ends_by_load.values():
        incumbents.check_time()
        if bound_kwh[ends[0]] >= min(target_kwh, incumbents.upper_bound_kwh(limit)):
            break
        bays, boxes = np.unique(place_bay[last.labels[ends[0], -n_jobs:]], return_counts=True)
        loads = list(zip(bays.tolist(), boxes.tolist(), strict=True))
        spent_kwh, orders = last.spent_kwh[ends].min(), None
        for slots_kwh, piles in incumbents.batch.patterns.cheapest_first(loads, limit):
            incumbents.check_time()
            cutoff_kwh = min(target_kwh, incumbents.upper_bound_kwh(limit))
            if spent_kwh + slots_kwh >= cutoff_kwh:
                break
            orders = orders or orders_to(
                layers, np.array(ends), place_bay, cutoff_kwh - slots_kwh + 1e-9
            )
            plan = best_plan(incumbents, orders, piles, cutoff_kwh)
            if plan is not None:
                incumbents.add(plan)
