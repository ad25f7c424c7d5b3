"""What trucks do: pass gates, carry boxes between a gate and a bay, and wait for cranes."""
