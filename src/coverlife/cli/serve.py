"""The command that starts the web app."""

from pathlib import Path
from typing import Annotated

import typer

from coverlife.cli.common import OutsideFlag, SetOption, key_and_value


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
