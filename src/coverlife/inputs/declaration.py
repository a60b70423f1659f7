"""What is declared about an input. Validation, forms, starter files, reports and the reference use it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any, Literal

from coverlife.inputs.units import NUMBER, Dimension

Kind = Literal["value", "integer", "choice", "text", "target", "history", "correlation"]

NOW = "now"
_FILE_SUFFIXES = (".epw", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Range:
    """The physical range, in the dimension's fixed unit. An open end excludes its value."""

    low: float = 0.0
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False

    def __contains__(self, number: float) -> bool:
        above = number > self.low if self.open_low else number >= self.low
        return above and (number < self.high if self.open_high else number <= self.high)


BELOW_ONE = Range(0, 1, open_high=True)


def positive(high: float = math.inf) -> Range:
    return Range(0.0, high, open_low=True)


@dataclass(frozen=True, eq=False)
class Input:
    """It prints as its key, and equals any declaration of that key."""

    key: str
    label: str
    help: str
    example: str
    kind: Kind = "value"
    dimension: Dimension = NUMBER
    symbol: str = ""
    range: Range = Range()
    usual: tuple[float, float] | None = None  # outside it a mean draws a notice; chloride in % concrete
    random: bool = False  # whether it may be a distribution
    scatters: bool = False  # so much that a plain value overstates the life
    date: bool = False  # a time from first exposure, for which NOW is the age at the inspection
    monthly: bool = False  # whether it may be twelve values
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its title
    aliases: Mapping[str, str] = field(default_factory=dict)  # other words for some of the choices
    applies: str = ""  # completes "It is used only ..."
    pitfall: str = ""  # what is most often behind a value that is out of range or unusual
    rival: str = ""  # another key that says the same thing
    measured_by: tuple["Input", ...] = ()  # the inspection's tables that can replace it
    file: Literal["never", "always", "by suffix"] = "never"  # whether its text names a file
    ageless: bool = False  # whether it names a table of measurements that need no inspection.age
    prominent: "bool | Input" = False  # a form shows it even when empty: always, or once that input is given
    slider: tuple[float, float] | None = None  # the span worth dragging it over, in the units of `usual`
    headings: tuple[str, ...] = ()  # what else a table may call it, besides its label, name and symbol
    shared: bool = False  # a form asks for it once, for all alternatives, whichever of them needs it

    def __str__(self) -> str:
        return self.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Input) and self.key == other.key

    @cached_property
    def table(self) -> str:
        return self.key.rpartition(".")[0]

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]

    def names_a_file(self, text: str) -> bool:
        if self.file == "by suffix":
            return PurePath(text).suffix.lower() in _FILE_SUFFIXES
        return self.file == "always" and text not in ("", "none")


def declared_in(namespace: Mapping[str, Any]) -> tuple[Input, ...]:
    """The inputs among a module's names, alone or as the values of a dict, in the order written."""
    groups = (value.values() if isinstance(value, dict) else [value] for value in namespace.values())
    return tuple(dict.fromkeys(each for group in groups for each in group if isinstance(each, Input)))


def untitled(names: Iterable[str]) -> dict[str, str]:
    """Choices that need no title but their name."""
    return {name: name for name in names}


def reader_option(
    name: str, label: str, example: str, help: str = "If the table leaves it unclear."
) -> Input:
    """A key that tells the table reader what an option of `coverlife fit` would."""
    return Input(f"inspection.{name}", label, help, example, "text", applies="with an inspection's tables")
