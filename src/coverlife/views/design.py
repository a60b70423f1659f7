"""The value of an input that just passes, as tables, sentences, charts and worksheets."""

import math
from collections.abc import Iterator
from dataclasses import replace

from coverlife.document.parts import Block, Cell, Chart, Row, Sentence, Table
from coverlife.inputs.common import COVER
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import LENGTH, TIME, UnitSystem
from coverlife.studies.alternative import Alternative
from coverlife.studies.design import DesignChart, DesignResult
from coverlife.studies.limit_state import LimitState
from coverlife.studies.search import Requirement
from coverlife.tables.write import Sheet
from coverlife.views import readable, vega, wording
from coverlife.views.alternatives import (
    SheetRow,
    calendar_of,
    opening,
    sheet_by_alternative,
    table_by_alternative,
)
from coverlife.views.run import footing

_STATUSES = {"every value meets": Cell("any passes", "good"), "no value meets": Cell("none passes", "bad")}


def _state(alternative: Alternative, required: Requirement) -> LimitState:
    return next(state for state in alternative.limit_states if state.name == required.limit_state)


def _shown(required: Requirement, value: float, units: UnitSystem) -> str:
    return wording.quantity(value, required.resolved, units)


def _required(required: Requirement, value: float, units: UnitSystem) -> str:
    """Such as "at least 77.4 mm". It is rounded to the safe side, so that the printed figure passes too."""
    is_minimum = required.bound == "minimum"
    if calendar := required.resolved.calendar:
        return f"from {calendar.year(math.ceil(value))}" if is_minimum else f"by {calendar.year(value)}"
    unit = required.resolved.shown_unit(units)
    rounded = wording.rounded_safely(unit.from_fixed(value), required.bound)
    return f"{'at least' if is_minimum else 'at most'} {_shown(required, unit.to_fixed(rounded), units)}"


def _practical(required: Requirement, units: UnitSystem) -> str:
    if required.practical is None:
        return ""
    if required.resolved.calendar:
        return _shown(required, required.practical.value, units)
    same_unit = required.resolved.shown_unit(units) == required.resolved.shown_unit()
    other = "" if same_unit else f" ({_shown(required, required.practical.value, units)})"
    return readable.typeset(required.practical.text) + other


def answer_blocks(result: DesignResult, units: UnitSystem) -> Iterator[Block]:
    """With several alternatives, only one whose row leaves something unsaid gets a sentence."""
    pairs = sorted(
        zip(result.alternatives, result.required, strict=True), key=lambda pair: not _can_pass(pair[1])
    )
    first = result.required[0]
    solved, noun = first.resolved.declared, wording.LIMIT_STATE_NOUNS[first.limit_state]
    if len(pairs) > 1:
        count = sum(map(_can_pass, result.required))
        text = f"With the right {solved.label.lower()}," if not solved.date else "At the right date,"
        yield Sentence(
            f"{text} {count} of the {len(pairs)} alternatives can pass for {noun}.",
            "good" if count else "bad",
        )
    for alternative, required in pairs:
        for sentence in (_sentence(alternative, required, units), *_several_windows(required, units)):
            if (
                len(pairs) == 1
                or sentence.tone in ("bad", "unsure")
                or required.status == "every value meets"
            ):
                yield replace(sentence, text=opening(alternative.label, pairs) + sentence.text)
    title = f"Date of the {solved.table}" if solved.date else f"{solved.label} required"
    rows = [(alternative.label, _row(alternative, required, units)) for alternative, required in pairs]
    yield table_by_alternative(f"{title} against {noun}", rows)


def _can_pass(required: Requirement) -> bool:
    return required.value is not None or required.status == "every value meets"


def basis_blocks(result: DesignResult, units: UnitSystem) -> Iterator[Block]:
    for alternative, chart in zip(result.alternatives, result.design_charts, strict=False):
        yield _chart_table(alternative.label, chart, units)
    if not result.required[0].resolved.calendar:
        yield Sentence(_footnote(result.required[0]), "quiet")
    yield Sentence(footing(result.alternatives), "quiet")


def _row(alternative: Alternative, required: Requirement, units: UnitSystem) -> Row:
    bound: str = _STATUSES.get(required.status, required.status)
    if required.value is not None:
        bound = _required(required, required.value, units)
    check = required.practical.check if required.practical else None
    return {
        "As entered": "" if required.start is None else _shown(required, required.start, units),
        "Required date" if required.resolved.declared.date else "Required mean": bound,
        "Practical value": _practical(required, units),
        "Probability with it": wording.probability(check) if check else "",
        "Service life with it, years": wording.years(check.service_life, alternative.horizon)
        if check
        else "",
    }


