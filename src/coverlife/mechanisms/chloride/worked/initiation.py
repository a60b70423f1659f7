"""The worked time to the start of corrosion.

It is in closed form where there is one. Otherwise the time that the program solved for is checked: by the content
at the bar then, or after repairs by a finer grid and a mass balance.
"""

import math

from coverlife.document.calculation import Calculation, Term, inverse_erfc, ln, named
from coverlife.document.parts import Table
from coverlife.document.typesetting import typeset
from coverlife.inputs import common
from coverlife.inputs.notation import significant
from coverlife.inputs.units import DISTANCE
from coverlife.mechanisms import worked_mix
from coverlife.mechanisms.chloride import inputs, places, repair_schedule
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics, SteppedPhysics
from coverlife.mechanisms.chloride.physics.repair_results import mass_balance
from coverlife.mechanisms.chloride.worked import equations
from coverlife.mechanisms.chloride.worked.content import (
    Section,
    summed_content,
    surface_content,
    surface_periods,
)
from coverlife.mechanisms.chloride.worked.integrated_diffusion import IntegratedDiffusion
from coverlife.probability.renewals import Epochs

START = 't_"i"'
_LATEST = 1000.0  # years; no horizon is longer
_AT_ONCE = 1e-6  # years
_SUSPECT = 0.02  # a larger gap in the content is more than a short sum explains
_MOST_DATES = 6
_CLOSE = 0.02  # a larger gap is more than the grid explains
_REPAIR_INPUTS = (
    *(inputs.COATING_AT, inputs.COATING_LIFE, inputs.COATING_EVERY, inputs.EQUIVALENT_COVER),
    *(inputs.OVERLAY_AT, inputs.REMOVAL, inputs.OVERLAY_THICKNESS, inputs.OVERLAY_EVERY),
    *(inputs.OVERLAY_DIFFUSION, inputs.OVERLAY_AGEING, inputs.OVERLAY_INITIAL),
)


def initiation(work: Calculation, physics: ChloridePhysics, horizon: float) -> Term | None:
    """Writes the calculation. Returns the time, or None where corrosion does not start within reach."""
    _surface_of_place(work)
    if isinstance(physics, SteppedPhysics) and repair_schedule.is_repaired(work.case):
        _before_repairs(work, physics)
        return _checks_after_repairs(work, physics, horizon)
    time = float(physics.times(physics.means, 1)[0])
    critical, initial = work.given(inputs.CRITICAL), work.given(inputs.INITIAL)
    surface = work.given(inputs.SURFACE)
    if equations.mixes_chloride_bases(work.case):
        for declared, symbol in ((common.BINDER_CONTENT, 'm_"b"'), (common.DENSITY, 'm_"c"')):
            if declared in work.case:
                work.given(declared, symbol)
    if critical.value <= initial.value:
        work.say('$C_"crit"$ is not above $C_0$, so corrosion starts at once.')
        return named(START, 0)
    if critical.value >= surface.value:
        work.say('$C_"crit"$ is not below $C_"s"$, so at these values corrosion never starts.')
        return None
    section = Section(work)
    if section.depth.value <= 0 and time < _AT_ONCE:
        work.say(
            "The bar lies in the convection zone and is at the surface content, so corrosion starts at once."
        )
        return named(START, 0)
    integral = IntegratedDiffusion(work)
    if physics.effort == "closed form" and inputs.HISTORY not in work.case and time <= _LATEST:
        share = work.step("Critical response", "U", (critical - initial) / (surface - initial))
        argument = work.step("Argument of erfc", "z", inverse_erfc(share))
        tau = work.step("Critical integral", "tau", (section.depth / (2 * argument)) ** 2, work.area)
        return work.step("Corrosion starts", START, integral.time_of(tau), "years")
    return _checked_time(work, physics, integral, section, time, horizon)


