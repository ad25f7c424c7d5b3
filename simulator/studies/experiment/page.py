"""What `experiment` shows."""

from functools import partial

import pandas as pd

from simulator.report.content import Answer, Section, Table
from simulator.report.measures import STACKING_PARTS
from simulator.report.wording import counted, number, signed_percent, with_interval
from simulator.studies.experiment import plots
from simulator.studies.experiment.plots import group_name
from simulator.studies.experiment.result import ExperimentResult

_INSTANCE = ["group", "instance"]
_CLEAR_P = 0.05  # the usual level of significance
_TIE = 1e-9  # hypervolumes this close, as a share, are equal
PLOTS = {
    "quality": plots.quality,
    "front": plots.fronts,
    "energy": plots.energy,
    "parameters": plots.parameters,
}


def answer(result: ExperimentResult) -> Answer:
    volumes, wins = _hypervolumes(result)
    instances = counted(len(volumes), "instance")
    if len(volumes.columns) == 1:
        headline = f"{volumes.columns[0]} solved {instances}."
    elif (wins == wins.max()).sum() > 1:
        headline = f"No optimizer found the best front most often in {instances}."
    else:
        headline = f"{wins.idxmax()} found the best front on {wins.max()} of {instances}."
    settings = result.settings
    return Answer(
        "Experiment",
        ", ".join(result.groups["optimizer"].unique()),
        [
            counted(result.groups["group"].nunique(), "group"),
            instances,
            f"reshuffles counted as “{settings['count']}”",
            f"seed {settings['seed']}",
        ],
        headline,
        [
            "A front is a set of plans that trade reshuffles against energy.",
            "The best one has the most hypervolume: the area that its plans beat.",
            *_ties(volumes, wins),
            "All figures are static estimates.",
        ],
        [_means(result), _pairs(result)],
        result.notes,
    )


def _ties(volumes: pd.DataFrame, wins: "pd.Series[int]") -> list[str]:
    if not (tied := len(volumes) - int(wins.sum())):
        return []
    return [f"On {counted(tied, 'instance')} the best fronts tie, and count for no optimizer."]


def _means(result: ExperimentResult) -> Table:
    volumes, wins = _hypervolumes(result)
    most = volumes.max(axis=1)
    rows = [
        [
            str(name),
            f"{wins[str(name)]} of {len(volumes)}",
            number(100 * (volumes[name] / most).mean(), 1),
            *(number(runs[key].mean()) for key in ("min_reshuffles", "min_energy_kwh", "plans")),
            number(runs["cpu_s"].mean(), 3),
        ]
        for name, runs in result.runs.groupby("optimizer", sort=False)
    ]
    headers = ["Optimizer", "Best front", "Hypervolume, % of the best", "Fewest reshuffles"]
    headers += ["Least energy, kWh", "Plans", "CPU, s"]
    caption = (
        "Every optimizer solved every instance. Larger batches weigh more in reshuffles and kWh, "
        "and the two come from different plans. CPU time leaves out compiling."
    )
    return Table("Means over all instances", headers, rows, caption)


def _hypervolumes(result: ExperimentResult) -> tuple[pd.DataFrame, "pd.Series[int]"]:
    """By instance and optimizer; and for each optimizer, how often it alone had the most."""
    volumes = result.runs.pivot(index=_INSTANCE, columns="optimizer", values="hypervolume")
    at_best = volumes.ge(volumes.max(axis=1) * (1 - _TIE), axis=0)
    return volumes, at_best[at_best.sum(axis=1) == 1].sum()


def _pairs(result: ExperimentResult) -> Table | None:
    pairs = result.comparisons.groupby(["optimizer", "against"], sort=False)
    rows = []
    for (one, other), groups in pairs:
        clear = groups.loc[groups["hypervolume_p"] < _CLEAR_P, "hypervolume_change"]
        counts = ((clear > 0).sum(), len(groups) - len(clear), (clear < 0).sum())
        change = signed_percent(100 * groups["hypervolume_change"].mean())
        rows.append([f"{one} against {other}", change, *map(str, counts)])
    headers = ["Pair", "Mean change in hypervolume", "Clearly better", "Not clear", "Clearly worse"]
    caption = f"Groups with a clear difference (Wilcoxon's test, p < {_CLEAR_P})"
    return Table(caption, headers, rows) if rows else None


def sections(result: ExperimentResult) -> list[Section]:
    sections = [
        Section(
            "Fronts",
            "Example fronts",
            "The first instance of each group. Lower left is better.",
            partial(plots.fronts, result),
        ),
        Section(
            "Quality",
            "Quality and time, group by group",
            "Hypervolume and IGD depend on which optimizers are compared.",
            [partial(plots.quality, result), _groups(result), _comparisons(result)],
        ),
        Section(
            "Energy",
            "Where the energy goes",
            "Over all plans of each front.",
            [partial(plots.energy, result), _shares(result)],
        ),
    ]
    if len(result.parameters):
        title, lead = "How much the parameters matter", "One parameter at a time, on group 1."
        sections.append(
            Section(
                "Parameters", title, lead, [partial(plots.parameters, result), _parameters(result)]
            )
        )
    return sections


def _shares(result: ExperimentResult) -> Table:
    rows = [
        [group_name(row), row["optimizer"], *(f"{share:.1f}%" for share in plots.shares(row))]
        for row in result.groups.to_dict("records")
    ]
    headers = ["Instances", "Optimizer", *STACKING_PARTS.values()]
    return Table("Where the energy of a front's plans goes", headers, rows, labels=2)


def _parameters(result: ExperimentResult) -> Table:
    rows = [
        [*map(str, names), *map("{}: {:.2f}".format, part["value"], part["relative_hypervolume"])]
        for names, part in result.parameters.groupby(["optimizer", "parameter"], sort=False)
    ]
    headers = ["Optimizer", "Parameter", "", "", "Paper's", "", ""]
    return Table("Hypervolume relative to the paper's setting", headers, rows, labels=2)


def _groups(result: ExperimentResult) -> Table:
    rows = [
        [
            group_name(row),
            row["optimizer"],
            *(with_interval(row[key], row[f"{key}_std"]) for key in ("hypervolume", "igd")),
            number(row["plans"]),
            number(row["cpu_s"], 3),
        ]
        for row in result.groups.to_dict("records")
    ]
    headers = ["Instances", "Optimizer", "Hypervolume", "IGD", "Plans", "CPU, s"]
    caption = "Mean ± standard deviation. More hypervolume and less IGD are better."
    return Table("Quality of the fronts", headers, rows, caption, labels=2)


def _comparisons(result: ExperimentResult) -> Table | None:
    rows = [
        [
            group_name(row),
            f"{row['optimizer']} against {row['against']}",
            signed_percent(100 * row["hypervolume_change"])
            + (" (not clear)" if row["hypervolume_p"] >= _CLEAR_P else ""),
            f"{row['hypervolume_wins']} of {row['instances']}",
            *(f"{row[key]:.2g}" for key in ("hypervolume_p", "igd_p")),
        ]
        for row in result.comparisons.to_dict("records")
    ]
    headers = ["Instances", "Pair", "Hypervolume", "Wins", "p, hypervolume", "p, IGD"]
    caption = "p: Wilcoxon's signed-rank test, two-sided."
    return Table("Each pair on the same instances", headers, rows, caption, 2) if rows else None
