"""Box-by-box rules: the baselines and other simple policies."""
