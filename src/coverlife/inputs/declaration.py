"""What is declared about an input. Validation, forms, starter files, reports and the reference use it."""

import math
from dataclasses import dataclass
from typing import Literal

from coverlife.inputs.units import NUMBER, Dimension

Kind = Literal["value", "integer", "choice", "text", "target", "history", "correlation"]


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


def positive(high: float = math.inf) -> Range:
    return Range(0.0, high, open_low=True)


@dataclass(frozen=True)
class Input:
    key: str
    label: str
    help: str
    example: str
    kind: Kind = "value"
    dimension: Dimension = NUMBER
    symbol: str = ""
    range: Range = Range()
    usual: tuple[float, float] | None = None  # outside it a mean draws a warning; chloride in % concrete
    random: bool = False  # whether it may be a distribution
    monthly: bool = False  # whether it may be twelve values
    choices: tuple[str, ...] = ()
    applies: str = ""  # completes "It is used only ..."
    rival: str = ""  # another key that says the same thing

    @property
    def table(self) -> str:
        return self.key.rpartition(".")[0]

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]
