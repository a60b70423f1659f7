import codecs
from pathlib import Path

import pytest
from projects import DECK, QUAY, project, text

import coverlife
from coverlife.inputs.reading import read
from coverlife.notices import texts
from coverlife.project.project import cases
from coverlife.project.schema import INPUTS
from coverlife.project.templates import TEMPLATES


def case(keys, changes=None, extra="", sets=None, index=0):
    return cases(project(keys, changes, extra).set(sets or {}))[index]


def faults(keys, changes=None, extra=""):
    with pytest.raises(coverlife.InputError) as error:
        case(keys, changes, extra)
    return error.value.problems


CORRELATED = "".join(
    f'[[correlation]]\ninputs = ["{a}", "{b}"]\nrank = {rank}\n'
    for a, b, rank in (
        ("member.cover", "concrete.ageing", 0.9),
        ("member.cover", "concrete.diffusion", 0.9),
        ("concrete.ageing", "concrete.diffusion", -0.9),
    )
)


@pytest.mark.parametrize(
    ("changes", "extra", "where", "told"),
    [
        ({"member.cover": "55"}, "", "member.cover", '"55 mm"'),
        ({"member.covr": "55 mm"}, "", "member.covr", "Did you mean member.cover"),
        ({"concrete.cover": "55 mm"}, "", "concrete.cover", "Did you mean member.cover"),
        ({"concrete.ageing": "beta(0.45, 0.6, 0, 1)"}, "", "concrete.ageing", "No beta distribution"),
        ({"concrete.ageing": "beta(0.45, 0.1, 1, 0)"}, "", "concrete.ageing", "lower bound"),
        ({"member.cover": "uniform(60, 40) mm"}, "", "member.cover", "lower bound"),
        ({"member.cover": "normal(60, -4) mm"}, "", "member.cover", "negative"),
        (
            {"exposure.temperature": "normal(-2, cov=0.1) degC"},
            "",
            "exposure.temperature",
            "cov needs a mean above",
        ),
        (
            {"concrete.initial_chloride": "normal(0, cov=0.1) % binder"},
            "",
            "concrete.initial_chloride",
            "cov needs",
        ),
        ({"concrete.ageing": "1"}, "", "concrete.ageing", "below 1"),
        ({"concrete.ageing": "normal(0.4, cov=5)"}, "", "concrete.ageing", "cov=0.05"),
        ({"member.cover": "normal(60, cov=12) mm"}, "", "member.cover", "cov=0.12"),
        ({"concrete.diffusion": "4.5 m2/s"}, "", "concrete.diffusion", "4.5e-12 m2/s"),
        ({"exposure.temperature": "293 degC"}, "", "exposure.temperature", "293 K"),
        ({"exposure.temperature": None}, "", "exposure.temperature", "missing"),
        ({"exposure.temperature": "[1, 2] degC"}, "", "exposure.temperature", "twelve"),
        ({"exposure.climate": "Oslo"}, "", "exposure.climate", "Keep one"),
        (
            {"exposure.temperature": None, "exposure.climate": "Torronto"},
            "",
            "exposure.climate",
            "Did you mean Toronto",
        ),
        ({"exposure.surface_chloride": "2.5 %"}, "", "exposure.surface_chloride", "ambiguous"),
        ({"steel.critical_chloride": "0.05 % concrete"}, "", "steel.critical_chloride", "binder_content"),
        ({"barrier.type": "membrane"}, "", "barrier.type", "no build-up"),
        ({"member.thickness": "100 mm", "member.exposed_faces": 2}, "", "member.cover", "middle"),
        ({"member.shape": "circle"}, "", "member.diameter", "missing"),
        ({"target.initiation": "1.3"}, "", "target.initiation", "beta 1.3"),
        ({"model": "fip"}, "", "model", "Did you mean fib"),
        ({"analysis.samples": "1e12"}, "", "analysis.samples", "out of range"),
        ({"propagation.corrosion_rate": "1 uA/cm2"}, "", "propagation.model", "missing"),
        ({"exposure.history": "5 years: 1 % binder"}, "", "exposure.history", "0 years"),
        (
            {"inspection.age": "9 years", "inspection.observed": "no cracking"},
            "",
            "propagation.model",
            "says nothing",
        ),
        ({}, CORRELATED, "correlation", "cannot all hold"),
        ({}, "[cost]", "member.thickness", "needs its thickness"),
        ({}, "name = Pier 7", "line 11", 'name = "Pier 7"'),
        ({}, '[[alternative]]\nname = "A"\n[[alternative]]\nname = "A"', "name", "Two alternatives"),
    ],
)
def test_bad_input_names_its_place_cause_and_fix(changes, extra, where, told):
    (problem,) = faults(QUAY, changes, extra)
    assert problem.where == where
    assert told in str(problem)
    assert problem.fix


