"""`validate`: check and simulate a user's own plan."""
