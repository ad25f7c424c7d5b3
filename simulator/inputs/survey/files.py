"""From a terminal's files to the `tables` settings that read them, and the kind of each file."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from simulator import limits
from simulator.errors import InputError, quoted, shown
from simulator.inputs.records.boxes import ASSUMED_WEIGHT_T, HEAVIEST_BOX_T
from simulator.inputs.records.places import BY_FLOW, n4_gate_kind
from simulator.inputs.survey import moves_by_positions, ways_in, words
from simulator.inputs.survey.call_columns import CallGuess
from simulator.inputs.survey.choices import ColumnChoices, question
from simulator.inputs.survey.columns import ColumnGuess
from simulator.inputs.survey.date_columns import times_s
from simulator.inputs.survey.outliers import outliers
from simulator.inputs.survey.slot_forms import read_slot
from simulator.inputs.tables import spellings, weights
from simulator.inputs.tables.date_forms import ORDERS
from simulator.inputs.tables.dates import DATE_COLUMNS, Calendar
from simulator.inputs.tables.formats import edifact, read_sheets, rows_within_limits
from simulator.inputs.tables.grids import Sheet, fold, is_blank
from simulator.inputs.tables.header import ColumnNames
from simulator.inputs.tables.table import Table, as_table, check_usable
from simulator.inputs.text import EncodingError, read_bytes
from simulator.scenario.table_settings import COLUMNS, ONLY_IF_NAMED, TableSettings

JOB_LIST, GATE_LOG, YARD_LIST, HISTORY = "job list", "gate log", "yard list", "move history"
VESSEL_LIST = "vessel list"

_CODE_PAGES = ("gb18030", "cp950", "cp932", "cp949", "cp1251")
_NO_BOXES = {"discharge": "0", "load": "0", "moves": "0", "dischargeAndLoad": "0/0"}
_MOST_WORDS = 40  # of one column that are mapped one by one
_MOST_OUTLIER_SHARE = 0.05  # of the rows, that are left out without asking
_SNAPSHOT_SHARE = 0.95  # of a yard list's slots that are distinct; a log uses slots again
_MOST_INVERTED_SHARE = 0.05  # of a log's stacked boxes, that seem to come before the one beneath


class TableChoice(NamedTuple):
    """A setting under `tables`. With a reason, it is an assumption that the user should see."""

    keys: tuple[str, ...]
    value: Any
    reason: str = ""


class SurveyedFile(NamedTuple):
    path: Path
    kind: str
    table: Table  # with the columns that were found


@dataclass
class Survey:
    """`gates` has the layout's name for each kind of gate. The user's `settings` always win."""

    settings: TableSettings
    gates: Mapping[str, str]
    files: list[SurveyedFile] = field(default_factory=list)
    choices: list[TableChoice] = field(default_factory=list)

    def read(self, paths: Sequence[Path], yard: Path | None = None) -> None:
        """`yard` is known to be a yard list."""
        self._choose(("bad_rows",), "skip")
        is_alone, of_departures = len(paths) == 1 and not yard, []
        for path in [*paths, *filter(None, [yard])]:
            guess = self._best_sheet(path)
            if isinstance(guess, CallGuess):
                self._add_vessel_list(path, guess, is_alone)
                continue
            kind = YARD_LIST if path == yard else _kind(guess, is_alone)
            if guess.only_departures and kind == GATE_LOG and "initialPosition" not in guess.found:
                of_departures.append((path, guess))
            else:
                self._add(path, kind, guess)
        # Beside a list of arrivals, such a file ends their stays. Else its rows are moves.
        kind = HISTORY if all(file.kind == YARD_LIST for file in self.files) else GATE_LOG
        for path, guess in of_departures:
            self._add(path, kind, guess)
        tables = [file.table for file in self.files]
        calendar = Calendar(tables, self.settings, (*DATE_COLUMNS, "arrival"))
        if calendar.notes:
            self._choose(("date_order",), calendar.order, "the dates could be read in another way")
        elif self.files[0].kind == VESSEL_LIST and calendar.order != ORDERS[0]:
            # It may be the departures that show the order, and a run does not read those.
            self._choose(("date_order",), calendar.order)
        if self.settings.outlier_days is None:
            self._leave_out_outliers(calendar)
        self.files = [
            f._replace(table=replace(f.table, settings=self.settings)) for f in self.files
        ]

    def _add(self, path: Path, kind: str, guess: ColumnGuess) -> None:
        by_ship = guess.leaves_by_ship
        self._map_columns(guess, kind)
        self._map_moves(guess)
        self._map_words(guess)
        table = replace(guess.as_table(), settings=self.settings)
        self.files.append(SurveyedFile(path, kind, table))
        if guess.ways_in:
            self._map_ways_in(guess)
        else:
            self._map_gates(table, kind)
        self._fill_blanks(table, kind, by_ship)

    def _add_vessel_list(self, path: Path, guess: CallGuess, is_alone: bool) -> None:
        if not is_alone:
            raise InputError(
                f"{guess.table.name}: a vessel list makes all the traffic, so give it alone; "
                "yard.file in the new scenario can then add your yard"
            )
        self._map_titles(guess)
        self._map_words(guess)
        for column, none in _NO_BOXES.items():
            if column in guess.found and (blanks := sum(map(is_blank, guess.texts(column)))):
                reason = f"a blank is taken for no boxes, in {blanks} of {len(guess.table)} rows"
                self._choose(("defaults", column), none, reason)
        self.files.append(SurveyedFile(path, VESSEL_LIST, guess.as_table()))

    def _choose(self, keys: tuple[str, ...], value: Any, reason: str = "") -> None:
        """Unless the user, or an earlier file, has settled it."""
        node = data = self.settings.model_dump(exclude_unset=True)
        for key in keys[:-1]:
            node = node.setdefault(key, {})
        same = fold if keys[0] == "columns" else str.casefold
        if same(keys[-1]) not in map(same, node):
            node[keys[-1]] = value
            self.settings = TableSettings.model_validate(data)
            self.choices.append(TableChoice(keys, value, reason))

    def _best_sheet(self, path: Path) -> ColumnGuess | CallGuess:
        """Of a workbook's sheets, the one with the most of our columns."""
        rows_within_limits(path)
        name, data = shown(path), read_bytes(path, limits.TABLE_BYTES)
        sheets = self._sheets(data, name)
        if wanted := self.settings.sheet:
            sheets = [sheet for sheet in sheets if fold(sheet.title) == fold(wanted)] or sheets
        guesses, refusals = {}, []
        for sheet in sheets:
            try:
                guesses[sheet.title] = self._guess(sheet, name)
            except InputError as error:
                refusals.append(error)
        if not guesses:
            raise refusals[0]
        scores = {title: guess.rank for title, guess in guesses.items()}
        best = [title for title in scores if wanted or scores[title] == max(scores.values())]
        if len(best) > 1:
            answers = [f"--set {shlex.quote(f'tables.sheet={title}')}" for title in best]
            doubt = f"the sheets {' and '.join(map(quoted, best))} all list boxes or calls"
            raise InputError(question(name, doubt, answers))
        guess, sheet = guesses[best[0]], next(sheet for sheet in sheets if sheet.title == best[0])
        if guess.questions:
            raise InputError(*guess.questions)
        check_usable(sheet, guess.as_table().columns.values(), name)
        if len(sheets) > 1:
            reason = f"of the {len(guesses)} sheets with boxes, it says the most about them"
            self._choose(("sheet",), sheet.title, reason if len(guesses) > 1 else "")
        return guess

    def _guess(self, sheet: Sheet, name: str) -> ColumnGuess | CallGuess:
        table = as_table(sheet, name, "", self.settings)
        if not table and not table.left_out:
            raise InputError(f"{name}: there are no rows below a header")
        if not table and self.settings.only:
            first = table.left_out[0]
            raise InputError(
                f"{name}: tables.only keeps no row (in row {first.row}, {first.detail})"
            )
        return CallGuess.of(table) or ColumnGuess(table, self.gates)

    def _leave_out_outliers(self, calendar: Calendar) -> None:
        """Many are more likely a second period, or a stand-in for no date, than mistyped."""
        logs = [file.table for file in self.files if file.kind != YARD_LIST]
        if not (found := outliers(logs, calendar)):
            return
        days = sorted({day.isoformat() for _, day in found})
        places = list(dict.fromkeys(place for place, _ in found))
        where = "; ".join(places[:3]) + (f" and {len(places) - 3} more" if len(places) > 3 else "")
        if len(places) > max(2, _MOST_OUTLIER_SHARE * sum(map(len, logs))):
            keys = [f"tables.outlier_days=[{listed}]" for listed in (",".join(days), "")]
            doubt = "these dates lie far from all others; leave their rows out, or keep them"
            raise InputError(question(where, doubt, [f"--set {shlex.quote(k)}" for k in keys]))
        self._choose(("outlier_days",), days, f"left out, being far from all other dates: {where}")

    def _sheets(self, data: bytes, name: str) -> list[Sheet]:
        score = ColumnNames((), COLUMNS, self.settings).score
        if edifact.recognises(data):
            ports, next_port = edifact.discharge_ports(data, name, self.settings)
            if len(ports) > 1:
                listed = ", ".join(f"{port} ({count})" for port, count in ports.most_common(8))
                reason = f"the bay plan has boxes for {listed}; give your own port's code"
                self._choose(("port",), next_port or edifact.ALL_PORTS, reason)
        try:
            return read_sheets(data, name, self.settings, score)
        except EncodingError:
            code_page = None if self.settings.encoding else _code_page(data)
            if not code_page:
                raise
        self._choose(("encoding",), code_page, "the text is not Unicode")
        return read_sheets(data, name, self.settings, score)

    def _map_columns(self, guess: ColumnGuess, kind: str) -> None:
        found, renamed = guess.found, {"position": "finalPosition"} if kind != YARD_LIST else {}
        if kind == HISTORY and guess.only_departures:
            renamed |= {"departure": "registryDate", "departureTime": "registryTime"}
            if "initialPosition" not in guess.slots.columns:
                move = "load" if guess.leaves_by_ship or "call" in found else "gate out"
                self._choose(("defaults", "moveKind"), move, "the file has only departures")
        found |= {renamed[ours]: found.pop(ours) for ours in renamed if ours in found}
        self._map_titles(guess)
        if (form := guess.slots.form) and form.pattern:
            reason = "it fits best: one slot is in block {}, bay {}, stack {}, tier {}"
            self._choose(("slot_pattern",), form.pattern, reason.format(*form.slots[0]))
        if guess.attributes and kind != YARD_LIST:
            self._choose(("attributes",), guess.attributes, "policies may learn from these")

    def _map_titles(self, guess: ColumnChoices) -> None:
        taken = {column: ours for ours, column in guess.found.items()}
        usual = ColumnNames((), guess.known, self.settings).by_title(guess.table.header)
        for column, by_title in zip(guess.all, usual, strict=True):
            if column in taken and (column.title != taken[column] or column.title in ONLY_IF_NAMED):
                reason = guess.reasons.get(column, "")
                self._choose(("columns", column.title), taken[column], reason)
            elif column not in taken and by_title and column.sample:
                self._choose(("columns", column.title), "ignore")

    def _map_words(self, guess: ColumnChoices) -> None:
        for column, meanings in words.MEANINGS.items():
            for word, meaning in list(meanings(guess.texts(column)).items())[:_MOST_WORDS]:
                reason = "by its spelling" if meaning else "it is taken for a blank"
                self._choose(("values", column, word), meaning, reason)

    def _map_moves(self, guess: ColumnGuess) -> None:
        """Before the words are mapped by their spelling, since the first choice stands."""
        if "moveKind" not in guess.found:
            return
        meanings = moves_by_positions.meanings(guess, self.settings.pattern)
        for word, meaning in list(meanings.items())[:_MOST_WORDS]:
            reason = "by its rows' positions" if meaning else "each row's positions say its move"
            self._choose(("values", "moveKind", word), meaning, reason)

    def _map_ways_in(self, guess: ColumnGuess) -> None:
        for name, gate_kind in guess.ways_in.items():
            keys = ("defaults", "initialPosition") if name == ways_in.BLANK else ("gates", name)
            self._choose(keys, self._gate(gate_kind), "by whether its boxes have an inbound voyage")

    def _map_gates(self, table: Table, kind: str) -> None:
        """For the rows in which no kind of move says by which gate a box comes or goes."""
        if kind == YARD_LIST:
            return
        if table.has("moveKind"):
            table = table.only(
                [row for row, move in enumerate(table.texts("moveKind")) if not move]
            )
        table = replace(table, settings=TableSettings())
        pattern, known = self.settings.pattern, set(map(fold, self.gates.values()))
        usual = {"initialPosition": "berth"}
        if kind == HISTORY:
            usual["finalPosition"] = "road"
        for column, usual_kind in usual.items():
            names = [
                name
                for name in dict.fromkeys(table.texts(column))
                if not is_blank(name) and fold(name) not in known
                if not read_slot(name, pattern) and not n4_gate_kind(name)
            ]
            kinds = {name: words.gate_kind(name) for name in names}
            if len(kinds) > _MOST_WORDS:  # trucks' or ships' own names
                starts = {re.split(r"\d", name)[0]: kind for name, kind in kinds.items() if kind}
                kinds = {f"{start}*": kind for start, kind in starts.items()}
                kinds = dict(list(kinds.items())[:_MOST_WORDS]) | {"*": None}
            for name, gate_kind in kinds.items():
                reason = "by its name" if gate_kind else "its name does not say what it is"
                self._choose(("gates", name), self._gate(gate_kind or usual_kind), reason)

    def _have_one_unit(self, table: Table) -> bool:
        weighed = [file.table for file in self.files if file.table.has("weight")]
        return {*map(weights.column_unit, weighed)} == {weights.column_unit(table)}

    def _gate(self, kind: str) -> str:
        return self.gates.get(kind) or self.gates.get("road") or next(iter(self.gates.values()))

    def _fill_blanks(self, table: Table, kind: str, leave_by_ship: bool) -> None:
        table = replace(table, settings=self.settings)
        cells = table.cells("weight", with_default=False)
        # A heavier one is a total or an error, and its row will be left out.
        known_t = [t for t in weights.known_weights_t(table) if t <= HEAVIEST_BOX_T]
        if any(map(is_blank, set(cells))):
            mean_t = sum(known_t) / len(known_t) if known_t else ASSUMED_WEIGHT_T
            reason = "the mean of the others" if known_t else "no column holds a box's weight"
            self._choose(("defaults", "weight"), f"{round(mean_t * 1000, -2):.0f} kg", reason)
        if known_t and min(known_t) * 1000 < weights.LIGHTEST_KG and self._have_one_unit(table):
            reason = "a few weights are less than an empty box's, and are kept as they are"
            self._choose(("weight_unit",), weights.column_unit(table), reason)
        if not table.has("length") and not table.has("sizeType"):
            self._choose(("defaults", "length"), "20", "no column holds a box's length")
        if kind == YARD_LIST or table.has("moveKind") or "moveKind" in self.settings.defaults:
            return
        if kind == HISTORY and any(map(is_blank, set(table.cells("finalPosition")))):
            reason = "a box that goes to no slot leaves: an import by road, an export by sea"
            self._choose(("defaults", "finalPosition"), BY_FLOW, reason)
        if any(map(is_blank, set(table.cells("initialPosition")))):
            if table.has("containerType"):
                gate, reason = BY_FLOW, "imports come by sea, and exports by road"
            elif leave_by_ship:
                gate, reason = self._gate("road"), "the boxes leave by ship, so they are exports"
            else:
                gate, reason = self._gate("berth"), "boxes with no gate are imports from a ship"
            self._choose(("defaults", "initialPosition"), gate, reason)


