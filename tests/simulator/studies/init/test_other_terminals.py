"""`init --from` reads each system's export of one made-up terminal back to the same boxes."""

from datetime import UTC

import pytest

from simulator.inputs.load import load_scenario
from simulator.inputs.tables.dates import moment_at
from tests.simulator.inputs.samples import arrivals, as_csv, as_xlsx, save
from tests.simulator.studies.init.made_up import (
    export,
    flow,
    kind,
    made_up_boxes,
    made_up_moves,
    place,
    size,
)

BOXES = made_up_boxes()
MOVES = made_up_moves(BOXES)
GATE_MOVES = [move for move in MOVES if move.kind != "shift"]
ID, KG, FEET = "{x.id}", "{x.kg}", "{x.feet}"
CAME, LEFT, AT = (f"{{x.{name}:%Y-%m-%d %H:%M}}" for name in ("came", "left", "at"))
ISO = size("22G1", "45G1")

# What each export says of a box, its rows, its columns, and how it is saved.
EXPORTS = {
    "gate log, American": (
        "kg feet flow came left bill",
        BOXES,
        {"Equipment #": ID, "Size/Type": size("20DV", "40HC"), "I/E": flow("I", "E")}
        | {"Gross Wt (lbs)": lambda x: f"{x.kg / 0.45359237:,.1f}", "Trucker": "{x.truck}"}
        | {"Received": "{x.came:%m/%d/%Y %I:%M %p}", "Delivered": "{x.left:%m/%d/%Y %I:%M %p}"}
        | {"B/L": "{x.bill}", "Last Free Day": "{x.left:%m/28/%Y}"},
    ),
    "gate log, German": (
        "kg feet flow came left",
        BOXES,
        {"Lfd. Nr.": "{x.number}", "Containernr.": ID, "Größe": FEET, "Tara": size("2200", "3800")}
        | {"Brutto [t]": lambda x: f"{x.kg / 1000}".replace(".", ",")}
        | {"Verkehrsart": flow("Import", "Export")}
        | {"Eingang Datum": "{x.came:%d.%m.%Y}", "Eingang Zeit": "{x.came:%H:%M}"}
        | {"Ausgang Datum": "{x.left:%d.%m.%Y}", "Ausgang Zeit": "{x.left:%H:%M}"},
        "cp1252;",
    ),
    "gate log, Chinese": (
        "kg feet flow came left bill",
        BOXES,
        {"箱号": ID, "尺寸": FEET, "箱型": "GP", "毛重": KG, "进出口标志": flow("进口", "出口")}
        | {"提单号": "{x.bill}", "进场时间": "{x.came:%Y年%m月%d日 %H:%M}"}
        | {"出场时间": "{x.left:%Y年%m月%d日 %H:%M}"},
        "gb18030,",
    ),
    "gate log, Korean": (
        "kg feet came left",
        BOXES,
        {"컨테이너 번호": ID, "규격": size("2210", "4510"), "중량": KG}
        | {"반입일시": "{x.came:%Y%m%d%H%M%S}", "반출일시": "{x.left:%Y%m%d%H%M%S}"},
        "cp949,",
    ),
    "gate log, Turkish": (
        "kg feet flow came left",
        BOXES,
        {"Konteyner No": ID, "Boyut": FEET, "Brüt Kg": KG, "Rejim": flow("İthalat", "İhracat")}
        | {"Giriş Tarihi": "{x.came:%d.%m.%Y %H:%M}", "Çıkış Tarihi": "{x.left:%d.%m.%Y %H:%M}"},  # noqa: RUF001
    ),
    "gate log, titles that say nothing": (
        "kg feet came left",
        BOXES,
        {"F1": LEFT, "F2": ISO, "F3": ID, "F4": KG, "F5": CAME},
    ),
    "gate log, a database's": (
        "kg feet flow came left ship",
        BOXES,
        {"gkey": lambda x: 900_000 + x.number, "id": ID, "category": flow("IMPRT", "EXPRT")}
        | {
            "freight_kind": "FCL",
            "goods_and_ctr_wt_kg": "{x.kg}.0",
            "nominal_length": "NOM{x.feet}",
        }
        | {
            "time_in": "{x.came:%Y-%m-%dT%H:%M:%S}.000Z",
            "time_out": "{x.left:%Y-%m-%dT%H:%M:%S}.000Z",
        }
        | {"ob_carrier_visit": "{x.ship}", "pod1": "{x.port}", "changed": "2025-04-01T00:00:00Z"},
    ),
    "gate log, with more dates": (
        "kg feet came left bill",
        BOXES,
        {"Container": ID, "ISO": ISO, "Weight": KG, "Vessel ATA": "{x.came:%Y-%m-%d} 00:00"}
        | {"Discharged": CAME, "Customs Release": "{x.came:%Y-%m-%d} 23:59", "Picked Up": LEFT}
        | {"Dwell (days)": lambda x: (x.left - x.came).days, "MBL": "{x.bill}"},
        "xlsx",
    ),
    "gate log, Brazilian": (
        "kg feet flow came left",
        BOXES,
        {"Contêiner": lambda x: f"{x.id[:4]} {x.id[4:10]}-{x.id[10]}", "Tam": FEET, "Tipo": "DC"}
        | {"Peso Bruto": lambda x: f"{x.kg:,}".replace(",", ".") + ",00"}
        | {"Sentido": flow("Importação", "Exportação"), "Dt Entrada": "{x.came:%d/%m/%y %H:%M}"}
        | {"Dt Saída": "{x.left:%d/%m/%y %H:%M}"},
        "cp1252;",
    ),
    "gate log, with Oracle's dates": (
        "kg feet came left",
        BOXES,
        {"CTR_NBR": ID, "CTR_LEN": FEET, "GRS_WGT": KG}
        | {"ARR_DT": lambda x: f"{x.came:%d-%b-%y %I.%M.%S.000000 %p}".upper()}
        | {"DEP_DT": lambda x: f"{x.left:%d-%b-%y %I.%M.%S.000000 %p}".upper()},
    ),
    "gate log, with slots": (
        "kg feet came left stack",
        BOXES,
        {"Box": ID, "Ft": FEET, "Tonnes": lambda x: x.kg / 1000, "Start": CAME, "End": LEFT}
        | {"Yard Loc": place("slot", "{0}{1:02}{4}{3}")},
    ),
    "gate log, with old size codes under an unknown title": (
        "feet came left bill",
        BOXES,
        {"Cont": ID, "Year": "2025", "Tare": size("2200", "4000"), "Kích cỡ": size("2200", "4500")}
        | {"Ngày vào": CAME, "Ngày ra": LEFT, "NO_BL": "{x.bill}"},
    ),
    "gate transactions": (
        "kg feet came left",
        GATE_MOVES,
        {"Ticket": lambda x: f"T{x.number}{x.kind}", "Cntr": ID, "SzTp": ISO, "Gross": KG}
        | {
            "Dir": kind("IN", "IN", "OUT", "OUT"),
            "F/E": "F",
            "Timestamp": AT,
            "Plate": "{x.truck}",
        },
    ),
    "gate transactions, in codes": (
        "feet came left",
        GATE_MOVES,
        {"cntr_no": ID, "sz": FEET, "evt": kind("10", "10", "70", "70")}
        | {"ts": lambda x: int(x.at.replace(tzinfo=UTC).timestamp())},
    ),
    "discharge list": (
        "kg feet came",
        BOXES,
        {"Seq": "{x.number}", "Container No.": ID, "Stowage": lambda x: f"0{x.feet}0{x.kg % 9}82"}
        | {"Type": ISO, "VGM": KG, "POL": "CNSHA", "Disch. Time": "{x.came:%d-%b-%Y %H:%M}"},
        "xlsx",
    ),
    "discharge list, with the ship's cells": (
        "kg feet",
        BOXES,
        {"Unit": ID, "Bay": lambda x: x.feet + 2, "Row": lambda x: x.kg % 8, "Tier": "82"}
        | {"Len": FEET, "Wgt": lambda x: x.kg / 1000},
    ),
    "history, N4": (
        "kg feet flow came left slot ship",
        MOVES,
        {"Time Completed": "{x.at:%y-%m-%d %H%M}", "Unit Nbr": ID, "Unit Type ISO": ISO}
        | {"Move Kind": kind("Discharge", "Receival", "Delivery", "Load", "Yard Shift")}
        | {"Unit Category": flow("Import", "Export"), "Unit Weight (kg)": KG}
        | {
            "From Position": place(
                "source", "Y-ABC-{0}.{1:02}.{4}.{3}", "V-S1-020482", "T-{x.truck}"
            )
        }
        | {"To Position": place("target", "Y-ABC-{0}.{1:02}.{4}.{3}", "V-S1-020482", "T-{x.truck}")}
        | {"Fetch CHE Name": "{x.crane}", "Put CHE Name": "{x.crane}", "Carry CHE Name": "TT7"}
        | {"Unit O/B Actual Visit": "{x.ship}", "Unit POD": "{x.port}"},
    ),
    "history, one column of slots": (
        "kg feet came left slot",
        MOVES,
        {"JOB_TYPE": kind("DS", "GI", "GO", "LD", "RH"), "CNTR_NO": ID, "SZTP2": ISO, "WGT": KG}
        | {"YARD_POS": lambda x: "{}-{:02}-{:02}-{}".format(*(x.target or x.source))}
        | {"EQU_NO": "{x.crane}", "JOB_END_DT": "{x.at:%Y/%m/%d %H:%M:%S}"},
    ),
    "history, Spanish": (
        "kg feet flow came left slot",
        MOVES,
        {"Fecha": "{x.at:%d/%m/%Y}", "Hora": "{x.at:%H:%M}", "Matrícula": ID, "Pies": FEET}
        | {"Peso": KG, "Origen": place("source", "{0} {1:02} {2} {3}", "BUQUE", "CAMION")}
        | {
            "Destino": place("target", "{0} {1:02} {2} {3}", "BUQUE", "CAMION"),
            "Máquina": "{x.crane}",
        },
        "cp1252;",
    ),
    "history, blanks for gates": (
        "feet came left slot",
        MOVES,
        {"when": AT, "box": ID, "size": FEET, "old_loc": place("source", "{0}{1:03}{2:02}{3}")}
        | {"new_loc": place("target", "{0}{1:03}{2:02}{3}"), "machine": "{x.crane}"},
    ),
    "history, in eight columns": (
        "kg feet came left slot",
        MOVES,
        {"Done": AT, "Container": ID, "Length": FEET, "Weight": KG}
        | {"Activity": kind("DISCHARGE", "GATE-IN", "GATE-OUT", "LOADING", "SHUFFLE")}
        | {
            f"{title} {part}": place(end, f"{{{at}}}")
            for title, end in (("From", "source"), ("To", "target"))
            for at, part in enumerate(["Block", "Bay", "Row", "Tier"])
        },
    ),
    "history, N4's with other titles": (
        "kg feet flow came left slot ship",
        MOVES,
        {"t_put": "{x.at:%y-%m-%d %H%M}", "move": kind("DSCH", "RECV", "DLVR", "LOAD", "SHFT")}
        | {"cat": flow("IMPRT", "EXPRT"), "box_id": ID, "iso": ISO, "mass": KG, "rtg": "{x.crane}"}
        | {"fm_pos_name": place("source", "Y-P-{0}{1:02}{2:02}.{3}", "Y-P-Q01", "T-{x.truck}")}
        | {"to_pos_name": place("target", "Y-P-{0}{1:02}{2:02}.{3}", "Y-P-Q01", "T-{x.truck}")}
        | {"voyage": "{x.ship}"},
    ),
    "history, titles that say nothing": (
        "feet came left slot",
        MOVES,
        {"A": place("target", "{0}.{1:02}.{2}.{3}"), "B": place("source", "{0}.{1:02}.{2}.{3}")}
        | {"C": ID, "D": AT, "E": ISO},
    ),
    "history, Japanese": (
        "kg feet came left slot",
        MOVES,
        {"作業日時": "{x.at:%Y/%m/%d %H:%M}", "コンテナNo": ID, "サイズ": FEET, "総重量": KG}
        | {"作業区分": kind("揚げ", "搬入", "搬出", "積み", "シフト")}
        | {
            "移動元": place("source", "{0}-{1}-{2}-{3}"),
            "移動先": place("target", "{0}-{1}-{2}-{3}"),
        },
        "cp932,",
    ),
}
# Where `init` must ask, the part of each line that answers it.
ANSWERS = {
    "gate log, titles that say nothing": ["f5=registryDate", "f1=departure", "f4=weight"],
    "gate log, with slots": ["start=registryDate", "end=departure"],
    "gate log, with old size codes under an unknown title": ["=length", "vào=reg", "ra=departure"],
    "gate transactions, in codes": ["=unix", "evt=moveKind"],
    "history, titles that say nothing": ["b=initialPosition"],
}


