"""Slots for the boxes of an opening yard whose records do not say where they stood."""

from collections.abc import Iterable, Sequence

import numpy as np

from simulator.errors import InputError
from simulator.scenario.random_streams import stream
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState


def place_unplaced(
    terminal: Terminal, opening: Sequence[Box], later: Iterable[Box], seed: int
) -> None:
    """In random order, bay by bay and lowest stack first, keeping room to dig.

    Bays in which the records put the `later` boxes are used last.
    """
    if not (unplaced := [box for box in opening if box.stack < 0]):
        return
    site, rng = terminal.site, stream(seed, 0, "yard")
    state = YardState(site, [box for box in opening if box.stack >= 0])
    recorded = np.zeros(site.n_bays, np.bool_)
    recorded[site.stack_bay[[box.stack for box in later if box.stack >= 0]]] = True
    recorded |= np.append(recorded, False)[site.bay_overlaps].any(axis=1)
    usable = ~site.bay_long | site.bay_aligned
    open_bays: dict[int, list[int]] = {}  # for each kind of box; the last is filled first
    for box in (unplaced[index] for index in rng.permutation(len(unplaced))):
        if box.kind not in open_bays:
            bays = np.flatnonzero(site.accepts[box.kind] & usable)[::-1].tolist()
            open_bays[box.kind] = sorted(bays, key=lambda bay: not recorded[bay])
        bays = open_bays[box.kind]
        while bays and (stack := _lowest_stack(state, bays[-1], box)) is None:
            bays.pop()
        if not bays or stack is None:
            raise InputError(
                f"layout {terminal.layout.name}: it has no room for the {len(unplaced)} boxes that "
                "are there at the start, but have no recorded slot that can be used"
            )
        box.stack, box.tier = stack, state.put(box, stack)


def _lowest_stack(state: YardState, bay: int, box: Box) -> int | None:
    stacks, tiers = state.stacks_with_room(bay, box), state.tiers[bay]
    free = sum(tiers - len(state.stacks[stack]) for stack in stacks)
    return min(stacks, key=lambda stack: len(state.stacks[stack])) if free >= tiers else None
