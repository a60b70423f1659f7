"""What a study works on: each alternative's case, with any inspection applied."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from coverlife.errors import Problems, located
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.reading import restores_preset
from coverlife.mechanisms.registry import mechanism_of
from coverlife.project.project import (
    Project,
    case_of,
    cases,
    file_name_of,
    files_of,
    labels_of,
    variations_of,
)
from coverlife.project.schema import INPUTS

if TYPE_CHECKING:
    from coverlife.studies.inspection import Inspection


@dataclass(frozen=True)
class PreparedCase:
    """One alternative, with the values that an inspection measured in place of those that were entered."""

    case: Case
    label: str  # names the case in a message; empty if the project has only one
    file: str
    written: Case | None = None  # the case without the inspection, if its inputs are complete without it
    inspection: "Inspection | None" = None


def with_sampling_options(
    project: Project, method: str | None, samples: int | None, seed: int | None
) -> Project:
    """The project with its `[analysis]` overridden by each option that is not None."""
    options = {common.METHOD: method, common.SAMPLES: samples, common.SEED: seed}
    return project.set({declared.key: value for declared, value in options.items() if value is not None})


def prepared_cases(project: Project) -> list[PreparedCase]:
    return [_prepared(project, case) for case in cases(project)]


def prepared_case(project: Project, index: int) -> PreparedCase:
    return _prepared(project, case_of(project, index))


def _prepared(project: Project, case: Case) -> PreparedCase:
    label, file = case.label if len(labels_of(project)) > 1 else "", file_name_of(project)
    if not case.is_inspected:
        return PreparedCase(case, label, file)
    from coverlife.studies.inspection import inspected

    variations = [
        variation
        for variation in variations_of(project)
        if not restores_preset(INPUTS[variation.key], variation.reading)
    ]
    with located(alternative=label, file=file):
        measured, inspection = inspected(case, files_of(project), variations)
        Problems(mechanism_of(case.model).faults(measured)).raise_any()
    replaced = [resolved.declared for calibration in inspection.findings for resolved in calibration.inputs]
    written = None
    if (replaced or inspection.observed or inspection.condition) and all(
        calibration.is_comparable(case) for calibration in inspection.findings
    ):
        written = case.without(common.OBSERVED, *common.SHARES_SEEN)
    return PreparedCase(measured, label, file, written, inspection)


def with_longer_propagation(prepared: PreparedCase) -> PreparedCase | None:
    """The same damage explained the other way: by a longer propagation period, with more corrosion hidden.

    A half-cell survey would tell the two apart. None unless damage alone was seen, and improved the result.
    """
    if prepared.inspection is None:
        return None
    from coverlife.studies.inspection.condition import with_hidden_corrosion

    if found := with_hidden_corrosion(prepared.case, prepared.inspection.condition):
        return replace(prepared, case=found[0], inspection=replace(prepared.inspection, condition=found[1]))
    return None
