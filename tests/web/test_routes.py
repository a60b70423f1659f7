import base64
import io
import json
import zipfile

import projects
import pytest

import coverlife
from coverlife.project.project import cases
from coverlife.project.templates import TEMPLATES, template

QUAY = projects.text(projects.QUAY, {"analysis.samples": "2048"})
TWO = QUAY + '[[alternative]]\nname = "One"\n[[alternative]]\nname = "Two"\n'
CORES = template("existing")[1]["bridge-cores.csv"]


def encoded(data):
    return base64.b64encode(data).decode()


def put(key, value, alternative=None):
    return {"action": "set", "key": key, "value": value, "alternative": alternative}


@pytest.fixture
def post(client):
    def post(route, text=None, files=None, status=200, **body):
        sent = {"files": {name: encoded(data) for name, data in (files or {}).items()}}
        body |= {"project": sent | {"text": text}} if text is not None else sent if files else {}
        reply = client.post(f"/api/{route}", json=body)
        assert reply.status_code == status, reply.text
        return reply.json() if "json" in reply.headers["content-type"] else reply.content

    return post


def fields(form):
    return {field["key"]: field for section in form["sections"] for field in section["fields"]}


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_example_has_a_form_without_faults(client, name):
    opened = client.get(f"/api/examples/{name}").json()
    project = {"text": opened["text"], "files": opened["files"]}
    form = client.post("/api/edit", json={"project": project, "units": opened["units"]}).json()
    assert (form["text"], form["problems"], form["tables"]) == (opened["text"], [], list(opened["files"]))
    assert opened["units"] == ("us" if name == "parking" else "si")


@pytest.mark.parametrize("study", ["run", "design", "sensitivity", "chloride"])
def test_a_study_gives_the_numbers_of_the_library(post, study):
    expected = getattr(coverlife, study)(coverlife.loads(QUAY)).to_dict()
    view = post(f"studies/{study}", QUAY)
    assert view["result"] == json.loads(json.dumps(expected))
    assert view["blocks"]
    assert view["charts"]


def test_a_reused_alternative_never_stands_in_for_a_changed_one(post):
    for extra in ("", 'member.cover.sd = "3 mm"', "analysis.seed = 5", 'steel.diameter = "9 mm"', "[cost]"):
        text = (
            TWO.replace("format = 1", 'format = 1\nmember.thickness = "300 mm"\nsteel.type = "black"') + extra
        )
        assert post("studies/run", text)["result"] == coverlife.run(coverlife.loads(text)).to_dict()


def test_a_study_can_be_of_one_alternative(post):
    assert [card["name"] for card in post("studies/run", TWO, alternative=1)["cards"]] == ["Two"]
    assert post("studies/run", TWO, alternative=2, status=422)["problems"][0]["where"] == "alternative"


def test_a_model_that_lacks_an_input_is_left_out_with_the_reason(post):
    mix = {
        "model": "life365",
        "concrete.diffusion": None,
        "concrete.ageing": None,
        "concrete.water_binder": "0.4",
    }
    view = post("studies/models", projects.text(projects.QUAY, mix | {"analysis.samples": "256"}))
    assert [point["alternatives"][0]["model"] for point in view["result"]["points"]] == ["life365"]
    assert view["blocks"][0]["text"].startswith("fib is left out. concrete.binder")


def test_the_form_shows_only_what_the_model_uses(post):
    fib = fields(post("edit", QUAY))
    duracon = fields(post("edit", QUAY, edits=[put("model", "duracon")]))
    assert fib.keys() - duracon.keys() >= {"concrete.transfer_factor"}
    assert duracon.keys() - fib.keys() == {"exposure.first_exposure_age"}
    assert "exposure.climate" in fib  # the rival of a key that is used
    assert "member.diameter" not in fib


