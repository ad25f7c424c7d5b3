"""One run of simulated annealing: geometric cooling, and the Metropolis rule for acceptance."""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, leaf
from optimizer.solvers.default.archive import LevelArchive, offer
from optimizer.solvers.default.lookups import NONE, Lookups, level_of
from optimizer.solvers.default.moves import draw_move, exchange_kwh
from optimizer.solvers.default.random_state import RandomState, pick, uniform
from optimizer.solvers.default.reassign import WIDEST_BAND, MoveScratch, reassign_jobs
from optimizer.solvers.default.rebuild import MoveEstimate, rebuild_segment, undo_rebuild
from optimizer.solvers.default.tour import Tour, adopt_trial, price_trial
from optimizer.stacking.placement import State, put

_COOLING_STEPS = 64  # in a run: smooth enough, and spares a power at each move
_NEUTRAL_SHARE = 0.05  # is tried of the moves that seem to change nothing; most of those do not
# Margins, in the kWh of a drive to the next bay.
_ESTIMATE_MARGIN = 0.5  # reassigning the jobs may save this much on a move's estimate
_SLOTS_MARGIN = 0.015  # and the exact price this much, as slots are priced for the mean box
_MOST_BEHIND = 2.5  # a rebuild that is this far behind seldom catches up ...
_MOST_BEHIND_TEMPERATURES = 2  # ... but a hot run accepts worse
# The work that each step counts for, roughly in proportion to its time.
_WORK_PER_MOVE, _WORK_PER_BAY_SEEN, _WORK_PER_JOB = 20, 5, 3


@leaf
def anneal(
    arrays: Arrays,
    lookups: Lookups,
    state: State,
    tour: Tour,
    scratch: MoveScratch,
    archive: LevelArchive,
    random: RandomState,
    price: float,
    penalty_kwh: Floats,
    hot_kwh: float,
    cold_kwh: float,
    work: int,
) -> None:
    """Lower `kWh + price x reshuffles + penalty_kwh[level]`, and offer each plan priced on the way.

    A move meets three tests, each dearer than the last: an estimate, the cost once its jobs are
    reassigned, and the exact price. `work` counts steps, so that no clock decides anything.
    """
    n_jobs, next_bay_kwh = len(tour.plan), lookups.next_bay_kwh
    for job in range(n_jobs):
        put(arrays, state, job, tour.plan[job])
    reshuffles, kwh = price_trial(arrays, lookups, tour, NONE, NONE)
    adopt_trial(arrays, tour)
    offer(archive, lookups, tour.plan, reshuffles, kwh)

    done, next_cooling, temperature = 0, 0, hot_kwh
    while done < work:
        if done >= next_cooling:
            temperature = hot_kwh * (cold_kwh / hot_kwh) ** (done / work)
            next_cooling = done + work // _COOLING_STEPS
        move = draw_move(arrays, lookups, tour, random)
        length = move.a_end - move.a_start
        if move.first_bay == NONE:
            estimate = MoveEstimate(0, 0, 0.0, 0.0, exchange_kwh(arrays, lookups, tour, move), 0)
        else:
            most_behind_kwh = _MOST_BEHIND * next_bay_kwh + _MOST_BEHIND_TEMPERATURES * temperature
            estimate = rebuild_segment(
                arrays, lookups, state, tour, scratch, move, random, price, most_behind_kwh
            )
        done += _WORK_PER_MOVE + _WORK_PER_BAY_SEEN * estimate.bays_seen
        done += _WORK_PER_JOB * estimate.n_moved

        # The Metropolis rule, solved for the most kWh that this move may add.
        allowed_kwh = (
            penalty_kwh[level_of(lookups, reshuffles)]
            - penalty_kwh[level_of(lookups, reshuffles + estimate.reshuffles)]
            - price * estimate.reshuffles
            - temperature * np.log(1.0 - uniform(random))
        )
        estimate_kwh = estimate.slots_kwh + estimate.routes_kwh
        neutral = abs(estimate_kwh) + abs(estimate.reshuffles) < 1e-9
        adopted = False
        if estimate_kwh < allowed_kwh + _ESTIMATE_MARGIN * next_bay_kwh and (
            not neutral or uniform(random) < _NEUTRAL_SHARE
        ):
            one, other = tour.node_crane[move.a_start], tour.node_crane[move.b_start - 1]
            if one == other:  # some other crane may gain by trading jobs with the changed route
                other = tour.job_crane[pick(random, n_jobs)]
            n_moved = estimate.n_moved
            if move.first_bay == NONE:
                n_moved = length
                for index in range(length):
                    node = move.a_end - 1 - index if move.reverse_a else move.a_start + index
                    scratch.moved[index], scratch.stays[node] = tour.node_job[node], False
            # The more slots move, the further the jobs may have to shift between the routes.
            band = min(
                1 + max(estimate.n_moved, length * (move.b_start != move.a_end)) // 2, WIDEST_BAND
            )
            n_listed, routes_kwh = reassign_jobs(
                arrays, lookups, tour, scratch, move, n_moved, (one, other), band
            )
            done += (_WORK_PER_JOB + band) * n_listed
            if estimate.slots_kwh + routes_kwh < allowed_kwh + _SLOTS_MARGIN * next_bay_kwh:
                new_reshuffles, new_kwh = price_trial(arrays, lookups, tour, one, other)
                offer(archive, lookups, tour.trial, new_reshuffles, new_kwh)
                done += _WORK_PER_JOB * n_jobs
                adopted = new_kwh - kwh < allowed_kwh
                if adopted:
                    reshuffles, kwh = new_reshuffles, new_kwh
                    adopt_trial(arrays, tour)
            if not adopted:
                for index in range(n_listed):
                    tour.trial[scratch.jobs[index]] = tour.plan[scratch.jobs[index]]
        if not adopted:
            undo_rebuild(arrays, state, tour, scratch, estimate)
