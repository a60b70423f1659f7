"""What a specification, a design or a repair's deadline proposes for each alternative, ready to apply."""

from collections.abc import Iterator

from coverlife.codes.cover import cover_not_reached
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER
from coverlife.inputs.declaration import Input
from coverlife.project.project import Project, labels_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.design import DesignResult
from coverlife.studies.plan import PlanResult
from coverlife.studies.preparation import prepared_case
from coverlife.studies.search import DesignVariable
from coverlife.studies.specify import SIZES, Specification, SpecifyResult
from coverlife.views import clause, specify
from coverlife.web.applying import Applier, Change
from coverlife.web.messages import Proposal

_BELOW_CODE = (
    "That is less than the design code requires. The specification gives the cover that satisfies both."
)


def from_specification(result: SpecifyResult, applier: Applier) -> list[Proposal]:
    """The clause to issue with the edits that put its values into the project, or why there is none."""
    others = (_clause(*pair, applier) for pair in specify.unscheduled(result))
    return [
        *(_clause(*pair, applier) for pair in specify.scheduled(result)),
        *(other.model_copy(update={"is_recommended": False}) for other in others),
    ]


def _clause(alternative: Alternative, specified: Specification, applier: Applier) -> Proposal:
    name, tone, units = alternative.label, specify.tone(alternative, specified), applier.units
    if not specified.is_issued:
        return Proposal(name=name, tone=tone, text=specify.refusal(specified))
    index = labels_of(applier.project).index(name)
    entered = prepared_case(applier.project, index).case
    changes = [
        Change.between(entered, specified.case, declared)
        for declared in dict.fromkeys((COVER, specified.solved, *SIZES))
        if declared in specified.case
    ]
    offers = applier.offers(index, changes)
    return Proposal(
        name=name,
        tone=tone,
        text="\n".join(clause.paragraphs(specified, units)),
        is_clause=True,
        cover=clause.cover(specified, specified.nominal_cover, units),
        basis=specify.basis(alternative, specified, units),
        standing="" if offers else "The inputs have these values.",
        offers=offers,
    )


def from_design(result: DesignResult, applier: Applier) -> Iterator[Proposal]:
    """The required value, unless the input is measured: entering another value would then change nothing."""
    project = applier.project
    for alternative, required in zip(result.alternatives, result.required, strict=True):
        if required.practical is None or required.resolved.origin == "fitted":
            continue
        index, declared = labels_of(project).index(alternative.label), required.resolved.declared
        change, changed_case = _change_of_mean(project, index, declared, required.practical.value)
        if offers := applier.offers(index, [change]):
            is_below_code = declared == COVER and cover_not_reached(changed_case)
            yield Proposal(
                name=alternative.label, offers=offers, standing=_BELOW_CODE if is_below_code else ""
            )


def from_plans(result: PlanResult, applier: Applier) -> Iterator[Proposal]:
    """For each treatment whose best date is not the one entered, the offer to enter it."""
    for best, plan in zip(result.alternatives, result.plans, strict=True):
        if plan.at is None:
            continue
        position = labels_of(applier.project).index(best.label)
        entered = prepared_case(applier.project, position).case
        changes = [Change.between(entered, best.case, repair.date) for repair in best.repairs]
        if offers := applier.offers(position, changes):
            yield Proposal(name=best.label, offers=offers[:1])


def _change_of_mean(project: Project, index: int, declared: Input, mean: float) -> tuple[Change, Case]:
    """The change that gives an alternative's input this mean, and the case that results."""
    variable = DesignVariable.of(project, index, declared)
    after = variable.at(mean).case
    if variable.is_given:
        return Change.between(variable.at_start().case, after, declared), after
    return Change(None, after[declared]), after
