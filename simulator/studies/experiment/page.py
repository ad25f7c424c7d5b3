"""The answer of `experiment`, and its report."""

import pandas as pd

from simulator.report.html.markup import Html, table
from simulator.report.html.page import PageSection
from simulator.report.verdict import Answer
from simulator.report.wording import counted, number, signed_percent, with_interval
from simulator.studies.experiment import plots as experiment_plots
from simulator.studies.experiment.plots import group_name
from simulator.studies.experiment.result import ExperimentResult

_INSTANCE = ["group", "instance"]
_CLEAR_P = 0.05  # the usual level of significance
_TIE = 1e-9  # hypervolumes this close, as a share, are equal
MEANS_HEADERS = (
    *("Optimizer", "Best front", "Hypervolume, % of the best"),
    *("Fewest reshuffles", "Least energy, kWh", "Plans", "CPU, s"),
)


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
        "A front is a set of plans that trade reshuffles against energy. The best one has the "
        "most hypervolume: the area that its plans beat. All figures are static estimates.",
        [table("Means over all instances", MEANS_HEADERS, means_rows(result)), _pairs(result)],
        result.notes,
    )


def means_rows(result: ExperimentResult) -> list[list[str]]:
    """A row for each optimizer, over all instances."""
    volumes, wins = _hypervolumes(result)
    most = volumes.max(axis=1)
    return [
        [
            str(name),
            f"{wins[str(name)]} of {len(volumes)}",
            number(100 * (volumes[name] / most).mean(), 1),
            *(number(runs[key].mean()) for key in ("min_reshuffles", "min_energy_kwh", "plans")),
            number(runs["cpu_s"].mean(), 3),
        ]
        for name, runs in result.runs.groupby("optimizer", sort=False)
    ]


def _hypervolumes(result: ExperimentResult) -> tuple[pd.DataFrame, "pd.Series[int]"]:
    """By instance and optimizer; and for each optimizer, how often it alone had the most."""
    volumes = result.runs.pivot(index=_INSTANCE, columns="optimizer", values="hypervolume")
    at_best = volumes.ge(volumes.max(axis=1) * (1 - _TIE), axis=0)
    return volumes, at_best[at_best.sum(axis=1) == 1].sum()


def _pairs(result: ExperimentResult) -> Html | None:
    pairs = result.comparisons.groupby(["optimizer", "against"], sort=False)
    rows = []
    for (one, other), groups in pairs:
        clear = groups.loc[groups["hypervolume_p"] < _CLEAR_P, "hypervolume_change"]
        counts = ((clear > 0).sum(), len(groups) - len(clear), (clear < 0).sum())
        change = signed_percent(100 * groups["hypervolume_change"].mean())
        rows.append([f"{one} against {other}", change, *map(str, counts)])
    headers = ["Pair", "Mean change in hypervolume", "Clearly better", "Not clear", "Clearly worse"]
    caption = f"Groups with a clear difference (Wilcoxon's test, p < {_CLEAR_P})"
    return table(caption, headers, rows) if rows else None


def sections(result: ExperimentResult) -> list[PageSection]:
    sections = [
        PageSection(
            "Fronts",
            "Example fronts",
            "The first instance of each group. Lower left is better.",
            experiment_plots.fronts(result).cards(),
        ),
        PageSection(
            "Quality",
            "Quality and time, group by group",
            "Hypervolume and IGD depend on which optimizers are compared.",
            [experiment_plots.quality(result).cards(), _groups(result), _comparisons(result)],
        ),
        PageSection(
            "Energy",
            "Where the energy goes",
            "Over all plans of each front.",
            experiment_plots.energy(result).cards(),
        ),
    ]
    if len(result.parameters):
        lead = "One parameter at a time, on group 1."
        plot = experiment_plots.parameters(result)
        sections.append(
            PageSection("Parameters", "How much the parameters matter", lead, plot.cards())
        )
    return sections


def _groups(result: ExperimentResult) -> Html:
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
    return table("Mean ± standard deviation", headers, rows, labels=2)


def _comparisons(result: ExperimentResult) -> Html | None:
    rows = [
        [
            group_name(row),
            f"{row['optimizer']} against {row['against']}",
            signed_percent(100 * row["hypervolume_change"])
            + " (not clear)" * (row["hypervolume_p"] >= _CLEAR_P),
            f"{row['hypervolume_wins']} of {row['instances']}",
            *(f"{row[key]:.2g}" for key in ("hypervolume_p", "igd_p")),
        ]
        for row in result.comparisons.to_dict("records")
    ]
    headers = ["Instances", "Pair", "Hypervolume", "Wins", "p, hypervolume", "p, IGD"]
    return table("Each pair on the same instances", headers, rows, labels=2) if rows else None
