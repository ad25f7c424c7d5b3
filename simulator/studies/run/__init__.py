"""`run`: simulate a scenario under each policy."""
