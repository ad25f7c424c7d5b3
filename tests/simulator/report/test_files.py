"""Result folders: whose files may be replaced, and how, also under Windows' rules."""

import csv
import errno
import os
import shutil
from pathlib import Path

import pytest

import simulator
from simulator import InputError
from simulator.inputs.tables.formats.delimited import csv_text
from simulator.report.files import staged
from simulator.report.ownership import MANIFEST
from tests.release.test_release import STORED
from tests.simulator.report.samples import KINDS

EARLIER = {"a.csv": "old a", "moves.csv": "old moves", "warmup.csv": "old", "mine.txt": "mine"}
NEW = {"a.csv": "new a", "b.csv": "new b", "moves.csv": "new moves"}


def contents(folder):
    paths = (path for path in folder.iterdir() if path.name != MANIFEST)
    return {p.name: contents(p) if p.is_dir() else p.read_text("latin-1") for p in paths}


def write(out, files, outdated=()):
    with staged(out, outdated) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)


def test_new_results_replace_the_earlier_and_leave_other_files(tmp_path):
    write(tmp_path, EARLIER)
    write(tmp_path, NEW, ["warmup.csv"])
    assert contents(tmp_path) == NEW | {"mine.txt": "mine"}


@pytest.mark.parametrize("name", ["a.csv", "moves.csv", "warmup.csv"])
def test_a_file_that_is_open_in_excel_loses_neither_set_of_results(tmp_path, monkeypatch, name):
    write(tmp_path, EARLIER)
    replace = Path.replace

    def as_on_windows(source, target):
        if tmp_path / name in (source, target):
            raise PermissionError(errno.EACCES, "It is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    for attempt in (1, 2):
        with pytest.raises(
            InputError, match=f"{name} cannot be replaced.*Excel.\n.*new-{attempt}$"
        ):
            write(tmp_path, NEW, ["warmup.csv"])
    assert contents(tmp_path) == EARLIER | {"new-1": NEW, "new-2": NEW}


def test_a_folder_in_a_files_place_is_kept(tmp_path):
    write(tmp_path, EARLIER)
    write(tmp_path / "b.csv", {"note": "mine"})
    with pytest.raises(InputError, match=r"b\.csv cannot be replaced: it is a folder"):
        write(tmp_path, NEW)
    assert contents(tmp_path) == EARLIER | {"b.csv": {"note": "mine"}, "new-1": NEW}


@pytest.mark.skipif(os.name == "nt", reason="the modes stand in for Windows' inherited rights")
def test_results_are_not_written_in_an_owner_only_folder(tmp_path):
    before = os.umask(0o022)
    try:
        with staged(tmp_path / "out") as folder:
            assert folder.stat().st_mode & 0o777 == 0o755
    finally:
        os.umask(before)


JOBS = "containerID,weight,initialPosition\nTSTU1000000,14000,BERTH\nTSTU1000037,14000,BERTH\n"
WITNESS = """
from pathlib import Path

def place(problem, rng):
    Path("it-ran").touch()
    return [problem.packed_plan]
"""
RUN = ("run", "s.yaml", "--workers", 1)
PLAN = ("plan", "--layout", "teaching", "--optimizer", "greedy", "--jobs")


def scenario(jobs="jobs.csv", text=JOBS, more=""):
    Path(jobs).write_text(text)
    Path("s.yaml").write_text(
        f"layout: teaching\narrivals: {{jobs: {jobs}}}\npolicies: [current-practice]\n{more}"
    )


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("moves.csv", (*RUN, "--policy")),
        ("sweep.csv", ("sweep", "s.yaml", "--workers", 1, "--policy")),
        ("plan.csv", ("plan", "--layout", "teaching", "--jobs", "plan.csv", "--optimizer")),
    ],
)
def test_a_command_that_would_replace_its_input_stops_before_it_runs(yardsim, name, command):
    scenario(name)
    Path("witness.py").write_text(WITNESS)
    done = yardsim(*command, "./witness.py:place", "--out", ".")
    assert done.status == 2 and f"{name} cannot be replaced: it is one of the inputs" in done.err
    assert Path(name).read_text() == JOBS and not Path("it-ran").exists()
    assert not Path("summary.json").exists()


@pytest.mark.parametrize("kind", KINDS)
def test_no_result_is_saved_over_a_file_of_the_users(kind, result_of, tmp_path):
    result = result_of(kind)
    result.save(tmp_path / "ours")
    for name in [path.name for path in (tmp_path / "ours").iterdir()]:
        (theirs := tmp_path / name).mkdir()
        (theirs / name).write_text(JOBS)
        with pytest.raises(InputError, match=f"{name} cannot be replaced: yardsim did not write"):
            result.save(theirs)
        assert [path.read_text() for path in theirs.iterdir()] == [JOBS]
    # Without the manifest, as after a release or `cp ours/* .`, our files are still known.
    if kind not in ("size", "ladder"):  # which came after the manifest
        (tmp_path / "ours" / MANIFEST).unlink()
    result.save(tmp_path / "ours")


