"""ISO 6346's size-type codes, the kinds of move of Navis N4, and which row is the header."""

from pathlib import Path

import pytest

from simulator.inputs.load import load_scenario
from simulator.inputs.tables import values
from simulator.inputs.tables.formats import read_sheets
from simulator.inputs.tables.header import ColumnNames
from simulator.scenario.table_settings import COLUMNS, TableSettings
from tests.simulator.inputs.samples import as_csv, as_xlsx, save

DATA = Path(__file__).with_name("data")
GROUP_CODES = "GP VH BU SN RE RT RS HR HI UT PL PF PC PS KL KG NH NN NP AS WR WS WG WV WU WB"


def test_the_stored_iso_codes():
    boxes = load_scenario(DATA / "iso-type-codes/s.yaml").workload(0).boxes
    sizes = [(box.length_ft, box.reefer) for box in boxes]
    assert sizes == [(20, False), (40, False), (40, True), (20, False)]


@pytest.mark.parametrize(("size", "feet"), [("22", 20), ("42", 40), ("L5", 45), ("55", 45)])
def test_every_iso_type_code(size, feet):
    detailed = [kind + detail for kind in "GVBSRHUPKNAW" for detail in "0123456789ABDGJMVWXY"]
    for code in detailed + GROUP_CODES.split():
        assert values.size_type(size + code) == (feet, code[0] == "R" or code == "HR"), code


def test_trade_codes_keep_their_length_and_other_lengths_are_refused():
    assert {values.size_type(f"45{code}").length_ft for code in ("HC", "PW", "HW", "RH")} == {45}
    for code in ("53HC", "53GP", "5500", "12G1", "M5G1", "45HP"):
        with pytest.raises(ValueError, match=code):
            values.size_type(code)


def test_the_stored_kinds_of_move():
    inputs = load_scenario(DATA / "n4-move-kinds/s.yaml")
    by_ship, by_rail = inputs.workload(0).boxes
    kinds = [
        inputs.terminal.gates[at].kind for at in (by_ship.gate, by_ship.exit_gate, by_rail.gate)
    ]
    assert kinds == ["berth", "rail", "rail"]
    assert inputs.accounting == {"simulated": 3, "left out: it stays on board": 1}


def test_every_kind_of_move_and_category_by_its_code(tmp_path):
    moves = [
        *(("RECV", "A", "STRGE"), ("DSCH", "B", "THRGH"), ("RDSC", "C", "DMSTC")),
        *(("DSCH", "D", "TRSHP"), ("SHOB", "E", "THRGH"), ("OTHR", "A", "STRGE")),
        *(("LOAD", "B", "THRGH"), ("DLVR", "A", "STRGE"), ("RLOD", "C", "DMSTC")),
    ]
    rows = [["Time Completed", "Unit Weight (kg)", "Move Kind", "Unit Nbr", "Unit Category"]]
    rows += [[f"25-Jun-02 {hour + 10}00", 9000, *move] for hour, move in enumerate(moves)]
    inputs = load_scenario({"layout": "large", "arrivals": {"jobs": save(tmp_path / "m", rows)}})
    left = [(box.id, box.departure_s / 3600) for box in inputs.workload(0).boxes[:3]]
    assert left == [("A", 7), ("B", 6), ("C", 8)]
    assert inputs.accounting == {
        "simulated": 7,
        "left out: it stays on board": 1,
        "left out: its kind of move is Other": 1,
    }


TITLES = ["FECHA", "CLIENTE", "CTR", "SERVICIO", "DESTINO", "KILOS"]
PLAIN = ["13/06/2025", "Cliente 0", "TSTU1000000", "RETIRO", "BODEGA", "9000"]
LIKE_TITLES = ["13/06/2025", "Cliente 2", "TSTU1000074", "CONTAINER", "GATE OUT", "9622"]


@pytest.mark.parametrize("saved", [lambda rows: as_csv(rows).encode(), as_xlsx])
@pytest.mark.parametrize(
    "rows",
    [
        [TITLES, PLAIN, PLAIN, LIKE_TITLES, PLAIN],
        [["Container", "all"], ["Size", "40"], TITLES, PLAIN],
        [TITLES, ["", "Weight", "17", "Block", "", ""], PLAIN],
    ],
    ids=["usual titles as data", "a preamble with usual titles", "a short row"],
)
def test_the_header_is_the_row_of_words_even_if_none_is_known(rows, saved):
    settings = TableSettings()
    (sheet,) = read_sheets(
        saved(rows), "export", settings, ColumnNames((), COLUMNS, settings).score
    )
    assert sheet.header == TITLES
