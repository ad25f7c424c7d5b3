"""The two ways in: a scenario, or the files of one batch."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.inputs.documents.document import Document, read_document, validate
from simulator.inputs.documents.locate import anchor_paths, builtin_names, find
from simulator.inputs.documents.overrides import apply_overrides, parse_override, plain_copy
from simulator.inputs.scenario_inputs import Inputs
from simulator.scenario.schema import Scenario
from simulator.terminal.placing import shortages

__all__ = [
    "Inputs",
    "builtin_names",
    "collector_paused",
    "load_batch",
    "load_scenario",
    "parse_override",
]


def load_scenario(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Inputs:
    """`source` is a path, a built-in name, or a mapping with paths from the working folder."""
    if isinstance(source, Mapping):
        document = Document("scenario", plain_copy(source))
    else:
        path = find("scenarios", source)
        document = read_document(path)
        document.data.setdefault("name", path.stem)
        anchor_paths(document.data, path.parent)
    with collector_paused():
        return Inputs(_scenario(document, overrides), document)


def load_batch(
    layout: str | Path,
    jobs: str | Path,
    cranes: str | Path | None = None,
    yard: str | Path | None = None,
    utilisation: float | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Inputs:
    """The whole job list is one batch, in the order of its rows and whatever its dates."""
    if yard is not None and utilisation is not None:
        raise InputError("--yard and --utilisation: give one of them, not both")
    document = Document("the options", {"name": Path(jobs).stem or "batch", "layout": layout})
    document.flags[("layout",)] = "--layout"
    for flag, section, key, value in (
        ("--jobs", "arrivals", "jobs", jobs),
        ("--cranes", "cranes", "file", cranes),
        ("--yard", "yard", "file", yard),
        ("--utilisation", "yard", "utilisation", utilisation),
    ):
        if value is not None:
            document.data[section] = {key: value}
            document.flags[section, key] = flag
    scenario = _scenario(document, overrides)
    if not scenario.arrivals or len(scenario.arrivals.jobs or ()) != 1:
        raise InputError("--jobs: give exactly one job list; `yardsim run` takes several")
    with collector_paused():
        inputs = Inputs(scenario, document, one_batch=True)
    workload = inputs.workload(0)
    if causes := shortages(inputs.terminal, workload.yard, workload.batches[0].boxes):
        raise InputError(*(f"{inputs.job_tables[0].name}: {cause}" for cause in causes))
    return inputs


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no garbage, so looking for some only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _scenario(document: Document, overrides: Mapping[str, Any] | None) -> Scenario:
    apply_overrides(document, overrides or {})
    anchor_paths(document.data, Path.cwd())
    return validate(Scenario, document)
