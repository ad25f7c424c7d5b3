"""A batch as files that `yardsim validate` accepts, whichever plan is picked."""

import json
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from simulator.errors import shown
from simulator.inputs.documents.document import Document
from simulator.inputs.load import OF_A_RUN
from simulator.inputs.tables.formats.delimited import csv_text
from simulator.inputs.tables.table import Table
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.plan_file import plan_text
from simulator.scenario.schema import Scenario
from simulator.scenario.value_types import InMemory
from simulator.terminal.box import Box

_BOX_COLUMNS = ("containerID", "weight", "reeferPlug", "length", "containerType")
# These are written only if a box has one.
_RARE_COLUMNS = ("bill", "consignee", "call", "pod", "hazardous", "oversize", "empty")
# Keys that `validate` takes from its flags, or does not take at all.
_NOT_SET = {"version", "name", "layout", "learn_from", "arrivals", "policies"}


class Downloads(NamedTuple):
    name: str  # of a plan's file, with {} for which plan it is
    pieces: list[str]  # its text, cut where each job's slot goes
    files: dict[str, str]  # the text of the inputs that the reader may not have, by name
    command: str  # which validates a plan, once the name of its file is added


def downloads(
    batch: BatchFront,
    scenario: Scenario,
    document: Document,
    tables: Sequence[Table] = (),
    as_given: bool = False,
    prefix: str = "",
) -> Downloads:
    """The plan keeps the columns of the job list that holds the whole batch, if one does.

    `as_given`: the batch starts from the scenario's own yard and cranes, as that of `plan` does.
    Else the page offers files of them. All files' names start with `prefix`.
    """
    site, jobs = batch.geometry.terminal.site, batch.jobs
    table = next(filter(None, (_rows_of(jobs, table) for table in tables)), None)

    def text(slot: str) -> str:
        if table:
            return plan_text(table, [slot] * len(jobs))
        places = [[site.gate_names[box.gate], slot] for box in jobs]
        return _box_list(jobs, ["initialPosition", "finalPosition"], places)

    # The text is cut at a marker that no cell of the user's holds.
    blank, token = text(""), "<slot>"
    while token in blank:
        token = f"<x{token[1:]}"

    inputs = {
        "--layout": scenario.layout,
        "--yard": scenario.yard.file,
        "--cranes": scenario.cranes.file,
    }
    files: dict[str, str] = {}
    if not as_given:
        for flag, content in _opening(batch).items():
            name = f"{prefix}opening-{flag[2:]}.csv"
            inputs[flag] = content and name
            files |= {name: content} if content else {}
    files |= {one: one.content.decode() for one in inputs.values() if isinstance(one, InMemory)}
    command = _command(scenario, document, inputs, as_given)
    suffix = ".tsv" if table and table.delimiter == "\t" else ".csv"
    return Downloads(
        f"{prefix}plan-{{}}{suffix}", text(token).split(token), files, shlex.join(command)
    )


def _command(
    scenario: Scenario, document: Document, inputs: dict[str, str | None], as_given: bool
) -> list[str]:
    """It names the scenario's file, if there is one, and sets all that this does not hold."""
    settings = scenario.model_dump(mode="json", exclude_unset=True)
    command, keys = ["yardsim", "validate"], Scenario.model_fields.keys() - _NOT_SET
    if document.source:
        command += ["--scenario", document.source]
        changed = {str(flagged[0]) for flagged in document.flags}
        keys &= changed
        unchanged = {"--layout"} - {f"--{key}" for key in changed}
        inputs = {flag: file for flag, file in inputs.items() if flag not in unchanged}
    for flag, file in inputs.items():
        command += [flag, shown(Path(file))] if file else []
    if not as_given:
        keys -= set(OF_A_RUN)
        settings.get("cranes", {}).pop("count", None)
    for key, value in _dotted({key: settings[key] for key in settings if key in keys}):
        command += ["--set", f"{key}={json.dumps(value, ensure_ascii=False)}"]
    return [*command, "--jobs"]


def _dotted(settings: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict) and value and key != "gates":  # a gate's name may have a dot
            yield from ((f"{key}.{inner}", value[inner]) for inner in value if inner != "file")
        else:
            yield key, value


def _opening(batch: BatchFront) -> dict[str, str | None]:
    """The text of the yard and the cranes that the batch starts from, by their flags."""
    site = batch.geometry.terminal.site
    cranes = [
        [name, site.slot_code(int(site.bay_first_stack[bay]), 1)]
        for name, bay in batch.cranes.items()
    ]
    places = [[site.slot_code(box.stack, box.tier)] for box in batch.yard]
    yard = _box_list(batch.yard, ["position"], places) if places else None
    return {"--yard": yard, "--cranes": csv_text([["CraneId", "Position"], *cranes])}


def _rows_of(jobs: Sequence[Box], table: Table) -> Table | None:
    """The table cut to these jobs, or None unless each has exactly one row in it."""
    ids = table.texts("containerID")
    uses, row_of = Counter(ids), {name: row for row, name in enumerate(ids)}
    if any(uses[box.id] != 1 for box in jobs):
        return None
    return replace(table, rows=[table.rows[row_of[box.id]] for box in jobs])


def _box_list(boxes: Sequence[Box], place_columns: list[str], places: list[list[str]]) -> str:
    rare = [name for name in _RARE_COLUMNS if any(getattr(box, name) for box in boxes)]
    rows: list[list[Any]] = [[*_BOX_COLUMNS, *rare, *place_columns]]
    for box, place in zip(boxes, places, strict=True):
        # The unit is spelled out, so that no setting for the user's own tables can misread it.
        cells = [
            box.id,
            f"{box.weight_t * 1000:.10g} kg",
            box.reefer,
            box.length_ft,
            box.flow.upper(),
        ]
        cells += [*(getattr(box, name) for name in rare), *place]
        rows.append(
            [("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells]
        )
    return csv_text(rows)
