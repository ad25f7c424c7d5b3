"""What a user's rule may do and know, and SimPy's own ways to run the clock."""

import numpy as np
import pandas as pd
import pytest

import yardsim
from optimizer.errors import OptimizerError
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.scenario import random_streams
from tests.builders import policy
from tests.simulator.engine.audit import audit

DAY_S = 86_400.0
BREAKDOWNS = {"between_hours": {"distribution": "exponential", "mean": 3}, "repair_hours": 1}
A_DAY = {"warmup_days": 0, "days": 1}


def finish(scenario, **overrides):
    return yardsim.Simulation(scenario, "levelling", overrides=overrides).finish()


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        ("port", {"gates.MAIN GATE.exit_service_s": {"distribution": "exponential", "mean": 9}}),
        ("demo", {"arrivals.generate.timing": "poisson", "arrivals.generate.bills": {}}),
        ("mixed", {"arrivals.generate.calls": {}}),
        ("mixed", {"arrivals.generate.calls": None}),
    ],
)
def test_no_rule_gets_a_stream_that_the_run_draws_from(scenario, keys, monkeypatch):
    used, key_of = set(), random_streams._key
    monkeypatch.setattr(random_streams.RuleStreams, "__init__", lambda *args, **kwargs: None)
    monkeypatch.setattr(random_streams.RuleStreams, "stream", lambda *args: None)
    monkeypatch.setattr(random_streams, "_key", lambda source: used.add(source) or key_of(source))
    keys = keys | {"days": 0.1, "warmup_days": 0, "appointments": {}, "seed": 4}
    keys |= {"cranes.breakdowns": BREAKDOWNS, "departures.estimate_error": 0.2}
    finish(scenario, **keys)
    monkeypatch.undo()
    view = yardsim.Simulation(scenario, "levelling", overrides=keys).view
    assert len(used) > 15
    for purpose in used:
        own = view.rng(purpose).random()
        assert view.rng(purpose).random() == own != random_streams.stream(4, 0, purpose).random()
    for purpose in ("relocation", "mine", "gate choice", "call order"):
        assert view.rng(purpose).random() == random_streams.stream(4, 0, purpose).random()


def test_a_rule_cannot_ask_when_a_crane_will_fail():
    def asks_ahead(view, task, cranes):
        later_s = view.env.now + np.arange(2, 50) * 3600
        assert [cranes[0].ready_s(time_s) for time_s in later_s] == later_s.tolist()
        return cranes[0]

    keys = {"cranes.breakdowns": BREAKDOWNS}
    plain = finish("teaching", dispatch=lambda view, task, cranes: cranes[0], **keys)
    assert finish("teaching", dispatch=asks_ahead, **keys) == plain


@pytest.mark.parametrize("scenario", ["teaching", "port"])
@pytest.mark.parametrize("how", ["until", "step", "all", "past the end"])
def test_simpys_own_run_lets_the_policy_plan_the_batches(scenario, how):
    keys = {"warmup_days": 0, "days": 0.4, "housekeeping": "ahead"}
    simulation = yardsim.Simulation(scenario, "levelling", overrides=keys)
    if how == "until":
        assert simulation.next_problem()
        simulation.env.run(until=30_000)
        assert simulation.env.now == 30_000
    elif how == "step":
        for _ in range(200):
            simulation.env.step()
    else:
        simulation.env.run(None if how == "all" else 2 * DAY_S)
    assert simulation.finish() == pytest.approx(finish(scenario, **keys))


def test_a_class_keeps_its_default_unless_it_asks_for_the_view():
    given = []

    def rule_with(init):
        return type(
            "Rule", (), {"__init__": init, "__call__": lambda self, view, task, cranes: cranes[0]}
        )

    for init in (
        lambda self, weight=30.0: given.append(weight),
        lambda self, limit=None: given.append(limit),
        lambda self, *, weight=2: given.append(weight),
        lambda self, yard, weight=1: given.append(yard),
        lambda self, view=None: given.append(view),
        lambda self, *arguments: given.append(*arguments),
    ):
        yardsim.Simulation("teaching", "levelling", overrides={"dispatch": rule_with(init)})
    assert given[:3] == [30.0, None, 2] and all(view.cranes for view in given[3:])


