"""`yardsim init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from simulator.studies import command_line


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write; made if it is missing.")],
    blocks: Annotated[int, Option(min=1, max=400, metavar="N", help="Blocks in all.")] = 4,
    columns: Annotated[int, Option(min=1, metavar="N", help="Blocks along the quay.")] = 1,
    bays: Annotated[int, Option(min=1, max=499, metavar="N", help="20-ft bays a block.")] = 20,
    stacks: Annotated[int, Option(min=1, max=99, metavar="N", help="Stacks a bay.")] = 6,
    tiers: Annotated[int, Option(min=1, max=9, metavar="N", help="Boxes a stack.")] = 4,
    export_blocks: Annotated[
        int, Option(min=0, metavar="N", help="Blocks for exports, nearest the quay.")
    ] = 0,
    reefer_bays: Annotated[
        int | None, Option(min=0, metavar="N", help="Reefer bays a block; default: about a fifth.")
    ] = None,
    one_way: Annotated[bool, Option("--one-way", help="Make the blocks' lanes one-way.")] = False,
    json: command_line.Json = False,
) -> None:
    """Write a working scenario to edit, with a regular layout, a crane list and a job list."""
    from optimizer.equipment import CraneType
    from simulator.inputs.synthetic.layout import Grid
    from simulator.report.files import as_json
    from simulator.report.safe import printable
    from simulator.studies.documents import document
    from simulator.studies.init.starter import write_starter

    # An even number, so that 40-ft boxes can use all bays.
    reefer_bays = 2 * ((bays + 5) // 10) if reefer_bays is None else reefer_bays
    grid = Grid(blocks, columns, bays, stacks, tiers, export_blocks, reefer_bays, one_way)
    paths = write_starter(folder, grid)
    scenario, layout, cranes, jobs = (shlex.quote(str(path)) for path in paths)
    lines = [
        f"Wrote {', '.join(path.name for path in paths)} in {folder}. All of it is assumed.",
        f"  yardsim run {scenario}",
        f"  yardsim plan --layout {layout} --jobs {jobs} --cranes {cranes} --utilisation 0.5",
    ]
    if grid.hoist_height_m != CraneType().hoist_height_m:
        lines[-1] += f" --set cranes.figures.hoist_height_m={grid.hoist_height_m:g}"
    if json:
        print(as_json(document(files=list(map(str, paths)))))
    else:
        print(*map(printable, lines), sep="\n")  # never wrapped, so that commands can be copied
