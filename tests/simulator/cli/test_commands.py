"""`run`, `plan`, `validate` and `list`, as a user meets them."""

import csv
import io
import json
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

from simulator.cli.main import main
from simulator.studies import folder as result_folder

RULES = ("--policy", "current-practice", "--policy", "greedy")
JOBS = "containerID,weight,initialPosition,reeferPlug,finalPosition\n"
BATCH = ("--layout", "teaching", "--jobs", "jobs.csv")


def write_jobs(*rows):
    Path("jobs.csv").write_text(JOBS + "".join(f"{row}\n" for row in rows))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_one_worker_and_two_write_identical_files(yardsim):
    breakdowns = "{between_hours: {distribution: exponential, mean: 5}, repair_hours: 1}"
    settings = (
        "--set",
        f"cranes.breakdowns={breakdowns}",
        "--set",
        "cranes.handling_variation=0.2",
    )
    for workers in (1, 2):
        done = yardsim("run", "teaching", *settings, "--workers", workers, "--out", workers)
        assert done.status == 0, done.err
    assert contents("1") == contents("2")
    assert {"summary.json", "batches.csv", "moves.csv", "report.html"} < set(contents("1"))


def test_the_files_add_up_to_the_summary(yardsim):
    period = ("--set", "warmup_days=0.5", "--set", "days=1", "--replications", 2)
    summary = yardsim("run", "season", *RULES, *period, "--workers", 1, "--out", "o", "--json").json
    assert summary == json.loads(Path("o/summary.json").read_text())
    moves, batches = pd.read_csv("o/moves.csv"), pd.read_csv("o/batches.csv")
    assert pd.read_csv("o/warmup-moves.csv")["start_s"].max() < 43_200 <= moves["start_s"].min()
    for name, policy in summary["policies"].items():
        own, realised = moves[moves["policy"] == name], policy["realised"]
        kwh = own["truck_kwh"] + own["crane_travel_kwh"] + own["lift_kwh"]
        assert kwh.sum() / 2 == pytest.approx(realised["lifecycle_kwh"], rel=1e-12)
        assert (own["kind"] == "reshuffle").sum() / 2 == realised["reshuffles"]
        own = batches[batches["policy"] == name]
        explained = own["static_energy_kwh"] + own[list(policy["difference"])].sum(axis=1)
        assert explained.tolist() == pytest.approx(own["energy_kwh"].tolist())
        assert own["energy_kwh"].sum() / 2 == pytest.approx(realised["energy_kwh"])


def test_intervals_are_students_and_changes_are_paired(yardsim):
    summary = yardsim("run", "teaching", *RULES, "--workers", 1, "--out", "o", "--json").json
    kwh = pd.read_csv("o/replications.csv").pivot(
        index="replication", columns="policy", values="lifecycle_kwh"
    )
    greedy, t_over_root_5 = summary["policies"]["greedy"], 2.776445 / 5**0.5
    assert greedy["ci95"]["lifecycle_kwh"] == pytest.approx(t_over_root_5 * kwh["greedy"].std())
    change, paired = greedy["vs_baseline"]["realised"], kwh["greedy"] - kwh["current-practice"]
    assert change["lifecycle_kwh"]["change"] == pytest.approx(paired.mean())
    assert change["lifecycle_kwh"]["ci95"] == pytest.approx(t_over_root_5 * paired.std())
    assert change["retrievals"]["significant"] is False


def test_the_resolved_scenario_gives_the_same_results(yardsim):
    first = yardsim("run", "teaching", *RULES, "--seed", 5, "--workers", 1, "--out", "o", "--json")
    again = yardsim("run", "o/resolved-scenario.yaml", "--workers", 1, "--json")
    assert again.json["policies"] == first.json["policies"]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_run_leaves_earlier_results_whole(yardsim, monkeypatch, failure):
    arguments = ("run", "teaching", *RULES, "--workers", 1, "--out", "o")
    assert yardsim(*arguments).status == 0
    before = contents("o")

    def fail(*_):
        raise failure

    monkeypatch.setattr(result_folder, "write_csv", fail)
    assert yardsim(*arguments, "--seed", 2).status == (130 if failure is KeyboardInterrupt else 2)
    assert contents("o") == before


def test_a_plan_goes_back_into_the_job_list_and_validates(yardsim):
    write_jobs(*(f"BOX{n},{20_000 + 500 * n},BERTH,NO," for n in range(12)))
    batch = ("--layout", "teaching", "--utilisation", 0.8, "--json")
    planned = yardsim("plan", *batch, "--jobs", "jobs.csv", "--choose", "min-energy", "--out", "o")
    plan = planned.json["front"][-1]
    with Path("o/plan.csv").open(encoding="utf-8-sig") as file:
        assert [row["finalPosition"] for row in csv.DictReader(file)] == plan["slots"]
    assert 0 < plan["lower_bound_kwh"] <= plan["energy_kwh"] + 1e-9

    ideal = ("--set", "operations=ideal", "--workers", 1)
    checked = yardsim("validate", *batch, "--jobs", "o/plan.csv", *ideal).json  # on that same yard
    assert checked["static"]["reshuffles"] == plan["reshuffles"]
    assert checked["realised"]["energy_kwh"] == pytest.approx(plan["energy_kwh"], rel=1e-9)
    assert checked["realised"]["replanned"] == 0
    assert "Departures are assumed" in checked["notes"][0]
    screen = yardsim("validate", *batch[:-1], "--jobs", "o/plan.csv", *ideal).out
    kwh = f"{plan['energy_kwh']:.1f}"
    saved = -checked["vs_baseline"]["realised"]["energy_kwh"]["percent"]
    assert f"took {kwh} kWh, against an estimate of {kwh}." in screen
    assert f"{saved:.{int(saved < 10)}f}% less stacking energy" in screen
    assert screen.count("plan is valid") == 1


