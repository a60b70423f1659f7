"""What the heading of a register's column can mean: an input, the member's id, or a year in its history.

The names of the inputs come from their declarations, so a new input is recognised without a change here.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from coverlife.errors import InputError, did_you_mean
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, parse_series, parse_value
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import FRACTION, LENGTH, NUMBER, TIME, Dimension
from coverlife.measurements.headings import find, says, says_only, without
from coverlife.mechanisms.registry import CRACKING, mechanism_of, owner_of
from coverlife.project.project import Project, describes_network, lookups_of, resolver_of
from coverlife.project.schema import INPUTS, read_key, split_key
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.table import Column, Table
from coverlife.tables.words import words as normalised

Words = tuple[str, ...]

# In a register, these describe the member. They are not the project's keys of the same names.
LABELS = ("name", "type", "today")
# A register has its own "Method" and "Quantity", so the inputs of these tables are known only by their keys.
_BY_KEY_ONLY = (common.METHOD.table, common.QUANTITY.table)
# But a programme needs these two, so a network's project with costs knows them by their headings.
_OF_A_NETWORK = {common.QUANTITY: ("area", "deck area", "surface area", "quantity"), common.IMPORTANCE: ()}
# What a column of words is likely to set through a lookup, by a word of its heading.
_BY_LOOKUP = {
    **dict.fromkeys(("condition", "cond", "rating"), "inspection.damaged_share"),
    **dict.fromkeys(("environment", "exposure"), "exposure.preset"),
}

_FILLERS = ("of", "the", "ratio", "value", "%")
_PARTS = {
    "": "mean part",
    "sd": "sd part",
    "cov": "cov part",
}  # each with its concept in the table of aliases
_BEFORE_UNIT = re.compile(r"[\s_,/]+(?:in[\s_]+)?")
_MAX_WORDS = 12
_COMMON_DIMENSIONS = (LENGTH, TIME, FRACTION, NUMBER)
# The National Bridge Inventory ends each heading in an item number, as in YEAR_BUILT_027.
_ITEM_NUMBER = re.compile(r" \d{3}$")
# Its members are decks, so its other ratings, such as that of the channel, say nothing of them.
_INVENTORY_RATING, _INVENTORY_AREA = "DECK_COND_058", "DECK_AREA"
INVENTORY_INSPECTED = "DATE_OF_INSPECT_090"  # a month and a year, as in 0623
_REBUILT = re.compile(r"\b(?:reconstruct|rebuil|replace|renew)")
_INSPECTED = re.compile(
    r"(?:(?:date|year|last|latest) )*(?:inspect(?:ed|ion)|rated)(?: (?:date|year|on|in))?"
)
_DESCRIPTION = re.compile(r"(?:\w+ )?(?:name|description)|facility carried(?: 007)?")


@dataclass(frozen=True)
class Meaning:
    """An input, or a part of one, that a column could give."""

    declared: Input
    part: str  # "mean", "sd", "cov", or empty for the whole input
    unit: str  # as written

    @property
    def key(self) -> str:
        return f"{self.declared}.{self.part}" if self.part else self.declared.key

    @property
    def dimension(self) -> Dimension:
        return FRACTION if self.part == "cov" else self.declared.dimension

    @property
    def unit_fits(self) -> bool:
        """Whether a unit is written, and is one that the input can take."""
        try:
            scaled_unit(self.unit, self.dimension)
        except InputError:
            return False
        return bool(self.unit)


def words_of(text: str) -> Words:
    """The words that matter in a heading. `YearBuilt`, `year_built` and `Year built` have the same."""
    found = normalised(text).replace("aging", "ageing").split()
    return tuple(word for word in found if word not in _FILLERS)


def as_key(name: str) -> str:
    """A heading spelt as the project file would: `Member . Cover` is `member.cover`."""
    return re.sub(r" ?\. ?", ".", name.strip().casefold()).replace(" ", "_")


def meaning_of_key(name: str, unit: str) -> Meaning | None:
    """The meaning of a heading that is a key of the project file, or None for any other."""
    key = as_key(name)
    if key in LABELS or not (key in INPUTS or key.rpartition(".")[0] in INPUTS):
        return None
    try:
        return Meaning(*split_key(key), unit)
    except InputError:
        return None


def scaled_unit(text: str, dimension: Dimension) -> str:
    """A heading's unit as it can follow a number. It may start with a power of ten, as in `1e-12 m2/s`."""
    one = Value(1, text)
    if dimension.find(text) is None:
        for number in (f"1 {text}", f"1 x {text}", text):
            with suppress(InputError):
                one = parse_value(number)
                if dimension.find(one.unit):
                    break
    label = dimension.unit(one.unit).label
    return label if one.mean == 1 else f"{one.mean:g} {label}".strip()


