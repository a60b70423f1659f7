"""A run as sentences, tables and worksheets. Its charts are in `run_charts`."""

import math
from collections.abc import Iterator, Sequence

from coverlife.document.parts import Block, Chart, Row, Sentence, Table, table_of_rows
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import CURRENCY
from coverlife.inputs.units import TIME, UnitSystem
from coverlife.mechanisms.registry import CRACKING
from coverlife.project.schema import INPUTS
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import Cost
from coverlife.studies.limit_state import DesignValue, LimitState, Slope
from coverlife.studies.run import RunResult
from coverlife.tables.write import Field, Sheet
from coverlife.views import assessment, decision, wording
from coverlife.views.alternatives import (
    Outcome,
    SheetRow,
    by_limit_state,
    grouped,
    name_fields,
    names_unless_all,
    outcomes,
    sheet_by_alternative,
    state_cells,
    table_by_alternative,
    titled,
)
from coverlife.views.cost import cost_tables, provisos
from coverlife.views.inspection import inspection_tables
from coverlife.views.run_charts import charts, probability_chart

__all__ = ["blocks", "charts", "details", "sheets"]

_NOTABLE_FALL = 0.002  # a renewal that lowers the probability by less is not worth a sentence

_VERDICT_HEADINGS = (
    *("Verdict", "Service life, years", "95 % sampling interval", "Probability at design life"),
    *("Highest probability", "Beta", "Median life", "Life at mean values"),
)
_LONGEST_PERIOD = 1000  # years of propagation
_LEAST_IMPORTANCE = 0.0005  # a smaller one would print as zero


def blocks(result: RunResult, units: UnitSystem) -> list[Block]:
    return [*decision.answer(result), *tables(result, units)]


def answer_blocks(result: RunResult, units: UnitSystem) -> list[Block]:
    return [*decision.answer(result), decision.ranking_table(result)]


def basis_blocks(result: RunResult, units: UnitSystem) -> list[Block]:
    ranking = decision.ranking_table(result)
    return [*(block for block in tables(result, units) if block != ranking), *details(result, units)]


def main_chart(result: RunResult, units: UnitSystem) -> Chart:
    return probability_chart([(alternative.label, alternative) for alternative in decision.leading(result)])


def tables(result: RunResult, units: UnitSystem) -> Iterator[Block]:
    """What the decision rests on."""
    alternatives = decision.ranked(result)
    if any(
        alternative.cost or (alternative.cracking and len(alternatives) > 1) for alternative in alternatives
    ):
        yield decision.ranking_table(result)
        yield from provisos(alternatives)
    for rows in by_limit_state(alternatives).values():
        yield verdict_table(rows)
        if len(alternatives) == 1:
            yield probability_sentence(*rows[0])
        else:
            yield from _renewals(rows)
    yield from life365_tables(alternatives)
    yield from inspection_tables(alternatives, units)
    yield from propagation_tables(alternatives)
    yield from cost_tables(alternatives)
    yield from method_tables(alternatives, units)
    if (supplied := _inputs_table(alternatives, units, brief=True)).rows:
        yield supplied
    yield Sentence(footing(alternatives), "quiet")


def details(result: RunResult, units: UnitSystem) -> list[Block]:
    return [_inputs_table(result.alternatives, units)]


def goal(alternative: Alternative, state: LimitState) -> str:
    """The target in words."""
    if state.target is None:
        return "none"
    beta = wording.beta(state.target_beta)
    return f"at most {wording.target(state)} (beta {beta}) {wording.judged_span(alternative)}"


def verdict_table(rows: Sequence[Outcome]) -> Table:
    """For one limit state. A target that all share goes in the title."""
    goals = {goal(alternative, state) for alternative, state in rows}
    shared = goals.pop() if len(goals) == 1 else ""
    cells = []
    for alternative, state in rows:
        target = {"Target": "" if shared else goal(alternative, state)}
        cells.append((alternative.label, target | state_cells(alternative, state, *_VERDICT_HEADINGS)))
    title = wording.LIMIT_STATE_TITLES[rows[0][1].name]
    return table_by_alternative(f"{title}: target {shared}" if shared else title, cells, labels=2)


