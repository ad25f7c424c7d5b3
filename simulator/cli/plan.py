"""`yardsim plan`."""

import math
from typing import Annotated

from typer import Option

from simulator.cli import common
from simulator.errors import InputError


def command(
    layout: common.Layout,
    jobs: common.Jobs,
    cranes: common.Cranes = None,
    yard: common.Yard = None,
    utilisation: common.Utilisation = None,
    optimizer: Annotated[
        str, Option(metavar="NAME", help="See yardsim list; or package.module:name.")
    ] = "default",
    count: common.Count = None,
    choose: Annotated[
        str | None,
        Option(metavar="RULE", help="min-reshuffles, min-energy, knee, or kWh a reshuffle."),
    ] = None,
    seed: common.Seed = None,
    time_limit: Annotated[
        float | None, Option(min=0, metavar="S", help="Search for this many seconds.")
    ] = None,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="KEY=VALUE", help="An option of the optimizer; repeatable."),
    ] = None,
    settings: common.Settings = None,
    out: common.Out = None,
    json: common.Json = False,
) -> None:
    """Find the Pareto front of one batch: reshuffles against energy."""
    from simulator.report.plan_folder import save_plan
    from simulator.report.plan_tables import plan_tables
    from simulator.studies.plan import plan

    with common.working("Planning", out):
        result = plan(
            layout=layout,
            jobs=jobs,
            cranes=cranes,
            yard=yard,
            utilisation=utilisation,
            optimizer=optimizer,
            choose=_rule(choose),
            options=common.overrides(options, time_limit_s=time_limit),
            overrides=common.overrides(settings, count=count, seed=seed),
        )
        if out:
            save_plan(result, out)
    common.show(json, result.to_dict, lambda: plan_tables(result), out)


def _rule(choose: str | None) -> str | float | None:
    from optimizer.front import CHOICES

    if choose is None or choose in CHOICES:
        return choose
    try:
        price = float(choose)
    except ValueError:
        price = math.nan
    if not 0 <= price < math.inf:
        raise InputError(f"--choose {choose}: use {', '.join(CHOICES)}, or a price of 0 or more")
    return price
