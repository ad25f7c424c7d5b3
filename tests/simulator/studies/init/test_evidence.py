"""Logs whose values say more than their titles and words do. All are made up."""

from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import yaml
from pytest import approx

from simulator.inputs.load import load_scenario
from tests.simulator.studies.init.made_up import (
    export,
    flow,
    kind,
    made_up_boxes,
    made_up_moves,
    place,
)

DATA = Path(__file__).parent / "data"
BOXES = made_up_boxes(40)
MOVES = made_up_moves(BOXES)
BOX = {"Container": "{x.id}", "Size": "{x.feet}"}
CAME, LEFT = {"Gate In": "{x.came}"}, {"Gate Out": "{x.left}"}
SLOT = "{0}{1:02}{2:02}.{3}"
POSITIONS = {
    "Time": "{x.at}",
    "From": place("source", SLOT, "VESSEL", "TRUCK"),
    "To": place("target", SLOT, "VESSEL", "TRUCK"),
}
FLOWS = Counter("import" if box.is_import else "export" for box in BOXES)
MORNING = datetime(2031, 3, 14, 6)


def written():
    return load_scenario("port/scenario.yaml")


def taken(document):
    return {ours: title for title, ours in document["read"][0]["columns"].items()}


def jobs(times):
    return [["Container", "Gate In"], *([f"DEMU{n:07}", at] for n, at in enumerate(times))]


def test_one_busy_hour_gets_cranes_for_its_lifts_and_blocks_for_them(init):
    init(DATA / "short-burst-undersized.csv")
    assert written().scenario.cranes.count == 240 / 24 <= 3 * len(written().terminal.blocks)


def test_so_does_a_rush_that_starts_at_half_past_among_quiet_days(init):
    rush = [MORNING + timedelta(minutes=30, seconds=30 * n) for n in range(120)]
    init(jobs(rush + [MORNING + timedelta(hours=3 + n) for n in range(200)]))
    assert written().scenario.cranes.count == 120 / 24


def test_a_ships_boxes_under_one_time_are_not_one_hours_work(init):
    init(jobs([MORNING] * 900))
    assert 4 <= written().scenario.cranes.count <= 12


def test_hours_that_a_log_does_not_cover_are_not_closed(init):
    assumed = init(DATA / "day-shift-closes-nights.csv").json["assumed"]
    assert "departures.profile" in [one["key"] for one in assumed]
    assert written().scenario.departures.profile.hours == approx([100 / 24] * 24, rel=0.06)


@pytest.mark.parametrize(("hours", "closed"), [(8, ()), (36, ()), (72, (0, 1, 2, 3))])
def test_a_profile_is_of_pick_ups_an_hour_while_the_log_ran(init, hours, closed):
    """One truck comes every two minutes, for boxes that had come over the days before."""
    left = [MORNING + timedelta(minutes=2 * n) for n in range(30 * hours)]
    left = [at for at in left if at.hour not in closed]
    rows = jobs(MORNING - timedelta(minutes=7 * (n + 30)) for n in range(len(left)))
    init([[*row, at] for row, at in zip(rows, ["Gate Out", *left], strict=True)])
    even = [0 if hour in closed else 100 / (24 - len(closed)) for hour in range(24)]
    assert written().scenario.departures.profile.hours == approx(even, rel=0.05)


def test_a_restow_from_the_ship_is_an_arrival(init):
    document = init(DATA / "restow-discharge-as-shift.csv").json
    assert (document["found"]["arrivals"], document["accounting"]) == (6, {"simulated": 10})


@pytest.mark.parametrize(
    "words",
    [
        ("Shift", "Gate In", "Gate Out", "Load", "Rehandle"),  # one that the reader knows
        ("Restow", "Gate In", "Gate Out", "Restow", "Restow"),  # one for three kinds of move
        ("Discharge", "Unloading truck", "Loading truck", "Z9", "Rehandle"),
    ],
)
def test_positions_outrank_a_moves_word(init, words):
    found = init(export(MOVES, BOX | POSITIONS | {"Move Type": kind(*words)})).json["found"]
    assert (found["arrivals"], found["departures"], found["flows"]) == (40, 40, FLOWS)
    gates = written().terminal.gates
    exits = Counter(gates[box.exit_gate].kind for box in written().records.boxes)
    assert exits == {"road": FLOWS["import"], "berth": FLOWS["export"]}


