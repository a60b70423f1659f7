"""A phenolphthalein survey: reading it, and predicting from it."""

import math

import numpy as np
import pytest
from cores import notices
from projects import FACADE, RAIN, first, project
from scipy import stats

import coverlife
from coverlife.studies.fit import fit_data
from coverlife.views import present

DEPTHS = [12, 18, 9, 15, 22, 14, 11, 17, 25, 13]
COVERS = [31, 28, 35, 26, 33, 38, 29, 32, 27, 36]
SURVEYED = {
    "model": "carbonation",
    "design_life": "100 years",
    "member.cover": "constant(30) mm",
    "inspection.age": "25 years",
    "inspection.carbonation": "survey.csv",
    "analysis.samples": "8192",
}
LOG_SCALE = np.std(np.log(DEPTHS), ddof=1) * math.sqrt(1.1)
PREDICTED = stats.t(9, np.mean(np.log(DEPTHS)), LOG_SCALE)


def table(heading, *columns, footer=""):
    rows = (
        ",".join([f"P{number}", *map(str, row)]) for number, row in enumerate(zip(*columns, strict=True), 1)
    )
    return "\n".join([heading, *rows, footer])


BOTH = table("Location,Cover (mm),Carbonation depth (mm)", COVERS, DEPTHS)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_text(BOTH)
    return tmp_path


def graves(result):
    return [notice for notice in result.notices if notice.severity == "grave"]


@pytest.mark.parametrize(
    "heading",
    [
        "Carbonation depth [mm]",
        "Depth of carbonation (mm)",
        "dk (mm)",
        "d_k [mm]",
        "xc (mm)",
        "Phenolphthalein (mm)",
        "Karbonatisierungstiefe [mm]",
        "Profondeur de carbonatation (mm)",
        "Mean carbonation depth (mm)",
        "Carbonation of the cover (mm)",
    ],
)
def test_each_reader_takes_its_own_column(heading):
    footer = f"Mean,{np.mean(DEPTHS)},{np.mean(COVERS)}"
    result = fit_data(table(f"Location,{heading},Cover (mm)", DEPTHS, COVERS, footer=footer), age="25 years")
    assert result.carbonation[0].readings == tuple(DEPTHS)
    assert result.covers[0].readings == tuple(COVERS)
    assert result.carbonation[0].rate == pytest.approx(stats.gmean(DEPTHS) / 5)
    assert graves(result) == []
    assert not notices(result, "column-not-used")


@pytest.mark.parametrize(
    "other",
    ["Uncarbonated cover (mm)", "Cover - carbonation (mm)", "Carbonation rate (mm/√a)", "Carbonate (%)"],
)
def test_columns_worked_out_from_the_depth_are_neither(other):
    rest = [cover - depth for cover, depth in zip(COVERS, DEPTHS, strict=True)]
    result = fit_data(table(f"Location,Cover (mm),Carbonation (mm),{other}", COVERS, DEPTHS, rest))
    assert (result.carbonation[0].readings, result.covers[0].readings) == (tuple(DEPTHS), tuple(COVERS))


@pytest.mark.parametrize(
    "text",
    [
        "Carbonation survey\n" + table("Point,Depth (mm)", DEPTHS),
        "Phenolphthalein test: depths in mm\n" + table("Point,Reading", DEPTHS),
        "Carbonation (mm)\n" + "\n".join(map(str, DEPTHS)),
        "Nr;Karbonatisierung [cm]\n"
        + "\n".join(f"{n};{d / 10}".replace(".", ",") for n, d in enumerate(DEPTHS, 1)),
        table("Core,dk 1 (mm),dk 2 (mm)", DEPTHS[:5], DEPTHS[5:]),
        "Point," + ",".join("ABCDEFGHIJ") + "\nCarbonation (mm)," + ",".join(map(str, DEPTHS)),
        table("Point,Carbonation (mm)", ["10-14", "16 to 20", *DEPTHS[2:]]),
    ],
)
def test_the_same_survey_however_it_is_laid_out(text):
    assert fit_data(text).carbonation[0].readings == pytest.approx(DEPTHS)


def test_the_mean_of_each_spot_is_read_and_its_maximum_accounted_for():
    text = table("Point,dk mean (mm),dk max (mm)", DEPTHS, [depth + 2 + depth % 3 for depth in DEPTHS])
    result = fit_data(text)
    assert result.carbonation[0].readings == tuple(DEPTHS)
    assert "dk max" in " ".join(result.details().split())
    assert fit_data(text, carbonation_column="C").carbonation[0].readings[0] > DEPTHS[0]