def _is_inventory(table: Table) -> bool:
    return any(column.name == "STRUCTURE_NUMBER_008" for column in table.columns)


def key_for_words(column: Column, table: Table) -> str | None:
    """The input that a column of words or ratings is likely to give through a lookup."""
    if _is_inventory(table) and column.name != _INVENTORY_RATING:
        return None
    return next((_BY_LOOKUP[word] for word in words_of(column.name) if word in _BY_LOOKUP), None)


def published_unit(column: Column, table: Table) -> str:
    """The unit of a column that the National Bridge Inventory heads without one."""
    return "m2" if column.name == _INVENTORY_AREA and _is_inventory(table) else ""


def is_only_a_qualifier(name: str) -> bool:
    """Whether a heading says which figure it is, such as the mean or the minimum, but not of what."""
    text = " ".join(words_of(name))
    return not without(text, "qualifier") or any(says_only(text, concept) for concept in _PARTS.values())


def id_grade(name: str) -> int | None:
    """How surely a heading names the member: 0 for `Bridge ID`, 1 for `Element`, 2 for `No.`, or else None."""
    text = " ".join(words_of(name))
    if says_only(re.sub(r" \d+", "", text), "member id"):
        return 0
    if says_only(text, "member") or (
        says(text, "member") and says_only(_ITEM_NUMBER.sub("", text), "member number", "member")
    ):
        return 1
    return 2 if says_only(text, "member number") else None


def names_year_built(name: str) -> bool:
    return says_only(_ITEM_NUMBER.sub("", " ".join(words_of(name))), "year built", "year filler")


def may_name_year_built(name: str) -> bool:
    return says(" ".join(words_of(name)), "perhaps year built") or bool(did_you_mean(name, ["built"], 0.85))


def may_name_year_rebuilt(name: str) -> bool:
    return bool(_REBUILT.search(" ".join(words_of(name))))


def names_year_inspected(column: Column, holds_years: bool) -> bool:
    is_named = _INSPECTED.fullmatch(" ".join(words_of(column.name)))
    return column.name == INVENTORY_INSPECTED or bool(holds_years and is_named)


def names_description(name: str) -> bool:
    """Whether a column says in words which member this is, as "Bridge name" does."""
    return bool(_DESCRIPTION.fullmatch(" ".join(words_of(name))))


