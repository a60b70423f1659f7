"""A laboratory's tables in the page: dropped, pasted or named by a project."""

import io
import re
import zipfile

import openpyxl
import projects
from playwright.sync_api import expect
from web.helpers import lives_of

import coverlife
from coverlife.project.templates import template

TABLES = template("existing")[1]


def test_a_dropped_table_is_fitted_trimmed_used_and_saved(app, tmp_path):
    transfer = app.page.evaluate_handle(
        "text => { const t = new DataTransfer(); t.items.add(new File([text], 'cores.csv')); return t; }",
        TABLES["bridge-cores.csv"].decode(),
    )
    app.page.dispatch_event("body", "drop", {"dataTransfer": transfer})
    expect(app.chart("profiles")).to_contain_text("K6")
    app.box("K2").uncheck()
    app.page.get_by_label("K1, 25 mm").uncheck()
    expect(app.settled().panel).to_contain_text("5 of 6")
    app.press("Use in the project")
    expect(app.field("concrete.diffusion")).to_contain_text("from 5 cores")
    lives = app.lives()

    name, data = app.download(lambda: app.press("Save"))
    zipfile.ZipFile(io.BytesIO(data)).extractall(tmp_path)
    assert 'exclude = "K2; cell E8"' in (saved := next(tmp_path.glob("*.toml"))).read_text(encoding="utf-8")
    assert lives == lives_of(coverlife.load(saved))
    app.example("marine")
    app.choose_files("Open", {name: data})
    expect(app.field("inspection.profiles")).to_contain_text("cores.csv")
    assert app.lives() == lives


def test_a_workbook_gives_cores_and_covers_and_what_remains_can_be_dropped(app):
    book = openpyxl.Workbook()
    book.active.append(["Core", "Age [years]", "Depth [mm]", "Cl [% binder]"])
    for core, contents in {
        "A": (2.4, 1.6, 0.9, 0.45, 0.1),
        "B": (3, 2, 1.2, 0.6, 0.2),
        "Flat": (2,) * 5,
    }.items():
        for depth, content in zip((5, 15, 25, 35, 60), contents, strict=True):
            book.active.append([core, 12, depth, content])
    sheet = book.create_sheet("Covermeter")
    for row in (["Cover [mm]"], [44], [50], [56], [47], [53]):
        sheet.append(row)
    book.save(stream := io.BytesIO())

    app.example("existing")
    app.tab("Laboratory").choose_files("Choose a file", {"lab.xlsx": stream.getvalue()})
    expect(app.chart("profiles")).to_contain_text("Flat")
    app.page.get_by_label("cover survey too").uncheck()
    app.press("Use in the project")
    expect(app.page.locator("#notices li")).to_contain_text(["bridge-covers.csv", "no cracking"])
    expect(app.settled().panel).to_contain_text("bridge-covers.csv")
    app.press("Drop no cracking")
    assert 'no cracking"' not in re.sub(
        "#.*", "", app.settled().tab("File").box("Project file").input_value()
    )

    app.tab("Laboratory").page.get_by_label("cover survey too").check()
    app.settled().press("Use in the project")
    expect(app.field("member.cover")).to_contain_text("5 readings")
    expect(app.page.locator("#notices li")).to_have_count(0)


def test_pasted_cells_are_fitted_once_their_age_is_given(app):
    app.tab("Laboratory").box("Paste a table").focus()
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.page.evaluate(
        "text => navigator.clipboard.writeText(text)",
        "Depth [mm]\tCl [% binder]\n5\t2,4\n15\t1,6\n25\t0,9\n35\t0,45\n45\t0,2\n60\t0,08",
    )
    app.page.keyboard.press("ControlOrMeta+v")
    expect(app.panel).to_contain_text("The time of exposure is not given")
    app.box("Age of exposure").fill("12 years")
    expect(app.settled().chart("profiles")).to_be_visible()
    app.press("Use in the project")
    expect(app.box("Age at inspection")).to_have_value("12")
    expect(app.settled().panel).to_contain_text("Remaining life")


def test_a_missing_table_is_asked_for_and_its_question_is_answered_on_the_sheet(app, workbook):
    page = app.page
    app.open(projects.QUAY, {"inspection.age": "35 years", "inspection.profiles": "survey/lab.xlsx"})
    expect(app.field("inspection.profiles")).to_contain_text("is not attached")
    expect(app.answer.locator("table")).to_have_count(0)  # the last result was another project's
    app.choose_files("Attach survey/lab.xlsx", {"lab.xlsx": workbook})
    expect(app.field("inspection.profiles")).not_to_contain_text("is not attached")
    page.locator("#problems").get_by_role("button", name="Chloride profiles").click()
    expect(app.panel.locator("td.doubted")).to_have_count(30)
    app.settled().press("Total [% binder]")
    expect(app.panel).to_contain_text("3 cores")
    app.settled().panel.get_by_role("columnheader", name="B Not used").click()
    page.get_by_role("menuitem", name="splash").click()
    expect(app.panel.locator(".sheet-key")).to_contain_text("5 rows")
    app.settled().press("Use in the project")
    expect(app.field("concrete.diffusion")).to_contain_text("2 cores")
    expect(app.settled().panel).to_contain_text("Remaining life")
    expect(app.box("Rows to keep")).to_have_value("Zone=splash")

    app.press("Chloride profiles, sheet of survey/lab.xlsx")
    expect(app.panel.get_by_role("columnheader", name="D Chloride")).to_be_visible()
    app.press("Chloride profiles, remove survey/lab.xlsx")
    expect(app.field("inspection.profiles")).not_to_contain_text("lab.xlsx")


def test_a_long_sheet_is_drawn_in_part_and_corrected_by_the_keyboard(app):
    rows = "".join(f"<b>{n}</b>,{35 + n * 7 % 23}\n" for n in range(2000))
    app.tab("Laboratory").choose_files("Choose a file", {"long.csv": f"Spot,Cover (mm)\n{rows}".encode()})
    expect(app.panel).to_contain_text("2,000 covers")
    grid = app.settled().panel.get_by_role("grid")
    for key in ("Control+End", "Shift+ArrowUp", "Enter"):
        grid.press(key)
    expect(app.page.get_by_role("menuitem", name="Leave out rows 2000–2001")).to_be_focused()
    app.page.keyboard.press("Enter")
    expect(app.panel).to_contain_text("1,998 covers")
    expect(grid).to_be_focused()
    expect(grid.locator(".struck").last).to_be_in_viewport()
    expect(grid).to_contain_text("<b>1999</b>")
    assert grid.locator("tr").count() < 50
