"""What `size` shows."""

from functools import partial
from math import isfinite

from simulator.inputs.documents.variations import are_numbers
from simulator.measures.bottleneck import main_cause
from simulator.measures.waiting import RESOURCES
from simulator.report.content import Answer, Section, Table
from simulator.report.headings import heading
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.money import amount, throughput, yearly_cost
from simulator.report.wording import counted, number, plus_minus
from simulator.studies.size.question import COST, Need
from simulator.studies.size.result import Design, SizeResult
from simulator.studies.sweep.setting import described

_LIMITS = {"<=": "at most", "<": "under", ">=": "at least", ">": "over"}
_SHOWN_FROM_LIMIT = 3.0  # a chart leaves out figures of over so many times their limit


def answer(result: SizeResult) -> Answer:
    facts = [
        f"{len(result.designs)} of {counted(result.possible, 'design')} tried",
        counted(result.runs, "run"),
    ]
    headline, *detail = _found(result) if result.best else _not_found(result)
    notes = [*result.notes, *result.warnings]
    return Answer("Sizing", result.name, facts, headline, detail, _needs(result), notes)


def sections(result: SizeResult) -> list[Section]:
    lead = "Each point is a design that was tried. The rest of the grid was ruled out by these."
    return [
        Section("Chart", "Cost against service", lead, partial(_plot, result)),
        Section("Designs", "The designs tried", "designs.csv has every figure.", _designs(result)),
    ]


def _found(result: SizeResult) -> list[str]:
    best, goal = result.leader, result.goal
    does = "meets the needs" if result.needs else "copes with the work"
    if goal.is_varied:
        others = described({key: value for key, value in best.values.items() if key != goal.key})
        rest = f"with {others}, under {best.policy}" if others else f"under {best.policy}"
        said = [f"The {goal.word} {goal.key} that {does} is {best.values[goal.key]}, {rest}."]
    elif _is_by_cost(result):
        said = [f"The cheapest design that {does} is {best}."]
    else:
        said = [f"The design with the {goal.word} {goal.key} that {does} is {best}."]
        said.append(f"{heading(goal.key)}: {_figure(best.row.value(goal.key))}.")
    if best.row.value("quay_moves") > 0:
        said.append(f"Its quay handles {throughput(best.row, bool(best.scenario.days))}.")
    elif goal.is_varied and (days := best.scenario.days):
        moves = amount(best.row.value("boxes_moved") * 365 / days)
        said.append(f"Its yard makes {moves} moves a year; a box makes one in and one out.")
    if best.scenario.costs:
        said.append(f"It costs {yearly_cost(best.row, best.scenario.costs.currency)}")
    said += [*_runner_up(result), *_better_but_failing(result)]
    if goal.is_varied:
        values = result.axes[goal.key]
        if best.values[goal.key] == (values[-1] if goal.is_most else values[0]):
            said.append("The answer is at the end of its range, so a wider one may find a better.")
    elif _is_by_cost(result) and (ends := _at_end(result, 0)):
        said.append(f"The answer has the least {ends} that you allowed, and less may do.")
    return said


def _runner_up(result: SizeResult) -> list[str]:
    if not (other := result.runner_up):
        return []
    said = f"The runner-up of those tried is {other}"
    if _is_by_cost(result):
        said += f", for {amount(other.row.value(COST) - result.leader.row.value(COST))} a year more"
    if len(other.runs) < len(result.leader.runs):
        said += f"; it was given only {counted(len(other.runs), 'run')}"
    return [f"{said}."]


def _better_but_failing(result: SizeResult) -> list[str]:
    if not (other := result.next_better):
        return []
    better, count = (
        "cheaper" if _is_by_cost(result) else "better",
        result.designs.index(result.leader),
    )
    which = f"The only {better} design that was tried"
    if count > 1:
        which = f"{count} {better} designs were tried. The one most like the answer"
    less = result.leader.row.value(COST) - other.row.value(COST)
    saves = f" would save {amount(less)} a year, but" if _is_by_cost(result) and less > 0 else ""
    return [f"{which}, {other},{saves} {_misses(other, result.needs)}.", *_held_up(other)]


def _not_found(result: SizeResult) -> list[str]:
    nearest = result.leader
    said = [
        "No design meets the needs.",
        f"The nearest, {nearest}, {_misses(nearest, result.needs)}.",
        *_held_up(nearest),
    ]
    if nearest.may_miss_by_chance(result.needs):
        said[0] = "No design met the needs, but the nearest may have missed by chance."
    if (ends := _at_end(result, -1)) and not nearest.row.value("refused") > 0:
        said.append(f"It has the most {ends} that you allowed.")
    return said


def _is_by_cost(result: SizeResult) -> bool:
    return (result.goal.key, result.goal.is_most) == (COST, False)


def _at_end(result: SizeResult, end: int) -> str:
    values = result.leader.values
    ranges = {key: own for key, own in result.axes.items() if len(own) > 1 and are_numbers(own)}
    return " and ".join(key for key, own in ranges.items() if values[key] == own[end] != 1)


def _misses(design: Design, needs: list[Need]) -> str:
    row = design.row
    if design.error:
        return "failed to run"
    said = ["saturates"] if row.value("saturated") > 0 else []
    if row.value("refused") > 0:
        said.append("refuses boxes for lack of room")
    missed = [_miss(design, need) for need in needs if not need.is_met(row.value(need.key))]
    if missed:
        said.append(f"misses {' and '.join(missed)}")
    return " and ".join(said)


