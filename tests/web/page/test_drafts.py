"""Starting, opening and keeping a project in the page, with no edit lost."""

import projects
from playwright.sync_api import expect
from web.helpers import lives_of, marine

import coverlife

THIRTY_DRAFTS = """async () => {
  const { keepRecent } = await import("./storage.js");
  for (let id = 0; id < 30; id++) keepRecent({ project: { id, name: `Pier ${id}`, text: "format = 1" } });
}"""


def answered(app):
    app.page.wait_for_selector("form:not([aria-busy])")


def test_a_jobs_answers_outlast_a_reload_and_its_project_is_found_among_the_drafts(blank, live):
    app, page, keyboard = blank, blank.page, blank.page.keyboard
    page.goto(live.address)
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_count(5)
    page.get_by_role("link", name="Design a new structure").click()
    for label, text in {"Name": "Quay 3: east/west", "Design life": "60", "Cover to try": "65"}.items():
        app.box(label).fill(text)
    for label, text in {
        "Corrosion by": "Chloride (D",
        "Exposure": "Marine, average",
        "Measured concrete": "CEM III",
    }.items():
        app.box(label).press_sequentially(text)
        answered(app)
    app.box("Place").fill("Bergen")
    keyboard.press("Enter")
    answered(app)
    page.reload()
    answered(app)
    app.press("Create the project")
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

    page.evaluate(THIRTY_DRAFTS)
    app.press("New")
    expect(page.locator(".drafts .link")).to_have_count(31)  # none makes way for a newer one


def test_a_file_is_refused_converted_or_mended_as_text_with_its_comments_kept(app, life365_file):
    app.choose_files("Open", {"photo.png": b"\x89PNG\0"})
    expect(app.page.locator("#notices")).to_contain_text("was not opened")
    app.choose_files("Open", {"deck.json": life365_file})
    expect(app.page.locator("h1")).to_have_text("Level 2 deck")
    expect(app.box("Model")).to_have_value("life365")

    broken = projects.text(projects.QUAY, extra="# Checked by A. N.\n[steel]\ntype = 'black'  # B500")
    app.choose_files("Open", {"opened.toml": broken.encode()})
    app.page.locator("#problems").get_by_role("button").click()
    editor = app.box("Project file")
    editor.fill(editor.input_value().replace("[steel]\ntype", "steel.type"))
    expected = editor.input_value().replace("lognormal(55, 10)", "lognormal(58, 10)")
    app.box("Cover").fill("58")
    expect(editor).to_have_value(expected)
    assert app.download(lambda: app.page.keyboard.press("Control+s")) == ("opened.toml", expected.encode())


def test_no_edit_is_lost_to_a_stopped_server_a_reload_or_a_changed_file(blank, own_server, tmp_path):
    path = tmp_path / "pier.toml"
    coverlife.new("marine", path)
    own_server.start(path)
    app = blank.visit(own_server.address)
    app.box("Design life").fill("80")
    app.settled()

    own_server.stop()
    app.box("Cover").fill("61")
    expect(app.page.locator("#notices")).to_contain_text("The server has stopped")
    app.settled("stale")
    own_server.start(path)
    assert app.lives() == lives_of(marine(design_life="80 years", member__cover="61 mm"))

    own_server.stop()
    app.box("Temperature").fill("9")
    app.page.goto("about:blank")
    own_server.start(path)
    edited = lives_of(marine(design_life="80 years", member__cover="61 mm", exposure__temperature="9 degC"))
    assert app.visit(own_server.address).lives() == edited

    app.page.goto("about:blank")
    own_server.stop()
    marine(member__cover="45 mm").save(path)
    own_server.start(path)
    assert app.visit(own_server.address).lives() == lives_of(marine(member__cover="45 mm"))
    app.press("Return to the draft")
    assert app.lives() == edited
    # The browser itself logs each request that finds no server.
    app.errors[:] = [error for error in app.errors if "net::ERR_" not in error]


def test_each_tab_keeps_its_own_project_and_its_tables_through_a_reload(app, live):
    app.example("as-built")
    other = app.another_tab().visit(f"{live.address}/#project")
    other.open(projects.QUAY)
    # After many edits, the stored history no longer mentions the example's tables.
    other.page.evaluate("import('./state.js').then(({ state }) => { state.past = []; })")
    other.box("Cover").fill("70")
    other.settled().page.reload()
    expect(other.box("Cover")).to_have_value("70")

    expect(app.page.locator("h1")).to_have_text(coverlife.new("as-built").name)
    app.page.reload()
    expect(app.page.get_by_role("button", name="Cover survey, sheet of")).to_be_visible()
    app.box("Design life").fill("61")
    assert "61 years" not in other.saved()


def test_two_tabs_on_one_draft_follow_each_other_and_keep_both_versions_if_they_cannot(app, live):
    unsaved = app.page.locator("#unsaved")
    expect(unsaved).to_be_hidden()
    other = app.another_tab().visit(f"{live.address}/#project")
    other.box("Design life").fill("80")
    expect(app.box("Design life")).to_have_value("80")
    expect(app.page.locator("#notices")).to_contain_text("another tab")
    expect(unsaved).to_be_visible()
    other.saved()
    expect(unsaved).to_be_hidden()

    app.page.goto("about:blank")  # it hears nothing while it is away
    other.box("Design life").fill("90")
    other.settled()
    expect(app.visit(f"{live.address}/#project").box("Design life")).to_have_value("90")

    other.page.route("**/api/edit", lambda route: route.abort())
    other.box("Cover").fill("61")
    other.settled("stale")
    app.box("Cover").fill("62")
    expect(app.page.locator("#notices")).to_contain_text("separate copy")
    other.page.unroute("**/api/edit")
    assert "(61," in other.settled().saved()
    app.page.reload()
    expect(app.box("Cover")).to_have_value("62")
    app.press("New")
    expect(app.page.locator(".drafts .link")).to_have_count(2)
    expect(app.page.locator(".drafts .badge")).to_have_count(1)
