"""One search of a model, through all the jobs, for plans below a cutoff."""

import numpy as np

from optimizer.jit import Ints
from optimizer.solvers.exact.layers import Layer, extend, new_layer, tighten
from optimizer.solvers.exact.pricing import Pool
from optimizer.solvers.exact.record import Record
from optimizer.solvers.exact.slots import best_plan, ways_to

_WORTH_THINNING = 200  # labels in a layer
_WORTH_A_CUT = 50  # labels struck
_CUT_EVALUATIONS = 60
_ARCS_PER_LABEL = 4
_TRIES_BETWEEN_CHECKS = 200_000


def search(record: Record, pool: Pool, limit: int, aim_kwh: float, most_labels: int) -> bool:
    """Record the best plan below `aim_kwh`, if there is one. False if that needs more labels."""
    layers = [new_layer(1, len(pool.start), 0)]
    layers[0].labels[0] = pool.start
    cutoff_kwh = min(aim_kwh, record.to_beat_kwh(limit))
    for _ in range(len(record.batch.problem.jobs)):
        layer = _next_layer(record, pool, layers[-1], cutoff_kwh, most_labels)
        if layer is None:
            return False
        layers.append(_thin(pool, layer, cutoff_kwh))
        most_labels -= len(layers[-1].labels)
    _choose_slots(record, layers, pool.model.means, limit, aim_kwh)
    return True


def _next_layer(
    record: Record, pool: Pool, parents: Layer, cutoff_kwh: float, most_labels: int
) -> Layer | None:
    n_places, n_parents = len(pool.model.means), len(parents.labels)
    n_labels = min(n_parents * n_places, max(most_labels, 0)) + n_places
    n_arcs = min((n_parents + 1) * n_places, _ARCS_PER_LABEL * n_labels)
    children = new_layer(n_labels, parents.labels.shape[1] + 1, n_arcs)
    table, filled = np.full(2 << n_labels.bit_length(), -1, np.int32), np.zeros(2, np.int64)
    first = 0
    while first < n_parents:
        record.check_time()
        room = min(n_labels - filled[0], n_arcs - filled[1], _TRIES_BETWEEN_CHECKS) // n_places
        if not room:
            return None
        last = min(first + int(room), n_parents)
        work = children, filled, table, cutoff_kwh, pool.scratch
        extend(pool.model, pool.cuts, pool.order, parents, first, last, *work)
        first = last
    return children.head(*filled).below(cutoff_kwh)


def _thin(pool: Pool, layer: Layer, cutoff_kwh: float) -> Layer:
    """Make cuts for some of the layer's labels, for as long as they strike enough others."""
    struck, made = 3.0 * _WORTH_A_CUT, 0
    while len(layer.labels) > _WORTH_THINNING and struck > _WORTH_A_CUT:
        made, before = made + 1, len(layer.labels)
        cut = pool.add(layer.labels[made * 7919 % before], _CUT_EVALUATIONS)
        tighten(pool.model, pool.cuts, cut, layer, pool.scratch)
        layer = layer.below(cutoff_kwh)
        struck = (struck + before - len(layer.labels) - before / 100) / 2
    return layer


def _choose_slots(
    record: Record, layers: list[Layer], place_bay: Ints, limit: int, aim_kwh: float
) -> None:
    """For each set of loads that is left, try the ways to stack it, cheapest first."""
    last, n_jobs = layers[-1], len(layers) - 1
    bound_kwh = last.spent_kwh + last.rest_kwh
    ends_by_load: dict[bytes, list[int]] = {}
    for end in np.argsort(bound_kwh, kind="stable").tolist():
        ends_by_load.setdefault(last.labels[end, -n_jobs:].tobytes(), []).append(end)
    for ends in ends_by_load.values():
        record.check_time()
        if bound_kwh[ends[0]] >= min(aim_kwh, record.to_beat_kwh(limit)):
            break
        bays, boxes = np.unique(place_bay[last.labels[ends[0], -n_jobs:]], return_counts=True)
        loads = list(zip(bays.tolist(), boxes.tolist(), strict=True))
        spent_kwh, ways = last.spent_kwh[ends].min(), None
        for slots_kwh, piles in record.batch.shapes.cheapest_first(loads, limit):
            record.check_time()
            cutoff_kwh = min(aim_kwh, record.to_beat_kwh(limit))
            if spent_kwh + slots_kwh >= cutoff_kwh:
                break
            ways = ways or ways_to(layers, np.array(ends), place_bay, cutoff_kwh - slots_kwh + 1e-9)
            plan = best_plan(record, ways, piles, cutoff_kwh)
            if plan is not None:
                record.add(plan)
