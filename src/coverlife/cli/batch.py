"""The command that runs a whole portfolio, and the options that every command on a register shares."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, TypedDict

import typer

from coverlife.advice import option
from coverlife.cli.options import (
    DetailsFlag,
    FileArgument,
    JsonFlag,
    OutsideFlag,
    PlotOption,
    Sampling,
    SetOption,
    open_project,
)
from coverlife.cli.output import Outputs, progress_bar, say
from coverlife.errors import quoted, refuse

SOME_NOT_CALCULATED = 3  # 1 is a crash and 2 is bad input; after either, no results were written
INTERRUPTED = 130

_MAX_QUESTIONS = 5  # said before a run that goes on without their answers

MembersArgument = Annotated[
    Path,
    typer.Argument(
        metavar="MEMBERS",
        help='The register: a row for each member, under headings such as "Member ID" and "Cover (mm)".',
        show_default=False,
    ),
]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Processes. By default one a core.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
SkipFlag = Annotated[
    bool,
    typer.Option(
        "--skip-incomplete",
        help="Leave out the members that lack a value or have a word without a meaning, and run the others.",
    ),
]


class ReaderArguments(TypedDict):
    sheet: str | None
    decimal: str | None
    columns: dict[str, str]
    layout: list[str]
    outside_files: bool


@dataclass(frozen=True)
class Reader:
    """The options that say how to read a register."""

    sheet: Annotated[str | None, typer.Option(help="The sheet of members, in a workbook.")] = None
    decimal: Annotated[str | None, typer.Option(help="point or comma, if the table leaves it unclear.")] = (
        None
    )
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING=KEY",
            help='What a column is, such as "Deckung=member.cover". KEY may end in a unit in square brackets, or be '
            "id, built, rebuilt, inspected or none. Repeatable, also for an id in several columns.",
        ),
    ] = None
    layout: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATEMENT",
            help='Which rows are members or headings, such as "row 25 = left out" or "headings = row 3". Repeatable.',
        ),
    ] = None
    outside_files: OutsideFlag = False

    def arguments(self) -> ReaderArguments:
        return {
            "sheet": self.sheet,
            "decimal": self.decimal,
            "columns": _columns(self.column or []),
            "layout": self.layout or [],
            "outside_files": self.outside_files,
        }


def _columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        heading, _, key = (part.strip() for part in pair.rpartition("="))
        if not heading:
            fix = 'Write it as in "Cover=member.cover [mm]".'
            raise refuse(f"{quoted(pair)} is not HEADING=KEY.", fix, option("column"))
        if columns.setdefault(heading, key) != key:
            raise refuse(f"{quoted(heading)} is given twice.", "Keep one of the two.", option("column"))
    return columns


def batch(
    *,
    file: FileArgument,
    members: MembersArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="RESULTS", help="The .csv or .xlsx file to write.")
    ],
    changes: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sampling: Sampling,
    json: JsonFlag = False,
    details: DetailsFlag = False,
    plot: PlotOption = None,
    reader: Reader,
    skip_incomplete: SkipFlag = False,
) -> None:
    """Run the project for every member of a register, and rank them by urgency.

    After Ctrl-C or a kill, the same command resumes. The exit status is 3 if some rows could not be calculated.
    """
    from coverlife.portfolio.batch import open_register, run_register
    from coverlife.portfolio.execution import Workers
    from coverlife.portfolio.questions import questions
    from coverlife.project.project import describes_network

    Outputs(output=output, plot=plot).check(file, members)
    project = open_project(file, changes)
    pool = Workers(workers, scheduler)
    try:
        project, job, register = open_register(
            project, members, output, **sampling.arguments(), **reader.arguments()
        )
        if not (skip_incomplete or describes_network(project)):
            asked = [found for found in questions(project, register) if found.members < len(register)]
            for question in asked[:_MAX_QUESTIONS]:
                say(f"{question.problem} The run goes on without them.", "Question: ", "bold yellow")
        with progress_bar("Running members") as progress:
            pool = replace(pool, progress=progress)
            result = run_register(project, job, register, pool, output, skip_incomplete=skip_incomplete)
    except KeyboardInterrupt:
        say("Stopped. The same command resumes from the finished members.")
        raise typer.Exit(INTERRUPTED) from None
    has_chart = any(summary.counted for summary in result.summaries)
    Outputs(json, plot=plot if has_chart else None, details=details).deliver(result)
    say(f"Wrote {output}")
    if result.failed:
        say(
            f'{result.failed:,} of {result.members:,} members could not be calculated: see "error".',
            "Error: ",
            "bold red",
        )
        raise typer.Exit(SOME_NOT_CALCULATED)
