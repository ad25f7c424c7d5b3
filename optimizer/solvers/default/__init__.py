"""Our best method for the paper's problem: multi-start simulated annealing on the cranes' routes.

The two objectives are joined in a weighted sum, `kWh + price x reshuffles`, and runs are spread
over many prices. Only crane travel couples the jobs, so a plan is searched as a vehicle routing
problem would be: by exchanging segments of route (CROSS exchange), and by ruin and recreate.
Each plan that is priced is offered to an archive, which becomes the front.

Read in this order:

    solver        the options, and one call from start to end
    schedule      how the work is shared among rounds of runs
    search        each run's start, price and temperatures
    anneal        one run
    tour          a plan as routes, and its exact price
    moves         drawing a move
    rebuild       ruin and recreate
    reassign      which job takes which slot after a move
    greedy_start, archive, lookups, random_state: what those use

Tuning constants were set by trial, on other batches than those of the benchmarks.
"""

from optimizer.solvers.default.solver import Default

__all__ = ["Default"]
