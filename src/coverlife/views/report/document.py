"""What a report is made of, apart from how it looks. A plain `str` is always shown letter for letter."""

from dataclasses import dataclass
from typing import Self

from coverlife.account.blocks import Chart, Sentence, Table, Tone
from coverlife.inputs.units import UnitSystem


class Prose(str):
    """Our own words, with Typst mathematics between dollar signs. It must never hold a user's text.

    Joining or formatting it gives a plain `str` again, so a slip shows as dollar signs and is never run.
    """


class Toned(str):
    """A table cell that is coloured like a verdict."""

    tone: Tone

    def __new__(cls, text: str, tone: Tone) -> Self:
        cell = super().__new__(cls, text)
        cell.tone = tone
        return cell


@dataclass(frozen=True)
class Heading:
    text: str
    numbered: bool = True


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Equation:
    """A numbered equation in Typst mathematics. A line may break between its `parts`."""

    label: str
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Step:
    """A line of a worked calculation: symbol = formula = the same with numbers = result, in mathematics."""

    label: str
    symbol: str
    formula: str
    numbers: str
    result: str
    unit: str


@dataclass(frozen=True)
class Figure:
    chart: Chart


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Signatures:
    roles: tuple[str, ...] = ("Prepared by", "Checked by")
    fields: tuple[str, ...] = ("Name", "Signature", "Date")


Part = Heading | Sentence | Bullets | Table | Equation | Step | Figure | Listing | Signatures


@dataclass(frozen=True)
class Section:
    title: str
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Attachment:
    name: str
    content: bytes


@dataclass(frozen=True)
class Document:
    title: str
    byline: str
    units: UnitSystem
    summary: tuple[Part, ...]
    sections: tuple[Section, ...]
    attachments: tuple[Attachment, ...]


def prose(text: str, tone: Tone = "plain") -> Sentence:
    return Sentence(Prose(text), tone)


def equation(label: str, *parts: str) -> Equation:
    return Equation(label, parts)