def _miss(design: Design, need: Need) -> str:
    value, by_chance = design.row.value(need.key), design.against(need)["may_be_chance"]
    if not isfinite(value):
        return f"“{_in_words(need)}”, since it has no such figure"
    has = f"{_figure(value)} {plus_minus(design.row.ci95.get(need.key), _decimals(value))}".strip()
    if by_chance:
        has += ", so the miss may be chance"
    elif by_chance is None:
        has += f" in {counted(len(design.runs), 'run')}, with no interval"
    return f"“{_in_words(need)}” (it has {has})"


def _in_words(need: Need) -> str:
    return f"{heading(need.key)}: {_LIMITS[need.sign]} {need.limit:,.12g}"


def _held_up(design: Design) -> list[str]:
    cause = None if design.error else main_cause(design.row.values)
    return [f"Its bottleneck is {RESOURCES[cause]}."] if cause else []


def _needs(result: SizeResult) -> Table | None:
    design, rows = result.leader, []
    for need in result.needs:
        against, mean = design.against(need), design.row.value(need.key)
        verdict = {True: ", but may be chance", False: ", clearly", None: ""}
        chance = against["chance_on_new_seeds"]
        rows.append(
            [
                _in_words(need),
                ("yes" if against["met"] else "no") + verdict[against["may_be_chance"]],
                f"{_figure(mean)} {plus_minus(design.row.ci95.get(need.key), _decimals(mean))}",
                number(against["margin"], _decimals(mean or need.limit)),
                f"{min(max(chance, 0.01), 0.99):.0%}" if isfinite(chance) else "-",
            ]
        )
    sample = design.row.sample
    caption = (
        f"± is a 95% interval over {sample['size']} {sample['of']}. The last column is the chance "
        "that as many new ones meet the need too."
        if sample["size"] > 1
        else "Any margin may be chance: an interval takes replications that differ."
    )
    if sample["of"] == "replications" and sample["size"] > 1:
        caption += " More --replications make a close call surer."
    headers = ["Need", "Met", "Mean", "Margin", "On new seeds"]
    return Table("", headers, rows, caption, labels=2) if rows else None


def _designs(result: SizeResult) -> Table:
    priced = [COST, "cost_waiting_per_year"] if result.leader.scenario.costs else []
    keys = dict.fromkeys([result.goal.key, *priced, *(need.key for need in result.needs)])
    keys = {key: None for key in keys if key not in result.axes}
    rows = [
        [
            *map(str, design.values.values()),
            design.policy,
            _verdict(result, design),
            str(len(design.runs)),
            *(_figure(design.row.value(key)) for key in keys),
        ]
        for design in result.designs
    ]
    headers = [*map(heading, result.axes), "Policy", "Meets the needs", "Runs", *map(heading, keys)]
    return Table("Realised means", headers, rows, labels=len(result.axes) + 2)


def _verdict(result: SizeResult, design: Design) -> str:
    if design.meets_needs:
        return "best" if design is result.best else "yes"
    return "no, maybe by chance" if design.may_miss_by_chance(result.needs) else "no"


def _plot(result: SizeResult) -> Plot:
    if not result.needs:
        return Plot([_chart(result, "unserved", None)])
    return Plot(_chart(result, need.key, need) for need in result.needs)


def _chart(result: SizeResult, key: str, need: Need | None) -> Chart:
    goal, costs = result.goal, result.leader.scenario.costs

    def across(design: Design) -> float:
        return float(design.values[goal.key] if goal.is_varied else design.row.value(goal.key))

    def is_shown(design: Design) -> bool:
        """A queue without end would squeeze all the others into a line."""
        most = _SHOWN_FROM_LIMIT * max(need.limit, result.leader.row.value(key)) if need else 0
        return not 0 < most < design.row.value(key)

    shown = list(filter(is_shown, result.designs))
    others = [design for design in shown if design is not result.leader]
    groups = [
        ("Misses a need", 0, 0.9, [design for design in others if not design.meets_needs]),
        ("Meets the needs", 1, 1.0, [design for design in others if design.meets_needs]),
        ("The best" if result.best else "The nearest", 3, 1.7, [result.leader]),
    ]
    series = [
        Series(
            label,
            style,
            [across(design) for design in own],
            [design.row.value(key) for design in own],
            line=False,
            size=size,
            names=list(map(str, own)),
        )
        for label, style, size, own in groups
        if own
    ]
    if need:
        xs = [x for design in shown if isfinite(x := across(design))] or [0.0]
        series.insert(0, Series("The limit", 2, [min(xs), max(xs)], [need.limit] * 2, size=0))
    hidden = len(result.designs) - len(shown)
    subtitle = f"Not shown: {counted(hidden, 'design')} far above the limit" if hidden else ""
    label = f"Cost, {costs.currency} a year" if costs and goal.key == COST else heading(goal.key)
    title = _in_words(need) if need else heading(key)
    return lines(title, label, heading(key), series, zero=False, subtitle=subtitle, height=220)


def _figure(value: float) -> str:
    return number(value, _decimals(value))


def _decimals(value: float) -> int:
    return 0 if abs(value) >= 100 or not value else 2 if abs(value) >= 1 else 3


PLOTS = {"cost-service": _plot}