@pytest.mark.parametrize(
    ("cells", "depths"),
    [
        (["0", "<1", 3, 4], [0.5, 0.5, 3, 4]),
        (["0", 2.5, 3, 4], [0.25, 2.5, 3, 4]),
        (["0", "< 2", 3, 4], [1, 1, 3, 4]),
        (["0", 10, 5, 20, 10, 15, 5, 25, 10], [2.5, 10, 5, 20, 10, 15, 5, 25, 10]),
    ],
)
def test_nothing_counts_as_half_the_resolution(cells, depths):
    result = fit_data(table("Point,Carbonation (mm)", cells))
    assert result.carbonation[0].readings == tuple(depths)
    assert notices(result, "depth-below-resolution")


def test_a_core_that_is_carbonated_through_is_kept_with_a_grave_notice():
    result = fit_data(table("Point,Carbonation (mm)", [*DEPTHS, ">40"]))
    assert result.carbonation[0].readings[-1] == 40
    assert len(graves(result)) == 1


def test_the_lines_to_paste_make_a_project():
    result = coverlife.fit("survey.csv", age="25 years")
    pasted = coverlife.loads(f'format = 1\ndesign_life = "50 years"\n{result.carbonation[0].project_text}')
    inputs = coverlife.run(pasted, samples=256).alternatives[0].inputs
    assert inputs["carbonation.rate"]["median"] == pytest.approx(result.carbonation[0].rate)
    assert inputs["member.cover"]["median"] == pytest.approx(stats.gmean(COVERS))
    assert list(present.charts(result, "us")) == ["carbonation", "covers"]
    assert [sheet.name for sheet in present.sheets(result, "us")][-3:-1] == ["Carbonation", "Depths"]


def test_the_probability_is_that_of_students_t():
    result = first(SURVEYED)
    assert result.initiation.probability == pytest.approx(PREDICTED.sf(math.log(30 / 2)), abs=0.002)
    assert result.initiation.service_life == pytest.approx(
        25 * (30 / math.exp(PREDICTED.ppf(0.9))) ** 2, rel=0.01
    )
    assert result.initiation.written is None
    assert [key for key in result.inputs if key.startswith("carbonation.")] == [
        "carbonation.rate",
        "carbonation.driving_rain",
    ]
    assert graves(result) == []


def test_the_front_passes_through_the_measured_depth_whatever_else_is_sampled():
    surveyed = project(FACADE | RAIN | SURVEYED)
    (found,) = coverlife.samples(surveyed, samples=64, age="25 years").alternatives
    assert np.ptp(found.columns["carbonation.rain_exponent"]) > 0.5
    assert found.columns["carbonation_depth"] == pytest.approx(5 * found.columns["carbonation.rate"])
    (front,) = coverlife.carbonation(surveyed, age="25 years").alternatives
    assert list(front.depth.percentiles.values()) == pytest.approx(
        np.exp(PREDICTED.ppf([0.05, 0.5, 0.95])), rel=2e-3
    )
    assert front.depth.mean is None


def test_what_is_written_is_only_the_comparison():
    mix = {
        "carbonation.inverse_resistance": None,
        "concrete.binder": "CEM I",
        "concrete.water_binder": "0.55",
    }
    written = FACADE | mix | {"member.cover": "constant(30) mm", "analysis.samples": "8192"}
    result = first(written | SURVEYED)
    assert result.initiation.probability == first(SURVEYED).initiation.probability
    assert result.initiation.written.probability == pytest.approx(first(written).initiation.probability)
    assert graves(result) == []
    assert "carbonation.humidity" in notices(result, "input-replaced-by-measurement")[0].keys
    assert not any("carbonation.test_factor" in notice.keys for notice in result.notices)


@pytest.mark.parametrize("written", [{}, FACADE])
def test_what_ifs_and_design_act_on_the_measured_rate(written):
    surveyed = project(written | SURVEYED)
    (faster,) = coverlife.run(surveyed.set({"carbonation.rate": "4 mm/year^0.5"})).alternatives
    assert faster.initiation.probability == pytest.approx(
        stats.t.sf(math.log(3 / 4) / LOG_SCALE, 9), abs=0.002
    )
    (required,) = coverlife.design(surveyed, "carbonation.rate").required
    assert required.value == pytest.approx(3 / math.exp(LOG_SCALE * stats.t.ppf(0.9, 9)), rel=0.005)
    with pytest.raises(coverlife.InputError, match="no effect"):
        coverlife.design(surveyed, "carbonation.humidity")


@pytest.mark.parametrize(
    "change",
    [
        'carbonation.curing = "7 days"',
        'carbonation.rate = "lognormal(2, 0.4) mm/year^0.5"',
        'carbonation.inverse_resistance.mean = "5e-11 (m2/s)/(kg/m3)"',
    ],
)
def test_an_alternative_that_the_survey_overrules_is_told(change):
    extra = f'[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\n{change}'
    plain, changed = coverlife.run(project(FACADE | SURVEYED, extra=extra)).alternatives
    assert changed.initiation.probability == plain.initiation.probability
    assert graves(plain) == []
    assert [notice.code for notice in graves(changed)] == ["change-overruled-by-measurement"]


