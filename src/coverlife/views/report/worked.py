"""An alternative's deterministic calculation, written out so that a checker can follow it on a calculator.

It is done afresh from the printed numbers, and then set against the program's own result.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from coverlife.document.calculation import PI, Calculation, Term, as_term, named
from coverlife.document.parts import Heading, Part, Prose, Sentence, Table, prose
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import DENSITY, UnitSystem
from coverlife.mechanisms.protocol import Admixture, Treatment
from coverlife.mechanisms.registry import CRACKING, mechanism_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import (
    STEEL_DENSITY,
    Cost,
    Patching,
    Study,
    is_patched_whole,
    study_years,
    unused_share,
)
from coverlife.studies.model import Model
from coverlife.views import readable, wording
from coverlife.views.alternatives import grouped

_ROUNDING = 1e-3  # the relative gap that carrying six digits can explain
_MOST_TERMS = 4  # of a sum that is written out
_PERIOD, _MOST_PERIODS = 10, 8  # years, and columns, in the table of expected repairs
_FACTOR_DIGITS = 8  # the discount factor is raised to a high power


def worked(runs: Sequence[Alternative], among: Sequence[Alternative], units: UnitSystem) -> Iterator[Part]:
    median = " A measured input is at its median." if any(run.inspection for run in runs) else ""
    hints = " ".join(dict.fromkeys(mechanism_of(run.model).for_a_checker for run in runs))
    yield prose(
        f"This is the calculation with every input at its mean.{median} The probabilities repeat it for other "
        f"values of the inputs. Each line uses the numbers exactly as they are printed above it. {hints}".strip()
    )
    for run in runs:
        if len(among) > 1:
            yield Heading(run.label)
        yield from map(_typeset, calculation_of(run, units, among))


def _typeset(part: Part) -> Part:
    """The same part with its small and large numbers as powers of ten."""

    def typeset(text: str) -> str:
        return type(text)(readable.typeset(text))  # Prose stays Prose

    if isinstance(part, Table):
        return replace(part, rows=tuple(tuple(map(typeset, row)) for row in part.rows))
    return replace(part, text=typeset(part.text)) if isinstance(part, Sentence) else part


def calculation_of(
    alternative: Alternative, units: UnitSystem, among: Sequence[Alternative] = ()
) -> list[Part]:
    """Costs are rounded as they are in the tables of the alternatives that it is `among`."""
    work = Calculation(alternative.case, units)
    work.begin("Start of corrosion")
    times = [mechanism_of(alternative.model).worked(work, alternative.horizon)]
    if alternative.cracking:
        times.append(times[0] and _cracking(work, times[0], alternative.horizon))
    pairs, lives = [], []
    for worked_time, own, state in zip(
        times, alternative.times_at_means, alternative.limit_states, strict=True
    ):
        # A time that was worked is set beside the program's, even beyond the horizon.
        life = own if worked_time else state.deterministic
        lives.append(f"{wording.years(life, alternative.horizon, 'years')} to {state.name}")
        if worked_time:
            pairs.append((worked_time.value, own))
    work.parts.append(
        _conclusion(f"The program gives a life at mean values of {' and '.join(lives)}.", pairs)
    )
    if alternative.cost:
        work.begin("Cost")
        _cost(work, alternative, among or [alternative])
    if alternative.cost and alternative.cost.carbon is not None:
        work.begin("Embodied carbon")
        pair = _total_carbon(work, alternative.cost).value, alternative.cost.carbon
        amount = wording.carbon(alternative, among or [alternative])
        work.parts.append(_conclusion(f"The program gives an embodied carbon of {amount} kg CO2e.", [pair]))
    return [work.table(), *work.parts]


def _cracking(work: Calculation, initiation: Term, horizon: float) -> Term:
    work.begin("Cracking")
    return work.step("Cover cracks", 't_"c"', initiation + CRACKING.worked(work, horizon), "years")


def _conclusion(text: str, pairs: Sequence[tuple[float, float]]) -> Sentence:
    """`pairs` holds each worked figure with the program's own."""
    if all(abs(by_hand - own) <= _ROUNDING * max(own, 1e-3) for by_hand, own in pairs):
        return Sentence(text)
    return Sentence(f"{text} The lines above do not agree with that: do not rely on either.", "bad")


def _price(work: Calculation, declared: Input) -> Term:
    return work.given(declared, f'p_"{declared.name.removesuffix("_price")}"')


def _carbon_factor(work: Calculation, price: Input) -> Term:
    factor = work.case.inputs[common.carbon_key(price)].declared
    return work.given(factor, f'e_"{price.name.removesuffix("_price")}"')


