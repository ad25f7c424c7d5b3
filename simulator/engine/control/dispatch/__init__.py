"""Which crane takes which task. `dispatcher` is the base of every rule."""
