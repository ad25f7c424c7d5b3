"""The size of a run's report, and how soon it can be used.

    python -m benchmarks.report_size [SCENARIO] [--replications N] [--set KEY=VALUE]

The baselines are the same records as plain JSON, and opening an empty page.
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import simulator
from benchmarks.browser import launch, open_report
from simulator.inputs.load import parse_override

OPENINGS = 5
# Milliseconds from an action to the frame that shows it.
TIMED = """async ([name, value, type]) => {
  const control = document.querySelector(`.player [name=${name}]`);
  const status = document.querySelector(".player [name=status]");
  const done = new Promise((go) => new MutationObserver(go).observe(status, { childList: true }));
  const start = performance.now();
  control.value = value ?? control.max;
  control.dispatchEvent(new Event(type));
  await done;
  await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  return performance.now() - start;
}"""
FRAMES = """() => new Promise((go) => {
  let frames = 0;
  const start = performance.now();
  function count(now) {
    frames++;
    if (now - start < 2000) requestAnimationFrame(count);
    else go((1000 * frames) / (now - start));
  }
  requestAnimationFrame(count);
})"""


def default_scenario():
    data = os.environ.get("YARDSIM_TEST_DATA")
    return str(Path(data).parent / "example" / "season.yaml") if data else "season"


def plain_json_bytes(result):
    recordings = [run.recording.load() for run in result.runs if run.recording]
    start_s = result.runs[0].views.start_s
    frames = [
        frame[frame["end_s"] >= start_s].round(1)
        for recording in recordings
        for frame in (recording.moves, recording.drives, recording.trips)
    ]
    return sum(len(frame.to_json(orient="values")) for frame in frames)


def opening_seconds(browser, path):
    """In a new profile each time, until the maps are drawn."""
    seconds = []
    for _ in range(OPENINGS):
        with browser.new_context() as context:
            page = context.new_page()
            start = time.perf_counter()
            open_report(page, path)
            page.evaluate("new Promise((go) => requestAnimationFrame(() => setTimeout(go)))")
            seconds.append(time.perf_counter() - start)
    return f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"


def replay_times(page):
    page.locator(".player canvas[role]").scroll_into_view_if_needed()
    page.click(".player [name=play]")
    print(f"playing: {page.evaluate(FRAMES):.0f} frames a second")
    page.click(".player [name=play]")
    page.select_option(".player [name=window]", label="all")
    print(f"jump to the end: {page.evaluate(TIMED, ['time', None, 'input']):.0f} ms")
    print(f"change of policy: {page.evaluate(TIMED, ['policy', 0, 'change']):.0f} ms")
    print("replay:", *page.locator(".player .warning").all_inner_texts() or ["the whole run"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default=default_scenario())
    parser.add_argument("--replications", type=int, help="the page holds the first one's moves")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    overrides = dict(map(parse_override, arguments.set))
    if arguments.replications:
        overrides["replications"] = arguments.replications
    result = simulator.run(arguments.scenario, overrides=overrides)

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report, empty = Path(folder, "report.html"), Path(folder, "empty.html")
        empty.write_text("<!doctype html><title>empty</title>")
        start = time.process_time()
        result.save(folder)
        print(f"{result!r}\nits folder is written in {time.process_time() - start:.1f} CPU s")
        print(f"report.html: {report.stat().st_size / 1e6:.2f} MB")
        print(f"its records as plain JSON: {plain_json_bytes(result) / 1e6:.1f} MB")
        browser = launch(playwright)
        print(f"an empty page opens: {opening_seconds(browser, empty)}")
        print(f"the report is usable: {opening_seconds(browser, report)}")
        page = browser.new_page()
        open_report(page, report)
        replay_times(page)


if __name__ == "__main__":
    main()
