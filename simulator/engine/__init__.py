"""The SimPy model: a workload and a policy in, a trace of what happened out.

Read `simulation` first: it puts these parts together.

    demand/    where work comes from: batches, and trucks that fetch boxes
    quay/      ships, berths and quay cranes
    trucks/    a box's way from its gate to a bay and back
    cranes/    what a yard crane does, and when it can
    control/   who decides, what each may see, and the built-in rules

All of them run on the `clock`, and write to the `logs`.
"""
