"""The reports in headless Chromium, used as a reader would."""

import csv
import io
import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import simulator
from benchmarks.browser import wait_until_ready
from simulator.report.html.yard import player
from simulator.report.wording import number
from simulator.studies.sweep.headline import least
from tests.simulator.report.samples import BUSY, GROUPED, JOBS, KINDS, busy_run, write_rows

DAY_S = 86_400
PLAN = ("plan", "--layout", "teaching", "--utilisation", 0.5, "--out", "out", "--jobs")
# The texts and legend keys of each chart that run into one another, in a font. Each text is also
# given the height of the tallest common fonts, so that this does not rest on which are installed.
OVERLAPS = """(font) => [...document.querySelectorAll("figure > svg")].flatMap((chart) => {
  chart.style.fontFamily = font;
  const size = (part) => Number(part.getAttribute("font-size") ?? chart.getAttribute("font-size"));
  const parts = [...chart.querySelectorAll(":scope > :is(text, g)")].filter((p) => size(p) > 12);
  const boxes = parts.map((part) => {
    const { left, right, top, bottom } = part.getBoundingClientRect();
    if (part.hasAttribute("transform")) return { left, right, top, bottom };
    const at = (ems) => new DOMPoint(0, Number(part.getAttribute("y")) + ems * size(part))
      .matrixTransform(part.getScreenCTM()).y;
    return { left, right, top: Math.min(top, at(-1.15)), bottom: Math.max(bottom, at(0.29)) };
  });
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
  return parts.filter((_, i) => boxes.slice(0, i).some((other) => meet(boxes[i], other)))
    .map((part) => `${chart.ariaLabel}: ${part.textContent || "a key"}`);
})"""


def download(page, button, folder):
    with page.expect_download() as started:
        button.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def printed_command(page, folder):
    """Fetches all that the explorer offers."""
    explorer = page.locator(".explorer:visible")
    for button in explorer.locator("[name=download], [name=file]").all():
        download(page, button, folder)
    return shlex.split(explorer.locator("code").inner_text())[1:]


def validate_download(page, yardsim, folder):
    command = printed_command(page, folder)
    return yardsim(*command, "--replications", 1, "--workers", 1, "--json").json["static"]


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
    assert set(result.notes) <= set(page.locator(".answer :is(li, .warning)").all_inner_texts())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert "NaN" not in page.inner_text("main")
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'")
    for font in ("DejaVu Sans", "sans-serif", "monospace"):
        assert page.evaluate(OVERLAPS, font) == []


def test_the_bottleneck_is_drawn_for_each_policy(show, tmp_path):
    busy_run().save(tmp_path)
    section = show(tmp_path).locator("#bottleneck")
    for policy, found in busy_run().to_dict()["bottleneck"].items():
        section.locator("[name=tab]").select_option(label=policy)
        assert found["sentence"] in section.inner_text()
        by_cause, by_block, by_hour = section.locator("figure:visible").all()
        widths = [bar.bounding_box()["width"] for bar in by_cause.locator("rect:has(title)").all()]
        waited = [hours for hours in found["hours_by_cause"].values() if hours]
        scale = max(widths) / max(waited)
        assert widths == pytest.approx([scale * hours for hours in waited], abs=0.5)
        for block, hours in found["hours_by_block"].items():
            assert f"Block {block}{number(hours)}" in by_block.text_content()
        assert "Yard crane" in by_hour.text_content() and "Sun" in by_hour.text_content()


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
        text = (tmp_path / f"plan-{index + 1}-of-{len(front)}.csv").read_text("utf-8")
        rows = csv.reader(io.StringIO(text), delimiter=";")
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
    assert page.inner_text("[name=clock]") == "Wed, day 3, 00:00:00"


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
    assert page.inner_text("[name=clock]") == "Wed, day 3, 01:00:00"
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
    plan = pd.read_csv(next(tmp_path.glob("plan-*.csv")))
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
    assert "of the run's 4 days, from day 2" in page.inner_text(".player .warning")
    page.select_option("[name=window]", label="all")
    first_s, last_s = (int(page.get_attribute("[name=time]", end)) for end in ("min", "max"))
    assert DAY_S == first_s < last_s < 3.5 * DAY_S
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


