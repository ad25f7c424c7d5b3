"""Costs in words and tables."""

from collections.abc import Sequence
from functools import partial
from math import floor, isfinite, log10

from simulator.report.comparison import Row
from simulator.report.content import Part, Section, Table
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.plot import Plot
from simulator.report.wording import MINUS, known, number, plus_minus
from simulator.scenario.schema import Scenario

_PARTS = {
    "cost_energy": "Energy",
    "cost_labour": "Labour",
    "cost_upkeep": "Upkeep",
    "cost_capital": "Capital",
}
_MOST_BARS = 12


def amount(value: float) -> str:
    """To three digits or so: prices are never surer than that."""
    if not isfinite(value) or abs(value) < 1000:
        return number(value, 2 if abs(value) < 100 else 0)
    if abs(value) >= 1e6:
        return f"{value / 1e6:,.{2 if abs(value) < 1e8 else 0}f} million"
    return number(round(value, 2 - floor(log10(abs(value)))))


def throughput(row: Row, for_a_year: bool) -> str:
    """Such as `31,300 TEU a year (20,900 boxes)`: what crosses the quay."""
    teu, boxes = row.value("teu"), row.value("quay_moves")
    if not (for_a_year and teu):
        return f"{number(teu, 0)} TEU ({number(boxes, 0)} boxes)"
    a_year = row.value("teu_per_year")
    return f"{amount(round(a_year))} TEU a year ({amount(round(boxes * a_year / teu))} boxes)"


def yearly_cost(row: Row, currency: str) -> str:
    """The end of a sentence, and one on the customers' waiting."""
    year, waiting = (amount(row.value(key)) for key in ("cost_per_year", "cost_waiting_per_year"))
    each = " or ".join(f"{amount(row.value(key))} {unit}" for key, unit in _units([row]).items())
    return (
        f"{currency} {year} a year: {each}. "
        f"The customers' time in the terminal is apart: {waiting} a year."
    )


def _units(rows: Sequence[Row]) -> dict[str, str]:
    """By key, what a cost is counted for: what crosses the quay, where there is one."""
    if any(row.value("quay_moves") > 0 for row in rows):
        return {"cost_per_teu": "per TEU", "cost_per_quay_move": "per quay move"}
    return {"cost_per_box": "per yard move"}


def cost_table(rows: Sequence[Row], scenario: Scenario, label: str = "Policy") -> Table | None:
    """The terminal's cost and the customers', each with its change from the first row."""
    if not scenario.costs:
        return None
    span = "a year" if scenario.days else "in all"
    keys = [key + ("_per_year" if scenario.days else "") for key in ("cost", "cost_waiting")]
    scale = 1000 if any(row.value(keys[0]) >= 1e6 for row in rows) else 1
    has_changes = any(row.changes for row in rows)

    def cells(row: Row, key: str) -> list[str]:
        said = ""
        if change := row.changes.get(key):
            size, ci95 = (known(change[part]) / scale for part in ("change", "ci95"))
            said = f"{'+' * (size > 0)}{number(size)} {plus_minus(ci95)}".replace("-", MINUS)
            said = said.strip() + (" ~" if size and change["significant"] is False else "")
        return [number(row.value(key) / scale), *([said] if has_changes else [])]

    units = _units(rows)
    lines = [
        [row.name, *(number(row.value(key), 2) for key in units)]
        + [cell for key in keys for cell in cells(row, key)]
        for row in rows
    ]
    unit = f"thousands {span}" if scale > 1 else span
    change = ["Change"] if has_changes else []
    headers = [label, *(f"Cost\n{each}" for each in units.values())]
    headers += [f"Cost\n{unit}", *change, f"Waiting\n{unit}", *change]
    caption = "Waiting is the customers' time in the terminal, and no part of the cost."
    if not scenario.days:
        caption += " Without days, all machines are paid until the last box has left."
    return Table(f"Money, {scenario.costs.currency}", headers, lines, caption)


def costs_section(rows: Sequence[Row], scenario: Scenario, *more: Part) -> list[Section]:
    """Empty without `costs`."""
    if not (costs := scenario.costs):
        return []
    groups = [
        [Bar(row.name, [row.value(key) for key in _PARTS], amount(row.value("cost")))]
        for row in rows[:_MOST_BARS]
    ]
    chart = partial(bars, "Cost by part", costs.currency, groups, list(_PARTS.values()))
    keys = {**_PARTS, "cost": "Cost", "cost_waiting": "Waiting", "investment": "Investment"}
    cells = [[row.name, *(number(row.value(key)) for key in keys)] for row in rows]
    parts = Table(f"Each part, {costs.currency}", ["", *keys.values()], cells)
    lead = "For the measured period. The quay's cranes, the gates and the land are not priced."
    return [Section("Costs", "Where the money goes", lead, [*more, lambda: Plot([chart()]), parts])]
