"""The programme's worksheets."""

import textwrap
from collections.abc import Iterator, Sequence

from coverlife.document.parts import Sentence
from coverlife.inputs.units import UnitSystem
from coverlife.portfolio.programme.options import DAMAGED_AREA, OVER_TARGET
from coverlife.portfolio.programme.result import ProgrammeResult, Work
from coverlife.tables.write import Field, Look, Sheet
from coverlife.views import batch_register, wording
from coverlife.views.programme.answer import (
    answer_blocks,
    area_unit,
    in_currency,
    method,
    names,
    share_name,
    works_headings,
)

_LINE_LENGTH = 75  # characters that fit the widest column, since a cell does not wrap
_WHOLE = "#,##0"
_NOT_CALCULATED = "Not calculated"


def sheets(result: ProgrammeResult, units: UnitSystem) -> list[Sheet]:
    ids = names(result)
    notices = (wording.notice_sentence(notice, ids) for notice in result.notices)
    said = [*answer_blocks(result, units), *notices, *method(result)]
    paragraphs = (textwrap.wrap(block.text, _LINE_LENGTH) for block in said if isinstance(block, Sentence))
    summary = [(line,) for paragraph in paragraphs for line in ("", *paragraph)]
    columns, look = works_headings(result), Look(("0", "", "", "", _WHOLE, _WHOLE))
    failures = [(None, failed.id, None, _NOT_CALCULATED, None, None) for failed in result.failures]
    return [
        Sheet("Summary", (f"Programme of works: {result.name}",), summary, Look()),
        # A member that was not calculated stands among the works, so that no copy of the list can hide it.
        Sheet("Works", columns, [*_rows(result.works), *failures], look),
        _years(result, units),
        _budgets(result, units),
        Sheet("Never fit", columns, _rows(result.never_fit), look),
        Sheet("Later works", columns, _rows(result.later_works), look),
        _members(result, units),
        _works_with_register(result),
        *batch_register.sheets(result.network.register),
    ]


def _rows(works: Sequence[Work]) -> list[tuple[Field, ...]]:
    return [
        (work.year, work.id, work.description or None, work.alternative, work.cost, round(work.saving, 2))
        for work in works
    ]


def _works_with_register(result: ProgrammeResult) -> Sheet:
    """The works under the keys of the JSON, each with its member's own cells. This is the sheet of a CSV file."""
    register, own = result.network.register, ("year", "id", "alternative", "cost", "saving")
    positions = {register.id_of(position): position for position in result.chosen}
    rows: list[tuple[Field, ...]] = [
        (
            work.year,
            work.id,
            work.alternative,
            work.cost,
            round(work.saving, 2),
            *register.carried_fields(positions[work.id]),
        )
        for work in result.works
    ]
    rows += [
        (None, register.id_of(position), _NOT_CALCULATED, None, None, *register.carried_fields(position))
        for position in result.network.errors
    ]
    return Sheet("Works with the register", (*own, *register.carried_headings(own)), rows)


def _years(result: ProgrammeResult, units: UnitSystem) -> Sheet:
    years, (label, square_metres) = result.by_year, area_unit(units)
    columns: dict[str, Sequence[Field]] = {
        "Year": years.year,
        in_currency("Budget", result): years.budget,
        in_currency("Spending on works", result): years.works,
        in_currency("Expected patching", result): years.patching,
        in_currency("Expected patching without works", result): years.patching_without,
        f"Damaged area, {label}": [area / square_metres for area in years.damaged_area],
        f"Damaged area without works, {label}": [area / square_metres for area in years.damaged_area_without],
        "Members over target": years.over_target,
        "Members over target without works": years.over_target_without,
    }
    look = Look(("0", *[_WHOLE] * (len(columns) - 1)), frozen=1)
    return Sheet("By year", tuple(columns), list(zip(*columns.values(), strict=True)), look)


def _budgets(result: ProgrammeResult, units: UnitSystem) -> Sheet:
    (label, square_metres), end = area_unit(units), f"at the end of {result.years[-1]}"
    columns = (
        "Share of the budget",
        "Works",
        in_currency("Spending", result),
        in_currency("Put off", result),
        in_currency("Expected cost", result),
        f"Damaged area {end}, {label}",
        f"Members over target {end}",
    )
    rows = [
        (
            share_name(other),
            other.works,
            other.spending,
            other.put_off,
            other.expected_cost,
            other.damaged_area / square_metres,
            other.over_target,
        )
        for other in result.other_budgets
    ]
    return Sheet("Other budgets", columns, rows, Look(("", *[_WHOLE] * 6)))


def _members(result: ProgrammeResult, units: UnitSystem) -> Sheet:
    """Every member of the register, in its order, with figures that add up to the programme's."""
    (label, square_metres), end = area_unit(units), f"at the end of {result.years[-1]}"
    network = result.network
    planned = {work.id: work for work in (*result.later_works, *result.works)}

    def rows() -> Iterator[tuple[Field, ...]]:
        for position in range(result.members):
            name, member = network.register.id_of(position), network.members.get(position)
            carried = network.register.carried_figures(position)
            if member is None:
                errors = " ".join(error.text for error in network.errors[position])
                yield name, _NOT_CALCULATED, *[None] * 10, errors, *carried
                continue
            work, last = planned.get(name), member.years_with(result.chosen.get(position))[:, -1]
            is_chosen = position in result.chosen
            yield (
                name,
                "In the programme" if is_chosen else "Later" if work else "Patching alone",
                *((work.alternative, work.year) if work else (None, None)),
                member.left_out - (work.saving if work and is_chosen else 0),
                member.without_works,
                member.importance,
                member.area / square_metres,
                member.today[0] / square_metres,
                float(last[DAMAGED_AREA]) / square_metres,
                *(
                    ("yes" if over else "no") if member.has_target else None
                    for over in (member.today[1], last[OVER_TARGET])
                ),
                " ".join(notice.text for notice in member.notices if notice.severity == "grave"),
                *carried,
            )

    columns = (
        "Member",
        "Plan",
        "Treatment",
        "Year",
        in_currency("Expected cost", result),
        in_currency("Expected cost of patching alone", result),
        "Importance",
        f"Exposed area, {label}",
        f"Damaged area today, {label}",
        f"Damaged area {end}, {label}",
        "Over target today",
        f"Over target {end}",
        "Errors and critical notices",
    )
    formats = ("", "", "", "0", _WHOLE, _WHOLE, "0.0#", _WHOLE, _WHOLE, _WHOLE)
    return Sheet(
        "Members",
        (*columns, *network.register.carried_headings(columns)),
        rows(),
        Look(formats, frozen=1, printed=len(columns) - 1),
    )
