"""Keys and notation in a reader's words."""

import pytest
from hypothesis import given, strategies
from projects import QUAY, case, project

import coverlife
from coverlife.advice import advise, entry
from coverlife.inputs.notation import parse_value
from coverlife.views import present, readable


@pytest.mark.parametrize(
    ("key", "entered", "units", "shown"),
    [
        ("concrete.ageing", "beta(0.6, 0.15, 0, 1)", "si", "beta distribution, mean 0.60, SD 0.15"),
        ("concrete.diffusion", "2.5e-12 m2/s", "si", "2.5 × 10⁻¹² m²/s"),
        ("member.cover", "lognormal(50.8, cov=0.1) mm", "us", "lognormal distribution, mean 2 in, COV 10 %"),
        ("member.cover", "uniform(40, 60) mm", "si", "uniform distribution, from 40 to 60 mm"),
        ("exposure.temperature", "10 degC", "us", "50 °F"),
    ],
)
def test_a_value_is_given_in_words(key, entered, units, shown):
    assert readable.value(case(QUAY, {key: entered}).inputs[key], units) == shown


@given(strategies.floats(1e-20, 1e20))
def test_a_typeset_figure_reads_back_as_itself(number):
    plain = f"{number:.3e} m2/s"
    assert "e" not in readable.typeset(plain)
    assert parse_value(readable.typeset(plain)) == parse_value(plain)


def test_a_sentence_gets_labels_but_keeps_the_names_of_files():
    text = advise(
        "member.cover.sd is in concrete.csv or old/member.cover.csv. Give ", entry("member.cover", "5 cm")
    )
    assert (
        readable.sentence(text)
        == "“Cover, SD” is in concrete.csv or old/member.cover.csv. Give “5 cm” for “Cover”"
    )


@pytest.mark.parametrize("name", ["m2 deck", "member.cover", "normal(1, 2)", "1e-12 um", "1e-12.csv"])
def test_an_alternatives_name_is_never_reworded(name):
    rivals = f'[[alternative]]\nname = "Plain"\n[[alternative]]\nname = "{name}"\nsteel.type = "black"\n'
    result = coverlife.run(project(QUAY, {}, rivals), samples=64)
    assert f"Critical: {name}: " in present.as_text(result, "si")


@pytest.mark.parametrize("own", ['"m2 deck"', '"Dnssm [1e-12 m2/s]"', '"1e-12 cores.csv"', "1e-12.csv"])
def test_a_heading_or_a_file_is_never_reworded(own):
    assert readable.sentence(f'{own} has "2e-12 m2/s".') == f'{own} has "2 × 10⁻¹² m²/s".'
