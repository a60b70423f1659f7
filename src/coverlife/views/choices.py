"""The choice among alternatives: which meet their targets, and which of those to take."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coverlife.account.blocks import Block, Sentence, Tone
from coverlife.inputs import units
from coverlife.inputs.common import AGE, COVER
from coverlife.studies.deadlines import Deadline
from coverlife.studies.run import Alternative
from coverlife.studies.specify import is_built
from coverlife.views import cost, outlook, run, wording
from coverlife.views.deadlines import chosen_plan, deadline_blocks

_PRICES = (units.PRICE_PER_VOLUME, units.PRICE_PER_AREA, units.PRICE_PER_MASS, units.PRICE_PER_LITRE)
_MOST_NAMED = 200  # characters of names in the verdict


def verdicts(alternatives: Sequence[Alternative]) -> list[Sentence]:
    if len(alternatives) == 1:
        (only,) = alternatives
        return [run.verdict_sentence(only, state, named=False) for state in only.limit_states]
    outcomes = [{state.meets_target for state in each.limit_states} for each in alternatives]
    meeting = [each.name for each, found in zip(alternatives, outcomes, strict=True) if found == {True}]
    unjudged = sum(None in found and False not in found for found in outcomes)
    goal = "every target" if any(each.cracking for each in alternatives) else "the target"
    tone: Tone = "good"
    if len(meeting) == len(alternatives):
        text = f"All {len(alternatives)} alternatives meet {goal}."
    elif meeting:
        names = "; ".join(meeting)
        text = f"{len(meeting)} of {len(alternatives)} alternatives {'meets' if len(meeting) == 1 else 'meet'} {goal}"
        text += f": {names}." if len(names) <= _MOST_NAMED else "."
    elif unjudged:
        text, tone = f"No alternative is shown to meet {goal}.", "unsure"
    else:
        text, tone = f"No alternative meets {goal}.", "bad"
    return [Sentence(f"{text} {unjudged} cannot be judged." if unjudged else text, tone)]


def remaining_life(only: Alternative) -> Iterator[Sentence]:
    age = only.case.number(AGE)
    lives = [
        f"{wording.years(state.remaining_life, only.horizon - age, 'years')} until the probability that "
        f"{wording.EVENTS[state.name]} reaches {wording.target(state)}"
        for state in only.limit_states
    ]
    tone: Tone = "good" if all(state.meets_target for state in only.limit_states) else "bad"
    yield Sentence(
        f"The remaining life, from the inspection at {age:g} years, is {', and '.join(lives)}.", tone
    )
    yield from outlook.doubts(only)


def ranking(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    """The option to take, and then the costs behind it."""
    if not cost.is_ranked(alternatives):
        yield from cost.cost_tables(alternatives)
        return
    if best := cost.best_buy(alternatives):
        yield Sentence(f"{cost.choice(best, 'option')}.", "good")
    else:
        (verdict,) = verdicts(alternatives)
        is_new = not any(is_built(each.case) for each in alternatives)
        way_on = " A specification gives the cover, or the concrete, with which each would." if is_new else ""
        yield replace(verdict, text=verdict.text + way_on)
    yield cost.ranking_table(alternatives)
    yield from cost.least_cost(alternatives)
    yield from _unpriced(alternatives)
    yield replace(cost.parts_table(alternatives), title="What the totals are made of")
    yield Sentence(cost.TWO_LIVES, "quiet")


def _unpriced(alternatives: Sequence[Alternative]) -> Iterator[Sentence]:
    """What the ranking takes for granted, and the user could put right."""
    cases = [each.case for each in alternatives if each.cost]
    supplied = [
        used
        for case in cases
        for used in case.inputs.values()
        if used.declared.dimension in _PRICES and used.origin in ("default", "preset")
    ]
    if supplied:
        labels = ", ".join(dict.fromkeys(used.declared.label.lower() for used in supplied))
        yield Sentence(
            f"These are defaults, in US dollars: {labels}. Enter your own before you choose.", "unsure"
        )
    builds = {
        (each.cost.construction, each.case.number(COVER))
        for each in alternatives
        if each.cost and each.cost.construction
    }
    if len({build for build, _ in builds}) < len(builds):
        text = "More cover costs nothing here, since the member keeps its size. If it must grow, give its size too."
        yield Sentence(text, "unsure")


def plans(alternatives: Sequence[Alternative], deadlines: Sequence[Deadline]) -> Iterator[Block]:
    """The repair plan to take, by when, and at what cost."""
    is_ranked, best = cost.is_ranked(alternatives), cost.best_buy(alternatives)
    if is_ranked and best:
        yield from chosen_plan(alternatives, deadlines)
        yield from (replace(each, text=f"{best.name}: {each.text}") for each in outlook.doubts(best))
    elif len(alternatives) == 1 and AGE in alternatives[0].case:
        yield from remaining_life(alternatives[0])
    else:
        yield from verdicts(alternatives)
    yield from deadline_blocks(deadlines)
    if is_ranked:
        yield cost.ranking_table(alternatives)
        yield from cost.least_cost(alternatives)
        yield from _unpriced(alternatives)
    elif len(alternatives) > 1:
        yield from map(run.verdict_table, run.by_limit_state(alternatives))
