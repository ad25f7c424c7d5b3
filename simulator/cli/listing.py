"""`yardsim list`."""

from simulator.studies import command_line


def command(json: command_line.Json = False) -> None:
    """Show the built-in layouts, scenarios, cases and policies."""
    from optimizer.plugins.catalogue import BUILT_IN
    from simulator.inputs.load import builtin_names
    from simulator.report.console import table
    from simulator.report.content import Table
    from simulator.studies.documents import document

    sections = {
        "layouts": builtin_names("layouts"),
        "scenarios": builtin_names("scenarios"),
        "cases": builtin_names("cases"),
        "policies": {name: entry.summary for name, entry in BUILT_IN.items()},
    }
    command_line.show(
        json,
        lambda: document(**sections),
        lambda: [
            table(Table(title.capitalize(), ("Name", "What it is"), [*entries.items()], labels=2))
            for title, entries in sections.items()
        ],
    )
