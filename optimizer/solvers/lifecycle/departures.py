"""When each box will leave, as far as a terminal can know from the boxes that it has seen.

A *belief* about a box is the mean and variance of the cube root of the time that it has left, in
mean dwells, and the spread that it shares with its group. That root is close to normal, so the
chance that one box outstays another has a closed form.
"""

from math import exp, sqrt

import numpy as np

from optimizer.history import History
from optimizer.jit import Floats, Ints, leaf
from optimizer.problem import Outlook
from optimizer.site import FLOW_OF_KIND, FLOWS
from optimizer.solvers.lifecycle.dwell_model import (
    ASSUMED_DWELL_S,
    GROUP_MEAN,
    GROUP_VARIANCE,
    DwellModel,
    Observations,
)
from optimizer.solvers.lifecycle.pickup_patterns import PickupHours, joint_departure_rates

_RECENT_BOXES = 20_000  # it learns from the latest ones, so that time and memory stay bounded
# The model is updated when the departures have grown by this share, and fitted anew, shift and
# all, when they have grown by that one.
_UPDATE_SHARE, _REFIT_SHARE = 0.03, 0.5
_UPDATE_STEPS, _REFIT_STEPS = 2, 6
_NODES = 10  # of the integral over a box's time left
_CERTAIN = 1e-12  # stands for a variance of 0
_KEPT_SHARE = 0.02  # of a mean dwell: how long beliefs are kept, unless a box's group has news
_GROUP_MEMBERS = 64  # the latest of a large group, which say enough about it
_LATE_S = 2 * 3600.0  # assumed, for a truck that has missed its window
_STACKED_WITHIN_S = 2 * 3600.0  # until then, its truck may not have been able to book
_MOST_BOOK = 0.8  # above this share, a box without a booking is known to stay for the notice


