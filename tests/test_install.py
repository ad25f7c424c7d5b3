"""The wheel, unpacked and run outside the checkout."""

import ast
import importlib.metadata
import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from optimizer.jit import cache

ROOT = Path(__file__).parents[1]
TEACHING = ["run", "teaching", "--policy", "current-practice", "--workers", "1", "--json"]
PACKAGES = [path.parent.name for path in ROOT.glob("*/__init__.py")]
DOUBLED_LIFT = """
_lift = lift

@leaf
def lift(figures, weight_t, from_row, from_tier, to_row, to_tier):
    kwh, seconds = _lift(figures, weight_t, from_row, from_tier, to_row, to_tier)
    return 2 * kwh, seconds
"""


@pytest.fixture
def site(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    return tmp_path / "site"


def run_installed(site, arguments, **environment):
    done = subprocess.run(
        [sys.executable, "-m", "simulator", *arguments],
        cwd=site.parent,
        env=os.environ | {"PYTHONPATH": str(site)} | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def plain(distribution):
    return distribution.lower().replace("_", "-")


def practice(result):
    return result["policies"]["current-practice"]


def test_a_wheel_has_every_file_of_the_packages(site):
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.*"):
            assert "__pycache__" in path.parts or (site / path.relative_to(ROOT)).exists()


def test_every_library_that_the_packages_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["cluster"], *extras["gym"], *extras["plot"]]
    # The last two are parts of numba and pydantic, which pin them.
    declared = {plain(line.partition(">=")[0]) for line in wanted} | {"llvmlite", "pydantic-core"}
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    imported = {module.partition(".")[0] for path in sources for module in imports(path)}
    providers = importlib.metadata.packages_distributions()
    libraries = imported - {*PACKAGES, *sys.stdlib_module_names}
    assert "numpy" in libraries
    assert [name for name in libraries if not declared & set(map(plain, providers[name]))] == []


def test_a_change_to_lift_reaches_every_figure_that_was_compiled_with_it(site, yardsim):
    before = practice(yardsim(*TEACHING).json)
    with (site / "optimizer/equipment.py").open("a", encoding="utf-8") as source:
        source.write(DOUBLED_LIFT)
    after = practice(json.loads(run_installed(site, TEACHING).stdout))
    for part in ("static", "realised"):
        assert before[part]["crane_stacking_kwh"] > 0
        assert after[part]["crane_stacking_kwh"] == pytest.approx(
            2 * before[part]["crane_stacking_kwh"]
        )


@pytest.mark.skipif(os.name == "nt", reason="Windows always gives a user a cache folder")
def test_a_read_only_install_runs_with_no_home_folder(site, yardsim, tmp_path):
    expected = practice(yardsim(*TEACHING).json)
    # Permissions do not stop root, but a file where a folder should be stops anyone.
    for source in list(site.rglob("__init__.py")):
        source.with_name("__pycache__").touch()
    files = set(site.rglob("*"))
    no_home = str(site / "optimizer/__init__.py/home")
    # All but one function are compiled already, to save time.
    fallback = tmp_path / f"yardsim-compiled-{os.getuid()}"
    fallback.mkdir(mode=0o700)
    for path in cache.writable_folder().glob("*.code"):
        if not path.name.startswith("lift-"):
            (fallback / path.name).symlink_to(path)
    for path in files:
        path.chmod(0o555)
    try:
        environment = {"HOME": no_home, "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
        done = run_installed(site, TEACHING, TMPDIR=str(tmp_path), **environment)
    finally:
        for path in files:
            path.chmod(0o755)
    assert practice(json.loads(done.stdout))["realised"] == expected["realised"]
    assert list(fallback.glob("lift-*.code"))
    assert set(site.rglob("*")) == files
