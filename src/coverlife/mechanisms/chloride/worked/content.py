"""The worked content at the bar: the section's response to a step, and the sum of the surface's steps."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import special

from coverlife.document.calculation import (
    PI,
    Calculation,
    Term,
    as_term,
    erfc,
    exp,
    expression_of,
    named,
    number_cell,
    sin,
    sqrt,
)
from coverlife.document.parts import Prose, Table
from coverlife.document.typesetting import typeset
from coverlife.inputs import common
from coverlife.inputs.reading import History
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.physics.closed_form import Ingress
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.mechanisms.chloride.worked import equations
from coverlife.mechanisms.chloride.worked.integrated_diffusion import IntegratedDiffusion

_NEGLIGIBLE = 1e-7  # of the result, for a term of a series
_LONG_TIME = 0.25  # of τ / ℓ²; from here a slab needs only two terms of its Fourier series
_SHORT_TIME = 0.01  # of τ / ℓ², for a circle
_BESSEL_ROOTS = 16
_MOST_CUTS = 14
_TOLERANCE = 0.003  # of the content gained
_FINE = 64  # parts of a period, to judge one step against

Period = tuple[float, float]


class Section:
    """The cross-section, whose response U is the share of a step at the surface that has reached the bar.

    Making one writes the depth of the bar, and the distances ℓ to the planes of no flux.
    """

    def __init__(self, work: Calculation) -> None:
        case, unit = work.case, work.length.label
        self._shape = case.word(common.SHAPE)
        zone = work.given(inputs.CONVECTION) if equations.has_convection_zone(case) else None
        self.depth = work.given(common.COVER)
        if zone:
            self.depth = work.step("Depth of the bar", "x", self.depth - zone, unit)
        sizes = {}
        if self._shape == "circle":
            sizes["ell"] = work.given(common.DIAMETER, 'd_"col"') / 2
        elif self._shape == "rectangle":
            sizes["ell_1"] = work.given(common.WIDTH) / 2
            sizes["ell_2"] = work.given(common.DEPTH) / 2 if common.DEPTH in case else sizes["ell_1"]
        elif common.THICKNESS in case:
            thickness = work.given(common.THICKNESS)
            sizes["ell"] = thickness / 2 if case.number(common.FACES) == 2 else thickness
        one_sided = self._shape == "slab" and case.number(common.FACES, 1) == 1
        label = "To the far face" if one_sided else "To the middle"
        self._limits = [
            work.step(label, symbol, size - zone if zone else size, unit) for symbol, size in sizes.items()
        ]

    def response(self, work: Calculation, tau: Term) -> Term:
        depth = self.depth
        if depth.value <= 0:
            work.say("The bar lies in the convection zone, so $U = 1$.")
            return named("U", 1)
        if not self._limits:  # a thick member
            return work.step("Response", "U", erfc(depth / (2 * sqrt(tau))))
        if self._shape == "circle":
            return _circle(work, depth, self._limits[0], tau)
        spread = work.step("Diffusion length", "w", 2 * sqrt(tau), work.length.label)
        if self._shape == "slab":
            return work.step("Response", "U", _slab(depth, self._limits[0], spread))
        first, second = (
            work.step(f"From face {face}", f"U_{face}", _slab(depth, limit, spread))
            for face, limit in enumerate(self._limits, 1)
        )
        return work.step("At the corner", "U", 1 - (1 - first) * (1 - second))


def _slab(depth: Term, limit: Term, spread: Term) -> Term:
    """U for a slab, by its Fourier series or its series of images, with the terms that show in six digits."""
    if (spread.value / 2 / limit.value) ** 2 > _LONG_TIME:
        first, third = (
            4 / wave * sin(wave * depth / (2 * limit)) * exp(-((wave * spread / (4 * limit)) ** 2))
            for wave in (PI, 3 * PI)
        )
        return 1 - first - third
    total = erfc(depth / spread)
    for sign, distance in ((1, 2 * limit - depth), (-1, 2 * limit + depth), (-1, 4 * limit - depth)):
        image = erfc(distance / spread)
        if image.value > _NEGLIGIBLE * total.value:
            total = total + image if sign > 0 else total - image
    return total


def _circle(work: Calculation, depth: Term, radius: Term, tau: Term) -> Term:
    """Writes U for a circular column: by the short-time expansion, or else by the Bessel series."""
    radial = work.step("Position", "xi", 1 - depth / radius)
    fourier = work.step("Fourier number", "F", tau / radius**2)
    if fourier.value < _SHORT_TIME:
        z = work.step("Argument", "z", depth / (2 * sqrt(tau)))
        once = work.step("ierfc $z$", "I_1", exp(-(z**2)) / sqrt(PI) - z * erfc(z))
        twice = work.step("i²erfc $z$", "I_2", (erfc(z) - 2 * z * once) / 4)
        first = work.step("Second term", "A_1", (1 - radial) * sqrt(fourier) / (4 * radial) * once)
        weight = (9 - 2 * radial - 7 * radial**2) * fourier / (32 * radial**2)
        second = work.step("Third term", "A_2", weight * twice)
        return work.step("Response", "U", (erfc(z) + first + second) / sqrt(radial))
    rows, total = [], 0.0
    for order, root in enumerate(special.jn_zeros(0, _BESSEL_ROOTS).tolist(), 1):
        decay = exp(-(root**2 * fourier)).value
        if order == 1 or decay > _NEGLIGIBLE:
            at_bar, at_surface = special.j0(root * radial.value), special.j1(root)
            total += (term := 2 * at_bar * decay / (root * at_surface))
            rows.append((str(order), *map(number_cell, (root, at_bar, at_surface, decay, term))))
    headings = ("$n$", "$alpha_n$", "$J_0 (alpha_n xi)$", "$J_1 (alpha_n)$", "$exp(-alpha_n^2 F)$", "Term")
    work.parts.append(Table("", tuple(map(Prose, headings)), tuple(rows)))
    return work.step("Response", "U", 1 - named('sum "terms"', total, 8))


def surface_content(work: Calculation, time: Term) -> Term:
    """The formula of S at `time`."""
    case, maximum = work.case, work.given(inputs.SURFACE)
    history = case[inputs.HISTORY].reading if inputs.HISTORY in case else None
    if isinstance(history, History):
        listed = work.step("From the history", "H", _from_history(history, time), history.unit)
        peak = named("max H", max(history.contents))
        work.say(f'The peak of the history is ${peak.numbers.text}$ {history.unit}, and stands for $C_"s"$:')
        return maximum * listed / peak
    initial, build_up = work.given(inputs.INITIAL), work.given(inputs.BUILD_UP)
    share = (_unprotected_years(work, time) if case.word(inputs.BARRIER) else time) / build_up
    if inputs.BUILD_UP_FACTOR in case:
        share = work.given(inputs.BUILD_UP_FACTOR) * share
    return initial + (maximum - initial) * (share if share.value <= 1 else 1)


def _from_history(history: History, time: Term) -> Term:
    for (start, before), (end, after) in pairwise(zip(history.years, history.contents, strict=True)):
        if time.value <= end:
            return before + (as_term(after) - before) * (time - start) / (as_term(end) - start)
    return as_term(history.contents[-1])


def _unprotected_years(work: Calculation, time: Term) -> Term:
    """The integral of 1 − efficiency. Each whole application holds back η tm / 2 years of build-up."""
    efficiency, life = work.given(inputs.EFFICIENCY), work.given(inputs.BARRIER_LIFE)
    applications = 1 + int(work.case.number(inputs.REAPPLICATIONS))
    worn = min(math.floor(time.value / life.value), applications)
    years = time - worn * efficiency * life / 2 if worn else time
    if worn == applications:
        return years
    since = time - worn * life if worn else time
    return years - efficiency * since * (1 - since / (2 * life))


def summed_content(
    work: Calculation, integral: IntegratedDiffusion, section: Section, now: Term, periods: Sequence[Period]
) -> Term:
    """Write the content at the bar as a sum over steps of the surface content. `now` is τ at the time wanted."""
    aside, initial, unit = work.aside(), work.given(inputs.INITIAL), work.content.label
    at_exposure = surface_content(aside, as_term(0))
    if sudden := not math.isclose(at_exposure.value, initial.value):
        periods = [(0.0, 0.0), *periods]
    if not periods:
        work.say("The surface content has not yet changed.")
        return named("C", initial.value)
    shown = int(sudden and len(periods) > 1)  # a step at exposure would make a poor example
    if shown:
        work.say(
            f"At exposure the surface steps to $S_0 = {expression_of(at_exposure.value).text}$ {typeset(unit)}."
        )
    work.say(
        "Each period's change of the surface content, $Delta S$, is taken as one step at the middle of the "
        f"period, $s$. The period from $s_1 = {expression_of(periods[shown][0]).text}$ to $s_2 = "
        f"{expression_of(periods[shown][1]).text}$ years is worked in full, and the table gives them all."
    )
    rows, before, total = [], initial, 0.0
    for index, period in enumerate(periods):
        page = work if index == shown else aside
        start, end = named("s_1", period[0]), named("s_2", period[1])
        after = page.step("Surface at the end", "S", surface_content(page, end), unit)
        change = page.step("Change at the surface", "Delta S", after - before, unit)
        middle = page.step("Time of the step", "s", (start + end) / 2, "years")
        tau = integral.at(page, middle)
        lag = page.step("Integral since the step", "Delta tau", now - tau, work.area)
        response = section.response(page, lag) if lag.value > 0 else named("U", 0)
        gain = page.step("Change at the bar", "Delta C", change * response, unit)
        taus = (integral.steady_value(middle.value), tau) if integral.seasonal else (tau,)
        rows.append(tuple(map(number_cell, (start, end, after, change, middle, *taus, lag, response, gain))))
        before, total = named("S_0", after.value), total + gain.value
    integrals = ("$tau_0 (s)$", "$tau(s)$") if integral.seasonal else ("$tau(s)$",)
    headings = ("$s_1$", "$s_2$", "$S$", "$Delta S$", "$s$", *integrals, "$Delta tau$", "$U$", "$Delta C$")
    title = f"Steps of the surface content, in years, {work.area} and {typeset(unit)}"
    work.parts.append(Table(title, tuple(map(Prose, headings)), tuple(rows), 0))
    return work.step("Content at the bar", "C", initial + named("sum Delta C", total), unit)


def surface_periods(physics: ChloridePhysics, time: float) -> list[Period]:
    """The periods before `time` in which the surface changes, at the mean values, in order.

    One step in the middle of each, of the whole change in that period, gives nearly the true content.
    """
    ingress = physics.ingress(physics.means)
    periods = [
        (float(stretch.start), float(stretch.start + stretch.elapsed(time)))
        for stretch in ingress.surface.stretches
        if stretch.elapsed(time) > 0
    ]
    gained = abs(sum(_stepped(ingress, time, period, _FINE) for period in periods))

    def error(period: Period) -> float:
        return abs(_stepped(ingress, time, period, 1) - _stepped(ingress, time, period, _FINE))

    errors = {period: error(period) for period in periods}
    for _ in range(_MOST_CUTS):
        if sum(errors.values()) <= _TOLERANCE * gained:
            break
        start, end = max(errors, key=errors.__getitem__)
        del errors[start, end]
        errors |= {part: error(part) for part in pairwise((start, _round_middle(start, end), end))}
    return sorted(errors)


def _round_middle(start: float, end: float) -> float:
    """The shortest number near the middle, which is the easiest to type."""
    middle = (start + end) / 2
    candidates = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next(near for near in candidates if abs(near - middle) <= (end - start) / 8)


def _stepped(ingress: Ingress, time: float, period: Period, steps: int) -> float:
    """The share at the bar at `time` that comes from one period, with its change taken in so many steps."""
    edges = np.linspace(*period, steps + 1)
    lags = ingress.diffusivity.tau(np.array([time])) - ingress.diffusivity.tau((edges[1:] + edges[:-1]) / 2)
    return float(np.diff(ingress.surface.share(edges)) @ ingress.section.response(np.maximum(lags, 1e-200)))
