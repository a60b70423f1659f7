"""Reads the diffusion coefficients of test specimens, with the age and temperature of each test."""

import re
from dataclasses import dataclass, replace

from coverlife.errors import located, quoted, refuse
from coverlife.inputs.units import DIFFUSIVITY, TEMPERATURE
from coverlife.laboratory import vocabulary as says
from coverlife.laboratory.ages import AgeColumn, stated_age
from coverlife.laboratory.cells import Amount, NoUnit, Unreadable, read_amount
from coverlife.laboratory.column_units import Quantity
from coverlife.laboratory.records import Log, Reading, ReadOptions
from coverlife.laboratory.surveys import Choices, Kind, read_survey
from coverlife.notices import in_order
from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.read import Source
from coverlife.tables.table import Column, Table

_NAMES = re.compile(
    r"\b(?:diffusi\w+|migration\w*|rcm|d ?(?:nssm|nssd|nss|rcm|cl|app|eff))\b|^d ?[ae]?(?: \d+)?(?: x| 10| m 2|$)"
)
_NOT_A_RESULT = r"\b(?:design|specified|required|target|limit|std|stdev|sd|deviation|cov|error)\b"
_TEMPERATURE = re.compile(r"\btemp\w*")
_NOT_OF_THE_TEST = re.compile(r"\b(?:curing|cure|cured|storage|air|ambient|fresh|casting|site|placing)\b")
_POSSIBLE = (1e-16, 1e-8)  # m2/s
_TEST_TEMPERATURES = (0.0, 60.0)  # degC


def _names_it(text: str) -> bool:
    if re.search(_NOT_A_RESULT, says.words(text)):
        return False
    return bool(_NAMES.search(says.words(text)) or says.unit_in(text, DIFFUSIVITY))


def _coefficient(amount: Amount, cell: Cell) -> float:
    if amount.sign == ">":
        raise Unreadable(cell, "is only a bound, and leaving it out flatters the concrete")
    if amount.sign or amount.number <= 0:
        raise Unreadable(cell, "is not a measured coefficient")
    coefficient = amount.unit.to_fixed(amount.number)
    if not _POSSIBLE[0] < coefficient < _POSSIBLE[1]:
        raise refuse(
            f"{quoted(cell_text(cell))} would be {coefficient:.3g} m2/s, which no concrete has.",
            'Put the power of ten in the heading or in the cells, once, as in "D [1e-12 m2/s]".',
        )
    return coefficient


COEFFICIENTS = Kind(
    Quantity("diffusion", DIFFUSIVITY, "1e-12 m2/s", r".*\b(?:m|in)\^?[2²].*"),
    "diffusion coefficient",
    heads=_names_it,
    titles=lambda text: bool(_NAMES.search(says.words(text))),
    usual=(1e-14, 1e-10),
    value=_coefficient,
)


@dataclass(frozen=True)
class DiffusionTest:
    """In m2/s, years and degC. The last two are None where the table does not give them."""

    cell: str
    coefficient: float
    age: float | None
    temperature: float | None


def read_diffusion_tests(
    source: Source, choices: Choices, options: ReadOptions, *, ages: bool = True, temperatures: bool = True
) -> tuple[tuple[DiffusionTest, ...], Reading]:
    """`ages` and `temperatures` say whether those are wanted from the table."""
    survey, log = read_survey(source, COEFFICIENTS, choices, options), Log()
    sheets: dict[str, _Conditions] = {}
    tests = []
    with located(file=survey.reading.file):
        for spot in survey.spots:
            if spot.table.sheet not in sheets:
                sheets[spot.table.sheet] = _Conditions(spot.table, options, log, ages, temperatures)
            conditions = sheets[spot.table.sheet]
            age, temperature = conditions.age(spot.row, spot.cell), conditions.temperature(spot.row)
            tests.append(DiffusionTest(spot.cell, spot.value, age, temperature))
    # The survey lists the columns that it did not use, and these are among them.
    columns = [entry for entry in survey.reading.columns if not log.columns or entry[0] == COEFFICIENTS.noun]
    notices = in_order((*survey.reading.notices, *log.notices))
    return tuple(tests), replace(survey.reading, columns=(*columns, *log.columns), notices=notices)


class _Conditions:
    """Where one sheet gives the age and the temperature of its tests."""

    def __init__(self, table: Table, options: ReadOptions, log: Log, ages: bool, temperatures: bool) -> None:
        self.table, self.wants_ages = table, ages
        of_the_test = [c for c in table.columns if not _NOT_OF_THE_TEST.search(says.words(c.heading))]
        aged = [c for c in table.columns if says.is_age(c.heading) and not _names_it(c.heading)]
        aged = [c for c in aged if c in of_the_test] or aged or [c for c in of_the_test if _is_days(c)]
        self.ages = AgeColumn(table, aged[-1], options, log) if ages and aged else None
        self.temperatures = [c for c in of_the_test if temperatures and _is_temperature(c)]
        for column in self.temperatures:
            log.found(table, "temperature", str(column))

    def age(self, row: Row, address: str) -> float | None:
        """From its row, or else from its heading, such as `D at 28 days`, or from a title."""
        if not self.wants_ages:
            return None
        if self.ages:
            return self.ages.age(row)
        own = [c for c in self.table.columns if self.table.address(row.number, c) == address]
        for text in (*(f"{c.group} {c.heading}" for c in own), *self.table.titles):
            stated = re.search(r"(?<![\d.,^-])(\d{1,4})[ -]?(?:days?|d|tage)\b", text[:500], re.IGNORECASE)
            if age := stated_age(self.table, text) or (stated and int(stated[1]) / 365.25):
                return age
        return None

    def temperature(self, row: Row) -> float | None:
        """The mean of those given, such as one at the start of a test and one at its end."""
        found = [self._degrees(row, column) for column in self.temperatures if row.cells[column.index] != ""]
        return sum(found) / len(found) if found else None

    def _degrees(self, row: Row, column: Column) -> float:
        cell = row.cells[column.index]
        unit = TEMPERATURE.find(column.unit) or says.unit_in(column.heading, TEMPERATURE)
        with located(self.table.where(row.number, column)):
            try:
                amount = read_amount(self.table, cell, TEMPERATURE, unit)
            except NoUnit:
                raise refuse(f"{column} has no unit.", 'Head it like "Temperature [°C]".') from None
            except Unreadable as reason:
                raise refuse(f"The temperature {reason}.", "Write a number, or leave it empty.") from None
            degrees = amount.unit.to_fixed(amount.number)
            if not _TEST_TEMPERATURES[0] <= degrees <= _TEST_TEMPERATURES[1]:
                raise refuse(f"No test is run at {degrees:.3g} °C.", "Check the column's unit.")
        return degrees


def _is_days(column: Column) -> bool:
    return says.words(column.heading) in ("days", "t days", "t d")


def _is_temperature(column: Column) -> bool:
    is_bare = says.words(column.name) == "t" and TEMPERATURE.find(column.unit) is not None
    return is_bare or bool(_TEMPERATURE.search(says.words(column.heading)))
