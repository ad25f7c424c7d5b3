"""Appointments, housekeeping, engines and rosters: by hand, and what the yard may know when."""

from dataclasses import replace

import numpy as np
import pytest

from optimizer.equipment import CraneType
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.measures.move_log import move_log
from simulator.scenario.schema import AppointmentSettings
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from tests.builders import at, build, line_layout, policy, workload_of
from tests.simulator.engine.audit import audit

LINE = build(line_layout())
HOUR_S = 3600.0
STOPPING = CraneType(engine_stop_s=600, engine_start_s=30, engine_start_kwh=24.64 / 60)


def leaving(**hours):
    """Boxes in bay 1 by stack and tier, with the hour at which each one's truck wishes to come."""
    return [at(LINE, f"01-001-0{k[1:]}", departure_s=h * HOUR_S) for k, h in hours.items()]


def run(yard, using=None, **settings):
    trace = simulate(workload_of(LINE, yard, **settings), using or policy())
    audit(trace)
    return trace, measure(trace)["realised"]


def test_a_full_window_sends_a_truck_to_the_nearest_with_room_at_its_own_minute():
    booking = {"notice_hours": 5, "shift_hours": 1, "per_window": 1}
    trace, figures = run(leaving(s11=10.1, s21=10.2, s31=10.3), appointments=booking)
    assert trace.bookings["booked_s"].tolist() == pytest.approx(HOUR_S * np.array([5.1, 5.2, 5.3]))
    assert sorted(trace.trips["asked_s"] / HOUR_S) == pytest.approx([9.3, 10.1, 11.2])
    assert [figures["trucks_shifted_share"], figures["shift_s"]] == pytest.approx([2 / 3, 2400])


def test_a_late_truck_is_as_late_under_every_policy_and_none_tells_the_yard_nothing():
    booking = {"notice_hours": 5, "late_share": 1, "late_hours": 2}
    for rule, booked in (("as-wished", 1), ("none", 0)):
        trace, _ = run(leaving(s11=10.5), policy(appointments=rule), appointments=booking)
        assert trace.trips["asked_s"].tolist() == [12.5 * HOUR_S] and len(trace.bookings) == booked


@pytest.mark.parametrize(("name", "reshuffles"), [("current-practice", 1), ("lifecycle", 0)])
def test_lifecycle_offers_the_lower_box_a_window_after_the_upper_ones(name, reshuffles):
    yard, booking = leaving(s11=30.2, s12=30.7), {"shift_hours": 2}
    assert run(yard, policy(name), appointments=booking)[1]["reshuffles"] == reshuffles


@pytest.mark.parametrize(("housekeeping", "ahead"), [("none", 0), ("ahead", 1)])
def test_digging_ahead_spares_the_truck_its_wait_and_hides_no_move(housekeeping, ahead):
    yard, using = leaving(s11=30.5, s12=40), policy(housekeeping=housekeeping)
    trace, figures = run(yard, using, appointments={})
    keys = "reshuffles", "housekeeping_moves", "reshuffles_while_waiting"
    assert [figures[key] for key in keys] == [1, ahead, 1 - ahead]
    assert (move_log(trace)["end_s"][0] < 30 * HOUR_S) == ahead
    assert figures["total_kwh"] == pytest.approx(
        run(yard, appointments={})[1]["total_kwh"], rel=0.01
    )


def test_it_does_not_dig_for_a_box_that_leaves_after_the_one_above():
    using = policy(housekeeping="ahead")
    assert run(leaving(s11=31.5, s12=30.5), using, appointments={})[1]["reshuffles"] == 0


def test_a_start_takes_its_time_and_energy_unless_the_engine_is_started_for_the_truck():
    def figures(crane, engines="timer"):
        using = policy(engines=engines)
        return run(leaving(s11=1, s21=2), using, cranes=[(0, crane)], gate={"service_s": 60})[1]

    running, timer, planned = figures(CraneType()), figures(STOPPING), figures(STOPPING, "planned")
    assert [f["engine_starts"] for f in (running, timer, planned)] == [0, 2, 2]
    assert timer["engine_start_kwh"] == pytest.approx(2 * 24.64 / 60)
    assert timer["truck_turn_s"] == pytest.approx(running["truck_turn_s"] + 30)
    # The truck drives 150 m from the gate, in 27 s of the 30 that the start takes.
    assert planned["truck_turn_s"] <= running["truck_turn_s"] + 3 + 1e-6
    assert timer["crane_idle_kwh"] - planned["crane_idle_kwh"] > 0.95 * 600 * 24.64 / HOUR_S


