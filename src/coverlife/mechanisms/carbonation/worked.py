"""What the report says of carbonation: its equations, and the time to the bar worked out."""

import math
from collections.abc import Iterator

from coverlife.document.calculation import Calculation, Term, as_term, named, sqrt
from coverlife.document.parts import Passage, equation, prose
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.units import MM2_PER_YEAR, TIME
from coverlife.mechanisms import worked_mix
from coverlife.mechanisms.carbonation import inputs, mixes, physics, units
from coverlife.mechanisms.carbonation.physics import is_surveyed

_START = 't_"i"'
_RAIN_STARTS = named('t_"w"', physics.RAIN_STARTS)
_LONGEST = 1e30  # years; a calculator overflows not far beyond

_FRONT: Passage = (
    prose(
        "The model is that of fib Bulletin 34. All of it was read in secondary sources, and is unconfirmed [B]. "
        "Corrosion starts when the depth of carbonation $x$ reaches the cover $c$. $W$ allows for rain."
    ),
    equation("Depth of carbonation", "x(t) = K sqrt(t) thin W(t)"),
)
_HUMIDITY: Passage = (equation("Humidity", 'k_"e" = (frac(1 - "RH"^5, 1 - 0.65^5))^2.5'),)
_FROM_RATE: Passage = (
    prose(
        'The natural rate $k$ holds at 65 % humidity and at $C_"ref"$, which is 400 ppm or 0.000732 kg/m³. '
        'It is that of specimens cured for $t_"spec"$, so the curing factor of fib, which is 1 at '
        "7 days, is divided by theirs:"
    ),
    equation("Curing", 'k_"c" = (frac(t_"cure", t_"spec"))^(b_"c")'),
    equation("Coefficient", 'K = k sqrt(k_"e" k_"c" C_"CO2" slash C_"ref")'),
)
_FROM_RESISTANCE: Passage = (
    prose(
        '$R$ is the inverse resistance in the accelerated test. $k_"t"$ and $ε_"t"$ convert it to natural conditions:'
    ),
    equation("Curing", 'k_"c" = (frac(t_"cure", "7 days"))^(b_"c")'),
    equation("Coefficient", 'K = sqrt(2 k_"e" k_"c" (k_"t" R + ε_"t") C_"CO2")'),
)
_FROM_SURVEY: Passage = (
    prose(
        'Each depth $x_"insp"$ that was measured at the age $t_"insp"$ gives a rate $k$. That includes the '
        "actual concrete, curing and climate. The front passes through the measured depth whatever $W$ is."
    ),
    equation("Measured rate", 'k = x_"insp" slash sqrt(t_"insp"),', 'quad K = k slash W(t_"insp")'),
)
_TABLE_SCATTER: Passage = (
    prose('$R$ is lognormal. In units of $10^(-11)$ (m²/s)/(kg/m³), its SD is $0.69 thin "mean"^0.78$.'),
)
_SHELTERED: Passage = (
    prose("No rain reaches the face, so $W = 1$."),
    equation("Corrosion starts", f"{_START} = (c slash K)^2"),
)
_IN_THE_RAIN: Passage = (
    prose(
        'Rain slows the front from $t_"w" = 0.0767$ years on. $b_"w"$ is truncated at zero, so $w <= 1 slash 2$.'
    ),
    equation("Rain", 'W = min(1, (t_"w" slash t)^w),', 'quad w = (p_"rain" p_"wet")^(b_"w") slash 2'),
    equation(
        "Corrosion starts",
        f'{_START} = t_"w" (t_"dry" slash t_"w")^(1 slash (1 - 2 w)),',
        'quad t_"dry" = (c slash K)^2',
    ),
    prose(f'If $t_"dry" <= t_"w"$, the front is at the bar before rain acts, and ${_START} = t_"dry"$.'),
)


def passages(case: Case) -> Iterator[Passage]:
    yield _FRONT
    if is_surveyed(case):
        yield _FROM_SURVEY
    elif inputs.RATE in case:
        yield from (_HUMIDITY, _FROM_RATE)
    else:
        yield from (_HUMIDITY, _FROM_RESISTANCE)
        if worked_mix.is_from_binder_table(case[inputs.RESISTANCE]):
            yield from worked_mix.passages(case, "R")
            yield _TABLE_SCATTER
    yield _IN_THE_RAIN if inputs.RAIN_EXPONENT in case else _SHELTERED


