"""Whether boxes can stand where a file puts them, or anywhere at all."""

from collections.abc import Iterable, Sequence

import numpy as np

from optimizer.site import FLOWS
from simulator.notes import Note, NoteKind
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState


def unfit_kind(terminal: Terminal, box: Box, gate: int | None = None) -> str | None:
    """Why no box of this kind could ever get from its gate, or from this one, into a slot."""
    site, gate = terminal.site, box.gate if gate is None else gate
    holds = site.bay_holds[:, FLOWS.index(box.flow)]
    if not holds.any() and not (box.empty and site.bay_holds_empties.any()):
        return f"no block of the layout holds {box.flow}s"
    if box.reefer and not (holds & site.bay_reefer).any():
        return f"a reefer needs a plug, and no block for {box.flow}s has reefer_bays"
    if not site.accepts[box.kind].any():
        kind = "empty" if box.empty else "reefer" if box.reefer else "dry"
        kind = f"hazardous {kind}" if box.hazardous else kind
        bay = "open bay" if site.bay_closed.any() else "bay"
        return f"no {bay} of the layout takes a {box.length_ft}-ft {kind} {box.flow}"
    if block := terminal.cut_off_block(site.truck_m[gate], box.flow):
        return (
            f"block {block} holds {box.flow}s but is unreachable from gate "
            f"{site.gate_names[gate]}; check the layout's streets and one-way signs"
        )
    return None


def misplaced(
    state: YardState,
    boxes: Sequence[Box],
    order: Iterable[int],
    codes: Sequence[str],
    as_plan: bool = False,
) -> dict[int, str]:
    """Stacks the boxes that have a slot, in this order, and says what is wrong with each.

    A faulty box still takes its slot, so that the boxes above it are not blamed as well. A plan
    must keep the stacking rules too, which a yard that is found need not.
    """
    causes: dict[int, str] = {}
    hovering: dict[tuple[int, int], Box] = {}
    for index in order:
        box = boxes[index]
        stack, tier = box.stack, box.tier
        if stack < 0:
            continue
        cause, below = state.fault(box, stack, tier), state.stacks[stack]
        if tier == len(below) + 1:
            if cause and tier > 1 and cause == state.fault(below[-1], stack, tier):
                cause = None if state.may_stand(box, state.stack_bay[stack]) else cause
            if as_plan:
                cause = cause or state.broken_rule(box, stack)
            state.put(box, stack)
            while hovering and (above := hovering.pop((stack, len(below) + 1), None)):
                state.put(above, stack)
        elif tier > len(below):
            other = hovering.setdefault((stack, tier), box)
            if other is not box:
                cause = f"the slot is used twice: {other.id} is already there"
            elif (stack, tier - 1) in hovering and state.may_stand(box, state.stack_bay[stack]):
                cause = None
        if cause:
            causes[index] = f"{box.id} at {codes[index]}: {cause}"
    return causes


def rule_notes(
    terminal: Terminal, yard: Sequence[Box], boxes: Sequence[Box], draws_hazardous: bool = False
) -> list[Note]:
    """What must be said of the stacking rules. `boxes` are all that the files give."""
    site, warnings = terminal.site, []
    hazardous = [box for box in boxes if box.hazardous]
    if barred := [box.id for box in hazardous if box.hazardous[0] in "17"]:
        warnings.append(
            f"{len(barred)} boxes, such as {barred[0]}, are of hazard class 1 or 7 (explosive or "
            "radioactive), which few terminals may store."
        )
    if (hazardous or draws_hazardous) and not site.bay_hazardous.any():
        warnings.append(
            "The layout has no hazardous_bays, so hazardous boxes stand among the others; only two "
            "classes never share a stack."
        )
    if site.bay_hazardous.any() or any(b.hazardous or b.oversize or b.empty for b in yard):
        state, broken = YardState(site), []
        for box in sorted(yard, key=lambda box: box.tier):
            cause = state.broken_rule(box, box.stack)
            if cause and not site.bay_closed[state.stack_bay[box.stack]]:
                broken.append(f"{box.id}: {cause}")
            state.put(box, box.stack)
        if broken:
            warnings.append(
                f"{len(broken)} boxes of the opening yard break a stacking rule ({broken[0]}). "
                "They stay until they are moved."
            )
    notes = [Note(said, NoteKind.CAVEAT, is_warning=True) for said in warnings]
    if hazardous or draws_hazardous:
        said = (
            "Hazard classes are kept apart by stack. That is no check of the IMDG Code's "
            "segregation."
        )
        notes.append(Note(said, NoteKind.CAVEAT if hazardous else NoteKind.DETAIL))
    return notes


def shortages(terminal: Terminal, yard: Sequence[Box], jobs: Sequence[Box]) -> list[str]:
    """The kinds of box of which a batch has more than the yard has free slots."""
    site = terminal.site
    slots = np.diff(site.bay_first_stack) * site.bay_tiers * ~site.bay_long
    np.subtract.at(slots, site.stack_bay[[box.stack for box in yard]], [box.teu for box in yard])
    causes, own_blocks = [], site.bay_holds_empties.any()
    for reefer in (True, False):
        same = [box for box in jobs if box.reefer == reefer and not (box.empty and own_blocks)]
        for flows in (*([flow] for flow in FLOWS), FLOWS):
            usable = site.bay_holds[:, [FLOWS.index(flow) for flow in flows]].any(axis=1)
            free = slots[usable & (site.bay_reefer == reefer)].sum()
            needed = sum(box.teu for box in same if box.flow in flows)
            if needed > free:
                what, room = ("reefers", "plugs") if reefer else ("dry boxes", "slots")
                causes.append(
                    f"more {what} than free {room}: its {' and '.join(flows)} {what} need "
                    f"{needed} 20-ft slots, and {free} are free"
                )
                break
    return causes