def saved(folder, things, columns, form="utf-8,"):
    rows = export(things, columns)
    content = as_xlsx(rows) if form == "xlsx" else as_csv(rows, form[-1]).encode(form[:-1])
    return save(folder / f"export.{'xlsx' if form == 'xlsx' else 'csv'}", content)


def as_read(inputs):
    """The files' own boxes, by the names of `as_made`."""
    origin_s, terminal = inputs.records.origin_s, inputs.terminal
    came_s = {
        box.id: at_s
        for jobs in inputs.recorded_plan.job_lists
        for box, at_s in zip(jobs.boxes, jobs.registered_s, strict=True)
    }
    known = [box for box in inputs.records.boxes if not box.is_unknown]
    facts = {
        "kg": lambda box: round(box.weight_t * 1000),
        "feet": lambda box: box.length_ft,
        "flow": lambda box: box.flow,
        "bill": lambda box: box.bill,
        "ship": lambda box: box.call,
        "came": lambda box: moment_at(came_s[box.id]),
        "left": lambda box: moment_at(origin_s + box.departure_s),
        "slot": lambda box: terminal.site.slot_code(box.stack, box.tier),
        "stack": lambda box: terminal.site.slot_code(box.stack, 1),
    }
    return {"".join(filter(str.isalnum, box.id)): box for box in known}, facts


def as_made(box, fact):
    if fact in ("slot", "stack"):
        return "{}-{:03}-{:02}{}".format(*box.slot[:3], box.slot[3] if fact == "slot" else 1)
    return ["export", "import"][box.is_import] if fact == "flow" else getattr(box, fact)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_back_its_boxes(init, tmp_path, name):
    said, things, *how = EXPORTS[name]
    written = init(saved(tmp_path, things, *how), answers=ANSWERS.get(name)).json
    inputs = load_scenario(tmp_path / "port/scenario.yaml")
    boxes, facts = as_read(inputs)
    assert set(boxes) == {box.id for box in BOXES}
    for fact in said.split():
        assert [facts[fact](boxes[box.id]) for box in BOXES] == [as_made(b, fact) for b in BOXES]
    assert (
        "slot" in said
        or "stack" in said
        or all(box.stack < 0 for box in arrivals(inputs.workload(0)))
    )
    assert sum(written["accounting"].values()) == len(things)
    shifts = len(MOVES) - len(GATE_MOVES) if things is MOVES else 0
    assert written["accounting"]["simulated"] == len(things) - shifts
    assert things is not MOVES or len(inputs.records.boxes) == len(BOXES)  # none is assumed
