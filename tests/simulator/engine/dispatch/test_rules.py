"""The dispatch rules that give each crane its own part of the yard: `zones` and `blocks`."""

import numpy as np
import pytest

from simulator.engine.control.dispatch.zoning import draw_zones, hand_out
from simulator.engine.logs import RETRIEVE
from simulator.engine.simulation import simulate
from tests.builders import at, build, line_layout, policy, two_lanes, workload_of
from tests.simulator.engine.audit import audit

LINE = build(line_layout())
HOUR_S = 3600.0


def retrievals(calls, cranes, terminal=LINE, **settings):
    """`calls` are pairs of a bay's index and a time. Returns the (bay, crane) of each lift."""
    yard = [
        at(terminal, f"0{bay // 10 + 1}-{2 * (bay % 10) + 1:03d}-0{n % 3 + 1}1", departure_s=time_s)
        for n, (bay, time_s) in enumerate(calls)
    ]
    for box in yard:
        box.expected_departure_s = box.departure_s
    trace = simulate(workload_of(terminal, yard, cranes=cranes, **settings), policy("random"))
    audit(trace)
    moves = trace.moves[trace.moves["kind"] == RETRIEVE]
    return list(zip(terminal.site.stack_bay[moves["from"]], moves["crane"], strict=True))


@pytest.mark.parametrize("dispatch", ["zones", "blocks"])
@pytest.mark.parametrize(("max_wait_s", "order"), [(600, [0, 1, 2, 9]), (100, [0, 1, 9, 2])])
def test_the_nearest_job_is_next_until_a_truck_has_waited_too_long(dispatch, max_wait_s, order):
    calls = [(0, 0), (9, 60), (2, 61), (1, 62)]
    lifts = retrievals(calls, cranes=(0,), dispatch=dispatch, max_wait_s=max_wait_s)
    assert [bay for bay, _ in lifts] == order


@pytest.mark.parametrize(("dispatch", "crane"), [("soonest", 1), ("zones", 0), ("blocks", 0)])
def test_a_job_waits_for_its_own_crane(dispatch, crane):
    calls = [(0, 0), (3, 10), (9, 5000), (7, 6000)]
    assert retrievals(calls, cranes=(0, 9), dispatch=dispatch)[1] == (3, crane)


def test_under_blocks_an_idle_crane_stays_in_its_lane_while_the_other_has_a_queue():
    calls = [(bay, 0) for bay in range(8)] + [(15, 2 * HOUR_S)]
    lifts = retrievals(calls, (0, 10), two_lanes(), dispatch="blocks")
    assert all(crane == bay // 10 for bay, crane in lifts)
    lifts = retrievals(calls, (0, 10), two_lanes(), dispatch="soonest")
    assert not all(crane == bay // 10 for bay, crane in lifts)


def test_under_blocks_a_crane_goes_where_work_waits_and_no_crane_is():
    calls = [(0, 0), (15, HOUR_S), (2, 2 * HOUR_S)]
    assert retrievals(calls, (0,), two_lanes(), dispatch="blocks") == [(0, 0), (15, 0), (2, 0)]


def test_under_blocks_a_resting_crane_is_woken_whatever_the_order_of_the_crane_list():
    lifts = retrievals([(15, 0), (0, 600)], (9, 0, 10), two_lanes(), dispatch="blocks")
    assert lifts == [(15, 2), (0, 1)]


def test_under_blocks_two_cranes_of_one_lane_are_spread_when_both_lanes_have_work():
    calls = [(bay + lane, bay * 600.0) for bay in range(9) for lane in (0, 10)]
    lifts = retrievals(calls, (0, 9), two_lanes(), dispatch="blocks")
    assert len({(bay // 10, crane) for bay, crane in lifts}) == 2


@pytest.mark.parametrize("crane_bays", [[0, 9], [9, 0], [0, 2], [2, 0], [9, 7], [4, 5]])
def test_the_zones_of_a_lane_go_to_its_cranes_in_the_order_in_which_they_stand(crane_bays):
    site = LINE.site
    strays_m = draw_zones(site, 1 - site.bay_long[site.stack_bay], np.zeros((site.n_bays, 2)))
    centres = strays_m[:10].argmin(axis=0)[hand_out(strays_m, crane_bays)]
    assert sorted(centres) == [2, 7]
    assert centres.argmin() == np.argmin(crane_bays)
