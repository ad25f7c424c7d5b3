"""How far to trust the model: a history's own crane work beside a simulation of the same moves."""

from math import isnan, nan
from statistics import fmean
from typing import NamedTuple

from simulator.engine.logs import RESHUFFLES, RETRIEVE, STACK, Trace
from simulator.engine.simulation import simulate
from simulator.inputs.cases.case import Case
from simulator.inputs.cases.recorded import WholeHistory
from simulator.inputs.records.lifts import Lift
from simulator.inputs.tables import values
from simulator.measures.crane_work import CRANE_WORK, clock_step_s, crane_work
from simulator.studies.replay.simulations import RECORDED

MODEL_CHECK = CRANE_WORK | {"late_minutes": "Minutes behind the record, mean"}
MODEL_CHECK_METHOD = (
    "The history is simulated with its own slots, and each move is asked for at its recorded time. "
    "Cranes are dispatched, and buried boxes dug out, by the scenario's rules."
)

_KINDS = {STACK: values.ARRIVAL, RETRIEVE: values.DEPARTURE}


class ModelFigure(NamedTuple):
    recorded: float  # NaN if the log does not show it
    simulated: float


def check_model(case: Case) -> dict[str, ModelFigure]:
    """By the keys of `MODEL_CHECK`; empty unless the history names cranes or logs reshuffles."""
    history, site = case.records.history, case.terminal.site
    kinds = {lift.kind for lift in history.lifts} if history else set()
    if not history or not (values.RESHUFFLE in kinds or any(one.crane for one in history.lifts)):
        return {}
    trace = simulate(case.history_workload(history), RECORDED)
    lifts, late_s = _simulated_lifts(trace, history)
    step_s = clock_step_s(history.lifts)
    recorded = crane_work(history.lifts, site, step_s)
    simulated = crane_work([lift for lift in lifts if lift.kind in kinds], site, step_s)
    figures = {
        key: ModelFigure(value, simulated[key])
        for key, value in recorded.items()
        if not isnan(value)
    }
    if values.DEPARTURE in kinds and values.RESHUFFLE not in kinds:
        key = "reshuffles_a_departure"
        figures[key] = ModelFigure(nan, crane_work(lifts, site, step_s)[key])
    return figures | {"late_minutes": ModelFigure(0.0, fmean(late_s or [0.0]) / 60)}


def _simulated_lifts(trace: Trace, history: WholeHistory) -> tuple[list[Lift], list[float]]:
    """Without the moves that only fill the record's holes; and how late each of the others ends."""
    boxes = [*history.yard, *(box for batch in history.arrivals for box in batch.boxes)]
    came_s = {id(box): at_s for at_s, batch in history.arrivals for box in batch}
    recorded_s = {
        STACK: {id(box): came_s[id(box)] for box in history.arrival_is_recorded},
        RETRIEVE: {id(box): box.departure_s for box in history.departure_is_recorded},
    }
    moves, stack_bay = trace.moves, trace.workload.terminal.site.stack_bay.tolist()
    stacks = moves["to"].where(moves["kind"] != RETRIEVE, moves["from"])
    lifts, late_s = [], []
    for end_s, crane, stack, kind, number in zip(
        moves["end_s"] + history.start_s,
        moves["crane"],
        stacks,
        moves["kind"],
        moves["box"],
        strict=True,
    ):
        if kind not in RESHUFFLES:
            if id(boxes[number]) not in recorded_s[kind]:
                continue
            late_s.append(end_s - recorded_s[kind][id(boxes[number])])
        lifts.append(Lift(end_s, str(crane), stack_bay[stack], _KINDS.get(kind, values.RESHUFFLE)))
    return lifts, late_s
