"""Lookups: how they are read and edited, and what they give to the rows of a register."""

import projects
import pytest
from hypothesis import given
from hypothesis import strategies as st
from portfolio.batches import QUAY, figures, figures_of, rows, single

import coverlife
from coverlife import InputError
from coverlife.portfolio.reading import read_register
from coverlife.portfolio.register import Register, member_project
from coverlife.project.editing import Document
from coverlife.project.lookups import word_key
from coverlife.project.project import cases, lookups_of
from coverlife.tables.read import TableFile

CEMENT = """
# From the drawings.
[[lookup]]
column = "Cement"
values."CEM I" = { concrete.diffusion = "lognormal(9e-12, cov=0.3) m2/s" }  # tested
values."CEM II/B-V" = { concrete.diffusion = "lognormal(4e-12, cov=0.3) m2/s" }
"""
RATING = """
[[lookup]]
column = "Rating"
values.5 = { inspection.damaged_share = "8 %" }
values.9 = { inspection.damaged_share = "0 %" }
values.N = {}
"""


def register(table, extra, changes=None):
    return Register(read_register(projects.project(QUAY, changes, extra), TableFile(table, "m.csv")))


def meanings(text):
    return {lookup.column: lookup.values for lookup in lookups_of(coverlife.loads(text))}


def test_a_row_gets_what_its_word_means():
    found = rows("id,Cement,Cover (mm)\nA,CEM I,50\nB,cem ii / b–v,60\nC,,70\n", extra=CEMENT)
    expected = [
        single({"concrete.diffusion": "lognormal(9e-12, cov=0.3) m2/s", "member.cover": "50 mm"}),
        single({"concrete.diffusion": "lognormal(4e-12, cov=0.3) m2/s", "member.cover": "60 mm"}),
        single({"member.cover": "70 mm"}),
    ]
    assert figures(found) == [figures_of(run)[0] for run in expected]


def test_words_are_counted_as_a_lookup_matches_them():
    reading = register("id,Rating\nA,5\nB,5.0\nC,05\nD,5\nE,n\nF,\nG,5.5\n", RATING).reading
    assert reading.words(reading.table.column("Rating")) == {"5": 4, "n": 1, "": 1, "5.5": 1}
    assert word_key(5.0) == word_key(" 5,0")


def test_an_empty_cell_can_be_given_a_meaning():
    members = register("id,Rating\nA,\n", RATING + 'values."" = { inspection.damaged_share = "2 %" }')
    assert members.member(0).values == {"inspection.damaged_share": "2 %"}


def test_a_rating_is_a_condition_seen_today():
    changes = {"today": 2026, "propagation.period": "lognormal(8, 3) years"}
    base = projects.project(QUAY, changes, RATING)
    members = register("id,built,Rating\nA,1980,5\nB,2026,9\nC,1980,N\n", RATING, changes)
    seen, new, unrated = (coverlife.run(member_project(base, members.member(at))) for at in range(3))
    written = changes | {"built": 1980, "inspection.age": "46 years", "inspection.damaged_share": "8 %"}
    assert figures_of(seen) == figures_of(coverlife.run(projects.project(QUAY, written)))
    assert seen.alternatives[0].limit_states[1].curve.probability[45] == pytest.approx(0.08, abs=0.005)
    assert new.alternatives[0].inspection is None
    assert unrated.alternatives[0].inspection is None


def test_a_lookup_may_give_the_scatter_of_a_column():
    era = '[[lookup]]\ncolumn = "Era"\nvalues.old = { member.cover.sd = "12 mm" }'
    values = register("id,Era,Cover (mm)\nA,Old,50\n", era).member(0).values
    assert list(values.items()) == [("member.cover", "50.0 mm"), ("member.cover.sd", "12 mm")]


