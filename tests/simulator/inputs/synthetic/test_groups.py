"""Generated bills and calls have the shape that they are given."""

import numpy as np
import pandas as pd
import pytest

from simulator.inputs.load import load_scenario
from simulator.scenario.workload import SECONDS_PER_DAY

FIELDS = ("bill", "call", "pod", "length_ft", "weight_t", "dwell_start_s", "departure_s")


def generated(days, vessels=None, **generate):
    scenario = {
        "layout": "vigo-like",
        "days": days,
        "arrivals": {"generate": {"containers": 100, "reefer_share": 0, **generate}},
        "departures": {"dwell_days": {"distribution": "lognormal", "mean": 2, "sigma": 0.97}},
        "vessels": vessels or {},
    }
    inputs = load_scenario(scenario)
    boxes = [box for batch in inputs.workload(0).batches for box in batch.boxes]
    return inputs, pd.DataFrame({key: [getattr(box, key) for box in boxes] for key in FIELDS})


def test_bills_are_like_those_of_the_records():
    _, boxes = generated(20, bills={}, lengths={20: 0.5, 40: 0.5})
    boxes["dwell"] = np.log(boxes["departure_s"] - boxes["dwell_start_s"])
    bills = boxes.groupby("bill")
    assert bills.size().mean() == pytest.approx(4.8, abs=0.25)
    assert (bills.size() == 1).mean() == pytest.approx(0.29, abs=0.03)
    assert (bills["length_ft"].nunique() == 1).all()
    assert boxes["dwell"].std() == pytest.approx(0.97, abs=0.06)
    assert bills["dwell"].var().mean() ** 0.5 == pytest.approx(0.4, abs=0.03)


def test_a_call_loads_port_by_port_and_heavy_boxes_first():
    _, boxes = generated(5, export_share=1, calls={"ports": 3})
    assert boxes["call"].nunique() > 2
    for _, call in boxes.sort_values("departure_s").groupby("call"):
        assert call["pod"].is_monotonic_increasing
        assert call.groupby("pod")["weight_t"].is_monotonic_decreasing.all()


def test_the_note_gives_the_dwell_that_exports_have_with_weekly_calls():
    inputs, boxes = generated(28, {"every_hours": 168}, export_share=1, containers=20)
    days = (boxes["departure_s"] - boxes["dwell_start_s"]).mean() / SECONDS_PER_DAY
    assert days > 3
    assert f"{days:.1f} days" in " ".join(inputs.notes)
