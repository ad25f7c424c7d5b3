"""A table as people save it gives the same result as the clean one, or a clear refusal."""

import csv
import unicodedata
from datetime import datetime

import pytest

from tests.simulator.inputs.samples import (
    CRANES,
    JOBS,
    YARD,
    arrivals,
    as_csv,
    as_xlsx,
    facts,
    faults,
    has,
    load,
    noted,
    save,
    with_column,
)


def _titled(rows):
    return [["Terminal report, June; page 1"], [], *rows]


def _padded(rows):
    return [[f" {cell}\xa0" for cell in row] for row in rows]


FORMS = {
    "semicolons": lambda rows: as_csv(rows, ";"),
    "tabs": lambda rows: as_csv(rows, "\t"),
    "bars": lambda rows: as_csv(rows, "|"),
    "excel's separator line": lambda rows: "sep=;\r\n" + as_csv(rows, ";"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "spaces round quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "utf-8 with a mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_csv(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: as_csv(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: as_csv(rows, ";").encode("cp1252"),
    "accents apart": lambda rows: unicodedata.normalize("NFD", as_csv(rows)),
    "old mac lines": lambda rows: as_csv(rows, lineterminator="\r"),
    "header in capitals": lambda rows: [[name.upper() for name in rows[0]], *rows[1:]],
    "stray spaces": _padded,
    "empty rows": lambda rows: [rows[0], [], rows[1], [""] * 9, *rows[2:], [" "]],
    "title": _titled,
    "title and semicolons": lambda rows: as_csv(_titled(rows), ";"),
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "extra column": lambda rows: [['a,\n"b"', *row] for row in rows],
    "trailing separator": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])],
    "joined files": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "xlsx": as_xlsx,
    "untidy xlsx": lambda rows: as_xlsx(_titled(_padded(rows)), cover=[["Yard report"]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_table_reads_the_same_in_every_form(tmp_path, form):
    clean = facts(load(tmp_path))
    assert facts(load(tmp_path, *map(FORMS[form], (JOBS, YARD, CRANES)))) == clean


def test_the_clean_file_is_read_as_written(tmp_path):
    workload = load(tmp_path).workload(0)
    assert [(b.id, b.weight_t, b.gate, b.reefer, b.length_ft) for b in arrivals(workload)] == [
        ("AÑO1", 20.221, 1, True, 20),
        ("B2", 23.95, 0, False, 40),
        ("C3", 9.0, 0, False, 20),
    ]
    assert [batch.release_s for batch in workload.batches] == [420, (8 * 24 + 15) * 3600 + 27 * 60]
    assert workload.week_second == (2 * 24 + 16) * 3600 + 33 * 60  # a Wednesday
    code = workload.terminal.site.slot_code
    assert [code(box.stack, box.tier) for box in workload.yard] == [row[1] for row in YARD[1:]]


CELLS = [
    ("weight", "20.221", "23.950", "9.000"),
    ("weight", "20,221", "23,950", "9,000"),
    ("weight", "20.221,0", "23.950,00", "9000,0"),
    ("weight", "20,221.0", "23,950.00", "9000.0"),
    ("weight", "20 221", "23\u202f950", "9'000"),
    ("weight", "20,221", "23,95", "9"),
    ("weight", "20.221", "23.95", "9.0"),
    ("weight", "20.221", "23950", "9E+03"),
    ("weight", "20221 kg", "23,95 t", "9.000 KG"),
    ("reeferPlug", "y", "n", ""),
    ("reeferPlug", "True", "FALSE", "false"),
    ("reeferPlug", "1", "0", "0.0"),
    ("reeferPlug", "Sí", "no", "falso"),
    ("reeferPlug", "WAHR", "nein", "-"),
    ("length", "20'", "40 ft", ""),
    ("initialPosition", "inspection_gate", "Berth", "berth"),
    ("containerType", "Import", "IMPORT", "PENDING"),
    ("departure", "PENDING", "", "n/a"),
    ("registryDate", "2025-06-04 16:33", "2025-06-04T16:40:00", "2025/06/13 8:00"),
    ("registryDate", "4.6.2025 16:33", "04.06.25 16:40:00", "13-06-2025 08:00"),
    ("registryDate", "6/4/2025 4:33 PM", "06/04/2025 16:40", "6/13/2025 8:00 a. m."),
    ("registryDate", "4 Jun 2025 16:33", "04-jun-25 16:40", "June 13, 2025 08:00"),
    ("registryDate", "45812.689583333", "45812,694444444", "45821.333333333"),
    ("registryDate", "2025-06-04T16:33+02:00", "2025-06-04T14:40Z", "2025-06-13 07:00+01:00"),
]


@pytest.mark.parametrize("cells", CELLS, ids=" ".join)
def test_cells_as_people_spell_them(tmp_path, cells):
    clean = facts(load(tmp_path))
    assert facts(load(tmp_path, as_csv(with_column(JOBS, *cells), ";"))) == clean


def test_a_workbooks_own_numbers_flags_and_dates(tmp_path):
    clean = facts(load(tmp_path))
    dates = [datetime(2025, 6, 4, 16, 33), datetime(2025, 6, 4, 16, 40), datetime(2025, 6, 13, 8)]
    rows = with_column(JOBS, "registryDate", *dates)
    rows = with_column(rows, "weight", 20221, 23950, 9000)
    rows = with_column(with_column(rows, "reeferPlug", True, False, 0), "length", 20, 40, 20)
    assert facts(load(tmp_path, as_xlsx(rows))) == clean


def test_other_names_are_mapped(tmp_path):
    clean = facts(load(tmp_path))
    rows = with_column(JOBS, "initialPosition", "Aduana", "MUELLE", "muelle")
    rows = with_column(rows, "containerType", "20RF", "40HC", "20DV")
    rows[0][:2] = ["Contenedor", "Peso bruto"]
    columns = {"contenedor": "containerID", "PESO BRUTO": "weight", "containerType": "ignore"}
    tables = {"columns": columns, "gates": {"aduana": "INSPECTION GATE", "Muelle": "BERTH"}}
    assert facts(load(tmp_path, rows, tables=tables)) == clean


@pytest.mark.parametrize(
    ("title", "cell", "weight_t"), [("Weight (lb)", "44,092", 19.99979), ("weight_t", "20", 20)]
)
def test_the_header_may_give_the_unit(tmp_path, title, cell, weight_t):
    rows = [["containerID", title, "initialPosition"], ["A", cell, "BERTH"]]
    assert arrivals(load(tmp_path, rows).workload(0))[0].weight_t == pytest.approx(weight_t)


AMBIGUOUS = [
    (("weight", "20221", "24", "9000"), "row 3", "weight_unit", "kg"),
    (
        ("registryDate", "06/04/2025", "06/05/2025", "06/06/2025"),
        "row 2",
        "date_order",
        "day-first",
    ),
    (
        ("registryDate", "6/4/2025 4:33 PM", *["7/5/2025 1:00 AM"] * 2),
        "row 2",
        "date_order",
        "month-first",
    ),
]


@pytest.mark.parametrize(("cells", "row", "option", "value"), AMBIGUOUS)
def test_ambiguity_stops_and_names_the_option_that_settles_it(tmp_path, cells, row, option, value):
    rows = with_column(JOBS, *cells)
    (fault,) = faults(load, tmp_path, rows)
    assert has(fault, f"jobs.csv, {row}", f"tables.{option}")
    assert len(arrivals(load(tmp_path, rows, tables={option: value}).workload(0))) == 3


def test_day_first_is_the_default_and_any_table_can_show_otherwise(tmp_path):
    rows = with_column(JOBS, "registryDate", "04/06/2025", "04/06/2025", "05/06/2025")
    inputs = load(tmp_path, rows)
    assert inputs.workload(0).batches[1].release_s == 86_400
    assert noted(inputs, "date_order") == ["day-first"]
    yard = with_column(YARD, "expectedDeparture", "05/13/2025", "", "")
    assert load(tmp_path, rows, yard).workload(0).batches[1].release_s == 30 * 86_400


def test_both_orders_in_one_column_are_refused(tmp_path):
    rows = with_column(JOBS, "registryDate", "13/06/2025", "06/14/2025", "15/06/2025")
    assert has(faults(load, tmp_path, rows)[0], "row 2", "row 3", "tables.date_order")


@pytest.mark.parametrize("encoding", ["cp1251", "gbk"])
def test_another_code_page_needs_its_name(tmp_path, encoding):
    data = as_csv(with_column(JOBS, "containerID", "A", "Ящик", "C")).encode(encoding)
    assert has(faults(load, tmp_path, data)[0], "line 3", "tables.encoding")
    inputs = load(tmp_path, data, tables={"encoding": encoding})
    assert arrivals(inputs.workload(0))[1].id == "Ящик"


def test_of_two_fitting_sheets_one_must_be_named(tmp_path):
    data = as_xlsx(JOBS, old=JOBS[:2])
    assert has(faults(load, tmp_path, data)[0], "'old'", "'data'", "tables.sheet")
    assert len(arrivals(load(tmp_path, data, tables={"sheet": "Old"}).workload(0))) == 1


def test_a_column_that_looks_like_ours_is_not_passed_over_in_silence(tmp_path):
    rows = [[name.replace("reeferPlug", "Reefer") for name in JOBS[0]], *JOBS[1:]]
    assert noted(load(tmp_path, rows), "columns") == [{"Reefer": "reeferPlug"}]
    assert not noted(load(tmp_path), "columns")


def test_a_name_that_is_a_number_is_the_same_with_a_decimal_point(tmp_path):
    jobs = with_column(with_column(JOBS, "containerID", "1.0", "2", "3"), "bill", "77.0", "", "7,0")
    yard, *jobs = load(tmp_path, jobs, with_column(YARD[:2], "bill", "77")).workload(0).boxes
    assert [(box.id, box.bill) for box in jobs] == [("1", yard.bill), ("2", ""), ("3", "7")]


def test_an_export_with_usual_titles_may_have_no_rows(tmp_path):
    titles = ["Unit Nbr", "Unit Weight (kg)", "Move Kind"]
    files = [
        save(tmp_path / "1.csv", [titles]),
        save(tmp_path / "2.csv", [titles, ["A", 9000, "DSCH"]]),
    ]
    assert load(tmp_path, arrivals={"jobs": files}).accounting == {"simulated": 1}
