"""The commands that start a project: from a starter, from Life-365, from the presets or in the browser."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import coverlife
from coverlife.cli.options import (
    ForceFlag,
    JsonFlag,
    OutsideFlag,
    SetOption,
    Units,
    UnitsOption,
    key_and_value,
)
from coverlife.cli.output import Outputs, say


def new(
    template: Annotated[
        str,
        typer.Argument(
            help="marine, zones, carbonation, parking, cracking, existing, repair, condition, as-built, thin-cover "
            "or network."
        ),
    ] = "marine",
    file: Annotated[Path | None, typer.Argument(help="By default TEMPLATE.toml.", show_default=False)] = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented starter file."""
    if file is None and template.lower().endswith(".toml"):
        template, file = "marine", Path(template)
    file = file or Path(f"{template}.toml")
    coverlife.new(template, file, overwrite=force)
    if template == "network":
        command = f"coverlife batch {file} {file.with_name('network-members.csv')} -o ranking.xlsx"
        say(f"Wrote {file} and its register. Put in your own values, then: {command}")
    else:
        say(f"Wrote {file}. Put in your own values, then: coverlife run {file}")


def blank(
    kind: Annotated[
        str, typer.Argument(help="profiles, covers, carbonation, diffusion or members.", show_default=False)
    ],
    file: Annotated[Path | None, typer.Argument(help="By default KIND.xlsx.", show_default=False)] = None,
    units: UnitsOption = Units.si,
    force: ForceFlag = False,
) -> None:
    """Write a blank workbook for measurements or a register."""
    from coverlife.views.blank_workbooks import save_blank_workbook

    file = file or Path(f"{kind}.xlsx")
    save_blank_workbook(kind, file, units.system, overwrite=force)
    say(f"Wrote {file}. Its second sheet says how to fill it in.")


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
    imported = coverlife.import_life365(file, output, overwrite=force)
    if output is None:
        sys.stdout.write(imported.text)
        sys.stdout.flush()
    for note in imported.notes:
        say(note, "Note: ", "bold yellow")
    if output is not None:
        say(f"Wrote {output}. Check the notes at its top, then: coverlife run {output}")


def presets(
    word: Annotated[str, typer.Argument(help='Such as "steel", "fib" or "cities".', show_default=False)] = "",
    json: JsonFlag = False,
) -> None:
    """List the presets and defaults, with their sources."""
    Outputs(json).deliver(coverlife.presets(word))


def serve(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="The project file. By default an example.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", help="The port on this computer, if not the usual one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    changes: SetOption = None,
    outside_files: OutsideFlag = False,
) -> None:
    """Work in the browser. Nothing leaves this computer."""
    from coverlife.web import server

    values = dict(map(key_and_value, changes or ()))
    chosen = server.DEFAULT_PORT if port is None else port
    server.serve(file, port=chosen, open_browser=not no_browser, changes=values, outside_files=outside_files)