def test_after_back_the_menus_agree_with_the_figures_and_the_download(result_of, show, tmp_path):
    result_of("run").save(tmp_path)
    page = show(tmp_path)
    other = 1 - int(page.input_value("[name=policy]"))
    page.select_option("[name=policy]", index=other)
    page.select_option(".player [name=colour]", "heat")
    page.press("[name=plan]", "End")
    page.goto("about:blank")
    page.go_back()
    wait_until_ready(page)
    page.wait_for_timeout(200)  # a browser restores a form after the page has loaded
    plan = int(page.input_value("[name=plan]")) + 1
    assert page.inner_text(".details h3").startswith(f"Plan {plan} of")
    assert download(page, page.locator("[name=download]"), tmp_path).name.startswith(
        f"plan-{plan}-"
    )
    assert page.is_visible(f".player [data-shows={page.input_value('.player [name=colour]')}]")
    seek(page, 3 * DAY_S)
    policy = page.inner_text("[name=policy] option:checked")
    assert yard_on_the_page(page) == yard_from_the_move_log(busy_run(), policy, 3 * DAY_S)


def first_cells(page, label):
    """Of a row in the page's tables."""
    return page.locator(".figures tr", has_text=label).first.locator("td").all_inner_texts()


def test_validate_says_what_each_figure_is_and_has_one_static_baseline(yardsim, show, tmp_path):
    batch = ("--layout", "teaching", "--utilisation", 0.8, "--jobs")
    yardsim("plan", *batch, write_rows(tmp_path / "jobs.csv", JOBS), "--out", "planned")
    settings = ("--replications", 2, "--workers", 1, "--out", "out", "--json")
    found = yardsim("validate", *batch, "planned/plan.csv", *settings).json
    page = show(tmp_path / "out")
    own_boxes, whole_yard = page.locator(".scoreboard").all_inner_texts()
    assert own_boxes.startswith("The plan's own boxes") and whole_yard.startswith("The whole yard")
    percent = found["vs_baseline"]["realised"]["energy_kwh"]["percent"]
    assert f"{abs(percent):.1f}" in own_boxes
    assert f"{abs(percent):.{int(abs(percent) < 10)}f}%" in page.inner_text("h1")

    static_kwh = found["current_practice"]["static"]["energy_kwh"]
    page.get_by_role("button", name="current-practice").click()
    assert static_kwh == shown_energy(page)
    assert float(first_cells(page, "Stacking, kWh")[0].split()[0]) == shown_energy(page)

    # The yard is 80% full when the plan starts, and takes ten more boxes before any leaves.
    assert page.locator(".figures th", has_text="Yard occupancy").count() == 1
    full = float(first_cells(page, "Yard occupancy while boxes arrive")[1].split()[0])
    slots = simulator.run("teaching", policies=["random"], workers=1).inputs.terminal.capacity
    assert 79 < full < 81 + 100 * 10 / slots and found["realised"]["occupancy"] < 0.5


@pytest.mark.parametrize("given", ["a file", "options"])
def test_the_printed_command_repeats_the_pages_figures(given, yardsim, show, tmp_path):
    keys = {"equipment": "hybrid", "trucks": {"count": 1}, "departures": {"dwell_days": 2}}
    Path("my port").mkdir()
    Path("my port/s.yaml").write_text(json.dumps({"layout": "teaching", **keys}))
    terminal = ["--scenario", "my port/s.yaml"]
    if given == "options":
        terminal = [
            "--layout",
            "teaching",
            *(f"--set={k}={json.dumps(v)}" for k, v in keys.items()),
        ]
    batch = (*terminal, "--utilisation", 0.5, "--seed", 4, "--set", "cranes.count=3", "--jobs")
    yardsim("plan", *batch, write_rows(tmp_path / "jobs.csv", JOBS), "--out", "planned")
    settings = ("--replications", 2, "--workers", 1, "--out", "out", "--json")
    first = yardsim("validate", *batch, "planned/plan.csv", *settings).json
    page = show(tmp_path / "out")
    page.get_by_role("button", name="your-plan").click()
    command = printed_command(page, tmp_path)
    assert command[1:3] == terminal[:2]
    assert yardsim(*command, "--workers", 1, "--json").json["realised"] == first["realised"]


