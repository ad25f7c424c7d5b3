import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_a_wheel_runs_a_built_in_scenario_outside_the_checkout(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    arguments = "run teaching --policy current-practice --workers 1 --json"
    done = subprocess.run(
        [sys.executable, "-m", "simulator", *arguments.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["policies"]["current-practice"]["realised"]["arrivals"] == 12
    assert list((tmp_path / "site/optimizer/__pycache__").glob("*.nbi")), "it ran the checkout"
    assets = Path("simulator/report/html/assets")
    shipped, ours = (
        {p.name for p in (top / assets).iterdir()} for top in (tmp_path / "site", ROOT)
    )
    assert shipped == ours
