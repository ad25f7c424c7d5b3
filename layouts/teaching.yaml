# Two small blocks to follow by hand (144 slots; the metres are assumed)
#
#            berth (0, 0) ------------------ NE (60, 0)
#              |                              |
#  inspection--W1 ====== block 1: imports === E1
#              |                              |
#              W2 ====== block 2: any flow == E2
#              |
#             exit
version: 1
name: teaching

junctions:  # [x, y] in metres
  berth: [0, 0]
  NE: [60, 0]
  inspection: [-50, 40]
  W1: [0, 40]
  E1: [60, 40]
  W2: [0, 70]
  E2: [60, 70]
  exit: [0, 120]

streets:
  - through: [berth, W1, W2, exit]
  - through: [berth, NE, E1, E2]
  - through: [inspection, W1]

gates:
  - {name: BERTH, kind: berth, at: berth}
  - {name: INSPECTION GATE, kind: inspection, at: inspection}
  - {name: MAIN GATE, kind: road, at: exit}

block_defaults:
  bays: 6  # numbered 1, 3, ... 11
  stacks: 4
  tiers: 3
  first_bay_m: 10
  bay_pitch_m: 8

blocks:
  - {id: 1, lane: [W1, E1], holds: [import], reefer_bays: [{from: 1, to: 3}]}
  - {id: 2, lane: [W2, E2], holds: [import, export]}
