"""Generate synthetic traffic with ConFlowGen and export it as CSV.

    python benchmarks/conflowgen_export.py DIR [--days 21] [--scale 1] [--seed 1]

It needs `pip install conflowgen` (3.0.1), and nothing of yardsim. The timetable is assumed;
all distributions are ConFlowGen's defaults.
"""

import argparse
import datetime
import itertools
import tempfile
from pathlib import Path

import conflowgen
from conflowgen import ModeOfTransport as Mode
from conflowgen.application.repositories.random_seed_store_repository import (
    RandomSeedStoreRepository,
)

FIRST_DAY = datetime.date(2025, 6, 2)  # a Monday
# Weekly services: the mode, its weekdays, the hour, its capacity and the TEU that it brings.
SERVICES = [
    (Mode.deep_sea_vessel, (0, 2, 5), 7, 14_000, 2_400),
    (Mode.feeder, (0, 1, 3, 4, 6), 15, 1_400, 600),
    (Mode.barge, (1, 3, 5), 10, 200, 100),
    (Mode.train, (0, 1, 2, 3, 4, 5), 4, 96, 90),
    (Mode.train, (0, 1, 2, 3, 4, 5), 12, 96, 90),
    (Mode.train, (0, 1, 2, 3, 4, 5), 20, 96, 90),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="must not exist yet")
    parser.add_argument("--days", type=int, default=21)
    parser.add_argument("--scale", type=float, default=1.0, help="times the boxes of each call")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    # ConFlowGen seeds itself from the clock, and has no public way to fix all its seeds.
    seeds = itertools.count(options.seed * 1_000_000)
    RandomSeedStoreRepository._get_random_seed = classmethod(lambda _: next(seeds))

    with tempfile.TemporaryDirectory() as scratch:
        conflowgen.DatabaseChooser(scratch).create_new_sqlite_database(":memory:")
        flow = conflowgen.ContainerFlowGenerationManager()
        flow.set_properties(FIRST_DAY, FIRST_DAY + datetime.timedelta(options.days - 1))
        calls = conflowgen.PortCallManager()
        for mode, weekdays, hour, capacity_teu, inbound_teu in SERVICES:
            for weekday in weekdays:
                calls.add_service_that_calls_terminal(
                    vehicle_type=mode,
                    service_name=f"{mode}-{weekday}-{hour}",
                    vehicle_arrives_at=FIRST_DAY + datetime.timedelta(weekday),
                    vehicle_arrives_at_time=datetime.time(hour),
                    average_vehicle_capacity=capacity_teu,
                    average_inbound_container_volume=round(inbound_teu * options.scale),
                )
        flow.generate()
        folder = options.folder.resolve()
        conflowgen.ExportContainerFlowManager().export(folder.name, str(folder.parent))


if __name__ == "__main__":
    main()
