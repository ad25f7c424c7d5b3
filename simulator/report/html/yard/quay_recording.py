"""The ships and quay cranes of one simulation, and a window of them packed for ships.js."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simulator.engine.logs import Trace


@dataclass(frozen=True)
class QuayRecording:
    """What had not happened by the run's end has a time just after it."""

    calls: pd.DataFrame  # by their numbers; `done` counts the moves that `moves` no longer holds
    duty: pd.DataFrame
    moves: pd.DataFrame

    @classmethod
    def of(cls, trace: Trace) -> "QuayRecording":
        calls, never_s = trace.calls.set_index("call"), trace.end_s + 1
        planned = [trace.workload.calls[number] for number in calls.index]
        calls = calls[["berth", "arrival_s", "berthed_s", "end_s"]].fillna(never_s)
        calls["name"] = [call.name for call in planned]
        calls["moves"] = [len(call.discharge) + len(call.load) for call in planned]
        duty = trace.quay_duty.assign(end_s=trace.quay_duty["end_s"].clip(upper=never_s))
        return cls(calls.assign(done=0), duty, trace.quay_moves)

    def window(self, start_s: float, end_s: float) -> "QuayRecording":
        def under_way(rows: pd.DataFrame, start: str = "start_s") -> pd.DataFrame:
            return rows[(rows["end_s"] >= start_s) & (rows[start] <= end_s)].copy()

        calls = under_way(self.calls, "arrival_s")
        before = self.moves["call"][self.moves["end_s"] < start_s].value_counts()
        calls["done"] += before.reindex(calls.index, fill_value=0)
        return QuayRecording(calls, under_way(self.duty), under_way(self.moves))

    def columns(self) -> dict[str, Any]:
        """Calls are by rising arrival, and each quay crane's moves lie together."""
        calls, duty = self.calls, self.duty.sort_values("start_s", kind="stable")
        moves = self.moves.sort_values(["crane", "end_s"])
        ends_s = moves["end_s"].round()
        waits_s = moves["wait_start_s"].round(), (moves["wait_start_s"] + moves["wait_s"]).round()
        return {
            **{f"call_{name}": calls[name] for name in calls.columns.drop("name")},
            "dutyCall": np.searchsorted(calls.index, duty["call"]),
            **{f"duty_{name}": duty[name] for name in ("crane", "start_s", "end_s")},
            "quayCrane": moves["crane"],
            "quayEnd": ends_s,
            "quayInbound": moves["inbound"],
            "quayWaits": waits_s[1] - waits_s[0],
            "quayAfterWait": ends_s - waits_s[1],
        }