def _kind(guess: ColumnGuess, is_alone: bool) -> str:
    """Of a file of boxes."""
    found = guess.found
    if guess.is_history:
        return HISTORY
    if "position" in guess.slots.columns and not {"moveKind", "initialPosition"} & {*found}:
        slots = Counter(filter(None, guess.texts("position")))
        is_snapshot = len(slots) >= _SNAPSHOT_SHARE * slots.total()
        if guess.only_departures and ("CraneId" in found or len(slots) < slots.total()):
            is_snapshot = False  # each row is a lift out of its slot
        # Alone, a list with dates of arrival tells more as the arrivals that filled the yard.
        has_log = "registryDate" in found and (is_alone or "departure" in found)
        if is_snapshot and (not has_log or ("departure" not in found and _was_restacked(guess))):
            return YARD_LIST
    return GATE_LOG if "departure" in found else JOB_LIST


def _was_restacked(guess: ColumnGuess) -> bool:
    """Whether boxes stand on others that came later, so that these are not their first slots."""
    pattern = guess.slots.form.slot_pattern if guess.slots.form else None
    slots = (read_slot(code, pattern) for code in guess.texts("position"))
    came_s = {slot: at_s for slot, at_s in zip(slots, times_s(guess), strict=True) if slot}
    pairs = [(came_s.get(slot._replace(tier=slot.tier - 1)), at_s) for slot, at_s in came_s.items()]
    is_inverted = [below_s > above_s for below_s, above_s in pairs if below_s is not None]
    return sum(is_inverted) > _MOST_INVERTED_SHARE * len(is_inverted)


def _code_page(data: bytes) -> str | None:
    """The one in which the most titles make sense. Titles in ASCII make sense in any."""
    scores = {}
    for code_page in _CODE_PAGES:
        with suppress(UnicodeError):
            titles = re.split(r"[,;\t|]", data.decode(code_page)[:20_000].partition("\n")[0])
            foreign = [title for title in titles if not title.isascii()]
            known = [t for t in foreign if any(spellings.suggests(t, name) for name in COLUMNS)]
            if known or not foreign:
                scores[code_page] = len(known)
    return max(scores, key=scores.__getitem__, default=None)
