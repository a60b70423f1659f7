"""Units, looked up by the dimension that an input is known to have.

Knowing the dimension settles what a general unit parser cannot: `K` as a slope or a temperature, `MM` or
`mpa` in the wrong case, `a` for a year, `kg/m3` of chloride. The tests check every factor against pint.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from coverlife.advice import advise, remedy
from coverlife.errors import did_you_mean, quoted, refuse

UnitSystem = Literal["si", "us"]

DAYS_PER_YEAR = 365.25
SECONDS_PER_YEAR = DAYS_PER_YEAR * 86_400
MM2_PER_YEAR = 1e6 * SECONDS_PER_YEAR  # in one m2/s

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

_INCH = 25.4
_FOOT = 0.3048
_YARD = 0.9144
_POUND = 0.45359237
_GALLON = 3.785411784
_PSI = _POUND * 9.80665 / _INCH**2
_MICROAMP_PER_CM2 = 0.0116  # mm of steel a year, by Faraday's law


@dataclass(frozen=True)
class Unit:
    """A number in this unit is `number * factor + offset` in its dimension's fixed unit."""

    label: str
    factor: float = 1.0
    offset: float = 0.0
    basis: str = ""  # units of one dimension whose bases differ do not convert by their factors alone

    @property
    def is_us(self) -> bool:
        return bool(re.search(r"\b(in|ft|yd|mil?|lb|gal|degF|psi|ksi)\d?\b", self.label))

    def to_fixed(self, number: float) -> float:
        return number * self.factor + self.offset

    def from_fixed(self, number: float) -> float:
        return (number - self.offset) / self.factor


_SPELLINGS = {
    "um": "μm micron microns micrometre micrometres micrometer micrometers",
    "mm": "millimetre millimetres millimeter millimeters",
    "cm": "centimetre centimetres centimeter centimeters",
    "m": "metre metres meter meters",
    "in": "inch inches",
    "mil": "mils",
    "ft": "foot feet",
    "yd": "yard yards",
    "s": "sec second seconds",
    "hour": "h hr hours",
    "day": "d days",
    "week": "wk weeks",
    "month": "mo months",
    "year": "a y yr yrs years annum",
    "l": "litre litres liter liters",
    "gal": "gallon gallons",
    "lb": "lbs",
    "ft2": "sf sqft",
    "yd3": "cy",
    "ua": "μa",
    "c": "degc celsius",
    "f": "degf fahrenheit",
    "k": "kelvin",
    "%": "percent pct",
    "binder": "cement cem cementitious",
    "concrete": "conc",
    "/": "per",
    "": "deg degree degrees",
}
_WORDS = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SHORTHANDS = {"pcy": "lb/yd3", "pcf": "lb/ft3", "mpy": "mil/year", '"': "in", "''": "in"}
_FILLER = re.compile(r"\b(?:by|of|the|wt|weight|mass|cl|chlorides?|m/m|w/w)\b-?")


