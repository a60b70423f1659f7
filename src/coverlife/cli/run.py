"""The commands that study a project."""

from typing import Annotated

import typer

from coverlife.cli import common
from coverlife.cli.common import (
    FileArgument,
    JsonFlag,
    MethodOption,
    OutputOption,
    PlotOption,
    SamplesOption,
    SeedOption,
    SetOption,
    Units,
    UnitsOption,
)

COVER = "member.cover"  # typed out, so that --help needs no heavy import
AgeOption = Annotated[str | None, typer.Option(help='Such as "50 years". By default the design life.')]


def run(
    file: FileArgument,
    changes: SetOption = None,
    method: MethodOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
    inputs: Annotated[bool, typer.Option("--inputs", help="List every input with its origin.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 unless every target is met.")] = False,
) -> None:
    """The probability of corrosion over time, the service life and the verdict."""
    import coverlife

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    with common.progress_bar("Running") as progress:
        result = coverlife.run(project, method=method, samples=count, seed=seed, progress=progress)
    common.deliver(result, json, output, plot, units, details=inputs)
    if check and not result.meets_targets:
        raise typer.Exit(1)


def design(
    file: FileArgument,
    solve: Annotated[str, typer.Option(metavar="KEY", help="The input whose mean is wanted.")] = COVER,
    limit_state: Annotated[str, typer.Option(help="initiation or cracking.")] = "initiation",
    chart: Annotated[
        bool,
        typer.Option("--chart", help="Add required cover against the concrete's quality; --plot does too."),
    ] = False,
    changes: SetOption = None,
    method: MethodOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """The cover, or any other input, that just meets the target."""
    import coverlife
    from coverlife.studies.design import is_of_repair

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    with common.progress_bar("Designing") as progress:
        result = coverlife.design(
            project,
            solve,
            limit_state=limit_state,
            chart=chart or (plot is not None and not is_of_repair(solve)),
            method=method,
            samples=count,
            seed=seed,
            progress=progress,
        )
    common.deliver(result, json, output, plot, units)


def specify(
    file: FileArgument,
    solve: Annotated[
        str,
        typer.Option(metavar="KEY", help="member.cover, or concrete.diffusion (or the carbonation rate)."),
    ] = COVER,
    changes: SetOption = None,
    method: MethodOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """The clause to issue: cover, tolerance and concrete, no less than the code asks."""
    import coverlife

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    with common.progress_bar("Specifying") as progress:
        result = coverlife.specify(project, solve, method=method, samples=count, seed=seed, progress=progress)
    common.deliver(result, json, output, plot, units)


def sweep(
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
    method: MethodOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """Service life and probability across the values of one or two inputs."""
    import coverlife

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    with common.progress_bar("Sweeping") as progress:
        result = coverlife.sweep(project, vary, method=method, samples=count, seed=seed, progress=progress)
    common.deliver(result, json, output, plot, units)


def sensitivity(
    file: FileArgument,
    quantity: Annotated[str, typer.Option(help="log-time, or failure by the design life.")] = "log-time",
    changes: SetOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """Which inputs drive the answer, and which is most worth measuring."""
    import coverlife

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    with common.progress_bar("Analysing") as progress:
        result = coverlife.sensitivity(
            project, quantity=quantity, samples=count, seed=seed, progress=progress
        )
    common.deliver(result, json, output, plot, units)


def chloride(
    file: FileArgument,
    age: AgeOption = None,
    changes: SetOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """Chloride against depth and time, across the section, and its scatter at the bar."""
    import coverlife

    common.check_outputs(output, plot, file)
    common.deliver(coverlife.chloride(common.open_project(file, changes), age=age), json, output, plot, units)


def carbonation(
    file: FileArgument,
    age: AgeOption = None,
    changes: SetOption = None,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
) -> None:
    """The depth of carbonation against time, beside the cover."""
    import coverlife

    common.check_outputs(output, plot, file)
    result = coverlife.carbonation(common.open_project(file, changes), age=age)
    common.deliver(result, json, output, plot, units)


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
    import coverlife

    common.check_outputs(output, plot, file)
    project, count = common.open_project(file, changes), common.sample_count(samples)
    result = coverlife.samples(project, samples=count or 0, seed=seed, age=age)
    common.deliver(result, json, output, plot, Units.si)
