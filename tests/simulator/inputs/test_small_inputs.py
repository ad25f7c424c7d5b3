"""Small files in the forms of real ones, each with its right value. They are made up."""

from datetime import datetime
from pathlib import Path

import pytest

import simulator
from simulator.inputs.load import load_batch, load_scenario
from simulator.inputs.tables.dates import moment_at
from tests.simulator.inputs.samples import arrivals, faults, has, noted

FOLDER = Path(__file__).parent / "data/small"


def scenario(name, **overrides):
    return load_scenario(FOLDER / name / "s.yaml", overrides)


def boxes(inputs):
    return arrivals(inputs.workload(0))


def arrival_times(inputs):
    origin_s = inputs.records.origin_s
    return [moment_at(origin_s + s) for s, batch in inputs.workload(0).batches for _ in batch]


def test_year_first_dates():
    inputs = scenario("year-first-dates")
    assert arrival_times(inputs) == [datetime(2024, 10, 2, 20, 35), datetime(2024, 10, 3, 8, 35)]
    assert noted(inputs, "date_order") == ["year-first"]


def test_compact_dates():
    assert arrival_times(scenario("compact-dates")) == [datetime(2024, 10, 2, 20, 35)] * 4


def test_n4_columns_unread():
    read = [(b.length_ft, b.reefer, b.weight_t) for b in boxes(scenario("n4-columns-unread"))]
    assert read == [(40, True, 28.9), (40, False, 3.9)]


def test_unsaved_formulas():
    (fault,) = faults(load_batch, "teaching", FOLDER / "unsaved-formulas/jobs.xlsx")
    assert has(fault, "D2", "open the workbook", "save it")


def test_recorded_slots_changed():
    result = simulator.run(FOLDER / "recorded-slots-changed/s.yaml", workers=1)
    assert noted(result, "slots_not_kept") == [{"it is floating": 1, "it is used twice": 1}]
    assert result.to_dict()["policies"]["recorded"]["realised"]["replanned"] == 2


def test_queue_cut_at_end(yardsim):
    file = FOLDER / "queue-cut-at-end/s.yaml"
    screen = " ".join(yardsim("run", file, "--workers", 1).out.split())
    assert screen.index("the gate is saturated") < screen.index("25 of 48") < screen.index("turn")
    to_the_end = yardsim("run", file, "--workers", 1, "--set", "days=null", "--json").json
    turn_s = to_the_end["policies"]["current-practice"]["realised"]["truck_turn_s"]
    assert turn_s == pytest.approx(46_009, abs=1)


def test_export_dwell_note():
    assert any("3.7 days" in note for note in scenario("export-dwell-note").notes)


def test_blank_length():
    inputs = scenario("blank-length")
    assert [box.length_ft for box in boxes(inputs)] == [40, 20, 40]
    assert noted(inputs, "blanks") == [{"length": 1}]


def test_header_guess():
    inputs = load_batch("teaching", FOLDER / "header-guess/jobs.csv")
    (columns,) = noted(inputs, "columns")
    assert (columns["Unit Weight (kg)"], columns["From Position"]) == ("weight", "initialPosition")
    assert [box.weight_t for box in boxes(inputs)] == [8.9]


def test_size_codes():
    assert [box.length_ft for box in boxes(scenario("size-codes"))] == [40, 40, 20, 45, 40, 40, 20]


def test_categories():
    flows = [box.flow for box in boxes(scenario("categories"))]
    assert flows == ["import", "export", "export", "export", "import"]


def test_slot_codes():
    workload = scenario("slot-codes").workload(0)
    codes = [workload.terminal.site.slot_code(box.stack, box.tier) for box in workload.yard]
    assert codes == ["02-001-021", "02-001-022", "02-005-031"]


def test_gate_log_no_weight():
    inputs = scenario("gate-log-no-weight")
    (box,) = boxes(inputs)
    assert (box.weight_t, box.length_ft, box.departure_s) == (20, 40, 47 * 3600)
    assert noted(inputs, "blanks") == [{"weight": 1, "initialPosition": 1}]


def test_bad_rows_stop_all(yardsim, tmp_path):
    file = FOLDER / "bad-rows-stop-all/s.yaml"
    result = yardsim("run", file, "--workers", 1, "--json", "--out", "out").json
    cause = "its departure is before its registryDate"
    assert result["accounting"] == {"simulated": 2, f"left out: {cause}": 1}
    _, skipped = (tmp_path / "out/skipped.csv").read_text().splitlines()
    assert has(skipped, "jobs.csv,3,TEST0000002", cause)
    assert has(faults(load_scenario, file, {"tables.bad_rows": "stop"})[0], "row 3", cause)


def test_edifact():
    inputs = load_scenario({"layout": "teaching", "arrivals": {"jobs": FOLDER / "edifact/*.edi"}})
    assert [(box.length_ft, box.weight_t, box.flow) for box in boxes(inputs)] == [
        (40, 9.1, "import")
    ]
    assert arrival_times(inputs) == [datetime(2025, 6, 2, 9)]


def test_each_folder_has_its_test():
    elsewhere = "".join(path.read_text() for path in FOLDER.parents[2].rglob("test_*.py"))
    for folder in FOLDER.iterdir():
        assert f"test_{folder.name.replace('-', '_')}" in globals() or folder.name in elsewhere
