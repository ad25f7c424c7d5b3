"""Dispatch rules: which crane takes which job."""
