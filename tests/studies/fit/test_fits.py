"""`fit`: profiles, their summary and their ageing, and covers."""

import json
import math
import random
import tomllib
from importlib.resources import files

import numpy as np
import pytest
from cores import notices
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import curve_fit
from scipy.special import erfc

from coverlife.errors import InputError
from coverlife.inputs.notation import parse_value
from coverlife.studies.fit import fit, fit_data
from coverlife.views import fit as view

YEAR = 365.25 * 86_400
DEPTHS = np.array([2.5, 7.5, 12.5, 17.5, 25, 35, 45, 60, 80])
EXAMPLES = files("coverlife") / "examples"
ASTM = "Depth [mm],Chloride [% concrete]\n" + "\n".join(
    f"{depth},{content / 1000}"
    for depth, content in zip(
        [*range(1, 11), 15, 20, 25],
        [368, 450, 410, 326, 266, 231, 175, 183, 132, 124, 117, 80, 78],
        strict=True,
    )
)


def curve(depths, surface=2.5, diffusion=6e-13, initial=0.1, age=18):
    return initial + (surface - initial) * erfc(depths / 1000 / (2 * np.sqrt(diffusion * age * YEAR)))


def table(*cores, depths=DEPTHS, ages=None):
    rows = (
        f"K{number},{ages[number] if ages else 18},{depth},{content}"
        for number, contents in enumerate(cores)
        for depth, content in zip(depths, contents, strict=False)
    )
    return "Core,Age [years],Depth [mm],Chloride [% binder]\n" + "\n".join(rows)


def test_astm_c1556_example():
    (found,) = fit_data(ASTM, age="365 days", initial="0.085 % concrete").to_dict()["profiles"]
    assert f"{found['surface_chloride']:.5g}" == "0.60484"
    assert f"{found['diffusion']:.5g}" == "4.8593e-13"
    assert (found["status"], found["chloride_unit"], found["warnings"]) == ("ok", "% concrete", [])
    assert [point["used"] for point in found["points"]] == [False] + [True] * 12


@pytest.mark.parametrize("initial", [None, 0.1])
@pytest.mark.parametrize("seed", range(4))
def test_estimates_and_intervals_agree_with_curve_fit(seed, initial):
    contents = curve(DEPTHS) + np.random.default_rng(seed).normal(0, 0.03, len(DEPTHS))
    (found,) = fit_data(table(contents), skip=0, initial=initial and f"{initial} % binder").profiles

    def model(depths, surface, log_diffusion, fitted_initial=initial):
        return curve(depths, surface, math.exp(log_diffusion), fitted_initial)

    start = [2, -28, 0.05][: 2 if initial else 3]
    best, covariance = curve_fit(model, DEPTHS, contents, start, xtol=1e-13, ftol=1e-13)
    reach = np.outer(np.sqrt(np.diag(covariance)), stats.t.interval(0.95, len(DEPTHS) - len(start)))
    assert found.diffusion / math.exp(best[1]) == pytest.approx(1, rel=1e-5)
    assert found.surface_chloride_interval == pytest.approx(best[0] + reach[0], rel=1e-5)
    assert np.log(found.diffusion_interval) == pytest.approx(best[1] + reach[1], abs=1e-4)
    assert [point["residual"] for point in found.points()] == pytest.approx(
        contents - model(DEPTHS, *best), abs=1e-5
    )
    if initial is None:
        assert found.initial_chloride_interval == pytest.approx(best[2] + reach[2], rel=1e-4)


@pytest.mark.slow
def test_intervals_hold_the_truth_95_times_in_100():
    cores = curve(DEPTHS, initial=0.2) + np.random.default_rng(0).normal(0, 0.04, (1500, len(DEPTHS)))
    fits = fit_data(table(*cores)).profiles
    for name, truth in {"diffusion": 6e-13, "surface_chloride": 2.5, "initial_chloride": 0.2}.items():
        intervals = np.array([getattr(each, f"{name}_interval") for each in fits])
        held = np.mean((intervals[:, 0] < truth) & (truth < intervals[:, 1]))
        assert held == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / len(fits)))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(0.5, 8), st.floats(8, 90), st.floats(0, 0.2), st.floats(0.1, 80))
def test_a_noise_free_profile_gives_back_its_parameters(surface, spread, initial, age):
    diffusion = (spread / 2000) ** 2 / (age * YEAR)
    (found,) = fit_data(table(curve(DEPTHS, surface, diffusion, initial, age), ages=[age])).profiles
    assert (found.surface_chloride, found.diffusion / diffusion) == pytest.approx((surface, 1), rel=1e-5)
    assert found.initial_chloride == pytest.approx(initial, abs=1e-5)


def test_a_convection_zone():
    dipping = curve(DEPTHS) * np.array([0.3, 0.5] + [1] * 7)
    assert "peak inside" in fit_data(table(dipping)).to_dict()["profiles"][0]["health"]
    assert fit_data(table(dipping), skip="auto").profiles[0].diffusion * 1e13 == pytest.approx(6)
    shifted = fit_data(table(curve(abs(DEPTHS - 10))), convection_depth="1 cm")
    assert (shifted.profiles[0].surface_chloride, shifted.profiles[0].diffusion * 1e13) == pytest.approx(
        (2.5, 6)
    )
    assert 'convection_depth = "10 mm"' in shifted.summaries[0].project_text