def test_switching_the_survey_off_needs_what_it_measured():
    with pytest.raises(coverlife.InputError) as error:
        first(SURVEYED, {"inspection.carbonation": "none"})
    assert {problem.where for problem in error.value.problems} == {"carbonation.rate", "carbonation.humidity"}


def test_one_column_cannot_be_both(folder):
    (folder / "survey.csv").write_text(table("Point,Depth (mm)", DEPTHS))
    with pytest.raises(coverlife.InputError, match=r"inspection\.carbonation_column"):
        first(SURVEYED, {"inspection.covers": "survey.csv"})


def test_depths_of_other_ages_are_pointed_out_and_can_be_left_out(folder):
    (folder / "survey.csv").write_text(table("Point,Age (years),Carbonation (mm)", [25, 40] * 5, DEPTHS))
    assert "inspection.carbonation_where" in notices(first(SURVEYED), "depths-of-other-ages")[0].text
    kept = first(SURVEYED, {"inspection.carbonation_where": "Age=25"})
    assert graves(kept) == []
    assert kept.inspection.to_dict()["carbonation"]["depths"] == DEPTHS[::2]
    assert [each.age for each in coverlife.fit("survey.csv", group="Age").carbonation] == [25, 40]


def test_depths_of_an_earlier_visit_count_at_their_own_age(folder):
    ages = [9, 25] * 5
    (folder / "survey.csv").write_text(table("Point,Age (years),Carbonation (mm)", ages, DEPTHS))
    result = first(SURVEYED)
    assert result.inputs["carbonation.rate"]["median"] == pytest.approx(stats.gmean(DEPTHS / np.sqrt(ages)))
    assert graves(result) == [] and notices(result, "depths-of-earlier-visit")


def test_the_range_of_the_life_with_five_more_depths_is_that_of_a_simulation():
    random, lives = np.random.default_rng(1), []
    for _ in range(1000):
        logs = list(np.log(DEPTHS))
        for size in range(10, 16):
            centre, scale = np.mean(logs), np.std(logs, ddof=1) * math.sqrt(1 + 1 / size)
            logs.append(centre + scale * random.standard_t(size - 1))
        lives.append(25 * (30 / math.exp(centre + scale * 1.345)) ** 2)  # the 90 % point with 14 degrees
    (more,) = first(SURVEYED).inspection.to_dict()["more_measurements"]
    assert more["initiation"]["service_life"] == pytest.approx(np.quantile(lives, [0.1, 0.9]), rel=0.06)


def health_of(folder, covers, depths):
    (folder / "survey.csv").write_text(table("Location,Cover (mm),Carbonation depth (mm)", covers, depths))
    result = first(SURVEYED, {"inspection.covers": "survey.csv", "analysis.samples": "256"})
    return result.inspection.to_dict()["health"], graves(result)


def test_cross_validation_predicts_each_depth_from_the_others(folder):
    chances = []
    for row, cover in enumerate(COVERS):
        logs = np.log(np.delete(DEPTHS, row))
        chances.append(stats.t(8, logs.mean(), logs.std(ddof=1) * math.sqrt(1 + 1 / 9)).sf(math.log(cover)))
    health, _ = health_of(folder, COVERS, DEPTHS)
    assert health["predicted"] == pytest.approx(np.mean(chances))
    assert (health["measured"], health["paired"], health["falls_short"]) == (0, True, False)


def test_cross_validation_sees_deep_fronts_at_thin_covers(folder):
    health, warnings = health_of(folder, COVERS * 2 + [21, 23, 20, 22, 24, 21], DEPTHS * 2 + [26] * 6)
    assert health["falls_short"]
    assert health["measured"] == pytest.approx(6 / 26)
    assert "cross-validation-unconservative" in [notice.code for notice in warnings]


@pytest.mark.parametrize("seed", range(12))
def test_a_front_that_is_deepest_at_thin_covers_is_told(seed):
    rng = np.random.default_rng(seed)
    covers = rng.normal(35, 5, 15).round()
    depths = (15 * (covers / 35) ** (seed % 3 - 1.3) * rng.lognormal(0, 0.15, 15)).round(1)
    found = stats.pearsonr(np.log(covers), np.log(depths), alternative="less")
    down = table("Location,Cover (mm),Carbonation depth (mm)", covers, depths)
    across = "\n".join(
        map(",".join, zip(*(line.split(",") for line in down.split("\n") if line), strict=True))
    )
    for text in (down, across):
        told = notices(fit_data(text), "depth-correlated-with-cover")
        assert all(notice.severity == "grave" and f"{found.statistic:.2f}" in notice.text for notice in told)
        assert bool(told) == (found.pvalue < 0.01)


def test_a_project_is_told_of_that_correlation_before_any_front_reaches_the_steel(folder):
    health, warnings = health_of(folder, sorted(COVERS), sorted(DEPTHS, reverse=True))
    assert not health["falls_short"]
    assert any(notice.code == "depth-correlated-with-cover" for notice in warnings)
