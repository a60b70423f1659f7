"""Settles the unit of a column, from an option, its heading or the text around the table."""

import re
from dataclasses import dataclass, replace

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import CHLORIDE, DIFFUSIVITY, LENGTH, TIME, Dimension, Unit
from coverlife.measurements.arithmetic import ROWS_SAMPLED
from coverlife.measurements.headings import says
from coverlife.measurements.written_units import mass_ratio, unit_in
from coverlife.notices import grave
from coverlife.tables.grid import cell_text
from coverlife.tables.numbers import looks_numeric, plain_characters
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table, row_text
from coverlife.tables.words import words


@dataclass(frozen=True)
class Quantity:
    """Something that a column measures, with what is needed to find its unit."""

    name: str  # also the first word of its option
    dimension: Dimension
    example: str
    in_titles: str  # a regular expression for the part of a title or note that gives its unit


_STATED = r"s?\b[\w ]{0,20}?[ :=(\[]+(?:mm|cm|m|in\.?(?! \w)|inch(?:es)?)(?!\w)"
DEPTH = Quantity("depth", LENGTH, "mm", rf"\bdepth{_STATED}")
COVER = Quantity("cover", LENGTH, "mm", rf"\bcover{_STATED}|\breadings in (?:mm|cm|inches)\b")
CARBONATION = Quantity(
    "carbonation", LENGTH, "mm", rf"\b(?:carbonation|depth){_STATED}|\breadings in (?:mm|cm|inches)\b"
)
CONTENT = Quantity(
    "chloride", CHLORIDE, "% binder", r"(?:\bchlorid|\bcl\b|\bunits?\b|\bresults\b|\bvalues\b|^%).*"
)
AGE = Quantity("age", TIME, "years", r"(?!)")

_BY_OPTION = "by option"
_FACTOR = re.compile(
    r"(?:(?<=[ (\[%])x|[×*]) ?10+\b(?: ?\^?-?\d)?|\b10 ?(?:\^ ?-?|-)\d\b(?! ?[mc]m)|\b1e-\d\b|(?<!\d)/ ?10+\b(?! ?g)"
    r"|[(\[] ?(?:0[.,]0*1|1/\d+) ?(?:%|mm|cm|in)|\blog(?:10)?[ (]+(?:cl|chlor)\w*|\b(?:tenths|hundredths)\b",
    re.IGNORECASE,
)


def unit_of(
    sheet: SheetReading,
    column: Column,
    quantity: Quantity,
    options: ReadOptions,
    beside: Column | None = None,
) -> Unit | None:
    """Settle a column's unit, and record it in the reading. Without one, each cell must bring its own.

    It comes from the user, the heading, the heading `beside` it, or else the titles and notes.
    """
    given = _given(sheet, column, quantity, options)
    unit, source = _unit_and_source(sheet.table, column, quantity, given, beside)
    in_heading, _ = _in_heading(column, quantity)
    if unit and in_heading and in_heading != unit:
        setting = _setting(quantity, options)
        text = advise(
            f"{column} states {in_heading.label}, but ",
            setting,
            f" makes it {unit.label}. Check which is right.",
        )
        sheet.notices.append(grave(text, code="unit-overridden"))
    label, source = (unit.label, source) if unit else ("", "units in the cells")
    sheet.roles[column.index] = replace(sheet.role(column), unit=label, unit_source=source)
    return unit


def find_unit(
    sheet: SheetReading,
    column: Column,
    quantity: Quantity,
    options: ReadOptions,
    beside: Column | None = None,
) -> Unit | None:
    """The unit that `unit_of` would settle on. Nothing is recorded."""
    return _unit_and_source(sheet.table, column, quantity, _given(sheet, column, quantity, options), beside)[
        0
    ]


def _setting(quantity: Quantity, options: ReadOptions) -> str:
    """The option by which the user gave a unit."""
    name = f"{quantity.name}_unit"
    return option(name if getattr(options, name, None) else "layout")


def _given(sheet: SheetReading, column: Column, quantity: Quantity, options: ReadOptions) -> Unit | None:
    role = sheet.role(column)
    # A column of chloride that is headed by its depth has two units, and a layout states that of the chloride.
    is_stated = role.unit_source in ("", _BY_OPTION) and (quantity is not DEPTH or role.name != CONTENT.name)
    text = getattr(options, f"{quantity.name}_unit", None) or (role.unit if is_stated else "")
    if not text:
        return None
    with located(_setting(quantity, options)):
        written = unit_in(text, quantity.dimension) if quantity.dimension in (CHLORIDE, DIFFUSIVITY) else None
        return written or quantity.dimension.unit(text)