def test_a_file_of_theirs_that_we_need_not_write_is_left_alone(yardsim):
    scenario()
    for name in ("skipped.csv", "warmup-moves.csv"):
        Path(name).write_text("mine")
    assert [yardsim(*RUN, "--out", ".").status for _ in range(2)] == [0, 0]
    assert Path("skipped.csv").read_text() == Path("warmup-moves.csv").read_text() == "mine"
    scenario(text=JOBS + "C,heavy,BERTH\n", more="tables: {bad_rows: skip}")
    assert "skipped.csv cannot be replaced" in yardsim(*RUN, "--out", ".").err


def test_a_result_of_ours_is_kept_while_it_is_an_input_or_once_it_is_edited(yardsim):
    scenario()
    assert (
        yardsim(*PLAN, "jobs.csv", "--out", "o").status == yardsim(*RUN, "--out", "o").status == 0
    )
    before = contents(Path("o"))
    Path("link.csv").hardlink_to("o/plan.csv")
    for command in (
        (*PLAN, "o/plan.csv"),
        (*PLAN, "link.csv"),
        ("run", "o/resolved-scenario.yaml"),
    ):
        assert "it is one of the inputs" in yardsim(*command, "--out", "o").err
    with pytest.raises(InputError, match="it is one of the inputs"):
        simulator.plan(layout="teaching", jobs="o/plan.csv", optimizer="greedy").save("o")
    assert contents(Path("o")) == before
    assert yardsim(*PLAN, "jobs.csv", "--out", "o").status == 0
    Path("o/plan.csv").write_text(before["plan.csv"].replace("14000", "15000"))
    assert "it has changed since" in yardsim(*PLAN, "jobs.csv", "--out", "o").err


def test_a_plan_of_the_users_beside_a_releases_results_is_not_taken_for_ours(yardsim):
    scenario()
    shutil.copytree(STORED / "plan", "o")
    Path("o/plan.csv").write_text(JOBS)
    assert "plan.csv cannot be replaced" in yardsim(*PLAN, "jobs.csv", "--out", "o").err


def test_an_edited_copy_without_its_manifest_is_moved_aside(yardsim):
    run = ("run", "teaching", "--policy", "levelling", "--replications", 1, "--workers", 1)
    yardsim(*run, "--out", "a")
    shutil.copytree("a", "b", ignore=shutil.ignore_patterns(".*"))
    edited = Path("a/moves.csv").read_text() + "my notes\n"
    Path("b/moves.csv").write_text(edited)
    done = yardsim(*run, "--out", "b")
    assert done.status == 0 and str(Path("b/earlier-1")) in done.err and "moves.csv" in done.err
    # The other files were written again just as they were.
    assert contents(Path("b")) == contents(Path("a")) | {"earlier-1": {"moves.csv": edited}}
    assert yardsim(*run, "--seed", 2, "--out", "b").err == ""
    assert not Path("b/earlier-2").exists()


def test_a_releases_files_are_kept_whether_replaced_or_outdated_now_or_later(yardsim):
    scenario()
    shutil.copytree(STORED / "days", "o")
    before = contents(Path("o"))
    # This leaves a manifest that does not list the run's files.
    assert yardsim(*PLAN, "jobs.csv", "--out", "o").status == 0
    assert yardsim(*RUN, "--out", "o").status == 0
    after = contents(Path("o"))
    assert after["earlier-1"] | after["earlier-2"] == before
    assert "warmup-moves.csv" in before and "warmup-moves.csv" not in after


def test_a_file_that_appears_during_the_work_loses_neither_itself_nor_the_results(tmp_path):
    with pytest.raises(InputError, match=r"new-1$"), staged(tmp_path) as folder:
        (folder / "a.csv").write_text("new")
        (tmp_path / "a.csv").write_text("mine")
    assert contents(tmp_path) == {"a.csv": "mine", "new-1": {"a.csv": "new"}}


def formulas(text):
    """The cells that a spreadsheet would run, whichever separator it takes."""
    rows = (row for mark in ",;\t" for row in csv.reader(text.splitlines(), delimiter=mark))
    return [cell for row in rows for cell in row if cell.lstrip(' "')[:2] in ("=2", "+2", "@2")]


def test_a_formula_after_a_separator_stays_text_in_every_file(yardsim):
    scenario(
        text=JOBS + "x;=2+2;,14000,BERTH\ny;=2+2;,heavy,BERTH\n", more="tables: {bad_rows: skip}"
    )
    assert yardsim(*RUN, "--out", "o").status == 0
    assert yardsim(*PLAN, "jobs.csv", "--scenario", "s.yaml", "--out", "o").status == 0
    for name in ("moves.csv", "plan.csv", "skipped.csv"):
        text = Path("o", name).read_text()
        assert "2+2" in text and not formulas(text)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_a_formula_stays_text_after_any_separator_in_any_file(delimiter):
    cells = ["a,=2", "a; +2", "a\t@2", "a\n=2", 'a;"=2"', "a;\t=2"]
    assert not formulas(csv_text([["first", cell] for cell in cells], delimiter))
    assert csv_text([[f"Quay 1{delimiter} +34 600"]], delimiter).count("'") == 0
