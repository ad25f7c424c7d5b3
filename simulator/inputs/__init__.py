"""Files and generators in, a checked workload out."""
