# Two berths and six blocks, with bays for reefers and hazardous boxes (all of it is assumed)
version: 1
name: small-port

junctions:  # [x, y] in metres; x runs along the quay, y inland
  B1: [90, 0]
  B2: [310, 0]
  exit: [200, 143]
  W0: [0, 0]
  M0: [200, 0]
  E0: [400, 0]
  W1: [0, 50]
  M1: [200, 50]
  E1: [400, 50]
  W2: [0, 81]
  M2: [200, 81]
  E2: [400, 81]
  W3: [0, 112]
  M3: [200, 112]
  E3: [400, 112]

streets:  # each block's lane is a street too
  - through: [W0, B1, M0, B2, E0]
  - through: [W0, W1, W2, W3]
  - through: [M0, M1, M2, M3, exit]
  - through: [E0, E1, E2, E3]

gates:
  - {name: BERTH 1, kind: berth, at: B1}
  - {name: BERTH 2, kind: berth, at: B2}
  - {name: MAIN GATE, kind: road, at: exit}

block_defaults:
  bays: 28
  stacks: 6
  tiers: 4
  reefer_bays: [{from: 1, to: 11}]
  hazardous_bays: [{from: 49, to: 55}]

blocks:
  - {id: 1, lane: [W1, M1], holds: [export], tiers: 5}
  - {id: 2, lane: [M1, E1], holds: [export], tiers: 5}
  - {id: 3, lane: [W2, M2], holds: [import]}
  - {id: 4, lane: [M2, E2], holds: [import]}
  - {id: 5, lane: [W3, M3], holds: [import]}
  - {id: 6, lane: [M3, E3], holds: [empty], tiers: 5, reefer_bays: [], hazardous_bays: []}
