"""Small clean files for the teaching layout, and ways to save and load them."""

import csv
import io
from dataclasses import astuple
from datetime import datetime

import pytest
import xlsxwriter

from simulator.errors import InputError
from simulator.inputs.load import load_scenario

JOBS = [
    ["containerID", "weight", "initialPosition", "registryDate", "reeferPlug", "length"],
    ["AÑO1", "20221", "INSPECTION GATE", "04/06/2025 16:33", "YES", "20"],
    ["B2", "23950", "BERTH", "04/06/2025 16:40", "NO", "40"],
    ["C3", "9000", "BERTH", "13/06/2025 08:00", "NO", "20"],
]
YARD = [
    ["containerID", "position", "weight", "reeferPlug"],
    ["Y1", "01-003-011", "15000", "YES"],
    ["Y2", "02-009-021", "22919", "NO"],
    ["Y3", "02-009-022", "30838", "NO"],
]
CRANES = [["CraneId", "Position"], ["GRÚA", "01 - 004 - 011"], ["RTG_2", "02 - 009 - 011"]]


def as_csv(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def as_xlsx(rows, **other_sheets):
    data = io.BytesIO()
    options = {"default_date_format": "dd/mm/yy hh:mm", "strings_to_formulas": False}
    with xlsxwriter.Workbook(data, options | {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # else the bytes follow the clock
        for title, cells in (other_sheets | {"data": rows}).items():
            sheet = book.add_worksheet(title)
            for index, row in enumerate(cells):
                sheet.write_row(index, 0, row)
    return data.getvalue()


def save(path, content):
    """`content` is rows, text or bytes."""
    content = as_csv(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def with_column(rows, name, *cells):
    """With this column replaced, or added."""
    at = rows[0].index(name) if name in rows[0] else len(rows[0])
    pairs = zip(rows, (name, *cells), strict=True)
    return [[*row[:at], cell, *row[at + 1 :]] for row, cell in pairs]


def load(folder, jobs=JOBS, yard=YARD, cranes=CRANES, overrides=None, **keys):
    scenario = {
        "layout": "teaching",
        "arrivals": {"jobs": save(folder / "jobs.csv", jobs)},
        "yard": {"file": save(folder / "yard.csv", yard)},
        "cranes": {"file": save(folder / "cranes.csv", cranes)},
    }
    return load_scenario(scenario | keys, overrides)


def arrivals(workload):
    return [box for batch in workload.batches for box in batch.boxes]


def facts(inputs, replication=0):
    """All that a simulation would see, in a form that can be compared (NaN is not NaN)."""
    workload = inputs.workload(replication)
    boxes = [astuple(box) for box in workload.yard + arrivals(workload)]
    releases = [(batch.release_s, len(batch.boxes)) for batch in workload.batches]
    return repr((boxes, releases, workload.cranes, workload.week_second))


def faults(call, *arguments, **keywords):
    with pytest.raises(InputError) as refusal:
        call(*arguments, **keywords)
    return refusal.value.faults


def noted(result, key):
    """What the notes of inputs or of a result have under this key of their values."""
    return [note.values[key] for note in result.notes if key in getattr(note, "values", ())]


def has(text, *parts):
    return all(part in text for part in parts)
