"""From a simulation's logs to figures, confidence intervals and comparisons."""
