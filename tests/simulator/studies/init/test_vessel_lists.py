"""Vessel lists, made up in the forms in which ports publish them."""

from datetime import datetime, timedelta

import pytest

from simulator.inputs.load import load_scenario

START = datetime(2025, 6, 13, 8, 30)
# The ship, its hours after the first, and its boxes off and on.
CALLS = [("ANNA", 0, 1200, 340), ("BELLA", 30, 0, 85), ("ANNA", 168, 410, 1015)]


def table(header, row):
    rows = [row(ship, START + timedelta(hours=h), off, on) for ship, h, off, on in CALLS]
    return [header.split("|"), *(text.split("|") for text in rows)]


def later(moment, hours=20):
    return moment + timedelta(hours=hours)


FORMS = {
    "english": table(
        "Vessel Name|Line|Voyage In|Voyage Out|Berth|ETA|ETB|ETD|Discharge Box|Load Box|Moves",
        lambda s, t, off, on: (
            f"{s}|XL|{t:%d}W|{t:%d}E|TBA|{t:%m/%d/%Y %I:%M %p}|{later(t, 2):%m/%d/%Y %I:%M %p}|"
            f"{later(t):%m/%d/%Y %I:%M %p}|{off:,}|{on:,}|{off + on}"
        ),
    ),
    "off and on": table(
        "Ship|Arrival Date|Arrival Time|Boxes off|Boxes on|Import TEU",
        lambda s, t, off, on: f"{s}|{t:%a %d %b %Y}|{t:%H%M}|{off or '-'}|{on}|{2 * off}",
    ),
    "spanish": table(
        "Nave|Eslora|Viaje|Fecha|Hora|Descarga|Embarque",
        lambda s, t, off, on: f"{s}|294|{t:%j}|{t:%d-%m-%Y}|{t:%H:%M}|{off or ''}|{on}",
    ),
    "portuguese": table(
        "Navio|Deadline|Previsão de Chegada|Previsão de Saída|Desembarque|Embarque",
        lambda s, t, off, on: (
            f"{s}|{later(t, -24):%d/%m/%Y}|{t:%d/%m/%y %Hh%M}|{later(t):%d/%m/%y %Hh%M}|{off}|{on}"
        ),
    ),
    "german": table(
        "Schiffsname|Schiffstyp|Ankunft|Abfahrt|Löschen|Laden",
        lambda s, t, off, on: f"{s}|Feeder|{t:%d.%m.%Y %H:%M}|{later(t):%d.%m.%Y}|{off}|{on}",
    ),
    "french": table(
        "Navire|Arrivée|Déchargement|Chargement",
        lambda s, t, off, on: f"{s}|{t:%d/%m/%Y %H:%M}|{off}|{on}",
    ),
    "chinese": table(
        "船名|进口航次|出口航次|预计到港时间|预计离港时间|卸船箱量|装船箱量",
        lambda s, t, off, on: f"{s}|{t:%j}|{t:%j}|{t:%Y年%m月%d日 %H:%M}|{later(t)}|{off}|{on}",
    ),
    "korean": table(
        "선사|모선항차|선명 (ROUTE)|반입마감시한|접안(예정)일시|출항(예정)일시|양하/적하/Shift",
        lambda s, t, off, on: (
            f"XL|{s}{t:%d}|{s} (R1)|{later(t, -10):%Y-%m-%d %H:%M}|({t:%Y-%m-%d %H:%M})|"
            f"({later(t):%Y-%m-%d %H:%M})|{off:,} / {on:,} / 12"
        ),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_calls_are_those_of_the_list(init, form):
    assert init(FORMS[form]).json["found"]["first_call"] == START.isoformat()
    calls = load_scenario("port/scenario.yaml").calls
    read = [(call.planned_s / 3600, call.discharge, call.load) for call in calls]
    assert read == [call[1:] for call in CALLS]
    assert all(call.name.startswith(ship) for call, (ship, *_) in zip(calls, CALLS, strict=True))
    assert len({call.name for call in calls}) == 3


def test_berths_are_the_lists_and_a_row_twice_is_one_call(init):
    rows = table("Vessel|ETA|Import|Export", lambda *cells: "|".join(map(str, cells)))
    for row, berth in zip(rows, ["Berth", "T10(S)", "T2", "T10 (P)"], strict=True):
        row.append(berth)
    written = init([*rows, rows[1], ["Total", "", 1610, 1440, ""]]).json
    assert written["accounting"] == {
        "simulated": 3,
        "left out: it has no arrival": 1,
        "left out: it is there twice": 1,
    }
    inputs = load_scenario("port/scenario.yaml")
    berths = [inputs.terminal.gates[call.berth].name for call in inputs.calls]
    assert berths == ["BERTH 2", "BERTH 1", "BERTH 2"]
    assert [call.name for call in inputs.calls][1:] == ["BELLA", "ANNA 2025-06-20"]


@pytest.mark.parametrize(
    ("header", "answers", "offered"),
    [
        ("Vessel|Window|Notice|Discharge|Load", ["window=arrival"], "notice=arrival"),
        ("Vessel|ETA|ETD|A|B", ["a=discharge", "b=load"], "b=discharge"),
        ("Vessel|ETA|ETD|Discharge 40|Load", ["discharge_40=discharge"], "discharge_40=discharge"),
    ],
)
def test_it_asks(init, header, answers, offered):
    rows = table(header, lambda s, t, off, on: f"{s}|{t}|{later(t)}|{off}|{on}")
    assert offered in init(rows).err
    found = init(rows, answers=answers).json["found"]
    assert (found["first_call"], found["discharge"], found["load"]) == (
        START.isoformat(),
        1610,
        1440,
    )


def test_a_count_that_cannot_be_read_is_not_taken_for_none(init):
    rows = table("Vessel|ETA|Discharge|Load", lambda s, t, off, on: f"{s}|{t}|about {off}|{on}")
    refused = init(rows)
    assert refused.status == 2 and "'Discharge' (like 'about 1200')" in refused.err


def test_teu_become_boxes(init):
    init(table("Vessel|ETA|Import TEU|Export TEU", lambda *cells: "|".join(map(str, cells))))
    boxes = load_scenario("port/scenario.yaml").workload(0).calls[0].discharge
    assert sum(box.length_ft for box in boxes) / 20 == pytest.approx(1200, rel=0.03)


def test_boxes_with_their_ships_are_no_vessel_list(init):
    rows = [["Container", "Ship", "Voyage", "Arrival", "Import", "Export"]]
    rows += [[f"DEMU000000{n}", "ANNA", "1E", later(START, n), 1, 0] for n in range(4)]
    (read,) = init(rows).json["read"]
    assert read["kind"] == "job list" and read["columns"]["Arrival"] == "registryDate"


def test_ships_that_come_together_get_a_terminal_that_works_them(init, yardsim):
    rows = [["Vessel", "ETA", "Discharge", "Load"], *([n, START, 150, 100] for n in "ABC")]
    init(rows)
    assert len(load_scenario("port/scenario.yaml").terminal.gates_of_kind("berth")) == 3
    run = yardsim(
        "run", "port/scenario.yaml", "--policy", "category", "--replications", 1, "--json"
    )
    realised = run.json["policies"]["category"]["realised"]
    assert (realised["calls"], realised["quay_moves"], realised["waited_for_room"]) == (3, 750, 0)
    assert realised["quay_moves_per_hour"] > 20 and realised["berth_wait_hours"] == 0


@pytest.mark.parametrize(("off", "on"), [(300, 10), (10, 300), (5, 3), (1, 0)])
def test_a_few_boxes_get_a_yard_with_plugs_too(init, off, on):
    init(table("Vessel|ETA|Discharge|Load", lambda ship, time, *_: f"{ship}|{time}|{off}|{on}"))
    assert len(load_scenario("port/scenario.yaml").workload(0).calls[0].discharge) == off
