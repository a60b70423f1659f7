"""The page's tabs of results, and its reports."""

import sys

import projects
import pytest
from playwright.sync_api import expect
from web.helpers import AWKWARD, marine

import coverlife
from coverlife.views import engines
from coverlife.web import app as routes

AWKWARD_FILE = "1-1-b-Pier-b-7-5-north-Γέφυρα"
AS_AN_OLD_DRAFT = """() => {
  for (const kept of [localStorage, sessionStorage])
    for (const [key, text] of Object.entries(kept))
      kept.setItem(key, text.replace('"tab":"run"', '"tab":"carbonation"'));
}"""


def test_the_further_studies_are_in_drawers_under_the_answer(app):
    assert app.page.get_by_role("tab").count() == 5
    expect(app.chart("beta")).to_have_count(0)
    expect(app.drawer("Basis").chart("beta")).to_be_visible()
    expect(app.drawer("Sensitivity").chart("tornado")).to_contain_text("Ageing exponent")

    required = coverlife.design(marine()).required[0]
    expect(app.tab("Specification").drawer("Required value").panel).to_contain_text(required.practical.text)
    app.panel.get_by_role("combobox", name="Against").select_option("cracking")
    expect(app.panel.locator(".drawer .notice.bad").last).to_contain_text("propagation model")

    expect(app.tab("Member").drawer("Chloride profiles").chart("field")).to_contain_text("after 100 years")
    app.panel.get_by_label("Years of exposure").first.fill("30")
    expect(app.chart("field")).to_contain_text("after 30 years")

    app.box("Name").fill(AWKWARD)
    app.page.locator("summary", has_text="Report").click()
    app.box("Report sections, on the report").select_option("inputs")
    name, report = app.download(lambda: app.press("Web page"))
    assert name == f"{AWKWARD_FILE}-report.html" and "&lt;b&gt;Pier" in report.decode()


def test_the_member_is_drawn_to_scale_and_moves_through_the_years_without_the_server(app):
    app.open(projects.QUAY, {"member.shape": "circle", "member.diameter": "600 mm"})
    app.tab("Member").panel.get_by_role("combobox", name="Draw it").select_option("run")
    whole = app.settled().panel.locator(".whole")
    top, size = "shape => shape.getBBox().y", "shape => shape.getBBox().width"
    assert whole.locator(".concrete").evaluate(size) == pytest.approx(600, abs=1)
    cover = coverlife.run(coverlife.loads(app.saved())).alternatives[0].case.inputs["member.cover"].mean
    assert whole.locator(".bar").first.evaluate(top) == pytest.approx(cover, abs=0.1)

    asked = []
    app.page.on("request", lambda request: asked.append(request.url))
    app.panel.get_by_role("slider", name="Year").press("Home")
    expect(app.panel.locator("output")).to_have_text("Year 0")
    expect(whole.locator(".at-means")).to_have_count(0)
    app.page.keyboard.press("End")
    expect(whole.locator(".at-means")).to_have_count(1)
    assert asked == []


def test_a_project_opens_on_the_answer_to_its_job_and_an_old_draft_on_its_study(app, live):
    chosen = app.page.get_by_role("tab", selected=True)
    app.example("carbonation")
    expect(chosen).to_have_text("Service life")
    expect(app.panel.get_by_role("button", name="Compare models")).to_have_count(0)
    app.page.evaluate(AS_AN_OLD_DRAFT)
    app.page.reload()
    expect(chosen).to_have_text("Member")
    expect(app.settled().drawer("Carbonation depths").chart("depth")).to_contain_text("mean cover")


def test_without_the_engines_the_page_calculates_and_says_what_it_lacks(blank, live, monkeypatch):
    for engine in (engines.CHARTS, engines.PAGES):
        monkeypatch.setitem(sys.modules, engine, None)
    monkeypatch.setattr(routes, "_bundle", routes._bundle.__wrapped__)
    app = blank.visit(f"{live.address}/#project")
    assert app.lives()
    expect(app.panel).to_contain_text("Drawing the charts needs the package vl-convert-python")
    app.page.locator("summary", has_text="Report").click()
    app.page.locator("[data-report=pdf]").click()
    expect(app.page.locator("#notices")).to_contain_text("A PDF report needs the package typst")
