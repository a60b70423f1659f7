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
LONG = "Northern approach viaduct, piers 12 to 19, splash zone below the bearing shelf"
# Puts each list's longest choice on show, without telling the page, and gives the texts that do not fit.
CUT_OFF = """(root) => {
  const cut = [], ruler = document.createElement("canvas").getContext("2d");
  const isCut = (box) => box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1;
  const shown = (selector) => [...root.querySelectorAll(selector)].filter((box) => box.checkVisibility());
  for (const select of shown("select")) {
    const style = getComputedStyle(select);
    ruler.font = `${style.fontSize} ${style.fontFamily}`;
    const width = (text) => ruler.measureText(text).width;
    const longest = [...select.options].map(({ label }) => label).sort((a, b) => width(b) - width(a))[0] ?? "";
    const text = select.closest(".drop-down")?.firstChild;
    if (text) text.textContent = longest;
    const room = select.closest(".controls, .scatter, .setting, .filters") ?? root;
    const overflows = select.getBoundingClientRect().right > room.getBoundingClientRect().right + 1;
    if (overflows || (text ? isCut(text.parentNode) : width(longest) > select.clientWidth - 20)) cut.push(longest);
  }
  const others = shown("[role=option], [role^=menuitem], .chip, .role, .table-lines span, .offer button, #help");
  return [...cut, ...others.filter(isCut).map(({ textContent }) => textContent)];
}"""


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


def test_the_answer_for_five_alternatives_fits_a_laptop_and_a_tablet_and_breaks_no_number(app):
    page, panel = app.page, app.panel
    app.open(
        projects.DECK,
        {"propagation.model": "fixed", "exposure.temperature": "12 degC", "analysis.samples": "512"},
        FIVE,
    )
    expect(app.answer.locator("tbody tr")).to_have_count(5)
    handles = panel.locator(".handles").first
    assert bottom(app.settled().answer.locator("figure")) <= handles.bounding_box()["y"]
    expect(handles).to_be_in_viewport(ratio=1)
    assert app.answer.locator(".stacked").count() == 0

    expect(app.drawer("Basis").panel).to_contain_text("Reinforcement ratio")
    for width in (1366, 900):
        page.set_viewport_size({"width": width, "height": 768})
        assert panel.evaluate(BROKEN_NUMBERS) == []
    assert re.findall(KEY_OR_NOTATION, panel.inner_text()) == []

    app.box("Design life").fill("soon")
    expect(app.settled("stale").panel.locator(".status span").first).to_contain_text("Out of date")

    app.press("Undo")
    page.set_viewport_size({"width": 768, "height": 1024})
    overflowing = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.id || e.tagName)"
    for name in ("Service life", "Member", "Laboratory"):
        assert app.tab(name).page.locator("html, #form, #panels, #tabs").evaluate_all(overflowing) == [], name


def cut_off(app, selector):
    return app.page.locator(selector).evaluate(CUT_OFF)


def unfolded(app):
    app.page.locator("#form .link[aria-expanded=false]").evaluate_all("all => all.forEach(e => e.click())")
    return cut_off(app, "#inputs")


def test_a_city_is_found_by_typing_and_no_list_cuts_off_its_text(blank, live, workbook):
    app, page, keyboard = blank, blank.page, blank.page.keyboard
    page.goto(f"{live.address}/#job/design")
    app.box("Code for the minimum cover").select_option("AASHTO LRFD")
    expect(app.box("Exposure class")).to_be_visible()
    app.box("Place").fill("GRANADA")
    expect(page.get_by_role("listbox").get_by_role("option")).to_contain_text(["not the one in Spain"])
    app.box("Place").fill("cordoba")
    keyboard.press("Enter")
    expect(app.box("Place")).to_have_value("Córdoba, AR")
    expect(app.box("Or the temperature")).to_be_hidden()
    app.box("Place").fill("no such town")
    keyboard.press("Tab")
    expect(app.box("Place")).to_have_value("Córdoba, AR")
    app.box("Place").click()
    assert cut_off(app, "#screen") == []

    app.visit(f"{live.address}/#project")
    named = f'[[zone]]\nname = "{LONG}"\n[[alternative]]\nname = "{LONG}"\n'
    pair = '[[correlation]]\ninputs = ["concrete.diffusion", "exposure.surface_chloride"]\nrank = 0.2\n'
    changes = {"code.standard": "ACI 318-19", "code.exposure_class": "weather", "cost.currency": "EUR"}
    app.open(projects.QUAY, changes | {"member.thickness": "300 mm"}, named + pair)
    app.box("Climate").fill("norw")
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    expect(app.box("Climate")).to_have_value("Oslo, NO")
    assert unfolded(app) == []

    app.box("Model").select_option("carbonation")
    expect(app.box("Relative humidity")).to_be_visible()
    assert unfolded(app) == []
    app.press("Undo")
    expect(app.box("Relative humidity")).to_be_hidden()
    unfolded(app)
    app.choose_files("Chloride profiles, add a table", {f"{LONG}.xlsx": workbook})
    page.locator(".sheet-grid thead th").nth(2).click()
    expect(page.get_by_role("menu")).to_be_visible()
    assert cut_off(app, "#workspace") == []
    page.locator(".drop-down").evaluate_all("all => all.forEach(e => { e.style.whiteSpace = 'nowrap'; })")
    assert cut_off(app, "#inputs") != []  # the measure can fail
