"""The result of a batch: its rows, a summary of each ranking, and the members' notices in brief."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby, product
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coverlife._version import __version__
from coverlife.advice import advise, option
from coverlife.notices import Notice, as_json, caution, grave, in_order, said_once
from coverlife.portfolio.calculation import NOT_CALCULATED
from coverlife.portfolio.columns import ANY_HEADING, ColumnReading
from coverlife.portfolio.ranking import ExpectedCounts, Group, ranks
from coverlife.portfolio.register import Register
from coverlife.portfolio.rows import Messages, Records, ResultStore, Row, Rows
from coverlife.project.schema import LIMIT_STATES, split_key
from coverlife.studies.result import Result
from coverlife.tables.reading import TableReading

LONGEST_ID = 40  # characters, in a summary

_MAX_ROWS_LISTED = 10
_MAX_NOTICES_LISTED = 10  # of the grave ones, and again of the others
_MAX_MEMBERS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Summary:
    """One alternative and limit state, over all members that have a result for it."""

    alternative: str
    limit_state: str
    meet: int  # members that pass
    miss: int  # members that fail
    not_judged: int  # members for which the method cannot tell
    without_target: int
    counted: int  # in `expected`, which leaves out members without a built year where others have one
    most_urgent: tuple[Row, ...] = field(repr=False)
    years: tuple[int, ...] = field(repr=False)
    expected: tuple[float, ...] = field(repr=False)  # a lower bound in years where `expected_at_most` is more
    expected_at_most: tuple[float, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()
        }


@dataclass(frozen=True)
class VerdictCounts:
    """How many members have each verdict in one alternative, on all their targets together."""

    alternative: str
    passing: int
    failing: int
    not_judged: int


@dataclass(frozen=True, eq=False, repr=False)
class BatchResult(Result):
    name: str
    members: int
    failed: int  # members that could not be calculated in some alternative; it says nothing of their verdicts
    resumed: int  # members taken over from a run that was stopped
    calendar_years: bool  # or else years from first exposure
    verdicts: tuple[VerdictCounts, ...]
    summaries: tuple[Summary, ...]
    columns: tuple[ColumnReading, ...]  # how each column of the register was read
    idle: frozenset[str]  # the keys of the columns that had no effect on any member
    table_notices: tuple[Notice, ...]  # about the register and the run as a whole
    member_notices: tuple[Notice, ...]
    first_errors: tuple[Row, ...]
    table: Rows
    reading: TableReading  # the role of each column of the register, and the fate of each row

    def rows(self) -> Iterator[Row]:
        """The rows of the results file, in the order of the members table, made as they are asked for."""
        return iter(self.table)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return in_order((*self.table_notices, *self.member_notices))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.messages

    def to_dict(self) -> dict[str, Any]:
        """The summary. The rows themselves can be too many for it: see `rows`."""
        counts = ("members", "failed", "resumed", "calendar_years")
        return {
            "name": self.name,
            "version": __version__,
            **{name: getattr(self, name) for name in counts},
            "verdicts": list(map(asdict, self.verdicts)),
            "summaries": [summary.to_dict() for summary in self.summaries],
            "columns": [
                reading.to_dict() | {"has_effect": reading.key not in self.idle if reading.meaning else None}
                for reading in self.columns
            ],
            "reading": self.reading.to_dict(),
            **as_json(self.notices),
        }


def batch_result(
    name: str,
    alternatives: Sequence[tuple[str, tuple[str, ...]]],
    register: Register,
    store: ResultStore,
    resumed: int,
    notices: Sequence[Notice],
) -> BatchResult:
    """Rank and summarise the finished members. `alternatives` are as `Rows` takes them."""
    records, messages = store.records(), store.messages()
    rows, summaries = Rows(register, alternatives, records, messages), []
    for alternative, state in product(range(len(alternatives)), range(len(LIMIT_STATES))):
        places = np.flatnonzero((records["alternative"] == alternative) & (records["state"] == state))
        if places.size:
            year = records["built"][places] + records["ranking_life"][places]
            records["rank"][places] = ranks(year, records["ranking_probability"][places])
            summaries.append(_summary(rows, records, places, store.counts, (alternative, state)))
    errors = np.flatnonzero(records["state"] == NOT_CALCULATED)
    failed, first_of_member = np.unique(records["member"][errors], return_index=True)
    # A column that only members with errors fill counts as idle too, since it changed no result.
    keys = register.columns.keys
    idle = keys - store.effective_keys if summaries else frozenset()
    names = [alternative for alternative, _ in alternatives]
    return BatchResult(
        name=name,
        members=len(register),
        failed=len(failed),
        resumed=resumed,
        calendar_years=register.is_dated,
        verdicts=tuple(_verdict_counts(records, names)),
        summaries=tuple(summaries),
        columns=register.columns.readings,
        idle=idle,
        table_notices=(*_no_input_varied(register, idle), *notices, *rows.notices),
        member_notices=tuple(_member_notices(records, messages, register, names)),
        first_errors=tuple(rows.at(place)[0] for place in errors[first_of_member[:_MAX_ROWS_LISTED]]),
        table=rows,
        reading=register.reading.file,
    )


def _verdict_counts(records: Records, alternatives: Sequence[str]) -> Iterator[VerdictCounts]:
    is_first_state = records["state"] == 0  # every member that was calculated has this one
    for position, name in enumerate(alternatives):
        meets = records["meets_all_targets"][is_first_state & (records["alternative"] == position)]
        yield VerdictCounts(
            name, int((meets == 1).sum()), int((meets == 0).sum()), int(np.isnan(meets).sum())
        )


def _summary(
    rows: Rows, records: Records, places: NDArray[np.intp], counts: ExpectedCounts, group: Group
) -> Summary:
    """The summary of a group, whose records stand at `places` and have their ranks."""
    built, meets_target = records["built"][places], records["meets_target"][places]
    has_target, years = np.isfinite(records["target"][places]), range(0)
    if counted := int(np.isfinite(built).sum()):
        last = math.floor(np.nanmax(built + records["horizon"][places]) + 1e-9)
        years = range(int(np.nanmin(built)) + 1, last + 1)
    expected, at_most = counts.bounds(group, years)
    first_places = places[np.argsort(records["rank"][places], kind="stable")[:_MAX_ROWS_LISTED]]
    first_rows = [rows.at(place)[0] for place in first_places]
    return Summary(
        alternative=first_rows[0]["alternative"],
        limit_state=first_rows[0]["limit_state"],
        meet=int((meets_target == 1).sum()),
        miss=int((meets_target == 0).sum()),
        not_judged=int((np.isnan(meets_target) & has_target).sum()),
        without_target=int((~has_target).sum()),
        counted=counted,
        most_urgent=tuple(row for row in first_rows if row["rank"]),
        years=tuple(years),
        expected=tuple(expected.tolist()),
        expected_at_most=tuple(at_most.tolist()),
    )


def _no_input_varied(register: Register, idle: frozenset[str]) -> Iterator[Notice]:
    inputs = register.columns.keys
    if len(idle) < len(inputs):
        return
    order = "only the year built orders them" if register.is_dated else "their ranks mean nothing"
    text = f"No column changes any input, so all members have the base project's figures and {order}. "
    if inputs:
        fix = (
            f"The columns for {', '.join(sorted(idle))} are empty, filled only in rows with an error, "
            "or not used by the project."
        )
    else:
        choice = option("column", f"{ANY_HEADING}=KEY")
        fix = advise('Head a column as in "Cover (mm)", or say what one is with ', choice, ".")
    keys = sorted({split_key(key)[0].key for key in inputs})
    yield grave(advise(text, fix), *keys, code="no-column-changes-input")


def _member_notices(
    records: Records, messages: Sequence[Messages], register: Register, alternatives: Sequence[str]
) -> Iterator[Notice]:
    """The commonest notices, each with its number of members and the first few. The rows hold every notice."""
    counts, first_ids = _count_notices(records, messages, register, alternatives)
    commonest = sorted(counts, key=lambda notice: (-counts[notice], first_ids[notice]))
    serious = [notice for notice in commonest if notice.severity == "grave"]
    mild = [notice for notice in commonest if notice.severity != "grave"]
    # A grave notice is left out only if one with the same code and keys is listed.
    first_of_kind = {(notice.code, notice.keys): notice for notice in reversed(serious)}.values()
    listed = dict.fromkeys([*serious[:_MAX_NOTICES_LISTED], *reversed(first_of_kind)])
    for notice in (*listed, *mild[:_MAX_NOTICES_LISTED]):
        if counts[notice] == len(register):
            yield notice
        else:
            ids = ", ".join(first_ids[notice]) + (", …" if counts[notice] > _MAX_MEMBERS_NAMED else "")
            yield notice.prefixed(f"{counts[notice]:,} of {len(register):,} members ({ids}): ")
    where = 'in the column "warnings" of the results.'
    if (more := len(serious) - len(listed)) > 0:
        yield grave(
            f"{more:,} more warnings about the same inputs are {where}", code="more-warnings-in-results"
        )
    if (more := len(mild) - _MAX_NOTICES_LISTED) > 0:
        yield caution(
            f"{more:,} more warnings, none of them grave, are {where}", code="more-warnings-in-results"
        )


def _count_notices(
    records: Records, messages: Sequence[Messages], register: Register, alternatives: Sequence[str]
) -> tuple[Counter[Notice], dict[Notice, list[str]]]:
    """How many members drew each notice, and their first ids alphabetically, which no order of rows changes."""
    counts: Counter[Notice] = Counter()
    first_ids: dict[Notice, list[str]] = {}
    calculated = records["state"] != NOT_CALCULATED
    columns = (records[name][calculated] for name in ("member", "alternative", "messages"))
    for member, own in groupby(zip(*columns, strict=True), key=itemgetter(0)):
        member_id = register.id_of(int(member))[:LONGEST_ID]
        by_name = {alternatives[int(alternative)]: messages[int(at)].notices for _, alternative, at in own}
        for notice in said_once(by_name):
            counts[notice] += 1
            first_ids[notice] = sorted([*first_ids.get(notice, ()), member_id])[:_MAX_MEMBERS_NAMED]
    return counts, first_ids
