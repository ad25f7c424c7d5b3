"""Small runs whose every figure was worked out by hand."""

import pytest

from optimizer.equipment import CraneType, TruckType
from simulator.engine.simulation import simulate
from simulator.errors import InputError, SimulationError
from simulator.measures.figures import measure
from simulator.measures.move_log import move_log
from simulator.measures.timeline import timeline
from simulator.terminal.box import Box
from tests.builders import BERTH, ROAD, at, build, line_layout, policy, workload_of
from tests.reference import paper_stacking_kwh
from tests.simulator.engine.audit import audit

LINE = build(line_layout())  # bay number n is 5 (n + 1) m along the lane
CRANE_S_PER_M, TRUCK_S_PER_M = 3600 / 4200, 3600 / 20_000
HOUR_S = 3600.0


def lift_s(weight, stack, tier):
    v, u = 3120 - 42.86 * weight, 7800 - 88.67 * weight
    return 3600 * ((2 * 18.2 - (1 + tier) * 2.591) * (1 / v + 1 / 3120) + stack * 2.738 / u)


def job(code, name="", **facts):
    return at(LINE, code, name, **{"gate": BERTH, **facts})


def run(*arguments, using=None, terminal=LINE, **settings):
    trace = simulate(workload_of(terminal, *arguments, **settings), using or policy())
    audit(trace)
    return move_log(trace), measure(trace)


def test_one_box_in_and_out():
    box = job("01-009-021", weight_t=23, departure_s=HOUR_S)
    moves, figures = run([], [(0, [box])], gate={"service_s": 30})
    stacked_s = 30 + 150 * TRUCK_S_PER_M + 40 * CRANE_S_PER_M + lift_s(23, 2, 1)
    assert moves[["kind", "from", "to"]].values.tolist() == [
        ["stack", "BERTH", "01-009-021"],
        ["retrieve", "01-009-021", "GATE"],
    ]
    lift_kwh = paper_stacking_kwh(23, 2, 1)
    expected = {
        "truck_kwh": 150 * 0.00905,
        "empty_truck_kwh": 150 * 0.00905,
        "crane_travel_kwh": 40 * 0.2,
        "crane_stacking_kwh": lift_kwh,
        "lifecycle_kwh": 150 * 0.00905 + 8 + 2 * lift_kwh,
        "batch_makespan_s": stacked_s,
        "truck_turn_s": 30 + 2 * 110 * TRUCK_S_PER_M + lift_s(23, 2, 1),
    }
    assert {key: figures["realised"][key] for key in expected} == pytest.approx(expected)
    end_s, busy_s = HOUR_S + expected["truck_turn_s"], 40 * CRANE_S_PER_M + 2 * lift_s(23, 2, 1)
    assert figures["realised"]["crane_utilisation"] == pytest.approx(busy_s / end_s)
    assert figures["realised"]["crane_idle_kwh"] == pytest.approx((end_s - busy_s) * 24.64 / 3600)


def test_a_single_truck_drives_back_before_the_next_box():
    jobs = [job("01-001-011"), job("01-001-021")]
    moves, _ = run([], [(0, jobs)], trucks=1)
    assert moves["start_s"][1] == pytest.approx(3 * 110 * TRUCK_S_PER_M + lift_s(20, 1, 1))


def test_a_crane_gives_way_at_the_cost_of_the_move():
    # The cranes stand at 10 and 40 m. The first drives to 20 m, which leaves less than 25 m.
    moves, figures = run(
        [], [(0, [job("01-003-011")])], cranes=(0, 3), crane_settings={"safety_gap_m": 25}
    )
    assert moves.loc[0, ["crane", "give_way_kwh", "crane_travel_kwh"]].tolist() == [
        "RTG_1",
        pytest.approx(5 * 0.2),
        pytest.approx(15 * 0.2),
    ]
    assert figures["difference"]["giving_way_kwh"] == pytest.approx(1.0)


def test_cranes_listed_together_are_parked_side_by_side():
    trace = simulate(workload_of(LINE, [], [(0, [job("01-001-011")])], cranes=(2, 2, 2)), policy())
    assert trace.parked_m == [30, 43, 56]


