"""What a carbonation project needs, what it refuses, and what it warns of."""

import pytest
from projects import FACADE, NATURAL_RATE, QUAY, RAIN, first, project

import coverlife

MIX = {"carbonation.inverse_resistance": None, "concrete.binder": "CEM I", "concrete.water_binder": "0.55"}


def quick(changes=None, extra=""):
    return first(FACADE, changes, extra, samples=2048)


def said(result, key):
    return [(notice.severity, notice.code) for notice in result.notices if key in notice.keys]


@pytest.mark.parametrize(
    ("key", "value", "cause", "fix"),
    [
        ("rate", "3 mm/year^0.5", "is given as well", "Keep the rate"),
        ("humidity", "65", "out of range", 'Did you mean "65 %"?'),
        ("humidity", "beta(70, 10, 40, 100)", "out of range", '"beta(70, 10, 40, 100) %"'),
        ("humidity", None, "missing", "Add humidity"),
        (
            "inverse_resistance",
            "3093 (m2/s)/(kg/m3)",
            "out of range",
            '"3093 (mm2/year)/(kg/m3)"?',
        ),
        ("inverse_resistance", "9.8e-11 (mm2/year)/(kg/m3)", "out of range", '"9.8e-11 (m2/s)/(kg/m3)"'),
        ("inverse_resistance", "LN(9.8, 4) (m2/s)/(kg/m3)", "out of range", "lognormal(9.8e-11, 4e-11)"),
        ("inverse_resistance", "9.8e-11", "unit is missing", "(mm2/year)/(kg/m3)"),
        ("inverse_resistance", None, "missing", "concrete.binder"),
        ("test_error", "315.5 (m2/s)/(kg/m3)", "out of range", "315.5 (mm2/year)"),
        ("co2", "0.04 %", "ambiguous", '"% volume"'),
        ("co2", "0.06 % by mass", "ambiguous", '"ppm"'),
        ("co2", "400 kg/m3", "out of range", '"400 ppm"'),
        ("co2", "0.04 ppm", "out of range", '"0.04 % volume"'),
        ("curing", "7 years", "out of range", '"7 days"'),
        ("curing_exponent", "0.567", "out of range", "Check"),
        ("driving_rain", "10 %", "missing", "Add wetness"),
    ],
)
def test_bad_input_gets_its_cause_and_fix(key, value, cause, fix):
    with pytest.raises(coverlife.InputError) as error:
        quick({f"carbonation.{key}": value})
    (problem,) = error.value.problems
    assert cause in problem.cause
    assert fix in problem.fix


def test_a_rate_in_mm_a_year_is_explained():
    with pytest.raises(coverlife.InputError, match="square root of time"):
        quick(NATURAL_RATE | {"carbonation.rate": "0.5 mm/year"})


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("rate", ["3 mm/√year", "3 mm/√a", "3 mm/sqrt(yr)", "3 mm/y^(1/2)", "3 mm·a^-0.5", "0.3 cm/year^½"]),
        ("rate", ["3 mm/year^0.5", "0.11811 in/year^0.5", "0.156974 mm/√d"]),
        (
            "inverse_resistance",
            ["9.8×10^-11 (m²/s)/(kg/m³)", "3092.64 (mm²/a)/(kg/m³)", "9.8e-11 m2/s/(kg/m3)"],
        ),
        ("co2", ["500 ppm", "0.05 % by volume", "0.05 vol%", "0.05 % v/v", "9.15e-4 kg/m3", "0.915 g/m3"]),
    ],
)
def test_the_same_value_in_any_spelling(key, spellings):
    base = NATURAL_RATE if key == "rate" else {}
    times = [quick(base | {f"carbonation.{key}": text}).times_at_means[0] for text in spellings]
    assert times == pytest.approx([times[0]] * len(times), rel=1e-4)


def test_the_table_gives_fibs_resistance():
    result = quick(MIX)
    found = result.inputs["carbonation.inverse_resistance"]
    assert (found["distribution"], found["mark"]) == ("lognormal", "B")
    assert (found["mean"], found["sd"]) == pytest.approx((9.8e-11, 4.093e-11), rel=1e-3, abs=0)


def test_the_table_is_read_at_the_equivalent_ratio():
    ash = {"concrete.binder": "fly ash", "concrete.fly_ash": "25 %", "concrete.water_binder": "0.4375"}
    assert quick(MIX | ash).inputs["carbonation.inverse_resistance"]["mean"] * 1e11 == pytest.approx(2.4)


@pytest.mark.parametrize(
    ("changes", "text"),
    [({"concrete.binder": None}, "needs a binder"), ({"concrete.water_binder": "0.7"}, "outside the table")],
)
def test_a_mix_that_the_table_lacks_is_refused(changes, text):
    with pytest.raises(coverlife.InputError, match=text):
        quick(MIX | changes)


def test_an_ordinary_case_is_told_only_that_the_model_is_unconfirmed():
    (notice,) = quick().notices
    assert notice.code == "values-from-secondary-source"
    assert len(quick(RAIN).notices) == 2  # the default exponent's cut tail is none of the user's doing


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("carbonation.wetness", "25 %", "input-ignored"),
        ("exposure.temperature", "10 degC", "input-for-another-mechanism"),
    ],
)
def test_an_input_that_has_no_effect_is_pointed_out(key, value, code):
    assert said(quick({key: value}), key) == [("grave", code)]


def test_both_mechanisms_share_a_member_and_say_nothing_of_each_others_inputs():
    extra = '[[alternative]]\nname = "Salt"\n[[alternative]]\nname = "Air"\nmodel = "carbonation"'
    salt, air = coverlife.run(project(FACADE | QUAY, extra=extra), samples=256).alternatives
    alone = first(QUAY, samples=256), first(FACADE, {"member.cover": QUAY["member.cover"]}, samples=256)
    for together, apart in zip((salt, air), alone, strict=True):
        assert together.notices == apart.notices
        assert together.initiation.probability == apart.initiation.probability


@pytest.mark.parametrize("extra", ["[coating]", '[[alternative]]\nname = "Coated"\n[alternative.coating]'])
def test_repairs_are_for_chloride_only(extra):
    result = quick(extra=f'{extra}\nat = "10 years"\nlife = "20 years"')
    assert said(result, "coating.at") == [("grave", "repair-for-another-mechanism")]
    assert result.initiation.probability == quick().initiation.probability
