"""What a summary is made of. The terminal, notebooks, the page and reports all render these."""

from dataclasses import dataclass
from typing import Any, Literal

Tone = Literal["plain", "good", "bad", "unsure", "quiet"]
Chart = dict[str, Any]  # a Vega-Lite specification with its data inline


@dataclass(frozen=True)
class Table:
    """Formatted cells. The first `labels` columns are words, set left; the rest are figures, set right."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    labels: int = 1


@dataclass(frozen=True)
class Sentence:
    text: str
    tone: Tone = "plain"


Block = Table | Sentence


def table_of(title: str, columns: dict[str, list[str]], labels: int = 1) -> Table:
    """A table without its empty columns."""
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    return Table(title, tuple(kept), tuple(zip(*kept.values(), strict=True)), labels)
