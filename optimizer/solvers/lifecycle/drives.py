"""What the cranes' drives to stack a batch will cost, given the jobs just before each.

Retrievals keep pulling cranes away, so the plan cannot know where they will be. But a crane
with trucks in line stays: a job is cheap near a recent one, and dear anywhere else.
"""

from math import exp
from typing import NamedTuple

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Bools, Floats, Ints, leaf


class Habits(NamedTuple):
    """How cranes move under a kind of dispatch. Energies are in drives of one beat."""

    call: float  # to bring a crane to a bay with no recent job near it
    follow: float  # the most that it costs to follow a recent job ...
    half_way: float  # ... and the distance at which it costs half that, in bays
    stale: float  # more for each job since
    queue: float  # for a job that all recent ones are ahead of, at one crane
    queue_reach: float  # how near those must be, in bays
    lure: float  # reshuffles saved by working where all is free, as the next jobs will follow
    price: float  # of a reshuffle, unless the user names one


class Drives(NamedTuple):
    habits: Habits
    beat_kwh: float
    pitch_m: float
    nearest_crane_kwh: Floats  # [bay], when the batch is planned
    memory: int  # how many jobs can be in line: one for each truck


@leaf
def call_kwh(arrays: Arrays, drives: Drives, job: int, bay: int) -> float:
    """Only the first few jobs find the cranes where they were."""
    moved = 1.0 - exp(-2.0 * job / len(arrays.crane_bay))
    known_kwh = drives.nearest_crane_kwh[bay]
    return float(known_kwh + moved * (drives.habits.call * drives.beat_kwh - known_kwh))


@leaf
def find_leads(arrays: Arrays, drives: Drives, recent: Ints, leads: Bools) -> None:
    """Mark the `recent` bays, newest first, that their crane has not moved on from."""
    for back in range(len(recent)):
        leads[back] = True
        for later in range(back):
            if crane_m(arrays, recent[back], recent[later]) < 1.5 * drives.pitch_m:
                leads[back] = False
                break


@leaf
def drive_kwh(
    arrays: Arrays, drives: Drives, recent: Ints, leads: Bools, bay: int, call: float
) -> float:
    habits, kwh, ahead = drives.habits, call, 0
    for back in range(len(recent)):
        bays = crane_m(arrays, recent[back], bay) / drives.pitch_m
        ahead += bays < habits.queue_reach
        if leads[back]:
            follow = habits.follow * bays / (bays + habits.half_way) + habits.stale * back
            kwh = min(kwh, follow * drives.beat_kwh)
    return kwh + habits.queue * drives.beat_kwh * (ahead / drives.memory) ** 2
