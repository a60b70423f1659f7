"""A calculation worked line by line.

A `Term` is a number that remembers how it was written, so a printed formula is the one that gave the result.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum

from scipy import special

from coverlife.document.parts import Heading, Line, Prose, Step, Table, Tone, prose
from coverlife.document.typesetting import typeset
from coverlife.inputs import units as dimensions
from coverlife.inputs.case import Case
from coverlife.inputs.common import CURRENCY
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, format_number
from coverlife.inputs.units import Unit, UnitSystem

DIGITS = 6  # significant digits that each line carries to the next
_WHOLE_SYMBOLS = {"Δx": "Delta x", "w/b": r"w\/b", "2R": "2 R", "t′": "t'"}


class Precedence(IntEnum):
    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@dataclass(frozen=True)
class Expression:
    """Typst mathematics, with the precedence of its outermost operation."""

    text: str
    precedence: Precedence = Precedence.ATOM

    def within(self, precedence: Precedence) -> str:
        """The text as an operand of something with that precedence: in brackets if it needs them."""
        return self.text if self.precedence >= precedence else f"({self.text})"


def expression_of(value: float, digits: int = DIGITS) -> Expression:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    text = f"{mantissa} times 10^({int(exponent)})" if exponent else mantissa
    if value < 0:
        return Expression(text, Precedence.SUM)
    return Expression(text, Precedence.PRODUCT if exponent else Precedence.ATOM)


@dataclass(frozen=True)
class Term:
    """A value with two expressions that give it: its `formula` in symbols, and the same with `numbers`."""

    value: float
    formula: Expression
    numbers: Expression

    def _joined(
        self,
        other: "Term | float",
        value: Callable[[float, float], float],
        pattern: str,
        *precedences: Precedence,
    ) -> "Term":
        """A binary operation. `precedences` are what its left and right sides need to go unbracketed, and its own."""
        other, (left, right, whole) = as_term(other), precedences

        def join(first: Expression, second: Expression, pattern: str) -> Expression:
            return Expression(pattern.format(first.within(left), second.within(right)), whole)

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
        return self._joined(
            other, float.__add__, "{} + {}", Precedence.SUM, Precedence.PRODUCT, Precedence.SUM
        )

    def __sub__(self, other: "Term | float") -> "Term":
        return self._joined(
            other, float.__sub__, "{} - {}", Precedence.SUM, Precedence.PRODUCT, Precedence.SUM
        )

    def __mul__(self, other: "Term | float") -> "Term":
        return self._joined(other, float.__mul__, "{} times {}", *[Precedence.PRODUCT] * 3)

    def __truediv__(self, other: "Term | float") -> "Term":
        return self._joined(
            other, float.__truediv__, "frac({}, {})", Precedence.SUM, Precedence.SUM, Precedence.POWER
        )

    def __pow__(self, other: "Term | float") -> "Term":
        return self._joined(other, math.pow, "{}^({})", Precedence.ATOM, Precedence.SUM, Precedence.POWER)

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
            -self.value,
            *(Expression(f"-{side.within(Precedence.PRODUCT)}", Precedence.SUM) for side in sides),
        )


def as_term(value: Term | float) -> Term:
    """A number stands for itself in a formula."""
    return (
        value
        if isinstance(value, Term)
        else Term(float(value), expression_of(value, 9), expression_of(value, 9))
    )


def named(symbol: str, value: float, digits: int = DIGITS) -> Term:
    """A quantity that is carried on exactly as it is printed, so that a checker gets the same next line."""
    formula = Expression(symbol, Precedence.POWER if symbol.endswith("'") else Precedence.ATOM)
    return Term(float(f"{value:.{digits}g}"), formula, expression_of(value, digits))


def _function(pattern: str, function: Callable[[float], float]) -> Callable[[Term], Term]:
    def applied(term: Term) -> Term:
        sides = (
            Expression(pattern.format(side.text), Precedence.POWER) for side in (term.formula, term.numbers)
        )
        return Term(float(function(term.value)), *sides)

    return applied


PI = Term(math.pi, Expression("pi"), Expression("pi"))
exp = _function("exp({})", math.exp)
ln = _function("ln({})", math.log)
sin = _function("sin({})", math.sin)
sqrt = _function("sqrt({})", math.sqrt)
tanh = _function("tanh({})", math.tanh)
erfc = _function('op("erfc")({})', math.erfc)
inverse_erfc = _function('op("erfc")^(-1)({})', special.erfcinv)


def symbol_of(declared: Input) -> str:
    """An input's symbol as mathematics: all after the first letter is a subscript, except in initials."""
    symbol = declared.symbol
    if len(symbol) > 1 and symbol.isalpha() and symbol.isupper():
        return f'"{symbol}"'
    return _WHOLE_SYMBOLS.get(symbol, f'{symbol[0]}_"{symbol[1:]}"' if len(symbol) > 1 else symbol)


