"""Arithmetic that remembers how it was written, so that a printed formula is the one that gave the result."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from scipy import special

DIGITS = 6


class Binding(IntEnum):
    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@dataclass(frozen=True)
class Written:
    """Typst mathematics, and how tightly it holds together."""

    text: str
    binding: Binding = Binding.ATOM

    def within(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def written(value: float, digits: int = DIGITS) -> Written:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    text = f"{mantissa} times 10^({int(exponent)})" if exponent else mantissa
    if value < 0:
        return Written(text, Binding.SUM)
    return Written(text, Binding.PRODUCT if exponent else Binding.ATOM)


@dataclass(frozen=True)
class Term:
    value: float
    formula: Written
    numbers: Written

    def _joined(
        self, other: "Term | float", value: Callable[[float, float], float], pattern: str, *bindings: Binding
    ) -> "Term":
        """`bindings` are the least that the left and right sides need, and that of the whole."""
        other, (left, right, whole) = as_term(other), bindings

        def join(first: Written, second: Written, pattern: str) -> Written:
            return Written(pattern.format(first.within(left), second.within(right)), whole)

        # Symbols multiply by standing side by side; numbers need a sign.
        implied = (
            pattern if re.match(r"(frac\()?\d", other.formula.text) else pattern.replace(" times ", " thin ")
        )
        return Term(
            value(self.value, other.value),
            join(self.formula, other.formula, implied),
            join(self.numbers, other.numbers, pattern),
        )

    def __add__(self, other: "Term | float") -> "Term":
        return self._joined(other, float.__add__, "{} + {}", Binding.SUM, Binding.PRODUCT, Binding.SUM)

    def __sub__(self, other: "Term | float") -> "Term":
        return self._joined(other, float.__sub__, "{} - {}", Binding.SUM, Binding.PRODUCT, Binding.SUM)

    def __mul__(self, other: "Term | float") -> "Term":
        return self._joined(other, float.__mul__, "{} times {}", *[Binding.PRODUCT] * 3)

    def __truediv__(self, other: "Term | float") -> "Term":
        return self._joined(other, float.__truediv__, "frac({}, {})", Binding.SUM, Binding.SUM, Binding.POWER)

    def __pow__(self, other: "Term | float") -> "Term":
        return self._joined(other, math.pow, "{}^({})", Binding.ATOM, Binding.SUM, Binding.POWER)

    def __radd__(self, other: float) -> "Term":
        return as_term(other) + self

    def __rsub__(self, other: float) -> "Term":
        return as_term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return as_term(other) * self

    def __rtruediv__(self, other: float) -> "Term":
        return as_term(other) / self

    def __neg__(self) -> "Term":
        sides = (self.formula, self.numbers)
        return Term(
            -self.value, *(Written(f"-{side.within(Binding.PRODUCT)}", Binding.SUM) for side in sides)
        )


def as_term(value: Term | float) -> Term:
    """A number stands for itself in a formula."""
    return value if isinstance(value, Term) else Term(float(value), written(value, 9), written(value, 9))


def named(symbol: str, value: float, digits: int = DIGITS) -> Term:
    """A quantity that is carried on exactly as it is printed, so that a checker gets the same next line."""
    formula = Written(symbol, Binding.POWER if symbol.endswith("'") else Binding.ATOM)
    return Term(float(f"{value:.{digits}g}"), formula, written(value, digits))


def _function(pattern: str, function: Callable[[float], float]) -> Callable[[Term], Term]:
    def applied(term: Term) -> Term:
        sides = (Written(pattern.format(side.text), Binding.POWER) for side in (term.formula, term.numbers))
        return Term(float(function(term.value)), *sides)

    return applied


PI = Term(math.pi, Written("pi"), Written("pi"))
exp = _function("exp({})", math.exp)
sin = _function("sin({})", math.sin)
sqrt = _function("sqrt({})", math.sqrt)
tanh = _function("tanh({})", math.tanh)
erfc = _function('op("erfc")({})', math.erfc)
inverse_erfc = _function('op("erfc")^(-1)({})', special.erfcinv)
