"""A terminal's recorded batches, from a move history or from folders, for `replay`."""
