"""A policy's replications as means, intervals and paired changes from another's."""

from collections.abc import Callable, Sequence
from math import nan
from statistics import fmean
from typing import Any, NamedTuple

from simulator.engine.logs import Trace
from simulator.measures.figures import Figures
from simulator.measures.spans import Spans, measure_spans
from simulator.measures.statistics import ROUNDING, Change, estimate, paired_change

COMPARED = ("static", "realised")
CHANGE_COLUMNS = ("change", "change_ci95", "percent", "percent_ci95", "significant")


class Observed(NamedTuple):
    """One replication, in JSON values. One that failed has no figures."""

    figures: Figures
    span_starts_s: list[float] | None = None  # None unless the traffic is recorded
    by_span: Sequence[Figures] = ()  # without starts, these are runs of a case's batches


def observe(trace: Trace, figures: Figures, spans: Spans | None) -> Observed:
    if spans is None:
        return Observed(figures)
    return Observed(figures, list(spans.starts_s), measure_spans(trace, figures, spans))


def summarise(own: Sequence[Observed]) -> dict[str, Any]:
    """The mean and the interval of every figure, and what the intervals are taken over."""
    over, (sample,) = _samples(own)
    runs, keys = [run.figures for run in own], _keys(own)

    def interval(section: str, key: str) -> float:
        mean, ci95 = estimate(values(sample, section, key))
        return nan if over == "spans" and ci95 <= ROUNDING * abs(mean) else ci95

    return {
        **{s: {key: estimate(values(runs, s, key)).mean for key in keys[s]} for s in keys},
        **{interval_key(s): {key: interval(s, key) for key in keys[s]} for s in keys},
        "sample": {
            "of": over,
            "size": len(sample),
            "recorded": any(run.span_starts_s is not None for run in own),
        },
    }


def changes(own: Sequence[Observed], baseline: Sequence[Observed]) -> dict[str, Any]:
    """By section and key."""
    keys, change = _keys(own), change_of(own, baseline)
    return {s: {key: change(s, key)._asdict() for key in keys.get(s, ())} for s in COMPARED}


def change_of(
    own: Sequence[Observed], baseline: Sequence[Observed]
) -> Callable[[str, str], Change]:
    """A function of a figure's section and key. The replications that both have are paired."""
    own, baseline = own[: len(baseline)], baseline[: len(own)]
    over, samples = _samples(own, baseline)
    runs, theirs = ([run.figures for run in side] for side in (own, baseline))
    of_time = over == "spans" and any(run.span_starts_s for run in own)
    of_batches = over == "spans" and not of_time

    def change(section: str, key: str) -> Change:
        mine, base, *sampled = (values(side, section, key) for side in (runs, theirs, *samples))
        found = paired_change(mine, base, sampled, by_ratio=of_time)
        if found.ci95 < ROUNDING * abs(found.change) and not of_batches:
            # No chance has reached this change, so it was observed once.
            found = found._replace(ci95=nan, percent_ci95=nan, significant=None)
        return found

    return change


def change_cells(summary: dict[str, Any], section: str, key: str) -> list[Any]:
    """For `CHANGE_COLUMNS`; the baseline's are empty."""
    changes = summary.get("vs_baseline")
    return list(changes[section][key].values()) if changes else [nan, nan, nan, nan, None]


def interval_key(section: str) -> str:
    return "ci95" if section == "realised" else f"{section}_ci95"


def values(runs: Sequence[Figures], section: str, key: str) -> list[float]:
    return [run.get(section, {}).get(key, nan) for run in runs]


def mean_figures(runs: Sequence[Figures]) -> Figures:
    return {
        section: {key: fmean(values(runs, section, key)) for key in figures}
        for section, figures in runs[0].items()
    }


def _keys(runs: Sequence[Observed]) -> dict[str, list[str]]:
    return {section: list(figures) for run in runs for section, figures in run.figures.items()}


def _samples(*sides: Sequence[Observed]) -> tuple[str, list[list[Figures]]]:
    """What the observations are, and those of each side, in pairs."""
    pairs = [pair for pair in zip(*sides, strict=True) if all(run.figures for run in pair)]
    finished = [[pair[side] for pair in pairs] for side in range(len(sides))]
    every = [run for side in finished for run in side]
    if every and all(run.by_span and run.span_starts_s == every[0].span_starts_s for run in every):
        by_span = (zip(*(run.by_span for run in side), strict=True) for side in finished)
        return "spans", [[mean_figures(span) for span in side] for side in by_span]
    differ = any(not _same(run.figures, side[0].figures) for side in finished for run in side)
    return "replications", [
        [run.figures for run in side[: None if differ else 1]] for side in finished
    ]


def _same(one: Figures, other: Figures) -> bool:
    return repr(one) == repr(other)  # as numbers, no NaN equals another
