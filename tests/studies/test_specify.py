import json
import math

import pytest
from projects import FACADE, NATURAL_RATE, QUAY, project
from scipy import stats

import coverlife
from coverlife.codes.cover import code_cover
from coverlife.project.project import cases

FIRST = {"code.standard": "EN 1992-1-1:2004", "code.exposure_class": "XS3"}
SECOND = FIRST | {"code.standard": "EN 1992-1-1:2023", "code.resistance_class": "XRDS 2"}
MILD = {"exposure.surface_chloride": "lognormal(0.7, 0.15) % binder", "member.cover": "normal(55, 4) mm"}


def lognormal(mean, sd):
    variance = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def specified(changes=None, solve="member.cover"):
    (listed,) = coverlife.specify(project(QUAY, changes), solve).to_dict()["alternatives"]
    json.dumps(listed, allow_nan=False)
    return listed["specification"], listed


def said(listed, severity):
    return " ".join(notice["text"] for notice in listed["notices"] if notice["severity"] == severity)


def test_the_quay_wall_gets_its_required_cover_with_fractiles():
    found, run = specified()
    assert found["required"]["initiation"] == pytest.approx(70.9, abs=0.3)
    assert (found["nominal_cover"], found["governed_by"], found["code_nominal_cover"]) == (
        75,
        "calculation",
        None,
    )
    assert found["minimum_cover"] == pytest.approx(lognormal(75, 10).ppf(0.05))
    assert found["tolerance"] == pytest.approx(75 - found["minimum_cover"])
    assert found["diffusion_mean"] == 4.5e-12
    assert found["diffusion_maximum"] * 1e12 == pytest.approx(lognormal(4.5, 1.8).ppf(0.95))
    assert (found["test_age"] * 365.25, found["test_temperature"]) == pytest.approx((28, 20))
    assert {"concrete.ageing", "exposure.surface_chloride", "steel.critical_chloride"} <= found[
        "assumes"
    ].keys()
    assert run["inputs"]["member.cover"]["mean"] == 75 and run["initiation"]["meets_target"]
    assert run["notices"] == []


def test_or_its_required_coefficient_at_the_written_cover():
    found, run = specified(solve="concrete.diffusion")
    assert found["required"]["initiation"] * 1e12 == pytest.approx(2.58, abs=0.03)
    assert (found["nominal_cover"], found["diffusion_mean"] * 1e12) == pytest.approx((55, 2.5))
    assert found["diffusion_maximum"] * 1e12 == pytest.approx(lognormal(2.5, 1).ppf(0.95))
    assert run["initiation"]["meets_target"]


@pytest.mark.parametrize("solve", ["member.cover", "concrete.diffusion"])
@pytest.mark.parametrize(("period", "governing"), [("1 year", "cracking"), ("60 years", "initiation")])
def test_the_limit_state_that_asks_most_governs(solve, period, governing):
    found, run = specified({"propagation.period": period, "target.cracking": "3 %"}, solve)
    assert found["limit_state"] == governing
    assert run["initiation"]["meets_target"] and run["cracking"]["meets_target"]


@pytest.mark.parametrize(
    ("changes", "nominal"),
    [
        (FIRST, 65),
        (FIRST | {"design_life": "50 years"}, 55),
        (FIRST | {"design_life": "60 years", "code.exposure_class": "XD1"}, 55),
        (FIRST | {"code.structural_class": "S3", "code.exposure_class": "XS2", "code.allowance": "5 mm"}, 40),
        (SECOND, 65),
        (SECOND | {"design_life": "50 years", "code.resistance_class": "XRDS 5"}, 80),
        (
            SECOND
            | {"design_life": "51 years", "code.resistance_class": "xrds1.5", "code.exposure_class": "XD2"},
            50,
        ),
        (SECOND | {"code.resistance_class": "XRC 6", "code.exposure_class": "XC3"}, 65),
        ({"code.minimum_cover": "2.5 in", "code.allowance": "0.5 in"}, 76.2),
    ],
)
def test_the_codes_nominal_cover(changes, nominal):
    assert code_cover(cases(project(QUAY, changes))[0]).nominal == pytest.approx(nominal)


