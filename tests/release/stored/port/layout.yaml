# A regular layout from `yardsim init`. Its metres are assumed: put in your own.
version: 1
name: terminal

junctions:  # [x, y] in metres; x runs along the quay, y inland
  berth: [41.25, 0]
  inspection: [-80, 102]
  exit: [41.25, 102]
  R0C0: [0, 0]
  R0C1: [82.5, 0]
  R1C0: [0, 40]
  R1C1: [82.5, 40]
  R2C0: [0, 71]
  R2C1: [82.5, 71]
  R3C0: [0, 102]
  R3C1: [82.5, 102]

streets:  # each block's lane is a street too
  - through: [R0C0, berth, R0C1]
  - through: [inspection, R3C0, exit, R3C1]
  - through: [R0C0, R1C0, R2C0, R3C0]
  - through: [R0C1, R1C1, R2C1, R3C1]

gates:
  - {name: BERTH, kind: berth, at: berth}
  - {name: INSPECTION GATE, kind: inspection, at: inspection}
  - {name: MAIN GATE, kind: road, at: exit}

block_defaults:
  bays: 10  # 20-ft bays, numbered 1, 3, 5, ...
  stacks: 6
  tiers: 4
  first_bay_m: 12  # from the lane's first junction to bay 1's centre
  bay_pitch_m: 6.5
  one_way: false
  reefer_bays: [{from: 1, to: 3}]

blocks:
  - {id: 1, lane: [R1C0, R1C1], holds: [import]}
  - {id: 2, lane: [R2C0, R2C1], holds: [import]}
