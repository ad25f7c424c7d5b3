"""Whether a run can be believed: its figures beside published ones, and a word on overload.

Most published figures are operators' statements, so they give ranges and not constants. The
manual's page on equipment lists the sources.
"""

from collections.abc import Mapping, Sequence
from math import isnan, nan
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from simulator.notes import Note, NoteKind
from simulator.scenario.schema import Scenario

if TYPE_CHECKING:  # it imports pandas, which `plan` does without
    from simulator.measures.figures import Figures

TURN_TIME_NOTE = (
    "Our truck turn runs from the in-gate's queue to the exit, for one box. It leaves out "
    "inspections, chassis, a second box and traffic in the terminal; and the out-gate, unless "
    "that has an exit_service_s."
)

_BOXES_AN_HOUR = (10.0, 15.0)  # of an RTG, at Tanjung Perak
_MOST_LIFTS_AN_HOUR = 31.0  # the busiest crane-hour in one terminal's log
_LITRES_AN_HOUR = {"diesel": (19.0, 30.0), "hybrid": (2.8, 10.0)}
_ELECTRIC_KWH_A_BOX = (1.5, 3.5)  # Pelindo III reports 2; the range around it is ours
_MOST_RESHUFFLES_PERCENT = 60.0
_TURN_MINUTES = (10.0, 34.0)
_SATURATED = {
    "gate": "the gate is",
    "yard_truck": "the yard trucks are",
    "yard_crane": "the yard cranes are",
    "quay_crane": "the quay cranes are",
    "berth": "the berths are",
    "room": "the yard is",
}


class RealityCheck(NamedTuple):
    figure: str  # with its unit
    value: float
    low: float
    high: float
    source: str
    key: str  # of the realised figure that it is about

    @property
    def warning(self) -> str | None:
        """A sentence, if the value is outside the published range."""
        if self.low <= self.value <= self.high:
            return None
        side = "below" if self.value < self.low else "above"
        return (
            f"{self.figure}: {self.value:.3g} is {side} the {self.low:.3g} to {self.high:.3g} "
            "that terminals report."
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
    checks = [
        RealityCheck(f"{what} a box moved", ratio(key, "boxes_moved"), *a_box, source, key),
        RealityCheck(
            f"{what} an engine-hour", ratio(key, "crane_engine_hours"), *an_hour, source, key
        ),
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


def saturation_warning(policy: str, runs: Sequence["Figures"]) -> Note | None:
    """What to say first about a policy whose queues were still growing at the end of some runs."""
    saturated = [run["realised"] for run in runs if run and run["realised"]["saturated"]]
    if not saturated:
        return None
    figures = {key: fmean(run[key] for run in saturated) for key in saturated[0]}
    hours = {key: figures[f"waiting_hours_{key}"] for key in _SATURATED}
    bottleneck = _SATURATED[max(hours, key=hours.__getitem__)]
    ships = figures.get("calls_unfinished")
    unserved = f"{figures['unserved']:.0f} of {figures['requests']:.0f} trucks and boxes"
    unserved = f"{ships:.0f} ships, and {unserved}," if ships else unserved
    share = (
        f" in {len(saturated)} of {len(runs)} replications" if len(saturated) < len(runs) else ""
    )
    headline = (
        f"Under {policy}, {bottleneck} saturated{share}: the queue is still growing at the end, "
        f"and {unserved} are unserved."
    )
    said = f"{headline} Waits count them only up to the end, so the true waits are longer."
    return Note(said, NoteKind.OVERLOAD, headline=headline, policy=policy)
