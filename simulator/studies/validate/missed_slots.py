"""The boxes of a plan that the simulation could not put where the plan says."""

from collections import Counter
from typing import NamedTuple

import pandas as pd

from simulator.studies.run.result import RunResult
from simulator.terminal.slots import slot_parts


class MissedSlot(NamedTuple):
    """Slots are spelled as the user's files spell them."""

    box: str
    planned: str
    went_to: str | None  # most often; None if it was not stacked at all
    replications: int  # in which it missed


class Misses(NamedTuple):
    slots: list[MissedSlot]  # of boxes that missed their stack; those that did so most often first
    boxes: float  # that missed their stack, as the mean of the replications
    at_other_tiers: float  # boxes in the right stack, but higher or lower; likewise


def find_misses(run: RunResult, policy: str) -> Misses:
    site, replications = run.inputs.terminal.site, run.inputs.scenario.replications
    moves = pd.concat([run.moves(warmup=True), run.moves()])
    stacked = moves[(moves["policy"] == policy) & (moves["kind"] == "stack")]
    places: dict[str, list[str]] = {}
    for name, slot in zip(stacked["container"], stacked["to"], strict=True):
        places.setdefault(name, []).append(slot)

    def own_code(slot: str) -> str:
        return run.inputs.recorded_plan.own_codes([slot])[0]

    missed, at_other_tiers = [], 0
    for box in run.inputs.workload(0).batches[0].boxes:
        planned, reached = site.slot_code(box.stack, box.tier), places.get(box.id, [])
        elsewhere = [slot for slot in reached if not _same_stack(slot, planned)]
        at_other_tiers += len(reached) - len(elsewhere) - reached.count(planned)
        if times := len(elsewhere) + replications - len(reached):
            went_to = own_code(Counter(elsewhere).most_common(1)[0][0]) if elsewhere else None
            missed.append(MissedSlot(box.id, own_code(planned), went_to, times))
    missed.sort(key=lambda one: -one.replications)
    boxes = sum(one.replications for one in missed) / replications
    return Misses(missed, boxes, at_other_tiers / replications)


def _same_stack(slot: str, other: str) -> bool:
    return slot_parts(slot)._replace(tier=0) == slot_parts(other)._replace(tier=0)
