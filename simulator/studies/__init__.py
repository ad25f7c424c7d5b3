"""The questions that users ask: a folder for each command, and beside them what those share."""