def _surface_of_place(work: Calculation) -> None:
    if places.is_surface_from(work.case, inputs.SEA_DISTANCE):
        distance = work.given(inputs.SEA_DISTANCE, unit=DISTANCE.fixed)
        mean = worked_mix.interpolated(work, "JSCE's table", places.NEAR_SEA.table, distance)
    elif places.is_surface_from(work.case, inputs.ROAD_DISTANCE):
        distance, height = (
            work.given(declared, unit=DISTANCE.unit("cm"))
            for declared in (inputs.ROAD_DISTANCE, inputs.ROAD_HEIGHT)
        )
        mean = 0.465 - 0.051 * ln(distance + 1) - 0.00065 * (distance + 1) ** -0.187 * height
    else:
        return
    work.step("From the place", 'C_"s"', mean, places.UNIT)


def _checked_time(
    work: Calculation,
    physics: ChloridePhysics,
    integral: IntegratedDiffusion,
    section: Section,
    time: float,
    horizon: float,
) -> Term | None:
    """Where no formula gives the `time`, writes the content at the bar then, to set beside the critical one."""
    latest = min(_LATEST, physics.last_year)
    solved = time <= latest
    checked = named("t", time if solved else horizon)
    if solved:
        work.say(
            f"The program solves for the time numerically, and finds $t = {checked.numbers.text}$ years. The "
            'check is that the content at the bar is then $C_"crit"$.'
        )
    else:
        work.say(
            f"Corrosion does not start within {latest:,.0f} years. The check is that the content at the bar "
            f'is still below $C_"crit"$ at the horizon, $t = {checked.numbers.text}$ years.'
        )
    content = _content(work, physics, integral, section, checked)
    _compare(work, content, work.given(inputs.CRITICAL), solved=solved)
    if physics.surface(physics.means).falls:
        work.say("The surface content falls at times, so the program also searches for any earlier crossing.")
    return named(START, time) if solved else None


def _before_repairs(work: Calculation, physics: SteppedPhysics) -> None:
    """The closed form on the day of the first repair, which the table of the stepped solution starts from."""
    work.given(inputs.CRITICAL)
    first = min(repair.dates[0] for repair in physics.repairs)
    if first > 0:
        work.say(
            f"The closed form gives the content at the bar just before the first repair, at $t = {first:g}$ years."
        )
        section = Section(work)
        _content(work, physics, IntegratedDiffusion(work), section, named("t", first))


def _content(
    work: Calculation, physics: ChloridePhysics, integral: IntegratedDiffusion, section: Section, time: Term
) -> Term:
    unit = work.content.label
    if inputs.HISTORY in work.case or work.case.number(inputs.BUILD_UP, 0):
        if section.depth.value <= 0:
            work.say("The bar lies in the convection zone, so it is at the surface content.")
            return work.step("Content at the bar", "C", surface_content(work, time), unit)
        return summed_content(
            work, integral, section, integral.at(work, time), surface_periods(physics, time.value)
        )
    initial, surface = work.given(inputs.INITIAL), work.given(inputs.SURFACE)
    response = section.response(work, integral.at(work, time))
    return work.step("Content at the bar", "C", initial + (surface - initial) * response, unit)


def _compare(work: Calculation, content: Term, critical: Term, *, solved: bool) -> None:
    gap = content.value / critical.value - 1
    goal = f'$C_"crit" = {critical.numbers.text}$ {typeset(work.content.label)}'
    if not solved:
        text = f"This is {'below' if gap < 0 else 'not below'} {goal}."
    elif math.isclose(gap, 0, abs_tol=5e-5):
        text = f"This equals {goal}, to within rounding."
    else:
        text = f"This is {100 * abs(gap):.2f} % {'above' if gap > 0 else 'below'} {goal}."
        if any(getattr(part, "symbol", "") == "Delta C" for part in work.parts):
            text += " A short sum only approximates the integral, which the program takes more finely."
    if (abs(gap) > _SUSPECT) if solved else gap > 0:
        work.say(f"{text} That does not confirm the program's time: check it further.", "unsure")
    else:
        work.say(text)


def _life_at_means(physics: SteppedPhysics, refinement: int = 1) -> float:
    epochs = Epochs(physics.renewals, physics.case.number(common.DESIGN_LIFE), physics.case.today)
    return float(epochs.first_times(physics.times(physics.means, 1, refinement=refinement))[0, 0])


