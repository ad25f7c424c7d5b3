"""Search a grid of designs for the best one that meets the needs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from simulator.engine.simulation import Simulation
from simulator.errors import InputError, SimulationError
from simulator.execution.executor import Progress, execute
from simulator.execution.local_workers import kept_workers
from simulator.execution.saved_runs import Store
from simulator.inputs.documents.variations import are_numbers, as_cell, axes_of
from simulator.inputs.load import Inputs
from simulator.measures.figures import measure
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import Policy
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import optimizer_notes, span_notes
from simulator.studies.policies import PolicyLike
from simulator.studies.result import write_result
from simulator.studies.size.question import Goal, Need, check_keys, parse_goal, parse_need
from simulator.studies.size.result import SIZE_FILES, Design, SizeResult
from simulator.studies.size.search import Search
from simulator.studies.sweep.setting import SweepRun
from simulator.studies.sweep.tasks import (
    SweepTask,
    check_workers,
    load_setting,
    observe_task,
    run_of,
    tasks_of,
)

_USUAL_REPLICATIONS = 5  # where the scenario names none: one would say nothing about chance
_NO_DESIGNS = {
    "policies": "give each with --policy",
    "replications": "it is no part of a design",
    "seed": "all designs must meet the same random numbers",
}


def size(
    scenario: str | Path | Mapping[str, Any],
    vary: Mapping[str, Iterable[Any]] | None = None,
    needs: Iterable[str] = (),
    *,
    least: str | None = None,
    most: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    policies: Sequence[PolicyLike] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> SizeResult:
    """Find the design that meets `needs`, such as `["truck_turn_p95_s<=1800"]`, at least cost.

    A design is a policy with one of `vary`'s combinations. `least` or `most` names a realised or a
    varied key to go by instead. The other arguments are those of `sweep`.
    """
    check_workers(workers, scheduler)
    fixed = dict(overrides or {})
    axes = _axes(vary or {}, fixed)
    wanted = [parse_need(need) for need in ([needs] if isinstance(needs, str) else needs)]
    goal = parse_goal(least, most, axes)
    if goal.is_varied and not are_numbers(axes[goal.key]):
        raise InputError(f"--{goal.word} {goal.key}: its values must be numbers")
    start = {key: values[0] for key, values in axes.items()}
    added, notes = _completion(load_setting(scenario, fixed, start, policies)[0], wanted, goal)
    load = partial(load_setting, scenario, fixed | added, policies=policies)
    first, rivals = load(start)
    check_keys(wanted, goal, _realised_keys(first), list(axes))
    # Each value is loaded once, so that a wrong one is found before anything runs.
    every = (load(start | {key: value})[0] for key in axes for value in axes[key])
    sources = list({path for one in every for path in source_files(one.document, one.scenario)})
    check_out(out, SIZE_FILES, sources)

    # No terminal can run `clairvoyant`.
    names = [p.name for p in rivals if p.optimizer != "clairvoyant"] or [rivals[0].name]
    search = Search(axes | {"policy": names}, wanted, goal, first.scenario.replications)
    saved = None if store is None else Store[SweepTask](Path(store), lambda task: task.identity)
    runner = _Runner(search, load, saved, progress)
    with kept_workers():
        runner.run(workers=workers, scheduler=scheduler)

    designs = {number: runner.design(number) for number in sorted(search.runs)}
    leader = search.nearest if search.best is None else search.best
    task = runner.tasks(leader)[0]
    notes += [*task.inputs.notes, *optimizer_notes(task.policy.plugins), *span_notes(task.spans)]
    result = SizeResult(
        name=first.scenario.name,
        axes={key: list(map(as_cell, values)) for key, values in axes.items()},
        needs=wanted,
        goal=goal,
        designs=[designs[number] for number in sorted(designs, key=search.score)],
        leader=designs[leader],
        possible=len(search.designs),
        notes=notes,
        reused=runner.reused,
        sources=sources,
    )
    write_result(result, out)
    return result


class _Runner:
    """Makes the runs that the search asks for, round by round."""

    def __init__(
        self,
        search: Search,
        load: Callable[[dict[str, Any]], tuple[Inputs, list[Policy]]],
        store: Store[SweepTask] | None,
        progress: Progress | None,
    ) -> None:
        self._search, self._load, self._store, self._progress = search, load, store, progress
        self._runs: dict[int, list[SweepRun]] = {}
        self.tasks = cache(self._tasks)
        self.reused = 0

    def run(self, **where: Any) -> None:
        while wanted := self._search.next_runs():
            tasks = [self.tasks(design)[replication] for design, replication in wanted]
            outcomes = execute(
                observe_task,
                tasks,
                store=self._store,
                progress=self._advance,
                optimizers=dict.fromkeys(name for task in tasks for name in task.policy.plugins),
                **where,
            )
            self.reused += self._store.reused if self._store else 0
            for (design, _), task, outcome in zip(wanted, tasks, outcomes, strict=True):
                values = {key: as_cell(value) for key, value in self._point(design).items()}
                run = run_of(values, task, outcome)
                self._runs.setdefault(design, []).append(run)
                self._search.runs.setdefault(design, []).append(run.figures.get("realised", {}))
            if all(runs[0].error for runs in self._runs.values()):
                raise SimulationError(f"every run failed; the last: {run.error}")

    def design(self, number: int) -> Design:
        scenario = self.tasks(number)[0].inputs.scenario
        return Design(scenario, self._runs[number], self._search.meets(number))

    def _advance(self, done: int, of: int) -> None:
        """How many runs the search will take is not known, so the total grows."""
        if self._progress:
            before = sum(map(len, self._runs.values()))
            self._progress(before + done, before + of)

    def _point(self, design: int) -> dict[str, Any]:
        return {key: v for key, v in self._search.designs[design].items() if key != "policy"}

    def _tasks(self, design: int) -> list[SweepTask]:
        inputs, policies = self._load(self._point(design))
        name = self._search.designs[design]["policy"]
        return tasks_of(inputs, [policy for policy in policies if policy.name == name])


def _axes(vary: Mapping[str, Iterable[Any]], fixed: Iterable[str]) -> dict[str, list[Any]]:
    if not vary:
        raise InputError("--vary: give the designs to choose from, like cranes.count=4..12")
    for key in vary.keys() & _NO_DESIGNS:
        raise InputError(f"--vary {key}: {_NO_DESIGNS[key]}")
    axes = axes_of(vary, fixed)
    return {key: sorted(values) if are_numbers(values) else values for key, values in axes.items()}


def _completion(inputs: Inputs, needs: list[Need], goal: Goal) -> tuple[dict[str, Any], list[str]]:
    """The keys that the question takes and the scenario lacks, and what must be said of them."""
    added: dict[str, Any] = {}
    notes: list[str] = []
    if "replications" not in inputs.scenario.model_fields_set:
        added["replications"] = _USUAL_REPLICATIONS
    keys = (goal.key, *(need.key for need in needs))
    if inputs.scenario.costs is None and any(key.startswith("cost") for key in keys):
        added["costs"] = {}
        said = "The scenario has no costs, so designs are compared at the default prices."
        notes.append(Note(said, NoteKind.CAVEAT, is_warning=True))
    return added, notes


def _realised_keys(inputs: Inputs) -> list[str]:
    """Those of a simulation whose clock has not started."""
    idle = Simulation(
        inputs.workload(0), Policy.model_validate({"name": "levelling", "roster": "all"})
    )
    return list(measure(idle.trace())["realised"])
