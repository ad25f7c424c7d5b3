"""Small terminals, yards and problems for tests."""

from dataclasses import replace

import numpy as np

from optimizer.equipment import CraneType, TruckType
from optimizer.problem import Cranes, Outlook, Problem
from simulator.inputs.load import load_scenario
from simulator.scenario.groups import BoxRegister
from simulator.scenario.schema import GateSettings, Policy, Scenario
from simulator.scenario.workload import ArrivalBatch, CraneSpec, Workload
from simulator.terminal.box import Box, as_jobs
from simulator.terminal.schema import Layout
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

BERTH, ROAD, INSPECTION = range(3)
GATES = [
    {"name": "BERTH", "kind": "berth", "at": "berth"},
    {"name": "GATE", "kind": "road", "at": "gate"},
    {"name": "INSPECTION", "kind": "inspection", "at": "inspection"},
]


def line_layout(bays=10, stacks=3, tiers=3, **block):
    """One block. Bay i (from 0) is 10 + 10 i m along the lane, and 100 m more from the berth."""
    end_m = 10 * bays + 10
    return {
        "junctions": {
            "berth": [-100, 0],
            "W": [0, 0],
            "E": [end_m, 0],
            "gate": [end_m + 50, 0],
            "inspection": [0, 30],
        },
        "streets": [
            {"through": pair} for pair in (["berth", "W"], ["E", "gate"], ["inspection", "W"])
        ],
        "gates": GATES,
        "blocks": [
            {"id": 1, "lane": ["W", "E"], "bays": bays, "stacks": stacks, "tiers": tiers}
            | {"first_bay_m": 10, "bay_pitch_m": 10}
            | block
        ],
    }


def two_lanes():
    """Bays 0 to 9 are in one lane, and 10 to 19 in another beside it."""
    junctions = {"berth": [0, 0], "E0": [110, 0], "inspection": [0, 30], "gate": [110, 30]}
    block = {"bays": 10, "stacks": 3, "tiers": 3, "first_bay_m": 10, "bay_pitch_m": 10}
    lanes = (["berth", "E0"], ["inspection", "gate"])
    return build(
        {
            "junctions": junctions,
            "streets": [{"through": ["berth", "inspection"]}, {"through": ["E0", "gate"]}],
            "gates": GATES,
            "blocks": [block | {"id": n + 1, "lane": lane} for n, lane in enumerate(lanes)],
        }
    )


def random_layout(rng):
    """A grid of lanes: in series and side by side, one-way, bent, reversed or shared."""
    rows, columns = int(rng.integers(1, 4)), int(rng.integers(1, 3))
    junctions = {f"J{r}_{c}": [70 * c, 30 * r] for r in range(rows + 1) for c in range(columns + 1)}
    junctions |= {
        "berth": [20, -40],
        "gate": [70 * columns + 30, 30 * rows],
        "inspection": [-50, 5],
    }
    streets = [[f"J{r}_{c}" for r in range(rows + 1)] for c in {0, columns, int(rng.integers(2))}]
    streets += [[f"J{rows}_{c}" for c in range(columns + 1)]]
    streets += [["berth", "J0_0"], ["gate", f"J{rows}_{columns}"], ["inspection", "J1_0"]]
    blocks = []
    for r in range(rows):
        forward, one_way = rng.random() < 0.7, rng.random() < 0.3
        for c in range(columns):
            lane = [f"J{r}_{c}", f"J{r}_{c + 1}"]
            if rng.random() < 0.25:
                junctions[f"B{r}_{c}"] = [70 * c + 35, 30 * r + float(rng.uniform(5, 90))]
                lane.insert(1, f"B{r}_{c}")
            for _ in range(1 + (rng.random() < 0.2)):
                blocks.append(
                    _random_block(rng, first=not blocks)
                    | {"id": len(blocks) + 1, "one_way": bool(one_way)}
                    | {"lane": lane if forward else lane[::-1]}
                )
    streets = [{"through": through} for through in streets]
    return {"junctions": junctions, "streets": streets, "gates": GATES, "blocks": blocks}


def _random_block(rng, first):
    block = {
        "bays": int(rng.integers(4 if first else 1, 7)),
        "stacks": int(rng.integers(2, 5)),
        "tiers": int(rng.integers(1, 5)),
        "numbering": str(rng.choice(["odd", "consecutive"])),
        "first_bay_m": float(rng.uniform(0, 15)),
        "bay_pitch_m": float(rng.uniform(6, 8)),
        "holds": ["import", "export"] if first else [["import"], ["export"]][rng.integers(2)],
    }
    if first:
        block["reefer_bays"] = [{"from": 1, "to": 3 if block["numbering"] == "odd" else 2}]
    elif rng.random() < 0.4:
        block["gaps"] = [{"after_bay": 1, "m": 10}]
    return block


