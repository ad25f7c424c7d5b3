"""`yardsim replay`."""

from typing import Annotated

from typer import Argument, Option

from simulator.cli import common


def command(
    case: Annotated[str, Argument(help="A case file, a folder of batches, or a built-in name.")],
    optimizer: Annotated[
        str | None, Option(metavar="NAME", help="In place of the case's; the paper used paes.")
    ] = None,
    carry: Annotated[
        bool, Option("--carry", help="Start each batch from what the plan's earlier ones left.")
    ] = False,
    out: common.Out = None,
    seed: common.Seed = None,
    replications: common.Replications = None,
    workers: common.Workers = None,
    settings: common.Settings = None,
    json: common.Json = False,
) -> None:
    """A case study: recorded batches against what the optimizer would have done."""
    from simulator.report.replay_files import save_replay
    from simulator.report.replay_tables import replay_tables
    from simulator.studies.replay import replay

    with common.working("Replaying", out) as progress:
        overrides = common.overrides(
            settings, optimizer=optimizer, seed=seed, replications=replications
        )
        result = replay(case, carry=carry, overrides=overrides, workers=workers, progress=progress)
        if out:
            save_replay(result, out)
    common.show(json, result.to_dict, lambda: replay_tables(result), out)