def _footnote(required: Requirement) -> str:
    if required.resolved.declared.date:
        return "Years count from first exposure."
    if required.resolved.origin == "fitted":
        return "This input is measured. The values are its median, with the measured scatter."
    note = "The required value is a mean; its SD or COV stays as entered."
    if required.resolved.declared == COVER:
        note += " So it is a nominal cover, not a minimum. A specification adds the tolerance and the code."
    return note


def _sentence(alternative: Alternative, required: Requirement, units: UnitSystem) -> Sentence:
    state = _state(alternative, required)
    label = required.resolved.declared.label.lower()
    span = " to ".join(_shown(required, end, units) for end in required.searched)
    if required.resolved.declared.date and required.status in ("ok", "every value meets", "no value meets"):
        return _date_sentence(alternative, required)
    if required.value is not None:
        text = (
            f"To keep the probability of {wording.LIMIT_STATE_NOUNS[state.name]} within {wording.target(state)} "
            f"{wording.judged_span(alternative)}, the mean {label} must be "
            f"{_required(required, required.value, units)}."
        )
        if required.practical and required.practical.misses:
            other = wording.LIMIT_STATE_NOUNS[required.practical.misses[0]]
            return Sentence(
                f"{text} But {_practical(required, units)} still fails for {other}: solve for that too.",
                "unsure",
            )
        if required.practical:
            text += f" Rounded to the safe side, that is {_practical(required, units)}."
        return Sentence(text, "good")
    if required.status == "no effect":
        return Sentence(f"The {label} has no effect here.", "quiet")
    if required.status == "not converged":
        return Sentence("The method did not converge at some value. Use line sampling.", "unsure")
    if required.status == "every value meets":
        return Sentence(f"Any {label} from {span} passes.", "good")
    return Sentence(f"No {label} from {span} passes, so another input must change too.", "bad")


def _date_sentence(alternative: Alternative, required: Requirement) -> Sentence:
    repair, (first, last) = required.resolved.declared.table, required.searched
    today, calendar = alternative.case.today, alternative.case.calendar
    span = f"from {calendar.date(first)} to {calendar.year(last)}"
    if required.status == "no value meets":
        if today:
            text = f"It is already too late: this {repair} fails today, and at any later date."
        else:
            text = f"This {repair} fails at every date, {span}."
        return Sentence(f"{text} Change the repair.", "bad")
    if required.value is None:
        text = f"This {repair} passes at any date {span}."
        return Sentence(text, "good")
    year = required.practical.value if required.practical else required.value
    if required.bound == "minimum":
        text = f"This {repair} passes only if made in {calendar.date(year)} or later. An earlier one does not last."
    else:
        text = f"The last year in which this {repair} still passes is {calendar.date(year)}"
        text += f", {_from_today(year - today)}." if today else "."
    if required.practical and required.practical.misses:
        other = wording.LIMIT_STATE_NOUNS[required.practical.misses[0]]
        return Sentence(f"{text} But it fails for {other}: solve for that too.", "unsure")
    return Sentence(text, "good")


def _from_today(years: float) -> str:
    return f"{years:.3g} {'year' if years == 1 else 'years'} from today" if years else "which is now"


def _several_windows(required: Requirement, units: UnitSystem) -> Iterator[Sentence]:
    """A sentence that lists the passing ranges, if no single bound describes them, as can happen with repairs."""
    if len({end for window in required.windows for end in window} - set(required.searched)) > 1:
        first = math.ceil if required.resolved.calendar else float  # a year that passes from its start
        spans = " and ".join(
            f"from {_shown(required, first(low), units)} to {_shown(required, high, units)}"
            for low, high in required.windows
        )
        yield Sentence(f"More is not always better here. It passes only {spans}.", "unsure")


def _chart_table(name: str, chart: DesignChart, units: UnitSystem) -> Table:
    unit, length = chart.quality.dimension.shown(units), LENGTH.shown(units)
    rows = tuple(
        (
            wording.figure(unit.from_fixed(value)),
            *("" if cover is None else wording.figure(length.from_fixed(cover)) for cover in covers),
        )
        for value, *covers in zip(chart.qualities, *chart.covers, strict=True)
        if value is not None
    )
    columns = (
        f"{chart.quality.label}, {readable.typeset(unit.label)}",
        *(f"{life:g} years" for life in chart.design_lives),
    )
    return Table(f"Required mean cover in {length.label} ({name})", columns, rows, 0)


