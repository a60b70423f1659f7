"""The server with what a computer may lack, and with text that no one meant to type."""

import sys

import httpx
import projects
import pytest
from playwright.sync_api import expect

from coverlife.views import engines
from coverlife.web import app as routes

QUICK = {"analysis.samples": "256"}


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


def test_a_name_that_xml_forbids_does_not_end_the_server(client):
    alternatives = '[[alternative]]\nname = "A\\uFFFE"\n[[alternative]]\nname = "B\\uFFFF"\n'
    text = projects.text(projects.QUAY, QUICK) + alternatives
    reply = client.post("/api/export/html", json={"project": {"text": text}})
    assert "A\ufffd" in reply.text


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such a file name")
def test_a_file_whose_name_is_not_unicode_opens(own_server, tmp_path):
    path = tmp_path / "pi\udce8r.toml"
    path.write_text(projects.text(projects.QUAY, QUICK))
    own_server.start(path, {"name": "Pi\udce8r"})
    project = httpx.get(f"{own_server.address}/api/start", trust_env=False).json()["project"]
    assert project["name"] == "pi\ufffdr.toml"
