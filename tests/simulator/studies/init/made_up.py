"""A made-up terminal whose every box and move is known, to be exported in any system's way."""

import random
from datetime import datetime, timedelta
from types import SimpleNamespace

START = datetime(2025, 3, 10, 6)
BLOCKS, BAYS, STACKS, TIERS = "ABC", (1, 3, 6, 10), 4, 4  # even bays take 40-ft boxes


def made_up_boxes(count=120, seed=1):
    """Stays of a few days. Only imports have a `bill`, and only exports a `ship` and a `port`."""
    rng, boxes = random.Random(seed), []
    for number in range(count):
        came = START + timedelta(minutes=47 * number + rng.randrange(40))
        is_import = number // 4 % 3 > 0
        boxes.append(
            SimpleNamespace(
                id=f"{rng.choice(['DEMU', 'TSTU', 'XMPU'])}{rng.randrange(10**7):07d}",
                number=number,
                kg=rng.randrange(2300, 31_000),
                feet=rng.choice([20, 40]),
                is_import=is_import,
                bill=f"BL{7000 + number // 4}" * is_import,
                ship=f"VSL{number // 40}" * (not is_import),
                port=rng.choice(["NLRTM", "SGSIN"]) * (not is_import),
                came=came,
                left=came + timedelta(minutes=rng.randrange(600, 6000)),
                truck=f"{rng.randrange(1000, 9999)}KL{rng.choice('MNP')}",
            )
        )
    return boxes


def made_up_moves(boxes, seed=1):
    """Every lift, with the reshuffles. Gives each box its first `slot`: block, bay, stack, tier."""
    rng, moves = random.Random(seed), []
    stacks = {(b, bay, n + 1): [] for b in BLOCKS for bay in BAYS for n in range(STACKS)}

    def put(box, but=None):
        places = [p for p, s in stacks.items() if len(s) < TIERS and p != but]
        place = rng.choice([p for p in places if (p[1] % 2 == 0) == (box.feet == 40)])
        stacks[place].append(box)
        return (*place, len(stacks[place]))

    def log(at, kind, box, source, target):
        crane = f"RTG0{BLOCKS.index((source or target)[0]) + 1}"
        move = {"at": at, "kind": kind, "source": source, "target": target, "crane": crane}
        moves.append(SimpleNamespace(**vars(box), **move))

    events = [(box.came, "in", box) for box in boxes] + [(box.left, "out", box) for box in boxes]
    for at, kind, box in sorted(events, key=lambda event: event[:2]):
        if kind == "in":
            box.slot = put(box)
            log(at, kind, box, None, box.slot)
            continue
        place, stack = next((p, s) for p, s in stacks.items() if box in s)
        while (top := stack.pop()) is not box:
            log(at, "shift", top, (*place, len(stack) + 1), put(top, but=place))
        log(at, kind, box, (*place, len(stack) + 1), None)
    return moves


def export(things, columns):
    """Rows under a header. A column is a format string over a box or move `x`, or a function."""
    cells = [
        form if callable(form) else lambda x, f=form: f.format(x=x) for form in columns.values()
    ]
    return [list(columns), *([cell(thing) for cell in cells] for thing in things)]


def flow(imports, exports):
    return lambda x: imports if x.is_import else exports


def size(short, long):
    return lambda x: short if x.feet == 20 else long


def kind(discharge, gate_in, gate_out, load, shift=""):
    words = {"in": (gate_in, discharge), "out": (load, gate_out), "shift": (shift, shift)}
    return lambda x: words[x.kind][x.is_import]


def place(end, form, ship="", truck=""):
    """Of a `slot`, `source` or `target`. In `form`, 0 to 3 are its parts, and 4 a stack letter."""

    def cell(x):
        if slot := getattr(x, end):
            return form.format(*slot, chr(64 + slot[2]))
        return (ship if x.is_import == (end == "source") else truck).format(x=x)

    return cell
