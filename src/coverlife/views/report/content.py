"""The sections of a report, in order."""

import datetime
from dataclasses import replace

from coverlife._version import __version__
from coverlife.project.project import Project, cases
from coverlife.studies.run import RunResult
from coverlife.studies.sensitivity import SensitivityResult
from coverlife.views.acceptance import is_as_built
from coverlife.views.report import results
from coverlife.views.report.document import Document, Section
from coverlife.views.report.equations import equations
from coverlife.views.report.inputs import inputs
from coverlife.views.report.limits import limits
from coverlife.views.report.method import method
from coverlife.views.report.record import Record, repeating
from coverlife.views.report.summary import summary
from coverlife.views.report.worked import worked

_LEGEND = 36  # characters that a chart's legend shows
_LONGEST = 56


def _short_names(names: list[str]) -> dict[str, str]:
    """Long names are numbered, since they get cut and may then look alike. The inputs give them in full."""
    if len(names) == 1 or max(map(len, names)) <= _LEGEND:
        return {name: name for name in names}
    return {
        name: f"{number}. {name[:_LONGEST].rstrip()}…" if len(name) > _LONGEST else f"{number}. {name}"
        for number, name in enumerate(names, 1)
    }


def document_of(
    project: Project, result: RunResult, sensitivity: SensitivityResult | str, record: Record
) -> Document:
    """`sensitivity` is the study, or a sentence that says why there is none."""
    as_named, names = result.alternatives, _short_names([each.name for each in result.alternatives])
    alternatives, units = tuple(replace(each, name=names[each.name]) for each in as_named), record.units
    result = RunResult(result.name, alternatives)
    if not isinstance(sensitivity, str):
        studies = tuple(replace(each, name=names[each.name]) for each in sensitivity.alternatives)
        sensitivity = SensitivityResult(sensitivity.name, studies)
    measured = "As built" if all(map(is_as_built, alternatives)) else "Inspection"
    contents = {
        "Warnings, assumptions and limits": limits(result),
        "Inputs": inputs(as_named, units),
        "Equations": equations(alternatives),
        "Method and sampling error": method(alternatives, units),
        "Results": results.results(alternatives, units),
        measured: results.inspection(alternatives, cases(project), units),
        "Life-cycle cost": results.cost(alternatives),
        "Sensitivity": results.sensitivity(sensitivity, units),
        "Worked calculation": worked(alternatives, units),
        "Repeating this calculation": repeating(record),
    }
    sections = (Section(title, tuple(parts)) for title, parts in contents.items())
    return Document(
        result.name,
        f"coverlife {__version__}, {datetime.date.today().isoformat()}",
        units,
        tuple(summary(result)),
        tuple(section for section in sections if section.parts),
        record.attachments,
    )
