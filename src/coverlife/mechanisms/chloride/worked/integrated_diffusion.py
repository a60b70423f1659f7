"""The worked lines for τ(t), the diffusion coefficient integrated over time, which is called the diffusion integral."""

import math
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import mul

from coverlife.document.calculation import Calculation, Term, as_term, exp, named, number_cell
from coverlife.document.parts import Prose, Table
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import FRACTION, MM2_PER_YEAR, MONTHS
from coverlife.mechanisms import worked_mix
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.mixes import TABLE_UNIT
from coverlife.mechanisms.chloride.physics.ageing_and_temperature import GAS_CONSTANT, has_seasons
from coverlife.mechanisms.chloride.worked import equations


class IntegratedDiffusion:
    """Writes τ(t) = ∫ D dt, an area, with the ageing and the temperature.

    Making one writes the lines that lead to the coefficient D. The equations are in `equations._diffusion_integral`.
    """

    def __init__(self, work: Calculation) -> None:
        case = work.case
        self._work, self.seasonal = work, has_seasons(case)
        self._monthly: list[Term] = []
        self._month_starts = [0.0]
        factors = [
            work.given(declared)
            for declared in (inputs.TRANSFER, inputs.DIFFUSION_FACTOR)
            if declared in case
        ]
        rate, self._ageing = _coefficient(work), _ageing(work)
        if temperature := self._temperature_factor():
            factors.append(temperature)
        if factors:
            rate = work.step("Coefficient", "D", reduce(mul, [*factors, rate]), f"{work.area}/year")
        self._rate, self._reference = rate, work.given(inputs.REFERENCE_AGE)
        self._exposed = work.given(inputs.EXPOSURE_AGE) if case.model != "fib" else None
        self._stop = work.given(inputs.AGEING_STOPS) if inputs.AGEING_STOPS in case else None

    def _temperature_factor(self) -> Term | None:
        work, case = self._work, self._work.case
        if not equations.has_temperature_factor(case):
            return None
        if inputs.SLOPE in case:
            slope = work.given(inputs.SLOPE)
        else:
            slope = work.step("Arrhenius slope", 'b_"e"', work.given(inputs.ENERGY) / GAS_CONSTANT, "K")
        reference = self._inverse_kelvin(work.given(inputs.REFERENCE_TEMPERATURE))

        def factor(temperature: Term) -> Term:
            return exp(slope * (reference - self._inverse_kelvin(temperature)))

        months = case[inputs.TEMPERATURE].months
        if not months:
            return work.step("Temperature factor", 'k_"e"', factor(work.given(inputs.TEMPERATURE)))
        unit = work.unit_of(inputs.TEMPERATURE)
        temperatures = [named("T", unit.from_fixed(value), 5) for value in months]
        work.step("January's factor", 'k_"e"', factor(temperatures[0]), digits=5)
        self._monthly = [named('k_"e"', factor(temperature).value, 5) for temperature in temperatures]
        rows = (
            (Prose(f"$T$, °{unit.label[-1]}"), *map(number_cell, temperatures)),
            (Prose('$k_"e"$'), *map(number_cell, self._monthly)),
        )
        work.parts.append(Table("", ("", *(month[:3] for month in MONTHS)), rows))
        if self.seasonal:
            return None
        total = named('sum k_"e"', sum(monthly.value for monthly in self._monthly))
        return work.step("Mean factor", 'k_"e"', total / 12)

    def _inverse_kelvin(self, temperature: Term) -> Term:
        return 1.8 / (temperature + 459.67) if self._work.units == "us" else 1 / (temperature + 273.15)

    @property
    def _ageing_time(self) -> float:
        """The years of exposure for which the concrete still ages."""
        if self._stop is None:
            return math.inf
        return self._stop.value - (self._exposed.value if self._exposed else 0)

    def _while_ageing(self, age: Term) -> Term:
        """The formula of τ at the concrete's `age`, while it still ages. fib's model counts that from exposure."""
        rate, reference, ageing = self._rate, self._reference, self._ageing
        if self._exposed is None:
            return rate * (reference / age) ** ageing * age
        return rate * reference**ageing / (1 - ageing) * (age ** (1 - ageing) - self._exposed ** (1 - ageing))

    def _at_stop(self, work: Calculation, stop: Term) -> Term:
        return work.step("When ageing stops", 'tau_"s"', self._while_ageing(stop), work.area)

    def _final_rate(self, stop: Term) -> Term:
        return self._rate * (self._reference / stop) ** self._ageing

    def steady(self, work: Calculation, time: Term) -> Term:
        """The formula of τ at `time`, without the seasons."""
        age = time + self._exposed if self._exposed else time
        if self._stop is None or time.value <= self._ageing_time:
            return self._while_ageing(age)
        if self._exposed is None or self._ageing_time <= 0:
            return self._final_rate(self._stop) * time
        return self._at_stop(work, self._stop) + self._final_rate(self._stop) * (age - self._stop)

    def time_of(self, tau: Term) -> Term:
        """The formula of the time at which τ, without the seasons, reaches `tau`."""
        work, ageing, exposed, stop = self._work, self._ageing, self._exposed, self._stop
        if stop and self._ageing_time <= 0:
            return tau / self._final_rate(stop)
        if stop:
            at_stop = self._at_stop(work, stop)
            late = tau.value > at_stop.value
            relation, state = ("more", "has stopped") if late else ("no more", "has not stopped")
            work.say(f'$tau$ is {relation} than $tau_"s"$, so ageing {state}:')
            if late:
                after = (tau - at_stop) / self._final_rate(stop)
                return stop - exposed + after if exposed else stop + after
        scale = self._rate * self._reference**ageing
        if exposed is None:
            return (tau / scale) ** (1 / (1 - ageing))
        return ((1 - ageing) * tau / scale + exposed ** (1 - ageing)) ** (1 / (1 - ageing)) - exposed

    def at(self, work: Calculation, time: Term) -> Term:
        """Write the lines that give τ at `time`, with a table of the months if there are seasons."""
        at = time.formula.text
        if not time.value:
            return named(f"tau({at})", 0)
        symbol = f"tau_0 ({at})" if self.seasonal else f"tau({at})"
        steady = work.step(f"Diffusion integral at ${at}$", symbol, self.steady(work, time), work.area)
        if not self.seasonal:
            return steady
        if at == "t":
            work.say(
                f"Exposure starts in {work.case.word(inputs.EXPOSURE_MONTH)}. $W$ is the part of "
                "$tau_0$ that falls in each month of the calendar: $tau_0$ at that month's end less $tau_0$ "
                "at its start, added over the years. The parts add up to $tau_0$:"
            )
        parts = [named("W", part) for part in self._by_month(time.value)]
        products = [named("", k.value * part.value) for k, part in zip(self._monthly, parts, strict=True)]
        total = named(f"tau({at})", sum(product.value for product in products))
        columns = (self._monthly, parts, products)
        entries = [(month, *map(number_cell, row)) for month, *row in zip(MONTHS, *columns, strict=True)]
        rows = [(*left, *right) for left, right in zip(entries[:6], entries[6:], strict=True)]
        rows.append(
            ("", "", "", "", "All twelve", "", number_cell(sum(p.value for p in parts)), number_cell(total))
        )
        headings = ("Month", Prose('$k_"e"$'), Prose(f"$W$, {work.area}"), Prose(f'$k_"e" W$, {work.area}'))
        work.parts.append(Table("", headings * 2, tuple(rows)))
        rough = sum(factor.value for factor in self._monthly) / 12 * steady.value
        check = f" For comparison, the mean of the twelve factors times $tau_0$ is {rough:.4g} {work.area}."
        work.say(f"So $tau({at}) = {total.numbers.text}$ {work.area}.{check if at == 't' else ''}")
        return total

    def steady_value(self, time: float) -> float:
        """The value of τ at `time` without the seasons. Nothing is written."""
        return self.steady(self._work.aside(), as_term(time)).value if time else 0.0

    def _by_month(self, time: float) -> list[float]:
        """The part of τ, without the seasons, that falls in each calendar month from January, up to `time`."""
        whole, starts = math.floor(12 * time), self._month_starts
        starts += [self.steady_value(month / 12) for month in range(len(starts), whole + 1)]
        advances = [end - start for start, end in pairwise([*starts[: whole + 1], self.steady_value(time)])]
        first = MONTHS.index(self._work.case.word(inputs.EXPOSURE_MONTH))
        return [sum(advances[(month - first) % 12 :: 12]) for month in range(12)]