def test_without_positions_a_restows_word_says_which_way_it_goes(init):
    moves = [move for move in MOVES if move.kind != "shift"]
    words = kind("Restow discharge", "Gate in", "Gate out", "RESTOW LOAD")
    found = init(export(moves, BOX | {"Time": "{x.at}", "Move": words})).json["found"]
    assert (found["arrivals"], found["departures"]) == (40, 40)


@pytest.mark.parametrize("name", ["fetch-crane-dropped.csv", "fetch-crane-balanced.csv"])
def test_quay_cranes_in_a_column_do_not_hide_its_yard_cranes(init, name):
    init(DATA / name)
    assert written().scenario.cranes.count == 3


def test_nor_under_other_titles(init):
    moves = [m for m in MOVES if m.kind != "shift" and m.is_import == (m.kind == "in")]
    cranes = {
        "Pick Equipment": lambda x: "STS 1" if x.kind == "in" else f"Y{5 + x.number % 2}",
        "Put Crane": lambda x: f"Y{x.number % 5}" if x.kind == "in" else "STS 2",
    }
    init(export(moves, BOX | POSITIONS | cranes))
    assert written().scenario.cranes.count == 7


def test_reefers_that_share_bays_with_dry_boxes_stay_reefers(init):
    assert init(DATA / "reefers-made-dry.csv").json["found"]["reefers"] == 6
    assert Counter(box.reefer for box in written().workload(0).boxes) == {True: 6, False: 2}


@pytest.mark.parametrize("every", [2, 9])
@pytest.mark.parametrize("is_yard_list", [True, False])
def test_so_do_a_few_among_many_and_no_box_is_lost(init, yardsim, is_yard_list, every):
    code = {"ISO": lambda x: f"{x.feet // 10}2{'G' if x.number % every else 'R'}1"}
    if is_yard_list:
        moves, columns = [m for m in MOVES[:12] if m.kind == "in"], {"Slot": place("target", SLOT)}
    else:
        moves, columns = MOVES[30:], POSITIONS
    init(export(moves, {"Container": "{x.id}"} | code | columns))
    boxes = {box.id: box.reefer for box in written().workload(0).boxes if not box.is_unknown}
    assert boxes == {move.id: move.number % every == 0 for move in moves}
    options = ("--replications", 1, "--policy", "category", "--json")
    result = yardsim("run", "port/scenario.yaml", *options).json["policies"]["category"]
    assert result["realised"]["retrievals"] >= len(boxes)


