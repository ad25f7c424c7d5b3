"""The time of a first run, with nothing compiled, beside the first release on the same machine.

    python -m benchmarks.first_run [--only demo|plan|searches] [--release DIR]

Each side runs its own `demo`; this one, whose demo is larger, also runs the release's. Both plan
the same 200 generated boxes. The release is taken from git unless DIR holds a copy. It takes
about five minutes, most of them the release's.
"""

import argparse
import compileall
import io
import json
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE = "c49361c"
ROOT = Path(__file__).parents[1]
SEARCHES = {"default": 200, "nsga2": 200, "paes": 200, "exact": 10}  # and their boxes
REPEATS = 5


class Side:
    """One version of yardsim, with compiled code of its own that starts empty."""

    def __init__(self, source, folder):
        self.source, self.folder = source, folder
        for package in ("optimizer", "simulator"):
            compileall.compile_dir(source / package, quiet=1)  # as pip does on installing
        self.cache = tempfile.mkdtemp(dir=folder)

    def first_and_second_run(self, *arguments):
        self.cache = tempfile.mkdtemp(dir=self.folder)
        return [self.run(*arguments)[0] for _ in range(2)]

    def run(self, *arguments):
        """The command's wall seconds, and what it printed."""
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", "from simulator.cli.main import main; main()", *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.source), "NUMBA_CACHE_DIR": self.cache},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(done.stderr)
        return time.perf_counter() - started, done.stdout


def unpack_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def plan_command(folder, boxes):
    draw = random.Random(1)
    rows = [f"B{box},{draw.randrange(4000, 30_000, 100)},BERTH" for box in range(boxes)]
    jobs = folder / f"jobs-{boxes}.csv"
    jobs.write_text("\n".join(["containerID,weight,initialPosition", *rows]), encoding="utf-8")
    return ["plan", "--layout", "vigo-like", "--jobs", jobs.name, "--utilisation", "0.5"]


def print_row(name, release_s, our_s, note=""):
    print(f"{name:32}{release_s:9.3f}{our_s:9.3f}{our_s / release_s:7.0%}  {note}", flush=True)


def print_runs(name, release_s, our_s):
    for run, *seconds in zip(("first", "second"), release_s, our_s, strict=True):
        print_row(f"{name}, {run} run", *seconds)


def demos(release, ours):
    def seconds(side, scenario):
        return side.first_and_second_run("run", scenario, "--out", "results")

    release_s = seconds(release, "demo")
    print_runs("demo", release_s, seconds(ours, "demo"))
    print_runs(
        "the release's demo", release_s, seconds(ours, release.source / "scenarios/demo.yaml")
    )


def warm_search(optimizer, sides, command):
    """The best of several, in turns. `solve_seconds` leaves out compiling."""
    command = [*command, "--optimizer", optimizer, "--json"]
    if optimizer == "default":
        command += ["--option", "threads=1"]  # two threads would time the machine's other load
    turns = [[json.loads(side.run(*command)[1]) for side in sides] for _ in range(REPEATS)]
    seconds = [min(turn[side]["solve_seconds"] for turn in turns) for side in range(2)]
    old, new = ([plan["slots"] for plan in result["front"]] for result in turns[0])
    print_row(f"search by {optimizer}", *seconds, "the same plans" if old == new else "OTHER PLANS")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--only", choices=["demo", "plan", "searches"])
    parser.add_argument("--release", type=Path, metavar="DIR")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = options.release or unpack_release(folder / "release")
        sides = [Side(release.resolve(), folder), Side(ROOT, folder)]
        print(f"{'Wall seconds':32}{RELEASE:>9}{'now':>9}{'share':>7}")
        if options.only in (None, "demo"):
            demos(*sides)
        if options.only in (None, "plan"):
            command = plan_command(folder, 200)
            print_runs("200-box plan", *(side.first_and_second_run(*command) for side in sides))
        if options.only in (None, "searches"):
            for optimizer, boxes in SEARCHES.items():
                warm_search(optimizer, sides, plan_command(folder, boxes))


if __name__ == "__main__":
    main()
