"""YAML as people type it, overrides, and the checks of a scenario."""

import pickle

import pytest
import yaml

from simulator.inputs.documents.locate import find
from simulator.inputs.load import builtin_names, load_scenario, parse_override
from tests.simulator.inputs.samples import JOBS, facts, faults, has, load, save, with_column

BASE = "layout: teaching\narrivals: {generate: {containers: 5}}\n"
LAYOUT = find("layouts", "teaching").read_text()


def _load(folder, text, *settings):
    return load_scenario(save(folder / "s.yaml", text), dict(map(parse_override, settings)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = (BASE + "name: Bouzas añejo\n").replace("\n", "\r\n")
    assert _load(tmp_path, text.encode(encoding)).resolved() == _load(tmp_path, text).resolved()


@pytest.mark.parametrize("name", ["NO", "012", "1.10", "on", "2025-06-04", "1e3", "12:30"])
def test_a_name_stays_as_typed(tmp_path, name):
    save(tmp_path / "l.yaml", LAYOUT.replace("NE", name).replace("name: BERTH", f"name: {name}"))
    text = f"name: {name}\ngates:\n  {name}: {{lanes: 2}}\npolicies:\n- name: {name}\n"
    inputs = _load(tmp_path, BASE.replace("teaching", "l.yaml") + text)
    assert inputs.scenario.name == inputs.scenario.policies[0].name == name
    assert inputs.terminal.gates[0].name == inputs.terminal.streets.names[1] == name
    assert inputs.workload(0).gates[0].lanes == 2


def test_numbers_flags_anchors_and_empty_keys(tmp_path):
    text = """seed: 010
yard:
cranes: {figures: &e {electric: yes, power_kw: 8e2}, units: {rtg_2: {<<: *e, power_kw: 700}}}
gates: {main gate: {open_hours: [06:30, 22]}}
policies: [{optimizer: nsga2, a: 1e-3, b: 12, c: no, d: "12", e: null}]
"""
    inputs = _load(tmp_path, BASE + text)
    workload = inputs.workload(0)
    assert inputs.scenario.seed == 10
    assert [(c.type.power_kw, c.type.electric) for c in workload.cranes[:2]] == [
        (800, True),
        (700, True),
    ]
    assert workload.gates[2].open_hours == (6.5, 22)
    assert inputs.scenario.policies[0].options == {
        "a": 0.001,
        "b": 12,
        "c": False,
        "d": "12",
        "e": None,
    }


_LAUGHS = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)
)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("seed: 1\nseed: 2", ["line 4", "given twice (first on line 3)"]),
        ("replicatons: 2", ["line 3", "did you mean 'replications'?"]),
        ("yard:\n  utilization: 0.5", ["line 4: yard.utilization", "did you mean 'utilisation'?"]),
        ("gates: {BERTH: {lane: 1}}", ["gates.BERTH.lane", "did you mean 'lanes'?"]),
        ("yard:\n  utilisation: 0,5", ["yard.utilisation", "decimal point"]),
        ("yard: {utilisation: 0.5, file: y.csv}", ["only one of file and utilisation"]),
        ("yard: {file: nowhere.csv}", ["nowhere.csv: there is no such file"]),
        ("version: 2\nnovelty: 1", ["line 3", "newer yardsim"]),
        ("days: .nan", ["days"]),
        ("start: 04/06/2025", ["2025-06-04 16:30"]),
        ("gates: {MAIN GAET: {lanes: 1}}", ["did you mean 'MAIN GATE'?"]),
        ("gates: {BERTH: {open_hours: [6, 6]}}", ["never open"]),
        ("trucks: {count: 2, units: {YT_3: {}}}", ["unknown truck 'YT_3'"]),
        ("cranes: {figures: {hoist_height_m: 7}}", ["cranes.figures", "7.773 m high"]),
        ("cranes: {figures: {max_weight_t: 30}}", ["weight_t", "limit of 30 t"]),
        ("cranes: {units: {RTG_1: {trolley_loaded_m_per_h: 9000}}}", ["units.RTG_1", "is above"]),
        ("cranes: {breakdowns: {between_hours: 0, repair_hours: 1}}", ["must be positive"]),
        ("departures: {dwell_days: {distribution: gamma, mean: 4}}", ["gamma needs a shape"]),
        ("departures: {dwell_days: {mean: 4, sigma: 1}}", ["sigma belongs to lognormal"]),
        ("departures: {profile: {weekdays: [0, 0, 0, 0, 0, 0, 0]}}", ["above 0"]),
        ("tables: {columns: {weight: Peso}}", ["Peso: weight"]),
        ("policies: [nsga]", ["policies[0]", "did you mean 'nsga2'?"]),
        ("policies: [{name: lifecyle}]", ["did you mean 'lifecycle'?"]),
        ("policies: [paes, paes]", ["used twice"]),
        ("policies: [{optimizer: paes, choose: best}]", ["policies[0].choose", "'knee'"]),
        ("name: !!python/name:os.getcwd", ["line 3", "not allowed"]),
        ("yard:\n\tfill: packed", ["line 4", "not tabs"]),
        ("---\nseed: 1", ["second document"]),
        ("name: &a [*a]", ["no finished anchor"]),
        ("name: " + "[" * 30 + "]" * 30, ["nested deeper"]),
        ("name: " + "[" * 5000, ["line 3", "nest"]),
        (_LAUGHS, ["over the limit", "aliases"]),
        ("#" * 2**21, ["over the limit of 2 MB"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_scenario(tmp_path, text, parts):
    (fault,) = faults(_load, tmp_path, BASE + text)
    assert has(fault, str(tmp_path), *parts)


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("lane: [W2, E2]", "lane: [W2, E22]", ["l.yaml, line 42: blocks[1].lane", "did you mean"]),
        ("  tiers: 3", "  tier: 3", ["l.yaml, line 36", "did you mean 'tiers'?"]),
        ("  - through: [inspection, W1]\n", "", ["unreachable from gate INSPECTION GATE"]),
        ("bays: 6", "bays: 60", ["l.yaml", "only 60 m long"]),
    ],
)
def test_a_bad_layout(tmp_path, old, new, parts):
    save(tmp_path / "l.yaml", LAYOUT.replace(old, new))
    (fault,) = faults(_load, tmp_path, BASE.replace("teaching", "l.yaml"))
    assert has(fault, *parts)


