"""Rules of a user's own: by name and as objects, with the guides' examples and faulty ones."""

import re
from pathlib import Path

import pytest

import yardsim
from optimizer import OptimizerError
from optimizer.plugins.loader import load
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from tests.builders import policy
from tests.simulator.engine.audit import audit

GUIDES = Path(__file__).parents[3] / "docs/guides"
BOOKED = {"appointments": {"shift_hours": 1}, "replications": 1}
NEARLY_FULL = {"yard.utilisation": 0.9, "days": 1, "warmup_days": 0}


@pytest.fixture
def from_guide(tmp_path):
    def loaded(page, name):
        source = re.search(r"<<EOF\n(.*?)^EOF", (GUIDES / page).read_text("utf-8"), re.M | re.S)
        (tmp_path / f"{name}.py").write_text(source[1])
        return f"{tmp_path / name}.py:{name}"

    return loaded


def test_the_guides_rules_run_by_name_and_as_objects(from_guide):
    names = {
        "dispatch": from_guide("control-the-yard.md", "shortest_queue"),
        "relocation": from_guide("control-the-yard.md", "far_side"),
    }
    for seed in range(10):
        workload = load_scenario("teaching", {"seed": seed}).workload(0)
        by_name = simulate(workload, policy("random", **names))
        as_objects = simulate(workload, policy("random", **{k: load(n) for k, n in names.items()}))
        audit(by_name)
        assert by_name.moves.equals(as_objects.moves)
        assert not by_name.moves.equals(simulate(workload, policy("random")).moves)


@pytest.mark.parametrize(
    "overrides", [{"seed": 22}, *(NEARLY_FULL | {"seed": n} for n in range(12))]
)
def test_the_guides_first_optimizer_always_has_an_option(from_guide, overrides):
    workload = load_scenario("demo", overrides).workload(0)
    trace = simulate(workload, policy(from_guide("write-a-plug-in.md", "place")))
    assert len(trace.estimates) > 0


def test_an_object_with_state_gives_the_same_on_any_number_of_workers():
    class Turns:
        turn = 0

        def __call__(self, view, task, cranes):
            self.turn += 1
            return cranes[self.turn % len(cranes)]

    settings = {"overrides": {"dispatch": Turns(), "replications": 3}, "policies": ["levelling"]}
    one, two = (yardsim.run("teaching", workers=n, **settings) for n in (1, 2))
    assert one.to_frame().equals(two.to_frame())
    assert one.to_dict()["policies"]["levelling"]["settings"]["dispatch"].endswith(":Turns")


def test_a_sweep_tells_objects_of_one_name_apart(tmp_path):
    def fixed(index):
        return lambda view, task, cranes: cranes[index]

    sweeps = [
        yardsim.sweep(
            "teaching", {}, overrides={"dispatch": fixed(n)}, policies=["levelling"], store=tmp_path
        )
        for n in (0, 1, 1)
    ]
    assert [sweep.reused for sweep in sweeps] == [0, 0, 5]


def moves_a_crane(view, task, cranes):
    cranes[0].bay = task.bay


@pytest.mark.parametrize(
    ("decision", "rule", "message"),
    [
        ("dispatch", lambda view, task, cranes: 0, "it chose 0, not one of the cranes"),
        ("dispatch", moves_a_crane, r"raised AttributeError.*test_plugins.py, line"),
        ("dispatch", lambda task: None, "raised TypeError"),
        ("relocation", lambda *arguments: arguments[3], r"it returned \d+, not one of \["),
        ("appointments", lambda *arguments: 0.5, "it returned 0.5, not one of the windows"),
        ("housekeeping", lambda view, crane: 3, "not None or two stacks"),
        ("housekeeping", lambda view, crane: (3, 3), "not a move that keeps the stacking rules"),
        ("engines", lambda view, crane: -1, "not a number of seconds"),
        ("roster", lambda *arguments: 3, "not a number of cranes from 0 to 2"),
    ],
)
def test_a_faulty_rule_is_named(decision, rule, message):
    with pytest.raises(OptimizerError, match=f"^{decision} .*{message}"):
        yardsim.Simulation(
            "teaching", {"name": "random", decision: rule}, overrides=BOOKED
        ).finish()


def test_a_run_that_stops_at_each_batch_gives_the_same_beside_a_users_process():
    simulation, ticks = yardsim.Simulation("teaching", "levelling", replication=2), []

    def tick(env):
        while True:
            ticks.append((yield env.timeout(3600, env.now)))

    simulation.env.process(tick(simulation.env))
    problem = simulation.next_problem()
    assert simulation.next_problem() is problem
    with pytest.raises(OptimizerError, match="does not exist"):
        simulation.decide([-1] * len(problem.jobs))
    expected = yardsim.run("teaching", policies=["levelling"]).runs[2].figures["realised"]
    assert simulation.finish()["total_kwh"] == expected["total_kwh"] and len(ticks) > 24


def test_a_scenarios_relocation_plug_in_also_binds_an_optimizer_that_has_its_own():
    asked = []

    def first(site, yard, outlook, source, tier, candidates):
        asked.append(source)
        return candidates[0]

    realised = yardsim.Simulation("teaching", "category", overrides={"relocation": first}).finish()
    assert len(asked) >= realised["reshuffles"] > 0
