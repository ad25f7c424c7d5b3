"""`init --from` in the terminal: what it found, what it assumed, and what to run next."""

import shlex
from math import isnan
from typing import Any

from rich.console import RenderableType

from simulator.inputs.tables.grids import as_text
from simulator.report.console import table, text
from simulator.report.wording import counted, number
from simulator.studies.init.draft import inline
from simulator.studies.init.from_records import FITTED, RecordsScenario

_ASSUMPTIONS_SHOWN = 12
_FILES_SHOWN = 3
_TITLES_SHOWN = 8
_MAIN_FITS = (
    *("40-", "Dwell, days, mean", "Dwell, days, 90", "Boxes a bill, mean", "Pick-ups from"),
    *("Cranes", "Seconds a lift"),
)


def init_screen(written: RecordsScenario, details: bool) -> list[RenderableType]:
    scenario, files = written.paths[0], written.files
    read = [f"{file.table.name} (a {file.kind})" for file in files[:_FILES_SHOWN]]
    read += [f"{len(files) - len(read)} more"] * (len(files) > len(read))
    names = ", ".join(path.name for path in written.paths)
    headline = f"Read {counted(written.found['boxes'], 'box', 'boxes')} from {' and '.join(read)}."
    parts: list[RenderableType] = [text(f"{headline} Wrote {names} in {scenario.parent}.", "bold")]
    parts += [text(f"  {label:<11}{value}") for label, value in _found(written)]
    shown = written.assumptions[: None if details else _ASSUMPTIONS_SHOWN]
    parts.append(text(f"\nAssumed; each is a line of {scenario.name} that you can edit:", "bold"))
    parts += [text(f"  {one.key}: {inline(one.value)}  # {one.reason}") for one in shown]
    if hidden := len(written.assumptions) - len(shown):
        parts.append(text(f"  and {hidden} more"))
    if checks := [c for c in written.fit_checks if details or c.figure.startswith(_MAIN_FITS)]:
        rows = [[c.figure, number(c.recorded), number(c.fitted)] for c in checks]
        has_traffic = FITTED in (path.name for path in written.paths)
        caption = f"Traffic is as {FITTED} generates it." * has_traffic
        parts += [table("The fits", ["", "Recorded", "Fitted"], rows, caption)]
    notes = written.inputs.records.notes
    if details:
        for _, _, own in files:
            pairs = ", ".join(f"{own.title(column)} as {column}" for column in own.columns)
            parts.append(text(f"{own.name}: {pairs}."))
    if notes := [note for note in notes if details or _is_loss(note)]:
        parts.append(text(f"\nNotes: {' '.join(notes)}", "dim"))
    return parts + [text("--details shows more.", "dim")] * (not details)


def next_commands(written: RecordsScenario) -> list[str]:
    scenario = shlex.quote(str(written.paths[0]))
    commands = [f"yardsim run {scenario} --out results"]
    if written.has_slots and written.inputs.scenario.arrivals and written.found["first_move"]:
        commands.append(f"yardsim replay {scenario}")
    return commands


def _is_loss(note: str) -> bool:
    return any(words in note for words in ("left out", "have holes", "be kept", "as dry"))


def _found(written: RecordsScenario) -> list[tuple[str, str]]:
    found: dict[str, Any] = written.found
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
    if unread := _unread_titles(written):
        more = f" and {len(unread) - _TITLES_SHOWN} more" * (len(unread) > _TITLES_SHOWN)
        lines.append(("Not read", ", ".join(unread[:_TITLES_SHOWN]) + more))
    return lines


def _unread_titles(written: RecordsScenario) -> list[str]:
    """So that a user sees a weight or a bill that was not recognised."""
    attributes = written.inputs.scenario.tables.attributes
    titles = [
        as_text(title)[:40]
        for _, _, table in written.files
        for index, title in enumerate(table.header)
        if index not in table.columns.values() and as_text(title) not in attributes
    ]
    return list(filter(None, dict.fromkeys(titles)))
