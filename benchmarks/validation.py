"""The engine against published and exact figures. The tests run the same checks, smaller.

YARDSIM_TEST_DATA=DIR python -m benchmarks.validation
"""

import csv
import math
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import simulator
from simulator.measures.statistics import Estimate, estimate

# Galle, Manshadi, Borjian Boroujeni, Barnhart and Jaillet, "The Stochastic Container Relocation
# Problem", on the bays of Ku and Arthanari: file prefix, rule, mean relocations.
BEST_HEURISTIC_T28 = 7.409  # the best of their heuristics
PUBLISHED = [
    ("T27", "levelling", 4.112),
    ("T28", "levelling", 8.539),
    ("T28", "random", 11.286),
    ("T28", "min-max", BEST_HEURISTIC_T28),
]
OPTIMAL = {"T27": 3.678, "T28": 7.283}
# By dynamic programming: stack heights, tiers, mean relocations under levelling.
EXACT = [
    ((2, 2, 2, 2, 2, 2), 4, 3.5978),
    ((3, 3, 3, 3, 3, 3), 4, 10.1895),
    ((3, 3, 3, 4, 4, 4), 4, 14.6826),
    ((4, 4, 4, 4, 4, 4), 5, 19.8919),
]
QUEUES = [(1, 0.5), (2, 0.7), (3, 0.8)]  # lanes, load

Bay = list[list[int]]  # each stack's time windows, bottom first
_SERVICE_S = 60.0


def read_bays(data: Path, prefix: str) -> list[Bay]:
    paths = sorted((data / "scrp" / "0604").glob(f"{prefix}*"))
    lines = (path.read_text().strip().splitlines()[1:] for path in paths)
    return [[[int(word) for word in line.split()[3::2]] for line in bay] for bay in lines]


def known_order_bays(data: Path) -> dict[str, tuple[list[Bay], int, float]]:
    """Those of Caserta, Voß and Sniedovich by size: the bays, their tiers, and the mean optimum."""
    optima, sizes = pd.read_csv(data / "caserta" / "optima.csv"), {}
    for size, rows in optima.groupby(optima["file"].str.extract(r"(\d+-\d+)-")[0]):
        files = (
            (data / "caserta" / name).read_text().strip().splitlines() for name in rows["file"]
        )
        bays = [[[int(word) for word in line.split()[1:]] for line in bay[1:]] for bay in files]
        sizes[str(size)] = bays, int(rows["tiers"].max()), rows["relocations"].mean()
    return sizes


def relocations(bays: list[Bay], tiers: int, rule: str, runs: int) -> Estimate:
    """The mean for a bay. Boxes leave by rising window, in random order within one.

    `rule` is a relocation rule, or an optimizer with its own. Estimates are windows' middles.
    """
    rng, means = np.random.default_rng(1), []
    policy = {"optimizer": rule}
    if rule not in ("lifecycle", "clairvoyant"):
        policy = {"optimizer": "current-practice", "relocation": rule}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        layout = _write_layout(folder, len(bays), stacks=len(bays[0]), tiers=tiers)
        for run in range(runs):
            with (folder / "yard.csv").open("w", newline="") as file:
                rows = csv.writer(file)
                rows.writerow(
                    ["containerID", "position", "weight", "departure", "expectedDeparture"]
                )
                rows.writerows(row for n, bay in enumerate(bays) for row in _rows(n, bay, rng))
            scenario = {
                "layout": layout,
                "seed": run,
                "yard": {"file": folder / "yard.csv"},
                "cranes": {"count": 1},
                "policies": [policy],
            }
            means.append(simulator.run(scenario).to_frame()["reshuffles"][0] / len(bays))
    return estimate(means)


def plain_levelling(bays: list[Bay], tiers: int, nearest: bool, runs: int) -> Estimate:
    """Without the engine. Of equally low stacks, the nearest or else the first is taken."""
    rng, means = np.random.default_rng(1), []
    for _ in range(runs):
        moves = 0
        for bay in bays:
            stacks = [[window + rng.random() for window in stack] for stack in bay]
            for box in sorted(box for stack in stacks for box in stack):
                source = next(n for n, stack in enumerate(stacks) if box in stack)
                while (top := stacks[source].pop()) != box:
                    *_, to = min(
                        (len(stack), nearest * abs(n - source), n)
                        for n, stack in enumerate(stacks)
                        if n != source and len(stack) < tiers
                    )
                    stacks[to].append(top)
                    moves += 1
        means.append(moves / len(bays))
    return estimate(means)


def random_order(heights: tuple[int, ...], tiers: int, runs: int) -> Estimate:
    return relocations([[[1] * height for height in heights]] * 40, tiers, "levelling", runs)


