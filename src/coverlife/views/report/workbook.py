"""The report as a workbook: the figures unrounded, with the notes and the project file beside them."""

from coverlife.studies.run import RunResult
from coverlife.studies.sensitivity import SensitivityResult
from coverlife.tables.write import Sheet, workbook_bytes
from coverlife.views import present, run
from coverlife.views.report import limits
from coverlife.views.report.inputs import UNCONFIRMED
from coverlife.views.report.record import Record, versions
from coverlife.views.report.summary import verdicts
from coverlife.views.wording import NOTICE_LOOKS

_EMPTY_CELLS = (
    "Times are years from first exposure. An empty time is beyond the horizon, or, where the status says "
    "so, was not found. Probabilities are fractions."
)


def as_workbook(result: RunResult, sensitivity: SensitivityResult | str, record: Record) -> bytes:
    sheets = sorted(present.sheets(result, record.units), key=lambda sheet: sheet.name == "Curves")
    if not isinstance(sensitivity, str):
        sheets += present.sheets(sensitivity, record.units)
    listing = Sheet("Project file", (f"# {record.name}",), [(line,) for line in record.text.split("\n")])
    return workbook_bytes([_notes(result, sensitivity, record), *sheets, *_measurements(result), listing])


def _notes(result: RunResult, sensitivity: SensitivityResult | str, record: Record) -> Sheet:
    cases = [each.case for each in result.alternatives]
    topics = {
        "Project": [result.name],
        "Verdict": [sentence.text for sentence in verdicts(result.alternatives)],
        "Method": [run.footing(result.alternatives)],
        **{
            label: [str(n.text) for n in result.notices if n.severity == s]
            for s, (label, _) in NOTICE_LOOKS.items()
        },
        "Sensitivity": [sensitivity] if isinstance(sensitivity, str) else [],
        "Reading the sheets": [_EMPTY_CELLS, UNCONFIRMED],
        "Limit": limits.assumptions(cases),
        "Source": limits.credits(cases),
        "Calculated by": [versions()],
        "To repeat": [
            'Paste the sheet "Project file" into a text file, and give the command:',
            record.command,
        ],
        "SHA-256": [f"{checksum}  {name}" for name, checksum in record.checksums],
        "Prepared by": [""],
        "Checked by": [""],
    }
    return Sheet("Report", ("topic", "text"), [(topic, t) for topic, texts in topics.items() for t in texts])


def _measurements(result: RunResult) -> list[Sheet]:
    """The sheets of each alternative's inspection, joined by name."""
    joined: dict[str, Sheet] = {}
    for each in result.alternatives:
        for findings in each.inspection.findings if each.inspection else ():
            for sheet in findings.sheets():
                earlier = joined[sheet.name].rows if sheet.name in joined else ()
                rows = [*earlier, *((each.name, *row) for row in sheet.rows)]
                joined[sheet.name] = Sheet(sheet.name, ("alternative", *sheet.columns), rows)
    return list(joined.values())
