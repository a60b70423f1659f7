"""The clause holds what a contractor can supply and prove, and is no laxer than the calculation."""

import re
from fractions import Fraction

import openpyxl
import pytest
from projects import DECK, FACADE, NATURAL_RATE, QUAY, project
from scipy import stats

import coverlife
from coverlife.cli import main
from coverlife.views import clause, present

CODE = {"code.standard": "EN 1992-1-1:2004", "code.exposure_class": "XS3"}
MILD = {"exposure.surface_chloride": "lognormal(0.7, 0.15) % binder"}
SEALED = {"steel.type": "stainless", "steel.critical_chloride": None, "concrete.binder_content": "350 kg/m3"}
SEALED |= {"exposure.build_up": "5 years", "barrier.type": "sealer", "barrier.reapplications": 2}
MEASURED = {"model": "duracon", "concrete.preset": "duracon-cem-iii-b", "concrete.diffusion": None}
MEASURED |= {"concrete.ageing": None}
US = {"code.standard": "ACI 318-19", "code.exposure_class": "corrosive, wall or slab"}
US |= {"member.cover": "normal(2, 0.25) in", "steel.inhibitor": "amines-esters"}


def text_of(base, changes=None, units="si"):
    (found,) = coverlife.specify(project(base, changes), samples=2048).specifications
    return "\n".join(clause.paragraphs(found, units))


@pytest.mark.parametrize(
    ("base", "changes", "asked"),
    [
        (QUAY, CODE, ["XS3", "NT Build 492 or EN 12390-18", "28 days", "4.5 × 10⁻¹² m²/s", "national annex"]),
        (QUAY, {}, ["the water/binder ratio;"]),
        (QUAY, SEALED, ["stainless steel", "penetrating sealer", "at least 5 years", "later treatments"]),
        (QUAY, MEASURED, ["CEM III/B 42.5", "ratio of at most 0.45", "21 °C", "until it is 28 days old"]),
        (
            DECK,
            US,
            ["ASTM C1556", "16 % fly ash and 6 % silica fume", "0.31", "5 L/m³", "without the inhibitor"],
        ),
        (FACADE, {}, ["fib Bulletin 34", "moist-cured for 7 days", "kept moist for at least 3 days"]),
        (
            FACADE,
            NATURAL_RATE | {"carbonation.specimen_curing": "28 days"},
            ["EN 12390-10", "cured for 28 days"],
        ),
    ],
)
def test_it_names_the_test_and_the_materials_but_no_assumption_and_no_notation(base, changes, asked):
    text = text_of(base, changes)
    assert [words for words in (*asked, "strength") if words not in text] == []
    assert not re.search(
        r'critical|ageing|surface chloride|"|normal\(|\de-\d|[a-z]\.[a-z]|_|\^|deg[CF]', text
    )
    assert [line.partition(".")[0] for line in text.splitlines()] == list("12345678"[: text.count("\n") + 1])


@pytest.mark.parametrize(("sd", "tolerance"), [(3, 4), (5, 10), (6, 10), (9, 10)])
def test_one_tolerance_lets_no_more_readings_be_thin_than_the_calculation_does(sd, tolerance):
    text = text_of(QUAY, CODE | MILD | {"member.cover": f"normal(55, {sd}) mm"})
    stated = re.search(
        r"shall be (\d+) mm, .* tolerance of (\d+) mm, .* is (\d+) mm.* than (\d) % of the readings", text
    )
    nominal, minus, minimum, percent = map(int, stated.groups())
    assert (nominal, minus, minimum) == (65, tolerance, 65 - tolerance)  # table 4.4N asks for 55 + 10
    assert percent / 100 <= stats.norm(nominal, sd).cdf(minimum)


@pytest.mark.parametrize("sd", [0.1, 0.2, 0.29, 0.4])
def test_a_cover_in_inches_is_in_eighths_and_no_laxer_than_the_calculation(sd):
    changes = MILD | US | {"member.cover": f"normal(2, {sd}) in", "steel.inhibitor": None}
    (found,) = coverlife.specify(project(QUAY, changes), samples=256).specifications
    figures = re.findall(r"([\d/ ]+) in \((\d+) mm\)", clause.paragraphs(found, "si")[1])
    nominal, tolerance, minimum = (sum(map(Fraction, inches.split())) for inches, _ in figures)
    assert nominal - tolerance == minimum and (8 * minimum).denominator == 1
    assert 0 <= minimum - stats.norm(float(nominal), sd).ppf(0.05) < 1 / 8
    assert int(figures[1][1]) <= 25.4 * tolerance and int(figures[2][1]) >= 25.4 * minimum


