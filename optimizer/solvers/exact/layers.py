"""The labelling algorithm: after each job, the partial plans that may still beat the best known.

A *label* is each crane's place (a bay or its start), then the sorted places of the jobs done. Two
partial plans with the same label have the same future, so only the cheaper is extended. All the
arcs to a label are kept, because the choice of stacks may yet favour a dearer one. A *cut* is a
Lagrangian bound on the jobs to come; it prunes a label that cannot end below the cutoff.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.objectives import TIE_M
from optimizer.solvers.exact.bay_model import BayModel
from optimizer.solvers.exact.relaxation import Cuts, CutScratch, Labels, cut_value, mark_label

PARENT, CHILD, PLACE, CRANE = range(4)  # the columns of an arc
_HASH_FACTOR = 0x2545F4914F6CDD1D  # any large odd number with well-mixed bits would do


class Layer(NamedTuple):
    labels: Labels
    spent_kwh: Floats  # by the cheapest way; slots are not in it
    rest_kwh: Floats  # a bound on the rest
    arcs: NDArray[np.int32]  # [arc, column]: from the layer before
    arc_kwh: Floats

    def below(self, cutoff_kwh: float) -> "Layer":
        """A copy with the labels that may end below the cutoff, and the arcs to them."""
        chosen = np.flatnonzero(self.spent_kwh + self.rest_kwh < cutoff_kwh)
        renumbered = np.full(len(self.labels), -1)
        renumbered[chosen] = np.arange(len(chosen))
        child = renumbered[self.arcs[:, CHILD]]
        arcs = self.arcs[child >= 0]
        arcs[:, CHILD] = child[child >= 0]
        spent, rest = self.spent_kwh[chosen], self.rest_kwh[chosen]
        return Layer(self.labels[chosen], spent, rest, arcs, self.arc_kwh[child >= 0])

    def head(self, n_labels: int, n_arcs: int) -> "Layer":
        spent, rest = self.spent_kwh[:n_labels], self.rest_kwh[:n_labels]
        return Layer(self.labels[:n_labels], spent, rest, self.arcs[:n_arcs], self.arc_kwh[:n_arcs])


def new_layer(n_labels: int, length: int, n_arcs: int) -> Layer:
    return Layer(
        np.zeros((n_labels, length), np.int16),
        np.zeros(n_labels),
        np.zeros(n_labels),
        np.zeros((n_arcs, 4), np.int32),
        np.zeros(n_arcs),
    )


@kernel
def extend(
    model: BayModel,
    cuts: Cuts,
    order: Ints,
    parents: Layer,
    first: int,
    last: int,
    children: Layer,
    filled: Ints,
    table: NDArray[np.int32],
    cutoff_kwh: float,
    scratch: CutScratch,
) -> None:
    """Give the next job to every place in turn, for the parents from `first` up to `last`.

    `filled` counts the children and their arcs; `table` finds a child by its label. A cut that
    prunes moves up in `order`.
    """
    n_cranes = len(model.start)
    job = parents.labels.shape[1] - n_cranes
    for parent in range(first, last):
        label = parents.labels[parent]
        _bound_while_waiting(model, cuts, order, label, scratch)
        for place in range(len(model.resources)):
            if model.job_kwh[0, job, place] == np.inf:
                continue
            crane, metres, served = 0, np.inf, len(model.parent)
            for other in range(n_cranes):
                served = min(served, model.common_region[place, label[other]])
                if model.metres[place, label[other]] < metres - TIE_M:
                    crane, metres = other, model.metres[place, label[other]]
            crane_type = model.crane_type[crane]
            step_kwh = model.job_kwh[crane_type, job, place] + model.kwh_per_m[crane_type] * metres
            step_kwh += model.leave_kwh[label[crane]]
            spent = parents.spent_kwh[parent] + step_kwh
            left = cutoff_kwh - spent
            if _is_pruned_early(
                cuts, order, job, crane_type, label[crane], place, served, left, scratch
            ):
                continue
            grown = children.labels[filled[0]]
            if _grow(label, n_cranes, crane, place, grown) > model.room[place]:
                continue
            cell = _find(children.labels, table, grown)
            child = table[cell]
            if child < 0:
                rest = _rest_kwh(model, cuts, order, grown, left, scratch)
                if spent + rest >= cutoff_kwh:
                    continue
                child = table[cell] = filled[0]
                children.spent_kwh[child], children.rest_kwh[child] = spent, rest
                filled[0] += 1
            if spent + children.rest_kwh[child] < cutoff_kwh:
                children.spent_kwh[child] = min(spent, children.spent_kwh[child])
                arc = children.arcs[filled[1]]
                arc[PARENT], arc[CHILD], arc[PLACE], arc[CRANE] = parent, child, place, crane
                children.arc_kwh[filled[1]] = step_kwh
                filled[1] += 1


@kernel
def tighten(model: BayModel, cuts: Cuts, cut: int, layer: Layer, scratch: CutScratch) -> None:
    """Raise the layer's bounds by a new cut."""
    done = layer.labels.shape[1] - len(model.start)
    for index in range(len(layer.labels)):
        label = layer.labels[index]
        mark_label(model, label, done, scratch, 1)
        rest = cut_value(model, cuts, cut, label, done, scratch)
        mark_label(model, label, done, scratch, 0)
        layer.rest_kwh[index] = max(rest, layer.rest_kwh[index])


