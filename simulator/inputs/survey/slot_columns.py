"""Which of a table's columns hold slots or gates, and how the slots are written."""

from contextlib import suppress

from simulator.inputs.survey import words
from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.survey.date_columns import is_dated
from simulator.inputs.survey.slot_forms import MOST_TIER, SlotForm, slot_form
from simulator.inputs.tables import values
from simulator.inputs.tables.grids import without_point
from simulator.inputs.tables.header import FROM_PARTS, SLOT_PARTS

_POSITIONS = ("initialPosition", "finalPosition", "position")
_ON_BOARD = "stow|vessel|vsl|ship|board"


class SlotColumns:
    """`columns` are those of our positions that hold slots, in the `form`."""

    def __init__(self, choices: ColumnChoices) -> None:
        self._choices, found = choices, choices.found
        given = choices.table.settings.pattern
        undated = choices.free(
            lambda column: not is_dated(column) and not column.is_like("gate|date|time")
        )
        slots = [
            column
            for column in [*undated, *(found[ours] for ours in _POSITIONS if ours in found)]
            if not column.is_like(_ON_BOARD) or choices.is_settled(column)
            if (form := slot_form(column.sample, given, {}))
            if form.is_convincing or any(map(column.says, _POSITIONS)) or choices.is_settled(column)
        ]
        usual = [c for c in slots if c.is_usual("initialPosition") or c.is_usual("finalPosition")]
        for ours in _POSITIONS[:2]:  # beside a `From Position` of slots, `To Position` may be gates
            any_usual = choices.titled(ours)[0]
            ranks = choices.titled(ours, slots.__contains__)
            choices.take(ours, ranks[0], any_usual if usual else [], ranks[1], any_usual)
        if not any(found.get(ours) in slots for ours in _POSITIONS):
            self._take_position(choices.free(slots.__contains__))
        self.columns = [ours for ours in _POSITIONS if found.get(ours) in slots]
        self.form: SlotForm | None = None
        if self.columns:
            codes = [code for ours in self.columns for code in found[ours].sample]
            self.form = slot_form(codes, given, self._holds_long())
        else:
            self._take_slots_in_parts()
        choices.take("initialPosition", choices.free(_is_way_in))
        if "initialPosition" in self.columns:
            choices.take("finalPosition", *choices.titled("finalPosition"))

    def _take_position(self, slots: list[Column]) -> None:
        choices = self._choices
        usual, titled = choices.titled("position", slots.__contains__)
        if len(slots) == 2 and not titled:
            answers = [
                f"{one.flag('initialPosition')} {other.flag('finalPosition')}"
                for one, other in (slots, slots[::-1])
            ]
            answers += [column.flag("position") for column in slots]
            choices.stop(f"{slots[0]} and {slots[1]} both hold slots", answers)
        else:
            choices.take("position", usual, titled, slots)

    def _holds_long(self) -> dict[str, bool]:
        """By slot code."""
        is_long: dict[str, bool] = {}
        for sizes in map(self._choices.texts, ("sizeType", "length")):
            feet = {}
            for size in set(sizes):
                with suppress(ValueError):
                    feet[size] = values.length(size).length_ft
            for codes in map(self._choices.texts, self.columns):
                pairs = zip(codes, sizes, strict=True)
                is_long |= {code: feet[size] != 20 for code, size in pairs if size in feet}
        return is_long

    def _take_slots_in_parts(self) -> None:
        """Slots in four columns each. A history may have one set for `from` and one for `to`."""
        free = self._choices.free
        has_origin = self._take_parts(FROM_PARTS, free(lambda c: c.says("initialPosition")))
        if self._take_parts(SLOT_PARTS, free(lambda column: not column.is_like(_ON_BOARD))):
            self.columns = ["initialPosition", "finalPosition"] if has_origin else ["position"]
        elif has_origin:
            self.columns = ["initialPosition"]

    def _take_parts(self, parts: tuple[str, ...], columns: list[Column]) -> bool:
        """Takes a block, bay, stack and tier, or none of them."""
        found, fitting = self._choices.found, {}
        for ours, part in zip(parts, SLOT_PARTS, strict=True):
            own = [column for column in columns if column.fits(part) and column.says(part)]
            if not own and part in ("slotBay", "slotStack"):  # terminals call either of them a slot
                own = [c for c in columns if c.fits(part) and c.is_like("slot|cell")]
            fitting[ours] = [found[ours]] if ours in found else own
        is_whole = all(fitting.values()) and len({own[0] for own in fitting.values()}) == len(parts)
        if not is_whole or fitting[parts[-1]][0].share(_is_ships_tier) > 0.1:
            return False
        for (ours, own), part in zip(fitting.items(), SLOT_PARTS, strict=True):
            self._choices.take(ours, [column for column in own if column.is_usual(part)], own)
        return True


def _is_way_in(column: Column) -> bool:
    is_exit = column.says("departure") and not column.says("registryDate")
    is_titled = column.says("initialPosition") or column.says("registryDate")
    return is_titled and not is_exit and column.share(lambda t: bool(words.gate_kind(t))) > 0.5


def _is_ships_tier(text: str) -> bool:
    """On board, tiers count in twos, and from about 80 on deck."""
    return int(without_point(text)) > MOST_TIER