class DepartureForecaster:
    """There is one dwell model for each flow, with and without estimates."""

    def __init__(self) -> None:
        self.mean_dwell_s = ASSUMED_DWELL_S
        self.hours = PickupHours()
        # By flow: departures a second of a box's group, and of the rest of its call, as it leaves.
        self.joint_rates = joint_departure_rates([])
        self._models: dict[int, DwellModel] = {}
        self._seen = 0
        self._previous_in_group = np.empty(0, np.int64)
        self._last_of_group = np.empty(0, np.int64)
        self._update_at = self._refit_at = 0.0  # in departures, and arrivals that have not left
        self._window_s = 0.0
        self._notice_s = 0.0  # for how long a box without a booking is known to stay
        # By row: beliefs as of `_as_of_s`, and how many news its group had had when each was made.
        self._as_of_s = -np.inf
        self._kept, self._kept_news = np.empty((0, 3)), np.empty(0, np.int64)
        self._group_news, self._is_known = np.empty(0, np.int64), np.empty(0, np.bool_)

    def learn(self, outlook: Outlook) -> None:
        history = outlook.known_history
        self._link_groups(history)
        recent = np.arange(max(0, len(history) - _RECENT_BOXES), len(history))
        left = len(history) - np.count_nonzero(np.isnan(history.departure_s[recent[0] :]))
        # Until boxes leave, only the estimates' scale can be learned: new arrivals count a little.
        evidence = left + sqrt(len(history))
        if evidence < self._update_at:
            return
        self._as_of_s = -np.inf
        self._learn_notice(outlook, recent)
        anew = evidence >= self._refit_at
        counted = min(evidence, _RECENT_BOXES)
        self._update_at = evidence + _UPDATE_SHARE * counted
        self._refit_at = evidence + _REFIT_SHARE * counted if anew else self._refit_at

        parts = [(history, recent)]
        if outlook.earlier and len(recent) < _RECENT_BOXES:
            earlier = outlook.earlier.in_codes_of(history)
            parts.append((earlier, np.arange(len(earlier))[len(recent) - _RECENT_BOXES :]))
        self.hours, self.joint_rates = PickupHours(parts), joint_departure_rates(parts)
        dwells_s, counts = [], []
        for segment in np.unique(np.concatenate([_segments(*part) for part in parts])).tolist():
            boxes = self._joined(segment, parts, outlook.now_s)
            model = self._model(segment, history)
            if anew or segment not in self._models:
                model = model.with_best_shift(boxes, _REFIT_STEPS)
            self._models[segment] = model = model.refitted(boxes, _UPDATE_STEPS)
            dwells_s.append(model.mean_dwell_s(boxes))
            counts.append(len(boxes.group))
        self.mean_dwell_s = max(float(np.average(dwells_s, weights=counts)), 1.0)

    def beliefs(self, outlook: Outlook, boxes: Ints) -> Floats:
        """[box, 3], for these rows of the history."""
        history, now_s = outlook.known_history, outlook.now_s
        if outlook.estimate_error == 0:
            left_s = np.nan_to_num(history.expected_departure_s[boxes] - now_s, nan=1e12)
            roots = self._roots(left_s)
            return np.column_stack((roots, np.full(len(boxes), _CERTAIN), np.zeros(len(boxes))))
        self._link_groups(history)
        if not 0 <= now_s - self._as_of_s <= _KEPT_SHARE * self.mean_dwell_s:
            self._as_of_s, self._kept_news[:] = now_s, -1
        recent = slice(max(0, len(history) - _RECENT_BOXES), len(history))
        is_known = ~np.isnan(np.fmin(history.departure_s[recent], history.window_s[recent]))
        self._group_news[history.group[recent][is_known != self._is_known[recent]]] += 1
        self._is_known[recent] = is_known

        group = history.group[boxes]
        news = np.where(group >= 0, self._group_news[group], 0)
        if (stale := self._kept_news[boxes] != news).any():
            self._kept[boxes[stale]] = self._from_model(history, boxes[stale], now_s)
            self._kept_news[boxes[stale]] = news[stale]
        beliefs = self._kept[boxes]
        if outlook.window_s and (booked := ~np.isnan(history.window_s[boxes])).any():
            beliefs[booked] = self._in_windows(outlook, history.window_s[boxes[booked]])
        beliefs[~np.isnan(history.departure_s[boxes])] = 0.0, _CERTAIN, 0.0
        return beliefs

    def beliefs_if_booked(
        self, outlook: Outlook, boxes: Ints, which: int, windows_s: list[float]
    ) -> list[Floats]:
        """The beliefs of these boxes, for each window that one of them might get."""
        stacks = np.repeat(self.beliefs(outlook, boxes)[None], len(windows_s), axis=0)
        if outlook.estimate_error == 0:  # the truck keeps its minute
            history, shifts_s = outlook.known_history, np.array(windows_s) - windows_s[0]
            left_s = history.expected_departure_s[boxes[which]] + shifts_s - outlook.now_s
            stacks[:, which, 0] = self._roots(left_s)
        else:
            stacks[:, which] = self._in_windows(outlook, np.array(windows_s))
        return list(stacks)

    def _in_windows(self, outlook: Outlook, starts_s: Floats) -> Floats:
        """A truck comes at any time in what is left of its window, or else late."""
        now_s, ends_s = outlook.now_s, starts_s + outlook.window_s
        from_s = np.maximum(starts_s, now_s)
        to_s = np.where(ends_s > now_s, ends_s, now_s + 2 * _LATE_S)
        times_s = self.hours.busy_time_s(
            np.stack((from_s, to_s, np.full(len(to_s), self._as_of_s)))
        )
        first, last = self._roots(times_s[:2] - times_s[2])
        variance = (last - first) ** 2 / 12 + _CERTAIN
        return np.column_stack(((first + last) / 2, variance, np.zeros(len(first))))

    def _roots(self, left_s: Floats) -> Floats:
        """Times that are left, on the scale of a belief."""
        return np.asarray(np.cbrt(left_s.clip(min=0) / self.mean_dwell_s))

    def _learn_notice(self, outlook: Outlook, rows: Ints) -> None:
        history, self._window_s = outlook.known_history, outlook.window_s
        left = rows[~np.isnan(history.departure_s[rows]) & (FLOW_OF_KIND[history.kind[rows]] == 0)]
        booked = np.count_nonzero(~np.isnan(history.window_s[left]))
        self._notice_s = outlook.notice_s if booked >= _MOST_BOOK * len(left) > 0 else 0.0

    def _from_model(self, history: History, boxes: Ints, now_s: float) -> Floats:
        rows = self._with_their_groups(history, boxes)
        beliefs, segments = np.empty((len(rows), 3)), _segments(history, rows)
        for segment in set(segments.tolist()):
            at = np.flatnonzero(segments == segment)
            model = self._model(segment, history)
            seen = self._observe(segment, history, rows[at], now_s)
            expected = model.expected(seen)
            group, _ = model.conditioned(seen, expected)
            _time_left(
                expected + group[:, GROUP_MEAN],
                group[:, GROUP_VARIANCE].copy(),  # contiguous, as it is compiled for
                model.scaled(seen.dwell_s),
                model.scaled(self._ages_s(segment, history, rows[at], now_s)),
                model.own_variance,
                model.shift,
                model.scale_s / self.mean_dwell_s,
                at,
                beliefs,
            )
        order = rows.argsort()
        return beliefs[order[np.searchsorted(rows, boxes, sorter=order)]]

    def _ages_s(self, segment: int, history: History, rows: Ints, now_s: float) -> Floats:
        """At the moment from which the kept beliefs count; 0 for boxes that have come since."""
        start_s = np.fmin(history.dwell_start_s[rows], now_s)
        times_s = self._on_clock(segment, np.stack((start_s, np.fmax(start_s, self._as_of_s))))
        return np.asarray(times_s[1] - times_s[0])

    def _on_clock(self, segment: int, times_s: Floats) -> Floats:
        is_import = FLOWS[segment % len(FLOWS)] == "import"
        return self.hours.busy_time_s(times_s) if is_import else times_s

    def _model(self, segment: int, history: History) -> DwellModel:
        if segment in self._models:
            return self._models[segment]
        return DwellModel.assumed(segment >= len(FLOWS), len(_label_columns(history)) + 3)

    def _observe(self, segment: int, history: History, rows: Ints, now_s: float) -> Observations:
        start_s = np.fmin(history.dwell_start_s[rows], now_s)
        # A booking tells when a box will leave, and where nearly all trucks book, so does none.
        left_s = history.departure_s[rows]
        left_s = np.where(np.isnan(left_s), history.window_s[rows] + self._window_s / 2, left_s)
        is_settled = (segment % len(FLOWS) == 0) & (start_s < now_s - _STACKED_WITHIN_S)
        until_s = np.where(np.isnan(left_s), now_s + self._notice_s * is_settled, left_s)
        times_s = self._on_clock(
            segment, np.stack((start_s, until_s, history.expected_departure_s[rows]))
        )
        dwell_s, estimate_s = np.fmax(times_s[1:] - times_s[0], 0.0)
        # Boxes of the initial yard are those that had not left yet, so they get an effect too.
        at_start = (rows < history.initial_boxes) - 1
        labels = [history.codes[column][rows] for column in _label_columns(history)]
        group = history.group[rows]
        size, place = _sizes_and_places(group)
        # Its group's size so far: 0 for one box, 1 for two or three, and so on.
        labels += [history.kind[rows], at_start, np.log2(size).astype(np.int64)]
        return Observations(dwell_s, ~np.isnan(left_s), estimate_s, group, np.array(labels), place)

    def _joined(
        self, segment: int, parts: list[tuple[History, Ints]], now_s: float
    ) -> Observations:
        """The segment's boxes of this run, then those from before it."""
        observed = []
        for number, (history, rows) in enumerate(parts):
            rows = rows[_segments(history, rows) == segment]
            rows = rows[history.group[rows].argsort(kind="stable")]
            # An earlier record says nothing of what happened after the run began.
            seen = self._observe(segment, history, rows, min(now_s, 0.0) if number else now_s)
            group = np.where(seen.group < 0, -1, 2 * seen.group + number)
            observed.append(seen._replace(group=group))
        return Observations(
            *(np.concatenate(column, axis=-1) for column in zip(*observed, strict=True))
        )

    def _link_groups(self, history: History) -> None:
        """Chain each new box to the last of its group, so that groups need no search."""
        if len(history) > len(self._previous_in_group):
            more = np.full(2 * len(history) - len(self._previous_in_group), -1)
            self._previous_in_group = np.append(self._previous_in_group, more)
            self._last_of_group = np.append(self._last_of_group, more)
            self._kept_news = np.append(self._kept_news, more)
            self._group_news = np.append(self._group_news, more + 1)
            self._is_known = np.append(self._is_known, more > 0)
            self._kept = np.append(self._kept, np.empty((len(more), 3)), axis=0)
        for box, group in enumerate(history.group[self._seen :].tolist(), self._seen):
            if group >= 0:
                self._previous_in_group[box] = self._last_of_group[group]
                self._last_of_group[group] = box
        self._seen = len(history)

    def _with_their_groups(self, history: History, boxes: Ints) -> Ints:
        """These boxes and the latest of their groups; a group's rows together, oldest first."""
        group = history.group[boxes]
        if group.max(initial=-1) < 0:
            return boxes
        last = self._last_of_group[np.unique(group[group >= 0])]
        members = np.empty(_GROUP_MEMBERS * len(last), np.int64)
        rows = np.union1d(boxes, members[: _list_groups(last, self._previous_in_group, members)])
        return rows[history.group[rows].argsort(kind="stable")]


