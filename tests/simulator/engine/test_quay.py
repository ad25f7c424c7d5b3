"""Ships and quay cranes: by hand, against queueing theory, and on the published examples."""

import pytest

from benchmarks.quay import DRIVE_S, exponential_times, mean_value_analysis, one_bay
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.calls import call_log
from simulator.measures.figures import measure
from tests.builders import policy
from tests.simulator.engine.audit import audit

HOUR_S = 3600.0


def realised(trace):
    return measure(trace)["realised"]


def ships(*services, **overrides):
    """Punctual ships at the built-in port, with quay cranes that take two minutes a box."""
    calls = [{"name": f"S{n}", "weekday": "Mon"} | call for n, call in enumerate(services)]
    keys = {"warmup_days": 0, "days": None, "arrivals.schedule": {"services": calls}}
    keys |= {"quay.moves_per_hour": 30, "quay.cycle_variation": 0, "trucks.count": 30}
    trace = simulate(load_scenario("port", keys | overrides).workload(0), policy("category"))
    audit(trace)
    return trace, call_log(trace).set_index("call")


def test_with_an_ample_yard_a_quay_crane_works_at_its_own_rate():
    figures = realised(one_bay(5, 60, {"discharge": 60}))
    assert [figures[k] for k in ("quay_moves_per_hour", "call_hours")] == pytest.approx([30, 2])
    assert figures["quay_wait_share"] == pytest.approx(0, abs=1e-9) and figures["quay_kwh"] == 480
    # Only the first load is waited for: a drive to the bay, a lift and a drive back.
    hours = realised(one_bay(5, 60, {"load": 20}))["call_hours"]
    assert hours == pytest.approx((2 * DRIVE_S + 60 + 20 * 120) / HOUR_S, rel=1e-4)


@pytest.mark.parametrize(
    ("way", "first_s"), [("discharge", 120), ("load", 120 + 2 * DRIVE_S + 100)]
)
def test_with_one_truck_it_works_at_the_trucks_pace(way, first_s):
    round_trip_s = 30 + 2 * DRIVE_S + 100  # the handover, the drives and the yard crane's lift
    figures = realised(one_bay(1, 100, {way: 20}))
    seconds = first_s + 19 * round_trip_s
    assert figures["quay_moves_per_hour"] == pytest.approx(20 * HOUR_S / seconds, rel=1e-4)
    assert figures["quay_wait_share"] == pytest.approx(1 - 20 * 120 / seconds, rel=1e-3)


def test_with_exponential_times_it_agrees_with_mean_value_analysis():
    # Two trucks between two equal servers keep each busy for two thirds of the time.
    assert mean_value_analysis(2, [120, 120], 0) == pytest.approx(20)
    expected, found = exponential_times(trucks=3, runs=6)
    assert abs(found.mean - expected) <= 1.5 * found.ci95 < 0.08 * expected


def test_a_ship_waits_for_its_own_berth_and_lets_a_later_one_pass():
    own = {"discharge": 30, "berth": "berth 2"}
    _, calls = ships(own, own | {"hour": 0.25}, {"discharge": 15, "hour": 0.5})
    assert calls["berth"].tolist() == ["BERTH 2", "BERTH 2", "BERTH 1"]
    assert (calls["start_s"] / HOUR_S).tolist() == pytest.approx([0, 2, 0.5], abs=0.02)


def test_a_ship_starts_with_the_free_cranes_and_takes_more_as_they_come_free():
    first, second = {"discharge": 30, "quay_cranes": 2}, {"discharge": 45, "hour": 1e-3}
    trace, calls = ships(first, second, **{"quay.cranes": 3, "quay.moves_per_crane": 20})
    # Half an hour with one crane, then the other 30 boxes with three.
    assert calls["quay_cranes_wanted"].tolist() == [2, 3]
    assert calls["end_s"]["S1-1"] / HOUR_S == pytest.approx(0.5 + 1 / 3, abs=0.08)
    assert realised(trace)["berth_wait_hours"] == 0


def test_a_transshipment_that_is_still_aboard_misses_its_ship():
    keys = {"arrivals.schedule.imports.transshipment_share": 1}
    loads = ({"load": 10, "hour": hour} for hour in (0.01, 3))
    trace, calls = ships({"discharge": 20}, *loads, **keys)
    assert calls["missed"].tolist() == [0, 10, 0] and calls["loaded"].tolist() == [0, 0, 10]
    assert realised(trace)["missed_loads"] == 10 and realised(trace)["arrivals"] == 20


def test_the_out_gate_is_part_of_the_turn():
    def turn_s(**gate):
        return realised(
            ships({"discharge": 5, "load": 5, "hour": 23}, gates={"MAIN GATE": gate})[0]
        )

    assert turn_s(exit_service_s=70)["truck_turn_s"] == pytest.approx(turn_s()["truck_turn_s"] + 70)
    assert turn_s(exit_service_s=86_400, exit_lanes=1)["out_gate_wait_s"] > HOUR_S


def test_fewer_trucks_or_yard_cranes_slow_the_quay(shared_example):
    def rate(**overrides):
        keys = {"warmup_days": 0, "days": 1.2} | overrides
        workload = load_scenario(shared_example / "port.yaml", keys).workload(0)
        return realised(simulate(workload, policy("category")))["quay_moves_per_hour"]

    assert max(rate(**{"trucks.count": 6}), rate(**{"cranes.count": 3})) < 20 < rate()


@pytest.mark.parametrize("dispatch", ["nearest", "soonest", "zones"])
def test_work_waits_for_a_repair_and_not_for_a_crane_that_is_off_duty(dispatch):
    between = {"distribution": "exponential", "mean": 0.5}
    breakdowns = {"between_hours": between, "repair_hours": 0.05}
    keys = {"dispatch": dispatch, "roster": [1, 1, 1], "cranes.breakdowns": breakdowns}
    _, calls = ships({"discharge": 30, "load": 20}, **keys)
    assert calls.loc["S0-1", "end_s"] < 7 * HOUR_S  # within the first shift


def test_an_automatic_roster_goes_by_the_ships_from_the_first_shift():
    trace, _ = ships({"discharge": 20}, roster="auto", days=1)
    assert realised(trace)["crane_duty_hours"] <= 3 * 24  # of six cranes