def test_too_many_slots_or_boxes_are_refused_before_any_is_made(tmp_path):
    text = find("layouts", "large").read_text()
    save(
        tmp_path / "l.yaml", text.replace("bays: 4", "bays: 48").replace("stacks: 6", "stacks: 99")
    )
    assert (
        "slots are over the limit" in faults(_load, tmp_path, BASE, f"layout={tmp_path}/l.yaml")[0]
    )
    many = ("days=3650", "arrivals.generate.containers=1000")
    assert "21900000 boxes are over the limit" in faults(_load, tmp_path, BASE, *many)[0]


def test_there_must_be_something_to_simulate(tmp_path):
    text = "layout: teaching\nyard: {utilisation: 0.5}\n"
    assert "nothing to simulate" in faults(_load, tmp_path, text)[0]
    assert len(_load(tmp_path, text, "departures.dwell_days=2").workload(0).yard) == 72


def test_overrides(tmp_path):
    text = BASE + "yard: {file: gone.csv}\npolicies: [paes, 'my.rules:first', {name: x}]\n"
    text += "departures: {dwell_days: {distribution: gamma, mean: 4, shape: 2}}"
    scenario = _load(
        tmp_path,
        text,
        "yard.utilisation=0.25",
        "policies.paes.choose.kwh_per_reshuffle=3",
        "policies.my.rules:first.depth=2",
        "policies[2].optimizer=greedy",
        "departures.dwell_days.distribution=exponential",
        "arrivals.generate.lengths={20: 1, 40: 3}",
        "name=1.10",
    ).scenario
    assert (scenario.yard.file, scenario.yard.utilisation, scenario.name) == (None, 0.25, "1.10")
    assert [(p.optimizer, p.choice, p.options) for p in scenario.policies] == [
        ("paes", 3, {}),
        ("my.rules:first", None, {"depth": 2}),
        ("greedy", None, {}),
    ]
    assert scenario.departures.dwell_days.shape is None
    assert scenario.arrivals.generate.lengths == {20: 1, 40: 3}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("trucks", "dotted.key=value"),
        ("trucks.cuont=3", "did you mean 'count'?"),
        ("truks.count=3", "did you mean 'trucks'?"),
        ("trucks.count=0", "greater than or equal to 1"),
        ("layout.name=x", "single value"),
        ("policies.defalt.count=pairs", "did you mean 'default'?"),
    ],
)
def test_a_bad_override_names_the_flag(tmp_path, setting, cause):
    (fault,) = faults(_load, tmp_path, BASE, setting)
    assert fault.startswith("--set ") and cause in fault


