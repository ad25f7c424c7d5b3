"""`yardsim size`."""

import sys
from typing import Annotated

from typer import Option

from simulator.studies import command_line


def command(
    scenario: command_line.Scenario,
    vary: command_line.Vary = None,
    needs: Annotated[
        list[str] | None,
        Option("--need", metavar="'KEY<=X'", help="A limit on a realised figure; repeatable."),
    ] = None,
    least: Annotated[
        str | None, Option(metavar="KEY", help="Go by the least of this; default: cost_per_year.")
    ] = None,
    most: Annotated[
        str | None, Option(metavar="KEY", help="Go by the most of this realised or varied key.")
    ] = None,
    out: command_line.Out = None,
    seed: command_line.Seed = None,
    replications: command_line.Replications = None,
    workers: command_line.Workers = None,
    scheduler: command_line.Scheduler = None,
    policies: command_line.Policies = None,
    settings: command_line.Settings = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Find the cheapest design that meets your needs. With --out, it goes on where it stopped."""
    from simulator.inputs.documents.variations import parse_variations
    from simulator.studies.size.study import size

    if not out:
        print("Without --out, finished runs are not saved.", file=sys.stderr)
    with command_line.working("Sizing, runs of those planned so far", every_s=10.0) as progress:
        result = size(
            scenario,
            parse_variations(vary or ()),
            needs or (),
            least=least,
            most=most,
            overrides=command_line.overrides(settings, seed=seed, replications=replications),
            policies=policies,
            workers=workers,
            scheduler=scheduler,
            store=command_line.store_in(out),
            progress=progress,
            out=out,
        )
    if result.reused:
        print(f"Reused {result.reused} finished runs.", file=sys.stderr)
    command_line.show_result(result, json, details, out)
