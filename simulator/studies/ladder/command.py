"""`yardsim ladder`."""

from simulator.studies import command_line


def command(
    scenario: command_line.Scenario,
    out: command_line.Out = None,
    seed: command_line.Seed = None,
    replications: command_line.Replications = None,
    workers: command_line.Workers = None,
    settings: command_line.Settings = None,
    details: command_line.Details = False,
    json: command_line.Json = False,
) -> None:
    """Add better stacking, appointments, housekeeping, planned engines and a roster in turn."""
    from simulator.studies.ladder.study import ladder

    with command_line.working("Simulating") as progress:
        result = ladder(
            scenario,
            overrides=command_line.overrides(settings, seed=seed, replications=replications),
            workers=workers,
            store=command_line.store_in(out),
            progress=progress,
            out=out,
        )
    command_line.show_result(result, json, details, out)
