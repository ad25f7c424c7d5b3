"""Generated yards, arrivals and departures, against their definitions."""

from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import stats

from simulator.inputs.load import load_batch, load_scenario
from simulator.terminal.yard import YardState
from tests.simulator.inputs.samples import JOBS, YARD, arrivals, faults, load, save, with_column

DAY_S = 86_400


def _season(**overrides):
    keys = {key.replace("__", "."): value for key, value in overrides.items()}
    return load_scenario("season", keys).workload(0)


def _times(boxes):
    times_s = [(b.dwell_start_s, b.departure_s, b.expected_departure_s) for b in boxes]
    return np.array(times_s).T / DAY_S


@pytest.mark.parametrize("fill", ["scattered", "packed"])
@pytest.mark.parametrize("lengths", [{20: 1}, {40: 1}, {20: 0.4, 40: 0.5, 45: 0.1}])
@pytest.mark.parametrize("utilisation", [0.2, 0.8, 1.0])
def test_a_generated_yard_is_valid_and_as_full_as_asked(fill, lengths, utilisation):
    workload = _season(days=1, yard={"utilisation": utilisation, "fill": fill, "lengths": lengths})
    state, in_bay = YardState(workload.terminal.site), defaultdict(list)
    for box in workload.yard:
        assert state.fault(box, box.stack, box.tier) is None
        state.put(box, box.stack)
        in_bay[state.stack_bay[box.stack]].append(box.length_ft)
    teu = sum(1 + (box.length_ft > 20) for box in workload.yard)
    assert teu == pytest.approx(utilisation * 3 * 52 * 24, abs=1.5)
    assert {box.length_ft for box in workload.yard} == set(lengths)
    assert all(len(set(bay)) == 1 for bay in in_bay.values())
    sizes = Counter(map(len, in_bay.values()))
    assert max(sizes) == 24 if utilisation == 1 else max(sizes) <= 21
    if fill == "packed":  # each kind of box has at most one bay that is not full
        assert len(in_bay) - sizes[max(sizes)] <= 2 * len(lengths)


def test_a_scattered_yard_has_the_heights_of_boxes_that_pick_any_stack():
    heights = Counter(Counter(b.stack for b in _season(yard__utilisation=0.2).yard).values())
    for height in (1, 2, 3):
        assert heights[height] / 936 == pytest.approx(stats.poisson.pmf(height, 0.8), abs=0.04)


def test_generated_arrivals_follow_their_settings():
    workload = _season(arrivals__generate__export_share=0.2, arrivals__generate__reefer_share=0)
    boxes = arrivals(workload)
    assert [batch.release_s for batch in workload.batches] == [n * 4 * 3600 for n in range(240)]
    assert len({box.id for box in boxes + workload.yard}) == 24_000 + len(workload.yard)
    shares = {key: n / 24_000 for key, n in Counter((b.flow, b.gate) for b in boxes).items()}
    expected = {("import", 0): 0.56, ("import", 1): 0.24, ("export", 2): 0.2}
    assert shares == pytest.approx(expected, abs=0.01)
    assert stats.kstest([b.weight_t for b in boxes], stats.uniform(15, 16.5).cdf).pvalue > 0.001


def test_poisson_batches_have_exponential_gaps_until_the_end():
    spec = {"containers": 1, "every_hours": 0.5, "timing": "poisson"}
    hours = np.array([b.release_s for b in _season(arrivals__generate=spec).batches]) / 3600
    assert stats.kstest(np.diff(hours), stats.expon(scale=0.5).cdf).pvalue > 0.001
    assert 955 < hours[-1] < 960


def test_a_longer_run_or_another_yard_meets_the_same_first_boxes():
    short, long = _season(days=1), _season(days=5, yard__utilisation=0.3)
    assert arrivals(short) == arrivals(long)[: len(arrivals(short))]


@pytest.mark.parametrize(
    ("spec", "law"),
    [
        ({"distribution": "exponential"}, stats.expon(scale=4)),
        ({"distribution": "gamma", "shape": 2.5}, stats.gamma(2.5, scale=1.6)),
        ({"distribution": "lognormal", "sigma": 0.6}, stats.lognorm(0.6, scale=4 * np.exp(-0.18))),
    ],
)
def test_dwells_and_the_remaining_dwells_of_a_steady_yard(spec, law):
    workload = _season(
        days=5, departures__dwell_days=spec | {"mean": 4}, departures__after_hours=24
    )
    start, departure, _ = _times(arrivals(workload))
    assert start.min() == 1 and stats.kstest(departure - start, law.cdf).pvalue > 0.001

    days = np.linspace(0, 100, 20_001)
    residual_cdf = np.cumsum(law.sf(days)) * days[1] / 4  # renewal theory
    start, departure, _ = _times(workload.yard)
    for span in (departure - 1, 1 - start):
        assert stats.kstest(span, lambda at: np.interp(at, days, residual_cdf)).pvalue > 0.001


