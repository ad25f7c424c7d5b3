"""A long time in which nothing happens, as when a year is mistyped. No rule need be polled."""

from simulator.engine.clock import Clock
from simulator.engine.logs import Log
from simulator.scenario.wall_clock import SECONDS_PER_DAY

_MARGIN_S = 7 * SECONDS_PER_DAY  # rules are asked as usual for so long after work, and before it


class Lull:
    """Ask it at each poll."""

    def __init__(self, env: Clock, moves: Log) -> None:
        self._env, self._moves = env, moves
        self._lifts, self._since_s = 0, 0.0

    def left_s(self) -> float:
        """For how much longer the terminal lies idle: 0 outside a lull, and maybe infinity."""
        now_s = self._env.now
        if self._moves.next_row() > self._lifts:
            self._lifts, self._since_s = self._moves.next_row(), now_s
        if now_s - self._since_s < _MARGIN_S:
            return 0.0
        return max(self._env.next_work_s() - _MARGIN_S - now_s, 0.0)