def gate_wait_s(lanes: int, load: float, boxes: int, runs: int) -> Estimate:
    """Single boxes come as a Poisson stream to a gate with exponential service."""
    between_s = _SERVICE_S / (lanes * load)
    with tempfile.TemporaryDirectory() as name:
        generate = {"containers": 1, "timing": "poisson", "every_hours": between_s / 3600}
        service = {"distribution": "exponential", "mean": _SERVICE_S}
        scenario = {
            "layout": _write_layout(Path(name), 100, stacks=10, tiers=6),
            "replications": runs,
            "warmup_days": 0.05 * boxes * between_s / 86_400,
            "days": boxes * between_s / 86_400,
            "cranes": {"count": 20},
            "trucks": {"count": 200},
            "gates": {"BERTH": {"lanes": lanes, "service_s": service}},
            "arrivals": {"generate": generate | {"inspection_share": 0, "reefer_share": 0}},
            "policies": ["random"],
        }
        return estimate(simulator.run(scenario, workers=1).to_frame()["gate_wait_s"])


def erlang_c_wait_s(lanes: int, load: float) -> float:
    offered = lanes * load
    waiting = offered**lanes / math.factorial(lanes) / (1 - load)
    free = sum(offered**busy / math.factorial(busy) for busy in range(lanes))
    return waiting / (waiting + free) * _SERVICE_S / (lanes - offered)


def moved_again(data: Path, runs: int, policies: list[str] | None = None) -> dict[str, tuple]:
    """For each policy: expected_reshuffles, and arrivals_reshuffled with its interval."""
    scenario = data.parent / "example" / "batch.yaml"
    result = simulator.run(scenario, overrides={"replications": runs}, policies=policies, workers=1)
    return {
        name: (
            policy["static"]["expected_reshuffles"],
            Estimate(*(policy[key]["arrivals_reshuffled"] for key in ("realised", "ci95"))),
        )
        for name, policy in result.to_dict()["policies"].items()
    }


def _rows(number: int, bay: Bay, rng: np.random.Generator) -> list[list[object]]:
    slots = [
        (window + rng.random(), f"01-{2 * number + 1:03d}-{stack:02d}{tier}")
        for stack, windows in enumerate(bay, start=1)
        for tier, window in enumerate(windows, start=1)
    ]
    # An hour apart, so that the next box is known only when it is asked for.
    first = np.datetime64("2026-01-01T00:00") + np.timedelta64(40 * number, "h")
    windows = np.array([int(order) for order, _ in sorted(slots)])
    middle_minutes = [round(60 * np.flatnonzero(windows == window).mean()) for window in windows]
    return [
        [f"BOX{code}", code, 20_000, first + 60 * hour, first + middle_minutes[hour]]
        for hour, (_, code) in enumerate(sorted(slots))
    ]


def _write_layout(folder: Path, bays: int, stacks: int, tiers: int) -> Path:
    path = folder / "layout.yaml"
    path.write_text(
        f"version: 1\njunctions: {{W: [0, 0], E: [{7 * bays + 20}, 0]}}\n"
        "gates: [{name: BERTH, kind: berth, at: W}, {name: GATE, kind: road, at: E}]\n"
        f"blocks: [{{id: 1, lane: [W, E], bays: {bays}, stacks: {stacks}, tiers: {tiers}}}]\n"
    )
    return path


def main() -> None:
    data = Path(os.environ["YARDSIM_TEST_DATA"])

    def show(check: str, expected: float, found: Estimate) -> None:
        print(f"| {check} | {expected:.3f} | {found.mean:.3f} ± {found.ci95:.3f} |", flush=True)

    print("| Check | Expected | Simulated |\n|---|---|---|")
    for prefix, rule, mean in PUBLISHED:
        show(f"{prefix} bays, {rule}", mean, relocations(read_bays(data, prefix), 4, rule, 100))
    for tie in ("first", "nearest"):
        found = plain_levelling(read_bays(data, "T28"), 4, tie == "nearest", 1500)
        show(f"T28 bays, plain levelling, ties to the {tie}", PUBLISHED[1][2], found)
    for heights, tiers, mean in EXACT:
        show(f"heights {heights}, {tiers} tiers", mean, random_order(heights, tiers, 100))
    for lanes, load in QUEUES:
        found = gate_wait_s(lanes, load, boxes=5000, runs=30)
        show(f"M/M/{lanes} at load {load}, s", erlang_c_wait_s(lanes, load), found)
    for name, (expected, found) in moved_again(data, 40).items():
        show(f"arrivals moved again, {name}", expected, found)


if __name__ == "__main__":
    main()