OWN_DIFFUSION = 'concrete.diffusion = "lognormal(2e-12, cov=0.2) m2/s"\n'
OWN_AGEING = 'concrete.ageing = "beta(0.5, 0.08, 0, 1)"\n'


@pytest.mark.parametrize(
    ("base", "binder"),
    [(DECK, "16 % fly ash"), (QUAY | {"concrete.binder": "CEM I", "concrete.water_binder": 0.45}, "CEM I")],
)
def test_an_alternative_with_its_own_test_results_is_not_given_the_bases_binder(base, binder):
    derived = {"concrete.diffusion": None, "concrete.ageing": None}
    mixes = f'[[alternative]]\nname = "Base"\n[[alternative]]\nname = "Slag"\n{OWN_DIFFUSION}{OWN_AGEING}'
    mixes += f'[[alternative]]\nname = "Denser"\n{OWN_DIFFUSION}'
    result = coverlife.specify(project(base, derived | MILD, mixes), samples=64)
    as_base, slag, denser = (" ".join(clause.paragraphs(found, "si")) for found in result.specifications)
    assert binder in as_base
    assert binder not in slag and "Portland" not in slag and "“Slag”" in slag
    assert binder in denser  # whose ageing is still that of the base's binder


def test_one_clause_serves_a_schedule_and_names_the_zones_that_differ():
    zones = '[[zone]]\nname = "Wall"\n[[zone]]\nname = "Deck"\ndesign_life = "50 years"\n'
    result = coverlife.specify(project(QUAY, CODE | MILD, zones), samples=256)
    schedule, *sentences = present.clause(result, "si")
    text = " ".join(sentence.text for sentence in sentences)
    assert text.count("1. Scope") == text.count("NT Build 492") == 1
    assert (
        "For Wall, the design life is 100 years" in text and "For Deck, the design life is 50 years" in text
    )
    assert schedule.columns[:4] == ("Zone", "Exposure class", "Nominal cover, mm", "Minimum cover, mm")
    assert [row[3] for row in schedule.rows] == ["55", "45"]  # table 4.4N: S6, S4
    assert "65 mm (2 5/8 in)" in present.answer(result, "us")[0].text


def test_the_command_gives_a_zones_recommended_clause_and_the_others_on_request(tmp_path, capsys):
    cases = '[[zone]]\nname = "Wall"\n[[alternative]]\nname = "Dear"\ncost.concrete_price = "900 /m3"\n'
    cases += '[[alternative]]\nname = "Cheap"\ncost.concrete_price = "90 /m3"\n'
    costed = {"member.thickness": "400 mm", "target.cracking": "none", "analysis.samples": 256}
    project(QUAY, costed, cases).save(tmp_path / "quay.toml")
    for more, titles in (([], {"Wall: Cheap"}), (["--all-clauses"], {"Wall: Cheap", "Wall: Dear"})):
        with pytest.raises(SystemExit, match="0"):
            main(["specify", str(tmp_path / "quay.toml"), "-o", str(tmp_path / "clauses.xlsx"), *more])
        printed = capsys.readouterr().out
        assert set(re.findall(r"Durability clause \((.*)\)", printed)) == titles
        assert "cost" not in printed.partition("Durability clause")[2]
    paragraphs = [row[-1] for row in openpyxl.load_workbook(tmp_path / "clauses.xlsx")["Clauses"].values][1:]
    assert "“Wall”" in paragraphs[0] and all(paragraph in printed for paragraph in paragraphs)


@pytest.mark.parametrize(("changes", "is_thick"), [({"concrete.ageing": "0.1"}, True), (MILD, False)])
def test_a_schedules_checks_say_when_it_passes_only_by_a_very_thick_cover(changes, is_thick):
    zones = '[[zone]]\nname = "Wall"\n[[zone]]\nname = "Deck"\n'
    result = coverlife.specify(project(QUAY, changes, zones), samples=256)
    assert ("hard to build" in " ".join(repr(result).split())) == is_thick
