"""The surface content of a worked calculation, and the sum of its steps that stands for Duhamel's integral."""

import math
from collections.abc import Sequence
from itertools import pairwise

from coverlife.account.blocks import Table
from coverlife.account.calculation import Calculation, cell, pretty
from coverlife.account.parts import Prose
from coverlife.account.terms import Term, as_term, named, written
from coverlife.inputs.reading import History
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.account.clock import Clock
from coverlife.mechanisms.chloride.account.periods import Period
from coverlife.mechanisms.chloride.account.section import Section


def surface_content(work: Calculation, time: Term) -> Term:
    """The formula of S at `time`."""
    case, greatest = work.case, work.given(inputs.SURFACE)
    history = case[inputs.HISTORY].reading if inputs.HISTORY in case else None
    if isinstance(history, History):
        listed = work.step("From the history", "H", _from_history(history, time), history.unit)
        peak = named("max H", max(history.contents))
        work.say(f'The peak of the history is ${peak.numbers.text}$ {history.unit}, and stands for $C_"s"$:')
        return greatest * listed / peak
    initial, build_up = work.given(inputs.INITIAL), work.given(inputs.BUILD_UP)
    share = (_unprotected_years(work, time) if case.word(inputs.BARRIER) else time) / build_up
    if inputs.BUILD_UP_FACTOR in case:
        share = work.given(inputs.BUILD_UP_FACTOR) * share
    return initial + (greatest - initial) * (share if share.value <= 1 else 1)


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
    work: Calculation, clock: Clock, section: Section, now: Term, periods: Sequence[Period]
) -> Term:
    """Writes the content at the bar when the clock reads `now`, step by step."""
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
            f"At exposure the surface steps to $S_0 = {written(at_exposure.value).text}$ {pretty(unit)}."
        )
    work.say(
        "Each period's change of the surface content, $Delta S$, is taken as one step at the middle of the "
        f"period, $s$. The period from $s_1 = {written(periods[shown][0]).text}$ to $s_2 = "
        f"{written(periods[shown][1]).text}$ years is worked in full, and the table gives them all."
    )
    rows, before, total = [], initial, 0.0
    for index, period in enumerate(periods):
        page = work if index == shown else aside
        start, end = named("s_1", period[0]), named("s_2", period[1])
        after = page.step("Surface at the end", "S", surface_content(page, end), unit)
        change = page.step("Its change", "Delta S", after - before, unit)
        middle = page.step("Time of the step", "s", (start + end) / 2, "years")
        reading = clock.reading(page, middle)
        lag = page.step("Clock since the step", "Delta tau", now - reading, work.area)
        response = section.response(page, lag) if lag.value > 0 else named("U", 0)
        gain = page.step("Its part at the bar", "Delta C", change * response, unit)
        readings = (clock.steady_value(middle.value), reading) if clock.seasonal else (reading,)
        rows.append(tuple(map(cell, (start, end, after, change, middle, *readings, lag, response, gain))))
        before, total = named("S_0", after.value), total + gain.value
    clocks = ("$tau_0 (s)$", "$tau(s)$") if clock.seasonal else ("$tau(s)$",)
    headings = ("$s_1$", "$s_2$", "$S$", "$Delta S$", "$s$", *clocks, "$Delta tau$", "$U$", "$Delta C$")
    title = f"Steps of the surface content, in years, {work.area} and {pretty(unit)}"
    work.parts.append(Table(title, tuple(map(Prose, headings)), tuple(rows), 0))
    return work.step("Content at the bar", "C", initial + named("sum Delta C", total), unit)
