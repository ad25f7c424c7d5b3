"""Intervals of a change in percent."""

import numpy as np
import pytest

from simulator.measures.statistics import paired_change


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
