"""Ships that are slow count too, and throughput is what crosses the quay."""

from math import isnan

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.calls import call_log
from simulator.measures.figures import measure
from simulator.report.money import throughput
from tests.builders import policy
from tests.simulator.engine.audit import audit

HOUR_S = 3600.0
OF_CALLS = ("call_hours", "berth_wait_hours", "berth_hours", "anchor_hours")


def vessel_list(*rows):
    """Each row is a name, the hours after midnight, and the boxes off and on."""
    calls = pd.DataFrame(rows, columns=["call", "arrival", "discharge", "load"])
    hours = pd.to_timedelta(calls["arrival"], unit="h").dt.round("min")
    return calls.assign(arrival=pd.Timestamp("2025-06-16") + hours)


def port(calls, **keys):
    """An ample yard behind one quay crane that takes two minutes a box."""
    return {
        "layout": "two-blocks",
        "start": "2025-06-16 00:00",
        "replications": 1,
        "cranes": {"count": 4},
        "trucks": {"count": 20},
        "quay": {"cranes": 1, "moves_per_hour": 30, "cycle_variation": 0},
        "arrivals": {"schedule": {"file": calls}},
        "departures": {"dwell_days": 3},
        "policies": ["category"],
    } | keys


def trace_of(scenario, **overrides):
    return simulate(load_scenario(scenario, overrides).workload(0), policy("category"))


def test_the_means_follow_each_ship_of_the_period_until_it_has_left():
    calls = vessel_list(
        ("EARLY", 0, 90, 0), ("SMALL", 4, 15, 0), ("BIG", 6, 300, 0), ("NEXT", 8, 30, 0)
    )
    trace = trace_of(port(calls, warmup_days=2 / 24, days=10 / 24))
    audit(trace)
    realised = measure(trace)["realised"]
    # NEXT gets the berth at 17:00, an hour after BIG has left. EARLY came during the warm-up.
    assert (realised["calls"], realised["calls_unfinished"], realised["saturated"]) == (3, 2, 0)
    assert [realised[key] for key in OF_CALLS] == pytest.approx(
        [11.5 / 3, 3, 11.5 / 3, 3], abs=0.02
    )
    # The others keep their period, of which the quay crane worked 1 + 0.5 + 6 hours.
    assert realised["quay_moves"] == pytest.approx(7.5 * 30, abs=1)
    assert realised["berth_occupancy"] == pytest.approx(0.75, abs=0.01)
    log = call_log(trace).set_index("call")
    assert log["left_s"]["NEXT"] / HOUR_S == pytest.approx(18, abs=0.02)
    assert log["lost_hours"]["NEXT"] == pytest.approx(9, abs=0.02)
    assert log["held_by"].to_dict() == {"EARLY": "", "SMALL": "", "BIG": "", "NEXT": "berth"}


def test_running_on_changes_no_figure_of_the_period(monkeypatch):
    keys = {"warmup_days": 0.2, "days": 0.3, "arrivals.schedule.imports.transshipment_share": 0.4}
    with_run_on = measure(trace := trace_of("port", **keys))
    assert trace.run_on.end_s > trace.end_s + HOUR_S
    assert len(trace.run_on.boxes) > len(trace.boxes) + 1000
    for module in ("inputs.synthetic.calls", "engine.simulation"):
        monkeypatch.setattr(f"simulator.{module}.LONGEST_RUN_ON_S", 0.0)
    without = measure(trace_of("port", **keys))
    assert with_run_on["static"] == without["static"]
    differing = {
        k for k, v in without["realised"].items() if str(v) != str(with_run_on["realised"][k])
    }
    assert {"call_hours", "saturated"} <= differing
    assert not differing & {
        "total_kwh",
        "reshuffles",
        "quay_moves",
        "teu",
        "ship_hours",
        "occupancy",
    }


@pytest.mark.parametrize("seed", range(8))
def test_a_design_that_is_met_when_cut_off_is_met_when_the_ships_have_left(seed):
    rng = np.random.default_rng(seed)
    hours = np.sort(rng.uniform(0, 30, 5))
    calls = vessel_list(*((f"S{n}", hour, *rng.integers(5, 60, 2)) for n, hour in enumerate(hours)))
    days = (hours[rng.integers(1, 5)] + rng.uniform(0.1, 2)) / 24
    scenario = port(
        calls, seed=seed, layout="small-port", quay={"cranes": 2, "moves_per_crane": 40}
    )
    scenario["departures"] = {"dwell_days": {"distribution": "exponential", "mean": 0.3}}
    limits = {"berth_hours": rng.uniform(2, 6), "berth_wait_hours": rng.uniform(0.2, 3)}
    vary = {"trucks.count": [1, 3, 8], "cranes.count": [1, 4]}
    needs = [f"{key}<={limit}" for key, limit in limits.items()]
    result = simulator.size(scenario, vary, needs, overrides={"days": days}, workers=1)
    for design in result.designs:
        whole = call_log(trace_of(scenario, **design.values)).query("arrival_s < @days * 86_400")
        means = {
            "berth_hours": (whole["left_s"] - whole["berthed_s"]).mean() / HOUR_S,
            "berth_wait_hours": (whole["start_s"] - whole["arrival_s"]).mean() / HOUR_S,
        }
        assert {key: design.row.value(key) for key in means} == pytest.approx(means)
        assert not design.meets_needs or all(means[key] <= limits[key] for key in limits)


