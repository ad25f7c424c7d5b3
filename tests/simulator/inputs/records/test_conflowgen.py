"""A real export of ConFlowGen, against a plain reading of it with pandas."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from simulator.inputs.documents.locate import find
from simulator.inputs.load import load_scenario
from tests.simulator.inputs.samples import arrivals, faults, has, noted

EXPORT = Path(__file__).parent / "data" / "conflowgen"
CONTAINERS = pd.read_csv(EXPORT / "containers.csv", index_col="id")
KINDS = {"truck": "road", "train": "rail"}


def _load(folder=EXPORT, layout="large", **keys):
    return load_scenario({"layout": layout, "arrivals": {"conflowgen": folder}} | keys)


def _edited(tmp_path, **columns):
    """The export, with other values in its first containers."""
    folder = shutil.copytree(EXPORT, tmp_path / "export")
    frame = pd.read_csv(folder / "containers.csv", dtype=str)
    for column, values in columns.items():
        frame.loc[: len(values) - 1, column] = values
    frame.to_csv(folder / "containers.csv", index=False)
    return folder


def _when(leg, truck_column):
    files = [EXPORT / f"{name}.csv" for name in ("deep_sea_vessels", "feeders", "barges", "trains")]
    vehicles = pd.concat(pd.read_csv(file, index_col="id") for file in files)["realized_arrival"]
    trucks = pd.read_csv(EXPORT / "trucks.csv", index_col="id")[truck_column]
    times = (
        CONTAINERS[f"{leg}_vehicle"].map(vehicles).fillna(CONTAINERS[f"{leg}_truck"].map(trucks))
    )
    return pd.to_datetime(times, format="ISO8601")


def test_each_box_has_the_exports_facts_times_and_gates():
    inputs = _load(
        arrivals={"conflowgen": EXPORT, "batch_minutes": 0}, vessels={"moves_per_hour": 1e9}
    )
    came = _when("delivered_by", "realized_container_delivery_time")
    goes = _when("picked_up_by", "realized_container_pickup_time")
    kinds = [*(gate.kind for gate in inputs.terminal.gates), "road"]  # -1 is any road gate
    workload = inputs.workload(0)
    assert inputs.accounting == {"simulated": len(CONTAINERS)}
    assert sorted(int(box.id) for box in arrivals(workload)) == sorted(CONTAINERS.index)
    for release_s, boxes in workload.batches:
        for box in boxes:
            row = CONTAINERS.loc[int(box.id)]
            assert (box.weight_t, box.length_ft) == (row.weight, row.length)
            assert box.reefer == (row.storage_requirement == "reefer")
            assert (box.flow == "export") == (row.picked_up_by in ("feeder", "deep_sea_vessel"))
            assert kinds[box.gate] == KINDS.get(row.delivered_by, "berth")
            assert kinds[box.exit_gate] == KINDS.get(row.picked_up_by, "berth")
            times_s = [(times[row.name] - came.min()).total_seconds() for times in (came, goes)]
            assert [release_s, box.departure_s] == pytest.approx(times_s, abs=0.01)


def test_a_vessel_discharges_box_by_box_and_then_loads():
    workload = _load(arrivals={"conflowgen": EXPORT, "batch_minutes": 0}).workload(0)
    boxes = {int(box.id): (at_s, box) for at_s, batch in workload.batches for box in batch}
    vessel = CONTAINERS.query("picked_up_by == 'deep_sea_vessel'").picked_up_by_vehicle.mode()[0]
    off = [boxes[n][0] for n in CONTAINERS.index[CONTAINERS.delivered_by_vehicle == vessel]]
    on = [
        boxes[n][1].departure_s for n in CONTAINERS.index[CONTAINERS.picked_up_by_vehicle == vessel]
    ]
    assert off and on
    assert off + sorted(on) == pytest.approx([off[0] + 36 * n for n in range(len(off + on))])


def test_boxes_that_cannot_be_handled_are_counted_by_cause(tmp_path):
    folder = _edited(tmp_path, length=["-1", "-1"], weight=["9", "9", "44"])
    inputs = _load(folder, start="2025-06-01", days=7)
    fates = inputs.accounting
    assert sum(fates.values()) == len(CONTAINERS)
    assert fates["left out: its length is not 20, 40 or 45 ft"] == 2
    assert fates["left out: over the cranes' limit of 40.6 t"] == 1
    came = _when("delivered_by", "realized_container_delivery_time")
    assert fates["left out: it arrives before the run's start"] == (came < "2025-06-01").sum() > 0
    assert fates["left out: it arrives after the run's end"] == (came > "2025-06-08").sum() > 0


def test_a_layout_without_rail_or_plugs_for_exports():
    inputs = _load(layout="vigo-like")
    cold = CONTAINERS.query(
        "storage_requirement == 'reefer' and picked_up_by in ('feeder', 'deep_sea_vessel')"
    )
    assert list(inputs.accounting.values()) == [len(CONTAINERS) - len(cold), len(cold)]
    assert noted(inputs, "lacking_gate") == ["rail"]


def test_a_table_without_rows(tmp_path):
    folder = _edited(tmp_path)
    kept = CONTAINERS.query("delivered_by != 'barge' and picked_up_by != 'barge'")
    kept.to_csv(folder / "containers.csv")
    (folder / "barges.csv").write_text('""\n')
    assert _load(folder).accounting == {"simulated": len(kept)}


def test_whole_numbers_that_pandas_saved_as_floats(tmp_path):
    folder = _edited(tmp_path)
    CONTAINERS.astype({"length": float, "weight": float}).to_csv(folder / "containers.csv")
    assert repr(_load(folder).workload(0).batches) == repr(_load().workload(0).batches)


def test_a_broken_export(tmp_path):
    (fault,) = faults(_load, _edited(tmp_path, delivered_by_vehicle=["999"]))
    assert has(fault, "containers.csv, row 2", "trains has no id '999'")
    assert "containers.csv: there is no such file" in faults(_load, tmp_path)[0]


def test_every_box_is_stacked_and_retrieved_even_if_its_truck_comes_first(tmp_path, yardsim):
    folder = _edited(tmp_path)
    trucks = pd.read_csv(folder / "trucks.csv")
    trucks.loc[0, "realized_container_pickup_time"] = "2025-06-01 12:00:00"
    trucks.to_csv(folder / "trucks.csv", index=False)
    Path("s.yaml").write_text(
        "layout: large\narrivals: {conflowgen: export}\npolicies: current-practice"
    )
    result = yardsim("run", "s.yaml", "--json").json
    realised = result["policies"]["current-practice"]["realised"]
    assert realised["arrivals"] == realised["retrievals"] == len(CONTAINERS)
    assert any("before they have arrived" in note for note in result["notes"])


def test_empties_and_dangerous_goods_are_told_apart_where_the_layout_has_a_place_for_them():
    layout = yaml.safe_load(find("layouts", "teaching").read_text())
    layout["blocks"][1] |= {
        "holds": ["import", "export", "empty"],
        "hazardous_bays": [{"from": 1, "to": 3}],
    }
    boxes = arrivals(_load(layout=layout).workload(0))
    storage = CONTAINERS["storage_requirement"][[int(box.id) for box in boxes]]
    assert [box.empty for box in boxes] == list(storage == "empty")
    assert [bool(box.hazardous) for box in boxes] == list(storage == "dangerous_goods")
    assert any(box.empty for box in boxes) and any(box.hazardous for box in boxes)
    assert not any(box.empty or box.hazardous for box in arrivals(_load().workload(0)))
