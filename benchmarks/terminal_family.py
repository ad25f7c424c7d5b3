"""A family of generated terminals, on which `lifecycle` is fitted and then judged. All synthetic.

Each number gives one terminal: its traffic, fill, tiers, bills, dwell, estimates and fleet.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

FITTING, JUDGING = range(100, 132), range(200, 232)
# In turn, so that any eight terminals in a row have them all.
TRAFFIC = (
    *("bills", "bills", "bills, any of group", "single boxes"),
    *("bills, booked", "calls", "bills", "bills and calls"),
)
_DAYTIME = [1] * 6 + [3, 6] + [9] * 10 + [7, 5, 3, 2, 1, 1]
_STACKS, _PITCH_M = 6, 6.5


class GeneratedTerminal(NamedTuple):
    description: str
    scenario: dict[str, Any]


def terminal(number: int, folder: Path) -> GeneratedTerminal:
    """Its layout is written to this folder."""
    rng, traffic = np.random.default_rng(number), TRAFFIC[number % len(TRAFFIC)]
    export_share = {"calls": 1.0, "bills and calls": 0.5}.get(traffic, 0.0)
    blocks = 4 if export_share else int(rng.integers(2, 4))
    bays, tiers = 2 * int(rng.integers(10, 17)), int(rng.choice([4, 4, 5, 5, 6]))
    fill, long_share = rng.uniform(0.4, 0.72), rng.uniform(0.4, 0.9)
    mean_days = rng.uniform(2.5, 6.0)
    dwell = {"distribution": "gamma", "shape": rng.uniform(1.3, 3.0)}
    if rng.random() < 0.5:
        dwell = {"distribution": "lognormal", "sigma": rng.uniform(0.6, 1.1)}
    error = None if export_share else [None, None, None, 0.5, 0.25][rng.integers(5)]
    boxes_a_day = blocks * bays * _STACKS * tiers * fill / (1 + long_share) / mean_days
    batch = int(rng.integers(3, 9) if export_share == 1 else rng.integers(12, 60))
    cranes = max(blocks + int(rng.integers(-1, 3)), 2, round(boxes_a_day / 70))
    generate: dict[str, Any] = {
        "containers": batch,
        "every_hours": 24 * batch / boxes_a_day,
        "timing": "poisson" if batch < 30 else "regular",
        "export_share": export_share,
        "lengths": {20: 1 - long_share, 40: long_share},
        "weight_t": [4, 31],
    }
    details = [
        traffic,
        f"{fill:.0%} full",
        f"{tiers} tiers",
        f"{blocks} blocks",
        f"{cranes} cranes",
    ]
    if "bills" in traffic:
        mean_boxes = rng.uniform(2.5, 8.0)
        within_share, consignee_share = rng.uniform(0.1, 0.4), rng.uniform(0.0, 0.3)
        generate["bills"] = {
            "mean_boxes": mean_boxes,
            "within_share": within_share,
            "consignee_share": consignee_share,
        }
        details.append(f"{mean_boxes:.1f} boxes a bill")
    if export_share:
        generate["calls"] = {"ports": int(rng.integers(1, 4))}
    if error:
        details.append(f"estimates with an error of {error}")
    layout = folder / f"terminal-{number}.yaml"
    layout.write_text(yaml.safe_dump(_layout(blocks, bays, tiers, export_share)))
    scenario = {
        "layout": str(layout),
        "seed": number,
        "equipment": "diesel",
        "dispatch": "blocks",
        "warmup_days": 2 * mean_days,
        "days": 2.5 * mean_days,
        "cranes": {"count": cranes},
        "trucks": {"count": int(rng.integers(2, 4)) * cranes},
        "arrivals": {"generate": generate},
        "departures": {
            "dwell_days": dwell | {"mean": mean_days},
            "estimate_error": error,
            "profile": {"hours": _DAYTIME},
            "pickup": "any-of-group" if "any" in traffic else "named",
        },
        "vessels": {
            "every_hours": int(rng.choice([12, 24])),
            "moves_per_hour": 10 * cranes * max(export_share, 0.1),
            "loading": "any-of-group",
        },
    }
    if "booked" in traffic:
        scenario["appointments"] = {"shift_hours": 2, "late_share": 0.1}
    return GeneratedTerminal(", ".join(details), scenario)


def _layout(blocks: int, bays: int, tiers: int, export_share: float) -> dict[str, Any]:
    """Blocks side by side, parallel to the quay; those for exports are nearest to it."""
    length_m, rows = bays * _PITCH_M + 18, range(blocks + 2)
    junctions = {
        f"{side}{row}": [x, 32 * row] for row in rows for side, x in (("W", 0), ("E", length_m))
    }
    junctions |= {"berth": [length_m / 2, 0], "exit": [length_m / 2, 32 * rows[-1]]}
    streets = [["W0", "berth", "E0"], [f"W{rows[-1]}", "exit", f"E{rows[-1]}"]]
    streets += [[f"{side}{row}" for row in rows] for side in "WE"]
    return {
        "junctions": junctions,
        "streets": [{"through": street} for street in streets],
        "gates": [
            {"name": "BERTH", "kind": "berth", "at": "berth"},
            {"name": "GATE", "kind": "road", "at": "exit"},
        ],
        "block_defaults": {"bays": bays, "stacks": _STACKS, "tiers": tiers},
        "blocks": [
            {
                "id": row,
                "lane": [f"W{row}", f"E{row}"],
                "holds": ["export" if row <= export_share * blocks else "import"],
            }
            for row in rows[1:-1]
        ],
    }
