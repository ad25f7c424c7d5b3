"""What must be said wherever a policy's figures are shown."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import isnan
from typing import TYPE_CHECKING

from optimizer.equipment_sets import EQUIPMENT_SETS
from simulator.inputs.fleet import with_figures
from simulator.measures.reality_check import TURN_TIME_NOTE, RealityCheck, reality_checks
from simulator.notes import Note, NoteKind
from simulator.report.comparison import Columns, Row, Summaries
from simulator.report.measures import (
    PER_BOX,
    PER_QUAY_MOVE,
    STACKING,
    TRUCK_TURN,
    WHOLE_STAY,
    Measure,
)
from simulator.report.wording import CO2, number
from simulator.scenario.rule_names import RULES
from simulator.scenario.schema import Scenario

if TYPE_CHECKING:  # it imports pandas, which `plan` does without
    from simulator.measures.comparison import Observed
    from simulator.measures.spans import Spans

NEARLY_EMPTY = 0.15  # in a yard less full than this, most boxes can stand on the ground
_MOSTLY_IDLE = 0.25  # a crane utilisation so low that it explains unusual fuel and lifts
_MANY_INVENTED = 0.1  # of the arrivals: enough to set the trucks' mean turn
_OTHERS_IN_BRIEF = 2  # policies whose own hold-ups the first screen still lists
_RULES = (*RULES, "count")  # that a policy may set for itself
_OPTIMIZERS = {
    "current-practice": "current-practice is our assumption of how yards are commonly worked, "
    "not any terminal's recorded rule.",
    "category": "category is our assumption of how terminals stack bills and export groups.",
    "clairvoyant": "clairvoyant is a heuristic that is told the true departures. No terminal can "
    "run it, and another policy may beat it.",
}


def optimizer_notes(optimizers: Sequence[str]) -> list[Note]:
    return [
        Note(said, NoteKind.ASSUMED) for name, said in _OPTIMIZERS.items() if name in optimizers
    ]


def span_notes(spans: "Spans | None") -> list[Note]:
    if spans is None:
        return []
    said = "The traffic is recorded, so replications repeat the same days. " + (
        f"Intervals are taken over {len(spans.starts_s)} spans of the period (batch means)."
        if spans.starts_s
        else "It is too short to cut into independent spans, so no interval covers other days."
    )
    return [Note(said, NoteKind.DETAIL, spans=len(spans.starts_s))]


def input_warnings(notes: Iterable[str]) -> list[Note]:
    """The notes on a study's inputs that are also among its warnings."""
    return [note for note in notes if isinstance(note, Note) and note.values.get("is_warning")]


def invented_arrivals(notes: Iterable[str]) -> Note | None:
    """The note that says so, if trucks' turns and queues tell mostly of our made-up times."""
    about = (n for n in notes if isinstance(n, Note) and n.values.get("invented") == "arrivals")
    return next((note for note in about if note.values["share"] >= _MANY_INVENTED), None)


def hold_up_warnings(
    runs: Sequence[tuple[str, Sequence[Note]]], saturated: Collection[str]
) -> list[Note]:
    """One for each kind of hold-up. `runs` are policies' names, each with a replication's.

    It tells in full of the first policy that has it, and in short of the others. Each policy's
    facts are of its own worst replication.
    """
    policies = [policy for policy, _ in runs]
    found: dict[str, dict[str, list[Note]]] = defaultdict(lambda: defaultdict(list))
    for policy, notes in runs:
        for note in notes:
            if not (note.values["what"] == "queue" and policy in saturated):
                found[note.values["what"]][policy].append(note)
    warnings = [
        _hold_up_warning(found[what], policies)
        for what in ("full", "ships", "queue")
        if found[what]
    ]
    for policy, notes in found["actions"].items():
        if any(note.values["replaced"] for note in notes):
            warnings.append(_replaced_actions(policy, notes))
    return warnings


def _hold_up_warning(by_policy: Mapping[str, list[Note]], policies: Sequence[str]) -> Note:
    """`policies` has a policy's name once for each of its replications."""
    worst = {
        policy: max(notes, key=lambda note: note.values["hours"])
        for policy, notes in by_policy.items()
    }

    def under(policy: str) -> str:
        replications = policies.count(policy)
        if replications == 1:
            return f"Under {policy}"
        return (
            f"Under {policy} (replication {worst[policy].values['replication']}; "
            f"{len(by_policy[policy])} of {replications} had this)"
        )

    first, *others = worst
    said, is_full = f"{under(first)}, {worst[first]}", worst[first].values["what"] == "full"
    values = {"headline": said} if is_full else {}
    if len(others) > _OTHERS_IN_BRIEF:
        values["brief"] = f"{said} {len(others)} other policies had such hold-ups, each its own."
    said += "".join(f" {under(policy)}, {worst[policy].values['in_short']}." for policy in others)
    if first == policies[0] and len(set(policies)) > 1 and not is_full:
        said += " Savings against this baseline may only reflect that."
    facts = {policy: note.values for policy, note in worst.items()}
    return Note(said, NoteKind.OVERLOAD, policy=first, by_policy=facts, **values, **facts[first])


