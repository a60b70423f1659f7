"""What the views share: tables and worksheets by alternative, and saying once what alternatives have in common.

A project with only one alternative does not name it, except in a worksheet. A `Label` gets a column for its zone.
"""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from typing import TypeVar

from coverlife.document.parts import Cell, Row, Table, table_of_rows, tone_of
from coverlife.inputs.dates import Calendar
from coverlife.labels import Label, Labelled, briefly
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.studies.plan import without_date
from coverlife.tables.write import Field, Sheet
from coverlife.views import wording

Key = TypeVar("Key", bound=Hashable)
Member = TypeVar("Member")
SheetRow = Mapping[str, Field]  # unrounded values by heading
Outcome = tuple[Alternative, LimitState]

# Neither a percentage nor a figure with a second one after it, as in "2 in (51 mm)" or "0 to 39".
_FIGURE_AND_UNIT = re.compile(r"([\d,.]*\d(?:(?: \d)?/\d)?) (?:× (?=10⁻))?((?:10⁻)?(?!to\b)[^\d%(]+)")


def table_by_alternative(
    title: str, rows: Sequence[tuple[str, Row]], labels: int = 0, *, among: Sized | None = None
) -> Table:
    """A table of `rows`, each with the name of its alternative, which goes in the first column.

    `labels` counts the columns of words that follow the name. Give all the alternatives as `among` if the
    rows are not one for each.
    """
    is_named = len(rows if among is None else among) > 1
    named = [{**name_cells(name if is_named else ""), **row} for name, row in rows]
    return with_units_in_headings(table_of_rows(title, named, 2 + labels))


def with_units_in_headings(table: Table) -> Table:
    """Where every figure of a column is followed by the same unit or currency, that moves to the heading."""
    headings, columns = list(table.columns), list(zip(*table.rows, strict=True))
    for index in range(table.labels, len(columns)):
        parted = {cell: _FIGURE_AND_UNIT.fullmatch(cell) for cell in columns[index] if cell}
        units = {found[2] if found else "" for found in parted.values()}
        if len(units) == 1 and (unit := units.pop()):
            headings[index] += f", {unit}"
            figures = {cell: Cell(found[1], tone_of(cell)) for cell, found in parted.items() if found}
            columns[index] = tuple(figures.get(cell, cell) for cell in columns[index])
    return replace(table, columns=tuple(headings), rows=tuple(zip(*columns, strict=True)))


def name_cells(name: str) -> dict[str, str]:
    """The two columns that say whose a row is. A table leaves out either if it is empty."""
    if isinstance(name, Label) and name.zone:
        return {"Zone": name.zone, "Alternative": name.alternative}
    return {"Zone": "", "Alternative": name}


def sheet_by_alternative(title: str, rows: Sequence[tuple[str, SheetRow]]) -> Sheet:
    """A worksheet of `rows`, each with the name of its alternative. They all have the same headings."""
    headings = tuple(rows[0][1]) if rows else ()
    cells = [(*name_fields(name).values(), *(row[heading] for heading in headings)) for name, row in rows]
    return Sheet(title, (*name_fields(rows[0][0] if rows else ""), *headings), cells)


def name_fields(name: str) -> dict[str, str]:
    """The first columns of a worksheet, as in the JSON."""
    if isinstance(name, Label) and name.zone:
        return {"zone": name.zone, "alternative": name.name}
    return {"alternative": name}


def own_names(parts: Iterable[Labelled]) -> set[str]:
    """What the user has named in the parts of a result, which no sentence may reword."""
    names = set()
    for part in parts:
        names |= {part.name, part.label.zone, without_date(part.name, [part.name])}
        if isinstance(part, Alternative):
            names |= {*part.case.file_names, *(element.name for element in part.elements)}
    return names


def calendar_of(alternatives: Iterable[Alternative]) -> Calendar:
    return Calendar.shared(alternative.case.calendar for alternative in alternatives)


def is_as_built(alternative: Alternative) -> bool:
    return alternative.inspection is not None and alternative.inspection.age is None


def outcomes(alternatives: Iterable[Alternative]) -> list[Outcome]:
    return [(alternative, state) for alternative in alternatives for state in alternative.limit_states]


def by_limit_state(alternatives: Iterable[Alternative]) -> dict[str, list[Outcome]]:
    return grouped((state.name, (alternative, state)) for alternative, state in outcomes(alternatives))


def state_cells(alternative: Alternative, state: LimitState, *headings: str) -> dict[str, str]:
    """A limit state's figures under some of the usual `headings`, so that each reads the same in every table."""
    cells = {
        "Limit state": wording.LIMIT_STATE_TITLES[state.name],
        "Verdict": wording.verdict(state),
        "Service life, years": wording.service_life(alternative, state),
        "95 % sampling interval": wording.interval(state.service_life_interval, alternative.horizon),
        "Remaining life, years": wording.remaining_life(alternative, state),
        "Probability today": wording.percent(state.probability_today),
        "Probability at design life": wording.probability(state),
        "Maximum probability": wording.other_peak(alternative, state),
        wording.BETA: wording.beta(state.beta),
        "Median life, years": wording.years(state.median, alternative.horizon),
        "Life at mean values, years": wording.years(state.deterministic, alternative.horizon),
    }
    return {heading: cells[heading] for heading in headings}


def titled(title: str, name: str, among: Sized) -> str:
    """A title that is for one alternative `among` several: "Title (name)"."""
    return f"{title} ({name})" if len(among) > 1 else title


def opening(name: str, among: Sized) -> str:
    """The start of a sentence about one alternative `among` several: "name: "."""
    return f"{name}: " if len(among) > 1 else ""


def grouped(pairs: Iterable[tuple[Key, Member]]) -> dict[Key, list[Member]]:
    """The members that share each key, such as the alternatives that share a value, in order of first appearance."""
    groups: dict[Key, list[Member]] = {}
    for key, member in pairs:
        groups.setdefault(key, []).append(member)
    return groups


def names_unless_all(names: Sequence[str], among: Collection[Labelled | str]) -> str:
    """The names as a list in words, or nothing if they are all that there are."""
    labels = [case.label if isinstance(case, Labelled) else case for case in among]
    if len(names) == len(among):
        return ""
    named = briefly(names, labels)
    others = briefly([label for label in labels if label not in names], labels)
    return f"all but {'; '.join(others)}" if len(named) > max(len(others), 3) else "; ".join(named)
