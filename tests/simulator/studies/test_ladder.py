"""The ladder's rows are what separate runs of the same policies give."""

import re
from itertools import pairwise

import pytest
from pytest import approx

import simulator
from simulator.inputs.load import load_scenario
from simulator.report.money import amount
from simulator.report.wording import MINUS
from simulator.studies.ladder.page import own_clear_changes
from simulator.studies.ladder.rungs import ASSUMED_APPOINTMENTS, idle_levers, rungs
from simulator.studies.policies import select_policies
from simulator.studies.result import page_of
from tests.simulator.measures.test_costs import SMALL_PORT
from tests.simulator.report.samples import LADDERED, result_of

LEVERS = ["+ appointments", "+ housekeeping", "+ planned engines", "+ auto roster"]


def rows_and_notes(scenario):
    inputs = load_scenario(scenario)
    policies, notes = rungs(inputs, select_policies(inputs)[0], idle_levers(inputs))
    return {policy.name: policy for policy in policies}, notes


def test_rows_are_runs_with_the_same_late_trucks(tmp_path):
    result = result_of("ladder", tmp_path)
    document = result.to_dict()
    rows, side = document["policies"], document["side_row"]
    assert list(rows) == ["current-practice", side, "category", "lifecycle", *LEVERS]
    assert result.notes[0].values == {"appointments": ASSUMED_APPOINTMENTS}

    def realised(policy, **overrides):
        overrides["appointments"] = ASSUMED_APPOINTMENTS
        run = simulator.run(LADDERED, overrides=overrides, policies=[policy], workers=1)
        return run.to_dict()["policies"][policy["name"]]["realised"]

    top = {"name": "lifecycle", "housekeeping": "ahead", "engines": "planned", "roster": "auto"}
    assert rows["+ auto roster"]["realised"] == realised(top)
    baseline = {"name": "current-practice", "appointments": "none"}
    assert rows["current-practice"]["realised"] == realised(baseline)
    stops = (realised(baseline, **{"cranes.figures.engine_stop_s": s}) for s in (0, 60, 180, 600))
    assert rows[side]["realised"] == min(stops, key=lambda one: one["total_kwh_per_box"])

    before, after = (rows[name]["realised"]["total_kwh"] for name in LEVERS[1:3])
    step = rows[LEVERS[2]]["vs_previous"]["realised"]["total_kwh"]
    assert step["percent"] == pytest.approx(100 * (after / before - 1)) and step["ci95"] > 0
    asked = {"truck_turn_s", "trucks_shifted_share", "crane_duty_hours"}
    assert asked <= set(result.to_frame())
    saved = rows[LEVERS[2]]["vs_side_row"]["realised"]["reshuffles_per_retrieval"]["percent"]
    assert f"{-saved:.0f}%" in page_of(result).answer(result).detail[0]


def bars_of(chart):
    """By its label, the percentage that is written beside each bar."""
    texts = re.findall(r"<text[^>]*>([^<]*)</text>", chart.svg().replace(MINUS, "-"))
    pairs = ((label, re.match(r"([-+]?[\d.]+)%", text)) for label, text in pairwise(texts))
    return {label: float(match[1]) for label, match in pairs if match}


def test_the_charts_of_each_lever_agree_with_its_table(tmp_path):
    result = result_of("ladder", tmp_path)
    section = page_of(result).sections(result)[0]
    table, charts = section.body[0], list(section.body[1]())
    means = result.to_frame().set_index("lever").drop(result.side_row)
    assert len(charts) == len(result.comparison.columns.compared) > 2
    for column, measure in enumerate(result.comparison.columns.compared, start=1):
        by_hand = approx((100 * means[measure.key].pct_change())[1:].to_dict(), abs=0.051)
        cells = {row[0]: row[column].replace(MINUS, "-").partition("%")[0] for row in table.rows}
        assert bars_of(charts[column - 1]) == by_hand
        assert {name: float(cell) for name, cell in cells.items()} == by_hand


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [(LADDERED, {"costs": {}}), ("port", SMALL_PORT | {"engines": "planned"})],
    ids=["a yard", "a port"],
)
def test_the_answer_says_what_the_roster_costs(scenario, overrides):
    result = simulator.ladder(scenario, overrides=overrides | {"replications": 1}, workers=1)
    means = result.to_frame().set_index("lever")
    before, after = means.iloc[-2], means.loc["+ auto roster"]
    turn, duty = (100 * (after[k] / before[k] - 1) for k in ("truck_turn_s", "crane_duty_hours"))
    assert turn > 10 and duty < -10
    (said,) = [one for one in page_of(result).answer(result).detail if "+ auto roster" in one]
    assert f"{turn:.0f}%" in said
    changes = {one.measure.key: one for one in own_clear_changes(result)["+ auto roster"]}
    assert changes["truck_turn_s"].is_worse and not changes["crane_duty_hours"].is_worse
    assert changes["crane_duty_hours"].percent == approx(duty)
    if scenario == "port":  # it leads with the quay, and its table keeps the released columns
        assert result.comparison.columns.energy.key == "total_kwh_per_quay_move"
        assert {"total_kwh_per_quay_move", "total_kwh_per_box"} <= set(means)
        teu = result.summaries["category"]["realised"]["teu_per_year"]
        assert page_of(result).answer(result).facts[0].startswith(f"{amount(teu)} TEU")


def test_a_ladder_warns_of_two_currencies_as_a_run_does():
    scenario = LADDERED | {"replications": 1, "equipment": "paper", "costs": {"currency": "EUR"}}
    assert any("in_dollars" in one.values for one in simulator.ladder(scenario, workers=1).warnings)


def test_a_lever_that_cannot_act_is_left_out_with_a_word():
    exports = {"generate": {"containers": 6, "export_share": 1, "reefer_share": 0}}
    rows, notes = rows_and_notes(LADDERED | {"arrivals": exports, "cranes": {"count": 1}})
    assert list(rows) == ["current-practice", "category", "lifecycle", "+ planned engines"]
    assert [note.values["lever"] for note in notes] == [
        "appointments",
        "housekeeping",
        "auto roster",
    ]


def test_rows_keep_the_baselines_rules_and_the_scenarios_options():
    baseline = {"name": "ours", "optimizer": "random", "dispatch": "zones", "engines": "planned"}
    policies = [baseline, {"name": "category", "spread": True, "dispatch": "soonest"}]
    rows, notes = rows_and_notes(LADDERED | {"policies": policies, "appointments": {}})
    assert {(row.dispatch, row.engines) for row in rows.values()} == {("zones", "planned")}
    assert rows["category"].options["spread"] and rows["lifecycle"].relocation == "own"
    assert "+ planned engines" not in rows and notes[-1].values == {"lever": "planned engines"}
