"""A specification: the cover to specify, the schedule or the alternatives compared, and the clause to issue."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coverlife.codes.cover import THICKEST_COVER
from coverlife.codes.inputs import EXPOSURE_CLASS
from coverlife.document.parts import Block, Cell, Chart, Row, Sentence, Table, Tone, table_of_rows
from coverlife.inputs.common import COVER
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import at_level
from coverlife.project.schema import INPUTS
from coverlife.studies.alternative import Alternative
from coverlife.studies.decision import Decision
from coverlife.studies.specify import Specification, SpecifyResult
from coverlife.tables.write import Field, Sheet
from coverlife.views import clause, decision, readable, run, run_charts, vega, wording
from coverlife.views.alternatives import (
    SheetRow,
    grouped,
    names_unless_all,
    opening,
    sheet_by_alternative,
    table_by_alternative,
    titled,
    with_units_in_headings,
)

Pair = tuple[Alternative, Specification]

_REFUSALS = {  # by status: the reason and the remedy
    "no value meets": (
        "none of the values tried passes",
        "It needs a better concrete, another steel or a protection.",
    ),
    "not allowed by the code": ("the code does not allow the concrete", "It needs a lower resistance class."),
    "not converged": ("the method did not converge", "Use line sampling."),
}


def _pairs(result: SpecifyResult) -> list[Pair]:
    """Each alternative with its specification, in the order of the ranking."""
    specified = dict(zip(result.alternatives, result.specifications, strict=True))
    return [(alternative, specified[alternative]) for alternative in decision.ranked(result)]


def scheduled(result: SpecifyResult) -> list[Pair]:
    """The alternatives that are left to build, with their specifications. They get the clause."""
    kept = result.scheduled
    return [pair for pair in _pairs(result) if pair[0] in kept]


def unscheduled(result: SpecifyResult) -> list[Pair]:
    """Those whose clause is given only on request."""
    kept = result.scheduled
    return [pair for pair in _pairs(result) if pair[0] not in kept]


def _tabled(result: SpecifyResult) -> list[Pair]:
    """The rows of the answer's table: with zones the schedule, and otherwise every alternative."""
    return scheduled(result) + ([] if has_zones(result) else unscheduled(result))


def _issued(result: SpecifyResult) -> list[Pair]:
    return [pair for pair in _tabled(result) if pair[1].is_issued]


def has_zones(result: SpecifyResult) -> bool:
    return result.alternatives[0].zone is not None


