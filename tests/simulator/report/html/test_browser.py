"""The reports in headless Chromium, used as a reader would."""

import csv
import io
import json
import shlex

import pandas as pd
import pytest
import xlsxwriter

import simulator
from benchmarks.browser import wait_until_ready
from simulator.report.html.yard import player
from tests.simulator.report.samples import BUSY, GROUPED, JOBS, KINDS, busy_run, write_rows

DAY_S = 86_400
PLAN = ("plan", "--layout", "teaching", "--utilisation", 0.5, "--out", "out", "--jobs")
# The texts and legend keys of each chart that run into one another, in a font.
OVERLAPS = """(font) => [...document.querySelectorAll("figure > svg")].flatMap((chart) => {
  chart.style.fontFamily = font;
  const isOnMap = (part) => part.getAttribute("font-size") < 12;
  const parts = [...chart.querySelectorAll(":scope > :is(text, g)")].filter(
    (part) => !part.hasAttribute("font-size") || !isOnMap(part));
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  return parts.filter((_, i) => boxes.slice(0, i).some((other) => meet(boxes[i], other)))
    .map((part) => `${chart.ariaLabel}: ${part.textContent || "a key"}`);
})"""


def download(page, button, folder):
    with page.expect_download() as started:
        button.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def validate_download(page, yardsim, folder):
    """Fetch all that the explorer offers, and run the command that it prints."""
    explorer = page.locator(".explorer:visible")
    for button in explorer.locator("[name=download], [name=file]").all():
        download(page, button, folder)
    command = shlex.split(explorer.locator("code").inner_text())
    return yardsim(*command[1:], "--replications", 1, "--workers", 1, "--json").json["static"]


def shown_energy(page):
    row = page.locator(".explorer:visible tr", has_text="Stacking energy")
    return pytest.approx(float(row.locator("td").first.inner_text().replace(",", "")), abs=0.51)


def pixels(page):
    return page.locator(".player .map canvas").evaluate("canvas => canvas.toDataURL()")


def seek(page, time_s):
    page.select_option("[name=window]", label="all")
    page.fill("[name=time]", str(time_s))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_opens_offline_with_its_answer_and_fits_a_phone(kind, result_of, show, tmp_path):
    result = result_of(kind)
    result.save(tmp_path)
    page = show(tmp_path, width=360)
    assert page.locator("h1").bounding_box()["y"] < 200
    assert result.notes
    assert set(result.notes) <= set(page.locator("aside li").all_inner_texts())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert "NaN" not in page.inner_text("main")
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'")
    for font in ("DejaVu Sans", "monospace"):
        assert page.evaluate(OVERLAPS, font) == []


def test_a_clicked_point_downloads_that_plan_with_the_users_columns(yardsim, show, tmp_path):
    front = yardsim(*PLAN, write_rows(tmp_path / "jobs.csv", JOBS), "--json").json["front"]
    page = show(tmp_path / "out")
    assert len(front) > 1
    for index in (len(front) - 1, 0):
        page.click(f"[data-plan='{index}']", force=True)
        assert page.inner_text(".details h3") == f"Plan {index + 1} of {len(front)}"
        static = validate_download(page, yardsim, tmp_path)
        assert static["energy_kwh"] == pytest.approx(front[index]["energy_kwh"])
        assert static["reshuffles"] == front[index]["reshuffles"]
        rows = csv.reader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8")), delimiter=";")
        slots = ["finalPosition", *front[index]["slots"]]
        assert list(rows) == [[*row, slot] for row, slot in zip(JOBS, slots, strict=True)]


def test_a_workbooks_plan_validates_with_its_own_column_names(yardsim, show, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "jobs.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Unit", "weight", "initialPosition"])
        for row in range(1, 6):
            sheet.write_row(row, 0, [f"U{row}", 20.5 + row, "BERTH"])
    settings = ("--set", "tables.columns={Unit: containerID}", "--set", "tables.weight_unit=t")
    assert yardsim(*PLAN, "jobs.xlsx", *settings, "--count", "expected").status == 0
    page = show(tmp_path / "out")
    assert validate_download(page, yardsim, tmp_path)["energy_kwh"] == shown_energy(page)


