"""`yardsim run`."""

from typing import Annotated

from typer import Option

from simulator.studies import command_line


def command(
    scenario: command_line.Scenario,
    out: command_line.Out = None,
    seed: command_line.Seed = None,
    replications: command_line.Replications = None,
    workers: command_line.Workers = None,
    policies: command_line.Policies = None,
    settings: command_line.Settings = None,
    replay_from: Annotated[
        int, Option(min=1, metavar="DAY", help="Where the report's replay of a long run starts.")
    ] = 1,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Simulate each policy; compare realised with static and with the baseline."""
    from simulator.inputs.load import load_scenario
    from simulator.studies.result import write_result
    from simulator.studies.run.study import run_inputs

    with command_line.working("Simulating") as progress:
        overrides = command_line.overrides(settings, seed=seed, replications=replications)
        inputs = load_scenario(scenario, overrides)
        result = run_inputs(
            inputs,
            policies,
            workers=workers,
            keep_moves=bool(out),
            progress=progress,
            out=out,
        )
        write_result(result, out, replay_from_day=replay_from)
    command_line.show_result(result, json, details, out)
