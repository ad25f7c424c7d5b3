import pickle

import pytest

import optimizer
from optimizer import OptimizerError, Proposal
from simulator.terminal.box import Box
from tests.builders import BERTH, build, line_layout, problem_of

TERMINAL = build(line_layout(bays=4, stacks=1, tiers=4))
PROBLEM = problem_of(TERMINAL, [], [Box(f"J{n}", 20.0, gate=BERTH) for n in range(4)], [0])
PLANS = [[0, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 2], [0, 1, 2, 3], [3, 0, 2, 1], [0, 0, 1, 1]]


def offering(answer):
    def my_plug_in(problem, rng):
        return answer

    return my_plug_in


def test_a_front_drops_dominated_and_repeated_plans():
    front = optimizer.solve(PROBLEM, offering(PLANS))
    assert [plan.stacks.tolist() for plan in front] == PLANS[3::-1]
    assert front.to_frame()["reshuffles"].tolist() == [0, 1, 2, 6]


@pytest.mark.parametrize(
    ("rule", "reshuffles"),
    [("min-reshuffles", 0), ("min-energy", 6), ("knee", 2), (None, 2), (0.0, 6), (1.5, 2), (9, 0)],
)
def test_choosing(rule, reshuffles):
    assert optimizer.solve(PROBLEM, offering(PLANS)).choose(rule).reshuffles == reshuffles


def test_forecasts_rank_the_plans_and_the_preferred_one_is_the_default():
    proposal = Proposal(PLANS[:3], forecasts=[(1, 30), (2, 20), (3, 25)], preferred=0)
    front = optimizer.solve(PROBLEM, offering(proposal))
    assert [plan.forecast for plan in front] == [(1, 30), (2, 20)]
    assert (front.choose(), front.choose("min-energy")) == (front[0], front[1])


def test_reasons_stay_with_their_plans():
    front = optimizer.solve(PROBLEM, offering(Proposal(PLANS[:2], reasons=[["a"] * 4, ["b"] * 4])))
    assert [plan.reasons for plan in front] == [("b",) * 4, ("a",) * 4]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Proposal(PLANS[:1], reasons=[["near"]]), "one reason for each job"),
        (None, "returned NoneType"),
        ([], "no plan"),
        ([0, 1, 2, 3], "one whole stack index for each of the 4 jobs"),
        ([[0, 1]], "one whole stack index"),
        ([[0.5, 1, 2, 3]], "one whole stack index"),
        ([[0, 1, 2, -1]], "box J3 on stack index -1"),
        ([[0, 1, 2, 4]], "box J3 on stack 01-002-01"),
        (Proposal(PLANS, forecasts=[(1, 2)]), "one finite forecast"),
    ],
)
def test_a_bad_answer_names_the_plug_in(answer, cause):
    with pytest.raises(OptimizerError, match=f"optimizer my_plug_in: .*{cause}"):
        optimizer.solve(PROBLEM, offering(answer))


def test_a_plug_in_cannot_change_the_problem():
    def vandal(problem, rng):
        problem.yard.height[0] = 3

    for problem in (PROBLEM, pickle.loads(pickle.dumps(PROBLEM))):
        with pytest.raises(OptimizerError, match=r"vandal: it raised ValueError: .*read-only"):
            optimizer.solve(problem, vandal)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("nsga", {}, "Did you mean 'nsga2'"),
        ("no_such.module:f", {}, "no_such.module:f cannot be loaded"),
        ("greedy", {"kwh_per_reshufle": 1}, "Did you mean 'kwh_per_reshuffle'"),
        ("greedy", {"kwh_per_reshuffle": -1}, "greedy: kwh_per_reshuffle must be a number"),
    ],
)
def test_bad_names_and_options(name, options, message):
    with pytest.raises(OptimizerError, match=message):
        optimizer.solve(PROBLEM, name, **options)


def test_the_example_plug_in():
    def fewest(heavy_t):
        return optimizer.solve(PROBLEM, "heavy_boxes_low:place", heavy_t=heavy_t)[0].reshuffles

    assert (fewest(10), fewest(30)) == (0, 6)
