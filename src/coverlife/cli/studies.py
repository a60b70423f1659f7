"""The commands that study a project, and the one that reports on it."""

from pathlib import Path
from typing import Annotated

import typer

import coverlife
from coverlife.cli.options import (
    FileArgument,
    JsonFlag,
    OutputOption,
    OutsideFlag,
    PlotOption,
    SamplesOption,
    Sampling,
    SeedOption,
    SetOption,
    Units,
    UnitsOption,
    open_project,
    sample_count,
)
from coverlife.cli.output import Outputs, check_destination, print_notices, progress_bar, say
from coverlife.errors import InputError, Problem

_COVER = "member.cover"  # typed out, so that --help needs no heavy import
AgeOption = Annotated[str | None, typer.Option(help='Such as "50 years". By default the design life.')]


def run(
    *,
    file: FileArgument,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
    inputs: Annotated[bool, typer.Option("--inputs", help="List every input with its origin.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 unless every target is met.")] = False,
) -> None:
    """The probability of corrosion over time, the service life and the verdict."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Running") as progress:
        result = coverlife.run(project, **sampling.arguments(), progress=progress)
    outputs.deliver(result, details=inputs)
    if check and not result.meets_targets:
        raise typer.Exit(1)


def design(
    *,
    file: FileArgument,
    solve: Annotated[str, typer.Option(metavar="KEY", help="The input whose mean is wanted.")] = _COVER,
    limit_state: Annotated[str, typer.Option(help="initiation or cracking.")] = "initiation",
    chart: Annotated[
        bool,
        typer.Option("--chart", help="Add required cover against the concrete's quality; --plot does too."),
    ] = False,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
) -> None:
    """The cover, or any other input, that just meets the target."""
    from coverlife.studies.design import solves_for_repair

    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Designing") as progress:
        result = coverlife.design(
            project,
            solve,
            limit_state=limit_state,
            chart=chart or (outputs.plot is not None and not solves_for_repair(solve)),
            **sampling.arguments(),
            progress=progress,
        )
    outputs.deliver(result)


def specify(
    *,
    file: FileArgument,
    solve: Annotated[
        str,
        typer.Option(metavar="KEY", help="member.cover, or concrete.diffusion (or the carbonation rate)."),
    ] = _COVER,
    all_clauses: Annotated[
        bool,
        typer.Option("--all-clauses", help="With zones, also those of the alternatives not recommended."),
    ] = False,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
) -> None:
    """The clause to issue: cover, tolerance and concrete, no less than the code asks."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Specifying") as progress:
        result = coverlife.specify(project, solve, **sampling.arguments(), progress=progress)
    outputs.deliver(result, details=all_clauses)


def plan(*, file: FileArgument, changes: SetOption = None, sampling: Sampling, outputs: Outputs) -> None:
    """The best year for each coating or overlay, and the one to recommend."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Planning") as progress:
        result = coverlife.plan(project, **sampling.arguments(), progress=progress)
    outputs.deliver(result)


def sweep(
    *,
    file: FileArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help='Once or twice: "member.cover=50,60,70 mm", "model=fib,duracon,life365" or "each.cov=x1.5". '
            "Separate values by | where they have decimal commas.",
        ),
    ],
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
) -> None:
    """Service life and probability across the values of one or two inputs."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Sweeping") as progress:
        result = coverlife.sweep(project, vary, **sampling.arguments(), progress=progress)
    outputs.deliver(result)


def sensitivity(
    *,
    file: FileArgument,
    quantity: Annotated[str, typer.Option(help="log-time, or failure by the design life.")] = "log-time",
    changes: SetOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    outputs: Outputs,
) -> None:
    """Which inputs drive the answer, and which is most worth measuring."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Analysing") as progress:
        result = coverlife.sensitivity(
            project, quantity=quantity, samples=sample_count(samples), seed=seed, progress=progress
        )
    outputs.deliver(result)


def chloride(
    *,
    file: FileArgument,
    age: AgeOption = None,
    changes: SetOption = None,
    outputs: Outputs,
) -> None:
    """Chloride against depth and time, across the section, and its scatter at the bar."""
    outputs.check(file)
    outputs.deliver(coverlife.chloride(open_project(file, changes), age=age))


def carbonation(
    *,
    file: FileArgument,
    age: AgeOption = None,
    changes: SetOption = None,
    outputs: Outputs,
) -> None:
    """The depth of carbonation against time, beside the cover."""
    outputs.check(file)
    outputs.deliver(coverlife.carbonation(open_project(file, changes), age=age))


def samples(
    file: FileArgument,
    samples: SamplesOption = "10000",
    age: AgeOption = None,
    changes: SetOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
) -> None:
    """Export samples: the inputs in your units, with their event times."""
    outputs = Outputs(json, output, plot)
    outputs.check(file)
    project = open_project(file, changes)
    outputs.deliver(coverlife.samples(project, samples=sample_count(samples) or 0, seed=seed, age=age))


def report(
    *,
    file: FileArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .pdf, .html or .xlsx file. By default a PDF named after FILE."
        ),
    ] = None,
    changes: SetOption = None,
    sampling: Sampling,
    units: UnitsOption = Units.si,
    outside_files: OutsideFlag = False,
    all_alternatives: Annotated[
        bool,
        typer.Option(
            "--all-alternatives",
            help="Give the worked calculation and the sensitivity of every alternative, not only the recommended one.",
        ),
    ] = False,
) -> None:
    """A calculation report to sign and check: PDF, HTML or a workbook."""
    from coverlife.notices import at_level
    from coverlife.studies.preparation import with_sampling_options
    from coverlife.views import report as reports
    from coverlife.views.present import check_suffix

    project = with_sampling_options(open_project(file, changes), **sampling.arguments())
    if output is None:
        output = file.with_suffix(".pdf")
        if output.exists():
            raise InputError(Problem("The file exists.", "Name it with -o to replace it.", file=str(output)))
    check_suffix(output, reports.REPORT_SUFFIXES)
    check_destination(output, file)
    with progress_bar("Reporting") as progress:
        calculations = reports.write_report(
            project,
            output,
            units.system,
            progress,
            outside_files=outside_files,
            all_alternatives=all_alternatives,
        )
    print_notices((*at_level("check", calculations.notices), *calculations.gaps))
    say(f"Wrote {output}")
