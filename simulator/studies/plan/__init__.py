"""`plan`: the Pareto front of one batch."""
