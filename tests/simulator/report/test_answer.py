"""What the first screen says."""

import re

import simulator
from simulator.measures.statistics import paired_change
from simulator.report.html.scoreboard import scoreboard
from simulator.report.policy_rows import RESHUFFLES, Row
from simulator.report.verdict import verdict
from tests.simulator.report.samples import BUSY

BASE = {"reshuffles": [100, 110, 90], "kwh": [1000, 1100, 900]}
BASELINE = Row("old", {"reshuffles": 100, "kwh": 1000}, {}, {})


def row(name, **values):
    changes = {
        key: paired_change(own, BASE[key][: len(own)])._asdict() for key, own in values.items()
    }
    return Row(name, {key: sum(own) / len(own) for key, own in values.items()}, {}, changes)


STEADY = row("steady", reshuffles=[80, 90, 70], kwh=[900, 1000, 800])
LUCKY = row("lucky", reshuffles=[100, 120, 77], kwh=[200, 1300, 900])
CALM = row("calm", reshuffles=[50, 60, 40], kwh=[1200, 1300, 1100])


def test_a_clear_saving_is_preferred_to_a_larger_one_that_may_be_chance():
    assert verdict(BASELINE, [LUCKY, STEADY, CALM], "kwh") == (
        "“steady” gave 20% fewer reshuffles than old, with 10% less energy.",
        "If reshuffles matter most: “calm” gave 50% fewer reshuffles, with 20% more energy. ",
    )


def test_no_saving_is_claimed_where_the_interval_spans_zero():
    headline, _ = verdict(BASELINE, [LUCKY], "kwh")
    assert headline.count("no clear change") == 2
    assert "%" not in headline
    assert verdict(BASELINE, [LUCKY, CALM], "kwh")[1] == "No policy clearly saved energy. "


def test_a_single_replication_is_said_to_prove_nothing():
    assert "may be chance" in verdict(BASELINE, [row("once", reshuffles=[9], kwh=[9])], "kwh")[1]


def test_the_table_tells_a_clear_change_from_an_unclear_one():
    table = scoreboard([BASELINE, STEADY, LUCKY], [RESHUFFLES], "")
    assert re.findall(r'class="(better|worse|unclear)"', table) == ["better", "unclear"]
    assert table.count("no clear change") == 1


def test_a_sweep_with_a_failing_policy_still_has_its_report(tmp_path):
    policies = ["current-practice", "random", {"name": "broken", "optimizer": "operator:truediv"}]
    scenario = BUSY | {"days": 0.2, "policies": policies}
    simulator.sweep(scenario, {"trucks.count": [1, 2]}, workers=1).save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "4 runs failed" in page
    assert "broken trucks.count = 2" in page


def test_the_page_is_the_same_on_any_number_of_workers(result_of, tmp_path):
    result_of("run").save(tmp_path / "one")
    simulator.run(BUSY, workers=2).save(tmp_path / "more")
    one, more = ((tmp_path / name / "report.html").read_bytes() for name in ("one", "more"))
    assert one == more
