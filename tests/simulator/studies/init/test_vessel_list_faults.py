"""Vessel lists with totals, holes, no counts, weekdays or several terminals. All are made up."""

from pathlib import Path

import pytest
import yaml

from simulator.inputs.load import load_scenario
from tests.simulator.inputs.samples import as_csv, as_xlsx, faults, has, noted, save

DATA = Path(__file__).parent / "data"


def rows(text):
    """From lines with bars between their cells."""
    return [line.strip().split("|") for line in text.strip().splitlines()]


def written():
    return load_scenario("port/scenario.yaml")


def calls(inputs=None):
    """Each call's hours into the run, and its boxes off and on."""
    return [(c.planned_s / 3600, c.discharge, c.load) for c in (inputs or written()).calls]


def berths():
    return len(written().terminal.gates_of_kind("berth"))


def scenario_of(file, **keys):
    schedule = {"file": str(file)} | keys.pop("schedule", {})
    return load_scenario({"layout": "teaching", "arrivals": {"schedule": schedule}} | keys)


def test_one_bad_date_costs_one_call(init):
    assert init(DATA / "one-bad-date-drops-all-times.csv").json["accounting"]["simulated"] == 11
    # The first ship comes at 06:30, and each day's at 06:30, 14:00 or 21:15.
    assert [hours for hours, *_ in calls()] == [
        24 * day + (0, 7.5, 14.75)[day % 3] for day in range(12) if day != 6
    ]


@pytest.mark.parametrize(
    "bad", ["?|06:00|10|10", "17.03.2031|folgt|10|10", "17.03.2031|6|viele|10"]
)
def test_a_bad_cell_in_the_first_row_decides_nothing(init, bad):
    lines = [f"S{day}|{day}.03.2031|{day - 8}|{day}|5" for day in range(14, 20)]
    init(rows("\n".join(["Schiff|Ankunft|Uhrzeit|Löschen|Laden", f"X|{bad}", *lines])))
    assert calls() == [(25 * (day - 14), day, 5) for day in range(14, 20)]


def test_a_row_of_totals_adds_no_berth(init):
    init(DATA / "total-row-adds-berth.csv")
    assert (berths(), len(calls())) == (2, 4)


@pytest.mark.parametrize(
    "left_out",
    ["Suma||3|900|", "CEDAR|a confirmar|Sitio 7|5|5", "CEDAR|2031-03-16 08:00|Sitio 7|muchos|5"],
)
def test_a_row_that_is_left_out_shapes_nothing(init, tmp_path, left_out):
    lines = ["Buque|Llegada|Sitio|Descarga|Embarque"]
    lines += [f"S{n}|2031-03-1{n} 08:00|Sitio {1 + n % 2}|{10 * n}|40" for n in range(3, 7)]

    def terminal(*more):
        init(rows("\n".join([*lines, *more])))
        return [yaml.safe_load(path.read_text()) for path in sorted((tmp_path / "port").iterdir())]

    assert terminal(left_out) == terminal()


@pytest.mark.parametrize("cell", ["#N/A", "anchorage"])
def test_a_cell_that_is_no_berth_adds_none(init, cell):
    lines = [f"S{n}|2031-03-1{n}|{berth}|10" for n, berth in enumerate([1, 2, cell])]
    init(rows("\n".join(["Vessel|ETA|Berth|Moves", *lines])))
    assert (berths(), written().calls[2].berth) == (2, -1)


def test_a_subtotal_with_a_date_is_no_call(init):
    init(
        rows("""
        Vessel|ETA|Berth|Moves
        ALDER|2031-03-14 06:00|1|20
        BIRCH|2031-03-14 08:00|2|40
        Sub-total:|2031-03-14|3|60""")
    )
    assert (calls(), berths()) == ([(0, 10, 10), (2, 20, 20)], 2)


def test_the_few_calls_whose_counts_are_known_can_be_had(every_answer):
    table = rows("Vessel|ETA|Discharge|Load\nA|2031-03-14|TBA|1\nB|2031-03-15|20|1\nC|TBA|5|1")
    found = [end["found"] for end in every_answer(table).values()]
    assert [(one["calls"], one["discharge"]) for one in found] == [(1, 20), (2, 0), (2, 600)]
    assert noted(written(), "untimed_calls") == [2]


