# Three weeks of ConFlowGen's traffic on the large layout. The equipment is assumed.
#   yardsim run benchmarks/conflowgen_weeks.yaml --set arrivals.conflowgen=DIR
version: 1
name: conflowgen-weeks
layout: large
cranes: {count: 36}
trucks: {count: 60}
gates:
  MAIN GATE: {lanes: 6, service_s: 60}
arrivals: {conflowgen: export}
departures: {estimate_error: 0.25}
policies: [current-practice, default, lifecycle]
