"""The report as a workbook: the figures unrounded, with the notes and the project file beside them."""

from coverlife.document.parts import Sentence
from coverlife.inputs.common import REPORT_HEADINGS
from coverlife.studies.plan import PlanResult
from coverlife.studies.report import Calculations
from coverlife.studies.run import RunResult
from coverlife.studies.sensitivity import SensitivityResult
from coverlife.studies.specify import SpecifyResult
from coverlife.tables.write import Sheet, workbook_bytes
from coverlife.views import plan, present, run
from coverlife.views.alternatives import name_fields
from coverlife.views.report import basis
from coverlife.views.report.basis import UNCONFIRMED
from coverlife.views.report.record import Record, versions
from coverlife.views.wording import NOTICE_LOOKS

_EMPTY_CELLS = (
    "Times are years from first exposure. An empty time is beyond the horizon, or, where the status says "
    "so, was not found. Probabilities are fractions."
)


def as_workbook(studies: Calculations, record: Record) -> bytes:
    sheets = []
    if isinstance(studies.specification, SpecifyResult):
        sheets += present.sheets(studies.specification, record.units)
    if isinstance(studies.run, PlanResult):
        sheets.append(_repair_years(studies.run))
    sheets += sorted(present.sheets(studies.run, record.units), key=lambda sheet: sheet.name == "Curves")
    if isinstance(studies.sensitivity, SensitivityResult):
        sheets += present.sheets(studies.sensitivity, record.units)
    listing = Sheet("Project file", (f"# {record.name}",), [(line,) for line in record.text.split("\n")])
    return workbook_bytes([_notes(studies, record), *sheets, *_measurements(studies.run), listing])


def _repair_years(result: PlanResult) -> Sheet:
    rows = [
        (
            treatment.label,
            " and ".join(repair.name for repair in treatment.repairs),
            plan.passing_years(treatment, found),
            None if found.at is None else treatment.case.calendar.origin + found.at,
        )
        for treatment, found in zip(result.alternatives, result.plans, strict=True)
        if treatment.repairs
    ]
    # The first three headings are as released.
    return Sheet(
        "Repair years", ("Plan", "Repair", "Meets every target if first made in years", "Best year"), rows
    )


def _notes(studies: Calculations, record: Record) -> Sheet:
    result, sensitivity = studies.run, studies.sensitivity
    cases = [alternative.case for alternative in result.alternatives]
    topics = {
        "Project": [result.name],
        **{heading.label: [cases[0].word(heading)] for heading in REPORT_HEADINGS},
        "Verdict": [
            block.text
            for block in present.answer(studies.reported, record.units)
            if isinstance(block, Sentence)
        ],
        "Method": [run.footing(result.alternatives)],
        **{
            label: [str(notice.text) for notice in studies.notices if notice.severity == severity]
            for severity, (label, _) in NOTICE_LOOKS.items()
        },
        "Sensitivity": [sensitivity] if isinstance(sensitivity, str) else [],
        "Reading the sheets": [_EMPTY_CELLS, UNCONFIRMED],
        "Limit": basis.assumptions(cases),
        "Source": basis.credits(cases),
        "Calculated by": [versions()],
        "To repeat": [
            'Paste the sheet "Project file" into a text file, and give the command:',
            record.command,
        ],
        "SHA-256": [f"{checksum}  {name}" for name, checksum in record.checksums],
    }
    return Sheet(
        "Report", ("topic", "text"), [(topic, text) for topic, texts in topics.items() for text in texts]
    )


def _measurements(result: RunResult) -> list[Sheet]:
    """The sheets of each alternative's inspection, joined by name."""
    joined: dict[str, Sheet] = {}
    for alternative in result.alternatives:
        for findings in alternative.inspection.findings if alternative.inspection else ():
            for sheet in findings.sheets():
                earlier = joined[sheet.name].rows if sheet.name in joined else ()
                rows = [*earlier, *((*name_fields(alternative.label).values(), *row) for row in sheet.rows)]
                joined[sheet.name] = Sheet(
                    sheet.name, (*name_fields(alternative.label), *sheet.columns), rows
                )
    return list(joined.values())
