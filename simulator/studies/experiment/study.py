"""Running an experiment: on all cores, and only what an earlier start left undone."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.execution.code_digests import files_digest, plugin_digest
from simulator.execution.executor import Progress, execute_or_raise
from simulator.execution.saved_runs import Store
from simulator.inputs.documents.layouts import assumed_dimensions, load_terminal
from simulator.inputs.documents.locate import find
from simulator.inputs.text import content_of
from simulator.notes import Note, NoteKind
from simulator.studies.experiment import sensitivity, tables
from simulator.studies.experiment.instances import GROUPS, ExperimentInstance, list_instances
from simulator.studies.experiment.result import EXPERIMENT_FILES, ExperimentResult
from simulator.studies.experiment.settings import (
    TIME_LIMIT,
    Settings,
    checked_settings,
    takes_time_limit,
)
from simulator.studies.experiment.trials import Trial, run_trial
from simulator.studies.folder import check_out
from simulator.studies.result import write_result

# These say which trials there are, not how any of them ends.
_NOT_OF_A_TRIAL = {"layout", "instances", "groups", "per_group", "parameter_study"}


def experiment(
    optimizers: Iterable[str | Mapping[str, Any]] = ("nsga2", "paes"),
    *,
    instances: str | Path | None = None,
    layout: str | Path | Mapping[str, Any] = "vigo-like",
    groups: Iterable[int] = tuple(GROUPS),
    per_group: int = 50,
    count: str = "pairs",
    fill: str = "scattered",
    seed: int = 1,
    time_limit_s: float | None = None,
    equal_time: bool = False,
    parameter_study: bool = True,
    workers: int | None = None,
    store: str | Path | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> ExperimentResult:
    """Compare optimizers on the paper's groups of instances.

    An optimizer is a name, or a mapping of `name`, `optimizer` and its options. Finished
    instances are kept in the folder `store`, and are not solved again.
    """
    entries = [optimizers] if isinstance(optimizers, str | Mapping) else optimizers
    settings = checked_settings(
        {
            "optimizers": [dict(e) if isinstance(e, Mapping) else e for e in entries],
            "layout": layout if isinstance(layout, Mapping) else str(layout),
            "instances": None if instances is None else str(Path(instances).absolute()),
            "groups": sorted(set(groups)),
            "per_group": per_group,
            "count": count,
            "fill": fill,
            "seed": seed,
            "time_limit_s": time_limit_s,
            "equal_time": equal_time,
            "parameter_study": parameter_study,
        }
    )
    check_out(out, EXPERIMENT_FILES)
    is_file = not isinstance(layout, Mapping)
    layout_file = str(find("layouts", settings.layout, "--layout")) if is_file else settings.layout
    site = load_terminal(layout_file).site
    compared = list_instances(settings, settings.groups)
    # A worker that is used again may have another working folder.
    anchored = settings.model_copy(update={"layout": layout_file})
    trials = [Trial(anchored, site, instance) for instance in compared]
    if variants := sensitivity.varied(anchored):
        trials += [Trial(variants, site, i) for i in list_instances(settings, [sensitivity.GROUP])]

    names = {entry.optimizer for entry in settings.optimizers}
    describe = partial(_describe, {name: plugin_digest(name) for name in names})
    outcomes = execute_or_raise(
        run_trial,
        trials,
        workers=workers,
        store=None if store is None else Store(Path(store), describe),
        progress=progress,
        optimizers=names,
    )
    solved = list(zip(compared, outcomes, strict=False))
    runs = tables.run_table(solved)
    result = ExperimentResult(
        settings=settings.described(),
        notes=_notes(settings, compared),
        runs=runs,
        groups=tables.group_table(runs),
        comparisons=tables.comparison_table(runs),
        parameters=sensitivity.parameter_table(outcomes[len(compared) :]),
        fronts=tables.front_table(solved),
    )
    write_result(result, out)
    return result


def _describe(plugin_digests: Mapping[str, str], trial: Trial) -> Any:
    settings, instance = trial.settings, trial.instance
    paths: list[str | Path] = [settings.layout, *(instance.files or ())]
    contents = {str(index): content_of(p, limits.TABLE_BYTES) for index, p in enumerate(paths)}
    return [
        "experiment",
        settings.model_dump(mode="json", exclude=_NOT_OF_A_TRIAL),
        [plugin_digests[entry.optimizer] for entry in settings.optimizers],
        instance.group,
        instance.number,
        files_digest(contents),
    ]


def _notes(settings: Settings, instances: list[ExperimentInstance]) -> list[str]:
    sentences = assumed_dimensions(settings.layout)
    sentences.append(f"The initial yards are synthetic: generated, {settings.fill}.")
    notes = [Note(said, NoteKind.ASSUMED) for said in sentences]
    if generated := sum(instance.files is None for instance in instances):
        from_files = len(instances) - generated
        said = "The job and crane lists are synthetic: generated by the paper's Table 4."
        if from_files:
            said = (
                f"The folder has too few lists for {settings.per_group} a group: {from_files} "
                f"instances come from it, and {generated} are synthetic, generated by the paper's "
                "Table 4."
            )
        notes.append(Note(said, NoteKind.ASSUMED, generated=generated, from_files=from_files))
    return [*notes, *_time_limit_notes(settings)]


def _time_limit_notes(settings: Settings) -> list[Note]:
    first, *limited = settings.optimizers
    if settings.equal_time:
        said = f"On each instance the others may search for as long as {first.name} took."
    elif settings.time_limit_s is not None:
        limited = settings.optimizers
        said = f"Each optimizer may search for {settings.time_limit_s:g} s an instance."
    else:
        return []
    notes = [Note(said, NoteKind.ASSUMED)]
    if exempt := [e.name for e in limited if TIME_LIMIT in e.options or not takes_time_limit(e)]:
        said = f"These take no time limit, or set their own: {', '.join(exempt)}."
        notes.append(Note(said, NoteKind.ASSUMED, exempt=exempt))
    return notes
