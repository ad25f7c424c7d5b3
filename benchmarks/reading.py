"""How fast yards are read and workloads drawn, beside pandas merely parsing the same file.

    python -m benchmarks.reading

Times are CPU seconds, the best of three. The yards are generated, and 80% full.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.load import load_scenario
from simulator.inputs.synthetic.layout import Grid

BOXES_PER_BLOCK = 1250


def best_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(3):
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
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
