"""Reads a survey of the concrete cover."""

import re
from collections.abc import Iterator, Sequence

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problems, located, quoted, refuse
from coverlife.inputs.units import LENGTH, Unit
from coverlife.laboratory import vocabulary as says
from coverlife.laboratory.cells import NoUnit, Unreadable, has_footnote, read_amount, read_slice
from coverlife.laboratory.column_units import COVER, column_unit, missing_unit
from coverlife.laboratory.conditions import filter_rows, label_key, without_statistics
from coverlife.laboratory.layout import ambiguous, check_no_unheaded, numeric_columns
from coverlife.laboratory.points import MOST_PROBLEMS
from coverlife.laboratory.records import CoverSurvey, Log, ReadOptions, listed, several
from coverlife.laboratory.sheets import laboratory_tables, nothing_found, sheets_with
from coverlife.notices import grave
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.read import Source
from coverlife.tables.table import Column, Table, row_text

_THICKEST = 1000.0  # mm


def read_covers(source: Source, options: ReadOptions | None = None) -> CoverSurvey:
    """Every reading of the cover in a table, and how it was read."""
    options = options or ReadOptions()
    tables = laboratory_tables(source, options)
    with located(file=tables[0].file):
        found = covers_in(tables, options, expected=True)
        if found is None:
            raise nothing_found(tables, "No column of covers was found.", likely=_is_survey)
        return found


def survey_sheets(source: Source) -> list[str]:
    """The sheets of a workbook that hold covers and no chloride, whether or not they can be read unaided."""

    def holds_covers(table: Table) -> bool:
        headings = [column.heading for column in numeric_columns(table)]
        is_announced = _is_survey(table) or any(map(says.is_cover, headings))
        return bool(headings) and is_announced and not any(map(says.is_chloride, headings))

    try:
        tables = laboratory_tables(source, ReadOptions())
    except InputError:  # a sheet that was not asked for must not stop the one that was
        return []
    return [table.sheet for table in tables if len(tables) > 1 and holds_covers(table)]


def _is_survey(table: Table) -> bool:
    titles = [row_text(row) for row, _ in table.left_out if row.number < table.header_row]
    return any(says.titles_a_survey(text[:300]) for text in (table.sheet, *titles))


def covers_in(tables: Sequence[Table], options: ReadOptions, expected: bool) -> CoverSurvey | None:
    """Where covers are `expected`, a lone column of numbers needs no heading that says so."""
    log = Log()
    readings: list[tuple[float, str, str]] = []
    candidates = sheets_with(tables, several(options.cover_column))
    for table in tables:
        alone = expected and len(tables) == 1
        if columns := _cover_columns(table, options, alone) if table.sheet in candidates else []:
            readings += _readings(table, columns, options, log)
        else:
            log.left_out.append((f"sheet {table.sheet}", "holds no covers"))
    if not log.columns:
        return None
    if not readings:
        raise refuse("No reading of the cover is left.", log.likely_cause())
    covers, cells, groups = zip(*readings, strict=True)
    return CoverSurvey(covers, cells, groups, log.close(tables[0].file))


def _cover_columns(table: Table, options: ReadOptions, alone: bool) -> list[Column]:
    if names := several(options.cover_column):
        return list(dict.fromkeys(table.column(name, option("cover_column")) for name in names))
    numeric = numeric_columns(table)
    found = [column for column in numeric if says.is_cover(column.heading)]
    found = [column for column in found if not says.is_cover_statistic(column.heading)] or found
    if not found:
        readings = [
            c for c in numeric if re.fullmatch(r"(?:reading|r)? ?\d* ?(?:mm|cm|in)?", says.words(c.name))
        ]
        found = [column for column in readings if column.heading and says.is_cover(column.group)]
        if not found and _is_survey(table):
            found = [column for column in readings if says.words(column.name).startswith("r")]
    if not found and len(numeric) == 1 and (alone or options.cover_unit):
        found = numeric
    fix = advise(
        "Choose one with ",
        option("cover_column"),
        ", or pool some with ",
        option("cover_column", several=True),
        ".",
    )
    if len({re.sub(r"\d+", "", says.words(column.heading)) for column in found}) > 1:
        raise ambiguous(table, found, "The cover", fix)
    if found:
        check_no_unheaded(table, found[-1], "The cover", fix)
    return found


def _readings(
    table: Table, columns: Sequence[Column], options: ReadOptions, log: Log
) -> Iterator[tuple[float, str, str]]:
    log.start(table)
    group = table.column(options.group, option("group")) if options.group else None
    rows = without_statistics(table, filter_rows(table, table.rows, several(options.where), log), None, log)
    problems, doubtful, spellings = Problems(), [], dict[str, str]()
    footnoted = []
    for column in columns:
        unit, source = column_unit(table, column, COVER, options.cover_unit, log)
        log.found(table, "cover", f"{column}, {f'{unit.label} {source}' if unit else 'units in the cells'}")
        for row in rows:
            address = table.address(row.number, column)
            name = cell_text(row.cells[group.index]) or "(blank)" if group else ""
            try:
                yield _cover(table, row, column, unit), address, spellings.setdefault(label_key(name), name)
                if has_footnote(cell := row.cells[column.index]):
                    footnoted.append(f"{address} {quoted(cell)}")
            except Unreadable as reason:
                log.left_out.append((address, str(reason)))
                if not reason.expected:
                    doubtful.append(f"{address} ({reason})")
            except InputError as error:
                problems.extend(error.problems)
                if len(problems) >= MOST_PROBLEMS:
                    break
    problems.raise_any()
    log.footnotes(footnoted)
    if any(says.is_chloride(column.heading) for column in table.columns):
        log.notices.append(
            grave("The table also holds chloride: a cover repeated for each slice counts each time.")
        )
    log.unused(table, [column for column in table.columns if column not in (*columns, group)])
    if doubtful:
        log.notices.append(grave(f"Cells that could not be used are left out: {listed(doubtful)}."))


def _cover(table: Table, row: Row, column: Column, unit: Unit | None) -> float:
    cell = row.cells[column.index]
    with located(table.where(row.number, column)):
        if row.fault:
            raise refuse(row.fault, "With decimal commas, separate the cells by semicolons or tabs.")
        try:
            if isinstance(cell, str) and re.search(r"\d/\d|[¼½¾⅛⅜⅝⅞]", cell):
                thinnest, thickest = read_slice(table, cell, unit)  # 2 1/4 in
                if thinnest == thickest:
                    cell = f"{thinnest:.6f} mm"
            number, own_unit, sign = read_amount(table, cell, LENGTH, unit)
        except NoUnit:
            raise missing_unit(table, column, COVER) from None
    if sign == "<":
        raise Unreadable(cell, "is only a bound, and leaving it out overstates the cover")
    if sign:
        raise Unreadable(cell, "is only a bound")
    cover = own_unit.to_fixed(number)
    if not 0 < cover < _THICKEST:
        raise Unreadable(cell, f"is not a cover between 0 and {_THICKEST:.0f} mm")
    return cover
