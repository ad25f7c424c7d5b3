"""The clear changes between two rows, by size and in words."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf, isfinite, isnan, log
from typing import NamedTuple

from simulator.report.comparison import Row
from simulator.report.measures import ANCHOR_HOURS, BERTH_HOURS, Measure
from simulator.report.money import amount
from simulator.report.wording import ChangeFields, known, number
from simulator.scenario.schema import Scenario

_COSTS = ("cost", "cost_per_year")
_LEAST_PERCENT = 0.5  # a smaller change is not worth a sentence
_LEAST_SHARE_LEFT = 0.001  # a figure that falls to zero ranks as one that falls to this share
# What to call a figure in a sentence, where its heading in a table will not do.
_NOUNS = {
    "truck_turn_s": "the truck turn",
    "quay_moves_per_hour": "the quay cranes' rate",
    "berth_hours": "a ship's time alongside",
    "anchor_hours": "a ship's wait for a berth",
    "teu": "throughput",
    "teu_per_year": "throughput",
    "batch_makespan_s": "the time to stack a batch",
    "reshuffles_while_waiting_per_retrieval": "reshuffles while a truck waits",
    "crane_duty_hours": "the cranes' time on duty",
}


class ClearChange(NamedTuple):
    measure: Measure
    before: Row
    after: Row
    percent: float
    has_interval: bool

    @property
    def size(self) -> float:
        """By the ratio of the two figures, so that halving is as much as doubling."""
        ratio = 1 + self.percent / 100
        if self.measure is ANCHOR_HOURS:  # often near zero, so it ranks by the ship's time in port
            alongside = self.before.value(BERTH_HOURS.key)
            before, after = (row.value(ANCHOR_HOURS.key) for row in (self.before, self.after))
            ratio = (alongside + after) / (alongside + before)
        return abs(log(max(ratio, _LEAST_SHARE_LEFT)))

    @property
    def is_worse(self) -> bool:
        return (self.percent > 0) != self.measure.more_is_better

    def in_short(self) -> str:
        """Such as `the truck turn fell by 81%`."""
        percent = abs(self.percent)
        if 99 < percent < 100:  # 100% would say that none is left
            rounded = number(min(percent, 99.9), 1)
        else:
            rounded = number(percent, 1 if percent < 10 else 0)
        noun = _NOUNS.get(self.measure.key) or self.measure.noun or self.measure.label.lower()
        went = f"{noun} {'rose' if self.percent > 0 else 'fell'}"
        return f"{went} by {rounded}%" if isfinite(percent) else went

    def in_full(self) -> str:
        before, after = (row.amount(self.measure) for row in (self.before, self.after))
        if self.measure.key in _COSTS:
            before, after = (
                amount(row.value(self.measure.key)) for row in (self.before, self.after)
            )
        return f"{self.in_short()}, from {before} to {after} {self.measure.unit}"


def clear_changes(
    before: Row, after: Row, changes: Mapping[str, ChangeFields], measures: Iterable[Measure]
) -> list[ClearChange]:
    """The largest first. One whose interval spans zero, or that no table shows, is left out."""
    found = []
    for measure in measures:
        change = changes.get(measure.key, {})
        percent = known(change.get("percent"))
        if measure is ANCHOR_HOURS and isnan(percent) and known(change.get("change")) > 0:
            percent = inf  # no ship waited before
        is_visible = abs(percent) >= _LEAST_PERCENT and before.amount(measure) != after.amount(
            measure
        )
        if is_visible and change["significant"] is not False:
            has_interval = change["significant"] is not None
            found.append(ClearChange(measure, before, after, percent, has_interval))
    return sorted(found, key=lambda one: -one.size)


def cost_measures(scenario: Scenario) -> list[Measure]:
    """Empty without `costs`."""
    if not (costs := scenario.costs):
        return []
    key, span = ("cost_per_year", "a year") if scenario.days else ("cost", "in all")
    return [
        Measure(key, "Cost", f"{costs.currency} {span}", decimals=0, noun="the terminal's cost")
    ]


def joined(clauses: Sequence[str]) -> str:
    return f"{', '.join(clauses[:-1])}, and {clauses[-1]}" if len(clauses) > 1 else clauses[0]
