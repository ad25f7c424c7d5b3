"""Which of a table's columns are ours, where its titles are not the usual ones.

A title only suggests a column; its values must fit too. Container numbers, sizes, dates and slots
are plain enough to be known by their values alone, in any language.
"""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from simulator.errors import InputError, suggestion
from simulator.inputs.survey import move_order, words
from simulator.inputs.survey.date_columns import DateColumns, is_date_title
from simulator.inputs.survey.slot_forms import MOST_TIER, SlotForm, read_slot, slot_form
from simulator.inputs.tables import date_forms, spellings, values
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import as_text, fold, without_point
from simulator.inputs.tables.header import FROM_PARTS, SLOT_PARTS, ColumnNames
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import COLUMNS, TableSettings

POSITIONS = ("position", "initialPosition", "finalPosition")

_CONTAINER_NUMBER = re.compile(r"[A-Z]{4}[ -]?\d{6}[ -]?\d?", re.IGNORECASE)  # ISO 6346
_NEARLY_ALL = 0.9  # of a column's cells, where no title speaks for it
_BOX_KG = range(1800, 45_000)  # from an empty 20-ft box to an overloaded one
_FEWEST_WEIGHTS = 10  # distinct numbers, to take a column for weights by its values alone
_NOT_A_WEIGHT = "id$|no$|num|nbr|code|zip|amount|price|cost|fee|charge|value|time|dwell|total"
_MOST_CRANES = 500
# Policies may learn from attributes, so only what is surely known on arrival is taken for one.
_KNOWN_ON_ARRIVAL = re.compile(
    "line|owner|operator|goods|commod|manifest|shipper|freightkind|frghtkind|naviera|armador|"
    "mercanc|reederei|ware$|货名|品名|货类|箱主|船公司"
)