def test_a_crane_off_duty_takes_no_job_and_draws_nothing():
    yard = [
        at(LINE, f"01-{bay}-0{stack}1", departure_s=hour * HOUR_S)
        for bay in ("001", "019")
        for stack, hour in ((1, 4), (2, 12))
    ]
    keys = {"cranes": (0, 9), "days": 16 / 24}
    (_, both), (trace, figures) = (run(yard, policy(roster=r), **keys) for r in (None, [1, 2, 1]))
    assert (both["crane_duty_hours"], figures["crane_duty_hours"]) == (32, 24)
    shifts = trace.moves.groupby(trace.moves["start_s"] // (8 * HOUR_S))["crane"].nunique()
    assert shifts.tolist() == [1, 2]
    saved_kwh = both["crane_idle_kwh"] - figures["crane_idle_kwh"]
    assert saved_kwh == pytest.approx(12 * 24.64, rel=0.01)  # it starts for its first job


def test_no_crane_on_duty_makes_a_truck_wait_for_the_next_shift():
    trace, _ = run(leaving(s11=4), policy(roster=[0, 1, 1]))
    assert trace.moves["start_s"].item() == pytest.approx(8 * HOUR_S)


def test_an_automatic_roster_saves_hours_and_keeps_the_quay_cranes_going():
    workload = load_scenario("port", {"warmup_days": 3, "days": 4}).workload(0)
    whole, auto = (
        measure(simulate(workload, policy("category", roster=roster)))["realised"]
        for roster in (None, "auto")
    )
    assert auto["crane_duty_hours"] < 0.85 * whole["crane_duty_hours"]
    assert auto["quay_moves_per_hour"] > 0.95 * whole["quay_moves_per_hour"]


NOW_S = 6.4 * SECONDS_PER_DAY


def with_wishes(workload, new_wish_s):
    boxes = [replace(box) for box in workload.boxes]
    for box in boxes:
        box.departure_s = new_wish_s(box.departure_s)
    rest = iter(boxes[len(workload.yard) :])
    batches = [ArrivalBatch(at_s, [next(rest) for _ in old]) for at_s, old in workload.batches]
    return replace(workload, yard=boxes[: len(workload.yard)], batches=batches)


def later_wishes(workload):
    """Of the trucks that have not booked yet."""
    return with_wishes(workload, lambda s: s + 5 * HOUR_S * (s > NOW_S + SECONDS_PER_DAY))


def other_minutes(workload):
    """Of the trucks that have booked, and cannot be there yet. Each books when it did."""
    first_s, last_s = NOW_S + 3 * HOUR_S, NOW_S + SECONDS_PER_DAY

    def wish_s(old_s):
        in_window_s = (old_s + workload.week_second) % HOUR_S
        return old_s + (HOUR_S - in_window_s) / 2 * (first_s < old_s < last_s)

    return with_wishes(workload, wish_s)


def with_bookings(workload, **changes):
    settings = AppointmentSettings.model_validate(dict(workload.scenario.appointments) | changes)
    scenario = workload.scenario.model_copy(update={"appointments": settings})
    return replace(workload, scenario=scenario)


def moves_until(workload, moment_s):
    using = policy("lifecycle", housekeeping="ahead", engines="planned", roster="auto")
    moves = simulate(workload, using).moves
    return moves[moves["start_s"] < moment_s], moves


@pytest.fixture
def booked(shared_example):
    return load_scenario(shared_example / "booked.yaml", {"warmup_days": 0, "days": 8}).workload(0)


def test_no_move_depends_on_a_wish_that_is_not_booked(booked):
    (early, whole), (other_early, other) = (
        moves_until(workload, NOW_S) for workload in (booked, later_wishes(booked))
    )
    assert len(early) > 200 and early.equals(other_early) and not whole.equals(other)


def test_no_move_depends_on_a_trucks_minute_before_it_comes(booked):
    # A truck books a fixed time before its wish, so with a long notice it does so when its box is
    # stacked, whatever its minute.
    booked = with_bookings(booked, notice_hours=24 * 100)
    (early, whole), (other_early, other) = (
        moves_until(workload, NOW_S) for workload in (booked, other_minutes(booked))
    )
    assert len(early) > 200 and early.equals(other_early) and not whole.equals(other)


def test_no_move_depends_on_how_late_a_truck_will_be(booked):
    late = (with_bookings(booked, late_hours=hours, late_share=0.3) for hours in (48, 72))
    first_wish_s = min(box.departure_s for box in booked.boxes)
    (early, whole), (other_early, other) = (
        moves_until(workload, first_wish_s + 46 * HOUR_S) for workload in late
    )
    assert len(early) > 100 and early.equals(other_early) and not whole.equals(other)
