"""What a run says: its one screen, its warnings, and a long run's logs."""

import gc
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import simulator
from simulator.studies.run import result as run_result
from simulator.studies.run import study
from tests.simulator.report.samples import BUSY, GROUPED, busy_run

RUN = ("run", "teaching", "--policy", "current-practice", "--policy", "greedy", "--workers", 1)


def saved(result, folder):
    result.save(folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_one_screen_has_the_answer_one_table_and_no_line_for_each_run(yardsim):
    _, out, err = yardsim(*RUN)
    base, greedy = (one["realised"] for one in yardsim(*RUN, "--json").json["policies"].values())
    lines = out.splitlines()
    assert len(lines) < 24 and out.count("\n──") == 1 and err == ""
    assert lines[2].startswith('"greedy" gave') and lines[2].endswith("current-practice.")
    per_box = [f"{own['total_kwh'] / own['boxes_moved']:.2f} ±" for own in (base, greedy)]
    assert all(figure in out for figure in per_box) and "our assumption" in out
    more = yardsim(*RUN, "--details").out
    assert more.startswith("\n".join(lines[:3])) and "Why realised" in more
    assert "Our truck turn runs" in more and "Our truck turn runs" not in out


def test_static_reshuffles_stand_beside_those_of_the_same_boxes(yardsim):
    result = simulator.run("teaching", policies=["greedy"], workers=1)
    moves = result.moves()
    arrivals = moves.loc[moves["kind"] == "stack", ["replication", "container"]]
    theirs = len(moves[moves["kind"] == "reshuffle"].merge(arrivals))
    assert 0 < theirs < (moves["kind"] == "reshuffle").sum()
    shown = f"{theirs / 5:g}"
    (line,) = [x for x in yardsim(*RUN, "--details").out.splitlines() if "of the arrivals" in x]
    assert line.split()[-1] == shown
    assert f"→ {shown}<" in result.plot("static-realised")[0].svg


def test_a_saturated_run_says_so_first_and_compares_no_unequal_work(yardsim):
    slow_gate = "gates.BERTH={lanes: 1, service_s: 3600}"
    overload = (
        *RUN,
        "--set",
        "days=1",
        "--set",
        "arrivals.generate={containers: 8, every_hours: 2}",
    )
    overload += ("--set", slow_gate, "--set", "yard.utilisation=0", "--replications", 2)
    out = yardsim(*overload, "--out", "out").out
    assert out.splitlines()[2].startswith("Under current-practice, the gate is saturated")
    assert "Also saturated: greedy" in out and "Unserved" in out
    assert " gave " not in out and "  change" not in out
    page = Path("out/report.html").read_text("utf-8")
    assert "<h1>Under current-practice, the gate is saturated" in page
    assert 'class="better"' not in page and 'class="unclear"' not in page
    assert "the gate is saturated" in yardsim(*overload, "--json").json["warnings"][0]


def test_the_reality_check_is_in_the_document_the_warnings_and_the_page(tmp_path):
    result = busy_run()
    document = result.to_dict()
    realised = document["policies"]["random"]["realised"]
    checks = {one["figure"]: one for one in document["reality_check"]["policies"]["random"]}
    lifts = checks["Lifts an engine-hour"]
    assert lifts["value"] == pytest.approx(realised["lifts"] / realised["crane_engine_hours"])
    assert lifts["value"] < lifts["low"] and "is below" in lifts["warning"]
    assert checks["Reshuffles, % of lifts"]["warning"] is None
    warning = result.warnings[-1]
    assert "Lifts an engine-hour" in warning and "% of lifts" not in warning
    assert "leaves out inspections" in warning and "equipment=diesel" in warning
    assert f"{lifts['value']:.1f} low</td>" in saved(result, tmp_path)["report.html"].decode()


def test_policies_are_also_compared_with_category():
    result = simulator.run(GROUPED, workers=1)
    policies = result.to_dict()["policies"]
    assert ["vs_category" in policy for policy in policies.values()] == [False, False, True]
    swapped = simulator.run(GROUPED, policies=["category", "random"], workers=1).to_dict()
    assert policies["random"]["vs_category"] == swapped["policies"]["random"]["vs_baseline"]
    assert "vs_category" not in swapped["policies"]["random"]
    headline = result._repr_html_().partition("</h1>")[0]
    assert "than category" in headline or "compared with category" in headline


def test_a_change_of_dispatch_is_not_credited_to_the_stacking():
    zoned = {"name": "zoned", "optimizer": "random", "dispatch": "zones"}
    result = simulator.run(BUSY | {"days": 0.5}, policies=["random", zoned], workers=1)
    lead = result._repr_html_().partition("</h1>")[2].partition("<table")[0]
    assert "zoned runs with dispatch zones (the baseline: soonest)" in lead


def test_a_history_of_loads_has_a_report_without_arrivals(yardsim):
    rows = [f"2025-06-02 09:0{n},BOX{n},01-005-01{n},BERTH,20000\n" for n in (2, 1)]
    rows[0] = rows[0].replace("09:02", "09:00")
    Path("loads.csv").write_text(
        "registryDate,containerID,initialPosition,finalPosition,weight\n" + "".join(rows)
    )
    Path("s.yaml").write_text("{layout: teaching, arrivals: {jobs: loads.csv}, policies: [greedy]}")
    done = yardsim("run", "s.yaml", "--workers", 1, "--out", "out", "--details")
    assert done.status == 0, done.err
    assert "2 yard moves" in done.out and "Static estimate" not in done.out
    page = Path("out/report.html").read_text("utf-8")
    assert 'id="replay"' in page and 'id="plans"' not in page


def test_logs_that_wait_on_disk_give_the_same_files_and_are_cleared_away(tmp_path, monkeypatch):
    expected = saved(busy_run(), tmp_path / "memory")
    (scratch := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(study, "MOST_LIFTS_IN_MEMORY", 10)
    monkeypatch.setattr(run_result, "_MOVES_AT_ONCE", 70)
    result = simulator.run(BUSY, workers=1)
    assert len(list(scratch.glob("*/*"))) == 4 + 2  # each run's moves; each policy's recording
    assert saved(result, tmp_path / "disk") == expected
    copy = pickle.loads(pickle.dumps(result))
    del result
    gc.collect()
    assert not list(scratch.iterdir())
    assert copy.moves().equals(busy_run().moves())


def test_a_small_run_starts_no_worker_and_loads_no_more_than_it_needs():
    script = (
        "import sys; from simulator.cli.main import main\n"
        "from simulator.execution import executor; executor.WORKER_START_S = float('inf')\n"
        "executor.cache.is_empty = lambda: False\n"
        "try: main(['run', 'teaching', '--policy', 'levelling', '--policy', 'nearest'])\n"
        "finally: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    unneeded = {"loky", "scipy.special", "scipy.stats", "scipy.optimize", "matplotlib", "moocore"}
    assert not unneeded & set(done.stderr.split())


def test_the_screen_leads_with_what_could_change_the_answer_a_line_each(yardsim):
    Path("a/long/way").mkdir(parents=True)
    rows = [f"BOX{n},{'heavy' if n == 3 else 20000},BERTH,Ñ\n" for n in range(8)]
    text = "containerID,weight,initialPosition,remark\n" + "".join(rows)
    Path("a/long/way/jobs.csv").write_text(text, "cp1252")
    Path("s.yaml").write_text(
        "{layout: teaching, arrivals: {jobs: a/long/way/jobs.csv}, tables: {bad_rows: skip}}"
    )
    run = ("run", "s.yaml", *RUN[2:])
    out, document = yardsim(*run).out, yardsim(*run, "--json").json
    left_out, nearly_empty, *_ = (x for x in out.splitlines() if x.startswith("Warning: "))
    assert "1 of 8" in left_out and "full, so savings say little" in nearly_empty
    assert out.index(nearly_empty) < out.index("──") < out.index("\n  The yard starts empty.\n")
    assert any("full, so savings" in warning for warning in document["warnings"])
    assert "a/long" not in out and "Windows-1252" not in out
    assert "\n  jobs.csv" in yardsim(*run, "--details").out.partition("\nNotes:")[2]
    assert "savings say little" not in yardsim(*RUN).out


def test_an_electric_fleet_is_judged_by_what_it_buys(yardsim):
    run = (*RUN, "--set", "equipment=electric", "--set", "fuel.grid_co2_kg_per_kwh=0.4")
    out, ours = yardsim(*run).out, yardsim(*run, "--json").json["policies"]["greedy"]["realised"]
    assert "CO2 per yard move" in out.splitlines()[2] and "energy" not in out.splitlines()[2]
    assert f"to {ours['grid_kwh'] / ours['boxes_moved']:.2f} kWh per yard move" in out
    assert "8 kW for electric. A grid kWh is taken to emit 0.4 kg" in out


def test_the_turns_of_trucks_that_we_invented_do_not_lead(yardsim):
    """Each box is loaded from the slot that the one before has left, so it must have come since."""
    rows = [f"2025-06-0{1 + n} 09:00,BOX{n},01-005-011,BERTH,20000\n" for n in range(9)]
    header = "registryDate,containerID,initialPosition,finalPosition,weight\n"
    Path("loads.csv").write_text(header + "".join(rows))
    Path("s.yaml").write_text("{layout: teaching, arrivals: {jobs: loads.csv}}")
    run = ("run", "s.yaml", *RUN[2:])
    out = yardsim(*run).out
    assert "arrivals are invented" in out.partition("──")[0] and "truck turn" not in out.lower()
    assert yardsim(*run, "--json").json["policies"]["greedy"]["realised"]["truck_turn_s"] > 0