def test_it_asks_which_terminal(init, every_answer):
    ends = every_answer(DATA / "two-terminals-one-list.csv")
    found = [(end["found"]["calls"], end["found"]["discharge"]) for end in ends.values()]
    assert found == [(2, 610), (2, 540), (4, 1150)]
    assert berths() == 2  # for all four ships, which no longer queue for one `1`
    north = init(DATA / "two-terminals-one-list.csv", answers=["NORTH"]).json
    assert calls() == [(0, 300, 200), (25, 310, 190)] and sum(north["accounting"].values()) == 4


@pytest.mark.parametrize(
    ("title", "names"), [("터미널", ["신항 1", "01"]), ("Operador", ["Norte S.A.", "L'Est"])]
)
def test_terminals_are_told_by_a_title_or_by_ships_that_share_a_berth(every_answer, title, names):
    table = [[title, "Berth", "Vessel", "ETB", "ETD", "Discharge", "Load"]]
    for n in range(6):
        day = f"2031-03-{14 + n // 2}"
        table.append([names[n % 2], "A", f"S{n}", f"{day} 0{n}:00", f"{day} 20:00", n + 1, 0])
    assert [end["found"]["discharge"] for end in every_answer(table).values()] == [9, 12, 21]


def test_a_column_with_one_terminal_is_no_question(init):
    table = rows("Terminal|Vessel|ETA|Moves\nEAST|A|2031-03-14|10\nEast|B|2031-03-15|10\nAll|||20")
    assert init(table).json["found"]["calls"] == 2


def test_a_terminal_that_is_not_in_the_list_is_refused(init):
    refused = init(DATA / "two-terminals-one-list.csv", options=["--set", "tables.only.terminal=X"])
    assert refused.status == 2 and has(refused.err, "tables.only", "'NORTH'")


NO_COUNTS = {
    "stored": DATA / "no-counts-dead-end.csv",
    "a terminal system's": DATA / "ships-taken-for-boxes.csv",
    "with a tonnage": DATA / "escales-taken-for-boxes.csv",
    "with no title for its ships": rows("""
        Name|Gross Tonnage|Arrived
        ALDER|15400|14.03.2031 06:00
        BIRCH|22100|15.03.2031 09:00
        CEDAR|18900|16.03.2031 18:00"""),
    "with a consortium": rows("""
        No.|Nave|Consorcio|GT|Eslora|Fecha de atraque|Muelle
        1|ALDER|Uno|41000|260|14/03/2031 06:00|3
        2|BIRCH|Dos|38500|210|15/03/2031 09:00|4
        3|CEDAR|Uno|45200|294|16/03/2031 18:00|3"""),
}


@pytest.mark.parametrize("name", NO_COUNTS)
def test_a_list_without_counts_is_offered_an_assumed_count(every_answer, name):
    (end,) = every_answer(NO_COUNTS[name]).values()
    assert end["read"][0]["kind"] == "vessel list"
    assert [counts for _, *counts in calls()] == [[300, 300]] * 3
    assert [int(hours) for hours, *_ in calls()] == [0, 27, 60]
    assert noted(written(), "assumed") == ["300", "300"]


@pytest.mark.parametrize(
    "header",
    [
        "Alus|Saapuu|Lähtee|Purku|Lastaus",
        "Vessel|Window|Notice|Discharge|Remarks",
        "Agent|ETA|ATA|Import 40|Export 40",
    ],
)
def test_every_answer_leads_on(every_answer, header):
    table = rows(f"""{header}
        ALDER|2031-03-14 06:00|2031-03-14 20:00|12|8
        BIRCH|2031-03-15 09:00|2031-03-15 23:00|9|14""")
    found = [end["found"] for end in every_answer(table).values()]
    right = {"first_call": "2031-03-14T06:00:00", "discharge": 21, "load": 22}
    assert any(one.items() >= right.items() for one in found)


def test_total_moves_are_half_each_way(init):
    assert init(DATA / "total-moves-only.csv").json["read"][0]["columns"]["Moves"] == "moves"
    assert calls() == [(0, 210, 210), (27, 305, 305), (60, 150, 150)]
    assert noted(written(), "discharge_share") == [0.5]


