"""Twelve monthly temperatures from an EPW weather file or a table."""

import datetime
import re
from collections.abc import Sequence

from coverlife.errors import Problems, listed, located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import MONTHS, TEMPERATURE, Unit
from coverlife.measurements.headings import says, says_any
from coverlife.measurements.pipeline import TableKind, nothing_found, propose
from coverlife.tables.grid import MAX_BYTES, Cell, Row, cell_text
from coverlife.tables.locate import turned
from coverlife.tables.numbers import looks_numeric, plain_characters
from coverlife.tables.read import TableFile
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.text import decode_text
from coverlife.tables.words import words
from coverlife.tables.workbook import is_workbook

# English first, then how German, French, Spanish, Italian, Dutch and the Nordic languages begin them.
_MONTH_NAMES = (
    "January ene gen",
    "February fev",
    "March mrz maa mrt",
    "April avr abr",
    "May mai maj mei mag",
    "June juin giu",
    "July juil lug",
    "August aou ago",
    "September set",
    "October okt ott",
    "November",
    "December dez dic des",
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_INITIALS = tuple(month[0] for month in MONTHS)
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_COLDEST, _HOTTEST = -70.0, 50.0  # degC; no monthly mean on Earth lies beyond

_ROWS_SEARCHED = 30
_EPW_MONTH, _EPW_DAY, _EPW_HOUR, _EPW_DRY_BULB = 1, 2, 3, 6
_EPW_LIMIT = 70.0  # the format's range for a temperature; 99.9 stands for a missing one
_LEAST_SHARE_OF_HOURS = 0.8

_HOW_TO_HEAD = (
    'Number them from 1 to 12 under "Month", beside "Temperature [degC]"; or give an EPW weather file.'
)
_UNIT_IN_TEXT = re.compile(
    r"(?:°|deg(?:rees?)?)[ _]?[CF](?![a-z])|celsius|fahrenheit|kelvin|(?<=[_ (\[])[CFK](?=[)\]]|$| \[)",
    re.IGNORECASE,
)


def read_monthly_temperatures(data: bytes, name: str) -> tuple[float, ...]:
    """The mean temperature of each month in degC, from January."""
    with located(file=name):
        text = "" if is_workbook(data) or len(data) > MAX_BYTES else decode_text(data)
        if name.lower().endswith(".epw") or re.match(r"\s*LOCATION,.*\nDESIGN CONDITIONS", text):
            means = _from_weather_file(text)
        else:
            means = _from_table(TableFile(data, name))
        for month, mean in zip(MONTHS, means, strict=True):
            if not _COLDEST <= mean <= _HOTTEST:
                raise refuse(f"{month} has a mean of {mean:.4g} degC, which no site has.", "Check the unit.")
        return means


def _from_weather_file(text: str) -> tuple[float, ...]:
    readings: list[list[float]] = [[] for _ in MONTHS]
    hours: list[set[tuple[int, int]]] = [set() for _ in MONTHS]
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.lstrip()[:1].isdigit():
            continue
        fields = line.split(",", _EPW_DRY_BULB + 1)
        try:
            month = range(1, 13).index(int(fields[_EPW_MONTH]))
            hour = int(fields[_EPW_DAY]), int(fields[_EPW_HOUR])
            temperature = float(fields[_EPW_DRY_BULB].strip() or "nan")
        except (ValueError, IndexError):
            raise refuse(
                "This is not a line of EPW weather data.", "Fetch the file again.", f"line {number}"
            ) from None
        if abs(temperature) < _EPW_LIMIT:
            readings[month].append(temperature)
            hours[month].add(hour)
    thin = [
        month
        for month, days, found in zip(MONTHS, _DAYS, hours, strict=True)
        if len(found) < _LEAST_SHARE_OF_HOURS * 24 * days
    ]
    if thin:
        raise refuse(
            f"The weather file has a temperature for under {_LEAST_SHARE_OF_HOURS * 100:.0f} % of the hours "
            f"of {', '.join(thin)}.",
            "Use a file of a whole year, or write the twelve temperatures.",
        )
    return tuple(sum(month) / len(month) for month in readings)


def _units_in(text: str) -> set[Unit]:
    written = _UNIT_IN_TEXT.findall(plain_characters(text))
    return {unit for label in written if (unit := TEMPERATURE.find(label.replace("_", " ")))}


def _month(cell: Cell) -> int | None:
    """The month that a cell names, from 0 for January, or None."""
    if isinstance(cell, datetime.date):
        return cell.month - 1
    text = cell_text(cell).lower()
    if numbered := re.fullmatch(r"(?:\d{4}-)?(0?[1-9]|1[0-2])(?:\.0?|(?<=-\d\d)-\d\d)?", text):
        return int(numbered[1]) - 1
    if text.rstrip(".") in _ROMAN:
        return _ROMAN.index(text.rstrip("."))
    for month, names in enumerate(_MONTH_NAMES):
        english, *others = names.lower().split()
        if words(text).startswith((english[:3], *others)) and re.fullmatch(
            r"[a-z]{3,10}(?: \d+)?", words(text)
        ):
            return month
    return None


def _months(cells: Sequence[Cell]) -> list[int | None]:
    """The month of each cell. A single letter counts only within the whole run J, F, M, A, M and so on."""
    found = list(map(_month, cells))
    for start in range(len(cells) - 11):
        if tuple(cells[start : start + 12]) == _INITIALS:
            found[start : start + 12] = range(12)
    return found


class _ClimateTable(TableKind):
    name = "climate"
    noun = "temperatures"
    measured = ("temperature",)
    other_roles = ("month",)
    fills_down = False

    def is_heading(self, text: str) -> bool:
        return says_any(text, "month", "temperature") or bool(_units_in(text))

    def orient(self, table: Table) -> Table:
        for row in table.grid.rows[:_ROWS_SEARCHED]:
            months = [month for month in _months(row.cells[:100]) if month is not None]
            if len(months) == len(set(months)) == 12:
                return turned(table, row.number, self.is_heading)
        return table

    def assign_columns(self, sheet: SheetReading, options: ReadOptions) -> None:
        table = sheet.table
        if sheet.is_chosen or any(self.is_heading(column.heading) for column in table.columns):
            months = _month_column(table)
            sheet.assign([months] if months else [], "month")
            sheet.assign([_temperature_column(table, months)], "temperature")

    def judge_rows(self, sheet: SheetReading, options: ReadOptions) -> None:
        for row, month in _dated_rows(sheet):
            if month is None:
                sheet.leave_out(row.number, "is of no month")  # a yearly mean or a note

    def could_hold(self, sheet: SheetReading, column: Column) -> bool:
        return False  # a second column of temperatures has been refused already


def _dated_rows(sheet: SheetReading) -> list[tuple[Row, int | None]]:
    rows, columns = sheet.used_rows, sheet.columns("month")
    months = _months([row.cells[columns[0].index] for row in rows]) if columns else range(12)
    return list(zip(rows, months, strict=True))


def _only_sheet(file: TableFile) -> SheetReading:
    reading = propose(file, _ClimateTable(), ReadOptions())
    if not reading.used_sheets:
        raise nothing_found(reading, "No column of months was found.", _HOW_TO_HEAD)
    if len(reading.used_sheets) > 1:
        names = listed([quoted(sheet.name) for sheet in reading.used_sheets], 10)
        raise refuse(f"Several sheets could be meant: {names}.", "Keep one.")
    return reading.used_sheets[0]


def _from_table(file: TableFile) -> tuple[float, ...]:
    sheet = _only_sheet(file)
    table, (column,) = sheet.table, sheet.columns("temperature")
    rows: dict[int | None, Row] = {}
    problems = Problems()
    for row, month in _dated_rows(sheet):
        with problems.gather(table.where(row.number)):
            if row.fault:
                raise refuse(row.fault, "With decimal commas, separate the cells by semicolons.")
            if rows.setdefault(month, row) is not row:
                raise refuse(f"{MONTHS[month or 0]} comes twice.", "Keep one row for each month.")
    problems.raise_any()
    if missing := [name for month, name in enumerate(MONTHS) if month not in rows]:
        raise refuse(f"The table has no row for {', '.join(missing)}.", "Give all twelve months.")
    means = []
    for month in range(12):
        with problems.gather(table.where(rows[month].number, column)):
            means.append(_temperature(table, column, rows[month].cells[column.index]))
    problems.raise_any()
    return tuple(means)


def _month_column(table: Table) -> Column | None:
    """The column of months. None for a lone column of twelve temperatures, which is taken to start in January."""
    if len(table.columns) == 1 and len(table.rows) == 12:
        return None
    headed = [column for column in table.columns if says(column.heading, "month")]
    for column in headed or table.columns:
        months = set(_months([row.cells[column.index] for row in table.rows[:100]])) - {None}
        if (headed and months) or len(months) == 12:
            return column
    raise refuse("No column of months was found.", _HOW_TO_HEAD)


def _temperature_column(table: Table, months: Column | None) -> Column:
    columns = [
        column
        for column in table.columns
        if column != months and any(looks_numeric(row.cells[column.index]) for row in table.rows[:100])
    ]
    for fits in (
        lambda column: says(column.heading, "temperature") or _units_in(f"{column.heading} [{column.unit}]"),
        lambda column: not says(column.heading, "extreme"),
        lambda column: says(column.heading, "monthly mean"),
    ):
        columns = [column for column in columns if fits(column)] or columns
    if len(columns) != 1 or says(columns[0].heading, "extreme"):
        found = f" It could be {' or '.join(map(str, columns[:6]))}." if columns else ""
        fix = 'Head it "Mean temperature [degC]", and no other.'
        if columns and all(says(column.heading, "extreme") for column in columns):
            fix = 'Add one headed "Mean temperature [degC]". Midway between the mean high and the mean low will do.'
        raise refuse(f"The column of mean temperatures is not clear.{found}", fix)
    return columns[0]


def _temperature(table: Table, column: Column, cell: Cell) -> float:
    written = re.fullmatch(r"(.*?\d)\s*([°a-z][a-z° ]*)?", plain_characters(cell_text(cell)), re.IGNORECASE)
    number = table.number(cell if isinstance(cell, float) else written[1]) if written else None
    if written is None or number is None:
        raise refuse(f"{quoted(cell_text(cell))} is not a temperature.", "Write the month's mean.")
    if written[2]:
        return TEMPERATURE.unit(written[2]).to_fixed(number)
    titles = " ".join(table.titles)
    units = _units_in(f"{column.heading} [{column.unit}]") or _units_in(column.group) or _units_in(titles)
    if len(units) != 1:
        raise refuse(
            "The unit of the temperatures is not given.",
            'Head the column "Temperature [degC]" or "Temperature [degF]".',
            table.where(table.header_row, column),
        )
    return units.pop().to_fixed(number)
