"""Write the tables of the built-in case `inspections`. All of it is synthetic.

The paper gives the shape: 30 batches of 4 to 18 inspection boxes, 315 in all, recorded for two
hours on each of 11 days. We assume the rest: a half-full yard, six cranes that start each day
anywhere in the import blocks, and slots chosen by current-practice.

    python -m benchmarks.make_case scenarios/cases/inspections
"""

import argparse
import csv
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from optimizer import objectives
from optimizer.plugins.solver import Solver
from optimizer.problem import Cranes
from optimizer.site import FLOWS
from simulator.inputs.load import load_scenario
from simulator.scenario.workload import ArrivalBatch

SEED = 1
BATCHES, BOXES, SMALLEST, LARGEST, DAYS = 30, 315, 4, 18, 11
FIRST_MORNING = datetime(2025, 6, 2, 9)
BETWEEN_BATCHES, WINDOW_S = timedelta(minutes=40), 15 * 60
SCENARIO = {
    "layout": "vigo-like",
    "seed": SEED,
    "yard": {"utilisation": 0.5},
    "cranes": {"count": 6},
    "arrivals": {"generate": {"containers": BOXES, "inspection_share": 1}},
    "departures": {"dwell_days": 4},  # so that the yard keeps room for reshuffles
}
HISTORY_COLUMNS = (
    *("registryDate", "containerID", "initialPosition", "finalPosition"),
    *("CraneId", "weight", "reeferPlug"),
)


def batch_sizes(rng):
    while True:
        sizes = rng.integers(SMALLEST, LARGEST + 1, BATCHES)
        if (sizes.sum(), sizes.min(), sizes.max()) == (BOXES, SMALLEST, LARGEST):
            return sizes.tolist()


def box_cells(box):
    return round(box.weight_t * 1000), "YES" if box.reefer else "NO"


def history_rows(workload, rng):
    site, names = workload.terminal.site, [crane.id for crane in workload.cranes]
    import_bays = np.flatnonzero(site.bay_holds[:, FLOWS.index("import")] & ~site.bay_long)
    waiting, yard, sizes = workload.batches[0].boxes, workload.yard, batch_sizes(rng)
    practice = Solver("current-practice", {})
    for day, numbers in enumerate(np.array_split(np.arange(BATCHES), DAYS)):
        start = FIRST_MORNING + timedelta(days=day)
        bays = np.sort(rng.choice(import_bays, len(names), replace=False))
        for name, bay in zip(names, bays, strict=True):
            yield start, "", "", site.slot_code(site.bay_first_stack[bay], 1), name, "", ""
        for size in (sizes[number] for number in numbers):
            boxes, waiting = waiting[:size], waiting[size:]
            problem = replace(
                workload, yard=yard, batches=[ArrivalBatch(0.0, boxes)]
            ).first_problem()
            cranes = Cranes(bays.copy(), problem.cranes.types)
            (plan,) = practice.solve(replace(problem, cranes=cranes, keep_free=True), rng)
            seconds = 1 + np.sort(rng.choice(WINDOW_S, size, replace=False))
            for job, box in enumerate(boxes):
                crane, tier = plan.items[job, [objectives.CRANE, objectives.TIER]].astype(int)
                box.stack, box.tier = int(plan.stacks[job]), int(tier)
                bays[crane] = site.stack_bay[box.stack]
                at, gate = start + timedelta(seconds=int(seconds[job])), site.gate_names[box.gate]
                yield at, box.id, gate, plan.slots[job], names[crane], *box_cells(box)
            yard, start = yard + boxes, start + BETWEEN_BATCHES


def write_case(folder):
    workload = load_scenario(SCENARIO).workload(0)
    slot_code = workload.terminal.site.slot_code
    yard = [(box.id, slot_code(box.stack, box.tier), *box_cells(box)) for box in workload.yard]
    tables = {
        "yard.csv": [("containerID", "position", "weight", "reeferPlug"), *yard],
        "history.csv": [HISTORY_COLUMNS, *history_rows(workload, np.random.default_rng(SEED))],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    write_case(parser.parse_args().folder)
