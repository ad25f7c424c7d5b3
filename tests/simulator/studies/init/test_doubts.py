"""Files that invite a wrong guess: `init --from` reads them right, or asks. All are made up."""

from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from simulator.inputs.load import load_scenario
from tests.simulator.inputs.samples import has
from tests.simulator.studies.init.made_up import export, kind, made_up_boxes, made_up_moves

DATA = Path(__file__).parent / "data"
BOXES = made_up_boxes(40)
BOX = {"Container": "{x.id}", "Size": "{x.feet}", "Weight": "{x.kg}"}
CAME, LEFT = {"Gate In": "{x.came}"}, {"Gate Out": "{x.left}"}
FIRST, LAST = min(box.came for box in BOXES), max(box.left for box in BOXES)
MEAN_DAYS = sum((box.left - box.came) / timedelta(days=1) for box in BOXES) / len(BOXES)
ONE_RUN = ("--replications", 1, "--policy", "current-practice", "--json")


def days_after(end, days):
    return lambda x: getattr(x, end) + timedelta(days=days)


def taken(written):
    return {ours: title for title, ours in written["read"][0]["columns"].items()}


def test_plates_are_not_taken_for_box_numbers(init):
    file = DATA / "carrier-taken-for-box.csv"
    assert has(init(file).err, "'mv_gkey'", "'obcv_id'")
    found = init(file, answers=["mv_gkey"]).json["found"]
    assert (found["boxes"], found["departures"], found["mean_dwell_days"]) == (24, 6, 3)


def test_a_lone_column_of_tickets_is_not_taken_for_box_numbers_either(init):
    refused = init(export(BOXES, {"Ticket No": "T-{x.number:05}", "Size": "{x.feet}"} | CAME))
    assert refused.status == 2 and has(refused.err, "'Ticket No'", "containerID")


def test_container_numbers_win_over_serial_numbers_and_over_bills_like_them(init):
    columns = {"container_id": "{x.number}", "BL": "MAEU{x.number:07}", "container_no": "{x.id}"}
    assert taken(init(export(BOXES, columns)).json)["containerID"] == "container_no"


def test_the_call_is_the_outbound_voyage(init):
    assert init(DATA / "inbound-voyage-as-call.csv").json["found"]["calls"] == 2


@pytest.mark.parametrize("title", ["Voyage In", "Import voyage", "Buque llegada", "I/B Visit"])
def test_an_inbound_voyage_alone_is_no_call(init, title):
    assert init(export(BOXES, BOX | {title: "V{x.feet}"})).json["found"]["calls"] == 0


def test_nor_is_a_trucks_visit(init):
    assert init(export(BOXES, BOX | {"Visit ID": "{x.truck}"})).json["found"]["calls"] == 0


def test_a_state_is_no_move(init):
    written = init(export(BOXES, BOX | CAME | {"T-State": "Yard"})).json
    assert written["found"]["arrivals"] == len(BOXES)


def test_two_names_of_a_call_are_asked_about_only_if_they_group_boxes_differently(init):
    vessel = BOX | {"Vessel": "SHIP {x.feet}"}
    assert init(export(BOXES, vessel | {"Voyage": "{x.feet}W"})).json["found"]["calls"] == 2
    rows = export(BOXES, vessel | {"Voyage": lambda x: f"{x.number % 5}W"})
    assert init(rows, answers=["voyage=call"]).json["found"]["calls"] == 5


def test_the_day_of_shipping_is_not_the_arrival(init):
    file = DATA / "on-board-date.csv"
    assert has(init(file).err, "'On Board Date'", "'ETA'")
    found = init(file, answers=["eta=registryDate"]).json["found"]
    assert (found["first_move"], found["departures"]) == ("2025-06-02T09:00:00", 0)


