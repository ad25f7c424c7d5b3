"""Each fault of a table is named with its file, row and cause."""

import io

import pytest
import xlsxwriter

from simulator import limits
from simulator.inputs.load import load_batch
from tests.simulator.inputs.samples import (
    CRANES,
    JOBS,
    YARD,
    as_csv,
    as_xlsx,
    faults,
    has,
    load,
    save,
    with_column,
)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("containerID", "", "containerID is empty"),
        ("containerID", "año1", "there twice"),
        ("containerID", "Y2", "also in the yard"),
        ("weight", "40601", "40.601 t is over the cranes' limit of 40.6 t"),
        ("weight", "-5000", "not a positive number"),
        ("weight", "0", "not a positive number"),
        ("weight", "inf", "not a positive number"),
        ("weight", "2.02.21", "not a positive number"),
        ("weight", "NaN", "no value"),
        ("initialPosition", "BERHT", "did you mean 'BERTH'?"),
        ("reeferPlug", "maybe", "neither yes nor no"),
        ("length", "30", "not 20, 40 or 45"),
        ("registryDate", "31/06/2025 10:00", "not a date"),
        ("registryDate", "04/06/2025 25:00", "not a date"),
        ("registryDate", "", "registryDate is empty"),
        ("containerType", "TRANSIT", "neither IMPORT nor EXPORT"),
        ("departure", "03/06/2025 10:00", "departure is before"),
    ],
)
def test_a_bad_cell_of_a_job(tmp_path, column, cell, cause):
    cells = [dict(zip(JOBS[0], row, strict=True)).get(column, "") for row in JOBS[1:]]
    (fault,) = faults(load, tmp_path, with_column(JOBS, column, cells[0], cell, cells[2]))
    assert has(fault, "jobs.csv, row 3:", cause)


@pytest.mark.parametrize(
    ("position", "cause"),
    [
        ("02-009-023", "floating"),
        ("02-009-021", "used twice: Y2"),
        ("02-009-024", "tiers 1 to 3"),
        ("02-009-051", "stacks 1 to 4"),
        ("02-013-011", "no bay 13"),
        ("02-008-011", "needs a 20-ft bay"),
        ("07-001-011", "no block 07"),
        ("01-001-011", "reefers only"),
        ("somewhere", "not a slot code"),
        ("", "missing"),
    ],
)
def test_a_bad_slot_in_the_yard(tmp_path, position, cause):
    yard = with_column(YARD, "position", "01-003-011", "02-009-021", position)
    (fault,) = faults(load, tmp_path, yard=yard)
    assert has(fault, "yard.csv, row 4: position", cause)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        (JOBS[:1], "no jobs"),
        ([row[:1] + row[2:] for row in JOBS], "column weight is missing"),
        ([[*row, row[1]] for row in JOBS], "column weight is there twice"),
        (as_csv(JOBS).replace("23950", "23,95"), "row 3: 7 cells under a header of 6"),
        (as_csv(JOBS).replace(",40\r", ',"40\r'), "row 3: a quote"),
        (as_xlsx(JOBS)[:900], "cannot be read as an .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "text"),
    ],
    ids=range(9),
)
def test_a_bad_file(tmp_path, content, cause):
    (fault,) = faults(load, tmp_path, content)
    assert has(fault, "jobs.csv", cause)


def test_bad_cranes(tmp_path):
    twice, nowhere = faults(load, tmp_path, cranes=[*CRANES, ["rtg_2", "02-099-011"]])
    assert has(twice, "cranes.csv, row 4", "already in row 3")
    assert has(nowhere, "cranes.csv, row 4", "no bay 99")


def test_rows_keep_the_numbers_that_an_editor_shows(tmp_path):
    rows = [
        ["title"],
        [],
        *with_column(JOBS, "note", "two\nlines", "", ""),
        [],
        ["D", "x", "BERTH"],
    ]
    assert "row 9: weight" in faults(load, tmp_path, rows)[0]
    assert "row 8: weight" in faults(load, tmp_path, as_xlsx(rows))[0]


def test_all_faults_come_at_once_up_to_a_cap(tmp_path):
    rows = [JOBS[0][:3], *([f"B{n}", "50000", "QUAY"] for n in range(40))]
    found = faults(load, tmp_path, rows)
    assert len(found) == limits.FAULTS_SHOWN + 1
    assert found[-1] == "... and 30 more"


def test_more_reefers_than_plugs(tmp_path):
    def batch(count):
        rows = [[f"R{n}", "20000", "BERTH", "", "YES"] for n in range(count)]
        jobs = save(tmp_path / "jobs.csv", [JOBS[0][:5], *rows])
        return load_batch("teaching", jobs, yard=save(tmp_path / "yard.csv", YARD))

    assert len(batch(23).workload(0).batches[0].boxes) == 23  # 24 plugs, and one is in use
    assert has(faults(batch, 24)[0], "jobs.csv", "more reefers than free plugs", "23 are free")


def test_a_kind_of_box_that_no_bay_takes(tmp_path):
    rows = with_column(JOBS, "containerType", "EXPORT", "", "")
    assert has(faults(load, tmp_path, rows)[0], "row 2", "no block for exports has reefer_bays")


def _plan(folder, *slots):
    rows = [[f"B{n}", "20000", "BERTH", slot] for n, slot in enumerate(slots)]
    jobs = save(folder / "plan.csv", [[*JOBS[0][:3], "finalPosition"], *rows])
    return load_batch("teaching", jobs, yard=save(folder / "yard.csv", YARD)).plan_faults()


def test_every_fault_of_a_plan_is_listed_once(tmp_path):
    slots = {
        "02-009-023": None,
        "02-009-022": "used twice: Y3",
        "02-001-012": "floating",
        "02-001-013": None,  # it rests on the floating box
        "01-001-011": "reefers only",
        "": "missing",
        "2-1": "not a slot code",
        "02-003-011": None,
        "2 - 3 - 11": "used twice: B7",
    }
    expected = [(row, cause) for row, cause in enumerate(slots.values(), 2) if cause]
    for fault, (row, cause) in zip(_plan(tmp_path, *slots), expected, strict=True):
        assert has(fault, f"plan.csv, row {row}: finalPosition", cause)


def test_a_plan_is_walked_in_job_order(tmp_path):
    assert _plan(tmp_path, "02-001-011", "02-001-012", "02-001-013") == []
    (fault,) = _plan(tmp_path, "02-001-012", "02-001-011", "02-001-013")
    assert has(fault, "row 2", "floating")


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("TABLE_ROWS", 2, JOBS),
        ("TABLE_CELLS", 12, JOBS),
        ("TABLE_BYTES", 99, JOBS),
        ("BOXES", 2, JOBS),
        ("WORKBOOK_BYTES", 8000, as_xlsx(JOBS)),
    ],
    ids=range(5),
)
def test_limits(tmp_path, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    assert has(faults(load, tmp_path, content)[0], "jobs.csv", "over the limit")


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_before_it_takes_all_memory(tmp_path):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, JOBS[0])
        sheet.write("XFD2000", "x")
    assert has(faults(load, tmp_path, data.getvalue())[0], "30000000 cells", "stray")