def test_the_greater_of_the_two_covers_is_taken():
    by_code, run = specified(MILD | FIRST)
    assert by_code["required"]["initiation"] < 45
    assert (by_code["governed_by"], by_code["nominal_cover"], by_code["code_nominal_cover"]) == (
        "code",
        65,
        65,
    )
    assert by_code["minimum_cover"] == pytest.approx(65 - 1.6449 * 4, abs=1e-3)
    assert "[B]" in said(run, "caution") and not said(run, "grave")
    by_us, _ = specified(FIRST)
    assert (by_us["governed_by"], by_us["nominal_cover"], by_us["code_nominal_cover"]) == (
        "calculation",
        75,
        65,
    )


def test_a_coefficient_is_solved_at_the_codes_cover_if_that_is_more():
    found, _ = specified(FIRST, "concrete.diffusion")
    at_65, _ = specified({"member.cover": "lognormal(65, 10) mm"}, "concrete.diffusion")
    assert (found["governed_by"], found["nominal_cover"]) == ("code", 65)
    assert found["diffusion_mean"] == at_65["diffusion_mean"] > 3e-12


def test_the_minimum_is_never_below_the_codes():
    found, run = specified(MILD | FIRST | {"member.cover": "normal(55, 10) mm"})
    assert found["cover_fractile"] == pytest.approx(65 - 16.449, abs=0.01)
    assert (found["minimum_cover"], found["tolerance"]) == (55, 10)
    assert "tolerance of 10 mm" in said(run, "caution")


@pytest.mark.parametrize(
    ("changes", "code", "limit"),
    [
        (MILD | {"design_life": "10 years"}, "required-cover-very-thin", "30 mm"),
        ({"concrete.diffusion": "lognormal(15e-12, cov=0.4) m2/s"}, "required-cover-very-thick", "100 mm"),
        (
            FIRST | {"concrete.diffusion": "lognormal(15e-12, cov=0.4) m2/s"},
            "required-cover-very-thick",
            "100 mm",
        ),
    ],
)
def test_a_cover_that_nobody_would_build_draws_a_caution_from_design_too(changes, code, limit):
    for study in (coverlife.specify, coverlife.design):
        result = study(project(QUAY, changes))
        (notice,) = (notice for notice in result.notices if notice.code == code)
        assert (notice.severity, notice.keys) == ("caution", ("member.cover",))
        assert limit in notice.text


def test_aashtos_own_cover_is_not_called_hard_to_build():
    code = {"code.standard": "AASHTO LRFD", "code.exposure_class": "salt water"}
    result = coverlife.specify(project(QUAY, MILD | code | {"member.cover": "normal(3, 0.3) in"}))
    assert result.specifications[0].nominal_cover == pytest.approx(4 * 25.4)
    assert "required-cover-very-thick" not in {notice.code for notice in result.notices}


def test_a_calculated_cover_is_not_taken_for_a_slip_of_the_unit():
    result = coverlife.specify(project(QUAY, {"concrete.ageing": "0.05"}))
    assert result.specifications[0].nominal_cover > 200
    assert "unusual-value" not in {notice.code for notice in result.notices}


def test_design_says_when_its_answer_is_below_the_code():
    messages = coverlife.design(project(QUAY, MILD | FIRST | {"member.cover": "normal(70, 4) mm"})).messages
    assert any("At the practical value" in text and "65 mm" in text for text in messages)


@pytest.mark.parametrize(
    ("changes", "told", "status"),
    [
        (FIRST | {"code.exposure_class": "XC3"}, "XD1; XD2", "ok"),
        (FIRST | {"design_life": "120 years"}, "at most 100 years", "ok"),
        (
            SECOND | {"code.resistance_class": "XRDS 5"},
            "Use XRDS 4 or a lower class",
            "not allowed by the code",
        ),
        ({"concrete.initial_chloride": "1.5 % binder"}, "with every cover that was tried", "no value meets"),
        ({"member.cover": "constant(55) mm"}, "allows for none", "ok"),
    ],
)
def test_what_stands_in_the_way_is_grave(changes, told, status):
    found, run = specified(changes)
    assert told in said(run, "grave")
    assert found["status"] == status
    assert (found["nominal_cover"] is None) == (found["diffusion_maximum"] is None) == (status != "ok")


