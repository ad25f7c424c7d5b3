# A small port with three weekly ships, its quay cranes, and an in-gate and out-gate (synthetic)
# All of it is generated or assumed; none of it is a real terminal's data.
version: 1
name: port
layout: small-port
seed: 1
replications: 4
warmup_days: 7
days: 7
equipment: diesel
dispatch: blocks
cranes: {count: 6, handling_variation: 0.2}
trucks: {count: 12}
quay: {cranes: 4, moves_per_crane: 300}
gates:
  MAIN GATE: {lanes: 2, service_s: 120, exit_lanes: 2, exit_service_s: 60}
arrivals:
  schedule:
    services:
      - {name: OCEAN, weekday: Mon, hour: 8, discharge: 480, load: 340}
      - {name: FEEDER, weekday: Wed, hour: 14, discharge: 140, load: 120}
      - {name: COAST, weekday: Fri, hour: 6, discharge: 280, load: 220}
    late_hours: {distribution: exponential, mean: 4}
    lengths: {20: 0.3, 40: 0.7}
    imports: {empty_share: 0.1, transshipment_share: 0.05, reefer_share: 0.1, hazardous_share: 0.03}
    exports: {empty_share: 0.3, reefer_share: 0.15, hazardous_share: 0.02}
departures:
  dwell_days: {distribution: lognormal, mean: 3.5, sigma: 0.7}
  profile:
    hours: [1, 1, 1, 1, 1, 1, 2, 6, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 2, 1, 1]
vessels: {loading: any-of-group}
policies: [category, lifecycle]
