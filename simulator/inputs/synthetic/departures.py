"""When boxes leave, and what the terminal expects."""

from collections.abc import Sequence

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.inputs.synthetic.groups import correlated_normals, loading_order, shared_normals
from simulator.scenario.random_streams import Streams, from_normals, sample, sample_length_biased
from simulator.scenario.schema import Scenario
from simulator.scenario.truck_hours import TruckHours
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box


class Departures:
    """Fills in boxes' times. A departure or an estimate that a box already has is kept."""

    def __init__(self, scenario: Scenario, week_second: float, rng: Streams) -> None:
        self._settings, self._vessels = scenario.departures, scenario.vessels
        generate = scenario.generate
        self._bills, self._calls = (generate.bills, generate.calls) if generate else (None, None)
        self._bills = scenario.schedule.bills if scenario.schedule else self._bills
        self._week_second, self._rng = week_second, rng
        self._after_s = self._settings.after_hours * SECONDS_PER_HOUR

    def fill(self, yard: Sequence[Box], batches: Sequence[ArrivalBatch]) -> Floats:
        """Returns the dwell that was drawn for each box, on the clock of the trucks' hours."""
        boxes = [*yard, *(box for batch in batches for box in batch.boxes)]
        here_s = np.repeat(
            [0.0, *(batch.release_s for batch in batches)],
            [len(yard), *(len(batch.boxes) for batch in batches)],
        )
        age_s, left_s = self._draw_dwells(len(yard), len(boxes) - len(yard))
        billed = [at for at, box in enumerate(boxes) if box.bill] if self._bills else []
        billed = [at for at in billed if at >= len(yard)]
        if self._bills and self._settings.dwell_days:
            normals = correlated_normals([boxes[at] for at in billed], self._bills, self._rng)
            left_s[billed] = from_normals(self._settings.dwell_days, normals) * SECONDS_PER_DAY
        given_s = np.array([box.departure_s for box in boxes])
        drawn = np.isnan(given_s) & ~np.isnan(left_s)
        from_s = np.maximum(here_s, self._after_s)
        start_s = np.where(drawn, from_s - age_s, here_s)
        departure_s = np.where(drawn, self._by_road(from_s, left_s), given_s)
        by_sea = drawn & np.array([box.flow == "export" for box in boxes], np.bool_)
        exports = [boxes[at] for at in np.flatnonzero(by_sea).tolist()]
        departure_s[by_sea], call_s = self._by_vessel(exports, from_s[by_sea], left_s[by_sea])

        expected_s = np.array([box.expected_departure_s for box in boxes])
        if self._calls:
            expected_s[by_sea] = call_s  # the berth plan is known
        if (sigma := self._settings.estimate_error) is not None:
            normals = np.concatenate(
                [
                    self._rng("yard estimates").standard_normal(len(yard)),
                    self._rng("estimates").standard_normal(len(boxes) - len(yard)),
                ]
            )
            # A bill has one estimate: the errors of its boxes must not cancel out.
            bills = [boxes[at].bill for at in billed]
            normals[billed] = shared_normals(bills, self._rng("bill estimates"))
            dwell_s = np.maximum(departure_s - start_s, 0) * np.exp(sigma * normals)
            expected_s = np.where(np.isnan(expected_s), start_s + dwell_s, expected_s)
        times = zip(boxes, start_s.tolist(), departure_s.tolist(), expected_s.tolist(), strict=True)
        for box, start, departure, expected in times:
            box.dwell_start_s, box.departure_s = start, departure
            box.expected_departure_s = expected
        return left_s

    def _draw_dwells(self, in_yard: int, arriving: int) -> tuple[Floats, Floats]:
        """How long each box has stayed, and will stay."""
        spec = self._settings.dwell_days
        if not spec:
            return np.zeros(in_yard + arriving), np.full(in_yard + arriving, np.nan)
        # A yard in its steady state holds more than its share of the boxes that stay long.
        whole = sample_length_biased(spec, self._rng("yard dwell"), in_yard)
        age = whole * self._rng("yard ages").random(in_yard)
        left = np.concatenate([whole - age, sample(spec, self._rng("dwell"), arriving)])
        return np.pad(age, (0, arriving)) * SECONDS_PER_DAY, left * SECONDS_PER_DAY

    def _by_vessel(
        self, boxes: list[Box], from_s: Floats, dwell_s: Floats
    ) -> tuple[Floats, Floats]:
        """When each export is loaded, and when its call begins: the nearest still to come."""
        every_s = self._vessels.every_hours * SECONDS_PER_HOUR
        if every_s < 1:
            return from_s + dwell_s, np.full(len(boxes), np.nan)
        call = np.maximum(np.round((from_s + dwell_s) / every_s), from_s // every_s + 1)
        if self._calls:
            order = loading_order(boxes, call.astype(np.int64), self._calls.ports, self._rng)
        else:
            order = np.lexsort((self._rng("stowage").random(len(call)), call))
        turn = np.empty(len(call))
        turn[order] = np.arange(len(call)) - np.searchsorted(call[order], call[order])
        loaded_s: Floats = call * every_s + turn * SECONDS_PER_HOUR / self._vessels.moves_per_hour
        return loaded_s, call * every_s

    def _by_road(self, from_s: Floats, dwell_s: Floats) -> Floats:
        profile = self._settings.profile
        if not profile:
            return from_s + dwell_s
        return np.maximum(from_s, TruckHours(profile, self._week_second).after(from_s, dwell_s))
