"""A scenario's cranes, trucks and gates."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from optimizer.equipment import CraneType, TruckType
from optimizer.equipment_sets import EQUIPMENT_SETS
from simulator.errors import Faults, quoted, suggestion
from simulator.inputs.documents.document import Document
from simulator.scenario.schema import CraneSettings, GateSettings, Scenario, TruckSettings
from simulator.scenario.workload import CraneSpec
from simulator.terminal.schema import Section
from simulator.terminal.terminal import Terminal

Entry = TypeVar("Entry")
Machine = TypeVar("Machine", CraneType, TruckType)

_CRANES_PER_BLOCK = 2


def with_figures(machine: Machine, figures: Section | None) -> Machine:
    return replace(machine, **figures.model_dump(exclude_none=True)) if figures else machine


def max_weight_t(settings: CraneSettings) -> float:
    """The weakest crane's limit, since any crane may get any box. All equipment has the same."""
    common = with_figures(CraneType(), settings.figures)
    own = [with_figures(common, unit).max_weight_t for unit in settings.units.values()]
    all_own = settings.count is not None and len(own) >= settings.count
    return min(own if all_own else [common.max_weight_t, *own])


def spread_cranes(terminal: Terminal, flows: Collection[str], count: int | None) -> dict[str, int]:
    """Each crane's bay: evenly over the blocks that hold these flows, and evenly along each."""
    short_bays: dict[int, list[int]] = {}
    for index, bay in enumerate(terminal.bays):
        if not bay.covers and any(flow in flows for flow in terminal.blocks[bay.block].holds):
            short_bays.setdefault(bay.block, []).append(index)
    blocks = list(short_bays.values())
    count = count or _CRANES_PER_BLOCK * len(blocks)
    block_of_crane = _evenly(count, len(blocks))
    bays = [
        block[position]
        for index, block in enumerate(blocks)
        for position in _evenly(block_of_crane.count(index), len(block))
    ]
    return {f"RTG_{number}": bay for number, bay in enumerate(bays, start=1)}


def spread_note(count: int) -> str:
    cranes = "cranes, spread evenly at the start" if count > 1 else "crane"
    return f"Assumed: {count} {cranes}."


def _evenly(count: int, places: int) -> list[int]:
    return [(2 * index + 1) * places // (2 * count) for index in range(count)]


class Fleet:
    """Applies the figures that a scenario gives by name, and checks them."""

    def __init__(
        self, scenario: Scenario, document: Document, terminal: Terminal, bays: Mapping[str, int]
    ) -> None:
        self._document, self._faults = document, Faults()
        self._equipment = EQUIPMENT_SETS[scenario.equipment]
        self.cranes = self._cranes(scenario.cranes, bays, max(bay.tiers for bay in terminal.bays))
        self.trucks = self._trucks(scenario.trucks)
        named = self._by_name(scenario.gates, terminal.site.gate_names, "gate", "gates")
        self.gates = [settings or GateSettings() for settings in named]
        self._faults.check()

    def _cranes(
        self, settings: CraneSettings, bays: Mapping[str, int], tiers: int
    ) -> list[CraneSpec]:
        common = with_figures(self._equipment.crane, settings.figures)
        units = self._by_name(settings.units, list(bays), "crane", "cranes", "units")
        cranes = [
            CraneSpec(name, bay, with_figures(common, unit))
            for (name, bay), unit in zip(bays.items(), units, strict=True)
        ]
        for figures, name in {crane.type: crane.id for crane in cranes}.items():
            keys = ("figures",) if figures == common else ("units", name)
            for cause in _crane_faults(figures, tiers):
                self._faults.add(self._document.place("cranes", *keys), cause)
        return cranes

    def _trucks(self, settings: TruckSettings) -> tuple[TruckType, ...]:
        common = with_figures(self._equipment.truck, settings.figures)
        names = [f"YT_{number}" for number in range(1, settings.count + 1)]
        units = self._by_name(settings.units, names, "truck", "trucks", "units")
        return tuple(with_figures(common, unit) for unit in units)

    def _by_name(
        self, entries: Mapping[str, Entry], names: Sequence[str], what: str, *keys: str
    ) -> list[Entry | None]:
        known = {name.casefold() for name in names}
        found: dict[str, Entry] = {}
        for name, entry in entries.items():
            place = self._document.place(*keys, name)
            if name.casefold() not in known:
                self._faults.add(place, f"unknown {what} {quoted(name)}{suggestion(name, names)}")
            elif name.casefold() in found:
                self._faults.add(place, f"the {what} is given twice, in different letter case")
            found[name.casefold()] = entry
        return [found.get(name.casefold()) for name in names]


def _crane_faults(crane: CraneType, tiers: int) -> list[str]:
    causes = [
        f"{part}_loaded_m_per_h ({loaded:g}) is above {part}_empty_m_per_h ({empty:g})"
        for part, loaded, empty in (
            ("trolley", crane.trolley_loaded_m_per_h, crane.trolley_empty_m_per_h),
            ("spreader", crane.spreader_loaded_m_per_h, crane.spreader_empty_m_per_h),
        )
        if loaded > empty
    ]
    needed_m = tiers * crane.tier_height_m
    if crane.hoist_height_m < needed_m - 1e-9:
        causes.append(
            f"hoist_height_m is {crane.hoist_height_m:g}, but the layout's "
            f"{tiers} tiers are {needed_m:g} m high; set cranes.figures.hoist_height_m"
        )
    return causes