@pytest.mark.parametrize(
    ("columns", "answers"),
    [
        ({"B/L Date": days_after("came", -30), "Discharged": "{x.came}"} | LEFT, []),
        ({"Load Date": days_after("came", -30)} | CAME | LEFT, []),
        (CAME | LEFT | {"Invoice Date": days_after("left", 9)}, []),
        (CAME | LEFT | {"ETD": days_after("came", -30)}, ["etd=ignore"]),
        (CAME | LEFT | {"Arrival (ship)": days_after("came", -1)}, ["gate_in=registryDate"]),
        (CAME | LEFT | {"Delivered [dt.]": days_after("left", 1)}, ["gate_out=departure"]),
        ({"Gate In": "{x.left}", "Gate Out": "{x.came}"}, ["gate_out=registryDate"]),
        ({"Date 1": "{x.came}", "Date 2": "{x.left}"}, ["1=registryDate", "2=departure"]),
    ],
)
def test_among_other_dates_the_stay_is_found_or_asked_about(init, columns, answers):
    found = init(export(BOXES, BOX | columns), answers=answers).json["found"]
    assert (found["first_move"], found["mean_dwell_days"]) == (FIRST.isoformat(), approx(MEAN_DAYS))


@pytest.mark.parametrize(
    ("columns", "title"),
    [
        ({"Sailed": "{x.came}"}, "Sailed"),
        (CAME | {"Paid on": "{x.left}"}, "Paid on"),
        (CAME | {"Time Out": days_after("came", 0.02)}, "Time Out"),
        (CAME | {"Gate Out": "{x.left:%j of %Y}"}, "Gate Out"),
        (CAME | {"Weight": lambda x: 9 * x.kg}, "Weight"),
        (CAME | {"Size": "large"}, "Size"),
    ],
)
def test_a_title_that_its_values_do_not_bear_out_is_asked_about(init, columns, title):
    rows = export(BOXES, BOX | columns)
    assert repr(title) in init(rows).err
    written = init(rows, answers=["=ignore"]).json
    assert title not in written["read"][0]["columns"] and written["found"]["boxes"] == len(BOXES)


def test_dates_under_one_title_are_not_passed_over(init):
    rows = export(BOXES, BOX | CAME | LEFT)
    rows[0][-2:] = ["Date", "Date"]
    assert "several columns are titled 'Date'" in init(rows).err
    assert init(rows, answers=["date=ignore"]).json["found"]["first_move"] is None


def test_of_two_weights_it_takes_the_one_that_is_named(init):
    columns = {"Container": "{x.id}", "Gross Weight": "{x.kg}", "VGM": "30000"}
    assert init(export(BOXES, columns), answers=["vgm=weight"]).json["found"]["mean_weight_t"] == 30


def test_digits_that_are_dates_in_two_orders_are_asked_about(init):
    rows = export(BOXES, BOX | {"Gate In": "{x.came:%d%m%y}"})
    assert init(rows, answers=["%d%m%y"]).json["found"]["first_move"] == "2025-03-10T00:00:00"


def test_the_hour_is_found_away_from_its_day(init):
    found = init(DATA / "hour-in-another-column.csv").json["found"]
    assert found["first_move"] == "2025-06-02T08:15:00"


def test_each_day_gets_its_own_hour(init):
    days = {"In Date": "{x.came:%Y-%m-%d}", "Out Date": "{x.left:%Y-%m-%d}"}
    hours = {"Out Time": "{x.left:%H%M}", "In Time": "{x.came:%H:%M}"}
    found = init(export(BOXES, hours | BOX | days)).json["found"]
    assert [found["first_move"], found["last_move"]] == [FIRST.isoformat(), LAST.isoformat()]


def test_whole_hours_are_not_minutes(init):
    columns = {"Hour": "{x.came.hour}"} | BOX | {"Date": "{x.came:%Y-%m-%d}"}
    assert init(export(BOXES, columns)).json["found"]["first_move"] == "2025-03-10T06:00:00"


def test_a_row_with_words_like_titles_is_not_the_header(init):
    written = init(DATA / "data-row-as-header.csv").json
    assert (written["found"]["boxes"], taken(written)["weight"]) == (14, "KILOS")


def test_nor_is_such_a_row_under_a_caption(init):
    rows = export(BOXES, {"Caja": "{x.id}", "Nota": "x", "Aviso": "y", "Otro": "z"})
    rows[5][1:] = ["Gate In", "Container", "x"]
    assert init([["Informe diario"], [], *rows]).json["found"]["boxes"] == len(BOXES)


