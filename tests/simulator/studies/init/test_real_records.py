"""Real terminals' records: what `init --from` finds is what a few lines of pandas find."""

import re

import pandas as pd
import pytest
from pytest import approx

from simulator.inputs.load import load_scenario

N4_TIME = "%y-%m-%d %H%M"


def imports(file):
    rows = pd.read_csv(file, parse_dates=["IN_DATE", "OUT_DATE"])
    return rows["CONTAINER_TYPE"], None, pd.concat([rows["IN_DATE"], rows["OUT_DATE"]])


def exports(file):
    rows = pd.read_csv(file, parse_dates=["registryDate", "departure"])
    return rows["length"], rows["weight"], pd.concat([rows["registryDate"], rows["departure"]])


def n4(file):
    is_csv = file.suffix == ".csv"
    rows = pd.read_csv(file) if is_csv else pd.read_excel(file, "Sheet3", engine="calamine")
    times = pd.to_datetime(rows["Time Completed"], format=N4_TIME)
    return rows["Unit Type Length"].str[3:].astype(int), rows["Unit Weight (kg)"], times


def edifact(file):
    text = file.read_text()
    codes = pd.Series(re.findall(r"EQD\+CN\+\w+\+(.)", text))
    kg = pd.Series(re.findall(r"MEA\+(?:WT\+|AAE\+EGW)\+KGM:(\d+)", text)).astype(int)
    times = pd.to_datetime(pd.Series(re.findall(r"DTM\+203:(\d+)", text)), format="%Y%m%d%H%M")
    return codes.map({"2": 20, "4": 40, "L": 45}), kg, times


@pytest.mark.parametrize(
    ("name", "by_pandas"),
    [
        ("imports-2021.csv", imports),
        ("exports-2025.csv", exports),
        ("loads-2025.csv", n4),
        ("discharges-2024.xlsx", n4),
        ("baplie.edi", edifact),
        ("coarri.edi", edifact),
    ],
)
def test_counts_lengths_weights_and_period(yardsim, tmp_path, shared_data, name, by_pandas):
    file = shared_data / "records" / name
    feet, kg, times = by_pandas(file)
    written = yardsim("init", "port", "--from", file, "--json").json
    found = written["found"]
    assert written["accounting"] == {"simulated": len(feet)}
    assert found["lengths"] == {str(length): n for length, n in feet.value_counts().items()}
    assert found["mean_weight_t"] == (None if kg is None else approx(kg.mean() / 1000))
    if len(times):
        period = [times.min().isoformat(), times.max().isoformat()]
        assert [found["first_move"], found["last_move"]] == period
    boxes = load_scenario(tmp_path / "port/scenario.yaml").workload(0).boxes
    assert sum(not box.is_unknown for box in boxes) == len(feet)
