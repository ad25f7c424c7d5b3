"""Intervals of a change in percent."""

import numpy as np
import pytest
from scipy import stats

from simulator.measures.statistics import paired_change, student_t
from simulator.report.wording import percent_change


def test_students_t_is_scipys_within_the_table_and_past_it():
    expected = stats.t.ppf(0.975, range(1, 15))
    assert [student_t(freedom) for freedom in range(1, 15)] == pytest.approx(expected, rel=1e-9)


def test_a_cut_of_everything_is_certain_however_the_baseline_varies():
    change = paired_change([0, 0, 0], [20, 30, 25])
    assert (change.percent, change.percent_ci95) == (-100, 0)


@pytest.mark.parametrize("by_ratio", [False, True])
def test_the_mark_of_chance_agrees_with_every_interval_as_it_is_stored_and_shown(by_ratio):
    rng, marked = np.random.default_rng(1), 0
    for _ in range(2000):
        baseline = rng.lognormal(0, rng.uniform(0, 1), rng.integers(2, 6))
        effect = 10 ** rng.uniform(-4, 0)
        own = baseline * rng.normal(1 - effect, effect / 3, len(baseline))
        change = paired_change(own, baseline, by_ratio=by_ratio)
        percent, ci95, *mark = percent_change(change._asdict()).split()
        assert (
            change.significant
            == (abs(change.change) > change.ci95)
            == (abs(change.percent) > change.percent_ci95)
            == (float(percent[1:-1]) > float(ci95[1:].replace(",", "")))
            == (not mark)
        )
        marked += len(mark)
    assert 200 < marked < 1800


def test_the_interval_of_a_percentage_covers_the_true_one_95_times_in_100():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(1000):
        baseline = rng.normal(100, 20, 8)
        change = paired_change(0.1 * baseline + rng.normal(0, 3, 8), baseline)
        covered += abs(change.percent + 90) <= change.percent_ci95
    assert covered == pytest.approx(950, abs=20)
