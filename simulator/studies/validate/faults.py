"""The page of a plan that could not be simulated."""

from collections.abc import Collection, Sequence
from pathlib import Path

from simulator.errors import InputError
from simulator.report.content import Answer, Table
from simulator.report.files import check_folder
from simulator.report.html.page import render
from simulator.report.wording import counted
from simulator.studies.folder import REPORT, SUMMARY, Files, write_folder

STUDY = "Plan validation"
# What the validation of an earlier plan leaves beside its page.
_EARLIER_RESULTS = (
    *(SUMMARY, "resolved-scenario.yaml", "replications.csv", "batches.csv"),
    *("timeline.csv", "moves.csv", "warmup-moves.csv", "skipped.csv"),
)


def report_faults(out: Path, name: str, faults: Sequence[str], sources: Collection[Path]) -> None:
    """Write a page of the faults, and move the figures of an earlier plan aside.

    If that cannot be done, the error has the faults, and then the cause.
    """
    answer = Answer(
        STUDY,
        name,
        [counted(len(faults), "fault")],
        "Your plan was not simulated: the input has faults.",
        ["Mend them, and run the same command again."],
        Table("Faults", ["Place and cause"], [[fault] for fault in faults]),
        [],
    )
    files: Files = {**dict.fromkeys(_EARLIER_RESULTS), REPORT: lambda _: render(answer, [])}
    try:
        check_folder(out, [REPORT], sources)
        write_folder(out, files, None, sources, keep_earlier=(out / SUMMARY).exists())
    except InputError as error:
        stale = f"  Any results in {out} are those of an earlier plan."
        raise InputError(*faults, *error.faults, stale) from error
