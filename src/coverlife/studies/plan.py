"""The `plan` study: the best year for each treatment, and the one to recommend."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coverlife.advice import advise, entry
from coverlife.inputs import common
from coverlife.labels import Label
from coverlife.notices import Notice, grave, in_order, said_once
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies.alternative import Alternative, with_outlook
from coverlife.studies.decision import by_zone, decide
from coverlife.studies.preparation import (
    PreparedCase,
    prepared_case,
    prepared_cases,
    with_longer_propagation,
    with_sampling_options,
)
from coverlife.studies.repair_dates import Plan, best_plan
from coverlife.studies.result import progress_of_part
from coverlife.studies.run import RunResult, compared

_FEW_SAMPLES = 512
_DATE_IN_NAME = re.compile(r"\s+(now|today|(at|in|after)( year)? [\d.]+( years?)?)$", re.IGNORECASE)


def without_date(name: str, among: Sequence[str]) -> str:
    """The plan chooses the date, so "Overlay now" is shown as "Overlay". Names that would then clash stay."""
    short = _DATE_IN_NAME.sub("", name)
    return short if [_DATE_IN_NAME.sub("", other) for other in among].count(short) == 1 else name


def names_without_dates(alternatives: Sequence[Alternative]) -> dict[Label, Label]:
    labels = {}
    for run in alternatives:
        label, rivals = (
            run.label,
            [other.label.alternative for other in alternatives if other.zone == run.zone],
        )
        short = Label.of(label.name, label.zone, without_date(label.alternative, rivals))
        labels[label] = short if run.repairs else label
    return labels


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult(RunResult):
    """`alternatives` are the runs at the best dates, and `plans` are in their order."""

    plans: tuple[Plan, ...] = ()

    @property
    def notices(self) -> tuple[Notice, ...]:
        labels = names_without_dates(self.alternatives)
        return said_once({labels[run.label]: run.notices for run in self.alternatives})

    def to_dict(self) -> dict[str, Any]:
        listed = super().to_dict()
        for alternative, found in zip(listed["alternatives"], self.plans, strict=True):
            alternative["plan"] = found.to_dict()
        return listed


def plan(
    project: Project,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> PlanResult:
    """For each alternative with a coating or an overlay, the year in which it passes at the least expected cost.

    Its depths, prices and `every` stay as entered. The other alternatives are run as they are, for comparison.
    """
    project = with_sampling_options(project, method, samples, seed)
    count = len(prepared_cases(project))
    planned = [best_plan(project, index, progress_of_part(progress, index, count)) for index in range(count)]
    return plan_result(project, planned)


def plan_result(project: Project, planned: Sequence[tuple[Alternative, Plan]]) -> PlanResult:
    """Join what `best_plan` found for each alternative. Only a recommended one gets an inspection's side studies."""
    zones = by_zone(run for run, _ in planned)
    shared = {zone: tuple(_hidden_corrosion(project, planned, zone)) for zone in zones}
    runs = [
        replace(run, notices=in_order((*run.notices, *shared[run.zone], *_uncosted_years(run, found))))
        for run, found in planned
    ]
    decisions = decide(runs)
    for index, run in enumerate(runs):
        if any(decision.recommends(run) for decision in decisions):
            runs[index] = with_outlook(run, prepared_case(project, index).written, is_planned=True)
    return PlanResult(project.name, compared(runs), tuple(found for _, found in planned))


def _recommendation(planned: Sequence[tuple[Alternative, Plan]]) -> tuple[str | None, float | None]:
    name = decide([run for run, _ in planned])[0].recommended
    return name, next((found.at for run, found in planned if run.name == name), None)


def _hidden_corrosion(
    project: Project, every: Sequence[tuple[Alternative, Plan]], zone: str | None
) -> Iterator[Notice]:
    """Warn if the plan depends on how the observed damage is explained.

    Little damage may mean little corrosion, or a long time from corrosion to cracking. The plan is made again for the
    second explanation, and the two recommendations are compared.
    """
    indices = [index for index, (run, _) in enumerate(every) if run.zone == zone]
    planned = [every[index] for index in indices]
    if not any(run.repairs for run, _ in planned) or not any(
        with_longer_propagation(prepared_case(project, index)) for index in indices
    ):
        return

    def with_hidden_corrosion(project: Project, index: int) -> PreparedCase:
        prepared = prepared_case(project, index)
        return with_longer_propagation(prepared) or prepared

    # Few samples place a date to within a year, which is enough to tell whether the plan would be another.
    if all(
        run.method == "lines" and run.case.number(common.SAMPLES, math.inf) > _FEW_SAMPLES
        for run, _ in planned
    ):
        project = with_sampling_options(project, None, _FEW_SAMPLES, None)
    other = [best_plan(project, index, prepare=with_hidden_corrosion) for index in indices]
    (name, date), (first_name, first_date) = _recommendation(other), _recommendation(planned)
    if name == first_name and abs((date or 0) - (first_date or 0)) <= 1:
        return
    outcome = "there would be no recommendation" if name is None else f"the recommendation would be {name}"
    if date is not None:
        outcome += f", in {planned[0][0].case.calendar.date(date)}"
    yield grave(
        advise(
            f"The damage would be as small if more of the steel were corroding but slow to crack. Then {outcome}. "
            "A half-cell survey would settle it: enter its result as ",
            common.CORRODING_SHARE.as_option,
            ".",
        ),
        common.CORRODING_SHARE,
        code="half-cell-survey-would-settle-plan",
    )


def _uncosted_years(run: Alternative, found: Plan) -> Iterator[Notice]:
    end = run.case.today + run.case.number(common.STUDY_PERIOD, math.inf)
    if found.is_needed and any(last >= end for _, last in found.windows):
        yield grave(
            advise(
                "The treatment passes in years after the study period, whose costs are left out, so the best year "
                "cannot be relied on. Enter ",
                entry(common.STUDY_PERIOD, f"{run.design_life - run.case.today:g} years"),
                " or longer.",
            ),
            common.STUDY_PERIOD,
            code="treatment-after-study-period",
        )
