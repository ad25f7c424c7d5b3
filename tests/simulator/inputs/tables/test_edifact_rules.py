"""Each rule of the EDIFACT reader. All messages are made up, in the forms that senders use."""

from pathlib import Path

import pytest

from simulator.inputs.load import load_scenario
from simulator.inputs.tables.dates import moment_at
from simulator.inputs.tables.formats.edifact import syntax
from simulator.notes import NoteKind
from tests.simulator.inputs.samples import faults, has, noted, save

DATA = Path(__file__).with_name("data")
SHIP = "TDT+20+101N+1++ABC:172:20+++AB1234:103::NORTH STAR"


def read(inputs, *fields):
    """The arriving boxes' fields, with gates by name, and `at` for the time of their batch."""
    workload, gates = inputs.workload(0), inputs.terminal.site.gate_names

    def value(box, field, release_s):
        if field == "at":
            return f"{moment_at(inputs.records.origin_s + release_s):%d %H:%M}"
        return gates[box.gate] if field == "gate" else getattr(box, field)

    rows = [
        tuple(value(box, field, batch.release_s) for field in fields)
        for batch in workload.batches
        for box in batch.boxes
    ]
    return [row[0] for row in rows] if len(fields) == 1 else rows


CASES = {
    "baplie-status": (["flow"], ["import", "import", "export"]),
    "baplie-dry-reefer": (["reefer"], [True, False]),
    "baplie-holes": (["weight_t"], [14, 2.2]),
    "edi-cancel-in-later-file": (["id"], ["TSTU1000002"]),
    "edi-replace": (["id", "weight_t"], [("TSTU1000001", 16), ("TSTU1000003", 14)]),
    "edi-replace-earlier-visit": (["weight_t", "at"], [(16, "02 09:00"), (20, "05 09:00")]),
    "edi-nested-groups": (["weight_t", "hazardous"], [(21, "3")]),
    "codeco-by-rail": (["gate"], ["RAIL"]),
    "edi-no-release-mark": (["call"], ["NORTH STAR 101N"]),
}


@pytest.mark.parametrize("case", CASES)
def test_stored_case(case):
    fields, expected = CASES[case]
    assert read(load_scenario(DATA / case / "s.yaml"), *fields) == expected


def test_the_stored_cases_count_and_note_what_they_leave():
    assert load_scenario(DATA / "baplie-status/s.yaml").accounting == {
        "simulated": 3,
        "left out: it stays on board": 1,
        "left out: it has no port of discharge yet": 1,
    }
    holes = load_scenario(DATA / "baplie-holes/s.yaml")
    assert (noted(holes, "count"), noted(holes, "blanks")) == ([2], [{"weight": 1}])
    first, _ = load_scenario(DATA / "edi-replace-earlier-visit/s.yaml").workload(0).boxes
    assert first.departure_s == 86_400


def interchange(kind, *segments, sent="250602:0800", sender="A", reference=1):
    body = [f"UNH+{reference}+{kind}", *segments, f"UNT+{len(segments) + 2}+{reference}"]
    return "'\n".join([f"UNB+UNOA:2+{sender}+B+{sent}+1", *body, "UNZ+1+1'\n"])


def load(folder, *texts, **tables):
    for number, text in enumerate(texts):
        save(folder / f"{number}.edi", text)
    jobs = str(folder / "*.edi")
    return load_scenario({"layout": "large", "arrivals": {"jobs": jobs}, "tables": tables})


def bay_plan(*cells, version="D:95B:UN:SMDG22", start="BGM++1+9", eta="2506020900:201"):
    heading = [start, SHIP, "LOC+5+NLRTM", "LOC+61+ESVGO", f"DTM+132:{eta}"]
    return interchange(f"BAPLIE:{version}", *heading, *(s for cell in cells for s in cell))


def cell(box, *before, code="22G1+++5", port="ESVGO", after=()):
    loaded = ["MEA+WT++KGM:9000", *before, f"LOC+11+{port}", "RFF+BM:1"]
    return ["LOC+147+0010182::5", *loaded, f"EQD+CN+{box}+{code}", "NAD+CA+ABC", *after]


def gate(start, *boxes, previous=None, **keys):
    heading = [f"BGM+{start}", *[f"RFF+ACW:{previous}"] * bool(previous), "NAD+MS+YARD"]
    return interchange("CODECO:D:95B:UN", *heading, *(s for box in boxes for s in box), **keys)


