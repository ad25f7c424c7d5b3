"""The lifecycle optimizer: its beliefs against sampling, and its plans against the rules."""

from dataclasses import replace
from math import nan

import numpy as np
import pytest

from optimizer.errors import OptimizerError
from optimizer.placement import fits, new_state, put
from optimizer.plugins import solve
from optimizer.problem import Dwell, Outlook
from optimizer.solvers.lifecycle import Lifecycle
from optimizer.solvers.lifecycle.beliefs import believe, knowledge, outstays
from simulator.inputs.load import load_scenario
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState
from tests.builders import BERTH, at, build, line_layout, problem_of, random_case

DAY_S = 86_400.0
DWELLS = {
    "gamma": (Dwell("gamma", 4 * DAY_S, 2.5), lambda rng, n: rng.gamma(2.5, 4 / 2.5, n)),
    "exponential": (Dwell("exponential", 4 * DAY_S), lambda rng, n: rng.exponential(4, n)),
    "lognormal": (
        Dwell("lognormal", 4 * DAY_S, 0.6),
        lambda rng, n: rng.lognormal(np.log(4) - 0.18, 0.6, n),
    ),
}
GAMMA = Outlook(0.0, DWELLS["gamma"][0], 0.25)
ONE_BAY = build(line_layout(bays=1, stacks=3, tiers=3))


def belief(outlook, age_days, estimate_days):
    start_s = outlook.now_s - age_days * DAY_S
    return believe(knowledge(outlook, DAY_S), start_s, start_s + estimate_days * DAY_S)


def days_left(rng, draw, error, age_days, estimate_days):
    """By rejection: of many boxes, those that are this old and got about this estimate."""
    dwell = draw(rng, 400_000)
    miss = np.log(dwell / estimate_days) + error * rng.standard_normal(len(dwell))
    return dwell[(dwell > age_days) & ~(np.abs(miss) > 0.04)] - age_days


def leaving(days):
    return {"dwell_start_s": 0.0, "expected_departure_s": days * DAY_S}


def job(name, days):
    return Box(name, 20.0, gate=BERTH, **leaving(days))


@pytest.mark.parametrize("name", DWELLS)
@pytest.mark.parametrize("error", [0.25, 1.0])
@pytest.mark.parametrize(
    ("upper", "lower"),
    [((0, 3), (1, 5)), ((0, 2), (4, 4)), ((0, nan), (5, nan)), ((2, nan), (0, 6))],
)
def test_chance_of_blocking_matches_sampling(name, error, upper, lower):
    (dwell, draw), rng = DWELLS[name], np.random.default_rng(1)
    outlook = Outlook(9 * DAY_S, dwell, error)
    left = [rng.choice(days_left(rng, draw, error, *box), 50_000) for box in (upper, lower)]
    chance, first = outstays(belief(outlook, *upper), belief(outlook, *lower))
    assert chance == pytest.approx(np.mean(left[0] > left[1]), abs=0.03)
    assert first[0] == pytest.approx(np.cbrt(np.minimum(*left) / 4).mean(), abs=0.03)


@pytest.mark.parametrize(
    ("outlook", "estimate_days"),
    [(Outlook(0.0, Dwell("constant", 4 * DAY_S)), nan), (replace(GAMMA, estimate_error=0.0), 4)],
)
def test_certain_departures_are_ordered_with_certainty(outlook, estimate_days):
    older, newer = (belief(outlook, age_days, estimate_days) for age_days in (1.1, 1))
    assert older[0] ** 3 * 4 == pytest.approx(2.9, abs=0.001)
    assert (outstays(older, newer)[0], outstays(newer, older)[0]) == (0, 1)
    assert outstays(older, older)[0] == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("error", [None, 0.0, 0.25, 5.0])
@pytest.mark.parametrize(
    "dwell",
    [
        None,
        Dwell("constant", 0.0),
        Dwell("gamma", DAY_S, 0.01),
        Dwell("gamma", DAY_S, 1e6),
        Dwell("lognormal", DAY_S, 5),
    ],
)
def test_beliefs_are_finite_at_every_extreme(dwell, error):
    for age_days in (nan, -3, 0, 1e-9, 2, 3650):
        for estimate_days in (nan, -1, 0, 1e-6, 2, 1e6):
            mean, variance = belief(Outlook(0.0, dwell, error), age_days, estimate_days)
            assert 0 <= mean < 100 and 0 < variance < 1e4, (age_days, estimate_days)