@pytest.mark.parametrize(
    ("extra", "table", "message"),
    [
        (CEMENT + CEMENT, "", "has two lookups"),
        (CEMENT + CEMENT.replace("Cement", "Mix"), "", 'set by the lookup for "Cement" as well'),
        (
            CEMENT + '[[alternative]]\nname = "A"\nconcrete.diffusion.mean = "1e-12 m2/s"',
            "",
            'alternative "A"',
        ),
        (CEMENT, "id,Cement,concrete.diffusion\nA,CEM I,1e-12 m2/s", r"\(column C\) as well"),
        (CEMENT, "id,Cemment\nA,CEM I", 'no column "Cement". Did you mean Cemment'),
        (CEMENT + 'values."cem i" = {}', "", 'word "cem i": It is the same word as "CEM I"'),
        (CEMENT + 'values.X = { concrete.difusion = "1 m2/s" }', "", 'word "X", concrete.difusion: Unknown'),
        (
            RATING + 'values.1 = { inspection.damaged_share = "140 %" }',
            "",
            'word "1", inspection.damaged_share',
        ),
        (RATING + 'values.1 = "40 %"', "", "does not say which input"),
        (RATING + "values.1.5 = {}", "", "needs quotes"),
        (RATING + "values.1 = { built = 1960 }", "", "cannot set it"),
        (RATING + "value.1 = {}", "", "Did you mean values"),
        ("[[lookup]]\nvalues.1 = {}", "", "lookup number 1: It names no column"),
        ('[lookup]\ncolumn = "A"', "", r"Start each with \[\[lookup\]\]"),
    ],
)
def test_faults_are_located(extra, table, message):
    with pytest.raises(InputError, match=message):
        register(table, extra)


def test_run_leaves_the_lookups_to_a_register():
    run = coverlife.run(projects.project(QUAY, None, CEMENT))
    assert figures_of(run) == figures_of(single({}))
    assert "lookups-not-applied" in [notice.code for notice in run.notices]
    with pytest.raises(InputError, match="coverlife batch"):
        coverlife.run(projects.project(QUAY, {"today": 2026}, CEMENT))


def test_other_edits_keep_the_lookups():
    project = projects.project(QUAY, None, CEMENT + RATING)
    document = Document(project.set({"member.cover": "61 mm"}).to_toml())
    document.put("cost.currency", "EUR")
    document.add_alternative("Other")
    document.add_zone("Splash")
    document.remove("inspection")
    assert CEMENT + RATING in str(document)
    assert meanings(str(document)) == meanings(project.to_toml())


def test_a_network_is_saved_with_its_changes_though_its_rows_supply_some_inputs():
    changes = {"today": 2030, "member.cover": "61 mm", "inspection.age": 2028, "overlay.at": 2032}
    changed = coverlife.new("network").set(changes)
    table = TableFile("id,built,Cement,Environment,Condition\nA,1990,CEM I,Coastal,Fair\n")
    member = Register(read_register(changed, table)).member(0)

    def readings(project):
        found = cases(member_project(project, member))
        return [{key: used.reading for key, used in case.inputs.items()} for case in found]

    assert readings(coverlife.loads(changed.to_toml())) == readings(changed)


def test_a_changed_meaning_keeps_its_place_and_comment():
    document = Document("format = 1\n" + CEMENT)
    document.put_meanings("cement", {"cem i": {"concrete.binder": "CEM I"}, "CEM II/B-V": None})
    assert str(document).endswith('"Cement"\nvalues."cem i" = { concrete.binder = "CEM I" }  # tested\n')
    document.remove_lookup("Cement")
    assert str(document) == "format = 1\n"


@pytest.mark.parametrize(
    "written",
    [
        'lookup = [{ column = "A", values = { "1.5" = { member.cover = "9 mm" } } }]',
        '[[lookup]]\ncolumn = "A"\nvalues = { "1.5" = { member.cover = "9 mm" } }',
        '[[lookup]]\ncolumn = "A"\n[lookup.values."1.5"]\nmember.cover = "9 mm"\n[[lookup]]\ncolumn = "B"',
        '[[lookup]]\ncolumn = "A"\nvalues."1.5".member.cover = "9 mm"\nvalues.2.member.cover = "8 mm"',
    ],
)
def test_a_lookup_is_edited_however_it_is_written(written):
    document = Document(f"format = 1\n{written}\n")
    document.put_meanings("A", {"2": {}})
    assert meanings(str(document))["A"] == {"1.5": {"member.cover": "9 mm"}, "2": {}}


@given(st.text(min_size=1).map(str.strip).filter(bool), st.lists(st.text(), unique_by=word_key, max_size=4))
def test_any_heading_and_words_are_saved_and_reloaded(column, words):
    wanted = {word: {"member.cover": f"{40 + number} mm"} for number, word in enumerate(words)}
    document = Document('format = 1\n[[alternative]]\nname = "A"\n')
    document.put_meanings(column, wanted)
    assert meanings(str(document)) == {column: wanted}


def test_too_many_lookups_are_refused():
    with pytest.raises(InputError, match="101 lookups"):
        projects.project(QUAY, None, "".join(f'[[lookup]]\ncolumn = "C{n}"\n' for n in range(101)))
