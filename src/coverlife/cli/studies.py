"""The commands that study a project, and the one that reports on it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import coverlife
from coverlife.cli.options import (
    DetailsFlag,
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

if TYPE_CHECKING:
    from coverlife.studies.run import RunResult

_COVER = "member.cover"  # typed out, so that --help needs no heavy import
AgeOption = Annotated[str | None, typer.Option(help='Such as "50 years". By default the design life.')]


def run(
    *,
    file: FileArgument,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
    inputs: Annotated[bool, typer.Option("--inputs", help="List every input with its origin.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 1 unless every alternative passes.")
    ] = False,
) -> None:
    """Give the verdict, the service life and the best option."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Running") as progress:
        result = coverlife.run(project, **sampling.arguments(), progress=progress)
    outputs.deliver(result, inputs=inputs, next_step=_next_step(result))
    if check and not result.meets_targets:
        raise typer.Exit(1)


def _next_step(result: "RunResult") -> str:
    """The command that finds what a run leaves open."""
    from coverlife.studies.specify import is_built

    if any(alternative.repairs for alternative in result.alternatives):
        return "To find the best year for each repair, use coverlife plan. "
    is_open = any(str(zone.reason) in ("none passes", "below the code") for zone in result.decisions)
    if is_open and not is_built(result.alternatives[0].case):
        return "For the cover to specify, use coverlife specify. "
    return ""


def design(
    *,
    file: FileArgument,
    solve: Annotated[
        str, typer.Option(metavar="KEY", help="The input whose required mean is to be found.")
    ] = _COVER,
    limit_state: Annotated[
        str, typer.Option(help="initiation (the start of corrosion) or cracking.")
    ] = "initiation",
    chart: Annotated[
        bool,
        typer.Option(
            "--chart",
            help="Add the design chart to --details and -o. --plot implies it.",
        ),
    ] = False,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
) -> None:
    """Find the cover, or any other input, that just passes."""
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
        typer.Option(metavar="KEY", help="member.cover, concrete.diffusion or carbonation.rate."),
    ] = _COVER,
    all_clauses: Annotated[
        bool,
        typer.Option("--all-clauses", help="Give a clause for every alternative in every zone."),
    ] = False,
    changes: SetOption = None,
    sampling: Sampling,
    outputs: Outputs,
) -> None:
    """Give the cover to specify, and the contract clause."""
    from coverlife.views import specify as view

    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Specifying") as progress:
        result = coverlife.specify(project, solve, **sampling.arguments(), progress=progress)
    outputs.deliver(result, clauses=view.all_clauses(result, outputs.units.system) if all_clauses else None)


def plan(*, file: FileArgument, changes: SetOption = None, sampling: Sampling, outputs: Outputs) -> None:
    """Find the cheapest treatment, and its best year."""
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
    """Run several values of one or two inputs."""
    outputs.check(file)
    project = open_project(file, changes)
    with progress_bar("Sweeping") as progress:
        result = coverlife.sweep(project, vary, **sampling.arguments(), progress=progress)
    outputs.deliver(result)


def sensitivity(
    *,
    file: FileArgument,
    quantity: Annotated[
        str, typer.Option(help="log-time (the logarithm of the time), or failure (within the design life).")
    ] = "log-time",
    changes: SetOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    outputs: Outputs,
) -> None:
    """Rank the inputs by their share of the variance."""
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
    """Give the chloride content against depth and time."""
    outputs.check(file)
    outputs.deliver(coverlife.chloride(open_project(file, changes), age=age))


def carbonation(
    *,
    file: FileArgument,
    age: AgeOption = None,
    changes: SetOption = None,
    outputs: Outputs,
) -> None:
    """Give the depth of carbonation against time."""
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
    details: DetailsFlag = False,
) -> None:
    """Export random samples, with their times to corrosion."""
    outputs = Outputs(json, output, plot, details=details)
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
    """Write a calculation report to check and sign."""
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
