"""Reads the text or TOML value under one key, as that key's declaration says. Ranges are checked in ranges.py."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import NormalDist

from coverlife.errors import InputError, did_you_mean, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.dates import FIRST_YEAR, LAST_YEAR, Calendar, CalendarYear
from coverlife.inputs.declaration import NOW, Input, Kind
from coverlife.inputs.file_lists import FileList, file_list
from coverlife.inputs.notation import (
    PLAIN,
    Value,
    format_number,
    has_ambiguous_comma,
    parse_series,
    parse_value,
    without_thousands,
)
from coverlife.inputs.units import CHLORIDE, FRACTION, TIME, Dimension, UnitSystem
from coverlife.probability.mixture import Coupling

PRESET = "preset"  # as a value: it cancels what is entered, so that a preset or default applies
NO_TARGET = "none"  # as a target: the limit state is computed, and not judged
MAX_HISTORY = 100
_NUMERIC = ("value", "integer", "history")
MAX_TEXT = 300
MAX_LIST = 20_000  # characters; an inspection may exclude many cells


@dataclass(frozen=True)
class Monthly:
    """Twelve values, from January."""

    values: tuple[float, ...]
    unit: str

    def __str__(self) -> str:
        return f"[{', '.join(map(format_number, self.values))}] {self.unit}"


@dataclass(frozen=True)
class Target:
    """An accepted probability. With NO_TARGET it is the default one, and no verdict rests on it."""

    probability: float
    text: str
    mark: str = ""  # of a named class

    @property
    def is_judged(self) -> bool:
        return self.text != NO_TARGET

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class History:
    """The chloride content at the surface, at rising times from first exposure."""

    years: tuple[float, ...]
    contents: tuple[float, ...]
    unit: str

    def rows(self) -> list[list[str]]:
        points = zip(self.years, self.contents, strict=True)
        return [[str(Value(year, "years")), str(Value(content, self.unit))] for year, content in points]

    def __str__(self) -> str:
        return "; ".join(f"{time}: {content}" for time, content in self.rows())


@dataclass(frozen=True)
class Correlations:
    """Spearman's rank correlation for each pair of keys."""

    ranks: tuple[tuple[tuple[str, str], float], ...]
    coupling: Coupling | None = None  # of a pair that an inspection finds to be a mixture

    def __str__(self) -> str:
        return "; ".join(f"{first} with {second}: {rank:.3g}" for (first, second), rank in self.ranks)


Reading = Value | Monthly | Target | History | Correlations | FileList | CalendarYear | str | int


def read(
    declared: Input,
    raw: object,
    part: str = "",
    key_of: Callable[[str], str] = str,
    system: UnitSystem = "si",
) -> Reading:
    """Read what is entered for an input, or for its `part`: "mean", "sd" or "cov".

    `key_of` checks the keys that a correlation names. A comma that could mark either thousands or decimals marks
    thousands if `system` is "us" or the value has a US unit. Otherwise it is refused.
    """
    try:
        return _read(declared, raw, part, key_of)
    except InputError:
        # Only now, since commas also part a distribution's numbers: uniform(1,200) runs from 1 to 200.
        if (
            not isinstance(raw, str)
            or declared.kind not in _NUMERIC
            or (plain := without_thousands(raw)) == raw
        ):
            raise
        if system == "us" or not has_ambiguous_comma(raw) or has_us_unit(declared, plain):
            return _read(declared, plain, part, key_of)
        raise


def _read(declared: Input, raw: object, part: str, key_of: Callable[[str], str]) -> Reading:
    if isinstance(raw, Value):
        raw = str(raw)
    if declared.date and _is_now(raw):
        return NOW
    if (declared.date or declared == common.AGE) and (year := _calendar_year(raw)):
        return year
    if part:
        return _part(declared, raw, part)
    if restores_preset(declared, str(raw).strip().casefold()):
        return PRESET
    if declared.kind == "correlation":
        return _correlations(raw, key_of)
    return _READERS[declared.kind](declared, raw)


