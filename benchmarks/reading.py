"""How fast histories and yards are read, beside pandas merely parsing the same file.

    python -m benchmarks.reading

Times are CPU seconds, the best of three (one for a million rows). The files are generated.
"""

import random
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.load import load_scenario
from simulator.inputs.synthetic.layout import Grid

BOXES_PER_BLOCK = 1250
N4_TITLES = [
    *("Time Completed", "Move Kind", "Unit Nbr", "From Position", "To Position"),
    *("Put CHE Name", "Type ISO", "Unit Weight (kg)"),
]


def best_s(work: Callable[[], object], repeats: int = 3) -> float:
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def scenario(layout: Path, **yard: object) -> dict[str, object]:
    return {"layout": layout, "yard": yard, "departures": {"dwell_days": 4}}


def yard_frame(layout: Path, boxes: int) -> pd.DataFrame:
    workload = load_scenario(scenario(layout, utilisation=0.81)).workload(0)
    code = workload.terminal.site.slot_code
    rows = [
        (box.id, code(box.stack, box.tier), round(box.weight_t * 1000), "NO")
        for box in workload.yard[:boxes]
    ]
    frame = pd.DataFrame(rows, columns=["containerID", "position", "weight", "reeferPlug"])
    return frame.sample(frac=1, random_state=1)


def compare(folder: Path, boxes: int, suffix: str) -> None:
    layout, file = folder / "layout.yaml", folder / f"yard{suffix}"
    layout.write_text(Grid(boxes // BOXES_PER_BLOCK, 4, 52, 6, 5, 0, 0, one_way=True).as_yaml())
    frame = yard_frame(layout, boxes)
    if suffix == ".csv":
        frame.to_csv(file, index=False)
        parse = partial(pd.read_csv, file)
    else:
        frame.to_excel(file, index=False, engine="xlsxwriter")
        parse = partial(pd.read_excel, file, engine="calamine")
    whole_s = best_s(lambda: load_scenario(scenario(layout, file=file)))
    layout_s, slots = best_s(lambda: load_terminal(layout)), load_terminal(layout).capacity
    print(
        f"{len(frame):>7} boxes, {suffix:<5} {whole_s:5.2f} s with all checks, of which "
        f"{layout_s:.2f} s for the {slots}-slot layout; pandas parses it in {best_s(parse):.2f} s"
    )


def history_rows(moves: int) -> Iterator[tuple[object, ...]]:
    """Arrivals, reshuffles and departures in a half-full yard, 4000 a day, in the form of N4."""
    rng, start = random.Random(1), datetime(2025, 1, 1)
    bays = [f"Y-PORT-{block:02}{bay:02}" for block in range(1, 21) for bay in range(1, 80, 2)]
    stacks: dict[str, list[int]] = {f"{bay}{row:02}": [] for bay in bays for row in range(1, 7)}
    names = list(stacks)
    for number in range(moves):
        name, other = rng.sample(names, 2)
        stack, source, target = stacks[name], f"{name}.{len(stacks[name])}", "T-TRUCK"
        if rng.random() >= len(stack) / 5:
            stack.append(box := number)
            kind, source, target = "DSCH", "V-SHIP-020482", f"{name}.{len(stack)}"
        elif rng.random() < 0.4 and len(stacks[other]) < 5:
            stacks[other].append(box := stack.pop())
            kind, target = "SHFT", f"{other}.{len(stacks[other])}"
        else:
            kind, box = "DLVR", stack.pop()
        when = f"{start + timedelta(days=number / 4000):%y-%m-%d %H%M%S}"
        yield when, kind, f"DEMU{box:07}", source, target, name[7:9], "22G1", 2300 + box % 28_000


def compare_history(folder: Path, moves: int) -> None:
    layout, file = folder / "layout.yaml", folder / "history.csv"
    layout.write_text(Grid(20, 4, 40, 6, 5, 0, 0, one_way=True).as_yaml())
    pd.DataFrame(history_rows(moves), columns=N4_TITLES).to_csv(file, index=False)
    tables = {"bad_rows": "skip", "slot_pattern": "Y-PORT-{block:2}{bay:2}{stack:2}.{tier}"}
    settings = {"layout": layout, "arrivals": {"jobs": file}, "tables": tables}
    repeats, accounting = 3 if moves < 10**6 else 1, {}
    whole_s = best_s(lambda: accounting.update(load_scenario(settings).accounting), repeats)
    print(
        f"{moves:>7} moves read and followed in {whole_s:.1f} s; pandas parses them in "
        f"{best_s(partial(pd.read_csv, file), repeats):.2f} s. {accounting}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for moves in (150_000, 1_500_000):
            compare_history(Path(folder), moves)
        for boxes, suffix in (
            (10_000, ".csv"),
            (100_000, ".csv"),
            (400_000, ".csv"),
            (100_000, ".xlsx"),
        ):
            compare(Path(folder), boxes, suffix)
    for days in (30, 390):
        draw = partial(load_scenario("season", {"days": days}).workload, 0)
        boxes = sum(len(batch.boxes) for batch in draw().batches)
        print(f"{boxes:>7} arrivals drawn in {best_s(draw):.2f} s")


if __name__ == "__main__":
    main()
