"""Options and output that the commands share. Heavy imports wait until a command needs them."""

import enum
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coverlife.errors import InputError, Problem, Problems, located, quoted, refuse

if TYPE_CHECKING:
    from coverlife.notices import Notice
    from coverlife.project.project import Project
    from coverlife.studies.result import Result

_PATIENCE = 0.7  # seconds before a progress bar is worth its flicker


class Units(enum.StrEnum):
    si = "si"
    us = "us"


FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The project file.", show_default=False)]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help='Change a key in every alternative: "member.cover=70 mm".'
    ),
]
MethodOption = Annotated[
    str | None,
    typer.Option(help="lines (the default), sobol, monte-carlo, grid, linearised, form, sorm or importance."),
]
SamplesOption = Annotated[str | None, typer.Option(metavar="N", help="How many samples, such as 1e6.")]
SeedOption = Annotated[int | None, typer.Option(metavar="S", help="The seed of the random numbers.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write a .csv or .xlsx file.")]
PlotOption = Annotated[Path | None, typer.Option(help="Draw the charts in a .png, .svg or .pdf file.")]
UnitsOption = Annotated[Units, typer.Option(case_sensitive=False, help="The units to show.")]
OutsideFlag = Annotated[
    bool, typer.Option("--outside-files", help="Include tables from outside the project's folder.")
]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def open_project(file: Path, changes: Sequence[str] | None) -> "Project":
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


def check_outputs(output: Path | None, plot: Path | None, *inputs: Path) -> None:
    """Refuse a bad name before the work rather than after it."""
    from coverlife.tables.write import TABLE_SUFFIXES
    from coverlife.views.present import PICTURE_SUFFIXES, check_suffix

    for path, suffixes in ((output, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES)):
        if path:
            check_suffix(path, suffixes)
            check_destination(path, *inputs)


def check_destination(path: Path, *inputs: Path) -> None:
    if not path.absolute().parent.is_dir():
        raise InputError(
            Problem("Its folder does not exist.", "Create it, or choose another.", file=str(path))
        )
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(Problem("This would overwrite an input.", "Choose another name.", file=str(path)))


def say(text: str, label: str = "", style: str = "") -> None:
    """A line on standard error."""
    from rich.console import Console
    from rich.text import Text

    shown = "".join(c if c.isprintable() else " " for c in text)
    Console(stderr=True).print(Text.assemble((label, style), shown), soft_wrap=True)


def warn(notices: Sequence["Notice"]) -> None:
    from coverlife.views.terminal import STYLES
    from coverlife.views.wording import NOTICE_LOOKS

    for notice in notices:
        label, tone = NOTICE_LOOKS[notice.severity]
        say(notice.text, f"{label}: ", f"bold {STYLES[tone]}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Appears on a terminal once the work has proved slow."""
    from rich.console import Console
    from rich.progress import Progress

    screen, started = Console(stderr=True), time.monotonic()
    bar = Progress(console=screen, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=1)

    def advance(share: float) -> None:
        bar.update(task, completed=share)
        if screen.is_terminal and time.monotonic() - started > _PATIENCE:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def deliver(
    result: "Result",
    json: bool,
    output: Path | None,
    plot: Path | None,
    units: Units,
    *,
    details: bool = False,
) -> None:
    """Print the result, then its warnings, and write the files asked for."""
    from coverlife.inputs.units import UnitSystem
    from coverlife.views import present, terminal

    check_outputs(output, plot)
    system: UnitSystem = "us" if units == "us" else "si"
    if json:
        from json import dumps

        sys.stdout.write(dumps(result.to_dict(), allow_nan=False) + "\n")
    else:
        shown = (present.details(result, system) if details else []) + present.blocks(result, system)
        terminal.show(terminal.console(), getattr(result, "name", ""), shown)
    sys.stdout.flush()
    warn(result.notices)
    for path in filter(None, (output, plot)):
        present.save(result, path, system)
        say(f"Wrote {path}")
