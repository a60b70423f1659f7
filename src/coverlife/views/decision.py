"""A decision in words. The choosing is done in `studies.decision`."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from coverlife.codes.cover import cover_not_reached, shown_length
from coverlife.document.parts import Sentence, Tone
from coverlife.inputs.common import QUANTITY
from coverlife.mechanisms.registry import mechanism_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.decision import Decision, Selection
from coverlife.studies.limit_state import LimitState
from coverlife.studies.run import RunResult
from coverlife.studies.search import passing_cover
from coverlife.studies.specify import SpecifyResult, is_built
from coverlife.views import wording
from coverlife.views.alternatives import grouped, is_as_built
from coverlife.views.assessment import remaining_range

Decided = RunResult | SpecifyResult
Describe = Callable[
    [Alternative], str
]  # an alternative in words, which may add its cover or its year to its name

_MOST_NAMED = 200  # characters of names in one sentence
_NO_TARGET = "No target is set, so nothing passes or fails."
_WHY_NO_RECOMMENDATION = {
    "no costs": "Add costs to choose between them.",
    "costs not comparable": "To choose between them, enter every price in one currency, for one quantity and "
    "study period.",
    "untested mix": "None is recommended, because the concretes are known only from a table that cannot tell "
    "which mix is better. Give a test result for each.",
    "below the code": "None is recommended as it stands, because the best of them has less cover than the code "
    "asks for.",
    "design lives differ": "None is recommended, because their design lives differ. Give them all the same one.",
}


def _name(alternative: Alternative) -> str:
    return alternative.name


def ranked(result: Decided) -> list[Alternative]:
    """The alternatives in the order in which they are shown everywhere, zone by zone."""
    return [alternative for _, rivals in ranked_by_zone(result) for alternative in rivals]


def ranked_by_zone(result: Decided) -> list[tuple[Decision, list[Alternative]]]:
    """Each zone's decision, with its alternatives in the order of its ranking."""
    by_name = {(alternative.zone, alternative.name): alternative for alternative in result.alternatives}
    return [
        (decision, [by_name[decision.zone, name] for name in decision.ranking])
        for decision in result.decisions
    ]


def recommended(result: Decided) -> list[Alternative]:
    """The recommended alternative of each zone that has one."""
    zones = ranked_by_zone(result)
    return [best for decision, rivals in zones for best in rivals if decision.recommends(best)]


def sentences(result: RunResult) -> list[Sentence]:
    """The decision on the alternatives as they are entered."""
    zones = ranked_by_zone(result)
    if len(zones) == 1:
        return [zone_sentence(*zones[0]), *lowest_carbon(*zones[0])]
    undecided = {}
    for decided, rivals in zones:
        if len(rivals) == 1 and decided.failing:  # its figures are in the table
            life = _life(rivals[0]) if rivals[0].case.today else ""
            undecided[decided] = Sentence(f"{life} {_remedy(rivals[0])}".strip(), "bad")
        elif not decided.recommended:
            undecided[decided] = zone_sentence(decided, rivals)
    return [*whole_structure(result), *in_zones(undecided), *other_selections(result)]


def in_zones(by_zone: Mapping[Decision, Sentence]) -> Iterator[Sentence]:
    """Each sentence once, after the names of the zones that it is for."""
    for sentence, zones in grouped((said, str(decided.zone)) for decided, said in by_zone.items()).items():
        yield Sentence(f"{wording.listed(zones)}: {sentence.text}", sentence.tone)


