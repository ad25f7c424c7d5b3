"""Signs that a file is not whole, or not real: the counts in its envelopes, and the test flag."""

from simulator.errors import quoted
from simulator.inputs.tables.formats.edifact.syntax import MISSING, Segment
from simulator.inputs.text import file_note
from simulator.notes import Note, NoteKind

_TEST_INDICATOR = 11  # the element of UNB that is 1 in a test (0035)
_EQUIPMENT_TOTAL = "16"  # 6069, what a CNT counts


class EnvelopeCheck:
    """Is shown each of a file's segments in turn. It keeps the first warning of each kind.

    An interchange (UNB to UNZ) holds messages (UNH to UNT), or groups of them (UNG to UNE).
    """

    def __init__(self, file: str) -> None:
        self._file = file
        self._warnings: dict[str, Note] = {}
        self._interchange = self._message = MISSING  # those that are open
        self._groups = self._messages = self._messages_of_group = 0
        self._equipment = self._containers = 0  # of the open message; a chassis is equipment too

    def see(self, segment: Segment) -> None:
        match segment.tag:
            case "EQD":
                self._equipment += 1
                self._containers += segment.part(1) == "CN"
            case "CNT" if segment.part(1) == _EQUIPMENT_TOTAL:
                self._compare(
                    segment, segment.part(1, 1), "boxes", self._containers, self._equipment
                )
            case "UNH":
                self._message, self._equipment, self._containers = segment, 0, 0
                self._messages += 1
                self._messages_of_group += 1
            case "UNT":
                segments = segment.number - self._message.number + 1
                self._compare(segment, segment.part(1), "segments", segments)
            case "UNG":
                self._groups += 1
                self._messages_of_group = 0
            case "UNE":
                self._compare(segment, segment.part(1), "messages", self._messages_of_group)
            case "UNB":
                self._open_interchange(segment)
            case "UNZ":
                counted = "groups of messages" if self._groups else "messages"
                self._compare(segment, segment.part(1), counted, self._groups or self._messages)
                self._interchange = MISSING

    def warnings(self) -> list[Note]:
        """Once the file's last segment has been seen."""
        self._check_is_closed()
        return list(self._warnings.values())

    def _open_interchange(self, start: Segment) -> None:
        self._check_is_closed()
        self._interchange, self._groups, self._messages = start, 0, 0
        if start.part(_TEST_INDICATOR) == "1":
            said = "marks its messages as a test. They are read, but their boxes may not be real."
            self._warn("test", start, said)

    def _check_is_closed(self) -> None:
        if self._interchange:
            said = "has no end (UNZ): the file may be cut off, and messages lost."
            self._warn("no UNZ", self._interchange, said)

    def _compare(
        self, segment: Segment, stated: str, things: str, found: int, *others: int
    ) -> None:
        """Senders count in more than one way, so any of the `others` is right too."""
        if stated.lstrip("0") not in (str(count).lstrip("0") for count in (found, *others)):
            said = f"counts {quoted(stated)} {things}, but the file has {found} there: "
            said += "some may have been lost."
            self._warn(segment.tag, segment, said, stated=stated, found=found)

    def _warn(self, check: str, segment: Segment, said: str, **values: object) -> None:
        said = f"the {segment.tag} at segment {segment.number} {said}"
        values |= {"is_warning": True, "envelope": check, "segment": segment.number}
        self._warnings.setdefault(check, file_note(self._file, said, NoteKind.CAVEAT, **values))
