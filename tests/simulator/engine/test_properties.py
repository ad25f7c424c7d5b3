"""Random layouts, fleets and policies, each run audited from its logs."""

import numpy as np
import pytest
import yaml

from optimizer.equipment import TruckType
from optimizer.equipment_sets import EQUIPMENT_SETS
from simulator.engine.simulation import simulate
from simulator.inputs.documents.locate import find
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from tests import builders
from tests.simulator.engine.audit import audit

RULES = ["current-practice", "random", "levelling", "nearest", "greedy", "min-max"]
SEARCHES = ["default", "nsga2", "paes", "lifecycle", "clairvoyant"]
BREAKDOWNS = {
    "between_hours": {"distribution": "exponential", "mean": 1},
    "repair_hours": {"distribution": "exponential", "mean": 0.2},
}


def random_workload(seed, equipment=None, **settings):
    """From idle to overloaded: more boxes than slots, more cranes than a lane can hold."""
    rng = np.random.default_rng(seed)
    terminal = builders.build(builders.random_layout(rng))
    mixed, span_s = rng.random() < 0.6, rng.choice([600, 7200, 50_000])
    yard = builders.random_yard(rng, terminal, rng.choice([0, 0.5, 1, 4]), mixed)
    batches = [
        (
            release_s,
            [builders.random_box(rng, f"B{b}_{n}", mixed) for n in range(rng.integers(1, 15))],
        )
        for b, release_s in enumerate(np.sort(rng.uniform(0, span_s, rng.integers(1, 6))))
    ]
    for start_s, boxes in [(0.0, yard), *batches]:
        for box in boxes:
            box.dwell_start_s = start_s
            box.departure_s = start_s + rng.uniform(-0.05, 1) * span_s
            if rng.random() < 0.8:
                box.expected_departure_s = box.departure_s + rng.normal(0, 0.1) * span_s
    bays = rng.integers(terminal.site.n_bays, size=rng.choice([1, 2, 4, 12]))
    trucks = [
        TruckType(power_kw=rng.choice([181, 120]), electric=rng.random() < 0.3)
        for _ in range(rng.choice([1, 3, 20]))
    ]
    drawn = {
        "dispatch": rng.choice(["soonest", "nearest", "nearest-available"]),
        "relocation": rng.choice(["levelling", "nearest", "random", "min-max"]),
        "count": rng.choice(["pairs", "existing", "expected"]),
    }
    if rng.random() < 0.2:
        drawn |= {"warmup_days": 0.2 * span_s / 86400, "days": 0.9 * span_s / 86400}
    if equipment:
        drawn |= {"equipment": equipment}
        trucks = [EQUIPMENT_SETS[equipment].truck] * len(trucks)
    types = [
        EQUIPMENT_SETS[equipment].crane if equipment else builders.random_crane_type(rng)
        for _ in bays
    ]
    return builders.workload_of(
        terminal,
        yard,
        batches,
        cranes=list(zip(bays, types, strict=True)),
        trucks=trucks,
        gate={
            "lanes": int(rng.integers(1, 4)),
            "service_s": {"distribution": "exponential", "mean": 20},
        },
        crane_settings={
            "safety_gap_m": rng.choice([0, 13, 30]),
            "handling_variation": rng.choice([0, 0.4]),
            "breakdowns": BREAKDOWNS if rng.random() < 0.4 else None,
        },
        seed=seed,
        **drawn | settings,
    )


def with_groups(workload):
    rng = np.random.default_rng(workload.scenario.seed)
    for box in workload.boxes:
        box.bill, box.call, box.pod = (str(rng.choice(["", "A", "A", "B"])) for _ in range(3))
        box.weight_t = min(box.weight_t, 20.0)
    return workload


# 847: many cranes wait behind broken ones.
@pytest.mark.parametrize("seed", [*range(48), 847])
def test_rules_keep_every_invariant(seed):
    audit(simulate(random_workload(seed), builders.policy(RULES[seed % len(RULES)])))


@pytest.mark.parametrize("seed", range(100, 120))
def test_searches_keep_every_invariant(seed):
    audit(simulate(random_workload(seed), builders.policy(SEARCHES[seed % len(SEARCHES)])))


@pytest.mark.parametrize("seed", range(300, 312))
def test_zones_keep_every_invariant(seed):
    name = ("lifecycle", "current-practice", "clairvoyant")[seed % 3]
    audit(simulate(random_workload(seed, dispatch="zones"), builders.policy(name)))


