"""The depths in the drawing of the member, against closed forms and against the verdict."""

import math
from statistics import NormalDist

import projects
import pytest
from scipy.special import erfcinv
from web.helpers import TWO

import coverlife
from coverlife.web.member import drawing

Z_90 = NormalDist().inv_cdf(0.9)
# Only the diffusion coefficient and the cover scatter, and the concrete does not age.
PLAIN = {
    "model": "life365",
    "design_life": "50 years",
    "member.cover": "normal(70, 6) mm",
    "concrete.diffusion": "lognormal(1e-12, cov=0.3) m2/s",
    "concrete.ageing": "constant(0)",
    "concrete.initial_chloride": "0 % concrete",
    "exposure.surface_chloride": "constant(0.5) % concrete",
    "exposure.build_up": "0 years",
    "exposure.temperature": "20 degC",
    "steel.critical_chloride": "constant(0.1) % concrete",
    "analysis.samples": "2048",
}
LOG_SD = math.sqrt(math.log(1.09))
AT_FRACTILE = math.exp(Z_90 * LOG_SD - LOG_SD**2 / 2)  # of the coefficient, over its mean


def drawn(keys, changes=None, units="si"):
    (run,) = coverlife.run(coverlife.loads(projects.text(keys, changes or {}))).alternatives
    return drawing(run, units)


def at(member, age):
    return next(year for year in member.years if year.age == age)


def erfc_depth(years, factor=1.0, ratio=0.2):
    """Where C / Cs = ratio in a thick slab, in mm."""
    return 2 * math.sqrt(factor * 1e-6 * 365.25 * 86400 * years) * erfcinv(ratio)


@pytest.mark.parametrize(
    "repair",
    [{}, {"coating.at": "60 years", "coating.life": "10 years", "coating.equivalent_cover": "100 mm"}],
    ids=["closed form", "solver"],
)
def test_the_critical_content_reaches_the_depth_of_the_error_function(repair):
    member = drawn(PLAIN, repair)
    for age in (5, 20, 50):
        year = at(member, age)
        assert year.at_means.spans == [(0, pytest.approx(erfc_depth(age), rel=0.01))]
        assert year.at_fractile.spans == [(0, pytest.approx(erfc_depth(age, AT_FRACTILE), rel=0.01))]
    assert member.cover_scatter == pytest.approx((70 - 6 * Z_90, 70 + 6 * Z_90))


def test_the_front_is_deeper_at_a_corner():
    """In a large column, 1 − C / Cs at the corner is the square of that along a face."""
    year = at(drawn(PLAIN, {"member.shape": "rectangle", "member.width": "1200 mm"}), 20)
    assert year.at_means.spans[0][1] == pytest.approx(erfc_depth(20), rel=0.01)
    assert year.at_means.corner == pytest.approx(erfc_depth(20, ratio=1 - math.sqrt(0.8)), rel=0.01)


def test_an_overlay_is_clean_at_first_and_leaves_what_lies_below_its_cut():
    overlay = {"overlay.at": "30 years", "overlay.removal": "30 mm", "overlay.thickness": "40 mm"}
    member = drawn(
        PLAIN, overlay | {"overlay.diffusion": "constant(1e-12) m2/s", "overlay.ageing": "constant(0)"}
    )
    assert [(layer.start, layer.top, layer.bottom) for layer in member.layers] == [(30, -10, 30)]
    before, after = at(member, 29), at(member, 30)
    assert (before.cover, after.cover) == ("70 mm", "80 mm")
    assert after.at_means.spans[-1] == pytest.approx((30, erfc_depth(30)), abs=1)
    assert sum(bottom - top for top, bottom in after.at_means.spans[:-1]) < 1


def test_the_carbonation_front_is_that_of_its_study():
    project = coverlife.loads(projects.text(projects.FACADE, {"analysis.samples": "256"}))
    history = coverlife.carbonation(project).alternatives[0].history
    member = drawing(coverlife.run(project).alternatives[0], "us")
    year = at(member, member.judged_at)
    depth = history.deterministic[history.at.tolist().index(year.age)]
    assert year.at_means.spans == [(0, pytest.approx(depth, rel=0.005))]
    assert year.at_means.text == f"{depth / 25.4:.2f} in"


@pytest.mark.parametrize("cover", [60, 80, 85, 90, 100])
def test_the_picture_agrees_with_the_verdict(cover):
    member = drawn(PLAIN, {"member.cover": f"normal({cover}, 6) mm"})
    year = at(member, member.judged_at)
    front = year.at_fractile.spans[0][1]
    assert front > member.cover_scatter[0] if member.verdict.tone == "bad" else front < member.cover
    assert year.probabilities[0].tone == member.verdict.tone


def test_a_renewal_on_the_last_day_does_not_hide_the_failure():
    overlay = {"overlay.at": "50 years", "overlay.removal": "120 mm", "analysis.samples": "256"}
    member = drawn(PLAIN, overlay | {"overlay.diffusion": "constant(1e-12) m2/s", "overlay.ageing": "0.2"})
    judged = at(member, member.judged_at)
    assert (member.verdict.tone, judged.probabilities[0].tone) == ("bad", "bad")
    assert judged.date == "Year 50, before the repair"
    assert at(member, 50).probabilities[0].tone == "good"


def test_without_scatter_the_two_fronts_are_one():
    year = at(
        drawn(PLAIN, {"member.cover": "constant(70) mm", "concrete.diffusion": "constant(1e-12) m2/s"}), 20
    )
    assert year.at_means == year.at_fractile
    assert year.cover_scatter == ""


def test_the_route_draws_an_alternative_as_entered_or_as_specified(post):
    entered = post("member", TWO, alternative=1)
    specified = post("member", TWO, alternative=1, study="specify")
    (found,) = post("studies/specify", TWO, alternative=1)["result"]["alternatives"]
    assert entered["name"] == specified["name"] == "Two"
    assert entered["cover"] != specified["cover"] == found["specification"]["nominal_cover"]
