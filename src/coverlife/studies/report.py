"""Which question a project asks, and the studies that a report makes to answer it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from coverlife.codes.cover import code_cover
from coverlife.errors import InputError
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER, SECTION_NAMES, SECTIONS, section_names
from coverlife.labels import Label
from coverlife.notices import Notice, caution, in_order
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.project.templates import example_notices
from coverlife.studies.alternative import Alternative, without_repairs
from coverlife.studies.model import Model
from coverlife.studies.plan import plan
from coverlife.studies.preparation import prepared_cases
from coverlife.studies.repair_dates import can_search_dates
from coverlife.studies.result import progress_of_part
from coverlife.studies.run import RunResult, run
from coverlife.studies.sensitivity import SensitivityResult, sensitivity_of
from coverlife.studies.specify import SpecifyResult, specify

Question = Literal[
    "specification",
    "durability schedule",
    "comparison of covers",
    "cost ranking",
    "acceptance",
    "remaining life",
    "repair plan",
]
UNTREATED = "Without treatment"


@dataclass(frozen=True)
class Calculations:
    """The results that a report presents.

    A study that was not wanted is None, and one that could not be made is a sentence that says why. `run` is what the
    report is for: the design as specified if there is a specification, and with any repair at its best date.
    """

    question: Question
    sections: frozenset[str]
    named_sections: frozenset[str]  # those that the project asks for by name, which are given at full length
    run: RunResult
    entered: Callable[
        [], RunResult
    ]  # the run of the project as it stands, which is made only if it is wanted
    specification: SpecifyResult | str | None
    sensitivity: SensitivityResult | str | None
    positions_worked_out: tuple[int, ...]  # in `reported`, since the alternatives are renamed
    own_notices: tuple[Notice, ...] = ()  # of the project as a whole

    @property
    def specified(self) -> SpecifyResult | None:
        """The specification that the whole report is for. With zones, `run` holds the rows of its schedule."""
        is_specified = self.question in ("specification", "durability schedule")
        return self.specification if is_specified and isinstance(self.specification, SpecifyResult) else None

    @property
    def reported(self) -> RunResult | SpecifyResult:
        """The result whose decision the report gives."""
        return self.specified or self.run

    @property
    def worked_out(self) -> list[Alternative]:
        """The alternatives that are calculated line by line: as a rule, the leading one of each zone."""
        return [self.reported.alternatives[position] for position in self.positions_worked_out]

    @property
    def is_answered(self) -> bool:
        """Whether the report answers its question. Without its specification, it only checks the design as entered."""
        return self.question != "specification" or self.specification is not None

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The notices of the project and of the design that is reported, and any that only its specification draws."""
        notices = self.reported.notices
        if isinstance(self.specification, SpecifyResult) and not self.specified:  # beside a repair plan
            drawn = (notice for notice in self.specification.notices if notice not in notices)
            notices += tuple(notice.prefixed("As specified: ") for notice in drawn)
        return in_order((*self.own_notices, *notices))

    @property
    def gaps(self) -> tuple[Notice, ...]:
        """A notice for each study that could not be made, so that the user knows before opening the report."""
        missing = [study for study in (self.specification, self.sensitivity) if isinstance(study, str)]
        refusals = (notice for notice in self.notices if notice.code == "no-specification-passes")
        return (*refusals, *(caution(text, code="study-left-out-of-report") for text in missing))

    def renamed(self, names: dict[Label, Label]) -> "Calculations":
        """The same results with other labels for the alternatives."""

        def changed(result: Any) -> Any:
            if result is None or isinstance(result, str):
                return result
            return replace(
                result,
                alternatives=tuple(
                    replace(alternative, label=names.get(alternative.label, alternative.label))
                    for alternative in result.alternatives
                ),
            )

        return replace(
            self,
            run=changed(self.run),
            specification=changed(self.specification),
            sensitivity=changed(self.sensitivity),
        )


def question_of(alternatives: Sequence[Alternative]) -> Question:
    if any(alternative.inspection and not alternative.case.today for alternative in alternatives):
        return "acceptance"
    if any(alternative.repairs for alternative in alternatives):
        return "repair plan"
    if any(alternative.case.today for alternative in alternatives):
        return "remaining life"
    is_ranked = sum(bool(alternative.cost) for alternative in alternatives) > 1 and not alternatives[0].zone
    return "cost ranking" if is_ranked else "specification"


