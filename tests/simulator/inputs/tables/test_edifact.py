"""EDIFACT messages, made up in the forms of SMDG's guides; and a format of one's own."""

import sys
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator import limits
from simulator.errors import InputError
from simulator.inputs.load import load_scenario
from simulator.inputs.tables import formats
from simulator.inputs.tables.dates import moment_at
from tests.simulator.inputs.samples import arrivals, faults, has, save
from tests.simulator.inputs.test_any_input import CELLS, seeded


def message(kind, *segments):
    return [f"UNH+1+{kind}:D:95B:UN", *segments, f"UNT+{len(segments) + 2}+1"]


def gate_report(code, when, function=9):
    box = ["EQD+CN+DEMU0000011+22G1:102:5++3+5", f"DTM+7:{when}:203", "MEA+AAE+G+KGM:12000"]
    return message("CODECO", f"BGM+{code}+1+{function}", *box, "TDT+1++3")


BAPLIE = message(
    *("BAPLIE", "BGM++1+9", "LOC+61+ESVGO", "DTM+132:2506020900:201"),
    *("LOC+147+0020182::5", "MEA+WT++KGM:8000", "MEA+VGM++KGM:8100", "TMP+2+-18:CEL"),
    *("LOC+11+ESVGO", "RFF+BM:1", "EQD+CN+DEMU 0000011+4532+++5"),
    *("LOC+147+0010184::5", "MEA+WT++KGM:2300", "LOC+11+NLRTM", "EQD+CN+DEMU0000022+2210+++4"),
)
COPRAR = message(
    *("COPRAR", "BGM+43+1+9", "TDT+20+031W+1", "DTM+132:202506020900:203"),
    *("EQD+CN+DEMU0000011+22G1:102:5++3+5", "RFF+BM:B?+1", "MEA+AAE+T+KGM:2200"),
    *("MEA+AAE+G+LBR:22046.2262", "NAD+CN+ACME", "EQD+CN+DEMU0000022+45R1++3+4"),
    *("MEA+AAE+G+TNE:4,5", "EQD+CH+CHASSIS1"),
)
CODECO = gate_report(34, 202506020900) + gate_report(36, 202506041030)


def edi(segments, end="'\n"):
    return end.join(["UNB+UNOA:2+A+B+250601:1200+1", *segments, "UNZ+1+1", ""])


def load(folder, content, **tables):
    jobs = save(folder / "jobs.edi", content)
    return load_scenario({"layout": "teaching", "arrivals": {"jobs": jobs}, "tables": tables})


def boxes(inputs):
    return arrivals(inputs.workload(0))


def test_a_bay_plan_gives_the_boxes_for_our_port(tmp_path):
    assert has(faults(load, tmp_path, edi(BAPLIE))[0], "ESVGO (1), NLRTM (1)", "tables.port")
    inputs = load(tmp_path, edi(BAPLIE), port="esvgo")
    read = [(b.id, b.weight_t, b.length_ft, b.reefer, b.bill) for b in boxes(inputs)]
    assert read == [("DEMU0000011", 8.1, 40, True, "")]
    assert inputs.accounting == {"simulated": 1, "left out: it stays on board": 1}
    assert moment_at(inputs.records.origin_s) == datetime(2025, 6, 2, 9)


@pytest.mark.parametrize(
    "content",
    [
        edi(COPRAR),
        edi(COPRAR, "'"),
        edi(COPRAR, "'\r\n").encode("utf-16"),
        "\n".join(edi(COPRAR, "'")[at : at + 80] for at in range(0, 800, 80)),
        "UNA>*.? ~" + edi(COPRAR, "~").translate({43: "*", 58: ">"}).replace("?*", "+"),
    ],
    ids=["lines", "one line", "utf-16", "wrapped", "own separators"],
)
def test_a_discharge_order(tmp_path, content):
    inputs = load(tmp_path, content)
    read = [
        (round(b.weight_t, 3), b.length_ft, b.reefer, b.bill, b.consignee) for b in boxes(inputs)
    ]
    assert read == [(10, 20, False, "B+1", "ACME"), (4.5, 40, False, "", "")]
    assert inputs.accounting == {"simulated": 2, "left out: it is no container": 1}


def test_gate_reports_make_a_stay_and_a_later_one_replaces_an_earlier(tmp_path):
    (box,) = boxes(load(tmp_path, edi(CODECO)))
    assert (box.flow, box.departure_s) == ("import", 49.5 * 3600)
    inputs = load(tmp_path, edi(CODECO) + edi(gate_report(36, 202506031000, function=5)))
    assert [box.departure_s for box in boxes(inputs)] == [25 * 3600]
    assert sum(inputs.accounting.values()) == 3


@pytest.mark.parametrize(
    ("segments", "words"),
    [
        (COPRAR[:-1], ["segment 2", "no end"]),
        (message("INVOIC", "BGM+380"), ["segment 2", "INVOIC", "BAPLIE"]),
        ([part.replace("TNE", "XYZ") for part in COPRAR], ["segment 11", "weight", "XYZ"]),
    ],
)
def test_a_fault_names_its_segment(tmp_path, segments, words):
    assert has(faults(load, tmp_path, edi(segments))[0], *words)


def test_the_limit_on_size_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EDIFACT_SEGMENTS", 10)
    assert "over the limit" in faults(load, tmp_path, edi(COPRAR))[0]


@seeded
@given(st.data(), st.sampled_from([BAPLIE, COPRAR, CODECO]), st.sampled_from(["stop", "skip"]))
def test_any_message_gives_boxes_or_a_clear_error(tmp_path_factory, data, segments, bad_rows):
    text = edi(segments)
    whole = load(tmp_path_factory.getbasetemp(), text, port="all", bad_rows=bad_rows)
    assert boxes(whole)[0].id == "DEMU0000011"
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        put = data.draw(CELLS | st.sampled_from([*"+:'?", "UNA", *(f"'{s}'" for s in segments)]))
        text = text[:at] + put + text[at + data.draw(st.integers(0, 12)) :]
    with suppress(InputError):
        inputs = load(tmp_path_factory.getbasetemp(), text, port="all", bad_rows=bad_rows)
        read = inputs.workload(0).boxes
        assert read and all(b.id and b.weight_t > 0 and b.length_ft in (20, 40, 45) for b in read)


def test_a_new_format_takes_one_file(tmp_path, monkeypatch, yardsim):
    (tmp_path / "formats").mkdir()
    (tmp_path / "formats/json_rows.py").write_text(
        "import json\n"
        "from simulator.inputs.tables.grids import Sheet\n"
        "def recognises(data):\n"
        "    return data.startswith(b'[{')\n"
        "def read(data, name, settings, score):\n"
        "    rows = json.loads(data)\n"
        "    return [Sheet(list(rows[0]), enumerate((list(r.values()) for r in rows), 1))]\n"
    )
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path / "formats")])
    monkeypatch.setattr(formats, "_marked_formats", formats._marked_formats.__wrapped__)
    save(tmp_path / "jobs.json", '[{"box": "DEMU0000011", "iso": "45G1", "gross": 9100}]')
    found = yardsim("init", "port", "--from", "jobs.json", "--json").json["found"]
    del sys.modules[f"{formats.__name__}.json_rows"]
    assert (found["lengths"], found["mean_weight_t"]) == ({"40": 1}, 9.1)
