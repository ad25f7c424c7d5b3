"""The SimPy model: a workload and a policy in, a trace of what happened out."""
