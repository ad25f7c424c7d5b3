"""One run of simulated annealing."""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, leaf
from optimizer.placement import State, put
from optimizer.solvers.default.archive import Archive, offer
from optimizer.solvers.default.compiled import NONE, Dice, pick, uniform
from optimizer.solvers.default.deal import WIDEST_BAND, Table, deal
from optimizer.solvers.default.model import Model, level_of
from optimizer.solvers.default.moves import draw_move, exchange_kwh
from optimizer.solvers.default.relay import Change, relay, undo_relay
from optimizer.solvers.default.tour import Tour, adopt_trial, price_trial

_COOLING_STEPS = 64
_DEAL_MAY_WIN_HOPS = 0.5  # an estimate may be this far too high
_SLOTS_MAY_WIN_HOPS = 0.015  # slots are priced for the mean box until the trial is
_NEUTRAL_MOVES = 0.05  # the share that is tried of those that seem to change nothing


@leaf
def anneal(
    arrays: Arrays,
    model: Model,
    state: State,
    tour: Tour,
    table: Table,
    archive: Archive,
    dice: Dice,
    price: float,
    toll_kwh: Floats,
    hot_kwh: float,
    cold_kwh: float,
    work: int,
) -> None:
    """Lower `kWh + price x reshuffles + toll_kwh[level]`, and offer each plan priced on the way.

    A move meets three tests, each dearer than the last: an estimate, the deal, and the exact
    price. `work` counts steps of about equal time, so that no clock decides anything.
    """
    n_jobs, hop_kwh = len(tour.plan), model.hop_kwh
    for job in range(n_jobs):
        put(arrays, state, job, tour.plan[job])
    reshuffles, kwh = price_trial(arrays, model, tour, NONE, NONE)
    adopt_trial(arrays, tour)
    offer(archive, model, tour.plan, reshuffles, kwh)

    done, next_cooling, temperature = 0, 0, hot_kwh
    while done < work:
        if done >= next_cooling:
            temperature = hot_kwh * (cold_kwh / hot_kwh) ** (done / work)
            next_cooling = done + work // _COOLING_STEPS
        move = draw_move(arrays, model, tour, dice)
        length = move.a1 - move.a0
        if move.first_bay == NONE:
            change = Change(0, 0, 0.0, 0.0, exchange_kwh(arrays, model, tour, move), 0)
        else:
            leeway_kwh = 2.5 * hop_kwh + 2 * temperature
            change = relay(arrays, model, state, tour, table, move, dice, price, leeway_kwh)
        done += 20 + 5 * change.bays_seen + 3 * change.n_moved

        allowed_kwh = (
            toll_kwh[level_of(model, reshuffles)]
            - toll_kwh[level_of(model, reshuffles + change.reshuffles)]
            - price * change.reshuffles
            - temperature * np.log(1.0 - uniform(dice))
        )
        estimate_kwh = change.slots_kwh + change.routes_kwh
        neutral = abs(estimate_kwh) + abs(change.reshuffles) < 1e-9
        adopted = False
        if estimate_kwh < allowed_kwh + _DEAL_MAY_WIN_HOPS * hop_kwh and (
            not neutral or uniform(dice) < _NEUTRAL_MOVES
        ):
            one, other = tour.node_crane[move.a0], tour.node_crane[move.b0 - 1]
            if one == other:  # some other crane may gain by trading jobs with the changed route
                other = tour.job_crane[pick(dice, n_jobs)]
            n_moved = change.n_moved
            if move.first_bay == NONE:
                n_moved = length
                for index in range(length):
                    node = move.a1 - 1 - index if move.reverse_a else move.a0 + index
                    table.moved[index], table.stays[node] = tour.node_job[node], False
            band = min(1 + max(change.n_moved, length * (move.b0 != move.a1)) // 2, WIDEST_BAND)
            dealt, routes_kwh = deal(arrays, model, tour, table, move, n_moved, (one, other), band)
            done += (3 + band) * dealt
            if change.slots_kwh + routes_kwh < allowed_kwh + _SLOTS_MAY_WIN_HOPS * hop_kwh:
                new_reshuffles, new_kwh = price_trial(arrays, model, tour, one, other)
                offer(archive, model, tour.trial, new_reshuffles, new_kwh)
                done += 3 * n_jobs
                adopted = new_kwh - kwh < allowed_kwh
                if adopted:
                    reshuffles, kwh = new_reshuffles, new_kwh
                    adopt_trial(arrays, tour)
            if not adopted:
                for index in range(dealt):
                    tour.trial[table.jobs[index]] = tour.plan[table.jobs[index]]
        if not adopted:
            undo_relay(arrays, state, tour, table, change)
