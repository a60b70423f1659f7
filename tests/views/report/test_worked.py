"""A checker with a calculator: every figure is recomputed from the printed ones, without the physics code."""

import math
import re
from itertools import pairwise

import pytest
from projects import BENTZ, DECK, FACADE, NEW_YORK, QUAY, first
from scipy import special

from coverlife.document.parts import Sentence, Step, Table
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.views.report.worked import calculation_of

FAST = {"concrete.ageing": "0.2", "concrete.diffusion": "9e-12 m2/s"}
RISE = {"exposure.build_up": "12 years"}
CORRODING = {"steel.diameter": "16 mm", "propagation.corrosion_rate": "1 uA/cm2"}
CYLINDER = CORRODING | {
    "propagation.model": "cylinder",
    "concrete.tensile_strength": "3 MPa",
    "concrete.elastic_modulus": "30 GPa",
}
HISTORY = """exposure.history = [["0 years", "{} % binder"], ["8 years", "4 % binder"], ["15 years", "2 % binder"]]"""
SEEN = {
    "inspection.age": "30 years",
    "inspection.corroding_share": "25 %",
    "inspection.damaged_share": "15 %",
}
BINDER = {"carbonation.inverse_resistance": None, "concrete.binder": "CEM I", "concrete.water_binder": "0.52"}
COSTED = {"cost.quantity": "40 m", "member.thickness": None}

CASES = {
    "fib": (QUAY, {}),
    "fib, warm, convection": (QUAY, {"exposure.temperature": "27 degC", "exposure.convection_depth": "9 mm"}),
    "fib, monthly, transfer": (QUAY, {"exposure.temperature": NEW_YORK, "concrete.transfer_factor": "1.3"}),
    "fib, ageing has stopped": (QUAY, {"concrete.ageing_stops": "25 years"}),
    "fib, ageing has not stopped": (QUAY, FAST | {"concrete.ageing_stops": "25 years"}),
    "fib, equivalent ratio": (
        QUAY,
        {
            "concrete.diffusion": None,
            "concrete.water_binder": "0.42",
            "concrete.binder": "fly ash",
            "concrete.fly_ash": "25 %",
        },
    ),
    "fib, table of mixes": (
        QUAY,
        {"concrete.diffusion": None, "concrete.binder": "CEM I", "concrete.water_binder": "0.45"},
    ),
    "duracon": (QUAY, {"model": "duracon", "exposure.temperature": "12 degC"}),
    "life365, ageing has stopped": (QUAY, {"model": "life365"}),
    "life365, exposed when old": (QUAY, {"model": "life365", "exposure.first_exposure_age": "30 years"}),
    "mixed chloride units": (
        QUAY,
        {"exposure.surface_chloride": "12 kg/m3", "concrete.binder_content": "380 kg/m3"},
    ),
    "thin slab": (QUAY, {"member.thickness": "70 mm"}),
    "slab, long times": (
        QUAY,
        FAST
        | {
            "member.thickness": "130 mm",
            "member.exposed_faces": "2",
            "steel.critical_chloride": "2 % binder",
        },
    ),
    "rectangle": (
        QUAY,
        {"member.shape": "rectangle", "member.width": "200 mm", "member.depth": "500 mm"}
        | {"exposure.convection_depth": "5 mm"},
    ),
    "slender circle": (QUAY, {"member.shape": "circle", "member.diameter": "300 mm"}),
    "stout circle": (QUAY, RISE | {"member.shape": "circle", "member.diameter": "1500 mm"}),
    "build-up": (BENTZ, {}),
    "build-up, still rising": (BENTZ, {"exposure.build_up": "30 years"}),
    "build-up, fib": (QUAY, RISE | {"concrete.ageing_stops": "5 years"}),
    "membrane": (BENTZ, {"barrier.type": "membrane"}),
    "sealer, reapplied": (
        BENTZ,
        {"barrier.type": "sealer", "barrier.reapplications": "2", "exposure.build_up": "20 years"},
    ),
    "inhibitor": (
        DECK,
        {"steel.inhibitor": "amines-esters", "steel.inhibitor_dose": "5 L/m3", "cost.currency": "EUR"},
    ),
    "history from nothing": (QUAY, FAST | {"exposure.surface_chloride": None}, HISTORY.format(0)),
    "history, scaled, with a step": (QUAY, FAST, HISTORY.format(1.5)),
    "bar in the convection zone": (QUAY, RISE | {"exposure.convection_depth": "60 mm"}),
    "seasons": (DECK, {"concrete.slag": "20 %"}),
    "seasons from July": (DECK, {"exposure.build_up": None, "exposure.first_exposure_month": "July"}),
    "cylinder": (QUAY, CYLINDER),
    "cylinder without pores": (QUAY, CYLINDER | {"propagation.porosity": "0"}),
    "alonso": (QUAY, CORRODING | {"propagation.model": "alonso"}),
    "torres-acosta": (
        QUAY,
        CORRODING | {"propagation.model": "torres-acosta", "propagation.corroding_length": "80 mm"},
    ),
    "calibrated": (QUAY, SEEN | {"propagation.period": "6 years"}),
    "calibrated mix and corrosion rate": (DECK, SEEN | CORRODING | {"propagation.model": "alonso"}),
    "calibrated resistance": (FACADE, SEEN | {"propagation.period": "6 years"}),
    "calibrated binder": (FACADE, SEEN | BINDER | {"propagation.period": "6 years"}),
    "cost of a slab": (
        BENTZ,
        {"member.thickness": "250 mm", "barrier.type": "sealer", "cost.quantity": "90 m2"},
    ),
    "cost of a column": (
        BENTZ,
        COSTED | {"member.shape": "circle", "member.diameter": "600 mm", "cost.repair_interval": "7.5 years"},
    ),
    "cost of a beam": (
        BENTZ,
        COSTED | {"member.shape": "rectangle", "member.width": "400 mm", "cost.inflation": "2 %"},
    ),
}
NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def alternative(name):
    return first(*CASES[name], samples=16)


