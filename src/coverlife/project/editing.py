"""Changing the text of a project file while keeping its comments and layout, and saving a run's changes in it.

The text is cut into statements, which are moved as text. A TOML library that keeps style would put a new key after
the comments that introduce the next table, and takes several times as long to parse, which the page pays at every
keystroke.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product, takewhile
from typing import Any, Literal, TypeVar

from coverlife.errors import refuse
from coverlife.inputs.case import Case
from coverlife.inputs.dates import CalendarYear
from coverlife.inputs.declaration import NOW
from coverlife.inputs.file_lists import FileList
from coverlife.inputs.notation import PLAIN, Value
from coverlife.inputs.reading import Correlations, History, Reading, restores_preset
from coverlife.inputs.resolver import Variation
from coverlife.mechanisms.registry import describes_repair
from coverlife.project.document import LISTS, LOOKUP, Place, flattened, parse_toml, pop_list, zone_place
from coverlife.project.lookups import Values, word_key
from coverlife.project.schema import INPUTS
from coverlife.tables.words import label_key

Entry = TypeVar("Entry")

_STRING = r'"(?:\\.|[^"\\\n])*"' + r"|'[^'\n]*'"
_LONG_STRING = r'"""(?:\\.|[^\\])*?"{3,5}' + r"|'''.*?'{3,5}"
_TOKEN = re.compile(rf"{_LONG_STRING}|{_STRING}|#[^\n]*|[\[\]{{}}\n]", re.DOTALL)
_NAME = re.compile(rf"[\w-]+|{_STRING}")
_KEY = rf"(?:{_NAME.pattern})(?:[ \t]*\.[ \t]*(?:{_NAME.pattern}))*"
_HEADER = re.compile(rf"[ \t]*\[+[ \t]*({_KEY})")
_PAIR = re.compile(rf"[ \t]*({_KEY})[ \t]*=[ \t]*")
_WORDS = f"{LOOKUP}.values"


@dataclass(frozen=True)
class Statement:
    """One header, key and value, comment or blank line of a project file.

    `table` and `key` are dotted, and count from the top of the base, the zone or the alternative. Those of a lookup
    count from the top of the file, and its place is LOOKUP.
    """

    text: str
    kind: Literal["header", "pair", "comment", "blank"]
    place: Place
    table: str
    key: str = ""

    def parts(self) -> tuple[str, str, str]:
        """Split a key and value into the text before the value, the value, and the rest of the line."""
        start = _PAIR.match(self.text)
        assert start
        last = list(_TOKEN.finditer(self.text))[-2:]
        end = last[0].start() if last[0][0][0] == "#" and last[0].end() == last[-1].start() else -1
        value = self.text[start.end() : end].rstrip()
        return start[0], value, self.text[start.end() + len(value) :]


def statements_of(text: str) -> list[Statement]:
    """Cut a project's text into statements. It must be valid TOML, with every line ending in a line feed."""
    found: list[Statement] = []
    place: Place = None
    last, table = dict.fromkeys(LISTS, -1), ""
    for piece in _pieces(text):
        if header := _HEADER.match(piece):
            table = _dotted(header[1])
            if table in LISTS:
                last[table] += 1
            first, _, rest = table.partition(".")
            place = zone_place(last[first]) if first == "zone" else last.get(first)
            table = table if place is None else rest
            if first == LOOKUP:
                place = LOOKUP
            found.append(Statement(piece, "header", place, table, table))
        elif pair := _PAIR.match(piece):
            key = f"{table}.{_dotted(pair[1])}".removeprefix(".")
            found.append(Statement(piece, "pair", place, table, key))
        else:
            found.append(Statement(piece, "comment" if piece.strip() else "blank", place, table))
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


def toml_value(reading: Reading) -> Any:
    """A reading as a file would hold it."""
    if isinstance(reading, Value) and reading.family == PLAIN and not reading.unit:
        return reading.mean
    if isinstance(reading, CalendarYear):
        return int(reading.year) if float(reading.year).is_integer() else reading.year
    if isinstance(reading, History | FileList):
        return reading.rows()
    if isinstance(reading, Correlations):
        return [{"inputs": list(pair), "rank": rank} for pair, rank in reading.ranks]
    return reading if isinstance(reading, int) else str(reading)


def _spelt_key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+(\.[\w-]+)*", name, re.ASCII) else _spelt(name)


def _spelt(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_spelt_key(name)} = {_spelt(item)}' for name, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    if isinstance(value, str):
        escaped = re.sub(r'["\\]', r"\\\g<0>", value)
        return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'
    return str(value).lower() if isinstance(value, bool) else str(value)


def _pairs(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    """A table's content as lines with dotted keys."""
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _pairs(value, f"{prefix}{_spelt_key(name)}.")
        else:
            yield f"{prefix}{_spelt_key(name)} = {_spelt(value)}\n"


def _word_line(word: str, values: Values | str) -> str:
    """One word of a lookup. It is always quoted, since it may hold a point."""
    if isinstance(values, str):
        return f"values.{_spelt(word)} = {_spelt(values)}\n"
    keys = {key: value for key, value in flattened(dict(values)).items() if value != {}}
    return f"values.{_spelt(word)} = {_spelt(keys) if keys else '{}'}\n"


def _word_lines(words: object) -> str:
    """All the words of a lookup, as TOML gives them."""
    if not isinstance(words, dict) or not all(isinstance(values, dict | str) for values in words.values()):
        raise refuse("Its values are not listed by word.", "Correct it in the file first.", LOOKUP)
    return "".join(_word_line(word, values) for word, values in words.items())


def _is_within(key: str, outer: str) -> bool:
    return not outer or key == outer or key.startswith(f"{outer}.")


def _shared_names(one: str, other: str) -> int:
    pairs = zip(one.split("."), other.split("."), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


class Document:
    """A project file open for editing."""

    def __init__(self, text: str) -> None:
        parsed = parse_toml(text)
        self._line_end = "\r\n" if "\r\n" in text else "\n"
        text = text.replace("\r\n", "\n")
        self._statements = statements_of(text.removesuffix("\n") + "\n" if text else "")
        for name in LISTS:
            entries = pop_list(parsed, name)
            for at in self._find(name, None):  # written inline, where its keys cannot be reached
                self._splice(at, at + 1, "")
                for entry in entries:
                    self._append_section(f"[[{name}]]\n" + "".join(_pairs(entry)), len(self._statements))

    def __str__(self) -> str:
        return "".join(statement.text for statement in self._statements).replace("\n", self._line_end)

    @property
    def places(self) -> list[Place]:
        """The base, and then every zone and alternative as they stand in the file."""
        headers = (statement for statement in self._statements if statement.kind == "header")
        return [None, *(header.place for header in headers if not header.key)]

    @property
    def zones(self) -> list[str]:
        return [place for place in self.places if isinstance(place, str)]

    @property
    def alternatives(self) -> list[int]:
        return [place for place in self.places if isinstance(place, int)]

    def remove(self, key: str, place: Place = None) -> None:
        """Remove a key or a whole table, with any mean, sd or cov written for it."""
        self._open_inline_tables(key, place)
        self._delete(self._find(key, place))

    def keys_within(self, key: str, place: Place = None) -> list[str]:
        """The key, if it is written, or whatever is written below it."""
        self._open_inline_tables(key, place)
        return [self._statements[at].key for at in self._find(key, place)]

    def put(self, key: str, value: Any, place: Place = None) -> None:
        """Write a key where it stands, or else in its table. What would clash with it is removed."""
        if key in INPUTS and INPUTS[key].rival:
            self.remove(INPUTS[key].rival, place)
        self._open_inline_tables(key, place)
        found = [(at, self._statements[at]) for at in self._find(key, place)]
        if [(statement.kind, statement.key) for _, statement in found] == [("pair", key)]:
            ((at, pair),) = found
            before, _, after = pair.parts()
            self._splice(at, at + 1, before + _spelt(value) + after)
            return
        self.remove(key, place)
        self._insert(key, _spelt(value), place)

    def add_table(self, name: str) -> None:
        """Add an empty table to the base, unless it is there."""
        if not self._find(name, None):
            self._append_section(f"[{name}]\n", self._end_of_base())

    def add_alternative(self, name: str, copy_of: Place = None) -> None:
        """Add one at the end: a copy of another, comments and all, or one that changes nothing."""
        self._append_section(self._copy(copy_of) or "[[alternative]]\n", len(self._statements))
        self.put("name", name, self.alternatives[-1])

    def add_zone(self, name: str, copy_of: Place = None) -> None:
        """Add one after the other zones, or else after the base."""
        end = self._section_end(self._headers(self.zones[-1])[-1]) if self.zones else self._end_of_base()
        self._append_section(self._copy(copy_of) or "[[zone]]\n", end)
        self.put("name", name, self.zones[-1])

    def remove_place(self, place: int | str) -> None:
        self._delete(self._headers(place))

    def put_meanings(self, column: str, meanings: Mapping[str, Values | str | None]) -> None:
        """Write what these words of a column mean, in its lookup or in a new one.

        A meaning is the values that the word sets, or LEFT_OUT. None removes the word. The lookup's other words stay,
        with their comments.
        """
        if self._lookup_header(column) is None:
            self._append_section(f"[[{LOOKUP}]]\ncolumn = {_spelt(column)}\n", self._end_of_lookups())
        header = self._lookup_header(column)
        assert header is not None
        self._list_words_by_line(header)
        for word, values in meanings.items():
            lines = [at for at in self._pairs_under(header) if self._words_at(at) == [word_key(word)]]
            self._delete(lines[1:])
            start = lines[0] if lines else self._section_end(header)
            comment = self._statements[start].parts()[2] if lines else "\n"
            line = "" if values is None else _word_line(word, values).removesuffix("\n") + comment
            self._splice(start, start + len(lines[:1]), line)

    def remove_lookup(self, column: str) -> None:
        if (header := self._lookup_header(column)) is not None:
            self._delete([header, *self._subtables(header)])

    def _lookup_header(self, column: str) -> int | None:
        """Where the column's lookup starts. Lookups that are written inline are first made sections."""
        for at in self._find(LOOKUP, None):
            entries = pop_list(tomllib.loads(self._statements[at].text), LOOKUP)
            self._splice(at, at + 1, "")
            for entry in entries:
                lines = _word_lines(entry.pop("values", {}))
                lines = "".join(_pairs(entry)) + lines
                self._append_section(f"[[{LOOKUP}]]\n{lines}", self._end_of_lookups())
        for header in self._lookup_headers():
            if label_key(str(self._lookup_at(header).get("column", ""))) == label_key(column):
                return header
        return None

    def _lookup_headers(self) -> list[int]:
        return [
            at for at, found in enumerate(self._statements) if (found.kind, found.key) == ("header", LOOKUP)
        ]

    def _subtables(self, header: int) -> list[int]:
        """The headers such as [lookup.values] that belong to this lookup."""
        end = next((at for at in self._lookup_headers() if at > header), len(self._statements))
        following = enumerate(self._statements[header + 1 : end], header + 1)
        return [at for at, found in following if (found.kind, found.place) == ("header", LOOKUP)]

    def _lookup_at(self, header: int) -> dict[str, Any]:
        sections = (self._statements[at : self._section_end(at)] for at in (header, *self._subtables(header)))
        document = tomllib.loads("".join(statement.text for section in sections for statement in section))
        return pop_list(document, LOOKUP)[0]

    def _pairs_under(self, header: int) -> list[int]:
        return [at for at in range(header, self._section_end(header)) if self._statements[at].kind == "pair"]

    def _words_at(self, at: int) -> list[str]:
        return list(map(word_key, tomllib.loads(self._statements[at].text).get("values", ())))

    def _list_words_by_line(self, header: int) -> None:
        """Rewrite a lookup whose words stand in subtables or in one inline table, so that each has its line."""
        lines = [at for at in self._pairs_under(header) if _is_within(self._statements[at].key, _WORDS)]
        if not self._subtables(header) and all(self._statements[at].key != _WORDS for at in lines):
            return
        words = _word_lines(self._lookup_at(header).get("values", {}))
        self._delete([*lines, *self._subtables(header)])
        end = self._section_end(header)
        self._splice(end, end, words)

    def _end_of_lookups(self) -> int:
        headers = [
            at for at, found in enumerate(self._statements) if (found.kind, found.place) == ("header", LOOKUP)
        ]
        return self._section_end(headers[-1]) if headers else self._end_of_base()

    def _copy(self, place: Place) -> str:
        headers = [] if place is None else self._headers(place)
        sections = (self._statements[at : self._section_end(at)] for at in headers)
        return "".join(statement.text for section in sections for statement in section)

    def _splice(self, start: int, end: int, text: str) -> None:
        texts = [statement.text for statement in self._statements]
        self._statements = statements_of("".join([*texts[:start], text, *texts[end:]]))

    def _written(self, place: Place) -> list[tuple[int, Statement]]:
        if place not in self.places:
            which = f"alternative number {place + 1}" if isinstance(place, int) else "such zone"
            raise refuse(f"There is no {which}.", "Choose another.", "alternative")
        return [
            (at, statement)
            for at, statement in enumerate(self._statements)
            if statement.place == place and statement.kind in ("header", "pair")
        ]

    def _find(self, key: str, place: Place) -> list[int]:
        """Where a key and all below it stand, whether written in a table, dotted or in quotes."""
        return [at for at, statement in self._written(place) if _is_within(statement.key, key)]

    def _headers(self, place: Place) -> list[int]:
        return [at for at, statement in self._written(place) if statement.kind == "header"]

    def _section_end(self, header: int) -> int:
        """The position just after a section's last key. The comments that follow belong to whatever comes next."""
        body = takewhile(lambda statement: statement.kind != "header", self._statements[header + 1 :])
        return (
            max(
                (at for at, statement in enumerate(body, header + 1) if statement.kind == "pair"),
                default=header,
            )
            + 1
        )

    def _introduction(self, header: int) -> int:
        """Where the comments directly above a header start."""
        above = takewhile(lambda statement: statement.kind == "comment", reversed(self._statements[:header]))
        return header - len(list(above))

    def _end_of_base(self) -> int:
        last = max((at for at, _ in self._written(None)), default=-1)
        following = takewhile(lambda statement: statement.kind == "comment", self._statements[last + 1 :])
        end = last + 1 + len(list(following))
        introduces_header = end < len(self._statements) and self._statements[end].kind == "header"
        return last + 1 if introduces_header else end

    def _delete(self, places: Iterable[int]) -> None:
        """Delete these statements. A header goes with its section and the comments that introduce it."""
        doomed: set[int] = set()
        for at in places:
            start, end = at, at + 1
            if self._statements[at].kind == "header":
                start, end = self._introduction(at), self._section_end(at)
                if start > 0 and self._statements[start - 1].kind == "blank":
                    start -= 1
            doomed.update(range(start, end))
        if doomed:
            kept = (statement.text for at, statement in enumerate(self._statements) if at not in doomed)
            self._statements = statements_of("".join(kept))

    def _append_section(self, text: str, at: int) -> None:
        needs_gap = at > 0 and self._statements[at - 1].kind != "blank"
        self._splice(at, at, f"\n{text}" if needs_gap else text)

    def _insert(self, key: str, value: str, place: Place) -> None:
        """Insert a key after the last one that shares most of its path, since TOML lets no table be reopened."""
        places = [
            (_shared_names(statement.key, key), at, statement.table)
            for at, statement in self._written(place)
            if _is_within(key, statement.table)
        ]
        shared_names, at, table = max(places, default=(0, -1, ""))
        if not shared_names and place is None and "." in key:
            table, _, name = key.partition(".")
            self._append_section(f"[{table}]\n{name} = {value}\n", self._end_of_base())
        else:
            self._splice(at + 1, at + 1, f"{key.removeprefix(f'{table}.')} = {value}\n")

    def _open_inline_tables(self, key: str, place: Place) -> None:
        """Rewrite an inline table that holds the key as dotted keys, which can be changed one by one."""
        for at, statement in reversed(self._written(place)):
            if statement.kind == "pair" and key.startswith(f"{statement.key}."):
                before, value, after = statement.parts()
                if value.startswith("{"):
                    prefix = before.rstrip().removesuffix("=").rstrip() + "."
                    lines = "".join(_pairs(tomllib.loads(f"table = {value}")["table"], prefix))
                    self._splice(at, at + 1, after.lstrip() + lines)


def with_variations_written(
    text: str, variations: Sequence[Variation], cases: Sequence[Case], *, for_register: bool = False
) -> str:
    """The text of a project that gives `cases` without any variation.

    A key that no case uses is dropped, unless the project is `for_register`, whose rows may bring it into use.
    """
    document = Document(text)
    for key, last in {variation.key: variation for variation in variations}.items():
        if key == "name":
            document.put(key, str(last.reading))
        elif restores_preset(INPUTS[key], last.reading):
            for place in document.places:
                document.remove(key, place)
        elif tables := [table for table in INPUTS[key].measured_by if any(table in case for case in cases)]:
            cause = "A file cannot hold this change: there, the inspection's measurements override an entered value."
            raise refuse(cause, f"Save without it, or remove {tables[0]}.", key)
        elif for_register and not any(key in case.inputs for case in cases):
            _write_as_entered(document, [change for change in variations if change.key == key])
        elif any(key in case.inputs and case.inputs[key].is_partly_written for case in cases):
            _write_parts(document, key, [change for change in variations if change.key == key], cases)
        else:
            _write_whole(document, key, last, cases)
    return str(document)


def _write_as_entered(document: Document, changes: Sequence[Variation]) -> None:
    """Write the changes to one key wherever the file has it or its repair, or else in the base."""
    key = changes[0].key
    sought = INPUTS[key].table if describes_repair(INPUTS[key]) else key
    for place in [place for place in document.places if document.keys_within(sought, place)] or [None]:
        for change in changes:
            name = f"{key}.{change.part}" if change.part else key
            if change.part and key in document.keys_within(key, place):
                raise refuse(
                    "A file cannot hold both a value and a part of it.", "Set the whole value.", name
                )
            document.put(name, toml_value(change.reading), place)


def _write_whole(document: Document, key: str, last: Variation, cases: Sequence[Case]) -> None:
    """Write the value once in the base if all cases share it, and otherwise in each alternative or zone."""
    readings = [case.inputs[key].reading if key in case.inputs else None for case in cases]
    if INPUTS[key].date and last.reading == NOW:  # which follows today, unlike an age
        readings = [NOW for _ in cases]
    elif isinstance(last.reading, CalendarYear):
        readings = [reading and last.reading for reading in readings]
    for place in document.places[1:]:
        for stale in filter(None, (key, INPUTS[key].rival)):
            document.remove(stale, place)
    if len(set(readings)) == 1 and readings[0] is not None:
        document.put(key, toml_value(readings[0]))
        return
    for place, reading in _placed(document, key, readings).items():
        document.put(key, toml_value(reading), place)


def _write_parts(document: Document, key: str, changes: Sequence[Variation], cases: Sequence[Case]) -> None:
    """Write only the changed mean or scatter, so that the rest keeps its preset's source and warnings."""
    entries: list[Reading | tuple[Variation, ...] | None] = []
    for places, case in zip(_places_of_cases(document), cases, strict=True):
        resolved = case.inputs.get(key)
        is_whole_here = any(key in document.keys_within(key, place) for place in places)
        if resolved and resolved.is_partly_written and not is_whole_here:
            entries.append(tuple(changes))
        else:
            entries.append(resolved.reading if resolved else None)
    for place, entry in _placed(document, key, entries).items():
        if not isinstance(entry, tuple):
            document.put(key, toml_value(entry), place)
            continue
        for change in entry:
            part = f"{key}.{change.part or 'mean'}"
            document.remove(part, place)  # so that it comes last, as it did in the run
            document.put(part, toml_value(change.reading), place)


def _places_of_cases(document: Document) -> list[tuple[Place, ...]]:
    """For each case, its alternative and its zone, as far as it has them, or else the base."""
    lists: list[Sequence[Place]] = [document.zones, document.alternatives]
    return [places[::-1] or (None,) for places in product(*filter(None, lists))]


def _placed(document: Document, key: str, entries: Sequence[Entry | None]) -> dict[Place, Entry]:
    """Where to write each case's entry: in the alternatives, or else in the zones. A key cannot be in both.

    A case that does not use the key has None. It can be given one all the same, unless that brings in a repair.
    """
    holders = {place for place in document.places[1:] if document.keys_within(key, place)}
    for places in zip(*_places_of_cases(document), strict=True):
        pairs = list(zip(places, entries, strict=True))
        found = {place: entry for place, entry in pairs if entry is not None}
        is_harmless = not describes_repair(INPUTS[key])
        if holders <= set(places) and all(
            found.get(place) == entry or (entry is None and is_harmless) for place, entry in pairs
        ):
            return found
    cause = "A file cannot hold this change: the value would differ both by zone and by alternative."
    raise refuse(cause, "Set the whole value, with its scatter.", key)
