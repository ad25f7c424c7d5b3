"""A program written against release 0.1.0, with every name and argument that its manual gives.

It runs on that release too, from a copy of the folder `stored`. Never adapt it to a later change.
"""

from pathlib import Path

import numpy as np

import optimizer
import simulator
from optimizer import (
    Draft,
    Front,
    NoRoomError,
    Optimizer,
    OptimizerError,
    Plan,
    Problem,
    Proposal,
    evaluate,
    solve,
)

BATCH = {"layout": "port/layout.yaml", "cranes": "port/cranes.csv"}
PLOTS = {
    "run": ("energy", "savings", "static-realised", "timeline", "reshuffles", "yard", "front"),
    "plan": ("front", "savings", "energy", "yard"),
    "replay": ("batches", "savings", "static-realised", "energy", "front"),
    "experiment": ("quality", "front", "energy", "parameters"),
    "sweep": ("effects", "savings", "operations"),
}


class Cheapest:
    """A plug-in with options and state, which looks at all that a problem holds."""

    def __init__(self, price_kwh=3.0, time_limit_s=None, choose=None):
        self.price_kwh = price_kwh

    def __call__(self, problem, rng):
        jobs, yard, site, outlook = problem.jobs, problem.yard, problem.site, problem.outlook
        for by_job in (jobs.gate, jobs.kind, jobs.length_ft, jobs.weight_t):
            assert len(by_job) == len(jobs.ids)
        assert jobs.dwell_start_s.shape == jobs.expected_departure_s.shape == (len(jobs.ids),)
        assert yard.height.shape == yard.length_ft.shape == site.stack_row.shape
        assert yard.weight_t.shape == yard.dwell_start_s.shape == yard.expected_departure_s.shape
        bays = site.stack_bay
        assert (yard.height <= site.bay_tiers[bays]).all() and site.bay_block[bays].min() == 0
        assert site.accepts[jobs.kind[0], bays].any() and site.truck_m[jobs.gate[0], bays].min() > 0
        assert not site.crane_m(problem.cranes.bay, problem.cranes.bay).any()
        assert site.slot_code(0, 1).endswith("011") and problem.count in ("pairs", "expected")
        assert outlook.now_s >= 0 and (outlook.estimate_error or 0) >= 0
        if dwell := outlook.dwell:
            assert dwell.mean_s > 0 and dwell.distribution and (dwell.shape or 0) >= 0
        draft = Draft(problem)
        for _ in jobs.ids:
            stacks, reshuffles, kwh = draft.options()
            draft.place(stacks[np.argmin(kwh + self.price_kwh * reshuffles + 0 * rng.random())])
        return Proposal([draft.plan], forecasts=[(1.0, 2.0)], preferred=0, proved=False)

    def relocate(self, site, yard, outlook, source, tier, candidates):
        return min(candidates, key=lambda stack: yard.height[stack])


PLUG_IN = f"{__name__}:Cheapest"


def raises(error, call):
    try:
        call()
    except error as caught:
        return caught
    raise AssertionError(f"no {error.__name__}")


def use_result(result, kind, **options):
    assert result.to_dict()["version"] == 1
    assert result.to_dict()["notes"] == list(result.notes)
    assert result.plots[0] == PLOTS[kind][0] and set(PLOTS[kind]) <= set(result.plots)
    assert result.plot().svg == result.plot(name=result.plots[0]).svg
    result.plot(result.plots[1]).save(f"{kind}.svg")
    assert "<svg" in Path(f"{kind}.svg").read_text("utf-8") and "<h1>" in result._repr_html_()
    result.save(f"saved/{kind}", **options)
    assert Path(f"saved/{kind}/report.html").exists()


def run():
    mine = {"name": "mine", "optimizer": PLUG_IN, "price_kwh": 9, "relocation": "own"}
    result = simulator.run(
        scenario="teaching",
        overrides={"trucks.count": 2, "replications": 2, "warmup_days": 0.001},
        policies=["current-practice", mine],
        workers=1,
    )
    assert result.to_dict()["policies"]["mine"]["forecast"]["reshuffles"] > 0
    assert len(result.to_frame()) == len(result.batches()) == 4 and len(result.timeline()) == 960
    assert result.moves(warmup=True)["start_s"].max() < result.moves()["start_s"].min()
    use_result(result, "run", replay_from_day=2)
    mapping = {"layout": "teaching", "arrivals": {"generate": {"containers": 3}}}
    assert len(simulator.run(mapping, policies=["greedy"], workers=1).moves()) == 3
    assert "nowhere" in raises(simulator.InputError, lambda: simulator.run("nowhere")).faults[0]
    assert issubclass(simulator.SimulationError, Exception)