def test_a_field_tells_its_origin_units_and_shape(post):
    edits = [put("steel.type", "black"), {"action": "remove", "key": "steel.critical_chloride"}]
    found = fields(post("edit", QUAY, edits=edits, units="us"))
    critical, cover = found["steel.critical_chloride"], found["member.cover"]
    assert (critical["origin"], cover["origin"], found["member.shape"]["origin"]) == (
        "preset",
        "written",
        "default",
    )
    assert "fib" in critical["source"]
    assert (cover["text"], cover["units"]) == ("lognormal(2.165, 0.3937) in", ["in", "ft"])
    assert cover["sketch"]["caption"] == "90 % lie from 1.58 to 2.87 in"
    assert max(cover["sketch"]["points"], key=lambda point: point[1])[0] < 0.4  # skewed


def test_a_key_that_is_written_but_ignored_is_shown_with_a_warning(post):
    field = fields(post("edit", QUAY, edits=[put("member.diameter", "600 mm")]))["member.diameter"]
    assert field["text"] == "600 mm"
    assert "ignored" in field["warnings"][0]


def test_bad_text_is_kept_and_all_faults_are_placed(post):
    form = post("edit", TWO, edits=[put("member.cover", "55"), put("concrete.ageing", "7", 1)], alternative=1)
    assert {(p["where"], p["alternative"]) for p in form["problems"]} == {
        ("member.cover", ""),
        ("concrete.ageing", "Two"),
    }
    assert (fields(form)["member.cover"]["text"], fields(form)["concrete.ageing"]["text"]) == ("55", "7")
    assert len(post("studies/run", form["text"], status=422)["problems"]) == 2


def test_broken_toml_is_given_back_with_its_line(post):
    form = post("edit", "format = 1\ncover = 55 mm\n")
    assert (form["sections"], form["problems"][0]["where"]) == ([], "line 2")


def test_a_new_mean_in_an_alternative_leaves_the_scatter_with_the_base(post):
    typed = [put("member.cover", f"lognormal({mean}, 10) mm", 1) for mean in ("", "0", "7", "70")]
    form = post("edit", TWO, edits=[*typed, put("member.cover", "lognormal(55, 4) mm")], alternative=1)
    assert form["text"].endswith('name = "Two"\nmember.cover.mean = "70 mm"\n')
    assert fields(form)["member.cover"]["text"] == "lognormal(70, 4) mm"


def test_a_value_that_an_alternative_writes_in_full_stays_so(post):
    form = post(
        "edit", TWO + 'member.cover = "lognormal(60, 10) mm"', edits=[put("member.cover", "LN(70, 10) mm", 1)]
    )
    assert form["text"].endswith('member.cover = "LN(70, 10) mm"\n')


@pytest.mark.parametrize("alternative", [None, 1])
def test_a_preset_that_a_written_value_beats_can_be_put_into_effect(post, alternative):
    text = TWO.replace("format = 1", 'format = 1\nconcrete.binder_content = "350 kg/m3"')
    form = post("edit", text, edits=[put("exposure.preset", "tidal", alternative)], alternative=alternative)
    edits = fields(form)["exposure.preset"]["offer"]["edits"]
    after = fields(post("edit", form["text"], edits=edits, alternative=alternative))
    assert "0.8" in after["exposure.surface_chloride"]["text"]
    assert after["exposure.preset"]["offer"] is None


def test_a_scatter_written_for_a_derived_mean_is_not_taken_for_a_written_value(post):
    found = fields(post("edit", projects.text(projects.DECK, {"concrete.diffusion.cov": "0.3"})))
    assert found["concrete.water_binder"]["offer"] is None
    assert "Life-365" in found["concrete.diffusion"]["source"]
    assert found["concrete.diffusion"]["text"] == "normal(1.795e-12, cov=0.3) m2/s"


def test_a_shared_scatter_is_shown_where_only_the_alternatives_have_a_mean(post):
    changes = {"concrete.water_binder": None, "concrete.diffusion.cov": "30 %"}
    text = projects.text(projects.DECK, changes, '[[alternative]]\nname = "A"\nconcrete.water_binder = 0.4')
    form = post("edit", text)
    assert (fields(form)["concrete.diffusion"]["text"], form["problems"]) == ("normal(, cov=0.3) m2/s", [])


