"""Editing a project in a real browser. An error or a warning in the console fails any test of the page."""

import re

import projects
from playwright.sync_api import expect
from web.helpers import AWKWARD, lives_of, marine

import coverlife

NAME, LIFE = 'td[data-label="Alternative"]', 'td[data-label*="life" i]'


def test_it_opens_on_an_example_and_follows_typing_and_dragging(app):
    assert app.lives() == lives_of(marine())
    expect(app.field("member.cover").get_by_role("img")).to_have_attribute("aria-label", re.compile("^90 % "))
    app.box("Cover").fill("62")
    app.page.keyboard.type(",5")
    assert app.lives() == lives_of(marine(member__cover="62.5 mm"))
    expect(app.box("Cover")).to_have_value("62,5")

    track = app.box("Cover, slider").bounding_box()
    app.page.mouse.move(track["x"] + 0.4 * track["width"], track["y"] + track["height"] / 2)
    app.page.mouse.down()
    app.page.mouse.move(track["x"] + 0.1 * track["width"], track["y"], steps=4)
    app.page.mouse.up()
    dragged = app.box("Cover").input_value()
    assert float(dragged) < 40
    assert app.lives() == lives_of(marine(member__cover=f"{dragged} mm"))  # so the scatter was kept
    expect(app.answer.locator(".badge")).to_contain_text("fails")

    # A chart that only took new data must be the chart that would be drawn afresh.
    def drawn():
        return (
            app.settled()
            .panel.locator("svg :is(.mark-line path, .role-axis-label text)")
            .evaluate_all("all => all.map(e => e.getAttribute('d') ?? e.textContent).sort()")
        )

    updated = drawn()
    app.page.reload()
    app.settled().press("Dismiss")  # the chart takes the height that the notice leaves
    app.tab("File")
    app.tab("Service life")
    assert drawn() == updated


def test_an_error_leaves_the_last_result_as_stale_and_a_slow_answer_is_dropped(app):
    before = app.lives()
    app.box("Ageing exponent").fill("45")
    app.settled("stale")
    expect(app.field("concrete.ageing").locator(".fault")).to_contain_text("out of range")
    expect(app.box("Ageing exponent")).to_have_attribute("aria-invalid", "true")
    expect(app.panel.get_by_role("status").first).to_contain_text("Out of date")
    assert app.answer.locator(LIFE).all_inner_texts() == before
    app.box("Name").focus()
    app.page.locator("#problems").get_by_role("button", name="Ageing exponent").click()
    expect(app.box("Ageing exponent")).to_be_focused()
    app.page.keyboard.insert_text("0.4")
    assert app.lives() == lives_of(marine(concrete__ageing="0.4"))
    expect(app.page.locator(".fault")).to_have_count(0)

    held = []
    app.page.route("**/studies/run", lambda route: held.append(route), times=1)
    with app.page.expect_request("**/studies/run"):
        app.box("Cover").fill("40")
    with app.page.expect_event("requestfailed"):
        app.box("Cover").fill("66")
    assert app.lives() == lives_of(marine(concrete__ageing="0.4", member__cover="66 mm"))


def test_distributions_presets_and_models_shape_the_form(app):
    app.box("Cover, distribution").select_option("lognormal")
    app.box("Cover, scatter").fill("7")
    app.box("Cover, measure").select_option("cov")
    app.box("Cover, scatter").fill("12")
    expect(app.field("member.cover")).to_contain_text("= 1200 %")
    app.settled("stale")
    app.box("Cover, scatter").fill("12 %")
    app.box("Cover").fill("3 in")
    app.box("Diffusion coefficient").fill("N(4; 0,5)×10^-12 m²/s")
    app.page.keyboard.press("Enter")
    app.box("Exposure").select_option("marine-high")
    expect(app.box("Diffusion coefficient, scatter")).to_have_value("5e-13")
    app.page.locator("#notices").get_by_role("button", name="Replace the example's").click()
    expect(app.field("exposure.surface_chloride")).to_contain_text("Preset: Marine, high chloride load")
    app.box("Model").select_option("duracon")
    expect(app.field("exposure.first_exposure_age")).to_have_count(1)
    expect(app.field("concrete.transfer_factor")).to_have_count(0)
    app.page.locator("[data-table=analysis]").get_by_role("button", name="more").click()
    app.press("Add a pair")
    app.box("Correlation 1, rank").fill("0.3")
    lives, text = app.lives(), app.saved()
    assert re.search(r'cover = "lognormal\(76\.2, cov=(12 %|0\.12)\) mm"', text)
    assert "rank = 0.3" in text
    assert lives == lives_of(coverlife.loads(text))