def test_validate_lists_every_fault(yardsim):
    write_jobs(
        "A,20000,BERTH,NO,01-005-011",
        "B,20000,BERTH,NO,01-005-011",
        "C,20000,BERTH,NO,01-007-012",
        "D,20000,BERTH,YES,01-009-011",
        "E,20000,BERTH,NO,",
    )
    done = yardsim("validate", *BATCH)
    assert (done.status, done.out) == (2, "")
    causes = ("used twice", "floating", "needs a reefer bay", "finalPosition")
    for row, (line, cause) in enumerate(zip(done.err.splitlines(), causes, strict=True), start=3):
        assert "jobs.csv" in line and f" {row}" in line and cause in line


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (["A,41000,BERTH,NO,"], [], ["jobs.csv", "40.6"]),
        (["A,20000,PIER,NO,"], [], ["jobs.csv", "PIER"]),
        ([f"R{n},20000,BERTH,YES," for n in range(25)], [], ["jobs.csv", "reefer", "24"]),
        (["A,20000,BERTH,NO,"], ["--optimizer", "nsga"], ["Did you mean 'nsga2'"]),
        (["A,20000,BERTH,NO,"], ["--choose", "best"], ["--choose best"]),
        (["A,20000,BERTH,NO,"], ["--out", "jobs.csv/x"], ["--out", "not a folder"]),
    ],
)
def test_bad_input_exits_with_2(yardsim, rows, options, words):
    write_jobs(*rows)
    done = yardsim("plan", *BATCH, "--json", *options)
    assert (done.status, done.out) == (2, "")
    assert all(word in done.err for word in words), done.err


def test_a_plug_in_may_print_and_is_named_when_it_fails(yardsim):
    Path("noisy_plug_in.py").write_text(
        "def place(problem, rng, divisor=1):\n"
        "    print('thinking', 1 / divisor)\n"
        "    return [problem.packed_plan]\n"
    )
    run = ("run", "teaching", "--workers", 1, "--json", "--set")
    assert list(yardsim(*run, "policies=['noisy_plug_in:place']").json["policies"])
    done = yardsim(*run, "policies=[{optimizer: 'noisy_plug_in:place', divisor: 0}]")
    assert done.status == 2
    assert "noisy_plug_in:place: it raised ZeroDivisionError" in done.err
    assert "noisy_plug_in.py, line 2" in done.err


def test_a_name_is_never_read_as_markup(yardsim):
    policies = 'policies=[{name: "[red]a[/x]\\e[2J", optimizer: greedy}]'
    out = yardsim("run", "teaching", "--workers", 1, "--set", policies).out
    assert "[red]a[/x]" in out and "\x1b" not in out


def test_list(yardsim):
    names = yardsim("list", "--json").json
    assert "vigo-like" in names["layouts"] and "demo" in names["scenarios"]
    assert "lifecycle" in yardsim("list").out


@pytest.mark.parametrize(("size", "full"), [(50, 20), (100, 50), (200, 80)])
def test_published_batches(yardsim, shared_data, shared_example, size, full):
    folder = shared_data / "mcsp" / f"{size}-container instances"
    jobs, cranes = (next(folder.glob(f"{kind}*/*_11.csv")) for kind in ("job", "crane"))
    front = yardsim(
        *("plan", "--json", "--layout", shared_example / "layout.yaml"),
        *("--jobs", jobs, "--cranes", cranes, "--yard", shared_example / f"yard-{full}.csv"),
    ).json["front"]
    assert len(front) > 5 and all(len(set(plan["slots"])) == size for plan in front)
    for one, other in pairwise(front):
        assert one["reshuffles"] < other["reshuffles"] and one["energy_kwh"] > other["energy_kwh"]


def test_the_example_differs_from_static_only_when_cranes_work_at_once(yardsim, shared_example):
    run = ("run", shared_example / "batch.yaml", "--workers", 1, "--json")
    for policy in yardsim(*run, "--set", "operations=ideal").json["policies"].values():
        assert policy["realised"]["energy_kwh"] == pytest.approx(
            policy["static"]["energy_kwh"], 1e-9
        )
    for policy in yardsim(*run).json["policies"].values():
        assert (policy["realised"]["arrivals"], policy["realised"]["retrievals"]) == (200, 2072)
        assert (
            abs(policy["realised"]["crane_travel_kwh"] - policy["static"]["crane_travel_kwh"]) > 1
        )


def test_a_pipe_with_a_code_page_takes_any_name(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", pipe)
    policies = "policies=[{name: Öl堆, optimizer: greedy}]"
    with pytest.raises(SystemExit, match="0"):
        main(["run", "teaching", "--workers", "1", "--set", policies])
    pipe.seek(0)
    assert '"Öl\\u5806" needed' in pipe.read()


@pytest.mark.parametrize("arguments", [["list"], ["list", "--json"], ["--help"]])
def test_a_pipe_whose_reader_has_gone_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "yardsim", *arguments]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
