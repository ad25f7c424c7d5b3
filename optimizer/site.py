"""The terminal's fixed geometry, as arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optimizer.jit import Bools, Floats, Ints, ReadOnlyArrays, frozen

FLOWS = ("import", "export")
LENGTHS_FT = (20, 40, 45)


class Kind(NamedTuple):
    """What decides the bays that a box can go to."""

    flow: str
    length_ft: int
    reefer: bool
    cargo: str


KINDS = tuple(
    Kind(flow, length_ft, reefer, cargo)
    for cargo in ("general", "empty", "hazardous")
    for flow in FLOWS
    for length_ft in LENGTHS_FT
    for reefer in (False, True)
)
FLOW_OF_KIND = frozen([FLOWS.index(kind.flow) for kind in KINDS], np.int64)


@dataclass(frozen=True, eq=False)
class Site(ReadOnlyArrays):
    """Bays, stacks and distances. Everything is numbered from 0.

    The 20-ft bays come first. The *long* bays follow, one midway between each two neighbours:
    they hold 40- and 45-ft boxes on the same ground. A long bay that no box can use (it spans
    a gap, or two bays for different boxes) has no stacks; a crane may still stand there.
    """

    block_ids: tuple[str, ...]
    gate_names: tuple[str, ...]
    bay_block: Ints
    bay_number: Ints  # as in a slot code
    bay_first_stack: Ints  # one more than the bays: bay b has stacks [b] to [b + 1] - 1
    bay_tiers: Ints
    bay_reefer: Bools
    bay_holds: Bools  # [bay, flow]
    bay_holds_empties: Bools
    bay_hazardous: Bools
    bay_closed: Bools
    bay_long: Bools
    bay_aligned: Bools  # False for the long bays that straddle the usual pairs
    bay_overlaps: Ints  # [bay, 4]: the bays that share its ground, padded with -1
    bay_lane: Ints
    bay_line: Ints  # shared by lanes that continue each other, so that no wheel is turned
    bay_lane_m: Floats  # along that lane
    bay_edge: Ints  # the stretch of lane between two junctions that the bay lies on
    bay_ends: Ints  # [bay, 2]: those junctions
    bay_end_m: Floats  # [bay, 2]: how far each is
    bay_junction_m: Floats  # [bay, junction]: a crane's shortest way
    truck_m: Floats  # [gate, bay]
    to_gate_m: Floats  # [gate, bay]: the way back
    gate_is_berth: Bools
    gate_by_road: Bools  # boxes come on road trucks, whose energy is not the terminal's

    @property
    def n_bays(self) -> int:
        return len(self.bay_block)

    @property
    def n_stacks(self) -> int:
        return int(self.bay_first_stack[-1])

    @cached_property
    def stack_bay(self) -> Ints:
        return frozen(np.repeat(np.arange(self.n_bays), np.diff(self.bay_first_stack)), np.int64)

    @cached_property
    def stack_row(self) -> Ints:
        """Each stack's number within its bay; 1 is beside the truck lane."""
        return frozen(np.arange(self.n_stacks) - self.bay_first_stack[self.stack_bay] + 1, np.int64)

    @cached_property
    def accepts(self) -> Bools:
        """[kind, bay]: whether that kind of box may be put in the bay."""
        return frozen([self.bays_for(kind) & ~self.bay_closed for kind in KINDS], np.bool_)

    def bays_for(self, kind: Kind) -> Bools:
        """The bays that are meant for this kind of box, open or closed."""
        holds = self.bay_holds[:, FLOWS.index(kind.flow)]
        if kind.cargo == "empty" and self.bay_holds_empties.any():
            holds = self.bay_holds_empties
        if kind.cargo != "hazardous":
            holds = holds & ~self.bay_hazardous
        elif self.bay_hazardous.any() and not kind.reefer:  # a reefer needs its plug most
            holds = holds & self.bay_hazardous
        of_length = (np.diff(self.bay_first_stack) > 0) & (self.bay_long == (kind.length_ft > 20))
        return np.asarray(holds & of_length & (self.bay_reefer == kind.reefer))

    @cached_property
    def stack_codes(self) -> list[str]:
        """Each stack's slot code without its last digit, the tier."""
        bays = [
            f"{self.block_ids[block]}-{number:03d}"
            for block, number in zip(self.bay_block.tolist(), self.bay_number.tolist(), strict=True)
        ]
        rows = zip(self.stack_bay.tolist(), self.stack_row.tolist(), strict=True)
        return [f"{bays[bay]}-{row:02d}" for bay, row in rows]

    def slot_code(self, stack: int, tier: int) -> str:
        return f"{self.stack_codes[stack]}{tier}"

    def crane_m(self, from_bays: Any, to_bays: Any) -> Floats:
        """A crane's shortest way between bays; the arguments broadcast like numpy indices."""
        a, b = np.asarray(from_bays), np.asarray(to_bays)
        by_junction = np.minimum(
            self.bay_junction_m[a, self.bay_ends[b, 0]] + self.bay_end_m[b, 0],
            self.bay_junction_m[a, self.bay_ends[b, 1]] + self.bay_end_m[b, 1],
        )
        along_lane = np.abs(self.bay_lane_m[a] - self.bay_lane_m[b])
        metres: Floats = np.where(self.bay_edge[a] == self.bay_edge[b], along_lane, by_junction)
        return metres
