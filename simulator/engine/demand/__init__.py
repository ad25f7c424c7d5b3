"""Where work comes from. Each source is a process."""
