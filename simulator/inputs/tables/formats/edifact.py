"""UN/EDIFACT container messages, as a table with a row for each box.

BAPLIE (a bay plan) and COPRAR (a discharge order) list the boxes to be discharged. COARRI (a
discharge or loading report) and CODECO (a gate report) record moves. The numbers in comments are
those of the UN/EDIFACT directories' data elements, whose code lists give the meanings.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from simulator import limits
from simulator.errors import InputError, quoted
from simulator.inputs.tables.grids import HeaderScore, Row, Sheet, SkippedRow
from simulator.inputs.tables.values import size_type
from simulator.inputs.text import decode
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import TableSettings

ALL_PORTS = "all"  # as `tables.port`: take every box of a bay plan

_START = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*(UNA\W{3}.{3}\s*UN[BGH]|UN[BH]\s*\+)", re.DOTALL)
_USUAL_SEPARATORS = "UNA:+.? '"
_HEADER = (
    *("containerID", "moveKind", "registryDate", "weight", "sizeType", "reeferPlug"),
    *("containerType", "bill", "consignee", "call", "pod"),
)
# 1001, the document's name. The codes under 50 are those of directory D.95B, which most terminals
# still send; later directories have those over 100. Carriers also use 98 (arrival information) and
# 270 (delivery note).
_MOVE_OF_DOCUMENT = {
    "COPRAR": dict.fromkeys(["43", "118", "145"], "discharge")
    | dict.fromkeys(["45", "121", "146"], "load"),
    "COARRI": dict.fromkeys(["44", "98", "119"], "discharge")
    | dict.fromkeys(["46", "122", "270"], "load"),
    "CODECO": {"34": "gate in", "109": "gate in", "36": "gate out", "111": "gate out"},
    "BAPLIE": {},
}
_CANCELS, _REPLACES = ("1", "3"), ("4", "5")  # 1225, the message's function
# 8249, the box's status.
_FLOW_OF_STATUS = {"2": "export", "3": "import", "6": "export"}
_MOVE_OF_STATUS = {"2": "load", "3": "discharge"}
_NOT_LANDED = {"4": "remain on board", "5": "shifter", "7": "shortlanded"}
_EMPTY = "4"  # 8169
_CARRIER_OF_MODE = {"2": "rail", "8": "barge"}  # 8067; any other is a truck
_GROSS_WEIGHTS = ("VGM", "EGW", "AET", "G", "AAB", "WT")  # 6313 or 6311, the most trusted first
_KG_PER_UNIT = {"KGM": 1.0, "TNE": 1000.0, "LBR": 0.45359237}  # 6411
# 2005, what a date is: of the box's own move, and else of the whole message.
_MOVE_DATES = ("203", "7", "181")
_MESSAGE_DATES = {
    "BAPLIE": ("132",),  # the expected arrival at the next port
    "COPRAR": ("178", "132"),
    "COARRI": (*_MOVE_DATES, "178", "132", "137"),
    "CODECO": (*_MOVE_DATES, "137"),
}
_TWO_DIGIT_YEAR = ("101", "201", "202", "301", "302")  # 2379, a date's format
_STOWAGE_CELL, _NEXT_PORT, _DISCHARGE_PORTS = "147", "61", ("11", "12")  # 3227


class Segment(NamedTuple):
    number: int  # from the file's start
    elements: list[list[str]]  # the first is the tag

    @property
    def tag(self) -> str:
        return self.part(0)

    def part(self, element: int, component: int = 0) -> str:
        """Empty if it was left off."""
        components = self.elements[element] if element < len(self.elements) else []
        return components[component].strip() if component < len(components) else ""


@dataclass
class SegmentGroup:
    """The segments of one box, or of a message's heading."""

    segments: list[Segment] = field(default_factory=list)

    def first(self, tag: str, *qualifiers: str) -> Segment:
        """The segment with the earliest of these qualifiers; without any, an empty segment."""
        tagged = [segment for segment in self.segments if segment.tag == tag]
        if qualifiers:
            tagged = [one for wanted in qualifiers for one in tagged if one.part(1) == wanted]
        return tagged[0] if tagged else Segment(0, [])


class Message(NamedTuple):
    kind: str
    heading: SegmentGroup
    boxes: list[SegmentGroup]

    def port_of(self, box: SegmentGroup) -> str:
        """Of discharge."""
        own, shared = (group.first("LOC", *_DISCHARGE_PORTS) for group in (box, self.heading))
        return (own.part(2) or shared.part(2)).upper()


def recognises(data: bytes) -> bool:
    return bool(_START.match(data[:400].replace(b"\0", b"")))


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    rows: dict[int, Row] = {}
    sheet = Sheet(list(_HEADER), rows.items(), row_word="segment")
    messages = _messages(data, name, settings, sheet.notes)
    port = _our_port(messages, name, settings)
    reported: dict[tuple[str, str], int] = {}  # the last row of each box and move

    def leave_out(number: int, box_id: str, cause: str, detail: str = "") -> None:
        sheet.left_out.append(SkippedRow(name, number, box_id, cause, detail))

    for message in messages:
        function = message.heading.first("BGM").part(3)
        for box in message.boxes:
            number, row = (box.first("EQD").number or box.segments[0].number), _row(message, box)
            key = (row[0], row[1])
            if function in _CANCELS + _REPLACES and (earlier := reported.pop(key, None)):
                leave_out(earlier, rows.pop(earlier)[0], "a later message cancels or replaces it")
            if function in _CANCELS:
                leave_out(number, row[0], "it is a cancellation")
            elif obstacle := _obstacle(message, box, port):
                leave_out(number, row[0], *obstacle)
            else:
                rows[number], reported[key] = row, number
    return [sheet]


