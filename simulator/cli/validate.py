"""`yardsim validate`."""

from simulator.cli import common


def command(
    layout: common.Layout,
    jobs: common.Jobs,
    cranes: common.Cranes = None,
    yard: common.Yard = None,
    utilisation: common.Utilisation = None,
    count: common.Count = None,
    seed: common.Seed = None,
    replications: common.Replications = None,
    workers: common.Workers = None,
    settings: common.Settings = None,
    out: common.Out = None,
    json: common.Json = False,
) -> None:
    """Check and simulate a job list whose finalPosition is filled."""
    from simulator.report.run_files import save_run
    from simulator.report.run_tables import run_tables
    from simulator.studies.validate import validate

    with common.working("Simulating", out) as progress:
        result = validate(
            layout=layout,
            jobs=jobs,
            cranes=cranes,
            yard=yard,
            utilisation=utilisation,
            overrides=common.overrides(settings, count=count, seed=seed, replications=replications),
            workers=workers,
            progress=progress,
        )
        if out:
            save_run(result, out)
    common.show(json, result.to_dict, lambda: ["The plan is valid.", *run_tables(result)], out)
