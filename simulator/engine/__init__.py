"""The SimPy model: a workload and a policy in, a trace of what happened out.

Read `simulation` first: it puts the parts together. `planning` asks the policy for slots,
`trucks.journeys` takes each box from its gate to a bay and back, `dispatch` picks the crane, and
`cranes.handling` is what that crane does. All of them run on the `clock`, and write to the `logs`.
"""