def moved(box, day_and_time="020900", kg=14000, *more):
    when = f"DTM+7:202506{day_and_time}:203"
    return [f"EQD+CN+{box}+22G1:102:5++2+5", when, f"MEA+AAE+G+KGM:{kg}", *more]


@pytest.mark.parametrize(
    ("version", "flows"),
    [
        ("D:95B:UN:SMDG20", {2: "import", 6: "export", 7: "import", 13: "export", 14: "export"}),
        ("1:911:UN:SMDG15", {2: "import", 6: "export", 7: "import", 13: "export", 14: "export"}),
        ("D:13B:UN:SMDG31", {2: "import", 6: "export", 13: "import", 14: "export"}),
    ],
)
def test_each_version_of_a_bay_plan_has_its_own_statuses(tmp_path, version, flows):
    cells = [cell(status, code=f"22G1++{status}+5") for status in (2, 4, 5, 6, 7, 13, 14)]
    boxes = read(load(tmp_path, bay_plan(*cells, version=version)), "id", "flow")
    assert {int(name): flow for name, flow in boxes} == flows


def test_a_bay_plan_2_describes_the_load_before_its_box_and_the_hazard_after(tmp_path):
    text = bay_plan(
        cell("A", "TMP+2+00.0:CEL", code="45R1+++5", after=["DGS+IMD+5.1+2014", "DGS+IMD+8"]),
        cell("B", "DIM+9+CMT:::40", "TMP+2+0.0:CEL", code="42P1+++5"),
        cell("C", "DIM+9+CMT:::0", "DIM+10+CMT:1219", code="4532+++5"),
        cell("D", "TMP+2+-18:CEL", code=":::45R1+++4"),
        cell("E", code="9999++0+4", after=["EQD+CN+F+2999+++4"]),
        cell("G", port="XXOPT"),
    )
    fields = ("length_ft", "reefer", "hazardous", "oversize", "empty", "weight_t")
    assert read(load(tmp_path, text), *fields) == [
        (40, True, "5.1", False, False, 9),
        (40, False, "", True, False, 9),
        (40, False, "", False, False, 9),
        (40, False, "", False, True, 9),
        (20, False, "", False, True, 4.5),
        (20, False, "", False, True, 4.5),
    ]


def test_a_bay_plan_3_describes_each_box_after_its_own_eqd(tmp_path):
    text = interchange(
        *("BAPLIE:D:13B:UN:SMDG31", "BGM+658+1++38", SHIP, "LOC+5+NLRTM"),
        *("DTM+132:202505300100:203", "LOC+61+ESVGO", "DTM+132:202506020900:203", "UNS+D"),
        *("LOC+147+0010182:9711:5", "EQD+CN+A:6346:5+22G1:6346:5+++5", "MEA+AAE+AET+KGM:8000"),
        *("DIM+13+CMT:::30", "LOC+11+ESVGO", "TDT+30++3", "DGS+IMD+3", "MEA+AAE+VGM+KGM:1200"),
        *("EQD+CN+B+22R1+++5", "MEA+AAE+VGM+KGM:7000", "LOC+11+ESVGO", "TMP+2+4:CEL", "CNT+8:2"),
    )
    fields = ("id", "weight_t", "hazardous", "oversize", "reefer", "at")
    assert read(load(tmp_path, text), *fields) == [
        ("A", 8, "3", True, False, "02 09:00"),
        ("B", 7, "", False, True, "02 09:00"),
    ]


def test_a_port_ship_bill_or_date_of_a_boxs_own_transport_is_not_the_boxs(tmp_path):
    feeder = ["TDT+20+7S+1+++++:::FEEDER", "DTM+203:202507010000:203", "RFF+BM:X", "LOC+11+FIHEL"]
    order = ["BGM+118+1+9", SHIP, "LOC+11+ESVGO", "DTM+132:202506020900:203"]
    box = ["EQD+CN+A+22G1++3+5", "MEA+AAE+G+KGM:9000", *feeder, "NAD+CN+ACME"]
    inputs = load(tmp_path, interchange("COPRAR:D:00B:UN", *order, *box), port="ESVGO")
    assert read(inputs, "at", "bill", "consignee") == [("02 09:00", "", "ACME")]
    report = interchange("COARRI:D:00B:UN", "BGM+122+2+9", SHIP, *moved("A", "030900"), *feeder)
    assert read(load(tmp_path, gate("34+1+9", moved("A")), report), "call", "pod") == [
        ("NORTH STAR 101N", "")
    ]


