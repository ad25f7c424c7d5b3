"""`yardsim sweep`."""

import sys
from typing import TYPE_CHECKING

from simulator.errors import SimulationError
from simulator.studies import command_line

if TYPE_CHECKING:
    from simulator.studies.sweep.result import SweepResult

_FAILURES_SHOWN = 10


def command(
    scenario: command_line.Scenario,
    vary: command_line.Vary = None,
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
    """Simulate a grid of settings. With --out, a second start runs only what is missing."""
    from simulator.inputs.documents.variations import parse_variations
    from simulator.studies.sweep.study import sweep

    if not out:
        print("Without --out, finished runs are not saved.", file=sys.stderr)
    with command_line.working("Sweeping") as progress:
        result = sweep(
            scenario,
            parse_variations(vary or ()),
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
    if result.failures:
        raise SimulationError("\n".join(_failure_lines(result)))


def _failure_lines(result: "SweepResult") -> list[str]:
    from simulator.inputs.documents.variations import describe

    failures = result.failures
    lines = [f"{len(failures)} of {len(result.runs)} runs failed, and are left out of the means:"]
    for run in failures[:_FAILURES_SHOWN]:
        which = [describe(run.setting), f"policy {run.policy}", f"replication {run.replication}"]
        lines.append(f"  {', '.join(filter(None, which))}: {run.error}")
    more = len(failures) - _FAILURES_SHOWN
    return lines + ([f"  and {more} more"] if more > 0 else [])