def restores_preset(declared: Input, reading: object) -> bool:
    """Whether it is PRESET, which cancels an entered value. Where any text will do, "preset" is only a word."""
    return declared.kind != "text" and reading == PRESET


def has_us_unit(declared: Input, raw: object) -> bool:
    """Whether `raw` is a value in inches, feet, pounds or the like. False if it cannot be read."""
    try:
        return declared.dimension.unit(parse_value(_without_currency(declared, raw)).unit).is_us
    except InputError:
        return False


def _text(declared: Input, raw: object) -> str | FileList:
    if files := file_list(declared, raw):
        if len(files.entries) > 1 or files.entries[0].settings:
            return files
        raw = files.entries[0].file
    if declared.table != "inspection" and declared != common.SECTIONS:
        return read_text(raw)
    return read_text("; ".join(map(str, raw)) if isinstance(raw, list) else raw, MAX_LIST)


def _is_now(raw: object) -> bool:
    """Whether it is "now", perhaps with a unit of time, which a form or a column's heading adds to any text."""
    word, _, unit = str(raw).strip().casefold().partition(" ")
    return word == NOW and (not unit or TIME.find(unit.strip()) is not None)


def _calendar_year(raw: object) -> CalendarYear | None:
    try:
        value = parse_value(raw)
    except InputError:
        return None
    in_years = not value.unit or TIME.find(value.unit) == TIME.fixed
    is_year = in_years and not value.is_random and FIRST_YEAR <= value.mean <= LAST_YEAR
    return CalendarYear(value.mean) if is_year else None


def read_age(raw: object, calendar: Calendar) -> Value:
    """An age such as "18 months", or a calendar year, as the time from first exposure."""
    date = read(common.AGE, raw)
    if isinstance(date, CalendarYear):
        return Value(calendar.age_in(date), "years")
    assert isinstance(date, Value)
    return date


def read_text(raw: object, limit: int = MAX_TEXT) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int) or not str(raw).strip():
        raise refuse("Text is expected here.", "Enter some text in quotes.")
    if len(str(raw)) > limit:
        raise refuse(f"The text is longer than {limit:,} characters.", "Shorten it.")
    # Control characters would act on a terminal, and are not allowed in a workbook.
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(raw)).strip()


def _with_unit(value: Value, dimension: Dimension) -> Value:
    if not value.unit and not dimension.find(""):
        choices = ", ".join(dimension.offered)
        example = replace(value, unit=dimension.offered[0])
        raise refuse("The unit is missing.", f'Enter it with its unit ({choices}), as in "{example}".')
    return replace(value, unit=dimension.unit(value.unit).label)


def _value_or_monthly(declared: Input, raw: object) -> Value | Monthly:
    if declared.monthly and (series := _series(declared, raw)):
        if len(series.values) != 12:
            raise refuse(
                f"There are {len(series.values)} values, not twelve.",
                "Enter one for each month from January. With decimal commas, separate them by semicolons.",
            )
        return series
    value = parse_value(_without_currency(declared, raw))
    value = _with_unit(value, declared.dimension)
    if value.is_random and not declared.random:
        raise refuse("This input cannot be a distribution.", f'Enter one value, as in "{declared.example}".')
    return value


def _without_currency(declared: Input, raw: object) -> object:
    return raw.strip().lstrip("$€£¥") if declared.key.endswith("_price") and isinstance(raw, str) else raw


def _series(declared: Input, raw: object) -> Monthly | None:
    if isinstance(raw, list | tuple):
        if any(isinstance(item, int | float) for item in raw):
            raise refuse("The unit is missing.", 'Enter the list as text with its unit: "[1, 2, ...] degC".')
        return Monthly(*_plain_values(list(raw), declared.dimension))
    if isinstance(raw, str) and (series := parse_series(raw)):
        return Monthly(series[0], declared.dimension.unit(series[1]).label)
    return None


