# A week of generated traffic. Every figure is assumed: put in your own.
version: 1
name: scenario
layout: layout.yaml
seed: 1
replications: 3
warmup_days: 2
days: 7
yard: {utilisation: 0.5}  # or {file: yard.csv}
cranes:
  file: cranes.csv  # or count: 4
  figures: {hoist_height_m: 18.2}
trucks: {count: 4}
gates:
  MAIN GATE: {lanes: 1, service_s: 60}
arrivals:
  # jobs: jobs.csv  # your own job lists, in place of `generate`
  generate:
    containers: 10
    every_hours: 4.0
    inspection_share: 0.3
    export_share: 0
    reefer_share: 0.2
    lengths: {20: 1}  # or {20: 0.4, 40: 0.6}
departures:
  dwell_days: {distribution: gamma, mean: 4, shape: 2.5}
  estimate_error: 0.25  # null: policies get no estimates
policies:  # the first is the baseline; `yardsim list` shows all
  - current-practice
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
  - lifecycle
