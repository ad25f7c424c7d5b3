# Three batches of 100 imports into a half-full yard, followed until it is empty (synthetic)
# All of it is generated or assumed; none of it is a real terminal's data.
version: 1
name: demo
layout: vigo-like
seed: 1
replications: 4
yard: {utilisation: 0.5}
cranes: {count: 6}
trucks: {count: 10}
gates:
  INSPECTION GATE: {lanes: 1, service_s: {distribution: gamma, mean: 45, shape: 4}}
  MAIN GATE: {lanes: 3, service_s: {distribution: gamma, mean: 60, shape: 4}}
arrivals:
  generate: {containers: 100, batches: 3, every_hours: 4}
departures:
  dwell_days: {distribution: gamma, mean: 4, shape: 2.5}
  estimate_error: 0.25
policies:
  - current-practice
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
  - lifecycle
