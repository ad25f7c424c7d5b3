"""The columns that describe a box, in any kind of table."""

from collections.abc import Callable, Sequence
from math import isnan
from typing import Any

from optimizer.history import LABELS
from simulator.inputs.tables import cells, values
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import is_blank
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.values import SizeType
from simulator.inputs.tables.weights import LIGHTEST_KG, weights_t
from simulator.notes import NoteKind
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.terminal.box import Box

ASSUMED_WEIGHT_T = 20.0  # of a box whose record gives none: between an empty and a full one
HEAVIEST_BOX_T = 50.0  # a heavier one is an error in the records

OPTIONAL_COLUMNS = (
    *("reeferPlug", "containerType", "length", "sizeType"),
    *("expectedDeparture", "departure", "departureTime", *LABELS),
    *("hazardous", "imdgClass", "oversize", "empty"),
)
_UNKNOWN_SIZE = SizeType(None, None)
_LAST_MINUTE_S = SECONDS_PER_DAY - 60


def read_boxes(table: Table, calendar: Calendar, most_t: float, faults: RowFaults) -> list[Box]:
    """One for each row. Where the table does not say, the flow is empty and the weight NaN."""
    weights = weights_t(table, table.settings.weight_unit, most_t, faults)
    flows = cells.parse_optional(table, "containerType", values.flow, faults)
    lengths, reefers = _sizes(table, faults)
    columns = zip(
        table.texts("containerID"),
        weights,
        flows,
        lengths,
        reefers,
        calendar.seconds(table, "expectedDeparture", faults),
        calendar.seconds(table, "departure", faults),
        strict=True,
    )
    boxes = [
        Box(name, tonnes, flow or "", feet, reefer, expected_departure_s=due, departure_s=left)
        for name, tonnes, flow, feet, reefer, due, left in columns
    ]
    for column in LABELS:
        if table.has(column) or column in table.settings.defaults:
            for box, label in zip(boxes, cells.labels(table.cells(column)), strict=True):
                setattr(box, column, label)
    _read_cargo(table, boxes, faults)
    titles = table.settings.attributes
    attributes = [cells.labels(table.saved(table.index_of(title))) for title in titles]
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}
    for box, labels in zip(boxes, zip(*attributes, strict=True), strict=False):
        box.attributes = shared.setdefault(labels, labels)
    return boxes


def check_weighed(box: Box, row: int, faults: RowFaults) -> None:
    if isnan(box.weight_t):
        detail = "weight: it has no value (tables.defaults.weight gives one)"
        faults.add(row, "it has no weight", detail)


def check_stay(box: Box, arrival_s: float, row: int, faults: RowFaults) -> None:
    """A box that leaves on the day that it came, at no stated time, leaves at that day's end."""
    if box.departure_s < arrival_s:
        if box.departure_s == arrival_s // SECONDS_PER_DAY * SECONDS_PER_DAY:
            box.departure_s = max(arrival_s, box.departure_s + _LAST_MINUTE_S)
            said = "a departure with no time, on the day of arrival, is taken to be at 23:59."
            faults.table.note(said, NoteKind.ASSUMED)
        else:
            faults.add(row, "its departure is before its registryDate")


def note_assumptions(table: Table, boxes: Sequence[Box]) -> None:
    """Counts the blanks that were filled in. `table` has one row for each of the boxes."""
    defaults, total = table.settings.defaults, len(table)
    blanks = {column: _blanks(table, column) for column in ("length", *defaults)}
    if table.has("sizeType"):
        coded = {row for row, size in enumerate(_coded_sizes(table)) if size.length_ft}
        blanks["length"] = [row for row in blanks["length"] if row not in coded]
    if table.has("moveKind"):
        blanks.pop("initialPosition", None)
    assumed = dict(defaults)
    if table.has("length") or table.has("sizeType"):
        assumed.setdefault("length", "20 ft")
    counts = {c: len(blanks[c]) for c in assumed if blanks.get(c) and c in table.known_columns}
    if listed := [f"{c} {assumed[c]} for {count} of {total} rows" for c, count in counts.items()]:
        said = f"assumed where it is blank or missing: {'; '.join(listed)}. "
        table.note(f"{said}tables.defaults sets that.", NoteKind.ASSUMED, blanks=counts)
    if light := sum(box.weight_t * 1000 < LIGHTEST_KG for box in boxes):
        said = f"{light} of {total} weights are under {LIGHTEST_KG} kg, less than an empty box"
        table.note(f"{said}; they are kept as recorded.", NoteKind.DETAIL)


def _read_cargo(table: Table, boxes: list[Box], faults: RowFaults) -> None:
    """What the stacking rules ask of a box."""

    def filled(column: str, parse: Callable[[Any], Any]) -> list[tuple[Box, Any]]:
        if not table.has(column) and column not in table.settings.defaults:
            return []
        read = cells.parse_optional(table, column, parse, faults)
        return [(box, value) for box, value in zip(boxes, read, strict=True) if value]

    hazards = filled("hazardous", values.hazard)
    # A 1 is the class of explosives, but for a column of zeros and ones.
    if hazards and {*cells.labels(table.cells("hazardous"))} - {""} == {*"01"}:
        hazards = [(box, "yes") for box, _ in hazards]
    for box, hazard in hazards + filled("imdgClass", values.hazard):
        box.hazardous = hazard if hazard != "yes" else box.hazardous or hazard
    for box, _ in filled("oversize", values.is_oversize):
        box.oversize = True
    for box, _ in filled("empty", values.is_empty):
        box.empty, box.reefer = True, False  # an empty reefer needs no plug


def _blanks(table: Table, column: str) -> list[int]:
    saved = table.cells(column, with_default=False)
    blank = set(filter(is_blank, set(saved)))
    return [row for row, cell in enumerate(saved) if cell in blank] if blank else []


def _coded_sizes(table: Table, faults: RowFaults | None = None) -> list[SizeType]:
    faults = RowFaults(table) if faults is None else faults
    sizes = cells.parse_optional(table, "sizeType", values.size_type, faults)
    return [size or _UNKNOWN_SIZE for size in sizes]


def _sizes(table: Table, faults: RowFaults) -> tuple[list[int], list[bool]]:
    """A column's own cell comes first, then what a size-type code says, then the default."""
    own = cells.parse_optional(table, "length", values.length, faults, with_default=False)
    plugs = cells.parse_optional(table, "reeferPlug", values.flag, faults, with_default=False)
    # A code that cannot be read does no harm where the row's other cells say all that it would.
    code_faults = RowFaults(table)
    coded = _coded_sizes(table, code_faults)
    faults += [fault for fault in code_faults if not own[fault.row]]
    default_size = cells.parse_default(table, "length", values.length) or SizeType(20, None)
    default_plug = cells.parse_default(table, "reeferPlug", values.flag)
    has_plugs = table.has("reeferPlug")  # then a blank is a no, whatever kind of box it is

    def settled(size: SizeType | None, code: SizeType, plug: bool | None) -> tuple[int, bool]:
        size = size or _UNKNOWN_SIZE
        said = (plug, size.reefer, None if has_plugs else code.reefer, default_plug)
        reefer = next((one for one in said if one is not None), False)
        return size.length_ft or code.length_ft or default_size.length_ft or 20, reefer

    rows = list(zip(own, coded, plugs, strict=True))
    answers = {row: settled(*row) for row in set(rows)}
    sizes = list(map(answers.__getitem__, rows))
    return [size[0] for size in sizes], [size[1] for size in sizes]
