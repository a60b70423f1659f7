"""The calibration of the cover from a survey. It serves every mechanism."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coverlife.codes.cover import measured_cover_warnings
from coverlife.errors import InputError, refuse
from coverlife.fitting.predictive import MeasuredInput, counted, predictive_input, sample_size_notices
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER, COVER_SURVEY
from coverlife.inputs.files import Files
from coverlife.measurements import CoverSurvey
from coverlife.measurements.headings import says
from coverlife.mechanisms.calibration import Calibration, FittedInputs, Subpopulation, analysed, narrowed
from coverlife.mechanisms.inspection_files import COVER_TABLE, InspectedFile
from coverlife.notices import Notice, grave, note
from coverlife.studies.inspection.elements import SIGNIFICANCE, Elements, Group
from coverlife.tables.read import TableFile

_MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class CoverCalibration(Calibration):
    covers: tuple[float, ...]

    def doubts(self, measured: Case) -> Iterable[Notice]:
        cover = measured.number(COVER)
        if cover >= measured.deepest:
            cause = f"The measured cover, about {cover:.3g} mm, does not fit in the member."
            raise refuse(cause, "Check the table's unit and the member's size.", COVER_SURVEY.key)
        return measured_cover_warnings(measured, self.covers)

    def to_dict(self) -> dict[str, Any]:
        return {"cover_readings": len(self.covers)}


def _element_names(file: InspectedFile[CoverSurvey], case: Case) -> list[str]:
    """For each cover, its names in the columns that are headed like an element. Without any, it is the file's name.

    A column counts only if it tells more elements apart, and still leaves them several readings each.
    """
    tables = (sheet.table for table in file.reading.tables for sheet in table.used_sheets)
    headings = (
        column.heading for table in tables for column in table.columns if says(column.heading, "element")
    )
    names = [""] * len(file.measurements.covers)
    for heading in dict.fromkeys(headings):
        try:
            survey, _ = file.table.reader(
                TableFile(file.data, file.name), replace(file.options, group=heading), case
            )
        except InputError:  # some of its sheets lack the column
            continue
        if survey.covers != file.measurements.covers:
            continue
        own = (f"{heading} {name}" if name.isdigit() else name for name in survey.groups)
        finer = [" ".join(filter(None, pair)) for pair in zip(names, own, strict=True)]
        if len(set(names)) < len(set(finer)) < len(finer):
            names = finer
    unnamed = "Unnamed" if any(names) else file.name
    return [name or unnamed for name in names]


def from_covers(case: Case, files: Files, beside: Sequence[InspectedFile[Any]]) -> CoverCalibration:
    """Calibrate the cover to its survey. `beside` are the inspection's other files, whose filters apply here too."""
    found = COVER_TABLE.read(case, files, beside)
    return analysed(_analysis, narrowed(case, [COVER]), files, found, not case.today)


def _analysis(case: Case, found: Sequence[InspectedFile[CoverSurvey]], is_new_work: bool) -> CoverCalibration:
    covers = tuple(cover for file in found for cover in file.measurements.covers)
    cover = predictive_input(case, COVER, np.log(covers).tolist(), "reading")
    notices = sample_size_notices(cover, len(covers), "cover readings")
    if COVER.usual and not COVER.usual[0] <= cover.mean <= COVER.usual[1]:
        notices.append(
            grave(
                f"The measured cover, about {cover.mean:.3g} mm, is unusual. Check the table's unit.",
                code="measured-cover-unusual",
            )
        )
    calibration = CoverCalibration(
        table=COVER_SURVEY,
        settled=("cover-below-code-nominal",),
        inputs=(cover,),
        notices=tuple(notices),
        covers=covers,
    )
    return _with_elements(calibration, case, found) if is_new_work else calibration


def _with_elements(
    whole: CoverCalibration, case: Case, found: Sequence[InspectedFile[CoverSurvey]]
) -> CoverCalibration:
    covers: dict[str, list[float]] = {}
    for file in found:
        for name, cover in zip(_element_names(file, case), file.measurements.covers, strict=True):
            covers.setdefault(name, []).append(cover)
    elements = Elements(covers)
    if not elements.can_be_compared:
        return whole
    groups = elements.groups()
    outcome = "None differs, so they share one verdict."
    if len(groups) > 1:
        outcome = "Those that are alike are judged together, and the work fails if any such group does."
    text = (
        f"The covers of the {len(covers):,} elements are compared with each other, at a significance level of "
        f"{100 * SIGNIFICANCE:g} %. {outcome} With this many readings, an element stands out only if its cover is "
        f"about {100 * elements.detectable_shortfall:.0f} % less than that of the others."
    )
    notices = (*whole.notices, note(text, code="elements-compared"))
    return replace(whole, notices=notices, elements=tuple(_parts(case, groups)) if len(groups) > 1 else ())


def _parts(case: Case, groups: Sequence[Group]) -> Iterator[Subpopulation]:
    measured, total = MeasuredInput.of(case, COVER), sum(len(group.covers) for group in groups)
    largest = max(groups, key=lambda group: len(group.names))
    for group in groups:
        name = ", ".join(group.names)
        if group is largest and len(group.names) > _MOST_NAMED:
            name = f"{len(group.names):,} other elements"
        distribution = measured.student(group.median, group.scale, group.freedom)
        fitted = measured.resolved(distribution, counted(len(group.covers), "reading"))
        yield Subpopulation(name, len(group.covers) / total, FittedInputs((fitted,)), group.covers)
