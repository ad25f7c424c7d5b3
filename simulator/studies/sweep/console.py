"""`sweep` in the terminal."""

from rich.console import RenderableType

from simulator.inputs.documents.variations import describe
from simulator.report.console import note_lines, table, text
from simulator.report.headlines import HEADLINES, headline_rows, interval_caption
from simulator.studies.sweep.result import SweepResult

_FAILURES_SHOWN = 10


def sweep_tables(result: SweepResult) -> list[RenderableType]:
    rows: list[list[str]] = []
    for setting in result.settings:
        finished = {name: one for name, one in setting.summaries.items() if one["replications"]}
        lines = headline_rows(finished)
        lines += [[name, "failed"] for name in setting.summaries if name not in finished]
        values = list(map(str, setting.values.values()))
        rows += [[*(values if not n else [""] * len(values)), *row] for n, row in enumerate(lines)]
    title = f"{result.name}: realised, and the change from {result.settings[0].policies[0].name}"
    caption = interval_caption(1 + max(run.replication for run in result.runs))
    # A dotted key may break after a dot, so that a narrow terminal has room for the numbers.
    headers = [*(key.replace(".", ".\n") for key in result.keys), "Policy", *HEADLINES.values()]
    parts: list[RenderableType] = [table(title, headers, rows, caption, len(result.keys) + 1)]
    if refusing := sum(
        run.figures["realised"]["refused"] > 0 for run in result.runs if run.figures
    ):
        warning = f"In {refusing} runs the yard refused boxes; their totals cover less work."
        parts.append(text(warning, "bold"))
    return parts + note_lines(result.notes)


def failure_lines(result: SweepResult) -> list[str]:
    failures = result.failures
    lines = [f"{len(failures)} of {len(result.runs)} runs failed, and are left out of the means:"]
    for run in failures[:_FAILURES_SHOWN]:
        which = [describe(run.setting), f"policy {run.policy}", f"replication {run.replication}"]
        lines.append(f"  {', '.join(filter(None, which))}: {run.error}")
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more")
    return lines
