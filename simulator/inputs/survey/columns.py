"""Which of a table's columns could be each of ours.

A title only suggests a column; its values must fit too. Container numbers, sizes, flows, moves and
slots are plain enough to be known by their values alone, in any language.
"""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from operator import methodcaller
from typing import Any

from simulator.errors import InputError, suggestion
from simulator.inputs.survey import words
from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.survey.date_columns import DateColumns, is_date_title, is_dated, times_s
from simulator.inputs.survey.slot_columns import SlotColumns
from simulator.inputs.survey.slot_forms import read_slot
from simulator.inputs.survey.terminals import ask_which_terminal
from simulator.inputs.survey.ways_in import take_way_in, ways_in_and_out
from simulator.inputs.tables import spellings, values
from simulator.inputs.tables.grids import fold
from simulator.inputs.tables.header import ColumnNames
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import BOX_COLUMNS

_CONTAINER_NUMBER = re.compile(r"[A-Z]{4}[ -]?\d{6}[ -]?\d?", re.IGNORECASE)  # ISO 6346
_PLACE_CODE = re.compile(r"[A-Z]+\d+([./-]\d+)+", re.IGNORECASE)  # like YARD01.04
_LABELS = ("bill", "consignee", "pod", "call")
_DATES = ("registryDate", "departure")
_NEARLY_ALL = 0.9  # of a column's cells, where no title speaks for it
_LEAST_REPEATED = 0.1  # the share of rows whose box has an earlier row, from which rows are moves
_MOST_MOVE_CODES = 20
_MOST_CRANES = 500
# Policies may learn from attributes, so only what is surely known on arrival is taken for one.
_KNOWN_ON_ARRIVAL = (
    "line|owner|operator|goods|commod|manifest|shipper|freightkind|frghtkind|naviera|armador|"
    "mercanc|reederei|ware$|货名|品名|货类|箱主|船公司"
)


