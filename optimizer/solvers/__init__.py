"""Optimizers that search for a front."""