def number_cell(value: Term | float) -> str:
    """A number for a table, to the digits that are carried."""
    return format_number(value.value if isinstance(value, Term) else value, DIGITS)


@dataclass
class Calculation:
    """The sheet on which a case is worked at its mean values, in the reader's units.

    `given` takes an input, `step` writes a line and returns its result, and `say` writes a sentence. What is
    written collects in `parts`.
    """

    case: Case
    units: UnitSystem
    parts: list[Line] = field(default_factory=list)
    _given: dict[str, tuple[Term, str]] = field(default_factory=dict)

    @property
    def length(self) -> Unit:
        return dimensions.LENGTH.shown(self.units)

    @property
    def area(self) -> str:
        """The label of the unit of area."""
        return f"{self.length.label}²"

    @property
    def content(self) -> Unit:
        """The unit of chloride contents."""
        return dimensions.chloride_unit(self.case.chloride_unit, self.units)

    def unit_of(self, declared: Input) -> Unit:
        dimension = declared.dimension
        if dimension is dimensions.CHLORIDE:
            return self.content
        if dimension is dimensions.CORROSION_RATE:
            return dimension.unit(f"{self.length.label}/year")
        if dimension is dimensions.QUANTITY:
            return dimension.counterpart(dimension.unit(self.case.fixed_unit(declared)), self.units)
        return dimension.shown(self.units)

    def given(self, declared: Input, symbol: str = "", unit: Unit | None = None) -> Term:
        """An input at its mean. Asking for it lists it in `table`, and writes out any calibration of it once."""
        unit, used = unit or self.unit_of(declared), self.case[declared]
        symbol = symbol or symbol_of(declared)
        term = named(
            f"{symbol}^*" if used.unscaled else symbol, unit.from_fixed((used.unscaled or used).mean)
        )
        sheet = self.aside() if declared.key in self._given else self
        self._given[declared.key] = term, unit.label
        return sheet.calibrated(declared, symbol, term, unit.label)

    def calibrated(self, declared: Input, symbol: str, term: Term, unit: str) -> Term:
        """The value `term` of an input, times its factor for the observed condition if it has one."""
        if self.case[declared].unscaled is None:
            return term
        factor = named("f", self.case[declared].factor)
        self.say(
            f"For the observed condition, the {declared.label.lower()} has the factor $f = {factor.numbers.text}$."
        )
        return self.step("Calibrated", symbol, factor * named(f"{symbol}^*", term.value), unit)

    def step(self, label: str, symbol: str, term: Term, unit: str = "", digits: int = DIGITS) -> Term:
        """Write "symbol = formula = numbers = result", and return the result as it is printed."""
        result = named(symbol, term.value, digits)
        lines = term.formula.text, term.numbers.text, result.numbers.text
        self.parts.append(Step(Prose(label), symbol, *lines, typeset(unit)))
        return result

    def say(self, text: str, tone: Tone = "plain") -> None:
        self.parts.append(prose(text, tone))

    def begin(self, topic: str) -> None:
        self.parts.append(Heading(topic, numbered=False))

    def aside(self) -> "Calculation":
        """The same calculation, for lines that go unprinted because a table gives their results."""
        return replace(self, parts=[])

    def table(self) -> Table:
        """The inputs that were asked for, two to a row."""
        entries: list[tuple[str, ...]] = []
        for key in (key for key in self.case.inputs if key in self._given):
            (term, unit), resolved = self._given[key], self.case.inputs[key]
            currency = self.case.word(CURRENCY) if resolved.declared.dimension.name == "price" else ""
            value = f"{number_cell(term)} {currency}{typeset(unit)}".strip()
            reading = (resolved.unscaled or resolved).reading
            if isinstance(reading, Value) and reading.unit not in (unit, "", "%") and reading.mean:
                value += f" ({number_cell(reading.mean)} {currency}{typeset(reading.unit)})"
            entries.append((resolved.declared.label, Prose(f"${term.formula.text}$"), value))
        half = (len(entries) + 1) // 2
        right = [*entries[half:], ("", "", "")]
        rows = tuple((*left, *beside) for left, beside in zip(entries[:half], right, strict=False))
        return Table("", ("Input", "", "Value") * 2, rows, 6)