class InputNames:
    """Finds inputs by their labels, names, symbols and other usual headings."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        self._inputs = tuple(inputs)
        self._exact: dict[Words, list[Input]] = {}
        self._loose: dict[Words, list[Input]] = {}
        self._symbols: dict[str, list[Input]] = {}
        for declared in self._inputs:
            if declared.symbol:
                self._symbols.setdefault(declared.symbol.casefold(), []).append(declared)
            full_names = _full_names(declared)
            for words in full_names:
                self._exact.setdefault(words, []).append(declared)
            for words in {*full_names, words_of(declared.name)}:
                self._loose.setdefault(words, []).append(declared)
        self._known_words = {word for words in self._loose for word in words}.union(self._symbols)
        self._known_words |= {symbol[0] for symbol in self._symbols}  # of one written as C_s
        self._known_words |= {word for symbol in self._symbols for word in words_of(symbol)}

    def exact(self, name: str, unit: str) -> list[Meaning]:
        """The inputs that the whole heading names. It may also hold a part such as "SD", and end in a unit."""
        # Most of the cells that are searched for the headings end here.
        if self._known_words.isdisjoint(words_of(name)):
            return []
        for stem, own_unit in _splits_into_name_and_unit(name, unit):
            found = list(self._named(stem, own_unit))
            if own_unit != unit:
                found = [meaning for meaning in found if meaning.unit_fits]
            if found:
                return found
        return []

    def loose(self, name: str, unit: str) -> list[Meaning]:
        """The inputs that the heading resembles. These lead to a question, and are never used without one."""
        words = words_of(name)[:_MAX_WORDS]
        part = next((part for part, concept in _PARTS.items() if part and says(" ".join(words), concept)), "")
        units = [own_unit for _, own_unit in _splits_into_name_and_unit(name, unit)]
        found = []
        for declared in dict.fromkeys(self._resembling(name, words) or self._measured_in(unit)):
            options = [Meaning(declared, part if declared.random else "", unit) for unit in units]
            found.append(next((option for option in options if option.unit_fits), options[0]))
        return found

    def _resembling(self, name: str, words: Words) -> list[Input]:
        """Those whose name is among the heading's words, the longest first, and those that it misspells."""
        runs = (words[start:stop] for start in range(len(words)) for stop in range(len(words), start, -1))
        longest_first = sorted(runs, key=len, reverse=True)
        named = [declared for run in longest_first for declared in self._loose.get(run, ())]
        return named + [declared for declared in self._inputs if _is_misspelt(name, declared)]

    def _measured_in(self, unit: str) -> list[Input]:
        """Those that take a unit which few inputs do, as in "Diffusivity (m2/s)"."""
        uncommon = (declared for declared in self._inputs if declared.dimension not in _COMMON_DIMENSIONS)
        return [declared for declared in uncommon if Meaning(declared, "", unit).unit_fits]

    def _named(self, stem: str, unit: str) -> Iterator[Meaning]:
        for words, part in _splits_into_name_and_part(words_of(stem)):
            named = [*self._exact.get(words, ()), *self._by_symbol(stem, words, part, unit)]
            sharing = [declared for declared in self._loose.get(words, ()) if declared.kind == "value"]
            if not named and len(sharing) > 1:  # a name that several share, such as "Diameter"
                named = sharing
            for declared in dict.fromkeys(named):
                if declared.random or not part:
                    yield Meaning(declared, part, unit)

    def _by_symbol(self, stem: str, words: Words, part: str, unit: str) -> Iterator[Input]:
        """The inputs that have this symbol.

        Case counts, since CS is a condition state. A single letter counts only beside a unit that suits it.
        """
        for declared in self._symbols.get("".join(words), ()):
            is_named = declared.symbol in re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", stem))
            if is_named and (len(declared.symbol) > 1 or Meaning(declared, part, unit).unit_fits):
                yield declared


def _full_names(declared: Input) -> set[Words]:
    """The headings that name this input beyond doubt."""
    label, name = words_of(declared.label.partition("(")[0]), words_of(declared.name)
    names = {
        label,
        words_of(declared.key),
        *map(words_of, (*declared.headings, *_OF_A_NETWORK.get(declared, ()))),
    }
    if declared.table:
        names.add((declared.table, *label))
    # "Ageing" is the ageing exponent, but "Age" or "Life" alone could be that of anything.
    if len(name) > 1 or (declared.prominent is True and set(name) <= set(label)):
        names.add(name)
    if "/" in declared.symbol:
        names.add(words_of(declared.symbol))
    return names


def _splits_into_name_and_unit(name: str, unit: str) -> Iterator[tuple[str, str]]:
    """The heading as it is, and then with its end taken for a unit, as in `cover_mm` or `Cover in mm`."""
    yield name, unit
    if not unit:
        for gap in list(_BEFORE_UNIT.finditer(name))[:_MAX_WORDS]:
            if ending := name[gap.end() :].replace("_", " "):
                yield name[: gap.start()], ending


