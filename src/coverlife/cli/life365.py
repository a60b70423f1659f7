"""The command that brings a project over from Life-365."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from coverlife.cli import common
from coverlife.cli.common import ForceFlag


def import_(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="LIFE365_FILE", help="A JSON project from Life-365's web version.", show_default=False
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write it here instead of printing it."),
    ] = None,
    force: ForceFlag = False,
) -> None:
    """Turn a Life-365 project into a commented project file."""
    from coverlife.project.life365 import import_life365

    imported = import_life365(file, output, overwrite=force)
    if output is None:
        sys.stdout.write(imported.text)
        sys.stdout.flush()
    for note in imported.notes:
        common.say(note, "Note: ", "bold yellow")
    if output is not None:
        common.say(f"Wrote {output}. Check the notes at its top, then: coverlife run {output}")