def calculations(
    project: Project, progress: Progress | None, *, all_alternatives: bool = False, is_workbook: bool = False
) -> Calculations:
    """With repairs, the report is for each treatment's best date, unless its sections leave "repairs" out.

    A workbook has no pages to save, and programs read it. So its sensitivity is that of every alternative as entered.
    """
    prepared = prepared_cases(project)
    cases = [found.case for found in prepared]
    named = frozenset(section_names(cases[0].word(SECTIONS)))
    has_repairs = any(Model(case).physics.repairs for case in cases)
    # New work is accepted with its remedy as entered.
    is_acceptance = any(found.inspection and not found.case.today for found in prepared)
    wants_plan = "repairs" in named if named else is_workbook or not is_acceptance
    is_planned = has_repairs and wants_plan and all(map(can_search_dates, cases))
    entered = cache(lambda: run(project, progress=None if is_planned else progress_of_part(progress, 0, 3)))
    result = plan(project, progress=progress_of_part(progress, 0, 3)) if is_planned else entered()
    question = question_of(result.alternatives)
    sections = named or _usual_sections(question, cases)
    replaces_covers = "specification" in named or not _compares_covers(cases)
    specification = None
    if "specification" in sections and (replaces_covers or is_workbook):
        specification = _specification(project, progress_of_part(progress, 1, 3))
    reported: RunResult | SpecifyResult = result
    if isinstance(specification, SpecifyResult) and replaces_covers and not is_planned:
        reported = specification
        question, result = "specification", RunResult(project.name, specification.alternatives)
        if project.zones:
            question, result = "durability schedule", _runs_of_schedule(specification)
    elif question == "specification" and not replaces_covers:
        question = "comparison of covers"
    leading = {decision.zone: decision.shortlist[0] for decision in reported.decisions}
    worked_out = {
        position: run
        for position, run in enumerate(reported.alternatives)
        if all_alternatives or (run.name == leading[run.zone] and run in result.alternatives)
    }
    sensitivity = None
    if "sensitivity" in sections:
        studied = cases if is_workbook else [run.case for run in worked_out.values()]
        studied = studied if is_workbook or named or all_alternatives else _without_treatments(studied)
        sensitivity = _sensitivity(project, studied, progress_of_part(progress, 2, 3))
    notices = tuple(example_notices(project))
    return Calculations(
        question, sections, named, result, entered, specification, sensitivity, tuple(worked_out), notices
    )


def _usual_sections(question: Question, cases: Sequence[Case]) -> frozenset[str]:
    sections = set(SECTION_NAMES)
    has_code = question == "cost ranking" and any(map(code_cover, cases))
    if question != "specification" and not has_code:
        sections.remove("specification")
    if cases[0].zone:
        sections.remove("sensitivity")
    return frozenset(sections)


def _compares_covers(cases: Sequence[Case]) -> bool:
    """Whether two alternatives differ in their cover alone. Specifying them would make them one and the same."""
    designs = {
        frozenset((key, used.text()) for key, used in case.inputs.items() if key != COVER.key)
        for case in cases
    }
    return (
        not cases[0].zone and len({case.number(COVER, 0) for case in cases}) > 1 and len(designs) < len(cases)
    )


def _runs_of_schedule(result: SpecifyResult) -> RunResult:
    """A zone without a specification is left out, since its run is of a design that is not to be built."""
    issued = {decision.zone for decision in result.decisions if decision.passing}
    runs = tuple(run for run in result.scheduled if run.zone in issued)
    return RunResult(result.name, runs or result.scheduled)


def _specification(project: Project, progress: Progress | None) -> SpecifyResult | str:
    try:
        return specify(project, progress=progress)
    except InputError as error:
        return f"There is no specification. {error.problems[0].cause} {error.problems[0].fix}".strip()


def _without_treatments(cases: Sequence[Case]) -> list[Case]:
    """The sensitivity of a repaired member takes longer than the whole plan, so the untreated one stands for it."""
    untreated = [case for case in cases if not Model(case).physics.repairs]
    if untreated or (case := without_repairs(cases[0])) is None:
        return untreated or [cases[0]]
    return [replace(case, label=Label.of(case.name, alternative=UNTREATED))]


def _sensitivity(
    project: Project, cases: Sequence[Case], progress: Progress | None
) -> SensitivityResult | str:
    if not any(Model(case).joint for case in cases):
        return "No input has any scatter, so there is no sensitivity to find."
    try:
        return sensitivity_of(project, cases, progress)
    except InputError as error:
        return f"The sensitivity could not be found. With one input held: {error.problems[0].cause}"
