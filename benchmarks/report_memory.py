"""What `--out` adds to the peak memory and time of a long run.

    python -m benchmarks.report_memory [--boxes N] [--policies N] [--release FOLDER]

The baseline is the same run without `--out`. `--release` also runs an unpacked earlier version.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

BOXES_A_DAY = 600  # in the scenario `season`
POLICIES = ("current-practice", "levelling", "nearest")


def peak_and_cpu(source, arguments, folder):
    """In MiB and seconds, of a process of its own."""
    command = [sys.executable, "-c", "from simulator.cli.main import main; main()", *arguments]
    environment = os.environ | {"PYTHONPATH": str(source)}
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"yardsim {' '.join(arguments)} failed")
    return usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--boxes", type=int, default=100_000)
    parser.add_argument("--policies", type=int, default=1, choices=(1, 2, 3))
    parser.add_argument("--release", type=Path)
    options = parser.parse_args()
    run = ["run", "season", "--replications", "1", "--workers", "1", "--set", "warmup_days=0"]
    run += [word for name in POLICIES[: options.policies] for word in ("--policy", name)]
    long = [*run, "--set", f"days={options.boxes / BOXES_A_DAY}"]
    sources = {"this version": Path(__file__).parents[1]}
    sources |= {"the release": options.release.resolve()} if options.release else {}
    print(f"{options.boxes:,} boxes under {', '.join(POLICIES[: options.policies])}")
    for name, source in sources.items():
        with tempfile.TemporaryDirectory() as folder:
            peak_and_cpu(source, [*run, "--set", "days=1", "--out", "out"], folder)  # compiles
            for label, more in (("without --out", []), ("with --out", ["--out", "out"])):
                peak_mb, cpu_s = peak_and_cpu(source, [*long, *more], folder)
                print(f"{name}, {label}: {peak_mb:,.0f} MiB, {cpu_s:.0f} CPU s", flush=True)


if __name__ == "__main__":
    main()
