"""One crane's state, and its breakdowns."""

from collections import deque
from math import inf

from optimizer.equipment import SECONDS_PER_HOUR, lift
from simulator.engine.clock import Clock, Process
from simulator.engine.work import CraneJob
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.schema import Breakdowns
from simulator.scenario.workload import CraneSpec, Workload

# The lift by which dispatch rules estimate how long a job takes.
_TYPICAL_WEIGHT_T, _TYPICAL_ROW, _TYPICAL_TIER = 20.0, 3, 2


class Repairs:
    """A crane's failures fall on the calendar, so every policy meets the same ones."""

    def __init__(self, settings: Breakdowns, workload: Workload, crane_id: str) -> None:
        self._settings = settings
        self._rng = stream(workload.scenario.seed, workload.replication, f"breakdowns {crane_id}")
        self.windows_s: list[tuple[float, float]] = []
        self._draw(0.0)

    def ready_s(self, now_s: float) -> float:
        """When the crane can next start a job. `now_s` never falls between calls."""
        failed_s, repaired_s = self.windows_s[-1]
        while repaired_s <= now_s:
            failed_s, repaired_s = self._draw(repaired_s)
        return repaired_s if failed_s <= now_s else now_s

    def _draw(self, after_s: float) -> tuple[float, float]:
        working_s, repair_s = (
            float(sample(hours, self._rng, 1)[0]) * SECONDS_PER_HOUR
            for hours in (self._settings.between_hours, self._settings.repair_hours)
        )
        self.windows_s.append((after_s + working_s, after_s + working_s + repair_s))
        return self.windows_s[-1]


class Crane:
    def __init__(self, env: Clock, index: int, spec: CraneSpec, workload: Workload) -> None:
        self._env = env
        scenario, site = workload.scenario, workload.terminal.site
        self.index, self.id, self.type = index, spec.id, spec.type
        self.figures = spec.type.figures
        self.kwh_per_m = spec.type.kwh_per_m
        self.s_per_m = SECONDS_PER_HOUR / spec.type.speed_m_per_h
        self.electric = spec.type.electric
        typical_s = lift(self.figures, _TYPICAL_WEIGHT_T, 0, 1, _TYPICAL_ROW, _TYPICAL_TIER)[1]
        self.typical_lift_s = typical_s + scenario.cranes.handling_extra_s
        breakdowns = None if scenario.operations == "ideal" else scenario.cranes.breakdowns
        self.repairs = Repairs(breakdowns, workload, spec.id) if breakdowns else None

        self.bay = spec.bay  # the nearest to where it is, or is driving to
        self.lane = int(site.bay_lane[spec.bay])  # -1 on a street
        self.at_m = float(site.bay_lane_m[spec.bay])
        # While it is `engaged` it cannot give way, and owns its lane from `low_m` to `high_m`.
        self.engaged = False
        self.under_way = False  # the drive in hand has begun to move
        self.low_m = self.high_m = self.at_m

        self.job: CraneJob | None = None
        self.queue: deque[CraneJob] = deque()
        self.free_since_s = -inf
        self.resting: Process | None = None  # its process, while that waits for work

    def wake(self) -> None:
        if self.resting is not None:
            self._env.wake(self.resting)
            self.resting = None

    def ready_s(self, now_s: float) -> float:
        return self.repairs.ready_s(now_s) if self.repairs else now_s