def discharge_ports(data: bytes, name: str, settings: TableSettings) -> tuple[Counter[str], str]:
    """The bay plans' boxes by port of discharge, and the ship's next port if it is one of them."""
    messages = _messages(data, name, settings, [])
    ports = _bay_plan_ports(messages)
    next_ports = [message.heading.first("LOC", _NEXT_PORT).part(2).upper() for message in messages]
    return ports, next((port for port in next_ports if port in ports), "")


def _messages(data: bytes, name: str, settings: TableSettings, notes: list[Note]) -> list[Message]:
    messages: list[Message] = []
    body: list[Segment] = []
    boxes = 0
    for segment in _segments(data, name, settings):
        if segment.tag == "UNH" and body:
            break
        if segment.tag == "UNH" or body:
            body.append(segment)
        elif segment.tag not in ("UNB", "UNG", "UNE", "UNZ"):
            place = f"{name}, segment {segment.number}"
            raise InputError(f"{place}: {quoted(segment.tag)} is outside any message (UNH to UNT)")
        boxes += segment.tag == "EQD"
        if boxes > limits.TABLE_ROWS or segment.number > limits.EDIFACT_SEGMENTS:
            raise InputError(
                f"{name}: over the limit of {limits.TABLE_ROWS} boxes or "
                f"{limits.EDIFACT_SEGMENTS} segments"
            )
        if segment.tag == "UNT":
            if segment.part(1).lstrip("0") != str(len(body)) and not notes:
                notes.append(
                    Note(
                        f"{name}, segment {segment.number}: UNT counts {quoted(segment.part(1))} "
                        f"segments, but the message has {len(body)}: some may have been lost.",
                        NoteKind.CAVEAT,
                    )
                )
            messages.append(_message(body, name))
            body = []
    if body:
        raise InputError(
            f"{name}, segment {body[0].number}: this message has no end (UNT); is it cut off?"
        )
    return messages


def _segments(data: bytes, name: str, settings: TableSettings) -> Iterator[Segment]:
    from pydifact.control.characters import Characters
    from pydifact.exceptions import EDISyntaxError
    from pydifact.parser import Parser
    from pydifact.tokenizer import Tokenizer

    # Latin-1 is the widest character set in common use (UNOC).
    text, _ = decode(data, name, settings.encoding or "latin-1", "name its tables.encoding")
    number = 0
    # Files are often several interchanges joined, each with its own separators (UNA).
    for interchange in re.split(r"(?=UNA\W{3}.{3}\s*UN[BGH])", text.strip(), flags=re.DOTALL):
        advice = interchange[:9] if interchange.startswith("UNA") else _USUAL_SEPARATORS
        marks, interchange = Characters.from_str(advice), interchange.removeprefix(advice)
        end = marks.segment_terminator
        # Line breaks mean nothing, even within a segment, unless they are what ends one.
        for line_break in {"\r", "\n"} - {end}:
            interchange = interchange.replace(line_break, "")
        if not interchange.strip():
            continue
        tokens = Tokenizer().get_tokens(interchange.strip().removesuffix(end) + end, marks)
        try:
            for raw in Parser().convert_tokens_to_raw_segments(tokens):
                number += 1
                parts = [[item] if isinstance(item, str) else list(item or ()) for item in raw]
                if (segment := Segment(number, parts)).tag:
                    yield segment
        except EDISyntaxError as error:
            raise InputError(f"{name}, segment {number + 1}: bad EDIFACT: {error}") from None


def _message(body: list[Segment], name: str) -> Message:
    """A box's segments start with its EQD; in a bay plan, with its stowage cell."""
    kind = body[0].part(2).upper()
    if kind not in _MOVE_OF_DOCUMENT:
        raise InputError(
            f"{name}, segment {body[0].number}: this is a {quoted(kind)} message; only "
            f"{', '.join(sorted(_MOVE_OF_DOCUMENT))} are read"
        )
    groups, awaits_box = [SegmentGroup()], False
    for segment in body:
        is_cell = kind == "BAPLIE" and (segment.tag, segment.part(1)) == ("LOC", _STOWAGE_CELL)
        if is_cell or (segment.tag == "EQD" and not awaits_box):
            groups.append(SegmentGroup())
        awaits_box = is_cell or (awaits_box and segment.tag != "EQD")
        groups[-1].segments.append(segment)
    return Message(kind, groups[0], groups[1:])


def _bay_plan_ports(messages: list[Message]) -> Counter[str]:
    plans = [message for message in messages if message.kind == "BAPLIE"]
    return Counter(filter(None, (plan.port_of(box) for plan in plans for box in plan.boxes)))