def typed(mathematics):
    """Typst mathematics as one would key it in."""
    text = re.sub(r" times 10\^\((-?\d+)\)", r"e\1", mathematics)
    text = text.replace('op("erfc")^(-1)', "erfcinv").replace('op("erfc")', "erfc")
    return text.replace("times", "*").replace("^", "**")


def keyed_in(mathematics):
    keys = {name: getattr(math, name) for name in ("exp", "sqrt", "sin", "tanh", "erfc", "pi")}
    return eval(typed(mathematics), keys | {"frac": lambda a, b: a / b, "erfcinv": special.erfcinv})


def numbers_in(text):
    return {float(number) for number in re.findall(NUMBER, typed(text))}


def results(parts):
    return {part.symbol: keyed_in(part.result) for part in parts if isinstance(part, Step)}


def givens(parts):
    cells = [row[side : side + 2] for row in parts[0].rows for side in (1, 4) if row[side]]
    return {symbol.strip("$"): float(value.split()[0]) for symbol, value in cells}


def prose_of(parts):
    return " ".join(part.text for part in parts if isinstance(part, Sentence))


def steps_table(parts):
    (table,) = (part for part in parts if isinstance(part, Table) and part.title.startswith("Steps"))
    names = [column.strip("$") for column in table.columns]
    return [dict(zip(names, map(float, row), strict=True)) for row in table.rows]


@pytest.fixture(scope="module", params=CASES)
def each(request):
    return alternative(request.param)


@pytest.fixture(scope="module", params=["si", "us"])
def parts(request, each):
    return calculation_of(each, request.param)


@pytest.mark.slow
def test_every_line_follows_from_its_numbers(parts):
    steps = [part for part in parts if isinstance(part, Step)]
    assert steps
    for step in steps:
        digits = 5 if step.label == "January's factor" else 6
        assert keyed_in(step.numbers) == pytest.approx(keyed_in(step.result), rel=5.1 * 10**-digits), step


def test_every_number_was_printed_before_it_is_used(parts):
    printed = {0.0}
    for part in parts:
        if isinstance(part, Step):
            is_from_a_table = "sum" in part.formula
            unexplained = numbers_in(part.numbers) - numbers_in(part.formula) - printed
            assert len(unexplained) <= is_from_a_table + (part.label == "January's factor"), part
            printed |= numbers_in(part.result)
        elif isinstance(part, Table):
            printed |= numbers_in(" ".join(cell for row in part.rows for cell in row))
        else:
            printed |= numbers_in(part.text)


def test_it_ends_at_the_reported_figures(each, parts):
    found, reported = results(parts), each.times_at_means
    if 't_"i"' in found:
        assert found['t_"i"'] == pytest.approx(reported[0], rel=1e-4)
    else:
        solved = re.search(r"finds \$t = (.*?)\$", prose_of(parts))[1]
        assert keyed_in(solved) == pytest.approx(reported[0], rel=1e-5)
        is_short_sum = "Delta C" in found
        assert found["C"] == pytest.approx(givens(parts)['C_"crit"'], rel=0.01 if is_short_sum else 1e-4)
    if each.cracking:
        assert found['t_"c"'] == pytest.approx(reported[1], rel=1e-4)
    if each.cost:
        assert found["K"] == pytest.approx(each.cost.total, rel=1e-4)
        assert found["overline(K)"] == pytest.approx(each.cost.expected_total, rel=1e-4)
    assert {part.tone for part in parts if isinstance(part, Sentence)} == {"plain"}


