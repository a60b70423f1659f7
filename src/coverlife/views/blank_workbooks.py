"""Blank workbooks to send to a laboratory or an owner. Once filled in, each is read without a question.

They hold no example, since one that was left in would be read as a measurement.
"""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coverlife.advice import advise, option
from coverlife.errors import did_you_mean, located, quoted, refuse
from coverlife.inputs.units import UnitSystem
from coverlife.tables.atomic import write_atomically

# Of the instructions, in pixels. A line then holds over _LINE_LENGTH characters in Excel's usual font.
_BOX_WIDTH, _LINE_HEIGHT, _LINE_LENGTH = 680, 20, 90


@dataclass(frozen=True)
class _Column:
    name: str
    instruction: str
    si: str = ""
    us: str = ""  # where the unit differs
    is_text: bool = False  # or Excel would turn a name such as 1-2 into a date

    def heading(self, units: UnitSystem) -> str:
        unit = self.us if units == "us" and self.us else self.si
        return f"{self.name} [{unit}]" if unit else self.name


@dataclass(frozen=True)
class _Blank:
    sheet: str
    rows: str  # what each row is to hold
    columns: tuple[_Column, ...]


_POINT = _Column("Point", "A name or number for the spot.", is_text=True)
_LOCATION = _Column("Location", "Optional. The member, face or zone, spelt alike in every row.", is_text=True)
_AGE = _Column("Age", "The time from first exposure to the day of sampling. Not a calendar year.", "years")
_IN_YOUR_WORDS = "Use your own words, spelt alike in every row: a lookup in the project says what each means."

BLANKS = {
    "profiles": _Blank(
        "Chloride profiles",
        "One row for each slice of each core, the outermost slice included.",
        (
            _Column("Core", "The name of the core, repeated in each of its rows.", is_text=True),
            _LOCATION,
            _AGE,
            _Column(
                "Cracked", 'Optional. "yes" if the core was taken on a crack, and "no" if not.', is_text=True
            ),
            _Column("Depth from", "From the exposed surface to the outer face of the slice.", "mm", "in"),
            _Column("Depth to", "From the exposed surface to the inner face of the slice.", "mm", "in"),
            _Column(
                "Chloride",
                "The total (acid-soluble) chloride ion. The heading's unit may be % concrete or % binder (by mass), "
                "ppm, kg/m3 or lb/yd3. Below the detection limit, write < and the limit. Type no percent sign.",
                "% concrete",
                "lb/yd3",
            ),
        ),
    ),
    "covers": _Blank(
        "Cover survey",
        "One row for each bar at each spot. If a bar was scanned several times, give it once.",
        (
            _POINT,
            _LOCATION,
            _Column(
                "Cover",
                "As measured, from the surface to the outside of the outermost bar. Not the figure on the drawing.",
                "mm",
                "in",
            ),
        ),
    ),
    "carbonation": _Blank(
        "Carbonation depths",
        "One row for each spot that was tested with phenolphthalein.",
        (
            _POINT,
            _LOCATION,
            _AGE,
            _Column(
                "Carbonation depth",
                "From the surface to the change of colour. If none can be seen, write < and the smallest depth "
                "that you could have measured.",
                "mm",
                "in",
            ),
            _Column("Cover", "Optional. As measured at the same spot.", "mm", "in"),
        ),
    ),
    "diffusion": _Blank(
        "Diffusion tests",
        "One row for each specimen, all tested by the same method.",
        (
            _Column("Specimen", "A name or number for the specimen.", is_text=True),
            _Column("Mix", "Optional. The concrete, spelt alike in every row.", is_text=True),
            _Column(
                "Age", "The age of the specimen when the test began. Not the duration of the test.", "days"
            ),
            _Column(
                "Temperature",
                "Optional. That of the test. Leave it empty if the result is already corrected for temperature.",
                "°C",
                "°F",
            ),
            _Column(
                "Diffusion coefficient",
                "The coefficient of chloride migration or diffusion, in the unit of the heading.",
                "1e-12 m2/s",
                "in2/year",
            ),
        ),
    ),
    "members": _Blank(
        "Members",
        "One row for each member. Where a cell is empty, the member takes the value of the base project.",
        (
            _Column("Member ID", "A name that no other member has.", is_text=True),
            _Column("Year built", "The calendar year in which the member was first exposed."),
            _Column("Cover", "Optional. The mean cover to the outermost bar.", "mm", "in"),
            _Column("Cover SD", "Optional. The standard deviation of the cover.", "mm", "in"),
            _Column("Surface chloride", "Optional. The mean content at the surface.", "% binder", "lb/yd3"),
            _Column(
                "Diffusion coefficient",
                "Optional. At the reference age of the base project.",
                "1e-12 m2/s",
                "in2/year",
            ),
            _Column(
                "Area", "Optional. The exposed area, on which a programme of works is costed.", "m2", "ft2"
            ),
            _Column(
                "Importance", "Optional. The weight on its patching in a programme. An ordinary member has 1."
            ),
            _Column("Concrete", f"Optional. The cement or the mix. {_IN_YOUR_WORDS}", is_text=True),
            _Column("Environment", f"Optional. Such as de-icing or coastal. {_IN_YOUR_WORDS}", is_text=True),
            _Column(
                "Condition", f"Optional. The rating at the last inspection. {_IN_YOUR_WORDS}", is_text=True
            ),
        ),
    ),
}
_FOR_ALL = (
    "Give every single value. Add no rows of means, totals or other statistics.",
    "Type numbers alone, in the unit of the heading. If you use another unit, change the heading.",
    "Where a value is missing, leave its cell empty. A zero would count as a value.",
)