@leaf
def _bound_while_waiting(
    model: BayModel, cuts: Cuts, order: Ints, label: Labels, scratch: CutScratch
) -> None:
    """What each cut makes of the label if no crane takes the next job."""
    done = len(label) - len(model.start)
    mark_label(model, label, done, scratch, 1)
    for cut in order:
        rest = cut_value(model, cuts, cut, label, done, scratch) - cuts.price[cut, done]
        for crane in range(len(model.start)):
            route = cuts.route[cut, model.crane_type[crane]]
            rest += route[done + 1, label[crane]] - route[done, label[crane]]
        scratch.waiting[cut] = rest
    mark_label(model, label, done, scratch, 0)


@leaf
def _is_pruned_early(
    cuts: Cuts,
    order: Ints,
    job: int,
    crane_type: int,
    origin: int,
    place: int,
    served: int,
    enough: float,
    scratch: CutScratch,
) -> bool:
    """A quick test, from the parent's bounds.

    `served` is the smallest region that has both the place and a crane.
    """
    n_jobs = cuts.to_come.shape[1] - 1
    for cut in order:
        rest = scratch.waiting[cut] + cuts.price[cut, n_jobs + place]
        rest += (
            cuts.route[cut, crane_type, job + 1, place]
            - cuts.route[cut, crane_type, job + 1, origin]
        )
        if rest - cuts.tolls[cut, place] + cuts.tolls[cut, served] >= enough:
            return True
    return False


@leaf
def _grow(label: Labels, n_cranes: int, crane: int, place: int, grown: Labels) -> int:
    """Write the label that follows, and return how many boxes the place then has."""
    boxes, at = 1, n_cranes
    for index in range(len(label)):
        later = index >= n_cranes and label[index] > place
        grown[index + later] = label[index]
        if index >= n_cranes and not later:
            at = index + 1
            boxes += label[index] == place
    grown[crane] = grown[at] = place
    return boxes


@leaf
def _find(labels: Labels, table: NDArray[np.int32], label: Labels) -> int:
    """The cell of the table that holds the label, or the empty one that should."""
    mixed = 0
    for place in label:
        mixed = (mixed + place) * _HASH_FACTOR
    cell = (mixed >> 32) & (len(table) - 1)
    while table[cell] >= 0:
        other, same = labels[table[cell]], True
        for index in range(len(label)):
            same &= other[index] == label[index]
        if same:
            break
        cell = (cell + 1) & (len(table) - 1)
    return cell


@leaf
def _rest_kwh(
    model: BayModel,
    cuts: Cuts,
    order: Ints,
    label: Labels,
    enough: float,
    scratch: CutScratch,
) -> float:
    done = len(label) - len(model.start)
    mark_label(model, label, done, scratch, 1)
    best = -np.inf
    for rank in range(len(order)):
        cut = order[rank]
        best = max(best, cut_value(model, cuts, cut, label, done, scratch))
        if best >= enough:
            order[rank], order[rank // 2] = order[rank // 2], cut
            break
    mark_label(model, label, done, scratch, 0)
    return best