def _our_port(messages: list[Message], name: str, settings: TableSettings) -> str:
    """Empty if all boxes are ours."""
    ports, port = _bay_plan_ports(messages), (settings.port or "").upper().replace(" ", "")
    if port == ALL_PORTS.upper():
        return ""
    if ports and port not in ports and (port or len(ports) > 1):
        listed = ", ".join(f"{code} ({count})" for code, count in ports.most_common(20))
        raise InputError(
            f"{name}: the bay plan has boxes for {listed}{f', none for {port}' * bool(port)}; "
            "name our port with tables.port"
        )
    return port


def _move(message: Message, box: SegmentGroup) -> str:
    """As the column moveKind spells it; empty if the message does not say."""
    if message.kind == "BAPLIE":
        return "discharge"
    move = _MOVE_OF_DOCUMENT[message.kind].get(message.heading.first("BGM").part(1), "")
    if message.kind != "CODECO":
        return move or _MOVE_OF_STATUS.get(box.first("EQD").part(5), "")
    inland = box.first("TDT", "1", "10", "30")
    return move.replace("gate", _CARRIER_OF_MODE.get(inland.part(3), "gate"))


def _obstacle(message: Message, box: SegmentGroup, port: str) -> tuple[str, str] | None:
    """Why this is no move of a box into our yard or out of it: a cause and a detail."""
    equipment, move = box.first("EQD"), _move(message, box)
    if equipment.part(1) != "CN":
        return "it is no container", f"its EQD is {quoted(equipment.part(1))}, not CN"
    if equipment.part(5) in _NOT_LANDED:
        return "it stays on board", f"its status is {_NOT_LANDED[equipment.part(5)]}"
    is_list = message.kind in ("BAPLIE", "COPRAR")
    if is_list and move == "load":
        return "it is an order to load, not to discharge", ""
    if is_list and port and message.port_of(box) not in ("", port):
        return "it stays on board", f"its port of discharge is {message.port_of(box)}"
    if not move:
        code = quoted(message.heading.first("BGM").part(1))
        return "its message reports no move in or out", f"the code in BGM is {code}"
    return None


def _row(message: Message, box: SegmentGroup) -> Row:
    equipment, move = box.first("EQD"), _move(message, box)
    flow = _FLOW_OF_STATUS.get(equipment.part(5), "")
    goes_by_sea = move == "load" or (flow == "export" and move != "discharge")
    bill, consignee = box.first("RFF", "BM").part(1, 1), box.first("NAD", "CN")
    date = box.first("DTM", *_MOVE_DATES)
    return [
        equipment.part(2).replace(" ", ""),
        move,
        _date(date if date.number else message.heading.first("DTM", *_MESSAGE_DATES[message.kind])),
        _weight(box),
        equipment.part(3),
        "yes" if _needs_plug(box) else "no",
        flow,
        "" if bill == "1" else bill,  # bay plans fill this mandatory segment with a 1
        consignee.part(2) or consignee.part(3) or consignee.part(4),
        _call(message, box) if goes_by_sea else "",
        message.port_of(box) if goes_by_sea else "",
    ]


def _needs_plug(box: SegmentGroup) -> bool:
    """A box with a set temperature does, and so does any reefer that is not empty."""
    equipment = box.first("EQD")
    try:
        is_reefer = size_type(equipment.part(3)).reefer
    except ValueError:  # the column sizeType reports it
        is_reefer = False
    return bool(box.first("TMP").number or (is_reefer and equipment.part(6) != _EMPTY))


def _call(message: Message, box: SegmentGroup) -> str:
    """The ship's name or call sign, and its voyage."""
    ship = box.first("TDT", "20")
    ship = ship if ship.number else message.heading.first("TDT", "20")
    return " ".join(filter(None, [ship.part(8, 3) or ship.part(8), ship.part(2)]))


def _weight(box: SegmentGroup) -> str:
    """What cannot be converted is passed on as it stands, for the column's reader to refuse."""
    weights = {
        segment.part(2) or segment.part(1): segment
        for segment in box.segments
        if segment.tag == "MEA" and segment.part(3, 1)
    }
    measure = next((weights[name] for name in _GROSS_WEIGHTS if name in weights), None)
    if measure is None:
        return ""
    unit, number = measure.part(3), measure.part(3, 1)
    if unit in _KG_PER_UNIT and re.fullmatch(r"[0-9]{1,12}([.,][0-9]{0,12})?", number):
        return f"{float(number.replace(',', '.')) * _KG_PER_UNIT[unit]:.10g} kg"
    return f"{number} {unit or '(no unit)'}"


def _date(segment: Segment) -> str:
    """In ISO form. A time zone is dropped: a terminal reports on its own clock."""
    text = segment.part(1, 1)
    digits = ("20" if segment.part(1, 2) in _TWO_DIGIT_YEAR else "") + text
    match = re.match(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(?!\d)", digits, re.ASCII)
    return "{}-{}-{} {}:{}:{}".format(*match.groups("00")) if match else text