def _plain_values(raws: list[object], dimension: Dimension) -> tuple[tuple[float, ...], str]:
    """The numbers of a list of plain values, converted to the unit of the first, and that unit."""
    values = [_with_unit(parse_value(raw), dimension) for raw in raws]
    if any(value.is_random for value in values):
        raise refuse("A list cannot hold distributions.", "Enter plain values.")
    units = [dimension.unit(value.unit) for value in values] or [dimension.fixed]
    if len({unit.basis for unit in units}) > 1:
        raise refuse("The list gives chloride in units of different kinds.", "Enter every value in one unit.")
    pairs = zip(values, units, strict=False)
    return tuple(units[0].from_fixed(unit.to_fixed(value.mean)) for value, unit in pairs), units[0].label


def _part(declared: Input, raw: object, part: str) -> Value:
    value = _with_unit(parse_value(raw), FRACTION if part == "cov" else declared.dimension)
    if value.family != PLAIN:
        raise refuse(f"The {part} must be a plain value.", f"To give a distribution, set {declared.key}.")
    if part == "cov":
        return Value(FRACTION.unit(value.unit).to_fixed(value.mean))
    return value


def _integer(declared: Input, raw: object) -> int:
    limits = declared.range
    highest = f"{limits.high:,.0f}" if limits.high >= 10_000 else f"{limits.high:.0f}"
    advice = f"Enter a whole number from {limits.low:.0f} to {highest}."
    text = str(raw).strip().replace("_", "")[:40]
    if re.fullmatch(r"[0-9]+", text):
        number = int(text)
    elif re.fullmatch(r"[0-9]+(\.[0-9]{0,2})?([eE]\+?[0-9]{1,2})?", text) and float(text).is_integer():
        number = int(float(text))
    else:
        raise refuse(f"{quoted(raw)} is not a whole number.", advice)
    if number not in limits:
        raise refuse(f"{number} is out of range.", advice)
    return number


def _fold(text: object) -> str:
    """The text for comparing: without case, spaces or any punctuation but a decimal mark."""
    folded = re.sub(r"(?<=\d)[.,](?=\d)", "point", unicodedata.normalize("NFKC", str(text)).casefold())
    return re.sub(r"[\W_]", "", folded)


def _choice(declared: Input, raw: object) -> str:
    spellings = {_fold(choice): choice for choice in declared.choices}
    spellings |= {_fold(alias): choice for alias, choice in declared.aliases.items()}
    folded = str(raw).lower() if isinstance(raw, int | float) else _fold(raw)  # TOML's true is an int too
    if isinstance(raw, str | int) and (choice := spellings.get(folded)):
        return choice
    hint = did_you_mean(str(raw), declared.choices)
    raise refuse(f"{quoted(raw)} is not a choice here.", f"{hint} Use {', '.join(declared.choices)}.".strip())


def _target(declared: Input, raw: object) -> Target:
    text = read_text(str(raw) if isinstance(raw, float) else raw)
    if _fold(text) in (NO_TARGET, "notarget"):
        return Target(_probability(common.PRESETS.default(declared.key), raw), NO_TARGET)
    classes = common.PRESETS.chosen("target", _fold(text).upper(), "")
    if classes:
        named = classes[0]
        return Target(_probability(named.values["target"], raw), named.name, named.mark)
    return Target(_probability(text, raw), text)


