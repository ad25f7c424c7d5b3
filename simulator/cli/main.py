"""The `yardsim` command."""

import atexit
import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from simulator import __version__
from simulator.cli import listing
from simulator.cli.streams import tolerant
from simulator.errors import InputError, SimulationError
from simulator.execution.compiling import on_first_compile
from simulator.studies.experiment import command as experiment
from simulator.studies.init import command as init
from simulator.studies.ladder import command as ladder
from simulator.studies.plan import command as plan
from simulator.studies.replay import command as replay
from simulator.studies.run import command as run
from simulator.studies.size import command as size
from simulator.studies.sweep import command as sweep
from simulator.studies.validate import command as validate

EXIT_FAILED, EXIT_BAD_INPUT = 1, 2
_OBJECTS_BETWEEN_COLLECTIONS = 500_000  # more than the libraries make as they load
COMPILING = "Compiling for this machine. This happens once; later runs are faster."

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name, _module in {
    "run": run,
    "ladder": ladder,
    "plan": plan,
    "validate": validate,
    "replay": replay,
    "experiment": experiment,
    "sweep": sweep,
    "size": size,
    "init": init,
    "list": listing,
}.items():
    app.command(_name)(_module.command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"yardsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate a container yard, and plan where boxes are stacked. Try: yardsim run demo"""


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours
        # Searching the libraries' objects for garbage, as they load and at exit, is time lost.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
        # As in workers: more threads only slow the start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Last on the path, so that a plug-in in this folder is found but can shadow no library.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    # Termination unwinds like Ctrl-C, so that unfinished files are cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.stdout, sys.stderr = tolerant(sys.stdout), tolerant(sys.stderr)
    try:
        with on_first_compile(lambda: print(COMPILING, file=sys.stderr)):
            app(arguments, prog_name="yardsim")
    except Exception as error:
        from optimizer.errors import OptimizerError
        from simulator.report.safe import printable

        if not isinstance(error, InputError | OptimizerError | SimulationError):
            raise
        for line in str(error).split("\n"):
            print(printable(line if line.startswith(" ") else f"Error: {line}"), file=sys.stderr)
        sys.exit(EXIT_FAILED if isinstance(error, SimulationError) else EXIT_BAD_INPUT)
