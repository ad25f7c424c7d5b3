"""Whatever a file holds, the answer is a valid workload or an InputError."""

import copy
import json
from contextlib import suppress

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


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def _use(call, *arguments, **keywords):
    with suppress(InputError):
        inputs = call(*arguments, **keywords)
        inputs.plan_faults()
        assert inputs.fingerprint and inputs.notes is not None
        workload = inputs.workload(0)
        assert all(
            box.weight_t >= 0 and not box.departure_s < 0
            for box in workload.yard + arrivals(workload)
        )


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
    return json.dumps(document)


@seeded
@given(st.data(), st.sampled_from(list(TABLES)), CELLS)
def test_any_cell(folder, data, kind, cell):
    rows = copy.deepcopy(TABLES[kind])
    data.draw(st.sampled_from(rows))[data.draw(st.integers(0, len(rows[0]) - 1))] = cell
    _use(load, folder, **{kind: rows})


@seeded
@given(st.data(), st.sampled_from(list(TABLES)), st.sampled_from(["utf-8", "utf-16", "xlsx"]))
def test_damaged_tables(folder, data, kind, form):
    content = as_xlsx(TABLES[kind]) if form == "xlsx" else as_csv(TABLES[kind]).encode(form)
    _use(load, folder, **{kind: _damaged(data, content)})


@seeded
@given(st.data())
def test_damaged_yaml(folder, data):
    _use(
        load_scenario,
        save(folder / "s.yaml", _damaged(data, find("scenarios", "teaching").read_bytes())),
    )


@seeded
@given(st.sampled_from(_places(SCENARIO)), VALUES)
def test_any_value_in_a_scenario(folder, keys, value):
    _use(load_scenario, save(folder / "s.yaml", _changed(SCENARIO, keys, value)))


@seeded
@given(st.sampled_from(_places(LAYOUT)), VALUES)
def test_any_value_in_a_layout(folder, keys, value):
    _use(
        load_scenario,
        "teaching",
        {"layout": save(folder / "l.yaml", _changed(LAYOUT, keys, value))},
    )


_FILE_KEYS = [
    ("yard", "file"),
    ("arrivals", "jobs"),
    ("arrivals", "conflowgen"),
    ("start",),
    ("tables", "encoding"),
]


@seeded
@given(st.sampled_from(_FILE_KEYS + _places(SCENARIO)), st.sampled_from(["", ".0", ".mean"]), CELLS)
def test_any_override(keys, more, text):
    setting = f"{'.'.join(map(str, keys))}{more}={text}"
    _use(lambda: load_scenario(SCENARIO, dict([parse_override(setting)])))
