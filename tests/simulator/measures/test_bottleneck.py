"""A run names the bottleneck that was built into it."""

import pytest
from pytest import approx

import simulator
from simulator.engine.simulation import simulate
from simulator.measures.bottleneck import where_and_when
from simulator.measures.waiting import CAUSES
from simulator.terminal.box import Box
from tests.builders import ROAD, build, line_layout, policy, workload_of

SHIP = {"weekday": "Mon", "hour": 6, "discharge": 60, "load": 20, "quay_cranes": 2}
SCHEDULE = {"services": [SHIP | {"name": "A"}, SHIP | {"name": "B"}]}
AMPLE = {
    "days": 1.5,
    "equipment": "diesel",
    "dispatch": "blocks",
    "cranes": {"count": 12},
    "trucks": {"count": 24},
    "vessels": {"loading": "any-of-group"},
    "departures": {"dwell_days": {"distribution": "exponential", "mean": 0.7}},
}
TWO_BERTHS = line_layout(bays=30, stacks=4, holds=["import", "export"])
TWO_BERTHS["gates"] = [
    {"name": "BERTH 1", "kind": "berth", "at": "berth"},
    {"name": "BERTH 2", "kind": "berth", "at": "inspection"},
    {"name": "MAIN GATE", "kind": "road", "at": "gate"},
]
# The quay is slow enough for one block to keep up with it.
SHIPS = AMPLE | {"arrivals": {"schedule": SCHEDULE}, "quay": {"moves_per_hour": 10}}
TERMINALS = {
    "port": SHIPS | {"layout": "small-port"},
    "one block": SHIPS | {"layout": TWO_BERTHS},
    "no ships": AMPLE
    | {"layout": "vigo-like", "arrivals": {"generate": {"containers": 12, "every_hours": 2}}},
}
BOTTLENECKS = {
    "gate": {"gates.MAIN GATE": {"lanes": 1, "service_s": 1200}},
    "yard_truck": {"trucks.count": 1},
    "yard_crane": {"cranes.count": 1, "cranes.handling_extra_s": 60},
    "room": {"yard.utilisation": 0.99, "departures.dwell_days.mean": 200},
    "quay_crane": {"quay.cranes": 1},
    "berth": {f"arrivals.schedule.services.{name}.berth": "BERTH 1" for name in "AB"},
}
CASES = [
    (terminal, cause)
    for terminal in TERMINALS
    for cause in BOTTLENECKS
    if terminal != "no ships" or cause not in ("quay_crane", "berth")
]


def found(terminal, overrides):
    result = simulator.run(TERMINALS[terminal], overrides=overrides, policies=["category"])
    return result.to_dict()["bottleneck"]["category"]


@pytest.mark.parametrize(("terminal", "cause"), CASES)
def test_the_run_names_it(terminal, cause):
    one = found(terminal, BOTTLENECKS[cause])
    assert one["cause"] == cause, one["sentence"]
    by_cause = one["hours_by_cause"]
    assert sum(one["hours_by_hour_of_week"]) == approx(sum(by_cause.values()), abs=0.1)
    placed = by_cause["yard_crane"] + by_cause["room"]
    assert sum(one["hours_by_block"].values()) == approx(placed)


@pytest.mark.parametrize("terminal", ["port", "no ships"])
def test_ample_machines_leave_none(terminal):
    one = found(terminal, {})
    assert one["cause"] is None and one["sentence"].startswith("Nothing holds the terminal up")


def test_it_names_the_block_whose_plugs_are_full():
    keys = {"layout": TWO_BERTHS | {"blocks": [*TWO_BERTHS["blocks"]]}}
    plugs = {"id": 7, "bays": 2, "reefer_bays": [{"from": 1, "to": 3}]}
    keys["layout"]["blocks"].append(TWO_BERTHS["blocks"][0] | plugs)
    one = found("one block", keys | {"arrivals.schedule.imports.reefer_share": 0.6})
    assert "is room in the yard" in one["sentence"] and "in block 07" in one["sentence"]


def test_a_wait_is_spread_over_its_hours_of_the_week():
    """A truck comes at 21:30 on the second Sunday, and the gate opens at 02:00."""
    box = Box("A", 20.0, flow="export", gate=ROAD)
    batch = (13 * 86_400 + 21.5 * 3600, [box])
    terminal = build(line_layout(holds=["export"]))
    workload = workload_of(terminal, batches=[batch], gate={"open_hours": [2, 20]})
    hours = where_and_when(simulate(workload, policy("levelling"))).by_hour[CAUSES.index("gate")]
    assert {n: h for n, h in enumerate(hours) if h} == approx(
        {165: 0.5, 166: 1, 167: 1, 0: 1, 1: 1}
    )
