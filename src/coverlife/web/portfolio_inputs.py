"""The inputs that a members table's columns can give, and those that would have no effect."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from coverlife.codes.inputs import STANDARD
from coverlife.errors import InputError, quoted
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.reading import read
from coverlife.inputs.units import FRACTION
from coverlife.project.project import Project, resolver_of
from coverlife.project.schema import INPUTS, TABLES
from coverlife.studies.batch.columns import ColumnReading
from coverlife.studies.batch.members import Members
from coverlife.studies.batch.scope import Scope
from coverlife.tables.grid import cell_text
from coverlife.tables.table import Column, Table
from coverlife.web.portfolio_messages import Target

_MEMBERS_TRIED = 5
_WORDS_TRIED, _WORDS_TOLD = 100, 4
_NOT_OF_A_MEMBER = (common.METHOD.table, common.QUANTITY.table, STANDARD.table)
_PART_TITLES = {"mean": "mean", "sd": "standard deviation", "cov": "coefficient of variation"}


def targets_of(base: Project, readings: Sequence[ColumnReading]) -> Iterator[Target]:
    """The inputs of the base's models, and any other that a heading names by its key."""
    named = {each.meaning.key: each.meaning for each in readings if each.meaning}
    offered = {each for each in Scope(base).of_its_models if _describes_a_member(each)}
    offered |= {each.declared for each in named.values()}
    for table, title in TABLES.items():
        for declared in INPUTS.values():
            if declared.table == table and declared in offered:
                yield Target(key=declared.key, label=declared.label, group=title, units=_units(declared))
                for part in _parts(declared, f"{declared}.mean" in named):
                    units = _units(declared) if part != "cov" else ["-", *FRACTION.offered]
                    label = f"{declared.label}, {_PART_TITLES[part]}"
                    yield Target(key=f"{declared}.{part}", label=label, group=title, units=units)


def _describes_a_member(declared: Input) -> bool:
    """Not how to calculate, cost or report it, nor how to read a file."""
    if declared.table in _NOT_OF_A_MEMBER:
        return False
    return declared.file != "never" or declared.kind in ("value", "integer", "choice", "target")


def _parts(declared: Input, has_mean: bool) -> list[str]:
    parts = ["mean"] if has_mean else []
    return [*parts, "sd", "cov"] if declared.random else parts


def _units(declared: Input) -> list[str]:
    if declared.kind == "target":
        return list(FRACTION.offered)
    if declared.kind != "value":
        return []
    units = list(declared.dimension.offered)
    if declared.dimension is FRACTION:
        units.append("-")
    if "m2/s" in units:  # as laboratories report it
        units.append("1e-12 m2/s")
    return units


def unused_at_first(base: Project, members: Members) -> set[Input]:
    """What the first members give to no effect. It is better heard before a run than after."""
    given, used = set(), set()
    for index in range(min(len(members), _MEMBERS_TRIED)):
        values = members.member(index).values
        with suppress(InputError):
            varied = base.set(values)
            for alternative in range(len(base.alternatives)):
                resolver = resolver_of(varied, alternative)
                if not resolver.failed:
                    given |= {each.declared for each in members.headings.overrides if each.key in values}
                    used |= set(resolver.in_use())
    return {declared for declared in given if declared.key not in used}


def unknown_words(table: Table, column: Column, declared: Input) -> str:
    """Of a column of choices, the owner's own words. They too are better heard of before a run."""
    if declared.kind != "choice":
        return ""
    counts = Counter(cell_text(row.cells[column.index]) for row in table.rows)
    unknown = [word for word, _ in counts.most_common(_WORDS_TRIED) if word and not _is_read(declared, word)]
    if not unknown:
        return ""
    words = ", ".join(f"{quoted(word)} ({counts[word]:,})" for word in unknown[:_WORDS_TOLD])
    choices = ", ".join(declared.choices)
    return f"Members with {words} would fail. In the table, write one of: {choices}."


def _is_read(declared: Input, word: str) -> bool:
    try:
        read(declared, word)
    except InputError:
        return False
    return True
