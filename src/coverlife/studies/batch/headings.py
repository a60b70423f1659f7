"""What each column of a members table is: the id, the year built, a key to override, or just carried."""

import re
from contextlib import suppress
from dataclasses import dataclass

from coverlife.errors import InputError, Problems, did_you_mean, quoted, refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, parse_value
from coverlife.inputs.units import FRACTION, Dimension
from coverlife.project.schema import INPUTS, TABLES, nearest_key, split_key
from coverlife.tables.table import Column, Table

ID, BUILT = "id", "built"

# In a list of members these describe the member. They are not meant for the project.
_LABELS = ("name", "type")
_YEAR_BUILT = re.compile(r"(?:year_?(?:of_)?)?(?:buil[dt]|construct(?:ed|ion))(?:_?(?:year|in|date))?")
_ORDER_OF_PARTS = ("", "mean", "sd", "cov")  # a scatter needs a value to act on


@dataclass(frozen=True)
class Override:
    column: Column
    key: str  # with its part, if it has one
    declared: Input
    part: str
    unit: str  # of the numbers that have none


@dataclass(frozen=True)
class Headings:
    id: Column
    built: Column | None
    overrides: tuple[Override, ...]
    warnings: tuple[str, ...]


def is_known(heading: str) -> bool:
    name = _folded(re.split(r"[(\[]", heading)[0])
    return name in (ID, BUILT) or _declared(name) is not None


def headings_of(table: Table) -> Headings:
    problems, warnings, overrides = Problems(), [], []
    known: dict[str, Column] = {}
    for column in table.columns:
        name = _folded(column.name)
        if not is_known(name):
            warnings += _doubt_about(column, name)
            continue
        with problems.gather(table.where(table.header_row, column)):
            if known.setdefault(name, column) is not column:
                raise refuse(f"Column {known[name].letters} gives {name} as well.", "Keep one of the two.")
            if found := _declared(name):
                overrides.append(_override(table, column, name, *found))
    with problems.gather(table.where(table.header_row)):
        if ID not in known:
            raise refuse('No column is headed "id".', 'Head the column that names each member "id".')
    problems.raise_any()
    if known[ID].unit not in known[ID].heading:
        warnings.append(
            f"The row under the headings, with the id {quoted(known[ID].unit)}, is read as a row of units. "
            "If it is a member, move it further down."
        )
    if not overrides:
        warnings.append(
            'No column is headed by a key, such as "member.cover [mm]", so all members are alike.'
        )
    built = known.get(BUILT)
    is_dated = built is not None and any(row.cells[built.index] != "" for row in table.rows)
    overrides.sort(key=lambda override: _ORDER_OF_PARTS.index(override.part))
    return Headings(known[ID], built if is_dated else None, tuple(overrides), tuple(warnings))


def _folded(name: str) -> str:
    return re.sub(r" ?\. ?", ".", name.strip().casefold()).replace(" ", "_")


def _declared(name: str) -> tuple[Input, str] | None:
    if name in _LABELS or not (name in INPUTS or name.rpartition(".")[0] in INPUTS):
        return None
    try:
        return split_key(name)
    except InputError:
        return None


def _override(table: Table, column: Column, key: str, declared: Input, part: str) -> Override:
    unit = column.unit.strip(" -–")
    if declared.kind != "value":
        return Override(column, key, declared, part, unit if declared.kind == "target" else "")
    dimension = FRACTION if part == "cov" else declared.dimension
    if unit:
        unit = _scaled_unit(unit, dimension)
    elif not dimension.find("") and _holds_only_numbers(table, column):
        heading = f"{key} [{dimension.offered[0]}]"
        raise refuse(
            f"The numbers under {key} have no unit.", f'Put theirs in the heading, as in "{heading}".'
        )
    return Override(column, key, declared, part, unit)


def _scaled_unit(text: str, dimension: Dimension) -> str:
    """A unit may follow a power of ten, as in `1e-12 m2/s`."""
    one = Value(1, text)
    if dimension.find(text) is None:
        with suppress(InputError):
            one = parse_value(f"1 {text}")
    label = dimension.unit(one.unit).label
    return label if one.mean == 1 else f"{one.mean:.0e} {label}".strip()


def _holds_only_numbers(table: Table, column: Column) -> bool:
    return all(re.fullmatch(r"[-+\d.,eE]+", str(row.cells[column.index])) for row in table.rows)


def _doubt_about(column: Column, name: str) -> list[str]:
    """A misspelt key would leave every member at the base value, and nothing in the results would show it."""
    if not name or name in _LABELS:
        return []
    table, _, rest = re.sub(r"[-_/:]", ".", name, count=int("." not in name)).partition(".")
    if _YEAR_BUILT.fullmatch(name) or did_you_mean(name, [BUILT], 0.8):
        hint = f"Did you mean {BUILT}?"
    elif table in TABLES and rest and "." in name:
        hint = nearest_key(name) or "The keys are listed in docs/reference.md."
    else:
        short_names = {declared.name: key for key, declared in INPUTS.items() if len(declared.name) > 4}
        meant = (key for short, key in short_names.items() if _resembles(name, short))
        hint = nearest_key(name, 0.8) or next((f"Did you mean {key}?" for key in meant), "")
    return [f"{column} is not a key, so it is carried through and changes nothing. {hint}"] if hint else []


def _resembles(name: str, short: str) -> bool:
    """`cover_mm`, `mean_cover` or `difusion`."""
    return bool(re.search(rf"(?:^|[\W_]){short}(?:$|[\W_])", name) or did_you_mean(name, [short], 0.85))