def charts(result: DesignResult, units: UnitSystem) -> dict[str, Chart]:
    drawn = {"search": _search_chart(result, units)}
    for number, (alternative, chart) in enumerate(
        zip(result.alternatives, result.design_charts, strict=False), 1
    ):
        drawn[vega.numbered("design_chart", number)] = _design_chart(alternative.label, chart, units)
    return drawn


def _search_chart(result: DesignResult, units: UnitSystem) -> Chart:
    first = result.required[0]
    rows: vega.Rows = []
    unit = TIME.fixed if first.resolved.calendar else first.resolved.shown_unit(units)
    targets = {}
    for alternative, required in zip(result.alternatives, result.required, strict=True):
        state = _state(alternative, required)
        assert state.target is not None
        targets[state.target] = f"target {wording.target(state)}"
        rows += [
            {"series": alternative.label, "x": unit.from_fixed(x), "value": probability}
            for x, probability in required.trials
            if required.unit == first.unit
        ]
    x_title = f"{'Date' if first.resolved.declared.date else 'Mean'}, {unit.label}".strip(", ")
    x = vega.number("x", x_title, vega.ticks(row["x"] for row in rows), zero=False)
    y = vega.number("value", "Probability at the design life", {"format": "~%"})
    between = "linear" if any(alternative.repairs for alternative in result.alternatives) else "monotone"
    layers = vega.lines(rows, x, y, marks_every_row=True, interpolate=between) + vega.guides("y", targets)
    chart = vega.layered(f"{first.resolved.declared.label}: the probability at each value tried", layers)
    return vega.in_calendar(chart, calendar_of(result.alternatives)) if first.resolved.calendar else chart


def _design_chart(name: str, chart: DesignChart, units: UnitSystem) -> Chart:
    unit, length = chart.quality.dimension.shown(units), LENGTH.shown(units)
    dimension, scale, label = chart.quality.dimension, 1.0, unit.label
    if unit == dimension.fixed and dimension.printed_in != 1:
        scale, label = (
            1 / dimension.printed_in,
            f"{readable.typeset(f'{dimension.printed_in:g}').removeprefix('1 × ')} {unit.label}",
        )
    rows = [
        {
            "series": f"{life:g} years",
            "x": unit.from_fixed(value) * scale,
            "value": cover and length.from_fixed(cover),
        }
        for life, covers in zip(chart.design_lives, chart.covers, strict=True)
        for value, cover in zip(chart.qualities, covers, strict=True)
    ]
    x = vega.number("x", f"Mean {chart.quality.label.lower()}, {label}")
    y = vega.number("value", f"Required mean cover, {length.label}")
    return vega.layered(
        "Design chart",
        vega.lines(rows, x, y, title="Design life", marks_every_row=True, interpolate="monotone"),
        name,
    )


def sheets(result: DesignResult, units: UnitSystem) -> list[Sheet]:
    pairs = zip(result.alternatives, result.required, strict=True)
    sheets = [
        sheet_by_alternative(
            "Required", [(alternative.label, _sheet_row(required, units)) for alternative, required in pairs]
        )
    ]
    for number, quality in enumerate(dict.fromkeys(chart.quality for chart in result.design_charts), 1):
        title = "Design chart" if number == 1 else f"Design chart {number}"
        sheets.append(_chart_sheet(title, quality, result, units))
    return sheets


def _sheet_row(required: Requirement, units: UnitSystem) -> SheetRow:
    unit, practical = required.resolved.shown_unit(units), required.practical
    return {
        "input": required.input,
        "limit_state": required.limit_state,
        "status": required.status,
        "bound": required.bound,
        "value": None if required.value is None else unit.from_fixed(required.value),
        "unit": unit.label,
        "practical_value": unit.from_fixed(practical.value) if practical else None,
        "practical_probability": practical.check.probability if practical else None,
        "practical_service_life": practical.check.service_life if practical else None,
    }


def _chart_sheet(title: str, quality: Input, result: DesignResult, units: UnitSystem) -> Sheet:
    """The charts against one quality, since another would need a column and a unit of its own."""
    unit, length = quality.dimension.shown(units), LENGTH.shown(units)
    points = [
        (alternative.label, life, unit.from_fixed(value), cover and length.from_fixed(cover))
        for alternative, chart in zip(result.alternatives, result.design_charts, strict=False)
        if chart.quality == quality
        for life, covers in zip(chart.design_lives, chart.covers, strict=True)
        for value, cover in zip(chart.qualities, covers, strict=True)
    ]
    axes = (f"{quality.name} [{unit.label}]", f"cover [{length.label}]")
    return Sheet(title, ("alternative", "design_life", *axes), points)