def test_a_rosters_rule_may_have_no_crane_as_a_list_may():
    def storm(view, start_s, end_s):
        return 0 if 8 * 3600 <= start_s % DAY_S < 16 * 3600 else 2

    for scenario, keys in (("demo", A_DAY), ("teaching", {})):
        assert finish(scenario, roster=storm, **keys) == finish(scenario, roster=[2, 0, 2], **keys)
    on_demand = finish("teaching", roster=lambda view, *times_s: min(len(view.tasks()), 1))
    assert on_demand["retrievals"] == finish("teaching")["retrievals"]
    with pytest.raises(OptimizerError, match="four weeks"):
        finish("teaching", roster=lambda *arguments: 0)


@pytest.mark.parametrize("roster", [[1, 1, 1], [2, 0, 1]])
def test_a_crane_that_is_off_duty_does_not_fail(roster):
    def run(**keys):
        keys |= {"cranes.breakdowns": BREAKDOWNS, "warmup_days": 0, "days": 3}
        return simulate(load_scenario("teaching", keys).workload(0), policy("levelling"))

    audit(trace := run(roster=roster))
    on_the_calendar = run().repairs
    is_off = [
        len(trace.off_duty.query("crane == @row.crane and start_s <= @row.start_s < end_s")) > 0
        for row in on_the_calendar.itertuples()
    ]
    assert 5 < sum(is_off) < len(is_off) - 5
    assert (
        trace.repairs.to_numpy().tolist() == on_the_calendar[~np.array(is_off)].to_numpy().tolist()
    )


def test_the_view_says_where_a_box_may_go_and_an_error_names_the_broken_rule():
    causes, moved = set(), []

    def anywhere(view, crane):
        if len(moved) == 40:
            return None
        rng = view.rng(f"move {view.env.now} {len(moved)}")
        source, bay = int(rng.integers(view.site.n_stacks)), int(rng.integers(view.site.n_bays))
        if stacks := view.destinations(source) + view.destinations(source, bay):
            moved.append(source)
            return source, rng.choice(stacks)
        return None

    workload = load_scenario("demo", A_DAY | {"housekeeping": anywhere}).workload(0)
    audit(trace := simulate(workload, policy("levelling")))
    assert (trace.moves["kind"] == 3).sum() > 20

    def forbidden(seed):
        def rule(view, crane):
            stacks = (
                np.random.default_rng(seed).integers(view.site.n_stacks, size=(999, 2)).tolist()
            )
            bay = view.site.stack_bay
            return next(
                (a, b)
                for a, b in stacks
                if view.height(a) and b not in view.destinations(a, bay[b])
            )

        return rule

    for seed in range(12):
        with pytest.raises(OptimizerError) as error:
            yardsim.Simulation(
                load_scenario("port", A_DAY | {"housekeeping": forbidden(seed)}), "levelling"
            ).finish()
        causes |= {
            c
            for c in ("is full", "ground is used", "does not hold", "reefer")
            if c in str(error.value)
        }
        assert "not for the box" not in str(error.value)
    assert len(causes) >= 3, causes


@pytest.mark.parametrize("departures", [{"dwell_days": 0.5}, {}])
def test_an_idle_yard_is_not_polled_for_years(departures):
    asked_s = []
    calls = pd.DataFrame({"call": ["A", "B"], "arrival": ["2025-06-16 08:00", "2052-06-17 08:00"]})
    scenario = {"layout": "teaching", "cranes": {"count": 1}, "departures": departures}
    scenario["arrivals"] = {"schedule": {"file": calls.assign(discharge=10, load=5)}}
    realised = finish(scenario, housekeeping=lambda view, crane: asked_s.append(view.env.now))
    assert realised == finish(scenario) and len(asked_s) < 40 * 288
    assert np.count_nonzero(np.array(asked_s) < 7 * DAY_S) >= 7 * 280  # every five minutes
