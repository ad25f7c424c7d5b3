"""A case study: recorded batches against what the optimizer would have done."""

from collections.abc import Iterator, Mapping
from math import isnan
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from optimizer.errors import OptimizerError
from optimizer.plugins.solver import Solver
from simulator.errors import InputError
from simulator.execution.executor import Progress, execute_or_raise
from simulator.inputs.cases.case import Case, load_case
from simulator.measures.comparison import mean_figures
from simulator.notes import Note, NoteKind
from simulator.scenario.costs import ENERGY_PRICES
from simulator.scenario.plan_costs import check_choice
from simulator.scenario.schema import ASSUMED_DEPARTURES, DepartureSettings, Policy
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import nearly_empty
from simulator.studies.replay.model_check import check_model
from simulator.studies.replay.result import ReplayedBatch, ReplayResult, replay_files
from simulator.studies.replay.simulations import (
    RECORDED,
    BatchTask,
    CarriedTask,
    relocates_itself,
    replay_batch,
    replay_carried,
)
from simulator.studies.result import write_result

_OWN_RELOCATION = ("relocation", "own")  # the one key of a policy that `options` may hold


def replay(
    case: str | Path | Mapping[str, Any],
    *,
    carry: bool = False,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> ReplayResult:
    """Replay a case: a case file, a folder of batches, or a built-in name.

    Each batch starts from its recorded state or, with `carry`, from what the same plan's earlier
    batches left. `overrides` sets the case file's dotted keys, such as `{"optimizer": "paes"}`.
    """
    loaded, departure_notes = _with_departures(load_case(case, overrides))
    policies, sources = _policies(loaded), source_files(loaded.document, loaded.settings)
    check_out(out, replay_files(loaded, carry), sources)
    options = {"workers": workers, "progress": progress, "optimizers": policies[0].plugins}
    batches, notes = [], loaded.notes + departure_notes
    if costs := loaded.settings.costs:
        notes += costs.notes(ENERGY_PRICES)
    if loaded.records.batches:
        batches = (_carried if carry else _each_alone)(loaded, policies, options)
        notes += _comparison_notes(loaded, policies[0], carry)
    model_check = check_model(loaded)
    if not batches and not model_check:
        raise InputError(
            f"{loaded.document.name}: no box arrives in a recorded slot and no move names its "
            "crane, so there is nothing to compare; `yardsim run` simulates these records"
        )
    result = ReplayResult(loaded, batches, carry, [*notes], model_check, sources)
    write_result(result, out)
    return result


def _each_alone(case: Case, policies: list[Policy], options: dict[str, Any]) -> list[ReplayedBatch]:
    batches, replications = case.records.batches, case.settings.replications
    tasks = [
        BatchTask(case.only(batch), policies, replication * len(batches) + number)
        for replication in range(replications)
        for number, batch in enumerate(batches)
    ]
    outcomes = execute_or_raise(replay_batch, tasks, **options)
    results = []
    for number, batch in enumerate(batches):
        own = outcomes[number :: len(batches)]
        figures = {name: mean_figures([run.figures[name] for run in own]) for name in own[0].plans}
        results.append(ReplayedBatch(batch, figures, own[0].front, own[0].plans))
    return results


def _carried(case: Case, policies: list[Policy], options: dict[str, Any]) -> list[ReplayedBatch]:
    policies = [RECORDED, *policies]
    tasks = [
        CarriedTask(case, policy, replication)
        for replication in range(case.settings.replications)
        for policy in policies
    ]
    outcomes = execute_or_raise(replay_carried, tasks, **options)
    runs = {policy.name: outcomes[at :: len(policies)] for at, policy in enumerate(policies)}
    return [
        ReplayedBatch(
            batch, {name: mean_figures([run[at] for run in own]) for name, own in runs.items()}
        )
        for at, batch in enumerate(case.records.batches)
    ]


def _comparison_notes(case: Case, policy: Policy, carry: bool) -> Iterator[Note]:
    """What makes the comparison with the record less than like for like."""
    if case.lacks_yard:
        said = (
            "The records do not show the rest of the yard, so our plans may use slots that were "
            "really taken. Their savings are upper bounds; a yard list settles that."
        )
        yield Note(said, NoteKind.CAVEAT)
    middle = case.records.batches[len(case.records.batches) // 2]
    yield from nearly_empty(case.terminal.occupancy([*middle.yard, *middle.jobs]))
    if relocates_itself(policy, case.settings):
        said = (
            f"Under its plans, {policy.optimizer} also chooses where reshuffled boxes go; under "
            f"the record, the rule {case.settings.relocation} does."
        )
        yield Note(said, NoteKind.ASSUMED)
    if carry:
        said = (
            "The state is carried on: each plan lives with its earlier choices. The recorded plan "
            "keeps its stacks, but its tiers, reshuffles and cranes are simulated too."
        )
        yield Note(said, NoteKind.DETAIL)
        if left := len(case.records.implied_departures):
            said = f"{left} boxes are not in the next batch's yard, so they leave before it."
            yield Note(said, NoteKind.ASSUMED, boxes=left)
    elif case.simulates_own_bays:
        said = "While a batch is followed, only the boxes in the bays of its plans leave."
        yield Note(said, NoteKind.DETAIL)


def _policies(case: Case) -> list[Policy]:
    """The two ends of the front, and the compromise."""
    settings, place = case.settings, case.document.place("optimizer")
    if settings.optimizer in ("recorded", "clairvoyant"):
        raise InputError(f"{place}: {settings.optimizer} cannot be compared with the record")
    options = [key for key, value in settings.options.items() if (key, value) != _OWN_RELOCATION]
    if reserved := [key for key in options if key in Policy.model_fields]:
        place = case.document.place("options", reserved[0])
        raise InputError(f"{place}: this is a key of the case itself, not an optimizer's option")
    choices = {
        "fewest-reshuffles": "min-reshuffles",
        "least-energy": "min-energy",
        "compromise": settings.choose,
    }
    try:
        shared = {**settings.options, "optimizer": settings.optimizer}
        policies = [
            Policy.model_validate({**shared, "name": name, "choose": choice})
            for name, choice in choices.items()
        ]
        Solver(settings.optimizer, policies[0].options)
        check_choice(policies[-1].choice, settings)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"{place}: {cause}") from None
    except OptimizerError as error:
        raise InputError(f"{place}: {error}") from error
    return policies


def _with_departures(case: Case) -> tuple[Case, list[Note]]:
    """Realised reshuffles need departures: the case's own, else those that `validate` assumes."""
    departures, batches = case.settings.departures, case.records.batches
    if not batches:
        return case, []
    jobs = [box for batch in batches for box in batch.jobs]
    staying = sum(isnan(box.departure_s) for box in jobs)
    in_yard = (box for batch in batches for box in batch.yard)
    if not staying and not any(isnan(box.departure_s) for box in in_yard):
        return case, []
    if "dwell_days" not in departures.model_fields_set:
        given = departures.model_dump(exclude_unset=True)
        departures = DepartureSettings.model_validate(ASSUMED_DEPARTURES | given)
    which = f"the boxes that have none ({staying} of the {len(jobs)} arrivals)"
    if dwell := departures.dwell_days:
        note = (
            f"Departures are assumed for {which}: a dwell of mean {dwell.mean:g} days "
            f"({dwell.distribution}), starting after {departures.after_hours:g} hours at least."
        )
    else:
        note = f"No departure is assumed for {which}: they stay, which lowers realised figures."
    return case.with_departures(departures), [
        Note(note, NoteKind.ASSUMED, boxes=staying, dwell_days=dwell.mean if dwell else None)
    ]
