"""Each step of the baseline `category`."""

from optimizer.plugins.solver import solve
from optimizer.rules.category import Category
from simulator.terminal.box import Box
from tests.builders import BERTH, ROAD, at, problem_of, two_lanes

YARD = two_lanes()


def export(call, pod="P", weight_t=20.0):
    return {"flow": "export", "call": call, "pod": pod, "weight_t": weight_t}


def slots(yard, *jobs):
    boxes = [at(YARD, code, **facts) for code, facts in yard.items()]
    jobs = [
        Box(f"J{n}", **{"weight_t": 20.0, **facts}, gate=ROAD if "call" in facts else BERTH)
        for n, facts in enumerate(jobs)
    ]
    return solve(problem_of(YARD, boxes, jobs, [0]), "category").choose().slots


def test_a_box_goes_on_its_own_group_until_the_stack_is_full_and_then_near_it():
    bill = {"bill": "A"}
    assert slots({"02-009-021": bill}, bill, bill, bill) == [
        *("02-009-022", "02-009-023"),
        "02-009-011",
    ]


def test_a_stack_with_another_box_in_it_is_not_its_own():
    yard = {"02-009-011": {"bill": "B"}, "02-009-012": {"bill": "A"}}
    assert slots(yard, {"bill": "A"}) == ["02-009-021"]


def test_boxes_without_a_bill_are_levelled():
    assert slots({"01-001-011": {}}, {}, {}) == ["01-001-021", "01-001-031"]


def test_another_port_or_weight_class_of_a_call_gets_its_own_stack_in_the_calls_bay():
    jobs = export("V", weight_t=24.9), export("V", weight_t=25), export("V", "Q")
    assert slots({"01-011-011": export("V")}, *jobs) == ["01-011-012", "01-011-021", "01-011-031"]


def test_a_call_whose_bay_is_used_up_opens_one_in_the_block_with_least_of_it():
    yard = {f"01-011-0{row}1": export("V", f"P{row}") for row in (1, 2, 3)}
    yard["02-019-011"] = export("other")
    (slot,) = slots(yard, export("V", "Q"))
    assert slot.startswith("02-") and not slot.startswith("02-019")


def test_a_reshuffled_box_goes_on_its_group_or_else_lowest():
    for bill, stack in (("A", 2), ("B", 1)):
        boxes = {"011": "", "012": bill, "031": "A"}
        yard = [at(YARD, f"01-001-{slot}", bill=name) for slot, name in boxes.items()]
        problem = problem_of(YARD, yard, [], [0])
        assert Category().relocate(YARD.site, problem.yard, problem.outlook, 0, 2, [1, 2]) == stack