def _checks_after_repairs(work: Calculation, physics: SteppedPhysics, horizon: float) -> Term | None:
    """Writes the checks of the years after the first repair. Returns the time, if it is within the horizon."""
    for declared in _REPAIR_INPUTS:
        if declared in work.case:
            work.given(declared)
    time = _life_at_means(physics)
    work.begin("Through the repairs")
    work.say(
        "No closed form holds after a repair. The first check is to solve again with every cell and step "
        "halved, which leaves a quarter of the error."
    )
    _halved_grid_table(work, physics, time if time <= horizon else None)
    finer = _life_at_means(physics, refinement=2)
    if time <= horizon:
        gap = abs(finer - time) / max(time, 1e-9)
        text = f'Corrosion starts at $t_"i" = {named("", time).numbers.text}$ years'
        if physics.renewals and time > physics.renewals[0]:
            text += ", leaving out any that a renewal has ended"
        _judge(work, f"{text}; on the halved grid, {100 * gap:.2f} % from that.", gap)
    else:
        agreed = (
            "nor on the halved grid" if finer > horizon else f"but on the halved grid it does at {finer:.1f}"
        )
        text = f"At these values corrosion does not start within {horizon:g} years, {agreed}."
        _judge(work, text, 1 - finer / horizon)
    _mass_balance_check(work, physics)
    return named('t_"i"', time) if time <= horizon else None


def _judge(work: Calculation, text: str, gap: float) -> None:
    if gap > _CLOSE:
        work.say(f"{text} That does not confirm the program's figures: check them further.", "unsure")
    else:
        work.say(text)


def _halved_grid_table(work: Calculation, physics: SteppedPhysics, start: float | None) -> None:
    life = work.case.number(common.DESIGN_LIFE)
    labels = {(life, False): "Design life"}
    for repair in physics.repairs:
        for date in [date for date in repair.dates if date < life][:_MOST_DATES]:
            labels[date, False] = f"Before the {repair.name}"
            if repair.date == inputs.OVERLAY_AT:
                labels[date, True] = "After it"
    if start is not None:
        labels[start, False] = "Corrosion starts"
    moments, rows = sorted(labels), []
    solutions = (physics.profiles(physics.means, 1, moments, refinement) for refinement in (1, 2))
    for moment, usual, halved in zip(moments, *solutions, strict=True):
        cover = work.length.from_fixed(float(usual.layers.cover[0]))
        contents = (work.content.from_fixed(float(profile.at_bar[0])) for profile in (usual, halved))
        rows.append(
            (
                labels[moment],
                f"{moment[0]:.4g}",
                f"{cover:.4g}",
                *(significant(content, 4) for content in contents),
            )
        )
    columns = ("When", "Year", f"Cover, {work.length.label}", "Content", "On the halved grid")
    work.parts.append(Table(f"Chloride at the bar, {typeset(work.content.label)}", columns, tuple(rows)))


def _mass_balance_check(work: Calculation, physics: SteppedPhysics) -> None:
    member, life = physics.member(physics.means), work.case.number(common.DESIGN_LIFE)
    if member.first_repair >= life:
        return
    balance = mass_balance(member, 1, life, physics.last_year)
    scale, unit = work.content.factor * work.length.factor, f"{work.content.label} × {work.length.label}"
    symbols = {
        'M_"first"': balance.at_first_repair,
        'M_"in"': balance.entered,
        'M_"removed"': balance.removed,
        'M_"laid"': balance.laid,
        'M_"end"': balance.held,
    }
    first, entered, removed, laid, held = (
        named(symbol, round(float(amount[0]) / scale, 6)) for symbol, amount in symbols.items()
    )
    text = (
        "The second check is the mass balance. $M$ is the area under a profile, above $C_0$. The member holds "
        '$M_"first"$ at the first repair, and takes in $M_"in"$ from then until the design life.'
    )
    expected = first + entered
    if member.overlay:
        text += ' $M_"removed"$ goes with the old concrete, and $M_"laid"$ comes with the new.'
        expected = expected - removed + laid
    work.say(text)
    expected = work.step("Chloride expected", "M", expected, unit)
    turnover = abs(first.value) + abs(entered.value) + abs(laid.value)
    gap = abs(held.value - expected.value) / turnover if turnover else 0.0
    text = f"The profile at the design life holds ${held.numbers.text}$ {typeset(unit)}."
    _judge(work, f"{text} The difference is {100 * gap:.2f} % of all that came in.", gap)
