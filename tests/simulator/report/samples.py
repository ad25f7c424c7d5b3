"""Small results of every kind, each made once."""

from functools import cache

import simulator

JOBS = [
    ["Note", "ContainerID", "WEIGHT", "initialPosition"],
    *([f"nö {n}, quoted", f"BOX{n}", f"{15 + n}000", "BERTH"] for n in range(10)),
]
# Long boxes, exports, breakdowns and a warm-up, in a yard small enough to follow.
BUSY = {
    "layout": "teaching",
    "replications": 2,
    "warmup_days": 0.5,
    "days": 3,
    "yard": {"utilisation": 0.4},
    "cranes": {"count": 3, "breakdowns": {"between_hours": 20, "repair_hours": 1}},
    "arrivals": {
        "generate": {
            "containers": 6,
            "every_hours": 3,
            "export_share": 0.2,
            "reefer_share": 0,
            "lengths": {20: 0.7, 40: 0.3},
        }
    },
    "departures": {"dwell_days": {"distribution": "exponential", "mean": 0.7}},
    "policies": ["current-practice", "random"],
}
GROUPED = BUSY | {
    "equipment": "diesel",
    "days": 1,
    "arrivals": {"generate": {"containers": 6, "every_hours": 3, "reefer_share": 0, "bills": {}}},
    "policies": ["current-practice", "category", "random"],
}
LADDERED = GROUPED | {"cranes": {"count": 2}, "policies": ["current-practice"]}
KINDS = ("run", "plan", "validate", "replay", "experiment", "sweep", "size", "ladder")


def write_rows(path, rows, separator=";"):
    path.write_text("".join(separator.join(row) + "\n" for row in rows), encoding="utf-8")
    return path


@cache
def busy_run():
    return simulator.run(BUSY, workers=1)


@cache
def result_of(kind, folder):
    jobs = write_rows(folder / "jobs.csv", JOBS)
    batch = {"layout": "teaching", "utilisation": 0.5}
    if kind == "run":
        return busy_run()
    if kind == "plan":
        return simulator.plan(jobs=jobs, **batch)
    if kind == "validate":
        result_of("plan", folder).save(folder / "planned")
        return simulator.validate(jobs=folder / "planned" / "plan.csv", workers=1, **batch)
    if kind == "replay":
        slots = ["finalPosition", *(f"02-00{1 + n // 4 * 2}-0{1 + n % 4}1" for n in range(10))]
        for name in ("monday", "tuesday"):
            (folder / name).mkdir()
            rows = [[*row, slot] for row, slot in zip(JOBS, slots, strict=True)]
            write_rows(folder / name / "jobs.csv", rows)
            yard = [["containerID", "position", "weight"], ["OLD", "01-005-011", "20000"]]
            write_rows(folder / name / "yard.csv", yard)
        case = folder / "case.yaml"
        case.write_text("{layout: teaching, synthetic: true, batches: [monday, tuesday]}")
        return simulator.replay(case, workers=1)
    if kind == "experiment":
        return simulator.experiment(["greedy", "random"], groups=[1], per_group=2, workers=1)
    if kind == "ladder":
        return simulator.ladder(LADDERED, workers=1)
    if kind == "size":
        vary, needs = {"trucks.count": [1, 2, 3]}, ["batch_makespan_s<=900"]
        return simulator.size(BUSY | {"days": 0.5}, vary, needs, workers=1)
    vary = {"trucks.count": [1, 3], "dispatch": ["soonest", "nearest"]}
    return simulator.sweep(BUSY | {"days": 0.5, "costs": {}}, vary, workers=1)
