"""Dates. The calculation counts years from first exposure; with `built`, people read and write calendar years."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from coverlife.advice import advise, remedy
from coverlife.errors import refuse
from coverlife.inputs.notation import format_number

FIRST_YEAR, LAST_YEAR = 1800, 2300  # a date between them is a calendar year, since no age is so great


@dataclass(frozen=True)
class CalendarYear:
    """A date as it was entered. Only `built` makes an age of it."""

    year: float

    def __str__(self) -> str:
        return format_number(self.year, 12)


@dataclass(frozen=True)
class Calendar:
    """How a project's dates are shown. Without `built`, that is in years from first exposure."""

    built: int | None = None

    @classmethod
    def shared(cls, calendars: Iterable["Calendar"]) -> "Calendar":
        """The calendar for a chart or table of several alternatives. It gives ages if their years built differ."""
        distinct = set(calendars)
        return distinct.pop() if len(distinct) == 1 else cls()

    @property
    def origin(self) -> int:
        """What to add to an age, to place it on an axis."""
        return self.built or 0

    def age_in(self, date: CalendarYear) -> float:
        """Years from first exposure."""
        if self.built is None:
            raise refuse(
                f"{date} looks like a calendar year, but the year built is not entered.",
                advise(
                    "Enter ",
                    remedy("built", "the key built"),
                    ", or else the years from first exposure in place of this year.",
                ),
            )
        if date.year < self.built:
            raise refuse(f"{date} is before the year built, {self.built}.", "Check both years.")
        return round(date.year - self.built, 9)

    def year(self, age: float) -> str:
        """A date for a table: "2037", the calendar year in which that age falls, or else "46" or "46.3"."""
        return f"{round(age, 1):g}" if self.built is None else str(math.floor(self.built + age + 1e-9))

    def date(self, age: float) -> str:
        """A date for a sentence, to follow "in", "by" or "from": "2037", or else "year 46"."""
        return f"year {self.year(age)}" if self.built is None else self.year(age)

    def when(self, age: float, word: str = "at") -> str:
        """A date with its preposition: "in 2037", or else "at 46 years", with `word` for "at"."""
        return f"{word} {age:g} years" if self.built is None else f"in {self.year(age)}"