def _construction(work: Calculation, rate: Callable[[Calculation, Input], Term]) -> Term:
    """Its cost or its carbon, as `rate` gives a price or a carbon factor."""
    density = as_term(named("", DENSITY.shown(work.units).from_fixed(STEEL_DENSITY)).value)
    concrete, ratio = rate(work, common.CONCRETE_PRICE), work.given(common.STEEL_RATIO, "omega")
    per_volume = concrete + ratio * density * rate(work, common.STEEL_PRICE)
    for bought in mechanism_of(work.case.model).purchases(work.case):
        if isinstance(bought, Admixture):
            per_volume = per_volume + work.given(bought.dose, "q") * rate(work, bought.price)
    return _volume(work) * per_volume


def _cost(work: Calculation, alternative: Alternative, among: Sequence[Alternative]) -> None:
    """Writes the present value: the works, which are certain, and then the patching at the means and as expected."""
    cost = alternative.cost
    assert cost
    works = []
    if work.case.today:
        work.say(f"What was spent before today is left out. Year 0 is {work.case.calendar.when(cost.start)}.")
    elif cost.construction:
        works.append(work.step("Construction", "K_0", _construction(work, _price), cost.currency))
    area = _area(work)
    yearly = (1 + work.given(common.INFLATION, "i")) / (1 + work.given(common.DISCOUNT_RATE, "r"))
    yearly = work.step("Discount factor", "g", yearly, digits=_FACTOR_DIGITS)
    works += _treatments(work, cost, area, yearly)
    one_repair = work.given(common.REPAIR_SHARE, "psi") * area * _price(work, common.REPAIR_PRICE)

    def total(label: str, symbol: str, parts: list[Term], own: float) -> None:
        found = work.step(label, symbol, reduce(add, parts), cost.currency) if parts else as_term(0)
        text = f"The program gives {wording.amount(own, alternative, among)}, rounded."
        work.parts.append(_conclusion(text, [(found.value, own)]))

    if not is_patched_whole(work.case):
        total(
            "Cost at mean values",
            "K",
            [*works, *_patching_at_means(work, cost, one_repair, yearly)],
            cost.total,
        )
    expected = one_repair * _expected_repairs(work, alternative, yearly)
    total("Expected cost", "overline(K)", [*works, expected], cost.expected_total)


def _treatments(work: Calculation, cost: Cost, area: Term, yearly: Term) -> Iterator[Term]:
    for applied in mechanism_of(work.case.model).purchases(work.case):
        if not isinstance(applied, Treatment):
            continue
        dates = applied.first + np.arange(applied.count) * applied.interval
        if years := study_years(dates, cost.start, cost.period).tolist():
            factor = _discounted(work, yearly, f"The {applied.name} is applied", years)
            if unused := unused_share(work.case, applied, dates, cost.start + cost.period):
                work.say(
                    f"When the study ends, {unused:.6g} of the last {applied.name}'s interval is unused."
                )
                factor = factor - as_term(float(f"{unused:.6g}")) * yearly**cost.period
            amount = area * _price(work, applied.price) * factor
            yield work.step(applied.name.capitalize(), f'K_"{applied.name[0]}"', amount, cost.currency)


def _patching_at_means(work: Calculation, cost: Cost, one_repair: Term, yearly: Term) -> Iterator[Term]:
    if not cost.patched:
        work.say(
            "At the mean values the cover is not cracked within the study period, so there is no patching."
        )
        return
    if cost.overlay:
        cracks = " and ".join(f"{time:.1f}" for time in cost.cracks)
        work.say(
            f"The cover cracks at {cracks} years from first exposure, and is patched until it is renewed."
        )
    # A backlog is patched a part in each year, so the years are grouped by the part of a whole repair that they take.
    parts = grouped(zip(np.round(cost.patched_parts, 6).tolist(), cost.patched, strict=True))
    factors = [
        _discounted(work, yearly, "Repairs are made", years)
        if part == 1
        else part * _discounted(work, yearly, f"To spread the backlog, {part:g} of a repair is made", years)
        for part, years in parts.items()
    ]
    yield work.step("Repairs", 'K_"r"', one_repair * reduce(add, factors), cost.currency)


def _expected_repairs(work: Calculation, alternative: Alternative, yearly: Term) -> Term:
    """Writes the expected number of patch repairs by period, and returns the sum of those numbers, discounted."""
    assert alternative.cracking
    patching = Patching(Study(work.case), Model(work.case).epochs.renewals)
    counts = patching.expected_counts(alternative.cracking.fine_curve)
    discounted = counts * yearly.value ** np.arange(len(counts))
    span = _PERIOD * math.ceil(len(counts) / (_PERIOD * _MOST_PERIODS))
    starts = range(0, len(counts), span)
    total = named("sum n g^y", discounted.sum())
    work.say(
        f"The expected cost takes $sum n g^y = {total.numbers.text}$, where $n$ is the expected number of repairs in "
        "year $y$. It follows from the probability of cracking:"
    )
    rows = tuple(
        (Prose(label), *(f"{max(amount, 0):.5f}" for amount in np.add.reduceat(amounts, starts)))
        for label, amounts in (("$sum n$", counts), ("$sum n g^y$", discounted))
    )
    periods = (f"{start}–{min(start + span, len(counts)) - 1}" for start in starts)
    work.parts.append(Table("", ("Years", *periods), rows))
    return total


