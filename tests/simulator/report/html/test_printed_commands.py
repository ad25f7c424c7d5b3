"""The command that a page prints gives that page's figures, and a page of its own."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import simulator
from benchmarks.browser import wait_until_ready
from simulator.studies.replay import fronts
from tests.cases import history_case
from tests.simulator.report.html.test_browser import printed_command
from tests.simulator.report.samples import JOBS, write_rows

ONCE = ("--replications", 1, "--workers", 1)
A_DAY = "--set days=1 --set warmup_days=0 --policy current-practice"
OWN_CODES = "Y{block:2}{bay:2}{stack:2}.{tier}"
SLOW_CRANES = {
    "layout": "teaching",
    "yard": {"utilisation": 0.7},
    "cranes": {"count": 2, "figures": {"power_kw": 900}},
    "trucks": {"figures": {"power_kw": 900}},
    "arrivals": {"generate": {"containers": 14, "reefer_share": 0}},
    "policies": ["current-practice"],
}


def shown(page, label):
    """A figure of the plan that is picked, as far as it is rounded."""
    row = page.locator(".explorer:visible tr", has_text=label).first
    text = row.locator("td").first.inner_text().replace(",", "")
    return approx(float(text), abs=0.051 if "." in text else 0.51)


def static_figures(page):
    return {
        "reshuffles": shown(page, "Future reshuffles"),
        "energy_kwh": shown(page, "Stacking energy"),
    }


def static_of(summary):
    return {key: summary["static"][key] for key in ("reshuffles", "energy_kwh")}


def run_printed_command(page, yardsim):
    command = printed_command(page, Path.cwd())
    document = yardsim(*command, *ONCE, "--json").json
    assert Path(command[command.index("--out") + 1], "report.html").exists()
    return document


def pick(page, name):
    page.locator(".explorer:visible").get_by_role("button", name=name, exact=True).click()


@pytest.mark.parametrize(
    "arguments",
    [
        f"demo --set cranes.count=1 {A_DAY}",
        f"port --set equipment=electric {A_DAY}",
        "slow.yaml",
        "slow.yaml --set 'cranes={count: 3}' --set 'trucks={}' --set departures.dwell_days=1",
    ],
    ids=["one crane", "ships", "no box leaves", "whole sections replaced"],
)
def test_the_command_of_a_runs_page(arguments, yardsim, show):
    Path("slow.yaml").write_text(json.dumps(SLOW_CRANES))
    assert yardsim("run", *shlex.split(arguments), *ONCE, "--out", "out").status == 0
    page = show(Path("out"))
    plan, document = static_figures(page), run_printed_command(page, yardsim)
    assert static_of(document) == plan
    pick(page, "current-practice")
    assert static_of(document["current_practice"]) == static_figures(page)


def test_the_commands_of_a_plans_page_and_of_the_page_that_this_writes(yardsim, show, tmp_path):
    batch = ("--layout", "teaching", "--utilisation", 0.7, "--seed", 3, "--set", "cranes.count=1")
    yardsim("plan", *batch, "--jobs", write_rows(tmp_path / "jobs.csv", JOBS), "--out", "out")
    page = show(Path("out"))
    first = run_printed_command(page, yardsim)
    assert static_of(first) == static_figures(page)
    # The baseline of `plan` may fill every slot. Its own download repeats it.
    pick(page, "current-practice")
    second = run_printed_command(page, yardsim)
    assert static_of(second) == static_figures(page)

    page = show(Path("validated"))
    pick(page, "your-plan")
    third = run_printed_command(page, yardsim)
    for key in ("static", "realised", "own_period", "current_practice"):
        assert third[key] == second[key]
    pick(page, "current-practice")
    assert static_of(second["current_practice"]) == static_figures(page)


def open_batch(page, index):
    page.select_option("#plans [name=tab]", index=index)
    wait_until_ready(page)


def test_every_batch_of_a_replay_opens_with_its_realised_figures_and_command(yardsim, show):
    quick = {"optimizer": "greedy", "simulate": "own-bays"}
    result = simulator.replay("inspections", overrides=quick, workers=1)
    result.save("out")
    page, table = show(Path("out")), result.to_frame().set_index(["batch", "policy"])
    assert page.locator("#plans [name=tab] option").count() == len(result.batches) == 30
    names = [name.split()[0] for name in page.locator(".scoreboard tbody th").all_inner_texts()]
    totals = page.locator("#totals thead").first.inner_text().split()
    open_batch(page, 29)
    buttons = page.locator(".explorer:visible [name=pick]").all_inner_texts()
    assert sorted(buttons) == sorted(totals) == sorted(names) == sorted(result.summaries)
    for name in ("recorded", "compromise"):
        pick(page, name)
        row = table.loc[result.batches[29].name, name]
        assert row["reshuffles"] == shown(page, "Realised: reshuffles")
        assert row["lifecycle_kwh"] == shown(page, "Realised: whole-stay")
    static = static_of(run_printed_command(page, yardsim))
    assert static == static_figures(page)
    assert static["energy_kwh"] == approx(row["static_energy_kwh"])


def test_a_replay_spells_slots_as_the_records_do_and_gives_each_batch_its_yard(
    yardsim, show, tmp_path, monkeypatch
):
    history_case(tmp_path, tables={"slot_pattern": OWN_CODES}, optimizer="greedy")
    for path in tmp_path.glob("*.csv"):
        path.write_text(re.sub(r"(\d\d)-0(\d\d)-(\d\d)(\d)", r"Y\1\2\3.\4", path.read_text()))
    result = simulator.replay(tmp_path / "case.yaml", workers=1)
    result.save("out")
    page = show(Path("out"))
    # By hand from the history: before the second batch, B was moved, A left, and D, S and E came.
    yards = [
        {"A": "Y010101.1", "B": "Y010101.2", "C": "Y010501.1"},
        {"B": "Y010102.1", "C": "Y010501.1", "D": "Y010501.2", "E": "Y010501.3", "S": "Y011701.1"},
    ]
    for index, yard in ((0, yards[0]), (len(result.batches) - 1, yards[1])):
        open_batch(page, index)
        assert static_of(run_printed_command(page, yardsim)) == static_figures(page)
        offered = pd.read_csv(f"batch-{index + 1}-opening-yard.csv")
        assert dict(zip(offered["containerID"], offered["position"], strict=True)) == yard
    for path in Path().glob("batch-*.csv"):
        assert pd.read_csv(path).iloc[:, -1].str.fullmatch(r"Y\d{6}\.\d").all(), path
    hints = page.locator(".explorer:visible .bay .box").evaluate_all("all => all.map(b => b.title)")
    assert hints and all(hint.startswith("Y01") for hint in hints)

    monkeypatch.setattr(fronts, "MOST_BYTES", 1)
    result.save("cut")
    page = show(Path("cut"))
    assert page.locator(".explorer").count() == 1
    assert f"1 of {len(result.batches)} batches" in page.inner_text("#plans")
