"""Options, progress and output that the commands share."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

if TYPE_CHECKING:
    from rich.console import RenderableType

    from simulator.studies.result import Result

PLUG_IN_NAMES = "A plug-in is package.module:name or ./file.py:name."

Scenario = Annotated[str, Argument(help="A scenario file, or a built-in name.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Details = Annotated[bool, Option("--details", help="Print every note and table.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results and a report here.")]
Seed = Annotated[int | None, Option(min=0, metavar="N", help="Seed of all random numbers.")]
Replications = Annotated[int | None, Option(min=1, metavar="N", help="Runs of each policy.")]
Workers = Annotated[int | None, Option(min=1, metavar="N", help="Processes; default: all cores.")]
Policies = Annotated[
    list[str] | None,
    Option(
        "--policy",
        metavar="NAME",
        help=f"Run only this policy; repeatable, baseline first. {PLUG_IN_NAMES}",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Set a dotted scenario key; repeatable."),
]
Vary = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=A,B,C", help="A dotted key's values, or a range like 12..40:4; repeatable."
    ),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Layout = Annotated[
    str | None, Option(metavar="FILE", help="A layout file or a built-in name; or use --scenario.")
]
BatchScenario = Annotated[
    str | None,
    Option(metavar="FILE", help="Take the layout, machines, rules and columns from this scenario."),
]
Jobs = Annotated[Path, Option(metavar="FILE", help="The job list.")]
Cranes = Annotated[
    Path | None, Option(metavar="FILE", help="The crane list; default: two cranes a block.")
]
Yard = Annotated[Path | None, Option(metavar="FILE", help="The boxes already in the yard.")]
Utilisation = Annotated[
    float | None, Option(metavar="X", help="In place of --yard: a synthetic yard, 0 to 1 full.")
]
Count = Annotated[
    Literal["pairs", "existing", "expected"] | None,
    Option(help="How future reshuffles are counted; default: pairs."),
]

_PROGRESS_EVERY_S = 60.0  # off a terminal: a sign of life that does not flood a log


def overrides(settings: list[str] | None, **flags: Any) -> dict[str, Any]:
    """`--set`, then the flags that were given."""
    from simulator.inputs.load import parse_override

    given = {key: value for key, value in flags.items() if value is not None}
    return dict(map(parse_override, settings or ())) | given


def store_in(out: Path | None) -> Path | None:
    """The folder that keeps each finished run, so that a second start need not repeat it."""
    return out / "runs" if out else None


@contextmanager
def working(label: str, every_s: float = _PROGRESS_EVERY_S) -> Iterator[Callable[[int, int], None]]:
    """Show progress on standard error, where a plug-in's prints go too."""
    from rich.progress import MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    from simulator.report.console import make_console

    console = make_console(stderr=True)
    columns = (SpinnerColumn(), *Progress.get_default_columns()[:2], MofNCompleteColumn())
    bar = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task(label, total=None)
    last_line_s = time.monotonic()

    def advance(done: int, total: int) -> None:
        nonlocal last_line_s
        if console.is_terminal:
            bar.update(task, completed=done, total=total)
        elif done < total and time.monotonic() - last_line_s >= every_s:
            last_line_s = time.monotonic()
            console.print(f"{label}: {done}/{total}")

    with redirect_stdout(sys.stderr):
        if console.is_terminal:
            with bar:
                yield advance
        else:
            yield advance


def show(
    json: bool,
    document: Callable[[], dict[str, Any]],
    screen: Callable[[], Iterable["RenderableType"]],
) -> None:
    """Print the document or the screen, whichever was asked for; only that one is made."""
    from simulator.report.console import make_console
    from simulator.report.files import as_json

    if json:
        print(as_json(document()))
    else:
        make_console().print(*screen(), sep="\n")


def show_result(result: "Result", json: bool, details: bool, out: Path | None) -> None:
    from simulator.report.console import screen, text
    from simulator.studies.result import page_of

    def parts() -> Iterator["RenderableType"]:
        page = page_of(result)
        yield from screen(page.answer(result), page.sections(result) if details else None)
        if out:
            yield text(f"Results are in {out}; open {out / 'report.html'} in a browser.")

    show(json, result.to_dict, parts)
