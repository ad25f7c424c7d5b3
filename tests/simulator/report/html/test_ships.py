"""A run with ships: its first screen, its berth chart and its replay, held to the engine's logs."""

import re
from dataclasses import replace
from functools import cache

import pytest

import simulator
from simulator.engine.simulation import simulate
from simulator.measures.waiting import RESOURCES
from simulator.notes import Note, NoteKind
from simulator.studies.run.page import answer as answer_of
from tests.simulator.report.html.test_browser import (
    OVERLAPS,
    seek,
    shown_energy,
    validate_download,
)

# The third ship finds both berths taken. The first is being worked as the warm-up ends.
SERVICES = [
    {"name": name, "weekday": "Mon", "hour": hour, "discharge": off, "load": on}
    for name, hour, off, on in (("A<b>", 11, 70, 50), ("B", 12.5, 60, 40), ("C", 13, 20, 30))
]
PORT = {
    "replications": 1,
    "warmup_days": 0.5,
    "days": 1.5,
    "trucks.count": 4,
    "quay.moves_per_crane": 60,
    "appointments": {"shift_hours": 2, "per_window": 2},
    "departures.dwell_days": {"distribution": "exponential", "mean": 0.5},
    "arrivals.schedule.services": SERVICES,
    "arrivals.schedule.late_hours": 0,
    "arrivals.schedule.exports.hazardous_share": 0.1,
    "policies": [
        {"name": "category", "appointments": "none"},
        {"name": "ahead", "optimizer": "category", "housekeeping": "ahead", "roster": [3, 6, 3]},
    ],
}
# Whether fifty pixels of the map have just this colour, which a blurred edge does not give.
HAS_COLOUR = """(canvas, colour) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) count += colour.every((part, n) => data[i + n] === part);
  return count >= 50;
}"""


