import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simulator import InputError, experiment
from simulator.inputs.documents.layouts import load_terminal
from simulator.studies.experiment import tables
from simulator.studies.experiment.instances import (
    GROUPS,
    ExperimentInstance,
    build_problem,
    list_instances,
)
from simulator.studies.experiment.settings import Settings
from simulator.studies.result import page_of

QUICK = {"groups": [1], "per_group": 2, "parameter_study": False, "workers": 1}
CLOCKS = ["cpu_s", "solve_seconds"]
PLUG_IN = """
from pathlib import Path

def packed(problem, rng, time_limit_s=None):
    with Path(__file__).with_name("calls.txt").open("a") as calls:
        print(time_limit_s, file=calls)
    return [problem.packed_plan]
"""


def settings(**changes):
    return Settings(optimizers=["paes"], **changes)


@pytest.fixture
def folder(tmp_path):
    """Lists 2 and 10 of 50 boxes."""
    size = tmp_path / "lists" / "50-container instances"
    jobs, cranes = size / "job list", size / "Crane lists"
    jobs.mkdir(parents=True)
    cranes.mkdir()
    rows = "".join(f"BOX{number},20000,BERTH\n" for number in range(50))
    for number in (2, 10):
        (jobs / f"jobs_{number}.csv").write_text(f"containerID,weight,initialPosition\n{rows}")
        (cranes / f"cranes_{number}.csv").write_text("CraneId,Position\nA,14-001-011\n")
    return size.parent


@pytest.fixture
def plug_in(tmp_path, monkeypatch, request):
    """An optimizer's name, and a function that lists the time limit of each call to it."""
    module = f"{request.node.originalname}_plug_in"
    (tmp_path / f"{module}.py").write_text(PLUG_IN)
    monkeypatch.syspath_prepend(tmp_path)
    experiment("greedy", **QUICK)  # loads the compiled code, so that no call is repeated
    return f"{module}:packed", lambda: (tmp_path / "calls.txt").read_text().split()


def test_groups_are_numbered_as_in_table_6():
    assert [GROUPS[n][1:] for n in (1, 3, 5, 7)] == [(0.2, 50), (0.2, 200), (0.5, 100), (0.8, 50)]


@pytest.mark.parametrize(("group", "least", "most"), [(1, 3, 7), (5, 5, 10), (9, 6, 12)])
def test_generated_instances_follow_table_4(group, least, most):
    site = load_terminal("vigo-like").site
    instances = list_instances(settings(per_group=25), [group])
    problems = [build_problem(settings(), instance, site) for instance in instances]
    assert {len(p.cranes.bay) for p in problems} <= set(range(least, most + 1))
    assert len({len(p.cranes.bay) for p in problems}) >= 5
    for problem in problems:
        assert len(problem.jobs) == GROUPS[group].containers
        assert problem.yard.height.sum() == round(GROUPS[group].utilisation * 3 * 52 * 6 * 4)
        assert 15 <= problem.jobs.weight_t.min() < problem.jobs.weight_t.max() <= 31.5
        assert np.ptp(np.bincount(site.bay_block[problem.cranes.bay], minlength=5)) <= 1
    inspection = site.gate_names.index("INSPECTION GATE")
    assert np.mean([p.jobs.gate == inspection for p in problems]) == pytest.approx(0.3, abs=0.04)
    assert np.mean([p.jobs.kind % 2 for p in problems]) == pytest.approx(0.15, abs=0.03)
    assert len({p.yard.height.tobytes() for p in problems}) == 25


def test_the_published_lists_are_found_and_filled_up(shared_data):
    instances = list_instances(settings(instances=str(shared_data / "mcsp")), list(GROUPS))
    assert Counter(instance.files is None for instance in instances) == {False: 360, True: 90}


def test_the_tables_by_hand():
    def outcome(*points):
        front = [[reshuffles, kwh, kwh / 2, kwh / 5, kwh * 0.3] for reshuffles, kwh in points]
        return {"front": front, "cpu_s": 1.0, "solve_seconds": 1.0}

    solved = [
        (
            ExperimentInstance(GROUPS[1], n, None),
            {"b": outcome((0, 70 * n), (10, 40 * n)), "a": outcome((10, 100 * n))},
        )
        for n in range(1, 7)
    ]
    runs = tables.run_table(solved)
    # The first instance's reference point is (11, 110).
    assert runs["hypervolume"][:2].tolist() == pytest.approx([11 * 40 + 1 * 30, 1 * 10])
    assert runs["igd"][:2].tolist() == pytest.approx([0, (1000**0.5 + 60) / 2])
    first = tables.group_table(runs).iloc[0]
    assert first["hypervolume"] == pytest.approx(470 * 3.5)
    assert first["hypervolume_std"] == pytest.approx(470 * 3.5**0.5)
    assert (first["truck_share"], first["crane_travel_share"]) == pytest.approx((0.5, 0.2))
    (pair,) = tables.comparison_table(runs).to_dict("records")
    assert (pair["optimizer"], pair["against"], pair["hypervolume_wins"]) == ("b", "a", 6)
    assert pair["hypervolume_change"] == pytest.approx(46)
    assert pair["hypervolume_p"] == pair["igd_p"] == pytest.approx(2 / 2**6)
    assert tables.front_table(solved)["energy_kwh"].tolist() == [70, 40, 100]