@pytest.mark.parametrize("outlook", [GAMMA, Outlook()], ids=["stated", "assumed"])
def test_a_box_goes_on_one_that_leaves_later(outlook):
    yard = [
        at(ONE_BAY, f"01-001-0{row}1", **leaving(days)) for row, days in ((1, 1), (2, 2), (3, 9))
    ]
    front = solve(problem_of(ONE_BAY, yard, [job("A", 4)], [0], outlook=outlook), "lifecycle")
    assert front.choose().slots == ["01-001-032"]
    assert front.choose().forecast.reshuffles < 0.05


def test_the_ground_is_kept_for_the_box_that_needs_it():
    yard = [at(ONE_BAY, f"01-001-0{row}1", **leaving(4)) for row in (2, 3)]
    problem = problem_of(ONE_BAY, yard, [job("brief", 1), job("long", 9)], [0], outlook=GAMMA)
    assert solve(problem, "lifecycle").choose().slots == ["01-001-022", "01-001-011"]


def test_without_estimates_a_box_goes_on_the_youngest():
    ages = ((1, 8), (2, 0), (3, 5))
    yard = [at(ONE_BAY, f"01-001-0{row}1", dwell_start_s=-days * DAY_S) for row, days in ages]
    problem = problem_of(ONE_BAY, yard, [job("A", nan)], [0], outlook=GAMMA)
    assert solve(problem, "lifecycle").choose("min-reshuffles").slots == ["01-001-022"]


def test_relocation_avoids_a_second_reshuffle():
    slots = (("011", 0), ("012", 3), ("021", 1), ("031", 9), ("032", 8))
    boxes = [at(ONE_BAY, f"01-001-{slot}", **leaving(days)) for slot, days in slots]
    yard = YardState(ONE_BAY.site, boxes).planned()
    assert Lifecycle().relocate(ONE_BAY.site, yard, GAMMA, 0, 2, [1, 2]) == 2


@pytest.mark.parametrize("seed", range(60))
def test_plans_keep_the_stacking_rules_whatever_is_known(seed):
    rng = np.random.default_rng(seed)
    keep_free, outlook = bool(seed % 2), [Outlook(), GAMMA, replace(GAMMA, zoned=True)][seed % 3]
    fill = rng.choice([0, 0.5, 4])
    terminal, yard, jobs, first = random_case(rng, 60, fill, keep_free=keep_free)
    for box in yard + jobs:
        if rng.random() < seed % 5 / 4:
            box.expected_departure_s = rng.uniform(-1, 9) * DAY_S
    cranes = (first.cranes.bay, first.cranes.types)
    problem = problem_of(terminal, yard, jobs, *cranes, keep_free=keep_free, outlook=outlook)
    arrays = problem.arrays
    for plan in solve(problem, "lifecycle", effort=0.2):
        state = new_state(arrays)
        for number, stack in enumerate(plan.stacks):
            packed = np.array_equal(plan.stacks, problem.packed_plan)
            assert packed or fits(arrays, state, number, stack)
            put(arrays, state, number, stack)


@pytest.fixture(scope="module")
def season_batch():
    return load_scenario("season", {"days": 1, "warmup_days": 0}).workload(0).first_problem()


def test_a_front_trades_reshuffles_for_energy(season_batch):
    front = solve(season_batch, "lifecycle")
    assert len(front) >= 3
    assert front[0].forecast.reshuffles < 0.7 * front[-1].forecast.reshuffles
    assert front[-1].forecast.lifecycle_kwh < 0.9 * front[0].forecast.lifecycle_kwh


def test_a_price_gives_one_plan_and_a_higher_one_fewer_reshuffles(season_batch):
    cheap, dear = (solve(season_batch, "lifecycle", choose=price) for price in (1.0, 1000.0))
    assert len(cheap) == len(dear) == 1
    assert dear[0].forecast.reshuffles < cheap[0].forecast.reshuffles


def test_a_bad_effort_is_refused(season_batch):
    with pytest.raises(OptimizerError, match="effort must be a number"):
        solve(season_batch, "lifecycle", effort=-1)
