"""The report as a workbook: the figures unrounded, with the notes and the project file beside them."""

from coverlife.document.parts import Sentence
from coverlife.inputs.common import REPORT_HEADINGS
from coverlife.studies.plan import PlanResult
from coverlife.studies.report import Calculations
from coverlife.studies.run import RunResult
from coverlife.studies.sensitivity import SensitivityResult
from coverlife.studies.specify import SpecifyResult
from coverlife.tables.write import Sheet, workbook_bytes
from coverlife.views import present, run
from coverlife.views.alternatives import name_fields
from coverlife.views.report import basis
from coverlife.views.report.basis import UNCONFIRMED
from coverlife.views.report.record import Record, versions

_EMPTY_CELLS = (
    "Times are years from first exposure. An empty time is beyond the horizon, or, where the status says "
    "so, was not found. Probabilities are fractions."
)
_SEVERITIES = {"grave": "Critical", "caution": "Warning", "note": "Note"}
# The fourth is always empty, since a year passes only if no target is exceeded before it. Programs may still read it.
_REPAIR_HEADINGS = (
    *("Plan", "Repair", "Meets every target if first made in years"),
    *("If left to the last, a target is passed from year", "Best year"),
)
_REPORTED = (
    'The sheets "Reported results" and "Reported cost" are for the design as specified, or with each repair in its '
    "best year, as the verdict above is. The other results are for the project as entered."
)


def as_workbook(studies: Calculations, record: Record) -> bytes:
    """Programs read it, so its sheets keep their released meaning whatever the PDF is for."""
    sheets, entered = [], studies.entered()
    if isinstance(studies.specification, SpecifyResult):
        sheets += present.sheets(studies.specification, record.units)
    if isinstance(studies.run, PlanResult):
        sheets.append(_repair_years(entered, studies.run))
    sheets += sorted(present.sheets(entered, record.units), key=lambda sheet: sheet.name == "Curves")
    if isinstance(studies.sensitivity, SensitivityResult):
        sheets += present.sheets(studies.sensitivity, record.units)
    if studies.run is not entered:
        reported = (
            sheet for sheet in run.sheets(studies.run, record.units) if sheet.name in ("Results", "Cost")
        )
        sheets += [Sheet(f"Reported {sheet.name.lower()}", sheet.columns, sheet.rows) for sheet in reported]
    listing = Sheet("Project file", (f"# {record.name}",), [(line,) for line in record.text.split("\n")])
    return workbook_bytes([_notes(studies, record), *sheets, *_measurements(entered), listing])


def _repair_years(entered: RunResult, planned: PlanResult) -> Sheet:
    """A row for each repair, in years from first exposure. The repairs of one plan keep their distance."""
    rows = []
    for treatment, found in zip(entered.alternatives, planned.plans, strict=True):
        for repair in treatment.repairs:
            first, *later = repair.dates
            delay = first - min(other.dates[0] for other in treatment.repairs)
            every = f", then every {later[0] - first:.4g} years" if later else ""
            spans = (
                " to ".join(dict.fromkeys(f"{end + delay:.4g}" for end in span)) for span in found.windows
            )
            best = None if found.at is None else found.at + delay
            planned_as = f"{repair.name} in year {first:.4g}{every}"
            rows.append((treatment.label, planned_as, "; ".join(spans) or "none", None, best))
    return Sheet("Repair years", _REPAIR_HEADINGS, rows)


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
            for severity, label in _SEVERITIES.items()
        },
        "Sensitivity": [sensitivity] if isinstance(sensitivity, str) else [],
        "Reading the sheets": [
            _EMPTY_CELLS,
            UNCONFIRMED,
            *([] if result is studies.entered() else [_REPORTED]),
        ],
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
