"""Time and memory of one replication of the season, and how they scale, beside bare SimPy.

python -m benchmarks.engine_speed [--profile]
"""

import cProfile
import pstats
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import simpy
import yaml

from simulator.engine.clock import Clock
from simulator.engine.simulation import simulate
from simulator.inputs.documents.locate import find
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure

_COPIES = 10


def replicate(overrides: dict[str, Any]) -> tuple[float, int, int, float]:
    """CPU seconds from the scenario to its figures, events, boxes, and peak MB."""
    _run({"warmup_days": 0, "days": 0.5})  # loads the compiled code
    started = time.process_time()
    events, boxes = _run(overrides)
    seconds = time.process_time() - started
    return seconds, events, boxes, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _run(overrides: dict[str, Any]) -> tuple[int, int]:
    inputs, env = load_scenario("season", overrides), Clock()
    workload = inputs.workload(0)
    measure(simulate(workload, inputs.scenario.policies[0], env))
    return next(env._eid), sum(len(batch.boxes) for batch in workload.batches)


def bare_simpy_us(events: int = 500_000) -> float:
    """A hundred processes that do nothing but wait."""
    env = simpy.Environment()

    def wait(step: float) -> Any:
        for _ in range(events // 100):
            yield env.timeout(step)

    for number in range(100):
        env.process(wait(1 + number / 100))
    started = time.process_time()
    env.run()
    return (time.process_time() - started) / events * 1e6


def ten_terminals(folder: Path) -> Path:
    """Copies of the five-block layout along one quay, with one berth and one of each gate."""
    one = yaml.safe_load(find("layouts", "vigo-like").read_text(encoding="utf-8"))
    layout = one | {"junctions": {}, "streets": [], "blocks": []}
    for copy in range(_COPIES):
        for name, (x, y) in one["junctions"].items():
            layout["junctions"][f"{name}.{copy}"] = [x + 520 * copy, y]
        for street in one["streets"]:
            layout["streets"].append({"through": [f"{j}.{copy}" for j in street["through"]]})
        for block in one["blocks"]:
            lane = [f"{junction}.{copy}" for junction in block["lane"]]
            layout["blocks"].append(block | {"id": block["id"] + 10 * copy, "lane": lane})
        for row in ("0", "16") if copy else ():
            layout["streets"].append({"through": [f"E{row}.{copy - 1}", f"W{row}.{copy}"]})
    layout["gates"] = [gate | {"at": f"{gate['at']}.{_COPIES // 2}"} for gate in one["gates"]]
    (folder / "ten.yaml").write_text(yaml.safe_dump(layout))
    return folder / "ten.yaml"


def _in_a_new_process(overrides: dict[str, Any]) -> tuple[float, int, int, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(replicate, overrides).result()


def main() -> None:
    if "--profile" in sys.argv:
        _run({"warmup_days": 0, "days": 0.5})
        with cProfile.Profile() as profile:
            _run({})
        pstats.Stats(profile).strip_dirs().sort_stats("tottime").print_stats(25)
        return
    with tempfile.TemporaryDirectory() as folder:
        large = {
            "layout": str(ten_terminals(Path(folder))),
            "cranes.count": 60,
            "trucks.count": 100,
        }
        cases = {
            "Ten times the days": {"warmup_days": 100, "days": 300},
            "Ten times the terminal, batches ten times as large": large
            | {"arrivals.generate.containers": 1000},
            "Ten times the terminal, batches ten times as often": large
            | {"arrivals.generate.every_hours": 0.4},
        }
        seasons, rows = [_in_a_new_process({})], {}
        for name, overrides in cases.items():
            rows[name] = _in_a_new_process(overrides)
            # A shared machine's speed drifts, so the short case is sampled all along.
            seasons += [_in_a_new_process({}), _in_a_new_process({})]
    season = sorted(seasons)[len(seasons) // 2]
    print("| Case | Boxes | CPU s | Ratio | Events | µs an event | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    for name, (seconds, events, boxes, peak_mb) in {"The season": season, **rows}.items():
        print(
            f"| {name} | {boxes:,} | {seconds:.1f} | {seconds / season[0]:.1f} | {events:,} "
            f"| {seconds / events * 1e6:.1f} | {peak_mb:.0f} |"
        )
    print(f"The season's {len(seasons)} runs: {min(seasons)[0]:.1f} to {max(seasons)[0]:.1f} s")
    print(f"Bare SimPy: {bare_simpy_us():.2f} µs an event")


if __name__ == "__main__":
    main()
