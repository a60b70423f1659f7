"""Holding a value to its physical range, and noticing one that is possible but probably a slip."""

import math
from dataclasses import replace
from functools import lru_cache

from coverlife.errors import refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, format_number
from coverlife.inputs.units import CHLORIDE, FRACTION, TEMPERATURE, Unit, convert_chloride
from coverlife.notices import Notice, caution, grave, note
from coverlife.probability.distributions import Distribution

_NOTABLE_CUT = 0.001
_ABSURD_CUT = 0.5
_ABSURD_COV, _TINY_COV = 3.0, 0.005
_MOST_CHLORIDE = 15.0  # % concrete: pores full of solid salt hold less
_TYPICAL_CONTENTS = (350.0, 2350.0)  # binder and concrete in kg/m3, only to judge what is usual


def range_text(declared: Input, unit: Unit | None = None) -> str:
    """The physical range in words."""
    unit, limits = unit or declared.dimension.fixed, declared.range
    low, high = (format_number(unit.from_fixed(end), 4) for end in (limits.low, limits.high))
    words = f"{'above' if limits.open_low else 'at least'} {low}"
    if limits.high < math.inf:
        words += f" and {'below' if limits.open_high else 'at most'} {high}"
    return f"{words} {unit.label}".strip()


def span_in(unit: Unit, declared: Input, span: tuple[float, float]) -> tuple[float, float]:
    """A declaration's `usual` or `slider` span, converted to `unit`."""
    low, high = span
    if declared.dimension is CHLORIDE:
        return in_typical_concrete(low, unit), in_typical_concrete(high, unit)
    return unit.from_fixed(low), unit.from_fixed(high)


def usual_range(declared: Input, unit: Unit) -> tuple[float, float] | None:
    """The range of ordinary means, in `unit`."""
    return declared.usual and span_in(unit, declared, declared.usual)


def in_typical_concrete(percent: float, unit: Unit) -> float:
    """A chloride content in % concrete, converted to `unit` for a typical binder content and density."""
    return percent * convert_chloride(CHLORIDE.unit("% concrete"), unit, *_TYPICAL_CONTENTS)


def most_chloride(unit: Unit) -> float:
    return in_typical_concrete(_MOST_CHLORIDE, unit)


def _is_usual(declared: Input, number: float, unit: Unit) -> bool:
    low, high = usual_range(declared, unit) or (-math.inf, math.inf)
    return (
        low - abs(low) * 1e-9 <= number <= high + abs(high) * 1e-9 and unit.to_fixed(number) in declared.range
    )


def _likely_slip(declared: Input, value: Value, unit: Unit) -> str:
    """Advice that names the unit or power of ten that would make the value a usual one, ready to paste."""
    dimension = declared.dimension
    guesses = [(1.0, dimension.unit(label)) for label in dimension.offered]
    if dimension.printed_in != 1:
        guesses.insert(0, (dimension.printed_in, dimension.fixed))
    if dimension is FRACTION:
        guesses.append((1.0, dimension.fixed))
    if not dimension.offered:
        guesses.append((0.01, unit))
    for scale, guessed_unit in guesses:
        if _is_usual(declared, value.mean * scale, guessed_unit):
            guess = value.converted(scale, 0, guessed_unit.label)
            return f'Did you mean "{guess.text(6)}"? {declared.pitfall}'.strip()
    return f"Check the number and its unit. {declared.pitfall}".strip()


def check_number(declared: Input, number: float, unit: Unit, whole: Value | None = None) -> None:
    """Refuse a plain value, or the mean of the distribution `whole`, outside the physical range."""
    value = whole or Value(number)
    shown = Value(number, unit.label).text(6)
    # Rounding lets a limit be written in any unit: 12 months is 1 year.
    if float(f"{unit.to_fixed(number):.12g}") not in declared.range:
        cause = f"{shown} is out of range: it must be {range_text(declared, unit)}."
        raise refuse(cause, _likely_slip(declared, value, unit))
    if declared.dimension is CHLORIDE and number > most_chloride(unit):
        raise refuse(f"{shown} is more chloride than concrete can hold.", _likely_slip(declared, value, unit))


