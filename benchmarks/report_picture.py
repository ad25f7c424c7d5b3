"""Make the README's picture: the top of the demo scenario's report."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import simulator
from benchmarks.browser import launch, open_report

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "report.png"
WIDTH = 1200


def main():
    with tempfile.TemporaryDirectory() as folder:
        simulator.run("demo").save(folder)
        with sync_playwright() as playwright:
            page = launch(playwright).new_page(viewport={"width": WIDTH, "height": 800})
            open_report(page, Path(folder, "report.html"))
            replay = page.locator(".player").bounding_box()
            clip = {"x": 0, "y": 0, "width": WIDTH, "height": replay["y"] + replay["height"] + 16}
            page.screenshot(path=PICTURE, clip=clip, full_page=True)
    print(f"{PICTURE.name}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