def whole_structure(result: Decided, describe: Describe = _name) -> Iterator[Sentence]:
    """Names the zones that fail, and what to take in each of the others, in the words that `describe` gives."""
    decisions, count = result.decisions, len(result.decisions)
    has_choice = len(result.alternatives) > count
    failing = [str(zone.zone) for zone in decisions if not (zone.passing or zone.not_judged)]
    unjudged = [str(zone.zone) for zone in decisions if zone.not_judged and not zone.passing]
    texts = []
    if failing:
        verbs = ("has no alternative that passes", "have no alternative that passes")
        texts.append(_counted(failing, count, *(verbs if has_choice else ("fails", "fail")), noun="zones"))
    if unjudged:
        texts.append(_counted(unjudged, count, "cannot be judged", "cannot be judged", noun="zones"))
    chosen = {best.zone: describe(best) for best in recommended(result)}
    # Without a choice there may still be a cover or a year to give.
    if chosen and (has_choice or set(chosen.values()) != {result.alternatives[0].name}):
        named = _selection(chosen, count)
        if len(named) > _MOST_NAMED:
            named = (
                "the first that the table lists in each zone"
                if has_choice
                else "each zone as the table shows"
            )
        texts.append(f"Recommended: {named}.{_sums(result.totals.recommended, recommended(result))}")
    elif len(chosen) == count:
        texts.append("Every zone passes." if _have_targets(result.alternatives) else _NO_TARGET)
    if texts:  # or else each zone's own sentence says why nothing is recommended
        yield Sentence(" ".join(texts), "bad" if failing else "unsure" if unjudged else "good")


def _selection(by_zone: Mapping[str | None, str], zone_count: int) -> str:
    """Such as "Slag for Splash zone; Fly ash for Submerged and Soffit"."""
    zones = grouped((name, f"“{zone}”" if "," in str(zone) else str(zone)) for zone, name in by_zone.items())
    return "; ".join(
        f"{name} for {'every zone' if len(names) == zone_count else wording.listed(names)}"
        for name, names in zones.items()
    )


def _sums(selection: Selection | None, among: Sequence[Alternative]) -> str:
    """A sentence on the cost and the carbon of all the zones together, or nothing without costs."""
    if selection is None or selection.cost is None:
        return ""
    currency = wording.currency(next(alternative for alternative in among if alternative.cost))
    text = f" The total expected cost is {wording.money(selection.cost, selection.cost)} {currency}"
    if selection.carbon is not None:
        text += f", with {wording.money(selection.carbon, selection.carbon)} kg CO2e of embodied carbon"
    quantities = [alternative.case[QUANTITY] for alternative in among if alternative.cost]
    if assumed := dict.fromkeys(
        wording.extent(quantity) for quantity in quantities if quantity.origin == "default"
    ):
        text += f", counting {' or '.join(assumed)} for each zone without a quantity"
    return f"{text}."


def other_selections(result: Decided, describe: Describe = _name) -> Iterator[Sentence]:
    """What the lowest carbon would cost, and what one alternative throughout would."""
    totals, count, among = result.totals, len(result.decisions), result.alternatives
    if len(among) == count or not totals.recommended:
        return

    def in_words(selection: Selection) -> str:
        chosen = [run for run in among if selection.by_zone[run.zone] == run.name]
        text = _selection({run.zone: describe(run) for run in chosen}, count)
        return text if len(text) <= _MOST_NAMED else _selection(selection.by_zone, count)

    if totals.lowest_carbon == totals.recommended:
        yield Sentence("Of those that pass, that also has the lowest embodied carbon.")
    elif lowest := totals.lowest_carbon:
        yield Sentence(
            f"Lowest embodied carbon of those that pass: {in_words(lowest)}.{_sums(lowest, among)}"
        )
    if not totals.throughout:
        yield Sentence("No single alternative passes in every zone.")
    elif totals.recommended not in totals.throughout:
        single = totals.throughout[0]
        (name,) = set(single.by_zone.values())
        text = f"{name} can be used in every zone"
        if single.cost and totals.recommended.cost:
            text += (
                f", at {100 * (single.cost / totals.recommended.cost - 1):.1f} % above the recommended cost"
            )
        yield Sentence(f"{text}.")


def leading(result: Decided) -> list[Alternative]:
    """What a view shows where it has no room for all: with several zones, the best alternative of each."""
    zones = ranked_by_zone(result)
    if len(zones) == 1:
        return list(result.alternatives)
    return [best for decision, rivals in zones for best in rivals if best.name == decision.shortlist[0]]


def zone_sentence(decision: Decision, rivals: Sequence[Alternative]) -> Sentence:
    """The verdict on a lone alternative, or the choice among several. Where all fail, it says what would pass."""
    opening = _lone_verdict(rivals[0], decision) if len(rivals) == 1 else choice(decision, rivals)
    texts = [untreated(rivals) if len(rivals) > 1 or rivals[0].repairs else "", opening.text]
    if len(decision.failing) == len(rivals):
        texts += _way_to_pass(rivals)
    return Sentence(" ".join(filter(None, texts)), opening.tone)


