"""The command that fits a laboratory's table."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import coverlife
from coverlife.cli.output import Outputs
from coverlife.inputs.reader_options import READER_OPTIONS, ReaderOption

Text = str | None
Texts = list[str] | None


def _flag(option: ReaderOption) -> inspect.Parameter:
    flag, default = f"--{option.name.replace('_', '-')}", None if option.is_list else option.default
    kind = Texts if option.is_list else Text if default is None else type(default)
    text = f"{option.help} It may be repeated." if option.is_list else option.help
    annotation = Annotated[kind, typer.Option(flag, metavar=option.metavar or None, help=text)]  # type: ignore[valid-type]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _with_reader_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer a flag for each of the reader's options, in place of `**reading`."""
    *own, _ = inspect.signature(command).parameters.values()
    flags = [_flag(option) for option in READER_OPTIONS.values() if option.is_flag]
    command.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    return command


@_with_reader_flags
def fit(
    *,
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="A CSV, XLSX, XLS or ODS file, or - for pasted text.", readable=False
        ),
    ],
    initial: Annotated[
        Text,
        typer.Option(metavar="C0", help='The initial chloride: "0.05 % binder". By default it is fitted.'),
    ] = None,
    skip: Annotated[
        Text,
        typer.Option(
            metavar="N|auto",
            help="Leave out the N shallowest points (default 1), or with auto all above the peak.",
        ),
    ] = None,
    convection_depth: Annotated[
        Text, typer.Option(metavar="DEPTH", help='Start the curve at this depth, as fib does: "10 mm".')
    ] = None,
    exclude: Annotated[
        Texts, typer.Option(metavar="NAME", help='Leave out a core, or a point such as "cell E14".')
    ] = None,
    covers: Annotated[bool, typer.Option("--covers", help="Fit the covers, not the profiles.")] = False,
    outputs: Outputs,
    **reading: Any,
) -> None:
    """Fit chloride profiles, or a survey of covers or carbonation depths."""
    from coverlife.tables.grid import MAX_BYTES
    from coverlife.tables.read import TableFile

    outputs.check(table)
    result = coverlife.fit(
        TableFile(sys.stdin.buffer.read(MAX_BYTES + 1)) if str(table) == "-" else table,
        initial=initial,
        skip=skip,
        convection_depth=convection_depth,
        exclude=exclude or (),
        covers=covers,
        **{name: value for name, value in reading.items() if value is not None},
    )
    outputs.deliver(result)
