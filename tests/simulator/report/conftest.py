import pytest

from benchmarks import browser as chromium
from tests.simulator.report import samples


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not chromium.executable():
        pytest.skip("no Chromium is on PATH")
    with playwright.sync_playwright() as driver:
        yield chromium.launch(driver)


@pytest.fixture
def show(browser):
    """Opens a folder's report. The test fails on any request, console message or dialog."""
    faults, contexts = [], []

    def open_report(folder, width=1280):
        path = (folder / "report.html").resolve()
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, offline=True))
        page = contexts[-1].new_page()
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        chromium.open_report(page, path)
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="session")
def result_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return lambda kind: samples.result_of(kind, folder)