def initiation(work: Calculation) -> Term | None:
    """Writes the calculation. Returns the time, or None where the front never reaches the bar."""
    w = _weather_exponent(work) if inputs.RAIN_EXPONENT in work.case else None
    coefficient = _measured_coefficient(work, w) if is_surveyed(work.case) else _coefficient(work)
    if not coefficient.value:
        work.say("The front does not move, so at these values corrosion never starts.")
        return None
    sheltered = (work.given(common.COVER) / coefficient) ** 2
    if w is None:
        return work.step("Corrosion starts", _START, sheltered, "years")
    return _in_the_rain(work, work.step("Without rain", 't_"dry"', sheltered, "years"), w)


def _weather_exponent(work: Calculation) -> Term:
    work.say(f'Rain acts from $t_"w" = {_RAIN_STARTS.numbers.text}$ years.')
    wetting = work.given(inputs.DRIVING_RAIN) * work.given(inputs.WETNESS)
    return work.step("Weather exponent", "w", wetting ** work.given(inputs.RAIN_EXPONENT) / 2)


def _measured_coefficient(work: Calculation, w: Term | None) -> Term:
    rate, age = work.given(inputs.RATE), work.given(common.AGE, 't_"insp"')
    work.step("Depth at the inspection", 'x_"insp"', rate * sqrt(age), work.length.label)
    if w is None or age.value <= _RAIN_STARTS.value:
        return rate
    return work.step("Coefficient", "K", rate / (_RAIN_STARTS / age) ** w, work.unit_of(inputs.RATE).label)


def _in_the_rain(work: Calculation, sheltered: Term, w: Term) -> Term | None:
    start = _RAIN_STARTS
    if sheltered.value <= start.value:
        return work.step("Corrosion starts", _START, sheltered, "years")
    if math.log(sheltered.value / start.value) >= (1 - 2 * w.value) * math.log(_LONGEST):
        work.say("Rain practically stops the front, so at these values corrosion never starts.")
        return None
    return work.step("Corrosion starts", _START, start * (sheltered / start) ** (1 / (1 - 2 * w)), "years")


def _coefficient(work: Calculation) -> Term:
    unit = work.unit_of(inputs.RATE).label
    humidity = (1 - work.given(inputs.HUMIDITY) ** 5) / (1 - as_term(physics.REFERENCE_HUMIDITY) ** 5)
    factors = [work.step("Humidity factor", 'k_"e"', humidity**2.5), _curing_factor(work)]
    co2 = work.given(inputs.CO2)
    if inputs.RATE in work.case:
        reference = named('C_"ref"', physics.REFERENCE_CO2)
        work.say(f'400 ppm is $C_"ref" = {reference.numbers.text}$ kg/m³.')
        formula = work.given(inputs.RATE) * sqrt(factors[0] * factors[1] * co2 / reference)
        return work.step("Coefficient", "K", formula, unit)
    formula = sqrt(2 * factors[0] * factors[1] * _natural_resistance(work) * co2)
    if work.length.factor != 1:
        formula = formula / work.length.factor
    return work.step("Coefficient", "K", formula, unit)


def _curing_factor(work: Calculation) -> Term:
    days = work.given(inputs.CURING, unit=TIME.unit("days"))
    specimens = as_term(7)
    if inputs.SPECIMEN_CURING in work.case:
        specimens = work.given(inputs.SPECIMEN_CURING, unit=TIME.unit("days"))
    if inputs.CURING_EXPONENT not in work.case:
        work.say('The curing is that of the test\'s specimens, so $k_"c" = 1$.')
        return named('k_"c"', 1)
    return work.step("Curing factor", 'k_"c"', (days / specimens) ** work.given(inputs.CURING_EXPONENT))


def _natural_resistance(work: Calculation) -> Term:
    if worked_mix.is_from_binder_table(work.case[inputs.RESISTANCE]):
        table, unit = mixes.table_for(work.case.word(common.BINDER)), units.RESISTANCE.fixed.label
        metric = worked_mix.worked_mean(work, table, "R", mixes.TABLE_UNIT, unit)
        metric = work.calibrated(inputs.RESISTANCE, "R", metric, unit)
        resistance = work.step("In mm and years", "R", metric * MM2_PER_YEAR, units.YEARLY.label)
    else:
        resistance = work.given(inputs.RESISTANCE, unit=units.YEARLY)
    natural = work.given(inputs.TEST_FACTOR) * resistance + work.given(inputs.TEST_ERROR, unit=units.YEARLY)
    return work.step("Natural inverse resistance", 'R_"nat"', natural, units.YEARLY.label)