def test_all_faults_come_at_once_and_each_only_once():
    alternatives = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nconcrete.ageing = 2'
    found = faults(
        QUAY, {"member.cover": "55", "exposure.temperature": None, "steel.typ": "black"}, alternatives
    )
    assert {(problem.alternative, problem.where) for problem in found} == {
        ("", "member.cover"), ("", "steel.typ"), ("", "exposure.temperature"), ("B", "concrete.ageing"),
    }  # fmt: skip
    assert len(found) == 4


def test_a_later_format_is_refused():
    with pytest.raises(coverlife.InputError, match="Upgrade"):
        coverlife.loads("format = 2")


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"member.cover": "0.05 mm"}, '"0.05 m"'),
        ({"concrete.ageing": "normal(0.6, 0.15)"}, "concrete.ageing: 0.39 % of the distribution is cut"),
        ({"member.cover": "lognormal(55, cov=2) mm"}, "cov=0.02"),
        ({"member.cover": "lognormal(55, cov=0.25 %) mm"}, "Did you mean cov=0.25"),
        ({"member.thickness": "1 m", "cost.discount_rate": "0.04 %"}, 'Did you mean "0.04"'),
        ({"exposure.temperature": "68 degC"}, "68 degF"),
        ({"model": "duracon", "concrete.transfer_factor": 2}, "concrete.transfer_factor is ignored"),
        ({"exposure.first_exposure_age": "1 year"}, "exposure.first_exposure_age is ignored"),
        ({"member.width": "1 m"}, "member.width is ignored"),
        ({"concrete.water_binder": 0.4, "concrete.binder": "CEM I"}, "concrete.water_binder is ignored"),
        ({"steel.type": "stainless"}, "steel.type is ignored"),
        ({"exposure.temperature": "10 degC"}, "[B]: concrete.arrhenius_slope"),
        ({"target.initiation": "RC2"}, "[C]: target.initiation"),
        ({"target.initiation": "95 %"}, 'Did you mean "5 %"'),
        ({"concrete.reference_age": "28 years"}, "28 days"),
        ({"exposure.temperature": "[1, 2, 5, 10, 15, 21, 95, 24, 20, 14, 8, 2] degC"}, "jumps"),
        ({"exposure.temperature": "normal(68, cov=0.1) degF"}, "sd of 6.8 degF"),
        ({"steel.inhibitor": "amines-esters"}, "does not raise it"),
        (
            {
                "propagation.model": "torres-acosta",
                "steel.diameter": "6 mm",
                "propagation.corroding_length": "50 mm",
                "propagation.corrosion_rate": "1 uA/cm2",
            },
            "outside its valid range",
        ),
    ],
)
def test_warnings(changes, told):
    assert any(told in warning for warning in texts(case(QUAY, changes).notices))


@pytest.mark.parametrize(
    ("sets", "told"),
    [
        ({"concrete.diffusion": "3e-12 m2/s"}, "concrete.water_binder is ignored"),
        ({"exposure.temperature": "12 degC"}, "replaces the seasons"),
    ],
)
def test_a_change_that_hides_something_draws_a_warning(sets, told):
    assert told in " ".join(texts(case(DECK, sets=sets).notices))


def test_convolution_says_which_correlation_it_drops():
    extra = '[[correlation]]\ninputs = ["concrete.diffusion", "propagation.period"]\nrank = 0.9'
    changes = {"propagation.model": "fixed", "propagation.period": "normal(6, 1) years"}
    assert case(QUAY, changes, extra).notices == ()
    assert "is ignored" in case(QUAY, changes | {"propagation.combine": "convolution"}, extra).notices[0].text


@pytest.mark.parametrize("earlier", ["exposure.temperature", "exposure.temperature.mean"])
def test_the_later_of_two_rival_changes_wins_and_survives_saving(earlier):
    changed = project(QUAY).set({earlier: "10 degC", "exposure.climate": "Dubai"})
    months = cases(changed)[0].inputs["exposure.temperature"].months
    assert min(months) > 15
    assert cases(coverlife.loads(changed.to_toml()))[0].inputs["exposure.temperature"].months == months


@pytest.mark.parametrize("model", ["fib", "duracon", "life365"])
def test_epoxy_has_the_threshold_of_black_steel(model):
    changes = {"model": model, "concrete.binder_content": "350 kg/m3"}
    black, epoxy = (
        case(DECK, changes | {"steel.type": t}).inputs["steel.critical_chloride"] for t in ("black", "epoxy")
    )
    assert (epoxy.reading, epoxy.mark) == (black.reading, "C")


