"""The command that writes a calculation report."""

from pathlib import Path
from typing import Annotated

import typer

from coverlife.cli import common
from coverlife.cli.common import (
    FileArgument,
    MethodOption,
    OutsideFlag,
    SamplesOption,
    SeedOption,
    SetOption,
    Units,
    UnitsOption,
)
from coverlife.errors import InputError, Problem

ReportOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="A .pdf, .html or .xlsx file. By default a PDF named after FILE."),
]


def report(
    file: FileArgument,
    output: ReportOption = None,
    changes: SetOption = None,
    method: MethodOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    units: UnitsOption = Units.si,
    outside_files: OutsideFlag = False,
) -> None:
    """A calculation report to sign and check: PDF, HTML or a workbook."""
    from coverlife.studies.subjects import with_options
    from coverlife.views import report as reports
    from coverlife.views.present import check_suffix

    project = with_options(common.open_project(file, changes), method, common.sample_count(samples), seed)
    if output is None:
        output = file.with_suffix(".pdf")
        if output.exists():
            raise InputError(Problem("The file exists.", "Name it with -o to replace it.", file=str(output)))
    check_suffix(output, reports.REPORT_SUFFIXES)
    common.check_destination(output, file)
    with common.progress_bar("Reporting") as progress:
        found = reports.write_report(
            project, output, "us" if units == "us" else "si", progress, outside_files=outside_files
        )
    common.warn((*found.notices, *found.gaps))
    common.say(f"Wrote {output}")
