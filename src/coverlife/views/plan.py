"""A plan: the treatment to choose and its year, the years in which each passes, and the cost against the year."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from coverlife.document.parts import Block, Chart, Sentence, Table, table_of_rows
from coverlife.inputs.units import UnitSystem
from coverlife.studies.alternative import Alternative
from coverlife.studies.plan import PlanResult, names_without_dates
from coverlife.studies.repair_dates import Plan
from coverlife.tables.write import Sheet
from coverlife.views import assessment, decision, run, run_charts, vega, wording
from coverlife.views.alternatives import name_fields
from coverlife.views.cost import provisos
from coverlife.views.inspection import condition_sentences

Planned = tuple[Alternative, Plan]


def without_dates(result: PlanResult) -> PlanResult:
    labels = names_without_dates(result.alternatives)
    renamed = (replace(alternative, label=labels[alternative.label]) for alternative in result.alternatives)
    return replace(result, alternatives=tuple(renamed))


def _ranked(result: PlanResult) -> list[Planned]:
    plans = dict(zip(result.alternatives, result.plans, strict=True))
    return [(alternative, plans[alternative]) for alternative in decision.ranked(result)]


def blocks(result: PlanResult, units: UnitSystem) -> list[Block]:
    result = without_dates(result)
    footing = Sentence(run.footing(result.alternatives), "quiet")
    found: list[Block] = [*answer(result), table(result), *provisos(result.alternatives), *checks(result)]
    return [*found, *condition_sentences(result.alternatives), footing]


def answer_blocks(result: PlanResult, units: UnitSystem) -> list[Block]:
    result = without_dates(result)
    return [*answer(result), table(result)]


def basis_blocks(result: PlanResult, units: UnitSystem) -> list[Block]:
    result = without_dates(result)
    return [*checks(result), *run.basis_blocks(result, units)]


def details(result: PlanResult, units: UnitSystem) -> list[Block]:
    return [*run.tables(without_dates(result), units), *run.details(result, units)]


def answer(result: PlanResult) -> list[Sentence]:
    """For each zone, the recommended treatment with its year, and anything that qualifies it."""
    sentences = []
    for decided in result.decisions:
        alternatives, plans = zip(
            *(pair for pair in _ranked(result) if pair[0].zone == decided.zone), strict=True
        )
        sentences += _zone_answer(replace(result, alternatives=alternatives, plans=plans))
    return sentences


def _zone_answer(result: PlanResult) -> list[Sentence]:
    """The sentences on one zone's plan. Where no treatment is recommended, they are worded as for a run."""
    ranked, (decided,) = _ranked(result), result.decisions
    whose = f"{decided.zone}: " if decided.zone else ""
    opening, *rest = decision.answer(result)
    opening = replace(opening, text=opening.text.removeprefix(whose))
    treatments = [(alternative, plan) for alternative, plan in ranked if alternative.repairs]
    best, plan = ranked[0]
    if not treatments:
        text = f"{opening.text} No treatment is entered, so there is no date to plan."
    elif len(decided.failing) == len(ranked):
        text = _none_passes([alternative for alternative, _ in treatments])
    elif elements := assessment.failing_elements(best):
        text = f"{elements} A plan for the work as a whole does not remedy that: plan for each such element alone."
        opening = replace(opening, tone="unsure")
    elif best.name != decided.recommended:
        text = opening.text
    elif best.repairs and not plan.is_needed and len(treatments) == len(ranked):
        text = (
            "No treatment is needed to pass. To see whether one would pay for itself in patching, add an "
            f"alternative without any. Of those entered, the best is {_choice(best, result.alternatives)}."
        )
    elif best.repairs:
        text = _recommendation(best, plan, result.alternatives)
    else:
        text = f"No treatment is worth making. {opening.text}"
    return [replace(opening, text=whose + text), *rest]


def _recommendation(best: Alternative, plan: Plan, among: Sequence[Alternative]) -> str:
    assert plan.at is not None
    text = f"Recommended: {_choice(best, among)}"
    first, last = next(window for window in plan.windows if window[0] <= plan.at <= window[1])
    if not plan.is_needed:
        return f"{text}. It is not needed to pass, and is worth making only to save patching."
    if first == last:
        return f"{text}. {'No other year passes' if len(plan.windows) == 1 else 'The next year is too late'}."
    calendar = best.case.calendar
    passing = f"Any date from {calendar.date(first)} to {calendar.date(last)} passes"
    return f"{text}. {passing}; {calendar.date(last + 1)} is too late."


