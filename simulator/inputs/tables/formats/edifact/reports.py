"""What a message reports of each box.

The numbers in comments are those of the directories' data elements, whose code lists give the
meanings.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from simulator.inputs.tables import values
from simulator.inputs.tables.formats.edifact.syntax import CELL, MISSING, Segment, is_bay_plan_2

# 1001, the document's name. The codes under 50 are those that senders of D.95B agreed on; later
# directories have those over 100. Carriers also use 98 (arrival information) and 270 (delivery).
_MOVE_OF_DOCUMENT = {
    "COPRAR": dict.fromkeys(["25", "43", "118", "145"], "discharge")
    | dict.fromkeys(["45", "121", "146"], "load"),
    "COARRI": dict.fromkeys(["44", "98", "119", "181"], "discharge")
    | dict.fromkeys(["46", "122", "270"], "load"),
    "CODECO": {"34": "gate in", "109": "gate in", "36": "gate out", "111": "gate out"},
}
# 8249, the box's status. A transshipment or a restow leaves by ship, so it is held as an export.
_FLOW_OF_STATUS = {"2": "export", "3": "import", "6": "export", "14": "export"}
_MOVE_OF_STATUS = {"2": "load", "3": "discharge"}
_NOT_LANDED = {"4": "remain on board", "5": "shifter", "7": "shortlanded"}
# In BAPLIE 2 the codes from 7 on are SMDG's own: 7 is a hot delivery, 13 and 14 are transshipments.
_BAY_PLAN_2_NOT_LANDED = {code: _NOT_LANDED[code] for code in ("4", "5")}
_BAY_PLAN_2_LEAVING_BY_SHIP, _BAY_PLAN_3_LEAVING_BY_SHIP = ("6", "13", "14"), ("6", "14")
_EMPTY = "4"  # 8169
_MAIN_CARRIAGE = "20"  # 8051, the stage of a transport: 1 is inland, 10 before and 30 after the sea
_INLAND_STAGES = {"gate in": ("1", "10"), "gate out": ("1", "30")}
_CARRIER_OF_MODE = {"2": "rail", "8": "barge"}  # 8067; any other is a truck
_GROSS_WEIGHTS = ("VGM", "EGW", "AET", "G", "WT")  # 6313 or 6311, the most trusted first
_CARGO, _TARE = "AAB", "T"  # AAB is the goods' gross weight, which is without the box
_BILLS = ("BM", "BH", "MB")  # 1153: the bill of lading, a house bill, the master bill
_KG_PER_UNIT = {"KGM": 1.0, "KG": 1.0, "TNE": 1000.0, "LBR": 0.45359237}  # 6411
_OUT_OF_GAUGE = ("5", "6", "7", "8", "9", "13", "15", "16")  # 6145: by how much the cargo juts out
# 2005, what a date is: of the box's own move, and else of the ship or the message.
_MOVE_DATES = ("203", "7", "181")
_SHARED_DATES = {
    "BAPLIE": ("132",),  # the expected arrival at the next port
    "COPRAR": ("178", "132"),
    "COARRI": (*_MOVE_DATES, "178", "132", "137"),
    "CODECO": (*_MOVE_DATES, "137"),
}
NEXT_PORT, _LOADING_PORT, _DISCHARGE_PORTS = "61", "9", ("11", "12")  # 3227
_OPEN_PORT = "XXOPT"  # SMDG's code for a port of discharge that is still to be chosen


class BoxRow(NamedTuple):
    """Its fields are named as our columns."""

    containerID: str
    moveKind: str
    registryDate: str
    weight: str
    sizeType: str
    reeferPlug: str
    containerType: str
    bill: str
    consignee: str
    call: str
    pod: str
    hazardous: str
    oversize: str
    empty: str


@dataclass(slots=True, eq=False)
class Report:
    """Of one box. An obstacle, with its detail, says why it is no move into our yard or out."""

    segment: int
    row: BoxRow
    port: str  # of discharge
    has_own_time: bool
    has_usual_tare: bool  # its weight is its cargo's, and an assumed one for the box
    obstacle: tuple[str, str] | None


def reports(message: Segment) -> Iterator[Report]:
    heading = _Heading(message)
    for start in message.group:
        if start.tag == "EQD":
            yield heading.report(start, 1)
        elif start.tag == CELL:
            # BAPLIE 2 describes the load once for the whole cell, which may hold several boxes.
            shared = [segment for segment in start.group if segment.tag != "EQD"]
            boxes = len(start.every("EQD", "CN")) if heading.is_bay_plan_2 else 1
            for box in start.every("EQD") or [Segment(start.number)]:
                box.group += shared
                yield heading.report(box, max(1, boxes))


def ship_of(group: Segment) -> Segment:
    return group.first("TDT", _MAIN_CARRIAGE)


def call_of(ship: Segment) -> str:
    """The ship's name or call sign, and its voyage."""
    return " ".join(filter(None, [ship.part(8, 3) or ship.part(8), ship.part(2)]))