class ColumnGuess(ColumnChoices):
    """Not to be used if it has `questions`. `gates` has the layout's name for each kind of gate."""

    def __init__(self, table: Table, gates: Mapping[str, str]) -> None:
        super().__init__(table, BOX_COLUMNS, needed={"containerID"})
        usual, _ = ColumnNames((), BOX_COLUMNS, table.settings).columns(
            table.header, table.saved, table.name
        )
        self.found |= {c: self.all[usual[c]] for c in spellings.CARGO_READERS if c in usual}
        self._cargo_with_bad_cells()
        asked = len(self.questions)
        self._container_id()
        self.knows_boxes = len(self.questions) == asked
        ids = self.texts("containerID")
        self._boxes_repeat = len(set(ids)) < (1 - _LEAST_REPEATED) * len(ids)
        self._kinds()
        self._box()
        self.slots = SlotColumns(self)
        DateColumns(self).choose(self.is_history, self._boxes_repeat)
        self._labels()
        self.ways_in = take_way_in(self, gates)
        ask_which_terminal(self)
        self.ask("weight", self.free(_could_be_kg))
        if not self.questions:
            self._ask_about_misfits()
        says_moves = self.is_history or {"moveKind", "departure"} & {*self.found}
        if self._boxes_repeat and not says_moves and not self.questions:
            self._ask_for_moves()
        self.found = {ours: c for ours, c in self.named.items() if not c.sample} | self.found

    @property
    def rank(self) -> tuple[int, int]:
        """Among a workbook's sheets."""
        return 2 * self.knows_boxes, len(self.found) + len(self.slots.columns)

    @property
    def attributes(self) -> list[str]:
        return [column.title for column in self.free(lambda c: c.is_like(_KNOWN_ON_ARRIVAL))]

    @property
    def is_history(self) -> bool:
        """Whether any row moves a box that is in the yard already."""
        moves = set(self.as_table().texts("moveKind"))
        moves |= set(words.move_words(moves).values())
        others = spellings.share([*moves], lambda t: values.move_kind(t)[0] != values.ARRIVAL)
        return others > 0 or "initialPosition" in self.slots.columns

    @property
    def only_departures(self) -> bool:
        """Whether its one date is when boxes left."""
        return "departure" in self.found and "registryDate" not in self.found

    @property
    def leaves_by_ship(self) -> bool:
        """Whether its departures are loads. Imports would all have one port of discharge: ours."""
        is_load = "departure" in self.found and words.says_load(self.found["departure"].title)
        return is_load or ("call" in self.found and len(set(self.texts("pod")) - {""}) > 1)

    def _cargo_with_bad_cells(self) -> None:
        """By its title alone, the reader takes such a column only if it can read every cell."""
        for ours in spellings.CARGO_READERS:
            self.take(ours, self.titled(ours, partial(_nearly_all_fit, ours))[0][:1])

    def _container_id(self) -> None:
        """Only a container number or a title tells boxes from trucks, tickets or serial numbers."""

        def is_key(column: Column) -> bool:
            is_other = any(map(column.says, ("weight", "length", *_LABELS)))
            is_varied = len(set(column.sample)) > len(column.sample) / 10
            is_measure = column.fits("weight") and not column.says("containerID")
            is_time = column.fits("registryDate") or column.mostly(lambda text: ":" in text)
            return is_varied and not (is_other or is_measure or is_time)

        numbers = self.free(lambda column: has_box_numbers(column) and not column.says("bill"))
        own = self.found.get("containerID")
        if own and not self.is_settled(own) and own.title != "containerID":
            del self.found["containerID"]  # a database's container_id is often a serial number
        if any(_CONTAINER_NUMBER.fullmatch(column.title) for column in numbers):
            raise InputError(f"{self.table.name}: it has no header; add a first row of titles")
        usual = self.titled("containerID")[0]
        self.take("containerID", *self.titled("containerID", has_box_numbers), numbers + usual)
        keys = sorted(self.free(is_key), key=lambda column: -len(set(column.sample)))
        self.take("containerID", [key for key in keys if key.says("containerID")])
        # A vessel list in a language that we do not know gets here too.
        may_be_ships = (
            self.free(is_dated) and not self.titled("length", methodcaller("fits", "length"))[1]
        )
        as_ships = [
            key.flag("ship") for key in keys if may_be_ships and not key.mostly(str.isdigit)
        ]
        self.ask("containerID", keys, *as_ships[:1])
        if "containerID" not in self.found:
            titles = filter(None, (column.title for column in self.all))
            raise InputError(
                f"{self.table.name}: no column seems to hold the boxes' numbers"
                f"{suggestion('', titles, 'the header has')}; name it with "
                "--set tables.columns.TITLE=containerID"
            )

    def _kinds(self) -> None:
        def are_flows(column: Column) -> bool:
            """E is also for empty, beside F for full or L for laden."""
            letters = {text.upper() for text in column.sample if len(text) == 1}
            is_status = letters & {*"FLO"} or letters == {"E"}
            is_way = self._boxes_repeat and {"inbound", "outbound"} <= set(map(fold, column.sample))
            unknown = {text for text, flow in words.flow_words(column.sample).items() if not flow}
            return not is_status and not is_way and column.share(lambda t: t not in unknown) > 0.5

        def are_moves(column: Column) -> bool:
            guessed = words.move_words(column.sample)
            known = column.share(lambda text: text in guessed or values.move_kind(text))
            is_place = column.says("initialPosition") and not column.fits("moveKind")
            is_state = column.is_like("state|status") and not self._boxes_repeat
            is_other = is_place or is_state or words.say_full_or_empty(column.sample)
            return known > 0.5 and not is_other and column not in ways

        def plainly(parse: Callable[[str], Any]) -> list[Column]:
            return self.free(lambda c: c.share(lambda t: len(t) > 1 and parse(t)) > _NEARLY_ALL)

        ways = ways_in_and_out(self)
        usual, _ = self.titled("moveKind", are_moves)
        self.take("moveKind", usual, list(filter(are_moves, plainly(values.move_kind))))
        self.take("containerType", *self.titled("containerType", are_flows), plainly(values.flow))
        self.take("moveKind", *self.titled("moveKind", are_moves))  # "direction" may be either

    def _box(self) -> None:
        def has_feet(column: Column) -> bool:
            guessed = words.size_type_words(column.sample)
            return column.share(lambda text: text in guessed or values.length(text)) > 0.5

        def start_with_feet(column: Column) -> bool:
            guessed = words.size_words(column.sample)
            is_sized = column.share(lambda t: t in guessed or values.length(t)) > _NEARLY_ALL
            return is_sized and column.is_like("teu" if "1" in guessed else "")

        for ours in ("weight", "length", "reeferPlug"):
            self.take(ours, *self.titled(ours, methodcaller("fits", ours)))
        usual, types = self.titled("sizeType", _are_size_types)
        self.take("sizeType", usual, list(filter(has_feet, types)), types)
        if any(has_feet(self.found[ours]) for ours in ("length", "sizeType") if ours in self.found):
            return
        sizes = self.free(lambda column: start_with_feet(column) and not column.is_like("tar[ae]"))
        # Years and counts look like lengths, or like the four-digit codes of before 1995.
        coded = [c for c in sizes if has_feet(c) and not c.mostly(str.isdigit) and c.fits("length")]
        self.take("length", coded, [c for c in sizes if c.says("length") or c.is_like("teu")])
        self.take("length", [column for column in sizes if {"20", "40"} <= set(column.sample)])
        self.ask("length", [c for c in sizes if has_feet(c) and len(set(c.sample)) > 1])

    def _labels(self) -> None:
        def are_cranes(column: Column) -> bool:
            is_numbered = column.share(lambda text: bool(re.search(r"\d", text))) > 0.5
            is_named = is_numbered or column.is_like("crane|rtg|rmg")
            is_other = column.fits("sizeType") or is_date_title(column.title)
            is_few = len(set(column.sample)) <= _MOST_CRANES
            # A ship's box is fetched or put by a quay crane, and by a yard crane at the other end.
            has_yard_cranes = any(map(spellings.is_yard_crane, column.sample))
            is_of_one_end = column.is_like("fetch|pick|from|put")
            is_of_yard = column.fits("CraneId") or (is_of_one_end and has_yard_cranes)
            return is_named and is_few and not is_other and is_of_yard

        def are_names(column: Column) -> bool:
            is_measure = column.says("weight") or column.fits("reeferPlug")
            return not is_measure and not column.fits("registryDate")

        def are_calls(column: Column) -> bool:
            """Unlike a truck's visit, a ship's has many boxes."""
            return are_names(column) and len(set(column.sample)) <= max(20, len(column.sample) / 4)

        def are_parties(column: Column) -> bool:
            """Places in the terminal are none, unless the title leaves no doubt."""
            places = column.mostly(lambda t: _PLACE_CODE.fullmatch(t) or read_slot(t, pattern))
            return are_names(column) and (column.is_like("consign") or not places)

        pattern = self.slots.form.slot_pattern if self.slots.form else None
        checks = {"fetchCraneId": are_cranes, "CraneId": are_cranes}
        checks |= {"call": are_calls, "consignee": are_parties}
        for ours in ("fetchCraneId", "CraneId", *_LABELS):
            self.take(ours, *self.titled(ours, checks.get(ours, are_names)), meaning=groups)

    def _ask_about_misfits(self) -> None:
        """Without these columns the result would be wrong, and look right."""
        has = {*self.found, "length"} if "sizeType" in self.found else set(self.found)
        for ours in [name for name in ("weight", "length", *_DATES) if name not in has]:
            for column in self.free(methodcaller("says", ours)):
                is_date = ours in _DATES and is_date_title(column.title)
                if (is_date or column.is_usual(ours)) and not column.fits(ours):
                    doubt = (
                        f"{column} is titled like the column {ours}, but its values do not fit "
                        "(tables.values and tables.date_format give other spellings)"
                    )
                    self.stop(doubt, [column.flag("ignore")])

    def _ask_for_moves(self) -> None:
        """If a column mostly differs between a box's first row and its last."""
        rows = defaultdict(list)
        ids = self.texts("containerID")
        for _, row in sorted((at_s, row) for row, at_s in enumerate(times_s(self)) if at_s > 0):
            rows[ids[row]].append(row)
        ends = [(own[0], own[-1]) for own in rows.values() if len(own) > 1]
        columns, answers = [], []
        for column in self.free(lambda c: len(set(c.sample)) <= _MOST_MOVE_CODES):
            codes = column.texts()
            first, last = (Counter(codes[pair[end]] for pair in ends) for end in (0, 1))
            if (first - last).total() > len(ends) / 2:
                moves = ", ".join(
                    f'"{code}": {"gate in" if first[code] > last[code] else "gate out"}'
                    for code in filter(None, first + last)
                )
                meanings = shlex.quote(f"tables.values.moveKind={{{moves}}}")
                columns.append(column)
                answers.append(f"{column.flag('moveKind')} --set {meanings}")
        if columns:
            listed = " or ".join(map(str, columns))
            doubt = f"boxes have several rows, and {listed} could say which move each is"
            self.stop(doubt, [*answers, " ".join(column.flag("ignore") for column in columns)])


