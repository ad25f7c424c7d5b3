"""Whether a run can be believed: its figures beside published ones.

Most published figures are operators' statements, so they give ranges and not constants. The
manual's page on equipment lists the sources.
"""

from collections.abc import Mapping
from math import isnan, nan
from typing import NamedTuple

from simulator.scenario.schema import Scenario

TURN_TIME_NOTE = (
    "Our truck turn runs from the in-gate's queue to the exit, for one box. It leaves out "
    "inspections, chassis, a second box and traffic in the terminal; and the out-gate, unless "
    "that has an exit_service_s."
)

_BOXES_AN_HOUR = (10.0, 15.0)  # of an RTG, at Tanjung Perak
_MOST_LIFTS_AN_HOUR = 31.0  # the busiest crane-hour in one terminal's log
# Both ranges reach to Oakland's cranes: up to 49 litres as diesels, and 2.8 as hybrids.
_LITRES_AN_HOUR = {"diesel": (19.0, 49.0), "hybrid": (2.8, 10.0)}
_ELECTRIC_KWH_A_BOX = (1.5, 3.5)  # Pelindo III reports 2; the range around it is ours
_MOST_RESHUFFLES_PERCENT = 60.0
_TURN_MINUTES = (10.0, 34.0)


class RealityCheck(NamedTuple):
    figure: str  # with its unit
    value: float
    low: float
    high: float
    source: str
    key: str  # of the realised figure that it is about
    is_derived: bool = False  # we worked the range out from published figures; none reports it

    @property
    def range(self) -> str:
        whose = "our range from reported figures" if self.is_derived else "reported"
        return f"{whose}: {self.low:.3g} to {self.high:.3g}"

    @property
    def warning(self) -> str | None:
        """A sentence, if the value is outside the published range."""
        if self.low <= self.value <= self.high:
            return None
        side = "below" if self.value < self.low else "above"
        whose = "we derive from terminals' reports" if self.is_derived else "terminals report"
        return (
            f"{self.figure}: {self.value:.3g} is {side} the {self.low:.3g} to {self.high:.3g} "
            f"that {whose}."
        )


def reality_checks(realised: Mapping[str, float | None], scenario: Scenario) -> list[RealityCheck]:
    """For one policy's mean figures. A figure that the run does not have is left out."""

    def ratio(above: str, below: str) -> float:
        top, bottom = realised.get(above), realised.get(below)
        return top / bottom if top is not None and bottom else nan

    fewest, most = _BOXES_AN_HOUR
    if realised.get("crane_fuel_l"):
        kind = "hybrid" if scenario.equipment == "hybrid" else "diesel"
        what, key, source = "Crane diesel, litres", "crane_fuel_l", f"Operators of {kind} RTGs"
        an_hour = _LITRES_AN_HOUR[kind]
        a_box = an_hour[0] / most, an_hour[1] / fewest
    else:
        what, key, source = "Crane electricity, kWh", "crane_kwh", "Pelindo III, with our margin"
        a_box = _ELECTRIC_KWH_A_BOX
        an_hour = a_box[0] * fewest, a_box[1] * most
    per_box, per_hour = ratio(key, "boxes_moved"), ratio(key, "crane_engine_hours")
    checks = [
        RealityCheck(f"{what} a box moved", per_box, *a_box, source, key, is_derived=True),
        RealityCheck(f"{what} an engine-hour", per_hour, *an_hour, source, key, key == "crane_kwh"),
        RealityCheck(
            "Lifts an engine-hour",
            ratio("lifts", "crane_engine_hours"),
            fewest,
            _MOST_LIFTS_AN_HOUR,
            "Tanjung Perak; one terminal's move history",
            "lifts",
        ),
        RealityCheck(
            "Reshuffles, % of lifts",
            100 * ratio("reshuffles", "lifts"),
            0.0,
            _MOST_RESHUFFLES_PERCENT,
            "He and others: 36% is usual",
            "reshuffles",
        ),
        RealityCheck(
            "Truck turn, minutes",
            (realised.get("truck_turn_s") or nan) / 60,
            *_TURN_MINUTES,
            "NCFRP Report 11; Jacksonville; Savannah",
            "truck_turn_s",
        ),
    ]
    return [check for check in checks if not isnan(check.value)]
