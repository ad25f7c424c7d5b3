"""`size`: its search against trying everything, and the command."""

import json
import re
from math import isnan, sqrt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.inputs.documents.variations import parse_variations
from simulator.measures.statistics import estimate
from simulator.studies.size import page
from simulator.studies.size.question import COST, Goal, Need
from simulator.studies.size.search import Search

SMALL = {
    "layout": "teaching",
    "replications": 3,
    "days": 0.5,
    "equipment": "diesel",
    "arrivals": {"generate": {"containers": 8, "every_hours": 3}},
    "departures": {"dwell_days": {"distribution": "exponential", "mean": 0.1}},
    "policies": ["levelling"],
}
GRID = {"cranes.count": range(1, 5), "trucks.count": range(1, 6)}
VARY = ("--vary", "cranes.count=1..4", "--vary", "trucks.count=1..5")
SIZE = ("size", "small.yaml", *VARY)
REPLICATIONS = 4


@pytest.fixture
def small(yardsim):
    Path("small.yaml").write_text(json.dumps(SMALL))
    return yardsim


def made_up(design, luck, hindrance):
    """Its cranes hinder each other, and its yard trucks lengthen the road trucks' turn."""
    cranes, trucks = design["cranes"], design["trucks"]
    lifts = cranes * (1 - hindrance * cranes) * {"old": 1, "new": 1.3}[design["kind"]]
    return {
        "rate": luck / (1 / lifts + 2 / trucks),
        "turn": luck * (10 + trucks / lifts),
        COST: cranes * {"old": 9, "new": 11}[design["kind"]] + 4 * trucks,
        "saturated": float(cranes < 3),
        "refused": 0.0,
    }


@pytest.mark.parametrize("hindrance", [0, 0.06])
def test_the_search_finds_what_trying_everything_finds(hindrance):
    axes = {"kind": ["old", "new"], "cranes": list(range(1, 13)), "trucks": list(range(2, 20, 3))}
    rng, shares, answers = np.random.default_rng(1), [], set()
    for _ in range(12):
        luck = rng.normal(1, 0.04, REPLICATIONS)
        needs = [Need("rate", ">=", rng.uniform(1, 4)), Need("turn", "<=", rng.uniform(11, 14))]
        search = Search(axes, needs, Goal(COST, False, False), REPLICATIONS)
        while wanted := search.next_runs():
            for design, replication in wanted:
                run = made_up(search.designs[design], luck[replication], hindrance)
                search.runs.setdefault(design, []).append(run)
        means = (made_up(design, luck.mean(), hindrance) for design in search.designs)
        costs = [
            mean[COST]
            for mean in means
            if mean["rate"] >= needs[0].limit and mean["turn"] <= needs[1].limit
            if not mean["saturated"]
        ]
        found = None if search.best is None else search.score(search.best)[1]
        assert found == min(costs, default=None)
        answers.add(found)
        shares.append(sum(map(len, search.runs.values())) / len(search.designs) / REPLICATIONS)
    assert len(answers) > 4 and max(shares) < 0.4


def test_the_chance_on_new_seeds_is_borne_out():
    rng, said, met = np.random.default_rng(2), [], []
    for true_mean in rng.uniform(90, 110, 4000):
        ours, new = rng.normal(true_mean, 4, (2, 5))
        if (chance := Need("x", ">=", 100).chance(*estimate(ours), 5)) > 0.5 and chance < 0.9:
            said.append(chance)
            met.append(new.mean() >= 100)
    assert np.mean(met) == approx(np.mean(said), abs=3 * sqrt(0.2 / len(met)))
    assert isnan(Need("x", ">=", 100).chance(*estimate([101]), 1))


def test_it_agrees_with_a_sweep_and_shares_its_saved_runs(tmp_path):
    priced = SMALL | {"costs": {}}
    means = simulator.sweep(priced, GRID, store=tmp_path).to_frame().groupby(list(GRID))
    means = means[["batch_makespan_s", COST]].mean()
    limit = means["batch_makespan_s"].quantile(0.3)
    result = simulator.size(priced, GRID, [f"batch_makespan_s<={limit}"], store=tmp_path)
    document, costs = result.to_dict(), means[COST][means["batch_makespan_s"] <= limit]
    assert tuple(document["best"]["values"].values()) == costs.idxmin()
    assert document["best"]["realised"][COST] == approx(costs.min())
    assert document["best"]["ci95"]["batch_makespan_s"] > 0
    assert result.reused == document["runs"] == result.to_frame()["replications"].sum() < 30
    assert not document["next_better"]["meets_needs"]


def test_the_screen_and_the_folder(small):
    status, out, _ = small(*SIZE, "--need", "batch_makespan_s<=1000", "--out", "out")
    best = json.loads(Path("out/summary.json").read_text())["best"]
    assert status == 0 and len(out.splitlines()) < 25
    assert "is cranes.count = {}, trucks.count = {},".format(*best["values"].values()) in out
    assert f"USD {best['realised'][COST] / 1e6:.2f} million a year" in out
    assert re.search(
        r'The one most like the answer, .* misses "Batch makespan, s: at most 1,000', out
    )
    assert "compared at the default prices" in out
    assert pd.read_csv("out/designs.csv")["best"].sum() == 1


