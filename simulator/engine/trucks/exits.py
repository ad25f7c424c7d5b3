"""Which gates a box's trucks use, and whether they can get there and back."""

from math import isnan

import numpy as np

from simulator.errors import InputError
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

_DELIVERY = -2  # in place of a box's exit gate: the way out of a road truck that brought one


class Exits:
    def __init__(self, workload: Workload, boxes: list[Box]) -> None:
        terminal = self._terminal = workload.terminal
        self._layout = workload.scenario.layout
        self.by_road: list[bool] = terminal.site.gate_by_road.tolist()
        self._entries: dict[tuple[str, int], list[int]] = {}
        self._nearest: dict[tuple[str, int], list[int]] = {}
        yard_truck_gates = set()
        berths = terminal.gates_of_kind("berth") if workload.calls else []
        coming = {(box.flow, box.gate) for box in boxes if box.gate >= 0}
        coming |= {(flow, berth) for flow, _ in coming for berth in berths}
        for flow, gate in sorted(coming):
            if self.by_road[gate]:
                self._add(flow, _DELIVERY, terminal.gates_of_kind("road"))
            else:
                self._add(flow, gate, [gate])
                yard_truck_gates.add(gate)
        leaving = {(box.flow, box.exit_gate) for box in boxes if not isnan(box.departure_s)}
        leaving |= {(flow, berth) for flow, _ in leaving for berth in berths if flow == "export"}
        for flow, gate in sorted(leaving):
            kind = "road" if flow == "import" else "berth"
            gates = [gate] if gate >= 0 else terminal.gates_of_kind(kind)
            if not gates:
                self._refuse(f"{flow}s leave by a gate of kind {kind}, and there is none")
            self._add(flow, gate, gates)
            yard_truck_gates.update(gate for gate in gates if not self.by_road[gate])
        for a in sorted(yard_truck_gates):
            for b in sorted(yard_truck_gates):
                if np.isinf(terminal.between_gates_m[a, b]):
                    self._refuse(f"no way leads from {self._names([a])} to {self._names([b])}")

    def entry(self, box: Box) -> int:
        """Where the truck that fetches this box comes from. Boxes take the gates in turn."""
        gates = self._entries[box.flow, box.exit_gate]
        return gates[box.number % len(gates)]

    def exit(self, box: Box, bay: int) -> int:
        return self._nearest[box.flow, box.exit_gate][bay]

    def way_back(self, box: Box, bay: int) -> int:
        """Where the truck that brought this box drives to."""
        return self._nearest[box.flow, _DELIVERY][bay] if self.by_road[box.gate] else box.gate

    def _add(self, flow: str, key: int, gates: list[int]) -> None:
        terminal = self._terminal
        out_m = terminal.to_gate_m[gates]
        if block := terminal.cut_off_block(out_m.min(axis=0), flow):
            self._refuse(f"no way leads from block {block} to {self._names(gates)}")
        cut_off = [terminal.cut_off_block(terminal.site.truck_m[gate], flow) for gate in gates]
        if all(cut_off):
            self._refuse(f"block {cut_off[0]} is unreachable from {self._names(gates)}")
        self._entries[flow, key] = [g for g, block in zip(gates, cut_off, strict=True) if not block]
        self._nearest[flow, key] = np.array(gates)[out_m.argmin(axis=0)].tolist()

    def _names(self, gates: list[int]) -> str:
        return " or ".join(f"gate {self._terminal.gates[gate].name}" for gate in gates)

    def _refuse(self, cause: str) -> None:
        raise InputError(f"{self._layout}: gates and streets: {cause}")
