"""What `run` returns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from optimizer.jit import Floats, Ints
from simulator.inputs.load import Inputs
from simulator.measures.bottleneck import Waiting, bottleneck, saturation_warning
from simulator.measures.comparison import Observed
from simulator.measures.figures import Figures, flat
from simulator.measures.reality_check import (
    TURN_TIME_NOTE,
    RealityCheck,
    reality_checks,
)
from simulator.notes import Note
from simulator.report.comparison import (
    Comparison,
    Row,
    category_baseline,
    policy_rows,
    realised_columns,
)
from simulator.report.html.yard.recording import Recording
from simulator.report.plan_file import skipped_file
from simulator.scenario.schema import Policy
from simulator.scenario.wall_clock import WallClock
from simulator.scenario.workload import SECONDS_PER_DAY, Workload
from simulator.studies.documents import document
from simulator.studies.folder import Files, check_out, files_in_memory
from simulator.studies.notes import (
    hold_up_warnings,
    input_warnings,
    invented_arrivals,
    machine_constants,
    nearly_empty,
    partial_means,
    refusals,
    unusual_figures,
)
from simulator.studies.policies import summarise_policies
from simulator.studies.result import Result, write_result
from simulator.studies.run.saved_scenario import SavedScenario
from simulator.studies.run.spool import Spooled

_OF_SHIPS = ("ships", "calls")  # plots
_MOVES_AT_ONCE = 100_000  # rows that are labelled together; a long run has millions


class YardViews(NamedTuple):
    """What the report's maps and charts show of a policy's first replication."""

    start_s: float  # of the measured period
    end_s: float
    opening: Workload  # with its first batch alone
    reshuffles_by_stack: Ints
    fullest_s: float
    fullest_heights: Ints  # by stack
    rush: pd.DataFrame | None  # a timeline of the arrivals, if they end early in the run
    progress: dict[str, Floats]  # of each call


@dataclass(frozen=True)
class Replication:
    """One simulation. `moves`, `views` and `recording` are kept only if a report may be wanted."""

    policy: str
    number: int
    observed: Observed
    batches: pd.DataFrame
    timeline: pd.DataFrame
    waiting: Waiting
    moves: Spooled[pd.DataFrame] | None = None
    views: YardViews | None = None  # of the first replication only
    recording: Spooled[Recording] | None = None  # likewise
    calls: pd.DataFrame = field(default_factory=pd.DataFrame)
    hold_ups: Sequence[Note] = ()

    @property
    def figures(self) -> Figures:
        return self.observed.figures

    def labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        labels = pd.DataFrame({"policy": self.policy, "replication": self.number}, frame.index)
        return pd.concat([labels, frame], axis=1)


@dataclass(frozen=True, repr=False)
class RunResult(Result):
    """A scenario under each policy. The first policy is the baseline."""

    _study = "run"

    inputs: Inputs
    policies: list[Policy]
    runs: list[Replication]
    notes: list[str]  # any overload, then what was assumed
    sources: Sequence[Path]
    saved_scenario: SavedScenario

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        scenario = self.inputs.scenario
        checks = {
            name: [check._asdict() | {"warning": check.warning} for check in checks]
            for name, checks in self.reality_checks.items()
        }
        return document(
            scenario=scenario.name,
            seed=scenario.seed,
            replications=scenario.replications,
            baseline=self.policies[0].name,
            warnings=self.warnings,
            policies=self.summaries,
            bottleneck=self.bottlenecks,
            reality_check={"policies": checks, "note": TURN_TIME_NOTE},
            notes=self.notes,
            **({"accounting": self.inputs.accounting} if self.inputs.accounting else {}),
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each policy and replication. Realised figures have no prefix."""
        return pd.DataFrame(
            {"policy": run.policy, "replication": run.number, **flat(run.figures)}
            for run in self.runs
        )

    def batches(self) -> pd.DataFrame:
        """Static beside realised for each batch, and why they differ."""
        return _stacked(run.labelled(run.batches) for run in self.runs)

    def calls(self) -> pd.DataFrame:
        """Each ship's berth, times and boxes."""
        return _stacked(run.labelled(run.calls) for run in self.runs)

    def timeline(self) -> pd.DataFrame:
        """Occupancy, utilisation and queues over time."""
        return _stacked(run.labelled(run.timeline) for run in self.runs)

    def moves(self, *, warmup: bool = False) -> pd.DataFrame:
        """Every lift of the measured period, or else of the warm-up."""
        return _stacked(self.moves_in_parts(warmup))

    def save(self, out: str | Path, *, replay_from_day: int = 1) -> None:
        """Write what `yardsim run --out` writes, report.html included."""
        check_out(out, self._files(), self.sources)
        write_result(self, out, replay_from_day=replay_from_day)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes; the first is the main one."""
        return tuple(name for name in super().plots if self.inputs.calls or name not in _OF_SHIPS)

    def _files(self) -> Files:
        return run_files(self.inputs)

    def _write_inputs(self, out: Path) -> None:
        self.saved_scenario.write_copies(out)

    @property
    def warnings(self) -> list[Note]:
        """What must be known before the figures are believed; any overload comes first."""
        rows, scenario = self.rows, self.inputs.scenario
        return [
            *self.overloads.values(),
            *hold_up_warnings([(run.policy, run.hold_ups) for run in self.runs], self.overloads),
            *refusals(rows),
            *partial_means(by_policy(self.runs), self.comparison.columns.compared),
            *input_warnings(self.notes),
            *(nearly_empty(rows[0].value("arrival_occupancy")) if len(rows) > 1 else []),
            *machine_constants([scenario], self.comparison.columns),
            *unusual_figures(rows, scenario, truck_turn=not invented_arrivals(self.notes)),
        ]

    @cached_property
    def comparison(self) -> Comparison:
        columns = realised_columns(self.rows, truck_turn=not invented_arrivals(self.notes))
        return Comparison(self.rows, columns, category_baseline(self.summaries))

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """The document's `policies`."""
        return summarise_policies(self.policies, by_policy(self.runs))

    @cached_property
    def rows(self) -> list[Row]:
        return policy_rows(self.summaries)

    @cached_property
    def bottlenecks(self) -> dict[str, dict[str, Any]]:
        """The document's `bottleneck`."""
        blocks = self.inputs.terminal.site.block_ids
        return {
            name: bottleneck(summary["realised"], self.waiting(name), blocks)
            for name, summary in self.summaries.items()
        }

    @property
    def wall_clock(self) -> WallClock:
        return self.inputs.wall_clock

    def waiting(self, policy: str) -> list[Waiting]:
        return [run.waiting for run in self.runs if run.policy == policy]

    @property
    def has_arrivals(self) -> bool:
        """Without them nothing was planned, so nothing was estimated."""
        return any(run.figures["realised"]["arrivals"] for run in self.runs)

    @property
    def overloads(self) -> dict[str, Note]:
        return overloads(self.runs)

    @property
    def reality_checks(self) -> dict[str, list[RealityCheck]]:
        return {row.name: reality_checks(row.values, self.inputs.scenario) for row in self.rows}

    def moves_in_parts(self, warmup: bool) -> Iterator[pd.DataFrame]:
        start_s = self.inputs.scenario.warmup_days * SECONDS_PER_DAY
        for run in self.runs:
            if run.moves is not None:
                moves = run.moves.load()
                first = int(moves["start_s"].searchsorted(start_s))
                moves = moves.iloc[:first] if warmup else moves.iloc[first:]
                for row in range(0, max(len(moves), 1), _MOVES_AT_ONCE):
                    yield run.labelled(moves.iloc[row : row + _MOVES_AT_ONCE])

    def __repr__(self) -> str:
        names = ", ".join(policy.name for policy in self.policies)
        return f"<{type(self).__name__} of {self.inputs.scenario.name}: {names}>"


