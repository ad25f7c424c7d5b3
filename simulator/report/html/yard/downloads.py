"""A batch as files that `yardsim validate` accepts, whichever plan is picked."""

import json
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.site import Site
from simulator.inputs.tables.formats.delimited import csv_text
from simulator.inputs.tables.table import Table
from simulator.report.html.markup import Html, join, tag
from simulator.report.plan_file import plan_text
from simulator.scenario.schema import Scenario
from simulator.terminal.box import Box

_BOX_COLUMNS = ("containerID", "weight", "reeferPlug", "length", "containerType")
_GROUP_COLUMNS = ("bill", "consignee", "call", "pod")  # written only if a box has one


class Downloads(NamedTuple):
    name: str  # of a plan's file
    pieces: list[str]  # its text, cut where each job's slot goes
    files: dict[str, str]  # the text of the inputs that the reader may not have, by name
    advice: Html


class Start(NamedTuple):
    """What a batch starts from. A file is None where the page must supply one."""

    layout: str
    yard: Sequence[Box]
    cranes: Mapping[str, int]  # each one's bay
    yard_file: str | None = None
    crane_file: str | None = None


def downloads(
    site: Site,
    jobs: Sequence[Box],
    tables: Sequence[Table],
    start: Start,
    scenario: Scenario | None,
) -> Downloads:
    """The plan keeps the columns of the job list that holds the whole batch, if one does."""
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
    name = "plan.tsv" if table and table.delimiter == "\t" else "plan.csv"
    command = ["yardsim", "validate", "--layout", Path(start.layout).name, "--jobs", name]
    files = {}
    if start.yard and not start.yard_file:
        places = [[site.slot_code(box.stack, box.tier)] for box in start.yard]
        files["yard.csv"] = _box_list(start.yard, ["position"], places)
    if start.yard:
        command += ["--yard", Path(start.yard_file or "yard.csv").name]
    if not start.crane_file:
        files["cranes.csv"] = csv_text([["CraneId", "Position"], *_crane_rows(site, start.cranes)])
    command += ["--cranes", Path(start.crane_file or "cranes.csv").name]
    for key, value in _settings(scenario) if scenario else ():
        command += ["--set", f"{key}={value}"]
    advice = join(
        "The plan is a job list with finalPosition filled. To check and simulate it: ",
        tag("code", shlex.join(command)),
    )
    return Downloads(name, text(token).split(token), files, advice)


def _rows_of(jobs: Sequence[Box], table: Table) -> Table | None:
    """The table cut to these jobs, or None unless each has exactly one row in it."""
    ids = table.texts("containerID")
    uses, row_of = Counter(ids), {name: row for row, name in enumerate(ids)}
    if any(uses[box.id] != 1 for box in jobs):
        return None
    return replace(table, rows=[table.rows[row_of[box.id]] for box in jobs])


def _box_list(boxes: Sequence[Box], place_columns: list[str], places: list[list[str]]) -> str:
    labels = [name for name in _GROUP_COLUMNS if any(getattr(box, name) for box in boxes)]
    rows: list[list[Any]] = [[*_BOX_COLUMNS, *labels, *place_columns]]
    for box, place in zip(boxes, places, strict=True):
        # The unit is spelled out, so that no setting for the user's own tables can misread it.
        weight = f"{box.weight_t * 1000:.10g} kg"
        cells = [box.id, weight, "yes" if box.reefer else "no", box.length_ft, box.flow.upper()]
        rows.append([*cells, *(getattr(box, name) for name in labels), *place])
    return csv_text(rows)


def _crane_rows(site: Site, cranes: Mapping[str, int]) -> Iterable[list[str]]:
    for name, bay in cranes.items():
        yield [name, f"{site.block_ids[site.bay_block[bay]]}-{site.bay_number[bay]:03d}-011"]


def _settings(scenario: Scenario) -> Iterable[tuple[str, str]]:
    """Those that change how the files are read, or what a plan costs."""
    given = scenario.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    yield from ((key, given[key]) for key in ("count", "equipment", "dispatch") if key in given)
    for section in ("tables", "cranes", "trucks", "fuel"):
        for key, value in given.get(section, {}).items():
            if section in ("tables", "fuel") or key in ("figures", "units"):
                yield f"{section}.{key}", json.dumps(value, ensure_ascii=False)
