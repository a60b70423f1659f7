"""The job "Manage a network", as its user does it."""

import time
import tomllib

import psutil
import pytest
from playwright.sync_api import expect
from web.test_programme import BRIDGES, DECKS

import coverlife
from coverlife.probability.threads import cores
from coverlife.tables.read import TableFile

REGISTER = """Bridge no.,Year built,Environment,Condition rating,Cover,Deck area (m2)
<b>B-1</b>,1975,Coastal,4,45,600
B-2,1998,Inland,1,55,400
B-3,1980,Inland,N,50,900
"""
THREE = "\n".join(BRIDGES.splitlines()[:4])
TYPICAL = {
    "name": "County",
    "today": "2027",
    "built": "1985",
    "design_life": "100",
    "member.cover": ("45", "8"),
    "exposure.preset": "rural-bridge",
    "exposure.temperature": "10",
    "concrete.binder": "CEM I",
    "concrete.water_binder": "0.45",
    "concrete.binder_content": "350",
    "target.cracking": "15",
    "cost.quantity": "600",
    "cost.currency": "EUR",
    "cost.repair_price": "600",
    "cost.repair_interval": "10",
    "cost.study_period": "30",
    "cost.discount_rate": "4",
}
OVERLAY = {
    "overlay.removal": "100",
    "overlay.every": "40",
    "overlay.diffusion": ("2e-12", "0.5e-12"),
    "cost.overlay_price": "200",
}


def drop(app, name, text):
    make = (
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }"
    )
    app.page.dispatch_event("body", "drop", {"dataTransfer": app.page.evaluate_handle(make, [name, text])})


def answer(app, answers, prefix=""):
    for id, given in answers.items():
        box = app.page.locator(f"#answer-{prefix}{id.replace('.', '-')}")
        if isinstance(given, tuple):
            box.fill(given[0])
            box.locator("xpath=following-sibling::input").fill(given[1])
        elif box.evaluate("box => box.tagName") == "SELECT":
            box.select_option(given)
        else:
            box.fill(given)


def settled(app):
    app.page.wait_for_selector("body:not(:has(dialog)) .setup:not([aria-busy])")


def saved_base(app):
    settled(app)
    return app.download(lambda: app.press("Save"))[1].decode()


def go(app, screen):
    app.page.get_by_role("link", name=screen).click()


def workers():
    def is_worker(process):
        try:
            return "coverlife.portfolio.worker" in process.cmdline()
        except psutil.Error:
            return False

    return list(filter(is_worker, psutil.Process().children()))


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_from_a_register_of_words_to_the_programme_and_the_members_today(blank, live):
    app, page = blank, blank.page
    page.goto(live.address)
    go(app, "Manage a network")
    drop(app, "bridges.csv", REGISTER)
    app.press("Describe a typical member")
    answer(app, TYPICAL)
    app.press("Create the project")
    settled(app)
    app.press("Find the programme")
    expect(page.locator(".footer [role=status]")).to_have_text("Settle 3 columns.")
    expect(app.box("Environment: read as")).to_be_focused()
    app.box("Cover: unit").select_option("mm")

    settled(app)
    app.press("Environment: meanings")
    answer(app, {"exposure.preset": "splash", "exposure.surface_chloride": ("3", "1")}, "1-")
    page.get_by_role("group", name="Inland").get_by_label("Use").select_option("as base")
    app.press("Save in the base project")
    settled(app)
    app.press("Condition rating: meanings")
    answer(app, {"inspection.damaged_share": "1"}, "1-")
    answer(app, {"inspection.damaged_share": "25"}, "2-")
    page.get_by_role("group", name="N", exact=True).get_by_label("Use").select_option("left out")
    app.press("Save in the base project")
    settled(app)
    app.press("+ Overlay")
    answer(app, OVERLAY)
    app.press("Add")
    expect(page.locator(".base-values")).to_contain_text("200 EUR/m²")
    base = coverlife.loads(saved_base(app))

    app.box("Yearly budget").fill("150,000")
    app.box("Number of years").fill("2")
    app.press("Find the programme")
    expect(page.locator(".decision")).to_contain_text("1 of the 2 members")
    expect(page.locator(".programme td", has_text="<b>B-1</b>").first).to_be_in_viewport()
    expect(page.locator("[data-chart=spending] svg")).to_be_visible()
    name, content = app.download(lambda: app.press("Download the PDF"))
    assert name == "bridges-programme.pdf" and content.startswith(b"%PDF")
    app.box("Yearly budget").fill("50000")
    expect(page.locator(".decision")).to_contain_text("no works")

    page.goto(f"{live.address}/#job/network")
    page.reload()
    expect(page.locator(".decision")).to_contain_text("no works")
    go(app, "Members today")
    expect(page.locator(".decision")).to_contain_text("1 of 2 members is over the target today")
    # The saved base project gives the page's figures outside the page.
    rows = coverlife.batch(
        base, TableFile(REGISTER), columns={"Cover": "member.cover [mm]"}, samples=256
    ).rows()
    today = next(row["probability_today"] for row in rows if row["rank"] == 1)
    shown = page.locator(".list .ranked").first.locator("td").nth(2).inner_text()
    assert float(shown.split()[0]) == pytest.approx(100 * today, abs=0.5) == pytest.approx(25, abs=1)
    app.press("<b>B-1</b>")
    expect(app.field("exposure.preset")).to_contain_text('The meaning of "Coastal"')
    app.press("Back to the members")
    expect(page.get_by_role("button", name="<b>B-1</b>")).to_be_focused()


