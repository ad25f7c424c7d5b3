"""What a sweep says: what changed most, at what cost, why, and what its means leave out."""

import shutil
from math import log
from pathlib import Path

import pytest
from pytest import approx

import simulator
from optimizer import solve
from simulator.execution.code_digests import code_digest
from simulator.report.money import amount
from simulator.studies.result import page_of
from simulator.studies.sweep.headline import largest_change, least
from tests.cases import small_scenario
from tests.simulator.measures.test_costs import SMALL_PORT
from tests.simulator.report.samples import BUSY

YARD = BUSY | {"days": 1, "cranes": {"count": 3}, "policies": ["current-practice"]}


def sweep(scenario, vary, **options):
    return simulator.sweep(scenario, vary, workers=1, **options)


def answer(result):
    return page_of(result).answer(result)


@pytest.mark.parametrize(
    ("vary", "key"),
    [
        ({"gates": [{"MAIN GATE": {"service_s": 3000}}, {}]}, "truck_turn_s"),
        ({"gates": [{}, {"MAIN GATE": {"service_s": 3000}}]}, "truck_turn_s"),
        ({"costs.crane_duty_hour": [100, 1000]}, "cost_per_year"),
    ],
    ids=["turns fall", "turns grow", "labour is dearer"],
)
def test_the_answer_leads_with_what_changed_most(vary, key):
    result = sweep(YARD | {"replications": 3}, vary)
    first, second = result.to_frame()[key].to_numpy().reshape(2, 3).mean(axis=1)
    percent, change = 100 * (second / first - 1), largest_change(result).change
    assert (change.measure.key, change.percent) == (key, approx(percent)) and abs(percent) > 70
    assert f"{abs(percent):,.0f}%" in answer(result).headline


def test_at_a_quay_it_leads_with_throughput_and_ranks_a_wait_by_the_time_in_port():
    ship = {"weekday": "Mon", "hour": 13, "discharge": 60, "load": 0}
    overrides = SMALL_PORT | {
        "arrivals.schedule.services": [ship | {"name": name} for name in "ABCDEF"],
        "arrivals.schedule.late_hours": 0,
    }
    vary = {"arrivals.schedule.volume": [1, 0.1]}
    result = sweep("port", vary, overrides=overrides, policies=["category"])
    assert result.columns.compared[0].key == "teu_per_year"
    assert result.columns.energy.key == "total_kwh_per_quay_move"
    frame = result.to_frame()
    assert answer(result).facts[0].startswith(f"{amount(frame['teu_per_year'][0])} TEU")
    lead = largest_change(result)
    changes = {one.measure.key: one for one in (lead.change, *lead.with_it)}
    in_port = frame["berth_hours"][0] + frame["anchor_hours"]
    assert changes["anchor_hours"].size == approx(log(in_port[0] / in_port[1]))
    assert lead.change.size >= changes["teu_per_year"].size == approx(log(10), rel=0.1)


@pytest.mark.parametrize(
    ("dearer", "prices"),
    [("electric", {"grid_per_kwh": 2}), ("hybrid", {"engine_hour": {"hybrid": 400}})],
)
def test_equipment_that_is_dearer_to_run_is_said_to_be_and_no_note_stands_twice(dearer, prices):
    prices = prices | {"crane_price": {dearer: 5e6}}
    result = sweep(YARD | {"costs": prices}, {"equipment": ["diesel", dearer]})
    parts = result.to_frame().groupby("equipment")[["cost_energy", "cost_labour", "cost_upkeep"]]
    a_year = 365 * parts.mean().sum(axis=1)
    extra = a_year[dearer] - a_year["diesel"]
    assert extra > 0 and result.to_dict()["payback"][0]["yearly_saving"] == approx(-extra)
    assert f"{amount(extra)} a year more" in " ".join(answer(result).detail)
    (note,) = [note for note in result.notes if "default_prices" in note.values]
    assert ("block_price" in note.values["default_prices"]) == (dearer == "electric")