def _splits_into_name_and_part(words: Words) -> Iterator[tuple[Words, str]]:
    """The words as they are, and then without a part such as "SD" at either end."""
    yield words, ""
    text = " ".join(words)
    for part, concept in _PARTS.items():
        found = find(text, concept)
        if found and (found.start() == 0 or found.end() == len(text)):
            yield tuple(f"{text[: found.start()]} {text[found.end() :]}".split()), part


def _is_misspelt(name: str, declared: Input) -> bool:
    """Whether the heading is the input's symbol in other capitals, or nearly its name."""
    if len(declared.symbol) > 2 and name.casefold() == declared.symbol.casefold():
        return True
    last = as_key(name).rpartition(".")[2]
    is_near = len(declared.name) > 4 and abs(len(last) - len(declared.name)) < 3
    return is_near and bool(did_you_mean(last, [declared.name], 0.85))


class BaseInputs:
    """The inputs that a register's columns can give to one base project.

    `used` are the keys that the base needs, `available` is every input of its mechanisms, and `names` finds those
    of them that a heading can mean without being a key.
    """

    def __init__(self, project: Project) -> None:
        self._project, self.lookups = project, lookups_of(project)
        self.is_network = describes_network(project)
        resolvers = [resolver_of(project, index) for index in range(len(project.alternatives))]
        self.used = {key for resolver in resolvers for key in (*resolver.in_use(), *resolver.failed)}
        of_other_models = _written_for_other_models(resolvers)
        self.available = _available_inputs(resolvers, of_other_models)
        # An "Overlay thickness" is no repair to come unless the project has one, so only its own tables count.
        tables = {INPUTS[key].table for key in self.used} | {declared.table for declared in of_other_models}
        known = [
            declared
            for declared in INPUTS.values()
            if declared in self.available and _is_known_by_name(declared, tables)
        ]
        if self.is_network and common.QUANTITY.key in self.used:
            known += _OF_A_NETWORK
            self.used.add(common.IMPORTANCE.key)
        self.names = InputNames(known)

    def accepts(self, meaning: Meaning, text: str) -> bool:
        """Whether a cell's text could be a value of this input."""
        declared = meaning.declared
        if declared.kind in ("value", "target") and looks_numeric(text):
            return True
        try:
            if declared.kind == "value":
                return bool(parse_series(text) or parse_value(text))
            read_key(declared, text)
            if declared.kind == "text" and not declared.names_a_file(text):
                tried = self._project.set({declared.key: text})
                return not resolver_of(tried, 0).has_failed(declared)
        except InputError:
            return False
        return True


def _written_for_other_models(resolvers: Sequence[Resolver]) -> list[Input]:
    """The base's inputs for other mechanisms, which members may use through a column of models."""
    own = [None, *(mechanism_of(resolver.model) for resolver in resolvers)]
    written = (INPUTS[key] for resolver in resolvers for key in resolver.written)
    return [declared for declared in written if owner_of(declared) not in own]


def _available_inputs(resolvers: Sequence[Resolver], of_other_models: Sequence[Input]) -> frozenset[Input]:
    mechanisms = [mechanism_of(resolver.model) for resolver in resolvers]
    mechanisms += filter(None, map(owner_of, of_other_models))
    if any(resolver.word(CRACKING.switch) for resolver in resolvers):
        mechanisms.append(CRACKING)
    # Without cracking a bar's diameter has no effect, but "Diameter" could still mean it.
    of_steel = (declared for declared in CRACKING.inputs if declared.table == common.STEEL.table)
    of_mechanisms = (declared for mechanism in mechanisms for declared in mechanism.inputs)
    # The year built has a role of its own, and today is the same for all members.
    return frozenset((*common.INPUTS, *of_mechanisms, *of_steel)) - {common.BUILT, common.TODAY}


def _is_known_by_name(declared: Input, tables_in_use: Collection[str]) -> bool:
    if declared.table in _BY_KEY_ONLY or declared is common.NAME:
        return False
    if declared.table not in tables_in_use and not (declared.prominent is True and declared.choices):
        return False
    if declared.kind == "text":
        return declared.file == "by suffix"  # any other text would pass, whatever it was meant for
    return declared.kind in ("value", "integer", "choice", "target")
