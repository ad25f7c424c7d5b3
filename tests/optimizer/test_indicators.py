import numpy as np
import pytest

from optimizer.indicators import hypervolume, igd, reference_front, reference_point

ONE = np.array([[0.0, 10.0], [2.0, 6.0], [5.0, 4.0]])
OTHER = np.array([[2.0, 6.0], [3.0, 20.0], [10.0, 1.0]])


def test_hypervolume_is_the_area_of_the_staircase():
    assert hypervolume(ONE, np.array([8.0, 12.0])) == 2 * 2 + 3 * 6 + 3 * 8


def test_points_beyond_the_reference_add_nothing():
    assert hypervolume(OTHER, np.array([8.0, 12.0])) == 6 * 6


def test_the_reference_point_is_a_tenth_beyond_the_worst_of_all_fronts():
    assert reference_point([ONE, OTHER]) == pytest.approx([11, 22])


def test_fronts_without_reshuffles_still_differ_in_hypervolume():
    fronts = [np.array([[0.0, 10.0]]), np.array([[0.0, 8.0]])]
    assert [hypervolume(f, reference_point(fronts)) for f in fronts] == pytest.approx([1, 3])


def test_the_reference_front_has_each_non_dominated_point_once():
    assert reference_front([ONE, OTHER]).tolist() == [[0, 10], [2, 6], [5, 4], [10, 1]]


def test_igd_is_the_mean_distance_from_the_reference_front():
    assert igd(ONE, ONE) == 0
    assert igd(ONE[1:2], ONE) == pytest.approx((20**0.5 + 0 + 13**0.5) / 3)