def test_the_first_alternative_added_keeps_the_base_design_in_view(post):
    add = {"action": "add_alternative"}
    form = post("edit", QUAY, edits=[add, add | {"alternative": 1}, add | {"alternative": 1}])
    names = ["Base design", "Alternative 2", "Alternative 2 (copy)", "Alternative 2 (copy 2)"]
    assert [each["name"] for each in form["alternatives"]] == names


def test_removing_the_costs_removes_them_from_every_alternative(post):
    text = template("parking")[0]
    assert "cost.concrete_price" in text
    form = post("edit", text, edits=[{"action": "remove", "key": "cost"}])
    assert not any("cost.quantity" in case.inputs for case in cases(coverlife.loads(form["text"])))


def test_histories_and_correlations_are_written_as_the_file_has_them(post):
    values = {
        "exposure.history": "0 years: 0 % binder; 10 years: 2.5 % binder",
        "correlation": "concrete.ageing with concrete.diffusion: -0.4",
    }
    form = post("edit", QUAY, edits=[put(*pair) for pair in values.items()])
    assert form["problems"] == []
    assert {key: fields(form)[key]["text"] for key in values} == values
    assert "rank = -0.4" in form["text"]


@pytest.mark.parametrize(
    "edit",
    [put("member.covr", "5"), put("name", "x", 7), {"action": "remove_alternative"}, {"action": "add_table"}],
)
def test_an_impossible_edit_is_refused(post, edit):
    assert post("edit", TWO, edits=[edit], status=422)["problems"][0]["fix"]


def test_the_points_unticked_in_a_fit_are_left_out_of_the_project(post):
    table = CORES.replace(b"K2,", b'"K;2",')
    fit = post(
        "fit", name="cores.csv", data=encoded(table), exclude=["K;2", "cell E7"], options={"skip": "2"}
    )
    assert [point["left_out"] for point in fit["cores"][0]["points"][1:5]] == [
        "near the surface",
        "",
        "excluded",
        "",
    ]
    text = post("edit", QUAY, {"cores.csv": table}, edits=fit["offer"]["edits"])["text"]
    used = post("studies/run", text, {"cores.csv": table})["result"]["alternatives"][0]["inspection"]
    ticked = [
        [point["depth"] for point in each["points"] if point["used"]] for each in fit["result"]["profiles"]
    ]
    assert (used["age"], [core["depths"] for core in used["cores"]]) == (18, ticked)


def test_a_cover_survey_replaces_the_cover(post):
    survey = template("existing")[1]["bridge-covers.csv"]
    fit = post("fit", name="survey.csv", data=encoded(survey), options={"age": "12 years"})
    form = post("edit", QUAY, {"survey.csv": survey}, edits=fit["offer"]["edits"])
    assert form["problems"] == []
    assert "30 readings" in fields(form)["member.cover"]["notes"][0]


def test_advice_on_a_table_names_the_pages_boxes(post):
    table = b"Depth [mm],Chloride [% binder]\n5,2\n15,1\n25,0.4\n35,0.1\n"
    fix = post("fit", name="a.csv", data=encoded(table), status=422)["problems"][0]["fix"]
    assert fix.startswith('Give “Age of exposure”, such as "18 years"')
    assert "--" not in fix


@pytest.mark.parametrize("name", ["lab/cores.csv", "../cores.csv", "C:/lab/cores.csv"])
def test_a_saved_zip_opens_again_and_runs_where_it_is_unpacked(post, tmp_path, name):
    text = QUAY + f'[inspection]\nage = "18 years"\nprofiles = "{name}"  # from the lab\n'
    saved = post("export/zip", text, {name: CORES}, name="pier.toml")
    archive = zipfile.ZipFile(io.BytesIO(saved))
    assert archive.namelist() == ["pier.toml", name if name.startswith("lab") else "cores.csv"]
    archive.extractall(tmp_path)
    assert (
        coverlife.run(coverlife.load(tmp_path / "pier.toml")).alternatives[0].initiation.remaining_life
        is not None
    )
    opened = post("open", files={"pier.zip": saved})
    assert list(opened["files"].values()) == [encoded(CORES)]
    assert "# from the lab" in opened["text"]


