"""`yardsim plan`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from simulator.errors import InputError
from simulator.studies import command_line


def command(
    jobs: command_line.Jobs,
    layout: command_line.Layout = None,
    scenario: command_line.BatchScenario = None,
    cranes: command_line.Cranes = None,
    yard: command_line.Yard = None,
    utilisation: command_line.Utilisation = None,
    optimizer: Annotated[
        str, Option(metavar="NAME", help=f"See yardsim list. {command_line.PLUG_IN_NAMES}")
    ] = "default",
    learn_from: Annotated[
        Path | None,
        Option(metavar="FILE", help="Past boxes with their times in and out, for lifecycle."),
    ] = None,
    count: command_line.Count = None,
    choose: Annotated[
        str | None,
        Option(
            metavar="RULE", help="min-reshuffles, min-energy, knee, least-cost, or kWh a reshuffle."
        ),
    ] = None,
    seed: command_line.Seed = None,
    time_limit: Annotated[
        float | None, Option(min=0, metavar="S", help="Search for this many seconds.")
    ] = None,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="KEY=VALUE", help="An option of the optimizer; repeatable."),
    ] = None,
    settings: command_line.Settings = None,
    out: command_line.Out = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Find the Pareto front of one batch: reshuffles against energy."""
    from simulator.studies.plan.study import plan

    with command_line.working("Planning"):
        result = plan(
            layout=layout,
            scenario=scenario,
            jobs=jobs,
            cranes=cranes,
            yard=yard,
            utilisation=utilisation,
            optimizer=optimizer,
            choose=_rule(choose),
            options=command_line.overrides(options, time_limit_s=time_limit),
            overrides=command_line.overrides(settings, count=count, seed=seed),
            learn_from=learn_from,
            out=out,
        )
    command_line.show_result(result, json, details, out)


def _rule(choose: str | None) -> str | float | None:
    from optimizer.front import CHOICES
    from simulator.scenario.plan_costs import LEAST_COST

    names = (*CHOICES, LEAST_COST)
    if choose is None or choose in names:
        return choose
    try:
        price = float(choose)
    except ValueError:
        price = math.nan
    if not 0 <= price < math.inf:
        raise InputError(f"--choose {choose}: use {', '.join(names)}, or a price of 0 or more")
    return price
