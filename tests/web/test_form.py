"""The form's fields: which are shown, where their values come from, and what they offer."""

import re

import projects
import pytest
from web.helpers import BOTH, QUAY, TWO, after, fields_of, form_and_fields, put

import coverlife
from coverlife.inputs.notation import parse_value
from coverlife.project.project import cases
from coverlife.project.schema import INPUTS
from coverlife.project.templates import TEMPLATES, template
from coverlife.studies.report import calculations
from coverlife.web.messages import Edit

WITH_STAINLESS = (
    '[[alternative]]\nname = "Plain"\n[[alternative]]\nname = "Stainless"\nsteel.type = "stainless"\n'
)
MIX = projects.QUAY | {"concrete.diffusion": None, "concrete.ageing": None, "concrete.water_binder": "0.42"}
CRITICAL, BINDER_CONTENT = "steel.critical_chloride", "concrete.binder_content"


def in_the_files_notation(form):
    """The texts around the form's boxes that show a key, or a value as the file has it."""
    texts = [problem["cause"] + problem["fix"] for problem in form["problems"]]
    for field in fields_of(form).values():
        texts += [field["help"], field["source"], *field["notes"], *field["warnings"]]
        texts += [(field["sketch"] or {}).get("caption", ""), (field["offer"] or {}).get("reason", "")]
    source = "|".join([r"\de-\d|(normal|beta)\(\d", *(re.escape(key) for key in INPUTS if "." in key)])
    return [text for text in texts if re.search(source, text)]


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_example_has_a_form_without_faults(client, name):
    opened = client.get(f"/api/examples/{name}").json()
    project = {"text": opened["text"], "files": opened["files"]}
    form = client.post("/api/edit", json={"project": project, "units": opened["units"]}).json()
    assert (form["text"], form["problems"], form["tables"]) == (opened["text"], [], list(opened["files"]))
    assert opened["units"] == ("us" if name == "parking" else "si")
    assert in_the_files_notation(form) == []


def test_the_form_shows_only_what_the_model_uses(post):
    fib = fields_of(post("edit", QUAY))
    duracon = fields_of(post("edit", QUAY, edits=[put("model", "duracon")]))
    assert fib.keys() - duracon.keys() >= {"concrete.transfer_factor"}
    assert duracon.keys() - fib.keys() == {"exposure.first_exposure_age"}
    assert "exposure.climate" in fib  # the rival of a key that is used
    assert "member.diameter" not in fib


def test_a_field_tells_its_origin_units_and_shape(post):
    edits = [put("steel.type", "black"), {"action": "remove", "key": "steel.critical_chloride"}]
    found = fields_of(post("edit", QUAY, edits=edits, units="us"))
    critical, cover = found["steel.critical_chloride"], found["member.cover"]
    assert (critical["origin"], cover["origin"], found["member.shape"]["origin"]) == (
        "preset",
        "written",
        "default",
    )
    assert "fib" in critical["source"]
    assert (cover["text"], cover["units"]) == ("lognormal(2.165, 0.3937) in", ["in", "ft"])
    assert cover["sketch"]["caption"].endswith("1.58 to 2.87 in")
    assert max(cover["sketch"]["points"], key=lambda point: point[1])[0] < 0.4  # skewed


def test_a_key_that_is_written_but_ignored_is_shown_with_a_warning(post):
    field = fields_of(post("edit", QUAY, edits=[put("member.diameter", "600 mm")]))["member.diameter"]
    assert field["text"] == "600 mm"
    assert len(field["warnings"]) == 1


def test_bad_text_is_kept_and_all_faults_are_placed(post):
    form = post("edit", TWO, edits=[put("member.cover", "55"), put("concrete.ageing", "7", 1)], alternative=1)
    assert {(p["where"], p["alternative"]) for p in form["problems"]} == {
        ("member.cover", ""),
        ("concrete.ageing", "Two"),
    }
    assert (fields_of(form)["member.cover"]["text"], fields_of(form)["concrete.ageing"]["text"]) == (
        "55",
        "7",
    )
    assert len(post("studies/run", form["text"], status=422)["problems"]) == 2


def test_broken_toml_is_given_back_with_its_line(post):
    form = post("edit", "format = 1\ncover = 55 mm\n")
    assert (form["sections"], form["problems"][0]["where"]) == ([], "line 2")


