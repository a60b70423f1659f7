"""Each member is calculated as a single run would be, and an error in one costs no other."""

import random

import projects
import pytest
from portfolio.batches import QUAY, TWO_WALLS, batch, codes, column, figures, figures_of, rows, single

import coverlife
from coverlife import InputError
from coverlife.portfolio import calculation
from coverlife.tables.read import TableFile


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "count"), [("sobol", 5), ("linearised", 1), ("form", 1), ("importance", 1)]
)
def test_a_row_equals_a_single_run_bit_for_bit(method, count):
    table = (
        'id,member.cover [mm],concrete.diffusion\nA,43.7,\nB,,3e-12 m2/s\nC,"normal(60, 4)",\nD,2 in,\nE,,\n'
    )
    cells = [{"member.cover": "43.7 mm"}, {"concrete.diffusion": "3e-12 m2/s"}]
    cells += [{"member.cover": "normal(60, 4) mm"}, {"member.cover": "2 in"}, {}]
    # How a cell is written has nothing to do with the method.
    table, cells = "\n".join(table.splitlines()[: count + 1]), cells[:count]
    found = rows(table, extra=TWO_WALLS, method=method, seed=7)
    singles = [single(values, extra=TWO_WALLS, method=method, seed=7) for values in cells]
    assert figures(found) == [state for run in singles for state in figures_of(run)]
    order = [("Plain", "initiation"), ("Cracking", "initiation"), ("Cracking", "cracking")]
    assert [(row["id"], row["alternative"], row["limit_state"]) for row in found] == [
        (name, *pair) for name in "ABCDE"[:count] for pair in order
    ]


def test_a_number_keeps_the_scatter_and_constant_drops_it():
    kept, dropped = rows("id,member.cover [mm]\nA,70\nB,constant(70)\n")
    assert figures([kept]) == figures_of(single({}, {"member.cover": "lognormal(70, 10) mm"}))
    assert dropped["service_life"] > kept["service_life"]


@pytest.mark.slow
def test_neither_order_nor_workers_change_any_figure():
    draw = random.Random(1)
    lines = [f"M{n},{draw.uniform(30, 90):.1f},{draw.randint(1950, 2020) if n else ''}" for n in range(12)]
    heading = "id,member.cover [mm],built\n"
    alone = batch(heading + "\n".join(lines), extra=TWO_WALLS, workers=1)
    shared = batch(heading + "\n".join(draw.sample(lines, len(lines))), extra=TWO_WALLS, workers=2)
    assert sorted(alone.rows(), key=lambda row: row["id"]) == sorted(shared.rows(), key=lambda row: row["id"])
    assert alone.to_dict() == shared.to_dict()
    assert codes(shared)[0] == "no-built-year"


def test_bad_rows_get_their_message_and_the_rest_run():
    table = "id,member.cover [mm],built\nA,50,1990\nB,-4,1990\nC,thin,85\n,50,1990\nD,50,1990\nD,60,1990\nE,5,5,1990\n"
    result = batch(table, extra=TWO_WALLS)
    found = list(result.rows())
    assert len(found) == 7 * 3 and (result.members, result.failed) == (7, 6)
    errors = [row["error"] for row in found[::3]]
    assert errors[0] is None and [each.counted for each in result.summaries] == [1, 1, 1]
    said = [
        "member.cover: -4 mm",
        "not a year",
        "empty in row 5",
        "Several rows",
        "Several rows",
        "more cells",
    ]
    assert all(words in error for words, error in zip(said, errors[1:], strict=True))
    assert '"thin"' in errors[2]
    assert all(row[name] is None for row in found[3:] for name in ("rank", "probability", "meets_target"))
    assert "6 of 7 members could not be calculated" in repr(result)


def test_a_fault_in_one_alternative_spares_the_other():
    extra = '[[alternative]]\nname = "Thick"\n[[alternative]]\nname = "Thin"\nmember.thickness = "80 mm"'
    thick, thin = rows("id,member.cover [mm]\nA,90\n", extra=extra)
    assert thick["rank"] == 1 and "far face" in thin["error"]


