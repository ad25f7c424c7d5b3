"""The model in slow, plain Python, written from the paper. It shares no code with the product."""

import math
from itertools import pairwise

import networkx as nx


def paper_stacking_kwh(weight, stack, tier):
    """Equations 4 to 8, with Table 3."""
    osp, isp, otp, itp, hh, sw, th = 315, 22.05, 37, 2.59, 18.2, 2.738, 2.591
    spreader = -42.86 * weight + 3120
    trolley = -88.67 * weight + 7800
    hoisting = osp * (hh - th) / spreader + itp * ((hh - th) / spreader + (hh - th) / 3120)
    horizontal = (otp + isp) * stack * sw / trolley
    lowering = osp * (hh - tier * th) / 3120 + itp * (
        (hh - tier * th) / spreader + (hh - th) / 3120
    )
    return hoisting + horizontal + lowering


def lift_kwh(crane, weight, start, end):
    """Between two (stack, tier) pairs, for a crane that differs in spreader power and recovery."""
    osp, isp, otp, itp, hh, sw, th = crane.spreader_kw, 22.05, 37, 2.59, 18.2, 2.738, 2.591
    v, u = 3120 - 42.86 * weight, 7800 - 88.67 * weight
    l1, l2 = hh - start[1] * th, hh - end[1] * th
    pick_up = osp * l1 / v + itp * (l1 / v + l1 / 3120)
    cross = (otp + isp) * abs(end[0] - start[0]) * sw / u
    set_down = osp * l2 / 3120 + itp * (l2 / v + (hh - th) / 3120)
    return pick_up + cross + set_down - crane.recovery * weight * 1000 * 9.81 * l2 / 3.6e6


def real_lift_kwh(crane, weight, start, end):
    """For the machines of `equipment`: mass times height, the trolley, and the running engine."""
    v, u = 3120 - 42.86 * weight, 7800 - 88.67 * weight
    up, down = 18.2 - start[1] * 2.591, 18.2 - end[1] * 2.591
    cross_h = abs(end[0] - start[0]) * 2.738 / u
    hours = (up + down) * (1 / v + 1 / 3120) + cross_h + 35 / 3600
    raised, lowered = (weight + 10) * up + 10 * down, (weight + 10) * down + 10 * up
    hoist = (raised / 0.85 - crane.recovery * lowered) * 9.81 / 3600
    return hoist + 15 * cross_h + crane.engine_kw * hours


