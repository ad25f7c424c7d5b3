"""The ladder's policies: from a scenario's baseline, one more lever in each."""

from math import isnan
from typing import Any

from simulator.inputs.load import Inputs
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import Policy
from simulator.studies.policies import select_policies

ASSUMED_APPOINTMENTS = {
    "notice_hours": 24,
    "window_minutes": 60,
    "shift_hours": 2,
    "late_share": 0.1,
}

_STACKING = ("current-practice", "category", "lifecycle")
_KEPT = {"count", "dispatch", "appointments", "housekeeping", "engines", "roster"}
# By a row's name: its rule, and what it sets that to. None leaves it to the optimizer.
_LEVERS = {
    "appointments": ("appointments", None),
    "housekeeping": ("housekeeping", "ahead"),
    "planned engines": ("engines", "planned"),
    "auto roster": ("roster", "auto"),
}


def idle_levers(inputs: Inputs) -> dict[str, str]:
    """Those that cannot act in this scenario, each with the reason."""
    workload, idle = inputs.workload(0), {}
    fetched = [box for box in workload.boxes if not isnan(box.departure_s)]
    for call in workload.calls:
        fetched += [b for b, s in zip(call.discharge, call.dwell_s, strict=True) if not isnan(s)]
    if not any(map(workload.terminal.is_import_by_road, fetched)):
        idle["appointments"] = "no road truck fetches an import"
        if not any(b.call and not isnan(b.expected_departure_s) for b in fetched):
            idle["housekeeping"] = "no box has a window, or a call with an expected time"
    if not any(crane.type.idle_kw for crane in workload.cranes):
        idle["planned engines"] = "the cranes draw nothing while they idle"
    if len(workload.cranes) == 1:
        idle["auto roster"] = "there is only one crane"
    return idle


def rungs(
    inputs: Inputs, baseline: Policy, idle: dict[str, str]
) -> tuple[list[Policy], list[Note]]:
    """The baseline comes first. The notes say which levers are left out."""
    policies, left_out = [baseline], dict(idle)
    passed = _STACKING.index(baseline.optimizer) if baseline.optimizer in _STACKING else 0
    for optimizer in _STACKING[passed + 1 :]:
        keys = {**_stacking(inputs, baseline, optimizer), **baseline.model_dump(include=_KEPT)}
        if keys["appointments"] == "own":
            keys["appointments"] = "as-wished"
        name = f"+ {optimizer}" if baseline.name == optimizer else optimizer
        policies += select_policies(inputs, [{**keys, "name": name}])
    for lever, (rule, value) in _LEVERS.items():
        if lever in idle:
            continue
        keys = {**policies[-1].model_dump(), "name": f"+ {lever}", rule: value}
        (policy,) = select_policies(inputs, [keys])
        if getattr(policy, rule) == getattr(policies[-1], rule):
            left_out[lever] = "the baseline has that already"
        else:
            policies.append(policy)
    return policies, [
        Note(f"There is no row for {lever}: {why}.", NoteKind.LEFT_OUT, lever=lever)
        for lever, why in left_out.items()
    ]


def _stacking(inputs: Inputs, baseline: Policy, optimizer: str) -> dict[str, Any]:
    """With the options of the scenario's own such policy, or else the baseline's `spread`."""
    for policy in inputs.scenario.policies:
        if policy.optimizer == optimizer:
            return policy.model_dump(exclude=_KEPT)
    spreads = optimizer == "category" and "spread" in baseline.options
    return {"optimizer": optimizer} | ({"spread": baseline.options["spread"]} if spreads else {})
