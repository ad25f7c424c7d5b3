# A month of imports through a yard about two-thirds full (synthetic)
# The reference scenario for realised results. All of it is assumed; none of it is Vigo's data.
version: 1
name: season
layout: vigo-like
seed: 1
replications: 10
warmup_days: 10
days: 30
yard: {utilisation: 0.64}
cranes: {count: 6}
trucks: {count: 10}
arrivals:
  generate:
    containers: 100
    every_hours: 4
    inspection_share: 0.3
    reefer_share: 0.15
    weight_t: [15, 31.5]
departures:
  dwell_days: {distribution: gamma, mean: 4, shape: 2.5}
  estimate_error: 0.25  # null: policies get no estimates
dispatch: soonest
relocation: levelling
policies:
  - current-practice
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
  - min-max
  - lifecycle