def run_files(inputs: Inputs) -> Files:
    warmup_moves = partial(RunResult.moves_in_parts, warmup=True)
    return {
        "resolved-scenario.yaml": lambda result: result.saved_scenario.as_yaml(),
        "replications.csv": RunResult.to_frame,
        "batches.csv": lambda result: (run.labelled(run.batches) for run in result.runs),
        "calls.csv": RunResult.calls if inputs.scenario.schedule else None,
        "timeline.csv": RunResult.timeline,
        "moves.csv": partial(RunResult.moves_in_parts, warmup=False),
        "warmup-moves.csv": warmup_moves if inputs.scenario.warmup_days else None,
        **skipped_file(inputs.reading.skipped),
        **files_in_memory(inputs.scenario),
    }


def by_policy(runs: Iterable[Replication]) -> dict[str, list[Observed]]:
    observed: dict[str, list[Observed]] = {}
    for run in runs:
        observed.setdefault(run.policy, []).append(run.observed)
    return observed


def overloads(runs: Iterable[Replication]) -> dict[str, Note]:
    """By policy, a warning if its queues were still growing at the end."""
    warnings = {
        name: saturation_warning(name, [run.figures for run in own])
        for name, own in by_policy(runs).items()
    }
    return {name: warning for name, warning in warnings.items() if warning}


def _stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True)
