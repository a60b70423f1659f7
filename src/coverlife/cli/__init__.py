"""The command line: a thin shell over the functions of the same names."""

import sys
from typing import Annotated

import typer

from coverlife._version import __version__
from coverlife.cli import batch, fit, programme, projects, streams, studies
from coverlife.cli.options import with_option_groups
from coverlife.cli.output import say
from coverlife.errors import InputError

_MAX_PROBLEMS_SHOWN = 40

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"coverlife {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """When will chlorides or carbonation corrode the steel in concrete, how likely is it, and what can be done?

    Start with: coverlife new, then coverlife run marine.toml. Or work in the browser: coverlife serve.
    """


for _command in (
    projects.new,
    studies.run,
    studies.design,
    studies.specify,
    studies.plan,
    studies.sweep,
    studies.sensitivity,
    studies.chloride,
    studies.carbonation,
    studies.samples,
    projects.blank,
    fit.fit,
    batch.batch,
    programme.programme,
    studies.report,
    projects.import_,
    projects.presets,
    projects.serve,
):
    app.command(_command.__name__.removesuffix("_"))(with_option_groups(_command))
app.command("program", hidden=True)(with_option_groups(programme.programme))


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = streams.typed_arguments()
    with streams.standard_streams():
        try:
            app(arguments, prog_name="coverlife")
        except InputError as error:
            for problem in error.problems[:_MAX_PROBLEMS_SHOWN]:
                say(str(problem), "Error: ", "bold red")
            if len(error.problems) > _MAX_PROBLEMS_SHOWN:
                say(f"And {len(error.problems) - _MAX_PROBLEMS_SHOWN} more.")
            sys.exit(2)
