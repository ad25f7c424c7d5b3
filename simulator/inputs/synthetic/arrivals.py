"""Generated arrivals: batches of boxes with drawn weights, lengths, plugs and gates."""

from math import ceil

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from optimizer.site import FLOWS
from simulator import limits
from simulator.errors import Faults
from simulator.inputs.documents.document import Document
from simulator.inputs.synthetic.groups import add_bills
from simulator.scenario.random_streams import Streams, choose, weights
from simulator.scenario.schema import Generate
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.placing import unfit_kind
from simulator.terminal.terminal import Terminal

_GATE_KINDS = ("berth", "inspection", "road")


def batch_count(spec: Generate, end_s: float | None) -> int:
    """Of regular batches."""
    if end_s is None:
        return spec.batches or 1
    fitting = max(1, ceil(end_s / (spec.every_hours * SECONDS_PER_HOUR) - 1e-9))
    return min(fitting, spec.batches or fitting)


def fitted(spec: Generate, terminal: Terminal) -> Generate:
    """Without the default shares for which the layout has no place."""
    site = terminal.site
    flows = [FLOWS.index(flow) for flow, share in spec.flows.items() if share]
    lacking = {
        "inspection_share": not terminal.gates_of_kind("inspection"),
        "reefer_share": not site.bay_holds[site.bay_reefer][:, flows].any(axis=0).all(),
    }
    unset = lacking.keys() - spec.model_fields_set
    return spec.model_copy(update={key: 0.0 for key in unset if lacking[key]})


def check_generated(
    spec: Generate, terminal: Terminal, end_s: float | None, most_t: float, document: Document
) -> None:
    faults, keys = Faults(), ("arrivals", "generate")
    count = batch_count(spec, end_s) * spec.containers
    if count > limits.BOXES:
        faults.add(document.place(*keys), f"{count} boxes are over the limit of {limits.BOXES}")
    if spec.weight_t[1] > most_t:
        cause = f"{spec.weight_t[1]:g} t is over the cranes' limit of {most_t:g} t"
        faults.add(document.place(*keys, "weight_t"), cause)
    causes: list[str | None] = []
    for kind, share in zip(_GATE_KINDS, _gate_shares(spec), strict=True):
        gates = terminal.gates_of_kind(kind)
        flow = "export" if kind == "road" else "import"
        if share and not gates:
            causes.append(f"its {flow}s need a gate of kind {kind}, and the layout has none")
        causes += [
            unfit_kind(terminal, Box("", 0.0, flow, feet, reefer, gate))
            for gate in gates
            for feet, of_length in spec.lengths.items()
            for reefer, of_plug in ((False, 1 - spec.reefer_share), (True, spec.reefer_share))
            if share and of_length and of_plug
        ]
    for cause in dict.fromkeys(filter(None, causes)):
        faults.add(document.place(*keys), cause)
    faults.check()


def generate(
    spec: Generate, terminal: Terminal, end_s: float | None, rng: Streams
) -> list[ArrivalBatch]:
    """Each property has its own stream, so a longer run starts with the same boxes."""
    releases_s = _releases_s(spec, end_s, rng("releases"))
    size = spec.containers
    count = len(releases_s) * size
    gate_shares = {
        gate: share / len(gates)
        for gates, share in zip(
            map(terminal.gates_of_kind, _GATE_KINDS), _gate_shares(spec), strict=True
        )
        for gate in gates
    }
    flow_of_gate = ["export" if gate.kind == "road" else "import" for gate in terminal.gates]
    columns = zip(
        weights(spec.weight_t, rng("weights"), count),
        choose(spec.lengths, rng("lengths"), count).tolist(),
        (rng("reefers").random(count) < spec.reefer_share).tolist(),
        choose(gate_shares, rng("entry gates"), count).tolist(),
        strict=True,
    )
    boxes = [
        Box(f"GENU{number:07d}", tonnes, flow_of_gate[gate], feet, reefer, gate)
        for number, (tonnes, feet, reefer, gate) in enumerate(columns)
    ]
    batches = [
        ArrivalBatch(release_s, boxes[index * size : (index + 1) * size])
        for index, release_s in enumerate(releases_s.tolist())
    ]
    if spec.bills:
        add_bills(batches, spec.bills, rng)
    return batches


def _gate_shares(spec: Generate) -> tuple[float, float, float]:
    imports = 1 - spec.export_share
    return imports * (1 - spec.inspection_share), imports * spec.inspection_share, spec.export_share


def _releases_s(spec: Generate, end_s: float | None, rng: np.random.Generator) -> Floats:
    every_s, count = spec.every_hours * SECONDS_PER_HOUR, batch_count(spec, end_s)
    if spec.timing == "regular":
        return np.arange(count, dtype=np.float64) * every_s
    # Ten standard deviations more than the mean number reach past the end.
    enough = count if end_s is None else count + 10 * ceil(count**0.5) + 30
    gaps_s = rng.exponential(every_s, min(enough, spec.batches or enough) - 1)
    releases_s = np.concatenate([[0.0], gaps_s.cumsum()])
    return releases_s if end_s is None else releases_s[releases_s < end_s]
