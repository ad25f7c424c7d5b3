version: 1
name: teaching
layout: teaching
seed: 1
replications: 2
warmup_days: 0.0
yard:
  utilisation: 0.5
  fill: scattered
cranes:
  count: 2
  figures: {}
  units: {}
  safety_gap_m: 13.0
  handling_variation: 0.0
  handling_extra_s: 0.0
trucks:
  count: 3
  figures: {}
  units: {}
gates: {}
fuel: {}
arrivals:
  generate:
    containers: 12
    every_hours: 4.0
    batches: 1
    timing: regular
    inspection_share: 0.3
    export_share: 0.0
    reefer_share: 0.15
    weight_t:
    - 15.0
    - 31.5
    lengths:
      '20': 1.0
  batch_minutes: 15.0
  files_every_hours: 4.0
departures:
  after_hours: 2.0
  dwell_days:
    distribution: exponential
    mean: 1.0
vessels:
  every_hours: 24.0
  moves_per_hour: 100.0
tables:
  columns: {}
  gates: {}
count: pairs
operations: realistic
dispatch: soonest
max_wait_s: 600.0
relocation: levelling
policies:
- name: current-practice
  optimizer: current-practice
  count: pairs
  dispatch: soonest
  relocation: levelling
- name: greedy
  optimizer: greedy
  count: pairs
  dispatch: soonest
  relocation: levelling
