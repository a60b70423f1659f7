"""`[[lookup]]`: what each word in a column of a register means, as values of inputs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from coverlife.errors import Problem, Problems, did_you_mean, quoted, refuse
from coverlife.inputs.common import BUILT, NAME, TODAY
from coverlife.inputs.units import UnitSystem
from coverlife.project.document import LOOKUP, Keys, flattened
from coverlife.project.schema import read_checked, split_key
from coverlife.tables.grid import Cell
from coverlife.tables.words import label_key

Values = Mapping[str, object]  # by key, as the file enters them
LEFT_OUT = "left out"  # in place of a word's values: its rows are no members, as a timber deck is not
MAX_LOOKUPS = 100

_FORM = 'Write each word as in: values."CEM I" = { concrete.diffusion = "9e-12 m2/s" }'
_NUMBER = re.compile(r"-?\d{1,9}(?:[.,]\d{1,9})?")
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_NOT_BY_LOOKUP = {
    BUILT: "Give the register a column of the years built.",
    TODAY: "It is the same for all members, so put it at the top of the file.",
    NAME: "A member is named by its id.",
}


@lru_cache(maxsize=4096)
def word_key(cell: Cell) -> str:
    """One spelling for words that differ only in letter case, spaces or dashes, and for 5, 05 and 5.0."""
    text = label_key(cell).translate(_DASHES).replace(" ", "")
    return f"{float(text.replace(',', '.')):.15g}" if _NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class Lookup:
    """The meanings of one column's words. The word "" stands for an empty cell."""

    column: str
    values: Mapping[str, Values]  # by word, as it is written
    left_out: tuple[str, ...] = ()  # the words whose rows are no members

    def __str__(self) -> str:
        return f"the lookup for {quoted(self.column)}"

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The keys that any of its words sets."""
        return tuple(dict.fromkeys(key for values in self.values.values() for key in values))

    @cached_property
    def _by_word_key(self) -> dict[str, Values]:
        return {"": {}} | {word_key(word): values for word, values in self.values.items()}

    def meaning(self, cell: Cell) -> Values | None:
        """What a cell sets, or None if its word has no meaning. An empty cell sets nothing, unless "" is listed."""
        return self._by_word_key.get(word_key(cell))

    def leaves_out(self, cell: Cell) -> bool:
        return word_key(cell) in map(word_key, self.left_out)


def read_lookups(entries: Sequence[Keys], system: UnitSystem, problems: Problems) -> tuple[Lookup, ...]:
    """The lookups, as far as they can be read. Their faults are added to `problems`."""
    if len(entries) > MAX_LOOKUPS:
        cause = f"There are {len(entries):,} lookups, and a project may have {MAX_LOOKUPS}."
        problems.append(Problem(cause, "Keep one for each column of words in the register.", LOOKUP))
        return ()
    lookups: list[Lookup] = []
    for number, entry in enumerate(entries, 1):
        with problems.gather(f"{LOOKUP} number {number}"):
            lookup = _read_lookup(entry, system, problems)
            if any(label_key(lookup.column) == label_key(other.column) for other in lookups):
                raise refuse(f"The column {quoted(lookup.column)} has two lookups.", "Join them into one.")
            for other in lookups:
                problems.extend(set_twice(lookup, other.keys, str(other)))
            lookups.append(lookup)
    return tuple(lookups)


def _read_lookup(entry: Keys, system: UnitSystem, problems: Problems) -> Lookup:
    column, words = entry.get("column"), entry.get("values", {})
    if not isinstance(column, str) or not column.strip():
        raise refuse("It names no column.", 'Add column = "...", with the heading, after [[lookup]].')
    place = f"{LOOKUP} {quoted(column)}"
    for name in entry.keys() - {"column", "values"}:
        fix = f"{did_you_mean(name, ['column', 'values'])} {_FORM}".strip()
        problems.append(Problem(f"{quoted(name)} is no part of a lookup.", fix, place))
    if not isinstance(words, dict):
        raise refuse("Its values are not listed by word.", _FORM, place)
    values: dict[str, Values] = {}
    spellings: dict[str, str] = {}
    left_out = tuple(word for word, meaning in words.items() if label_key(str(meaning)) == LEFT_OUT)
    for word, meaning in words.items():
        with problems.gather(where := f"{place}, word {quoted(word)}"):
            if (first := spellings.setdefault(word_key(word), word)) != word:
                raise refuse(f"It is the same word as {quoted(first)}.", "Keep one of the two.")
            if word in left_out:
                continue
            if not isinstance(meaning, dict):
                raise refuse("It does not say which input it sets.", f'{_FORM}, or as "{LEFT_OUT}".')
            if any(name.isdigit() for name in meaning):
                raise refuse("A word with a point in it needs quotes.", 'Write it as in values."5.5".')
            values[word] = dict(_readable(flattened(meaning), where, system, problems))
    return Lookup(column.strip(), values, left_out)


def _readable(keys: Keys, where: str, system: UnitSystem, problems: Problems) -> Iterator[tuple[str, object]]:
    for key, raw in keys.items():
        if key == "cost" and raw == {}:
            continue
        faults = Problems()
        with faults.gather():
            declared, part = split_key(key)
            if declared in _NOT_BY_LOOKUP:
                raise refuse("A lookup cannot set it.", _NOT_BY_LOOKUP[declared])
            read_checked(declared, raw, part, system)
            yield key, raw
        problems.extend(Problem(fault.cause, fault.fix, f"{where}, {key[:80]}") for fault in faults)


def set_twice(lookup: Lookup, keys: Iterable[str], other: str) -> Iterator[Problem]:
    """A problem for each of the lookup's keys that `other` sets too, since neither may silently win.

    One may give an input's value, and the other its scatter.
    """
    taken = set(map(_slot, keys))
    for key in lookup.keys:
        if _slot(key) in taken:
            where = f"{LOOKUP} {quoted(lookup.column)}, {key}"
            yield Problem(f"It is set by {other} as well.", "Keep it in one of the two.", where)


def _slot(key: str) -> tuple[str, bool]:
    """The input that a key sets, under one name for it and its rival, and whether it sets only the scatter."""
    declared, part = split_key(key)
    return min(declared.key, declared.rival or declared.key), part in ("sd", "cov")
