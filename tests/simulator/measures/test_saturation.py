"""An overloaded run says so, and counts the trucks that still wait."""

import pytest

from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.measures.reality_check import reality_checks, saturation_warning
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
    assert "the gate is saturated" in saturation_warning("ours", [figures])
    assert "25 of 48" in saturation_warning("ours", [figures])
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
        assert "the yard cranes are saturated" in saturation_warning("ours", [figures])


def test_the_reality_check_warns_of_the_papers_cranes_and_not_of_real_ones():
    for equipment, warns in (("paper", True), ("diesel", False)):
        overrides = {"equipment": equipment, "dispatch": "blocks", "warmup_days": 0, "days": 1}
        workload = load_scenario("season", overrides).workload(0)
        realised = measure(simulate(workload, policy("current-practice")))["realised"]
        checks = {check.figure: check for check in reality_checks(realised, workload.scenario)}
        assert bool(checks["Crane diesel, litres an engine-hour"].warning) == warns
