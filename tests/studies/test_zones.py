"""Zones: every alternative in every zone, the choice within each, and the durability schedule."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coverlife
from coverlife.project.project import cases
from coverlife.studies.report import calculations
from coverlife.views import present
from coverlife.views.report.first_page import first_page

QUAY = Path(__file__).with_name("zones.toml")
BASE = {
    "format": 1,
    "name": "Quay",
    "model": "fib",
    "steel.type": "black",
    "design_life": "60 years",
    "member.cover": "normal(50, 6) mm",
    "member.thickness": "400 mm",
    "concrete.diffusion": "lognormal(6e-12, cov=0.2) m2/s",
    "concrete.ageing": "beta(0.45, 0.08, 0, 1)",
    "exposure.temperature": "10 degC",
    "exposure.surface_chloride": "lognormal(2, cov=0.3) % binder",
    "analysis.samples": 256,
}
COSTS = {"target.cracking": "none", "cost.quantity": "100 m2", "cost.study_period": "60 years"}
ZONES = {
    "Splash": {"exposure.preset": "splash", "exposure.surface_chloride": "lognormal(5, cov=0.3) % binder"},
    "Soffit": {"exposure.surface_chloride.mean": "1 % binder", "member.cover.mean": "45 mm"},
    "Pile": {"model": "duracon", "member.cover": "normal(70, 7) mm"},
    "As the base": {},
    "Indoors": {
        "model": "carbonation",
        "carbonation.rate": "lognormal(3, cov=0.2) mm/sqrt(year)",
        "carbonation.humidity": "65 %",
        "carbonation.curing": "7 days",
    },
}
ALTERNATIVES = {
    "Plain": {},
    "Dense": {"concrete.diffusion": "lognormal(2e-12, cov=0.3) m2/s"},
    "Slag": {"concrete.diffusion.mean": "3e-12 m2/s", "concrete.ageing.mean": 0.5},
}


def text(base=None, zones=(), alternatives=()):
    """`zones` and `alternatives` are names from the tables above, or dicts of their own."""

    def lines(keys):
        return "".join(f"{key} = {value!r}\n" for key, value in keys.items())

    written = lines(BASE | (base or {}))
    for kind, chosen, known in (("zone", zones, ZONES), ("alternative", alternatives, ALTERNATIVES)):
        for name in chosen:
            keys = chosen[name] if isinstance(chosen, dict) else known[name]
            written += f"[[{kind}]]\n{lines({'name': name, **keys})}"
    return written


def load(*args, **kwargs):
    return coverlife.loads(text(*args, **kwargs))


def refusal(*args, **kwargs):
    with pytest.raises(coverlife.InputError) as caught:
        cases(load(*args, **kwargs))
    return caught.value.problems


def figures(entry):
    return {key: entry.get(key) for key in ("name", "model", "initiation", "cracking", "cost")}


def some(names, min_size):
    return st.lists(st.sampled_from(list(names)), min_size=min_size, max_size=2, unique=True)


@pytest.mark.slow
@settings(max_examples=8, derandomize=True, deadline=None)
@given(zones=some(ZONES, 2), alternatives=some(ALTERNATIVES, 0), base=st.sampled_from([{}, COSTS]))
def test_each_zone_gives_the_figures_that_it_gives_alone(zones, alternatives, base):
    together = coverlife.run(load(base, zones, alternatives)).to_dict()
    for zone, decided in zip(zones, together["decisions"], strict=True):
        whole = {key: value for key, value in ZONES[zone].items() if not key.endswith(".mean")}
        means = {key: value for key, value in ZONES[zone].items() if key not in whole}
        alone = coverlife.run(load(base | whole, (), alternatives).set(means)).to_dict()
        own = [entry for entry in together["alternatives"] if entry["zone"] == zone]
        assert list(map(figures, own)) == list(map(figures, alone["alternatives"]))
        assert decided == alone["decisions"][0] | {"zone": zone}


CHANGES = [
    {"member.cover": "62 mm"},
    {"member.cover.sd": "9 mm"},
    {"concrete.diffusion.cov": 0.35},
    {"exposure.surface_chloride": "2.5 % binder"},
    {"exposure.convection_depth.sd": "2 mm"},
    {"steel.critical_chloride": "0.7 % binder", "design_life": "80 years"},
    {"name": "Another"},
]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(zones=some(ZONES, 1), alternatives=some(ALTERNATIVES, 0), changes=st.sampled_from(CHANGES))
def test_a_saved_project_reloads_with_the_same_inputs(zones, alternatives, changes):
    def inputs(project):
        return [
            (case.label, {key: used.reading for key, used in case.inputs.items()}) for case in cases(project)
        ]

    project = load({}, zones, alternatives)
    assert coverlife.loads(project.to_toml()) == project
    changed = project.set(changes)
    assert inputs(coverlife.loads(changed.to_toml())) == inputs(changed)


def test_a_zone_can_give_the_mean_and_an_alternative_the_scatter():
    zones = {"A": {"member.cover.mean": "40 mm"}, "B": {"member.cover.mean": "60 mm"}}
    alternatives = {"Tight": {"member.cover.sd": "3 mm"}, "Loose": {"member.cover.sd": "9 mm"}}
    project = load({}, zones, alternatives)
    covers = [case.inputs["member.cover"].text() for case in cases(project)]
    assert covers == [f"normal({mean}, {sd}) mm" for mean in (40, 60) for sd in (3, 9)]
    saved = coverlife.loads(project.set({"member.cover": "55 mm"}).to_toml())
    assert [case.inputs["member.cover"].text() for case in cases(saved)] == [
        "normal(55, 3) mm",
        "normal(55, 9) mm",
    ] * 2


def test_zones_and_alternatives_keep_their_plain_names():
    project = load({}, ["Splash", "Soffit"], ["Plain", "Dense"])
    assert (project.zones, project.alternatives) == (("Splash", "Soffit"), ("Plain", "Dense"))
    assert (load().zones, load({}, ["Splash"]).alternatives) == ((), ("Quay",))
    assert coverlife.run(load()).to_dict()["alternatives"][0]["zone"] is None


@pytest.mark.parametrize("key", ["member.cover", "member.cover.mean"])
def test_a_key_that_a_zone_and_an_alternative_both_set_is_refused(key):
    (problem,) = refusal({}, ["Splash", "Soffit"], {"Thick": {key: "70 mm"}})
    assert (problem.alternative, problem.where) == ("Thick", "member.cover")
    assert '"Soffit"' in problem.cause


def test_a_fault_is_told_once_at_the_place_that_causes_it():
    zones = {"Thin": {"member.thickness": "40 mm"}, "Typed": {"member.covr": "50 mm"}, "Fine": {}}
    problems = refusal({}, zones, ["Plain", "Dense"])
    assert [(problem.zone, problem.alternative, problem.where) for problem in problems] == [
        ("Typed", "", "member.covr"),
        ("Thin", "", "member.cover"),
    ]
    assert str(problems[1]).startswith('zone "Thin": member.cover: ')
    (problem,) = refusal({}, ["Splash", "As the base"], {"Plain": {}, "Thin": {"member.thickness": "40 mm"}})
    assert (problem.zone, problem.alternative) == ("", "Thin")


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("[[zone]]\n", "It is missing"),
        ("[[zone]]\nname = 'A'\n" * 2, "Two zones"),
        ("[zone]\nname = 'A'\n", "Zones are a list"),
        ("[[zone]]\n" * 11 + "[[alternative]]\n" * 10, "more than 100 cases"),
    ],
)
def test_a_faulty_list_of_zones_is_refused(ending, cause):
    with pytest.raises(coverlife.InputError, match=cause):
        coverlife.loads(text() + ending)


def test_a_key_is_no_mistake_if_another_case_takes_it_from_the_same_place():
    def codes(project):
        return [
            [notice.code for notice in case.notices if notice.severity == "grave"] for case in cases(project)
        ]

    assert codes(load({}, ["Splash", "Indoors"], ["Dense"])) == [[], []]
    stray = {"Splash": {}, "Indoors": ZONES["Indoors"] | {"concrete.ageing": "0.3"}}
    assert codes(load({}, stray)) == [[], ["input-for-another-mechanism"]]


def test_a_notice_names_a_zone_once_for_all_its_alternatives():
    result = coverlife.run(load({}, ["Splash", "Soffit"], ["Plain", "Dense"]))
    (notice,) = (notice for notice in result.notices if "exposure.convection_depth" in notice.keys)
    assert notice.text.startswith("Splash: These ")


def test_an_acceptance_takes_each_zones_rows_and_names_the_zone_that_fails(tmp_path):
    readings = {"Wall": (68, 72, 70, 74, 66, 71, 69, 73), "Soffit": (28, 31, 25, 33, 27, 30, 24, 29)}
    rows = [f"{element},{cover}" for element, covers in readings.items() for cover in covers]
    (tmp_path / "covers.csv").write_text("\n".join(["element,cover (mm)", *rows]))
    zones = {
        name: {"inspection.cover_where": f"element={name}", "member.cover.mean": "65 mm"} for name in readings
    }
    (tmp_path / "quay.toml").write_text(text({"inspection.covers": "covers.csv"}, zones))
    result = coverlife.run(coverlife.load(tmp_path / "quay.toml"))
    covers = [run.case.inputs["member.cover"].mean for run in result.alternatives]
    assert covers == pytest.approx([70.4, 28.4], abs=0.5)
    assert [(run.zone, run.verdict) for run in result.alternatives] == [
        ("Wall", "passes"),
        ("Soffit", "fails"),
    ]
    assert present.answer(result, "si")[0].text == "1 of the 2 zones fails: Soffit."
    assert "change-overruled-by-measurement" not in [notice.code for notice in result.notices]

    # Without rows of its own, a zone's cover is overruled by the readings of the whole structure.
    unfiltered = {name: {"member.cover.mean": "65 mm"} for name in readings}
    (tmp_path / "quay.toml").write_text(text({"inspection.covers": "covers.csv"}, unfiltered))
    notices = coverlife.run(coverlife.load(tmp_path / "quay.toml")).notices
    assert "change-overruled-by-measurement" in [notice.code for notice in notices]


def test_a_portfolio_refuses_a_base_with_zones(tmp_path):
    (tmp_path / "members.csv").write_text("id,member.cover\nA,50 mm\n")
    with pytest.raises(coverlife.InputError, match="cannot have zones"):
        coverlife.batch(load({}, ["Splash"]), tmp_path / "members.csv")


STUDIES = {
    "run": coverlife.run,
    "plan": coverlife.plan,
    "design": coverlife.design,
    "sweep": lambda project: coverlife.sweep(project, "design_life=40,60 years"),
    "sensitivity": lambda project: coverlife.sensitivity(project, samples=256),
    "chloride": coverlife.chloride,
    "carbonation": coverlife.carbonation,
    "samples": lambda project: coverlife.samples(project, samples=8),
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_tells_the_zones_apart(study):
    common = ZONES["Indoors"] if study == "carbonation" else {}
    zones = {"North": common, "South": common | {"member.cover.mean": "40 mm"}}
    result = STUDIES[study](load(COSTS, zones, ["Plain", "Dense"]))
    listed = result.to_dict()
    entries = listed["points"][0]["alternatives"] if study == "sweep" else listed["alternatives"]
    assert [(entry["zone"], entry["name"]) for entry in entries] == [
        (zone, name) for zone in zones for name in ("Plain", "Dense")
    ]
    rows = [list(sheet.rows) for sheet in present.sheets(result, "si")]
    for shown in (present.blocks(result, "si"), present.charts(result, "si"), rows):
        assert set(re.findall("North|South", str(shown))) == set(zones)


@pytest.mark.slow
def test_a_plan_gives_each_zone_its_own_year():
    old = COSTS | {"inspection.age": "10 years", "propagation.model": "fixed"}
    zones = {"Wet": {"exposure.surface_chloride.mean": "3.5 % binder"}, "Dry": {"member.cover.mean": "80 mm"}}
    overlay = {
        "overlay.at": "now",
        "overlay.removal": "45 mm",
        "overlay.diffusion": "lognormal(1e-12, cov=0.2) m2/s",
        "cost.overlay_price": "90 /m2",
    }
    alternatives = {"Wait": {}, "Overlay now": overlay}
    together = coverlife.plan(load(old, zones, alternatives))
    assert [decided.recommended for decided in together.decisions] == ["Overlay now", "Wait"]
    alone = coverlife.plan(load(old, (), alternatives).set(zones["Wet"]))
    assert together.plans[1].to_dict() == alone.plans[1].to_dict()
    assert "for Wet; Wait for Dry" in present.answer(together, "si")[0].text


@pytest.mark.parametrize(
    ("member", "volume"),
    [
        ({}, lambda growth: 0.4 + growth),
        ({"member.exposed_faces": 2}, lambda growth: 0.4 + 2 * growth),
        ({"member.shape": "rectangle", "member.width": "500 mm"}, lambda growth: (0.5 + 2 * growth) ** 2),
    ],
)
def test_a_specification_pays_for_its_cover_at_each_exposed_face(member, volume):
    prices = {"target.cracking": "none", "cost.concrete_price": "100 /m3", "cost.steel_price": "0 /kg"}
    result = coverlife.specify(load(prices | member | {"member.cover": "normal(30, 6) mm"}))
    growth = (result.specifications[0].nominal_cover - 30) / 1000
    assert growth > 0.01
    assert result.alternatives[0].cost.construction == pytest.approx(100 * volume(growth))


@pytest.fixture(scope="module")
def quay():
    return calculations(coverlife.load(QUAY), None)


@pytest.mark.slow
def test_the_totals_are_the_sums_of_the_best_in_each_zone(quay):
    result = quay.specification
    costs = [[run.cost for run in result.alternatives[at : at + 3]] for at in (0, 3, 6)]
    totals = result.totals
    assert totals.recommended.cost == pytest.approx(
        sum(min(c.expected_total for c in zone) for zone in costs)
    )
    assert totals.lowest_carbon.carbon == pytest.approx(sum(min(c.carbon for c in zone) for zone in costs))
    throughout = sorted(sum(zone[mix].expected_total for zone in costs) for mix in range(3))
    assert [single.cost for single in totals.throughout] == pytest.approx(throughout)


@pytest.mark.slow
def test_the_first_page_of_the_report_is_the_schedule(quay):
    (table,) = (part for part in first_page(quay, "si") if hasattr(part, "rows"))
    assert [row[:4] for row in table.rows] == [
        ("Front wall, splash", "Slag", "65", "55"),
        ("Front wall, submerged", "Slag", "60", "50"),
        ("Deck soffit", "Fly ash", "55", "45"),
    ]
    assert len(present.sheets(quay.specification, "si")[0].rows) == 3


@pytest.mark.slow
def test_a_concrete_that_needs_too_thick_a_cover_in_one_zone_is_not_offered_throughout():
    alternatives = {"Poor": {"concrete.diffusion.mean": "14e-12 m2/s"}, "Dense": ALTERNATIVES["Dense"]}
    result = coverlife.specify(load(COSTS, ["Splash", "Soffit"], alternatives))
    assert result.specifications[0].nominal_cover > 100
    assert [set(single.by_zone.values()) for single in result.totals.throughout] == [{"Dense"}]


def test_a_zone_that_the_code_forbids_is_named_and_left_out_of_the_reports_figures():
    code = {
        "code.standard": "EN 1992-1-1:2023",
        "code.exposure_class": "XS3",
        "code.resistance_class": "XRDS 10",
    }
    studies = calculations(load({}, {"Wall": {}, "Soffit": code}), None)
    whole, soffit = present.answer(studies.specified, "si")[:2]
    assert whole.text.startswith("1 of the 2 zones fails: Soffit.")
    assert soffit.text.startswith("Soffit: There is no specification to issue")
    assert [run.zone for run in studies.run.alternatives] == ["Wall"]


def test_costs_in_different_currencies_are_not_added_up():
    zones = {"A": {"cost.currency": "EUR"}, "B": {"cost.currency": "NOK"}}
    totals = coverlife.run(load(COSTS, zones, ["Dense"])).totals
    assert (totals.recommended.by_zone, totals.recommended.cost) == ({"A": "Dense", "B": "Dense"}, None)