def test_size_does_not_choose_a_design_for_the_ship_that_it_leaves_unfinished():
    calls = vessel_list(("SMALL", 0, 10, 0), ("BIG", 6, 700, 0), ("NEXT", 8, 50, 0))
    scenario = port(calls, days=1, costs={}, quay={"moves_per_crane": 150})
    vary = {"quay.cranes": [1, 4], "trucks.count": [2, 10]}
    best = simulator.size(scenario, vary, ["call_hours<=8", "berth_wait_hours<=5"], workers=1).best
    assert best.values == {"quay.cranes": 4, "trucks.count": 10}


GRIDLOCK = {
    "junctions": {"B": [0, 0], "W": [0, 40], "E": [60, 40], "X": [0, 80]},
    "streets": [{"through": ["B", "W", "X"]}],
    "gates": [
        {"name": "BERTH", "kind": "berth", "at": "B"},
        {"name": "GATE", "kind": "road", "at": "X"},
    ],
    "blocks": [
        {"id": 1, "lane": ["W", "E"], "bays": 1, "stacks": 1, "tiers": 2, "holds": ["export"]},
        {"id": 2, "lane": ["W", "X"], "bays": 2, "stacks": 4, "tiers": 3, "holds": ["import"]},
    ],
}


@pytest.mark.parametrize(("days", "ships"), [(5, 2), (None, 2), (8.01 / 24, 1)])
def test_a_ship_whose_load_cannot_be_dug_out_saturates_the_run(days, ships):
    yard = pd.DataFrame({"containerID": ["LOW", "TOP"], "position": ["01-001-011", "01-001-012"]})
    yard = yard.assign(weight=20_000, containerType="EXPORT", call=["B", None])
    calls = vessel_list(("A", 0, 5, 0), ("B", 8, 0, 1), ("C", 32, 5, 0))
    scenario = port(calls, layout=GRIDLOCK, days=days, yard={"file": yard}, departures={})
    warning = simulator.run(scenario | {"cranes": {"count": 2}}, workers=1).warnings[0].values
    assert (warning["cause"], warning["ships_not_left"]) == ("room", ships)
    assert simulator.size(scenario, {"cranes.count": [1, 2]}, ["call_hours<=1000"]).best is None


def test_a_ship_that_takes_over_a_week_more_counts_with_its_hours_so_far():
    scenario = port(vessel_list(("SLOW", 12, 300, 0)), days=1, quay={"moves_per_hour": 1})
    realised = measure(trace := trace_of(scenario))["realised"]
    assert realised["saturated"] and realised["berth_hours"] == pytest.approx(12 + 7 * 24)
    assert isnan(call_log(trace)["left_s"].item())


@pytest.mark.parametrize(("feet", "teu"), [(20, 1), (40, 2), (45, 2.25)])
def test_throughput_counts_a_box_once_and_a_transshipment_twice(feet, teu):
    scenario = port(vessel_list(("A", 8, 60, 0), ("B", 60, 0, 40)), days=7, costs={})
    scenario["layout"] = "small-port"
    keys = {"lengths": {feet: 1}, "imports.transshipment_share": 0.5}
    keys = {f"arrivals.schedule.{key}": value for key, value in keys.items()}
    result = simulator.run(scenario, overrides=keys, workers=1)
    realised = result.summaries["category"]["realised"]
    assert realised["quay_moves"] == 100 and realised["teu"] == 100 * teu
    assert realised["teu_per_year"] == pytest.approx(100 * teu * 365 / 7)
    assert realised["cost_per_teu"] == pytest.approx(realised["cost"] / (100 * teu))
    for key in ("cost", "total_kwh", "total_fuel_l"):
        assert realised[f"{key}_per_quay_move"] == pytest.approx(realised[key] / 100)
    assert throughput(result.rows[0], for_a_year=True).endswith("TEU a year (5,210 boxes)")
    assert result.comparison.columns.energy.key == "total_kwh_per_quay_move"


def test_notes_say_which_imports_stay_and_that_a_rail_gate_is_unused():
    def values(scenario):
        return {k: v for note in load_scenario(scenario).notes for k, v in note.values.items()}

    yard = pd.DataFrame({"containerID": ["A", "B"], "position": ["02-001-011", "02-001-021"]})
    yard = yard.assign(weight=20_000, departure=["2025-06-17 08:00", None])
    scenario = port(vessel_list(("A", 0, 5, 0)), layout=GRIDLOCK, departures={})
    assert values(scenario)["imports_fetched"] == 0 and "unused_rail_gates" not in values(scenario)
    assert values(scenario | {"yard": {"file": yard}})["imports_fetched"] == 1
    rail = GRIDLOCK | {"gates": [*GRIDLOCK["gates"], {"name": "RAIL", "kind": "rail", "at": "E"}]}
    assert values(scenario | {"layout": rail})["unused_rail_gates"] == ["RAIL"]
    jobs = pd.DataFrame({"containerID": ["C"], "weight": 20_000, "initialPosition": "RAIL"})
    by_rail = {"layout": rail, "arrivals": {"jobs": jobs}, "quay": None}
    assert "unused_rail_gates" not in values(scenario | by_rail)


def test_a_run_says_that_services_tie_and_that_a_mean_is_of_some_replications():
    services = [{"name": name, "weekday": "Mon", "hour": 5, "discharge": 5} for name in "AB"]
    scenario = port(None, arrivals={"schedule": {"services": services}}, days=0.25)
    assert ["A", "B"] in [
        note.values.get("tied_services") for note in load_scenario(scenario).notes
    ]
    late = {"arrivals.schedule.late_hours": {"distribution": "exponential", "mean": 3}}
    result = simulator.run(scenario, overrides=late | {"replications": 6}, workers=1)
    without_ships = result.to_frame()["berth_hours"].isna().sum()
    undefined = {note.values.get("key"): note.values.get("undefined") for note in result.warnings}
    assert undefined["berth_hours"] == without_ships > 0
