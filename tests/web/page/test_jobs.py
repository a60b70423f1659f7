"""Each job from the first screen to its answer, in a real browser and by keyboard alone."""

import io
import math
import re

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

import coverlife
from coverlife.inputs import common

MARINE = {"Exposure": "Marine, average", "Or the temperature": "10", "Binder": "Blast"}
TODAY = common.TODAY.label
MIX = {"Water/binder ratio": "0.45"}
PRICES = {"Currency": "EUR", "Concrete price": "120", "Steel price": "1", "Patching price": "600"}
FOCUS = "e => { e.focus(); e.select?.(); return e.tabIndex >= 0 && e === document.activeElement; }"


class Typist:
    """Someone with no mouse."""

    def __init__(self, app):
        self.app, self.page, self.keys = app, app.page, app.page.keyboard

    def reach(self, locator):
        element = locator.filter(visible=True).last.element_handle()
        assert element.evaluate(FOCUS), f"The keyboard does not reach {locator}."

    def press(self, name, role="button", within=None):
        self.reach((within or self.page).get_by_role(role, name=name))
        self.keys.press("Enter")

    def answer(self, answers):
        for label, text in answers.items():
            self.reach(self.app.box(label))
            if self.page.evaluate("document.activeElement.tagName") == "INPUT":
                self.keys.insert_text(text)  # at once, since each letter would be calculated
            else:  # a choice may change the questions
                self.keys.type(text)
                expect(self.page.locator("form[aria-busy]")).to_have_count(0)

    def begin(self, address, job, answers):
        self.page.goto(address)
        self.press(job, "link")
        self.answer(answers)

    def create(self, tab):
        self.press("Create the project")
        expect(self.page.get_by_role("tab", name=tab, selected=True)).to_be_focused()
        self.app.settled()

    def attach(self, button, files):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files([{"name": n, "mimeType": "", "buffer": data} for n, data in files.items()])

    def add(self, name, answers):
        self.press(f"+ {name}")
        expect(self.page.get_by_role("dialog", name=name)).to_be_visible()
        self.answer(answers)
        self.press(re.compile("^Add$"))
        expect(self.page.get_by_role("dialog")).to_have_count(0)

    def tab(self, name):
        self.reach(self.page.get_by_role("tab", selected=True))
        while self.page.get_by_role("tab", selected=True).inner_text() != name:
            self.keys.press("ArrowRight")
        return self.app.settled().panel

    def first_page(self, sections, headings=None):
        self.keys.press("Control+p")
        self.answer((headings or {}) | {"Report sections, on the report": sections})
        _, data = self.app.download(lambda: self.press("PDF, to sign"))
        return " ".join(pypdf.PdfReader(io.BytesIO(data)).pages[0].extract_text().split())

    def project(self):
        return coverlife.loads(self.app.download(lambda: self.keys.press("Control+s"))[1].decode())


@pytest.fixture
def user(blank):
    return Typist(blank)


def member(name, life, cover, cover_label="Cover"):
    return {"Name": name, "Design life": life, cover_label: cover, f"{cover_label}, standard deviation": "6"}


def sheet(*rows):
    """As a laboratory sends it, beneath its letterhead."""
    book = openpyxl.Workbook()
    for row in (["Northern Testing"], [], *rows):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_new_member_is_specified(user, live):
    app, page = user.app, user.page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.begin(
        live.address, "Design a new structure", member("Quay", "100", "40", cover_label="Cover to try")
    )
    user.answer(MARINE | MIX)
    user.create("Specification")
    user.add("Design code", {"Code for the minimum cover": "EN 1992-1-1:2004", "Exposure class": "XS3"})
    expect(page.locator("#notice-applied")).to_be_visible()
    (specified,) = coverlife.specify(user.project()).specifications
    assert specified.code_nominal_cover == 65  # Table 4.4N, S6, with 10 mm
    cover = f"{specified.nominal_cover:g}"

    expect(app.settled().answer.locator(".cover b")).to_have_text(f"{cover} mm")
    user.press("Copy the clause")
    expect(app.panel.get_by_role("button", name="Copied")).to_be_focused()
    clause = page.evaluate("navigator.clipboard.readText()")
    assert clause.splitlines()[1].startswith(
        f"2. Cover. The nominal cover to all reinforcement shall be {cover} mm"
    )
    user.press(f"Apply {cover} mm")
    expect(page.locator("#notices")).to_contain_text(f"went from 40 mm to {cover} mm")
    expect(app.box("Cover")).to_have_value(cover)
    expect(app.box("Cover, scatter")).to_have_value("6")
    expect(app.panel).to_contain_text("The inputs have these values")

    text = user.first_page("specification", {"Client, on the report": "Harbour board"})
    assert "Harbour board" in text and f"nominal cover of {cover} mm" in text