@cache
def port_run():
    return simulator.run("port", overrides=PORT, workers=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    port_run().save(path := tmp_path_factory.mktemp("port"))
    return path


def test_the_answer_leads_with_the_ships():
    result = port_run()
    view, policies = result._repr_html_(), result.to_dict()["policies"]
    headline = re.search("<h1>(.*?)</h1>", view)[1]
    for own in (policy["realised"] for policy in policies.values()):
        assert f"{own['quay_moves_per_hour']:.1f}" in headline
        assert f"{own['berth_hours']:.1f}" in headline
        causes = [own[f"quay_wait_share_{cause}"] for cause in ("yard_truck", "yard_crane", "room")]
        assert sum(causes) == pytest.approx(own["quay_wait_share"])
        assert causes[0] == max(causes)  # four trucks for four quay cranes
    assert re.search(r"waited for \d+% of their time: \d+% for the yard trucks", view)
    assert all(part in view for part in ("Berths under ahead", "While a truck waits", "Shifted by"))
    steps = result.timeline().groupby("policy")[["cranes_off_duty", "cranes_housekeeping"]].mean()
    assert steps["cranes_off_duty"].to_dict() == pytest.approx(
        {"category": 0, "ahead": 3 * 24 / 36}, rel=0.01
    )
    assert steps["cranes_housekeeping"]["ahead"] > 0


def test_a_block_that_was_full_for_a_while_is_a_warning_below_the_ships():
    full = Note("Block 1 was full.", NoteKind.OVERLOAD, what="full", hours=1.0, in_short="")
    runs = [replace(run, hold_ups=[full]) for run in port_run().runs]
    answer = answer_of(replace(port_run(), runs=runs))
    assert "moves an hour" in answer.headline and "Block 1 was full" in answer.warnings[0]


def test_the_charts_hold_each_calls_times():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    calls = port_run().calls().query("policy == 'category'")
    port_run().plot("ships")[1].draw(ax := figure.add_subplot())
    worked = [bar for bar in ax.patches if bar.get_width() > 0.5]
    assert [bar.get_y() * 86_400 for bar in worked] == pytest.approx(calls["start_s"].tolist())
    port_run().plot("calls")[2].draw(ax := figure.add_subplot())
    last = calls.iloc[2]
    hours = (last["end_s"] - last["arrival_s"]) / 3600
    assert ax.lines[0].get_xydata()[-1].tolist() == pytest.approx([hours, 50])


def test_the_berth_chart_is_to_scale_and_fits_a_phone(folder, show):
    page = show(folder, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate(OVERLAPS, "DejaVu Sans") == [] and "NaN" not in page.inner_text("main")
    chart = page.locator("[aria-label='Berths under category']")
    bars = [bar.bounding_box() for bar in chart.locator("rect:has(title)").all()]
    first, second, waiting, third = bars
    calls = port_run().calls().query("policy == 'category'")
    seconds = [*(calls["end_s"] - calls["start_s"]), (calls["start_s"] - calls["arrival_s"]).max()]
    scale = seconds[0] / (first["height"] - 1)  # less its outline
    heights = [bar["height"] - 1 for bar in (first, second, third)] + [waiting["height"]]
    assert heights == pytest.approx([s / scale for s in seconds], abs=0.5)
    assert first["x"] < second["x"] and "A<b>-1 came on Mon, day 1, 11:00" in chart.text_content()


def test_the_replay_has_the_ships_as_the_logs_have_them(folder, show):
    result, page = port_run(), show(folder)
    page.select_option("[name=policy]", label="ahead")
    trace = simulate(result.inputs.workload(0), result.policies[1])
    moves, duty, said = trace.quay_moves.round(), trace.quay_duty.round(), ""
    served_s = (trace.quay_moves["wait_start_s"] + trace.quay_moves["wait_s"]).round()
    for time_s in range(44_000, 80_000, 3_000):
        expected = ""
        for call in trace.calls.query("arrival_s <= @time_s < end_s").itertuples():
            planned, own = trace.workload.calls[call.call], moves["call"] == call.call
            if call.berthed_s > time_s:
                expected += f" {planned.name} is at anchor."
                continue
            done = (own & (moves["end_s"] <= time_s)).sum()
            cranes = len(duty.query("call == @call.call and start_s <= @time_s < end_s"))
            waiting = (own & (moves["wait_start_s"] <= time_s) & (time_s < served_s)).sum()
            expected += (
                f" {planned.name} at BERTH {call.berth + 1}: {done} of "
                f"{len(planned.discharge) + len(planned.load)} moves, "
                f"{cranes} quay crane{'s' * (cranes != 1)}, {waiting} waiting."
            )
        seek(page, time_s)
        assert page.inner_text("[name=status]").endswith(f"reshuffles.{expected}")
        said += expected
    assert "at anchor" in said and "1 waiting" in said and not expected

    def painted(colour, time_s):
        seek(page, time_s)
        return page.locator(".player .map canvas").evaluate(HAS_COLOUR, [*bytes.fromhex(colour)])

    dug_s = trace.moves.query("kind == 3 and start_s > 44_000")["start_s"].iloc[0]
    assert painted("7f8fa3", 50_000) and not painted("7f8fa3", 150_000)  # a ship's moves done
    assert painted("b9c2cd", 100_000) and not painted("b9c2cd", 50_000)  # a crane off duty
    assert painted("56b4e9", round(dug_s) + 5)


def test_a_plan_with_special_boxes_validates(folder, show, yardsim, tmp_path):
    page = show(folder)
    assert validate_download(page, yardsim, tmp_path)["energy_kwh"] == shown_energy(page)
    header = (tmp_path / "opening-yard.csv").read_text("utf-8").partition("\n")[0]
    assert {"hazardous", "empty"} <= set(header.strip().split(","))


def test_a_table_says_what_held_up_each_call_and_it_prints(folder, show):
    page = show(folder)
    calls = port_run().calls()
    assert calls["held_by"].tolist()[:3] == ["yard_truck"] * 3  # four trucks for four quay cranes
    page.emulate_media(media="print")
    tables = page.locator("[aria-label='Each call']:visible")
    assert tables.count() == 2 and tables.first.get_attribute("tabindex") == "0"
    rows = [row.locator("th, td").all_inner_texts() for row in tables.locator("tbody tr").all()]
    for row, call in zip(rows, calls.itertuples(), strict=True):
        alongside, moves = (call.left_s - call.berthed_s) / 3600, call.discharged + call.loaded
        assert row[0] == call.call and row[3] == RESOURCES[call.held_by]
        expected = [call.lost_hours, (call.berthed_s - call.arrival_s) / 3600, alongside]
        assert [*map(float, row[4:])] == pytest.approx(
            [*expected, moves, moves / alongside], abs=0.051
        )


@pytest.mark.parametrize(
    ("start", "moment"),
    [("2026-03-04T06:00", "Fri 6 Mar 2026, 14:22"), (None, "Fri, day 5, 14:22")],
)
def test_one_moment_has_one_name_everywhere(start, moment, show, tmp_path):
    """The second ship waits for the only quay crane, and is still in port when the period ends."""
    services = [
        {"name": "FIRST", "weekday": "Fri", "hour": 13, "discharge": 140},
        {"name": "SECOND", "weekday": "Fri", "hour": "14:22", "discharge": 100},
    ]
    keys = {"quay.cranes": 1, "quay.moves_per_hour": 9, "quay.cycle_variation": 0, "start": start}
    keys |= {"warmup_days": 0.3, "days": 2.8 if start else 5.05, "replications": 1}
    keys |= {"arrivals.schedule": {"services": services}, "policies": ["category"], "costs": {}}
    result = simulator.run("port", overrides=keys, workers=1)
    result.save(tmp_path)
    page, second = show(tmp_path), result.calls().iloc[1]
    warning = next(note for note in result.warnings if note.values.get("what") == "ships")
    assert warning.values["at_s"] == second["arrival_s"] and moment in warning
    assert moment in page.inner_text("[aria-label='Each call']")
    chart = page.locator("[aria-label='Berths under category']").text_content()
    assert f"SECOND-1 came on {moment}" in chart
    assert chart.count(moment.rpartition(",")[0]) > chart.count(" came on ")  # a row's label too
    assert 0 < second["moves_by_period_end"] < 100
    assert f"still in port, {second['moves_by_period_end']} of 100 moves" in chart
    # From then on both ships lack quay cranes, so the next whole hour is the first of the worst.
    assert "on Friday at 15:00" in result.bottlenecks["category"]["sentence"]
    seek(page, round(second["arrival_s"]))
    assert page.inner_text("[name=clock]") == f"{moment}:00"
    assert "SECOND-1 at BERTH 2" in page.inner_text("[name=status]")
    assert "\\n" not in page.inner_text("main")
    realised = result.summaries["category"]["realised"]
    assert realised["berth_hours"] > realised["call_hours"] + 5
    assert f"lay {realised['berth_hours']:.1f} hours alongside" in page.inner_text("h1")


def test_the_clock_stays_when_the_policy_changes_after_a_search(folder, show):
    page, moves = show(folder), port_run().moves().query("policy == 'category'")
    for kind, time_s in (("retrieve", 170_000), ("stack", 43_300)):  # it has left; it is to come
        lifts = moves[(moves["kind"] == kind) & moves["start_s"].between(60_000, 100_000)]
        page.select_option("[name=policy]", label="category")
        page.fill("[name=box]", lifts["container"].iloc[0])
        page.press("[name=box]", "Enter")
        seek(page, time_s)
        clock = page.inner_text("[name=clock]")
        page.select_option("[name=policy]", label="ahead")
        page.locator("[name=found]", has_text=f"({clock[:-3]})").wait_for()
        assert page.inner_text("[name=clock]") == clock