@pytest.mark.parametrize(
    ("dispatch", "cranes"),
    [("nearest", [1, 1, 1]), ("nearest-available", [1, 2, 1]), ("soonest", [1, 1, 1])],
)
def test_dispatch_of_three_boxes_for_one_bay(dispatch, cranes):
    jobs = [job(f"01-001-0{stack}1") for stack in (1, 2, 3)]
    moves, _ = run([], [(0, jobs)], cranes=(0, 9), dispatch=dispatch)
    assert moves.sort_values("to")["crane"].tolist() == [f"RTG_{n}" for n in cranes]


@pytest.mark.parametrize(("dispatch", "crane"), [("nearest", "RTG_1"), ("soonest", "RTG_2")])
def test_soonest_counts_the_queue(dispatch, crane):
    jobs = [job("01-001-011"), job("01-001-021"), job("01-007-011", "last")]
    moves, figures = run([], [(0, jobs)], cranes=(0, 9), dispatch=dispatch)
    assert moves.set_index("container")["crane"]["last"] == crane
    extra_m = 30 if crane == "RTG_2" else 0
    assert figures["difference"]["other_crane_kwh"] == pytest.approx(extra_m * 0.2)


@pytest.mark.parametrize(
    ("rule", "slot"), [("levelling", "041"), ("nearest", "023"), ("min-max", "032")]
)
def test_relocation_rules(rule, slot):
    terminal = build(line_layout(stacks=4))
    expected = {"011": 0, "012": 50, "021": 40, "022": 90, "031": 60}
    yard = [at(terminal, f"01-001-{s}", expected_departure_s=t) for s, t in expected.items()]
    yard[0].departure_s = 0.0
    moves, _ = run(yard, terminal=terminal, relocation=rule)
    assert moves["to"].tolist() == [f"01-001-{slot}", "GATE"]


def test_a_full_bay_reshuffles_to_the_nearest_bay_with_room():
    yard = [at(LINE, f"01-00{b}-0{s}{t}") for b in (1, 3) for s in (1, 2, 3) for t in (1, 2, 3)]
    yard[1].departure_s = 0.0
    moves, figures = run(yard)
    assert moves["to"].tolist() == ["01-005-011", "GATE"]
    assert figures["realised"]["retrieval_travel_kwh"] == pytest.approx(2 * 20 * 0.2)


def test_a_box_whose_stack_was_filled_is_placed_again():
    terminal = build(line_layout(stacks=2, tiers=2))
    yard = [at(terminal, f"01-019-{slot}") for slot in ("011", "012", "021")]
    yard[0].departure_s = 0.0
    arrival = at(terminal, "01-019-022", "new", gate=BERTH)
    moves, figures = run(yard, [(0, [arrival])], terminal=terminal, cranes=(9,))
    assert moves["to"].tolist() == ["01-019-022", "GATE", "01-001-011"]
    assert figures["realised"]["replanned"] == 1
    assert figures["realised"]["truck_kwh"] == pytest.approx((200 + 90) * 0.00905)
    gap_kwh = figures["realised"]["energy_kwh"] - figures["static"]["energy_kwh"]
    assert figures["difference"]["placed_again_kwh"] == pytest.approx(gap_kwh)


def test_a_box_lands_lower_when_the_one_beneath_has_left():
    yard = [at(LINE, "01-019-011", departure_s=0.0)]
    moves, figures = run(yard, [(0, [job("01-019-012")])], cranes=(9,))
    assert moves["to"][1] == "01-019-011"
    lower_kwh = paper_stacking_kwh(20, 1, 1) - paper_stacking_kwh(20, 1, 2)
    assert figures["difference"]["changed_tier_kwh"] == pytest.approx(lower_kwh)


def test_a_box_with_no_room_waits_and_is_refused_only_if_none_comes():
    terminal = build(line_layout(bays=1, stacks=1, tiers=1))
    yard = [at(terminal, "01-001-011", departure_s=HOUR_S)]
    jobs = [Box(name, 20.0, gate=BERTH) for name in "AB"]
    moves, figures = run(yard, [(0, jobs)], terminal=terminal, using=policy("current-practice"))
    assert moves["container"].tolist() == ["01-001-011", "A"]
    assert (figures["realised"]["arrivals"], figures["realised"]["refused"]) == (1, 1)


def test_a_stall_says_who_waits_for_whom():
    terminal = build(line_layout(bays=1, stacks=1, tiers=2))
    yard = [at(terminal, "01-001-011", "LOW", departure_s=0.0), at(terminal, "01-001-012", "TOP")]
    with pytest.raises(SimulationError, match="box LOW waits for room for TOP"):
        run(yard, terminal=terminal)