@pytest.mark.parametrize("kind", ["run", "validate", "replay"])
def test_a_plan_from_a_simulation_validates(kind, result_of, yardsim, show, tmp_path):
    result_of(kind).save(tmp_path / "out")
    page = show(tmp_path / "out")
    if kind == "replay":
        page.select_option("[name=tab]", index=1)
        wait_until_ready(page)
    slider = page.locator(".explorer:visible [name=plan]")
    slider.press("End")
    assert validate_download(page, yardsim, tmp_path)["energy_kwh"] == shown_energy(page)


def yard_from_the_move_log(result, policy, time_s):
    site, boxes = result.inputs.terminal.site, result.inputs.workload(0).yard
    slot_of = {box.id: site.slot_code(box.stack, box.tier) for box in boxes}
    moves = pd.concat([result.moves(warmup=True), result.moves()])
    moves = moves[(moves["policy"] == policy) & (moves["replication"] == 0)]
    for move in moves[moves["start_s"].round() <= time_s].itertuples():
        slot_of[move.container] = None if move.kind == "retrieve" else move.to
    return {f"{slot}: {name}" for name, slot in slot_of.items() if slot}


def yard_on_the_page(page):
    """Walk through both blocks with the arrow keys, and read each cross-section."""
    keys = ["Down"] + ["Left"] * 5 + ["Right"] * 5 + ["Up"] + ["Left"] * 5
    items = page.locator(".player").evaluate(
        """(player, keys) => keys.flatMap((key) => {
          const press = new KeyboardEvent("keydown", { key: `Arrow${key}` });
          player.querySelector(".map canvas").dispatchEvent(press);
          return [...player.querySelectorAll(".bay li")].map((item) => item.textContent);
        })""",
        keys,
    )
    return {item.split(",")[0] for item in items}


def test_the_replay_agrees_with_the_move_log_forwards_and_backwards(show, tmp_path):
    result = busy_run()
    result.save(tmp_path)
    page = show(tmp_path)
    for policy, day in (("random", 3.3), ("random", 1.1), ("current-practice", 2.0)):
        time_s = round(day * DAY_S)
        expected = yard_from_the_move_log(result, policy, time_s)
        page.select_option("[name=policy]", label=policy)
        seek(page, time_s)
        page.locator("[name=status]", has_text=f"{len(expected)} boxes in the yard").wait_for()
        page.wait_for_timeout(100)
        assert yard_on_the_page(page) == expected
    assert page.inner_text("[name=clock]") == "Day 2, 12:00:00"


def test_the_replay_plays_pauses_and_changes_its_window(show, tmp_path):
    busy_run().save(tmp_path)
    page = show(tmp_path)
    clock, before = page.inner_text("[name=clock]"), pixels(page)
    page.press("[name=play]", "Enter")
    page.locator("[name=clock]", has_not_text=clock).wait_for()
    page.wait_for_timeout(300)
    page.get_by_role("button", name="Pause").click()
    paused = page.inner_text("[name=clock]")
    page.wait_for_timeout(200)
    assert page.inner_text("[name=clock]") == paused > clock
    assert pixels(page) != before

    page.select_option("[name=window]", label="1 hour")
    page.fill("[name=day]", "3")
    page.press("[name=day]", "Tab")
    page.press("[name=time]", "End")
    assert page.inner_text("[name=clock]") == "Day 3, 01:00:00"
    before = pixels(page)
    page.select_option(".player [name=colour]", index=1)
    assert pixels(page) != before


def test_boxes_of_one_bill_share_a_colour_and_its_plan_validates_alike(yardsim, show, tmp_path):
    own_codes = {"tables": {"slot_pattern": "Y{block:2}{bay:2}{stack:2}.{tier}"}}
    simulator.run(GROUPED | own_codes | {"replications": 1}, workers=1).save(tmp_path / "out")
    page = show(tmp_path / "out")
    before = pixels(page)
    page.select_option(".player [name=colour]", "groups")
    assert pixels(page) != before and page.is_visible(".player [data-shows=groups]")
    bills_by_colour = {}
    for _ in range(5):
        cells = page.locator(".player .bay .box[title*=bill]")
        for colour, title in cells.evaluate_all(
            "all => all.map(c => [c.style.background, c.title])"
        ):
            bills_by_colour.setdefault(colour, set()).add(title.rpartition("bill ")[2])
        page.locator(".player .map canvas").press("ArrowLeft")
    assert len(bills_by_colour) > 1 and all(len(bills) == 1 for bills in bills_by_colour.values())
    assert validate_download(page, yardsim, tmp_path)["energy_kwh"] == shown_energy(page)
    plan = pd.read_csv(tmp_path / "plan.csv")
    assert plan["finalPosition"].str.fullmatch(r"Y\d{6}\.\d").all() and plan["bill"].notna().all()


