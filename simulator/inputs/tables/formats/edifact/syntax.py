"""From EDIFACT text to messages, with each segment in its group (ISO 9735)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from simulator.errors import InputError, quoted

USUAL_ADVICE = "UNA:+.? '"  # the marks: component, element, decimal, release, and a segment's end
_ADVICE = r"UNA\W{3}.{3}\s*UN[BGH]"
START = re.compile(rf"{_ADVICE}|UN[BH]\s*[+\x1d]", re.DOTALL)
# The standard's own separators, which no text holds. Each file's marks are turned into these.
_COMPONENT, _ELEMENT, _END = "\x1f", "\x1d", "\x1c"
CELL = "CELL"  # our tag for a bay plan's LOC+147, which starts the group of a stowage cell

Structure = dict[str, "Structure"]


def _structure(text: str) -> Structure:
    """From `A B[C]`, in which B starts a group that may hold C."""
    open_groups: list[Structure] = [{}]
    for tag, opens, closes in re.findall(r"(\w+)(\[?)(\]*)", text):
        group = open_groups[-1][tag] = {}
        open_groups += [group] * len(opens)
        del open_groups[len(open_groups) - len(closes) :]
    return open_groups[0]


# The segment tables of the UN/EDIFACT directories. Senders mix releases and orders, so a group may
# hold here, in any order, what it holds in any release from D.95B to D.17B.
_TRANSPORT, _GOODS = "TDT[DTM RFF FTX LOC[DTM]]", "DGS[ATT MEA FTX CTA COM]"
_HEADING = f"BGM DTM FTX RFF LOC NAD {_TRANSPORT}"
_BOX = f"RFF EQN GDS TMD DTM MEA DIM TMP RNG SEL FTX PCD EQA PIA COD HAN DAM NAD {_GOODS}"
_CELL = f"GID GDS FTX MEA DIM TMP RNG LOC RFF {_GOODS} CNT"
_BAY_PLAN_3_BOX = f"EQD[{_BOX} LOC[TSR TDT]]"
_BAY_PLAN_2 = _structure(f"{_HEADING} {CELL}[{_CELL} EQD[EQA NAD]] {_BAY_PLAN_3_BOX}")
_BAY_PLAN_3 = _structure(f"{_HEADING} {CELL}[{_CELL} {_BAY_PLAN_3_BOX}] {_BAY_PLAN_3_BOX}")
_CONTAINER_MESSAGE = _structure(
    f"{_HEADING} GID[HAN FTX PIA MEA TMP RNG SGP {_GOODS}] EQD[{_BOX} LOC[DTM] {_TRANSPORT}] CNT"
)
_KINDS = ("BAPLIE", "COARRI", "CODECO", "COPRAR")


@dataclass(slots=True)
class Segment:
    """One that is missing is false, and all its parts are empty."""

    number: int = 0  # from the file's start
    tag: str = ""
    elements: list[str] = field(default_factory=list)  # the first is the tag
    group: list["Segment"] = field(default_factory=list)  # the segments of the group that it starts

    def __bool__(self) -> bool:
        return bool(self.number)

    def part(self, element: int, component: int = 0) -> str:
        parts = self.elements[element].split(_COMPONENT) if element < len(self.elements) else []
        return parts[component].strip() if component < len(parts) else ""

    def every(self, tag: str, *qualifiers: str) -> list["Segment"]:
        """Those of its group, but not of groups within that; in the order of the qualifiers."""
        tagged = [segment for segment in self.group if segment.tag == tag]
        if not qualifiers:
            return tagged
        return [one for wanted in qualifiers for one in tagged if one.part(1) == wanted]

    def first(self, tag: str, *qualifiers: str) -> "Segment":
        return next(iter(self.every(tag, *qualifiers)), MISSING)


MISSING = Segment()


def is_bay_plan_2(header: Segment) -> bool:
    """BAPLIE 1.5 and 2 are of the directories up to D.12B. Version 3 is of the later ones."""
    release = header.part(2, 2)
    return header.part(2).upper() == "BAPLIE" and not (len(release) == 3 and "13" < release < "90")


def messages(
    text: str, name: str, watch: Callable[[Segment], None]
) -> Iterator[tuple[Segment, Segment]]:
    """Each message's UNB, and its UNH with all the rest in its group. `watch` sees each segment."""
    interchange = header = MISSING
    open_groups: list[tuple[Segment, Structure]] = []
    has_cells = False
    for segment in _segments(text):
        watch(segment)
        if segment.tag == "UNH":
            if header:
                break
            header, kind = segment, segment.part(2).upper()
            if kind not in _KINDS:
                raise InputError(
                    f"{name}, segment {segment.number}: this is a {quoted(kind)} message; only "
                    f"{', '.join(_KINDS)} are read"
                )
            has_cells = kind == "BAPLIE"
            bay_plan = _BAY_PLAN_2 if is_bay_plan_2(header) else _BAY_PLAN_3
            open_groups = [(header, bay_plan if has_cells else _CONTAINER_MESSAGE)]
        elif not header:
            if segment.tag not in ("UNB", "UNG", "UNE", "UNZ"):
                cause = f"{quoted(segment.tag)} is outside any message (UNH to UNT)"
                raise InputError(f"{name}, segment {segment.number}: {cause}")
            interchange = segment if segment.tag == "UNB" else interchange
        elif segment.tag == "UNT":
            yield interchange, header
            header = MISSING
        else:
            if has_cells and segment.tag == "LOC" and segment.part(1) == "147":
                segment.tag = CELL
            _add(segment, open_groups)
    if header:
        raise InputError(
            f"{name}, segment {header.number}: this message has no end (UNT); is it cut off?"
        )


def _add(segment: Segment, open_groups: list[tuple[Segment, Structure]]) -> None:
    """To the innermost open group that may hold it, which closes those within that one."""
    for depth in reversed(range(len(open_groups))):
        start, structure = open_groups[depth]
        if segment.tag in structure:
            start.group.append(segment)
            open_groups[depth + 1 :] = [(segment, structure[segment.tag])]
            return


def _segments(text: str) -> Iterator[Segment]:
    number = 0
    # Files are often several interchanges joined, each with its own marks.
    for interchange in re.split(f"(?={_ADVICE})", text, flags=re.DOTALL):
        advice = interchange[:9] if interchange.startswith("UNA") else USUAL_ADVICE
        for line in _with_separators(interchange.removeprefix(advice), advice).split(_END):
            elements = line.split(_ELEMENT)
            if tag := elements[0].strip():
                number += 1
                yield Segment(number, tag, elements)


def _with_separators(text: str, advice: str) -> str:
    component, element, _, release, _, end = list(advice[3:].ljust(6))
    # Line breaks mean nothing, even within a segment, unless they are what ends one.
    marks = {"\r": None, "\n": None, component: _COMPONENT, element: _ELEMENT, end: _END}
    table = str.maketrans(marks)
    if release == " ":  # there is no release character
        return text.translate(table)
    parts = re.split(rf"{re.escape(release)}[\r\n]*(.)", text)  # every other one is released
    parts[::2] = [part.translate(table) for part in parts[::2]]
    return "".join(parts)
