"""The page on a laptop and a tablet, measured."""

import re

import projects
from playwright.sync_api import expect

FIVE = """
[cost]
quantity = "1000 m2"
currency = "EUR"
[[alternative]]
name = "Plain concrete"
[[alternative]]
name = "More silica fume"
concrete.silica_fume = "10 %"
[[alternative]]
name = "Membrane"
barrier.type = "membrane"
[[alternative]]
name = "Calcium nitrite"
steel.inhibitor = "calcium-nitrite"
steel.inhibitor_dose = "20 L/m3"
[[alternative]]
name = "Stainless bars in the top mat"
steel.type = "stainless"
member.width = "300 mm"
"""


KEY_OR_NOTATION = r"\b(?:member|concrete|steel|exposure|cost)\.[a-z]\w+|normal\(|\de-\d"
# Each number in the panel whose characters lie on more than one line.
BROKEN_NUMBERS = r"""panel => {
  const found = [], texts = document.createTreeWalker(panel, NodeFilter.SHOW_TEXT), range = new Range();
  for (let text; (text = texts.nextNode()); ) {
    for (const match of text.data.matchAll(/\d[\d.,–]*(e-\d+)?( (%|mm|years|m2\/s))?/g)) {
      range.setStart(text, match.index);
      range.setEnd(text, match.index + match[0].length);
      if (new Set([...range.getClientRects()].map((box) => Math.round(box.bottom))).size > 1) found.push(match[0]);
    }
  }
  return found;
}"""


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


def test_the_answer_for_five_alternatives_fits_a_laptop_and_breaks_no_number(app):
    page, panel = app.page, app.panel
    app.open(projects.DECK, {"propagation.model": "fixed", "exposure.temperature": "12 degC"}, FIVE)
    expect(app.answer.locator("tbody tr")).to_have_count(5)
    handles = panel.locator(".handles").first
    assert bottom(app.settled().answer.locator("figure")) <= handles.bounding_box()["y"]
    expect(handles).to_be_in_viewport(ratio=1)
    assert app.answer.locator(".stacked").count() == 0

    app.drawer("Basis")
    for width in (1366, 900):
        page.set_viewport_size({"width": width, "height": 768})
        assert panel.evaluate(BROKEN_NUMBERS) == []
    assert re.findall(KEY_OR_NOTATION, panel.inner_text()) == []

    app.box("Design life").fill("soon")
    expect(app.settled("stale").panel.locator(".status span").first).to_contain_text("Out of date")


def test_nothing_overflows_on_a_tablet(app):
    app.page.set_viewport_size({"width": 768, "height": 1024})
    app.example("cracking")
    overflowing = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.id || e.tagName)"
    for name in ("Service life", "Member", "Laboratory"):
        assert app.tab(name).page.locator("html, #form, #panels, #tabs").evaluate_all(overflowing) == [], name
