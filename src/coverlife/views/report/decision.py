"""The answer to the project's question, for the head of the first page."""

from collections.abc import Iterator
from dataclasses import replace

from coverlife.account.blocks import Block, Sentence
from coverlife.inputs.common import COVER
from coverlife.inputs.units import UnitSystem
from coverlife.studies.specify import SpecifyResult
from coverlife.views import cost, specify, wording
from coverlife.views.choices import remaining_life, verdicts
from coverlife.views.deadlines import chosen_plan, deadline_blocks
from coverlife.views.report.calculations import Calculations

MOST_TABULATED = 6  # specifications on the first page. Of more, it gives only the covers


def decision(found: Calculations, units: UnitSystem) -> Iterator[Block]:
    alternatives = found.run.alternatives
    if found.question == "specification":
        yield from _specification(found, units)
        yield from _as_written(found, units)
        return
    if found.question == "remaining life" and len(alternatives) == 1:
        yield from remaining_life(alternatives[0])
    if found.question == "repair plan":
        yield from chosen_plan(alternatives, found.deadlines)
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
