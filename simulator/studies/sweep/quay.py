"""What sweeps and ladders show where there is a quay."""

from collections.abc import Sequence

from simulator.report.comparison import Columns, Row
from simulator.report.measures import ANCHOR_HOURS, PER_BOX, PER_QUAY_MOVE, TEU, TEU_A_YEAR, Energy
from simulator.report.money import throughput
from simulator.scenario.schema import Scenario

_LEAST_WAIT_HOURS = 0.05  # a shorter wait for a berth would be printed as 0.0
_SAME_THROUGHPUT = 1.02  # within this ratio, rows differ only in what the period's ends cut off


def with_ships_figures(columns: Columns, rows: Sequence[Row], scenario: Scenario) -> Columns:
    """With the throughput first if it differs between the rows, and any wait for a berth."""
    ships = list(columns.ships)
    teu = TEU_A_YEAR if scenario.days else TEU
    handled = [row.value(teu.key) for row in rows if row.value(teu.key) > 0]
    if handled and max(handled) > _SAME_THROUGHPUT * min(handled):
        ships.insert(0, teu)
    if any(row.value(ANCHOR_HOURS.key) >= _LEAST_WAIT_HOURS for row in rows):
        ships.append(ANCHOR_HOURS)
    return columns._replace(ships=ships)


def throughput_facts(row: Row, scenario: Scenario, where: str = "") -> list[str]:
    """For the first line of a screen; empty without a quay."""
    if not row.value(TEU.key) > 0:
        return []
    return [f"{throughput(row, for_a_year=bool(scenario.days))} over the quay{where}"]


def energy_account(columns: Columns) -> Energy:
    """That of which the columns show a part: per quay move, or else per yard move."""
    return PER_QUAY_MOVE if columns.energy in PER_QUAY_MOVE else PER_BOX