class Map:
    """Distances on a graph with a node for each place, `(block id, position)`.

    Position 0 is the block's first bay, 1 its second, and 0.5 lies between them.
    """

    def __init__(self, terminal):
        layout = terminal.layout
        self.gates = [gate.at for gate in layout.gates]
        self.blocks = {block.id: block for block in terminal.blocks}
        self.graph = nx.DiGraph()
        stops = {}
        for block in terminal.blocks:
            for position in range(2 * block.bays - 1):
                metres = (
                    self._along(block, position // 2) + self._along(block, -(-position // 2))
                ) / 2
                for a, b in pairwise(block.lane):
                    length = math.dist(layout.junctions[a], layout.junctions[b])
                    if metres <= length:
                        stops.setdefault((a, b), []).append((metres, (block.id, position / 2)))
                        stops.setdefault((b, a), []).append(
                            (length - metres, (block.id, position / 2))
                        )
                        break
                    metres -= length
        ways = [(street.through, street.one_way) for street in layout.streets]
        for names, one_way in ways + [(block.lane, block.one_way) for block in terminal.blocks]:
            for a, b in pairwise(names):
                length = math.dist(layout.junctions[a], layout.junctions[b])
                chain = [(0, a), *sorted(stops.get((a, b), [])), (length, b)]
                for (from_m, u), (to_m, v) in pairwise(chain):
                    self.graph.add_edge(u, v, weight=to_m - from_m)
                    if not one_way:
                        self.graph.add_edge(v, u, weight=to_m - from_m)
        self.undirected = self.graph.to_undirected()

    @staticmethod
    def _along(block, index):
        number = 1 + index * (2 if block.numbering == "odd" else 1)
        gaps = sum(gap.m for gap in block.gaps if gap.after_bay < number)
        return block.first_bay_m + index * block.bay_pitch_m + gaps

    def place(self, block, number, long=False):
        if self.blocks[block].numbering == "odd":
            return block, (number - 1) / 2
        return block, number - 1 + 0.5 * long

    def place_of_bay(self, site, bay):
        block = site.block_ids[site.bay_block[bay]]
        return self.place(block, int(site.bay_number[bay]), bool(site.bay_long[bay]))

    def slot(self, code, length_ft):
        """The place, stack and tier of a slot code."""
        block, number, rest = code.split("-")
        return self.place(block, int(number), length_ft > 20), int(rest[:-1]), int(rest[-1])

    def truck_m(self, gate, place):
        return self.directed_m(self.gates[gate], place)

    def directed_m(self, a, b):
        return nx.dijkstra_path_length(self.graph, a, b)

    def crane_m(self, a, b):
        return nx.dijkstra_path_length(self.undirected, a, b)


class PlainYard:
    """Asserts the stacking rules on every change."""

    def __init__(self, terminal, boxes):
        self.map = Map(terminal)
        self.has_empty_blocks = any("empty" in block.holds for block in terminal.blocks)
        self.has_hazardous_bays = any(block.hazardous_bays for block in terminal.blocks)
        self.cells = {}  # (block, 20-ft bay index, stack, tier): (box, its place)
        for box in sorted(boxes, key=lambda box: box.tier):
            self.put(box, terminal.site.slot_code(box.stack, box.tier))

    def _covered(self, box, code):
        (block, position), stack, tier = self.map.slot(code, box.length_ft)
        assert (position % 1 == 0.5) == (box.length_ft > 20), f"{code} is the wrong kind of bay"
        bays = {math.floor(position), math.ceil(position)}
        return position, [(block, bay, stack, tier) for bay in bays]

    def put(self, box, code):
        position, cells = self._covered(box, code)
        for name, bay, stack, tier in cells:
            block = self.map.blocks[name]
            number = 1 + bay * (2 if block.numbering == "odd" else 1)
            assert 0 <= bay < block.bays and 1 <= stack <= block.stacks and 1 <= tier <= block.tiers
            reefer, hazardous, closed = (
                any(r.first <= number <= r.last for r in ranges)
                for ranges in (block.reefer_bays, block.hazardous_bays, block.closed_bays)
            )
            apart = box.empty and not box.hazardous and self.has_empty_blocks
            assert ("empty" if apart else box.flow) in block.holds
            assert box.reefer == reefer and not closed
            if box.hazardous and self.has_hazardous_bays:
                assert hazardous or reefer
            assert box.hazardous or not hazardous
            for other, _ in (
                self.cells.get((name, bay, stack, t), (box, 0)) for t in range(1, tier)
            ):
                assert not (box.oversize or other.oversize)
                assert len({box.hazardous, other.hazardous} - {""}) <= 1
            assert (name, bay, stack, tier) not in self.cells, f"{code} is used twice"
            if tier > 1:
                assert (name, bay, stack, tier - 1) in self.cells, f"{code} floats"
                below, its_position = self.cells[name, bay, stack, tier - 1]
                assert (below.length_ft, its_position) == (box.length_ft, position)
            self.cells[name, bay, stack, tier] = (box, position)

    def take(self, box, code):
        for name, bay, stack, tier in self._covered(box, code)[1]:
            assert (name, bay, stack, tier + 1) not in self.cells, f"{code} is buried"
            assert self.cells.pop((name, bay, stack, tier))[0].id == box.id

    def ids(self):
        return {box.id for box, _ in self.cells.values()}


def evaluate(terminal, yard, jobs, problem, slots):
    """Assert that the plan is feasible, and return its static figures under every count."""
    plain = PlainYard(terminal, yard)
    ways, old = plain.map, {box.id for box in yard}
    cranes = [ways.place_of_bay(terminal.site, bay) for bay in problem.cranes.bay]
    figures = dict.fromkeys(("pairs", "expected", "truck", "travel", "stacking"), 0.0)
    buried = set()
    for box, code in zip(jobs, slots, strict=True):
        plain.put(box, code)
        place, stack, tier = ways.slot(code, box.length_ft)
        figures["pairs"] += tier - 1
        figures["expected"] += 1 - 1 / tier
        column = (place[0], math.floor(place[1]), stack)
        buried |= {plain.cells[*column, below][0].id for below in range(1, tier)} & old
        if terminal.gates[box.gate].kind != "road":
            figures["truck"] += ways.truck_m(box.gate, place) * 181 / 20_000
        metres = [ways.crane_m(at, place) for at in cranes]
        nearest = next(n for n, m in enumerate(metres) if m < min(metres) + 0.0005)
        crane, cranes[nearest] = problem.cranes.types[nearest], place
        figures["travel"] += metres[nearest] * crane.power_kw / crane.speed_m_per_h
        figures["stacking"] += lift_kwh(crane, box.weight_t, (0, 1), (stack, tier))
    return figures | {"existing": len(buried)}