def test_equal_optimizers_tie():
    result = experiment(["paes", {"name": "twin", "optimizer": "paes"}], **QUICK)
    pair = result.comparisons.iloc[0]
    assert (pair["hypervolume_wins"], pair["hypervolume_change"], pair["igd_p"]) == (0, 0, 1)


def test_results_do_not_depend_on_the_workers():
    one, two = (experiment(**QUICK | {"workers": workers}) for workers in (1, 2))
    pd.testing.assert_frame_equal(one.runs.drop(columns=CLOCKS), two.runs.drop(columns=CLOCKS))
    assert not one.fronts.equals(experiment(**QUICK, seed=2).fronts)


def test_the_parameter_study_is_relative_to_the_papers_setting():
    table = experiment(**QUICK | {"parameter_study": True}).parameters
    relative = table.set_index(["parameter", "value"])["relative_hypervolume"]
    assert len(relative) == 20
    assert relative["iterations", 500] < relative["iterations", 1000] == 1
    assert relative["generations", 10] < relative["generations", 50] == 1


def test_a_folder_comes_first_and_the_rest_is_generated(folder):
    result = experiment("greedy", instances=folder, **QUICK | {"per_group": 3})
    listed = result.runs[["instance", "source"]].to_numpy().tolist()
    assert listed == [[2, "file"], [10, "file"], [11, "generated"]]
    assert result.notes[-1].values == {"from_files": 2, "generated": 1}


def test_a_second_start_solves_only_what_is_new_or_changed(folder, plug_in, tmp_path):
    name, calls = plug_in
    options = QUICK | {"instances": folder, "store": tmp_path / "store"}
    first = experiment(name, **options)
    assert experiment(name, **options).to_dict() == first.to_dict()
    assert len(calls()) == 2
    experiment(name, **options | {"per_group": 3})
    assert len(calls()) == 3
    next(folder.rglob("cranes_2.csv")).write_text("CraneId,Position\nA,15-001-011\n")
    experiment(name, **options)
    assert len(calls()) == 4
    experiment(name, **options, count="expected")
    assert len(calls()) == 6


def test_equal_time_hands_the_first_optimizers_time_to_the_others(plug_in):
    name, calls = plug_in
    result = experiment(["greedy", name, "random"], equal_time=True, **QUICK)
    first = result.runs[result.runs["optimizer"] == "greedy"]
    assert list(map(float, calls())) == first[CLOCKS].max(axis=1).tolist()
    assert result.notes[-1].values == {"exempt": ["random"]}


def test_an_optimizers_own_time_limit_is_kept(plug_in):
    name, calls = plug_in
    own = {"name": "own", "optimizer": name, "time_limit_s": None}
    experiment([name, own], time_limit_s=0.5, **QUICK)
    assert calls() == ["0.5", "None"] * 2


@pytest.mark.parametrize(
    ("pattern", "text", "message"),
    [
        ("cranes_2.csv", None, "jobs_2.csv: there is no crane list with the number 2"),
        ("jobs_2.csv", "containerID,weight,initialPosition\nA,9000,BERTH\n", "it has 1 jobs"),
        ("jobs_2.csv", "containerID,weight,initialPosition\nA,9000,PIER\n", "jobs_2.csv.*PIER"),
    ],
)
def test_faults_of_a_folder_name_the_file(folder, pattern, text, message):
    path = next(folder.rglob(pattern))
    path.write_text(text) if text else path.unlink()
    with pytest.raises(InputError, match=message):
        experiment("greedy", instances=folder, **QUICK)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--group", 10], "--group"),
        (["--instances", "."], "starts with '50-container'"),
        (["--optimizer", "nsga"], "did you mean 'nsga2'"),
        (["--optimizer", "paes", "--optimizer", "paes"], "paes is named twice"),
        (["--optimizer", "{name: paes, iteration: 3}"], "Did you mean 'iterations'"),
        (["--optimizer", "{name: paes, count: existing}"], "count is not an optimizer's option"),
        (["--optimizer", "{name: paes, roster: auto}"], "roster is not an optimizer's option"),
        (["--optimizer", "paes", "--equal-time"], "needs two optimizers"),
        (["--equal-time", "--time-limit", 1], "not both"),
    ],
)
def test_bad_options_exit_2(yardsim, arguments, message):
    status, out, err = yardsim("experiment", *arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_the_command_prints_and_writes_the_same_results(yardsim):
    arguments = ["experiment", "--group", 4, "--per-group", 1, "--workers", 1, "--out", "study"]
    document = yardsim(*arguments, "--json").json
    assert document == json.loads(Path("study/summary.json").read_text())
    assert document["version"] == 1
    assert document["groups"][0]["hypervolume_std"] is None
    volumes = [run["hypervolume"] for run in document["runs"]]
    assert pd.read_csv("study/runs.csv")["hypervolume"].tolist() == pytest.approx(volumes)
    assert "nsga2" in Path("study/report.html").read_text(encoding="utf-8")
    shown = yardsim(*arguments, "--details").out
    assert f"{volumes[0]:,.0f}" in shown and "nsga2 against paes" in shown


def test_instances_that_no_optimizer_wins_are_counted():
    twins = [{"name": name, "optimizer": "greedy"} for name in ("one", "other")]
    result = experiment(twins, **QUICK | {"per_group": 3})
    answer = page_of(result).answer(result)
    assert [row[1] for row in answer.figures[0].rows] == ["0 of 3", "0 of 3"]
    assert any("3 instances" in sentence for sentence in answer.detail)
