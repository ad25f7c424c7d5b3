"""A run says what went wrong in it: where, when and why."""

from pathlib import Path

import pytest

import simulator

CASES = Path(__file__).parents[1] / "inputs/data/small"
A_DAY = {"warmup_days": 0, "days": 2, "replications": 1, "policies": ["category"]}


def run(scenario, **overrides):
    result = simulator.run(scenario, overrides=overrides, workers=1)
    return result.warnings, result.to_frame().set_index("policy")


def test_full_export_blocks_come_first():
    warnings, figures = run(CASES / "export-block-full/s.yaml")
    # The block has 72 slots, and the 73rd of the trucks that come every ten minutes is at 20:00.
    assert figures["waited_for_room"].item() == 100 - 72 and figures["refused"].item() == 0
    assert (
        "the export blocks (02) were full for 23.0 hours, first on day 1 (Monday) at 20:10: 28"
        in warnings[0]
    )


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
    assert warnings[0].startswith("Under current-practice, a queue for a yard truck grew on day 1")
    assert "The cause was the yard cranes, most in block" in warnings[0]
    assert "Savings against this baseline" in warnings[0] and "spread" not in warnings[0]
    assert figures["truck_wait_s"]["spread"] < 0.5 * figures["truck_wait_s"]["current-practice"]


def test_a_queue_at_a_closed_gate_is_named():
    warnings, _ = run("demo", **A_DAY, **{"gates.MAIN GATE.open_hours": [14, 22]})
    assert any("a queue at the gate" in w and "MAIN GATE's lanes or hours" in w for w in warnings)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [({"trucks.count": 2}, "the yard trucks"), ({"cranes.count": 1}, "the yard cranes")],
)
def test_a_port_that_cannot_work_its_ships_says_what_gave_out(overrides, cause):
    warnings, _ = run("port", **A_DAY, **overrides)
    assert any("quay cranes stood" in w and f"The cause was {cause}" in w for w in warnings)


def test_a_port_that_fills_up_keeps_room_to_dig_and_names_the_first_cause():
    keys = {"days": 8, "trucks.count": 1, "arrivals.schedule.volume": 2.5}
    warnings, figures = run("port", **A_DAY | keys)
    assert figures["waited_for_room"].item() > 500 and figures["quay_wait_share_room"].item() < 0.05
    assert any("to be worked" in w and "The cause was the yard trucks" in w for w in warnings)


def test_ships_that_pile_up_saturate_a_run():
    keys = {"days": 12, "quay.cranes": 1, "quay.moves_per_hour": 4}
    warnings, figures = run("port", **A_DAY | keys)
    assert figures["saturated"].item() and "the quay cranes are saturated" in warnings[0]


def test_a_terminal_that_copes_gets_no_such_warning():
    warnings, _ = run("demo", **A_DAY)
    assert not any(warning.startswith("Under") for warning in warnings)
