"""The calculation report. Its content is built once, and rendered as PDF or HTML; a workbook holds its data."""

import os
from pathlib import Path

from coverlife.errors import InputError, Problem, quoted, refuse
from coverlife.inputs.units import UnitSystem
from coverlife.probability.events import Progress
from coverlife.project.project import Project, cases, files_of, guarded
from coverlife.studies.preparation import with_sampling_options
from coverlife.studies.report import Calculations, calculations
from coverlife.studies.run import RunResult
from coverlife.tables.atomic import write_atomically
from coverlife.views.present import check_suffix
from coverlife.views.report.record import record_of
from coverlife.views.report.rendering import as_html, as_pdf, check_engines
from coverlife.views.report.sections import document_of
from coverlife.views.report.workbook import as_workbook

__all__ = ["REPORT_SUFFIXES", "report", "report_bytes", "write_report"]

REPORT_SUFFIXES = (".pdf", ".html", ".xlsx")


def report(
    project: Project,
    path: str | os.PathLike[str],
    *,
    units: UnitSystem = "si",
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    outside_files: bool = False,
    all_alternatives: bool = False,
) -> RunResult:
    """Run the project and write its calculation report to a .pdf, .html or .xlsx file.

    `method`, `samples` and `seed` override the project's `[analysis]`. `progress` is told the share done.
    A table from outside the project's folder is used, but attached only with `outside_files`.
    The worked calculation and the sensitivity are for the recommended alternative, or with `all_alternatives` for each.
    Returns the run of the design as entered, also where the report is for the design as specified.
    """
    project = with_sampling_options(project, method, samples, seed)
    return write_report(
        project, path, units, progress, outside_files=outside_files, all_alternatives=all_alternatives
    ).entered()


def write_report(
    project: Project,
    path: str | os.PathLike[str],
    units: UnitSystem,
    progress: Progress | None,
    *,
    outside_files: bool,
    all_alternatives: bool = False,
) -> Calculations:
    """As `report`, but returns all the studies, so that the command can print their notices too."""
    suffix = check_suffix(path, REPORT_SUFFIXES)
    if not outside_files:
        project = guarded(project)
    _check_is_no_table(path, project)
    studies, content = _made(project, suffix, units, progress, all_alternatives)
    write_atomically(path, content)
    return studies


def _check_is_no_table(path: str | os.PathLike[str], project: Project) -> None:
    folder = files_of(project).folder
    if folder is None:
        return
    tables = {(folder / name).resolve() for case in cases(project) for name in case.file_names}
    if Path(path).resolve() in tables:
        raise InputError(
            Problem("This would overwrite an input.", "Choose another name.", file=os.fspath(path))
        )


def report_bytes(
    project: Project,
    suffix: str,
    *,
    units: UnitSystem = "si",
    progress: Progress | None = None,
    all_alternatives: bool = False,
) -> bytes:
    """The content of the report that `report` would write to a file ending in `suffix`."""
    if suffix.lower() not in REPORT_SUFFIXES:
        raise refuse(f"{quoted(suffix)} is not a kind of report.", "Use .pdf, .html or .xlsx.", "suffix")
    return _made(guarded(project), suffix.lower(), units, progress, all_alternatives)[1]


def _made(
    project: Project, suffix: str, units: UnitSystem, progress: Progress | None, all_alternatives: bool
) -> tuple[Calculations, bytes]:
    if units not in ("si", "us"):
        raise refuse(f"{quoted(units)} is not a system of units.", 'Use "si" or "us".', "units")
    if suffix == ".pdf":
        check_engines()
    studies = calculations(
        project, progress, all_alternatives=all_alternatives, is_workbook=suffix == ".xlsx"
    )
    record = record_of(project, units)
    if suffix == ".xlsx":
        content = as_workbook(studies, record)
    else:
        content = (as_pdf if suffix == ".pdf" else as_html)(document_of(project, studies, record))
    if progress:
        progress(1.0)
    return studies, content
