"""The cranes' side of a move history: who lifted, when and where."""

from collections.abc import Iterable
from typing import NamedTuple

from simulator.inputs.records.moves import PARKING, RecordedMove
from simulator.inputs.records.places import Places
from simulator.terminal.slots import SlotError


class Lift(NamedTuple):
    at_s: float  # of its end
    crane: str  # empty if the record names none
    bay: int
    kind: str  # ARRIVAL, RESHUFFLE or DEPARTURE


def crane_bay(move: RecordedMove, places: Places) -> int:
    """Where the move left its crane; -1 if it names no bay."""
    try:
        return places.bay(move.crane_position)
    except SlotError:
        return -1


def recorded_lifts(moves: Iterable[RecordedMove], places: Places) -> list[Lift]:
    return [
        Lift(move.at_s, move.crane.upper(), bay, move.kind)
        for move in moves
        if move.kind != PARKING and (bay := crane_bay(move, places)) >= 0
    ]