def build(layout):
    return Terminal(Layout.model_validate(layout))


def random_box(rng, name, mixed=True):
    flow = str(rng.choice(["import", "export"], p=[0.7, 0.3])) if mixed else "import"
    return Box(
        name,
        weight_t=float(rng.uniform(2, 40)),
        flow=flow,
        length_ft=int(rng.choice([20, 40, 45], p=[0.6, 0.3, 0.1])) if mixed else 20,
        reefer=bool(rng.random() < 0.1),
        gate=ROAD if flow == "export" else int(rng.choice([BERTH, INSPECTION])),
    )


def random_yard(rng, terminal, fill, mixed=True):
    state, boxes = YardState(terminal.site), []
    for number in range(int(terminal.capacity * fill)):
        box = random_box(rng, f"Y{number}", mixed)
        stack = int(rng.choice(np.flatnonzero(terminal.site.accepts[box.kind][state.stack_bay])))
        if state.has_room(stack, box):
            box.gate, box.stack, box.tier = -1, stack, state.put(box, stack)
            boxes.append(box)
    return boxes


def random_crane_type(rng):
    if rng.random() < 0.6:
        return CraneType()
    return CraneType(
        power_kw=float(rng.uniform(300, 900)),
        speed_m_per_h=float(rng.uniform(2000, 8000)),
        spreader_kw=float(rng.uniform(200, 400)),
        electric=bool(rng.random() < 0.5),
        recovery=float(rng.uniform(0, 0.8)),
    )


def history_of(boxes, initial_boxes=0, now_s=0.0, attributes=()):
    """The departures up to `now_s` have happened."""
    register = BoxRegister(len(boxes), initial_boxes, (10, 18, 25), attributes)
    register.departure_s[:] = [b.departure_s if b.departure_s < now_s else np.nan for b in boxes]
    return register.show(boxes)


def problem_of(terminal, yard, jobs, crane_bays, crane_types=None, past=(), **settings):
    """`past` are boxes that have come and gone."""
    outlook = settings.pop("outlook", Outlook())
    history = history_of([*past, *yard, *jobs], 0 if past else len(yard), outlook.now_s)
    settings["outlook"] = replace(outlook, history=history)
    cranes = Cranes(np.array(crane_bays), tuple(crane_types or [CraneType()] * len(crane_bays)))
    planned = YardState(terminal.site, yard).planned()
    return Problem(terminal.site, planned, as_jobs(jobs), cranes, **settings)


def random_case(rng, n_jobs=8, fill=0.4, mixed=True, **settings):
    """A terminal, its yard, jobs that fit, and the problem that they make."""
    terminal = build(random_layout(rng))
    yard = random_yard(rng, terminal, fill, mixed)
    jobs = [random_box(rng, f"J{number}", mixed) for number in range(n_jobs)]
    bays = rng.integers(terminal.site.n_bays, size=rng.integers(1, 5))
    types = [random_crane_type(rng) for _ in bays]
    packed = problem_of(terminal, yard, jobs, bays, types, **settings).packed_plan
    jobs = [job for job, stack in zip(jobs, packed, strict=True) if stack >= 0]
    return terminal, yard, jobs, problem_of(terminal, yard, jobs, bays, types, **settings)


def generated(boxes):
    """A generated batch on the five-block layout."""
    scenario = {"layout": "vigo-like", "arrivals": {"generate": {"containers": boxes}}}
    return load_scenario(scenario).workload(0).first_problem()


def at(terminal, code, name="", **facts):
    """A box in this slot, or a job with this finalPosition."""
    stack, tier = terminal.slots.slot(code, facts.get("length_ft", 20))
    return Box(name or code, **{"weight_t": 20.0, **facts}, stack=stack, tier=tier)


def workload_of(terminal, yard=(), batches=(), cranes=(0,), trucks=10, gate=None, **settings):
    """`cranes` are bay indices, or pairs of one and a type; gates take no time by default."""
    specs = [crane if isinstance(crane, tuple) else (crane, CraneType()) for crane in cranes]
    replication = settings.pop("replication", 0)
    scenario = Scenario.model_validate(
        {"layout": "test", "cranes": settings.pop("crane_settings", {}), **settings}
    )
    return Workload(
        scenario=scenario,
        replication=replication,
        terminal=terminal,
        yard=list(yard),
        batches=[ArrivalBatch(*batch) for batch in batches],
        cranes=[CraneSpec(f"RTG_{n + 1}", int(bay), kind) for n, (bay, kind) in enumerate(specs)],
        trucks=(TruckType(),) * trucks if isinstance(trucks, int) else tuple(trucks),
        gates=[GateSettings.model_validate(gate or {"service_s": 0})] * len(terminal.gates),
    )


def policy(name="recorded", **settings):
    return Policy.model_validate({"name": name, "optimizer": name, **settings})
