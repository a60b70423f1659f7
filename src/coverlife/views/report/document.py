"""What a report is made of, apart from how it looks."""

from dataclasses import dataclass

from coverlife.account.blocks import Chart
from coverlife.account.parts import Line
from coverlife.inputs.units import UnitSystem


@dataclass(frozen=True)
class Figure:
    chart: Chart


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Signatures:
    names: tuple[tuple[str, str], ...]  # each role, with any name that is to be printed


Part = Line | Figure | Listing | Signatures


@dataclass(frozen=True)
class Section:
    title: str
    parts: tuple[Part, ...]
    is_appendix: bool = False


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
    kind: str = "Calculation report"
    particulars: tuple[tuple[str, str], ...] = ()  # such as the client, each with its label
