"""Policies that place one box at a time, with no search: the baselines and other simple rules."""
