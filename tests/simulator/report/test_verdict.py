"""What the first screen says."""

import re

import pytest

import simulator
from simulator.measures.statistics import paired_change
from simulator.report.comparison import Columns, Comparison, Row, energy_columns, policy_rows
from simulator.report.html.scoreboard import scoreboard
from simulator.report.measures import RESHUFFLES, STACKING, Measure
from simulator.report.verdict import verdict
from tests.simulator.report.samples import BUSY

BASE = {"reshuffles": [100, 110, 90], "kwh": [1000, 1100, 900]}
BASELINE = Row("old", {"reshuffles": 100, "kwh": 1000}, {}, {})


def row(name, **values):
    changes = {
        key: paired_change(own, BASE[key][: len(own)])._asdict() for key, own in values.items()
    }
    return Row(name, {key: sum(own) / len(own) for key, own in values.items()}, {}, changes)


STEADY = row("steady", reshuffles=[80, 90, 70], kwh=[900, 1001, 799])
LUCKY = row("lucky", reshuffles=[100, 120, 77], kwh=[200, 1300, 900])
CALM = row("calm", reshuffles=[50, 60, 40], kwh=[1200, 1301, 1099])


COLUMNS = Columns(RESHUFFLES, Measure("kwh", "Energy", "kWh", noun="energy"))


def said(*rivals):
    return verdict(Comparison([BASELINE, *rivals], COLUMNS, "category"), rivals)


def test_a_clear_saving_is_preferred_to_a_larger_one_that_may_be_chance():
    assert said(LUCKY, STEADY, CALM) == (
        "“steady” gave 20% fewer reshuffles than old, with 10% less energy.",
        ["If reshuffles matter most: “calm” gave 50% fewer reshuffles, with 20% more energy."],
    )


def test_no_saving_is_claimed_where_the_interval_spans_zero():
    headline, _ = said(LUCKY)
    assert "no clear change in reshuffles or energy, compared with old" in headline
    assert "%" not in headline
    assert said(LUCKY, CALM)[1] == ["No policy clearly saved energy against old."]


def test_a_single_replication_is_said_to_prove_nothing():
    assert "may be chance" in said(row("once", reshuffles=[9], kwh=[9]))[1][0]


def test_both_forms_of_a_table_tell_a_clear_change_from_an_unclear_one():
    comparison = Comparison([BASELINE, STEADY, LUCKY], COLUMNS)
    classes = re.findall(r'class="(better|worse|unclear)"', scoreboard(comparison))
    assert classes == ["better", "better", "unclear", "unclear"]
    marks = [
        cell.endswith("~") for line in comparison.as_table().rows for cell in line if "%" in cell
    ]
    assert marks == [False, False, True, True]


def test_the_headline_also_answers_against_category():
    versus = row("", reshuffles=[95, 105, 85], kwh=[1100, 1200, 1000]).changes
    headline, _ = said(STEADY._replace(vs_category=versus))
    assert headline.endswith(" It gave 5.0% fewer reshuffles than category, with 10% more energy.")


def test_kwh_at_the_machines_are_compared_only_where_they_are_bought_alike():
    def judged_by(litres, grid_kwh, co2_kg):
        keys = ("energy_kwh", "fuel_l", "electric_kwh", "co2_kg")
        rows = [
            Row("", dict(zip(keys, own, strict=True)))
            for own in ((100, 40, 0, 100), (50, litres, grid_kwh, co2_kg))
        ]
        return [measure.key for measure in energy_columns(rows, RESHUFFLES, STACKING).compared[1:]]

    assert judged_by(20.1, 0, 50.2) == ["energy_kwh"]
    assert judged_by(15, 0, 37) == judged_by(20, 0, 5) == ["co2_kg", "fuel_l"]
    assert judged_by(4, 40, 20) == ["co2_kg", "fuel_l", "electric_kwh"]


@pytest.mark.parametrize(
    ("baseline", "own", "is_compared"),
    [(0, 0, True), (0, 5, True), (0, 50, False), (50, 0, False)],
)
def test_a_policy_is_not_compared_if_either_left_work_undone(baseline, own, is_compared):
    def summary(unserved):
        realised = {"saturated": float(unserved > 0), "unserved": unserved, "requests": 1000}
        return {"realised": realised, "vs_baseline": {"realised": STEADY.changes}}

    rows = policy_rows({"old": summary(baseline), "new": summary(own)})
    assert bool(rows[1].changes) == is_compared


def test_a_sweep_names_its_saturated_settings_first_and_recommends_none_of_them():
    scenario = BUSY | {"days": 1, "yard": {}, "warmup_days": 0, "replications": 1}
    scenario["gates"] = {"BERTH": {"lanes": 1}}
    result = simulator.sweep(scenario, {"gates.BERTH.service_s": [14400, 10]}, workers=1)
    view = result._repr_html_()
    assert re.search("<h1>At 1 of 2 settings, [^<]*saturated[^<]*service_s = 14400", view)
    assert re.search("came from [a-z-]+ at gates.BERTH.service_s = 10", view)


def test_a_sweep_with_a_failing_policy_still_has_its_report(tmp_path):
    policies = ["current-practice", "random", {"name": "broken", "optimizer": "operator:truediv"}]
    scenario = BUSY | {"days": 0.2, "policies": policies}
    simulator.sweep(scenario, {"trucks.count": [1, 2]}, workers=1).save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "4 runs failed" in page
    assert re.search("trucks.count = 2</th><th[^>]*>broken</th>", page)