def choice(decision: Decision, rivals: Sequence[Alternative], describe: Describe = _name) -> Sentence:
    """Which of several alternatives to take, in the words that `describe` gives, or why there is none."""
    opening = _opening(decision, rivals, describe)
    if 0 < len(decision.not_judged) < len(rivals):
        unjudged = _counted(decision.not_judged, len(rivals), "cannot be judged", "cannot be judged")
        return Sentence(f"{opening.text} {unjudged}", opening.tone)
    return opening


def _opening(decision: Decision, alternatives: Sequence[Alternative], describe: Describe) -> Sentence:
    if decision.recommended:
        best = next(filter(decision.recommends, alternatives))
        why = _why_recommended(decision, alternatives)
        chosen = describe(best) + where_needed(best, alternatives) + at_cost(best, alternatives)
        return Sentence(f"Recommended: {chosen}. It {why}. {margin(best) or _NO_TARGET}", "good")
    if decision.passing:
        passing = _counted(decision.passing, len(alternatives), "passes", "pass")
        passing = passing if _have_targets(alternatives) else _NO_TARGET
        tone: Tone = "good" if decision.reason == "no costs" else "unsure"
        return Sentence(f"{passing} {_WHY_NO_RECOMMENDATION[decision.reason]}", tone)
    if not decision.failing:
        return Sentence("None of the alternatives can be judged by this calculation.", "unsure")
    if decision.not_judged:
        return Sentence("No alternative is shown to pass.", "unsure")
    if len(alternatives) == 2:
        return Sentence("Neither alternative passes.", "bad")
    return Sentence(f"None of the {len(alternatives)} alternatives passes.", "bad")


def _counted(names: Sequence[str], total: int, singular: str, plural: str, noun: str = "alternatives") -> str:
    """Such as "2 of the 4 alternatives pass: Slag and Fly ash." """
    if len(names) == total:
        return f"All {total} {noun} {plural}." if total > 2 else f"Both {noun} {plural}."
    text = f"{len(names)} of the {total} {noun} {singular if len(names) == 1 else plural}"
    listed = wording.listed(names)
    return f"{text}: {listed}." if len(listed) <= _MOST_NAMED else f"{text}."


def _have_targets(alternatives: Sequence[Alternative]) -> bool:
    return any(alternative.governing for alternative in alternatives)


def margin(alternative: Alternative) -> str:
    """A sentence that sets the probability beside its target, for the limit state that has least to spare."""
    state = alternative.governing
    if state and (alternative.verdict == "passes" or alternative.failing_elements):
        own = (state for element in alternative.elements for state in element.states)
        state = max((*alternative.limit_states, *own), key=_share_of_target)
    if state is None or state.target is None or state.highest_probability is None:
        return ""
    span, reached = wording.judged_span(alternative), wording.highest_probability(state)
    against = f"against a target of {wording.target(state)}"
    if alternative.case.today:  # the engineer can set today's share beside what is seen on site
        share = f"The calculated {wording.CONDITIONS[state.name]} share of the area is"
        if span == "today":
            return f"{share} {reached} today, {against}."
        return f"{share} {wording.percent(state.probability_today)} today. Its maximum {span} is {reached}, {against}."
    where = _in_element(alternative, state)
    if where and len(alternative.failing_elements) != 1:
        where += ", the worst,"
    noun = wording.LIMIT_STATE_NOUNS[state.name]
    opening = f"Once treated, {span}" if alternative.repairs else span.capitalize()
    return f"{opening}, the probability of {noun}{where} reaches {reached}, {against}."


def _share_of_target(state: LimitState) -> float:
    return (state.highest_probability or 0) / state.target if state.target else -1


def _in_element(work: Alternative, state: LimitState) -> str:
    return next((f" in {element.name}" for element in work.elements if state in element.states), "")


