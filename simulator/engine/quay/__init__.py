"""Ships at their berths, and the quay cranes that work them."""
