"""Whatever a file holds, the answer is a valid workload or an InputError.

Refusing everything would satisfy that. So each test first draws a valid input, which must be read
with its own values, and then spoils it.
"""

import copy
import json
from functools import reduce
from operator import getitem

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.errors import InputError
from simulator.inputs.documents.locate import find
from simulator.inputs.load import load_scenario, parse_override
from tests.simulator.inputs.samples import (
    CRANES,
    JOBS,
    YARD,
    arrivals,
    as_csv,
    as_xlsx,
    load,
    save,
    with_column,
)

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
)
ODD_TEXTS = [
    "",
    "-1",
    "0",
    "1e999",
    "nan",
    "9" * 5000,
    "²",
    "0001-01-01T00:00+23:00",
    "99999",
    "~x",
    "\0",
    "*",
    "[",
    "1e-320",
]
CELLS = st.one_of(
    st.sampled_from(ODD_TEXTS),
    st.text(max_size=8),
    st.text("0123456789-/.,: pmtZ", max_size=16),
)
VALUES = st.recursive(
    CELLS | st.none() | st.booleans() | st.integers(-2, 50) | st.sampled_from([1e-9, 0.5, 1e30]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(CELLS, inner, max_size=2),
    max_leaves=3,
)
FULL_JOBS = with_column(JOBS, "departure", "20/06/2025", "", "")
FULL_JOBS = with_column(FULL_JOBS, "finalPosition", "01-001-011", "02-002-011", "02-005-011")
TABLES = {"jobs": FULL_JOBS, "yard": YARD, "cranes": CRANES}
LAYOUT = yaml.safe_load(find("layouts", "teaching").read_text())
SCENARIO = load_scenario("mixed", {"layout": "teaching", "days": 0.2, "warmup_days": 0}).resolved()
NAMES = st.text("KLMNÑÜ箱", min_size=1, max_size=6)
VALID_SETTINGS = st.one_of(
    st.tuples(st.just(keys), values)
    for keys, values in {
        ("seed",): st.integers(0, 2**31),
        ("name",): NAMES,
        ("trucks", "count"): st.integers(1, 50),
        ("yard", "utilisation"): st.floats(0.05, 0.5),
        ("departures", "dwell_days", "mean"): st.floats(0.5, 20),
        ("vessels", "loading"): st.sampled_from(["named", "any-of-group"]),
    }.items()
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def _use(call, *arguments, **keywords):
    """The inputs, or None if they are refused with a place and a cause."""
    try:
        inputs = call(*arguments, **keywords)
        inputs.plan_faults()
        workload = inputs.workload(0)
    except InputError as error:
        assert error.faults and ": " in error.faults[0]
        return None
    assert inputs.fingerprint and inputs.notes is not None
    assert all(
        box.weight_t >= 0 and not box.departure_s < 0 for box in workload.yard + arrivals(workload)
    )
    return inputs


def _valid_table(data, kind):
    """One of `TABLES` with new names and weights, and what must be read of its rows."""
    header, *rows = copy.deepcopy(TABLES[kind])
    for number, row in enumerate(rows):
        row[0] = f"{data.draw(NAMES)}{number}"
        if "weight" in header:
            row[header.index("weight")] = str(data.draw(st.integers(2000, 40_000)))
    if "weight" not in header:
        return [header, *rows], [(row[0], None) for row in rows]
    return [header, *rows], [(row[0], int(row[header.index("weight")])) for row in rows]


def _as_read(inputs, kind):
    workload = inputs.workload(0)
    if kind == "cranes":
        return [(crane.id, None) for crane in workload.cranes]
    boxes = workload.yard if kind == "yard" else arrivals(workload)
    return [(box.id, round(box.weight_t * 1000)) for box in boxes]


def _setting(inputs, keys):
    return reduce(getitem, keys, inputs.resolved())


def _damaged(data, content):
    at = data.draw(st.integers(0, len(content)))
    return (
        content[:at]
        + data.draw(st.binary(max_size=4))
        + content[at + data.draw(st.integers(0, 9)) :]
    )


def _places(node, keys=()):
    items = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    return [place for key, item in items for place in [(*keys, key), *_places(item, (*keys, key))]]


def _changed(document, keys, value):
    document = node = copy.deepcopy(document)
    for key in keys[:-1]:
        node = node[key]
    node[keys[-1]] = value
    return document


@seeded
@given(st.data(), st.sampled_from(list(TABLES)), CELLS)
def test_any_cell(folder, data, kind, cell):
    rows, expected = _valid_table(data, kind)
    assert _as_read(load(folder, **{kind: rows}), kind) == expected
    row = data.draw(st.integers(0, len(rows) - 1))
    rows[row][data.draw(st.integers(0, len(rows[0]) - 1))] = cell
    if (inputs := _use(load, folder, **{kind: rows})) and row:
        del expected[row - 1]
        assert set(expected) <= set(_as_read(inputs, kind))  # the other rows are as they were


@seeded
@given(
    st.data(), st.sampled_from(list(TABLES)), st.sampled_from(["utf-8", "utf-16", "xlsx", "html"])
)
def test_damaged_tables(folder, data, kind, form):
    rows, expected = _valid_table(data, kind)
    if form == "html":
        content = "".join(["<table>", *("<tr><td>" + "<td>".join(row) for row in rows)]).encode()
    else:
        content = as_xlsx(rows) if form == "xlsx" else as_csv(rows).encode(form)
    assert _as_read(load(folder, **{kind: content}), kind) == expected
    _use(load, folder, **{kind: _damaged(data, content)})


@seeded
@given(st.data(), st.integers(1, 50), st.sampled_from(["\n", "\r\n"]))
def test_damaged_yaml(folder, data, trucks, line_end):
    text = find("scenarios", "teaching").read_text().replace("{count: 3}", f"{{count: {trucks}}}")
    content = text.replace("\n", line_end).encode()
    assert load_scenario(save(folder / "s.yaml", content)).scenario.trucks.count == trucks
    _use(load_scenario, save(folder / "s.yaml", _damaged(data, content)))


@seeded
@given(VALID_SETTINGS, st.sampled_from(_places(SCENARIO)), VALUES)
def test_any_value_in_a_scenario(folder, valid, keys, value):
    scenario, file = _changed(SCENARIO, *valid), folder / "s.yaml"
    assert _setting(load_scenario(save(file, json.dumps(scenario))), valid[0]) == valid[1]
    _use(load_scenario, save(file, json.dumps(_changed(scenario, keys, value))))


@seeded
@given(st.integers(3, 9), st.integers(3, 6), st.sampled_from(_places(LAYOUT)), VALUES)
def test_any_value_in_a_layout(folder, stacks, tiers, keys, value):
    layout = copy.deepcopy(LAYOUT)
    layout["block_defaults"] |= {"stacks": stacks, "tiers": tiers}
    overrides = {"layout": save(folder / "l.yaml", json.dumps(layout))}
    blocks, bays = 2, 6
    assert load_scenario("teaching", overrides).terminal.capacity == blocks * bays * stacks * tiers
    save(folder / "l.yaml", json.dumps(_changed(layout, keys, value)))
    _use(load_scenario, "teaching", overrides)


_FILE_KEYS = [
    ("yard", "file"),
    ("arrivals", "jobs"),
    ("arrivals", "conflowgen"),
    ("start",),
    ("tables", "encoding"),
]


@seeded
@given(
    VALID_SETTINGS,
    st.sampled_from(_FILE_KEYS + _places(SCENARIO)),
    st.sampled_from(["", ".0", ".mean"]),
    CELLS,
)
def test_any_override(valid, keys, more, text):
    def with_flags(*flags):
        return load_scenario(SCENARIO, dict(map(parse_override, flags)))

    flag = f"{'.'.join(valid[0])}={valid[1]}"
    assert _setting(with_flags(flag), valid[0]) == valid[1]
    _use(with_flags, flag, f"{'.'.join(map(str, keys))}{more}={text}")
