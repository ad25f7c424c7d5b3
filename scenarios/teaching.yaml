# Twelve boxes, two blocks and two cranes: small enough to check by hand (synthetic)
# Run it with --out and read moves.csv. With `operations: ideal`, realised energy equals static.
version: 1
name: teaching
layout: teaching
seed: 1
replications: 5
yard: {utilisation: 0.5}
cranes: {count: 2}
trucks: {count: 3}
arrivals:
  generate: {containers: 12, batches: 1}
departures:
  after_hours: 2
  dwell_days: {distribution: exponential, mean: 1}
policies:
  - current-practice
  - levelling
  - nearest
  - {name: fewest-reshuffles, optimizer: default, choose: min-reshuffles}
  - {name: least-energy, optimizer: default, choose: min-energy}