@pytest.mark.parametrize(("plug_column", "reefers"), [({}, 8), ({"Reefer": "{x.plug}"}, 9)])
def test_beside_bays_of_reefers_a_stray_size_code_is_dry_cargo_but_a_plug_is_not(
    init, plug_column, reefers
):
    boxes = made_up_boxes(16)
    for n, box in enumerate(boxes):
        box.slot, box.plug = ("A", 1 + 2 * (n // 8), 1 + n % 8, 1), "YN"[n > 8]
    columns = {"ISO": lambda x: "22R1" if x.plug == "Y" else "22G1", "Slot": place("slot", SLOT)}
    rows = export(boxes, {"Container": "{x.id}"} | CAME | columns | plug_column)
    assert init(rows).json["found"]["reefers"] == reefers


def test_a_box_with_no_inbound_voyage_comes_by_road(init):
    document = init(DATA / "korean-gate-log.csv").json
    assert taken(document)["call"] == "적하모선항차" and document["found"]["reefers"] == 2
    gates, boxes = written().terminal.gates, written().records.boxes
    assert [(gates[box.gate].kind, box.call) for box in boxes] == [
        ("berth", ""),
        ("road", "BIR-002/2031"),
    ] * 3


@pytest.mark.parametrize(
    ("columns", "answers"),
    [
        (
            {
                "Buque llegada": lambda x: f"AB{x.number % 3}-1" * x.is_import,
                "Buque salida": "{x.ship}",
            },
            [],
        ),
        (
            {"I/B Visit": lambda x: "V1" if x.is_import else "GEN_TRUCK", "O/B Visit": "{x.ship}"},
            [],
        ),
        ({"进场方式": flow("卸船", "集港"), "出场方式": flow("提箱", "装船")}, []),
        ({"Mode In": lambda x: "21"[x.is_import]}, ['"1": "BERTH"']),
    ],
)
def test_other_ways_to_say_how_a_box_came(init, columns, answers):
    document = init(export(BOXES, BOX | CAME | LEFT | columns), answers=answers).json
    assert (document["found"]["flows"], document["accounting"]) == (FLOWS, {"simulated": 40})


@pytest.mark.parametrize(
    ("way_out", "options", "rail_gates"),
    [("Gate Out", [], 0), ("Rail Out", [], 1), ("Gate Out", ["--set", "gates.RAIL.lanes=1"], 1)],
)
def test_the_layout_has_a_rail_gate_only_if_it_is_used(init, way_out, options, rail_gates):
    moves = [move for move in MOVES if move.kind != "shift"]
    columns = {"Time": "{x.at}", "Move": kind("Discharge", "Gate In", way_out, "Load")}
    init(export(moves, BOX | columns), options=options)
    assert len(written().terminal.gates_of_kind("rail")) == rail_gates


def test_sizes_in_local_forms(init):
    sizes = {
        "45G1 - 40ft high cube": (40, False),
        "40' Reefer High Cube": (40, True),
        "20尺冷藏": (20, True),
        "40 RH (NOR)": (40, False),
        "DRY/22G1": (20, False),
    }
    init([["Container", "Size/Type"], *([f"DEMU{n:07}", size] for n, size in enumerate(sizes))])
    assert [(box.length_ft, box.reefer) for box in written().records.boxes] == [*sizes.values()]


def test_places_are_no_consignees(init):
    assert "consignee" not in taken(init(DATA / "location-as-consignee.csv").json)


@pytest.mark.parametrize(
    ("title", "cell", "is_consignee"),
    [
        ("Receiver", "WS03.0{x.feet}", False),
        ("Destination", "Madrid", False),
        ("Customer Location", "North shed", False),
        ("Destinatario", "ACME {x.feet}", True),
        ("Cliente", "76.123.4{x.feet}-7", True),
    ],
)
def test_a_consignee_is_told_by_its_values_too(init, title, cell, is_consignee):
    document = init(export(BOXES, BOX | CAME | {title: cell})).json
    assert ("consignee" in taken(document)) == is_consignee


def test_one_bad_cell_costs_one_row_of_a_log(init):
    columns = {"Date": "{x.came:%d/%m/%Y}", "At": "{x.came:%H:%M}", "Freight Kind": "MTY"}
    rows = export(BOXES, BOX | columns)
    rows[1][3], rows[2][4], rows[3][2] = "unknown", "?", f"{BOXES[2].came:%d/%m/%Y %H:%M}"
    found = init(rows, answers=["at=registryTime"]).json["found"]
    assert (found["boxes"], found["first_move"]) == (38, BOXES[2].came.isoformat())
    assert all(box.empty for box in written().records.boxes)


@pytest.mark.parametrize("title", ["반입시간", "Eingang"])
def test_a_spreadsheets_day_numbers_are_dates_under_a_title_in_any_language(init, title):
    day = {title: lambda x: (x.came - datetime(1899, 12, 30)) / timedelta(days=1)}
    assert init(export(BOXES, BOX | day)).json["found"]["first_move"] == BOXES[0].came.isoformat()


def test_a_row_that_is_left_out_shapes_no_block_and_no_weight(init, tmp_path):
    weight = {"Weight": lambda x: x.kg if x.number else ""}
    rows = export(MOVES, BOX | POSITIONS | weight)

    def terminal(*more):
        init([*rows, *more])
        return [yaml.safe_load(path.read_text()) for path in sorted((tmp_path / "port").iterdir())]

    assert terminal(["DEMU0000001", 20, "soon", "TRUCK", "D9904.4", 900_000]) == terminal()


def test_a_log_of_two_terminals_is_asked_about(every_answer):
    ends = every_answer(export(BOXES, BOX | CAME | {"Facility": lambda x: "AB"[x.number < 10]}))
    assert [end["found"]["boxes"] for end in ends.values()] == [30, 10, 40]


@pytest.mark.parametrize(
    ("things", "columns"),
    [
        (MOVES[:20], BOX | POSITIONS | {"Time": "{x.at:%d%m%y%H%M}"}),
        (MOVES[:20], BOX | POSITIONS | {"Planned": "{x.came}", "Logged": "{x.left}"}),
        (BOXES[:8], BOX | {"Date 1": "{x.came}", "Date 2": "{x.left}"}),
        (BOXES[:8], BOX | {"Gate In": "{x.left}", "Gate Out": "{x.came}"}),
        (BOXES[:8], {"Ticket": "T{x.number}", "Stamp": "{x.came}"}),
    ],
)
def test_every_answer_leads_on(every_answer, things, columns):
    ends = every_answer(export(things, columns))
    assert any(end["found"].get("boxes") == len({x.id for x in things}) for end in ends.values())
