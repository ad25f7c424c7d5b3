"""A policy's replications as means, intervals and paired changes from the baseline."""

from collections.abc import Sequence
from math import nan
from typing import Any

from simulator.measures.figures import Figures
from simulator.measures.statistics import estimate, paired_change
from simulator.scenario.schema import Policy

COMPARED = ("static", "realised")
CHANGE_COLUMNS = ("change", "change_ci95", "percent", "percent_ci95", "significant")


def summarise(
    policy: Policy, own: Sequence[Figures], baseline: Sequence[Figures] | None
) -> dict[str, Any]:
    """Both lists are in the order of the replications; one that failed is empty."""
    keys = {section: list(figures) for run in own for section, figures in run.items()}
    estimates = {
        section: {key: estimate(values(own, section, key)) for key in keys[section]}
        for section in keys
    }
    summary: dict[str, Any] = {
        "settings": policy.model_dump(mode="json", exclude={"name"}, exclude_none=True)
    }
    for section, figures in estimates.items():
        summary[section] = {key: figure.mean for key, figure in figures.items()}
    for section, figures in estimates.items():
        summary[interval_key(section)] = {key: figure.ci95 for key, figure in figures.items()}
    if baseline is not None:
        summary["vs_baseline"] = {
            section: {
                key: paired_change(
                    values(own, section, key), values(baseline, section, key)
                )._asdict()
                for key in keys.get(section, ())
            }
            for section in COMPARED
        }
    return summary


def change_cells(summary: dict[str, Any], section: str, key: str) -> list[Any]:
    """For `CHANGE_COLUMNS`; the baseline's are empty."""
    changes = summary.get("vs_baseline")
    return list(changes[section][key].values()) if changes else [nan, nan, nan, nan, None]


def interval_key(section: str) -> str:
    return "ci95" if section == "realised" else f"{section}_ci95"


def values(runs: Sequence[Figures], section: str, key: str) -> list[float]:
    return [run.get(section, {}).get(key, nan) for run in runs]
