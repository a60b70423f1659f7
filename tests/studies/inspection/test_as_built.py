"""Accepting new work from a cover survey and diffusion tests."""

import math

import numpy as np
import pytest
from cores import drawn, notices, severities, table
from projects import QUAY, text
from scipy import special, stats

import coverlife
from coverlife.inputs.files import Files
from coverlife.mechanisms.chloride.inputs import DIFFUSION
from coverlife.project.project import parse
from coverlife.studies.inspection.elements import Elements
from coverlife.studies.preparation import prepared_cases

TESTS = "Specimen,D [1e-12 m2/s]\nA,4\nB,5\nC,6.25"
COVERS = np.round(np.random.default_rng(1).normal(60, 7, 40), 1)


def built(tests, covers=None, **changes):
    tables = {"diffusion_tests": tests, "covers": covers}
    keys = QUAY | {f"inspection.{name}": f"{name}.csv" for name, data in tables.items() if data}
    keys |= {key.replace("__", "."): value for key, value in changes.items()}
    files = {f"{name}.csv": data.encode() for name, data in tables.items() if data}
    return parse(text(keys), Files(None, files | {"cores.csv": table(drawn(np.random.default_rng(0), 5))}))


def median(tests, **changes):
    return prepared_cases(built(tests, **changes))[0].case.number(DIFFUSION) * 1e12


def with_column(heading, *cells):
    return "\n".join(
        f"{line},{cell}" for line, cell in zip(TESTS.splitlines(), (heading, *cells), strict=True)
    )


def test_the_reliability_achieved_agrees_with_a_separate_simulation():
    rng, count = np.random.default_rng(0), 400_000
    logs = np.log([2.5, 3.1, 3.6, 2.9, 4.4, 3.3])

    def predicted(logs):
        scale = logs.std(ddof=1) * math.sqrt(1 + 1 / len(logs))
        return np.exp(logs.mean() + scale * rng.standard_t(len(logs) - 1, count))

    ageing = rng.beta(13.3, 16.2556, count)  # mean 0.45, sd 0.09
    reading = predicted(logs) * 31.5576 * 100 * (28 / 365.25 / 100) ** ageing
    content = 0.1 + 2.4 * special.erfc(predicted(np.log(COVERS)) / 2 / np.sqrt(reading))
    tests, covers = (
        "\n".join(["D [1e-12 m2/s]", *map(str, np.exp(logs))]),
        "\n".join(["Cover [mm]", *map(str, COVERS)]),
    )
    plain = {"exposure__surface_chloride": "2.5 % binder", "steel__critical_chloride": "0.6 % binder"}
    result = coverlife.run(built(tests, covers, **plain))
    state = result.alternatives[0].initiation
    assert state.probability == pytest.approx((content >= 0.6).mean(), abs=0.002)
    assert (
        state.written.probability
        == coverlife.run(built(None, **plain)).alternatives[0].initiation.probability
    )
    assert (state.remaining_life, result.to_dict()["alternatives"][0]["inspection"]["age"]) == (None, None)
    assert "as designed" in result.details()
    assert "emaining" not in repr(result) and "Today" not in repr(result)


@pytest.mark.parametrize(
    "tests",
    [
        TESTS,
        "Cube;Dnssm (×10⁻¹² m²/s)\n1;4,0\n2;5,0\n3;6,25",
        "No.,RCM coefficient [m2/s],Strength [MPa]\n1,4e-12,51\n2,5E-12,48\n3,6.25e-12,55",
        "Pour,Diffusion [cm2/s]\nA,4e-8\nB,5e-8\nC,6.25e-8\nMean,5.08e-8",
        "Results in 1e-12 m2/s\n\nSpecimen,Dnssm\nA,4\nB,5\nC,6.25",
        "Specimen,Specified D [1e-12 m2/s],D [1e-12 m2/s]\nA,9,4\nB,9,5\nC,9,6.25",
    ],
)
def test_tests_are_read_as_laboratories_write_them(tests):
    assert median(tests) == pytest.approx(5)


def test_a_missing_unit_names_the_key_that_settles_it():
    tests = "ID,Age,Diffusivity_mean,Diffusivity_std\nA,28,4,0.2\nB,28,5,0.3\nC,28,6.25,0.1"
    with pytest.raises(coverlife.InputError, match=r"inspection\.diffusion_unit"):
        median(tests)
    named = {"inspection__diffusion_unit": "1e-12 m2/s"}
    with pytest.raises(coverlife.InputError, match=r"inspection\.diffusion_age_unit"):
        median(tests, **named)
    assert median(tests, **named, inspection__diffusion_age_unit="days") == pytest.approx(5)
    with pytest.raises(coverlife.InputError, match="power of ten"):
        median(TESTS.replace("1e-12 ", ""))


def test_a_later_test_is_carried_back_to_the_reference_age():
    expected = pytest.approx(5 * (90 / 28) ** 0.45)
    assert median(with_column("Age [days]", 90, 90, 90)) == expected
    assert median(TESTS.replace("D [", "Dnssm at 90 days [")) == expected
    assert median(f"Tested at 90 days\n\n{TESTS}") == expected
    assert median(TESTS, inspection__diffusion_age="90 days") == expected
    assert severities(prepared_cases(built(TESTS))[0], "test-age-assumed") == ["caution"]


