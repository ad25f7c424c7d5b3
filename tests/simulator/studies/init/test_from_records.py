"""`init --from` on several files, on records with holes, and through to `run` and `replay`."""

import gzip
import random
from datetime import timedelta
from statistics import median_grouped
from unittest.mock import Mock

import pandas as pd
import pytest
import yaml
from pytest import approx

import simulator
from simulator.inputs.load import load_scenario
from simulator.inputs.tables.formats import delimited, workbook
from simulator.inputs.tables.formats.edifact import syntax
from tests.simulator.inputs.samples import as_xlsx, has, save
from tests.simulator.studies.init.made_up import (
    export,
    kind,
    made_up_boxes,
    made_up_moves,
    place,
)

BOXES = made_up_boxes(60)
MOVES = made_up_moves(BOXES)
BOX = {"Container": "{x.id}", "Size": "{x.feet}", "Weight": "{x.kg}"}
CAME, LEFT = {"Gate In": "{x.came}"}, {"Gate Out": "{x.left}"}
SLOT = "{0}{1:02}{2:02}.{3}"
HISTORY = BOX | {
    "Time": "{x.at}",
    "Move": kind("DSCH", "RECV", "DLVR", "LOAD", "SHFT"),
    "From": place("source", SLOT),
    "To": place("target", SLOT),
    "RTG": "{x.crane}",
}
ONE_RUN = ("--workers", 1, "--replications", 1, "--set", "policies=[current-practice]", "--json")


def realised(result):
    return result["policies"]["current-practice"]["realised"]


@pytest.mark.parametrize("step", [1, -1])
def test_a_list_of_departures_ends_the_stays_of_a_list_of_arrivals(init, step):
    tables = [export(BOXES, BOX | CAME), export(BOXES, {"Container": "{x.id}"} | LEFT)]
    found = init(*tables[::step]).json["found"]
    days = [(box.left - box.came) / timedelta(days=1) for box in BOXES]
    assert (found["boxes"], found["mean_dwell_days"]) == (60, approx(sum(days) / 60))


def test_a_list_of_departures_empties_a_yard_list(init, yardsim):
    first = [move for move in MOVES[:12] if move.kind == "in"]
    yard = export(first, BOX | {"Slot": place("target", SLOT)})
    written = init(export(first, BOX | LEFT), yard).json
    assert [file["kind"] for file in written["read"]] == ["yard list", "move history"]
    moved = realised(yardsim("run", "port/scenario.yaml", *ONE_RUN).json)
    assert (moved["arrivals"], moved["retrievals"]) == (0, 12)


def test_a_yard_list_in_four_columns_may_have_decimal_points_and_a_row_of_totals(init, tmp_path):
    first = [move for move in MOVES[:12] if move.kind == "in"]
    parts = {"Bay": "{x.target[1]}.0", "Row": "{x.target[2]}.0", "Tier": "{x.target[3]}.0"}
    rows = export(first, BOX | {"Block": "{x.target[0]}"} | parts)
    init([*rows, ["Total", 360, 210_000, "", 60, 30, 14]])
    inputs = load_scenario(tmp_path / "port/scenario.yaml")
    codes = [inputs.terminal.site.slot_code(box.stack, box.tier) for box in inputs.records.yard]
    assert codes == ["{}-{:03}-{:02}{}".format(*move.target) for move in first]


def test_boxes_that_are_loaded_are_exports(init):
    written = init(export(BOXES, BOX | CAME | {"Loaded on vessel": "{x.left}"})).json
    assert written["found"]["flows"] == {"export": 60}


def test_a_first_row_of_data_is_not_taken_for_a_header(init, tmp_path):
    refused = init(export(BOXES, BOX | CAME | LEFT)[1:])
    assert refused.status == 2 and "no header" in refused.err
    assert not (tmp_path / "port").exists()


