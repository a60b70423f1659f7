"""A calculation being written out: its inputs at their means, in the reader's units, and its lines."""

from dataclasses import dataclass, field, replace

from coverlife.account.blocks import Table
from coverlife.account.parts import Heading, Line, Prose, Step, prose
from coverlife.account.terms import DIGITS, Term, named
from coverlife.inputs import units as dimensions
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, format_number
from coverlife.inputs.units import Unit, UnitSystem

_PRETTY = {"m2": "m²", "m3": "m³", "in2": "in²", "ft2": "ft²", "yd3": "yd³", "deg": "°", "uA": "µA"}
_PRETTY["^0.5"] = "⁰·⁵"
_WHOLE_SYMBOLS = {"Δx": "Delta x", "w/b": r"w\/b", "2R": "2 R", "t′": "t'"}


def symbol_of(declared: Input) -> str:
    """An input's symbol as mathematics: all after the first letter is a subscript, except in initials."""
    symbol = declared.symbol
    if len(symbol) > 1 and symbol.isalpha() and symbol.isupper():
        return f'"{symbol}"'
    return _WHOLE_SYMBOLS.get(symbol, f'{symbol[0]}_"{symbol[1:]}"' if len(symbol) > 1 else symbol)


def pretty(unit: str) -> str:
    for plain, printed in _PRETTY.items():
        unit = unit.replace(plain, printed)
    return unit


def cell(value: Term | float) -> str:
    """A number for a table, to the digits that are carried."""
    return format_number(value.value if isinstance(value, Term) else value, DIGITS)


@dataclass
class Calculation:
    case: Case
    units: UnitSystem
    parts: list[Line] = field(default_factory=list)
    _given: dict[str, tuple[Term, str]] = field(default_factory=dict)

    @property
    def length(self) -> Unit:
        return dimensions.LENGTH.shown(self.units)

    @property
    def area(self) -> str:
        return f"{self.length.label}²"

    @property
    def content(self) -> Unit:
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
        """An input at its mean. Asking for it lists it in `table`."""
        unit = unit or self.unit_of(declared)
        term = named(symbol or symbol_of(declared), unit.from_fixed(self.case.number(declared)))
        self._given[declared.key] = term, unit.label
        return term

    def step(self, label: str, symbol: str, term: Term, unit: str = "", digits: int = DIGITS) -> Term:
        result = named(symbol, term.value, digits)
        lines = term.formula.text, term.numbers.text, result.numbers.text
        self.parts.append(Step(Prose(label), symbol, *lines, pretty(unit)))
        return result

    def say(self, text: str) -> None:
        self.parts.append(prose(text))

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
            value = f"{cell(term)} {pretty(unit)}".strip()
            reading = resolved.reading
            if isinstance(reading, Value) and reading.unit not in (unit, "", "%") and reading.mean:
                value += f" ({cell(reading.mean)} {pretty(reading.unit)})"
            entries.append((resolved.declared.label, Prose(f"${term.formula.text}$"), value))
        half = (len(entries) + 1) // 2
        right = [*entries[half:], ("", "", "")]
        rows = tuple((*left, *beside) for left, beside in zip(entries[:half], right, strict=False))
        return Table("", ("Input", "", "Value") * 2, rows, 6)
