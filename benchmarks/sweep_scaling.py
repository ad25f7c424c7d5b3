"""How much faster a sweep is on two workers than on one, start-up included.

The ceiling is this machine's own: two copies of a bare loop side by side, against one.

    python -m benchmarks.sweep_scaling [--dask]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

# One thread a run on both sides, so that only the number of workers differs.
ENVIRONMENT = {**os.environ, "YARDSIM_THREADS": "1"}
SWEEP = [
    *(sys.executable, "-c", "from simulator.cli.main import main; main()", "sweep", "season"),
    *("--vary", "trucks.count=6,10", "--vary", "cranes.count=4,6", "--set", "warmup_days=0"),
    *("--policy", "current-practice", "--policy", "min-max"),
]
BARE_LOOP = [sys.executable, "-c", "sum(n * n % 7 for n in range(30_000_000))"]


def timed(*commands):
    """Seconds until all have ended."""
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    for process in [subprocess.Popen(command, env=ENVIRONMENT, **quiet) for command in commands]:
        errors = process.communicate()[1]
        if process.returncode:
            sys.exit(errors)
    return time.perf_counter() - started


@contextmanager
def workers_option(count, dask):
    if not dask:
        yield ["--workers", str(count)]
        return
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=count, threads_per_worker=1, **loopback) as cluster:
        yield ["--scheduler", cluster.scheduler_address]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--days", type=float, default=15)
    parser.add_argument("--replications", type=int, default=3)
    parser.add_argument("--dask", action="store_true", help="use Dask workers on this machine")
    options = parser.parse_args()
    timed([*SWEEP, "--set", "days=0.2", "--replications", "1", "--workers", "1"])  # compiles
    sweep = [*SWEEP, "--set", f"days={options.days}", "--replications", str(options.replications)]
    seconds, tables = {}, {}
    for count in (1, 2):
        with tempfile.TemporaryDirectory() as out, workers_option(count, options.dask) as workers:
            seconds[count] = timed([*sweep, *workers, "--out", out])
            tables[count] = Path(out, "sweep.csv").read_text(encoding="utf-8")
        runs = len(tables[count].splitlines()) - 1
        print(f"{runs} runs, --workers {count}: {seconds[count]:.1f} s")
    ceiling = 2 * timed(BARE_LOOP) / timed(BARE_LOOP, BARE_LOOP)
    print(f"Speed-up: {seconds[1] / seconds[2]:.2f} (a bare loop's: {ceiling:.2f})")
    if tables[1] != tables[2]:
        sys.exit("The two tables differ.")
    print("The two tables are identical.")


if __name__ == "__main__":
    main()
