"""How long commands take, with nothing compiled and with all of it, beside commit c6a01ed.

    python -m benchmarks.first_run [--only teaching|demo|plan] [--turns N] [--release DIR]

The two take turns, and each figure is the least of them. The commit is taken from git unless DIR
holds a copy. Wall time means little unless the machine is otherwise idle.
"""

import argparse
import compileall
import io
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE = "c6a01ed"
ROOT = Path(__file__).parents[1]
COMMANDS = {
    "teaching": "run teaching",
    "demo": "run demo --out {out}",
    "plan": "plan --layout vigo-like --jobs jobs.csv --utilisation 0.5",
}
LATER_RUNS = {"teaching": 5, "demo": 1, "plan": 3}  # after each first run


def seconds(source, command, folder, cache):
    """Of the wall, and of all processors."""
    arguments = command.format(out=tempfile.mkdtemp(dir=folder)).split()
    started_s, cpu_s = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(
        [sys.executable, "-c", "from simulator.cli.main import main; main()", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - started_s, sum(os.times()[2:4]) - cpu_s


def compare(name, sources, folder, turns):
    times = {(run, source): [] for run in ("first run", "compiled") for source in sources}
    for _ in range(turns):
        caches = {source: tempfile.mkdtemp(dir=folder) for source in sources}
        for run in ["first run"] + ["compiled"] * LATER_RUNS[name]:
            for source, cache in caches.items():
                times[run, source].append(seconds(source, COMMANDS[name], folder, cache))
    for run in ("first run", "compiled"):
        old, new = (map(min, zip(*times[run, source], strict=True)) for source in sources)
        cells = [f"{a:9.2f}{b:7.2f}{b / a:7.0%}" for a, b in zip(old, new, strict=True)]
        print(f"{f'{name}, {run}':22}", *cells, flush=True)


def unpack_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def write_jobs(path):
    draw = random.Random(1)
    rows = [f"B{box},{draw.randrange(4000, 30_000, 100)},BERTH" for box in range(200)]
    path.write_text("\n".join(["containerID,weight,initialPosition", *rows]), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--only", choices=COMMANDS)
    parser.add_argument("--turns", type=int, default=2, metavar="N")
    parser.add_argument("--release", type=Path, metavar="DIR")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = [(options.release or unpack_release(folder / "release")).resolve(), ROOT]
        for source in sources:
            for package in ("optimizer", "simulator"):
                compileall.compile_dir(source / package, quiet=1)  # as pip does on installing
        write_jobs(folder / "jobs.csv")
        print(f"{'':22}{'Wall seconds':>24}{'Processor seconds':>24}")
        print(f"{'':22}", *[f"{RELEASE:>9}{'now':>7}{'share':>7}"] * 2)
        for command in [options.only] if options.only else COMMANDS:
            compare(command, sources, folder, options.turns)


if __name__ == "__main__":
    main()
