"""Each cost against a hand calculation from the run's own figures."""

import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator import InputError
from tests.reference import lift_kwh

PRICES = {
    "currency": "EUR",
    "diesel_per_l": 1.5,
    "grid_per_kwh": 0.2,
    "co2_per_t": 80,
    "crane_duty_hour": 45,
    "truck_hour": 30,
    "engine_hour": 12,
    "crane_price": 2_000_000,
    "truck_price": 100_000,
    "block_price": 300_000,
    "life_years": 20,
    "interest": 0.05,
    "ship_hour": 900,
    "road_truck_hour": 60,
}
ANNUITY = 0.0802425872  # from a table: 20 years at 5%
SHIP = {"name": "ONE", "weekday": "Mon", "hour": 20, "discharge": 60, "load": 30}
SMALL_PORT = {
    "replications": 1,
    "warmup_days": 0.5,
    "days": 2,
    "arrivals.schedule.services": [SHIP],
    "departures.dwell_days.mean": 1,
}
ONE_ELECTRIC = {"cranes.units": {"RTG_3": {"electric": True}}}


def run(costs, **overrides):
    overrides = SMALL_PORT | {"costs": costs} | overrides
    return simulator.run("port", overrides=overrides, policies=["category"]).to_dict()


def realised(costs, **overrides):
    return run(costs, **overrides)["policies"]["category"]["realised"]


@pytest.mark.parametrize(
    ("overrides", "electrified_blocks", "cranes_on_duty"),
    [
        ({}, 0, 6),
        ({"equipment": "electric"}, 6, 6),
        (ONE_ELECTRIC, 6, 6),
        ({"roster": [2, 6, 4], "appointments": {"per_window": 1, "shift_hours": 4}}, 0, 4),
    ],
    ids=["diesel", "electric", "mixed", "roster"],
)
def test_each_part_by_hand(overrides, electrified_blocks, cranes_on_duty):
    got = realised(PRICES, **overrides)
    assert (got["grid_kwh"] > 0) == bool(electrified_blocks)
    assert (got["shift_s"] > 0) == ("appointments" in overrides)
    parts = {
        "cost_energy": 1.5 * got["total_fuel_l"]
        + 0.2 * got["grid_kwh"]
        + 0.08 * got["total_co2_kg"],
        "cost_labour": 48 * (45 * cranes_on_duty + 30 * 12),
        "cost_upkeep": 12 * got["crane_engine_hours"],
        "cost_capital": (6 * 2e6 + 12 * 1e5 + electrified_blocks * 3e5) * ANNUITY * 2 / 365,
    }
    cost = sum(parts.values())
    road_s = got["road_trucks"] * got["truck_turn_s"] + got["trucks_booked"] * got["shift_s"]
    expected = parts | {
        "cost": cost,
        "cost_per_box": cost / (got["arrivals"] + got["retrievals"]),
        "cost_per_year": cost * 365 / 2,
        "cost_waiting": 900 * got["ship_hours"] + road_s / 60,
    }
    assert min(expected.values()) > 0
    assert {key: got[key] for key in expected} == approx(expected)


@pytest.mark.parametrize(
    ("overrides", "cranes_and_blocks"),
    [
        ({"equipment": "hybrid"}, 6 * 1_860_000),
        (ONE_ELECTRIC, 5 * 1_400_000 + 1_675_000 + 6 * 440_000),
        (ONE_ELECTRIC | {"costs.crane_price.electric": 2e6}, 5 * 1_400_000 + 2e6 + 6 * 440_000),
    ],
)
def test_a_crane_has_the_price_of_its_kind(overrides, cranes_and_blocks):
    got = realised({"interest": 0}, **overrides)
    assert got["cost_capital"] == approx((cranes_and_blocks + 12 * 85_000) / 10 * 2 / 365)


def test_without_costs_there_is_no_money():
    assert not [key for key in realised(None) if "cost" in key]


def test_results_name_the_defaults_and_warn_of_two_currencies():
    def said(document, part, value):
        return [n.values[value] for n in document[part] if value in getattr(n, "values", ())]

    own = run(PRICES)
    assert said(own, "notes", "default_prices") == said(own, "warnings", "in_dollars") == []
    some = PRICES | {"ship_hour": None, "interest": None, "crane_price": {"electric": 2e6}}
    assert said(run(some), "warnings", "in_dollars") == [["crane_price", "ship_hour"]]
    dollars = run(some | {"currency": "usd"}, equipment="electric")
    assert said(dollars, "notes", "default_prices") == [["interest", "ship_hour"]]
    assert said(dollars, "warnings", "in_dollars") == []


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("diesel_per_l", -1, "greater than or equal to 0"),
        ("crane_price", -1, "greater than or equal to 0"),
        ("crane_price.electric", -1, "greater than or equal to 0"),
        ("crane_price.electrik", 1, "unknown key.*electric"),
        ("life_years", 0, "greater than"),
        ("interest", 7, "a share, like 0.07"),
        ("interest", "7%", "a share, like 0.07"),
    ],
)
def test_a_wrong_price_is_named(key, value, cause):
    with pytest.raises(InputError, match=rf"^--set costs\.{key}: .*{cause}"):
        simulator.run("teaching", overrides={f"costs.{key}": value})


# With usual machines, no drive that a plan can spare is worth a reshuffle.
THIRSTY_TRUCKS = {"trucks.figures.power_kw": 20_000}
JOBS = pd.DataFrame(
    {"containerID": [f"C{n}" for n in range(12)], "weight": 20_000, "initialPosition": "BERTH"}
)