def test_each_assumption_is_a_commented_line_and_the_machines_are_real(init, tmp_path):
    written = init(export(BOXES, {"Container": "{x.id}", "Remark": "x"} | CAME | LEFT)).json
    text = (tmp_path / "port/scenario.yaml").read_text()
    assumed = {one["key"]: one["reason"] for one in written["assumed"]}
    assert {"tables.defaults.weight", "tables.defaults.length", "cranes.count"} <= set(assumed)
    assert all(f"# assumed: {reason}" in text for reason in assumed.values())
    assert yaml.safe_load(text).items() >= {"equipment": "diesel", "dispatch": "blocks"}.items()
    assert [policy["spread"] for policy in yaml.safe_load(text)["policies"][:2]] == [True, True]


def test_the_fits_find_the_traffic_that_made_the_records(init, tmp_path):
    rng, boxes = random.Random(3), made_up_boxes(1200)
    for box in boxes:
        box.left = box.came + timedelta(days=rng.lognormvariate(1, 0.6))
    init(export(boxes, BOX | CAME | LEFT | {"BL": lambda x: f"B{x.number // 4}"}))
    fitted = load_scenario(tmp_path / "port/fitted.yaml").scenario
    dwell, generate = fitted.departures.dwell_days, fitted.arrivals.generate
    assert (dwell.distribution, dwell.sigma) == ("lognormal", approx(0.6, rel=0.1))
    assert dwell.mean == approx(2.718 ** (1 + 0.6**2 / 2), rel=0.07)
    assert generate.containers / generate.every_hours == approx(60 / 47, rel=0.02)
    assert (generate.bills.mean_boxes, generate.bills.within_share) == (4, approx(1, abs=0.1))


@pytest.mark.parametrize("seed", range(6))
def test_a_log_with_holes_runs_and_accounts_for_every_row(init, yardsim, tmp_path, seed):
    rng = random.Random(seed)
    header, *rows = export([m for m in MOVES[rng.randrange(40) :] if rng.random() < 0.85], HISTORY)
    rows += [list(row) for row in rng.sample(rows, 5)]
    for row in rng.sample(rows, 12):
        column = rng.randrange(len(header))
        row[column] = rng.choice(["", "?", rng.choice(rows)[column]])
    assert init([header, *rows]).status == 0
    result = yardsim("run", "port/scenario.yaml", *ONE_RUN, "--out", "out").json
    skipped = pd.read_csv(tmp_path / "out/skipped.csv")
    counts = {f"left out: {cause}": n for cause, n in skipped["cause"].value_counts().items()}
    assert skipped["row"].is_unique
    assert result["accounting"] == {"simulated": len(rows) - len(skipped), **counts}
    kept = [row for number, row in enumerate(rows, start=2) if number not in set(skipped["row"])]
    assert realised(result)["arrivals"] >= sum(row[4] in ("DSCH", "RECV") for row in kept)
    assert realised(result)["retrievals"] >= sum(row[4] in ("DLVR", "LOAD") for row in kept)


def test_replay_sets_the_logs_own_figures_beside_the_simulated(init, tmp_path):
    init(export(MOVES, HISTORY))
    only_one_batch = {"history.batch_minutes": 1e6, "history.gates": "MAIN GATE"}
    options = {"optimizer": "greedy", **only_one_batch}
    check = simulator.replay(
        tmp_path / "port", overrides=options, carry=True, workers=1
    ).model_check
    log = pd.DataFrame(map(vars, MOVES))
    hourly = log.groupby(["crane", log["at"].dt.floor("h")]).size()
    assert check["cranes"] == (3, 3)
    assert check["lifts_a_crane_hour"].recorded == approx(hourly.mean())
    assert check["reshuffles_a_departure"].recorded == approx((log["kind"] == "shift").sum() / 60)
    assert check["lifts_a_crane_hour"].simulated == approx(hourly.mean(), rel=0.25)


