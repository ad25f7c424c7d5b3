"""Where a layout's blocks put their bays."""

from dataclasses import dataclass
from itertools import pairwise

from simulator.errors import InputError
from simulator.terminal.schema import BayRange, Block
from simulator.terminal.streets import Streets


@dataclass(frozen=True)
class Bay:
    """A 20-ft bay, or the long bay midway between two."""

    block: int
    number: int
    lane: int
    lane_m: float
    stacks: int
    tiers: int
    reefer: bool
    hazardous: bool
    closed: bool
    covers: tuple[int, ...] = ()  # a long bay's two 20-ft bays
    aligned: bool = True


def lay_out_bays(blocks: list[Block], streets: Streets) -> list[Bay]:
    """All 20-ft bays, then all long ones."""
    short: list[Bay] = []
    long: list[Bay] = []
    for index, block in enumerate(blocks):
        bays = _short_bays(index, block, streets)
        long += _long_bays(block, bays, first=len(short))
        short += bays
    return short + long


def _short_bays(index: int, block: Block, streets: Streets) -> list[Bay]:
    key = f"blocks[{index}] (block {block.id})"
    if block.bays is None or block.stacks is None or block.tiers is None:
        missing = [name for name in ("bays", "stacks", "tiers") if getattr(block, name) is None]
        raise InputError(f"{key}: give {' and '.join(missing)}, here or in block_defaults")
    step = 2 if block.numbering == "odd" else 1
    numbers = range(1, 1 + step * block.bays, step)
    for gap in block.gaps:
        if gap.after_bay not in numbers:
            raise InputError(f"{key}: gaps: the block has no bay {gap.after_bay}")
    for name in ("reefer_bays", "hazardous_bays", "closed_bays"):
        for bays in getattr(block, name):
            if not any(_among(number, [bays]) for number in numbers):
                raise InputError(f"{key}: {name}: it has no bay from {bays.first} to {bays.last}")

    path = streets.block_paths[index]
    lane, start_m, _ = streets.lane_of[path[0], path[1]]
    end_m = streets.lane_of[path[-2], path[-1]][2]
    offsets_m = [
        block.first_bay_m
        + position * block.bay_pitch_m
        + sum(gap.m for gap in block.gaps if gap.after_bay < number)
        for position, number in enumerate(numbers)
    ]
    if offsets_m[-1] > abs(end_m - start_m) + 1e-6:
        raise InputError(
            f"{key}: bay {numbers[-1]} lies {offsets_m[-1]:g} m along a lane that is only "
            f"{abs(end_m - start_m):g} m long"
        )
    direction = 1 if end_m >= start_m else -1
    return [
        Bay(
            block=index,
            number=number,
            lane=lane,
            lane_m=start_m + direction * offset_m,
            stacks=block.stacks,
            tiers=block.tiers,
            reefer=_among(number, block.reefer_bays),
            hazardous=_among(number, block.hazardous_bays),
            closed=_among(number, block.closed_bays),
        )
        for number, offset_m in zip(numbers, offsets_m, strict=True)
    ]


def _among(number: int, ranges: list[BayRange]) -> bool:
    return any(bays.first <= number <= bays.last for bays in ranges)


def _long_bays(block: Block, short: list[Bay], first: int) -> list[Bay]:
    gaps_after = {gap.after_bay for gap in block.gaps if gap.m > 0}
    bays: list[Bay] = []
    aligned = False
    for position, (left, right) in enumerate(pairwise(short), start=first):
        alike = (left.reefer, left.hazardous) == (right.reefer, right.hazardous)
        usable = alike and left.number not in gaps_after
        aligned = usable and not aligned
        bays.append(
            Bay(
                block=left.block,
                number=left.number + 1 if block.numbering == "odd" else left.number,
                lane=left.lane,
                lane_m=(left.lane_m + right.lane_m) / 2,
                stacks=left.stacks if usable else 0,
                tiers=left.tiers,
                reefer=left.reefer,
                hazardous=left.hazardous,
                closed=left.closed or right.closed,
                covers=(position, position + 1),
                aligned=aligned,
            )
        )
    return bays
