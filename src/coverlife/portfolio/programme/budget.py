"""The years of a programme and the budget of each, as a user gives them."""

import math
import re
from collections.abc import Iterable

from coverlife.advice import option
from coverlife.errors import quoted, refuse

MAX_YEARS = 30

Budget = float | str | Iterable[float | str]

_UNLIMITED = "unlimited"
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_HOW = f'Give one amount for every year, such as 300000 or "{_UNLIMITED}", or one for each year with commas between.'


def check_years(years: object) -> None:
    if isinstance(years, bool) or not isinstance(years, int) or not 1 <= years <= MAX_YEARS:
        fix = f"Give a whole number from 1 to {MAX_YEARS}."
        raise refuse(f"{quoted(years)} is not a number of years for a programme.", fix, option("years"))


def yearly_budgets(budget: Budget, years: int | None) -> tuple[float, ...]:
    """The budget of each year. Without `years`, there must be several amounts, which are then counted."""
    if isinstance(budget, str):
        parts: list[float | str] = [part.strip() for part in budget.split(",")]
        # "300,000" must not be taken for two years, nor "300.000" for three hundred.
        has_leading_zero = any(re.match(r"0\d", str(part)) for part in parts)
        if has_leading_zero or (len(parts) != years and _GROUPED.fullmatch(budget.strip())):
            raise _grouped(budget)
    else:
        parts = list(budget) if isinstance(budget, Iterable) else [budget]
    amounts = tuple(map(_amount, parts))
    if years is None and len(amounts) == 1:
        raise refuse("It is missing.", "Give the number of years that the budget is for.", option("years"))
    years = len(amounts) if years is None else years
    check_years(years)
    if len(amounts) not in (1, years):
        raise refuse(f"There are {len(amounts)} amounts for {years} years.", _HOW, option("budget"))
    return amounts * (years // len(amounts))


def _amount(given: float | str) -> float:
    if isinstance(given, str) and _GROUPED.fullmatch(given):
        raise _grouped(given)
    try:
        amount = math.inf if str(given).lower() == _UNLIMITED else float(given)
    except (TypeError, ValueError, OverflowError):
        amount = math.nan
    if not amount >= 0:
        raise refuse(f"{quoted(given)} is not an amount of zero or more.", _HOW, option("budget"))
    return amount


def _grouped(text: str) -> Exception:
    cause = f"{quoted(text)} seems to have a separator for thousands."
    return refuse(cause, f"Write the digits without one. {_HOW}", option("budget"))
