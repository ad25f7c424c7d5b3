"""A working scenario, with a layout and a batch, for a user to edit."""

import os
from math import ceil
from pathlib import Path

from simulator import limits
from simulator.errors import Faults, InputError
from simulator.inputs.documents.document import Document
from simulator.inputs.documents.layouts import build_terminal
from simulator.inputs.documents.yaml_parser import parse_yaml
from simulator.inputs.fleet import spread_cranes
from simulator.inputs.synthetic.layout import Grid

_UTILISATION = 0.5
_DWELL_DAYS = 4
_EVERY_HOURS = 4
_MOST_JOBS = 50
_MOST_PER_BATCH = 200

_SCENARIO = """\
# A week of generated traffic. Every figure is assumed: put in your own.
version: 1
name: scenario
layout: layout.yaml
seed: 1
replications: 3
warmup_days: 2
days: 7
yard: {{utilisation: {utilisation}}}  # or {{file: yard.csv}}
cranes:
  file: cranes.csv  # or count: 4
  figures: {{hoist_height_m: {hoist_m:g}}}
trucks: {{count: {trucks}}}
gates:
  MAIN GATE: {{lanes: {lanes}, service_s: 60}}
arrivals:
  # jobs: jobs.csv  # your own job lists, in place of `generate`
  generate:
    containers: {containers}
    every_hours: {every_hours}
    inspection_share: 0.3
    export_share: {export_share:.3g}
    reefer_share: {reefer_share:.3g}
    lengths: {{20: 1}}  # or {{20: 0.4, 40: 0.6}}
departures:
  dwell_days: {{distribution: gamma, mean: {dwell_days}, shape: 2.5}}
  estimate_error: 0.25  # null: policies get no estimates
policies:  # the first is the baseline; `yardsim list` shows all
  - current-practice
  - {{name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}}
  - {{name: least-energy, optimizer: default, choose: min-energy}}
  - lifecycle
"""


def write_starter(folder: Path, grid: Grid) -> list[Path]:
    """Writes all the files or none, and never over one that exists."""
    files = {folder / name: text for name, text in _texts(grid).items()}
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(*(f"{path} already exists; nothing was written" for path in taken))
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            with path.open("x", encoding="utf-8") as file:
                written.append(path)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return written


def _check(grid: Grid) -> None:
    faults = Faults()
    for flag, value, bound, least in (
        ("--columns", grid.columns, "--blocks", grid.blocks + 1),
        ("--export-blocks", grid.export_blocks, "--blocks", grid.blocks),
        ("--reefer-bays", grid.reefer_bays, "--bays", grid.bays),
    ):
        if value >= least:
            faults.add(flag, f"{value} is too many for {bound}; the most is {least - 1}")
    if grid.blocks * grid.bays > limits.BAYS:
        faults.add(
            "--blocks", f"{grid.blocks * grid.bays} bays are over the limit of {limits.BAYS}"
        )
    faults.check()


def _texts(grid: Grid) -> dict[str, str]:
    _check(grid)
    layout, place = grid.as_yaml(), "the layout of these options"
    terminal = build_terminal(Document(place, parse_yaml(layout, place)[0]))
    site = terminal.site
    cranes = spread_cranes(terminal, ("import", "export"), grid.blocks * (1 + (grid.bays >= 20)))
    # By Little's law, this many boxes a batch keep the yard as full as it starts.
    steady = terminal.capacity * _UTILISATION * _EVERY_HOURS / (24 * _DWELL_DAYS)
    batches = ceil(steady / _MOST_PER_BATCH)
    scenario = _SCENARIO.format(
        utilisation=_UTILISATION,
        hoist_m=grid.hoist_height_m,
        trucks=2 * len(cranes),
        lanes=1 + grid.blocks // 3,
        containers=ceil(steady / batches),
        every_hours=round(_EVERY_HOURS / batches, 3),
        export_share=grid.export_blocks / grid.blocks,
        reefer_share=grid.reefer_bays / grid.bays,
        dwell_days=_DWELL_DAYS,
    )
    positions = [
        f"{name},{site.slot_code(int(site.bay_first_stack[bay]), 1)}"
        for name, bay in cranes.items()
    ]
    return {
        "scenario.yaml": scenario,
        "layout.yaml": layout,
        "cranes.csv": "\n".join(["CraneId,Position", *positions, ""]),
        "jobs.csv": "\n".join(["containerID,weight,initialPosition,reeferPlug", *_jobs(grid), ""]),
    }


def _jobs(grid: Grid) -> list[str]:
    """Made-up imports that fill at most a quarter of one block."""
    count = min(_MOST_JOBS, ceil((grid.bays - grid.reefer_bays) * grid.stacks * grid.tiers / 4))
    plugs = grid.reefer_bays * grid.stacks * grid.tiers // 4
    return [
        f"DEMO{number:07d},{15_000 + number * 3_700 % 16_500},"
        f"{'BERTH' if number % 3 else 'INSPECTION GATE'},"
        f"{'YES' if number % 10 == 0 and number <= 10 * plugs else 'NO'}"
        for number in range(1, count + 1)
    ]
