"""Intervals of a change in percent."""

import numpy as np
import pytest
from scipy import stats

from simulator.measures.statistics import paired_change, student_t


def test_students_t_is_scipys_within_the_table_and_past_it():
    expected = stats.t.ppf(0.975, range(1, 15))
    assert [student_t(freedom) for freedom in range(1, 15)] == pytest.approx(expected, rel=1e-9)


def test_a_cut_of_everything_is_certain_however_the_baseline_varies():
    change = paired_change([0, 0, 0], [10, 30, 50])
    assert (change.percent, change.percent_ci95) == (-100, 0)


def test_the_interval_of_a_percentage_covers_the_true_one_95_times_in_100():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(1000):
        baseline = rng.normal(100, 20, 8)
        change = paired_change(0.1 * baseline + rng.normal(0, 3, 8), baseline)
        covered += abs(change.percent + 90) <= change.percent_ci95
    assert covered == pytest.approx(950, abs=20)
