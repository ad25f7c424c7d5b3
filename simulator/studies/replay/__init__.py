"""`replay`: recorded batches against what an optimizer would have done."""
