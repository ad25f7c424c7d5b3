"""A run says what went wrong in it: where, when and why."""

import re
from pathlib import Path

import pytest

import simulator
from simulator.notes import Note, NoteKind
from simulator.studies.notes import hold_up_warnings

CASES = Path(__file__).parents[1] / "inputs/data/small"
A_DAY = {"warmup_days": 0, "days": 2, "replications": 1, "policies": ["category"]}


def run(scenario, **overrides):
    result = simulator.run(scenario, overrides=overrides, workers=1)
    return result.warnings, result.to_frame().set_index("policy")


def cause_of(what, warnings):
    return next(one.values["cause"] for one in warnings if one.values.get("what") == what)


def test_full_export_blocks_come_first():
    warnings, figures = run(CASES / "export-block-full/s.yaml")
    # The block has 72 slots, and the 73rd of the trucks that come every ten minutes is at 20:00.
    assert figures["waited_for_room"].item() == 100 - 72 and figures["refused"].item() == 0
    full = warnings[0].values
    assert (full["part"], round(full["hours"])) == ("the export blocks (02)", 23)
    assert "first on Mon 2 Jun 2025, 20:10: 28 boxes" in warnings[0]


def test_each_policy_is_given_its_own_full_blocks_and_replication():
    def full(part, hours, replication):
        values = {"what": "full", "part": part, "hours": hours, "replication": replication}
        return [Note(f"{part} were full.", NoteKind.OVERLOAD, in_short=part, **values)]

    runs = [("a", []), ("a", full("block 01", 4, 1)), ("b", full("block 06", 2, 0))]
    (warning,) = hold_up_warnings([*runs, ("b", full("block 07", 1, 1))], saturated=())
    of_a, of_b = warning.split("Under b")
    assert "replication 1; 1 of 2" in of_a and "block 01" in of_a
    assert "replication 0; 2 of 2" in of_b and "block 06" in of_b and "block 07" not in warning


def test_full_blocks_are_given_only_the_boxes_that_waited_for_them():
    keys = {"arrivals.schedule.imports.reefer_share": 0.9, "arrivals.schedule.volume": 1.5}
    keys |= {"arrivals.schedule.exports.reefer_share": 0.9}
    warnings, figures = run("port", **A_DAY, **keys)
    full = next(warning for warning in warnings if warning.values.get("what") == "full")
    elsewhere = int(re.search(r"(\d+) boxes waited for room in other bays", full)[1])
    assert full.values["boxes"] > elsewhere > 0
    assert full.values["boxes"] + elsewhere >= figures["waited_for_room"].item()


def test_full_plugs_are_named():
    warnings, figures = run("port", **A_DAY, **{"arrivals.schedule.imports.reefer_share": 0.9})
    assert figures["waited_for_room"].item() > 50
    assert any("the import reefer bays (03, 04, 05) were full" in warning for warning in warnings)


def test_a_queue_at_one_working_bay_is_named_and_spread_clears_it():
    policies = [
        "current-practice",
        {"name": "spread", "optimizer": "current-practice", "spread": True},
    ]
    warnings, figures = run(CASES / "one-working-bay/s.yaml", days=1, policies=policies)
    queue = warnings[0].values
    assert (queue["policy"], queue["what"]) == ("current-practice", "queue")
    assert queue["cause"] == "yard_crane" and queue["at_s"] < 60
    assert "Savings against this baseline" in warnings[0] and "spread" not in warnings[0]
    assert figures["truck_wait_s"]["spread"] < 0.5 * figures["truck_wait_s"]["current-practice"]


def test_a_queue_at_a_closed_gate_is_named():
    warnings, _ = run("demo", **A_DAY, **{"gates.MAIN GATE.open_hours": [14, 22]})
    assert cause_of("queue", warnings) == "gate" and any("MAIN GATE" in w for w in warnings)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [({"trucks.count": 2}, "yard_truck"), ({"cranes.count": 1}, "yard_crane")],
)
def test_a_port_that_cannot_work_its_ships_says_what_gave_out(overrides, cause):
    warnings, _ = run("port", **A_DAY, **overrides)
    assert cause_of("ships", warnings) == cause


def test_a_port_that_fills_up_keeps_room_to_dig_and_names_the_first_cause():
    keys = {"days": 8, "trucks.count": 1, "arrivals.schedule.volume": 2.5}
    warnings, figures = run("port", **A_DAY | keys)
    assert figures["waited_for_room"].item() > 500 and figures["quay_wait_share_room"].item() < 0.05
    assert cause_of("ships", warnings) == "yard_truck"


def test_ships_that_pile_up_saturate_a_run():
    keys = {"days": 12, "quay.cranes": 1, "quay.moves_per_hour": 4}
    warnings, figures = run("port", **A_DAY | keys)
    assert figures["saturated"].item() and warnings[0].values["cause"] == "quay_crane"


def test_a_terminal_that_copes_gets_no_such_warning():
    warnings, _ = run("demo", **A_DAY)
    assert not any(warning.kind == NoteKind.OVERLOAD for warning in warnings)