def _choice(treatment: Alternative, among: Sequence[Alternative]) -> str:
    """Such as "Overlay, now, in 2026, with the coating in 2031, at an expected cost of 301,000 EUR"."""
    start, date = min(repair.dates[0] for repair in treatment.repairs), treatment.case.calendar.date
    parts = [treatment.name, f"{'now, ' if start == treatment.case.today else ''}in {date(start)}"]
    for repair in treatment.repairs:
        if repair.dates[0] > start:
            parts.append(f"with the {repair.name} in {date(repair.dates[0])}")
    repeated = [repair for repair in treatment.repairs if len(repair.dates) > 1]
    intervals = [
        f"the {repair.name} every {repair.dates[1] - repair.dates[0]:.4g} years" for repair in repeated
    ]
    if intervals:
        parts.append(f"repeating {' and '.join(intervals)}")
    if treatment.cost:
        parts.append(f"at an expected cost of {decision.expected_cost(treatment, among)}")
    return ", ".join(parts)


def _none_passes(treatments: Sequence[Alternative]) -> str:
    """Say that no treatment passes, and how near the cheapest, which is the first of `treatments`, comes."""
    text = "No treatment passes in any year."
    cheapest = treatments[0]
    state = cheapest.governing
    assert state
    subject = f"The cheapest is {cheapest.name}" if cheapest.cost and len(treatments) > 1 else cheapest.name
    reaches = f"{wording.LIMIT_STATE_NOUNS[state.name]} reaches {wording.highest_probability(state)}"
    remedy = "do more: replace the concrete to behind the bars, use a better product, or repeat it more often"
    if state.remaining_life == 0:
        remedy = "replace the concrete now, to behind the bars, since the target is already exceeded"
    return (
        f"{text} {subject}: at best, {reaches}, against a target of {wording.target(state)}. "
        f"To pass, a treatment must {remedy}."
    )


def passing_years(alternative: Alternative, plan: Plan) -> str:
    spans = (
        " to ".join(dict.fromkeys(alternative.case.calendar.year(date) for date in window))
        for window in plan.windows
    )
    return "; ".join(spans) or ("never" if alternative.repairs and alternative.verdict == "fails" else "")


def table(result: PlanResult) -> Table:
    """The ranking of a run, with each treatment's years in place of the lives."""
    ranking, rows = decision.ranking_table(result), []
    for cells, (alternative, plan) in zip(ranking.rows, _ranked(result), strict=True):
        shown = dict(zip(ranking.columns, cells, strict=True))
        row = {"Zone": alternative.zone or "", "Treatment": alternative.name, "Verdict": shown["Verdict"]}
        row["Best year"] = "" if plan.at is None else alternative.case.calendar.year(plan.at)
        row["Passes if made in"] = passing_years(alternative, plan)
        rows.append(
            row
            | {
                name: cell
                for name, cell in shown.items()
                if name.startswith(("Expected", wording.CARBON, "Highest"))
            }
        )
    return table_of_rows(ranking.title, rows, labels=3)


def checks(result: PlanResult) -> Iterator[Sentence]:
    """How far the recommended plan's life could move."""
    for best in decision.recommended(result):
        whose = f"{best.zone}: " if best.zone else ""
        yield from (replace(said, text=whose + said.text) for said in assessment.uncertainty_sentences(best))


def charts(result: PlanResult, units: UnitSystem) -> dict[str, Chart]:
    result = without_dates(result)
    named = [(alternative.label, alternative) for alternative in result.alternatives]
    found = {"probability": run_charts.probability_chart(named)}
    if has_costs_by_year(result):
        return {"plan": cost_by_year_chart(result)} | found
    return found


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
    first = planned[0][0]
    assert first.cost
    x = vega.number(
        "year", "Year of the treatment", {"format": "d", "tickMinStep": 1}, zero=False, padding=14, nice=False
    )
    y = vega.number(
        "value",
        f"Expected cost, {first.cost.currency}".strip(", "),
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
