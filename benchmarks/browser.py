"""The system's Chromium, headless, for opening reports from disk."""

import shutil
from pathlib import Path

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
)
_NOT_READY = ":is(.player, .explorer):not([data-state=ready], [hidden] *)"


def executable():
    return next(filter(None, map(shutil.which, _NAMES)), None)


def launch(playwright):
    if not executable():
        raise SystemExit(f"no browser was found on PATH: install one of {', '.join(_NAMES)}")
    return playwright.chromium.launch(executable_path=executable(), args=_QUIET)


def open_report(page, path):
    page.goto(Path(path).resolve().as_uri())
    wait_until_ready(page)


def wait_until_ready(page):
    """Until every map on show is drawn and its controls work."""
    page.wait_for_function("selector => !document.querySelector(selector)", arg=_NOT_READY)
