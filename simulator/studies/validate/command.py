"""`yardsim validate`."""

from simulator.studies import command_line


def command(
    jobs: command_line.Jobs,
    layout: command_line.Layout = None,
    scenario: command_line.BatchScenario = None,
    cranes: command_line.Cranes = None,
    yard: command_line.Yard = None,
    utilisation: command_line.Utilisation = None,
    count: command_line.Count = None,
    seed: command_line.Seed = None,
    replications: command_line.Replications = None,
    workers: command_line.Workers = None,
    settings: command_line.Settings = None,
    out: command_line.Out = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Check and simulate a job list whose finalPosition is filled."""
    from simulator.studies.validate.study import validate

    with command_line.working("Simulating") as progress:
        result = validate(
            layout=layout,
            scenario=scenario,
            jobs=jobs,
            cranes=cranes,
            yard=yard,
            utilisation=utilisation,
            overrides=command_line.overrides(
                settings, count=count, seed=seed, replications=replications
            ),
            workers=workers,
            progress=progress,
            out=out,
        )
    command_line.show_result(result, json, details, out)
