"""The two ways in: a scenario, or the files of one batch."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from optimizer.garbage import collector_paused_for_reading
from simulator.errors import InputError
from simulator.inputs.documents.document import Document, read_document, validate
from simulator.inputs.documents.locate import anchor_paths, builtin_names, find
from simulator.inputs.documents.overrides import apply_overrides, parse_override, plain_copy
from simulator.inputs.scenario_inputs import Inputs
from simulator.inputs.tables.frames import frame_in_memory
from simulator.scenario.schema import Scenario
from simulator.terminal.placing import shortages

__all__ = [
    "Inputs",
    "LayoutLike",
    "TableLike",
    "builtin_names",
    "load_batch",
    "load_scenario",
    "parse_override",
]


class DataFrame(Protocol):
    """pandas' own, which is not imported here so that commands start quickly."""

    def itertuples(self) -> Any: ...


TableLike: TypeAlias = str | Path | DataFrame
LayoutLike: TypeAlias = str | Path | Mapping[str, Any]

# The keys of a scenario that one batch does not take over.
OF_A_RUN = (
    *("yard", "arrivals", "quay", "policies"),
    *("start", "warmup_days", "days", "replications", "seed"),
)


def load_scenario(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Inputs:
    """`source` is a path, a built-in name, or a mapping with paths from the working folder."""
    document = _scenario_document(source)
    with collector_paused_for_reading():
        return Inputs(_scenario(document, overrides), document)


def load_batch(
    layout: LayoutLike | None,
    jobs: TableLike,
    cranes: TableLike | None = None,
    yard: TableLike | None = None,
    utilisation: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    terminal_of: str | Path | Mapping[str, Any] | None = None,
) -> Inputs:
    """The whole job list is one batch, in the order of its rows and whatever its dates.

    `terminal_of` is a scenario that gives the layout, machines, rules and table settings.
    """
    if layout is None and terminal_of is None:
        raise InputError("give --layout, or a --scenario that has one")
    if yard is not None and utilisation is not None:
        raise InputError("--yard and --utilisation: give one of them, not both")
    document = Document("the options", {}) if terminal_of is None else _terminal(terminal_of)
    document.data["name"] = (Path(jobs).stem if isinstance(jobs, str | Path) else "") or "batch"
    if layout is not None:
        document.data["layout"], document.flags[("layout",)] = plain_copy(layout), "--layout"
    for flag, section, key, value in (
        ("--jobs", "arrivals", "jobs", jobs),
        ("--cranes", "cranes", "file", cranes),
        ("--yard", "yard", "file", yard),
        ("--utilisation", "yard", "utilisation", utilisation),
    ):
        if value is not None:
            apply_overrides(document, {f"{section}.{key}": frame_in_memory(value, flag[2:])})
            document.flags[section, key] = flag
    scenario = _scenario(document, overrides)
    if not scenario.arrivals or len(scenario.arrivals.jobs or ()) != 1:
        raise InputError("--jobs: give exactly one job list; `yardsim run` takes several")
    with collector_paused_for_reading():
        inputs = Inputs(scenario, document, one_batch=True)
    workload = inputs.workload(0)
    if causes := shortages(inputs.terminal, workload.yard, workload.batches[0].boxes):
        raise InputError(*(f"{inputs.job_tables[0].name}: {cause}" for cause in causes))
    return inputs


def _scenario_document(source: str | Path | Mapping[str, Any]) -> Document:
    if isinstance(source, Mapping):
        return Document("scenario", plain_copy(source))
    path = find("scenarios", source)
    document = read_document(path)
    document.source = str(source)
    document.data.setdefault("name", path.stem)
    anchor_paths(document.data, path.parent)
    return document


def _terminal(source: str | Path | Mapping[str, Any]) -> Document:
    """A scenario without its traffic. A real batch must not get made-up estimates of departure."""
    document = _scenario_document(source)
    for key in OF_A_RUN:
        document.data.pop(key, None)
    if isinstance(departures := document.data.get("departures"), dict):
        departures.pop("estimate_error", None)
        if departures.get("dwell_days") is None:  # `validate` then assumes one
            departures.pop("dwell_days", None)
    return document


def _scenario(document: Document, overrides: Mapping[str, Any] | None) -> Scenario:
    apply_overrides(document, overrides or {})
    anchor_paths(document.data, Path.cwd())
    return validate(Scenario, document)
