"""All the energy of the terminal's machines: the work, the idling and the empty driving."""

from math import inf

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.engine.logs import Trace
from simulator.measures.period import measured_moves


def crane_diesel_kwh(trace: Trace) -> float:
    """The part of `lifecycle_kwh` that came from cranes' engines."""
    crane_kwh, electric_kwh = _crane_work_kwh(trace)
    return crane_kwh - electric_kwh


def energy_totals(trace: Trace, lifecycle_kwh: float, electric_kwh: float) -> dict[str, float]:
    """What the paper leaves out of its energy, and the totals that leave nothing out."""
    moves, trips, fuel = measured_moves(trace), trace.trips, trace.workload.fuel
    in_period = trips["asked_s"].to_numpy() >= trace.start_s
    idle_kwh, engine_s = _crane_idling(trace)
    crane, started_s, _ = _spans(trace.engine_runs)
    started = crane[(trace.start_s <= started_s) & (started_s <= trace.end_s)]
    starts = np.bincount(started.astype(np.int64), minlength=len(idle_kwh))
    start_kwh = starts * [crane.type.engine_start_kwh for crane in trace.workload.cranes]
    idle_kwh += start_kwh
    electric_crane = np.array([crane.type.electric for crane in trace.workload.cranes])
    left_out = {
        "empty_truck_kwh": float(trips["empty_truck_kwh"][in_period].sum()),
        "outbound_truck_kwh": float(moves["outbound_truck_kwh"].sum()),
        "truck_idle_kwh": float(trips["truck_idle_kwh"][in_period].sum()),
        "crane_idle_kwh": sum(idle_kwh.tolist()),
    }
    electric_idle_kwh = float(idle_kwh[electric_crane].sum())
    crane_kwh, crane_electric_kwh = _crane_work_kwh(trace)
    crane_kwh += left_out["crane_idle_kwh"]
    crane_electric_kwh += electric_idle_kwh
    from_engines_kwh = crane_kwh - crane_electric_kwh

    total_kwh = lifecycle_kwh + sum(left_out.values())
    electric_kwh += electric_idle_kwh + float(moves["outbound_electric_kwh"].sum())
    electric_kwh += float(trips["electric_kwh"][in_period].sum())
    burnt = fuel.figures(total_kwh, electric_kwh, from_engines_kwh)
    return left_out | {
        "total_kwh": total_kwh,
        "total_fuel_l": burnt["fuel_l"],
        "total_co2_kg": burnt["co2_kg"],
        "crane_kwh": crane_kwh,
        "crane_fuel_l": fuel.figures(crane_kwh, crane_electric_kwh, from_engines_kwh)["fuel_l"],
        "crane_engine_hours": engine_s / SECONDS_PER_HOUR,
        "grid_kwh": electric_kwh,
        "engine_starts": float(starts.sum()),
        "engine_start_kwh": float(start_kwh.sum()),
        "crane_duty_hours": _duty_s(trace) / SECONDS_PER_HOUR,
    }


def _spans(log: pd.DataFrame) -> Floats:
    """Its cranes, starts and ends. On few rows, arrays are many times quicker than a frame."""
    return np.array([log[column].to_numpy() for column in ("crane", "start_s", "end_s")], float)


def _duty_s(trace: Trace) -> float:
    off_s = _spans(trace.off_duty)[1:].T.clip(trace.start_s, trace.end_s)
    return len(trace.workload.cranes) * (trace.end_s - trace.start_s) - float(np.diff(off_s).sum())


def _crane_work_kwh(trace: Trace) -> tuple[float, float]:
    """Of lifts and drives, and the part of it from the grid."""
    moves = measured_moves(trace)
    kwh = moves["crane_travel_kwh"].sum() + moves["lift_kwh"].sum()
    return float(kwh), float(moves["electric_kwh"].sum() - moves["truck_electric_kwh"].sum())


def _crane_idling(trace: Trace) -> tuple[Floats, float]:
    """Each crane's idle kWh, and the seconds for which the engines ran in all.

    A crane idles between its lifts and drives, until its engine stops or it breaks down.
    """
    moves, drives = trace.moves, trace.drives
    lift_start_s, lift_s, overrun_s = (
        moves[c].to_numpy() for c in ("start_s", "lift_s", "overrun_s")
    )
    drive_start_s, drive_end_s, lead_s = (
        drives[c].to_numpy() for c in ("start_s", "end_s", "lead_s")
    )
    lifts_of, drives_of = moves.groupby("crane").indices, drives.groupby("crane").indices
    repairs, engine_runs = _spans(trace.repairs), _spans(trace.engine_runs)
    none = np.empty(0, np.int64)
    idle_kwh, engine_s = np.zeros(len(trace.workload.cranes)), 0.0
    for index, crane in enumerate(trace.workload.cranes):
        lifts = np.asarray(lifts_of.get(index, none))
        driven = np.asarray(drives_of.get(index, none))
        start_s = np.concatenate([lift_start_s[lifts], drive_start_s[driven] - lead_s[driven]])
        end_s = np.concatenate([lift_start_s[lifts] + lift_s[lifts], drive_end_s[driven]])
        broken, running = (spans[1:, spans[0] == index] for spans in (repairs, engine_runs))
        # A repair can begin during a job, so only what lies between all of these is idle.
        idle_s = _gaps_s(trace, np.append(start_s, broken[0]), np.append(end_s, broken[1]))
        idle_s -= _gaps_s(trace, *np.hstack((running, broken)))  # the engine is off
        engine_s += idle_s + trace.end_s - trace.start_s - _gaps_s(trace, start_s, end_s)
        # The engine also runs for as long as lifts take longer than they are priced.
        longer_s = overrun_s[lifts][lift_start_s[lifts] >= trace.start_s].sum()
        idle_kwh[index] = (
            idle_s * crane.type.idle_kw + longer_s * crane.type.engine_kw
        ) / SECONDS_PER_HOUR
    return idle_kwh, engine_s


def _gaps_s(trace: Trace, start_s: Floats, end_s: Floats) -> float:
    """How much of the measured period none of these spans covers."""
    start_s, end_s = (times.clip(trace.start_s, trace.end_s) for times in (start_s, end_s))
    order = start_s.argsort(kind="stable")  # the quickest for a few sorted runs
    covered_until_s = np.maximum.accumulate(np.append(trace.start_s, end_s[order]))
    return float((np.append(start_s[order], trace.end_s) - covered_until_s).clip(0, inf).sum())
