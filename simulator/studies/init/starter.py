"""A working scenario, with a layout and a batch, for a user to edit."""

from collections.abc import Mapping
from math import ceil
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import Faults
from simulator.inputs.documents.document import validate
from simulator.inputs.documents.layouts import terminal_of
from simulator.inputs.fleet import spread_cranes
from simulator.inputs.synthetic.layout import Grid
from simulator.scenario.schema import Scenario
from simulator.studies.init.draft import ScenarioDraft
from simulator.studies.init.machines import set_hoist
from simulator.studies.init.new_files import write_new
from simulator.studies.init.rules import set_rules
from simulator.terminal.terminal import Terminal

_UTILISATION = 0.5
_DWELL_DAYS = 4
_EVERY_HOURS = 4  # between batches, unless they would be too large
_MOST_JOBS = 50  # in the made-up job list
_MOST_PER_BATCH = 200  # about what one quay crane discharges in a shift


def write_starter(folder: Path, grid: Grid, overrides: Mapping[str, Any]) -> list[Path]:
    _check(grid)
    layout = grid.as_yaml()
    terminal = terminal_of(layout, "the layout of these options")
    site = terminal.site
    cranes = spread_cranes(terminal, ("import", "export"), grid.blocks * (1 + (grid.bays >= 20)))
    draft = _scenario(grid, terminal, len(cranes))
    draft.override(overrides)
    validate(Scenario, draft.document(folder))
    positions = [
        f"{name},{site.slot_code(int(site.bay_first_stack[bay]), 1)}"
        for name, bay in cranes.items()
    ]
    texts = {
        "scenario.yaml": draft.as_yaml(),
        "layout.yaml": layout,
        "cranes.csv": "\n".join(["CraneId,Position", *positions, ""]),
        "jobs.csv": "\n".join(["containerID,weight,initialPosition,reeferPlug", *_jobs(grid), ""]),
    }
    return write_new(folder, texts)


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


def _scenario(grid: Grid, terminal: Terminal, cranes: int) -> ScenarioDraft:
    # By Little's law, this many boxes a batch keep the yard as full as it starts.
    steady = terminal.capacity * _UTILISATION * _EVERY_HOURS / (24 * _DWELL_DAYS)
    batches = ceil(steady / _MOST_PER_BATCH)
    draft = ScenarioDraft("A week of generated traffic. Every figure is assumed: put in your own.")
    top = {"name": "scenario", "layout": "layout.yaml", "seed": 1, "replications": 3}
    for key, value in (top | {"warmup_days": 2, "days": 7}).items():
        draft.set(key, value)
    draft.set("yard", {"utilisation": _UTILISATION}, "or {file: yard.csv}")
    draft.set("cranes.file", "cranes.csv", "or count: 4")
    set_hoist(draft, terminal)
    draft.set("trucks", {"count": 2 * cranes})
    draft.set("gates.MAIN GATE", {"lanes": 1 + grid.blocks // 3, "service_s": 60})
    generated: dict[str, tuple[Any, str]] = {
        "containers": (ceil(steady / batches), "in each batch"),
        "every_hours": (round(_EVERY_HOURS / batches, 3), ""),
        "inspection_share": (0.3, ""),
        "export_share": (round(grid.export_blocks / grid.blocks, 3), ""),
        "reefer_share": (round(grid.reefer_bays / grid.bays, 3), ""),
        "lengths": ({20: 1}, "or {20: 0.4, 40: 0.6}"),
        "bills": ({"mean_boxes": 4.8}, "the imports of one bill of lading leave close together"),
        "calls": ({"ports": 3}, "exports leave with a vessel call, port by port"),
    }
    for key, (value, remark) in generated.items():
        draft.set(f"arrivals.generate.{key}", value, remark)
    draft.hint("arrivals.generate", "jobs: jobs.csv  # your own job lists, in place of `generate`")
    dwell = {"distribution": "lognormal", "mean": _DWELL_DAYS, "sigma": 0.9}
    draft.set("departures.dwell_days", dwell)
    draft.hint("departures.dwell_days", "estimate_error: 0.5  # if you can estimate each departure")
    draft.set("vessels.loading", "any-of-group", "a ship takes any box of the right kind; or named")
    set_rules(draft)
    return draft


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
