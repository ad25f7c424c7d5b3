"""The report of `experiment`."""

from simulator.report.console import number, with_interval
from simulator.report.html.markup import Html, table
from simulator.report.html.page import Answer, Kind, PageSection
from simulator.report.html.wording import counted, signed_percent
from simulator.studies.experiment import plots as experiment_plots
from simulator.studies.experiment.plots import group_name
from simulator.studies.experiment.result import Experiment

_INSTANCE = ["group", "instance"]
_CLEAR_P = 0.05


def _answer(result: Experiment) -> Answer:
    volumes = result.runs.pivot(index=_INSTANCE, columns="optimizer", values="hypervolume")
    most = volumes.max(axis=1)
    at_best = volumes.ge(most * (1 - 1e-9), axis=0)
    wins = at_best[at_best.sum(axis=1) == 1].sum()
    instances = counted(len(volumes), "instance")
    if len(volumes.columns) == 1:
        headline = f"{volumes.columns[0]} solved {instances}."
    elif (wins == wins.max()).sum() > 1:
        headline = f"No optimizer found the best front most often in {instances}."
    else:
        headline = f"{wins.idxmax()} found the best front on {wins.max()} of {instances}."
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
        [table("Means over all instances", headers, rows), _pairs(result)],
        result.notes,
    )


def _pairs(result: Experiment) -> Html | None:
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


def _sections(result: Experiment) -> list[PageSection]:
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


def _groups(result: Experiment) -> Html:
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


def _comparisons(result: Experiment) -> Html | None:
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


KIND = Kind(
    _answer,
    _sections,
    {
        "quality": experiment_plots.quality,
        "front": experiment_plots.fronts,
        "energy": experiment_plots.energy,
        "parameters": experiment_plots.parameters,
    },
)
