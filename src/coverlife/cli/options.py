"""The arguments and options that several commands share. Heavy imports wait until a command needs them."""

import dataclasses
import enum
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

from coverlife.errors import Problems, located, quoted, refuse

if TYPE_CHECKING:
    from coverlife.inputs.units import UnitSystem
    from coverlife.project.project import Project


class Units(enum.StrEnum):
    si = "si"
    us = "us"

    @property
    def system(self) -> "UnitSystem":
        return "us" if self is Units.us else "si"


FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The project file.", show_default=False)]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help='Change a key in every zone and alternative: "member.cover=70 mm".'
    ),
]
MethodOption = Annotated[
    str | None,
    typer.Option(help="lines (the default), sobol, monte-carlo, grid, linearised, form, sorm or importance."),
]
SamplesOption = Annotated[str | None, typer.Option(metavar="N", help="The number of samples, such as 1e6.")]
SeedOption = Annotated[int | None, typer.Option(metavar="S", help="The seed of the random numbers.")]
DetailsFlag = Annotated[
    bool,
    typer.Option("--details", help="Also print the basis: the other results, the inputs and every notice."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write a .csv or .xlsx file.")]
PlotOption = Annotated[Path | None, typer.Option(help="Draw the charts in a .png, .svg or .pdf file.")]
UnitsOption = Annotated[Units, typer.Option(case_sensitive=False, help="The system of units to write in.")]
OutsideFlag = Annotated[
    bool, typer.Option("--outside-files", help="Include tables from outside the project's folder.")
]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


class SamplingArguments(TypedDict):
    method: str | None
    samples: int | None
    seed: int | None


@dataclasses.dataclass(frozen=True)
class Sampling:
    """The options that override the project's [analysis]."""

    method: MethodOption = None
    samples: SamplesOption = None
    seed: SeedOption = None

    def arguments(self) -> SamplingArguments:
        return {"method": self.method, "samples": sample_count(self.samples), "seed": self.seed}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options, such as `Sampling`, as one parameter.

    Typer has no such groups. So it is shown the dataclass's fields in place of that parameter, and their values are
    gathered again when it calls the command.
    """
    groups: dict[str, Any] = {}
    shown: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            shown += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            shown.append(parameter)

    def call(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
        command(**values)

    call.__doc__ = command.__doc__
    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in shown]
    call.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    return call


def open_project(file: Path, changes: Sequence[str] | None) -> "Project":
    """The project with its --set changes. The faults of all of them are raised together."""
    from coverlife.project.project import load

    project, problems = load(file), Problems()
    for change in changes or ():
        with problems.gather():
            key, value = key_and_value(change)
            project = project.set({key: value})
    problems.raise_any()
    return project


def key_and_value(change: str) -> tuple[str, str]:
    key, equals, value = change.partition("=")
    if not equals:
        raise refuse(f"{quoted(change)} has no value.", 'Write --set "member.cover=70 mm".', "--set")
    return key.strip(), value.strip().strip("\"'“”")


def sample_count(text: str | None) -> int | None:
    from coverlife.inputs.common import SAMPLES
    from coverlife.inputs.reading import read

    with located("--samples"):
        return None if text is None else int(str(read(SAMPLES, text)))
