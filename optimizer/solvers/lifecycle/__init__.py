"""The optimizer `lifecycle`: it plans for each box's whole stay, from what a terminal knows.

It learns when boxes leave by survival analysis, gives each slot a cost in kWh (its reshuffles, the
room that it takes from later boxes, and all drives, lifts and idling), and lowers a batch's sum by
local search. Read the files in this order:

1. `parameters`: the few fitted constants.
2. `dwell_model`: a regression of dwell on estimates, consignees and bills, with censoring.
3. `departures`: keeps that model up to date, and turns it into a forecast for each box.
4. `stack_costs`: the reshuffles that a box causes on a stack, now and for later boxes.
5. `survey` and `bay_costs`: the trucks' and cranes' energy and time for a box in a bay.
6. `batch` gathers those costs, and `search` places a batch by them.
7. `relocation`: places a reshuffled box, by rollouts; or with the order known, by `beam` search.
8. `windows`: the appointment that a truck is offered.
9. `policy`: the plug-in that joins them.
"""

from optimizer.solvers.lifecycle.policy import Clairvoyant, Lifecycle

__all__ = ["Clairvoyant", "Lifecycle"]