def notices_if_unusual(
    declared: Input, number: float, unit: Unit, whole: Value | None = None
) -> list[Notice]:
    """A notice if the number lies outside the usual range. Zero switches an effect off, so it is never unusual."""
    usual = usual_range(declared, unit)
    if usual is None or number == 0 or _is_usual(declared, number, unit):
        return []
    low, high = (format_number(end, 2) for end in usual)
    text = (
        f"The {declared.noun}, {Value(number, unit.label).text(6)}, is unusual. Most lie between {low} and "
        f"{f'{high} {unit.label}'.strip()}. {_likely_slip(declared, whole or Value(number), unit)}"
    )
    return [caution(text, declared, code="unusual-value")]


@lru_cache(maxsize=512)  # every run, trial and member checks the same defaults again
def to_distribution(
    declared: Input, value: Value, unit: Unit
) -> tuple[Distribution | None, tuple[Notice, ...]]:
    """Check a value, and give its distribution (None if it has no scatter) and any notices about it.

    `unit` converts its numbers to those of the calculation. The distribution is truncated to the physical range.
    """
    _check_parameters(declared, value)
    notices = notices_if_unusual(declared, value.mean, declared.dimension.unit(value.unit), value)
    if value.deviation <= 1e-9 * abs(value.mean):
        return None, tuple(notices)
    if declared.dimension is TEMPERATURE and value.family in ("lognormal", "weibull", "gamma"):
        raise refuse(
            f"A {value.family} distribution would depend on the zero of the temperature scale.",
            "Use a normal or beta distribution.",
        )
    fixed = value.converted(unit.factor, unit.offset, "")
    support = (
        (-math.inf, math.inf) if fixed.lower is None or fixed.upper is None else (fixed.lower, fixed.upper)
    )
    limits = declared.range.low, declared.range.high
    distribution = Distribution(value.family, fixed.mean, fixed.deviation, support, limits)
    return distribution, (*notices, *_check_scatter(declared, value, distribution.share_cut))


def _check_parameters(declared: Input, value: Value) -> None:
    """Refuse a mean, a scatter or bounds that contradict each other or the physical range."""
    lower = -math.inf if value.lower is None else value.lower
    upper = math.inf if value.upper is None else value.upper
    if value.cov is not None and value.mean <= 0:
        raise refuse("A coefficient of variation needs a mean above zero.", "Enter the SD instead.")
    if lower >= upper:
        raise refuse("The lower bound is not below the upper bound.", "Enter the lower bound first.")
    if value.deviation < 0:
        raise refuse("The scatter is negative.", "Enter a positive SD or COV.")
    check_number(declared, value.mean, declared.dimension.unit(value.unit), value)
    if not lower < value.mean < upper:
        raise refuse(
            f"The mean of {value.text(6)} lies outside its bounds.",
            "Check its unit, or enter the whole distribution.",
        )


def _check_scatter(declared: Input, value: Value, cut: float) -> list[Notice]:
    """Refuse an absurd scatter, and give notices about a doubtful one. `cut` is the share that is truncated."""
    wide = declared.dimension is not TEMPERATURE and value.deviation > 1.5 * value.mean > 0
    slip = "An SD has the unit of the mean, and a COV of 20 % is entered as 0.2."
    if wide and value.cov is not None:
        slip = f"Did you mean {replace(value, cov=value.cov / 100).text(6)}?"
    if not cut <= _ABSURD_CUT or (wide and value.deviation > _ABSURD_COV * value.mean):
        raise refuse(f"The scatter of {value.text(6)} is far too wide.", slip)
    notices = []
    if value.cov is not None and value.cov < _TINY_COV:
        text = f"The COV of the {declared.noun} is only {100 * value.cov:.2g} %. "
        text += f"If {10_000 * value.cov:.3g} % is meant, enter {100 * value.cov:.3g}."
        notices.append(grave(text, declared, code="cov-very-small"))
    if wide:
        text = f"The SD of the {declared.noun} is {value.deviation / value.mean:.2g} times its mean. {slip}"
        notices.append(caution(text, declared, code="scatter-very-wide"))
    if declared.dimension is TEMPERATURE and value.cov is not None:
        text = f"The COV of the {declared.noun} is taken as an SD of {value.deviation:.3g} {value.unit}."
        notices.append(note(text, declared, code="cov-of-temperature"))
    if cut > _NOTABLE_CUT:
        text = (
            f"The distribution of the {declared.noun} is truncated by {100 * cut:.2g} %, since its values must be "
            f"{range_text(declared, declared.dimension.unit(value.unit))}."
        )
        notices.append(caution(text, declared, code="distribution-truncated", level="basis"))
    return notices
