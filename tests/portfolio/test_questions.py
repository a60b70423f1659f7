"""The questions before a run, their answers, and which runs wait for them."""

import projects
import pytest
from portfolio.batches import QUAY, batch, figures, figures_of, single
from portfolio.test_lookups import CEMENT, RATING

import coverlife
from coverlife import InputError
from coverlife.portfolio.questions import questions
from coverlife.portfolio.reading import read_register
from coverlife.portfolio.register import Register
from coverlife.project.editing import Document
from coverlife.tables.read import TableFile

BY_PRESET = {"exposure.surface_chloride": None, "concrete.binder_content": "350 kg/m3"}
EXPOSED = "id,Exposure\nA,marine-average\nB,splash\nC,Splash\nD,marine-high\n"
SPLASH = "lognormal(4, cov=0.3) % binder"


def asked(table, changes=None, extra=""):
    project = projects.project(QUAY, changes, extra)
    return questions(project, Register(read_register(project, TableFile(table, "m.csv"))))


def answered(table, values, changes=None, extra=""):
    (question,) = asked(table, changes, extra)
    document = Document(projects.project(QUAY, changes, extra).to_toml())
    question.answer(document, values)
    return list(coverlife.batch(coverlife.loads(str(document)), TableFile(table, "m.csv")).rows())


def test_each_want_is_asked_once_with_its_members():
    table = "id,built,Cement\nA,1980,CEM V\nB,,CEM I\nC,1990,cem v\nD,,CEM X\nE,19x5,CEM I\nF,,CEM I\n"
    found = asked(table, {"today": 2026}, CEMENT)
    assert [(each.words, str(each.missing or ""), each.members, each.first_ids) for each in found] == [
        (("CEM V",), "", 2, ("A", "C")),
        (("CEM X",), "", 1, ("D",)),
        ((), "built", 3, ("B", "D", "F")),
    ]


def test_a_value_that_one_preset_lacks_is_answered_for_its_members_alone():
    (question,) = asked(EXPOSED, BY_PRESET)
    assert (question.missing.key, question.words, question.members) == (
        "exposure.surface_chloride",
        ("splash",),
        2,
    )
    found = answered(EXPOSED, {"exposure.surface_chloride": SPLASH}, BY_PRESET)
    assert figures(found[:1]) == figures_of(single({"exposure.preset": "marine-average"}, BY_PRESET))
    own = {"exposure.preset": "splash", "exposure.surface_chloride": SPLASH}
    assert figures(found[1:2]) == figures_of(single(own, BY_PRESET))


def test_empty_cells_are_answered_in_the_base_unless_that_would_override_a_preset():
    found = answered("id,built\nA,1980\nB,\n", {"built": 1980}, {"today": 2026})
    assert figures(found[:1]) == figures(found[1:])
    table = "id,Exposure,exposure.surface_chloride\nA,marine-average,\nB,splash,\nC,splash,3 % binder\n"
    assert [(each.first_ids, each.needs_cells) for each in asked(table, BY_PRESET)] == [(("B",), True)]


def test_a_word_that_is_no_choice_is_answered_by_a_lookup_that_keeps_the_others():
    table = "id,Exposure\nA,marine-average\nB,Quayside\n"
    found = answered(table, {"exposure.preset": "marine-average"}, BY_PRESET)
    assert not found[0]["error"]
    assert figures(found[:1]) == figures(found[1:])


def test_a_rating_asks_for_a_cracking_model_for_all_members():
    table = "id,built,Rating\nA,1980,5\nB,1980,\n"
    found = answered(table, {"propagation.model": "fixed"}, {"today": 2026}, RATING)
    assert [(row["id"], row["limit_state"], row["error"]) for row in found[1::2]] == [
        ("A", "cracking", None),
        ("B", "cracking", None),
    ]


def test_only_a_project_with_lookups_or_today_waits_for_answers():
    assert batch(EXPOSED, BY_PRESET).failed == 2
    for changes, extra in (({"today": 2026, "built": 1990}, ""), ({}, '[[lookup]]\ncolumn = "id"')):
        with pytest.raises(InputError, match="Nothing has been run"):
            batch(EXPOSED, BY_PRESET | changes, extra)
    assert batch(EXPOSED, BY_PRESET | {"today": 2026, "built": 1990}, skip_incomplete=True).failed == 2


def test_a_slip_in_one_cell_stops_only_its_member():
    assert batch("id,Cement,Cover (mm)\nA,CEM I,5o\nB,CEM I,50\n", extra=CEMENT).failed == 1