def plan_and_validate():
    result = simulator.plan(
        **BATCH,
        jobs="port/jobs.csv",
        yard=None,
        utilisation=0.5,
        optimizer="default",
        choose="min-energy",
        options={"time_limit_s": 0.02},
        overrides={"seed": 2, "count": "expected"},
    )
    assert result.chosen is result.front[-1] and len(result.to_frame()) == len(result.front)
    use_result(result, "plan")
    checked = simulator.validate(
        **BATCH,
        jobs="saved/plan/plan.csv",
        yard=None,
        utilisation=0.5,
        overrides={"seed": 2, "count": "expected", "replications": 1},
        workers=1,
    )
    assert np.isclose(checked.to_dict()["static"]["energy_kwh"], result.chosen.energy_kwh)
    assert all(len(f) for f in (checked.to_frame(), checked.batches(), checked.timeline()))
    assert len(checked.moves()) > len(checked.moves(warmup=True))
    use_result(checked, "run")
    return result.problem


def optimize(problem):
    front = solve(problem, optimizer="default", seed=2, time_limit_s=0.02)
    assert isinstance(problem, Problem) and isinstance(front, Front)
    assert front.proved is None and front.solve_seconds > 0 and len(front.to_frame()) == len(front)
    assert front.choose("min-reshuffles") is front[0] and front.choose("knee") in list(front)
    plan = front.choose(0.0)
    again = evaluate(problem, stacks=plan.stacks)
    assert isinstance(again, Plan) and again.slots == plan.slots and again.forecast is None
    assert (again.reshuffles, again.expected_reshuffles) == (
        plan.reshuffles,
        plan.expected_reshuffles,
    )
    assert np.isclose(
        plan.truck_kwh + plan.crane_travel_kwh + plan.crane_stacking_kwh, plan.energy_kwh
    )

    def same(problem, rng):
        return [plan.stacks]

    mine: Optimizer = same
    assert solve(problem, mine)[0].slots == plan.slots
    assert tuple(solve(problem, PLUG_IN, price_kwh=1)[0].forecast) == (1, 2)
    raises(OptimizerError, lambda: optimizer.evaluate(problem, [0]))
    assert issubclass(NoRoomError, OptimizerError)


def replay():
    result = simulator.replay(case="case", carry=False, overrides={"optimizer": "greedy"})
    assert len(result.slots()) == 3 and len(result.to_frame()) == 8 and len(result.summary())
    use_result(result, "replay")
    assert simulator.replay("case", carry=True, overrides={"optimizer": "greedy"}).slots().empty


def sweep():
    result = simulator.sweep(
        scenario="teaching",
        vary={"trucks.count": [1, 3]},
        overrides={"replications": 1},
        policies=["current-practice", "greedy"],
        workers=1,
        scheduler=None,
        store="saved/sweep/runs",
    )
    assert len(result.to_frame()) == 4 and len(result.summary()) and not result.failures
    use_result(result, "sweep")


def experiment():
    steps = []
    result = simulator.experiment(
        ["greedy", {"name": "chance", "optimizer": "random"}],
        instances=None,
        layout="vigo-like",
        groups=[1],
        per_group=1,
        count="pairs",
        fill="packed",
        seed=2,
        time_limit_s=None,
        equal_time=False,
        parameter_study=False,
        workers=1,
        store="saved/experiment/runs",
        progress=lambda done, total: steps.append((done, total)),
    )
    tables = (result.runs, result.groups, result.comparisons, result.parameters, result.fronts)
    assert [len(table) for table in tables] == [2, 2, 1, 0, 2] and steps[-1] == (1, 1)
    use_result(result, "experiment")


def main():
    run()
    optimize(plan_and_validate())
    replay()
    sweep()
    experiment()


if __name__ == "__main__":
    main()