def test_a_sweep_charts_its_co2_and_names_a_tie(show, tmp_path):
    scenario = BUSY | {"days": 0.5, "policies": ["random"]}
    vary = {
        "equipment": ["diesel", "electric"],
        "max_wait_s": [600, 900],
    }  # which `soonest` ignores
    result = simulator.sweep(scenario, vary, workers=1)
    result.save(tmp_path)
    page = show(tmp_path)
    kg = result.to_frame().query("equipment == 'electric'")["total_co2_kg_per_box"].mean()
    lead = page.inner_text(".answer .lead")
    best = [entry.setting.values for entry in least(result, result.columns.energy)]
    assert best == [{"equipment": "electric", "max_wait_s": wait} for wait in (600, 900)]
    assert f"{kg:.2f} kg" in lead and "equipment = electric, max_wait_s = 900" in lead
    hints = page.locator("#equipment svg[aria-label='CO₂'] title").all_text_contents()
    assert f"random: electric; {kg:.1f}" in hints


def test_a_box_is_found_in_the_replay_by_its_number(show, tmp_path):
    result = busy_run()
    result.save(tmp_path)
    page = show(tmp_path)
    page.select_option("[name=policy]", label="random")
    moves = result.moves().query("policy == 'random' and replication == 0")
    stacked = moves[moves["kind"] == "stack"]
    gone = moves[~moves["container"].isin(stacked["container"]) & (moves["kind"] == "retrieve")]
    late, early = stacked.iloc[-1], gone.iloc[0]
    for box, slot in ((late["container"], late["to"]), (early["container"], early["from"])):
        page.fill("[name=box]", f" {box.lower()} ")
        page.press("[name=box]", "Enter")
        assert page.inner_text("[name=found]").startswith(f"{box} is at ")
        marked = page.get_attribute(".player .bay td.found", "title")
        assert marked.split(",")[0] in yard_on_the_page(page) and f": {box}," in marked
        assert marked.startswith(slot) or "reshuffled" in page.inner_text("[name=found]")
    for text, answer in (("no such", "No such box"), (late["container"][:2], r"\d+ boxes fit")):
        page.fill("[name=box]", text)
        page.press("[name=box]", "Enter")
        assert re.match(answer, page.inner_text("[name=found]"))


def test_another_plan_keeps_the_open_bay_and_has_a_file_of_its_own(result_of, show, tmp_path):
    result = result_of("plan")
    result.save(tmp_path)
    page = show(tmp_path)
    for key in ("ArrowUp", "ArrowRight", "ArrowRight"):
        page.press(".map canvas", key)
    bays, names = {page.inner_text(".bay h3").splitlines()[0]}, []
    for pick in ("Fewest reshuffles", "Least energy", "current-practice"):
        page.get_by_role("button", name=pick).click()
        bays.add(page.inner_text(".bay h3").splitlines()[0])
        names.append(download(page, page.locator("[name=download]"), tmp_path).name)
        assert page.inner_text("code").endswith(f"--jobs {names[-1]}")
    last = len(result.front)
    assert names == [
        f"plan-1-of-{last}.csv",
        f"plan-{last}-of-{last}.csv",
        "plan-current-practice.csv",
    ]
    assert len(bays) == 1


def test_a_page_says_that_it_is_loading_until_its_maps_work(result_of, show, tmp_path):
    result_of("run").save(tmp_path / "whole")
    assert not show(tmp_path / "whole").is_visible(".loading")
    # A large file is shown while it is still being read.
    text = (tmp_path / "whole/report.html").read_text("utf-8")
    (tmp_path / "report.html").write_text(text[: text.index('<section id="replay"')], "utf-8")
    assert show(tmp_path).get_by_role("status").inner_text() == "Loading…"
