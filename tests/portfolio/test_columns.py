"""Headings as people write them: each gives the figures of its key, or a question, and never another number."""

import projects
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from portfolio.batches import QUAY, batch, codes, figures, figures_of, single

from coverlife import InputError
from coverlife.portfolio.reading import read_register
from coverlife.portfolio.register import Register
from coverlife.project.schema import INPUTS
from coverlife.tables.read import TableFile

MIX = {"concrete.diffusion": None, "concrete.binder": "CEM III/B", "concrete.water_binder": "0.45"}
MEMBERS = (
    "Member ID,Year built,Cover (mm),w/c,Road\n"
    "A-3,2011,72,0.40,Coast\nA-1,1974,38,0.50,North\nA-2,1996,55,0.45,North\n"
)


def read(heading, cell, base=QUAY, **options):
    table = TableFile(f"Member ID\t{heading}\nA\t{cell}\nB\t{cell}\n")
    return read_register(projects.project(base), table, **options)


def values(heading, cell, base=QUAY, **options):
    return Register(read(heading, cell, base, **options)).member(0).values


def ranking(result):
    return [(row["id"], row["rank"], row["year_reached"], row["probability"]) for row in result.rows()]


def test_peoples_headings_give_the_figures_of_the_keys():
    result = batch(MEMBERS, MIX)
    keyed = "id,built,member.cover [mm],concrete.water_binder,Road\n" + MEMBERS.partition("\n")[2]
    assert ranking(result) == ranking(batch(keyed, MIX))
    assert [row["rank"] for row in result.rows()] == [3, 1, 2]
    assert list(next(result.rows()))[-4:] == ["Year built", "Cover (mm)", "w/c", "Road"]
    assert [(each["read_as"], each["unit"], each["has_effect"]) for each in result.to_dict()["columns"]] == [
        ("id", None, None),
        ("built", None, None),
        ("member.cover", "mm", True),
        ("concrete.water_binder", None, True),
        (None, None, None),
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("cover_mm", "50", {"member.cover": "50.0 mm"}),
        ("Concrete cover in mm", "50", {"member.cover": "50.0 mm"}),
        ("Cover (in)", "2", {"member.cover": "2.0 in"}),
        ("Cover", "2 in", {"member.cover": "2 in"}),
        ("c (cm)", "5", {"member.cover": "5.0 cm"}),
        ("Cover std. dev. (mm)", "5", {"member.cover.sd": "5.0 mm"}),
        ("Water-cement ratio", "0.4", {"concrete.water_binder": "0.4"}),
        ("D0 (×10⁻¹² m²/s)", "4", {"concrete.diffusion": "4.0 1e-12 m2/s"}),
        ("concrete.diffusion [1e-12 m2/s]", "4", {"concrete.diffusion": "4.0 1e-12 m2/s"}),
        ("Cs (% cement)", "3", {"exposure.surface_chloride": "3.0 % binder"}),
        ("Mean temperature (°F)", "60", {"exposure.temperature": "60.0 degF"}),
        ("Climate", "Oslo", {"exposure.climate": "Oslo"}),
        ("Steel type", "epoxy", {"steel.type": "epoxy"}),
        *(
            (heading, "3", {})
            for heading in ("CS", "Damage", "Quantity", "Age (years)", "Span (m)", "RH (%)")
        ),
        *(("Overlay thickness (mm)", "40", {}), ("Method", "form", {}), ("Climate", "temperate", {})),
        *(("Exposure", "XS3", {}), ("Year inspected", "2020", {}), ("Cover survey", "yes", {})),
    ],
)
def test_what_a_heading_changes(heading, cell, expected):
    assert values(heading, cell) == expected


def test_another_mechanism_brings_its_own_names():
    assert values("RH (%)", "65", projects.FACADE) == {"carbonation.humidity": "65.0 %"}
    assert values("Cs (% binder)", "3", projects.FACADE) == {}


