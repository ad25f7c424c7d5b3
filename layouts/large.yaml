# 36 blocks of several sizes with one-way lanes, two berths and a rail head (43936 slots; assumed)
# No real terminal. Exports and transshipments stand in the seven rows nearest the quay.
version: 1
name: large

junctions:  # [x, y] in metres; streets A to D run inland from the quay (row 0)
  berth_west: [200, 0]
  berth_east: [690, 0]
  inspection: [-100, 322]
  exit: [280, 578]
  rail: [750, 458]
  A0: [0, 0]
  A1: [0, 50]
  A2: [0, 84]
  A3: [0, 118]
  A4: [0, 152]
  A5: [0, 186]
  A6: [0, 220]
  A7: [0, 254]
  A8: [0, 288]
  A9: [0, 322]
  A10: [0, 356]
  A11: [0, 390]
  A12: [0, 424]
  A13: [0, 458]
  B0: [280, 0]
  B1: [280, 50]
  B2: [280, 84]
  B3: [280, 118]
  B4: [280, 152]
  B5: [280, 186]
  B6: [280, 220]
  B7: [280, 254]
  B8: [280, 288]
  B9: [280, 322]
  B10: [280, 356]
  B11: [280, 390]
  B12: [280, 424]
  B13: [280, 458]
  C0: [610, 0]
  C1: [610, 50]
  C2: [610, 84]
  C3: [610, 118]
  C4: [610, 152]
  C5: [610, 186]
  C6: [610, 220]
  C7: [610, 254]
  C8: [610, 288]
  C9: [610, 322]
  C10: [610, 356]
  C11: [610, 390]
  C12: [610, 424]
  C13: [610, 458]
  D0: [890, 0]
  D1: [890, 50]
  D2: [890, 84]
  D3: [890, 118]
  D4: [890, 152]
  D5: [890, 186]
  D6: [890, 220]
  D7: [890, 254]
  D8: [890, 288]
  D9: [890, 322]
  D10: [890, 356]
  D11: [890, 390]
  D12: [890, 424]
  D13: [890, 458]

streets:
  - through: [A0, berth_west, B0, C0, berth_east, D0]
  - through: [A13, B13, C13, rail, D13]
  - through: [A0, A1, A2, A3, A4, A5, A6, A7, A8, A9, A10, A11, A12, A13]
  - through: [B0, B1, B2, B3, B4, B5, B6, B7, B8, B9, B10, B11, B12, B13]
  - through: [C0, C1, C2, C3, C4, C5, C6, C7, C8, C9, C10, C11, C12, C13]
  - through: [D0, D1, D2, D3, D4, D5, D6, D7, D8, D9, D10, D11, D12, D13]
  - through: [inspection, A9]
  - through: [B13, exit]

gates:
  - {name: BERTH, kind: berth, at: berth_west}
  - {name: EAST BERTH, kind: berth, at: berth_east}
  - {name: INSPECTION GATE, kind: inspection, at: inspection}
  - {name: MAIN GATE, kind: road, at: exit}
  - {name: RAIL, kind: rail, at: rail}

block_defaults:
  one_way: true  # west to east
  first_bay_m: 12
  bay_pitch_m: 6.5

blocks:
  - {id: 1, lane: [A1, B1], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 2, lane: [B1, C1], holds: [export], bays: 48, stacks: 7, tiers: 5}
  - {id: 3, lane: [C1, D1], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 4, lane: [A2, B2], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 5, lane: [B2, C2], holds: [export], bays: 48, stacks: 7, tiers: 5, reefer_bays: [{from: 1, to: 47}]}
  - {id: 6, lane: [C2, D2], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 7, lane: [A3, B3], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 8, lane: [B3, C3], holds: [export], bays: 48, stacks: 7, tiers: 5}
  - {id: 9, lane: [C3, D3], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 10, lane: [A4, B4], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 11, lane: [B4, C4], holds: [export], bays: 48, stacks: 7, tiers: 5, reefer_bays: [{from: 1, to: 47}]}
  - {id: 12, lane: [C4, D4], holds: [export], bays: 40, stacks: 7, tiers: 5}
  - {id: 13, lane: [A5, B5], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 14, lane: [B5, C5], holds: [export], bays: 48, stacks: 6, tiers: 5}
  - {id: 15, lane: [C5, D5], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 16, lane: [A6, B6], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 17, lane: [B6, C6], holds: [export], bays: 48, stacks: 6, tiers: 5, reefer_bays: [{from: 1, to: 47}]}
  - {id: 18, lane: [C6, D6], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 19, lane: [A7, B7], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 20, lane: [B7, C7], holds: [export], bays: 48, stacks: 6, tiers: 5}
  - {id: 21, lane: [C7, D7], holds: [export], bays: 40, stacks: 6, tiers: 5}
  - {id: 22, lane: [A8, B8], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 23, lane: [B8, C8], holds: [import], bays: 48, stacks: 6, tiers: 4, reefer_bays: [{from: 1, to: 47}]}
  - {id: 24, lane: [C8, D8], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 25, lane: [A9, B9], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 26, lane: [B9, C9], holds: [import], bays: 48, stacks: 6, tiers: 4}
  - {id: 27, lane: [C9, D9], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 28, lane: [A10, B10], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 29, lane: [B10, C10], holds: [import], bays: 48, stacks: 6, tiers: 4, reefer_bays: [{from: 1, to: 47}]}
  - {id: 30, lane: [C10, D10], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 31, lane: [A11, B11], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 32, lane: [B11, C11], holds: [import], bays: 48, stacks: 6, tiers: 4}
  - {id: 33, lane: [C11, D11], holds: [import], bays: 40, stacks: 6, tiers: 4}
  - {id: 34, lane: [A12, B12], holds: [import], bays: 28, stacks: 6, tiers: 4}
  - {id: 35, lane: [B12, C12], holds: [import], bays: 36, stacks: 6, tiers: 4, reefer_bays: [{from: 1, to: 47}]}
  - {id: 36, lane: [C12, D12], holds: [import], bays: 28, stacks: 6, tiers: 4}
