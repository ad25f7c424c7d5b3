"""What `init --from` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simulator.inputs.load import Inputs
from simulator.inputs.survey.files import SurveyedFile
from simulator.studies.documents import document
from simulator.studies.init.draft import Remark
from simulator.studies.init.fits import FitCheck


@dataclass(frozen=True)
class RecordsScenario:
    """What `init --from` wrote, found and assumed."""

    paths: list[Path]
    files: list[SurveyedFile]
    found: dict[str, Any]
    assumptions: list[Remark]
    fit_checks: list[FitCheck]
    inputs: Inputs  # the scenario, as `run` will read it
    has_slots: bool

    def to_dict(self) -> dict[str, Any]:
        read = [
            {
                "file": str(path),
                "kind": kind,
                "rows": len(table) + len(table.left_out),
                "columns": {table.title(column): column for column in table.columns},
            }
            for path, kind, table in self.files
        ]
        assumed = [{"key": a.key, "value": a.value, "reason": a.reason} for a in self.assumptions]
        return document(
            files=list(map(str, self.paths)),
            read=read,
            found=self.found,
            accounting=self.inputs.accounting,
            assumed=assumed,
            fits=[check._asdict() for check in self.fit_checks],
            notes=self.inputs.reading.notes,
        )