@pytest.mark.parametrize(
    ("titles", "cells", "counts"),
    [
        ("moves", "101", (51, 50)),
        ("Total TEU|Movimientos|Moves/hr", "170|100|28", (50, 50)),
        ("装卸箱量", "100", (50, 50)),
        ("Load|Total Moves", "30|100", (70, 30)),
        ("Discharge|Load|Moves", "60|30|100", (60, 30)),
        ("Disch|Load|Restow|Loaded total", "60|30|10|100", (60, 30)),
        ("Import local|Import T/S|Import all|Export", "40|20|60|30", (60, 30)),
    ],
)
def test_counts_are_told_from_their_sums(init, titles, cells, counts):
    init(rows(f"Vessel|ETA|{titles}\nALDER|2031-03-14 06:00|{cells}"))
    assert calls() == [(0, *counts)]


def test_a_column_of_totals_is_not_asked_about(init):
    found = init(DATA / "total-column-asked.csv").json["found"]
    assert (found["discharge"], found["load"]) == (275, 295)


def test_two_unknown_counts_are_not_passed_over_for_their_sum(init):
    table = rows("Vessel|ETA|Purku|Lastaus|Moves\nALDER|2031-03-14 06:00|70|30|100")
    init(table, answers=["purku=discharge"])
    assert calls() == [(0, 70, 30)]


def test_moves_count_only_where_the_scenario_names_them(tmp_path):
    file = save(tmp_path / "ships.csv", rows("call|arrival|discharge|moves\nA|2031-03-14|7|10"))
    assert calls(scenario_of(file, tables={"defaults": {"load": 0}})) == [(0, 7, 0)]
    assert calls(scenario_of(file, tables={"columns": {"moves": "moves"}})) == [(0, 7, 3)]
    assert has(faults(scenario_of, file)[0], "load", "=moves")


def test_fewer_moves_than_boxes_one_way_are_a_fault(tmp_path):
    file = save(tmp_path / "ships.csv", rows("call|arrival|load|total\nA|2031-03-14|11|10"))
    (fault,) = faults(scenario_of, file, tables={"columns": {"total": "moves"}})
    assert has(fault, "row 2", "moves", "10", "11")


SERVICES = [("NORTH LOOP", "Mon", 6, 620, 580), ("FEEDER 1", "Tue", 22, 180, 150)]
SERVICES += [("GULF", "Fri", 8, 410, 390)]


@pytest.mark.parametrize("start", [None, "2031-03-13 12:00"])
def test_a_pro_forma_gives_the_calls_of_its_weekly_services(init, start):
    assert init(DATA / "weekly-pro-forma.csv").json["found"]["calls"] == 3
    keys = ("name", "weekday", "hour", "discharge", "load")
    services = [dict(zip(keys, service, strict=True)) for service in SERVICES]
    listed = load_scenario("port/scenario.yaml", {"start": start})
    typed = load_scenario(
        "port/scenario.yaml", {"start": start, "arrivals.schedule.services": services}
    )
    assert listed.calls == typed.calls and len(listed.calls) > 9


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Service|Berthing|Sailing", "Tues 06:00|Wed 02:00", "SUNDAY 2200|Mon 08:00"),
        ("Service|Window", "Tue 06:00 - Wed 02:00", "Sun 2200-2330"),
        ("Service|Day|Window", "Tue|06:00-18:00", "Sun|22:00 to 04:00"),
        ("Service|Dep Day|Arr Day|Arr Time", "WED|TUE|600", "MON|SUN|2200"),
        ("Dienst|Tag|Uhrzeit", "Di|6", "So|22"),
        ("Servicio|Día|Hora", "martes|06:00", "Domingo|22:00"),
        ("航线|靠泊日|靠泊时间", "周二|06:00", "周日|22:00"),
        ("항로|요일|ETB", "화|0600", "일|2200"),
        ("Loop|Valid from|ETA", "2031-01-01|06:00 Tue", "2031-01-01|10:00 PM Sun"),
    ],
)
def test_weekdays_in_other_forms(init, header, first, second):
    init(rows(f"{header}|Moves\nA|{first}|20\nB|{second}|40\nTotal|||60"))
    week = [(30, 10, 10), (166, 20, 20)]
    assert calls()[:4] == [(168 * n + hours, *counts) for n in (0, 1) for hours, *counts in week]


def test_a_weekday_beside_a_date_does_not_make_a_list_weekly(init):
    assert not init(rows("Day|Date|Ship|Moves\nFri|14/03/2031|A|10")).json["found"]["weekly"]


def test_a_weekly_list_runs(init, yardsim):
    init(rows("Service|ETA|Moves\nA|Mon 06:00|20\nA|Thu 06:00|20"))
    options = ("--policy", "category", "--replications", 1, "--json")
    realised = yardsim("run", "port/scenario.yaml", *options).json["policies"]["category"]
    assert (realised["realised"]["calls"], realised["realised"]["quay_moves"]) == (4, 80)


