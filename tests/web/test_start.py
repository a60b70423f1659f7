"""From the first screen to a project of one's own, in a real browser."""

from playwright.sync_api import expect

import coverlife


def answered(app):
    app.page.wait_for_selector("form:not([aria-busy])")


def tab_to(app, label):
    for _ in range(40):
        app.page.keyboard.press("Tab")
        name = "(_, e = document.activeElement) => e.ariaLabel ?? (e.labels?.[0] ?? e).textContent"
        if app.page.evaluate(name).startswith(label):
            return
    raise AssertionError(f"The keyboard does not reach {label}.")


def test_a_job_is_begun_by_keyboard_and_found_again_among_the_drafts(blank, live):
    app, page, keyboard = blank, blank.page, blank.page.keyboard
    page.goto(live.address)
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_count(5)
    tab_to(app, "Design a new member")
    keyboard.press("Enter")
    answered(app)
    for label, text in {
        "Name": "Quay 3: east/west",
        "Design life": "60",
        "Cover to try": "65",
        "Corrosion by": "Chloride (D",
        "Exposure": "Marine, average",
        "Place": "Bergen",
        "Measured concrete": "CEM III",
    }.items():
        tab_to(app, label)
        keyboard.type(text)
        answered(app)
    page.reload()
    answered(app)
    tab_to(app, "Create the project")
    keyboard.press("Enter")
    expect(app.box("Cover to try, standard deviation")).to_be_focused()
    keyboard.type("7")
    keyboard.press("Enter")

    expect(page.get_by_role("tab", name="Specification", selected=True)).to_be_focused()
    expect(app.field("concrete.ageing")).to_contain_text("Preset: CEM III/B")
    expect(app.box("Climate")).to_have_value("Bergen, NO")
    expect(page.get_by_text("From the example")).to_have_count(0)
    name, data = app.download(lambda: keyboard.press("Control+s"))
    assert name == "Quay-3-east-west.toml"
    assert 'cover = "normal(65, 7) mm"' in data.decode()
    assert coverlife.loads(data.decode()).name == "Quay 3: east/west"

    app.press("New")
    app.press("A marine pier, by the fib model")
    expect(page.locator("#example")).to_be_visible()
    expect(app.field("concrete.ageing")).to_contain_text("From the example")
    page.goto("about:blank")
    page.goto(live.address)
    expect(page.locator(".drafts .link")).to_have_text(["Quay 3: east/west"])  # an untouched example is none
    app.press("Delete Quay 3: east/west")
    app.press("Bring it back")
    app.press("Quay 3: east/west")
    expect(app.box("Cover")).to_have_value("65")


def test_an_old_structure_brings_its_table_and_a_column_is_picked(blank, live, workbook):
    app, page = blank, blank.page
    page.goto(f"{live.address}/#job/assess")
    app.box("Exposure").select_option("marine-average")
    app.box("Binder").select_option("CEM I")
    for label, text in {
        "Name": "Bridge 12",
        "Life wanted": "80",
        "Cover": "50",
        "Cover, standard deviation": "8",
        "Or the temperature": "12",
        "Water/binder ratio": "0.45",
        "Age at inspection": "35",
    }.items():
        app.box(label).fill(text)
    app.choose_files("Chloride profiles", {"lab.xlsx": workbook})
    app.press("Create the project")

    page.locator("#problems").get_by_role("button", name="Column of chloride").click()
    expect(app.box("Column of chloride")).to_be_focused()
    app.box("Column of chloride").select_option("Total [% binder]")
    expect(app.field("concrete.diffusion")).to_contain_text("3 cores")
    page.locator("[data-table=inspection]").get_by_role("button", name="more").click()
    app.box("Rows to keep").select_option("Zone=splash")
    expect(app.field("concrete.diffusion")).to_contain_text("2 cores")
    expect(app.settled().panel).to_contain_text("Remaining life")

    app.tab("Laboratory").press("The project's chloride profiles")
    app.panel.get_by_text("If the table is unclear").click()
    expect(app.panel.get_by_label("Where", exact=True)).to_have_value("Zone=splash")
    app.panel.get_by_label("Age of exposure").fill("35 years")
    app.panel.get_by_label("Chloride column", exact=True).select_option("Free [% binder]")
    expect(app.panel.get_by_label("Chloride column, number 2")).to_have_value("")
    app.settled().press("Use in the project")
    expect(app.box("Column of chloride")).to_have_value("Free [% binder]")


def test_no_draft_makes_way_for_a_newer_one(blank, live):
    page = blank.page
    page.goto(live.address)
    page.evaluate(
        """async () => {
          const { keepRecent } = await import("./storage.js");
          for (let id = 0; id < 30; id++) keepRecent({ project: { id, name: `Pier ${id}`, text: "format = 1" } });
        }"""
    )
    page.reload()
    expect(page.locator(".drafts .link")).to_have_count(30)