def test_a_protection_is_chosen(user, live):
    app = user.app
    user.begin(live.address, "Choose among protections", member("Deck", "50", "50"))
    user.answer({"Corrosion by": "Chloride (L", "Exposure": "Within 1", "Or the temperature": "10"})
    user.answer(MIX | {"Fly ash": "25", "Member thickness": "250", "Target for corrosion": "10"} | PRICES)
    expect(app.box("Study period")).to_have_value("50")
    user.reach(app.box("More cover"))
    user.keys.press("Space")
    expect(app.box("Cover")).to_have_count(2)
    user.answer({"Cover": "70"})
    user.create("Service life and cost")
    user.reach(app.panel.get_by_text("Add an option to compare").first)
    user.keys.press("Enter")
    user.add("Stainless bars", {"Steel price": "6"})
    expect(app.decision).to_contain_text("Recommended: Stainless bars")
    expect(app.decision).to_be_in_viewport()
    expect(app.answer.locator("td:first-child", has_text="Cover 70 mm")).to_have_count(1)


def test_what_was_built_is_accepted(user, live):
    app = user.app
    user.begin(live.address, "Accept what was built", member("Wall", "100", "75") | MARINE | MIX)
    user.create("Laboratory")
    covers = sheet(["Panel", "Cover [mm]"], *([f"P{n}", 54 + 7 * n % 23] for n in range(30)))
    headings = ["Specimen", "Age (days)", "Penetration depth (mm)", "Dnssm (×10⁻¹² m²/s)"]
    tests = sheet(headings, *([f"S{n}", 28, 11 + n % 3, 2.8 + 0.2 * n] for n in range(8)))
    user.attach("Choose a file", {"covers.xlsx": covers, "rcm.xlsx": tests})
    for offer in ("replace the project's cover", "8 diffusion tests"):
        expect(app.panel).to_contain_text(offer)
        app.settled()
        user.press("Use in the project")
    expect(app.decision).to_contain_text("The work as built")
    rows = app.settled().answer.locator("tbody tr")
    built, designed = (
        row.locator('td[data-label*="Reliability index"]').inner_text().split()[0]
        for row in (rows.first, rows.filter(has_text="As designed"))
    )
    assert float(built) < float(designed)  # the covers are 10 mm short
    expect(app.page.get_by_role("tab", selected=True)).to_have_text("Acceptance")


def test_an_old_structure_gets_a_repair_plan(user, live):
    app = user.app
    user.begin(live.address, "Assess an old structure", member("Bridge", "90", "60"))
    user.answer(MARINE | {"Binder": "Portland"} | MIX | {"Year built": "2006", "Year of inspection": "2026"})
    user.answer({"Target for cracking": "10", TODAY: "2026"})
    points = [
        [
            f"K{core}",
            f"{top}-{top + 10}",
            round(0.05 + (2 + core / 10) * math.erfc((top + 5) / (35 + core % 3)), 2),
        ]
        for core in range(8)
        for top in range(0, 60, 10)
    ]
    user.attach(
        "Chloride profiles", {"lab.xlsx": sheet(["Core", "Depth (mm)", "Chloride (% binder)"], *points)}
    )
    user.create("Repairs")
    expect(app.decision).to_contain_text("remaining life")
    user.press("Show", within=app.page.locator("[data-table=analysis]"))
    user.answer({"Number of samples": "512"})
    life = {
        "Coating life": "80",
        "Coating life, standard deviation": "3",
        "Coating's equivalent cover": "9000",
    }
    costs = {"Coating price": "45", "Patching price": "600", "Study period": "30", "Discount rate": "2"}
    user.add("Surface protection", life | costs | {"Currency": "EUR"})
    expect(app.decision).to_contain_text(re.compile(r"Recommended: Surface protection .*20\d\d"))
    expect(app.chart("picture")).to_contain_text("Year of the treatment")


def test_a_carbonation_survey_needs_no_mix_and_its_covers_are_offered(user, live):
    app = user.app
    answers = {
        "Corrosion by": "Carb",
        "Year built": "1990",
        "Year of inspection": "2026",
        TODAY: "2026",
        "Target for cracking": "10",
    }
    user.begin(live.address, "Assess an old structure", member("Facade", "144", "30") | answers)
    spots = [[f"N{n}", (9, 12, 16)[n % 3], 38 + n % 5] for n in range(15)]
    user.attach(
        "Carbonation survey", {"survey.xlsx": sheet(["Spot", "Carbonation (mm)", "Cover (mm)"], *spots)}
    )
    user.create("Repairs")
    user.press("Use them")
    expect(app.field("member.cover")).to_contain_text("15 readings")
    panel = user.tab("Member")
    # The geometric mean of the depths is 12 mm, and four times the age doubles it.
    expect(panel.locator(".legend")).to_contain_text("At the mean values: 24 mm")