@pytest.mark.parametrize(
    ("contents", "status", "has_figures"),
    [
        ([1.0] * 9, "flat", False),
        ([0.0] * 9, "flat", False),
        ([1, 1.1, 0.9, 1.15, 0.85, 1, 1.1, 0.9, 0.95], "flat", False),
        (curve(DEPTHS)[::-1], "rising", False),
        (curve(DEPTHS)[:3], "too few points", False),
        (curve(DEPTHS)[:4], "too few points", True),
        ([3, 2] + [0.1] * 7, "at limit", False),
        ([2, 2, 0.3, 2.2, 0.2, 1.5, 0.1, 0.8, 0.1], "poor fit", True),
        ([1, *curve(DEPTHS, 9, 2e-14)[1:]], "Cs extrapolated", True),
        (["n.d."] * 9, "too few points", False),
    ],
)
def test_a_bad_core_is_named_and_spoils_nothing(contents, status, has_figures):
    good = curve(DEPTHS), curve(DEPTHS, 3, 8e-13)
    result = fit_data(table(*good, contents))
    assert [each.status for each in result.profiles] == ["ok", "ok", status]
    assert (result.profiles[2].diffusion is not None) == has_figures
    (summary,) = result.summaries
    assert (summary.diffusion.mean * 1e13, summary.left_out) == (pytest.approx(7), ("K2",))
    (omitted,) = notices(result, "cores-left-out")
    assert omitted.severity == "grave" and "K2" in omitted.text


def test_a_deep_front_is_flagged_but_kept_since_dropping_it_would_flatter():
    result = fit_data(table(curve(DEPTHS, diffusion=8e-12)))
    assert result.to_dict()["profiles"][0]["health"] == ["front beyond deepest slice"]
    assert result.summaries[0].profiles == ("K0",)


def test_likely_slips_of_unit_are_flagged():
    for text, options, finding in [
        (table(curve(DEPTHS) / 100), {}, "unusual contents"),
        (table(curve(DEPTHS)), {"age": "18 days"}, "unusual Da"),
        (table(curve(DEPTHS)), {"depth_unit": "cm"}, "unusual depths"),
    ]:
        assert finding in fit_data(text, **options).to_dict()["profiles"][0]["health"]


def test_the_summary_is_ready_to_paste():
    result = fit(EXAMPLES / "bridge-cores.csv")
    pasted = tomllib.loads(result.summaries[0].project_text)
    values = np.array([each.diffusion for each in result.profiles])
    diffusion = parse_value(pasted["concrete"]["diffusion"])
    assert diffusion.mean / values.mean() == pytest.approx(1, rel=5e-3)
    assert diffusion.cov == pytest.approx(values.std(ddof=1) / values.mean(), rel=5e-3)
    assert (pasted["model"], pasted["concrete"]["reference_age"]) == ("fib", "18 years")
    assert [each.group for each in fit(EXAMPLES / "bridge-cores.csv", group="member").summaries] == [
        *("Pier 1", "Pier 2", "Pier 3")
    ]


def test_ageing_from_several_ages():
    ages = [1, 1, 3, 3, 10, 10]
    diffusions = 2e-12 * np.array(ages) ** -0.4 * np.exp(np.random.default_rng(2).normal(0, 0.05, 6))
    cores = [curve(DEPTHS, diffusion=d, age=age) for d, age in zip(diffusions, ages, strict=True)]
    result = fit_data(table(*cores, ages=ages))
    line = stats.linregress(np.log(ages), np.log(diffusions))
    (ageing,) = result.ageing
    assert (ageing.ageing.mean, ageing.ageing.sd) == pytest.approx((-line.slope, line.stderr), rel=1e-4)
    assert ageing.interval[0] < 0.4 < ageing.interval[1]
    assert [summary.age for summary in result.summaries] == [1, 3, 10]
    (unchecked,) = fit_data(table(cores[0], cores[4], ages=[1, 10])).ageing
    assert (unchecked.status, unchecked.ageing) == ("undetermined", None)


def test_covers():
    (found,) = fit(EXAMPLES / "bridge-covers.csv").covers
    readings = np.array(found.readings)
    assert found.cover.text(2) == "normal(65, 8) mm"
    assert found.mean_interval == pytest.approx(tuple(stats.ttest_1samp(readings, 0).confidence_interval()))
    skewed = np.random.default_rng(0).lognormal(3.8, 0.3, 400)
    (found,) = fit_data("Cover [mm]\n" + "\n".join(map(str, skewed))).covers
    assert found.cover.family == "lognormal"
    assert found.fifth_percentile == pytest.approx(
        stats.lognorm.ppf(0.05, 0.3, scale=math.exp(3.8)), rel=0.03
    )