class _Heading:
    """What holds for each box of a message that does not say otherwise."""

    def __init__(self, message: Segment) -> None:
        self.is_bay_plan_2, self._kind = is_bay_plan_2(message), message.part(2).upper()
        self._document, self._ship = message.first("BGM").part(1), ship_of(message)
        moves = _MOVE_OF_DOCUMENT.get(self._kind)
        self._move = moves.get(self._document, "") if moves else "discharge"
        self._mode = self._inland_mode(message)
        self._port = "" if self._kind == "BAPLIE" else _port(self._ship) or _port(message)
        ours = {"load": (_LOADING_PORT,), "discharge": _DISCHARGE_PORTS}.get(self._move, ())
        ports = self._ship.every("LOC", *((NEXT_PORT,) if self._kind == "BAPLIE" else ours))
        # Older releases put the ship's dates after all its ports, and later ones after each port.
        groups = [*ports, self._ship, *self._ship.every("LOC"), message, *self._inland(message)]
        self._time = _first_time(groups, _SHARED_DATES[self._kind])
        # CODECO of D.95B has temperatures and hazards only in goods items, which name their boxes.
        self._goods: dict[str, list[Segment]] = {}
        boxes = message.every("EQD")
        for goods in message.every("GID"):
            named = [placement.part(1) for placement in goods.every("SGP")]
            for name in named or [box.part(2) for box in boxes[: len(boxes) == 1]]:
                about = goods.every("TMP") + goods.every("DGS")
                self._goods.setdefault(name.replace(" ", ""), []).extend(about)

    def report(self, box: Segment, sharing_weight: int) -> Report:
        name, status, is_empty = box.part(2).replace(" ", ""), box.part(5), box.part(6) == _EMPTY
        box.group += self._goods.get(name, [])
        move, flow = self._move_of(box), self._flow(status)
        # A box's own transport is its way to the ship or from it, except in a gate report.
        own_ship = ship_of(box) if self._kind == "CODECO" else MISSING
        port = _port(box) or _port(own_ship) or self._port
        goes_by_sea = move == "load" or (flow == "export" and move != "discharge")
        time = _first_time([box], _MOVE_DATES)
        if self._kind in ("CODECO", "COARRI"):
            gate = self._inland(box) if self._kind == "CODECO" else []
            time = time or _first_time([*box.every("LOC"), *gate], _MOVE_DATES)
        size = box.part(3) or box.part(3, 3)
        consignee = box.first("NAD", "CN")
        weight, has_usual_tare = _weight(box, size, is_empty, sharing_weight)
        row = BoxRow(
            containerID=name,
            moveKind=move,
            registryDate=time or self._time,
            weight=weight,
            sizeType=size,
            reeferPlug=_yes_no(not is_empty and self._needs_plug(box, size)),
            containerType=flow,
            bill=_bill(box),
            consignee=consignee.part(2) or consignee.part(3) or consignee.part(4),
            call=call_of(own_ship or self._ship) if goes_by_sea else "",
            pod=port if goes_by_sea else "",
            hazardous=_hazard(box),
            oversize=_yes_no(_is_oversize(box)),
            empty=_yes_no(is_empty),
        )
        return Report(box.number, row, port, bool(time), has_usual_tare, self._obstacle(box, move))

    def _inland(self, group: Segment) -> list[Segment]:
        stages = _INLAND_STAGES.get(self._move)
        return group.every("TDT", *stages) if stages else []

    def _inland_mode(self, group: Segment) -> str:
        return next(filter(None, (stage.part(3) for stage in self._inland(group))), "")

    def _move_of(self, box: Segment) -> str:
        """As the column moveKind spells it; empty if the message does not say."""
        if self._kind != "CODECO":
            return self._move or _MOVE_OF_STATUS.get(box.part(5), "")
        carrier = _CARRIER_OF_MODE.get(self._inland_mode(box) or self._mode, "gate")
        return self._move.replace("gate", carrier)

    def _flow(self, status: str) -> str:
        if self._kind != "BAPLIE":
            return _FLOW_OF_STATUS.get(status, "")
        # A bay plan comes from an earlier port, whose exports are our imports.
        leaving = _BAY_PLAN_2_LEAVING_BY_SHIP if self.is_bay_plan_2 else _BAY_PLAN_3_LEAVING_BY_SHIP
        return "export" if status in leaving else "import" if status else ""

    def _needs_plug(self, box: Segment, size: str) -> bool:
        """A bay plan gives each live reefer its temperature. The other messages need not."""
        settings = [one.part(2) for one in box.every("TMP") if one.part(2)]
        if any(setting.strip("0.,+-") for setting in settings):  # some give every box 0 degrees
            return True
        with suppress(ValueError):  # the column sizeType reports it
            return bool(values.size_type(size).reefer and (settings or self._kind != "BAPLIE"))
        return False

    def _obstacle(self, box: Segment, move: str) -> tuple[str, str] | None:
        not_landed = _BAY_PLAN_2_NOT_LANDED if self.is_bay_plan_2 else _NOT_LANDED
        if box.part(1) != "CN":
            return "it is no container", f"its EQD is {box.part(1)[:20]!r}, not CN"
        if box.part(5) in not_landed:
            return "it stays on board", f"its status is {not_landed[box.part(5)]}"
        if self._kind == "COPRAR" and move == "load":
            return "it is an order to load, not to discharge", ""
        if not move:
            detail = f"the code in BGM is {self._document[:20]!r}"
            return "its message reports no move in or out", detail
        return None