def blank_workbook(kind: str, units: UnitSystem = "si") -> bytes:
    """An .xlsx file with a sheet of headings, and a sheet that says how to fill it in."""
    import xlsxwriter

    if kind not in BLANKS:
        fix = f"{did_you_mean(kind, BLANKS)} Choose one of {', '.join(BLANKS)}.".strip()
        raise refuse(f"There is no blank workbook called {quoted(kind)}.", fix)
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        _add_table(book, BLANKS[kind], units)
        _add_instructions(book, BLANKS[kind])
    return stream.getvalue()


def save_blank_workbook(kind: str, path: Path, units: UnitSystem, overwrite: bool) -> None:
    content = blank_workbook(kind, units)
    with located(file=str(path)):
        if path.suffix.lower() != ".xlsx":
            raise refuse("A workbook cannot be saved under this name.", "End it in .xlsx.")
        if path.exists() and not overwrite:  # it may have been filled in
            raise refuse("The file exists.", advise("Choose another name, or add ", option("force"), "."))
    write_atomically(path, content)


def _add_table(book: Any, blank: _Blank, units: UnitSystem) -> None:
    sheet, as_text = book.add_worksheet(blank.sheet), book.add_format({"num_format": "@"})
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEEEEE"})
    for index, column in enumerate(blank.columns):
        text = column.heading(units)
        sheet.set_column(index, index, max(len(text) + 3, 14), as_text if column.is_text else None)
        sheet.write_string(0, index, text, heading)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _add_instructions(book: Any, blank: _Blank) -> None:
    """Add the instructions in a text box and not in cells, so that they cannot be read as a table."""
    lines = [f"Fill in the sheet “{blank.sheet}”, below its headings.", ""]
    lines += [f"• {rule}" for rule in (blank.rows, *_FOR_ALL)]
    for column in blank.columns:
        lines += ["", column.name.upper(), column.instruction]
    height = _LINE_HEIGHT * sum(len(line) // _LINE_LENGTH + 1 for line in lines) + _LINE_HEIGHT
    sheet = book.add_worksheet("Instructions")
    box = {"width": _BOX_WIDTH, "height": height, "x_offset": 8, "y_offset": 8, "line": {"none": True}}
    sheet.insert_textbox(0, 0, "\n".join(lines), box)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
