"""What lifecycle learns of departures, against the distributions that they were drawn from."""

from math import nan

import numpy as np
import pytest

from optimizer.problem import Outlook
from optimizer.solvers.lifecycle.departures import DepartureForecaster
from optimizer.solvers.lifecycle.dwell_model import DwellModel, Observations
from optimizer.solvers.lifecycle.pickup_patterns import PickupHours
from optimizer.solvers.lifecycle.stack_costs import outstays
from simulator.terminal.box import Box
from tests.builders import history_of

DAY_S = 86_400.0
NOW_S = 12 * DAY_S


def past(rng, bills=1200, error=None):
    """Bills of three, of two consignees. Log-dwell: ln 2 or ln 8 days, 0.6 a bill and 0.3 a box."""
    boxes = []
    for bill, start_s in enumerate(np.sort(rng.uniform(0, NOW_S, bills))):
        consignee, days = [("quick", 2), ("slow", 8)][bill % 2]
        for dwell_s in days * DAY_S * np.exp(rng.normal(0, 0.6) + rng.normal(0, 0.3, 3)):
            estimate_s = dwell_s * rng.lognormal(0, error) if error else nan
            facts = {"bill": f"B{bill}", "consignee": consignee, "departure_s": start_s + dwell_s}
            boxes.append(box(start_s, expected_departure_s=start_s + estimate_s, **facts))
    return boxes


def box(start_s=NOW_S, **facts):
    return Box("", 20.0, dwell_start_s=start_s, **facts)


def believed(boxes, asked, earlier=None):
    """For each box in `asked`: the median days that it has left, and its belief."""
    history = history_of([*boxes, *asked], now_s=NOW_S)
    outlook, forecaster = Outlook(NOW_S, history=history, earlier=earlier), DepartureForecaster()
    forecaster.learn(outlook)
    beliefs = forecaster.beliefs(outlook, np.arange(len(boxes), len(history)))
    return beliefs[:, 0] ** 3 * forecaster.mean_dwell_s / DAY_S, beliefs


def test_boxes_still_in_the_yard_are_censored_and_not_missing():
    boxes = past(np.random.default_rng(1))
    slow = [b for b in boxes if b.consignee == "slow" and b.departure_s < NOW_S]
    assert np.median([b.departure_s - b.dwell_start_s for b in slow]) < 5.5 * DAY_S
    days, _ = believed(boxes, [box(consignee="quick"), box(consignee="slow")])
    # The cube of a lognormal's mean cube root is its median times exp(variance / 6).
    assert days == pytest.approx(np.array([2, 8]) * np.exp(0.45 / 6), rel=0.15)


def test_the_spreads_between_and_within_bills_are_recovered():
    boxes = past(np.random.default_rng(2))
    start_s, left_s = np.array([(b.dwell_start_s, b.departure_s) for b in boxes]).T
    seen = Observations(
        dwell_s=np.minimum(left_s, NOW_S) - start_s,
        has_left=left_s < NOW_S,
        estimate_s=np.zeros(len(boxes)),
        group=np.arange(len(boxes)) // 3,
        labels=np.arange(len(boxes))[None] // 3 % 2,
        place=np.zeros(len(boxes)),
    )
    model = DwellModel.assumed(False, 1).with_best_shift(seen, 20)
    assert model.shift == 0.02
    spreads = np.sqrt([model.group_variance, model.own_variance])
    assert spreads == pytest.approx([0.6, 0.3], rel=0.1)


@pytest.mark.parametrize("last_in_first_out", [False, True])
def test_the_order_in_which_a_bill_leaves_is_learned(last_in_first_out):
    boxes = past(np.random.default_rng(4))
    for bill in zip(boxes[::3], boxes[1::3], boxes[2::3], strict=True):
        times_s = sorted((b.departure_s for b in bill), reverse=last_in_first_out)
        for each, time_s in zip(bill, times_s, strict=True):
            each.departure_s = time_s
    (first, _, last), _ = believed(boxes, [box(bill="new", consignee="slow") for _ in range(3)])
    # The first and last of three normals are 1.69 standard deviations apart, and that is 0.3.
    expected = np.exp(1.69 * 0.3)
    assert (first / last if last_in_first_out else last / first) == pytest.approx(expected, rel=0.1)


