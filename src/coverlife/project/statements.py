"""The text of a project file as statements, each knowing the key and the alternative that it belongs to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

_STRING = r'"(?:\\.|[^"\\\n])*"' + r"|'[^'\n]*'"
_LONG_STRING = r'"""(?:\\.|[^\\])*?"{3,5}' + r"|'''.*?'{3,5}"
_TOKEN = re.compile(rf"{_LONG_STRING}|{_STRING}|#[^\n]*|[\[\]{{}}\n]", re.DOTALL)
_NAME = re.compile(rf"[\w-]+|{_STRING}")
_KEY = rf"(?:{_NAME.pattern})(?:[ \t]*\.[ \t]*(?:{_NAME.pattern}))*"
_HEADER = re.compile(rf"[ \t]*\[+[ \t]*({_KEY})")
_PAIR = re.compile(rf"[ \t]*({_KEY})[ \t]*=[ \t]*")


@dataclass(frozen=True)
class Statement:
    """`table` and `key` are dotted, and count from the top of the base or of the alternative."""

    text: str
    kind: Literal["header", "pair", "comment", "blank"]
    alternative: int | None
    table: str
    key: str = ""

    def parts(self) -> tuple[str, str, str]:
        """Of a pair: all before its value, the value, and any comment with the end of the line."""
        start = _PAIR.match(self.text)
        assert start
        last = list(_TOKEN.finditer(self.text))[-2:]
        end = last[0].start() if last[0][0][0] == "#" and last[0].end() == last[-1].start() else -1
        value = self.text[start.end() : end].rstrip()
        return start[0], value, self.text[start.end() + len(value) :]


def statements_of(text: str) -> list[Statement]:
    """`text` must be valid TOML, with every line ending in a line feed."""
    found: list[Statement] = []
    alternative, count, table = None, 0, ""
    for piece in _pieces(text):
        if header := _HEADER.match(piece):
            table = _dotted(header[1])
            if table == "alternative":
                count += 1
            first, _, rest = table.partition(".")
            alternative, table = (count - 1, rest) if first == "alternative" else (None, table)
            found.append(Statement(piece, "header", alternative, table, table))
        elif pair := _PAIR.match(piece):
            key = f"{table}.{_dotted(pair[1])}".removeprefix(".")
            found.append(Statement(piece, "pair", alternative, table, key))
        else:
            found.append(Statement(piece, "comment" if piece.strip() else "blank", alternative, table))
    return found


def _pieces(text: str) -> Iterator[str]:
    """Lines, except that a string or a list that runs over several is one piece."""
    start = depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "\n" and depth == 0:
            yield text[start : token.end()]
            start = token.end()


def _dotted(key: str) -> str:
    return ".".join(name.strip("\"'") for name in _NAME.findall(key))
