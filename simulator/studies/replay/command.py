"""`yardsim replay`."""

from typing import Annotated

from typer import Argument, Option

from simulator.studies import command_line


def command(
    case: Annotated[
        str,
        Argument(
            help="A case file, a scenario of records, a folder of batches, or a built-in name."
        ),
    ],
    optimizer: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help=f"In place of the case's; the paper used paes. {command_line.PLUG_IN_NAMES}",
        ),
    ] = None,
    carry: Annotated[
        bool, Option("--carry", help="Start each batch from what the plan's earlier ones left.")
    ] = False,
    out: command_line.Out = None,
    seed: command_line.Seed = None,
    replications: command_line.Replications = None,
    workers: command_line.Workers = None,
    settings: command_line.Settings = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """A case study: recorded batches against what the optimizer would have done."""
    from simulator.studies.replay.study import replay

    with command_line.working("Replaying") as progress:
        overrides = command_line.overrides(
            settings, optimizer=optimizer, seed=seed, replications=replications
        )
        result = replay(
            case, carry=carry, overrides=overrides, workers=workers, progress=progress, out=out
        )
    command_line.show_result(result, json, details, out)
