"""How a policy is named, loaded, called and checked. Start at `solver`."""