def test_a_clean_project_has_no_warning():
    assert case(QUAY).notices == case(DECK).notices == ()


@pytest.mark.parametrize(
    ("sets", "expected"),
    [
        ({"member.cover": "70 mm"}, "lognormal(70, 10) mm"),
        ({"member.cover": "3 in"}, "lognormal(76.2, 10) mm"),
        ({"member.cover": "constant(70) mm"}, "constant(70) mm"),
        ({"member.cover": "uniform(40, 60) mm", "member.cover.mean": "7 cm"}, "uniform(60, 80) mm"),
        ({"member.cover.sd": "1 in"}, "lognormal(55, 25.4) mm"),
        ({"member.cover.cov": "10 %", "member.cover": "70 mm"}, "lognormal(70, cov=0.1) mm"),
        ({"concrete.diffusion": "2e-12 m2/s"}, "lognormal(2e-12, cov=0.4) m2/s"),
        ({"exposure.temperature.sd": "9 degF"}, "normal(20, 5) degC"),
        (
            {"exposure.surface_chloride": "12 kg/m3", "concrete.binder_content": "400 kg/m3"},
            "lognormal(3, 0.75) % binder",
        ),
        ({"concrete.arrhenius_slope": "0 K"}, "0 K"),
    ],
)
def test_setting_a_plain_value_keeps_the_scatter(sets, expected):
    key = ".".join(next(iter(sets)).split(".")[:2])
    assert case(QUAY, sets=sets).inputs[key].text() == expected


def test_setting_keeps_a_presets_scatter_too():
    assert (
        case(DECK, sets={"steel.critical_chloride": "0.1 % concrete"})
        .inputs["steel.critical_chloride"]
        .text()
        == "normal(0.1, cov=0.2) % concrete"
    )


def test_alternatives_override_the_base():
    extra = (
        '[[alternative]]\nname = "plain"\nmember.cover = "70 mm"\n'
        '[[alternative]]\nname = "moved"\nmember.cover.mean = "70 mm"\nexposure.climate = "new york"\n'
    )
    plain, moved = cases(project(QUAY, extra=extra))
    assert plain.inputs["member.cover"].distribution is None
    assert "scatter is lost" in plain.notices[0].text
    assert moved.inputs["member.cover"].text() == "lognormal(70, 10) mm"
    assert moved.inputs["exposure.temperature"].source.startswith("New York City, US")
    assert len(moved.inputs["exposure.temperature"].months) == 12


def test_an_alternatives_preset_that_the_base_overrules_is_pointed_out():
    extra = '[[alternative]]\nname = "A"\nsteel.type = "stainless"\n[cost]'
    assert (
        "stays as written"
        in case(DECK, {"steel.critical_chloride": "0.05 % concrete"}, extra).notices[0].text
    )


def test_each_input_knows_its_origin():
    inputs = case(DECK).inputs_to_dict()
    origins = [
        inputs[key]["origin"]
        for key in ("member.cover", "steel.critical_chloride", "concrete.diffusion", "concrete.ageing_stops")
    ]
    assert origins == ["written", "preset", "derived", "default"]
    assert inputs["concrete.diffusion"]["mean"] == pytest.approx(
        10 ** (-12.06 + 2.4 * 0.31) * 2.718281828**-0.99, rel=1e-8, abs=0
    )
    assert inputs["concrete.ageing"]["value"] == "normal(0.328, 0.05)"


@pytest.mark.parametrize(
    ("changes", "key", "expected", "mark"),
    [
        (
            {"concrete.binder": "CEM I", "concrete.water_binder": 0.5},
            "concrete.diffusion",
            "normal(1.58e-11, cov=0.2) m2/s",
            "B",
        ),
        (
            {"concrete.binder": "cem iii/b", "concrete.water_binder": 0.425},
            "concrete.diffusion",
            "normal(1.65e-12, cov=0.2) m2/s",
            "C",
        ),
        ({"concrete.slag": "35 %"}, "concrete.ageing", "normal(0.528, 0.05)", "C"),
        (
            {"steel.inhibitor": "calcium nitrite", "steel.inhibitor_dose": "12.5 L/m3"},
            "steel.critical_chloride",
            "normal(0.195, cov=0.2) % concrete",
            "C",
        ),
        (
            {"exposure.preset": "rural bridge", "exposure.surface_chloride": None},
            "exposure.surface_chloride",
            "normal(0.56, cov=0.3) % concrete",
            "A",
        ),
        (
            {"model": "duracon", "concrete.binder_content": "350 kg/m3"},
            "steel.critical_chloride",
            "normal(0.4, 0.1) % binder",
            "C",
        ),
        ({"model": "fib"}, "steel.critical_chloride", "normal(0.05, cov=0.2) % concrete", "A"),
    ],
)
def test_presets(changes, key, expected, mark):
    resolved = case(DECK, changes).inputs[key]
    assert (resolved.text(), resolved.mark) == (expected, mark)