def test_the_lift_time_is_the_grouped_median_of_a_log_in_minutes(init):
    rng, at, boxes = random.Random(1), BOXES[0].came, made_up_boxes(80)
    for number, box in enumerate(boxes):
        box.came = at = at + timedelta(seconds=rng.uniform(90, 200))
        box.feet, box.slot = 20, ("A", 1, number // 8 + 1, number % 8 + 1)
    slots = {"To": place("slot", SLOT), "RTG": "R1", "Time": "{x.came:%Y-%m-%d %H:%M}"}
    fits = {fit["figure"]: fit for fit in init(export(boxes, BOX | slots)).json["fits"]}
    minutes = pd.Series([box.came for box in boxes]).dt.floor("min").diff().dt.total_seconds()
    median = fits["Seconds a lift, 50th percentile"]
    assert median["recorded"] == approx(median_grouped(minutes[1:], 60))
    assert median["fitted"] == approx(median["recorded"], abs=0.5)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b'<?xml version="1.0"?>\n<units><unit id="DEMU0000011"/></units>', "XML"),
        ('<snx a="1">\n  <unit id="DEMU0000011"/>\n</snx>'.encode("utf-16"), "XML"),
        (b'\xef\xbb\xbf[\n {"containerID": "DEMU0000011", "weight": 9000}\n]', "JSON"),
        (b"<html><body>Please log in</body></html>", "HTML"),
        (b"%PDF-1.7\n\xe2\xe3\0", "PDF"),
        (b"ISA*00*          *00*", "X12"),
        (gzip.compress(b"containerID\nDEMU0000011\n"), "compressed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(init, tmp_path, content, named):
    refused = init(save(tmp_path / "export.csv", content))
    assert refused.status == 2 and has(refused.err, named, "does not read", "CSV")


@pytest.mark.parametrize("title", ["[Container]", "<Container>", "{Container}"])
def test_a_title_in_brackets_is_no_such_format(init, title):
    assert init(export(BOXES, {title: "{x.id}"} | CAME)).json["found"]["boxes"] == len(BOXES)


@pytest.mark.parametrize("name", ["scenario.yaml", "layout.yaml", "fitted.yaml"])
def test_no_file_is_replaced_be_it_the_one_that_is_read(yardsim, tmp_path, name):
    before = save(tmp_path / name, export(BOXES, BOX | CAME | LEFT)).read_bytes()
    refused = yardsim("init", ".", "--from", name)
    assert refused.status == 2 and has(refused.err, name, "nothing was written")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


GATE_REPORT = (
    "UNH+{0}+CODECO:D:95B:UN'BGM+34+{0}+9'EQD+CN+DEMU000002{0}+22G1++2+5'"
    "DTM+7:202506020900:203'UNT+5+{0}'"
)


def test_a_file_may_hold_nothing_but_a_cancellation(init, tmp_path):
    cancellation = "UNH+3+CODECO:D:95B:UN'BGM+34+3+1'RFF+ACW:1'UNT+4+3'"
    texts = [GATE_REPORT.format(1), GATE_REPORT.format(2), cancellation]
    files = [save(tmp_path / f"{n}.edi", text) for n, text in enumerate(texts)]
    assert init(*files).json["found"]["boxes"] == 1


@pytest.mark.parametrize(
    ("module", "parser", "content"),
    [
        (delimited, "read", export(BOXES, BOX | CAME | LEFT)),
        (workbook, "read", as_xlsx(export(BOXES, BOX | CAME | LEFT))),
        (syntax, "messages", GATE_REPORT.format(4)),
    ],
    ids=["CSV", "xlsx", "EDIFACT"],
)
def test_a_file_is_parsed_once(init, tmp_path, monkeypatch, module, parser, content):
    monkeypatch.setattr(module, parser, watched := Mock(wraps=getattr(module, parser)))
    assert (init(save(tmp_path / "parsed once", content)).status, watched.call_count) == (0, 1)
