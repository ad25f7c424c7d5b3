# The lifecycle benchmark's second layout: four short, high blocks end-on to the quay (assumed)
version: 1
name: end-on

junctions:
  berth: [60, 0]
  inspection: [200, 290]
  exit: [0, 330]
  S1: [0, 50]
  S2: [40, 50]
  S3: [80, 50]
  S4: [120, 50]
  N1: [0, 250]
  N2: [40, 250]
  N3: [80, 250]
  N4: [120, 250]

streets:
  - through: [S2, berth, S3]
  - through: [S1, S2, S3, S4]
  - through: [exit, N1, N2, N3, N4, inspection]

gates:
  - {name: BERTH, kind: berth, at: berth}
  - {name: INSPECTION GATE, kind: inspection, at: inspection}
  - {name: MAIN GATE, kind: road, at: exit}

block_defaults: {bays: 28, stacks: 7, tiers: 5, first_bay_m: 12, bay_pitch_m: 6.5, holds: [import]}

blocks:
  - {id: 1, lane: [S1, N1]}
  - {id: 2, lane: [S2, N2]}
  - {id: 3, lane: [S3, N3]}
  - {id: 4, lane: [S4, N4], reefer_bays: [{from: 1, to: 35}]}
