"""The table reader's options. The flags of `fit`, the keys of an inspection and the page all derive from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from coverlife.inputs.declaration import Input, reader_option
from coverlife.inputs.units import CHLORIDE, DIFFUSIVITY, LENGTH, TIME

PROFILES, COVERS, CARBONATION, DIFFUSION = "profiles", "covers", "carbonation", "diffusion"
KINDS = (PROFILES, COVERS, CARBONATION, DIFFUSION)

# Where several kinds of table take an option, each has a key of its own, which starts with this.
_PREFIXES = {PROFILES: "", COVERS: "cover_", CARBONATION: "carbonation_", DIFFUSION: "diffusion_"}
_NOUNS = {PROFILES: "profiles", COVERS: "covers", CARBONATION: "carbonation", DIFFUSION: "tests"}
_TABLE_KEYS = {kind: f"inspection.{kind}" for kind in KINDS} | {DIFFUSION: "inspection.diffusion_tests"}
_POOLED = "Give the column's heading or letter. Several columns are pooled."


@dataclass(frozen=True)
class ReaderOption:
    label: str  # {} stands for the kind of table
    metavar: str
    example: str
    help: str
    kinds: tuple[str, ...] = KINDS  # of the tables on which it has an effect
    choices: tuple[str, ...] = ()  # the usual values, where those do not come from the table
    is_key: bool = True  # of a project's inspection
    is_flag: bool = True  # of the command `fit`
    name: str = ""
    default: Any = None

    @property
    def is_list(self) -> bool:
        return bool(self.default == ())


def _option(default: Any, *described: Any, **more: Any) -> Any:
    return field(default=default, metadata={"option": ReaderOption(*described, **more)})


def _column(label: str, example: str, help: str, kind: str) -> Any:
    return _option((), label, "COLUMN", example, help, (kind,), is_flag=kind != DIFFUSION)


def _counts(label: str, noun: str, kind: str) -> Any:
    return _column(label, "none", f'Name the column that counts each {noun}, or "none".', kind)


def _rows(kind: str) -> Any:
    text = "Give the rows that hold readings, such as 2-21."
    return _option((), "Rows of {}", "ROWS", "2-21", text, (kind,), is_flag=kind != DIFFUSION)


def _unit(label: str, choices: Sequence[str], *kinds: str) -> Any:
    text = f"State the unit, such as {' or '.join(choices[:2])}, if the table leaves it unclear."
    return _option(
        None, label, "UNIT", choices[0], text, kinds, tuple(choices), is_flag=kinds != (DIFFUSION,)
    )


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user states of a table. Each field overrides a part of the reading that would be proposed."""

    age: str | None = _option(
        None, "Age of exposure", "TIME", "18 years", 'Give the time of exposure, such as "18 years".',
        is_key=False)
    layout: str | Sequence[str] = _option(
        (), "Layout of {}", "STATEMENT", "column C = unused; row 25 = left out",
        'State how to read the table, such as "column C = cover [mm]" or "row 25 = left out".')
    where: str | Sequence[str] = _option(
        (), "Rows of {} to keep", "CONDITION", "zone=splash",
        'Keep only the rows that match, such as "zone=splash" or "level<6".')
    group: str | None = _option(
        None, "Group", "COLUMN", "Member", "Give a summary for each value in this column.", is_key=False)
    sheet: str | None = _option(None, "Sheet of {}", "NAME", "Results", "Read only this sheet of a workbook.")
    decimal: str | None = _option(
        None, "Decimal mark", "point|comma", "comma", 'State "point" or "comma", if the table leaves it unclear.',
        choices=("point", "comma"))

    core_column: str | Sequence[str] | None = _column(
        "Column of cores", "Core", 'Give the column or columns that name each core, or "none" for one profile.',
        PROFILES)
    depth_column: str | Sequence[str] = _column(
        "Column of depths", "Depth", "Give the column's heading or letter, or two for the ends of each slice.",
        PROFILES)
    chloride_column: str | Sequence[str] = _column(
        "Column of chloride", "Total", "Give one column, or one for each core.", PROFILES)
    age_column: str | None = _option(
        None, "Column of ages", "COLUMN", "Age", 'Give the column of exposure times, or "none".', (PROFILES,))
    depth_unit: str | None = _unit("Unit of depth", LENGTH.offered, PROFILES)
    chloride_unit: str | None = _unit(
        "Unit of chloride", (*CHLORIDE.offered, "g/kg binder", "g/kg concrete"), PROFILES)
    chloride_as: str | None = _option(
        None, "Chloride given as", "SALT", "Cl", 'State "Cl", or the salt that the table gives, such as "NaCl".',
        (PROFILES,), ("Cl", "NaCl", "CaCl2", "KCl", "MgCl2"))
    age_unit: str | None = _unit("Unit of age in the {}", TIME.offered, PROFILES, DIFFUSION)
    below_limit: str = _option(
        "half", "Below the limit (of detection)", "RULE", "half",
        'Count a result such as <0.01 as "half" of the limit, as "zero" or as the "limit", or "omit" it.',
        (PROFILES,), ("half", "zero", "limit", "omit"))
    date_ranges: bool = _option(
        False, "Dates as ranges", "", "", "Read a depth like 10-May as the range 5-10.", (PROFILES,), is_key=False)

    cover_column: str | Sequence[str] = _column("Column of covers", "Cover", _POOLED, COVERS)
    cover_unit: str | None = _unit("Unit of cover", LENGTH.offered, COVERS)
    cover_counts: str | Sequence[str] = _counts("Column of counts", "cover", COVERS)
    cover_rows: str | Sequence[str] = _rows(COVERS)

    carbonation_column: str | Sequence[str] = _column("Column of carbonation", "dk", _POOLED, CARBONATION)
    carbonation_unit: str | None = _unit("Unit of carbonation", LENGTH.offered, CARBONATION)
    carbonation_counts: str | Sequence[str] = _counts("Counts of carbonation", "depth", CARBONATION)
    carbonation_rows: str | Sequence[str] = _rows(CARBONATION)

    diffusion_column: str | Sequence[str] = _column("Column of coefficients", "Dnssm", _POOLED, DIFFUSION)
    diffusion_unit: str | None = _unit("Unit of the coefficients", ("1e-12 m2/s", *DIFFUSIVITY.offered), DIFFUSION)
    diffusion_rows: str | Sequence[str] = _rows(DIFFUSION)

    # Conditions that an inspection puts on all its tables. Each applies only where its column's heading is.
    shared_where: str | Sequence[str] = ()