def _probability(text: str, raw: object) -> float:
    """The probability that "10 %" or "0.1" gives, or Phi(-beta) for a reliability index such as "beta 1.3"."""
    advice = (
        'Enter a probability ("10 %"), a reliability index ("beta 1.3"), a class ("RC1" to "RC3") or "none".'
    )
    no_target = refuse(f"{quoted(raw)} is not a target.", advice)
    as_beta = re.fullmatch(r"(?:beta|β)\s*=?\s*(.*)", text, re.I)
    try:
        value = parse_value(as_beta[1] if as_beta else text)
    except InputError:
        raise no_target from None
    units = ("",) if as_beta else ("", "%")
    if value.family != PLAIN or value.unit not in units:
        raise no_target
    if as_beta:
        probability = NormalDist().cdf(-value.mean)
    elif value.unit == "%":
        probability = value.mean / 100
    else:
        probability = value.mean
    if not 1e-10 <= probability < 0.9999:
        raise refuse(f"{quoted(raw)} is not a probability between 1e-10 and 99.99 %.", advice)
    return probability


def _history(declared: Input, raw: object) -> History:
    points = _history_points(declared, raw)
    times, time_unit = _plain_values([time for time, _ in points], TIME)
    contents, unit = _plain_values([content for _, content in points], CHLORIDE)
    years = tuple(map(TIME.unit(time_unit).to_fixed, times))
    if years[0] != 0:
        raise refuse("The history does not start at first exposure.", 'Begin with a point at "0 years".')
    if years[-1] > 1000 or any(later - earlier < 1e-3 for earlier, later in pairwise(years)):
        raise refuse("The times must rise, by a day or more, to at most 1000 years.", "Put them in order.")
    if min(contents) < 0 or max(contents) == 0:
        raise refuse("The contents must not be negative, nor all zero.", "Check their signs.")
    return History(years, contents, unit)


def _history_points(declared: Input, raw: object) -> list[tuple[object, object]]:
    """Each point's time and content, from a list of pairs or tables, or from "0 years: 0 % binder; ..."."""
    advice = f"Enter pairs of time and content, as in {declared.example}."
    if isinstance(raw, str):
        raw = [point.split(":") for point in raw.split(";") if point.strip()]
    if not isinstance(raw, list | tuple) or not raw:
        raise refuse("This is not a table of times and contents.", advice)
    if len(raw) > MAX_HISTORY:
        raise refuse(
            f"The history has more than {MAX_HISTORY} points.",
            "Keep only the points at which its slope changes.",
        )
    points = [[row.get("time"), row.get("content")] if isinstance(row, dict) else row for row in raw]
    if not all(isinstance(row, list | tuple) and len(row) == 2 and None not in row for row in points):
        raise refuse("Each point needs one time and one content.", advice)
    return [(time, content) for time, content in points]


def _correlations(raw: object, key_of: Callable[[str], str]) -> Correlations:
    advice = 'Each [[correlation]] needs inputs = ["concrete.diffusion", "concrete.ageing"] and rank = 0.4.'
    ranks: dict[tuple[str, str], float] = {}
    for entry in raw if isinstance(raw, list) else [raw]:
        if not isinstance(entry, dict) or entry.keys() != {"inputs", "rank"}:
            raise refuse("A correlation has other keys than inputs and rank, or lacks one.", advice)
        keys = entry["inputs"]
        if not isinstance(keys, list) or len(keys) != 2 or keys[0] == keys[1]:
            raise refuse("A correlation needs two different inputs.", advice)
        first, second = sorted(key_of(str(key)) for key in keys)
        rank = parse_value(entry["rank"])
        if rank.family != PLAIN or rank.unit or not -1 < rank.mean < 1:
            raise refuse(
                f"The rank correlation {quoted(entry['rank'])} is not between -1 and 1.",
                "For a perfect correlation, enter 0.99.",
            )
        if (first, second) in ranks or first == second:
            raise refuse(f"{first} and {second} are correlated twice.", "Keep one of the entries.")
        ranks[first, second] = rank.mean
    return Correlations(tuple(ranks.items()))


_READERS: dict[Kind, Callable[[Input, object], Reading]] = {
    "value": _value_or_monthly,
    "integer": _integer,
    "choice": _choice,
    "target": _target,
    "history": _history,
    "text": _text,
}