def test_a_road_truck_that_comes_early_waits_for_its_box():
    _, figures = run([], [(HOUR_S, [job("01-001-011", departure_s=0.0)])])
    driven_s = (110 + 2 * 150) * TRUCK_S_PER_M
    assert figures["realised"]["truck_turn_s"] == pytest.approx(
        HOUR_S + driven_s + 2 * lift_s(20, 1, 1)
    )


def test_a_closed_gate_holds_trucks_until_it_opens():
    yard = [at(LINE, "01-001-011", departure_s=23 * HOUR_S)]
    _, figures = run(yard, gate={"service_s": 0, "open_hours": [6, 22]})
    assert figures["realised"]["gate_wait_s"] == pytest.approx(7 * HOUR_S)


def test_a_broken_crane_works_again_when_repaired():
    breakdowns = {"between_hours": 2, "repair_hours": 1}
    yard = [at(LINE, "01-001-011", departure_s=2.5 * HOUR_S)]
    moves, _ = run(yard, crane_settings={"breakdowns": breakdowns})
    assert moves["start_s"][0] == pytest.approx(3 * HOUR_S)


def test_handling_times_vary_around_their_mean():
    terminal = build(line_layout(bays=400, stacks=1, tiers=1))
    yard = [at(terminal, f"01-{2 * n + 1:03d}-011", departure_s=0.0) for n in range(400)]
    settings = {"handling_variation": 0.3, "handling_extra_s": 20}
    trace = simulate(workload_of(terminal, yard, crane_settings=settings), policy())
    ratios = trace.moves["lift_s"] / (lift_s(20, 1, 1) + 20)
    assert (ratios.mean(), ratios.std()) == pytest.approx((1, 0.3), abs=0.05)


def test_an_export_comes_by_road_and_leaves_by_the_berth():
    box = job("01-002-011", gate=ROAD, flow="export", length_ft=40, departure_s=HOUR_S)
    moves, figures = run([], [(0, [box])])
    assert (moves["from"][0], moves["to"][1]) == ("GATE", "BERTH")
    assert figures["realised"]["truck_kwh"] == figures["static"]["truck_kwh"] == 0
    assert figures["realised"]["outbound_truck_kwh"] == pytest.approx(115 * 0.00905)


def test_electric_equipment_burns_no_diesel():
    crane = CraneType(electric=True, recovery=0.5)
    _, figures = run([], [(0, [job("01-003-011")])], cranes=[(0, crane)])
    grid_kwh = 2 + paper_stacking_kwh(20, 1, 1) - 0.5 * 20_000 * 9.81 * (18.2 - 2.591) / 3.6e6
    litres = 120 * 0.00905 / 2.675
    for section in ("static", "realised"):
        assert figures[section]["fuel_l"] == pytest.approx(litres)
        assert figures[section]["co2_kg"] == pytest.approx(2.68 * litres + 0.25 * grid_kwh)


def test_a_mixed_fleet_is_estimated_at_its_mean():
    trucks = [TruckType(power_kw=100, idle_kw=36), TruckType(power_kw=300)]
    _, figures = run([], [(0, [job("01-001-011")])], trucks=trucks)
    assert figures["static"]["truck_kwh"] == pytest.approx(110 * 0.01)
    assert figures["difference"]["other_truck_kwh"] == pytest.approx(-110 * 0.005)
    assert figures["realised"]["truck_idle_kwh"] == pytest.approx(lift_s(20, 1, 1) / 100)


def test_only_the_measured_period_counts():
    batches = [(day * 86_400, [job(f"01-001-0{day + 1}1")]) for day in range(3)]
    trace = simulate(workload_of(LINE, [], batches, warmup_days=0.5, days=1), policy())
    figures = measure(trace)
    assert (len(trace.moves), figures["realised"]["arrivals"]) == (2, 1)
    assert figures["static"]["crane_stacking_kwh"] == pytest.approx(paper_stacking_kwh(20, 2, 1))
    occupancy = timeline(trace)["occupancy"]
    assert (occupancy.iloc[0], occupancy.iloc[-1]) == pytest.approx((1 / 90, 2 / 90))


def test_trucks_must_be_able_to_drive_back():
    terminal = build(line_layout(one_way=True))
    with pytest.raises(InputError, match="no way leads from block 01 to gate BERTH"):
        run([], [(0, [job("01-001-011")])], terminal=terminal)
