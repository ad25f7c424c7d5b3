"""What the clock on the wall shows at a moment of a run. Every screen names moments by it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import floor

SECONDS_PER_DAY = 86_400.0
A_MONDAY = datetime(1970, 1, 5)  # second 0 of a run whose inputs have no dates


@dataclass(frozen=True)
class WallClock:
    """A run with dates names a day by its date. Any other run counts days.

    Day 1 is the one on which the measured period starts, and every day begins at midnight.
    """

    origin: datetime = A_MONDAY  # second 0
    period_start_s: float = 0.0

    @property
    def has_dates(self) -> bool:
        return self.origin != A_MONDAY

    @property
    def week_second(self) -> float:
        """Of second 0, counted from Monday 00:00."""
        return (self.origin - A_MONDAY).total_seconds() % (7 * SECONDS_PER_DAY)

    def midnight_s(self, day: int) -> float:
        """The second of the run at which this day begins."""
        into_day_s = (self.period_start_s + self.week_second) % SECONDS_PER_DAY
        return self.period_start_s - into_day_s + (day - 1) * SECONDS_PER_DAY

    def day_of(self, time_s: float) -> int:
        """Days of the warm-up are 0 or less."""
        return floor((round(time_s) - round(self.midnight_s(1))) / SECONDS_PER_DAY) + 1

    def day_name(self, day: int) -> str:
        """Such as `Wed 18 Mar 2026`, `Wed, day 13` or `Sun, warm-up day 7`."""
        date = self._at(self.midnight_s(day))
        if self.has_dates:
            return f"{date:%a} {date.day} {date:%b %Y}"
        if day < 1:
            return f"{date:%a}, warm-up day {day - self.day_of(0.0) + 1}"
        return f"{date:%a}, day {day}"

    def moment(self, time_s: float) -> str:
        """Such as `Wed, day 13, 14:22`."""
        return f"{self.day_name(self.day_of(time_s))}, {self._at(time_s):%H:%M}"

    def _at(self, time_s: float) -> datetime:
        return self.origin + timedelta(seconds=round(time_s))
