"""From a berth schedule to boxes."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.inputs.load import load_scenario

DAY_S = 86_400.0
TABLE = {"call": ["A", "B"], "arrival": ["2025-06-04 08:00", "2025-06-20 09:30"]}
TABLE |= {"discharge": [10, 20], "load": ["1,200", 40]}


def from_table(overrides=None, **columns):
    schedule = {"file": pd.DataFrame(TABLE | columns)}
    keys = {"warmup_days": 0, "days": None, "arrivals.schedule": schedule}
    return load_scenario("port", keys | (overrides or {}))


def test_a_table_gives_the_clock_and_the_counts():
    inputs = from_table(
        {"arrivals.schedule.volume": 0.5}, berth=["", "berth 2"], quayCranes=["", 2]
    )
    workload = inputs.workload(0)
    assert workload.week_second == 2 * DAY_S + 8 * 3600
    facts = [(c.name, c.arrival_s, len(c.discharge), len(c.load), c.berth) for c in workload.calls]
    assert facts == [("A", 0, 5, 600, -1), ("B", 16 * DAY_S + 5400, 10, 20, 1)]
    assert [call.cranes_wanted for call in workload.calls] == [3, 2]
    assert sum(box.call == "A" for box in workload.yard) == 600


def test_the_boxes_have_the_schedules_shares_and_times():
    keys = {
        "days": 70,
        "gates.MAIN GATE.open_hours": ["06:30", 18],
        "arrivals.schedule.volume": 1.2,
    }
    workload = load_scenario("port", keys).workload(0)
    calls = [call for call in workload.calls if 21 * DAY_S < call.planned_s < 70 * DAY_S]
    assert {(len(c.discharge), len(c.load)) for c in calls} == {(576, 408), (168, 144), (336, 264)}
    off = [box for call in calls for box in call.discharge]
    kinds = Counter("empty" if box.empty else box.flow for box in off)
    assert [kinds[kind] / len(off) for kind in ("empty", "export")] == pytest.approx(
        [0.1, 0.05], rel=0.15
    )
    full = [box for box in off if not box.empty]
    assert np.mean([box.reefer for box in full]) == pytest.approx(0.1, rel=0.3)
    assert all(bool(box.bill) == (box.flow == "import") for box in full)

    planned_s = {call.name: call.planned_s for call in workload.calls}
    onward = [(call, box) for call in calls for box in call.discharge if box.flow == "export"]
    assert all(planned_s[box.call] > call.planned_s for call, box in onward)
    by_road = [box for call in calls for box in call.load if box.arrival_s >= 0]
    came_s = np.array([box.arrival_s for box in by_road])
    ahead_s = np.array([planned_s[box.call] for box in by_road]) - came_s
    assert ahead_s.min() >= 12 * 3600 and ahead_s.mean() == pytest.approx(5 * DAY_S, rel=0.08)
    assert (came_s % DAY_S).min() / 3600 >= 6.5 and (came_s % DAY_S).max() / 3600 <= 18


def test_a_yard_files_exports_are_among_their_calls_loads():
    yard = pd.DataFrame(
        {"containerID": ["X"], "position": ["01-021-011"], "weight": [9000], "call": ["b"]}
    )
    load = from_table({"yard.file": yard}).workload(0).calls[1].load
    assert len(load) == 40 and "X" in [box.id for box in load]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"berth": ["", "BERTH 3"]}, "row 3: berth: the layout has no berth 'BERTH 3'"),
        ({"load": [5, -1]}, "row 3: load: '-1' is not a whole number"),
        ({"load": [5, 1.5]}, "row 3: load: '1.5' is not a whole number"),
        ({"discharge": [5, None]}, "row 3: discharge: it is empty; write 0"),
        ({"call": ["A", "a"]}, "row 3: call 'a' is already in row 2"),
        ({"arrival": ["2025-06-04", ""]}, "row 3: arrival is empty"),
        ({column: [] for column in TABLE}, "there are no calls below the header"),
        ({"load": [0, 0], "discharge": [0, 0]}, "no call has a box"),
    ],
)
def test_a_table_that_cannot_be_true(columns, message):
    with pytest.raises(
        InputError, match=message.replace("row 3", "row .*").replace("row 2", "row ")
    ):
        from_table(**columns)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"arrivals.schedule.services": [{"name": "A", "weekday": "Mo"}]}, "no day of the week"),
        ({"arrivals.schedule.services": [{"name": "A", "weekday": "Mon"}] * 2}, "used twice"),
        (
            {"arrivals.schedule.services": [{"name": "A", "weekday": "Mon", "berth": 7}]},
            "no berth '7'",
        ),
        ({"arrivals.schedule.imports.empty_share": 1}, "must not sum to more than 1"),
        ({"arrivals.schedule.volume": 1000}, "over the limit"),
        ({"layout": "two-blocks", "gates": {}}, "no block of the layout holds exports"),
        ({"operations": "ideal"}, "has no quay"),
        ({"arrivals": {"generate": {"containers": 5}}}, "a quay needs ships"),
    ],
)
def test_services_that_cannot_be_true(overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario("port", overrides)


@pytest.mark.parametrize(
    ("overrides", "arrival", "warning"),
    [
        ({}, "2052-06-20 09:30", "Nothing arrives for 9,878 days between call A and call B"),
        ({"gates.BERTH 1.open_hours": [6, 18]}, "2025-06-20 09:30", "open_hours of BERTH 1"),
    ],
)
def test_a_stray_year_and_a_berths_hours_get_a_warning(overrides, arrival, warning):
    notes = from_table(overrides, arrival=["2025-06-04 08:00", arrival]).notes
    (said,) = (note for note in notes if note.values.get("is_warning"))
    assert warning in said


def test_a_table_from_outside_replaces_the_services():
    inputs = load_scenario("port", {"arrivals.schedule.file": pd.DataFrame(TABLE)})
    assert [call.name for call in inputs.calls] == ["A", "B"]


def test_exports_that_overflow_the_opening_yard_leave_room_to_dig():
    workload = from_table(load=[2000, 0]).workload(0)
    site = workload.terminal.site
    in_bay = Counter(int(site.stack_bay[box.stack]) for box in workload.yard)
    assert len(workload.yard) < 2000 and max(in_bay.values()) == 6 * 5 - 4