def test_alternatives_and_zones_are_added_renamed_copied_and_removed(app):
    app.press("+ Add alternative")
    expect(app.box("Name")).to_have_value("Alternative 2")
    expect(app.box("Name")).to_be_focused()
    app.page.keyboard.insert_text(AWKWARD)
    app.box("Cover").fill("50")
    assert app.lives() == lives_of(marine()) + lives_of(marine(member__cover="50 mm"))
    expect(app.answer.locator(NAME)).to_have_text(["Base design", AWKWARD])
    expect(app.chart("picture")).to_contain_text("=1+1 <b>Pier</b>")
    expect(app.page.locator("b", has_text=re.compile("^Pier$"))).to_have_count(0)

    def life_of_copy():
        return app.settled().answer.locator("tbody tr", has_text="(copy)").locator(LIFE).all_inner_texts()

    app.press("Copy")
    expect(app.box("Name")).to_have_value(f"{AWKWARD} (copy)")
    expect(app.box("Cover")).to_have_value("50")
    app.press("Reset Cover")
    assert life_of_copy() == lives_of(marine())
    app.press("Base design")
    expect(app.box("Name")).to_have_value("Base design")
    app.press("Remove")
    expect(app.answer.locator(NAME)).to_have_text([f"{AWKWARD} (copy)", AWKWARD])  # it passes
    app.press("Undo")
    expect(app.answer.locator("tbody tr")).to_have_count(3)

    app.press("+ Add zone")
    expect(app.box("Name")).to_have_value("Zone 1")
    app.press("Copy")
    expect(app.box("Name")).to_have_value("Zone 1 (copy)")
    app.press("Remove")
    zones = app.page.get_by_role("group", name="Zones").get_by_role("button")
    expect(zones).to_have_text(["Zone 1", "+ Add zone"])


def test_us_units_change_what_is_shown_and_not_the_file_and_costs_are_added_in_them(app):
    app.open(projects.QUAY, {"member.cover": "normal(50.8, 6.35) mm"})
    lives, text = app.lives(), app.saved()
    app.press("US")
    for label, value in {
        "Cover": "2",
        "Cover, scatter": "0.25",
        "Cover, unit": "in",
        "Temperature": "68",
    }.items():
        expect(app.box(label)).to_have_value(value)
    assert (app.lives(), app.saved()) == (lives, text)
    app.box("Cover").fill("3")
    assert "normal(3, 0.25) in" in app.saved()
    app.press("SI")
    expect(app.page.locator("#help")).to_contain_text("to 86.6 mm")

    app.press("US")
    app.settled().press("Add costs")
    dialog = app.page.get_by_role("dialog")
    expect(dialog.get_by_label("Currency")).to_have_value("")
    prices = {"Currency": "CAD", "Concrete price": "120", "Steel price": "0.6", "Patching price": "50"}
    for label, text in (prices | {"Quantity costed": "120,000", "Member thickness": "16"}).items():
        dialog.get_by_label(label, exact=True).fill(text)
    app.press("Add")
    expect(app.box("No target for cracking")).to_be_checked()
    expect(app.settled().answer).to_contain_text("CAD")
    app.box("No target for cracking").uncheck()
    expect(app.box("Target for cracking")).to_have_value("beta 1.5")
    assert 'quantity = "120000 ft2"' in app.saved()


def test_the_keyboard_reaches_everything(app):
    keyboard, reached = app.page.keyboard, []
    while "Cover, slider" not in reached[-1:]:
        keyboard.press("Tab")
        reached.append(
            app.page.evaluate(
                "(_, e = document.activeElement) => e.ariaLabel ?? (e.labels?.[0] ?? e).textContent"
            )
        )
        assert len(reached) < 40
    assert {"Skip to the results", "Examples", "Open", "Save", "Report", "Cover"} <= set(reached)
    start = float(app.box("Cover").input_value())
    keyboard.press("ArrowRight")
    keyboard.press("ArrowRight")
    assert app.lives() == lives_of(marine(member__cover=f"{start + 2} mm"))
    keyboard.press("Control+z")
    expect(app.box("Cover")).not_to_have_value(f"{start + 2:g}")

    app.page.get_by_role("tab", selected=True).focus()
    keyboard.press("ArrowRight")
    expect(app.page.get_by_role("tab", name="Specification", selected=True)).to_be_focused()
    unnamed = (
        "all => all.filter(e => !(e.labels?.length || e.ariaLabel || e.textContent)).map(e => e.outerHTML)"
    )
    assert app.page.locator("input, select, textarea, button:not([hidden])").evaluate_all(unnamed) == []
