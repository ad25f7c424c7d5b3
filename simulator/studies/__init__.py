"""The questions that users ask: run, plan, validate, replay, experiment and sweep."""