class ColumnGuess:
    """`found` is where each of our columns is, and `form` how the table writes slots."""

    def __init__(self, table: Table) -> None:
        self._table, header = table, table.header
        names = ColumnNames((), COLUMNS, table.settings)
        self._samples = [
            list(map(as_text, spellings.sample(table.saved(index)))) for index in range(len(header))
        ]
        self._given = {column for column in names.named(header) if column}
        self._ruled = {fold(title) for title in table.settings.columns}
        self._uses = Counter(map(fold, header))  # a title that is there twice cannot be mapped
        self.found, _ = names.columns(header, table.saved, table.name)
        self.form: SlotForm | None = None
        self.slot_columns: list[str] = []
        self.only_departures = False  # its one date is when boxes left
        self.reasons: dict[str, str] = {}  # for the columns that are a weak guess
        self.moves_by_order: dict[str, str] = {}  # for codes whose spelling says nothing
        self._drop_unfit()
        self._container_id()
        self._kinds()
        self._dates()
        self._box()
        self._positions()
        self._labels()
        self._moves_from_order()
        self._untitled_weight()

    @property
    def attributes(self) -> list[str]:
        titles = [as_text(self._table.header[index]) for index in self._free()]
        return [title for title in titles if _KNOWN_ON_ARRIVAL.search(fold(title))]

    @property
    def is_history(self) -> bool:
        """Whether any row moves a box that is in the yard already."""
        return "initialPosition" in self.slot_columns or self._logs_other_moves()

    @property
    def leaves_by_ship(self) -> bool:
        """Whether its departures are loads. Imports would all have one port of discharge: ours."""
        at = self.found.get("departure")
        title = "" if at is None else as_text(self._table.header[at])
        ports = set(self.texts("pod")) - {""}
        return words.says_load(title) or ("call" in self.found and len(ports) > 1)

    @cached_property
    def boxes_repeat(self) -> bool:
        return move_order.boxes_repeat(self.texts("containerID"))

    def texts(self, column: str) -> list[str]:
        """Empty if the table has no such column."""
        table = replace(self._table, columns=self.found, settings=TableSettings())
        return table.texts(column)

    def times_s(self) -> list[float]:
        """Each row's registryDate."""
        table = replace(self._table, columns=self.found)
        return Calendar([table], table.settings).seconds(table, "registryDate", RowFaults(table))

    def _drop_unfit(self) -> None:
        """A bill's total may be titled `weight`; positions are judged anew by their slots."""
        for column, index in list(self.found.items()):
            is_unfit = column == "weight" and self._samples[index] and not self._fits(column, index)
            is_open = column in POSITIONS and column not in self._given
            if (is_unfit or is_open) and fold(self._table.header[index]) not in self._ruled:
                del self.found[column]

    def _container_id(self) -> None:
        def is_number(index: int) -> bool:
            return self._share(index, lambda t: bool(_CONTAINER_NUMBER.fullmatch(t))) > 0.5

        def is_key(index: int) -> bool:
            sample = self._samples[index]
            is_other = self._fits("registryDate", index) or self._says(index, "weight")
            return len(set(sample)) > len(sample) / 2 and not is_other

        self._take("containerID", is_number)
        self._take("containerID", is_number, titled=False)
        self._take("containerID", is_key)
        for title in ("id$|^id", "number|num$|nbr|^n[or]$"):
            self._take("containerID", lambda i, t=title: self._is_like(i, t) and is_key(i), False)  # type: ignore[misc]
        if "containerID" in self.found and _CONTAINER_NUMBER.fullmatch(
            as_text(self._table.header[self.found["containerID"]])
        ):
            raise InputError(f"{self._table.name}: it has no header; add a first row of titles")
        if "containerID" not in self.found:
            titles = filter(None, map(as_text, self._table.header))
            raise InputError(
                f"{self._table.name}: no column seems to hold the boxes' numbers"
                f"{suggestion('', titles, 'the header has')}; name it with "
                "--set tables.columns.THEIR_NAME=containerID"
            )

    def _kinds(self) -> None:
        def are_flows(index: int) -> bool:
            """E is also for empty, beside F for full or L for laden."""
            sample = self._samples[index]
            letters = {text.upper() for text in sample if len(text) == 1}
            is_status = letters & {*"FLO"} or letters == {"E"}
            unknown = {text for text, flow in words.flow_words(sample).items() if not flow}
            is_way = self.boxes_repeat and {"inbound", "outbound"} <= set(map(fold, sample))
            known = self._share(index, lambda text: text not in unknown)
            return not is_status and not is_way and known > 0.5

        def are_moves(index: int) -> bool:
            sample = self._samples[index]
            unknown = {*words.unread(sample, values.move_kind)} - {*words.move_words(sample)}
            known = self._share(index, lambda text: text not in unknown)
            return known > 0.5 and not words.say_full_or_empty(sample)

        def is_plain(check: Callable[[str], Any]) -> Callable[[int], bool]:
            return lambda i: self._share(i, lambda t: len(t) > 1 and check(t)) > _NEARLY_ALL

        self._take("moveKind", lambda i: is_plain(values.move_kind)(i) and are_moves(i), False)
        self._take("containerType", is_plain(values.flow), titled=False)
        self._take("containerType", are_flows)
        self._take("moveKind", lambda i: not self._says(i, "initialPosition") and are_moves(i))
        if self.boxes_repeat:
            self._take("moveKind", lambda i: self._is_like(i, "type$") and are_moves(i), False)

    def _dates(self) -> None:
        def is_dated(index: int) -> bool:
            is_titled = is_date_title(self._table.header[index])
            is_serial = date_forms.SERIAL.fullmatch(self._samples[index][0])
            is_slot = self._says(index, "position") and not is_titled
            return (
                self._fits("registryDate", index) and not is_slot and (is_titled or not is_serial)
            )

        found = self.found
        known = [found[column] for column in ("registryDate", "departure") if column in found]
        dates = DateColumns(self._table, known + list(filter(is_dated, self._free())))
        self._set("expectedDeparture", dates.expected_departure())
        are_moves = self._logs_other_moves() and self.boxes_repeat
        stay = None if are_moves else dates.stay(found.get("registryDate"), found.get("departure"))
        if stay:
            found["registryDate"], found["departure"] = stay
            if self._logs_other_moves() and "moveKind" not in self._given:
                del found["moveKind"]  # a row is a whole stay, so this is only its last move
        elif "registryDate" not in found and (index := dates.single()) is not None:
            self.only_departures = dates.only_leaves(index) and "moveKind" not in found
            if index == found.get("departure") and not self.only_departures:
                del found["departure"]
            found["departure" if self.only_departures else "registryDate"] = index
        for day, time in (("registryDate", "registryTime"), ("departure", "departureTime")):
            if day in found:
                self._set(time, dates.time_of_day(found[day], self._free()))

    def _box(self) -> None:
        def are_feet(index: int) -> bool:
            """Years and weights can look like the four-digit codes of before 1995."""
            digits = self._share(index, lambda text: text.isdigit() and len(text) > 2)
            codes = set(self._samples[index])
            is_year = all(code.startswith("20") for code in codes)
            is_tare = spellings.rules_out(self._table.header[index], "weight")
            are_codes = len(codes) < len(self._samples[index]) / 4 and not is_year and not is_tare
            return self._share(index, values.length) > _NEARLY_ALL and (digits < 0.5 or are_codes)

        def start_with_feet(index: int) -> bool:
            guessed = words.size_words(self._samples[index])
            is_teu = self._is_like(index, "teu")
            is_sized = self._share(index, lambda t: t in guessed or values.length(t)) > _NEARLY_ALL
            return is_sized and (is_teu or (self._says(index, "length") and "1" not in guessed))

        self._take("weight", lambda index: self._fits("weight", index))
        self._take("length", lambda index: self._fits("length", index))
        self._take("sizeType", lambda index: self._fits("sizeType", index))
        if not self._has_lengths():
            self._take("length", are_feet, titled=False)
            self._take("length", start_with_feet, titled=False)
        self._take("reeferPlug", lambda index: self._fits("reeferPlug", index))

    def _positions(self) -> None:
        """Of several columns of slots, the one with the longest codes has them in full."""
        given, found = self._table.settings.pattern, self.found
        own = [found[column] for column in POSITIONS if column in found]
        forms = {}
        for index in own + self._free():
            is_titled = index in own or self._is_position(index)
            form = slot_form(self._samples[index], given, {})
            if form and (is_titled or form.is_convincing):
                forms[index] = form
        slots = sorted(forms, key=lambda index: -max(map(len, self._samples[index])))
        for column in ("initialPosition", "finalPosition"):
            usual = [i for i in self._free() if self._is_usual(i, column)]
            titled = [i for i in slots if i in self._free() and self._says(i, column)]
            self._set(column, next(iter([i for i in usual if i in forms] + titled + usual), None))
        if not any(found.get(column) in forms for column in POSITIONS):
            self._ends_from_order({i: forms[i] for i in slots if i in self._free()})
        if not any(found.get(column) in forms for column in POSITIONS):
            self._set("position", next((i for i in slots if i in self._free()), None))
        self.slot_columns = [column for column in POSITIONS if found.get(column) in forms]
        if self.slot_columns:
            texts = [text for c in self.slot_columns for text in self._samples[found[c]]]
            self.form = slot_form(texts, given, self._holds_long())
        else:
            self._slot_parts()
        self._take("initialPosition", self._are_gates)
        self._take("initialPosition", self._is_way_in, titled=False)
        if "initialPosition" in self.slot_columns:
            self._take("finalPosition", bool)

    def _ends_from_order(self, forms: dict[int, SlotForm]) -> None:
        """A box's first move ends at a slot, and its last one starts at a slot."""
        if len(forms) < 2 or "registryDate" not in self.found or not self.boxes_repeat:
            return
        ends = move_order.first_and_last_rows(self.texts("containerID"), self.times_s())
        for index, form in forms.items():
            cells, pattern = map(as_text, self._table.saved(index)), form.slot_pattern
            is_slot = [bool(read_slot(cell, pattern)) for cell in cells]
            for column, end in (("finalPosition", 0), ("initialPosition", 1)):
                if move_order.is_mostly_at(end, is_slot, ends) and column not in self.found:
                    self.found[column] = index
                    self.reasons[column] = "by where a box's first and last rows have a slot"

    def _holds_long(self) -> dict[str, bool]:
        """By slot code."""
        is_long: dict[str, bool] = {}
        for column in filter(self.found.__contains__, ("sizeType", "length")):
            sizes = self.texts(column)
            feet = {}
            for size in set(sizes):
                with suppress(ValueError):
                    feet[size] = values.length(size).length_ft
            for codes in map(self.texts, self.slot_columns):
                pairs = zip(codes, sizes, strict=True)
                is_long |= {code: feet[size] != 20 for code, size in pairs if size in feet}
        return is_long

    def _slot_parts(self) -> None:
        """Slots in four columns each. A history may have one set for `from` and one for `to`."""
        origins = [index for index in self._free() if self._says(index, "initialPosition")]
        has_origin = self._take_parts(FROM_PARTS, origins)
        if self._take_parts(SLOT_PARTS, self._free()):
            self.slot_columns = ["initialPosition", "finalPosition"] if has_origin else ["position"]
        elif has_origin:
            self.slot_columns = ["initialPosition"]
        if self.slot_columns:
            self.form = SlotForm(None, [])

    def _take_parts(self, columns: tuple[str, ...], candidates: list[int]) -> bool:
        """Takes a block, bay, stack and tier, or none of them."""
        parts = {column: self.found[column] for column in columns if column in self.found}
        # Some terminals call the bay a slot, and others the stack.
        for by_own_title in (True, False):
            for column, part in reversed(list(zip(columns, SLOT_PARTS, strict=True))):
                for index in candidates:
                    fits = index not in parts.values() and self._fits(part, index)
                    is_slot = part in ("slotBay", "slotStack") and self._is_like(index, "slot|cell")
                    if fits and (self._says(index, part) if by_own_title else is_slot):
                        parts.setdefault(column, index)
        if len(parts) < len(columns):
            return False
        if self._share(parts[columns[-1]], _is_ships_tier) > 1 - _NEARLY_ALL:
            return False
        self.found |= parts
        return True

    def _labels(self) -> None:
        def are_cranes(index: int) -> bool:
            return self._fits("CraneId", index) and len(set(self._samples[index])) <= _MOST_CRANES

        def are_names(index: int) -> bool:
            is_measure = self._says(index, "weight") or self._fits("reeferPlug", index)
            return not is_measure and not self._fits("registryDate", index)

        if self.form:
            self._take("CraneId", are_cranes)
        for column in ("bill", "consignee", "pod", "call"):
            self._take(column, are_names)

    def _moves_from_order(self) -> None:
        found = self.found
        has_origins = "initialPosition" in self.slot_columns
        if has_origins or "departure" in found or "registryDate" not in found:
            return
        if not self.boxes_repeat:
            return
        ends = move_order.first_and_last_rows(self.texts("containerID"), self.times_s())
        for index in [found["moveKind"]] if "moveKind" in found else self._free():
            codes = list(map(as_text, self._table.saved(index)))
            if meanings := move_order.moves_by_order(codes, ends):
                self.moves_by_order = meanings
                if "moveKind" not in found:
                    found["moveKind"] = index
                    self.reasons["moveKind"] = "its codes tell a box's first row from its last"
                return

    def _untitled_weight(self) -> None:
        """Boxes weigh from a few tonnes to thirty, in no order; serial numbers rise."""

        def are_kg(index: int) -> bool:
            sample = [without_point(text) for text in self._samples[index]]
            kg = [int(text) for text in sample if text.isdecimal() and len(text) < 6]
            if len(set(kg)) < _FEWEST_WEIGHTS or self._is_like(index, _NOT_A_WEIGHT):
                return False
            rises = sum(a < b for a, b in pairwise(kg)) / len(kg)
            fitting = sum(one in _BOX_KG for one in kg) / len(sample)
            is_spread = max(kg) > 20_000 > 2 * min(kg) and 0.2 < rises < 0.8
            is_other = spellings.rules_out(self._table.header[index], "weight")
            return fitting > _NEARLY_ALL and is_spread and not is_other

        if "weight" not in self.found and len(fitting := list(filter(are_kg, self._free()))) == 1:
            self.found["weight"] = fitting[0]
            self.reasons["weight"] = "its numbers look like boxes' weights in kg"

    def _take(self, column: str, fits: Callable[[int], Any], titled: bool = True) -> None:
        """Of the free columns that fit, the one with the most distinct values."""
        if column not in self.found:
            free = [index for index in self._free() if not titled or self._says(index, column)]
            fitting = filter(fits, free)
            self._set(column, max(fitting, key=lambda i: len(set(self._samples[i])), default=None))

    def _set(self, column: str, index: int | None) -> None:
        if index is not None:
            self.found.setdefault(column, index)

    def _free(self) -> list[int]:
        return [
            index
            for index, key in enumerate(map(fold, self._table.header))
            if index not in self.found.values() and self._samples[index]
            if key and key not in self._ruled and self._uses[key] == 1
        ]

    def _logs_other_moves(self) -> bool:
        """Than arrivals."""
        if "moveKind" not in self.found:
            return False
        texts = set(self.texts("moveKind"))
        meant = self.moves_by_order | words.move_words(texts)
        meant |= self._table.settings.values.get("moveKind", {})
        moves = [meant.get(text, text) for text in texts]
        return spellings.share(moves, lambda t: values.move_kind(t).direction != values.ARRIVAL) > 0

    def _has_lengths(self) -> bool:
        columns = [self.found[column] for column in ("length", "sizeType") if column in self.found]
        return any(self._share(index, values.length) > 0.5 for index in columns)

    def _are_gates(self, index: int) -> bool:
        is_exit = self._says(index, "departure") and not self._says(index, "registryDate")
        return not is_exit and self._share(index, lambda t: bool(words.gate_kind(t))) > 0.5

    def _is_way_in(self, index: int) -> bool:
        return self._says(index, "registryDate") and self._are_gates(index)

    def _is_position(self, index: int) -> bool:
        return any(self._says(index, column) for column in POSITIONS)

    def _is_usual(self, index: int, column: str) -> bool:
        return fold(self._table.header[index]) in spellings.TITLES[column]

    def _is_like(self, index: int, pattern: str) -> bool:
        return bool(re.search(pattern, fold(self._table.header[index])))

    def _says(self, index: int, column: str) -> bool:
        return spellings.suggests(self._table.header[index], column)

    def _fits(self, column: str, index: int) -> bool:
        table = self._table
        return spellings.fits(column, table.header[index], self._samples[index], table.settings)

    def _share(self, index: int, check: Callable[[str], Any]) -> float:
        return spellings.share(self._samples[index], check)


def _is_ships_tier(text: str) -> bool:
    """On board, tiers count in twos, and from about 80 on deck."""
    return int(without_point(text)) > MOST_TIER
