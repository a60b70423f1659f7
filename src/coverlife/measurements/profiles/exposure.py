"""Chooses the time of exposure among the times that a table gives. The fitted Da is inversely proportional to it."""

from collections.abc import Sequence

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import TIME
from coverlife.measurements.ages import (
    Meaning,
    Time,
    between_dates,
    in_heading,
    in_titles,
    meaning_of,
    stated_age,
    years_in,
)
from coverlife.measurements.profiles.rows import Description
from coverlife.measurements.written_units import unit_in
from coverlife.notices import caution, grave
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table

_MOST_OF_THE_AGE = 0.3  # a shorter span between dates is that from sampling to testing


def choose_age_column(table: Table, columns: Sequence[Column], options: ReadOptions) -> Column | None:
    """The column that holds the time of exposure, or None. If several could and they differ, the user is asked."""
    times = [Time(meaning_of(column.heading), years_in(table, column, options), column) for column in columns]
    times = sorted((time for time in times if time.meaning), key=lambda time: -time.meaning)
    if not times:
        return None
    best = times[0]
    if options.age is not None:
        return best.column if best.meaning >= Meaning.AGE else None
    stated = [
        time for time in in_titles(table) if time.meaning > Meaning.UNKNOWN or best.meaning < Meaning.EXPOSURE
    ]
    rivals = [time for time in (*times[1:], *stated) if not time.agrees_with(best)]
    rivals += _rival_between_dates(table, best)
    is_vouched_for = best.meaning >= Meaning.AGE or any(time.meaning >= Meaning.AGE for time in stated)
    if rivals or not is_vouched_for:
        raise _question(table, [best, *rivals])
    return best.column


def _rival_between_dates(table: Table, time: Time) -> list[Time]:
    """The time between the table's dates, if it is shorter than this age and so may be the real exposure."""
    dated = between_dates(table) if time.meaning < Meaning.EXPOSURE else None
    age = time.years[0] or 0.0
    return [dated] if dated and _MOST_OF_THE_AGE * age < (dated.years[0] or 0.0) < 0.95 * age else []


def title_age(sheet: SheetReading, options: ReadOptions) -> float | None:
    """The age that the titles agree on. If they do not, the user must give it."""
    times = sorted(in_titles(sheet.table), key=lambda time: -time.meaning)
    if not times or times[0].meaning is Meaning.UNKNOWN:
        return None
    best = times[0]
    rivals = [time for time in times if not time.agrees_with(best)]
    if best.meaning is Meaning.EXPOSURE:
        rivals = [time for time in rivals if time.meaning > Meaning.UNKNOWN]
    if not rivals:
        sheet.sources["age"] = f"{best.years[0]:.4g} years, from row {best.row}"
        return best.years[0]
    if options.age is None:
        stated = " and ".join(map(str, (best, *rivals)))
        text = advise(f"The titles give {stated}, so none is used as the age. Give ", option("age"), ".")
        sheet.notices.append(grave(text, code="conflicting-ages"))
    return None


def offered_ages(table: Table) -> list[str]:
    """The times in the titles, such as "90 days", for a user who is asked for the age."""
    return [time.text for time in sorted(in_titles(table), key=lambda time: -time.meaning)]


def row_of_ages(
    sheet: SheetReading, described: Sequence[Description], cores: Sequence[Column]
) -> Description | None:
    """The row that gives each core's time of exposure, where the cores have a column each."""
    timed = [
        line
        for line in described
        if meaning_of(line.label) >= Meaning.AGE and all(looks_numeric(line.of(column)) for column in cores)
    ]
    if not timed or sheet.columns("age") or sheet.is_settled("age"):
        return None
    table = sheet.table
    if len({tuple(map(line.of, cores)) for line in timed}) > 1:
        raise refuse(
            f"The time of exposure could be in {' or '.join(table.address(line.row.number) for line in timed)}.",
            advise(
                "Keep only the row that gives it, or give ",
                option("age"),
                " with ",
                option("age_column", "none"),
                ".",
            ),
            table.where(timed[0].row.number),
        )
    sheet.sources["age"] = f"{quoted(timed[0].label)} (row {timed[0].row.number})"
    return timed[0]


def age_of_column(
    sheet: SheetReading, column: Column, name: str, ages: Description | None, options: ReadOptions
) -> float | None:
    """The age of a core that has a column of its own: in the row of `ages`, or else in its `name`."""
    table = sheet.table
    if ages:
        cell, unit = ages.of(column), unit_in(ages.label, TIME)
        name = f"{cell} {unit.label}" if unit and cell[-1].isdigit() else cell
    years = stated_age(table, name) or in_heading(table, name)
    if years is None or options.age is not None:
        return years
    all_years = {in_heading(table, other.name) for other in table.columns} | {years}
    for time in in_titles(table):
        is_own = time.years[0] in all_years or (ages is not None and time.row == ages.row.number)
        if time.meaning is Meaning.EXPOSURE and not is_own:
            raise refuse(
                f"The time of exposure could be {time} or that in {column}, and they differ.",
                advise("If it is the first, give ", option("age", time.text), ". If not, delete that line."),
                table.where(table.header_row, column),
            )
    if not stated_age(table, name):
        text = "The times in the headings of the cores are taken as their times of exposure."
        sheet.notices.append(caution(text, code="age-from-heading", level="basis"))
    return years


def _question(table: Table, times: Sequence[Time]) -> InputError:
    columns = [time.column for time in times if time.column]
    offers = [option("age_column", table.name_of(column)) for column in columns[:4]]
    titled = [time for time in times if time.column is None]
    offers += [option("age", time.text) for time in titled if time.meaning is Meaning.UNKNOWN]
    otherwise = (
        "take it from the title"
        if any(time.meaning > Meaning.UNKNOWN for time in titled)
        else "give it yourself"
    )
    if len(times) == 1:
        cause = f"{columns[0]} holds a time, but {quoted(columns[0].name)} may not mean the time of exposure."
    else:
        cause = f"The time of exposure could be {' or '.join(map(str, times[:5]))}, and they differ."
    fix = advise(
        "Choose with ", joined(" or ", offers), f". To {otherwise}, give ", option("age_column", "none"), "."
    )
    return refuse(cause, fix, table.where(table.header_row, columns[0]))