def test_a_gate_reports_goods_give_their_box_a_plug_and_a_hazard_but_no_weight(tmp_path):
    goods = ["GID+1", "MEA+AAE+G+KGM:5000", "TMP+2+2:CEL", "SGP+B", "DGS+IMD+2.2"]
    boxes = read(
        load(tmp_path, gate("34+1+9", goods, moved("A"), moved("B"))),
        *("weight_t", "reefer", "hazardous"),
    )
    assert boxes == [(14, False, ""), (14, True, "2.2")]


def test_the_headings_inland_transport_holds_where_a_box_has_none(tmp_path):
    heading = ["BGM+109+1+9", SHIP, "TDT+1+T55+2", "NAD+MS+YARD"]
    onward = moved("C", "020902", 14000, "TDT+30++3")
    boxes = [*moved("A"), *moved("B", "020901", 14000, "TDT+1++3"), *onward]
    inputs = load(tmp_path, interchange("CODECO:D:00B:UN", *heading, *boxes))
    assert read(inputs, "gate") == ["RAIL", "MAIN GATE", "RAIL"]


@pytest.mark.parametrize(
    "date",
    [
        *("2506020900:201", "250602090000:202", "202506020900:203", "20250602090000:204"),
        *("2506020900GMT:301", "202506020900?+02:303", "020620250900:5", "20250602T0900:10"),
        *("202506020900:201", "2506020900"),
    ],
)
def test_formats_of_dates(tmp_path, date):
    inputs = load(tmp_path, bay_plan(cell("A"), eta=date))
    assert moment_at(inputs.records.origin_s).isoformat() == "2025-06-02T09:00:00"


def test_a_date_that_could_be_two_is_refused(tmp_path):
    (fault,) = faults(load, tmp_path, bay_plan(cell("A"), eta="2006020911:203"))
    assert has(fault, "registryDate", "2006020911")


def test_zeros_are_blanks(tmp_path):
    box = ["EQD+CN+A+22G1++3+5", "DTM+203:000000000000:203", "RFF+BM:0", "MEA+AAE+VGM+KGM:0.0"]
    heading = ["BGM+44+1+9", SHIP, "DTM+178:202506020900:203"]
    inputs = load(tmp_path, interchange("COARRI:D:95B:UN", *heading, *box, "MEA+AAE+G+KG:9000"))
    assert read(inputs, "weight_t", "at", "bill") == [(9, "02 09:00", "")]
    assert noted(inputs, "count") == [1]


@pytest.mark.parametrize(
    ("advice", "marks", "name", "expected"),
    [
        ("UNA:+,  '", ":+'", "WHO? ME", "WHO? ME"),
        ("UNA:+.? '", ":+'", "A?+B??", "A+B?"),
        ("UNA:+.?*\n", ":+\n", "A B", "A B"),
        ("", "\x1f\x1d\x1c", "A B", "A B"),
    ],
)
def test_an_interchanges_own_marks(tmp_path, advice, marks, name, expected):
    text = gate("34+1+9", moved("A", "020900", 9000, "NAD+CN+NAME")).replace("\n", "")
    text = advice + text.translate(str.maketrans(":+'", marks)).replace("NAME", name)
    assert read(load(tmp_path, text), "consignee") == [expected]