def test_a_seasonal_duhamel_table_can_be_rebuilt_from_the_printed_inputs():
    parts = calculation_of(first(DECK, {"member.thickness": None}, samples=16), "si")
    given, found = givens(parts), results(parts)
    rate, a, t0, exposed, stop = found["D_0"], found["a"], given['t_"0"'], given["t'"], given['t_"s"']
    temperatures = next(part for part in parts[1:] if isinstance(part, Table)).rows[0][1:]
    factors = [math.exp(given["E"] / 8.314 * (1 / 293.15 - 1 / (float(t) + 273.15))) for t in temperatures]

    def steady(time):
        aged = min(time + exposed, stop)
        ageing = rate * t0**a / (1 - a) * (aged ** (1 - a) - exposed ** (1 - a))
        return ageing + rate * (t0 / stop) ** a * (time + exposed - aged)

    def clock(time):
        months = pairwise([month / 12 for month in range(int(12 * time) + 1)] + [time])
        return sum(factors[n % 12] * (steady(end) - steady(start)) for n, (start, end) in enumerate(months))

    now, rows = clock(float(re.search(r"finds \$t = (.*?)\$", prose_of(parts))[1])), steps_table(parts)
    assert rows[0]["s_1"] == 0
    assert [row["s_2"] for row in rows] == [row["s_1"] for row in rows[1:]] + [given['t_"b"']]
    for row in rows:
        change = given['C_"s"'] * (row["s_2"] - row["s_1"]) / given['t_"b"']
        reading = clock((row["s_1"] + row["s_2"]) / 2)
        response = math.erfc(given["c"] / (2 * math.sqrt(now - reading)))
        printed = [row[name] for name in ("Delta S", "tau(s)", "U", "Delta C")]
        assert printed == pytest.approx([change, reading, response, change * response], rel=2e-4)
    assert sum(row["Delta C"] for row in rows) == pytest.approx(found["C"], rel=1e-5)


def test_the_steps_behind_a_barrier_follow_its_efficiency():
    parts = calculation_of(alternative("sealer, reapplied"), "si")
    given, rows = givens(parts), steps_table(parts)
    life, slices = given['t_"m"'], 20_000
    for row in rows:
        times = [(n + 0.5) * row["s_2"] / slices for n in range(slices)]
        kept_out = sum(given["η"] * (1 - time % life / life) for time in times if time < 3 * life) / slices
        share = row["s_2"] * (1 - kept_out) / given['t_"b"']
        assert row["S"] == pytest.approx(given['C_"s"'] * min(share, 1), rel=1e-3)
    assert len(rows) <= 20


def test_the_bessel_table_adds_up():
    parts = calculation_of(alternative("slender circle"), "si")
    found = results(parts)
    rows = [list(map(float, row)) for row in [p for p in parts if isinstance(p, Table)][-1].rows]
    for _, root, at_bar, at_surface, decay, term in rows:
        assert special.j0(root) == pytest.approx(0, abs=1e-5)
        assert at_bar == pytest.approx(special.j0(root * found["xi"]), abs=1e-5)
        assert decay == pytest.approx(math.exp(-(root**2) * found["F"]), rel=1e-4)
        assert term == pytest.approx(2 * at_bar * decay / (root * at_surface), rel=1e-4)
    assert 1 - sum(row[-1] for row in rows) == pytest.approx(found["U"], abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"steel.critical_chloride": "3 % binder"}, "corrosion never starts"),
        ({"concrete.initial_chloride": "0.7 % binder"}, "starts at once"),
        ({"exposure.convection_depth": "60 mm"}, "starts at once"),
        ({"concrete.ageing": "0.99"}, "This is below"),
        ({"concrete.ageing": "0.9"} | RISE, "does not start within 1,000 years"),
    ],
)
def test_a_time_of_zero_or_beyond_reach_is_explained(changes, said):
    parts = calculation_of(first(QUAY, changes | {"propagation.period": "6 years"}, samples=16), "si")
    assert said in prose_of(parts)
    assert {part.tone for part in parts if isinstance(part, Sentence)} == {"plain"}


@pytest.mark.parametrize(("name", "said"), [("fib", "do not agree"), ("build-up", "does not confirm")])
def test_a_wrong_time_from_the_program_would_be_exposed(name, said, monkeypatch):
    right = ChloridePhysics.times
    monkeypatch.setattr(ChloridePhysics, "times", lambda *given, **named: 1.05 * right(*given, **named))
    worked = alternative(name)
    assert said in prose_of(calculation_of(worked, "si"))