def test_a_project_with_faults_is_saved_with_its_tables_all_the_same(post):
    archive = zipfile.ZipFile(io.BytesIO(post("export/zip", "cover = 55 mm", {"cores.csv": CORES})))
    assert list(map(archive.read, archive.namelist())) == [b"cover = 55 mm", CORES]


def test_tables_chosen_with_a_project_are_matched_by_name(post):
    text = QUAY + '[inspection]\nage = "18 years"\nprofiles = "lab/cores.csv"\n'
    opened = post("open", files={"cores.csv": CORES, "Pier.TOML": text.encode("utf-16")})
    assert (opened["text"], list(opened["files"])) == (text, ["lab/cores.csv"])


def test_a_life365_project_is_converted(post, life365_file):
    opened = post("open", files={"deck.json": life365_file})
    assert (opened["name"], coverlife.loads(opened["text"]).name) == ("deck.toml", "Level 2 deck")


@pytest.mark.parametrize("files", [{"a.zip": b"PK"}, {"a.png": b"\x89PNG\0"}, {"a.toml": b"", "b.toml": b""}])
def test_what_is_not_a_project_is_refused(post, files):
    assert post("open", files=files, status=422)["problems"][0]["fix"]


def test_openapi_has_a_model_for_each_request_and_reply(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = "start examples/{name} new/{job} open edit additions progress/{ticket} studies/{study}"
    routes += " fit pickers export/{format} portfolio/columns portfolio/run portfolio/member"
    assert list(paths) == [f"/api/{route}" for route in routes.split()]
    for path, methods in paths.items():
        ((method, operation),) = methods.items()
        parts = [operation["responses"]["422"]] + [operation["responses"]["200"]] * ("export" not in path)
        parts += [operation["requestBody"]] if method == "post" else []
        assert all("$ref" in each["schema"] for part in parts for each in part["content"].values())


@pytest.mark.parametrize(
    ("key", "typed", "written"),
    [
        ("member.cover", "normal(3 in, 6) mm", "normal(76.2, 6) mm"),
        ("member.cover", "lognormal(7,5 cm; cov=12 %) mm", "lognormal(75; cov=12 %) mm"),
        ("exposure.temperature", "normal(68 degF, 9 degF) degC", "normal(20, 5) degC"),
        ("concrete.ageing", "normal(0.45, 12 %)", None),
        ("exposure.surface_chloride", "normal(0.5 % concrete, 0.6) % binder", None),
    ],
)
def test_a_box_of_a_distribution_takes_its_own_unit_where_that_is_beyond_doubt(post, key, typed, written):
    form = post("edit", QUAY, edits=[put(key, typed)])
    assert f'"{written or typed}"' in form["text"]
    assert [problem["where"] for problem in form["problems"]] == [key] * (written is None)


def test_a_mix_that_a_written_value_beats_offers_to_replace_it(post):
    form = post("edit", QUAY, edits=[put("concrete.water_binder", "0.6")])
    offer = fields(form)["concrete.water_binder"]["offer"]
    assert offer["reason"].startswith("You entered the diffusion coefficient yourself")
    assert "needs a binder" in post("edit", form["text"], edits=offer["edits"])["problems"][0]["cause"]


def test_a_repair_opens_its_fields_and_keeps_the_word_now(post):
    text = projects.text(projects.QUAY, {"inspection.age": "12 years"})
    shown = fields(post("edit", text))
    assert shown["overlay.at"]["prominent"]
    assert "overlay.removal" not in shown
    form = post("edit", text, edits=[put("overlay.at", "now")])
    assert fields(form)["overlay.at"]["text"] == "now"
    assert {"overlay.thickness", "overlay.every", "overlay.ageing"} <= fields(form).keys()
    assert len(form["problems"]) == 2  # the removal and the new concrete's coefficient
