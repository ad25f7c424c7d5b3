"""The notes and warnings of many settings, each said once and with where it holds."""

import re
from collections.abc import Hashable, Sequence

from simulator.notes import Note, NoteKind
from simulator.report.wording import counted, listed
from simulator.studies.sweep.setting import Setting, described

_LISTS_OF_PRICES = ("default_prices", "in_dollars")  # among a note's values
_NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?)")
_MOST_NUMBERS = 4  # that stand for one number of a note; more are given as a range
_MOST_WARNINGS = 4  # of the settings' own; with more, only the first of each kind is given


def notes_of_inputs(settings: Sequence[Setting], notes: Sequence[Sequence[str]]) -> list[Note]:
    """`notes` are those of each setting's inputs."""
    alike: dict[Hashable, list[tuple[Setting, Note]]] = {}
    for setting, own in zip(settings, notes, strict=True):
        for note in (one if isinstance(one, Note) else Note(one) for one in dict.fromkeys(own)):
            alike.setdefault(_topic(note), []).append((setting, note))
    merged = []
    for pairs in alike.values():
        note = _as_one([note for _, note in pairs])
        where = list({id(setting): setting for setting, _ in pairs}.values())
        merged.append(note if len(where) == len(settings) else at_settings(where, note))
    return merged


def warnings_of_settings(warnings: Sequence[tuple[Setting, Note]]) -> list[Note]:
    """For the first screen. The section on causes lists them all."""
    where: dict[Note, list[Setting]] = {}
    for setting, note in warnings:
        where.setdefault(note, []).append(setting)
    shown = list(where)
    if len(shown) > _MOST_WARNINGS:
        firsts: dict[Hashable, Note] = {}
        for note in where:
            firsts.setdefault(note.values.get("what", frozenset(note.values)), note)
        shown = list(firsts.values())
    notes = [at_settings(where[note], note) for note in shown]
    if more := len(where) - len(shown):
        said = f"The settings have {counted(more, 'more warning')}: see “What holds each one up”."
        notes.append(Note(said, NoteKind.CAVEAT, more_warnings=more))
    return notes


def at_settings(settings: Sequence[Setting], note: Note) -> Note:
    if not settings[0].values:  # nothing is varied
        return note
    where = f"At {listed([described(setting.values) for setting in settings], 2)}"
    values = {**note.values, "settings": [setting.values for setting in settings]}
    if "brief" in values:
        values["brief"] = f"{where}: {values['brief']}"
    return Note(f"{where}: {note}", note.kind, **values)


def _topic(note: Note) -> Hashable:
    """Notes of one topic are said as one. A note with values, which code may read, stays whole."""
    if prices := [key for key in _LISTS_OF_PRICES if key in note.values]:
        return tuple(prices)
    return note if note.values else (note.kind, *_NUMBER.split(note)[::2])


def _as_one(notes: Sequence[Note]) -> Note:
    """Such as `Assumed: 4 or 6 cranes`."""
    if key := next((key for key in _LISTS_OF_PRICES if key in notes[0].values), None):
        return _with_all_prices(notes, key)
    if notes[0].values:
        return notes[0]
    pieces = zip(*(_NUMBER.split(note) for note in notes), strict=True)
    return Note("".join(_either(list(dict.fromkeys(piece))) for piece in pieces), notes[0].kind)


def _with_all_prices(notes: Sequence[Note], key: str) -> Note:
    """The first note, with the prices that any of them lists under this key."""
    first = notes[0]
    prices = list(dict.fromkeys(price for note in notes for price in note.values[key]))
    own, every = ", ".join(first.values[key]), ", ".join(prices)
    values = {**first.values, key: prices}
    if "brief" in values:
        values["brief"] = values["brief"].replace(own, every)
    return Note(first.replace(own, every), first.kind, **values)


def _either(numbers: list[str]) -> str:
    if len(numbers) <= _MOST_NUMBERS:
        return " or ".join(numbers)
    rising = sorted(numbers, key=lambda text: float(text.replace(",", "")))
    return f"{rising[0]} to {rising[-1]}"
