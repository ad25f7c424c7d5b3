"""The machines of `equipment`, by hand and against what terminals report."""

import pytest

from optimizer.equipment_sets import EQUIPMENT_SETS
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from tests.builders import BERTH, at, build, line_layout, policy, two_lanes, workload_of
from tests.reference import real_lift_kwh
from tests.simulator.engine.audit import audit
from tests.simulator.engine.test_by_hand import HOUR_S, LINE, TRUCK_S_PER_M, lift_s

DIESEL = EQUIPMENT_SETS["diesel"]
KWH_PER_M, S_PER_M = (117 + 30) / 7800, 60 / 130
START_KWH = 0.1 + 30 * 10 / 3600


def run(terminal, yard, batches=(), **settings):
    fleet = {"cranes": [(0, DIESEL.crane)], "trucks": [DIESEL.truck], "dispatch": "blocks"}
    trace = simulate(workload_of(terminal, yard, batches, **fleet, **settings), policy())
    audit(trace)
    return trace, measure(trace)["realised"]


def test_every_kwh_of_one_box_in_and_out():
    box = at(LINE, "01-009-021", weight_t=23, gate=BERTH, departure_s=HOUR_S)
    _, realised = run(LINE, [], [(0, [box])])
    lift_kwh = real_lift_kwh(DIESEL.crane, 23, (0, 1), (2, 1))
    # 33 t up 15.6 m, and the spreader's 10 t once more, take 2.15 kWh. The engine runs 127 s.
    assert lift_kwh == pytest.approx(2.15 + 0.01 + 1.06, abs=0.01)
    waited_s = 30 + 10 + 40 * S_PER_M + 35 + lift_s(23, 2, 1)
    # The engine idles for 15 minutes after the first lift, and as the road truck leaves. It
    # starts for each of the two trucks, which takes 30 s and a minute's idling.
    idle_s = 2 * 60 + 900 + 110 * TRUCK_S_PER_M
    expected = {
        "crane_travel_kwh": 40 * KWH_PER_M + START_KWH,
        "crane_idle_kwh": 30 * idle_s / 3600,
        "truck_idle_kwh": 7 * waited_s / 3600,
        "batch_makespan_s": 150 * TRUCK_S_PER_M + waited_s,
    }
    assert {key: realised[key] for key in expected} == pytest.approx(expected)
    total_kwh = 300 * 45 / 20_000 + 2 * lift_kwh + sum(list(expected.values())[:3])
    assert realised["total_kwh_per_box"] == pytest.approx(total_kwh / 2)
    assert realised["total_fuel_l"] == pytest.approx(total_kwh / (10.7 * 0.25))


def test_a_change_of_lane_takes_two_minutes_of_turning_the_wheels():
    terminal = two_lanes()
    trace, realised = run(terminal, [at(terminal, "02-001-011", departure_s=0.0)])
    arrived_s, metres = 100 * TRUCK_S_PER_M, 10 + 30 + 10
    assert trace.moves["start_s"][0] == pytest.approx(arrived_s + 30 + 10 + 120 + metres * S_PER_M)
    assert realised["retrieval_travel_kwh"] == pytest.approx(metres * KWH_PER_M + START_KWH + 1.0)
    assert realised["lane_changes"] == 1


def test_a_crane_with_a_full_queue_works_at_a_real_cranes_best_pace():
    terminal = build(line_layout(bays=6, stacks=6, tiers=4, bay_pitch_m=6.5))
    yard = [
        at(terminal, f"01-{bay:03d}-0{stack}{tier}", departure_s=(7 * bay + 11 * stack * tier) % 60)
        for bay in range(1, 12, 2)
        for stack in range(1, 7)
        for tier in (1, 2, 3)
    ]
    trace, realised = run(terminal, yard)
    assert 22 <= realised["lifts"] / trace.end_s * HOUR_S <= 31


@pytest.mark.parametrize(
    ("equipment", "used", "per", "least", "most"),
    [
        ("diesel", "crane_fuel_l", "crane_engine_hours", 17, 30),
        ("hybrid", "crane_fuel_l", "crane_engine_hours", 3, 12),
        ("electric", "crane_kwh", "lifts", 1.5, 3.5),
    ],
)
def test_cranes_use_what_operators_report(equipment, used, per, least, most):
    overrides = {"equipment": equipment, "dispatch": "blocks", "warmup_days": 1, "days": 1}
    workload = load_scenario("season", overrides).workload(0)
    realised = measure(simulate(workload, policy("current-practice")))["realised"]
    assert least <= realised[used] / realised[per] <= most


def test_a_released_scenario_keeps_the_papers_machines():
    crane = load_scenario("season").workload(0).cranes[0].type
    assert (crane.power_kw, crane.engine_kw, crane.lane_change_s) == (840, 0, 0)
