"""The files that `init --from` was given, and the scenario that is being written for them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simulator.inputs.documents.document import Document, validate
from simulator.inputs.documents.layouts import load_terminal, terminal_of
from simulator.inputs.documents.locate import absolute, matches
from simulator.inputs.load import Inputs
from simulator.inputs.survey.files import Survey, SurveyedFile
from simulator.inputs.synthetic.layout import GATE_NAMES, RAIL_GATE, GridLayout
from simulator.report.wording import counted
from simulator.scenario.schema import Scenario
from simulator.scenario.value_types import InMemory
from simulator.studies.init.draft import ScenarioDraft
from simulator.terminal.terminal import Terminal

SCENARIO, LAYOUT = "scenario.yaml", "layout.yaml"

_NEED_TRAFFIC = ("arrivals", "quay")  # keys that can be checked only beside the files' own
_MOST_STEPS_UP = 2  # from the new folder to a file; a farther one is named by its whole path


class Sources:
    """`given` has the user's own settings alone. `draft` starts with how to read the files."""

    def __init__(self, folder: Path, patterns: Sequence[str], overrides: Mapping[str, Any]) -> None:
        self.folder, self._layout = folder, ""
        self._real_folder = Path(os.path.realpath(folder))
        self.overrides = {key: value for key, value in overrides.items() if key != "yard.file"}
        asked = ScenarioDraft("")
        asked.set("layout", LAYOUT)
        asked.override({k: v for k, v in overrides.items() if not k.startswith(_NEED_TRAFFIC)})
        self.given = validate(Scenario, asked.document(Path.cwd()))
        self.own_terminal = load_terminal(self.given.layout) if "layout" in overrides else None
        survey = Survey(self.given.tables, _gate_names(self.own_terminal))
        paths = dict.fromkeys(Path(p) for one in patterns for p in matches(one, Path.cwd()))
        yard = absolute(self.given.yard.file, Path.cwd()) if self.given.yard.file else None
        survey.read([path for path in paths if path != yard], yard)
        self.files = survey.files

        more = ["..."] if len(self.files) > 3 else []
        names = ", ".join([file.path.name for file in self.files[:3]] + more)
        self.draft = draft = ScenarioDraft(
            f"The records of {names}, from `yardsim init --from`.\n"
            "Lines marked `assumed` are not in the records: put in your own figures."
        )
        draft.set("name", self.files[0].path.stem.strip()[:200] or "records")
        draft.set("layout", LAYOUT)
        for keys, value, reason in survey.choices:
            (draft.assume if reason else draft.set)(("tables", *keys), value, reason)

    def path(self, file: SurveyedFile) -> str:
        """Relative, so that a folder can be moved together with its records."""
        try:
            relative = Path(os.path.relpath(file.path, self._real_folder))
        except ValueError:  # on another drive
            return str(file.path)
        return (relative if relative.parts.count("..") <= _MOST_STEPS_UP else file.path).as_posix()

    def terminal(self, layout: GridLayout) -> Terminal:
        """From now on this is the layout, unless the user has given one."""
        self._layout = layout.as_yaml()
        return self.own_terminal or terminal_of(self._layout, "the layout of these records")

    def explain_layout(self, terminal: Terminal, origin: str) -> None:
        blocks = counted(len(terminal.blocks), "block")
        reason = f"{blocks}, {terminal.capacity} 20-ft slots, {origin}; the metres are made up"
        self.draft.assume("layout", LAYOUT, reason)

    def scenario(self, draft: ScenarioDraft) -> tuple[Scenario, Document]:
        """With the user's settings, and with paths that need no file in the new folder."""
        asked = draft.copy()
        asked.override(self.overrides if draft is self.draft else {})
        document = asked.document(self._real_folder)
        unwritten = InMemory.of(self._layout.encode(), "layout", ".yaml")
        document.data["layout"] = self.given.layout if self.own_terminal else unwritten
        return validate(Scenario, document), document

    def load(self, draft: ScenarioDraft) -> Inputs:
        return Inputs(*self.scenario(draft))

    def texts(self) -> dict[str, str]:
        """The finished files, by name."""
        self.draft.override(self.overrides)
        layout = {} if self.own_terminal else {LAYOUT: self._layout}
        return {SCENARIO: self.draft.as_yaml(), **layout}


def _gate_names(terminal: Terminal | None) -> dict[str, str]:
    """The first of each kind."""
    if terminal is None:
        return GATE_NAMES | {"rail": RAIL_GATE}
    return {gate.kind: gate.name for gate in reversed(terminal.gates)}
