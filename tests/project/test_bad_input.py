"""Whatever stands under a key, the outcome is a sound result or a clear error."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import DECK, QUAY, case, text
from published import QUAY_CRACKING

import coverlife
from coverlife.inputs.notation import parse_value
from coverlife.project.schema import INPUTS


def faults(keys, changes=None, extra=""):
    with pytest.raises(coverlife.InputError) as error:
        case(keys, changes, extra)
    return error.value.problems


CORRELATED = "".join(
    f'[[correlation]]\ninputs = ["{a}", "{b}"]\nrank = {rank}\n'
    for a, b, rank in (
        ("member.cover", "concrete.ageing", 0.9),
        ("member.cover", "concrete.diffusion", 0.9),
        ("concrete.ageing", "concrete.diffusion", -0.9),
    )
)


@pytest.mark.parametrize(
    ("changes", "extra", "where", "told"),
    [
        ({"member.cover": "55"}, "", "member.cover", '"55 mm"'),
        ({"member.covr": "55 mm"}, "", "member.covr", "Did you mean member.cover"),
        ({"concrete.cover": "55 mm"}, "", "concrete.cover", "Did you mean member.cover"),
        ({"concrete.ageing": "beta(0.45, 0.6, 0, 1)"}, "", "concrete.ageing", "No beta distribution"),
        ({"concrete.ageing": "beta(0.45, 0.1, 1, 0)"}, "", "concrete.ageing", "lower bound"),
        ({"member.cover": "uniform(60, 40) mm"}, "", "member.cover", "lower bound"),
        ({"member.cover": "normal(60, -4) mm"}, "", "member.cover", "negative"),
        (
            {"exposure.temperature": "normal(-2, cov=0.1) degC"},
            "",
            "exposure.temperature",
            "needs a mean above",
        ),
        (
            {"concrete.initial_chloride": "normal(0, cov=0.1) % binder"},
            "",
            "concrete.initial_chloride",
            "needs a mean above",
        ),
        ({"concrete.ageing": "1"}, "", "concrete.ageing", "below 1"),
        ({"concrete.ageing": "normal(0.4, cov=5)"}, "", "concrete.ageing", "cov=0.05"),
        ({"member.cover": "normal(60, cov=12) mm"}, "", "member.cover", "cov=0.12"),
        ({"concrete.diffusion": "4.5 m2/s"}, "", "concrete.diffusion", "4.5e-12 m2/s"),
        ({"exposure.temperature": "293 degC"}, "", "exposure.temperature", "293 K"),
        ({"exposure.temperature": None}, "", "exposure.temperature", "missing"),
        ({"exposure.temperature": "[1, 2] degC"}, "", "exposure.temperature", "twelve"),
        ({"exposure.climate": "Oslo"}, "", "exposure.climate", "Keep one"),
        (
            {"exposure.temperature": None, "exposure.climate": "Torronto"},
            "",
            "exposure.climate",
            "Did you mean Toronto",
        ),
        ({"exposure.surface_chloride": "2.5 %"}, "", "exposure.surface_chloride", "ambiguous"),
        ({"steel.critical_chloride": "0.05 % concrete"}, "", "steel.critical_chloride", "binder_content"),
        ({"barrier.type": "membrane"}, "", "barrier.type", "no build-up"),
        ({"member.thickness": "100 mm", "member.exposed_faces": 2}, "", "member.cover", "middle"),
        ({"member.shape": "circle"}, "", "member.diameter", "missing"),
        ({"target.initiation": "1.3"}, "", "target.initiation", "beta 1.3"),
        ({"model": "fip"}, "", "model", "Did you mean fib"),
        ({"analysis.samples": "1e12"}, "", "analysis.samples", "out of range"),
        ({"propagation.corrosion_rate": "1 uA/cm2"}, "", "propagation.model", "missing"),
        ({"exposure.history": "5 years: 1 % binder"}, "", "exposure.history", "0 years"),
        (
            {"inspection.age": "9 years", "inspection.observed": "no cracking"},
            "",
            "propagation.model",
            "says nothing",
        ),
        ({}, CORRELATED, "correlation", "cannot all hold"),
        ({}, "[cost]", "member.thickness", "needs its thickness"),
        ({}, "name = Pier 7", "line 11", 'name = "Pier 7"'),
        ({}, '[[alternative]]\nname = "A"\n[[alternative]]\nname = "A"', "name", "Two alternatives"),
    ],
)
def test_bad_input_names_its_place_cause_and_fix(changes, extra, where, told):
    (problem,) = faults(QUAY, changes, extra)
    assert problem.where == where
    assert told in str(problem)
    assert problem.fix


def test_all_faults_come_at_once_and_each_only_once():
    alternatives = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nconcrete.ageing = 2'
    found = faults(
        QUAY, {"member.cover": "55", "exposure.temperature": None, "steel.typ": "black"}, alternatives
    )
    assert {(problem.alternative, problem.where) for problem in found} == {
        ("", "member.cover"), ("", "steel.typ"), ("", "exposure.temperature"), ("B", "concrete.ageing"),
    }  # fmt: skip
    assert len(found) == 4


def test_a_later_format_is_refused():
    with pytest.raises(coverlife.InputError, match="Upgrade"):
        coverlife.loads("format = 2")


@pytest.mark.parametrize(
    "changes",
    [
        {"concrete.water_binder": 0.65},
        {"concrete.silica_fume": "20 %"},
        {"concrete.slag": "60 %"},
        {
            "concrete.fly_ash": "60 %",
            "concrete.water_binder": None,
            "concrete.diffusion": "3e-12 m2/s",
            "concrete.ageing.cov": 0.25,
        },
        {"concrete.binder": "CEM I", "concrete.water_binder": 0.65},
        {"steel.inhibitor": "calcium-nitrite", "steel.inhibitor_dose": "5 L/m3"},
    ],
)
def test_outside_a_formulas_range_it_asks_for_measured_values(changes):
    (problem,) = faults(DECK, changes)
    assert "measured" in problem.fix


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "big.toml").write_text("#" * 600_000)
    with pytest.raises(coverlife.InputError, match="large"):
        coverlife.load(tmp_path / "big.toml")


ODD = [
    "true",
    "[]",
    "[1, 2]",
    "{}",
    "{a = 1}",
    '[["a"]]',
    "1979-05-27",
    "nan",
    "-inf",
    "0",
    "-1",
    '""',
    "[{}]",
    "1e300",
]
KEYS = st.sampled_from([*INPUTS, "cost", "member", "alternative", "member.cover.sd", "concrete.ageing.cov"])
BASES = st.sampled_from(
    [QUAY, QUAY | QUAY_CRACKING, DECK | {"barrier.type": "sealer", "cost.currency": "EUR"}]
)


def run(base, key, value):
    kept = {name: written for name, written in base.items() if name != key}
    with contextlib.suppress(coverlife.InputError):
        result = coverlife.run(coverlife.loads(text(kept, extra=f"{key} = {value}")), samples=16)
        assert json.dumps(result.to_dict(), allow_nan=False)
        assert "nan" not in repr(result).split()


@pytest.mark.slow
@settings(max_examples=150)
@given(BASES, KEYS, st.sampled_from(ODD))
def test_a_value_of_the_wrong_kind(base, key, value):
    run(base, key, value)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    BASES,
    st.sampled_from([each for each in INPUTS.values() if each.kind == "value"]),
    st.sampled_from([0, 1e-25, 1e-6, 0.01, 1, 1.9, 30, 1e4, 1e20]),
    st.sampled_from(
        ["{}", "normal({}, cov=0.9)", "lognormal({}, cov=2.9)", "gamma({}, cov=2.9)", "gumbel({}, cov=0.5)"]
    ),
)
def test_a_value_of_extreme_size(base, declared, factor, form):
    example = parse_value(declared.example)
    run(base, declared.key, f'"{form.format(example.mean * factor)} {example.unit}"')