def _lone_verdict(only: Alternative, decision: Decision) -> Sentence:
    subject = "The structure" if only.case.today else "The design"
    if is_as_built(only):
        subject = "The work as built"
    if only.governing is None:
        return Sentence(_NO_TARGET, "unsure")
    if only.verdict == "not judged":
        return Sentence(f"{subject} cannot be judged by this calculation.", "unsure")
    if decision.reason == "below the code":
        short = f"has less cover than the code's {cover_not_reached(only.case)}"
        if is_as_built(only):
            short = "not the code's minimum cover, so it needs a concession or a remedy"
        return Sentence(f"{subject} meets its target, but {short}. {margin(only)}", "unsure")
    life = _life(only, "Once treated, the" if only.repairs and only.case.today else "The")
    texts = (f"{subject} {only.verdict}{_where(only)}.", margin(only), life)
    if only.case.today:
        texts = (
            life,
            f"So it {only.verdict} the durability check {wording.judged_span(only)}.",
            margin(only),
        )
    return Sentence(" ".join(filter(None, texts)), wording.VERDICT_TONES[only.verdict])


def _where(work: Alternative) -> str:
    """The elements that the verdict on new work is for, such as " in Wall 2, and passes elsewhere"."""
    if failing := _only_failing(work):
        return f" in {failing}, and passes elsewhere"
    return (
        " in every element" if work.failing_elements or (work.elements and work.verdict == "passes") else ""
    )


def _only_failing(work: Alternative) -> str:
    """The elements that fail, unless they all do."""
    failing = [element.name for element in work.failing_elements]
    return wording.listed(failing) if len(failing) < len(work.elements) else ""


def where_needed(treatment: Alternative, among: Sequence[Alternative]) -> str:
    """The elements of new work that a treatment is for, such as " (needed only on Wall 2)"."""
    plain = _as_it_stands(among)
    failing = _only_failing(plain[0]) if treatment.repairs and len(plain) == 1 else ""
    return f" (needed only on {failing})" if failing else ""


def _life(alternative: Alternative, opening: str = "The", *, has_range: bool = True) -> str:
    """A sentence on the remaining life of a structure that exists, or else on the service life."""
    state, case = alternative.governing, alternative.case
    if state is None or state.service_life is None:
        return ""
    target = f"the target for {wording.LIMIT_STATE_NOUNS[state.name]}"
    if state.remaining_life == 0:
        return f"No life remains: {target} has been exceeded since {case.calendar.date(state.service_life)}."
    if math.isinf(state.service_life):
        life = f"more than {alternative.horizon - case.today:.4g} years"
        return f"{opening} {'remaining' if case.today else 'service'} life is {life}."
    if case.today:
        life, date = wording.remaining_life(alternative, state), case.calendar.date(state.service_life)
        span = remaining_range(alternative, alternative.limit_states.index(state)) if has_range else None
        doubt = f" ({span[1]} for {span[0]})" if span else ""
        return f"{opening} remaining life is {life} years{doubt}: {target} is exceeded from {date}."
    life = wording.service_life(alternative, state)
    return f"{opening} service life{' there' if _in_element(alternative, state) else ''} is {life} years."


def _as_it_stands(rivals: Sequence[Alternative]) -> list[Alternative]:
    """The alternatives of a built member that have no treatment. If all have one, the first is run without it."""
    built = [rival for rival in rivals if is_built(rival.case)]
    if plain := [rival for rival in built if not rival.repairs]:
        return plain
    return [bare] if built and (bare := built[0].untreated) else []


def untreated(rivals: Sequence[Alternative]) -> str:
    """Sentences on a built member as it stands. They name the alternatives without treatment, if those differ."""

    def state_of(plain: Alternative) -> str:
        if plain.case.today:
            # One that was run without its treatment still has the side studies of the treated member.
            return _life(plain, "Untreated, the", has_range=plain in rivals)
        return f"Untreated, the work fails{_where(plain)}." if plain.verdict == "fails" else ""

    said = grouped((state_of(plain), plain.name) for plain in _as_it_stands(rivals))
    if len(said) == 1:
        return next(iter(said))
    if not any(rival.repairs for rival in rivals):
        return ""  # the table gives each one's life
    return " ".join(f"{wording.listed(names)}: {text}" for text, names in said.items() if text)


