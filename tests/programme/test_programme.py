"""A programme of works, from the register to the files that the owner gets."""

import json

import numpy as np
import openpyxl
import pytest
from networks import BASE, MEMBERS, six_decks
from projects import codes

import coverlife
from coverlife.cli import main
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.programme import network, options
from coverlife.tables.read import TableFile
from coverlife.views.programme.document import document_of

slow = pytest.mark.slow
TEXT = BASE.read_text("utf-8")
HEADINGS, *ROWS = MEMBERS.read_text("utf-8").splitlines()
SHARED = TEXT[: TEXT.index("[[alternative]]")]
COATING = """
[[alternative]]
name = "Coat now"
coating = { at = "now", life = "normal(8, 1) years", every = "5 years" }
cost.coating_price = "5 /m2"
"""
PARTIAL_RENEWAL = """
[[alternative]]
name = "Mill to the bars"
overlay = { at = "now", removal = "50 mm", diffusion = "lognormal(2e-12, cov=0.25) m2/s", ageing = 0.4 }
cost.overlay_price = "140 /m2"
"""
YOUNG = "B3,2026,CEM II/B-V,Coastal,50,900,1"


def register(*rows):
    return TableFile("\n".join([HEADINGS, *rows]), "members.csv")


def works(result):
    return {(work.id, work.alternative, work.year) for work in result.works}


@slow
def test_the_six_decks_get_the_works_that_every_combination_gave():
    result, mill, replace = six_decks(), "Mill and overlay", "Replace the cover"
    assert works(result) == {
        ("B3", mill, 2027),
        ("B4", mill, 2027),
        ("B2", replace, 2028),
        ("B1", replace, 2029),
    }
    assert works(result.with_budget("unlimited")) == {(name, kind, 2027) for name, kind, _ in works(result)}
    assert result.by_year.works == (294_000, 168_000, 252_000)
    assert not result.never_fit  # a new cover for B4 would pay, but less than its overlay does
    none, *_, unlimited = result.other_budgets
    assert none.put_off == sum(work.cost for work in result.with_budget(0).later_works) > unlimited.put_off
    assert result.is_best and result.lower_bound <= result.expected_cost
    assert not result.unconfirmed and abs(result.confirmation.difference) < 0.01


@slow
def test_another_budget_runs_only_the_optimiser_and_more_never_costs_more(monkeypatch):
    result = six_decks()
    monkeypatch.setattr(Workers, "run", None)
    others = [result.with_budget(amount) for amount in range(0, 800_000, 50_000)]
    costs = [other.expected_cost for other in others]
    assert costs == sorted(costs, reverse=True)
    assert all(max(other.by_year.works) <= other.budgets[0] for other in others)
    assert result.other_budgets[1].expected_cost == others[3].expected_cost  # half of the budget
    assert {work.id for work in others[3].never_fit} == {"B1", "B2", "B4"}
    assert "works-not-confirmed" in codes(result.with_budget([0, 0, 300_000]))
    assert {work.year for work in result.with_budget([0, 0, 300_000]).works} == {2029}


@slow
@pytest.mark.parametrize(
    ("treatment", "built", "budget"),
    [(COATING, 2026, [0, 4500] * 4), (PARTIAL_RENEWAL, 2005, [0, 0, 0, 1e6])],
    ids=["coating", "overlay"],
)
def test_a_work_between_the_screened_dates_has_the_figures_of_a_single_run(treatment, built, budget):
    base, row = coverlife.loads(SHARED + treatment), YOUNG.replace("2026", str(built))
    result = coverlife.programme(base, register(row), budget=budget, workers=1)
    ((work,), years) = result.works, result.by_year
    member = {"built": built, "member.cover": "50 mm", "cost.quantity": "900 m2"}
    member |= {"concrete.diffusion": "lognormal(6e-12, cov=0.35) m2/s"}
    member |= {"exposure.surface_chloride": "lognormal(3.0, cov=0.4) % binder"}
    member |= {"analysis.horizon": "100 years"}
    date = "coating.at" if treatment is COATING else "overlay.at"
    single = coverlife.loads(SHARED[: SHARED.index("[[lookup]]")] + treatment).set(member | {date: work.year})
    (run,) = coverlife.run(single).alternatives
    assert result.expected_cost == pytest.approx(run.cost.expected_total, rel=0.02)
    assert result.expected_cost * (1 + result.confirmation.difference) == pytest.approx(
        run.cost.expected_total, rel=1e-6
    )
    cracked = run.cracking.fine_curve.at(np.array(years.year) + 1.0 - built)
    assert years.damaged_area == pytest.approx(900 * cracked, rel=0.06, abs=3)
    assert years.works == run.cost.cash_flow[: len(budget)]


@slow
def test_a_critical_content_without_scatter_is_screened_by_points():
    base = coverlife.load(BASE).set({"steel.critical_chloride": "constant(0.6) % binder"})
    result = coverlife.programme(base, register(ROWS[3]), budget=[0, 200_000])
    assert result.confirmation.works == 1 and abs(result.confirmation.difference) < 0.03


