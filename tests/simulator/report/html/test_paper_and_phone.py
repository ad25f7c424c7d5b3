"""Every page can be read in full on A4 paper, and in a window of 380 pixels."""

import pytest

from simulator.report.content import Answer, Section, Table, Tabs
from simulator.report.html.page import render
from tests.simulator.report.samples import KINDS

A4_WIDTH = round((210 - 2 * 12) / 25.4 * 96)  # pixels, within print.css's margins
POINTS_A_PIXEL = 0.75
SMALLEST_CHART_TEXT = """() => Math.min(...[...document.querySelectorAll("figure text")].map(
  (text) => {
    const { a, b } = text.getScreenCTM();
    return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
  }))"""
# The text of each cell that is not wholly within its card, or that spills out of its column.
SPILLING_CELLS = """() => [...document.querySelectorAll(".card :is(td, th)")].filter((cell) => {
  const card = cell.closest(".card").getBoundingClientRect();
  const isCut = cell.getBoundingClientRect().right > card.right;
  return cell.checkVisibility() && (isCut || cell.scrollWidth > cell.clientWidth + 1);
}).map((cell) => cell.textContent)"""
# The numbers of a scrolling table that can be read, and whether the reader sees all of each.
NUMBERS_IN_VIEW = """(frame) => [...frame.querySelectorAll("td")].flatMap((cell) => {
  const range = document.createRange();
  range.selectNodeContents(cell);
  const { left, right } = range.getBoundingClientRect();
  const from = cell.parentElement.cells[0].getBoundingClientRect().right;
  const to = frame.getBoundingClientRect().right;
  const canBeRead = right > from && left < to && getComputedStyle(cell).opacity > 0.5;
  return canBeRead ? [[cell.textContent, left >= from - 1 && right <= to + 1]] : [];
})"""


def on_paper(page):
    page.set_viewport_size({"width": A4_WIDTH, "height": 1000})
    page.emulate_media(media="print")


def assert_prints_whole(page):
    on_paper(page)
    assert page.evaluate("document.documentElement.scrollWidth") == A4_WIDTH
    assert page.evaluate(SPILLING_CELLS) == []
    assert page.locator(".panel:visible").count() == page.locator(".panel").count()
    hidden_rows = "(frames) => frames.filter((f) => f.scrollHeight > f.clientHeight + 1).length"
    assert page.locator(".scroll").evaluate_all(hidden_rows) == 0


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_page_is_legible_and_whole(kind, result_of, show, tmp_path):
    result_of(kind).save(tmp_path)
    page = show(tmp_path, width=380)
    for frame in page.locator(".figures > .scroll:visible").all():
        scrolls = frame.evaluate("f => f.scrollWidth > f.clientWidth + 1")
        hint = frame.locator("xpath=preceding-sibling::p")
        assert scrolls == (hint.is_visible() and "sideways" in hint.inner_text())
        assert all(is_whole for _, is_whole in frame.evaluate(NUMBERS_IN_VIEW))
    assert_prints_whole(page)
    assert page.evaluate(SMALLEST_CHART_TEXT) * POINTS_A_PIXEL >= 7.5
    # A batch that was never opened prints its figures too.
    assert "" not in page.locator(".details th.label + td").all_inner_texts()


def test_a_very_wide_and_long_table_can_be_read_with_the_keyboard_and_prints(show, tmp_path):
    headers = ["Design", *(f"Cost {column}\na year" for column in range(14))]
    rows = [[f"row {n}", *(f"{n + 1},{column:03d},000" for column in range(14))] for n in range(40)]
    tabs = Tabs("Policy", {name: Table(name, headers, rows) for name in ("first", "second")})
    answer = Answer("Made up", "table", [], "A table", [], None, [])
    (tmp_path / "report.html").write_bytes(render(answer, [Section("Table", "Table", "", tabs)]))
    page = show(tmp_path, width=380)
    assert page.locator("thead th").nth(1).inner_text().split() == ["Cost", "0", "a", "year"]
    assert "sideways and down" in page.inner_text(".scroll-hint")

    page.focus("[name=tab]")
    page.keyboard.press("Tab")
    frame = page.locator(".scroll:focus")
    page.keyboard.press("ArrowRight")
    page.wait_for_function("() => document.activeElement.scrollLeft > 0")
    seen = set()
    for left in range(0, frame.evaluate("f => f.scrollWidth"), 70):
        frame.evaluate(
            "(f, x) => { f.scrollTo(x, 0); f.dispatchEvent(new Event('scroll')); }", left
        )
        in_view = dict(frame.evaluate(NUMBERS_IN_VIEW))
        assert all(in_view.values())
        seen |= set(in_view)
    assert seen == {cell for row in rows for cell in row[1:]}

    assert_prints_whole(page)
    before = "(part) => getComputedStyle(part, '::before').content"
    assert page.locator(".panel").last.evaluate(before) == '"Policy: second"'
    assert page.locator("td").last.evaluate(before) == '"Cost 13, a year"'
