"""A batch as files that `yardsim validate` accepts, whichever plan is picked."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from simulator.inputs.documents.document import Document
from simulator.inputs.tables.formats.delimited import csv_text
from simulator.inputs.tables.table import Table
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.box_lists import box_rows
from simulator.report.html.yard.validate_command import validate_command
from simulator.report.html.yard.viewer import OwnCodes
from simulator.report.plan_file import plan_text
from simulator.scenario.schema import Scenario
from simulator.scenario.value_types import InMemory
from simulator.terminal.box import Box


class Downloads(NamedTuple):
    name: str  # of a plan's file, with {} for which plan it is
    pieces: list[str]  # its text, cut where each job's slot goes
    # The text of the inputs that the reader may not have, by name. None stands for the opening
    # yard, which the page's script puts together.
    files: dict[str, str | None]
    command: str  # which validates a plan, once the name of its file is added


def downloads(
    batch: BatchFront,
    scenario: Scenario,
    document: Document,
    own_codes: OwnCodes,
    tables: Sequence[Table] = (),
    *,
    as_given: bool = False,
    boxes_leave: bool = True,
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
        return csv_text(box_rows(jobs, ["initialPosition", "finalPosition"], places))

    # The text is cut at a marker that no cell of the user's holds.
    blank, token = text(""), "<slot>"
    while token in blank:
        token = f"<x{token[1:]}"

    inputs = {"layout": scenario.layout, "yard": scenario.yard.file, "cranes": scenario.cranes.file}
    files: dict[str, str | None] = {}
    if not as_given:
        yard, cranes = f"{prefix}opening-yard.csv", f"{prefix}opening-cranes.csv"
        inputs |= {"yard": yard if batch.yard else None, "cranes": cranes}
        files |= {yard: None} if inputs["yard"] else {}
        files[cranes] = _crane_list(batch, own_codes)
    files |= {one: one.content.decode() for one in inputs.values() if isinstance(one, InMemory)}
    out = f"{prefix}validated"
    command = validate_command(
        scenario, document, inputs, as_given=as_given, boxes_leave=boxes_leave, out=out
    )
    suffix = ".tsv" if table and table.delimiter == "\t" else ".csv"
    return Downloads(
        f"{prefix}plan-{{}}{suffix}", text(token).split(token), files, shlex.join(command)
    )


def _crane_list(batch: BatchFront, own_codes: OwnCodes) -> str:
    site = batch.geometry.terminal.site
    slots = [site.slot_code(int(site.bay_first_stack[bay]), 1) for bay in batch.cranes.values()]
    return csv_text([["CraneId", "Position"], *zip(batch.cranes, own_codes(slots), strict=True)])


def _rows_of(jobs: Sequence[Box], table: Table) -> Table | None:
    """The table cut to these jobs, or None unless each has exactly one row in it."""
    ids = table.texts("containerID")
    uses, row_of = Counter(ids), {name: row for row, name in enumerate(ids)}
    if any(uses[box.id] != 1 for box in jobs):
        return None
    return replace(table, rows=[table.rows[row_of[box.id]] for box in jobs])