def at_cost(alternative: Alternative, among: Sequence[Alternative]) -> str:
    if not (cost := alternative.cost):
        return ""
    text = f", at an expected cost of {wording.expected_cost(alternative, among)}"
    if is_as_built(alternative) and alternative.repairs:
        text += " for the whole area"
        if cost.construction:
            text += f", of which {wording.amount(cost.construction, alternative, among)} is already spent"
    return text


def _why_recommended(decision: Decision, alternatives: Sequence[Alternative]) -> str:
    if decision.reason == "only one passes":
        passes = "is shown to pass" if decision.not_judged else "passes"
        return f"is the only alternative that {passes}"
    if decision.cheapest == decision.recommended:
        best, second = alternatives[:2]
        assert best.cost and second.cost
        saving = wording.amount(second.cost.expected_total - best.cost.expected_total, best, alternatives)
        count = len(decision.passing)
        which = "cheaper of the two" if count == 2 else f"cheapest of the {count}"
        return (
            f"is the {which} alternatives{' that pass' if _have_targets(alternatives) else ''}, by {saving}"
        )
    which = "only one" if decision.reason == "only buildable one" else "cheapest"
    return f"is the {which} that passes with a cover thin enough to build well"


def lowest_carbon(
    decision: Decision, alternatives: Sequence[Alternative], describe: Describe = _name
) -> Iterator[Sentence]:
    if not (decision.lowest_carbon and decision.recommended) or len(decision.passing) < 2:
        return
    lowest = next(alternative for alternative in alternatives if alternative.name == decision.lowest_carbon)
    which, amount = lowest.name, f"{wording.carbon(lowest, alternatives)} kg CO2e"
    if lowest.name != decision.recommended:
        which, amount = describe(lowest), amount + at_cost(lowest, alternatives)
    among = "Of those that pass, " if _have_targets(alternatives) else ""
    yield Sentence(f"{among}{which} has the lowest embodied carbon: {amount}.")


def _way_to_pass(failing: Sequence[Alternative]) -> Iterator[str]:
    """Where all fail: what to change in a lone alternative, or in the one that comes nearest."""
    nearest = nearest_to_passing(failing)
    if len(failing) > 1:
        yield f"The nearest is {nearest.name}{at_cost(nearest, failing)}. {margin(nearest)}"
    yield _remedy(nearest)


def nearest_to_passing(failing: Sequence[Alternative]) -> Alternative:
    return min(failing, key=lambda rival: _share_of_target(rival.governing) if rival.governing else math.inf)


def _remedy(failing: Alternative) -> str:
    state = failing.governing
    assert state
    if any(notice.code == "condition-not-explained" for notice in failing.notices):
        return "Find the cause of the damage before choosing a remedy."
    if state.remaining_life == 0:
        return "To pass, the concrete must be replaced now, to behind the bars."
    life = state.service_life
    late = [repair for repair in failing.repairs if life is not None and repair.dates[0] > life]
    if late and life is not None:
        repair, date = late[-1], failing.case.calendar.date
        planned, last = date(repair.dates[0]), date(math.floor(life))
        return f"The {repair.name} in {planned} comes too late: no date after {last} can pass."
    if failing.repairs:
        return "To pass, the repair must be made in another year, or must do more."
    if is_built(failing.case):
        if not mechanism_of(failing.model).repair_tables:
            return "To pass, it needs a protection before its life ends, which this model cannot calculate."
        return (
            f"To pass, {_only_failing(failing) or 'it'} must be treated. Add a coating or an overlay as an "
            "alternative: a repair plan then shows whether it is enough, and by which year."
        )
    if cover := passing_cover(failing):
        return f"To pass, it needs a mean cover of {shown_length(failing.case, cover)}, or a better concrete."
    return "To pass, it needs a better concrete, another steel or a protection: no usual cover is enough."


def ranks(result: Decided) -> dict[str, int]:
    """The rank of each alternative, by label. Only one that passes has a rank, and only where the costs decide."""
    return {
        alternative.label: rank
        for decision, rivals in ranked_by_zone(result)
        if decision.recommended is not None and decision.recommended == decision.cheapest
        for rank, alternative in enumerate(rivals[: len(decision.passing)], 1)
    }
