"""UN/EDIFACT container messages, as a table with a row for each box.

BAPLIE (a bay plan) and COPRAR (a discharge order) list the boxes to be discharged. COARRI (a
discharge or loading report) and CODECO (a gate report) record moves.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from simulator import limits
from simulator.errors import InputError, quoted
from simulator.inputs.tables.formats.edifact import syntax
from simulator.inputs.tables.formats.edifact.corrections import Corrections, Message
from simulator.inputs.tables.formats.edifact.envelope import EnvelopeCheck
from simulator.inputs.tables.formats.edifact.functions import Effect
from simulator.inputs.tables.formats.edifact.reports import BoxRow, Report
from simulator.inputs.tables.grids import HeaderScore, Row, Sheet, SkippedRow
from simulator.inputs.text import decode, file_note
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import TableSettings

ALL_PORTS = "all"  # as `tables.port`: take every box of a bay plan

_FILES_KEPT = 50_000  # a month of gate reports, one to a file


def recognises(data: bytes) -> bool:
    return bool(syntax.START.match(_start(data)))


def rows_within_limits(head: bytes, chunks: Iterable[bytes], name: str) -> int:
    start = _start(head)
    end = start[8] if start.startswith("UNA") else "\x1c" if "\x1d" in start[:5] else "'"
    segments, boxes = -start.startswith("UNA"), 0  # UNA ends as a segment does, but is none
    for chunk in chunks:
        segments += chunk.count(end.encode("latin-1"))
        boxes += chunk.count(b"EQD")
        if segments > limits.EDIFACT_SEGMENTS:
            raise InputError(f"{name}: over the limit of {limits.EDIFACT_SEGMENTS} segments")
    return boxes


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    return read_together([(data, name)], settings)


def read_together(files: Sequence[tuple[bytes, str]], settings: TableSettings) -> list[Sheet]:
    """A sheet for each file's bytes and name. A message may correct one in another file."""
    parsed = [_parsed(data, name, settings.encoding) for data, name in files]
    messages = [message for of_file, _ in parsed for message in of_file]
    corrections, port = Corrections(messages), _our_port(files, messages, settings)
    return [
        _sheet(name, of_file, [*notes], corrections, port)
        for (_, name), (of_file, notes) in zip(files, parsed, strict=True)
    ]


def discharge_ports(data: bytes, name: str, settings: TableSettings) -> tuple[Counter[str], str]:
    """The bay plans' boxes by port of discharge, and the ship's next port if it is one of them."""
    messages, _ = _parsed(data, name, settings.encoding)
    ports = _bay_plan_ports(messages)
    return ports, next((one.next_port for one in messages if one.next_port in ports), "")


def _start(data: bytes) -> str:
    """Its first characters, in any encoding."""
    return data[:400].replace(b"\0", b"").lstrip(b" \t\r\n\xef\xbb\xbf\xfe\xff").decode("latin-1")


@lru_cache(maxsize=_FILES_KEPT)
def _parsed(data: bytes, name: str, encoding: str | None) -> tuple[list[Message], list[Note]]:
    """Kept, since `init` and sweeps read the same file under several settings."""
    rows_within_limits(data, [data], name)  # a pipe could not be counted beforehand
    # Latin-1 is the widest character set in common use (UNOC).
    text, _ = decode(data, name, encoding or "latin-1", "name its tables.encoding")
    envelope = EnvelopeCheck(name)
    messages = [Message(*parts) for parts in syntax.messages(text.lstrip(), name, envelope.see)]
    return messages, envelope.warnings() + _function_warnings(messages, name)


def _function_warnings(messages: list[Message], name: str) -> list[Note]:
    """For the first message of each function that we cannot carry out."""
    warnings: dict[str, Note] = {}
    for message in messages:
        if message.effect is Effect.UNKNOWN:
            outcome = "which yardsim does not know. Its boxes are read as if it were an original."
        elif message.effect is Effect.CHANGES_HEADING and not message.reports:
            outcome = "a change of heading. The earlier message keeps its ship and its times."
        else:
            continue
        function, segment = message.function, message.segment
        said = f"the message at segment {segment} has the function {quoted(function)}, {outcome}"
        values = {"is_warning": True, "function": function, "segment": segment}
        warnings.setdefault(function, file_note(name, said, NoteKind.CAVEAT, **values))
    return list(warnings.values())


def _bay_plan_ports(messages: list[Message]) -> Counter[str]:
    plans = (one for one in messages if one.is_bay_plan and not one.cause_to_leave_out)
    return Counter(report.port for plan in plans for report in plan.reports if report.port)


def _our_port(
    files: Sequence[tuple[bytes, str]], messages: list[Message], settings: TableSettings
) -> str:
    """Empty if all boxes are ours."""
    ports, port = _bay_plan_ports(messages), (settings.port or "").upper().replace(" ", "")
    if port == ALL_PORTS.upper():
        return ""
    if ports and port not in ports and (port or len(ports) > 1):
        listed = ", ".join(f"{code} ({count})" for code, count in ports.most_common(20))
        name = files[0][1] + (" and the files after it" if len(files) > 1 else "")
        raise InputError(
            f"{name}: the bay plan has boxes for {listed}{f', none for {port}' * bool(port)}; "
            "name our port with tables.port"
        )
    return port or next(iter(ports), "")


def _sheet(
    name: str, messages: list[Message], notes: list[Note], corrections: Corrections, port: str
) -> Sheet:
    rows: list[tuple[int, Row]] = []
    sheet = Sheet(list(BoxRow._fields), rows, row_word="segment", notes=notes)
    doubts: Counter[str] = Counter()
    for message in messages:
        if (cause := message.cause_to_leave_out) and not message.reports:
            sheet.left_out.append(SkippedRow(name, message.segment, "", cause, ""))
        if message in corrections.unmatched:
            doubts["{} corrections are of messages that are not in the files."] += 1
        names_ports = any(report.port for report in message.reports)
        for report in message.reports:
            if obstacle := _obstacle(message, report, corrections, port if names_ports else ""):
                box = report.row.containerID
                sheet.left_out.append(SkippedRow(name, report.segment, box, *obstacle))
                continue
            rows.append((report.segment, list(report.row)))
            doubts[_doubt_of_time(message, report, port)] += 1
            if report.has_usual_tare:
                doubts["{} boxes have only their cargo's weight, and get a usual tare."] += 1
    for words, count in doubts.items():
        if words:
            notes.append(file_note(name, words.format(count), NoteKind.ASSUMED, count=count))
    return sheet


def _obstacle(
    message: Message, report: Report, corrections: Corrections, port: str
) -> tuple[str, str] | None:
    if message.cause_to_leave_out:
        return message.cause_to_leave_out, ""
    if report in corrections.withdrawn:
        return "a later message cancels or replaces it", ""
    if report.obstacle or not port or message.kind not in ("BAPLIE", "COPRAR"):
        return report.obstacle
    if message.is_bay_plan and not report.port:
        return "it has no port of discharge yet", ""
    if report.port not in ("", port):
        return "it stays on board", f"its port of discharge is {report.port}"
    return None


def _doubt_of_time(message: Message, report: Report, port: str) -> str:
    """A sentence with room for a count; empty if the time is as good as such a message gives."""
    if not report.row.registryDate:
        return "{} boxes have no time, as their message gives none. A list without any is a batch."
    if message.kind in ("COARRI", "CODECO") and not report.has_own_time:
        return "{} moves have no time of their own, and get that of their ship or message."
    if message.is_bay_plan and port and message.next_port not in ("", port):
        return "{} boxes get the time at which the ship is due at its next port, which is not ours."
    return ""
