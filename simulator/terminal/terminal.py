"""A layout, built: the street graph, the bays on it, and every distance."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from optimizer.jit import Floats
from optimizer.site import FLOWS, Site
from simulator.errors import InputError
from simulator.terminal.bays import Bay, lay_out_bays
from simulator.terminal.box import Box
from simulator.terminal.schema import Layout
from simulator.terminal.slots import SlotCodes
from simulator.terminal.streets import Streets


class Terminal:
    """Faults name the layout's key; the caller adds the file.

    In `graph`, a junction is its number in `streets` and a bay is `("bay", index)`.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.blocks = layout.full_blocks()
        self.gates = layout.gates
        _check_unique("blocks", "id", [block.id for block in self.blocks])
        _check_unique("gates", "name", [gate.name.upper() for gate in self.gates])
        self.streets = Streets(layout, self.blocks)
        self.bays = lay_out_bays(self.blocks, self.streets)
        self.gate_junctions = [
            self.streets.junction(gate.at, f"gates[{number}].at")
            for number, gate in enumerate(self.gates)
        ]
        self._stretches = [self._stretch(bay) for bay in self.bays]
        self.graph = self._graph_with_bays()

        bay_nodes: list[Hashable] = [("bay", index) for index in range(len(self.bays))]
        reverse = self.graph.reverse(copy=False)
        self.to_gate_m = self._from_gates(reverse, bay_nodes)  # [gate, bay]
        self.between_gates_m = self._from_gates(self.graph, list(self.gate_junctions))
        self.site = self._site(self._from_gates(self.graph, bay_nodes))
        self._check_reachable()
        self.slots = SlotCodes(self.blocks, self.bays, self.site)

    @property
    def capacity(self) -> int:
        """In 20-ft slots."""
        return sum(bay.stacks * bay.tiers for bay in self.bays if not bay.covers)

    def slots_for(self, boxes: Sequence[Box]) -> int:
        """The 20-ft slots of the blocks that hold these boxes' flows."""
        flows = {box.flow for box in boxes} | {"empty" for box in boxes if box.empty}
        in_use = [bool(flows & set(block.holds)) or not flows for block in self.blocks]
        return sum(
            bay.stacks * bay.tiers for bay in self.bays if in_use[bay.block] and not bay.covers
        )

    def occupancy(self, boxes: Sequence[Box]) -> float:
        """The share of those slots that the boxes fill."""
        return sum(box.teu for box in boxes) / self.slots_for(boxes)

    def gates_of_kind(self, kind: str) -> list[int]:
        return [index for index, gate in enumerate(self.gates) if gate.kind == kind]

    def usual_entry(self, flow: str) -> int:
        """The gate of a box whose arrival is not recorded: the first of its kind, or of all."""
        gates = self.gates_of_kind("berth" if flow == "import" else "road")
        return gates[0] if gates else 0

    def is_import_by_road(self, box: Box) -> bool:
        """Only the trucks that fetch these can book an appointment."""
        gate = box.exit_gate
        return box.flow == "import" and (gate < 0 or bool(self.site.gate_by_road[gate]))

    def cut_off_block(self, metres: Floats, flow: str) -> str | None:
        """A block for this flow with a bay at an infinite distance, if there is one."""
        site = self.site
        holds = site.bay_holds[:, FLOWS.index(flow)] | site.bay_holds_empties
        cut_off = site.bay_block[np.isinf(metres) & holds]
        return site.block_ids[cut_off[0]] if len(cut_off) else None

    def _stretch(self, bay: Bay) -> tuple[int, int]:
        lane = self.streets.lanes[bay.lane]
        at = lane.stretch_at(bay.lane_m)
        return lane.junctions[at], lane.junctions[at + 1]

    def _graph_with_bays(self) -> "nx.DiGraph[Hashable]":
        streets = self.streets
        on_stretch: defaultdict[tuple[int, int], list[tuple[float, Hashable]]] = defaultdict(list)
        for index in sorted(range(len(self.bays)), key=lambda index: self.bays[index].lane_m):
            on_stretch[self._stretches[index]].append((self.bays[index].lane_m, ("bay", index)))
        graph: nx.DiGraph[Hashable] = nx.DiGraph()
        graph.add_nodes_from(streets.graph)
        graph.add_edges_from(streets.graph.edges(data=True))
        for (u, v), bays in on_stretch.items():
            _, u_m, v_m = streets.lane_of[u, v]
            forward, backward = graph.has_edge(u, v), graph.has_edge(v, u)
            graph.remove_edges_from([(u, v), (v, u)])
            for (a_m, a), (b_m, b) in pairwise([(u_m, u), *bays, (v_m, v)]):
                metres = abs(b_m - a_m)
                # A bay that lies on a junction is reached from it, whatever the signs say.
                if forward or metres == 0:
                    graph.add_edge(a, b, m=metres)
                if backward or metres == 0:
                    graph.add_edge(b, a, m=metres)
        return graph

    def _from_gates(self, graph: "nx.DiGraph[Hashable]", targets: list[Hashable]) -> Floats:
        rows = []
        for junction in self.gate_junctions:
            metres = nx.single_source_dijkstra_path_length(graph, junction, weight="m")
            rows.append([metres.get(target, np.inf) for target in targets])
        return np.array(rows, np.float64)

    def _site(self, truck_m: Floats) -> Site:
        bays = self.bays
        ends = np.array(self._stretches)
        lane_m = np.array([bay.lane_m for bay in bays])
        ends_lane_m = np.array([self.streets.lane_of[stretch][1:] for stretch in self._stretches])
        end_m = np.abs(ends_lane_m - lane_m[:, None])
        junction_m = self.streets.crane_m
        holds = np.array(
            [[held in block.holds for held in (*FLOWS, "empty")] for block in self.blocks]
        )
        bay_block = np.array([bay.block for bay in bays])
        return Site(
            block_ids=tuple(block.id for block in self.blocks),
            gate_names=tuple(gate.name for gate in self.gates),
            bay_block=bay_block,
            bay_number=np.array([bay.number for bay in bays]),
            bay_first_stack=np.cumsum([0, *(bay.stacks for bay in bays)]),
            bay_tiers=np.array([bay.tiers for bay in bays]),
            bay_reefer=np.array([bay.reefer for bay in bays]),
            bay_holds=holds[bay_block, :-1],
            bay_holds_empties=holds[bay_block, -1],
            bay_hazardous=np.array([bay.hazardous for bay in bays]),
            bay_closed=np.array([bay.closed for bay in bays]),
            bay_long=np.array([bool(bay.covers) for bay in bays]),
            bay_aligned=np.array([bay.aligned for bay in bays]),
            bay_overlaps=np.array([[*others, -1, -1, -1, -1][:4] for others in _overlaps(bays)]),
            bay_lane=np.array([bay.lane for bay in bays]),
            bay_line=np.array(self.streets.lines())[[bay.lane for bay in bays]],
            bay_lane_m=lane_m,
            bay_edge=ends[:, 0] * len(junction_m) + ends[:, 1],
            bay_ends=ends,
            bay_end_m=end_m,
            bay_junction_m=np.minimum(
                junction_m[ends[:, 0]] + end_m[:, :1], junction_m[ends[:, 1]] + end_m[:, 1:]
            ),
            truck_m=truck_m,
            to_gate_m=self.to_gate_m,
            gate_is_berth=np.array([gate.kind == "berth" for gate in self.gates]),
            gate_by_road=np.array([gate.kind == "road" for gate in self.gates]),
        )

    def _check_reachable(self) -> None:
        site = self.site
        no_truck = np.isinf(site.truck_m).all(axis=0)
        no_crane = np.isinf(site.crane_m(0, np.arange(site.n_bays)))
        for cut_off, cause in (
            (no_truck, "no truck can reach it from any gate; check the streets and one-way signs"),
            (no_crane, f"no street joins it to block {site.block_ids[0]}"),
        ):
            if cut_off.any():
                raise InputError(
                    *(
                        f"blocks[{block}]: block {site.block_ids[block]} is unreachable: {cause}"
                        for block in np.unique(site.bay_block[cut_off])
                    )
                )


def _overlaps(bays: list[Bay]) -> list[list[int]]:
    overlaps: list[list[int]] = [[] for _ in bays]
    for index, bay in enumerate(bays):
        for short in bay.covers if bay.stacks else ():
            for other in [short, *overlaps[short]]:
                overlaps[index].append(other)
                overlaps[other].append(index)
    return overlaps


def _check_unique(section: str, key: str, names: list[str]) -> None:
    seen: set[str] = set()
    for number, name in enumerate(names):
        if name in seen:
            raise InputError(f"{section}[{number}].{key}: {name!r} is used twice")
        seen.add(name)
