"""A run as sentences, tables and worksheets. Its charts are in `run_charts`."""

from collections.abc import Iterator, Sequence

from coverlife.document.parts import Block, Row, Sentence, Table, table_of_rows
from coverlife.inputs.case import Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import CRACKING
from coverlife.project.schema import INPUTS
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import Cost
from coverlife.studies.limit_state import DesignValue, LimitState, Slope
from coverlife.studies.run import RunResult
from coverlife.tables.write import Field, Sheet
from coverlife.views import decision, readable, wording
from coverlife.views.alternatives import (
    Outcome,
    SheetRow,
    by_limit_state,
    grouped,
    name_fields,
    names_unless_all,
    opening,
    outcomes,
    sheet_by_alternative,
    state_cells,
    table_by_alternative,
    titled,
)
from coverlife.views.cost import cost_tables
from coverlife.views.inspection import inspection_tables
from coverlife.views.run_charts import charts, main_chart
from coverlife.views.verdicts import answer_table

__all__ = ["answer_blocks", "basis_by_topic", "charts", "inputs_table", "main_chart", "sheets"]

_NOTABLE_FALL = 0.002  # a renewal that lowers the probability by less is not worth a sentence

_VERDICT_HEADINGS = (
    *("Verdict", "Service life, years", "95 % sampling interval", "Probability at design life"),
    *("Maximum probability", wording.BETA, "Median life, years", "Life at mean values, years"),
)
_LONGEST_PERIOD = 1000  # years of propagation
_LEAST_IMPORTANCE = 0.0005  # a smaller one would print as zero


def answer_blocks(result: RunResult, units: UnitSystem) -> list[Block]:
    sentences, (first, *others) = decision.sentences(result), result.alternatives
    if first.cost and not others:
        carbon = (
            f", and its embodied carbon {amount} kg CO2e"
            if (amount := wording.carbon(first, [first]))
            else ""
        )
        cost = f"{wording.cost_scope([first])} is {wording.expected_cost(first, [first])}"
        sentences.append(Sentence(f"The expected life-cycle cost of {cost}{carbon}."))
    if not others and (life := wording.life365_life(first)):
        sentences.append(Sentence(f"{wording.LIFE365_LIFE}, with no margin for scatter, is {life} years."))
    if any(alternative.repairs for alternative in result.alternatives):
        sentences.append(
            Sentence("This is for the dates as entered. A repair plan finds the best year for each.")
        )
    return [*sentences, answer_table(decision.ranked(result), units)]


def basis_by_topic(result: RunResult, units: UnitSystem) -> dict[str, list[Block]]:
    return topics(decision.ranked(result), units)


def topics(alternatives: Sequence[Alternative], units: UnitSystem) -> dict[str, list[Block]]:
    """The basis of some runs, under the names of a report's sections."""
    results: list[Block] = []
    for rows in by_limit_state(alternatives).values():
        results += [_limit_state_table(rows), *_renewals(rows)]
    return {
        "results": [*results, *_life365_tables(alternatives), *_propagation_tables(alternatives)],
        "inspection": list(inspection_tables(alternatives, units)),
        "cost": list(cost_tables(alternatives)),
        "method": [*method_tables(alternatives, units), Sentence(footing(alternatives), "quiet")],
    }


def _limit_state_table(rows: Sequence[Outcome]) -> Table:
    """For one limit state. A target that all share goes in the title."""
    goals = {wording.goal(alternative, state) for alternative, state in rows}
    shared = goals.pop() if len(goals) == 1 else ""
    cells = []
    for alternative, state in rows:
        target = {"Target": "" if shared else wording.goal(alternative, state)}
        row = target | state_cells(alternative, state, *_VERDICT_HEADINGS)
        if (
            alternative.elements
        ):  # each element has its own verdict, which the pooled readings must not contradict
            row["Verdict"] = "readings pooled"
        if shared == "none":
            del row["Verdict"]
        if alternative.case.today and not alternative.inspection:  # an inspection's own table gives it
            row |= state_cells(alternative, state, "Probability today")
        cells.append((alternative.label, row))
    title = wording.LIMIT_STATE_TITLES[rows[0][1].name]
    if shared:
        title += ": no target" if shared == "none" else f": target {shared}"
    return table_by_alternative(title, cells, labels=1 if shared == "none" else 2)


def _renewals(rows: Sequence[Outcome]) -> Iterator[Sentence]:
    for alternative, state in rows:
        if renewal := _renewal(alternative, state):
            yield Sentence(opening(alternative.label, rows) + renewal, "quiet")


def _renewal(alternative: Alternative, state: LimitState) -> str:
    """What the first renewal does to the probability, and how long the renewed member lasts."""
    renewal = state.renewal
    if renewal is None or renewal.probability_before - renewal.probability_after <= _NOTABLE_FALL:
        return ""
    before, after = (
        wording.percent(probability) if probability else "about 0"
        for probability in (renewal.probability_before, renewal.probability_after)
    )
    date = alternative.case.calendar.date(renewal.year)
    text = f"The renewal in {date} takes the probability from {before} to {after}."
    again = renewal.exceeded_again
    if again is None or again in (state.service_life, renewal.year):
        return text
    life = wording.years(again - renewal.year, alternative.horizon - renewal.year, "years")
    return f"{text} The life after the renewal is {life}."


def _life365_tables(alternatives: Sequence[Alternative]) -> Iterator[Table]:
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


def _propagation_tables(alternatives: Sequence[Alternative]) -> Iterator[Block]:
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
    if len(rows) == len(alternatives) and all(row == rows[0][1] for _, row in rows):
        yield table_of_rows(title, [rows[0][1]], labels=0)
        return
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


def inputs_table(result: RunResult, units: UnitSystem, *, with_keys: bool) -> Table:
    rows = (
        {"Input": f"{declared.label} ({declared.key})" if with_keys else declared.label, **row}
        for declared, values in input_rows(result.alternatives, units).items()
        for row in values
    )
    return table_of_rows("Inputs", rows, labels=4)


def input_rows(alternatives: Sequence[Alternative], units: UnitSystem) -> dict[Input, list[Row]]:
    """For each input that is used: a row, or one for each of its values where the alternatives differ."""
    users = grouped(
        (
            (declared, readable.value(used, units, wording.currency(run)), wording.origin(used, units)),
            run.label,
        )
        for key, declared in INPUTS.items()
        for run in alternatives
        if (used := run.case.inputs.get(key))
    )
    return grouped(
        (declared, {"Value": value, "Origin": origin, "Only for": names_unless_all(names, alternatives)})
        for (declared, value, origin), names in users.items()
    )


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
            title = f"Linearised {state.name}: the SD of ln t is {state.log_sd:.3f}"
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
    entered, shown = variable.shown_unit(), variable.shown_unit(units)
    scale = entered.factor / shown.factor
    return {
        "Input": variable.declared.label,
        "Unit": readable.typeset(shown.label),
        "Mean": wording.figure(shown.from_fixed(entered.to_fixed(row.mean))),
        "Step": wording.figure(row.step * scale),
        "Years after step": wording.figure(row.time),
        "Slope of ln t": wording.figure(row.slope / scale),
        "SD": wording.figure(row.sd * scale),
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
