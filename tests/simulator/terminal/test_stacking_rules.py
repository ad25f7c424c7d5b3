"""Hazardous, oversize and empty boxes, and closed bays, in `plan` and `validate`."""

import pandas as pd
import pytest

import simulator
from optimizer.plugins.catalogue import BUILT_IN
from tests.builders import line_layout
from tests.reference import PlainYard

LAYOUT = line_layout(
    bays=6, stacks=2, tiers=3, holds=["import"], reefer_bays=[{"from": 1, "to": 1}]
)
LAYOUT["blocks"][0] |= {
    "hazardous_bays": [{"from": 3, "to": 3}],
    "closed_bays": [{"from": 5, "to": 5}],
}
LAYOUT["blocks"] += [
    LAYOUT["blocks"][0] | {"id": 2, "holds": ["empty"], "reefer_bays": [], "hazardous_bays": []}
]
NO_BAYS = line_layout(bays=1, stacks=4, tiers=3)


def jobs(*boxes):
    usual = {"weight": 9000, "initialPosition": "BERTH"}
    rows = [usual | {"containerID": f"BOX{n}"} | box for n, box in enumerate(boxes)]
    return pd.DataFrame(rows).fillna("")


@pytest.mark.parametrize("optimizer", sorted(BUILT_IN.keys() - {"recorded", "clairvoyant"}))
@pytest.mark.parametrize("layout", [LAYOUT, NO_BAYS], ids=["bays", "none"])
def test_every_optimizer_keeps_them(optimizer, layout):
    boxes = [{"oversize": "yes"}, {}, {"hazardous": "1.1"}, {"hazardous": "5.1"}, {"empty": "yes"}]
    result = simulator.plan(
        jobs=jobs(*boxes, {"hazardous": "5.1"}, {}), layout=layout, optimizer=optimizer
    )
    workload = result.inputs.workload(0)
    for plan in result.front:
        plain = PlainYard(workload.terminal, [])
        for box, slot in zip(workload.batches[0].boxes, plan.slots, strict=True):
            plain.put(box, slot)
    notes = " ".join(result.notes)
    assert "class 1 or 7" in notes and "IMDG Code's segregation" in notes
    assert ("no hazardous_bays" in notes) == (layout is NO_BAYS)


@pytest.mark.parametrize(
    ("first", "second", "fault"),
    [
        ({"oversize": "yes"}, {}, "nothing may stand on BOX0, which is oversize"),
        ({}, {"oversize": "yes"}, "must stand on the ground"),
        ({}, {"hazardous": "3"}, "needs a hazardous bay"),
        ({}, {"empty": "yes"}, "needs a block that holds empties"),
        ({}, {"empty": "yes", "finalPosition": "01-001-011"}, "must not take a plug"),
        ({}, {"finalPosition": "01-003-011"}, "takes hazardous boxes only"),
        ({}, {"finalPosition": "01-005-011"}, "the bay is closed"),
        (
            {"hazardous": "3", "finalPosition": "01-003-011"},
            {"hazardous": "8", "finalPosition": "01-003-012"},
            "two hazard classes must not share a stack",
        ),
    ],
)
def test_validate_names_the_broken_rule(first, second, fault):
    plan = jobs({"finalPosition": "01-007-011"} | first, {"finalPosition": "01-007-012"} | second)
    with pytest.raises(simulator.InputError, match=f"BOX1 at .*{fault}") as error:
        simulator.validate(jobs=plan, layout=LAYOUT)
    assert len(error.value.faults) == 1


def test_a_yard_that_breaks_them_is_taken_as_it_is_and_its_boxes_move_to_their_own_bays():
    yard = jobs(
        {"position": "01-005-011", "departure": "2025-06-02 08:00"},
        {"position": "01-005-012"},
        {"position": "01-011-011", "departure": "2025-06-02 09:00"},
        {"position": "01-011-012", "hazardous": "3"},
    ).drop(columns="initialPosition")
    result = simulator.run({"layout": LAYOUT, "yard": {"file": yard}, "policies": ["levelling"]})
    assert result.moves()["to"].str[:6].tolist()[::2] == ["01-007", "01-003"]
    assert any("1 boxes of the opening yard break a stacking rule" in w for w in result.warnings)
