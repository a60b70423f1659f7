"""The page offers what suits the project's mechanisms."""

from playwright.sync_api import expect
from projects import FACADE, QUAY, text

BOTH = '[[alternative]]\nname = "Air"\nmodel = "carbonation"\n[[alternative]]\nname = "Salt"'


def fields(form):
    return {field["key"]: field for section in form["sections"] for field in section["fields"]}


def test_the_form_of_both_mechanisms_warns_of_neither(client):
    sent = {"text": text(FACADE | QUAY, extra=BOTH)}
    for alternative in (None, 0, 1):
        form = client.post("/api/edit", json={"project": sent, "alternative": alternative}).json()
        assert [field["warnings"] for field in fields(form).values() if field["warnings"]] == []
    assert form["unsuited"] == ["repairs"]
    assert [each["unsuited"] for each in form["alternatives"]] == [
        ["chloride", "models", "repairs"],
        ["carbonation", "repairs"],
    ]
    assert [each["value"] for each in form["qualities"]] == [
        "carbonation.inverse_resistance",
        "concrete.diffusion",
    ]


def test_an_input_for_chloride_is_flagged_at_its_field(client):
    sent = {"text": text(FACADE, {"exposure.temperature": "10 degC"})}
    form = client.post("/api/edit", json={"project": sent}).json()
    assert "for chloride only" in fields(form)["exposure.temperature"]["warnings"][0]


def test_comparing_models_leaves_carbonation_out(client):
    sent = {"text": text(FACADE | QUAY, {"analysis.samples": "256"}, BOTH)}
    points = client.post("/api/studies/models", json={"project": sent}).json()["result"]["points"]
    assert [[each["name"] for each in point["alternatives"]] for point in points] == [["Salt"]] * 3


def test_the_tabs_follow_the_model(app):
    tabs = app.page.get_by_role("tab")
    expect(tabs.filter(has_text="Carbonation")).to_have_count(0)
    app.tab("Section")
    app.example("carbonation")
    expect(tabs.filter(has_text="Section")).to_have_count(0)
    expect(tabs.filter(has_text="Compare models")).to_have_count(0)
    expect(app.page.locator("section[data-table=exposure]")).to_be_hidden()
    expect(app.tab("Carbonation").chart("depth")).to_contain_text("mean cover")
    app.tab("Required cover").panel.get_by_label("Solve for").select_option("carbonation.rate")
    expect(app.panel).to_contain_text("Carbonation rate required")


def test_a_dropped_survey_gives_the_rate_and_the_covers(app):
    app.example("carbonation")
    rows = "".join(f"P{n},{30 + n * 7 % 9},{9 + n * 5 % 11}\n" for n in range(1, 11))
    app.tab("Laboratory").choose_files(
        "Choose a file", {"survey.csv": f"Spot,Cover (mm),dk (mm)\n{rows}".encode()}
    )
    app.box("Age of exposure").fill("25 years")
    expect(app.panel).to_contain_text("Median rate")
    app.settled().press("Use in the project")
    expect(app.field("carbonation.rate")).to_contain_text("from 10 carbonation depths")
    expect(app.field("member.cover")).to_contain_text("from 10 readings")