FIRST = gate("34+G1+9", moved("A"), moved("B", "020901"), reference="M1")
AGAIN = gate("36+G2+9", moved("A", "030900")) + gate("34+G3+9", moved("A", "050900", 20000))
CORRECTED = moved("A", "020930", 16000)
CORRECTIONS = {
    "a cancellation names only the message": (
        [FIRST, gate("34+G2+9", moved("C")), gate("34+G3+1", previous="G1")],
        [("C", 14)],
    ),
    "by the reference in UNH": (
        [FIRST, gate("34+G3+5", CORRECTED, previous="M1")],
        [("A", 16)],
    ),
    "by the original's own number": ([FIRST, gate("34+G1+5", CORRECTED)], [("A", 16)]),
    "in a file that sorts first": ([gate("34+G2+5", CORRECTED, previous="G1"), FIRST], [("A", 16)]),
    "sent later, in a file that sorts first": (
        [gate("34+G1+5", CORRECTED, sent="250602:0801"), FIRST],
        [("A", 16)],
    ),
    "twice": (
        [FIRST, *(gate(f"34+G{n}+5", moved("A", kg=n * 1000), previous="G1") for n in (2, 3))],
        [("A", 3)],
    ),
    "a deletion is of its boxes": (
        [FIRST, gate("34+G2+3", moved("A"), previous="G1")],
        [("B", 14)],
    ),
    "so is a change": (
        [FIRST, gate("34+G2+4", CORRECTED, previous="G1")],
        [("B", 14), ("A", 16)],
    ),
    "a new detail section": ([FIRST, gate("34+G2+21", CORRECTED, previous="G1")], [("A", 16)]),
    "a withdrawal": (
        [FIRST, gate("34+G2+9", moved("C")), gate("34+G3+50", previous="G1")],
        [("C", 14)],
    ),
    "a test replaces nothing": (
        [FIRST, gate("34+G1+53", CORRECTED, moved("C"))],
        [("A", 14), ("B", 14)],
    ),
    "nor does a refusal": (
        [FIRST, gate("34+G2+27", CORRECTED, previous="G1")],
        [("A", 14), ("B", 14)],
    ),
    "a test of a bay plan for another port": (
        [bay_plan(cell("A")), bay_plan(cell("B", port="PTLEI"), start="BGM++2+53")],
        [("A", 9)],
    ),
    "a retransmission of what has been replaced": (
        [FIRST, gate("34+G2+5", CORRECTED, previous="G1"), FIRST.replace("G1+9", "G1+35")],
        [("A", 16)],
    ),
    "a retransmission of what never came": (
        [FIRST.replace("G1+9", "G1+35")],
        [("A", 14), ("B", 14)],
    ),
    "a duplicate": ([FIRST, FIRST.replace("G1+9", "G1+7")], [("A", 14), ("B", 14)]),
    "with no reference, of the visit nearest in time": (
        [FIRST, AGAIN, gate("34+G4+5", CORRECTED)],
        [("B", 14), ("A", 16), ("A", 20)],
    ),
    "where all messages have one number": (
        [gate("34+1+9", moved("B")), gate("34+1+9", moved("A")), gate("34+1+5", CORRECTED)],
        [("B", 14), ("A", 16)],
    ),
    "not of another sender's message": (
        [FIRST, gate("34+G2+1", previous="G1", sender="OTHER")],
        [("A", 14), ("B", 14)],
    ),
    "a bay plan of the same call": (
        [bay_plan(cell("A"), cell("B")), bay_plan(cell("B"), start="BGM++2+5")],
        [("B", 9)],
    ),
}


@pytest.mark.parametrize("case", CORRECTIONS)
def test_corrections(tmp_path, case):
    files, expected = CORRECTIONS[case]
    assert read(load(tmp_path, *files), "id", "weight_t") == expected


def test_a_correction_of_a_message_that_is_missing_spares_other_visits_and_gets_a_note(tmp_path):
    inputs = load(tmp_path, FIRST, gate("34+G2+1", moved("A", "010900"), previous="G0"))
    assert read(inputs, "id") == ["A", "B"]
    (note,) = [note for note in inputs.reading.notes if note.kind == NoteKind.ASSUMED]
    assert (Path(note.values["file"]).name, note.values["count"]) == ("1.edi", 1)


def load_file(name):
    return load_scenario({"layout": "teaching", "arrivals": {"jobs": str(DATA / name)}})


def warnings(inputs, *keys):
    flagged = [note.values for note in inputs.reading.notes if note.values.get("is_warning")]
    return [tuple(values.get(key) for key in keys) for values in flagged]


@pytest.mark.parametrize(
    ("name", "box", "left_out"),
    [
        ("f21", "ABCU0000032", {"a later message cancels or replaces it": 2}),
        ("f35", "ABCU0000011", {"a later message cancels or replaces it": 1}),
        (
            "f40",
            "ABCU0000032",
            {"a later message cancels or replaces it": 1, "it is a cancellation": 1},
        ),
        ("f53", "ABCU0000011", {"it is a test": 1}),
    ],
)
def test_each_function_leaves_one_box(name, box, left_out):
    inputs = load_file(f"edifact-function/{name}.edi")
    assert read(inputs, "id") == [box] and not warnings(inputs)
    assert inputs.accounting == {"simulated": 1} | {
        f"left out: {k}": n for k, n in left_out.items()
    }


