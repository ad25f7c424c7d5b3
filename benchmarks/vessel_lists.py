"""Whether the terminal that `init --from` writes for a vessel list can work it, at several sizes.

python -m benchmarks.vessel_lists [POLICY ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import simulator
from simulator.studies.init.from_records import write_from_records
from simulator.studies.init.layouts import BlockShape

# Made-up ports: days, calls a week, mean moves a call, and the share of them that is discharged.
PORTS = {
    "one call": (1, 7, 600, 0.5),
    "island": (56, 1, 120, 0.6),
    "barges": (14, 40, 60, 0.5),
    "feeders": (28, 5, 400, 0.5),
    "imports only": (21, 4, 900, 1.0),
    "mostly exports": (21, 6, 1200, 0.2),
    "gateway": (14, 14, 1500, 0.55),
    "large": (10, 28, 2200, 0.5),
}


def vessel_list(days: int, calls_a_week: int, mean_moves: int, share: float) -> pd.DataFrame:
    rng, count = np.random.default_rng(1), days * calls_a_week // 7
    hours = np.sort(rng.uniform(0, 24 * days, count)).round()
    moves = rng.gamma(3, mean_moves / 3, count)
    return pd.DataFrame(
        {
            "Vessel": [f"SHIP {number}" for number in rng.integers(1, 20, count)],
            "ETA": pd.Timestamp("2025-06-02") + pd.to_timedelta(hours, "h"),
            "Discharge": (moves * share).round(),
            "Load": (moves * (1 - share)).round(),
        }
    )


def main(policies: list[str]) -> None:
    rows = {}
    for name, port in PORTS.items():
        with tempfile.TemporaryDirectory() as folder:
            vessel_list(*port).to_csv(file := Path(folder, "calls.csv"), index=False)
            written = write_from_records(Path(folder), [str(file)], {}, BlockShape())
            result = simulator.run(
                written.paths[0], overrides={"replications": 1}, policies=policies, workers=1
            )
        scenario, terminal = written.inputs.scenario, written.inputs.terminal
        for policy, summary in result.summaries.items():
            realised = summary["realised"]
            rows[name, policy] = {
                "moves": written.found["discharge"] + written.found["load"],
                "berths": len(terminal.gates_of_kind("berth")),
                "quay": scenario.quay and scenario.quay.cranes,
                "yard": scenario.cranes.count,
                "trucks": scenario.trucks.count,
                "slots": terminal.capacity,
                **{key: realised[key] for key in FIGURES},
            }
    print(pd.DataFrame(rows).T.round(2).to_string())


FIGURES = (
    *("quay_moves_per_hour", "call_hours", "berth_wait_hours", "berth_occupancy"),
    *(
        "calls_unfinished",
        "waited_for_room",
        "missed_loads",
        "truck_turn_s",
        "crane_utilisation",
        "saturated",
    ),
)

if __name__ == "__main__":
    main(sys.argv[1:] or ["category"])
