"""Keys in words, for a table or a chart that shows whichever keys the user asked about."""

# Each is in its key's own unit, since a user's limits and values are.
_FIGURES = {
    "anchor_hours": "Wait for a berth, hours a call",
    "berth_hours": "Alongside, hours a call",
    "berth_occupancy": "Berth occupancy, as a share",
    "berth_wait_hours": "Arrival to first lift, hours a call",
    "call_hours": "First lift to last, hours a call",
    "cost_per_box": "Cost per yard move",
    "cost_per_year": "Cost a year",
    "cost_waiting_per_year": "Customers' waiting, cost a year",
    "crane_wait_s": "Wait for a yard crane, s",
    "gate_wait_s": "Wait at the gate, s",
    "missed_loads": "Boxes that missed their ship",
    "quay_moves_per_hour": "Quay crane, moves an hour",
    "quay_wait_share": "Quay cranes waiting, as a share of their time",
    "truck_turn_p95_s": "Truck turn, 95th percentile, s",
    "truck_wait_s": "Wait for a yard truck, s",
    "unserved": "Trucks and boxes still unserved",
}
_SETTINGS = {
    "arrivals.generate.containers": "Boxes a batch",
    "arrivals.schedule.volume": "Volume, times the schedule's",
    "cranes.count": "Yard cranes",
    "quay.cranes": "Quay cranes",
    "quay.most_per_call": "Most quay cranes on a ship",
    "trucks.count": "Yard trucks",
}
_WORDS = {"kwh": "kWh", "teu": "TEU", "co2": "CO\N{SUBSCRIPT TWO}", "kw": "kW"}
_UNITS = {"s": "s", "m": "m", "t": "t", "kg": "kg", "l": "litres"}  # as a key's last word


def heading(key: str) -> str:
    """Of a realised figure or a scenario's dotted key."""
    if known := _FIGURES.get(key) or _SETTINGS.get(key):
        return known
    parts = key.replace("per_box", "per_yard_move").split(".")
    said = ": ".join(map(_in_words, parts))
    return said if said.startswith("kW") else said[:1].upper() + said[1:]


def _in_words(name: str) -> str:
    *words, last = (_WORDS.get(word, word) for word in name.split("_"))
    if words and last in _UNITS:
        return f"{' '.join(words)}, {_UNITS[last]}"
    return " ".join("litres" if word == "l" else word for word in (*words, last))
