"""`init --from` for a vessel list: a terminal that can work its calls."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator import limits
from simulator.errors import InputError
from simulator.inputs.documents.locate import natural_order
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.records.calls import (
    PlannedCall,
    VesselList,
    call_times_s,
    every_week,
    read_calls,
)
from simulator.inputs.survey.call_counts import IN_TEU
from simulator.inputs.survey.files import SurveyedFile
from simulator.inputs.synthetic.layout import berth_names
from simulator.inputs.tables.cells import RowFaults, labels
from simulator.inputs.tables.dates import MONDAY_S, moment_at
from simulator.inputs.tables.grids import fold
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.weekdays import shown_weekday
from simulator.report.wording import counted
from simulator.scenario.random_streams import choose, sample, stream
from simulator.scenario.schedule import Quay, Schedule
from simulator.scenario.schema import Scenario
from simulator.scenario.truck_hours import SECONDS_PER_WEEK, TruckHours
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.init import layouts, machines
from simulator.studies.init.draft import ScenarioDraft
from simulator.studies.init.layouts import BlockShape
from simulator.studies.init.new_files import write_new
from simulator.studies.init.quay import (
    MOST_WAITING,
    BerthPlan,
    berth_plan,
    fewest_berths,
    intensities,
)
from simulator.studies.init.result import RecordsScenario
from simulator.studies.init.rules import set_loading, set_rules
from simulator.studies.init.sources import Sources
from simulator.terminal.terminal import Terminal

_SCHEDULE = "arrivals.schedule"
_LONG_SHARE = 0.7  # of the boxes, that are 40 ft long
_TRUCKS_BY_HOUR = [1] * 6 + [4] * 16 + [1] * 2
_GATE_S, _OUT_GATE_S = 120, 60
_BUSIEST_GATE_LANE = 0.8  # the share of a busy hour in which a lane is taken
_YARD_CRANES_A_QUAY_CRANE = 2.5
_MOST_BOXES_REPLICATED = 30_000  # with more, one replication takes a policy a quarter of a minute
_COUNTS = ("discharge", "load", "dischargeAndLoad", "moves")
_WARMUP_DAYS, _MEASURED_DAYS = 7, 14  # of a weekly list
_SHIPS_SIDE = re.compile(r"\s*\((p|s|port|stbd|starboard)\)$", re.IGNORECASE)  # as in B2(S)


def write_from_schedule(sources: Sources, shape: BlockShape) -> RecordsScenario:
    draft, file = sources.draft, sources.files[0]
    _assume_traffic(draft, sources.path(file), file.table)
    named = _map_berths(draft, _rows_kept(file), sources.own_terminal, sources.given.tables.gates)
    terminal = sources.terminal(replace(layouts.any_box_fits(), berths=named or 1))
    scenario, _ = sources.scenario(draft)
    schedule = scenario.schedule
    assert schedule and schedule.file
    accounting = Accounting(scenario.tables.skips)
    vessels = read_calls(schedule.file, terminal, scenario.tables, accounting)
    accounting.check_any_left(file.table.name)
    in_port_s = _calls_with_stays(vessels, file.table)
    calls = [_at_volume(call, schedule.volume) for call in in_port_s]
    if not 0 < (boxes := sum(call.discharge + call.load for call in calls)) <= limits.BOXES:
        cause = f"{boxes} boxes are over the limit of {limits.BOXES}"
        raise InputError(f"{file.table.name}: {cause if boxes else 'no call has a box'}")

    berths = terminal.gates_of_kind("berth") if named or sources.own_terminal else []
    listed_s = {call.name: stay_s for call, stay_s in in_port_s.items() if stay_s > 0}
    quay = _set_intensity(draft, calls, scenario.quay or Quay(), berths, listed_s)
    berths = berths or list(range(fewest_berths(calls, quay)))
    plan = berth_plan(calls, quay, berths)
    quay_cranes = quay.cranes or plan.cranes_needed
    draft.assume("quay.cranes", quay_cranes, "enough for all but the busiest hours")
    stays = _stays(calls, plan, scenario, schedule)
    cranes = _set_cranes(draft, stays, quay_cranes, scenario.cranes.count)
    layout = layouts.for_stock(stays, shape, cranes, len(berths))
    terminal = sources.terminal(layout)
    origin = "as the list names" if named else "so that few ships wait"
    quay_side = f"{counted(len(berths), 'berth')}, {origin}"
    sources.explain_layout(terminal, f"sized for the peak stock; {quay_side}")
    machines.set_hoist(draft, terminal)
    trucks = ceil(quay_cranes * quay.moves_per_hour * machines.truck_round_hours(terminal))
    draft.assume("trucks.count", min(trucks, limits.TRUCKS), "to keep all quay cranes busy")
    _set_gates(draft, terminal, stays)
    _set_period(draft, plan, boxes, vessels.is_weekly)
    set_rules(draft)

    texts, inputs = sources.texts(), sources.load(draft)
    paths = write_new(sources.folder, texts)
    found = _findings(vessels)
    return RecordsScenario(paths, sources.files, found, draft.assumptions, [], inputs, False)


def _assume_traffic(draft: ScenarioDraft, path: str, table: Table) -> None:
    """A vessel list says nothing of its boxes."""
    draft.set(f"{_SCHEDULE}.file", path, "vessel list")
    if any(IN_TEU in fold(table.title(c)) for c in _COUNTS):
        reason = "the list counts TEU, and this makes boxes of them"
        draft.assume(f"{_SCHEDULE}.volume", round(1 / (1 + _LONG_SHARE), 3), reason)
    else:
        draft.set(f"{_SCHEDULE}.volume", 1, "1.2 asks what 20% more boxes would do")
    lengths = {20: round(1 - _LONG_SHARE, 3), 40: _LONG_SHARE}
    draft.assume(f"{_SCHEDULE}.lengths", lengths, "shares of the boxes")
    imports = {"transshipment_share": 0, "empty_share": 0.1, "reefer_share": 0.1}
    draft.assume(f"{_SCHEDULE}.imports", imports, "a hub has many transshipments")
    exports = {"empty_share": 0.3, "reefer_share": 0.1}
    draft.assume(f"{_SCHEDULE}.exports", exports, "they come by road, about 5 days ahead")
    dwell = {"distribution": "lognormal", "mean": 3.5, "sigma": 0.7}
    draft.assume("departures.dwell_days", dwell, "of imports")
    draft.assume("departures.profile", {"hours": _TRUCKS_BY_HOUR}, "most trucks come by day")
    set_loading(draft)


def _rows_kept(file: SurveyedFile) -> Table:
    """A row that is left out, such as one of totals, must not add a berth."""
    vessels = read_calls(file.path, None, file.table.settings, Accounting(skips=True))
    return vessels.table.only(list(vessels.calls))


def _map_berths(
    draft: ScenarioDraft, table: Table, own: Terminal | None, given: dict[str, str]
) -> int:
    """The list's berths become the layout's, in the order of their names. Returns their number."""
    texts = {text: fold(_SHIPS_SIDE.sub("", text)) for text in labels(table.cells("berth")) if text}
    theirs = sorted(set(texts.values()), key=natural_order)
    ours = berth_names(len(theirs))
    if own:
        ours = [own.gates[gate].name for gate in own.gates_of_kind("berth")]
    known = {*map(fold, ours), *map(fold, given)}
    if unknown := [text for text in texts if fold(text) not in known]:
        if len(theirs) != len(ours):
            raise InputError(
                f"{table.name}: the layout has no berth {unknown[0]!r}. Give each its gate with "
                f"--set 'tables.gates.{unknown[0]}={[*ours, 'NAME'][0]}', or let ships take any "
                f"with --set 'tables.columns.{table.title('berth')}=ignore'"
            )
        reason = "berths lie in the order of their names" if own else ""
        for text in sorted(texts, key=natural_order):
            gate = ours[theirs.index(texts[text])]
            if fold(text) not in (fold(gate), *map(fold, given)):
                (draft.assume if reason else draft.set)(("tables", "gates", text), gate, reason)
    return len(theirs)


def _at_volume(call: PlannedCall, volume: float) -> PlannedCall:
    return call._replace(discharge=round(volume * call.discharge), load=round(volume * call.load))


def _calls_with_stays(vessels: VesselList, surveyed: Table) -> dict[PlannedCall, float]:
    """The calls by rising arrival, each with its time in port; NaN if the list has no departure.

    A run never reads the departures, so only the `surveyed` table knows their column.
    """
    table = replace(vessels.table, columns=surveyed.columns, notes=[])
    _, left_s = call_times_s(table, ["arrival", "departure"], RowFaults(table))
    stays_s = {call: left_s[row] - call.planned_s for row, call in vessels.calls.items()}
    if vessels.is_weekly:
        until_s = (_WARMUP_DAYS + _MEASURED_DAYS) * SECONDS_PER_DAY
        stays_s = {
            call: stay_s % SECONDS_PER_WEEK
            for service, stay_s in stays_s.items()
            for call in every_week(service, until_s, 0.0)
        }
    return dict(sorted(stays_s.items(), key=lambda item: item[0].planned_s))


def _set_intensity(
    draft: ScenarioDraft,
    calls: Sequence[PlannedCall],
    given: Quay,
    berths: Sequence[int],
    listed_s: dict[str, float],
) -> Quay:
    """The fewest cranes on a ship with which few ships wait, and most leave by their ETD."""
    for quay in intensities(given):
        plan = berth_plan(calls, quay, berths or range(len(calls)))
        worked_s = dict(zip((call.name for call in calls), plan.end_s - plan.start_s, strict=True))
        late = sum(worked_s[name] > stay_s for name, stay_s in listed_s.items())
        if plan.waiting <= MOST_WAITING and late <= len(listed_s) / 2:
            break
    draft.assume("quay.moves_per_hour", round(quay.moves_per_hour), "of a crane that never waits")
    aim = ", so that most leave by their ETD" if listed_s and late <= len(listed_s) / 2 else ""
    reason = f"a ship gets a quay crane for so many moves{aim}"
    draft.assume("quay.moves_per_crane", round(quay.moves_per_crane), reason)
    draft.assume("quay.most_per_call", quay.most_per_call, "quay cranes on one ship")
    return quay


def _stays(
    calls: Sequence[PlannedCall], plan: BerthPlan, scenario: Scenario, schedule: Schedule
) -> pd.DataFrame:
    """A rough draw of all boxes, to size the terminal by. Transshipments count as by road."""
    rng, hours = stream(0, 0, "sizing"), TruckHours(scenario.departures.profile, -MONDAY_S)
    frames = []
    for flow, counts, shares, dwell in (
        ("import", [c.discharge for c in calls], schedule.imports, scenario.departures.dwell_days),
        ("export", [c.load for c in calls], schedule.exports, schedule.exports.dwell_days),
    ):
        call, count = np.repeat(np.arange(len(calls)), counts), sum(counts)
        lifted_s = rng.uniform(plan.start_s[call], plan.end_s[call])
        dwell_s = sample(dwell, rng, count) * SECONDS_PER_DAY if dwell else None
        if flow == "export":
            came_s, left_s = hours.after(plan.arrival_s[call], -np.asarray(dwell_s)), lifted_s
        else:
            came_s = lifted_s
            left_s = np.full(count, np.nan) if dwell_s is None else hours.after(lifted_s, dwell_s)
        boxes = {"flow": flow, "came_s": came_s, "left_s": left_s}
        boxes["length_ft"] = choose(schedule.lengths, rng, count)
        boxes["reefer"] = reefer = rng.random(count) < shares.reefer_share * (
            1 - shares.empty_share
        )
        reefer[:1] = shares.reefer_share > 0  # a small draw must not miss the plugs
        frames.append(pd.DataFrame(boxes))
    return pd.concat(frames, ignore_index=True)


def _set_cranes(
    draft: ScenarioDraft, stays: pd.DataFrame, quay_cranes: int, given: int | None
) -> int:
    rate = machines.busy_rate(stays["came_s"], stays["left_s"], machines.LIFTS_A_DEPARTURE)
    for_lifts = ceil(rate / machines.CRANE_LIFTS_AN_HOUR)
    for_quay = ceil(_YARD_CRANES_A_QUAY_CRANE * quay_cranes)
    cranes = min(max(for_lifts, for_quay), limits.CRANES)
    reason = f"{_YARD_CRANES_A_QUAY_CRANE} for each quay crane"
    if for_lifts > for_quay:
        reason = f"for the {rate:.0f} lifts of a busy hour"
    draft.assume("cranes.count", cranes, reason)
    return given or cranes


def _set_gates(draft: ScenarioDraft, terminal: Terminal, stays: pd.DataFrame) -> None:
    is_export, roads = stays["flow"] == "export", terminal.gates_of_kind("road")
    rate = machines.busy_rate(stays["came_s"][is_export], stays["left_s"][~is_export])
    for gate in roads:
        lanes_a_second = max(rate, 1) / len(roads) / SECONDS_PER_HOUR / _BUSIEST_GATE_LANE
        keys = {"lanes": ceil(lanes_a_second * _GATE_S), "service_s": _GATE_S}
        keys |= {"exit_lanes": ceil(lanes_a_second * _OUT_GATE_S), "exit_service_s": _OUT_GATE_S}
        reason = f"for the {rate / len(roads):.0f} trucks of a busy hour"
        draft.assume(("gates", terminal.gates[gate].name), keys, reason)


def _set_period(draft: ScenarioDraft, plan: BerthPlan, boxes: int, is_weekly: bool) -> None:
    if is_weekly:
        draft.set("warmup_days", _WARMUP_DAYS, "the yard starts without imports")
        draft.set("days", _MEASURED_DAYS, "each row of the list calls every week")
    else:
        days = ceil((plan.end_s.max() - plan.arrival_s.min()) / SECONDS_PER_DAY) + 1
        draft.set("days", days, "from the first arrival until the last ship has left")
        hint = "warmup_days: 7  # the yard starts without imports; take these off `days`"
        draft.hint("days", hint)
    if boxes <= _MOST_BOXES_REPLICATED:
        draft.set("replications", 3, "the boxes are drawn at random")
    else:
        draft.set("replications", 1, "for a quick first run; more give intervals")


def _findings(vessels: VesselList) -> dict[str, Any]:
    """Of a weekly list, they are for one week."""
    calls = vessels.calls.values()
    times_s = [call.planned_s for call in calls]
    first, last = (
        shown_weekday(time_s) if vessels.is_weekly else moment_at(time_s).isoformat()
        for time_s in (min(times_s), max(times_s))
    )
    return {
        "calls": len(calls),
        "weekly": vessels.is_weekly,
        "first_call": first,
        "last_call": last,
        "discharge": sum(call.discharge for call in calls),
        "load": sum(call.load for call in calls),
        "largest_call": max(call.discharge + call.load for call in calls),
    }
