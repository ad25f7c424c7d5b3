"""Why `plan` and `validate` can give one way of stacking two static estimates.

`plan` may fill every slot. A simulation in which boxes leave keeps room in each bay for reshuffles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isclose

from optimizer import OptimizerError, Plan, Problem, solve
from simulator.inputs.load import Inputs
from simulator.notes import Note, NoteKind
from simulator.report.comparison import Summaries
from simulator.report.wording import number
from simulator.scenario.schema import Policy

_COMPARED = ("reshuffles", "energy_kwh")


def differences_in_a_simulation(problem: Problem, baseline: Plan) -> list[Note]:
    """For `plan`: a note if `validate` will give current practice another static estimate."""
    try:
        simulated = solve(replace(problem, keep_free=True), "current-practice")[0]
    except OptimizerError:  # the batch fits only if every slot is used
        return []
    ours, theirs = baseline.figures(), simulated.figures()
    if _same(ours, theirs):
        return []
    said = (
        f"current-practice has {_estimate(ours)} here, where it may fill every slot, as the plans "
        f"may. In yardsim validate it keeps room in each bay for reshuffles, and has "
        f"{_estimate(theirs)}."
    )
    return [_note(said, "current-practice", in_plan=ours, in_validate=theirs)]


def differences_from_plan(
    inputs: Inputs, policies: Sequence[Policy], summaries: Summaries
) -> list[Note]:
    """For `validate`: a note for each policy whose static estimate is not that of `plan`."""
    problem, notes = inputs.workload(0).first_problem(), []
    for policy in policies:
        try:
            planned = solve(problem, policy.optimizer)[0]
            kept = solve(replace(problem, keep_free=inputs.has_departures), policy.optimizer)[0]
        except OptimizerError:
            continue
        ours, theirs = summaries[policy.name]["static"], planned.figures()
        if _same(ours, theirs):
            continue
        cause = "only the boxes stacked in the measured period count, on the yard as they find it"
        if _same(ours, kept.figures()):
            cause = "it keeps room in each bay for reshuffles, and there it may fill every slot"
        said = (
            f"{policy.name} has {_estimate(ours)} here, and {_estimate(theirs)} in yardsim plan. "
            f"Here {cause}."
        )
        notes.append(_note(said, policy.name, in_plan=theirs, in_validate=ours))
    return notes


def _same(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    return all(isclose(one[key], other[key], rel_tol=1e-6) for key in _COMPARED)


def _estimate(figures: Mapping[str, float]) -> str:
    reshuffles, kwh = number(figures["reshuffles"]), number(figures["energy_kwh"], 1)
    return f"{reshuffles} static reshuffles and {kwh} kWh"


def _note(
    said: str, policy: str, in_plan: Mapping[str, float], in_validate: Mapping[str, float]
) -> Note:
    return Note(
        said,
        NoteKind.ASSUMED,
        policy=policy,
        in_plan={key: in_plan[key] for key in _COMPARED},
        in_validate={key: in_validate[key] for key in _COMPARED},
    )