@pytest.mark.parametrize(
    "changes",
    [
        {"concrete.water_binder": 0.65},
        {"concrete.silica_fume": "20 %"},
        {"concrete.slag": "60 %"},
        {
            "concrete.fly_ash": "60 %",
            "concrete.water_binder": None,
            "concrete.diffusion": "3e-12 m2/s",
            "concrete.ageing.cov": 0.25,
        },
        {"concrete.binder": "CEM I"},
        {"steel.inhibitor": "calcium-nitrite", "steel.inhibitor_dose": "5 L/m3"},
    ],
)
def test_outside_a_formulas_range_it_asks_for_measured_values(changes):
    (problem,) = faults(DECK, changes)
    assert "measured" in problem.fix


GREEK = 'name = "Kai Süd – O’Neill’s “new” pier"\n'
FILE = GREEK + text(QUAY, {"exposure.temperature": "20 °C", "concrete.diffusion": "4.5×10^-12 m²/s"})


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + FILE.encode(),
        FILE.encode("utf-16"),
        FILE.encode("utf-16-be"),
        FILE.encode("cp1252"),
        f"```toml\n{FILE}```".encode(),
        FILE.replace("\n", "\r\n").encode(),
        FILE.replace('"fib"', "“fib”")
        .replace('"20 °C"', "‘20 °C’")
        .replace("format = 1", "format\u00a0= 1")
        .encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved, tmp_path):
    (tmp_path / "project.toml").write_bytes(saved)
    assert coverlife.load(tmp_path / "project.toml") == coverlife.loads(FILE)


def test_a_guessed_code_page_is_pointed_out(tmp_path):
    for name, encoding, doubted in (
        ("港珠澳大桥", "gbk", True),
        ("인천대교", "cp949", True),
        ("Kai Süd", "cp1252", False),
    ):
        (tmp_path / "p.toml").write_bytes(text(QUAY, {"name": name}).encode(encoding))
        assert bool(cases(coverlife.load(tmp_path / "p.toml"))[0].notices) == doubted


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "big.toml").write_text("#" * 600_000)
    with pytest.raises(coverlife.InputError, match="large"):
        coverlife.load(tmp_path / "big.toml")


def test_a_climate_file_is_found_beside_the_project(tmp_path):
    (tmp_path / "site.csv").write_text(
        "Month;Temperature (°F)\n"
        + "".join(f"{m};{32 + 9 * m}\n" for m in range(1, 7))
        + "".join(f"{m};41\n" for m in range(7, 13)),
        "utf-8",
    )
    (tmp_path / "p.toml").write_text(
        text(DECK, {"exposure.temperature": None, "exposure.climate": "site.csv"})
    )
    assert cases(coverlife.load(tmp_path / "p.toml"))[0].inputs[
        "exposure.temperature"
    ].months == pytest.approx([5, 10, 15, 20, 25, 30] + [5] * 6)


@pytest.mark.parametrize(
    "declared",
    [each for each in INPUTS.values() if each.kind not in ("history", "correlation")],
    ids=lambda each: each.key,
)
def test_every_declared_example_is_readable(declared):
    assert str(read(declared, declared.example))


@pytest.mark.parametrize("name", TEMPLATES)
def test_templates_are_written_with_comments_and_never_overwrite(name, tmp_path):
    assert cases(coverlife.new(name, tmp_path / "p.toml")) == cases(coverlife.new(name))
    assert INPUTS["member.cover"].help in (tmp_path / "p.toml").read_text()
    with pytest.raises(coverlife.InputError, match="exists"):
        coverlife.new(name, tmp_path / "p.toml")


def test_a_released_format_1_file_opens_whole():
    """The file uses every key of format 1. It must never be edited to make this pass."""
    released = coverlife.load(Path(__file__).with_name("format-1.toml"))
    used = {key for each in cases(released) for key in each.inputs} | {"name"}
    assert used == set(Path(__file__).with_name("format-1-keys.txt").read_text().split())
    assert not [notice for each in cases(released) for notice in each.notices if "ignored" in notice.text]