def test_a_crash_on_one_member_is_its_error(monkeypatch):
    assess = calculation.assess

    def brittle(subject, progress):
        if subject.case.inputs["member.cover"].mean == 60:
            raise ArithmeticError("NaN")
        return assess(subject)

    monkeypatch.setattr(calculation, "assess", brittle)
    good, bad = column("error", "id,member.cover [mm]\nA,50\nB,60\n")
    assert good is None and "ArithmeticError" in bad


def test_when_every_row_fails_there_is_still_a_result(tmp_path):
    result = batch("id,member.cover [mm]\nA,-1\nB,-2\n", output=tmp_path / "r.xlsx")
    assert (result.failed, result.summaries) == (2, ()) and (tmp_path / "r.xlsx").exists()


def test_the_base_may_lack_what_the_rows_supply():
    lacking = {"member.cover": None}
    result = batch("id,member.cover.sd [mm],member.cover [mm]\nA,,\nB,5,60\n", lacking)
    empty, filled = result.rows()
    assert "member.cover: It is missing" in empty["error"]
    assert figures([filled]) == figures_of(single({"member.cover": "normal(60, 5) mm"}))
    assert result.messages == ()
    assert codes(batch("id,member.cover [mm]\nA,60\n", lacking))[0] == "column-without-scatter"


@pytest.mark.parametrize("cover", ["50", "thin"])
def test_a_fault_of_the_base_that_no_row_mends_stops_the_batch(cover):
    with pytest.raises(InputError) as caught:
        batch(
            f"id,member.cover [mm]\nA,{cover}\n", {"member.cover": None, "concrete.ageing": None}, TWO_WALLS
        )
    assert [(p.where, p.alternative) for p in caught.value.problems] == [("concrete.ageing", "")]


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ("road,member.cover [mm]\nA,50\n", {}, 'No column is headed "id"'),
        ("id,member.cover [mm]\n", {}, "no members"),
        ("id,member.cover\nA,50\nB,60\n", {}, r'cell B1: .*"member.cover \[mm\]"'),
        ("id,member.cover [kg]\nA,50\n", {}, "not a unit of length"),
        ("id,member.cover [mm],member.cover [in]\nA,50,2\n", {}, "Column B gives member.cover as well"),
        ("id,built\nA,1990\n", {"method": "guess"}, "not a choice"),
        ("id,built\nA,1990\n", {"workers": 0}, "--workers"),
        ("id,built\nA,1990\n", {"scheduler": " "}, "address is empty"),
        ("id,built\nA,1990\n", {"output": "results.txt"}, r"\.csv or \.xlsx"),
        ("id,built\nA,1990\n", {"output": "no such folder/results.csv"}, "folder does not exist"),
    ],
)
def test_bad_input_as_a_whole_is_refused(table, options, said):
    with pytest.raises(InputError, match=said):
        batch(table, **options)


def test_the_results_never_replace_an_input(tmp_path):
    members, covers = tmp_path / "m.csv", tmp_path / "covers.csv"
    members.write_text("id,inspection.covers\nA,covers.csv\n")
    covers.write_text("cover [mm]\n50\n")
    (tmp_path / "base.toml").write_text(projects.text(QUAY))
    for output in (members, covers):
        with pytest.raises(InputError, match="overwrite an input"):
            coverlife.batch(coverlife.load(tmp_path / "base.toml"), members, output)