def answer_blocks(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    thick = [best for best in decision.recommended(result) if best.case.number(COVER) > THICKEST_COVER]
    sentences = list(_sentences(result, units))
    if thick:
        sentences = [_too_thick(result, thick, units), *(said for said in sentences if said.tone != "good")]
    return [*sentences, _answer_table(result, units)]


def _too_thick(result: SpecifyResult, thick: Sequence[Alternative], units: UnitSystem) -> Sentence:
    """It takes the place of the recommendation."""
    specified = dict(_pairs(result))
    needs = [
        clause.cover(specified[best], best.case.number(COVER), units)
        + (f" for “{best.label}”" if len(specified) > 1 else "")
        for best in thick
    ]
    text = (
        f"No cover that can be built well passes: it would take {wording.listed(needs)}. Choose a better "
        "concrete, another steel or a protection."
    )
    return Sentence(text, "unsure")


def _sentences(result: SpecifyResult, units: UnitSystem) -> Iterator[Sentence]:
    """The cover to specify, and the choice among any alternatives, each at the cover that it needs."""
    specified, zones = dict(_pairs(result)), decision.ranked_by_zone(result)

    def with_cover(alternative: Alternative) -> str:
        found = specified[alternative]
        cover = f"a nominal cover of {clause.cover(found, found.nominal_cover, units)}"
        if found.solved != COVER or len(specified) == 1:
            cover += (
                f" and a mean {clause.tested_property(found)} of at most {clause.limits(found, units)[0]}"
            )
        return f"{alternative.name} with {cover}" if len(specified) > len(zones) else cover

    def zone_sentence(decided: Decision, rivals: Sequence[Alternative]) -> Sentence:
        if not decided.passing:
            reasons = dict.fromkeys(refusal(specified[rival]) for rival in rivals)
            return Sentence(" ".join(reasons), "bad")
        if len(rivals) == 1:
            return Sentence(f"Specify {with_cover(rivals[0])}. {decision.margin(rivals[0])}", "good")
        choice = decision.choice(decided, rivals, with_cover)
        if decided.reason != "no costs":
            return choice
        passing = rivals[: len(decided.passing)]
        thinnest = min(passing, key=lambda rival: rival.case.number(COVER))
        if all(rival.case.number(COVER) == thinnest.case.number(COVER) for rival in passing):
            return choice
        least = clause.cover(specified[thinnest], thinnest.case.number(COVER), units)
        return replace(choice, text=f"{thinnest.name} needs the least cover, {least}. {choice.text}")

    if len(zones) == 1:
        yield zone_sentence(*zones[0])
        yield from decision.lowest_carbon(*zones[0], with_cover)
    else:
        yield from decision.whole_structure(result, with_cover)
        yield from decision.in_zones(
            {zone[0]: zone_sentence(*zone) for zone in zones if not zone[0].recommended}
        )
        yield from decision.other_selections(result, with_cover)
    if any(len({mechanism_of(rival.model) for rival in rivals}) > 1 for _, rivals in zones):
        text = "Each row is for one attack alone. A member that faces several must meet the row of each."
        yield Sentence(text, "unsure")


def _answer_table(result: SpecifyResult, units: UnitSystem) -> Table:
    """What to build in each zone, with the designer's own figures. Without zones, every alternative has a row."""
    pairs, to_build = _tabled(result), result.scheduled
    rows = [
        {
            "Zone": alternative.label.zone,
            "Alternative": alternative.label.alternative
            if specified.is_issued or not alternative.zone
            else "",
            **_limits(specified, units, "good" if alternative in to_build else "plain"),
            **_achieved(alternative, specified, result.alternatives),
        }
        for alternative, specified in pairs
    ]
    is_choice = len(pairs) > 1 and not has_zones(result)
    title = "Each alternative at the cover that it needs" if is_choice else "The design as specified"
    return with_units_in_headings(table_of_rows(title, rows, labels=2))


def _limits(specified: Specification, units: UnitSystem, tone: Tone = "plain") -> Row:
    nominal = clause.cover(specified, specified.nominal_cover, units)
    return {
        "Nominal cover": Cell(nominal, tone) if nominal else Cell("none passes", "bad"),
        "Minimum cover": clause.cover(specified, specified.minimum_cover, units),
        f"Mean {clause.tested_property(specified)}": clause.limits(specified, units)[0],
    }


def _schedule(schedule: Sequence[Specification], units: UnitSystem) -> Table:
    """The table that the clause refers to. It is for the contractor, so it holds no cost and no reliability."""
    rows = [
        {
            "Zone": specified.case.label.zone,
            "Option": specified.case.label.alternative if clause.offers_choice(schedule) else "",
            "Exposure class": clause.exposure_class(specified.case),
            **_limits(specified, units),
            "Characteristic value": clause.limits(specified, units)[1],
        }
        for specified in schedule
    ]
    return with_units_in_headings(table_of_rows("Durability schedule", rows, labels=3))


def _achieved(alternative: Alternative, specified: Specification, among: Sequence[Alternative]) -> Row:
    if not (specified.is_issued and (state := alternative.governing)):
        return {}
    return {
        wording.BETA_AND_TARGET: wording.beta_and_target(state),
        "Expected cost": wording.expected_cost(alternative, among),
        wording.CARBON: wording.carbon(alternative, among),
    }


def clause_blocks(result: SpecifyResult, units: UnitSystem) -> Iterator[Block]:
    """The text for the contract. With zones there is one clause for them all, after the schedule that it refers to."""
    issued = [pair for pair in scheduled(result) if pair[1].is_issued]
    if len(issued) > 1 and has_zones(result):
        schedule = [specified for _, specified in issued]
        yield _schedule(schedule, units)
        yield Sentence("Durability clause", "good")
        yield from map(Sentence, clause.paragraphs_for_schedule(schedule, units))
    else:
        yield from _own_clauses(issued, result, units)


def all_clauses(result: SpecifyResult, units: UnitSystem) -> list[Block]:
    """A clause of its own for every alternative in every zone."""
    return list(_own_clauses(_pairs(result), result, units))


def _own_clauses(pairs: Sequence[Pair], result: SpecifyResult, units: UnitSystem) -> Iterator[Sentence]:
    for alternative, specified in pairs:
        if specified.is_issued:
            yield Sentence(titled("Durability clause", alternative.label, result.alternatives), "good")
            yield from map(Sentence, clause.paragraphs(specified, units))
        else:
            yield Sentence(opening(alternative.label, result.alternatives) + refusal(specified), "bad")


def basis_by_topic(result: SpecifyResult, units: UnitSystem) -> dict[str, list[Block]]:
    built = [alternative for alternative, specified in _pairs(result) if specified.is_issued]
    return {
        "specification": list(_how_covers_were_found(result, units)),
        **(run.topics(built, units) if built else {}),
        "inputs": list(assumptions(result, units)),
    }


def _how_covers_were_found(result: SpecifyResult, units: UnitSystem) -> Iterator[Block]:
    pairs, rows = _pairs(result), []
    for alternative, specified in pairs:
        calculated = specified.calculated if specified.solved == COVER else None
        row = {
            "Governed by": _governor(specified),
            "Calculated cover": clause.cover(specified, calculated, units),
            "Code's nominal cover": clause.cover(specified, specified.code_nominal_cover, units),
            "Nominal cover": clause.cover(specified, specified.nominal_cover, units),
        }
        if has_zones(result):  # the schedule gives these only for what is to be built
            row |= _achieved(alternative, specified, result.alternatives)
        rows.append((alternative.label, row))
    yield table_by_alternative("What governs the cover", rows, labels=1)
    codes = dict.fromkeys(specified.code.basis for _, specified in pairs if specified.code)
    text = "No design code is given, so none has been checked."
    if codes:
        text = f"The code's covers are for durability alone, from {'; '.join(codes)}."
    yield Sentence(text, "quiet")
    if any(alternative.cost for alternative in result.alternatives):
        yield Sentence("The member is priced as growing or shrinking with its cover.", "quiet")


def _governor(specified: Specification) -> str:
    if not specified.is_issued:
        return _REFUSALS[specified.status][0]
    if specified.governed_by == "code" and specified.solved == COVER:
        return "the code"
    if specified.calculated is None:
        return "the entered value"
    return wording.LIMIT_STATE_NOUNS[specified.limit_state]


def tone(alternative: Alternative, specified: Specification) -> Tone:
    if not specified.is_issued:
        return "bad"
    return "unsure" if at_level("check", specified.notices + alternative.notices) else "good"


def refusal(specified: Specification) -> str:
    reason, remedy = _REFUSALS[specified.status]
    return f"There is no specification to issue: {reason}. {remedy}"


def basis(alternative: Alternative, specified: Specification, units: UnitSystem) -> str:
    """For the designer, beside a clause: what it achieves, and what the design code asks."""
    text = f"Not part of the clause: {decision.margin(alternative)}"
    if not specified.code:
        return f"{text} No design code is given, so none has been checked."
    asked = clause.cover(specified, specified.code.nominal, units)
    return (
        f"{text} For durability alone, the code asks for a nominal cover of {asked} ({specified.code.basis})."
    )


def assumptions(result: SpecifyResult, units: UnitSystem) -> Iterator[Table]:
    issued = _issued(result)
    users = grouped(
        ((used.declared, readable.value(used, units)), alternative.label)
        for alternative, specified in issued
        for used in filter(None, (specified.case[COVER], specified.quality, *specified.assumes))
    )
    order = list(INPUTS.values())
    rows = [
        {
            "Input": declared.label,
            "Value": value,
            "Only for": names_unless_all(users[declared, value], [built for built, _ in issued]),
        }
        for declared, value in sorted(users, key=lambda key: order.index(key[0]))
    ]
    if rows:
        yield table_of_rows("The designer's assumptions, which are not part of the clause", rows, labels=3)


def charts(result: SpecifyResult, units: UnitSystem) -> dict[str, Chart]:
    issued = [(alternative.label, alternative) for alternative, _ in _issued(result)]
    if not issued:
        return {}
    chart = run_charts.reliability_chart(issued, [alternative.label for alternative in result.alternatives])
    return {"probability": vega.subtitled(chart, "Built as specified")}


def sheets(result: SpecifyResult, units: UnitSystem) -> list[Sheet]:
    pairs = zip(result.alternatives, result.specifications, strict=True)
    rows = [(alternative.label, _sheet_row(specified, units)) for alternative, specified in pairs]
    assumed = [Sheet("Assumes", table.columns, table.rows) for table in assumptions(result, units)]
    zones = [_schedule_sheet(result, units)] if has_zones(result) else []
    paragraphs = [
        (alternative.label, {"paragraph": paragraph})
        for alternative, specified in _issued(result)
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
