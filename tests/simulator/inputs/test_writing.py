"""Starter files, plans written back, and text that stays text."""

import csv
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.load import load_batch, load_scenario
from simulator.report.plan_file import plan_file
from simulator.report.safe import printable, write_csv
from tests.simulator.inputs.samples import JOBS, arrivals, as_csv, as_xlsx, save, with_column

SLOTS = ["01-001-011", "02-002-011", "02-005-011"]


@pytest.mark.parametrize(
    ("options", "slots"),
    [
        ("", 4 * 20 * 6 * 4),
        ("--blocks 7 --columns 3 --export-blocks 2 --tiers 9 --one-way", 7 * 20 * 6 * 9),
        ("--blocks 1 --bays 2 --stacks 2 --tiers 2", 8),
    ],
)
def test_init_writes_files_that_work(yardsim, tmp_path, options, slots):
    plan = yardsim("init", "new", *options.split()).out.splitlines()[-1].split()[1:]
    assert load_scenario("new/scenario.yaml").terminal.capacity == slots
    assert yardsim(*plan, "--optimizer=greedy", "--json").json["front"]
    short = ["--set=days=0.5", "--set=warmup_days=0", "--replications=1", "--json"]
    run = yardsim("run", "new/scenario.yaml", "--policy=current-practice", *short).json
    assert run["policies"]["current-practice"]["realised"]["arrivals"] > 0


def test_init_never_overwrites(yardsim, tmp_path):
    save(tmp_path / "jobs.csv", "mine")
    result = yardsim("init", ".")
    assert result.status == 2 and "jobs.csv already exists" in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_large_layout_is_large_uneven_and_one_way():
    terminal = load_terminal("large")
    assert terminal.capacity == 43_936
    assert len({(block.bays, block.stacks, block.tiers) for block in terminal.blocks}) > 3
    assert all(block.one_way for block in terminal.blocks)
    assert np.isfinite(terminal.site.truck_m).all() and np.isfinite(terminal.to_gate_m).all()


def _written_back(folder, content):
    first = load_batch("teaching", save(folder / "jobs", content))
    path = folder / f"plan{first.job_tables[0].suffix}"
    path.write_bytes(plan_file(first.job_tables[0], SLOTS))
    return first, load_batch("teaching", path), path


@pytest.mark.parametrize("form", [as_csv, as_xlsx, lambda rows: as_csv(rows, ";").encode("cp1252")])
@pytest.mark.parametrize(
    "ids",
    [
        ("=1+1", "@A", "-B"),
        ("Ñ", "007", "{=A1}"),
        ("+1", "'x", 'a";b'),
        ("x;=2+2;", "y,+3", "z,-A"),
    ],
)
def test_a_plan_reads_back_as_its_job_list_with_the_slots(tmp_path, form, ids):
    rows = with_column(with_column(JOBS, "containerID", *ids), "°C", "-18", "=A1", "")
    first, again, _ = _written_back(tmp_path, form(rows))
    assert again.job_tables[0].header == [*rows[0], "finalPosition"]
    assert again.job_tables[0].rows == [
        [*row, slot] for row, slot in zip(rows[1:], SLOTS, strict=True)
    ]
    assert [box.id for box in arrivals(again.workload(0))] == list(ids)
    assert first.plan_faults() and not again.plan_faults()


def test_a_plan_holds_no_formula_and_keeps_a_workbooks_types(tmp_path):
    rows = with_column(JOBS, "containerID", "=1+1", "B", "C")
    assert "\n'=1+1," in _written_back(tmp_path, rows)[2].read_text()
    rows = with_column(rows, "registryDate", *[datetime(2025, 6, 4, 16, 33)] * 3)
    rows = [[cell, *row] for cell, row in zip(["FINAL POSITION", 1, 2, 3], rows, strict=True)]
    _, again, path = _written_back(tmp_path, as_xlsx(rows))
    assert again.job_tables[0].rows[0] == [SLOTS[0], *rows[1][1:]]
    with zipfile.ZipFile(path) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_write_csv_guards_text_and_keeps_numbers_exact(tmp_path):
    texts = ["=cmd", " +A1", "@x", "\tx", 'a,"b"\nc', None]
    numbers = [-1 / 3, 1e-300, 1e22, np.inf, np.nan, 2.0]
    frame = pd.DataFrame(
        {"=t": texts, "n": numbers, "i": range(-3, 3), "o": [1, 1.0, True, [1], None, "-x"]}
    )
    frame["c"] = pd.Categorical(texts)
    write_csv(tmp_path / "a.csv", iter([frame[:2], frame[:0], frame[2:]]))
    with (tmp_path / "a.csv").open(newline="") as file:
        text, floats, whole, mixed, categories = zip(*csv.reader(file), strict=True)
    assert text == ("'=t", "'=cmd", "' +A1", "'@x", "'\tx", 'a,"b"\nc', "")
    assert categories[1:] == text[1:]
    np.testing.assert_array_equal([float(cell or "nan") for cell in floats[1:]], numbers)
    assert whole[1:] == ("-3", "-2", "-1", "0", "1", "2")
    assert mixed[1:] == ("1", "1.0", "True", "[1]", "", "'-x")


def test_a_name_cannot_send_a_file_out_of_its_folder(tmp_path, yardsim):
    names = ["--set", "name=../x", "--set", "policies=[{name: ../../y, optimizer: nearest}]"]
    yardsim("run", "teaching", *names, "--workers", "1", "--out", "a/b/out")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.parent for path in files} == {tmp_path / "a/b/out"}
    assert "../../y" in (tmp_path / "a/b/out/summary.json").read_text()


def test_control_characters_are_spelled_out():
    assert printable("Ñ\x1b[2J\n\u202e") == "Ñ\\x1b[2J\\n\\u202e"
