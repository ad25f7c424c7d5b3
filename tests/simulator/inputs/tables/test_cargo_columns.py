"""The columns that the stacking rules ask for: hazardous, oversize and empty."""

import pytest

from tests.simulator.inputs.samples import (
    JOBS,
    YARD,
    arrivals,
    faults,
    has,
    load,
    noted,
    with_column,
)

READ = [
    ("hazardous", "hazardous", ("3", "5.1", ""), ["3", "5.1", ""]),
    ("hazardous", "hazardous", ("yes", "no", "1"), ["yes", "", "1"]),
    ("hazardous", "hazardous", ("1", "0", "1.0"), ["yes", "", "yes"]),
    ("hazardous", "hazardous", ("3.0", "5,1", "1.4S"), ["3", "5.1", "1.4"]),
    ("hazardous", "IMO Class", ("Class 8", "6.1 (3)", "3,8"), ["8", "6.1", "3"]),
    ("hazardous", "IMDG", ("1", "0", "-"), ["1", "", ""]),
    ("hazardous", "Is Hazardous", ("Y", "N", "UN 1263"), ["yes", "", "yes"]),
    ("hazardous", "IMO", ("9321483",) * 3, ["", "", ""]),  # the ship's number
    ("hazardous", "Class", ("3", "2", "1"), ["", "", ""]),
    ("oversize", "oversize", ("yes", "", "no"), [True, False, False]),
    ("oversize", "OOG", ("N", "OH", "in gauge"), [False, True, False]),
    ("empty", "empty", ("0", "1", "MTY"), [False, True, True]),
    ("empty", "Frght Kind", ("FCL", "Empty", "LCL"), [False, True, False]),
    ("empty", "F/E", ("F", "E", "F"), [False, True, False]),
    ("empty", "Full/Empty", ("Y", "N", "Y"), [False] * 3),  # which of the two is Y?
    ("empty", "Status", ("E", "I", "E"), [False] * 3),
]


@pytest.mark.parametrize(("field", "title", "cells", "expected"), READ)
def test_titles_and_values_of_terminal_systems(tmp_path, field, title, cells, expected):
    boxes = arrivals(load(tmp_path, with_column(JOBS, title, *cells)).workload(0))
    assert [getattr(box, field) for box in boxes] == expected


def test_a_class_beside_a_flag(tmp_path):
    rows = with_column(with_column(JOBS, "Hazardous?", "Y", "Y", "N"), "IMDG", "8", "", "")
    assert [box.hazardous for box in arrivals(load(tmp_path, rows).workload(0))] == ["8", "yes", ""]


def test_an_empty_reefer_needs_no_plug(tmp_path):
    box = arrivals(load(tmp_path, with_column(JOBS, "empty", "yes", "", "")).workload(0))[0]
    assert (box.empty, box.reefer) == (True, False)


def test_yards_and_histories_have_them_too(tmp_path):
    history = [
        ["containerID", "weight", "moveKind", "registryDate", "hazardous", "oversize"],
        ["A", "9000", "discharge", "2025-06-04 10:00", "2.1", "yes"],
        ["A", "9000", "gate out", "2025-06-05 10:00", "", ""],
    ]
    workload = load(tmp_path, history, with_column(YARD, "empty", "", "MTY", "MTY")).workload(0)
    assert [box.empty for box in workload.yard] == [False, True, True]
    assert [(box.hazardous, box.oversize) for box in arrivals(workload)] == [("2.1", True)]


def test_a_bad_cell_is_a_fault_under_our_title_and_a_note_under_theirs(tmp_path):
    (fault,) = faults(load, tmp_path, with_column(JOBS, "hazardous", "3", "12", ""))
    assert has(fault, "row 3", "hazardous", "'12'", "IMDG class")
    inputs = load(tmp_path, with_column(JOBS, "DG", "3", "paint", "8"))
    assert (noted(inputs, "title"), noted(inputs, "column")) == (["DG"], ["hazardous"])
