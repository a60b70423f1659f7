"""A batch's worksheets: a ranking to read, and the full figures to compute with."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from coverlife.studies.batch.columns import CARRY, ColumnReading
from coverlife.studies.batch.identity import BUILT, ID
from coverlife.studies.batch.result import BatchResult
from coverlife.studies.batch.rows import Ranked, Row
from coverlife.tables.write import Field, Look, Sheet
from coverlife.views import wording

_BASES = {"key": "its key", "heading": "its heading", "option": "your choice", "": ""}
_VERDICTS = {True: "meets", False: "misses", None: "not judged"}


@dataclass(frozen=True)
class _Shown:
    heading: str
    field: Callable[[Row], Field]
    format: str = ""


def sheets(result: BatchResult) -> list[Sheet]:
    yearly = (
        (each.alternative, each.limit_state, *figures, each.counted)
        for each in result.summaries
        for figures in zip(each.years, each.expected, each.expected_at_most, strict=True)
    )
    columns = column_table(result)
    return [
        _ranking(result),
        Sheet("Results", result.table.columns, (tuple(row.values()) for row in result.rows())),
        Sheet(
            "By year",
            ("alternative", "limit_state", "year", "expected", "expected_at_most", "counted"),
            yearly,
        ),
        Sheet("Warnings", ("warning", "severity"), [(each.text, each.severity) for each in result.notices]),
        Sheet("Columns", tuple(columns), list(zip(*columns.values(), strict=True))),
    ]


def column_table(result: BatchResult) -> dict[str, list[str]]:
    """How each column was read."""
    readings = result.columns
    return {
        "Column": [each.column.letters for each in readings],
        "Heading": [each.column.heading for each in readings],
        "Read as": [_read_as(each, result) for each in readings],
        "Unit": [each.meaning.unit if each.meaning else "" for each in readings],
        "Known by": [_BASES[each.basis] for each in readings],
    }


def _read_as(reading: ColumnReading, result: BatchResult) -> str:
    if reading.meaning is None:
        return {ID: "the member's id", BUILT: "the year built", CARRY: "only carried through"}[reading.key]
    named = f"{reading.key} ({reading.meaning.declared.label})"
    return f"{named}, with no effect" if reading.key in result.idle else named


def _ranking(result: BatchResult) -> Sheet:
    shown = list(_own_columns(result))
    own = [*(each.heading for each in shown), "Grave warnings"]
    last = "Error or grave warnings"
    taken = {heading.casefold() for heading in (*own, last)}
    carried = [f"{name} (input)" if name.casefold() in taken else name for name in result.table.carried]
    shared = [notice.text for notice in result.table_notices if notice.severity == "grave"]

    def fields(ranked: Ranked) -> list[Field]:
        grave = [*shared, *(notice.text for notice in ranked.notices if notice.severity == "grave")]
        told = ranked.row["error"] or " | ".join(grave)
        return [*(each.field(ranked.row) for each in shown), len(grave) or None, *ranked.carried, told]

    look = Look((*(each.format for each in shown), "0"), frozen=2, printed=len(own))
    return Sheet("Ranking", (*own, *carried, last), map(fields, result.table.ranked()), look)


def _own_columns(result: BatchResult) -> Iterator[_Shown]:
    yield _Shown("Rank", lambda row: row["rank"], "0")
    yield _Shown("Member", lambda row: row["id"])
    if len(result.table.alternatives) > 1:
        yield _Shown("Alternative", lambda row: row["alternative"])
    yield _Shown("Limit state", lambda row: wording.LIMIT_STATE_TITLES[row["limit_state"]])
    yield _Shown("Verdict", lambda row: "error" if row["error"] else _VERDICTS[row["meets_target"]])
    if result.calendar_years:
        yield _Shown("Service life ends in", _year, "0")
    yield _Shown("Service life, years", _life, "0.0")
    yield _Shown("Probability at design life", lambda row: _rounded(row["probability"], 4), "0.00%")
    yield _Shown("Target", lambda row: _rounded(row["target"], 4), "0.00%")
    yield _Shown("Beta", lambda row: _rounded(row["beta"], 2), "0.00")
    yield _Shown("Design life, years", lambda row: row["design_life"], "0")


def _rounded(number: float | None, decimals: int) -> float | None:
    return None if number is None else round(number, decimals)


def _life(row: Row) -> Field:
    if row["beyond_horizon"]:
        return f"> {row['horizon']:g}"
    return _rounded(row["service_life"], 1)


def _year(row: Row) -> Field:
    return None if row["year_reached"] is None else math.floor(row["year_reached"])