def test_a_click_opens_the_bay_that_lies_there(show, tmp_path):
    busy_run().save(tmp_path)
    page = show(tmp_path)
    canvas = page.locator(".player .map canvas")
    box = canvas.bounding_box()
    # Block 2 is further inland, and bay numbers rise along the quay.
    canvas.click(position={"x": box["width"] * 0.95, "y": box["height"] * 0.3})
    assert page.inner_text(".player .bay h3").startswith("Block 02, bay 11")
    canvas.click(position={"x": box["width"] * 0.1, "y": box["height"] * 0.9})
    assert page.inner_text(".player .bay h3").startswith("Block 01, bay 1\n")


def test_a_run_too_long_for_the_page_says_which_part_it_holds(show, tmp_path, monkeypatch):
    monkeypatch.setattr(player, "MOST_BYTES", 6000)
    result = busy_run()
    result.save(tmp_path, replay_from_day=2)
    page = show(tmp_path)
    assert "of the run's 3 days, from day 2" in page.inner_text(".player .warning")
    page.select_option("[name=window]", label="all")
    first_s, last_s = (int(page.get_attribute("[name=time]", end)) for end in ("min", "max"))
    assert 1.5 * DAY_S == first_s < last_s < 3.5 * DAY_S
    seek(page, last_s - 1)
    policy = page.inner_text("[name=policy] option:checked")
    assert yard_on_the_page(page) == yard_from_the_move_log(result, policy, last_s - 1)


def test_a_users_text_stays_text(yardsim, show, tmp_path):
    texts = ["</script><script>alert(1)</script>", "<img src=x onerror=alert(1)>", "<!--<slot>"]
    write_rows(tmp_path / "jobs.csv", [JOBS[0], *([t, t, "20000", "BERTH"] for t in texts)])
    scenario = {
        "name": texts[0],
        "layout": "teaching",
        "arrivals": {"jobs": "jobs.csv"},
        "policies": [{"name": text, "optimizer": "nearest"} for text in texts],
    }
    (tmp_path / "odd.yaml").write_text(json.dumps(scenario))
    assert yardsim("run", "odd.yaml", "--out", "out", "--workers", 1).status == 0
    page = show(tmp_path / "out")
    assert texts[0] in page.inner_text(".facts")
    assert page.locator("[name=policy] option").all_inner_texts() == texts
    seek(page, int(page.get_attribute("[name=time]", "max")))
    assert {box.partition(": ")[2] for box in yard_on_the_page(page)} == set(texts)
    assert page.locator("img, script:not([type])").count() == 0
    assert validate_download(page, yardsim, tmp_path)["energy_kwh"] == shown_energy(page)


@pytest.mark.parametrize(
    "changes",
    [
        {"arrivals": None, "days": None, "warmup_days": 0, "policies": ["random"]},
        {"days": 0.0001, "warmup_days": 0.1},
        {"yard": {}, "departures": {}, "days": 5},
    ],
    ids=["the yard only empties", "nothing happens", "the yard overflows"],
)
def test_runs_at_the_edges_still_open_and_play(changes, show, tmp_path):
    scenario = {key: value for key, value in (BUSY | changes).items() if value is not None}
    result = simulator.run(scenario | {"replications": 1}, workers=1)
    result.save(tmp_path)
    page = show(tmp_path)
    page.click("[name=play]")
    page.wait_for_timeout(100)
    assert "nan" not in page.inner_text("main").lower().split()
    refused = result.to_frame()["refused"].sum() > 0
    assert page.locator(".answer .warning", has_text="found no room").count() == refused