def test_nothing_is_lost_through_a_second_tab(blank, live):
    app, page = blank, blank.page
    page.goto(f"{live.address}/#register")
    app.choose_files("Open a file", {"decks.toml": DECKS.encode()})
    expect(page.locator(".base-values")).to_contain_text("Mill and overlay")
    idle = app.another_tab()
    idle.page.goto(f"{live.address}/#register")
    idle.press("Edit")

    # The other tab has the base open from before any of this.
    drop(app, "bridges.csv", THREE.replace("CEM II/B-V", "CEM III"))
    app.press("Cement: meanings")
    answer(app, {"concrete.diffusion": ("3e-12", "1e-12")}, "1-")
    idle.box("Design life").fill("90")
    expect(page.locator(".base-values")).to_contain_text("90 years")
    app.press("Save in the base project")
    settled(app)
    app.box("Yearly budget").fill("1000")
    app.box("Number of years").fill("1")
    app.press("Find the programme")
    decision = page.locator(".decision").inner_text()
    go(app, "Members today")
    expect(page.locator(".list tbody th")).to_have_count(3)

    idle.box("Design life").fill("80")
    idle.press("Back to the network")
    expect(idle.page.locator(".base-values")).to_contain_text("80 years")
    idle.box("cost.importance: read as").select_option("none")
    drop(idle, "walls.csv", "id,built\nW-1,1990\n")
    expect(idle.page.locator(".members-zone")).to_contain_text("walls.csv")
    assert idle.errors == []
    idle.page.close()

    page.reload()
    expect(page.locator(".list tbody th")).to_have_count(3)
    go(app, "Programme of works")
    expect(page.locator(".decision")).to_have_text(decision)
    expect(page.locator(".run-line")).to_contain_text("has changed")
    go(app, "Register and base project")
    drop(app, "bridges.csv", THREE)
    expect(app.box("cost.importance: read as")).to_have_value("none")
    base = tomllib.loads(saved_base(app))
    assert base["design_life"] == "80 years" and "CEM III" in base["lookup"][0]["values"]


def test_a_dropped_table_finds_its_place_and_stopping_leaves_no_worker(app):
    page = app.page
    drop(app, "network.csv", "id,Cover (mm)\n" + "".join(f"M{n},{40 + n % 50}\n" for n in range(3000)))
    app.press("A network's members")
    expect(page.locator(".members-zone")).to_contain_text("3,000 members")
    app.press("Only rank the members")
    if cores() > 1:
        soon(workers)
    app.press("Stop")
    soon(lambda: not workers())
    expect(page.get_by_role("button", name="Run the members")).to_be_focused()


def test_rows_and_ids_can_be_chosen_and_a_long_list_is_paged_and_searched(app):
    page = app.page
    rows = "".join(f"E18,P{n},1990,deep\n" for n in range(118))
    drop(
        app,
        "piers.csv",
        f"Road,Pier,built,Cover (mm)\nE6,P1,1990,40\nE6,P2,1990,50\n{rows}\nSource: the county\n",
    )
    page.locator(".members-zone").or_(page.get_by_role("button", name="A network's members")).first.click()
    for heading, role in {"Road": "id", "Pier": "id", "Cover (mm)": "member.cover"}.items():
        app.box(f"{heading}: read as").select_option(role)
        settled(app)
    expect(page.locator(".setup [role=alert]")).to_contain_text("E18-P0, Cover")
    for fate, count in (("used", 121), ("left out", 120)):
        app.box("row 123: read as").select_option(fate)
        expect(page.locator(".members-zone")).to_contain_text(f"{count} members")
    app.press("Only rank the members")
    expect(page.locator(".list [role=status]")).to_have_text("1–100 of 120")
    app.press("Next page")
    expect(page.locator(".list tbody tr")).to_have_count(20)
    app.box("Find").fill("e6")
    app.press("Service life, years")
    app.press("Service life, years")
    expect(page.locator(".list tbody th")).to_have_text(["E6-P2", "E6-P1"])
    assert app.download(lambda: app.press("Download the workbook"))[0] == "piers-ranking.xlsx"
