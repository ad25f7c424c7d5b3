import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.inputs.documents.variations import parse_variations
from tests.cases import YARD, small_scenario
from tests.processes import HELD, wait_until

TRUCKS = {"trucks.count": [1, 4]}


def sweep(scenario, vary=TRUCKS, **options):
    return simulator.sweep(scenario, vary, workers=1, **options)


def test_each_setting_gives_what_run_gives(tmp_path):
    scenario = small_scenario(tmp_path)
    result = sweep(scenario, {"trucks.count": np.array([1, 4]), "dispatch": ["nearest", "soonest"]})
    table = result.to_frame()
    assert list(table.columns[:4]) == ["trucks.count", "dispatch", "policy", "replication"]
    assert len(table) == 2 * 2 * 2 * 2
    assert table.groupby("trucks.count")["batch_makespan_s"].mean().is_monotonic_decreasing
    setting = result.to_dict()["settings"][2]
    assert setting["values"] == {"trucks.count": 4, "dispatch": "nearest"}
    run = simulator.run(scenario, overrides=setting["values"], workers=1).to_dict()
    assert setting["policies"] == {
        name: {"replications": 2, **policy} for name, policy in run["policies"].items()
    }


def test_a_sweep_warns_of_its_boxes_as_a_run_does(tmp_path):
    scenario = small_scenario(tmp_path, tables={"defaults": {"hazardous": "7"}}, replications=1)
    of_inputs = [
        [note for note in result.warnings if note.values.get("is_warning")]
        for result in (simulator.run(scenario, workers=1), sweep(scenario))
    ]
    assert of_inputs[0] == of_inputs[1] != []


def test_the_summary_pairs_each_replication_with_the_baselines(tmp_path):
    result = sweep(small_scenario(tmp_path))
    kwh = result.to_frame().set_index(["trucks.count", "policy"])["energy_kwh"].sort_index()
    own, base = kwh[4, "greedy"].to_numpy(), kwh[4, "current-practice"].to_numpy()
    summary = result.summary().set_index(["trucks.count", "policy", "kind", "figure"])
    row = summary.loc[4, "greedy", "realised", "energy_kwh"]
    assert (row["mean"], row["change"]) == approx((own.mean(), (own - base).mean()))
    assert row["ci95"] == approx(12.7062 * np.ptp(own) / 2, rel=1e-5)
    assert row["change_ci95"] == approx(12.7062 * np.ptp(own - base) / 2, rel=1e-5)


def test_each_setting_is_paired_with_the_first(tmp_path):
    result = sweep(small_scenario(tmp_path), {"replications": [3, 2], "trucks.count": [1, 4]})
    runs = result.to_frame().query("policy == 'greedy' and replication < 2")
    first, _, _, last = runs["batch_makespan_s"].to_numpy().reshape(4, 2)
    changes = [setting["vs_first_setting"] for setting in result.to_dict()["settings"]]
    change = changes[3]["greedy"]["realised"]["batch_makespan_s"]
    assert changes[0] == {} and change["change"] == approx((last - first).mean()) != 0
    assert change["ci95"] == approx(12.7062 * np.ptp(last - first) / 2, rel=1e-5, abs=1e-6)


def test_with_one_policy_the_screen_compares_the_settings(yardsim):
    command = ("sweep", "teaching", "--policy", "greedy", "--workers", 1, "--vary")
    command += ("equipment=diesel,hybrid,electric", "--out", "out")
    lines = yardsim(*command).out.splitlines()
    diesel, _, electric = (
        setting["policies"]["greedy"]["realised"]["total_co2_kg_per_box"]
        for setting in yardsim(*command, "--json").json["settings"]
    )
    assert f"{1 - electric / diesel:.0%} less CO2" in lines[2]
    assert not any("Energy" in line for line in lines[:10])  # kWh do not compare diesel with power
    (line,) = [line for line in lines if line.startswith("equipment = electric")]
    assert f"{electric:.2f} {electric / diesel - 1:+.1%} ±" in " ".join(line.split())


def test_values_split_at_commas_outside_brackets_and_quotes():
    assert parse_variations(["a.b=1, 2.5,null", "c=[x,y],{d: e},'f,g',it's"]) == {
        "a.b": [1, 2.5, None],
        "c": [["x", "y"], {"d": "e"}, "f,g", "it's"],
    }


def test_a_key_that_is_also_a_figure_keeps_both_columns(tmp_path):
    sizes = [{"generate": {"containers": n, "reefer_share": 0}} for n in (3, 5)]
    table = sweep(small_scenario(tmp_path), {"arrivals": sizes}).to_frame()
    assert table.columns.is_unique
    assert table.groupby("arrivals")["realised_arrivals"].mean().tolist() == [3, 5]


