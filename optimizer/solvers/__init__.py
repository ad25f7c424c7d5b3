"""Optimizers that search for a front, a package each. Each opens with its method."""
