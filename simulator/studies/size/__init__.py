"""`size`: find the best design that meets the needs."""
