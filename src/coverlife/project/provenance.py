"""Which values of a project are still those of the example that it began as, or of a row of a members table."""

import json
import re
from dataclasses import dataclass
from functools import cache

from coverlife.errors import Problems
from coverlife.project.document import Keys, parse_toml, split_document
from coverlife.project.templates import EXAMPLE_LINE, TEMPLATES, template


@dataclass(frozen=True)
class Example:
    title: str
    base: Keys
    alternatives: tuple[Keys, ...]

    def supplies(self, key: str, written: object, in_base: bool) -> bool:
        """An alternative may have been renamed or copied, so any of the example's counts."""
        layers = [self.base] if in_base else self.alternatives
        return any(key in keys and keys[key] == written for keys in layers)


def example_behind(text: str) -> Example | None:
    """The example that the text's own comment names. Deleting that line makes every value the user's."""
    lines = set(re.split(r"\r?\n", text))
    return next((_example(name) for name in TEMPLATES if EXAMPLE_LINE.format(name) in lines), None)


def row_line(key: str, written: object, source: str) -> str:
    """The comment that says where a member's value is from. `source` is one line."""
    return f"{_row_mark(key, written)}{source}"


def row_sources(text: str, key: str, written: object) -> list[str]:
    """What such a comment says of a key, for as long as its value is the same."""
    mark = _row_mark(key, written)
    return [line.removeprefix(mark) for line in text.splitlines() if line.startswith(mark)][:1]


def _row_mark(key: str, written: object) -> str:
    return f"# {key} = {json.dumps(written, default=str)} <- "


@cache
def _example(name: str) -> Example:
    base, alternatives = split_document(parse_toml(template(name)[0]), Problems())
    return Example(TEMPLATES[name], base, tuple(alternatives))