def test_tests_at_the_reference_age_alone_count_where_there_are_any():
    assert median(with_column("Age [days]", 28, 30, 90)) == pytest.approx(20**0.5)


def test_a_warm_test_is_carried_to_the_reference_temperature():
    expected = pytest.approx(5 / math.exp(4800 * (1 / 293.15 - 1 / 298.15)))
    assert median(with_column("Temperature [°C]", 25, 25, 25)) == expected
    assert median(with_column("T (°F)", 77, 77, 77)) == expected
    assert median(TESTS, inspection__diffusion_temperature="25 degC") == expected
    assert median(with_column("Curing temperature [°C]", 40, 40, 40)) == pytest.approx(5)
    with pytest.raises(coverlife.InputError, match="no unit"):
        median(with_column("Temperature", 25, 25, 25))


def test_cores_need_an_age_and_beat_the_tests():
    with pytest.raises(coverlife.InputError, match=r"inspection\.age"):
        median(TESTS, inspection__profiles="cores.csv")
    (both,) = prepared_cases(built(TESTS, inspection__profiles="cores.csv", inspection__age="20 years"))
    assert both.case[DIFFUSION].source == "5 cores"
    assert severities(both, "diffusion-tests-superseded-by-cores") == ["grave"]


def test_with_an_age_the_tests_still_age_as_written():
    def probability(**changes):
        return coverlife.run(built(TESTS, **changes), samples=4096).alternatives[0].initiation.probability

    assert probability(inspection__age="30 years") == pytest.approx(probability(), abs=0.003)


def test_the_starter_shows_what_each_measurement_does():
    listed = coverlife.run(coverlife.new("as-built"), samples=4096).to_dict()["alternatives"][0]
    alone = {each["input"]: each["initiation"]["beta"] for each in listed["inspection"]["measured_alone"]}
    assert alone["member.cover"] < listed["initiation"]["written"]["beta"] < alone["concrete.diffusion"]


def test_an_inhibitor_in_the_specimens_is_not_counted_twice():
    inhibited = {"steel__inhibitor": "amines-esters", "steel__diffusion_factor": 0.8}
    assert median(TESTS, **inhibited) == pytest.approx(5 / 0.8)


@pytest.mark.parametrize(("below", "expected"), [(0, ["note"]), (2, ["caution"]), (3, ["grave"])])
def test_readings_under_the_codes_minimum_are_counted(below, expected):
    covers = "\n".join(["Cover [mm]", *(str(48 if row < below else 50 + 7 * row % 23) for row in range(40))])
    case = prepared_cases(built(None, covers, code__minimum_cover="50 mm"))[0].case
    found = [notice for notice in case.notices if notice.code.endswith("-below-code-minimum")]
    assert f"{below} of the 40" in found[0].text
    assert [notice.severity for notice in found] == expected


def test_a_measured_value_is_no_longer_called_unconfirmed():
    mix = {"concrete__diffusion": None, "concrete__ageing": None}
    mix |= {"concrete__binder": "CEM I", "concrete__water_binder": "0.45"}

    def unconfirmed(tests):
        case = prepared_cases(built(tests, **mix))[0].case
        found = notices(case, "values-from-secondary-source") + notices(case, "values-unconfirmed")
        return {key for notice in found for key in notice.keys}

    assert unconfirmed(None) - unconfirmed(TESTS) == {"concrete.diffusion"}
    assert "concrete.ageing" in unconfirmed(TESTS)


def test_a_doubt_about_a_preset_goes_with_the_value_that_it_supplied():
    mix = {"concrete__diffusion": None, "concrete__binder": "fly ash", "concrete__water_binder": "0.45"}

    def doubted(project):
        return notices(prepared_cases(project)[0], "equivalent-ratio-assumed")

    assert doubted(built(None, "Cover [mm]\n" + "\n".join(map(str, COVERS)), **mix))
    assert not doubted(built(TESTS, **mix))


def test_a_formulas_range_is_checked_against_the_measured_cover():
    cracks = {"propagation__model": "alonso", "propagation__corrosion_rate": "0.01 mm/year"}

    def doubted(written, measured):
        covers = "Cover [mm]\n" + "\n".join(f"{each:.1f}" for each in COVERS * measured / 60)
        project = built(
            None, covers, member__cover=f"normal({written}, 5) mm", steel__diameter="12 mm", **cracks
        )
        return bool(notices(prepared_cases(project)[0], "cracking-model-out-of-range"))

    assert doubted(written=40, measured=60) and not doubted(written=60, measured=40)