def has_box_numbers(column: Column) -> bool:
    return column.share(lambda text: bool(_CONTAINER_NUMBER.fullmatch(text))) > 0.5


def groups(column: Column) -> list[int]:
    """Which rows have the same label: a ship's name and its code are equally good."""
    first_rows: dict[str, int] = {}
    texts = enumerate(column.texts())
    return [first_rows.setdefault(text, row) if text else -1 for row, text in texts]


def _nearly_all_fit(ours: str, column: Column) -> bool:
    """All cells but one, or but a few of many."""
    settings = column.table.settings
    misfits = sum(not spellings.fits(ours, column.title, [t], settings) for t in column.sample)
    return misfits <= max(1, (1 - _NEARLY_ALL) * len(column.sample)) < len(column.sample) / 2


def _are_size_types(column: Column) -> bool:
    """As the reader knows them, or in a local form."""
    guessed = words.size_type_words(column.sample)
    return (
        column.fits("sizeType") or column.share(lambda t: t in guessed or values.size_type(t)) > 0.5
    )


def _could_be_kg(column: Column) -> bool:
    """Boxes weigh from a few tonnes to thirty."""
    kg = {int(text) for text in column.sample if text.isdecimal() and len(text) < 6}
    is_spread = len(kg) >= 10 and max(kg) > 20_000 > 2 * min(kg)
    return is_spread and column.fits("weight") and not spellings.rules_out(column.title, "weight")
