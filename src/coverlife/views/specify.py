"""A specification as a table of the alternatives, and the clause to issue for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coverlife.codes.cover import THICKEST_COVER
from coverlife.codes.inputs import EXPOSURE_CLASS
from coverlife.document.parts import Block, Cell, Chart, Row, Sentence, Table, Tone, table_of_rows
from coverlife.inputs.common import COVER
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import mechanism_of
from coverlife.project.schema import INPUTS
from coverlife.studies.alternative import Alternative
from coverlife.studies.specify import Specification, SpecifyResult
from coverlife.tables.write import Field, Sheet
from coverlife.views import clause, decision, run_charts, vega, wording
from coverlife.views.alternatives import (
    SheetRow,
    grouped,
    names_unless_all,
    opening,
    sheet_by_alternative,
    table_by_alternative,
    titled,
)
from coverlife.views.cost import provisos

Pair = tuple[Alternative, Specification]


def _pairs(result: SpecifyResult) -> list[Pair]:
    """Each alternative with its specification, in the order of the ranking."""
    specified = dict(zip(result.alternatives, result.specifications, strict=True))
    return [(alternative, specified[alternative]) for alternative in decision.ranked(result)]


def scheduled(result: SpecifyResult) -> list[Pair]:
    """The alternatives that get a clause, with their specifications. With zones, only those in the schedule do."""
    kept = result.scheduled if has_zones(result) else result.alternatives
    return [pair for pair in _pairs(result) if pair[0] in kept]


def unscheduled(result: SpecifyResult) -> list[Pair]:
    """Those whose clause is given only on request."""
    return [pair for pair in _pairs(result) if has_zones(result) and pair[0] not in result.scheduled]


def has_zones(result: SpecifyResult) -> bool:
    return result.alternatives[0].zone is not None


def blocks(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    return [*summary(result, units), *clauses(result, units), *assumptions(result, units)]


def answer_blocks(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    return [*answer(result, units), (schedule if has_zones(result) else _comparison)(result, units)]


def clause_blocks(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    return list(clauses(result, units))


def basis_blocks(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    shown = answer_blocks(result, units)
    compared = [block for block in alternatives_compared(result, units) if block not in shown]
    return [*compared, *assumptions(result, units), *details(result, units)]


def _governor(specified: Specification) -> str:
    if not specified.is_issued:
        return specified.status
    if specified.governed_by == "code" and specified.solved == COVER:
        return "the code"
    return "the written value" if specified.calculated is None else specified.limit_state


def _summary_row(specified: Specification, quality: str, units: UnitSystem) -> Row:
    mean, maximum = clause.limits(specified, units)
    return {
        "Governed by": _governor(specified),
        "Calculated cover": clause.cover(specified, specified.calculated, units)
        if specified.solved == COVER
        else "",
        "Code's nominal cover": clause.cover(specified, specified.code_nominal_cover, units),
        "Nominal cover": clause.cover(specified, specified.nominal_cover, units) or "none",
        "Minimum cover": clause.cover(specified, specified.minimum_cover, units),
        f"Mean {quality}": mean,
        "Greatest": maximum,
    }


def _quality(pairs: Sequence[Pair]) -> str:
    labels = {specified.quality.declared.label.lower() for _, specified in pairs if specified.quality}
    return labels.pop() if len(labels) == 1 else "coefficient or rate"


def _beta(alternative: Alternative, specified: Specification) -> str:
    state = alternative.governing if specified.is_issued else None
    return f"{wording.beta(state.beta)} ({wording.beta(state.target_beta)})" if state else ""


def _cost_cells(alternative: Alternative, specified: Specification, among: Sequence[Alternative]) -> Row:
    if not (alternative.cost and specified.is_issued):
        return {}
    cost = decision.expected_cost(alternative, among)
    return {"Expected cost": cost, wording.CARBON: wording.carbon(alternative, among)}


def answer(result: SpecifyResult, units: UnitSystem) -> list[Sentence]:
    """The choice among the alternatives, each built as specified; or else what to specify for the only one."""
    if has_zones(result):
        choice, *qualifications = decision.answer(result)
        thickest = max(
            (specified for _, specified in scheduled(result)), key=lambda found: found.nominal_cover or 0
        )
        if choice.tone == "good" and (thickest.nominal_cover or 0) > THICKEST_COVER:
            cover = clause.cover(thickest, thickest.nominal_cover, units)
            text = f"{choice.text} But that takes a cover of up to {cover}, which is hard to build."
            choice = Sentence(text, "unsure")
        return [choice, *qualifications]
    if len(result.alternatives) > 1:  # as entered, the answer can be the opposite
        choice, *qualifications = decision.answer(result)
        return [replace(choice, text=f"Built as specified: {choice.text}"), *qualifications]
    ((only, specified),) = _pairs(result)
    if not specified.is_issued:
        return [Sentence(f"{refusal(specified)} The figures are for the cover in the project's file.", "bad")]
    text = f"Specify a nominal cover of {clause.cover(specified, specified.nominal_cover, units)}"
    if specified.quality:
        text += f", and a mean {_quality(_pairs(result))} of at most {clause.limits(specified, units)[0]}"
    return [Sentence(f"{text}. Built so, the design passes.", tone(only, specified))]


def summary(result: SpecifyResult, units: UnitSystem) -> Iterator[Block]:
    """The decision, any schedule, and then every alternative."""
    yield from answer(result, units)
    if has_zones(result):
        yield schedule(result, units)
    yield from alternatives_compared(result, units)


def alternatives_compared(result: SpecifyResult, units: UnitSystem) -> Iterator[Block]:
    if len(result.alternatives) > len(result.decisions) or not has_zones(result):
        yield _comparison(result, units)
    if all(alternative.cost for alternative in result.alternatives):
        text = f"{wording.cost_title(result.alternatives)}. The member grows or shrinks with its cover."
        yield Sentence(text, "quiet")
    if has_zones(result):
        yield from provisos(result.alternatives)
    zones = decision.ranked_by_zone(result)
    if any(len({mechanism_of(rival.model) for rival in rivals}) > 1 for _, rivals in zones):
        text = "Each row resists one attack alone. A member that faces several must meet the row of each."
        yield Sentence(text, "unsure")


def _comparison(result: SpecifyResult, units: UnitSystem) -> Table:
    pairs, rows = _pairs(result), []
    for alternative, specified in pairs:
        row = dict(_summary_row(specified, _quality(pairs), units))
        if has_zones(result) and specified.solved == COVER:  # the schedule gives the limits
            row = {heading: row[heading] for heading in list(row)[: list(row).index("Minimum cover")]}
        elif len(pairs) > 1:
            row["Beta (target)"] = _beta(alternative, specified)
        rows.append((alternative.label, {**row, **_cost_cells(alternative, specified, result.alternatives)}))
    title = "Each alternative at the cover that it needs" if len(pairs) > 1 else "Specification"
    return table_by_alternative(title, rows, labels=1)


def schedule(result: SpecifyResult, units: UnitSystem) -> Table:
    """What to build in each zone. Where no alternative is recommended, each that passes has a row."""
    pairs, rows = scheduled(result), []
    for alternative, specified in pairs:
        mean, maximum = clause.limits(specified, units)
        row = {
            "Zone": alternative.label.zone,
            "Class": specified.case.word(EXPOSURE_CLASS),
            "Concrete": alternative.label.alternative if specified.is_issued else Cell("none passes", "bad"),
            "Nominal cover": clause.cover(specified, specified.nominal_cover, units),
            "Minimum cover": clause.cover(specified, specified.minimum_cover, units),
            f"Mean {_quality(pairs)}": mean,
            "Maximum": maximum,
            "Beta (target)": _beta(alternative, specified),
        }
        rows.append({**row, **_cost_cells(alternative, specified, result.alternatives)})
    return table_of_rows("Durability schedule", rows, labels=3)


def clauses(result: SpecifyResult, units: UnitSystem) -> Iterator[Sentence]:
    for alternative, specified in scheduled(result):
        yield from _clause(alternative, specified, result.alternatives, units)


def details(result: SpecifyResult, units: UnitSystem) -> Iterator[Sentence]:
    for alternative, specified in unscheduled(result):
        yield from _clause(alternative, specified, result.alternatives, units)


def _clause(
    alternative: Alternative, specified: Specification, among: Sequence[Alternative], units: UnitSystem
) -> Iterator[Sentence]:
    if not specified.is_issued:
        yield Sentence(opening(alternative.label, among) + refusal(specified), "bad")
        return
    yield Sentence(titled("Durability clause", alternative.label, among), tone(alternative, specified))
    yield from map(Sentence, clause.paragraphs(specified, units))
    yield Sentence(basis(alternative, specified, units), "quiet")


def tone(alternative: Alternative, specified: Specification) -> Tone:
    if not specified.is_issued:
        return "bad"
    is_doubted = any(notice.severity == "grave" for notice in alternative.notices)
    return "unsure" if specified.notices or is_doubted else "good"


def refusal(specified: Specification) -> str:
    return f"There is no specification to issue: {specified.status}."


def basis(alternative: Alternative, specified: Specification, units: UnitSystem) -> str:
    """For the designer: what the clause achieves, and what the design code asks."""
    outcomes = [
        f"the probability that {wording.EVENTS[state.name]} is {wording.probability(state)}, "
        f"where {wording.target(state)} is accepted"
        for state in alternative.limit_states
        if state.target is not None
    ]
    model = wording.MODEL_TITLES[alternative.model]
    text = (
        f"Not part of the clause: built so, after {alternative.design_life:g} years {'; '.join(outcomes)}. "
        f"Model: {model}."
    )
    if not specified.code:
        return f"{text} No design code is given, so none has been checked."
    asked = clause.cover(specified, specified.code.nominal, units)
    return (
        f"{text} For durability alone, the code asks for a nominal cover of {asked} ({specified.code.basis})."
    )


def assumptions(result: SpecifyResult, units: UnitSystem) -> Iterator[Table]:
    issued = [(alternative, specified) for alternative, specified in scheduled(result) if specified.is_issued]
    users = grouped(
        ((used.declared, used.text(units, 4)), alternative.label)
        for alternative, specified in issued
        for used in filter(None, (specified.case[COVER], specified.quality, *specified.assumes))
    )
    order = list(INPUTS.values())
    rows = [
        {
            "Input": declared.label,
            "Value": value,
            "Only for": names_unless_all(users[declared, value], [run for run, _ in issued]),
        }
        for declared, value in sorted(users, key=lambda key: order.index(key[0]))
    ]
    if rows:
        yield table_of_rows("The designer's assumptions, which are not part of the clause", rows, labels=3)


def charts(result: SpecifyResult, units: UnitSystem) -> dict[str, Chart]:
    issued = [
        (alternative.label, alternative)
        for alternative, specified in scheduled(result)
        if specified.is_issued
    ]
    if not issued:
        return {}
    chart = run_charts.probability_chart(
        issued, among=[alternative.label for alternative in result.alternatives]
    )
    return {"probability": vega.subtitled(chart, "Built as specified")}


def sheets(result: SpecifyResult, units: UnitSystem) -> list[Sheet]:
    pairs = zip(result.alternatives, result.specifications, strict=True)
    rows = [(alternative.label, _sheet_row(specified, units)) for alternative, specified in pairs]
    assumed = [Sheet("Assumes", table.columns, table.rows) for table in assumptions(result, units)]
    zones = [_schedule_sheet(result, units)] if has_zones(result) else []
    paragraphs = [
        (alternative.label, {"paragraph": paragraph})
        for alternative, specified in scheduled(result)
        if specified.is_issued
        for paragraph in clause.paragraphs(specified, units)
    ]
    issued = [sheet_by_alternative("Clauses", paragraphs)] if paragraphs else []
    return [*zones, sheet_by_alternative("Specification", rows), *issued, *assumed]


def _schedule_sheet(result: SpecifyResult, units: UnitSystem) -> Sheet:
    rows = []
    for alternative, specified in scheduled(result):
        state, cost = (alternative.governing, alternative.cost) if specified.is_issued else (None, None)
        row = {
            "exposure_class": specified.case.word(EXPOSURE_CLASS),
            **_sheet_row(specified, units),
            "probability": state.probability if state else None,
            "beta": state.beta if state else None,
            "target_beta": state.target_beta if state else None,
            "expected_cost": cost.expected_total if cost else None,
            "carbon_kg_co2e": cost.carbon if cost else None,
        }
        rows.append((alternative.label, row))
    return sheet_by_alternative("Schedule", rows)


def _sheet_row(specified: Specification, units: UnitSystem) -> SheetRow:
    length = COVER.dimension.shown(units)
    row: dict[str, Field] = {
        name: getattr(specified, name) for name in ("status", "limit_state", "governed_by")
    }
    for name in ("nominal_cover", "minimum_cover", "tolerance", "code_nominal_cover"):
        cover = getattr(specified, name)
        row[f"{name} [{length.label}]"] = cover and length.from_fixed(cover)
    row |= dict.fromkeys(("property", "mean", "maximum", "unit"))
    if specified.quality and specified.quality_limits:
        unit = specified.quality.shown_unit(units)
        mean, maximum = map(unit.from_fixed, specified.quality_limits)
        row |= {
            "property": specified.quality.declared.key,
            "mean": mean,
            "maximum": maximum,
            "unit": unit.label,
        }
    return row | {"clause": "\n".join(clause.paragraphs(specified, units)) if specified.is_issued else None}