def probability_sentence(only: Alternative, state: LimitState) -> Sentence:
    """The figures behind a lone alternative's verdict on one limit state."""
    if state.probability is None:
        return Sentence(f"The method gave no figure for {wording.LIMIT_STATE_NOUNS[state.name]}.", "unsure")
    calendar = only.case.calendar
    text = (
        f"{calendar.when(only.design_life, 'after').capitalize()}, the probability that "
        f"{wording.EVENTS[state.name]} is {wording.probability(state)}."
    )
    if peak := wording.other_peak(only, state):
        text += f" Its highest value is {peak}."
    if state.service_life is not None:
        life = wording.years(state.service_life, only.horizon, "years")
        if math.isinf(state.service_life):
            text += f" It stays below {wording.target(state)}: the service life is {life}."
        else:
            when = calendar.when(state.service_life) if calendar.built else f"after {life}"
            text += (
                f" It {'reached' if state.remaining_life == 0 else 'reaches'} {wording.target(state)} {when}."
            )
    if assessment.is_as_built(only):
        text += assessment.comparison(state)
    elif state.probability_today is not None:
        text += f" Today, {calendar.when(only.case.today)}, it is {wording.percent(state.probability_today)}."
    if renewal := _renewal(only, state):
        text += f" The {renewal}"
    return Sentence(text)


def _renewals(rows: Sequence[Outcome]) -> Iterator[Sentence]:
    for alternative, state in rows:
        if renewal := _renewal(alternative, state):
            yield Sentence(f"{alternative.label}: the {renewal}", "quiet")


def _renewal(alternative: Alternative, state: LimitState) -> str:
    """What the first renewal does to the probability, and how long the renewed member lasts."""
    renewal = state.renewal
    if renewal is None or renewal.probability_before - renewal.probability_after <= _NOTABLE_FALL:
        return ""
    before, after = (
        wording.percent(probability) if probability else "about 0"
        for probability in (renewal.probability_before, renewal.probability_after)
    )
    text = f"renewal in {alternative.case.calendar.date(renewal.year)} takes the probability from {before} to {after}."
    again = renewal.exceeded_again
    if again is None or again in (state.service_life, renewal.year):
        return text
    life = wording.years(again - renewal.year, alternative.horizon - renewal.year, "years")
    return f"{text} The life after the renewal is {life}."


def life365_tables(alternatives: Sequence[Alternative]) -> Iterator[Table]:
    rows = [
        (
            alternative.label,
            {
                "Initiation": wording.years(alternative.times_at_means[0], alternative.horizon),
                "Propagation period": wording.years(CRACKING.fixed_period(alternative.case), _LONGEST_PERIOD),
                wording.LIFE365_LIFE: life,
            },
        )
        for alternative in alternatives
        if (life := wording.life365_life(alternative))
    ]
    if rows:
        title = f"{wording.LIFE365_LIFE} in years: at the mean values, with no margin for scatter"
        yield table_by_alternative(title, rows, among=alternatives)


