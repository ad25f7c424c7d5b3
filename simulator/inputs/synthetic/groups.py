"""Bills of lading and vessel calls for generated traffic, in the shape of real records."""

from collections.abc import Sequence

import numpy as np

from optimizer.jit import Floats, Ints
from simulator.scenario.random_streams import Streams
from simulator.scenario.value_types import GeneratedBills
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box


def add_bills(
    batches: Sequence[ArrivalBatch], spec: GeneratedBills, rng: Streams, prefix: str = "BILL"
) -> None:
    """Put the imports on bills. A bill's boxes are alike, and come mixed with others of a batch.

    A bill has one box, or two and a geometric number more. Consignees follow Zipf's law.
    """
    shuffle = rng("bill order")
    boxes: list[Box] = []
    for batch in batches:
        imports = [box for box in batch.boxes if box.flow == "import"]
        boxes += [imports[at] for at in shuffle.permutation(len(imports))]
    larger_mean = (spec.mean_boxes - spec.single_share) / max(1 - spec.single_share, 1e-9)
    sizes = 1 + rng("bill sizes").geometric(1 / max(larger_mean - 1, 1), len(boxes))
    sizes[rng("single bills").random(len(boxes)) < spec.single_share] = 1
    odds = 1 / np.arange(1, spec.consignees + 1)
    consignees = rng("consignees").choice(spec.consignees, len(boxes), p=odds / odds.sum())
    names: dict[int, str] = {}
    first = 0
    for number, (size, consignee) in enumerate(
        zip(sizes.tolist(), consignees.tolist(), strict=True)
    ):
        if first >= len(boxes):
            break
        bill, model = f"{prefix}{number:07d}", boxes[first]
        name = names.setdefault(consignee, f"CONSIGNEE{consignee + 1}")
        for box in boxes[first : first + size]:
            box.bill, box.consignee = bill, name
            box.length_ft, box.reefer, box.gate = model.length_ft, model.reefer, model.gate
            box.hazardous = model.hazardous
        first += size


def correlated_normals(boxes: Sequence[Box], spec: GeneratedBills, rng: Streams) -> Floats:
    """A standard normal for each box: its consignee's part, its bill's, and its own."""
    bill_share = max(0.0, 1 - spec.consignee_share - spec.within_share)
    return np.asarray(
        spec.consignee_share**0.5
        * shared_normals([b.consignee for b in boxes], rng("consignee dwell"))
        + bill_share**0.5 * shared_normals([box.bill for box in boxes], rng("bill dwell"))
        + spec.within_share**0.5 * rng("box dwell").standard_normal(len(boxes))
    )


def shared_normals(names: Sequence[str], rng: np.random.Generator) -> Floats:
    """A standard normal for each name, the same for equal names."""
    index: dict[str, int] = {}
    codes = [index.setdefault(name, len(index)) for name in names]
    return rng.standard_normal(len(index))[codes]


def loading_order(boxes: Sequence[Box], calls: Ints, ports: int, rng: Streams) -> Ints:
    """Give exports their call and a port. Returns their order: port by port, heavy ones first."""
    port = (rng("ports").random(len(boxes)) * ports).astype(np.int64)
    call_names = {call: f"CALL{call:05d}" for call in np.unique(calls).tolist()}
    port_names = [f"PORT{number + 1}" for number in range(ports)]
    for box, call, at in zip(boxes, calls.tolist(), port.tolist(), strict=True):
        box.call, box.pod = call_names[call], port_names[at]
    return np.lexsort((-np.array([box.weight_t for box in boxes]), port, calls))
