"""The commands that help to start a project."""

from pathlib import Path
from typing import Annotated

import typer

from coverlife.cli import common
from coverlife.cli.common import ForceFlag, JsonFlag, Units


def new(
    template: Annotated[
        str, typer.Argument(help="marine, carbonation, parking, cracking, existing, repair or as-built.")
    ] = "marine",
    file: Annotated[Path | None, typer.Argument(help="By default TEMPLATE.toml.", show_default=False)] = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented starter file."""
    import coverlife

    if file is None and template.lower().endswith(".toml"):
        template, file = "marine", Path(template)
    file = file or Path(f"{template}.toml")
    coverlife.new(template, file, overwrite=force)
    common.say(f"Wrote {file}. Put in your own values, then: coverlife run {file}")


def presets(
    word: Annotated[str, typer.Argument(help='Such as "steel", "fib" or "cities".', show_default=False)] = "",
    json: JsonFlag = False,
) -> None:
    """List the presets and defaults, with their sources."""
    import coverlife

    common.deliver(coverlife.presets(word), json, None, None, Units.si)
