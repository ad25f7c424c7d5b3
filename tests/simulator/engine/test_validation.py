"""Published and exact figures through the real engine, within sampling error."""

import pytest

from benchmarks import validation


def within_sampling_error(expected, found, most_error):
    # One and a half 95% half-widths are three standard errors; the second test keeps them tight.
    return abs(found.mean - expected) <= 1.5 * found.ci95 and found.ci95 <= most_error * expected


@pytest.mark.parametrize(("prefix", "rule", "mean"), validation.PUBLISHED)
def test_published_bays(shared_data, prefix, rule, mean):
    bays = validation.read_bays(shared_data, prefix)
    assert len(bays) == 30
    assert within_sampling_error(mean, validation.relocations(bays, 4, rule, runs=15), 0.03)


def test_lifecycle_is_level_with_the_best_published_heuristic(shared_data):
    found = validation.relocations(validation.read_bays(shared_data, "T28"), 4, "lifecycle", runs=8)
    assert within_sampling_error(validation.BEST_HEURISTIC_T28, found, 0.05)


def test_with_the_order_known_it_is_within_a_percent_of_the_optima(shared_data):
    sizes = validation.known_order_bays(shared_data)
    assert [round(optimum, 3) for *_, optimum in sizes.values()] == [7.025, 12.95, 18.85, 24.25]
    for bays, tiers, optimum in sizes.values():
        assert (
            optimum <= validation.relocations(bays, tiers, "clairvoyant", 1).mean <= 1.01 * optimum
        )


@pytest.mark.parametrize(("heights", "tiers", "mean"), validation.EXACT)
def test_bays_in_random_order(heights, tiers, mean):
    assert within_sampling_error(mean, validation.random_order(heights, tiers, runs=15), 0.05)


def test_erlang_c_by_hand():
    assert validation.erlang_c_wait_s(1, 0.5) == pytest.approx(60)
    assert validation.erlang_c_wait_s(2, 0.5) == pytest.approx(20)


def test_a_gate_is_an_mmc_queue():
    found = validation.gate_wait_s(lanes=2, load=0.6, boxes=2000, runs=8)
    assert within_sampling_error(validation.erlang_c_wait_s(2, 0.6), found, 0.2)


def test_expected_reshuffles_predicts_the_arrivals_that_are_moved(shared_data):
    policies = ["current-practice", "fewest-reshuffles"]
    for expected, found in validation.moved_again(shared_data, 12, policies).values():
        assert within_sampling_error(expected, found, 0.1)
