import contextlib

import numpy as np
import pint
import projects
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coverlife.errors import InputError
from coverlife.inputs import units
from coverlife.inputs.notation import PARAMETERS, Value, parse_value
from coverlife.inputs.ranges import to_distribution
from coverlife.inputs.reading import read
from coverlife.project.project import cases
from coverlife.project.schema import INPUTS


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("member.cover", "55mm", "55 mm"),
        ("member.cover", " 5,5\u00a0CM ", "5.5 cm"),
        ("member.cover", '2.5"', "2.5 in"),
        ("member.cover", "N(50; 5) mm", "normal(50, 5) mm"),
        ("member.cover", "N(50,5; 5,5) mm", "normal(50.5, 5.5) mm"),
        ("member.cover", "LN[55, 10] mm", "lognormal(55, 10) mm"),
        ("member.cover", "Log-normal (mean=55, CoV=20%) inches", "lognormal(55, cov=0.2) in"),
        ("member.cover", "C[16.0] mm", "constant(16) mm"),
        ("member.cover", "U(40, 60) mm", "uniform(40, 60) mm"),
        ("concrete.diffusion", "4.5×10^-12 m²/s", "4.5e-12 m2/s"),
        ("concrete.diffusion", "4.5 · 10⁻¹² m² s⁻¹", "4.5e-12 m2/s"),
        ("concrete.diffusion", "4,5E−12 M^2/S", "4.5e-12 m2/s"),
        ("concrete.diffusion", "N(10.5; 0.66) ×10^-12 m2/s", "normal(1.05e-11, 6.6e-13) m2/s"),
        ("concrete.diffusion", "normal(4.5x10^(-12), 1×10^-12) m2/s", "normal(4.5e-12, 1e-12) m2/s"),
        ("concrete.diffusion", "0.02 in²/yr", "0.02 in2/year"),
        ("concrete.diffusion", "30 mm2/a", "30 mm2/year"),
        ("concrete.ageing", "B(0.3, 0.12)", "beta(0.3, 0.12, 0, 1)"),
        ("concrete.ageing", 0.3, "0.3"),
        ("exposure.temperature", "−5 ºC", "-5 degC"),
        ("exposure.temperature", "68°F", "68 degF"),
        ("exposure.surface_chloride", "2 % by wt. of cement", "2 % binder"),
        ("exposure.surface_chloride", "0.8 % wt. conc.", "0.8 % concrete"),
        ("exposure.surface_chloride", "20 pcy", "20 lb/yd3"),
        ("propagation.corrosion_rate", "weibull(30, 40) µm/year", "weibull(30, 40) um/year"),
        ("propagation.corrosion_rate", "3 μA/cm²", "3 uA/cm2"),
        ("concrete.elastic_modulus", "30 gpa", "30 GPa"),
        ("cost.repair_price", "37 per ft2", "37 /ft2"),
        ("cost.repair_price", "37/ft2", "37 /ft2"),
        ("cost.repair_price", "$65/sf", "65 /ft2"),
        ("exposure.surface_chloride", "20 lb/cy", "20 lb/yd3"),
        ("concrete.diffusion", "4.5 1e-12 m2/s", "4.5e-12 m2/s"),
    ],
)
def test_reads_what_people_and_papers_write(key, written, meant):
    assert str(read(INPUTS[key], written)) == meant


@pytest.mark.parametrize(
    ("written", "told"),
    [
        (55, '"55 mm"'),
        ("55 MPa", "not a unit of length"),
        ("1,234 mm", "ambiguous"),
        ("1 234 mm", "more than one number"),
        ("50-60 mm", "more than one number"),
        ("50 ± 5 mm", "more than one number"),
        ("2 1/2 in", "more than one number"),
        ("2½ in", "more than one number"),
        ("1.2.3 mm", "cannot be read"),
        ("nan mm", "cannot be read"),
        (float("inf"), "cannot be read"),
        ("1e999 mm", "beyond any physical size"),
        ("normal(50) mm", "lacks its sd"),
        ("normal(50, 5, 1) mm", "does not take"),
        ("normal(50, 5, cov=0.1) mm", "Both"),
        ("normal(50 mm, 5 mm)", "after the closing bracket"),
        ("normel(50, 5) mm", "Did you mean normal"),
        ("beta(50, 5) mm", "lacks its lower and upper"),
        (True, "not a value"),
    ],
)
def test_refuses_what_it_would_have_to_guess(written, told):
    with pytest.raises(InputError) as error:
        read(INPUTS["member.cover"], written)
    assert told in str(error.value)