def _replaced_actions(policy: str, notes: Sequence[Note]) -> Note:
    replaced, actions = (sum(n.values[key] for n in notes) for key in ("replaced", "actions"))
    said = (
        f"Under {policy}, {100 * replaced / actions:.3g}% of the agent's actions ({replaced:,} of "
        f"{actions:,}) named a stack that was not open, and were replaced by the open stack with "
        "the nearest number. Its figures are partly that rule's."
    )
    return Note(said, NoteKind.CAVEAT, policy=policy, replaced_share=replaced / actions)


def partial_means(
    runs: Mapping[str, Sequence["Observed"]], measures: Sequence[Measure]
) -> list[Note]:
    """For each figure that is undefined in some replications of a policy, which its mean omits."""
    notes = []
    for name, own in runs.items():
        finished = [run.figures["realised"] for run in own if run.figures]
        for measure in measures:
            undefined = sum(isnan(realised.get(measure.key, 0)) for realised in finished)
            if 0 < undefined < len(finished):
                said = (
                    f"Under {name}, “{measure.heading}” is undefined in {undefined} of "
                    f"{len(finished)} replications, so its mean is that of the others."
                )
                values = {"policy": name, "key": measure.key, "undefined": undefined}
                notes.append(Note(said, NoteKind.LEFT_OUT, **values))
    return notes


def own_rules(summaries: Summaries) -> list[Note]:
    """For each policy that did not run under the baseline's rules."""
    baseline, notes = next(iter(summaries.values()))["settings"], []
    for name, summary in summaries.items():
        own = summary["settings"]
        # Choosing where a reshuffled box goes is part of a stacking policy's own work.
        differing = [
            f"{key} {own[key]} (the baseline: {baseline[key]})"
            for key in _RULES
            if own[key] != baseline[key]
            if key != "relocation" or "own" not in (own[key], baseline[key])
        ]
        if differing:
            said = f"{name} runs with {' and '.join(differing)}, so the two are not like for like."
            notes.append(Note(said, NoteKind.CAVEAT, policy=name))
    return notes


def refusals(rows: Sequence[Row]) -> list[Note]:
    """A policy that stacks fewer boxes only seems to save."""
    counts = {row.name: row.value("refused") for row in rows if row.value("refused") > 0}
    listed = ", ".join(f"{number(count)} under {name}" for name, count in counts.items())
    said = f"Boxes had found no room by the end, so totals omit them: {listed}."
    return [Note(said, NoteKind.LEFT_OUT, refused=counts)] if counts else []


def nearly_empty(occupancy: float, where: str = "The yard") -> list[Note]:
    if not occupancy < NEARLY_EMPTY:
        return []
    said = f"{where} is only {100 * occupancy:.2g}% full, so savings say little about a fuller one."
    return [Note(said, NoteKind.CAVEAT, occupancy=occupancy)]


def machine_constants(scenarios: Sequence[Scenario], columns: Columns) -> list[Note]:
    """What a headline rests on, if it is about what is bought."""
    if columns.energy in (PER_BOX.kwh, PER_QUAY_MOVE.kwh, WHOLE_STAY.kwh, STACKING.kwh):
        return []
    idling = []
    for one in scenarios:
        crane = with_figures(EQUIPMENT_SETS[one.equipment].crane, one.cranes.figures)
        idling.append(f"{crane.idle_kw:.3g} kW for {one.equipment}")
    grid = dict.fromkeys(f"{one.fuel_factors.grid_co2_kg_per_kwh:g}" for one in scenarios)
    said = (
        f"Litres, grid kWh and {CO2} rest on the machines' constants, some of them assumed, such "
        f"as a crane's idling: {', '.join(dict.fromkeys(idling))}. A grid kWh is taken to emit "
        f"{' or '.join(grid)} kg. The keys cranes.figures and fuel set your own."
    )
    return [Note(said, NoteKind.CAVEAT)]


def unusual_figures(
    rows: Sequence[Row], scenario: Scenario, truck_turn: bool = True, where: str = ""
) -> list[Note]:
    """One warning for all figures outside their range, each with the first policy that has it."""
    outside: dict[str, tuple[RealityCheck, str]] = {}
    for row in rows:
        for check in reality_checks(row.values, scenario):
            if check.warning and (truck_turn or check.key != TRUCK_TURN.key):
                whose = "" if row is rows[0] else f" under {row.name}"
                outside.setdefault(check.figure, (check, whose))
    if not outside:
        return []
    lead, keys = f"Outside what real terminals report{where}", {c.key for c, _ in outside.values()}
    figures = [
        f"{c.figure}: {number(c.value)}{whose} ({c.range})." for c, whose in outside.values()
    ]
    causes = []
    if keys - {TRUCK_TURN.key, "reshuffles"}:
        if (busy := rows[0].value("crane_utilisation")) < _MOSTLY_IDLE:
            causes.append(f"The cranes work only {100 * busy:.2g}% of the time here.")
        if scenario.equipment == "paper":
            causes.append("The machines are the paper's; --set equipment=diesel gives real ones.")
    names = dict.fromkeys(figure.partition(",")[0].lower() for figure in outside)
    brief = " ".join([f"{lead}: {', '.join(names)}.", *causes[-1:]])
    said = [f"{lead}.", *figures, *([TURN_TIME_NOTE] if TRUCK_TURN.key in keys else []), *causes]
    return [Note(" ".join(said), NoteKind.CAVEAT, brief=brief, keys=sorted(keys))]
