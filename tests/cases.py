"""Tiny cases and scenarios on `line_layout`: one block of 10 bays, 3 stacks and 3 tiers."""

import yaml

from tests.builders import line_layout

YARD = """\
containerID,position,weight
A,01-001-011,20000
B,01-001-012,21000
C,01-005-011,22000
"""
CRANES = "CraneId,Position\nWest,01-001-011\nEast,01-019-011\n"
HISTORY = """\
registryDate,containerID,initialPosition,finalPosition,CraneId,weight
2025-06-02 09:00,D,INSPECTION,01-005-012,West,23000
2025-06-02 09:05,S,BERTH,01-017-011,East,24000
2025-06-02 09:15,E,INSPECTION,01-005-013,West,25000
2025-06-02 10:00,B,01-001-012,01-001-021,West,
2025-06-02 10:02,A,01-001-011,INSPECTION,West,
2025-06-02 10:30,,,01-015-011,East,
2025-06-02 11:00,A,INSPECTION,01-017-012,East,20000
2025-06-03 08:00,E,01-005-013,GATE,West,
"""


def write_files(folder, files):
    for name, content in {"layout.yaml": line_layout(), **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else yaml.safe_dump(content))
    return folder


def history_case(folder, history=HISTORY, **keys):
    case = {
        "layout": "layout.yaml",
        "yard": {"file": "yard.csv"},
        "cranes": {"file": "cranes.csv"},
        "history": {"file": "history.csv", "gates": ["INSPECTION"]},
    }
    tables = {"yard.csv": YARD, "cranes.csv": CRANES, "history.csv": history}
    return write_files(folder, {"case.yaml": case | keys, **tables})


def jobs(*rows, columns=""):
    """Each row is `ID,slot`, and then the further columns."""
    lines = [f"23000,INSPECTION,{row}" for row in rows]
    return "\n".join([f"weight,initialPosition,containerID,finalPosition{columns}", *lines, ""])


def small_scenario(folder, **keys):
    scenario = {
        "layout": "layout.yaml",
        "replications": 2,
        "yard": {"file": "yard.csv"},
        "cranes": {"count": 2},
        "arrivals": {"generate": {"containers": 12, "reefer_share": 0}},
        "departures": {"dwell_days": {"distribution": "exponential", "mean": 1}},
        "policies": ["current-practice", "greedy"],
    }
    return write_files(folder, {"small.yaml": scenario | keys, "yard.csv": YARD}) / "small.yaml"