@pytest.mark.parametrize(
    ("key", "written", "meant", "is_ambiguous_in_si"),
    [
        ("cost.quantity", "120,000 ft2", "120000 ft2", False),
        ("cost.quantity", "120,000 sq ft", "120000 ft2", False),
        ("cost.quantity", "constant(120,000) ft2", "constant(120000) ft2", False),
        ("cost.quantity", "1,200,000 m2", "1200000 m2", False),
        ("cost.quantity", "1,200.5 m2", "1200.5 m2", False),
        ("cost.concrete_price", "$1,200/cy", "1200 /yd3", False),
        ("concrete.elastic_modulus", "normal(4,000, 1,200) ksi", "normal(4000, 1200) ksi", False),
        ("concrete.elastic_modulus", "normal(4,000,000; 300,000) psi", "normal(4000000, 300000) psi", False),
        ("analysis.samples", "1,000,000", "1000000", False),
        ("cost.quantity", "120,000", "120000", True),
        ("cost.quantity", "120,000 m2", "120000 m2", True),
        ("exposure.surface_chloride", "normal(8,000; 900) ppm", "normal(8000, 900) ppm", True),
        ("analysis.samples", "65,536", "65536", True),
        # What can be read without a thousands separator keeps that meaning.
        ("concrete.tensile_strength", "uniform(300,500) psi", "uniform(300, 500) psi", False),
        ("member.cover", "2,5 in", "2.5 in", False),
        ("member.cover", "0,750 in", "0.75 in", False),
        ("concrete.diffusion", "4,500e-12 m2/s", "4.5e-12 m2/s", False),
    ],
)
def test_a_comma_marks_thousands_in_us_units_and_is_otherwise_not_guessed(
    key, written, meant, is_ambiguous_in_si
):
    assert str(read(INPUTS[key], written, system="us")) == meant
    if is_ambiguous_in_si:
        with pytest.raises(InputError):
            read(INPUTS[key], written)
    else:
        assert str(read(INPUTS[key], written)) == meant


@given(st.integers(1, 10**9), st.sampled_from([0, 2]))
def test_any_number_as_an_american_writes_it(number, decimals):
    assert read(INPUTS["cost.quantity"], f"{number:,.{decimals}f} ft2").mean == number


def test_a_project_is_in_us_units_if_its_cover_is():
    us, quantity = projects.DECK | {"member.cover": "normal(2.5, 0.2) in"}, {"cost.quantity": "120,000"}
    for project in (projects.project(us, quantity), projects.project(us).set(quantity)):
        assert cases(project)[0].inputs["cost.quantity"].mean == 120_000
    with pytest.raises(InputError, match=r"Write 120000 or 120\.000"):
        projects.project(projects.DECK, quantity)
    with pytest.raises(InputError, match="ambiguous"):
        projects.project(projects.DECK).set(quantity)


NUMBERS = st.floats(1e-13, 1e9).map(lambda number: float(f"{number:.10g}"))


@given(st.sampled_from(["normal", "lognormal", "gamma"]), NUMBERS, NUMBERS, st.sampled_from(["sd", "cov"]))
def test_text_reads_back_equal(family, mean, scatter, kind):
    value = Value(mean, "m2/s", family, **{kind: scatter})
    assert parse_value(str(value)) == value


PIECES = [
    *PARAMETERS,
    *"()[],;=-.e%×^ 0159",
    "cov=",
    "1e308",
    "1e-320",
    "10",
    "mm",
    "degC",
    "% binder",
    "m2/s",
    "²",
    "٣",
]
CALLS = st.builds(
    "{}({}) {}".format,
    st.sampled_from(list(PARAMETERS)),
    st.lists(
        st.sampled_from(["0", "1", "-1", "0.5", "1e-12", "1e29", "1e-29", "55", "cov=3", "0.999999"]),
        max_size=4,
    ).map(", ".join),
    st.sampled_from(["", "mm", "degF", "% binder", "m2/s", "%", "years"]),
)


@pytest.mark.slow
@settings(max_examples=800)
@given(
    st.sampled_from(list(INPUTS)),
    st.text(max_size=20) | st.lists(st.sampled_from(PIECES)).map("".join) | CALLS,
)
def test_only_clear_errors_come_out(key, text):
    declared = INPUTS[key]
    with contextlib.suppress(InputError):
        value = read(declared, text)
        if isinstance(value, Value):
            distribution, _ = to_distribution(declared, value, declared.dimension.unit(value.unit))
            if distribution:
                assert all(x in declared.range for x in distribution.from_normal(np.linspace(-10, 10, 41)))


def test_every_factor_agrees_with_pint():
    registry, checked = pint.UnitRegistry(), 0

    def quantity(number, label):
        label = label.replace("2", "**2").replace("3", "**3").replace("mil", "thou").replace("%", "percent")
        return registry.Quantity(number, f"1{label}" if label.startswith("/") else label)

    dimensions = {value for value in vars(units).values() if isinstance(value, units.Dimension)}
    for dimension in dimensions - {units.CHLORIDE, units.QUANTITY}:
        for unit in dimension.units:
            if unit.label and "A/" not in unit.label:
                assert unit.to_fixed(7) == pytest.approx(
                    quantity(7, unit.label).to(quantity(1, dimension.fixed.label).u).m, rel=1e-9, abs=0
                )
                assert dimension.unit(unit.label) is unit
                checked += 1
    assert checked > 100


def test_a_microampere_is_the_loss_that_faradays_law_gives():
    iron = 1e-6 * 365.25 * 86400 / (2 * 96485) * 55.845 / 7.874 * 10  # mm a year
    assert units.CORROSION_RATE.unit("uA/cm2").factor == pytest.approx(iron, rel=2e-3)


@pytest.mark.parametrize(
    ("label", "number"), [("% concrete", 0.3), ("kg/m3", 7.2), ("lb/yd3", 12.136), ("ppm", 3000)]
)
def test_chloride_bases(label, number):
    factor = units.convert_chloride(units.CHLORIDE.unit("% binder"), units.CHLORIDE.unit(label), 360, 2400)
    assert 2 * factor == pytest.approx(number, rel=1e-4)