def test_an_estimate_is_the_dwell_times_a_lognormal_error():
    workload = _season(days=1)
    for boxes in (workload.yard, arrivals(workload)):
        start, departure, expected = _times(boxes)
        errors = np.log((expected - start) / (departure - start))
        assert stats.kstest(errors, stats.norm(0, 0.25).cdf).pvalue > 0.001
    assert np.isnan(_times(arrivals(_season(days=1, departures__estimate_error=None)))[2]).all()


def test_a_profile_shapes_road_departures_and_keeps_the_mean_dwell():
    profile = {"hours": [0] * 6 + [1] * 6 + [3] * 6 + [0] * 6, "weekdays": [1] * 5 + [0, 0]}
    workload = _season(days=32, departures__profile=profile, start="2025-06-04 06:00")
    start, departure, _ = _times(arrivals(workload))
    weekday, hour = np.divmod((departure + 2.25) % 7 * 24, 24)
    assert weekday.max() == 4 and hour.min() >= 6 and hour.max() <= 18
    assert (hour >= 12).mean() == pytest.approx(0.75, abs=0.02)
    assert (departure >= start).all() and (departure - start).mean() == pytest.approx(4, abs=0.06)


def test_exports_leave_with_their_vessel_in_an_order_unlike_that_of_their_arrival():
    workload = load_scenario("mixed").workload(0)
    exports = [box for box in arrivals(workload) if box.flow == "export"]
    start, departure, _ = _times(exports)
    assert (departure > start).all() and (departure - start).mean() == pytest.approx(3.5, rel=0.06)
    call_s = 6 * DAY_S
    loaded_s = [
        b.departure_s
        for b in workload.yard + exports
        if b.flow == "export" and 0 <= b.departure_s - call_s < 12 * 3600
    ]
    assert len(loaded_s) > 50 and loaded_s != sorted(loaded_s)
    assert sorted(loaded_s) == [call_s + 72 * turn for turn in range(len(loaded_s))]


def test_a_files_own_times_are_kept_and_a_true_departure_shows_nowhere_else(tmp_path):
    def boxes(departure):
        rows = with_column(JOBS, "departure", departure, "", "")
        rows = with_column(rows, "expectedDeparture", "", "06/06/2025 16:33", "")
        return arrivals(load(tmp_path, rows, departures={"dwell_days": 1}).workload(0))

    own, drawn, _ = boxes("05/06/2025 16:33")
    assert (own.departure_s, drawn.departure_s) == (DAY_S, 420 + DAY_S)
    assert drawn.expected_departure_s == 2 * DAY_S
    later = boxes("25/06/2025 16:33")[0]
    later.departure_s = own.departure_s
    assert repr(later) == repr(own)


def test_batches_are_cut_from_their_first_job_and_released_with_their_last(tmp_path):
    minutes = [10, 0, 15, 16, 31, 50]
    rows = [JOBS[0][:4], *([f"B{m}", "9000", "BERTH", f"2025-06-04 10:{m:02}"] for m in minutes)]
    batches = load(tmp_path, rows).workload(0).batches
    assert [(batch.release_s / 60, [box.id for box in batch.boxes]) for batch in batches] == [
        (15, ["B10", "B0", "B15"]),
        (31, ["B16", "B31"]),
        (50, ["B50"]),
    ]
    (whole,) = load_batch("teaching", save(tmp_path / "j.csv", rows)).workload(0).batches
    assert [box.id for box in whole.boxes] == [row[0] for row in rows[1:]]


def test_a_box_may_come_back_once_it_has_left(tmp_path):
    rows = with_column(JOBS, "containerID", "A", "B", "Y3")
    assert (
        len(
            load(tmp_path, rows, with_column(YARD, "departure", "", "", "12/06/2025"))
            .workload(0)
            .batches
        )
        == 2
    )
    assert (
        "has not left"
        in faults(load, tmp_path, rows, with_column(YARD, "departure", "", "", "14/06/2025"))[0]
    )


@pytest.mark.parametrize(("count", "per_block"), [(None, [2, 2, 2]), (2, [1, 1]), (7, [2, 3, 2])])
def test_cranes_are_spread_over_the_blocks_in_use(count, per_block):
    workload = _season(days=1, cranes={"count": count})
    site = workload.terminal.site
    blocks = Counter(site.block_ids[site.bay_block[crane.bay]] for crane in workload.cranes)
    assert list(blocks.values()) == per_block and blocks.keys() <= {"14", "15", "16"}
    assert len({crane.bay for crane in workload.cranes}) == sum(per_block)


def test_published_batches_load(shared_data):
    files = sorted(shared_data.glob("mcsp/*/job list*/*.csv"))
    assert len(files) == 120
    for jobs in files[::7]:
        (cranes,) = jobs.parents[1].glob(f"crane list*/*_{jobs.stem.rpartition('_')[2]}.csv")
        workload = load_batch("vigo-like", jobs, cranes, utilisation=0.8).workload(0)
        assert len(arrivals(workload)) == int(jobs.parents[1].name.partition("-")[0])
