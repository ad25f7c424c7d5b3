"""Programs written for release 0.1.0 (commit c49361c) still run, and its files still open."""

import json
import shlex
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.release import program, store

STORED = Path(__file__).with_name("stored")
# Clocks and wording; and the interval of a percentage, which took the baseline as exact.
MAY_DIFFER = {"solve_seconds", "cpu_s", "notes", "percent_ci95"}
BOUNDS = {"lower_bound_kwh", "gap"}  # a later bound may be tighter


@pytest.fixture(autouse=True)
def stored_files(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def assert_holds(new, old, place="the document"):
    """Every key of the old document is in the new one, with the same value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place} has lost {key}"
            if key not in MAY_DIFFER | BOUNDS:
                assert_holds(new[key], value, f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for index, (one, other) in enumerate(zip(new, old, strict=True)):
            assert_holds(one, other, f"{place}[{index}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-9, abs=1e-9), place
    else:
        assert new == old, place


def records(path):
    return json.loads(pd.read_csv(path).to_json(orient="records", double_precision=15))


def test_a_program_with_every_released_name_and_argument_runs(monkeypatch):
    monkeypatch.setitem(sys.modules, program.__name__, program)
    program.main()


def test_every_released_flag_remains():
    now = store.flags()
    for command, flags in json.loads(Path("flags.json").read_text()).items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize("folder", store.COMMANDS)
def test_stored_inputs_give_the_stored_results_in_the_same_folder(yardsim, folder):
    saved_runs = {path: path.read_bytes() for path in Path(folder).glob("runs/*")}
    done = yardsim(*shlex.split(store.COMMANDS[folder]), "--out", folder, "--json")
    assert_holds(done.json, json.loads((STORED / folder / "summary.json").read_text()))
    for old in (STORED / folder).glob("*.csv"):
        new = Path(folder, old.name)
        assert set(pd.read_csv(old).columns) <= set(pd.read_csv(new).columns), old.name
        if old.name != "summary.csv" and (rows := records(old)):  # that has a row for each figure
            assert_holds(records(new), rows, old.name)
    # Other code made these runs, so they are not reused; but they are not lost either.
    assert bool(saved_runs) == (folder in ("sweep", "experiment"))
    assert {path: path.read_bytes() for path in saved_runs} == saved_runs


def test_a_stored_resolved_scenario_gives_its_results_again(yardsim):
    again = yardsim("run", "run/resolved-scenario.yaml", "--workers", 1, "--json").json
    assert_holds(again, json.loads(Path("run/summary.json").read_text()))
