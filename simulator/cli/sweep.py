"""`yardsim sweep`."""

import sys
from typing import Annotated

from typer import Argument, Option

from simulator.cli import common
from simulator.errors import SimulationError


def command(
    scenario: Annotated[str, Argument(help="A scenario file, or a built-in name.")],
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,C", help="Values of a dotted scenario key; repeatable."),
    ] = None,
    out: common.Out = None,
    seed: common.Seed = None,
    replications: common.Replications = None,
    workers: common.Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    policies: common.Policies = None,
    settings: common.Settings = None,
    json: common.Json = False,
) -> None:
    """Simulate a grid of settings. With --out, a second start runs only what is missing."""
    from simulator.inputs.variations import parse_variations
    from simulator.report.sweep_files import save_sweep
    from simulator.report.sweep_tables import failure_lines, sweep_tables
    from simulator.studies.sweep import sweep

    if not out:
        print("Without --out, finished runs are not saved.", file=sys.stderr)
    with common.working("Sweeping", out) as progress:
        result = sweep(
            scenario,
            parse_variations(vary or ()),
            overrides=common.overrides(settings, seed=seed, replications=replications),
            policies=policies,
            workers=workers,
            scheduler=scheduler,
            store=out / "runs" if out else None,
            progress=progress,
        )
        if out:
            save_sweep(result, out)
    if result.reused:
        print(f"Reused {result.reused} finished runs.", file=sys.stderr)
    common.show(json, result.to_dict, lambda: sweep_tables(result), out)
    if result.failures:
        raise SimulationError("\n".join(failure_lines(result)))