def test_notes_that_differ_in_a_number_are_one_and_others_name_their_settings():
    brief = YARD | {"days": 0.1, "warmup_days": 0, "replications": 1}
    one = sweep(brief, {}).notes
    several = sweep(brief, {"cranes.count": [2, 3], "yard.utilisation": [0.3, 0.4]}).notes
    assert len(several) == len(one)
    assert sum("2 or 3" in note for note in several) == sum("30 or 40" in n for n in several) == 1
    some = sweep(brief, {"yard.utilisation": [0, 0.4]}).notes
    assert [note.values["settings"] for note in some if "settings" in note.values] == [
        [{"yard.utilisation": 0}],
        [{"yard.utilisation": 0.4}],
    ]


@pytest.mark.parametrize(
    ("scenario", "overrides", "vary", "what"),
    [
        (YARD | {"departures": {"dwell_days": 2}}, {}, {"yard.utilisation": [0, 0.9]}, "full"),
        ("port", SMALL_PORT | {"policies": ["category"]}, {"trucks.count": [12, 1]}, "ships"),
    ],
    ids=["a full yard", "held ships"],
)
def test_a_sweep_gives_the_causes_that_run_gives(scenario, overrides, vary, what, tmp_path):
    fresh, saved = (sweep(scenario, vary, overrides=overrides, store=tmp_path) for _ in range(2))
    assert saved.reused == len(saved.runs) and saved.to_dict() == fresh.to_dict()
    setting = saved.to_dict()["settings"][1]
    run = simulator.run(scenario, overrides=overrides | setting["values"], workers=1)
    assert setting["bottleneck"] == run.to_dict()["bottleneck"]
    (hold_up,) = [note for note in run.warnings if note.values.get("what") == what]
    assert hold_up in setting["warnings"] and set(setting["warnings"]) <= set(run.warnings)
    *_, shown = [note for note in answer(saved).warnings if note.values.get("what") == what]
    assert shown.values["settings"] == [setting["values"]]
    assert shown.values["hours"] == hold_up.values["hours"]


def test_runs_are_saved_under_all_the_code_that_can_change_them(tmp_path):
    root = Path(simulator.__file__).parents[1]
    for package in ("simulator", "optimizer"):
        shutil.copytree(root / package, tmp_path / package, ignore=shutil.ignore_patterns("__pyc*"))

    def changes_digest(folder):
        before = code_digest(tmp_path)
        with max((tmp_path / folder).rglob("*.py")).open("a") as source:
            source.write("# changed\n")
        return code_digest(tmp_path) != before

    parts = ("engine", "measures", "inputs", "scenario", "terminal", "studies/sweep")
    assert all(map(changes_digest, ["optimizer", *(f"simulator/{part}" for part in parts)]))
    assert not changes_digest("simulator/report")


def test_a_saved_run_is_not_reused_for_another_vessel_list(tmp_path):
    def reused(discharge):
        ships = tmp_path / "ships.csv"
        ships.write_text(f"call,arrival,discharge,load\nONE,2025-06-02 08:00,{discharge},0\n")
        scenario = {"layout": "small-port", "arrivals": {"schedule": {"file": ships}}}
        return sweep(scenario, {}, policies=["category"], store=tmp_path / "runs").reused

    assert [reused(5), reused(5), reused(6)] == [0, 1, 0]


def test_a_mean_says_in_how_many_replications_its_figure_is_undefined():
    """In so short a period, a box leaves in some replications only."""
    result = sweep(YARD | {"days": 0.006, "replications": 8}, {})
    undefined = result.to_frame()["reshuffles_per_retrieval"].isna().sum()
    said = {note.values.get("key"): note.values for note in answer(result).warnings}
    assert 0 < undefined == said["reshuffles_per_retrieval"]["undefined"] < 8


def test_a_policy_that_failed_in_some_runs_is_marked_and_is_not_the_best(tmp_path):
    def flaky(problem, rng):
        if rng.random() < 0.5:
            raise ValueError("bad luck")
        return [solve(problem, "greedy").choose("min-energy").stacks]

    scenario = small_scenario(tmp_path, replications=6, departures={})
    result = sweep(scenario, {}, policies=["random", flaky])
    failed = len(result.failures)
    means = result.to_frame().groupby("policy")[result.columns.energy.key].mean()
    assert 0 < failed < 6 and means.idxmin() == "flaky"
    assert [entry.row.name for entry in least(result, result.columns.energy)] == ["random"]
    (table,) = [one.body for one in page_of(result).sections(result) if one.label == "Table"]
    assert f"{failed} of 6" in table.rows[1][0]
