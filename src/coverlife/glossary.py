"""The field's terms, from glossary.toml. The docs list them, and the page's help explains them."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Term:
    topic: str
    term: str
    meaning: str
    symbol: str = ""
    unit: str = ""
    keys: Sequence[str] = ()  # of the inputs whose help shows it
    words: Sequence[str] = ()  # its other names in results


def terms() -> list[Term]:
    topics = tomllib.loads(files("coverlife").joinpath("glossary.toml").read_text(encoding="utf-8"))
    return [
        Term(topic, term, **entry) for topic, entries in topics.items() for term, entry in entries.items()
    ]
