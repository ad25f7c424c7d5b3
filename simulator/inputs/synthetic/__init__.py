"""Generated layouts, initial yards, arrivals and departures."""