@pytest.mark.parametrize("alternative", [None, 1])
def test_a_preset_that_a_written_value_beats_can_be_put_into_effect(post, alternative):
    text = TWO.replace("format = 1", 'format = 1\nconcrete.binder_content = "350 kg/m3"')
    form = post("edit", text, edits=[put("exposure.preset", "tidal", alternative)], alternative=alternative)
    edits = fields_of(form)["exposure.preset"]["offer"]["edits"]
    after = fields_of(post("edit", form["text"], edits=edits, alternative=alternative))
    assert "0.8" in after["exposure.surface_chloride"]["text"]
    assert after["exposure.preset"]["offer"] is None


def test_a_scatter_written_for_a_derived_mean_is_not_taken_for_a_written_value(post):
    found = fields_of(post("edit", projects.text(projects.DECK, {"concrete.diffusion.cov": "0.3"})))
    assert found["concrete.water_binder"]["offer"] is None
    assert "Life-365" in found["concrete.diffusion"]["source"]
    assert found["concrete.diffusion"]["text"] == "normal(1.795e-12, cov=0.3) m2/s"


def test_a_shared_scatter_is_shown_where_only_the_alternatives_have_a_mean(post):
    changes = {"concrete.water_binder": None, "concrete.diffusion.cov": "30 %"}
    text = projects.text(projects.DECK, changes, '[[alternative]]\nname = "A"\nconcrete.water_binder = 0.4')
    form = post("edit", text)
    assert (fields_of(form)["concrete.diffusion"]["text"], form["problems"]) == ("normal(, cov=0.3) m2/s", [])


def test_a_mix_that_a_written_value_beats_offers_to_replace_it(post):
    form = post("edit", QUAY, edits=[put("concrete.water_binder", "0.6")])
    offer = fields_of(form)["concrete.water_binder"]["offer"]
    assert [(edit["action"], edit["key"]) for edit in offer["edits"]] == [("remove", "concrete.diffusion")]
    (problem,) = post("edit", form["text"], edits=offer["edits"])["problems"]
    assert "concrete.binder" in (problem["where"], *problem["options"])


def test_a_repair_opens_its_fields_and_keeps_the_word_now(post):
    text = projects.text(projects.QUAY, {"inspection.age": "12 years"})
    shown = fields_of(post("edit", text))
    assert shown["overlay.at"]["prominent"]
    assert "overlay.removal" not in shown
    form = post("edit", text, edits=[put("overlay.at", "now")])
    assert fields_of(form)["overlay.at"]["text"] == "now"
    assert {"overlay.thickness", "overlay.every", "overlay.ageing"} <= fields_of(form).keys()
    assert len(form["problems"]) == 2  # the removal and the new concrete's coefficient


def test_stainless_replaces_a_shared_threshold_as_a_preset_and_the_binder_content_is_asked_once():
    text = projects.text(
        projects.QUAY,
        extra=WITH_STAINLESS + WITH_STAINLESS.replace('"Plain"', '"C"').replace('"Stainless"', '"D"'),
    )
    for index in (1, 3):
        text = after(text, form_and_fields(text, index)[1]["steel.type"].offer.edits)
    assert text.count(f'{CRITICAL} = "preset"') == 2

    shared, fields = form_and_fields(text)
    assert [(each.where, each.alternative) for each in shared.problems] == [(BINDER_CONTENT, "")]
    assert fields[BINDER_CONTENT].prominent
    assert BINDER_CONTENT not in form_and_fields(text, 1)[1]

    text = after(text, [Edit(action="set", key=BINDER_CONTENT, value="350 kg/m3")])
    stainless, fields = form_and_fields(text, 1)
    critical = fields[CRITICAL]
    assert (critical.origin, critical.mark, critical.takes_back) == ("preset", "C", True)
    assert "Stainless" in critical.source
    assert not any("as entered" in warning for warning in critical.warnings)
    assert (stainless.problems, fields["steel.type"].offer) == ([], None)


def test_what_one_alternative_needs_is_not_asked_under_shared_too():
    text = projects.text(projects.DECK, extra=WITH_STAINLESS + 'steel.inhibitor = "calcium-nitrite"')
    assert "steel.inhibitor_dose" in form_and_fields(text, 1)[1]
    assert "steel.inhibitor_dose" not in form_and_fields(text)[1]


def test_each_model_offers_its_own_route_to_the_mix():
    fib = form_and_fields(projects.text(MIX))[1]
    assert (fib["concrete.binder"].prominent, fib["concrete.fly_ash"].prominent) == (True, False)
    assert "Life-365's formula" in fib["concrete.fly_ash"].notes[0]
    life365 = form_and_fields(projects.text(MIX, {"model": "life365"}))[1]
    assert (life365["concrete.binder"].prominent, life365["concrete.fly_ash"].prominent) == (False, True)


