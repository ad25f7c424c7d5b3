"""What `validate` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simulator.notes import Note, NoteKind
from simulator.report.comparison import Row, policy_rows
from simulator.report.wording import counted, listed, number
from simulator.studies.documents import document
from simulator.studies.notes import unusual_figures
from simulator.studies.run.result import RunResult
from simulator.studies.validate.missed_slots import Misses, find_misses

YOUR_PLAN = "your-plan"
_BOXES_NAMED = 8  # in a warning; a table has all


@dataclass(frozen=True, repr=False)
class ValidateResult(RunResult):
    """A run of current practice, then of the user's plan."""

    _study = "validate"

    own_periods: dict[str, dict[str, Any]]  # as `summaries`, but until the last box is stacked

    @cached_property
    def own_period_rows(self) -> list[Row]:
        return policy_rows(self.own_periods)

    @cached_property
    def misses(self) -> Misses:
        return find_misses(self, YOUR_PLAN)

    @property
    def warnings(self) -> list[Note]:
        """The machines are held to real ones while they stack, and not while the yard empties."""
        scenario = self.inputs.scenario
        of_whole_run = unusual_figures(self.rows, scenario)
        return [
            *(warning for warning in super().warnings if warning not in of_whole_run),
            *self._missed_slots_warning(),
            *unusual_figures(self.own_period_rows, scenario, where=", while the plan is stacked"),
        ]

    def to_dict(self) -> dict[str, Any]:
        run = super().to_dict()

        def summary(policy: str) -> dict[str, Any]:
            period = self.own_periods[policy]
            own_period = {key: period[key] for key in ("realised", "ci95")}
            if "vs_baseline" in period:
                own_period["vs_baseline"] = {"realised": period["vs_baseline"]["realised"]}
            return {**run["policies"][policy], "own_period": own_period}

        return document(
            **summary(YOUR_PLAN),
            current_practice=summary(run["baseline"]),
            missed_slots=[missed._asdict() for missed in self.misses.slots],
            **{
                key: run[key]
                for key in run
                if key not in ("version", "scenario", "baseline", "policies")
            },
        )

    def _missed_slots_warning(self) -> list[Note]:
        if not (boxes := [missed.box for missed in self.misses.slots]):
            return []
        said = (
            f"{counted(len(boxes), 'box', 'boxes')} could not always be put in the planned stack: "
            f"{listed(boxes, _BOXES_NAMED)}. That is {number(self.misses.boxes)} a replication. "
            "A box is placed again if others have taken its room before it comes."
        )
        return [Note(said, NoteKind.LEFT_OUT, missed_slots=boxes, mean=self.misses.boxes)]
