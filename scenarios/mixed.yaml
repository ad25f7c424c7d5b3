# A week of imports and exports in 20-, 40- and 45-ft boxes, on bills and vessel calls (synthetic)
# All of it is generated or assumed; none of it is a real terminal's data.
version: 1
name: mixed
layout: vigo-like
seed: 1
replications: 4
warmup_days: 3
days: 7
equipment: diesel
dispatch: blocks
yard: {utilisation: 0.55}
cranes: {count: 8}
trucks: {count: 12}
gates:
  MAIN GATE: {lanes: 3, service_s: {distribution: gamma, mean: 60, shape: 4}}
arrivals:
  generate:
    containers: 45
    every_hours: 2
    export_share: 0.45
    inspection_share: 0.1
    reefer_share: 0  # this layout has no plugs for exports
    lengths: {20: 0.4, 40: 0.57, 45: 0.03}
    weight_t: [8, 30]
    bills: {}
    calls: {ports: 3}
vessels: {every_hours: 12, moves_per_hour: 50, loading: any-of-group}
departures:
  dwell_days: {distribution: gamma, mean: 3.5, shape: 2.5}
  estimate_error: 0.25
  profile:
    hours: [1, 1, 1, 1, 1, 2, 4, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 5, 4, 3, 2, 1, 1, 1]
policies:
  - current-practice
  - category
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
  - min-max
  - lifecycle