@pytest.mark.parametrize(
    ("changes", "where", "told"),
    [
        ({"code.exposure_class": "XS3"}, "code.standard", "another code's code.minimum_cover"),
        ({"code.standard": "EN 1992-1-1:2004"}, "code.exposure_class", "missing"),
        (FIRST | {"code.standard": "EN 1992-1-1:2023"}, "code.resistance_class", "missing"),
        (SECOND | {"code.resistance_class": "XRC 3"}, "code.resistance_class", "XRDS 0.5"),
        (FIRST | {"code.minimum_cover": "50 mm"}, "code.minimum_cover", "Keep one"),
        ({"code.standard": "ACI 318"}, "code.standard", "EN 1992-1-1:2023"),
        ({"inspection.age": "20 years"}, "inspection", "not yet built"),
    ],
)
def test_bad_input(changes, where, told):
    with pytest.raises(coverlife.InputError) as caught:
        specified(changes)
    (problem,) = caught.value.problems
    assert problem.where == where and told in str(problem)


def test_classes_that_differ_by_a_decimal_point_stay_apart():
    for name in ("XRDS 0.5", "XRDS 5", "XRDS 1", "XRDS 1.5", "XRDS 10"):
        changes = SECOND | {"code.resistance_class": name, "code.exposure_class": "XS1"}
        assert cases(project(QUAY, changes))[0].inputs["code.resistance_class"].reading == name
    with pytest.raises(coverlife.InputError, match="not a choice"):
        project(QUAY, SECOND | {"code.resistance_class": "XRDS 15"})


def test_carbonation_doubts_a_cover_that_no_code_allows():
    slow = {"carbonation.rate": "lognormal(0.7, 0.1) mm/year^0.5", "member.cover": "normal(30, 2) mm"}
    result = coverlife.specify(project(FACADE, NATURAL_RATE | slow))
    (found,) = result.specifications
    assert found.nominal_cover == 15
    (thin,) = (notice for notice in result.notices if notice.code == "required-cover-very-thin")
    assert "20 mm" in thin.text


def test_the_code_governs_whenever_it_asks_more_than_the_calculation_before_rounding():
    found, run = specified({"code.minimum_cover": "63 mm"})
    assert 70 < found["required"]["initiation"] < 73
    assert (found["governed_by"], found["nominal_cover"]) == ("code", 73)
    assert run["initiation"]["meets_target"]


def test_a_codes_cover_that_does_not_fit_is_named_as_the_codes():
    thin = MILD | FIRST | {"member.thickness": "120 mm", "member.exposed_faces": 2}
    for solve in ("member.cover", "concrete.diffusion"):
        with pytest.raises(coverlife.InputError, match="The code asks for a nominal cover of 65 mm"):
            specified(thin, solve)


def test_a_code_says_that_it_does_not_act_on_an_old_structure():
    (case,) = cases(project(QUAY, FIRST | {"inspection.age": "20 years", "design_life": "120 years"}))
    (notice,) = (notice for notice in case.notices if notice.keys[0] == "code.standard")
    assert notice.code == "code-not-for-existing-structure" and "65 mm" in notice.text


def test_two_attacks_on_one_member_are_no_choice():
    both = '[[alternative]]\nname = "Salt"\n[[alternative]]\nname = "Air"\nmodel = "carbonation"'
    air = {"carbonation.humidity": "70 %", "carbonation.rate": "lognormal(3, 0.6) mm/year^0.5"}
    result = coverlife.specify(project(QUAY, air, both), samples=256)
    assert "must meet the row of each" in " ".join(repr(result).split())
