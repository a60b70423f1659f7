"""The command that makes a programme of works for a network."""

from pathlib import Path
from typing import Annotated

import typer

import coverlife
from coverlife.cli.batch import (
    INTERRUPTED,
    SOME_NOT_CALCULATED,
    MembersArgument,
    Reader,
    SchedulerOption,
    SkipFlag,
    WorkersOption,
)
from coverlife.cli.options import (
    DetailsFlag,
    FileArgument,
    JsonFlag,
    Sampling,
    SetOption,
    Units,
    UnitsOption,
    open_project,
)
from coverlife.cli.output import Outputs, check_destination, progress_bar, say


def programme(
    *,
    file: FileArgument,
    members: MembersArgument,
    budget: Annotated[
        str,
        typer.Option(
            metavar="AMOUNT[,AMOUNT...]",
            help='One amount for every year, or one for each year. Any may be "unlimited".',
            show_default=False,
        ),
    ],
    years: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many years the programme has, from the project's today."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write it to an .xlsx, .pdf or .csv file."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw its charts: .png or .svg.")] = None,
    json: JsonFlag = False,
    details: DetailsFlag = False,
    units: UnitsOption = Units.si,
    changes: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sampling: Sampling,
    reader: Reader,
    skip_incomplete: SkipFlag = False,
) -> None:
    """Choose the works for a network, year by year, within a budget. Also spelt "program".

    With an output file, the members' options are kept beside it: a run that was stopped resumes, and one with another
    budget is quick. The exit status is 3 if some members could not be calculated.
    """
    from coverlife.views.present import check_suffix

    if plot:
        check_suffix(plot, (".png", ".svg"))
    for path in filter(None, (output, plot)):
        check_destination(path, file, members)
    if output and output.suffix.lower() == ".pdf":
        from coverlife.views.report.rendering import check_engines

        check_engines()
    project = open_project(file, changes)
    try:
        with progress_bar("Running members") as progress:
            result = coverlife.programme(
                project,
                members,
                output,
                budget=budget,
                years=years,
                units=units.system,
                workers=workers,
                scheduler=scheduler,
                **sampling.arguments(),
                progress=progress,
                **reader.arguments(),
                skip_incomplete=skip_incomplete,
            )
    except KeyboardInterrupt:
        say(
            "Stopped. The same command resumes."
            if output
            else "Stopped. With -o FILE, a stopped run resumes."
        )
        raise typer.Exit(INTERRUPTED) from None
    Outputs(json, plot=plot, units=units, details=details).deliver(result)
    if output:
        from coverlife.portfolio.programme import journal_path

        kept = journal_path(output).name
        if resumed := result.network.resumed:
            say(
                f"Wrote {output}. The options of {resumed:,} of {result.members:,} members were taken from {kept}."
            )
        else:
            say(f"Wrote {output}, and {kept}, which makes a run with another budget quick.")
    if result.failures:
        raise typer.Exit(SOME_NOT_CALCULATED)
