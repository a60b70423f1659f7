"""A plan: the treatment to choose and its year, the years in which each passes, and the cost against the year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from coverlife.document.parts import Block, Chart, Row, Sentence, Table
from coverlife.inputs.common import STUDY_PERIOD, TODAY
from coverlife.inputs.units import UnitSystem
from coverlife.studies.alternative import Alternative
from coverlife.studies.decision import Decision
from coverlife.studies.plan import PlanResult, names_without_dates
from coverlife.studies.repair_dates import Plan
from coverlife.studies.specify import is_built
from coverlife.tables.write import Sheet
from coverlife.views import decision, readable, run, run_charts, vega, wording
from coverlife.views.alternatives import is_as_built, name_fields
from coverlife.views.verdicts import ranking

Plans = Mapping[Alternative, Plan]


def without_dates(result: PlanResult) -> PlanResult:
    labels = names_without_dates(result.alternatives)
    renamed = (replace(alternative, label=labels[alternative.label]) for alternative in result.alternatives)
    return replace(result, alternatives=tuple(renamed))


def answer_blocks(result: PlanResult, units: UnitSystem) -> list[Block]:
    result = without_dates(result)
    if not any(alternative.repairs for alternative in result.alternatives):
        *sentences, verdicts = run.answer_blocks(result, units)
        # Where it fails, its remedy already says what to add.
        if all(zone.passing for zone in result.decisions):
            sentences.append(Sentence("No treatment is entered, and none is needed."))
        elif not is_built(result.alternatives[0].case):
            sentences.append(Sentence("No treatment is entered. To plan one, add it as an alternative."))
        return [*sentences, verdicts]
    plans = dict(zip(result.alternatives, result.plans, strict=True))
    years = {alternative.label: _years(alternative, plan) for alternative, plan in plans.items()}
    return [*_sentences(result, plans, units), ranking(decision.ranked(result), years)]


def basis_by_topic(result: PlanResult, units: UnitSystem) -> dict[str, list[Block]]:
    return run.basis_by_topic(without_dates(result), units)


def inputs_table(result: PlanResult, units: UnitSystem, *, with_keys: bool) -> Table:
    return run.inputs_table(without_dates(result), units, with_keys=with_keys)


def _sentences(result: PlanResult, plans: Plans, units: UnitSystem) -> list[Sentence]:
    zones = decision.ranked_by_zone(result)
    if len(zones) == 1:
        works = [_works(best, units) for best in decision.recommended(result) if best.repairs]
        return [_zone_sentence(*zones[0], plans), *works, *decision.lowest_carbon(*zones[0])]
    remarks = {
        decided: _zone_sentence(decided, rivals, plans)
        for decided, rivals in zones
        if not decided.recommended or not plans[rivals[0]].is_needed
    }
    for decided, rivals in zones:
        if life := decided not in remarks and decision.untreated(rivals):
            remarks[decided] = Sentence(life)
    whole = decision.whole_structure(result, _treatment)
    return [*whole, *decision.in_zones(remarks), *decision.other_selections(result)]


def _zone_sentence(decided: Decision, rivals: Sequence[Alternative], plans: Plans) -> Sentence:
    """The recommended treatment with its year. Where there is none, the zone is worded as for a run."""
    treatments, best = [rival for rival in rivals if rival.repairs], rivals[0]
    as_run, life = decision.zone_sentence(decided, rivals), decision.untreated(rivals)
    chosen = _treatment(best) + decision.where_needed(best, rivals) + decision.at_cost(best, rivals)
    if treatments and len(decided.failing) == len(rivals):
        text = f"{life} {_none_passes(treatments, rivals)}"
    elif not (treatments and decided.recommends(best)):
        return as_run
    elif not best.repairs:
        text = f"No treatment is worth making. {as_run.text}"
    elif plans[best].is_needed:
        text = f"{life} Recommended: {chosen}. {_deadline(best, plans[best])}"
    elif len(treatments) < len(rivals):
        text = (
            f"{life} Recommended: {chosen}. It is not needed to pass, but saves more patching than it costs."
        )
    else:
        text = (
            f"{life} No treatment is needed to pass. To see whether one would pay for itself in patching, add an "
            f"alternative without any. Of those entered, the best is {chosen}."
        )
    return Sentence(text.strip(), as_run.tone)


def _works(treatment: Alternative, units: UnitSystem) -> Sentence:
    """What the treatment consists of, so that it can be ordered."""
    tables = {repair.date.table for repair in treatment.repairs}
    entered = [
        f"{used.declared.label.lower()} {readable.typeset(wording.at_mean(used, units))}"
        for used in treatment.case.inputs.values()
        if used.declared.table in tables and used.origin == "written" and not used.declared.date
    ]
    return Sentence(f"The works, at their mean values: {'; '.join(entered) or 'as under Inputs'}.")


def _deadline(best: Alternative, plan: Plan) -> str:
    assert plan.at is not None
    first, last = next(window for window in plan.windows if window[0] <= plan.at <= window[1])
    if first == last:
        return "No other year passes." if len(plan.windows) == 1 else "The next year is too late."
    date = best.case.calendar.date
    return f"It passes if done from {date(first)} to {date(last)}; {date(last + 1)} is too late."


def _treatment(alternative: Alternative) -> str:
    """Such as "Overlay now (2026), with the coating in 2031, repeating the coating every 15 years"."""
    if not alternative.repairs:
        return alternative.name
    case, date = alternative.case, alternative.case.calendar.date
    start = min(repair.dates[0] for repair in alternative.repairs)
    parts = [f"{alternative.name} in {date(start)}"]
    if start == case.today and case.today and case.calendar.built and TODAY not in case:
        parts.append("the year of the inspection")
    elif start > 0 and is_as_built(alternative) and alternative.verdict == "passes" and not alternative.cost:
        parts = [f"{alternative.name} by {date(start)} at the latest"]  # nothing is gained by waiting
    elif start == case.today:
        parts = [f"{alternative.name} now ({date(start)})"]
    end = max(alternative.design_life, case.today + case.number(STUDY_PERIOD, 0))
    for repair in alternative.repairs:
        if repair.dates[0] > start:
            parts.append(f"with the {repair.name} in {date(repair.dates[0])}")
        if len(repair.dates) > 1 and repair.dates[1] < end:
            parts.append(f"repeating the {repair.name} every {repair.dates[1] - repair.dates[0]:.4g} years")
    return ", ".join(parts)


def _none_passes(treatments: Sequence[Alternative], among: Sequence[Alternative]) -> str:
    nearest = decision.nearest_to_passing(treatments)
    remedy = "do more: replace the concrete to behind the bars, use a better product, or repeat it more often"
    if nearest.governing and nearest.governing.remaining_life == 0:
        remedy = "replace the concrete now, to behind the bars, since the target is already exceeded"
    return (
        f"No treatment passes in any year. The nearest is {_treatment(nearest)}{decision.at_cost(nearest, among)}. "
        f"{decision.margin(nearest)} To pass, a treatment must {remedy}."
    )


def _passing_years(alternative: Alternative, plan: Plan) -> str:
    spans = (
        " to ".join(dict.fromkeys(alternative.case.calendar.year(date) for date in window))
        for window in plan.windows
    )
    return "; ".join(spans) or ("never" if alternative.repairs and alternative.verdict == "fails" else "")


def _years(alternative: Alternative, plan: Plan) -> Row:
    return {
        "Best year": "" if plan.at is None else alternative.case.calendar.year(plan.at),
        "Years that pass": _passing_years(alternative, plan),
    }


def charts(result: PlanResult, units: UnitSystem) -> dict[str, Chart]:
    result = without_dates(result)
    named = [(alternative.label, alternative) for alternative in result.alternatives]
    found = {"probability": run_charts.probability_chart(named)}
    if has_costs_by_year(result):
        return {"plan": cost_by_year_chart(result)} | found
    return found


def main_chart(result: PlanResult, units: UnitSystem) -> Chart:
    result = without_dates(result)
    return cost_by_year_chart(result) if has_costs_by_year(result) else run_charts.main_chart(result, units)


def has_costs_by_year(result: PlanResult) -> bool:
    return any(len(plan.expected_costs) > 1 for plan in result.plans)


def cost_by_year_chart(result: PlanResult) -> Chart:
    """A point for each year in which a treatment could be made: filled where it passes, and ringed at its best."""
    planned = [pair for pair in zip(result.alternatives, result.plans, strict=True) if pair[1].expected_costs]
    rows: vega.Rows = [
        {
            "series": alternative.label,
            "year": alternative.case.calendar.origin + date,
            "value": vega.rounded(cost),
            "verdict": "passes" if plan.passes_in(date) else "fails",
            "is_best": date == plan.at,
        }
        for alternative, plan in planned
        for date, cost in zip(plan.dates, plan.expected_costs, strict=True)
    ]
    x = vega.number(
        "year", "Year of the treatment", {"format": "d", "tickMinStep": 1}, zero=False, padding=14, nice=False
    )
    y = vega.number(
        "value",
        f"Expected cost, {wording.currency(planned[0][0])}",
        {"format": ",~r"},
        zero=False,
        padding=14,
    )
    names = [alternative.label for alternative in result.alternatives]
    looks = vega.series([alternative.label for alternative, _ in planned], among=names)
    passing, failing = ([row for row in rows if row["verdict"] == word] for word in ("passes", "fails"))
    marks = [
        (failing, {"type": "point", "size": 14, "opacity": 0.45, "strokeWidth": 1}),
        (passing, vega.POINT | {"size": 45}),
    ]
    layers = [
        vega.layer(shown, mark | {"tooltip": True}, x=x, y=y, **looks) for shown, mark in marks if shown
    ]
    ring = {"type": "point", "size": 260, "color": vega.INK, "opacity": 1}
    layers.append(vega.layer([row for row in rows if row["is_best"]], ring, x=x, y=y))
    key = "Filled: passes. Hollow: fails. Ringed: the best year. Any later year fails."
    return vega.layered("Expected cost against the year of the treatment", layers, key)


def sheets(result: PlanResult, units: UnitSystem) -> list[Sheet]:
    """The first, which a CSV file holds, has a row for each year in which a treatment could be made."""
    rows = [
        (*name_fields(alternative.label).values(), date, plan.passes_in(date), date == plan.at, cost)
        for alternative, plan in zip(result.alternatives, result.plans, strict=True)
        for date, cost in zip_longest(plan.dates, plan.expected_costs)
    ]
    columns = (
        *name_fields(result.alternatives[0].label),
        "year",
        "passes",
        "is_best",
        "estimated_expected_cost",
    )
    return [Sheet("Plan", columns, rows), *run.sheets(result, units)]
