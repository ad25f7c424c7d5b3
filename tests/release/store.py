"""How `stored` was made: run from that folder with release 0.1.0 on the path. Never run it again.

Of the long tables only the header is kept, and the reports are left out.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path

BATCH = "--layout port/layout.yaml --cranes port/cranes.csv --utilisation 0.5"
ONCE = "--replications 1 --workers 1"
RULES = "--policy current-practice --policy greedy"
COMMANDS = {  # by the folder that each writes
    "plan": f"plan {BATCH} --jobs port/jobs.csv --optimizer greedy",
    "validate": f"validate {BATCH} --jobs plan/plan.csv {ONCE}",
    "run": f"run teaching {RULES} --replications 2 --workers 1",
    "days": f"run port/scenario.yaml --policy current-practice --set days=1 {ONCE}",
    "replay": f"replay case --optimizer greedy {ONCE}",
    "sweep": f"sweep teaching --vary trucks.count=1,3 --policy current-practice {ONCE}",
    "experiment": "experiment --optimizer greedy --optimizer random --group 1 --per-group 1",
}
MOST_LINES = 70
HISTORY = """registryDate,containerID,initialPosition,finalPosition,CraneId,weight
2025-06-02 08:55,,,01-001-011,RTG_1,
2025-06-02 09:00,BOX2,BERTH,01-005-012,RTG_1,24000
2025-06-02 09:04,BOX3,BERTH,01-005-021,RTG_1,27500
2025-06-02 10:10,BOX2,01-005-012,01-005-031,RTG_1,
2025-06-02 10:12,BOX1,01-005-011,MAIN GATE,RTG_1,
2025-06-02 11:00,BOX4,BERTH,01-005-022,RTG_1,22000
"""


def flags():
    """Of each command."""
    from typer.main import get_command

    from simulator.cli.main import app

    return {
        name: [flag for one in command.params for flag in one.opts + one.secondary_opts]
        for name, command in get_command(app).commands.items()
    }


def main():
    def yardsim(line):
        code = "from simulator.cli.main import main; main()"
        subprocess.run([sys.executable, "-c", code, *shlex.split(line)], check=True)

    yardsim("init port --blocks 2 --bays 10")
    Path("case").mkdir()
    Path("case/history.csv").write_text(HISTORY)
    Path("case/yard.csv").write_text("containerID,position,weight\nBOX1,01-005-011,21000\n")
    Path("case/case.yaml").write_text(
        "version: 1\nlayout: teaching\nsynthetic: true\n"
        "yard: {file: yard.csv}\nhistory: {file: history.csv}\n"
    )
    for folder, line in COMMANDS.items():
        yardsim(f"{line} --out {folder}")
        for path in Path(folder).glob("*.*"):
            text = path.read_text("utf-8")
            if path.suffix == ".html" or str(Path.cwd()) in text:
                path.unlink()
            elif path.suffix == ".json":
                path.write_text(json.dumps(json.loads(text)) + "\n")
            elif path.suffix == ".csv" and text.count("\n") > MOST_LINES:
                path.write_text(text.partition("\n")[0] + "\n")
    Path("flags.json").write_text(json.dumps(flags()) + "\n")


if __name__ == "__main__":
    main()
