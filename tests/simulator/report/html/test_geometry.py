"""Where the map puts things."""

import pytest

from simulator.report.html.yard.geometry import Geometry
from simulator.terminal.schema import Layout
from simulator.terminal.terminal import Terminal


def geometry(junctions, lanes):
    layout = {
        "junctions": junctions,
        "gates": [{"name": "BERTH", "kind": "berth", "at": "a"}],
        "block_defaults": {"bays": 4, "stacks": 6, "tiers": 3, "first_bay_m": 10},
        "blocks": [{"id": number, "lane": lane} for number, lane in enumerate(lanes)],
    }
    return Geometry(Terminal(Layout.model_validate(layout)))


def test_bays_follow_a_slanted_and_bent_lane():
    bays = geometry({"a": [0, 0], "b": [12, 16], "c": [52, 16]}, [["a", "b", "c"]]).bays
    # 10 m up a slope of 3 to 4; then 23 m along the lane, 3 m past the bend.
    assert (bays[0].x, bays[0].y) == pytest.approx((6, 8))
    assert (bays[2].x, bays[2].y) == pytest.approx((15, 16))
    assert bays[4].length_m == pytest.approx(bays[0].length_m + 6.5)


def test_two_blocks_on_one_lane_stand_on_opposite_sides():
    bays = geometry({"a": [0, 0], "b": [60, 0]}, [["a", "b"], ["a", "b"]]).bays
    assert (bays[0].out[1], bays[4].out[1]) == (1, -1)


def test_a_block_keeps_off_a_street_that_runs_beside_it():
    junctions = {"a": [0, 0], "b": [60, 0], "c": [60, 12], "d": [0, 12]}
    assert geometry(junctions, [["a", "b", "c", "d"]]).bays[0].out[1] == -1