# fmt: on


READER_OPTIONS: dict[str, ReaderOption] = {
    declared.name: replace(declared.metadata["option"], name=declared.name, default=declared.default)
    for declared in fields(ReadOptions)
    if declared.metadata
}


def several(value: str | Sequence[str] | None) -> tuple[str, ...]:
    """The entries of an option that may hold none, one or several."""
    return (value,) if isinstance(value, str) else tuple(value or ())


def given_options(options: ReadOptions) -> list[ReaderOption]:
    """The options that differ from their defaults."""
    values = ((option, getattr(options, option.name)) for option in READER_OPTIONS.values())
    return [option for option, value in values if value and value != option.default]


def keys_for(kind: str) -> dict[str, Input]:
    """The inspection's keys for one kind of table, by the name of the option for which each stands."""
    options = (option for option in READER_OPTIONS.values() if option.is_key and kind in option.kinds)
    return {option.name: _key(option, kind) for option in options}


def _key(option: ReaderOption, kind: str) -> Input:
    name = _PREFIXES[kind] + option.name if len(option.kinds) > 1 else option.name
    label, text = option.label.format(_NOUNS[kind]), option.help
    if option.name == "decimal":  # a laboratory has one decimal mark
        return reader_option(option.name, label, option.example, text)
    if option.is_list:
        text += " Separate several by semicolons."
    if name == "where":
        return reader_option(
            name, "Rows to keep", option.example, f"{text} It filters every table with that column."
        )
    if name == "cover_where":
        text += ' It replaces the other filters for the covers, and "none" keeps them all.'
    return reader_option(name, label, option.example, text, _TABLE_KEYS[kind])
