"""`sweep`: simulate a grid of settings."""