def test_a_mistyped_cover_is_pointed_out_and_can_be_excluded():
    text = "Cover [mm]\n" + "\n".join(map(str, [*range(50, 70), 550]))
    assert "A22" in notices(fit_data(text), "outlying-readings")[0].text
    assert fit_data(text, exclude=["A22"]).covers[0].cover.mean == 59.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--age"),
        ({"age": "365"}, "needs its unit"),
        ({"age": "-1 year"}, "--age"),
        ({"age": "1 year", "initial": "0.085 %"}, "--initial.*ambiguous"),
        ({"age": "1 year", "initial": "0.5 % binder"}, "Give it in % concrete"),
        ({"age": "1 year", "skip": "some"}, "--skip"),
        ({"age": "1 year", "below_limit": "x"}, "--below-limit"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        fit_data(ASTM, **options)


@pytest.mark.parametrize(
    "option", [{"skip": 0}, {"initial": "0.1 % binder"}, {"convection_depth": "10 mm"}, {"age": "5 years"}]
)
def test_an_option_for_profiles_is_reported_on_a_survey(option):
    (ignored,) = notices(fit_data("Cover [mm]\n50\n55\n61", **option), "option-has-no-effect")
    assert ignored.severity == "grave" and next(iter(option)).replace("_", "-") in ignored.text
    depths = fit_data("Carbonation [mm]\n5\n9\n6", **option)
    assert bool(notices(depths, "option-has-no-effect")) == ("age" not in option)


def test_the_initial_chloride_is_converted_within_its_basis():
    assert fit_data(ASTM, age="1 year", initial="850 ppm").profiles[0].initial_chloride == pytest.approx(
        0.085
    )


SCRAPS = [
    *(
        "",
        "0",
        "-1",
        "1e29",
        "1e-300",
        "nan",
        "<0.01",
        "n.d.",
        "5-10",
        "10-May",
        "1/0",
        "1,234",
        '"',
        "\n",
        "\n\n",
    ),
    *(
        ",",
        ";",
        "\t",
        "(",
        "Depth [in]",
        "Cover [mm]",
        "Core",
        "Age",
        "% binder",
        "K1",
        "5 mm",
        "2 ppm",
        "²",
        "٣",
    ),
]


@pytest.mark.slow
def test_a_mangled_table_gives_a_result_or_an_input_error():
    generator, outcomes = random.Random(0), set()
    samples = [table(*np.round([curve(DEPTHS), curve(DEPTHS, 3)], 2), ages=[2, 18]), ASTM]
    samples += ["Cover [mm]\n50\n55\n61", "Cl [ppm]\nCore,0-5 mm,5-10 mm,10-20 mm,30 mm\nA,900,500,90,9"]
    for _ in range(600):
        rows = [line.split(",") for line in generator.choice(samples).split("\n")]
        for _ in range(generator.randint(1, 4)):
            row = generator.choice(rows)
            row[generator.randrange(len(row))] = generator.choice(SCRAPS)
        options = generator.choice(
            [{}, {"skip": "auto"}, {"initial": "0"}, {"date_ranges": True}, {"group": "A"}]
        )
        try:
            result = fit_data(
                "\n".join(map(",".join, rows)), age=generator.choice([None, "1 year"]), **options
            )
        except InputError:
            outcomes.add("refused")
            continue
        json.dumps([result.to_dict(), view.charts(result, "us"), result.messages], allow_nan=False)
        assert view.answer_blocks(result, "si") and view.basis_blocks(result, "si")
        assert all(
            len(row) == len(sheet.columns) for sheet in view.sheets(result, "si") for row in sheet.rows
        )
        outcomes.add("fitted")
    assert outcomes == {"refused", "fitted"}


def test_an_impossible_initial_chloride_is_no_sound_fit_unless_it_was_given():
    cores = table(curve(DEPTHS), curve(DEPTHS, surface=6, initial=3))
    result = fit_data(cores)
    assert [each.status for each in result.profiles] == ["ok", "C0 too high"]
    lines = result.summaries[0].project_text
    assert tomllib.loads(lines)["concrete"]["initial_chloride"] == "0.1 % binder"
    assert "leave out 1 of 2 cores" in lines
    assert fit_data(cores, initial="3 % binder").profiles[1].status == "ok"
    assert "Fit again with --initial" in fit_data(table(curve(DEPTHS, initial=0.5))).summaries[0].project_text


def test_the_lines_to_paste_follow_the_units_shown():
    def pasted(result):
        lines = [
            block.text for block in view.clause_blocks(result, "us") if getattr(block, "tone", "") == "plain"
        ]
        return tomllib.loads("\n".join(lines))

    cores = pasted(fit_data(table(curve(DEPTHS - 12.7)), convection_depth="12.7 mm"))
    assert cores["concrete"]["diffusion"] == f"{6e-13 * YEAR / 0.0254**2:.3g} in2/year"
    assert cores["exposure"]["convection_depth"] == "0.5 in"
    assert pasted(fit_data("Cover [mm]\n44.45\n50.8\n57.15"))["member"]["cover"] == "normal(2, 0.25) in"
