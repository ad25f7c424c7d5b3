"""`yardsim run`."""

from typing import Annotated

from typer import Argument, Option

from simulator.cli import common


def command(
    scenario: Annotated[str, Argument(help="A scenario file, or a built-in name.")],
    out: common.Out = None,
    seed: common.Seed = None,
    replications: common.Replications = None,
    workers: common.Workers = None,
    policies: common.Policies = None,
    settings: common.Settings = None,
    replay_from: Annotated[
        int, Option(min=1, metavar="DAY", help="Where the report's replay of a long run starts.")
    ] = 1,
    json: common.Json = False,
) -> None:
    """Simulate each policy; compare realised with static and with the baseline."""
    from simulator.inputs.load import load_scenario
    from simulator.report.run_files import save_run
    from simulator.report.run_tables import run_tables
    from simulator.studies.run import run_inputs

    with common.working("Simulating", out) as progress:
        overrides = common.overrides(settings, seed=seed, replications=replications)
        inputs = load_scenario(scenario, overrides)
        result = run_inputs(
            inputs, policies, workers=workers, keep_moves=out is not None, progress=progress
        )
        if out:
            save_run(result, out, replay_from)
    common.show(json, result.to_dict, lambda: run_tables(result), out)