def test_paths_are_relative_to_the_file_and_those_of_flags_to_the_working_folder(
    tmp_path, monkeypatch
):
    (folder := tmp_path / "case [1]").mkdir()
    for name in ("j10", "j2"):
        save(folder / f"{name}.csv", f"containerID,weight,initialPosition\n{name},20000,BERTH")
    save(tmp_path / "j2.csv", "containerID,weight,initialPosition\nhere,20000,BERTH")
    monkeypatch.chdir(tmp_path)
    text = "layout: teaching\narrivals: {jobs: j*.csv, files_every_hours: 2}"
    batches = _load(folder, text).workload(0).batches
    assert [(b.release_s, b.boxes[0].id) for b in batches] == [(0, "j2"), (7200, "j10")]
    assert _load(folder, text, "arrivals.jobs=j2.csv").workload(0).batches[0].boxes[0].id == "here"


@pytest.mark.parametrize("name", builtin_names("scenarios"))
def test_a_built_in_scenario_is_labelled_and_runs_again_from_its_resolved_form(tmp_path, name):
    inputs = load_scenario(name, {"days": 1})
    again = _load(tmp_path, yaml.safe_dump(inputs.resolved()))
    assert "synthetic" in builtin_names("scenarios")[name]
    assert (again.fingerprint, facts(again)) == (inputs.fingerprint, facts(inputs))


def test_inputs_need_no_disk_once_loaded(tmp_path):
    inputs = load(tmp_path, departures={"dwell_days": {"distribution": "exponential", "mean": 2}})
    before, packed = facts(inputs, 3), pickle.dumps(inputs)
    for path in tmp_path.iterdir():
        path.unlink()
    assert facts(pickle.loads(packed), 3) == before != facts(inputs, 4)


def test_the_fingerprint_follows_contents_not_names(tmp_path):
    first = load(tmp_path).fingerprint
    (other := tmp_path / "other").mkdir()
    assert load(other, name="x", replications=9, policies=["paes"]).fingerprint == first
    heavier = with_column(JOBS, "weight", "20222", "23950", "9000")
    moved = "CraneId,Position\nGRÚA,01-001-011\nRTG_2,02-009-011"
    changed = [load(other, heavier), load(other, seed=2), load(other, cranes=moved)]
    assert len({first, *(inputs.fingerprint for inputs in changed)}) == 4


def test_recorded_slots_become_the_default_baseline(tmp_path):
    def names(*slots):
        inputs = load(tmp_path, with_column(JOBS, "finalPosition", *slots))
        return [policy.name for policy in inputs.scenario.policies]

    assert names("01-001-011", "02-002-011", "02-005-011") == [
        "recorded",
        "current-practice",
        "default",
    ]
    assert names("01-001-011", "", "02-005-011") == ["current-practice", "default"]