@pytest.mark.parametrize(
    ("model", "mix", "source"),
    [
        ("fib", {"concrete.fly_ash": "25 %", "concrete.slag": "0 %"}, "fib Bulletin 34"),
        ("fib", {"concrete.slag": "70 %"}, "fib Bulletin 34"),
        ("life365", {"concrete.binder": "fly ash", "concrete.fly_ash": "25 %"}, "Life-365"),
        ("life365", {"concrete.binder": "CEM III/B"}, "Life-365"),
    ],
)
@pytest.mark.parametrize("alternative", [None, 0])
def test_the_other_route_is_put_in_figures_and_can_be_taken(model, mix, source, alternative):
    text = projects.text(MIX, {"model": model} | mix, '[[alternative]]\nname = "A"')
    offer = form_and_fields(text, alternative)[1]["concrete.water_binder"].offer
    changed, fields = form_and_fields(after(text, offer.edits), alternative)
    assert changed.problems == []
    assert source in fields["concrete.diffusion"].source
    promised = parse_value(re.findall(r"[\d.]+ × 10\S+", offer.reason)[1]).mean
    assert promised == pytest.approx(parse_value(fields["concrete.diffusion"].text).mean, 0.04, 0)
    assert fields["concrete.water_binder"].offer is None
    assert not any("ignored" in notice.code for notice in cases(coverlife.loads(changed.text))[0].notices)


def test_an_example_marks_its_values_until_they_are_changed():
    text = after(template("marine")[0], [Edit(action="set", key="member.cover", value="normal(41, 5) mm")])
    found, fields = form_and_fields(text)
    assert found.example
    assert (fields["concrete.ageing"].from_example, fields["member.cover"].from_example) == (True, False)
    assert not fields["exposure.convection_depth"].from_example  # it is a preset's
    assert not form_and_fields(re.sub("(?m)^#.*", "", text))[0].example


def test_a_report_says_what_is_left_of_an_example_until_it_is_adopted():
    def grave_in_report(text):
        project = coverlife.loads(text).set({"analysis.samples": 256, "report.sections": "results"})
        notices = calculations(project, None).notices
        return [
            notice
            for notice in notices
            if (notice.severity, notice.code) == ("grave", "example-values-remain")
        ]

    cover = form_and_fields(template("marine")[0])[1]["member.cover"].text
    moved = Edit(action="set", key="member.cover", value=re.sub(r"\(\d+", "(81", cover))
    text = after(template("marine")[0], [moved])
    (notice,) = grave_in_report(text)
    assert "Cover (its scatter)" in notice.text
    assert form_and_fields(text)[1]["member.cover"].notes[-1] == "Its scatter is still the example's."
    adopted = after(text, [Edit(action="adopt_example")])
    assert (grave_in_report(adopted), form_and_fields(adopted)[0].example) == ([], "")
    assert coverlife.loads(adopted) == coverlife.loads(text)


def test_a_mean_that_a_file_writes_apart_beats_a_preset_and_keeps_its_credit_when_edited():
    key = "exposure.surface_chloride"
    keys = {key: None, f"{key}.mean": "2 % binder", "exposure.preset": "marine-high"}
    text = projects.text(projects.QUAY, keys)
    fields = form_and_fields(text)[1]
    assert fields["exposure.preset"].offer.action == "Replace what I entered"
    assert fields[key].source.startswith("the rest is from Marine, high")
    text = after(text, [Edit(action="set", key=key, value=fields[key].text.replace("(2,", "(3,"))])
    assert form_and_fields(text)[1][key].source.startswith("the rest is from Marine, high")


def test_the_form_of_both_mechanisms_warns_of_neither(client):
    sent = {"text": projects.text(projects.FACADE | projects.QUAY, extra=BOTH)}
    for alternative in (None, 0, 1):
        form = client.post("/api/edit", json={"project": sent, "alternative": alternative}).json()
        assert [field["warnings"] for field in fields_of(form).values() if field["warnings"]] == []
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
    sent = {"text": projects.text(projects.FACADE, {"exposure.temperature": "10 degC"})}
    form = client.post("/api/edit", json={"project": sent}).json()
    assert [key for key, field in fields_of(form).items() if field["warnings"]] == ["exposure.temperature"]


def test_a_fault_or_a_check_at_a_field_is_in_the_readers_words(post):
    edits = [put("concrete.diffusion", "normal(4.5e-6, 1e-6) m2/s"), put("member.cover", "normal(5.5, 3) mm")]
    form = post("edit", QUAY, edits=edits)
    assert "4.5 × 10⁻⁶ m²/s" in form["problems"][0]["cause"]
    assert fields_of(form)["member.cover"]["warnings"]
    assert in_the_files_notation(form) == []