def pours(tmp_path, thin, extra=""):
    """The as-built starter, with three pours of ten covers each, of which the second is `thin` mm thinner."""
    rows = [f"{pour},{78 + n % 5 - thin * (pour == 2)}" for pour in (1, 2, 3) for n in range(10)]
    (tmp_path / "covers.csv").write_text("\n".join(["Pour,Cover [mm]", *rows]))
    text = (
        coverlife.new("as-built").to_toml().replace("site-covers", "covers").partition("\ndiffusion_tests")[0]
        + "\n"
    )
    (tmp_path / "wall.toml").write_text(text + extra)
    return coverlife.load(tmp_path / "wall.toml").set({"analysis.samples": 1024})


@pytest.mark.parametrize(("thin", "passes_as_a_whole"), [(12, True), (40, False)])
def test_the_work_fails_with_one_element(tmp_path, thin, passes_as_a_whole):
    result = coverlife.run(pours(tmp_path, thin))
    elements = result.to_dict()["alternatives"][0]["inspection"]["elements"]
    (work,), (decision,) = result.alternatives, result.decisions
    assert work.initiation.meets_target is passes_as_a_whole
    assert (work.verdict, work.governing.meets_target, result.meets_targets) == ("fails", False, False)
    assert (decision.passing, decision.failing) == ((), (work.name,))
    assert [(element["name"], element["fails"]) for element in elements] == [
        ("Pour 1, Pour 3", False),
        ("Pour 2", True),
    ]
    alone = coverlife.run(pours(tmp_path, thin, 'cover_where = "Pour=2"')).alternatives[0].initiation
    assert elements[1]["initiation"]["probability"] == pytest.approx(alone.probability, abs=0.005)
    assert severities(work, "accepted-without-measurement") == ["caution"]  # the concrete was not tested


@pytest.mark.parametrize(("elements", "readings"), [(20, 6), (4, 30), (60, 2)])
def test_sound_work_is_seldom_split_by_chance(elements, readings):
    surveys = np.random.default_rng(0).normal(75, 6, (100, elements, readings)).round()
    assert np.mean([len(Elements(dict(enumerate(covers))).groups()) > 1 for covers in surveys]) <= 0.06


@pytest.mark.parametrize(("readings", "first"), [(4, (55, 6)), (1, (45, 6)), (20, (75, 20))])
def test_an_element_that_is_thin_or_uneven_is_set_apart(readings, first):
    rng = np.random.default_rng(0)
    sound = {f"P{n}": rng.normal(75, 6, 4) for n in range(20)}
    found = [Elements(sound | {"odd": rng.normal(*first, readings).clip(10)}).groups() for _ in range(50)]
    assert np.mean([groups[-1].names == ("odd",) for groups in found]) > 0.9


def test_an_element_is_named_by_all_the_columns_that_tell_it_apart():
    rows = [
        f"{zone},{pour},{70 + n % 5 - 20 * (zone + pour == 'SplashB')}"
        for zone in ("Splash", "Deck")
        for pour in "AB"
        for n in range(8)
    ]
    (found,) = prepared_cases(built(None, "\n".join(["Zone,Pour,Cover [mm]", *rows])))[0].inspection.findings
    assert (found.elements[-1].name, len(found.elements[-1].measurements)) == ("Splash B", 8)


def test_work_that_breaks_its_code_is_not_recommended_though_it_meets_the_target():
    mild = {"exposure__surface_chloride": "lognormal(0.3, 0.05) % binder", "code__minimum_cover": "55 mm"}
    for covers, reason in (
        ("38\n40\n36\n39\n41", "below the code"),
        ("58\n60\n57\n59\n61", "only one passes"),
    ):
        result = coverlife.run(built(None, f"Cover [mm]\n{covers}", **mild), samples=256)
        assert (result.meets_targets, result.decisions[0].reason) == (True, reason)


def test_work_that_is_built_is_costed_without_its_thickness_or_construction():
    (work,) = coverlife.run(built(TESTS, cost__repair_price="100 /m2"), samples=256).alternatives
    assert work.cost.construction == 0 < work.cost.expected_total
    assert work.inputs["member.exposed_faces"]["value"] == "1"  # which the worked calculation needs


def test_two_elements_are_compared_by_students_test():
    thick = np.array([70, 74, 77, 81, 85.0])
    for shift in range(4, 20):
        p_value = stats.ttest_ind(np.log(thick), np.log(thick - shift)).pvalue
        assert len(Elements({"A": thick, "B": thick - shift}).groups()) == 1 + (p_value < 0.05 / 4)


@pytest.mark.slow
def test_a_plan_finds_the_last_year_in_which_a_coating_saves_the_failing_element(tmp_path):
    options = """
[[alternative]]
name = "Do nothing"
[[alternative]]
name = "Coating"
coating = {at = "now", life = "100 years"}
"""
    work = pours(tmp_path, 12, options)
    result = coverlife.plan(work)
    assert (result.decisions[0].recommended, result.decisions[0].failing) == ("Coating", ("Do nothing",))
    assert result.plans[1].is_needed and result.plans[1].windows[0][0] == 0
    later = coverlife.run(work.set({"coating.at": f"{result.plans[1].at + 1} years"})).alternatives[1]
    assert later.initiation.meets_target
    assert [element.name for element in later.failing_elements] == ["Pour 2"]
