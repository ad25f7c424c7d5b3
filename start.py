"""Run yardsim from a checkout with nothing but Python: it makes its own environment, `.venv`.

python3 start.py run demo    any yardsim command
python3 start.py test        the tests; further arguments go to pytest
python3 start.py lint        ruff, mypy and import-linter
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
LEAST_PYTHON = (3, 11)


def install(extra: str) -> None:
    """Install the project with this extra, unless that was done for this version of it."""
    described = ("pyproject.toml", "simulator/__init__.py")  # the latter has the version
    content = b"".join((ROOT / name).read_bytes() for name in described)
    wanted = hashlib.sha256(content + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {VENV} (once) ...", file=sys.stderr)
    if not any(TOOLS.glob("pip*")):
        venv.create(VENV, with_pip=True)
    pip = [str(TOOLS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Most of the libraries' modules are never imported, so compiling them all is wasted time.
    target = ["--no-compile", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.run([*pip, *target], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The installation failed; pip's messages are above.")
    stamp.write_text(wanted)


def call(tool: str, *arguments: str, cwd: "Path | None" = ROOT) -> int:
    # Nothing was compiled on installing, so bytecode must be kept, or every start is slow.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.run([str(TOOLS / tool), *arguments], cwd=cwd, env=environment).returncode


def main(arguments: "list[str]") -> int:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("yardsim needs Python 3.11 or newer.")
    if arguments[:1] == ["test"]:
        install("test")
        # The slowest tests come last and side by side, so an idle core must take some over.
        on_all_cores = ["--numprocesses=auto", "--dist=worksteal"]
        return call("python", "-m", "pytest", *on_all_cores, *arguments[1:])
    if arguments == ["lint"]:
        install("lint")
        checks = ("ruff check .", "ruff format --check .", "mypy", "lint-imports")
        return int(any([call(*check.split()) for check in checks]))  # noqa: C419 (run them all)
    install("")
    return call("yardsim", *arguments, cwd=None)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
