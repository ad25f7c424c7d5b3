"""Intervals of recorded traffic: over spans of its period, or none."""

from datetime import datetime, timedelta
from math import inf, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.measures.spans import Spans, as_observations, cut_period
from simulator.measures.statistics import estimate
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box

DAY_S = 86_400
POLICIES = ["current-practice", "levelling"]


def record(folder, boxes, every_minutes, dwell_days, **settings):
    rng, first = np.random.default_rng(1), datetime(2025, 6, 2, 8)
    came = [first + timedelta(minutes=every_minutes * n) for n in range(boxes)]
    left = [at + timedelta(days=dwell_days * rng.uniform(0.5, 1.5)) for at in came]
    columns = {"containerID": [f"BOX{n}" for n in range(boxes)], "weight": 20_000}
    jobs = pd.DataFrame(columns | {"initialPosition": "BERTH", "registryDate": came})
    jobs.assign(departure=[f"{at:%Y-%m-%d %H:%M}" for at in left]).to_csv(
        folder / "jobs.csv", index=False
    )
    arrivals = {"jobs": str(folder / "jobs.csv")}
    return {"layout": "teaching", "arrivals": arrivals, "policies": POLICIES, **settings}


def policies(scenario):
    return simulator.run(scenario, workers=1).to_dict()["policies"]


@pytest.mark.parametrize("traffic", ["a short record", "generated without chance"])
def test_replications_that_do_not_differ_are_one_observation(traffic, tmp_path):
    scenario = record(tmp_path, 50, 10, 3, replications=5)
    if traffic != "a short record":
        alike = {"weight_t": [20, 20], "reefer_share": 0, "inspection_share": 0}
        scenario["arrivals"] = {"generate": {"containers": 9, **alike}}
    ours = policies(scenario)["levelling"]
    assert set(ours["ci95"].values()) == set(ours["static_ci95"].values()) == {None}
    changes = [one for section in ours["vs_baseline"].values() for one in section.values()]
    assert any(one["change"] for one in changes) and ours["sample"]["size"] == 1
    assert {(one["ci95"], one["percent_ci95"], one["significant"]) for one in changes} == {
        (None,) * 3
    }


def test_chance_that_does_not_reach_a_figure_gives_its_change_no_interval(tmp_path):
    cranes = {"handling_variation": 0.05}
    scenario = record(tmp_path, 50, 30, 3, replications=3, cranes=cranes)
    changes = policies(scenario)["levelling"]["vs_baseline"]
    reshuffles = changes["static"]["reshuffles"]
    assert reshuffles["change"] and reshuffles["significant"] is reshuffles["ci95"] is None
    assert changes["realised"]["truck_turn_s"]["ci95"] > 0


def test_a_long_record_has_the_interval_of_its_spans_however_often_it_is_run(tmp_path):
    scenario = record(tmp_path, 240, 60, 1)
    result = simulator.run(scenario, workers=1)
    once = result.to_dict()["policies"]
    assert once["levelling"]["sample"] == {"of": "spans", "size": 4, "recorded": True}
    assert "4 spans of the recorded period (batch means)" in result._repr_html_()

    # By hand: the jackknife of the move log's reshuffles a retrieval.
    moves = result.moves().query("policy == 'current-practice'")
    starts_s = result.runs[0].observed.span_starts_s
    lifts = pd.crosstab(np.searchsorted(starts_s, moves["start_s"], "right"), moves["kind"])
    others = lifts.sum() - lifts
    error = sqrt(3 * (others["reshuffle"] / others["retrieve"]).var(ddof=0))
    widening = sqrt(1 + DAY_S / np.diff(starts_s[1:]).mean())
    ci95 = once["current-practice"]["ci95"]
    assert ci95["reshuffles_per_retrieval"] == approx(3.182 * error * widening, rel=0.02)
    assert ci95["occupancy"] is ci95["same_boxes_reshuffles"] is ci95["boxes_moved"] is None

    assert policies(scenario | {"replications": 2})["current-practice"]["ci95"] == approx(ci95)
    vary = {"equipment": ["paper", "electric"], "warmup_days": [0, 1]}
    swept = simulator.sweep(scenario, vary, policies=POLICIES[:1], workers=1, store=tmp_path)
    first, later_start, electric, _ = swept.to_dict()["settings"]
    assert first["policies"]["current-practice"]["ci95"] == approx(ci95)
    # Settings are paired span by span, where they have the same spans.
    for setting, significant in ((electric, True), (later_start, None)):
        change = setting["vs_first_setting"]["current-practice"]["realised"]["total_co2_kg"]
        assert change["significant"] is significant


def test_drawn_departures_keep_the_replications_as_the_sample(tmp_path):
    dwell = {"dwell_days": {"distribution": "exponential", "mean": 1}}
    scenario = record(tmp_path, 200, 60, 1, replications=2, departures=dwell)
    jobs = pd.read_csv(tmp_path / "jobs.csv")
    jobs.assign(departure=jobs["departure"][:20]).to_csv(tmp_path / "jobs.csv", index=False)
    sample = policies(scenario | {"policies": POLICIES[:1]})["current-practice"]["sample"]
    assert sample == {"of": "replications", "size": 2, "recorded": False}


def spans_of(boxes, days, dwell_days, stray_days=None):
    came_s = np.linspace(0, days * DAY_S, boxes)
    batches = [ArrivalBatch(s, [Box("", 20, departure_s=s + dwell_days * DAY_S)]) for s in came_s]
    if stray_days:
        batches[0].boxes[0].departure_s = stray_days * DAY_S
    return cut_period([], batches, 0, inf).starts_s


def test_spans_are_long_against_the_dwell_and_hold_enough_boxes():
    assert len(spans_of(5000, 400, 2)) == 8
    assert np.diff(spans_of(5000, 30, 4)).min() >= 1.5 * 4 * DAY_S
    assert len(spans_of(5000, 30, 4, stray_days=365)) == len(spans_of(5000, 30, 4)) >= 4
    assert not spans_of(5000, 10, 4) and not spans_of(5000, 2, 0.01) and not spans_of(60, 400, 2)
    assert not spans_of(5000, 400, np.nan) and not spans_of(0, 1, 1)


def test_a_figure_is_put_together_as_a_total_or_as_a_mean_over_what_it_counts():
    boxes, ships = [10, 10, 10, 10], [1, 0, 2, 1]
    parts = {"total": [1, 2, 3, 6], "a ship": [4, np.nan, 1, 2], "at the end": [9, 9, 9, 0]}
    whole = {"realised": {"total": 12, "a ship": 2, "at the end": 0}}
    spans = [{"realised": {key: own[n] for key, own in parts.items()}} for n in range(4)]
    found = as_observations(whole, spans, np.array([boxes, ships]), Spans())
    total, a_ship, at_end = ([one["realised"][key] for one in found] for key in parts)
    assert total == approx([4, 8, 12, 24]) and np.isnan(at_end).all()
    without_each = np.array([4 / 3, 2, 3, 2])
    assert estimate(a_ship) == approx((2, 3.1824 * sqrt(3 * without_each.var())), rel=1e-4)
