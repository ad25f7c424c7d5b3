# A week of a small import yard in its steady state, with diesel RTGs and bills (synthetic)
# All of it is generated or assumed. Bills, the spread of dwell and the hours of pick-up have the
# shape of one terminal's records, and as there, nobody knows when a box will leave.
version: 1
name: demo
layout: two-blocks
seed: 1
replications: 4
warmup_days: 8
days: 7
equipment: diesel
dispatch: blocks
yard: {utilisation: 0.55}
cranes: {count: 2}
trucks: {count: 4}
gates:
  INSPECTION GATE: {lanes: 1, service_s: {distribution: gamma, mean: 45, shape: 4}}
  MAIN GATE: {lanes: 3, service_s: {distribution: gamma, mean: 60, shape: 4}}
arrivals:
  generate:
    containers: 40
    every_hours: 12
    inspection_share: 0.1
    lengths: {20: 0.3, 40: 0.7}
    bills: {}
departures:
  dwell_days: {distribution: lognormal, mean: 4, sigma: 0.97}
  profile:
    hours: [1, 1, 1, 1, 1, 1, 2, 6, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 2, 1, 1]
policies:
  - current-practice
  - category
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
  - lifecycle