def _unit_and_source(
    table: Table, column: Column, quantity: Quantity, given: Unit | None, beside: Column | None
) -> tuple[Unit | None, str]:
    if given:
        return given, _BY_OPTION
    stated, source = _in_heading(column, quantity)
    if scaled := _scale(column, quantity):
        confirmed = option(f"{quantity.name}_unit", stated.label if stated else quantity.example)
        raise refuse(
            f"{column} has a factor, {quoted(scaled)}, which may mean a multiplication or a division.",
            advise("Write the plain values. If they are plain already, give ", confirmed, "."),
            table.where(table.header_row, column),
        )
    if stated is None and quantity is CONTENT and _shows_percent(table, column):
        stated, source = _in_heading(replace(column, unit=f"{column.unit} %".strip()), quantity)
    if stated is None and beside is not None:
        stated, source = _in_heading(beside, quantity)
    if stated:
        return stated, source
    stated, source = _around(table, quantity)
    # A title cannot overrule a heading that states something else, which we failed to read.
    is_bare_percent = stated and "%" in stated.label and re.fullmatch(r"\W*(?:wt|m)?\W*%\W*", column.unit)
    return (None, "") if column.unit and not is_bare_percent else (stated, source)


def missing_unit(table: Table, column: Column, quantity: Quantity) -> InputError:
    where = table.where(table.header_row, column)
    if quantity is CONTENT and (ratio := mass_ratio(f"{column.heading} {column.unit} {column.group}")):
        offers = (option("chloride_unit", f"{ratio[0]} {basis}") for basis in ("binder", "concrete"))
        fix = advise("Give ", joined(" or ", offers), ", or put that in the heading.")
        return refuse(f"{column} does not say what its {ratio[0]} are a share of.", fix, where)
    if quantity is CONTENT:
        basis = "%" in f"{column.heading}{column.unit}{column.group}"
        cause = (
            f"{column} does not say what it is a percentage of: a share of the binder is about seven times "
            "the same chloride as a share of the concrete."
            if basis
            else f"{column} has no unit of chloride that can be read."
        )
        others = ' (or "% concrete", kg/m3, lb/yd3, ppm), or put that in the heading.'
        if column.unit and not basis:
            others += " Values in any other unit must be converted first."
        fix = advise("Give ", option("chloride_unit", "% binder"), others)
        return refuse(cause, fix, where)
    heading = quoted(f"{quantity.name.title()} [{quantity.example}]")
    others = f" (or {', '.join(quantity.dimension.offered[1:])}), or head it {heading}."
    return refuse(
        f"{column} has no unit of {quantity.dimension.name} that can be read.",
        advise("Give ", option(f"{quantity.name}_unit", quantity.example), others),
        where,
    )


def _scale(column: Column, quantity: Quantity) -> str:
    """Any factor in the heading, such as `×100`, `0.1 mm` or `1/16 in`, which could multiply or divide.

    A diffusion coefficient's power of ten is not ambiguous, so it does not count.
    """
    if quantity.dimension is DIFFUSIVITY:
        return ""
    found = _FACTOR.search(plain_characters(column.with_unit))
    return found[0].strip("([ ") if found else ""


def _shows_percent(table: Table, column: Column) -> bool:
    """Whether every number in the column has a per cent sign, as cells formatted as percentages do."""
    cells = [row.cells[column.index] for row in table.rows[:ROWS_SAMPLED]]
    return {"%" in cell_text(cell) for cell in cells if looks_numeric(cell)} == {True}


def _in_heading(column: Column, quantity: Quantity) -> tuple[Unit | None, str]:
    whole = column.with_unit_once
    if unit := unit_in(whole, quantity.dimension):
        return unit, "from the heading"
    if quantity is CONTENT:
        return unit_in(
            f"{column.group} {column.unit}" if not column.unit.strip("% ") else "", CHLORIDE
        ), "from above"
    return None if column.unit else unit_in(column.group, quantity.dimension), "from above"


def _around(table: Table, quantity: Quantity) -> tuple[Unit | None, str]:
    """The one unit that the titles, the notes and any column of units agree on."""
    texts = [
        (match[0], f"from row {row.number}")
        for row in (*table.captions, *(row for row, _ in table.left_out[:200]))
        if (match := re.search(quantity.in_titles, row_text(row)[:500], re.IGNORECASE))
    ]
    for column in table.columns:
        if re.fullmatch(rf"(?:{quantity.name} )?units?", words(column.heading)) and quantity is not AGE:
            values = {cell_text(row.cells[column.index])[:100] for row in table.rows} - {""}
            texts += [(value, f"from column {column.letters}") for value in values]
    if quantity is CONTENT and table.columns:  # a row that runs across may carry its own heading
        labels = (
            (cell_text(row.cells[table.columns[0].index])[:100], row.number) for row in table.rows[:200]
        )
        texts += [(label, f"from row {number}") for label, number in labels if says(label, "chloride")]
    found = {unit_in(text, quantity.dimension): source for text, source in texts}
    found.pop(None, None)
    return next(iter(found.items())) if len(found) == 1 else (None, "")
