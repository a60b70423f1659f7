"""What a study works on: each alternative's case, with any inspection applied."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from coverlife.errors import located
from coverlife.inputs.case import Case
from coverlife.project.project import Project, case_of, cases, file_name_of, files_of, own_keys, variations_of
from coverlife.project.requirements import MEASURED_BY

if TYPE_CHECKING:
    from coverlife.studies.inspection.findings import Inspection


@dataclass(frozen=True)
class Subject:
    case: Case
    label: str  # the alternative's name in a message, or nothing if it is the only one
    file: str
    written: Case | None = None  # what the written inputs alone say, where they are complete
    inspection: "Inspection | None" = None


def with_options(project: Project, method: str | None, samples: int | None, seed: int | None) -> Project:
    options = {"analysis.method": method, "analysis.samples": samples, "analysis.seed": seed}
    return project.set({key: value for key, value in options.items() if value is not None})


def subjects(project: Project) -> list[Subject]:
    return [_subject(project, case) for case in cases(project)]


def subject_of(project: Project, index: int) -> Subject:
    return _subject(project, case_of(project, index))


def _subject(project: Project, case: Case) -> Subject:
    label, file = case.name if len(project.alternatives) > 1 else "", file_name_of(project)
    if "inspection.age" not in case:
        return Subject(case, label, file)
    from coverlife.studies.inspection import inspected

    with located(alternative=label, file=file):
        measured, inspection = inspected(case, files_of(project), variations_of(project))
    own = own_keys(project, case.name)
    overruled = tuple(
        f"This alternative's {key} has no effect: {table} measures it. For a what-if, use --set or a sweep."
        for key, table in MEASURED_BY.items()
        if key in own and table in case and table not in own
    )
    measured = replace(measured, warnings=measured.warnings + overruled)
    unobserved = {key: resolved for key, resolved in case.inputs.items() if key != "inspection.observed"}
    informed = inspection.cores or inspection.covers or inspection.observed
    written = (
        replace(case, inputs=unobserved) if informed and all(key in case for key in MEASURED_BY) else None
    )
    return Subject(measured, label, file, written, inspection)