def test_when_one_box_of_a_bill_leaves_the_rest_follow_soon():
    came_s, boxes = NOW_S - 2 * DAY_S, past(np.random.default_rng(3))
    asked = [box(came_s, bill=bill, consignee="slow") for bill in ("going", "going", "staying")]
    asked[0].departure_s = NOW_S - 1
    days, _ = believed(boxes, asked)
    assert days[0] == 0 and days[1] < 1.5 and days[2] > 5


@pytest.mark.parametrize(("error", "least", "most"), [(0.05, 0.98, 1.0), (2.0, 0.5, 0.65)])
def test_estimates_count_for_as_much_as_they_have_been_right(error, least, most):
    boxes = past(np.random.default_rng(4), error=error)
    asked = [box(expected_departure_s=NOW_S + days * DAY_S, consignee="quick") for days in (3, 2)]
    _, (late, early) = believed(boxes, asked)
    assert least <= outstays(*late[:2], *early[:2], 0.0)[0] <= most


def test_it_can_start_from_a_terminals_history():
    boxes = past(np.random.default_rng(5))
    for earlier in boxes:
        earlier.dwell_start_s -= NOW_S
        earlier.departure_s -= NOW_S
    asked = [box(consignee="slow"), box(consignee="quick")]
    (slow, quick), _ = believed([], asked, history_of(boxes))
    assert slow > 3 * quick
    (slow, quick), _ = believed([], asked)
    assert slow == quick


def test_the_clock_of_pick_ups_stands_almost_still_at_night():
    rng = np.random.default_rng(6)
    times_s = rng.integers(10, size=5000) * DAY_S + rng.uniform(8, 20, 5000) * 3600
    history = history_of([box(0.0, departure_s=time_s) for time_s in times_s], now_s=NOW_S)
    busy_h = PickupHours([(history, np.arange(5000))]).busy_time_s(np.array([8, 20, 32]) * 3600.0)
    assert np.diff(busy_h) / 3600 == pytest.approx([24, 0], abs=0.5)


@pytest.mark.parametrize("correlation", [0.0, 0.8])
@pytest.mark.parametrize("upper", [(1.0, 0.09), (1.3, 0.01), (0.6, 0.2)])
def test_the_chance_of_outstaying_matches_sampling(upper, correlation):
    lower, covariance = (1.1, 0.04), correlation * (upper[1] * 0.04) ** 0.5
    matrix = [[upper[1], covariance], [covariance, lower[1]]]
    drawn = np.random.default_rng(7).multivariate_normal((upper[0], lower[0]), matrix, 100_000)
    first = drawn.min(axis=1)
    expected = (drawn[:, 0] > drawn[:, 1]).mean(), first.mean(), first.var()
    assert outstays(*upper, *lower, covariance) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("dwell_days", [None, 0.0, 1e-6, 3.0])
def test_beliefs_are_finite_at_every_extreme(dwell_days):
    boxes = [box(0.0, departure_s=dwell_days * DAY_S) for _ in range(50 * (dwell_days is not None))]
    asked = [
        box(NOW_S - age * DAY_S, expected_departure_s=NOW_S + left * DAY_S, bill=bill)
        for age in (nan, -3, 0, 1e-9, 2, 3650)
        for left in (nan, -1, 0, 1e-6, 2, 1e6)
        for bill in ("", "one")
    ]
    _, beliefs = believed(boxes, asked)
    assert np.isfinite(beliefs).all() and (beliefs[:, 1] > 0).all()