def propagation_tables(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    periods = {
        alternative.label: alternative.propagation for alternative in alternatives if alternative.propagation
    }
    if not any(period.scatters for period in periods.values()):
        return
    rows = []
    for name, period in periods.items():
        times = {
            "5 %": period.percentiles[5],
            "Median": period.percentiles[50],
            "95 %": period.percentiles[95],
        }
        times["At mean values"] = period.deterministic
        rows.append(
            (name, {heading: wording.years(time, _LONGEST_PERIOD) for heading, time in times.items()})
        )
    title = "Years from the start of corrosion to the first visible crack, about 0.05 mm wide"
    yield table_by_alternative(title, rows, among=alternatives)


def footing(alternatives: Sequence[Alternative]) -> str:
    """The closing note: what a service life is, and the models and methods."""
    models = ", ".join(dict.fromkeys(wording.MODEL_TITLES[alternative.model] for alternative in alternatives))
    methods = "; ".join(dict.fromkeys(_method(alternative, alternatives) for alternative in alternatives))
    return (
        "The service life is the time from first exposure until the probability first exceeds the target. "
        f"Model: {models}. Method: {methods}."
    )


def _method(alternative: Alternative, among: Sequence[Alternative]) -> str:
    """The method in words, with the range of the sample counts `among` the alternatives that use it."""
    if not alternative.variables:
        return "one deterministic calculation"
    text = wording.METHOD_TITLES[alternative.method]
    if not alternative.samples:
        return text
    counts = [other.samples for other in among if other.samples and other.method == alternative.method]
    span = " to ".join(dict.fromkeys(f"{count:,}" for count in (min(counts), max(counts))))
    return f"{text}, {span} samples" + ("" if alternative.method == "grid" else f", seed {alternative.seed}")


def _inputs_table(alternatives: Sequence[Alternative], units: UnitSystem, *, brief: bool = False) -> Table:
    """A row for each input, or for each of its values where the alternatives differ.

    The `brief` one holds only what presets, formulas and measurements supplied, without their sources.
    """
    rows = []
    for key in INPUTS:
        users = grouped(
            (
                (wording.as_used(used, units), wording.origin(used, units, brief=brief and not used.months)),
                alternative.label,
            )
            for alternative in alternatives
            if (used := alternative.case.inputs.get(key)) and (not brief or _was_supplied(used))
        )
        for (value, origin), names in users.items():
            whose = (names_unless_all(names, alternatives) or "all") if len(alternatives) > 1 else ""
            rows.append({"Input": key, "Value": value, "Origin": origin, "Alternatives": whose})
    return table_of_rows("Inputs that the file does not write" if brief else "Inputs", rows, labels=4)


def _was_supplied(used: Resolved) -> bool:
    """Whether the brief table lists this input, because the file does not give it.

    Of the defaults it lists only those of the costs and the propagation period, since they decide the result.
    """
    if used.origin == "default":
        is_period = used.declared.table == "propagation" and used.declared.dimension is TIME
        return is_period or used.declared.table == CURRENCY.table
    return used.origin != "written" or used.is_partly_written


def method_tables(alternatives: Sequence[Alternative], units: UnitSystem) -> Iterator[Block]:
    """What only some methods give: a design point, the slopes of a linearisation, and a check by sampling."""
    for alternative, state in outcomes(alternatives):
        if state.design_point:
            important = (value for value in state.design_point if value.importance >= _LEAST_IMPORTANCE)
            rows = [
                _design_value_row(value, alternative.variables[value.input], units) for value in important
            ]
            title = f"Design point for {state.name} {alternative.case.calendar.when(alternative.design_life)}"
            yield table_of_rows(titled(title, alternative.label, alternatives), rows)
        if state.slopes:
            rows = [
                _slope_row(row, alternative.variables[row.input], units) for row in state.slopes if row.slope
            ]
            title = f"Linearised {state.name}: the sd of ln t is {state.log_sd:.3f}"
            yield table_of_rows(titled(title, alternative.label, alternatives), rows, labels=2)
        if state.sampled:
            life = wording.years(state.sampled.service_life, alternative.horizon, "years")
            probability = wording.probability(state.sampled)
            text = f"Check of {state.name} by sampling: service life {life}, probability {probability}"
            yield Sentence(f"{titled(text, alternative.label, alternatives)}.", "quiet")


def _design_value_row(value: DesignValue, variable: Resolved, units: UnitSystem) -> Row:
    return {
        "Input": variable.declared.label,
        "Value": wording.quantity(variable.shown_unit().to_fixed(value.value), variable, units),
        "Importance": f"{100 * value.importance:.1f} %",
    }


def _slope_row(row: Slope, variable: Resolved, units: UnitSystem) -> Row:
    written, shown = variable.shown_unit(), variable.shown_unit(units)
    scale = written.factor / shown.factor
    return {
        "Input": variable.declared.label,
        "Unit": shown.label,
        "Mean": wording.significant(shown.from_fixed(written.to_fixed(row.mean))),
        "Step": wording.significant(row.step * scale),
        "Years after step": wording.significant(row.time),
        "Slope of ln t": wording.significant(row.slope / scale),
        "Sd": wording.significant(row.sd * scale),
        "Share of variance": f"{100 * row.share:.1f} %",
    }


def sheets(result: RunResult, units: UnitSystem) -> list[Sheet]:
    """The worksheets that are not empty. The first, which a CSV file holds, has the curves."""
    rows = grouped(
        (title, (alternative.label, row))
        for alternative in result.alternatives
        for title, row in _sheet_rows(alternative, units)
    )
    titles = ("Curves", "Results", "Inputs", "Propagation", "Cost", "Cash flow", "Warnings")
    return [
        *(sheet_by_alternative(title, rows[title]) for title in titles if title in rows),
        _decision_sheet(result),
    ]


def state_values(state: LimitState) -> dict[str, Field]:
    """A limit state's figures for a worksheet. A time beyond the horizon is written as an empty cell."""
    names = ("target", "service_life", "probability", "beta", "meets_target", "median", "deterministic")
    return {"limit_state": state.name} | {name: getattr(state, name) for name in names}


def _sheet_rows(alternative: Alternative, units: UnitSystem) -> Iterator[tuple[str, SheetRow]]:
    """One alternative's rows, each with the title of its worksheet."""
    for state in alternative.limit_states:
        curve, headings = state.curve, ("limit_state", "year", "probability", "standard_error", "beta")
        for point in zip(curve.years, curve.probability, curve.standard_error, curve.beta, strict=True):
            yield "Curves", dict(zip(headings, (state.name, *point), strict=True))
        low, high = state.service_life_interval or (None, None)
        interval = {"service_life_low": low, "service_life_high": high}
        span = {"design_life": alternative.design_life, "horizon": alternative.horizon}
        yield "Results", {**state_values(state), **interval, "status": state.status, **span}
    for key, used in alternative.case.inputs.items():
        source = {"origin": used.origin, "source": used.source, "mark": used.mark}
        yield "Inputs", {"key": key, "input": used.declared.label, "value": used.text(units, 12), **source}
    if alternative.propagation:
        curve = alternative.propagation.curve
        for years, probability in zip(curve.years, curve.probability, strict=True):
            yield "Propagation", {"years_after_initiation": years, "probability": probability}
    if alternative.cost:
        yield from _cost_rows(alternative.cost)
    for notice in alternative.notices:
        yield "Warnings", {"warning": str(notice.text), "severity": notice.severity}


def _cost_rows(cost: Cost) -> Iterator[tuple[str, SheetRow]]:
    names = (
        "currency",
        "rank",
        "construction",
        "barrier",
        "repairs",
        "total",
        "expected_total",
        "first_repair",
    )
    totals = {name: getattr(cost, name) for name in names}
    totals |= zip(
        ("total_5_percent", "total_median", "total_95_percent"), cost.percentiles.values(), strict=True
    )
    yield "Cost", totals | {"coating": cost.coating, "overlay": cost.overlay, "carbon_kg_co2e": cost.carbon}
    for year, amount, present_value in zip(cost.years, cost.cash_flow, cost.present_values, strict=True):
        if amount:
            yield "Cash flow", {"year": year, "cost": amount, "present_value": present_value}


def _decision_sheet(result: RunResult) -> Sheet:
    ranks, recommended = decision.ranks(result), decision.recommended(result)
    rows = [
        (
            ranks.get(alternative.label),
            *name_fields(alternative.label).values(),
            alternative.verdict,
            alternative in recommended,
            alternative.cost.expected_total if alternative.cost else None,
            alternative.cost.carbon if alternative.cost else None,
        )
        for alternative in decision.ranked(result)
    ]
    names = name_fields(result.alternatives[0].label)
    columns = ("rank", *names, "verdict", "recommended", "expected_cost", "carbon_kg_co2e")
    return Sheet("Decision", columns, rows)
