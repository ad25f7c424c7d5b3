"""Whether a file holds the rows of several terminals, as a port's own list does."""

import json
import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise

from simulator.inputs.records.calls import call_times_s
from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.tables.cells import RowFaults, labels

_TITLE = (
    "^(container|cntr)?(termin(al|ale|aal)|facility|терминал|码头|碼頭|ターミナル|터미널)"
    "(id|code|name|no|名称?|명|코드)?$"
)
_MOST_TERMINALS = 12
_LEAST_CLASHING_SHARE = 0.25  # of the calls; a few always come before their berth is free


def ask_which_terminal(choices: ColumnChoices) -> None:
    """The last answer takes all rows for one terminal's."""
    columns = choices.free(lambda column: 1 < len(_names(column)) <= _MOST_TERMINALS)
    titled = [column for column in columns if column.is_like(_TITLE)]
    if not (column := next(iter(titled or _parting_ships(choices, columns)), None)):
        return
    as_one = [column.flag("ignore")]
    if (berth := choices.found.get("berth")) and _share_names(column, berth):
        as_one.append(berth.flag("ignore"))
    choices.stop(
        f"{column} seems to name {len(_names(column))} terminals, and a scenario is of one. "
        "The last line takes all rows for one terminal's",
        [*(_flag_for_only(column, name) for name in _names(column)), " ".join(as_one)],
    )


def _names(column: Column) -> list[str]:
    """The commonest first, each in its first spelling."""
    texts = [text for text in labels(column.sample) if text]
    spelled = {text.casefold(): text for text in reversed(texts)}
    return [spelled[name] for name, _ in Counter(map(str.casefold, texts)).most_common()]


def _flag_for_only(column: Column, name: str) -> str:
    is_plain = re.fullmatch(r"[^\W\d]\w*", name) and name.casefold() not in ("true", "false")
    value = name if is_plain else json.dumps([name], ensure_ascii=False)
    return f"--set {shlex.quote(f'tables.only.{column.key}={value}')}"


def _share_names(terminal: Column, berth: Column) -> bool:
    """Whether two terminals each have a berth of the same name."""
    pairs = {pair for pair in zip(terminal.texts(), berth.texts(), strict=True) if all(pair)}
    return len(pairs) > len({name for _, name in pairs})


def _parting_ships(choices: ColumnChoices, columns: list[Column]) -> list[Column]:
    """Where ships seem to lie at one berth together: the columns that tell them apart."""
    if not {"arrival", "departure", "berth"} <= {*choices.found}:
        return []
    table = replace(choices.as_table(), notes=[])
    stays_s = list(
        zip(*call_times_s(table, ["arrival", "departure"], RowFaults(table)), strict=True)
    )
    berths = labels(table.cells("berth"))

    def clashes(places: Sequence[Hashable]) -> int:
        by_place = defaultdict(list)
        for place, berth, (came_s, left_s) in zip(places, berths, stays_s, strict=True):
            if berth and left_s > came_s:
                by_place[place, berth].append((came_s, left_s))
        in_turn = (pair for stays in by_place.values() for pair in pairwise(sorted(stays)))
        return sum(second[0] < first[1] for first, second in in_turn)

    if (together := clashes(berths)) < max(2, _LEAST_CLASHING_SHARE * len(table)):
        return []
    few = [column for column in columns if len(_names(column)) <= len(table) / 2]
    return [column for column in few if clashes(column.texts()) <= together / 10]
