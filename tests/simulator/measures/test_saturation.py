"""An overloaded run says so, and counts the trucks that still wait."""

import pandas as pd
import pytest

from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.bottleneck import main_cause, saturation_warning
from simulator.measures.figures import measure
from simulator.measures.reality_check import reality_checks
from simulator.measures.timeline import timeline
from tests.builders import at, build, line_layout, policy, workload_of

HOUR_S = 3600.0


def one_lane_gate(service_s, **settings):
    """A truck comes every half hour for a day."""
    terminal = build(line_layout(bays=48, stacks=1))
    yard = [at(terminal, f"01-{2 * n + 1:03d}-011", departure_s=n * 1800.0) for n in range(48)]
    gate = {"lanes": 1, "service_s": service_s}
    return simulate(workload_of(terminal, yard, gate=gate, **settings), policy())


def test_a_gate_that_serves_half_of_its_trucks():
    trace = one_lane_gate(HOUR_S, days=1)
    figures = measure(trace)
    warning = saturation_warning("ours", [figures]).values
    assert (warning["cause"], warning["unserved"]) == ("gate", 25)
    # Truck n is served from n hours on, or waits from its arrival until the day ends.
    waits_s = [min(n * HOUR_S, 24 * HOUR_S) - n * 1800 for n in range(48)]
    assert figures["realised"]["gate_wait_s"] == pytest.approx(sum(waits_s) / 48)
    assert timeline(trace)["gate_queue"].iloc[-1] >= 22


@pytest.mark.parametrize(("service_s", "settings"), [(HOUR_S, {}), (1700, {"days": 1})])
def test_a_queue_that_clears_is_no_saturation(service_s, settings):
    assert saturation_warning("ours", [measure(one_lane_gate(service_s, **settings))]) is None


@pytest.mark.parametrize(("cranes", "saturated"), [(3, True), (6, False)])
def test_the_season_needs_more_than_three_cranes(cranes, saturated):
    overrides = {"cranes.count": cranes, "warmup_days": 1, "days": 3}
    workload = load_scenario("season", overrides).workload(0)
    figures = measure(simulate(workload, policy("current-practice")))
    assert figures["realised"]["saturated"] == saturated
    if saturated:
        assert saturation_warning("ours", [figures]).values["cause"] == "yard_crane"


def test_the_reality_check_tells_reported_ranges_from_our_own():
    for equipment, is_thirsty in (("paper", True), ("diesel", False)):
        overrides = {"equipment": equipment, "dispatch": "blocks", "warmup_days": 0, "days": 1}
        workload = load_scenario("season", overrides).workload(0)
        realised = measure(simulate(workload, policy("current-practice")))["realised"]
        checks = {check.figure: check for check in reality_checks(realised, workload.scenario)}
        an_hour, a_box = (
            checks[f"Crane diesel, litres {x}"] for x in ("an engine-hour", "a box moved")
        )
        assert (an_hour.low, an_hour.high, an_hour.is_derived) == (19, 49, False)  # with Oakland
        assert (an_hour.value > 30) == is_thirsty
        assert a_box.is_derived and "reported:" not in a_box.range


def test_more_trucks_that_are_all_served_at_once_are_no_saturation():
    """Each hour brings more trucks than the last, and each spends ten minutes at the gate."""
    terminal = build(line_layout(bays=100, stacks=4, tiers=1))
    yard = [
        at(
            terminal,
            f"01-{2 * (37 * n % 100) + 1:03d}-0{n // 100 + 1}1",
            departure_s=1090.0 * n**0.5,
        )
        for n in range(400)
    ]
    settings = {"gate": {"service_s": 600}, "cranes": range(2, 100, 5), "days": 0.25}
    settings["dispatch"] = "nearest"
    realised = measure(simulate(workload_of(terminal, yard, **settings), policy()))["realised"]
    assert realised["unserved"] > 20 and not realised["saturated"]


def test_a_port_that_is_still_filling_is_not_saturated(yardsim):
    calls = pd.DataFrame({"ETA": pd.date_range("2031-03-10 12:00", periods=12, freq="8h")})
    calls.assign(Vessel=list("ABCDEFGHIJKL"), Discharge=1400, Load=100).to_csv(
        "ships.csv", index=False
    )
    assert yardsim("init", "port", "--from", "ships.csv").status == 0
    workload = load_scenario(
        "port/scenario.yaml", {"days": 3, "departures.profile": None}
    ).workload(0)
    realised = measure(simulate(workload, policy("category")))["realised"]
    assert realised["unserved"] > 20 and not realised["saturated"] and not main_cause(realised)


def test_a_saturated_run_always_has_a_bottleneck():
    realised = measure(one_lane_gate(1700, days=1))["realised"]
    assert main_cause(realised) is None and main_cause(realised | {"saturated": 0.25})


def test_a_truck_that_has_waited_for_hours_at_the_end_is_in_the_mean():
    """Of three trucks, the last finds the gate closed, and has waited two hours at the end."""
    terminal = build(line_layout())
    times_s = (7 * HOUR_S, 8 * HOUR_S, 22 * HOUR_S)
    yard = [at(terminal, f"01-00{2 * n + 1}-011", departure_s=s) for n, s in enumerate(times_s)]
    gate = {"service_s": 0, "open_hours": [6, 20]}
    realised = measure(simulate(workload_of(terminal, yard, gate=gate, days=1), policy()))[
        "realised"
    ]
    assert (realised["saturated"], realised["road_trucks"]) == (0, 3)
    assert realised["gate_wait_s"] == pytest.approx(2 * HOUR_S / 3)
