"""The routes by which the page gives a register's words their meanings, and finds its programme of works."""

import base64
import io
import json
import tomllib

import openpyxl
import pytest
from web.helpers import AWKWARD, encoded

import coverlife
from coverlife.portfolio.programme.network import Network
from coverlife.tables.read import TableFile
from coverlife.web.portfolio_messages import MAX_WORDS

DECKS = """format = 1
name = "County bridge decks"
model = "fib"
design_life = "100 years"
today = 2027
analysis.samples = 256

[target]
initiation = "none"
cracking = "15 %"

[member]
cover = "normal(50, 8) mm"
thickness = "300 mm"

[concrete]
ageing = "beta(0.35, 0.08, 0, 1)"
initial_chloride = "0.05 % binder"

[exposure]
temperature = "10 degC"

[steel]
type = "black"

[propagation]
model = "fixed"
period = "lognormal(8, cov=0.4) years"

[cost]
currency = "EUR"
study_period = "40 years"
repair_price = "600 /m2"
repair_share = "100 %"
repair_interval = "10 years"
backlog_period = "10 years"
discount_rate = "4 %"

[[lookup]]
column = "Cement"
values."CEM I" = { concrete.diffusion = "lognormal(10e-12, cov=0.35) m2/s" }
values."CEM II/B-V" = { concrete.diffusion = "lognormal(6e-12, cov=0.35) m2/s" }

[[lookup]]
column = "Environment"
values."De-icing" = { exposure.surface_chloride = "lognormal(2.0, cov=0.4) % binder" }
values."Coastal" = { exposure.surface_chloride = "lognormal(3.0, cov=0.4) % binder" }

[[alternative]]
name = "Patch only"

[[alternative]]
name = "Mill and overlay"
overlay.at = "now"
overlay.removal = "30 mm"
overlay.diffusion = "lognormal(2e-12, cov=0.25) m2/s"
overlay.ageing = 0.4
cost.overlay_price = "140 /m2"
"""
BRIDGES = """id,built,Cement,Environment,member.cover [mm],cost.quantity [m2],cost.importance
B1,1975,CEM I,De-icing,45,600,1
B2,1988,CEM I,Coastal,55,400,2
B3,2005,CEM II/B-V,Coastal,50,900,1
B4,2012,CEM I,De-icing,50,1200,1.5
B5,1996,CEM II/B-V,De-icing,60,700,1
B6,2018,CEM II/B-V,De-icing,75,500,1
"""
BY_PRESETS = """format = 1
model = "fib"
design_life = "100 years"
member.cover = "normal(50, 8) mm"
steel.type = "black"
exposure = { preset = "splash", surface_chloride = "lognormal(3, 1) % binder", temperature = "10 degC" }
concrete = { binder = "CEM I", water_binder = 0.45, binder_content = "350 kg/m3" }
"""


def table(text, **options):
    return {"name": "bridges.csv", "data": encoded(text.encode()), **options}


def lookup_in(text):
    return tomllib.loads(text)["lookup"][-1]["values"]


def last_line(client, route, budget, text=DECKS, register=BRIDGES, **more):
    body = {"project": {"text": text}, "table": table(register), "budget": budget, "years": 3, **more}
    return json.loads(client.post(f"/api/portfolio/{route}", json=body).text.splitlines()[-1])


def test_words_come_with_their_counts_and_one_without_a_meaning_is_asked_before_the_run(client, post):
    register = BRIDGES + f"B7,1999,{AWKWARD},Coastal,50,500,1\nB8,1999,cem i,Coastal,deep,500,1\n"
    reply = post("portfolio/columns", DECKS, table=table(register))
    words = [(word["word"], word["members"], bool(word["meaning"])) for word in reply["columns"][2]["words"]]
    assert words == [("CEM I", 4, True), ("CEM II/B-V", 3, True), (AWKWARD, 1, False)]
    assert [want["column"] for want in reply["wants"]] == ["C"]
    assert [row.partition(":")[0] for row in reply["faulty_rows"]] == ["B8, Cover"]
    refused = last_line(client, "programme", "1", register=register)
    assert refused["programme"] is None and "--" not in str(refused["problems"])


def test_a_words_choice_brings_its_own_questions_and_displaces_what_the_base_entered_for_another(post):
    def ask(answers):
        words = ["tidal", "By the road", "Timber", ""]
        body = {"column": "Zone", "words": words, "keys": ["exposure.preset"], "complete": True}
        return post("portfolio/meanings", BY_PRESETS, answers=answers, **body)

    first = ask({})
    assert first["text"] is None and first["answers"]["0/exposure.preset"] == "tidal"
    assert [problem["where"] for problem in first["problems"]] == ["1/exposure.preset", "2/exposure.preset"]
    answers = {"1/exposure.preset": "roadside", "2/instead": "left out"}
    second = ask(answers)
    assert second["text"] is None and "1/exposure.distance_from_road" in [
        asked["id"] for asked in second["questions"]
    ]
    text = ask(answers | {"1/exposure.distance_from_road": "2 m"})["text"]
    assert lookup_in(text)["Timber"] == "left out"

    rows = coverlife.batch(
        coverlife.loads(text), TableFile("id,Zone\nA,tidal\nB,Timber\n"), samples=256
    ).rows()
    alone = BY_PRESETS.replace('"splash", surface_chloride = "lognormal(3, 1) % binder"', '"tidal"')
    expected = coverlife.run(coverlife.loads(alone), samples=256).alternatives[0].initiation.probability
    assert [(row["id"], row["probability"]) for row in rows] == [("A", pytest.approx(expected))]