@pytest.mark.parametrize(
    ("heading", "cell", "candidate"),
    [
        ("Cover", "50", "member.cover [in]"),
        ("Cover (kg)", "50", "member.cover [mm]"),
        ("Nominal cover (mm)", "50", "member.cover"),
        ("Diameter (mm)", "16", "steel.diameter"),
        ("h (mm)", "300", "member.thickness"),
        ("Cs (%)", "3", "exposure.surface_chloride [% binder]"),
        ("Fly ash", "20", "concrete.fly_ash [%]"),
        ("Diffusivity (m2/s)", "3e-12", "concrete.diffusion"),
        ("Coefficient of diffusion (m2/s)", "3e-12", "concrete.diffusion"),
        ("Year opened", "1980", "built"),
    ],
)
def test_a_doubtful_heading_is_a_question_that_any_candidate_answers(heading, cell, candidate):
    register = read(heading, cell)
    readings = register.columns
    assert readings[1].key == "none" and candidate in readings[1].candidates
    with pytest.raises(InputError, match="--column"):
        Register(register)
    for answer in readings[1].candidates:
        member = Register(read(heading, cell, columns={heading: answer})).member(0)
        assert not member.problems and (member.built or list(member.values) == [answer.partition(" [")[0]])
    assert values(heading, cell, columns={heading: "none"}) == {}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([each for each in INPUTS.values() if each.kind == "value" and each.dimension.offered]),
    st.sampled_from([str, str.upper, str.title]),
    st.sampled_from(["{} ({})", "{} [{}]", "{}, {}"]),
)
def test_a_label_is_never_read_as_another_input(declared, case, pattern):
    reading = read(pattern.format(case(declared.label), declared.dimension.offered[0]), "0.5").columns[1]
    assert reading.key in ("none", declared.key) or INPUTS[reading.key].label == declared.label


def test_a_column_with_few_values_is_a_question_and_one_with_a_slip_is_that_members_error():
    with pytest.raises(InputError, match="few cells"):
        batch("Member,Cover (mm)\nA,unknown\nB,unknown\nC,50\n")
    assert batch("Member,Cover (mm)\nA,unknown\nB,60\nC,50\n").failed == 1


def test_two_headings_for_one_input_are_a_question_and_a_key_settles_it():
    with pytest.raises(InputError, match=r"several columns for member\.cover"):
        batch("Member,Cover (mm),Cover (in)\nA,50,3\n")
    for table, options in (
        ("id,member.cover [mm],Cover (in)\nA,50,3\n", {}),
        ("Member,Cover (mm),Cover (in)\nA,50,3\n", {"columns": {"B": "member.cover"}}),
    ):
        result = batch(table, **options)
        assert [each.key for each in result.columns] == ["id", "member.cover", "none"] and not result.notices


def test_the_id_is_the_surest_column_that_tells_members_apart():
    table = "No.,Bridge ID,Element,Cover (mm)\n1,B7,Pier 1,50\n2,B7,Pier 2,60\n"
    assert [row["id"] for row in batch(table).rows()] == ["Pier 1", "Pier 2"]
    with pytest.raises(InputError, match='"Old ID=id" or --column "New ID=id"'):
        batch("Old ID,New ID,Cover (mm)\n1,A,50\n2,B,60\n")


@pytest.mark.parametrize(
    "table",
    ["id,road\nA,E6\n", "id,built\nA,1990\n", "Member,w/c\nA,0.4\nB,0.5\n", "id,member.cover [mm]\nA,\n"],
)
def test_a_run_in_which_no_column_changes_an_input_is_grave(table):
    first = batch(table).notices[0]
    assert first.severity == "grave" and first.code == "no-column-changes-input"


def test_an_idle_column_beside_one_that_acts_is_marked():
    result = batch(MEMBERS)
    assert result.idle == {"concrete.water_binder"} and "change no result: w/c" in repr(result)
    assert {notice.keys for notice in result.notices} >= {("concrete.water_binder",)}
    assert "no-column-changes-input" not in codes(result)


@pytest.mark.parametrize("wanted", ["member.cover [cm]", "member.cover (cm)", "member.cover[ cm ] "])
def test_a_chosen_unit_may_stand_in_either_brackets(wanted):
    (reading,) = batch("id,x\nA,5\n", columns={"x": wanted}).columns[1:]
    assert (reading.key, reading.meaning.unit) == ("member.cover", "cm")


def test_a_chosen_unit_may_have_brackets_of_its_own():
    columns = {"x": "carbonation.inverse_resistance [(mm2/year)/(kg/m3)]"}
    assert batch("id,x\nA,5000\n", columns=columns).columns[1].meaning.unit == "(mm2/year)/(kg/m3)"


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("member.covr [mm]", "member.cover"),
        ("Cover", "member.cover"),
        ("member_cover", "member.cover"),
        ("member.cover.std", "member.cover"),
        ("concrete.cover", "member.cover"),
        ("difusion", "concrete.diffusion"),
        ("Nominal cover (mm)", "member.cover"),
    ],
)
def test_a_column_that_looks_like_a_key_draws_a_warning(heading, meant):
    result = batch(f"id,design_life [years],{heading}\nA,80,50\n")
    (notice,) = result.notices
    assert notice.code == "column-may-be-input"
    assert notice.keys[0].startswith(meant) and f"={meant}" in notice.text
    assert figures(result.rows()) == figures_of(single({"design_life": "80 years"}))


@pytest.mark.parametrize("cell", ["1968.0", "1 968"])
def test_a_year_may_be_saved_as_any_other_number(cell):
    assert Register(read("Year built", cell)).member(0).built == 1968