def _share(work: Calculation, addition: Input) -> Term:
    return work.given(addition, unit=FRACTION.unit("%")) if addition in work.case else as_term(0)


def _coefficient(work: Calculation) -> Term:
    """D0 in the square of the length unit a year."""
    unit = f"{work.area}/year"
    if equations.has_life365_mix(work.case, inputs.DIFFUSION):
        formula = as_term(10) ** (-12.06 + 2.4 * work.given(common.WATER_BINDER))
        if common.SILICA_FUME in work.case:
            formula = formula * exp(-(0.165 * _share(work, common.SILICA_FUME)))
        metric = work.step("From the mix", "D_0", formula, "m²/s")
        metric = work.calibrated(inputs.DIFFUSION, "D_0", metric, "m²/s")
    elif worked_mix.is_from_binder_table(work.case[inputs.DIFFUSION]):
        (preset,) = inputs.PRESETS.chosen(common.BINDER, work.case.word(common.BINDER), "")
        metric = worked_mix.worked_mean(work, preset, "D_0", TABLE_UNIT, "m²/s")
        metric = work.calibrated(inputs.DIFFUSION, "D_0", metric, "m²/s")
    elif work.units == "us":
        return work.given(inputs.DIFFUSION)
    else:
        metric = work.given(inputs.DIFFUSION)
    factor = named("", MM2_PER_YEAR / work.length.factor**2)
    metric = named('D_0 ["m²/s"]', metric.value)
    return work.step(f"In {unit}", "D_0", metric * replace(factor, formula=factor.numbers), unit)


def _ageing(work: Calculation) -> Term:
    additions = (common.FLY_ASH, common.SLAG)
    if not (
        equations.has_life365_mix(work.case, inputs.AGEING)
        and any(addition in work.case for addition in additions)
    ):
        return work.given(inputs.AGEING)
    fly_ash, slag = (_share(work, addition) for addition in additions)
    return work.step("From the mix", "a", 0.2 + 0.4 * (fly_ash / 50 + slag / 70))