@lru_cache(maxsize=1024)
def _lookup_key(text: str) -> str:
    """One spelling for the many ways to write a unit."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("−", "-")
    text = re.sub(r"\*\*|[\^°.]", "", text).strip()
    text = re.sub(r"[\s·⋅*]*([a-zμ]+)-([123])$", lambda m: f"/{m[1]}{m[2].strip('1')}", text)
    text = re.sub(r"[^\W\d_]+", lambda m: _WORDS.get(m[0], m[0]), text)
    text = re.sub(r"\b(sq|cu)\s+(ft|yd)\b", lambda m: m[2] + {"sq": "2", "cu": "3"}[m[1]], text)
    if "%" in text:
        text = re.sub(r"[-/()]", "", _FILLER.sub("", text))
    text = re.sub(r"\s+", "", text)
    return _SHORTHANDS.get(text, text)


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity with the units it may be written in. The first unit is the fixed one."""

    name: str
    units: tuple[Unit, ...]
    us_label: str = ""
    common: tuple[str, ...] = ()  # those that a message or a form offers; by default all
    spellings: Mapping[str, str] = field(default_factory=dict)  # other ways to write a unit, with its label
    traps: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # refused units, with cause and fix
    printed_in: float = 1.0  # the power of ten that publications put in the heading, and people leave out
    _by_key: Mapping[str, Unit] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        by_key = {_lookup_key(unit.label): unit for unit in self.units}
        by_key |= {_lookup_key(text): by_key[_lookup_key(label)] for text, label in self.spellings.items()}
        object.__setattr__(self, "_by_key", by_key)

    @property
    def fixed(self) -> Unit:
        return self.units[0]

    @property
    def offered(self) -> tuple[str, ...]:
        return self.common or tuple(unit.label for unit in self.units if unit.label)

    def shown(self, system: UnitSystem) -> Unit:
        return self.unit(self.us_label) if system == "us" and self.us_label else self.fixed

    def counterpart(self, unit: Unit, system: UnitSystem) -> Unit:
        """`unit` if it suits the system, or else the system's unit of the same basis."""
        if unit.is_us == (system == "us"):
            return unit
        if unit.basis:
            return next((u for u in self.units if u.basis == unit.basis and u.is_us != unit.is_us), unit)
        return self.shown(system) if self.us_label else unit

    def find(self, text: str) -> Unit | None:
        return self._by_key.get(_lookup_key(text))

    def unit(self, text: str) -> Unit:
        """The unit that `text` names, or an error that lists the choices."""
        if found := self.find(text):
            return found
        choices = f"Use {', '.join(self.offered)}." if self.offered else "Enter the number alone."
        for trap, (cause, fix) in self.traps.items():
            if _lookup_key(trap) == _lookup_key(text):
                raise refuse(cause, fix)
        if not text.strip():
            raise refuse(f"The unit of {self.name} is missing.", choices)
        hint = did_you_mean(text, self.offered, cutoff=0.75)
        raise refuse(f"{quoted(text)} is not a unit of {self.name}.", hint or choices)


def _units(factors: Mapping[str, float]) -> tuple[Unit, ...]:
    return tuple(Unit(label, factor) for label, factor in factors.items())


_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "in": _INCH, "ft": 12 * _INCH, "mil": _INCH / 1000}
_YEARS = {
    "year": 1.0,
    "month": 1 / 12,
    "week": 7 / DAYS_PER_YEAR,
    "day": 1 / DAYS_PER_YEAR,
    "hour": 3600 / SECONDS_PER_YEAR,
    "s": 1 / SECONDS_PER_YEAR,
}
_LB_PER_YD3 = _POUND / _YARD**3

NUMBER = Dimension("a plain number", _units({"": 1.0}))
FRACTION = Dimension("a share", _units({"": 1.0, "%": 0.01}))
LENGTH = Dimension("length", _units(_MM), "in", ("mm", "cm", "m", "in", "ft"))
DISTANCE = Dimension(
    "distance",
    _units({"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": _FOOT, "yd": _YARD, "mi": 1760 * _YARD}),
    "ft",
    ("m", "km", "cm", "ft", "mi"),
    spellings={"mile": "mi", "miles": "mi"},
)
TIME = Dimension(
    "time",
    _units({name if name == "s" else f"{name}s": years for name, years in _YEARS.items()}),
    common=("years", "months", "days"),
)
DIFFUSIVITY = Dimension(
    "diffusion",
    _units(
        {"m2/s": 1.0}
        | {
            f"{length}2/{time}": mm**2 / years / MM2_PER_YEAR
            for length, mm in _MM.items()
            for time, years in _YEARS.items()
            if (length, time) != ("m", "s")
        }
    ),
    "in2/year",
    ("m2/s", "mm2/year", "cm2/s", "in2/year"),
    printed_in=1e-12,
)
CORROSION_RATE = Dimension(
    "corrosion rate",
    _units(
        {f"{length}/{time}": mm / years for length, mm in _MM.items() for time, years in _YEARS.items()}
        | {"uA/cm2": _MICROAMP_PER_CM2, "mA/m2": _MICROAMP_PER_CM2 / 10, "mA/cm2": _MICROAMP_PER_CM2 * 1000}
    ),
    "mil/year",
    ("mm/year", "um/year", "uA/cm2", "mil/year"),
)
TEMPERATURE = Dimension(
    "temperature", (Unit("degC"), Unit("degF", 5 / 9, -32 * 5 / 9), Unit("K", 1.0, -273.15)), "degF"
)
SLOPE = Dimension("Arrhenius slope", _units({"K": 1.0}))
ENERGY = Dimension("activation energy", _units({"J/mol": 1.0, "kJ/mol": 1000.0, "kcal/mol": 4184.0}))
STRESS = Dimension(
    "stress", _units({"MPa": 1.0, "GPa": 1000.0, "N/mm2": 1.0, "psi": _PSI, "ksi": 1000 * _PSI}), "psi"
)
DENSITY = Dimension(
    "mass per volume", _units({"kg/m3": 1.0, "lb/yd3": _LB_PER_YD3, "lb/ft3": _POUND / _FOOT**3}), "lb/yd3"
)
DOSE = Dimension("dose", _units({"L/m3": 1.0, "gal/yd3": _GALLON / _YARD**3}), "gal/yd3")
# Each basis has its own fixed unit: % binder, % concrete and kg/m3. See `convert_chloride`.
CHLORIDE = Dimension(
    "chloride",
    (
        Unit("% binder", basis="binder"),
        Unit("% concrete", basis="concrete"),
        Unit("kg/m3", basis="volume"),
        Unit("lb/yd3", _LB_PER_YD3, basis="volume"),
        Unit("ppm", 1e-4, basis="concrete"),
    ),
    traps={
        label: (
            f"{quoted(label)} is ambiguous: a share of the binder is about seven times the same "
            "chloride as a share of the concrete.",
            'Write "% binder" or "% concrete".',
        )
        for label in ("%", "%c", "%b")
    },
)


