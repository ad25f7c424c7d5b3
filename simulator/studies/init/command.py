"""`yardsim init`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from simulator.errors import InputError
from simulator.studies import command_line

if TYPE_CHECKING:
    from simulator.inputs.synthetic.layout import Grid


def _size(most: int | None, text: str, least: int = 1) -> Any:
    return Option(min=least, max=most, metavar="N", help=text)


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write; made if it is missing.")],
    sources: Annotated[
        list[str] | None,
        Option(
            "--from",
            metavar="FILE",
            help="Your records: a job list, gate log, yard list, move history, EDIFACT file or "
            "vessel list; repeatable.",
        ),
    ] = None,
    blocks: Annotated[int | None, _size(400, "Blocks in all; default: 4.")] = None,
    columns: Annotated[int | None, _size(None, "Blocks along the quay; default: 1.")] = None,
    bays: Annotated[int | None, _size(499, "20-ft bays a block; default: 20.")] = None,
    stacks: Annotated[int | None, _size(99, "Stacks a bay; default: 6.")] = None,
    tiers: Annotated[int | None, _size(9, "Boxes a stack; default: 4.")] = None,
    export_blocks: Annotated[
        int | None, _size(None, "Blocks for exports, nearest the quay; default: 0.", least=0)
    ] = None,
    reefer_bays: Annotated[
        int | None, _size(None, "Reefer bays a block; default: about a fifth.", least=0)
    ] = None,
    one_way: Annotated[bool, Option("--one-way", help="Make the blocks' lanes one-way.")] = False,
    settings: command_line.Settings = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Write a scenario and a layout that run: for your own records, or made up, to edit."""
    from simulator.inputs.synthetic.layout import Grid

    overrides = command_line.overrides(settings)
    if not sources:
        bays = bays or 20
        # An even number, so that 40-ft boxes can use all bays.
        reefer_bays = 2 * ((bays + 5) // 10) if reefer_bays is None else reefer_bays
        sizes = (blocks or 4, columns or 1, bays, stacks or 6, tiers or 4, export_blocks or 0)
        _starter(folder, Grid(*sizes, reefer_bays, one_way), overrides, json)
        return
    counts = {"--blocks": blocks, "--export-blocks": export_blocks, "--reefer-bays": reefer_bays}
    if given := [flag for flag, count in counts.items() if count is not None]:
        raise InputError(
            f"{given[0]}: with --from, the records decide that; edit layout.yaml after"
        )

    from simulator.studies.init.console import init_screen, next_commands
    from simulator.studies.init.from_records import write_from_records
    from simulator.studies.init.layouts import BlockShape

    shape = BlockShape(bays, stacks, tiers, columns, one_way)
    written = write_from_records(folder, sources, overrides, shape)
    command_line.show(json, written.to_dict, lambda: init_screen(written, details))
    if not json:
        _print_commands("Next:", next_commands(written))


def _starter(folder: Path, grid: "Grid", overrides: dict[str, Any], json: bool) -> None:
    from simulator.report.files import as_json
    from simulator.studies.documents import document
    from simulator.studies.init.starter import write_starter

    paths = write_starter(folder, grid, overrides)
    if json:
        print(as_json(document(files=list(map(str, paths)))))
        return
    scenario, _, _, jobs = (shlex.quote(str(path)) for path in paths)
    plan = f"yardsim plan --scenario {scenario} --jobs {jobs} --utilisation 0.5"
    wrote = f"Wrote {', '.join(path.name for path in paths)} in {folder}. All of it is assumed."
    _print_commands(wrote, [f"yardsim run {scenario}", plan])


def _print_commands(lead: str, commands: list[str]) -> None:
    """Never wrapped, so that they can be copied."""
    from simulator.report.safe import printable

    print(printable(lead), *(f"  {printable(line)}" for line in commands), sep="\n")