def test_the_cranes_are_those_that_a_list_names(init, tmp_path):
    init(DATA / "named-cranes.csv")
    assert load_scenario(tmp_path / "port/scenario.yaml").scenario.cranes.count == 5


def test_many_cranes_of_a_log_without_slots_get_room_to_work(init, yardsim, tmp_path):
    moves = [move for move in made_up_moves(BOXES) if move.kind != "shift"]
    columns = {"Time": "{x.at}", "Move": kind("DSCH", "RECV", "DLVR", "LOAD")}
    cranes = {"Crane": lambda x: f"YC{x.number % 14}" if x.number else "QC1"}
    init(export(moves, BOX | columns | cranes))
    assert load_scenario(tmp_path / "port/scenario.yaml").scenario.cranes.count == 14
    result = yardsim("run", "port/scenario.yaml", *ONE_RUN).json
    assert result["policies"]["current-practice"]["realised"]["retrievals"] == len(BOXES)


def test_a_stray_year_is_named_and_kept_out_of_the_fits_and_the_run(init, yardsim, tmp_path):
    file = DATA / "stray-year.csv"
    rows = pd.read_csv(file, parse_dates=["Gate In", "Gate Out"]).drop(index=30)
    written = init(file).json
    days = (rows["Gate Out"] - rows["Gate In"]) / timedelta(days=1)
    assert written["found"]["mean_dwell_days"] == approx(days.mean())
    assert any("row 32" in one["reason"] for one in written["assumed"])
    generate = load_scenario(tmp_path / "port/fitted.yaml").scenario.arrivals.generate
    assert generate.every_hours / generate.containers == approx(5, rel=0.02)
    yardsim("run", "port/scenario.yaml", *ONE_RUN, "--out", "out")
    assert pd.read_csv(tmp_path / "out/skipped.csv")["row"].tolist() == [32]


def test_a_stray_departure_is_left_out_but_a_long_stay_is_not(init):
    rows = export(BOXES, BOX | CAME | LEFT)
    rows[3][-1], rows[7][-1] = datetime(2026, 3, 12), datetime(2025, 5, 20)
    written = init(rows).json
    assert written["accounting"] == {"simulated": 39, "left out: its date is an outlier": 1}
    assert written["found"]["last_move"] == "2025-05-20T00:00:00"


@pytest.mark.parametrize(("answer", "boxes"), [("[2099", 30), ("[]", 40)])
def test_many_stray_dates_are_asked_about(init, answer, boxes):
    left = {"Gate Out": lambda x: x.left if x.number % 4 else datetime(2099, 12, 31)}
    written = init(export(BOXES, BOX | CAME | left), answers=[answer]).json
    assert written["found"]["boxes"] == boxes


def test_the_screen_shows_every_column_and_every_guess(yardsim, tmp_path):
    columns = {"Kiste": "{x.id}", "Brutto": "{x.kg}", "Notiz": "x", "Zeit": "{x.came}"}
    pd.DataFrame(export(BOXES, columns)).to_csv(tmp_path / "a.csv", header=False, index=False)
    screen = " ".join(yardsim("init", "port", "--from", "a.csv").out.split())
    assert has(screen, "Kiste: containerID", "Brutto: weight", "Zeit: registryDate", "read: Notiz")
    lines = (tmp_path / "port/scenario.yaml").read_text().splitlines()
    reasons = [line.partition("# assumed: ")[2] for line in lines if "by its" not in line]
    assert has(screen, *reasons)


def test_hazards_gauges_and_empties_are_carried_over(init, tmp_path):
    cargo = {
        "IMDG": lambda x: "3" * (x.number == 1),
        "Is OOG": lambda x: "NY"[x.number == 2],
        "Frght Kind": lambda x: "Empty" if x.number == 3 else "FCL",
    }
    init(export(BOXES, BOX | CAME | cargo))
    boxes = load_scenario(tmp_path / "port/scenario.yaml").records.boxes
    marked = {b.id: (b.hazardous, b.oversize, b.empty) for b in boxes}
    expected = [("3", False, False), ("", True, False), ("", False, True), ("", False, False)]
    assert [marked[box.id] for box in BOXES[1:5]] == expected