def test_members_may_name_files_beside_the_project(tmp_path):
    (tmp_path / "base.toml").write_text(projects.text(QUAY, {"inspection.age": "20 years"}))
    (tmp_path / "a.csv").write_text("cover [mm]\n" + "\n".join(map(str, range(40, 60))))
    base = coverlife.load(tmp_path / "base.toml")
    surveyed, lost = coverlife.batch(base, TableFile("id,inspection.covers\nA,a.csv\nB,b.csv\n")).rows()
    assert figures([surveyed]) == figures_of(coverlife.run(base.set({"inspection.covers": "a.csv"})))
    assert "b.csv" in lost["error"] and "no such file" in lost["error"]


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_no_error_quotes_a_file_from_outside_the_folder(tmp_path, workers):
    (tmp_path / "job").mkdir()
    (tmp_path / "job/base.toml").write_text(projects.text(QUAY, {"inspection.age": "20 years"}))
    (tmp_path / "salaries.csv").write_text("SECRET,SECRET too\nSECRET,1\n")
    (tmp_path / "a.csv").write_text("cover [mm]\n" + "\n".join(map(str, range(40, 60))))
    base = coverlife.load(tmp_path / "job/base.toml")
    table = TableFile(
        "id,inspection.covers,exposure.climate\nA,../a.csv,\nB,../salaries.csv,\nC,,../salaries.csv\n"
        f"D,{tmp_path / 'salaries.csv'},\nE,../salarie.csv,\n"
    )
    used, *refused = coverlife.batch(base, table, workers=workers).rows()
    assert figures([used]) == figures_of(coverlife.run(base.set({"inspection.covers": "../a.csv"})))
    assert "lies outside the project's folder" in used["warnings"]
    assert all("lies outside the project's folder" in row["error"] for row in refused)
    assert "SECRET" not in str(refused) and "salaries" not in refused[-1]["error"]
    assert "SECRET" in list(coverlife.batch(base, table, outside_files=True).rows())[1]["error"]


def test_nor_one_that_the_base_names(tmp_path):
    (tmp_path / "job").mkdir()
    (tmp_path / "salaries.csv").write_text("SECRET,SECRET too\nSECRET,1\n")
    (tmp_path / "a.csv").write_text("cover [mm]\n" + "\n".join(map(str, range(40, 60))))
    (tmp_path / "job/base.toml").write_text(projects.text(QUAY, {"inspection.covers": "../salaries.csv"}))
    table = TableFile("id,inspection.covers\nA,../a.csv\nB,\n")
    _, inheriting = coverlife.batch(coverlife.load(tmp_path / "job/base.toml"), table).rows()
    assert "lies outside" in inheriting["error"] and "SECRET" not in inheriting["error"]


def test_progress_rises_to_one():
    shares = []
    batch("id,member.cover [mm]\n" + "".join(f"M{n},50\n" for n in range(9)), progress=shares.append)
    assert shares == sorted(set(shares)) and (shares[0], shares[-1]) == (0, 1) and len(shares) > 2


def test_a_cell_that_beats_a_survey_is_told(tmp_path):
    (tmp_path / "a.csv").write_text("Cover (mm)\n31\n28\n35\n26\n33\n38\n")

    def told(table, changes=None):
        (tmp_path / "base.toml").write_text(projects.text(QUAY, changes))
        result = coverlife.batch(coverlife.load(tmp_path / "base.toml"), TableFile(table))
        assert not result.idle
        (notice,) = (notice for notice in result.notices if notice.code == "cell-overrides-measurement")
        assert notice.keys == ("member.cover", "inspection.covers")
        return [(notice.severity, notice.text.split(":")[0])]

    own = "id,Cover (mm),inspection.covers\nboth,60,a.csv\nsurveyed,,a.csv\n"
    assert told(own) == [("grave", "1 of 2 members (both)")]
    shared = told("id,member.cover.cov\nA,0.1\nB,\n", {"inspection.covers": "a.csv"})
    assert shared == [("caution", "1 of 2 members (A)")]


@pytest.mark.parametrize(
    ("table", "is_told"),
    [
        ("id,built\nA,1960\nB,2000\n", True),
        ("id,built\nA,1960\nB,1960\n", False),
        ("id,built,inspection.age [years]\nA,1960,60\nB,2000,20\n", False),
    ],
)
def test_one_age_at_inspection_for_members_of_different_years_is_told(table, is_told):
    notices = batch(table, {"inspection.age": "20 years", "inspection.observed": "passive"}).notices
    assert any(notice.code == "shared-inspection-age" for notice in notices) == is_told
