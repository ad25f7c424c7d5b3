"""A scenario's settings, and the workload that the engine runs. Nothing here reads a file."""
