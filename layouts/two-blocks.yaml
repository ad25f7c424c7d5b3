# A small import terminal of two blocks (960 slots; all of it is assumed)
version: 1
name: two-blocks

junctions:  # [x, y] in metres; x runs along the quay, y inland
  berth: [75, 0]
  inspection: [-60, 70]
  exit: [75, 110]
  W0: [0, 0]
  E0: [150, 0]
  W1: [0, 40]
  E1: [150, 40]
  W2: [0, 70]
  E2: [150, 70]
  W3: [0, 110]
  E3: [150, 110]

streets:  # each block's lane is a street too
  - through: [W0, berth, E0]
  - through: [W3, exit, E3]
  - through: [W0, W1, W2, W3]
  - through: [E0, E1, E2, E3]
  - through: [inspection, W2]

gates:
  - {name: BERTH, kind: berth, at: berth}
  - {name: INSPECTION GATE, kind: inspection, at: inspection}
  - {name: MAIN GATE, kind: road, at: exit}

block_defaults: {bays: 20, stacks: 6, tiers: 4, first_bay_m: 12, bay_pitch_m: 6.5, holds: [import]}

blocks:
  - {id: 1, lane: [W1, E1]}
  - {id: 2, lane: [W2, E2]}