@pytest.mark.parametrize("seed", range(400, 460))
def test_blocks_groups_and_real_machines_keep_every_invariant(seed):
    workload = random_workload(
        seed,
        equipment=("diesel", "hybrid", "electric")[seed % 3],
        dispatch="blocks" if seed % 5 else "soonest",
        shift_hours=(0.25, 8)[seed % 2],
        departures={"pickup": "any-of-group" if seed % 7 else "named"},
        vessels={"loading": "any-of-group" if seed % 11 else "named"},
    )
    name = ("category", "lifecycle", "current-practice", "random")[seed % 4]
    audit(simulate(with_groups(workload), builders.policy(name)))


@pytest.mark.parametrize("seed", range(200, 228))
def test_ideal_operations_cost_the_static_estimate(seed):
    equipment = (None, "diesel", None, "hybrid", "electric")[seed % 5]
    workload = random_workload(seed, equipment, operations="ideal")
    trace = simulate(workload, builders.policy(RULES[seed % len(RULES)]))
    audit(trace)
    figures = measure(trace)
    for key in ("truck_kwh", "crane_travel_kwh", "crane_stacking_kwh", "energy_kwh"):
        assert figures["realised"][key] == pytest.approx(figures["static"][key], rel=1e-9, abs=1e-9)


def with_levers(rng):
    """Overrides that switch on appointments, housekeeping, engines and a roster at random."""
    booking = {"notice_hours": 2, "window_minutes": 20, "shift_hours": 1, "late_share": 0.2}
    return {
        "appointments": booking | {"per_window": int(rng.integers(1, 9)), "booked_share": 0.8},
        "housekeeping": rng.choice(["none", "ahead", "ahead"]),
        "engines": rng.choice(["timer", "planned"]),
        "roster": ["all", "auto", [1, 0, 1] * 8][rng.integers(3)],
        "shift_hours": 1,
        "dispatch": rng.choice(["blocks", "blocks", "soonest", "zones", "nearest-available"]),
    }


@pytest.mark.parametrize("seed", range(500, 548))
def test_work_done_ahead_keeps_every_invariant(seed):
    rng = np.random.default_rng(seed)
    pickup = {"pickup": rng.choice(["named", "any-of-group"])}
    workload = random_workload(
        seed, (None, "diesel")[seed % 2], departures=pickup, **with_levers(rng)
    )
    for box in (box for batch in workload.batches for box in batch.boxes):
        box.hazardous = str(rng.choice(["", "", "", "", "3", "5.1"]))
        box.oversize, box.empty = rng.random() < 0.05, not box.reefer and rng.random() < 0.2
    name = ("category", "lifecycle", "current-practice", "default", "clairvoyant")[seed % 5]
    audit(simulate(with_groups(workload), builders.policy(name)))


@pytest.mark.parametrize("seed", range(600, 624))
def test_ships_keep_every_invariant(seed):
    """From an ample yard to one that is too small, with ships that overlap and miss boxes."""
    rng = np.random.default_rng(seed)
    layout = yaml.safe_load(find("layouts", "small-port").read_text("utf-8"))
    layout["block_defaults"] |= {
        "stacks": int(rng.integers(2, 5)),
        "tiers": int(rng.integers(2, 4)),
    }
    layout["block_defaults"]["closed_bays"] = [{"from": 17, "to": int(rng.choice([19, 43]))}]
    services = [
        {"name": f"S{n}", "weekday": "Mon", "hour": float(rng.uniform(0, 24))}
        | {"discharge": int(rng.integers(50)), "load": int(rng.integers(50))}
        | ({"berth": "BERTH 2", "quay_cranes": 3} if rng.random() < 0.3 else {})
        for n in range(4)
    ]
    shares = {"empty_share": 0.2, "reefer_share": 0.1, "hazardous_share": 0.1}
    short_stay = {"distribution": "exponential", "mean": 0.3}
    overrides = {
        "layout": layout,
        "seed": seed,
        "warmup_days": 0,
        "days": [None, 0.8][seed % 2],
        "trucks.count": int(rng.choice([1, 3, 12])),
        "quay": {"cranes": int(rng.integers(1, 5)), "moves_per_crane": 20, "look_ahead": 2},
        "arrivals.schedule.services": services,
        "arrivals.schedule.imports": shares | {"transshipment_share": 0.3},
        "arrivals.schedule.exports": shares | {"cut_off_hours": 0, "dwell_days": short_stay},
        "departures.dwell_days.mean": 0.3,
        "vessels.loading": str(rng.choice(["named", "any-of-group"])),
    }
    overrides |= with_levers(rng) if seed % 3 == 0 else {}
    name = (*RULES[:3], "category", "lifecycle", "clairvoyant", "paes")[seed % 7]
    audit(simulate(load_scenario("port", overrides).workload(0), builders.policy(name)))