@pytest.mark.parametrize(
    ("text", "tied"),
    [
        ((DATA / "row-order-ties.csv").read_text(), [2]),
        ("call,arrival,discharge,load\nA,Mon,5,0\nB,Mon,5,0\nC,Mon,1,0\nD,Tue,1,0", [3]),
        ("call,arrival,discharge,load\nA,2025-06-16 08:00,5,0\nB,2025-06-16 08:01,5,0", []),
    ],
    ids=["dates", "weekdays", "no tie"],
)
def test_ships_that_arrive_at_one_moment_get_a_note(tmp_path, text, tied):
    assert noted(scenario_of(save(tmp_path / "ships.csv", text)), "tied_calls") == tied


def test_a_web_page_named_xls(init):
    init(DATA / "html-named.xls")
    assert calls() == [(0, 120, 80), (27, 95, 140)]


PLAIN = rows("""
    Vessel|ETA|ETD|Berth|Discharge|Load
    ALDER|2031-03-04 06:00|2031-03-04 16:00|1|1200|80
    BIRCH|2031-03-12 09:30|2031-03-13 01:00|2|95|1400""")
SAVED_OR_TYPED = {
    "days and times apart": as_csv(
        rows("""
        Vessel|ETA Date|ETA Time|ETD Date|ETD Time|Berth|Discharge|Load
        ALDER|04.03.2031|6:00|04.03.2031|16:00|1|1.200|80
        BIRCH|12.03.2031|9:30|13.03.2031|1:00|2|95|1.400"""),
        ";",
    ).encode("utf-16"),
    "only a departure shows that the month is first": rows("""
        Vessel|ETA|ETD|Berth|Discharge|Load
        ALDER|3/4/2031 6:00|3/4/2031 16:00|1|1,200|80
        BIRCH|3/12/2031 9:30|3/13/2031 1:00|2|95|1,400"""),
    "a workbook with a title and totals": as_xlsx(
        [["Berth plan"], [], *PLAIN, [], ["Total", "", "", 3, 1295, 1480]]
    ),
    "a page with merged titles, in a page of tables": """
        <meta http-equiv="Content-Type" content="text/html; charset=euc-kr">
        <TABLE><TR><TD>메뉴<TD><script>document.write("<td>x")</script><TR><TD colspan=2><table>
        <tr><th rowspan=2>선명<th colspan=2>입항<th rowspan=2>출항<br>일시<th rowspan=2>선석
            <th colspan=2>물량
        <tr><th>일자<th>시간<th>양하<th>적하
        <tr><td><a href="#">ALDER</a><td>2031-03-04<td>06:00<td>2031-03-04<br>16:00<td>1
            <td>1,200<td>&nbsp;80
        <!-- <tr><td>GONE<td>2031-03-05<td>06:00<td><td>1<td>1<td>1 -->
        <tr><td>BIRCH<td>2031-03-12<td>09:30<td>2031-03-13 01:00<td>2<td>95<td>1,400
        <tr><td colspan=5>합계<td>1,295<td>1,480</table></TABLE>""".encode("cp949"),
    "a page whose header is a table of its own": "".join(
        "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in part) + "</table>"
        for part in (PLAIN[:1], PLAIN[1:])
    ),
}


@pytest.mark.parametrize("name", SAVED_OR_TYPED)
def test_each_way_to_save_or_type_a_list_gives_the_same_terminal(init, tmp_path, name):
    def terminal(content):
        assert init(save(tmp_path / "ships.xls", content)).json
        inputs = written()
        settings = {key: value for key, value in inputs.resolved().items() if key != "tables"}
        return settings, inputs.calls, inputs.records.origin_s, inputs.terminal.layout

    assert terminal(SAVED_OR_TYPED[name]) == terminal(PLAIN)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Vessel|ETA|Discharge|Load\nALDER|14-Mar 06:00|1|1", "'14-Mar 06:00'"),
        ("Vessel|Date|Date|Discharge|Load\nALDER|2031-03-14|2031-03-15|1|1", "same title"),
    ],
)
def test_where_no_answer_would_help_none_is_offered(init, text, named):
    refused = init(rows(text))
    assert refused.status == 2 and named in refused.err and "--set" not in refused.err
