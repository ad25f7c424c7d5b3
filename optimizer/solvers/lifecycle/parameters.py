"""The fitted constants. All else is learned while it runs, or follows from layout and machines.

`benchmarks/lifecycle_fit.py` fits those of stacks on generated terminals. Those of waiting and
roaming were set by trials on the scenarios that `benchmarks/lifecycle.py` runs.
Rents are in reshuffles for a mean dwell, where no ground is free.
"""

from typing import NamedTuple


class LifecycleParameters(NamedTuple):
    # What a reshuffle is worth unless the user names a price, in the energy of one lift and its
    # drive. It is on top of the reshuffle's own energy.
    reshuffle_price: float = 4.0
    # What a truck's time is worth, in multiples of a lifting crane's power; and that of one that
    # a ship waits for or that brings a box by road, since those come in bursts.
    wait_price: float = 0.25
    urgent_price: float = 0.75
    # Where cranes roam: how far one drives that is called from elsewhere, in mean drives within a
    # zone, and the step from the job before at which another crane takes the job. A drive within a
    # zone weighs so much more, and a queue has this price: both draw other cranes from their work.
    roaming_drive: float = 2.5
    at_hand_m: float = 20.0
    roaming_weight: float = 5.0
    roaming_queue_price: float = 4.5
    # The rent of a slot on the ground: what later boxes suffer because it is taken.
    slot_rent: float = 3.6
    # The rent that a box pays for the time after it is reshuffled: it takes a second slot, with
    # less choice, and may be moved again.
    overstay_rent: float = 10.0
    # Rents fall with the share of the ground that is taken, to this power: spare room is free.
    scarcity_exponent: float = 6.1
    # In mean dwells, for each tier: a slot that is free for only this long is worth half, since
    # few boxes leave soon enough to use it.
    short_stay: float = 0.2
    # The share of the rents that a box pays if any of its group meets a request. Such boxes
    # can fill whole stacks, so they run short of ground much later.
    group_rent_share: float = 0.23
    # Reshuffles for going into a full bay rather than an empty one: boxes that are dug out must
    # find room in their own bay.
    crowding: float = 0.28
    # How far trucks overtake each other, in places for each truck under way.
    overtaking: float = 0.26
