"""Install yardsim as users do, with no extras, and work with it outside the checkout.

    python3 .ci/smoke.py [lowest] [newest]

lowest   a wheel, on the oldest supported Python, with each dependency at its declared floor
newest   these files by a local git URL, with the newest dependencies, on the newest Python:
         conda-forge's if `micromamba` is on the PATH, else the newest that is installed

The commands see no program but their environment's own, as in a slim container.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
BOXES = 60
LONGEST_COMMAND_S = 600
DISCHARGE = (
    "UNB+UNOA:2+SHIP+PORT+240304:0800+1'UNH+1+COARRI:D:95B:UN'BGM+98+1+9'"
    "EQD+CN+TEST0000001+22G1+++5'DTM+203:202403040900:203'MEA+AAE+G+KGM:21000'"
    "UNT+6+1'UNZ+1+1'"
)
# Between them these use every dependency.
API_PROGRAM = """
import pandas, yardsim
pandas.read_csv("starter/jobs.csv").to_excel("jobs.xlsx", index=False, engine="xlsxwriter")
result = yardsim.run("teaching", policies=["current-practice"], workers=1)
assert len(result.to_frame())
"""
COMMANDS = [
    "--help",
    "run --help",
    "list",
    "plan --layout vigo-like --jobs starter/jobs.csv --utilisation 0.5 --out plan",
    "plan --layout vigo-like --jobs discharge.edi --utilisation 0.5 --optimizer greedy",
    "run starter/scenario.yaml --set arrivals.jobs=jobs.xlsx --policy current-practice",
    "experiment --group 1 --per-group 3 --optimizer greedy --optimizer random --workers 1",
]


class SmokeError(Exception):
    pass


def call(*command, cwd=ROOT, env=None):
    try:
        done = subprocess.run(
            command, cwd=cwd, env=env, capture_output=True, text=True, timeout=LONGEST_COMMAND_S
        )
    except subprocess.TimeoutExpired as error:
        raise SmokeError(error) from error
    if done.returncode or "Traceback" in done.stderr:
        raise SmokeError(f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def can_make_environments(python):
    """Not so for pyenv's stand-in for a version that is not in use, or Debian's without venv."""
    return not subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode


def supported_pythons():
    """Those on the PATH and in pyenv, oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    found = {sys.version_info[:2]: Path(sys.executable)}
    for path in (path for folder in folders for path in folder.glob("python3.*")):
        minor = path.name.removeprefix("python3.")
        if minor.isdigit() and (3, int(minor)) not in found and can_make_environments(path):
            found[3, int(minor)] = path
    oldest = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))
    return [found[version] for version in sorted(found) if version >= oldest]


def newest_python(folder):
    if shutil.which("micromamba"):
        create = ["create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
        try:
            call("micromamba", *create, "--prefix", folder, "python")
            return folder / "bin" / "python"
        except SmokeError as error:
            print(f"No Python from conda-forge; taking the newest here.\n{error}", flush=True)
    return supported_pythons()[-1]


def git_url(folder):
    """A new repository of the checkout's files, which may be uncommitted or have no history."""
    call("git", "init", "--quiet", folder)
    git = ["git", "--git-dir", folder / ".git", "--work-tree", ROOT]
    call(*git, "add", "--all")
    anonymous = ["-c", "user.name=smoke test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    call(*git, *anonymous, "commit", "--message", "Smoke test")
    return f"git+{folder.as_uri()}"


def install(kind, python, folder):
    """Returns the environment's folder of programs."""
    call(python, "-m", "venv", folder / "venv")
    tools = folder / "venv" / "bin"
    pip = [tools / "python", "-m", "pip"]
    if kind == "lowest":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        floors = [re.sub(r">=([^,]+).*", r"==\1", wanted) for wanted in PROJECT["dependencies"]]
        call(*pip, "install", "--no-compile", *folder.glob("*.whl"), *floors)
    else:
        call(*pip, "install", "--no-compile", git_url(folder / "repository"))
    return tools


def gate_log():
    """Synthetic: when each box came and left, with no weights and no slots."""
    rows = ["Container No,Size,Time In,Time Out"]
    for box in range(BOXES):
        came = datetime(2024, 3, 4) + timedelta(hours=box)
        left = came + timedelta(hours=20 + box * 7 % 50)
        rows.append(f"TEST{box:07},{40 if box % 3 else 20},{came},{left}")
    return "\n".join(rows)


def work(tools, folder):
    environment = {"PATH": str(tools), "HOME": str(folder)}

    def yardsim(arguments):
        return call(tools / "yardsim", *arguments.split(), cwd=folder, env=environment)

    (folder / "gate-log.csv").write_text(gate_log(), "utf-8")
    (folder / "discharge.edi").write_text(DISCHARGE, "utf-8")
    yardsim("init starter")
    call(tools / "python", "-c", API_PROGRAM, cwd=folder, env=environment)
    for command in COMMANDS:
        yardsim(command)
    yardsim("init mine --from gate-log.csv")
    result = json.loads(yardsim("run mine/scenario.yaml --workers 2 --out results --json"))
    if result["accounting"]["simulated"] != BOXES or not (folder / "results/report.html").exists():
        raise SmokeError(f"the run of the gate log is incomplete: {result['accounting']}")


def smoke_test(kind):
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = supported_pythons()[0] if kind == "lowest" else newest_python(folder / "python")
        title = f"Smoke test, {kind} versions, {call(python, '--version').strip()}"
        try:
            work(install(kind, python, folder), folder)
        except SmokeError as error:
            print(f"{title}: FAILED\n{error}", flush=True)
            return False
    print(f"{title}: passed in {time.monotonic() - started:.0f} s", flush=True)
    return True


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        sys.exit(not all(pool.map(smoke_test, sys.argv[1:] or ["lowest", "newest"])))