def _yes_no(is_so: bool) -> str:
    return "yes" if is_so else "no"


def _port(group: Segment) -> str:
    """Of discharge."""
    port = group.first("LOC", *_DISCHARGE_PORTS).part(2).upper().replace(" ", "")
    return "" if port == _OPEN_PORT else port


def _hazard(box: Segment) -> str:
    """The first class that is given."""
    goods = [one for one in box.every("DGS") if one.part(2) or one.part(3)]
    for one in goods:
        with suppress(ValueError):
            return values.hazard(one.part(2)) or "yes"
    return "yes" if goods else ""


def _is_oversize(box: Segment) -> bool:
    excesses = (one.part(2, at) for one in box.every("DIM", *_OUT_OF_GAUGE) for at in (1, 2, 3))
    return any(excess.strip("0.,") for excess in excesses)


def _bill(box: Segment) -> str:
    """A 0 or a 1 only fills a mandatory segment."""
    numbers = (reference.part(1, 1) for reference in box.every("RFF", *_BILLS))
    return next((number for number in numbers if number not in ("", "0", "1")), "")


def _weight(box: Segment, size: str, is_empty: bool, sharing: int) -> tuple[str, bool]:
    """The gross weight, and whether a tare had to be assumed for it.

    What cannot be converted is passed on as it stands, for the column's reader to refuse.
    """
    weights = {
        measure.part(2) or measure.part(1): measure
        for measure in box.every("MEA")
        if measure.part(3, 1).strip("0.,")  # senders write 0 for a weight that they lack
    }
    names = (*_GROSS_WEIGHTS, _TARE, _CARGO) if is_empty else (*_GROSS_WEIGHTS, _CARGO)
    if not (name := next((name for name in names if name in weights), "")):
        return "", False
    measure = weights[name]
    if (kg := _kg(measure)) is None:
        return f"{measure.part(3, 1)} {measure.part(3) or '(no unit)'}", False
    if name != _CARGO or is_empty:  # an empty box has no cargo, so any weight is its own
        return f"{kg / sharing:.10g} kg", False
    if (tare_kg := _kg(weights.get(_TARE, MISSING))) is not None:
        return f"{(kg + tare_kg) / sharing:.10g} kg", False
    return f"{kg / sharing + 1000 * _usual_tare_t(size):.10g} kg", True


def _kg(measure: Segment) -> float | None:
    unit, number = measure.part(3), measure.part(3, 1)
    if unit in _KG_PER_UNIT and re.fullmatch(r"[0-9]{1,12}([.,][0-9]{0,12})?", number):
        return float(number.replace(",", ".")) * _KG_PER_UNIT[unit]
    return None


def _usual_tare_t(size: str) -> float:
    with suppress(ValueError):  # the column sizeType reports it
        return values.USUAL_TARE_T[values.size_type(size).length_ft or 20]
    return values.USUAL_TARE_T[20]


def _first_time(groups: list[Segment], qualifiers: tuple[str, ...]) -> str:
    dates = (date for one in qualifiers for group in groups for date in group.every("DTM", one))
    return next(filter(None, map(_time, dates)), "")


def _time(date: Segment) -> str:
    """In ISO form; empty for zeros. A time zone is dropped: a terminal reports on its own clock."""
    text, form = date.part(1, 1), date.part(1, 2)  # 2379, the date's format
    digits = re.split(r"\D", text.replace("T", "", form == "10"), flags=re.ASCII)[0]
    if form in ("2", "3", "4", "5"):  # the year is last; in 3 the month is first
        year_ends = 6 if form in ("2", "3") else 8
        day, month = (digits[2:4], digits[:2]) if form == "3" else (digits[:2], digits[2:4])
        digits = digits[4:year_ends] + month + day + digits[year_ends:]
    # Senders often name a format with the other length of year, so the digits are counted.
    if len(digits) == 6 or form in ("202", "302") or (len(digits) == 10 and form != "203"):
        digits = "20" + digits
    match = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?", digits)
    if not text.strip("0") or (match and not int(match[2] + match[3])):
        return ""
    return "{}-{}-{} {}:{}:{}".format(*match.groups("00")) if match else text
