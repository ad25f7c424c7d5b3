"""Which box meets a request under `any-of-group`."""

from math import nan
from pathlib import Path

import pytest

from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.measures.move_log import move_log
from tests.builders import at, build, line_layout, policy, workload_of
from tests.simulator.engine.audit import audit

LINE = build(line_layout())


def handed_out(boxes, pickup="any-of-group", crane=0):
    """`boxes` are (slot, bill, departure). Returns the slots of the boxes that leave, in turn."""
    yard = [at(LINE, f"01-{slot}", slot, bill=bill, departure_s=s) for slot, bill, s in boxes]
    workload = workload_of(LINE, yard, cranes=[crane], departures={"pickup": pickup})
    trace = simulate(workload, policy())
    audit(trace)
    moves = move_log(trace)
    left = moves["container"][moves["kind"] == "retrieve"].tolist()
    return left, len(moves) - len(left)


def test_the_top_box_goes_and_the_two_swap_departures():
    boxes = [("001-011", "A", 0.0), ("001-012", "A", 5000.0)]
    assert handed_out(boxes) == (["001-012", "001-011"], 0)
    assert handed_out(boxes, "named") == (["001-011", "001-012"], 1)


def test_a_box_of_another_bill_or_of_none_is_never_handed_out():
    for asked, above in (("A", "B"), ("", "")):
        assert handed_out([("001-011", asked, 0.0), ("001-012", above, nan)]) == (["001-011"], 1)


def test_the_least_buried_goes_however_far_away_it_is():
    boxes = [("001-011", "A", 0.0), ("001-012", "B", nan), ("019-011", "A", nan)]
    assert handed_out(boxes) == (["019-011"], 0)


@pytest.mark.parametrize(("crane", "slot"), [(0, "003-011"), (9, "017-011")])
def test_ties_go_to_the_least_crane_travel(crane, slot):
    boxes = [("009-011", "A", 0.0), ("003-011", "A", nan), ("017-011", "A", nan)]
    assert handed_out(boxes, crane=crane) == ([slot], 0)


def test_a_box_that_is_promised_counts_as_gone():
    boxes = [("001-011", "A", nan), ("001-012", "B", 0.0)]
    boxes += [("019-011", "A", 1.0), ("019-012", "C", nan)]
    assert handed_out(boxes) == (["001-012", "001-011"], 0)


def test_category_loads_real_calls_without_digging(shared_example):
    workload = load_scenario(shared_example / "exports.yaml").workload(0)
    realised = measure(simulate(workload, policy("category")))["realised"]
    assert realised["retrievals"] > 1000
    assert realised["reshuffles_per_retrieval"] < 0.05


def test_a_tie_goes_to_the_crane_that_will_lift_soonest():
    yard = [
        at(LINE, f"01-{bay}-0{n}1", bill="A", departure_s=0.0)
        for bay in ("001", "019")
        for n in (1, 2)
    ]
    workload = workload_of(
        LINE, yard, cranes=[0, 7], dispatch="blocks", departures={"pickup": "any-of-group"}
    )
    for box in yard[1::2]:
        box.departure_s = nan
    assert sorted(simulate(workload, policy()).moves["crane"]) == [0, 1]


def test_one_large_bill_is_handed_out_no_slower_than_by_name():
    case = Path(__file__).parents[1] / "inputs/data/small/one-bill-one-queue/s.yaml"
    workloads = (
        load_scenario(case, {"departures.pickup": p}).workload(0) for p in ("named", "any-of-group")
    )
    named, any_box = (measure(simulate(w, policy("random")))["realised"] for w in workloads)
    assert any_box["truck_turn_s"] < named["truck_turn_s"]
