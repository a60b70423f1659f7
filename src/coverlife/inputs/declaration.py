"""What is declared about an input, and the presets and defaults that can supply it.

Validation, forms, starter files, reports and the reference all use these declarations. Presets are data, in TOML
files, each with its source and mark.
"""

import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib.resources import files
from pathlib import PurePath
from typing import Any, Literal

from coverlife.advice import Advice, remedy
from coverlife.inputs.units import NUMBER, Dimension
from coverlife.notices import Notice, caution

Kind = Literal["value", "integer", "choice", "text", "target", "history", "correlation"]

NOW = "now"
_FILE_SUFFIXES = (".epw", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
MARKS = {
    "A": "read in a paper that uses it, or checked against Life-365's output",
    "B": "read in a secondary source",
    "C": "not confirmed against any source",
}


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
    """The declaration of one key of a project file. It prints as its key, and equals any declaration of that key."""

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
    tested: bool = False  # a supplier's test of a concrete gives it
    date: bool = False  # a time from first exposure, which may be written as NOW, for today
    monthly: bool = False  # whether it may be twelve values
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its title
    aliases: Mapping[str, str] = field(default_factory=dict)  # other words for some of the choices
    applies: str = ""  # completes "It is used only ..."
    pitfall: str = ""  # what is most often behind a value that is out of range or unusual
    rival: str = ""  # another key that says the same thing
    measured_by: tuple["Input", ...] = ()  # the inspection's tables that can replace it
    file: Literal["never", "always", "by suffix"] = "never"  # whether its text names a file
    ageless: bool = False  # whether it names a table of measurements that need no inspection.age
    of_table: str = ""  # the key of the inspection's table whose files it describes, all or one of them
    prominent: "bool | Input" = False  # a form shows it even when empty: always, or once that input is given
    slider: tuple[float, float] | None = None  # the span worth dragging it over, in the units of `usual`
    headings: tuple[
        str, ...
    ] = ()  # what else a register may call it. Keep a former label here, so that it still reads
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

    @property
    def noun(self) -> str:
        """Its label as it stands within a sentence, such as "ageing exponent"."""
        is_a_name = self.label.startswith(("Arrhenius", "Poisson"))
        return self.label if is_a_name else self.label[0].lower() + self.label[1:]

    @property
    def as_option(self) -> Advice:
        """For a remedy: its key at the command line, and its label in the page and on paper."""
        return remedy(self.key, self.key)

    def names_a_file(self, text: str) -> bool:
        if self.file == "by suffix":
            return PurePath(text).suffix.lower() in _FILE_SUFFIXES
        return self.file == "always" and text not in ("", "none")


def declared_in(namespace: Mapping[str, Any]) -> tuple[Input, ...]:
    """The inputs among a module's names, alone or as the values of a dict, in the order written."""
    groups = (value.values() if isinstance(value, dict) else [value] for value in namespace.values())
    return tuple(dict.fromkeys(item for group in groups for item in group if isinstance(item, Input)))


def untitled(names: Iterable[str]) -> dict[str, str]:
    """Choices that need no title but their name."""
    return {name: name for name in names}


def reader_option(name: str, label: str, example: str, help: str, of_table: str = "") -> Input:
    """A key that tells the table reader what an option of `coverlife fit` would, for one table or for all."""
    applies = f"with {of_table}" if of_table else "with an inspection's tables"
    return Input(f"inspection.{name}", label, help, example, "text", applies=applies, of_table=of_table)


@dataclass(frozen=True, eq=False)
class Preset:
    """Values that a choice supplies. With no `key` they are defaults; with `models`, only for those."""

    source: str
    mark: str
    key: str = ""
    name: str = ""
    title: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    marks: Mapping[str, str] = field(default_factory=dict)  # for values whose mark differs
    models: tuple[str, ...] = ()
    table: Mapping[str, Any] = field(default_factory=dict)  # one value against another input
    warning: Mapping[str, str] = field(default_factory=dict)  # its code and text
    agent: str = ""  # what must have started the corrosion for it to hold: see Mechanism.agent

    def notices(self) -> tuple[Notice, ...]:
        """What to tell the user if one of its values is used."""
        return (caution(self.warning["text"], self.key, code=self.warning["code"]),) if self.warning else ()

    def mark_of(self, key: str) -> str:
        return self.marks.get(key, self.mark)


class Presets(tuple[Preset, ...]):
    """The presets and defaults of one mechanism, or those that all share."""

    @classmethod
    def read(cls, package: str, *names: str) -> "Presets":
        """Read the named TOML files of a package."""
        texts = (files(package).joinpath(name).read_text(encoding="utf-8") for name in names)
        entries = (entry for text in texts for entry in tomllib.loads(text)["preset"])
        return cls(Preset(**entry | {"models": tuple(entry.get("models", ()))}) for entry in entries)

    def titles(self, key: object) -> dict[str, str]:
        """The choices of an input, each with its title."""
        return {preset.name: preset.title for preset in self if preset.key == str(key)}

    def default(self, key: str) -> Any:
        """The value that an input has under every model, unless it is written or a choice supplies it."""
        return next(preset.values[key] for preset in self.chosen("", "", "") if key in preset.values)

    def chosen(self, key: object, name: str, model: str) -> list[Preset]:
        """What the choice `key = name` supplies under a model. With no key or name, the defaults."""
        named = (preset for preset in self if preset.name == name and preset.key == str(key))
        return [preset for preset in named if not preset.models or model in preset.models]