def plan(costs, **options):
    overrides = THIRSTY_TRUCKS | {"costs": costs}
    return simulator.plan(
        layout="teaching", jobs=JOBS, utilisation=0.5, overrides=overrides, **options
    )


def test_least_cost_takes_the_cheapest_plan_of_the_front():
    dear_time, free_time = (
        plan(PRICES | {"crane_duty_hour": wage, "engine_hour": 0}, choose="least-cost")
        for wage in (1e6, 0)
    )
    assert len(dear_time.front) > 1 and dear_time.chosen is dear_time.front[0]
    assert free_time.chosen is not free_time.front[0]
    # A reshuffle then costs only the diesel of a lift, and a litre gives 2.675 kWh.
    a_litre, site = 1.5 + 2.68 * 0.08, free_time.problem.site
    row, tier = (site.stack_row.max() + 1) // 2, (site.bay_tiers.max() + 1) // 2
    a_lift = lift_kwh(free_time.problem.cranes.types[0], 20, (0, tier), (row, tier))
    front = free_time.to_frame()
    by_hand = a_litre * (front["fuel_l"] + front["reshuffles"] * a_lift / 2.675)
    assert front["cost"].tolist() == approx(by_hand.tolist())
    assert front["chosen"].argmax() == by_hand.argmin()


def test_a_forecast_is_priced_with_its_later_work_counted_once():
    front = plan(
        PRICES | {"crane_duty_hour": 0, "engine_hour": 0}, optimizer="lifecycle"
    ).to_frame()
    by_hand = front["forecast_lifecycle_kwh"] / 2.675 * (1.5 + 2.68 * 0.08)
    assert front["cost"].tolist() == approx(by_hand.tolist())


def test_least_cost_in_a_run_follows_the_prices():
    def static(choose, **costs):
        policy = {"name": "own", "optimizer": "default", "choose": choose}
        overrides = THIRSTY_TRUCKS | {"replications": 1, "costs": costs}
        result = simulator.run("teaching", overrides=overrides, policies=[policy])
        return result.to_dict()["policies"]["own"]["static"]

    fewest = static("min-reshuffles")
    assert static("least-cost", crane_duty_hour=1e9)["reshuffles"] == fewest["reshuffles"]
    cheap = static("least-cost", crane_duty_hour=0, engine_hour=0)
    assert cheap["energy_kwh"] < fewest["energy_kwh"] and cheap["reshuffles"] > fewest["reshuffles"]


def test_least_cost_needs_prices(yardsim):
    Path("jobs.csv").write_text(JOBS.to_csv(index=False))
    for command in (
        ("run", "teaching", "--set", "policies.least-energy.choose=least-cost"),
        ("plan", "--layout", "teaching", "--jobs", "jobs.csv", "--choose", "least-cost"),
        ("replay", "inspections", "--set", "choose=least-cost"),
    ):
        status, _, err = yardsim(*command)
        assert status == 2 and "least-cost needs prices" in err


def test_payback_by_hand_and_the_price_of_diesel_at_which_it_turns():
    def sweep(**prices):
        overrides = SMALL_PORT | {"costs": PRICES | prices, "replications": 2}
        vary = {"equipment": ["electric", "diesel"]}
        return simulator.sweep("port", vary, overrides=overrides, policies=["category"])

    def yearly(result, *keys):
        return result.to_frame().groupby("equipment")[list(keys)].mean().sum(axis=1) * 365 / 2

    result = sweep()
    (payback,) = result.to_dict()["payback"]
    running = yearly(result, "cost_energy", "cost_labour", "cost_upkeep")
    saving = running["diesel"] - running["electric"]
    assert (payback["against"], payback["extra_investment"]) == ("diesel", 6 * 300_000)
    assert (payback["yearly_saving"], payback["payback_years"]) == approx((saving, 1.8e6 / saving))
    assert f"pays back in {1.8e6 / saving:.1f} years" in result._repr_html_()
    at_the_turn = yearly(sweep(diesel_per_l=payback["break_even_diesel_per_l"]), "cost")
    assert at_the_turn["electric"] == approx(at_the_turn["diesel"])
    assert sweep(grid_per_kwh=50).to_dict()["payback"][0]["payback_years"] is None


def test_the_screens_show_money(yardsim):
    Path("jobs.csv").write_text(JOBS.to_csv(index=False))
    batch = ("--layout", "teaching", "--jobs")
    for command in (
        ("run", "teaching", "--policy", "levelling"),
        ("sweep", "teaching", "--policy", "levelling", "--vary", "trucks.count=1,2"),
        ("plan", *batch, "jobs.csv", "--optimizer", "levelling", "--out", "planned"),
        ("validate", *batch, "planned/plan.csv"),
    ):
        status, out, _ = yardsim(*command, "--set", "costs.currency=NOK", "--set", "replications=1")
        warning, rest = re.subn(r"Warning: Costs mix two currencies.*", "", out)[::-1]
        assert (status, warning) == (0, 1) and "NOK" in rest, command


def test_a_replay_prices_the_energy_of_its_own_boxes():
    keys = {"optimizer": "levelling", "replications": 1, "costs": PRICES, "choose": "least-cost"}
    result = simulator.replay("inspections", overrides=keys, carry=True)
    got = result.to_dict()["policies"]["compromise"]["realised"]
    assert "<small>EUR</small>" in result._repr_html_()
    assert got["cost_energy"] == approx(1.5 * got["fuel_l"] + 0.08 * got["co2_kg"])