def _total_carbon(work: Calculation, cost: Cost) -> Term:
    """Writes the expected carbon. Only the number of patch repairs comes from the probabilities."""
    case, unit, parts = work.case, "kg CO2e", []
    if cost.construction:
        parts.append(work.step("Construction", "E_0", _construction(work, _carbon_factor), unit))
    area, years = _area(work.aside()), cost.period
    for bought in mechanism_of(case.model).purchases(case):
        if isinstance(bought, Treatment):
            dates = bought.first + np.arange(bought.count) * bought.interval
            unused = unused_share(case, bought, dates, cost.start + years)
            count = named("n", len(study_years(dates, cost.start, years)) - unused)
            credit = ", less the unused part of the last," if unused else ""
            work.say(
                f"The number of {bought.name}s in the study period{credit} is $n = {count.numbers.text}$."
            )
            carbon = area * _carbon_factor(work, bought.price) * count
            parts.append(work.step(bought.name.capitalize(), f'E_"{bought.name[0]}"', carbon, unit))
    count = named("N", cost.expected_patches)
    work.say(
        f"Over the scatter of the time to cracking, the mean number of repairs is $N = {count.numbers.text}$."
    )
    one_repair = work.given(common.REPAIR_SHARE, "psi") * area * _carbon_factor(work, common.REPAIR_PRICE)
    parts.append(work.step("Repairs", 'E_"r"', one_repair * count, unit))
    return work.step("Total", "E", reduce(add, parts), unit) if len(parts) > 1 else parts[0]


def _size_units(work: Calculation) -> tuple[int, int]:
    """Sizes are in mm or inches, quantities in metres or feet, and volumes in cubic metres or cubic yards."""
    return (12, 27) if work.units == "us" else (1000, 1)


def _sides(work: Calculation) -> tuple[Term, Term]:
    width = work.given(common.WIDTH)
    return width, work.given(common.DEPTH) if common.DEPTH in work.case else width


def _volume(work: Calculation) -> Term:
    shape, quantity = work.case.word(common.SHAPE), work.given(common.QUANTITY, "Q")
    size, cube = _size_units(work)
    if shape == "slab":
        volume = quantity * work.given(common.THICKNESS) / (size * cube)
    elif shape == "circle":
        volume = quantity * PI * work.given(common.DIAMETER, 'd_"col"') ** 2 / (as_term(4) * (size**2 * cube))
    else:
        width, depth = _sides(work)
        volume = quantity * width * depth / (size**2 * cube)
    return work.step("Volume", "V", volume, "yd3" if work.units == "us" else "m3")


def _area(work: Calculation) -> Term:
    shape, quantity = work.case.word(common.SHAPE), work.given(common.QUANTITY, "Q")
    size, _ = _size_units(work)
    if shape == "slab":
        area = 2 * quantity if work.case.number(common.FACES) == 2 else quantity
    elif shape == "circle":
        area = quantity * PI * work.given(common.DIAMETER, 'd_"col"') / size
    else:
        width, depth = _sides(work)
        area = 2 * quantity * (width + depth) / size
    return work.step("Exposed area", "A", area, "ft2" if work.units == "us" else "m2")


def _discounted(work: Calculation, yearly: Term, what: str, years: list[int]) -> Term:
    """The sum of the yearly factor's powers over the years of the payments."""
    regular = len(years) > _MOST_TERMS and len(set(np.diff(years))) == 1
    interval = years[1] - years[0] if regular else 0
    listed = [*years[:2], "…", years[-1]] if regular else years
    work.say(f"{what} in {wording.plural('year', len(years))} {', '.join(map(str, listed))}:")
    if len(years) > _MOST_TERMS and not regular:
        total = named("sum g^y", sum(yearly.value**year for year in years))
        work.say(f"Over these years, $sum g^y = {total.numbers.text}$.")
        return total
    if not regular:
        powers = reduce(add, (yearly**year for year in years))
    elif yearly.value == 1:
        powers = len(years) * yearly
    else:
        powers = yearly ** years[0] * (1 - yearly ** (len(years) * interval)) / (1 - yearly**interval)
    return work.step("Sum of factors", "sum g^y", powers)
