"""The cover, from a survey."""

import math

import numpy as np

from coverlife.inputs.case import Case
from coverlife.laboratory import (
    ReadOptions,
    read_covers,
)
from coverlife.project.schema import INPUTS
from coverlife.studies.inspection.findings import (
    Findings,
    listed,
)
from coverlife.studies.inspection.predictive import doubts_about_count, predictive
from coverlife.tables.read import TableFile


def from_covers(case: Case, data: bytes) -> Findings:
    options = ReadOptions(
        sheet=case.word("inspection.cover_sheet") or None,
        decimal=case.word("inspection.decimal") or None,
        cover_column=listed(case, "cover_column"),
        cover_unit=case.word("inspection.cover_unit") or None,
    )
    survey = read_covers(TableFile(data, case.word("inspection.covers")), options)
    cover = predictive(case, "member.cover", np.log(survey.covers).tolist(), "reading")
    warnings = [*survey.reading.warnings, *doubts_about_count(cover, len(survey.covers), "cover readings")]
    usual = INPUTS["member.cover"].usual or (0, math.inf)
    if not usual[0] <= cover.mean <= usual[1]:
        warnings.append(f"The measured cover, about {cover.mean:.3g} mm, is unusual. Check the table's unit.")
    return Findings({"member.cover": cover}, survey.reading, tuple(warnings), covers=survey.covers)
