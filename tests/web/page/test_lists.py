"""The lists of the form and the questionnaires: finding a city, and showing every choice whole."""

import projects
from playwright.sync_api import expect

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
