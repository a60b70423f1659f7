"""The answer to the project's question, for the head of the first page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coverlife.account.blocks import Block, Sentence, Tone
from coverlife.inputs.common import AGE, COVER
from coverlife.inputs.units import UnitSystem
from coverlife.studies.run import Alternative
from coverlife.studies.specify import SpecifyResult
from coverlife.views import cost, outlook, run, specify, wording
from coverlife.views.deadlines import deadline_blocks, planned
from coverlife.views.report.calculations import Calculations

_MOST_NAMED = 200  # characters of names in the verdict
MOST_TABULATED = 6  # specifications on the first page. Of more, it gives only the covers


def decision(found: Calculations, units: UnitSystem) -> Iterator[Block]:
    alternatives = found.run.alternatives
    if found.question == "specification":
        yield from _specification(found, units)
        yield from _as_written(found, units)
        return
    if found.question == "remaining life" and len(alternatives) == 1:
        yield from _remaining_life(alternatives[0])
    yield from _chosen_plan(found)
    yield from verdicts(alternatives)
    if found.question == "cost ranking":
        yield from cost.cheapest(alternatives)
    yield from deadline_blocks(found.deadlines)
    yield from _specification(found, units)


def _specification(found: Calculations, units: UnitSystem) -> Iterator[Block]:
    if isinstance(found.specification, str):
        yield Sentence(found.specification, "unsure")
    elif found.specification and len(found.specification.alternatives) == 1:
        yield from specify.clauses(found.specification, units)
    elif found.specification and len(found.specification.alternatives) <= MOST_TABULATED:
        yield from specify.summary(found.specification, units)


def _as_written(found: Calculations, units: UnitSystem) -> Iterator[Sentence]:
    """The rest of the report is of the project's own cover, which need not be the specified one."""
    alternatives, opening = found.run.alternatives, ""
    if isinstance(found.specification, SpecifyResult):
        covers = {wording.at_mean(each.case[COVER], units) for each in alternatives}
        written = f"the written cover of {covers.pop()}" if len(covers) == 1 else "the written covers"
        opening = f"The verdict, and all that follows, is for {written}. "
    first, *rest = verdicts(alternatives)
    yield replace(first, text=opening + first.text)
    yield from rest


def _remaining_life(only: Alternative) -> Iterator[Sentence]:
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


def _chosen_plan(found: Calculations) -> Iterator[Sentence]:
    """With prices, the plan to take is the one that meets every target at the least expected cost."""
    best = cost.best_buy(found.run.alternatives)
    if found.question != "repair plan" or best is None or best.cost is None:
        return
    amount = (
        f"{wording.money(best.cost.expected_total, best.cost.expected_total)} {best.cost.currency}".strip()
    )
    text = f"The plan that meets every target at the least expected cost, {amount}, is {best.name}"
    steps = [
        planned(each) + (f" (to start by year {each.last_year:.4g} at the latest)" if each.last_year else "")
        for each in found.deadlines
        if each.alternative == best.name
    ]
    yield Sentence(f"{text}: {', and '.join(steps)}." if steps else f"{text}.", "good")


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