def test_the_page_names_the_runner_up_the_cheaper_designs_and_a_miss_by_chance():
    designs = simulator.sweep(SMALL, {"cranes.count": [1, 2, 3], "trucks.count": [2]}).to_frame()
    two = designs.loc[designs["cranes.count"] == 2, "batch_makespan_s"]
    vary = {"cranes.count": [1, 2, 3, 4], "trucks.count": [2, 3]}
    result = simulator.size(SMALL, vary, [f"batch_makespan_s<={two.mean() - 1}"])
    document, answer = result.to_dict(), page.answer(result)
    costs = [design["realised"][COST] for design in document["designs"]]
    best, said = document["best"]["realised"][COST], " ".join(answer.detail)
    met = [d["realised"][COST] for d in document["designs"] if d["meets_needs"]]
    assert (
        document["runner_up"]["realised"][COST] == sorted(met)[1] and str(result.runner_up) in said
    )
    assert f"{sum(cost < best for cost in costs)} cheaper designs were tried" in said
    table = page.sections(result)[1].body
    assert table.headers[:2] == ["Yard cranes", "Yard trucks"] and "_" not in "".join(table.headers)
    assert ["2", "2", "levelling", "no, maybe by chance"] in [row[:4] for row in table.rows]

    alone = simulator.size(
        SMALL, {"cranes.count": [2]}, [str(result.needs[0])], overrides={"trucks.count": 2}
    )
    assert alone.best is None and "by chance" in page.answer(alone).headline


def test_no_design_is_an_answer(small):
    command = (*SIZE, "--need", "batch_makespan_s<=1", "--out", "out")
    assert "No design meets the needs." in small(*command).out
    document = small(*command, "--json").json
    quickest = min(design["realised"]["batch_makespan_s"] for design in document["designs"])
    assert document["best"] is None
    assert document["nearest"]["realised"]["batch_makespan_s"] == quickest


def test_capacity_ends_where_boxes_are_refused():
    key, staying = "arrivals.generate.containers", {"departures.dwell_days.mean": 1000}
    vary = {key: range(4, 80, 4)}
    result = simulator.size(SMALL, vary, most=key, overrides=staying)
    most = result.to_dict()["best"]["values"][key]
    frame = simulator.sweep(SMALL, {key: [most, most + 4]}, overrides=staying).to_frame()
    assert (frame.groupby(key)["refused"].max() > 0).tolist() == [False, True]
    assert COST not in result.to_frame() and result.runs < 19


def test_a_design_that_fails_to_run_is_named_and_not_chosen():
    result = simulator.size(SMALL | {"roster": [2, 2, 2]}, {"cranes.count": [1, 2, 3]})
    assert result.to_dict()["best"]["values"] == {"cranes.count": 2}
    assert "a shift has 2 cranes, of only 1" in " ".join(result.warnings)


def test_it_goes_on_after_ctrl_c(tmp_path):
    def stop_at_7(done, total):
        if done == 7:
            raise KeyboardInterrupt

    question = SMALL, GRID, ["batch_makespan_s<=1000"]
    with pytest.raises(KeyboardInterrupt):
        simulator.size(*question, store=tmp_path, progress=stop_at_7)
    resumed = simulator.size(*question, store=tmp_path, workers=2)
    assert resumed.reused == 7 and resumed.to_dict() == simulator.size(*question).to_dict()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--need", "truck_turn_p95<=9"), "did you mean 'truck_turn_p95_s'"),
        (("--need", "quay_moves_per_hour>=9"), "this scenario has no realised figure"),
        (("--need", "truck_turn_s"), "in quotes"),
        (("--need", "truck_turn_s<=nan"), "expected KEY>=NUMBER"),
        (("--most", "truck.count"), "did you mean 'trucks.count'"),
        (("--most", "cost", "--least", "cost"), "not both"),
        (("--vary", "equipment=diesel,hybrid", "--most", "equipment"), "must be numbers"),
        (("--vary", "seed=1,2"), "the same random numbers"),
        (("--vary", "days=2..1"), "the range is empty"),
        (("--vary", "days=1..2:0"), "a step above 0"),
        (("--vary", "days=0.5..0.9"), "a step above 0"),
        (("--vary", "days=1..999999999999"), "over the limit"),
        (("--vary", "yard.utilisation=0.5..1.5:0.5"), "yard.utilisation=1.5"),
        (("--set", "costs.truck_hour=-1"), "costs.truck_hour"),
    ],
)
def test_a_wrong_question_is_refused_before_anything_runs(small, arguments, said):
    status, _, err = small(*SIZE, *arguments, "--out", "out")
    assert status == 2 and said in err and not Path("out").exists()


def test_ranges():
    texts = ["a=12..21:4", "b=0.1..0.3:0.1", "c=1,4..5", "layout=../a.yaml"]
    assert parse_variations(texts) == {
        "a": [12, 16, 20],
        "b": [0.1, 0.2, 0.3],
        "c": [1, 4, 5],
        "layout": ["../a.yaml"],
    }