@slow
def test_a_repeat_must_fit_its_own_year_too():
    result = coverlife.programme(
        coverlife.loads(SHARED + COATING), register(YOUNG), budget="unlimited", years=7
    )
    assert result.by_year.works == (4500, 0, 0, 0, 0, 4500, 0)
    assert [work.year for work in result.with_budget([4500] * 5 + [4499, 4500]).works] == [2028]
    assert result.works[0].alternative == "Coat"


@slow
def test_two_workers_and_a_resumed_run_give_the_same_programme(tmp_path, monkeypatch):
    base, output = coverlife.load(BASE), tmp_path / "works.csv"

    def stop(share):
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        coverlife.programme(base, MEMBERS, output, budget=300_000, years=3, workers=1, progress=stop)
    resumed = coverlife.programme(base, MEMBERS, output, budget=300_000, years=3, workers=2)
    assert 0 < resumed.network.resumed < 6
    assert resumed.to_dict() == six_decks().to_dict()

    monkeypatch.setattr(options, "Untreated", None)
    reused = coverlife.programme(base, MEMBERS, tmp_path / "works.xlsx", budget=0, years=3)
    assert reused.expected_cost == six_decks().with_budget(0).expected_cost
    with pytest.raises(coverlife.InputError, match="No member could be calculated"):
        coverlife.programme(base, MEMBERS, output, budget=0, years=4)  # other years need other options


@slow
def test_a_member_that_failed_is_in_every_output_and_its_id_stays_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "base.toml").write_text(TEXT.replace("today = 2027", "today = 2027\nbuilt = 1975"), "utf-8")
    rows = [
        HEADINGS,
        ROWS[0].replace("B1", "=1+1").replace("1975", ""),
        ROWS[1].replace("1988", "2040"),
        ROWS[5],
    ]
    (tmp_path / "members.csv").write_text("\n".join(rows))
    command = ["base.toml", "members.csv", "--budget", "300000,0", "-o"]

    def printed(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(list(arguments))
        assert stopped.value.code == 3
        return capsys.readouterr()

    listed = json.loads(printed("program", *command, "works.xlsx", "--json").out)
    assert [(work["id"], work["year"], work["cost"]) for work in listed["works"]] == [("=1+1", 2027, 252_000)]
    assert [failure["id"] for failure in listed["failures"]] == ["B2"]
    assert ["built"] in [
        notice["keys"] for notice in listed["notices"] if notice["code"] == "register-lacks-value"
    ]
    book = openpyxl.load_workbook("works.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Works"]["B"][1:]] == [("=1+1", "s"), ("B2", "s")]
    assert sum(cell.value or 0 for cell in book["Members"]["E"][1:]) == pytest.approx(listed["expected_cost"])

    lines = "".join(printed("programme", *command, "works.pdf")).splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 100 and any("B2" in line for line in lines)
    assert (tmp_path / "works.pdf").read_bytes().startswith(b"%PDF")
    result = coverlife.programme(coverlife.load("base.toml"), "members.csv", "works.csv", budget=[300_000, 0])
    assert "B2" in str([getattr(part, "text", "") for part in document_of(result, "us").summary])


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (TEXT.replace("today = 2027", ""), "today"),
        (SHARED, "alternative"),
        (TEXT.replace('cost.overlay_price = "140 /m2"', ""), "cost.overlay_price"),
        (TEXT + 'member.cover = "70 mm"', "member.cover"),
        (TEXT.replace('"40 years"', '"2 years"'), "cost.study_period"),
        (TEXT + '[analysis]\nmethod = "grid"', "analysis.method"),
    ],
    ids=["no today", "no treatment", "no price", "another member", "short study", "grid"],
)
def test_a_base_that_cannot_give_a_programme_is_refused_before_any_member_is_run(text, where, monkeypatch):
    monkeypatch.setattr(options, "Untreated", None)
    with pytest.raises(coverlife.InputError, match=where):
        coverlife.programme(coverlife.loads(text), MEMBERS, budget=1, years=3)


def test_too_many_options_are_refused(monkeypatch):
    monkeypatch.setattr(network, "MAX_OPTIONS", 35)
    with pytest.raises(coverlife.InputError, match="6 members, 2 treatments and 3 years"):
        coverlife.programme(coverlife.load(BASE), MEMBERS, budget=1, years=3)


def test_a_register_without_areas_is_refused_or_checked():
    members = TableFile("id,built,Cement,Environment\nB6,2026,CEM II/B-V,De-icing", "members.csv")
    with pytest.raises(coverlife.InputError, match=r"cost\.quantity"):
        coverlife.programme(coverlife.load(BASE), members, budget=1, years=3)
    base = coverlife.load(BASE).set({"cost.quantity": "500 m2"})
    assert "one-area-for-all-members" in codes(coverlife.programme(base, members, budget=1, years=3))