def _segments(history: History, rows: Ints) -> Ints:
    has_estimate = ~np.isnan(history.expected_departure_s[rows])
    return np.asarray(FLOW_OF_KIND[history.kind[rows]] + len(FLOWS) * has_estimate)


def _sizes_and_places(group: Ints) -> tuple[Ints, Floats]:
    """Of each box's group, and of the box in it. A group's rows are together, oldest first."""
    first = np.flatnonzero(np.diff(group, prepend=-1) | (group < 0))
    sizes = np.diff(first, append=len(group))
    size = np.repeat(sizes, sizes)
    return size, (np.arange(len(group)) - np.repeat(first, sizes) + 0.5) / size - 0.5


def _label_columns(history: History) -> list[str]:
    return [column for column in history.codes if column != "bill"]  # a bill is the group itself


@leaf
def _list_groups(last: Ints, previous: Ints, members: Ints) -> int:
    """Follow each chain from its last box. Returns the number of boxes that are listed."""
    count = 0
    for box in last:
        end = count + _GROUP_MEMBERS
        while box >= 0 and count < end:
            members[count] = box
            count, box = count + 1, previous[box]
    return count


@leaf
def _time_left(
    mean: Floats,
    group_variance: Floats,
    least: Floats,
    age: Floats,
    own_variance: float,
    shift: float,
    mean_dwells: float,
    rows: Ints,
    beliefs: Floats,
) -> None:
    """Integrate over the normal scaled dwell, from the `least` that it can be upwards."""
    for box in range(len(mean)):
        spread = sqrt(group_variance[box] + own_variance)
        low = max((least[box] - mean[box]) / spread, -3.5)
        width = ((3.5 if low < 1 else low + 2.5 / sqrt(low)) - low) / _NODES
        so_far = exp(age[box] / (1 + shift))
        total = first = second = 0.0
        for node in range(_NODES):
            z = low + (node + 0.5) * width
            weight = exp((max(low, 0.0) ** 2 - z * z) / 2) + 1e-300
            dwell = exp(min((mean[box] + spread * z) / (1 + shift), 50.0))
            root = (max(dwell - so_far, 0.0) * (1 + shift) * mean_dwells) ** (1 / 3)
            total, first, second = total + weight, first + weight * root, second + weight * root**2
        first /= total
        variance = max(second / total - first * first, _CERTAIN)
        beliefs[rows[box], 0], beliefs[rows[box], 1] = first, variance
        beliefs[rows[box], 2] = sqrt(variance * group_variance[box]) / spread
