"""`init --from` in the terminal: what it found, what it assumed, and what to run next."""

import shlex
from collections.abc import Collection
from math import isnan
from typing import Any

from rich.console import RenderableType

from simulator.inputs.survey.files import VESSEL_LIST, SurveyedFile
from simulator.inputs.tables.grids import as_text
from simulator.notes import NoteKind
from simulator.report.console import table, text
from simulator.report.content import Table
from simulator.report.wording import counted, number
from simulator.studies.init.draft import inline
from simulator.studies.init.from_records import FITTED_SCENARIO
from simulator.studies.init.result import RecordsScenario

_FILES_SHOWN = 3
_TITLES_SHOWN = 30
_MAIN_FITS = (
    *("40-", "Dwell, days, mean", "Dwell, days, 90", "Boxes a bill, mean", "Pick-ups from"),
    *("Cranes", "Seconds a lift"),
)


def init_screen(written: RecordsScenario, details: bool) -> list[RenderableType]:
    scenario, files = written.paths[0], written.files
    read = [f"{file.path.name} (a {file.kind})" for file in files[:_FILES_SHOWN]]
    if len(files) > len(read):
        read.append(f"{len(files) - len(read)} more")
    names = ", ".join(path.name for path in written.paths)
    found, has_ships = written.found, files[0].kind == VESSEL_LIST
    if has_ships:
        rows = counted(found["calls"], "weekly service" if found["weekly"] else "call")
    else:
        rows = counted(found["boxes"], "box", "boxes")
    headline = f"Read {rows} from {' and '.join(read)}."
    parts: list[RenderableType] = [text(f"{headline} Wrote {names} in {scenario.parent}.", "bold")]
    lines = _found_calls(found) if has_ships else _found_boxes(found)
    parts += [text(f"  {label:<11}{value}") for label, value in lines]
    is_listed = len(files) <= _FILES_SHOWN  # else the columns are among the assumptions
    for file in files if is_listed or details else ():
        parts += _columns(file, written.inputs.scenario.tables.attributes)
    parts.append(text(f"\nAssumed; each is a line of {scenario.name} that you can edit:", "bold"))
    parts += [
        text(f"  {one.key}: {inline(one.value)}  # {one.reason}")
        for one in written.assumptions
        if not (is_listed and one.key.startswith("tables.columns."))
    ]
    if checks := [c for c in written.fit_checks if details or c.figure.startswith(_MAIN_FITS)]:
        fits = [[c.figure, number(c.recorded), number(c.fitted)] for c in checks]
        has_traffic = FITTED_SCENARIO in (path.name for path in written.paths)
        caption = f"Traffic is as {FITTED_SCENARIO} generates it." if has_traffic else ""
        parts += [table(Table("The fits", ["", "Recorded", "Fitted"], fits, caption))]
    notes = sorted(written.inputs.reading.notes, key=lambda note: note.kind)
    if notes := [note for note in notes if details or note.kind < NoteKind.DETAIL]:
        parts += [text("\nNotes:", "bold"), *(text(f"  {note}") for note in notes)]
    return parts + ([text("--details shows more.", "dim")] if not details else [])


def next_commands(written: RecordsScenario) -> list[str]:
    scenario = shlex.quote(str(written.paths[0]))
    commands = [f"yardsim run {scenario} --out results"]
    if written.has_slots and written.inputs.scenario.arrivals and written.found["first_move"]:
        commands.append(f"yardsim replay {scenario}")
    return commands


def _columns(file: SurveyedFile, attributes: Collection[str]) -> list[RenderableType]:
    """All of them, so that a user sees a wrong guess, or a weight that was not recognised."""
    titles = [as_text(title)[:40] for title in file.table.header]
    taken = {index: ours for ours, index in file.table.columns.items()}
    lines = [f"{titles[at]}: {ours}" for at, ours in sorted(taken.items()) if titles[at] != ours]
    unread = [t for at, t in enumerate(titles) if t and at not in taken and t not in attributes]
    more = f" and {len(unread) - _TITLES_SHOWN} more" if len(unread) > _TITLES_SHOWN else ""
    if unread:
        lines.append(f"Not read: {', '.join(unread[:_TITLES_SHOWN])}{more}")
    heading = f"\nColumns of {file.path.name}; tables.columns changes them:"
    return [text(heading, "bold"), *(text(f"  {line}") for line in lines)] if lines else []


def _found_calls(found: dict[str, Any]) -> list[tuple[str, str]]:
    first, last = found["first_call"], found["last_call"]
    if not found["weekly"]:
        first, last = (moment[:16].replace("T", " ") for moment in (first, last))
    off, on, most = (number(found[key]) for key in ("discharge", "load", "largest_call"))
    return [
        ("Arrivals", f"{first} to {last}"),
        ("As listed", f"{off} to discharge, {on} to load; the largest call has {most}"),
    ]


def _found_boxes(found: dict[str, Any]) -> list[tuple[str, str]]:
    mix = [f"{number(count)} of {feet} ft" for feet, count in found["lengths"].items()]
    mix += [counted(count, flow) for flow, count in found["flows"].items()]
    mix += [counted(found[key], key[:-1]) for key in ("reefers", "bills", "calls") if found[key]]
    lines = [("Mix", ", ".join(mix))]
    if found["first_move"]:
        first, last = (found[key][:16].replace("T", " ") for key in ("first_move", "last_move"))
        moves = ", ".join(counted(found[f"{move}s"], move) for move in ("arrival", "departure"))
        lines.insert(0, ("Period", f"{first} to {last}: {moves}"))
    if found["mean_weight_t"]:
        lines.append(("Weight", f"mean {found['mean_weight_t']:.1f} t"))
    if not isnan(mean := found["mean_dwell_days"]):
        lines.append(("Dwell", f"mean {mean:.1f} days, median {found['median_dwell_days']:.1f}"))
    lines.append(("Peak stock", f"{number(found['peak_teu'])} 20-ft slots"))
    return lines