@pytest.mark.parametrize(("function", "boxes"), [("52", [moved("A")]), ("33", [])])
def test_a_function_that_cannot_be_carried_out_gets_a_warning(tmp_path, function, boxes):
    inputs = load(tmp_path, FIRST, gate(f"34+G1+{function}", *boxes))
    assert sorted(read(inputs, "id")) == ["A", "B"]
    assert warnings(inputs, "function") == [(function,)]


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("cnt", ("CNT", "5", 1)),
        ("unzcount", ("UNZ", "3", 1)),
        ("nounz", ("no UNZ", None, None)),
        ("testflag", ("test", None, None)),
    ],
)
def test_a_doubtful_envelope_is_read_with_a_warning(name, warning):
    inputs = load_file(f"edifact-envelope/{name}.edi")
    assert read(inputs, "id") == ["ABCU0000011"]
    assert warnings(inputs, "envelope", "stated", "found") == [warning]


def grouped(stated_messages):
    """Two messages in one group, which is what UNZ then counts."""
    texts = [gate(f"34+{box}+9", moved(box)).splitlines() for box in "AB"]
    group = ["UNG+CODECO+A+B+250602:0800+1'", *texts[0][1:-1], *texts[1][1:-1]]
    return "\n".join([texts[0][0], *group, f"UNE+{stated_messages}+1'", "UNZ+1+1'"])


@pytest.mark.parametrize(
    ("text", "checks"),
    [
        (grouped(2), []),
        (grouped(3), ["UNE"]),
        (FIRST + AGAIN, []),
        (FIRST.replace("UNZ+1+1'", "") + AGAIN, ["no UNZ"]),
        (FIRST.replace("UNZ+1", "UNZ+0001"), []),
        (FIRST.replace("NAD+MS+YARD'", "").replace("UNZ+1", "UNZ+2"), ["UNT", "UNZ"]),
        (gate("34+1+9", moved("A"), ["EQD+CH+CHASSIS", "CNT+16:1"]), []),
        (gate("34+1+9", moved("A"), ["EQD+CH+CHASSIS", "CNT+16:2", "CNT+7:14000"]), []),
    ],
    ids=lambda value: "" if isinstance(value, str) else "+".join(value),
)
def test_only_a_count_that_is_wrong_gets_a_warning(tmp_path, text, checks):
    assert warnings(load(tmp_path, text), "envelope") == [(check,) for check in checks]


def test_the_goods_weight_is_without_the_box_and_a_master_bill_is_a_bill():
    assert read(load_file("edifact-codes/aab.edi"), "weight_t") == [20.2]
    assert read(load_file("edifact-codes/mb.edi"), "bill") == ["BL77", "BL77"]


def test_a_gross_weight_and_a_boxs_own_bill_come_first(tmp_path):
    cargo, master = "MEA+AAE+AAB+TNE:18", "RFF+MB:MASTER"
    text = gate(
        "34+1+9",
        ["EQD+CN+A+45G1++2+5", master, "RFF+BM:OWN", cargo, "MEA+AAE+G+KGM:21000"],
        ["EQD+CN+B+45G1++2+5", "RFF+BM:1", master, cargo],
        ["EQD+CN+C+45G1++2+4", "MEA+AAE+AAB+KGM:3700", "MEA+AAE+T+KGM:3700"],
    )
    inputs = load(tmp_path, text)
    assert read(inputs, "weight_t", "bill") == [(21, "OWN"), (21.8, "MASTER"), (3.7, "")]
    assert sorted(noted(inputs, "count")) == [1, 3]


def test_two_bay_plans_for_two_ports_are_a_question(tmp_path):
    plans = bay_plan(cell("A")), bay_plan(cell("B", port="PTLEI"))
    assert has(faults(load, tmp_path, *plans)[0], "ESVGO (1), PTLEI (1)", "tables.port")


def test_init_parses_each_file_once(tmp_path, monkeypatch, yardsim):
    parsed, parse = [], syntax.messages
    monkeypatch.setattr(
        syntax, "messages", lambda text, name, see: parsed.append(name) or parse(text, name, see)
    )
    save(tmp_path / "once.edi", bay_plan(cell("A"), cell("B", port="PTLEI")))
    save(tmp_path / "twice.edi", gate("34+G1+9", moved("C")))
    save(tmp_path / "undone.edi", gate("34+G2+1", previous="G1"))
    found = yardsim("init", "port", "--from", "*.edi", "--json").json["found"]
    assert (parsed, found["arrivals"]) == (["once.edi", "twice.edi", "undone.edi"], 1)
