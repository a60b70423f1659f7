"""The result of a batch: its rows, a summary of each ranking, and the members' notices in brief."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby, product
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coverlife._version import __version__
from coverlife.advice import advise, option
from coverlife.notices import Notice, as_json, grave, in_order, said_once, texts
from coverlife.portfolio.calculation import NOT_CALCULATED
from coverlife.portfolio.columns import ANY_HEADING, ColumnReading
from coverlife.portfolio.ranking import ExpectedCounts, Group, ranks, urgency
from coverlife.portfolio.register import LONGEST_ID, MAX_NAMED, Register, members_named
from coverlife.portfolio.rows import Messages, Records, ResultStore, Row, Rows
from coverlife.project.schema import LIMIT_STATES, split_key
from coverlife.studies.result import Result
from coverlife.tables.reading import TableReading

_MAX_ROWS_LISTED = 10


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
    over_target_today: int | None = None  # with `today`: the members whose service life has ended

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
    over_target_today: int | None  # over any of their targets; None without `today`


@dataclass(frozen=True, eq=False, repr=False)
class BatchResult(Result):
    name: str
    members: int
    failed: int  # members that could not be calculated in some alternative; it says nothing of their verdicts
    resumed: int  # members taken over from a run that was stopped
    calendar_years: bool  # or else years from first exposure
    today: int | None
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
        counts = ("members", "failed", "resumed", "calendar_years", "today")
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
            records["rank"][places] = ranks(urgency(records[places], register.today))
            summaries.append(
                _summary(rows, records, places, store.counts, (alternative, state), register.today)
            )
    errors = np.flatnonzero(records["state"] == NOT_CALCULATED)
    failed, first_of_member = np.unique(records["member"][errors], return_index=True)
    # A column that only members with errors fill counts as idle too, since it changed no result.
    keys = register.columns.keys
    idle = keys - store.effective_keys if summaries else frozenset()
    names = [alternative for alternative, _ in alternatives]
    is_over = (records["alternative"] == 0) & (records["remaining_life"] == 0)
    over = np.unique(records["member"][is_over]).astype(int).tolist() if register.today else []
    gaps = register.gap_notices(over, "that are over the target today")
    return BatchResult(
        name=name,
        members=len(register),
        failed=len(failed),
        resumed=resumed,
        calendar_years=register.is_dated,
        today=register.today,
        verdicts=tuple(_verdict_counts(records, names, register.today)),
        summaries=tuple(summaries),
        columns=register.columns.readings,
        idle=idle,
        table_notices=(*_no_input_varied(register, idle), *notices, *rows.notices(), *gaps),
        member_notices=tuple(
            notices_of_members(_notices_by_member(records, messages, register, names), len(register))
        ),
        first_errors=tuple(rows.at(place)[0] for place in errors[first_of_member[:_MAX_ROWS_LISTED]]),
        table=rows,
        reading=register.reading.file,
    )


def _verdict_counts(
    records: Records, alternatives: Sequence[str], today: int | None
) -> Iterator[VerdictCounts]:
    is_first_state = records["state"] == 0  # every member that was calculated has this one
    for position, name in enumerate(alternatives):
        is_own = records["alternative"] == position
        meets = records["meets_all_targets"][is_first_state & is_own]
        over = np.unique(records["member"][is_own & (records["remaining_life"] == 0)])
        verdicts = (int(found.sum()) for found in (meets == 1, meets == 0, np.isnan(meets)))
        passing, failing, not_judged = verdicts
        yield VerdictCounts(name, passing, failing, not_judged, len(over) if today else None)


def _summary(
    rows: Rows,
    records: Records,
    places: NDArray[np.intp],
    counts: ExpectedCounts,
    group: Group,
    today: int | None,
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
        over_target_today=int((records["remaining_life"][places] == 0).sum()) if today else None,
    )


def _no_input_varied(register: Register, idle: frozenset[str]) -> Iterator[Notice]:
    inputs = register.columns.keys
    if len(idle) < len(inputs):
        return
    order = "only the year built orders them" if register.is_dated else "their ranks mean nothing"
    text = f"No column changes any input, so all members are alike and {order}. "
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


def _notices_by_member(
    records: Records, messages: Sequence[Messages], register: Register, alternatives: Sequence[str]
) -> Iterator[tuple[str, Sequence[Notice]]]:
    calculated = records["state"] != NOT_CALCULATED
    columns = (records[name][calculated] for name in ("member", "alternative", "messages"))
    for member, own in groupby(zip(*columns, strict=True), key=itemgetter(0)):
        by_name = {alternatives[int(alternative)]: messages[int(at)].notices for _, alternative, at in own}
        yield register.id_of(int(member)), said_once(by_name)


def notices_of_members(by_member: Iterable[tuple[str, Sequence[Notice]]], listed: int) -> Iterator[Notice]:
    """Each kind of notice once, with the members that drew it.

    `by_member` has the id and the notices of each member that was calculated, of the `listed` in the register.
    A notice that is not critical, and concerns only some of them, cannot change the picture of the network.
    """
    kinds: dict[tuple[object, ...], _Drawn] = {}
    total = 0
    for name, notices in by_member:
        total += 1
        for kind, alike in _by_kind(notices).items():
            kinds.setdefault(kind, _Drawn()).add(name, alike)
    for drawn in sorted(kinds.values(), key=lambda drawn: (-drawn.members, drawn.first_ids)):
        who = "" if drawn.members == listed else members_named(drawn.members, listed, drawn.first_ids)
        example = f"For {drawn.first_ids[0][:LONGEST_ID]}" if drawn.texts_differ else ""
        opening = ". ".join(filter(None, (who or (example and "All members"), example)))
        for notice in drawn.example:
            is_check = drawn.is_check and (notice.severity == "grave" or drawn.members == total)
            notice = replace(notice, level="check" if is_check else "basis")
            yield notice.prefixed(f"{opening}: ") if opening else notice


def _by_kind(notices: Sequence[Notice]) -> dict[tuple[object, ...], tuple[Notice, ...]]:
    kinds: dict[tuple[object, ...], tuple[Notice, ...]] = {}
    for notice in notices:
        kind = notice.severity, notice.code, notice.keys
        kinds[kind] = (*kinds.get(kind, ()), notice)
    return kinds


@dataclass
class _Drawn:
    """The members that drew one kind of notice. Their first ids are alphabetical, which no order of rows changes."""

    members: int = 0
    first_ids: list[str] = field(default_factory=list)
    example: tuple[Notice, ...] = ()  # of the first of them
    texts_differ: bool = False
    is_check: bool = False

    def add(self, name: str, notices: tuple[Notice, ...]) -> None:
        self.texts_differ |= bool(self.example) and texts(notices) != texts(self.example)
        self.is_check |= any(notice.level == "check" for notice in notices)
        self.members += 1
        self.first_ids = sorted([*self.first_ids, name])[:MAX_NAMED]
        if name == self.first_ids[0]:
            self.example = notices