def _price(per: Mapping[str, float], us_label: str) -> Dimension:
    """Currency is only a label, so a bare price is allowed, and is per the first unit."""
    units = _units({f"/{name}": 1 / size for name, size in per.items()})
    return Dimension("price", (*units, Unit("")), us_label)


PRICE_PER_VOLUME = _price({"m3": 1.0, "yd3": _YARD**3, "ft3": _FOOT**3}, "/yd3")
PRICE_PER_AREA = _price({"m2": 1.0, "ft2": _FOOT**2, "yd2": _YARD**2}, "/ft2")
PRICE_PER_MASS = _price({"kg": 1.0, "lb": _POUND, "tonne": 1000.0}, "/lb")
PRICE_PER_LITRE = _price({"L": 1.0, "gal": _GALLON}, "/gal")


def carbon_per(price: Dimension) -> Dimension:
    """Kilograms of CO2 equivalent for each unit that has a price. The mass may be left out, as a currency is."""
    per = {unit.label: unit.factor for unit in price.units if unit.label}
    return Dimension(
        "embodied carbon",
        (*(Unit(f"kg{label}", factor) for label, factor in per.items()), Unit("")),
        f"kg{price.us_label}",
        spellings={
            mass + label: f"kg{label}" for label in per for mass in ("", "kg CO2e", "kg CO2", "kg CO2 eq")
        },
    )


QUANTITY = Dimension(
    "area or length",
    (
        Unit(""),
        Unit("m2", basis="area"),
        Unit("ft2", _FOOT**2, basis="area"),
        Unit("yd2", _YARD**2, basis="area"),
        Unit("m", basis="length"),
        Unit("ft", _FOOT, basis="length"),
    ),
)


def chloride_unit(label: str, system: UnitSystem) -> Unit:
    """The unit to show contents in, from the one that a case holds them in."""
    own = CHLORIDE.unit(label)
    shown = CHLORIDE.counterpart(own, system)
    return Unit(shown.label, shown.factor / own.factor)


_BINDER_CONTENT = "concrete.binder_content"  # its declaration imports this module


def convert_chloride(source: Unit, target: Unit, binder_content: float | None, density: float) -> float:
    """The factor from one chloride unit to another. Both contents are in kg/m3."""
    ratio = source.factor / target.factor
    if source.basis == target.basis:
        return ratio
    if binder_content is None and "binder" in (source.basis, target.basis):
        raise refuse(
            f"Chloride is given both in {source.label} and in {target.label}, and converting between "
            "them needs the binder content.",
            advise(
                remedy("missing", f'Add {_BINDER_CONTENT}, for example "350 kg/m3"', _BINDER_CONTENT),
                ", or enter all chloride contents in one unit.",
            ),
        )
    kg_per_m3 = {"binder": (binder_content or 0.0) / 100, "concrete": density / 100, "volume": 1.0}
    return ratio * kg_per_m3[source.basis] / kg_per_m3[target.basis]
