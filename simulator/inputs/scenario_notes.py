"""What a result must say of its scenario: which inputs are assumed, and what they leave out."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import isnan
from statistics import fmean
from typing import TYPE_CHECKING

from simulator.inputs.documents.layouts import assumed_dimensions
from simulator.inputs.fleet import spread_note
from simulator.inputs.tables.dates import LONGEST_IDLE_DAYS
from simulator.notes import Note, NoteKind
from simulator.scenario.costs import crane_kinds
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.terminal.placing import rule_notes

if TYPE_CHECKING:
    from simulator.inputs.scenario_inputs import Inputs


def scenario_notes(inputs: "Inputs") -> list[Note]:
    scenario, schedule, records = inputs.scenario, inputs.scenario.schedule, inputs.records
    notes = [Note(sentence, NoteKind.ASSUMED) for sentence in _assumptions(inputs)]
    if not scenario.departures.dwell_days and any(call.discharge for call in inputs.calls):
        notes.append(_imports_stay(inputs))
    notes += [*_long_silence(inputs), *_unused_berth_keys(inputs), *_unused_rail_gates(inputs)]
    notes += _services_that_tie(inputs)
    drawn = schedule and (schedule.imports.hazardous_share or schedule.exports.hazardous_share)
    notes += rule_notes(inputs.terminal, records.yard, records.boxes, draws_hazardous=bool(drawn))
    if costs := scenario.costs:
        kinds = crane_kinds([crane.type for crane in inputs.fleet.cranes], scenario.equipment)
        notes += costs.notes(costs.in_use(kinds, has_ships=bool(schedule)), kinds)
    return notes


def _imports_stay(inputs: "Inputs") -> Note:
    said = (
        "The imports that ships bring stay in the yard, since departures.dwell_days is not given."
    )
    fetched = sum(b.flow == "import" and not isnan(b.departure_s) for b in inputs.records.yard)
    if fetched:
        said += f" Trucks fetch only the {fetched:,} of the yard file that have a departure."
    return Note(said, NoteKind.CAVEAT, imports_fetched=fetched)


def _unused_rail_gates(inputs: "Inputs") -> Iterator[Note]:
    """Generated boxes never go by rail."""
    terminal = inputs.terminal
    used = {gate for box in inputs.records.boxes for gate in (box.gate, box.exit_gate)}
    unused = [terminal.gates[g].name for g in terminal.gates_of_kind("rail") if g not in used]
    if unused and not inputs.one_batch:
        said = (
            f"No box uses the rail gate {' or '.join(unused)}. A box goes by rail only where your "
            "records of it say so."
        )
        yield Note(said, NoteKind.CAVEAT, unused_rail_gates=unused)


def _services_that_tie(inputs: "Inputs") -> Iterator[Note]:
    schedule = inputs.scenario.schedule
    if not (schedule and schedule.services) or schedule.late_hours.distribution != "constant":
        return
    times = Counter((service.weekday, service.hour) for service in schedule.services)
    if tied := [one.name for one in schedule.services if times[one.weekday, one.hour] > 1]:
        said = f"Services that arrive at the same time are served as listed: {', '.join(tied)}."
        yield Note(said, NoteKind.CAVEAT, tied_services=tied)


def _long_silence(inputs: "Inputs") -> Iterator[Note]:
    """A mistyped year stretches the period, and spoils every figure that is per day."""
    arrivals = [(call.planned_s, f"call {call.name}") for call in inputs.calls]
    arrivals += [(batch.release_s, f"box {batch.boxes[0].id}") for batch in inputs.records.batches]
    for (last_s, last), (next_s, following) in pairwise(sorted(arrivals)):
        if (days := (next_s - last_s) / SECONDS_PER_DAY) > LONGEST_IDLE_DAYS:
            said = f"Nothing arrives for {days:,.0f} days between {last} and {following}."
            yield Note(f"{said} Is a date mistyped?", NoteKind.CAVEAT, is_warning=True)
            return


def _unused_berth_keys(inputs: "Inputs") -> Iterator[Note]:
    terminal = inputs.terminal
    for berth in terminal.gates_of_kind("berth") if inputs.scenario.schedule else ():
        name, settings = terminal.gates[berth].name, inputs.fleet.gates[berth]
        if settings.lanes or settings.open_hours:
            said = f"The lanes and open_hours of {name} are not used: quay cranes work all day."
            yield Note(said, NoteKind.CAVEAT, is_warning=True)


def _assumptions(inputs: "Inputs") -> Iterator[str]:
    scenario, filling = inputs.scenario, inputs.filling
    yield from assumed_dimensions(scenario.layout)
    if scenario.generate:
        yield "The arrivals are synthetic: generated, not recorded."
    if scenario.schedule:
        yield "The boxes are synthetic: each is generated from the schedule's counts."
    if filling:
        yield f"The initial yard is synthetic: generated {filling.utilisation:.0%} full."
    elif not inputs.records.yard:
        but = ", but for the exports that came before the start" if scenario.schedule else ""
        yield f"The yard starts empty{but}."
    if not scenario.cranes.file:
        yield spread_note(len(inputs.fleet.cranes))
    generated = scenario.generate or scenario.schedule or filling
    undated = any(isnan(box.departure_s) for box in inputs.records.boxes)
    if (dwell := scenario.departures.dwell_days) and (generated or undated):
        days = "day" if dwell.mean == 1 else "days"
        yield (
            f"Dwell times are assumed ({dwell.distribution}, mean {dwell.mean:g} {days}) "
            f"for boxes without a departure of their own.{_export_dwell(inputs)}"
        )
    if inputs.has_empties:
        yield "RTGs are assumed to lift the empty boxes too."


def _export_dwell(inputs: "Inputs") -> str:
    """Exports wait for their vessel, which can make their dwell far from the drawn one."""
    every_hours, spec = inputs.scenario.vessels.every_hours, inputs.scenario.generate
    given = {box.id for box in inputs.records.boxes if not isnan(box.departure_s)}
    from_files = any(box.flow == "export" and box.id not in given for box in inputs.records.boxes)
    if not every_hours or not (from_files or (spec and spec.export_share)):
        return ""
    workload = inputs.workload(0)
    dwells_s = [
        box.departure_s - box.dwell_start_s
        for box in workload.boxes[len(workload.yard) :]
        if box.flow == "export" and box.id not in given
    ]
    if not dwells_s:
        return ""
    return (
        f" Exports leave with the nearest vessel call, one every {every_hours:g} hours, "
        f"so their mean dwell is {fmean(dwells_s) / SECONDS_PER_DAY:.1f} days."
    )