def test_saving_the_meanings_again_keeps_their_scatter_and_a_new_word_is_asked_for_its_own(post):
    def ask(answers):
        words = ["CEM I", AWKWARD]
        return post("portfolio/meanings", DECKS, column="Cement", words=words, answers=answers)

    mean = {"1/concrete.diffusion": "4e-12 m2/s"}
    assert ask(mean)["text"] is None
    text = ask(mean | {"1/concrete.diffusion.sd": "1e-12 m2/s"})["text"]
    values = {
        word: meaning["concrete"]["diffusion"]
        for word, meaning in tomllib.loads(text)["lookup"][0]["values"].items()
    }
    assert "cov=0.35" in values["CEM I"] and "CEM II/B-V" in values
    assert values[AWKWARD] == "lognormal(4e-12, 1e-12) m2/s"
    assert ask({"0/concrete.diffusion": "9e-12 m2/s"})["problems"][0]["where"] == "0/concrete.diffusion"
    removed = post("portfolio/meanings", text, column="Cement", remove=True)["text"]
    assert [lookup["column"] for lookup in tomllib.loads(removed)["lookup"]] == ["Environment"]
    post(
        "portfolio/meanings", DECKS, column="Cement", words=[str(n) for n in range(MAX_WORDS + 1)], status=422
    )


def test_a_value_that_some_members_lack_is_written_for_them_alone(post):
    base = BY_PRESETS.replace('"splash", surface_chloride = "lognormal(3, 1) % binder"', '"tidal"')
    register = table("id,exposure.preset\nA,tidal\nB,splash\n")
    (want,) = post("portfolio/columns", base, table=register)["wants"]
    answers = {want["key"]: "3 % binder", f"{want['key']}.sd": "1 % binder"}
    text = post("portfolio/value", base, table=register, key=want["key"], answers=answers)["text"]
    assert [word for word, values in lookup_in(text).items() if "surface_chloride" in values["exposure"]] == [
        "splash"
    ]
    assert post("portfolio/columns", text, table=register)["wants"] == []


def test_a_column_of_choices_that_the_base_would_override_is_doubted(post):
    reply = post("portfolio/columns", BY_PRESETS, table=table("id,exposure.preset\nA,tidal\nB,splash\n"))
    assert "Surface chloride" in reply["columns"][1]["doubt"]


def test_a_lookup_for_a_column_that_the_register_lacks_is_asked_about_once(post):
    reply = post("portfolio/columns", DECKS, table=table(BRIDGES.replace("Cement", "Note")))
    assert reply["problems"] == [] and [want["lookup"] for want in reply["wants"]] == ["Cement"]


def test_the_members_today_are_untreated_even_if_every_alternative_is_a_treatment(client):
    def remaining_life(text):
        register = table(BRIDGES.partition("B2")[0])
        body = {"project": {"text": text}, "table": register, "untreated": True}
        ranked = json.loads(client.post("/api/portfolio/run", json=body).text.splitlines()[-1])["ranked"]
        (place,) = ranked["rankings"][0]["places"]
        return place["is_over_target"], place["figures"]

    only_treated = DECKS.replace('[[alternative]]\nname = "Patch only"', "").replace('"30 mm"', '"100 mm"')
    assert remaining_life(only_treated) == remaining_life(DECKS) and remaining_life(DECKS)[0]


def test_the_base_is_described_without_keys_or_notation(post):
    base = post("portfolio/base", DECKS)
    assert [treatment["name"] for treatment in base["treatments"]] == ["Mill and overlay"]
    texts = [setting["text"] for setting in base["settings"] + base["treatments"][0]["settings"]]
    assert "140 EUR/m²" in texts and not any("(" in text or "e-" in text for text in texts)


@pytest.mark.parametrize("budget", ["much", "1,5", "-1", "1; 2"])
def test_a_budget_that_is_unclear_is_refused_before_any_run(client, budget):
    assert last_line(client, "programme", budget)["problems"][0]["where"] == "Budget"


@pytest.mark.slow
def test_the_programme_is_the_commands_and_a_new_budget_runs_no_member_again(client, monkeypatch):
    register = BRIDGES[: BRIDGES.index("B5")].replace("B3", AWKWARD)
    expected = coverlife.programme(
        coverlife.loads(DECKS), TableFile(register), budget=200_000, years=3, workers=1
    )
    view = last_line(client, "programme", "200,000", register=register)["programme"]
    assert view["result"]["works"] == expected.to_dict()["works"] != []
    assert view["result"]["expected_cost"] == pytest.approx(expected.expected_cost)

    monkeypatch.delattr(Network, "of")
    for typed, amounts in {"130 000; 0; 90.000": [130_000, 0, 90_000], "unlimited": [None] * 3}.items():
        result = last_line(client, "programme", typed, register=register, confirm=False)["programme"][
            "result"
        ]
        assert result["by_year"]["budget"] == amounts
    content = base64.b64decode(last_line(client, "programme/xlsx", "200000", register=register)["file"])
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == AWKWARD} == {"s"}