def test_a_second_start_reuses_only_the_runs_whose_inputs_are_the_same(tmp_path):
    scenario, store = small_scenario(tmp_path), tmp_path / "runs"

    def reused(vary=TRUCKS, **overrides):
        return sweep(scenario, vary, store=store, overrides=overrides).reused

    assert reused() == 0
    assert reused() == 8
    assert reused({"trucks.count": [4, 5]}) == 4
    assert reused(replications=3) == 8
    assert reused(seed=2) == 0
    assert reused(**{"policies.greedy.relocation": "random"}) == 4
    (tmp_path / "yard.csv").write_text(YARD.replace("20000", "20001"))
    assert reused() == 0
    layout = tmp_path / "layout.yaml"
    layout.write_text(layout.read_text().replace("-100", "-101"))
    assert reused() == 0


def test_runs_that_a_key_does_not_affect_are_made_once(tmp_path):
    totals = set()
    vary = {"policies.greedy.relocation": ["nearest", "random"]}
    result = sweep(small_scenario(tmp_path), vary, progress=lambda _, total: totals.add(total))
    assert (totals, len(result.runs)) == ({6}, 8)


FUSSY = """
from optimizer.rules.practice import CurrentPractice

def policy(problem, rng):
    if len(problem.trucks) == {}:
        raise ValueError("too few trucks")
    return CurrentPractice()(problem, rng)
"""


@pytest.mark.parametrize("order", [("fussy:policy", "greedy"), ("greedy", "fussy:policy")])
def test_a_failing_run_is_reported_and_loses_no_other(yardsim, tmp_path, order):
    arguments = ["sweep", small_scenario(tmp_path), "--vary", "trucks.count=1,4", "--workers", 1]
    arguments += ["--policy", order[0], "--policy", order[1], "--out", "out"]
    (tmp_path / "fussy.py").write_text(FUSSY.format(1))
    status, out, err = yardsim(*arguments)
    del sys.modules["fussy"]
    assert status == 1
    assert "2 of 8 runs failed" in err
    assert "trucks.count=1, policy fussy:policy, replication 1: " in err
    assert "failed" in out
    table = pd.read_csv("out/sweep.csv")
    failed = (table["policy"] == "fussy:policy") & (table["trucks.count"] == 1)
    assert table.loc[failed, "error"].str.contains("too few trucks").all()
    assert table["energy_kwh"].isna().equals(failed)

    (tmp_path / "fussy.py").write_text(FUSSY.format(100))
    status, _, err = yardsim(*arguments)
    del sys.modules["fussy"]
    assert status == 0
    assert "Reused 4 finished runs" in err  # none of the changed plug-in's


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--vary", "trucks.count"], "expected dotted.key=a,b,c"),
        (["--vary", "trucks.cuont=1,2"], "--vary trucks.cuont: unknown key; did you mean 'count'"),
        (["--vary", "trucks.count=1,0"], "at the setting trucks.count=0"),
        (["--vary", "trucks.count=1,,2"], "a value is empty"),
        (["--vary", "trucks.count=1,1"], "is there twice"),
        (["--vary", "seed=1", "--vary", "seed=2"], "given twice"),
        (["--vary", "seed=1,2", "--seed", "3"], "also set to one value"),
        (["--workers", "2", "--scheduler", "127.0.0.1:1"], "give one"),
    ],
)
def test_a_wrong_grid_is_refused_before_any_run(yardsim, tmp_path, arguments, cause):
    status, out, err = yardsim("sweep", small_scenario(tmp_path), *arguments, "--out", "out")
    assert (status, out) == (2, "")
    assert cause in err
    assert not (tmp_path / "out").exists()


def test_a_sweep_that_is_killed_and_started_again_gives_the_same_table(yardsim, tmp_path):
    (tmp_path / "held.py").write_text(HELD)
    scenario = small_scenario(tmp_path, policies=["greedy", "held:policy"])
    arguments = ["sweep", str(scenario), "--vary", "trucks.count=1,4", "--json"]
    whole = yardsim(*arguments, "--workers", 1, "--out", "whole").json
    del sys.modules["held"]

    (tmp_path / "hold").touch()
    command = [sys.executable, "-c", "from simulator.cli.main import main; main()", *arguments]
    with subprocess.Popen([*command, "--workers", "2", "--out", "cut"]) as process:
        try:
            wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        finally:
            process.kill()
    assert not (tmp_path / "cut/sweep.csv").exists()
    saved = len(list(tmp_path.glob("cut/runs/*.json")))
    assert 0 < saved <= 4  # of greedy's: how many depends on the workers' order
    (tmp_path / "hold").unlink()
    again = yardsim(*arguments, "--workers", 1, "--out", "cut")
    del sys.modules["held"]
    assert f"Reused {saved} finished runs" in again.err
    assert again.json == whole
    for name in ("sweep.csv", "summary.csv"):
        assert (tmp_path / "cut" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
