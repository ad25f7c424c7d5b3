"""The slots that a scenario's files give its arrivals, which the policy `recorded` repeats."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf, isnan
from typing import NamedTuple

from simulator.inputs.records.lists import JobList, ListReader
from simulator.inputs.records.moves import RecordedMove, by_table
from simulator.inputs.records.reconstruction import Reconstruction, Stay, slot_notes
from simulator.inputs.tables.values import ARRIVAL
from simulator.notes import Note
from simulator.terminal.box import Box
from simulator.terminal.placing import misplaced
from simulator.terminal.slot_pattern import SlotPattern
from simulator.terminal.slots import own_code
from simulator.terminal.yard import YardState


class RecordedPlan(NamedTuple):
    job_lists: list[JobList]
    is_of_history: bool
    pattern: SlotPattern | None  # the terminal's own way of writing slots

    @property
    def is_complete(self) -> bool:
        return bool(self.job_lists) and not any(jobs.slot_faults for jobs in self.job_lists)

    def own_codes(self, slots: Sequence[str]) -> list[str]:
        """A slot that the pattern cannot spell keeps our code."""
        return [own_code(slot, self.pattern) for slot in slots]

    def faults(self, batches: int, opening_yard: Callable[[], YardState]) -> list[str]:
        """With several batches the yard is not known beforehand, so only the codes are checked."""
        if not self.job_lists and self.is_of_history:
            return [
                "the move history has no arrival, so it does not show where arriving boxes were "
                "put, which `recorded` repeats; compare with `current-practice`, or check the "
                "model against the recorded lifts with `yardsim replay`"
            ]
        if not self.job_lists:
            return ["there is no job list (arrivals.jobs), so there are no recorded slots"]
        faults = []
        for table, boxes, _, causes in self.job_lists:
            if not table.has("finalPosition"):
                faults.append(f"{table.name}: the column finalPosition is missing")
                continue
            if len(self.job_lists) == batches == 1 and not self.is_of_history:
                codes = table.texts("finalPosition")
                causes = causes | misplaced(
                    opening_yard(), boxes, range(len(boxes)), codes, as_plan=True
                )
            faults += [
                f"{table.place(row)}: finalPosition: {causes[row]}" for row in sorted(causes)
            ]
        return faults


def lists_of_history(record: Reconstruction) -> tuple[list[JobList], list[Note]]:
    """Each file's recorded arrivals. A box whose slot cannot be kept loses its tier."""
    recorded = [stay for stay in record.stays if stay.arrival_is_recorded]
    lists = []
    for moves in by_table(stay.first_move for stay in recorded if stay.first_move).values():
        table, boxes = moves[0].table.only([move.row for move in moves]), [m.box for m in moves]
        has_slots = any(box.stack >= 0 for box in boxes)  # then `recorded` places the others
        missing = {} if has_slots else dict.fromkeys(range(len(boxes)), "it names no slot")
        lists.append(JobList(table, boxes, [move.at_s for move in moves], missing))
    with_slot = [stay for stay in recorded if stay.box.stack >= 0 or stay.slot_trouble]
    troubles = list(map(_trouble, with_slot))
    for stay, trouble in zip(with_slot, troubles, strict=True):
        if trouble:
            stay.box.tier = 0
    return lists, slot_notes(troubles, len(with_slot))


def slot_troubles(
    released: list[tuple[float, Box]],
    lists: list[JobList],
    yard: list[Box],
    reader: ListReader,
    origin_s: float,
) -> list[tuple[Box, str]]:
    """Why each box of several batches cannot have its listed slot; found by stacking copies."""
    own_s = {
        id(box): at_s - origin_s
        for jobs in lists
        for box, at_s in zip(jobs.boxes, jobs.registered_s, strict=True)
        if not isnan(at_s)
    }
    timed = sorted(((own_s.get(id(b), s), b) for s, b in released), key=lambda pair: pair[0])
    code, table = reader.terminal.site.slot_code, lists[0].table
    moves = [
        RecordedMove(table, 0, at_s, ARRIVAL, replace(b, id=str(n)), "", code(b.stack, b.tier))
        for n, (at_s, b) in enumerate(timed)
    ]
    trial = Reconstruction(moves, [replace(b, id=f"yard {b.id}") for b in yard], reader, True)
    troubles = [s.slot_trouble or s.rule_trouble for s in trial.stays if s.arrival_is_recorded]
    return [(box, trouble) for (_, box), trouble in zip(timed, troubles, strict=True)]


def _trouble(stay: Stay) -> str:
    """Why a run cannot put a box in its recorded slot, even with the holes filled."""
    if stay.box.stack < 0:
        return stay.slot_trouble
    below = stay.beneath
    while below and not (below.box.is_unknown and below.came_s > -inf):
        below = below.beneath
    return "it rests on a box that came by no recorded move" if below else stay.rule_trouble
