"""The command that fits a laboratory's table."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from coverlife.cli import common
from coverlife.cli.common import JsonFlag, OutputOption, PlotOption, Units, UnitsOption

Text = str | None
Texts = list[str] | None


def fit(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="A CSV, XLSX, XLS or ODS file, or - for pasted text.", readable=False
        ),
    ],
    age: Annotated[Text, typer.Option(metavar="TIME", help='The time of exposure: "18 years".')] = None,
    initial: Annotated[
        Text, typer.Option(metavar="C0", help='The initial chloride: "0.05 % binder". By default fitted.')
    ] = None,
    skip: Annotated[
        Text, typer.Option(metavar="N|auto", help="Leave out N points (default 1), or all above the peak.")
    ] = None,
    convection_depth: Annotated[
        Text, typer.Option(metavar="DEPTH", help='Start the curve at this depth, as fib does: "10 mm".')
    ] = None,
    exclude: Annotated[
        Texts, typer.Option(metavar="NAME", help='Leave out a core, or a point such as "cell E14".')
    ] = None,
    where: Annotated[
        Texts, typer.Option(metavar="CONDITION", help='Keep only rows such as "bridge=North" or "level<6".')
    ] = None,
    group: Annotated[Text, typer.Option(metavar="COLUMN", help="Summarise each of its values apart.")] = None,
    covers: Annotated[bool, typer.Option("--covers", help="Fit the covers, not the profiles.")] = False,
    json: JsonFlag = False,
    output: OutputOption = None,
    plot: PlotOption = None,
    units: UnitsOption = Units.si,
    sheet: Annotated[Text, typer.Option(metavar="NAME", help="Read only this sheet.")] = None,
    depth_column: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="A heading or letter; twice for from and to.")
    ] = None,
    chloride_column: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="Once, or once for each core.")
    ] = None,
    core_column: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="Once for each that names a core, or none.")
    ] = None,
    age_column: Annotated[
        Text, typer.Option(metavar="COLUMN", help="The times of exposure, or none.")
    ] = None,
    cover_column: Annotated[Texts, typer.Option(metavar="COLUMN", help="Once for each to pool.")] = None,
    cover_counts: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="How often each cover was read, or none.")
    ] = None,
    cover_rows: Annotated[Texts, typer.Option(metavar="ROWS", help="Those that hold readings: 2-21.")] = None,
    carbonation_column: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="Once for each to pool.")
    ] = None,
    carbonation_counts: Annotated[Texts, typer.Option(metavar="COLUMN", help="As for covers.")] = None,
    carbonation_rows: Annotated[Texts, typer.Option(metavar="ROWS", help="As for covers.")] = None,
    carbonation_unit: Annotated[Text, typer.Option(metavar="UNIT", help="mm, cm or in.")] = None,
    depth_unit: Annotated[Text, typer.Option(metavar="UNIT", help="mm, cm or in.")] = None,
    chloride_unit: Annotated[
        Text, typer.Option(metavar="UNIT", help='"% binder", "% concrete", kg/m3, lb/yd3 or ppm.')
    ] = None,
    chloride_as: Annotated[
        Text, typer.Option(metavar="SALT", help="What the contents are of: Cl, NaCl or CaCl2.")
    ] = None,
    age_unit: Annotated[Text, typer.Option(metavar="UNIT", help="years, months or days.")] = None,
    cover_unit: Annotated[Text, typer.Option(metavar="UNIT", help="mm, cm or in.")] = None,
    decimal: Annotated[Text, typer.Option(metavar="point|comma", help="The decimal mark.")] = None,
    below_limit: Annotated[
        str, typer.Option(metavar="RULE", help="What <0.01 counts as: half, zero, limit or omit.")
    ] = "half",
    date_ranges: Annotated[
        bool, typer.Option("--date-ranges", help="Read a depth like 10-May as the range 5-10.")
    ] = False,
) -> None:
    """Surface chloride and diffusion from cores, or the distribution of covers and carbonation depths."""
    import coverlife
    from coverlife.tables.grid import MAX_BYTES
    from coverlife.tables.read import TableFile

    common.check_outputs(output, plot, table)
    result = coverlife.fit(
        TableFile(sys.stdin.buffer.read(MAX_BYTES + 1)) if str(table) == "-" else table,
        age=age,
        initial=initial,
        skip=skip,
        convection_depth=convection_depth,
        exclude=exclude or (),
        covers=covers,
        where=where or (),
        group=group,
        sheet=sheet,
        depth_column=depth_column or (),
        chloride_column=chloride_column or (),
        core_column=core_column,
        age_column=age_column,
        cover_column=cover_column or (),
        cover_counts=cover_counts or (),
        cover_rows=cover_rows or (),
        carbonation_column=carbonation_column or (),
        carbonation_counts=carbonation_counts or (),
        carbonation_rows=carbonation_rows or (),
        carbonation_unit=carbonation_unit,
        depth_unit=depth_unit,
        chloride_unit=chloride_unit,
        chloride_as=chloride_as,
        age_unit=age_unit,
        cover_unit=cover_unit,
        decimal=decimal,
        below_limit=below_limit,
        date_ranges=date_ranges,
    )
    common.deliver(result, json, output, plot, units)
