"""The rows of the results: stored as compact records, and written out one at a time."""

import math
from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coverlife.errors import quoted
from coverlife.notices import Notice, note
from coverlife.portfolio.calculation import NOT_CALCULATED, Figures, TaskResult
from coverlife.portfolio.ranking import ExpectedCounts
from coverlife.portfolio.register import RENAMED, Register
from coverlife.project.schema import LIMIT_STATES
from coverlife.studies.result import finite
from coverlife.tables.write import Field

Row = dict[str, Any]  # by column of the results file
Records = NDArray[np.void]  # a structured array of floats, with these fields:
_FIELDS = ("member", "alternative", "state", "messages", "rank", *Figures._fields)

_COLUMNS = (
    *("id", "alternative", "limit_state", "rank", "service_life", "year_reached", "beyond_horizon"),
    *("probability", "beta", "meets_target", "target", "median", "deterministic", "design_life", "horizon"),
    *("status", "warnings", "error", "highest_probability"),
)
_WITH_TODAY = ("probability_today", "remaining_life", "over_target_today")


class Messages(NamedTuple):
    """The words of a row. Most rows share theirs with others, so a record holds only their position in a list."""

    status: str
    notices: tuple[Notice, ...]  # the errors, if the member was not calculated


class ResultStore:
    """Gathers the results of tasks in any order, in about 170 bytes for each row."""

    def __init__(self, members: int) -> None:
        self.is_done = bytearray(members)
        self.done = 0
        self.counts = ExpectedCounts()
        self.effective_keys: set[str] = set()  # of the columns that had an effect on any member
        self._numbers = array("d")
        self._messages: dict[Messages, int] = {}
        self._notices: dict[Notice, Notice] = {}  # so that equal notices share their memory

    def add(self, result: TaskResult) -> None:
        """A task counts once, even if two runs on a drive without locks have both saved it in the journal."""
        start, stop = result.start, result.stop
        if any(self.is_done[start:stop]):
            return
        self.is_done[start:stop] = b"\1" * (stop - start)
        self.done += stop - start
        self.counts.merge(result.counts)
        self.effective_keys.update(result.effective_keys)
        for member, alternative, state, figures, status, notices in result.members:
            shared = tuple(self._notices.setdefault(notice, notice) for notice in notices)
            messages = self._messages.setdefault(Messages(status, shared), len(self._messages))
            self._numbers.extend((member, alternative, state, messages, np.nan, *figures))

    def records(self) -> Records:
        """All records in the order of the register, as yet without ranks. Nothing can be added afterwards."""
        records = np.frombuffer(self._numbers, np.dtype([(name, float) for name in _FIELDS]))
        order = np.lexsort((records["state"], records["alternative"], records["member"]))
        for name in _FIELDS:  # a field at a time, so that there is never a second copy of them all
            records[name] = records[name][order]
        return records

    def messages(self) -> tuple[Messages, ...]:
        """The list into which a record's field "messages" points."""
        return tuple(self._messages)


class RankedRow(NamedTuple):
    row: Row
    notices: tuple[Notice, ...]
    carried: list[Field]  # the register's own cells
    member: int  # its position in the register
    faults: tuple[Notice, ...]  # why it was not calculated


class Rows:
    """The results table. Each row is made when it is asked for, from its record and the register.

    `alternatives` are their names, each with the limit states for which a member with an error gets a row.
    `carried` are the headings under which the register's own columns follow those of the results.
    """

    def __init__(
        self,
        register: Register,
        alternatives: Sequence[tuple[str, tuple[str, ...]]],
        records: Records,
        messages: Sequence[Messages],
    ) -> None:
        self.register, self._records, self._messages = register, records, messages
        self.alternatives = alternatives
        self._own = [name for name in _COLUMNS if name != "year_reached" or register.is_dated]
        self._own += _WITH_TODAY if register.today else ()
        self.carried = register.carried_headings((*_COLUMNS, *self._own))

    def notices(self) -> Iterator[Notice]:
        register = self.register
        inputs = {given.column for given in register.columns.inputs}
        for column, name in zip(register.carried, self.carried, strict=True):
            if name.endswith(RENAMED) and not column.heading.endswith(RENAMED) and column not in inputs:
                text = f"{column} is carried through as {quoted(name)}, since its name is taken."
                yield note(text, code="column-renamed")

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self._own, *self.carried)

    @property
    def has_earlier_peaks(self) -> bool:
        """Whether any verdict rests on another year than the design life, as it may with a renewal."""
        return bool(np.any(self._records["highest_probability"] > self._records["probability"]))

    def __iter__(self) -> Iterator[Row]:
        for place in range(len(self._records)):
            yield from self.at(place)

    def ranked(self) -> Iterator[RankedRow]:
        """By limit state, alternative and rank. Rows without a target follow all those, and errors come last."""
        records = self._records
        has_error = records["state"] == NOT_CALCULATED
        lacks_target = np.isnan(records["target"])
        order = np.lexsort(
            (records["rank"], records["alternative"], records["state"], lacks_target, has_error)
        )
        for place in order.tolist():
            member = int(records["member"][place])
            messages = self._messages[int(records["messages"][place])]
            notices, faults = ((), messages.notices) if has_error[place] else (messages.notices, ())
            carried = self.register.carried_figures(member)
            yield from (RankedRow(row, notices, carried, member, faults) for row in self.at(place))

    def at(self, place: int) -> list[Row]:
        """The row of this record. A member with an error has one for each limit state that it would have had."""
        record = dict(zip(_FIELDS, self._records[place].tolist(), strict=True))
        member, state, life = int(record["member"]), int(record["state"]), record["service_life"]
        alternative, usual_states = self.alternatives[int(record["alternative"])]
        status, notices = self._messages[int(record["messages"])]
        has_error = state == NOT_CALCULATED
        text = " | ".join(notice.text for notice in notices) or None
        known: Row = {name: finite(number) for name, number in record.items()}
        known |= {
            "id": self.register.id_of(member),
            "alternative": alternative,
            "limit_state": None,
            "rank": known["rank"] and int(known["rank"]),
            "year_reached": finite(record["built"] + life),
            "beyond_horizon": None if math.isnan(life) else math.isinf(life),
            "meets_target": None if known["meets_target"] is None else bool(known["meets_target"]),
            "over_target_today": None
            if math.isnan(record["remaining_life"])
            else record["remaining_life"] == 0,
            "status": status,
            "warnings": None if has_error else text,
            "error": text if has_error else None,
        }
        row = {name: known[name] for name in self._own}
        row |= zip(self.carried, self.register.carried_fields(member), strict=True)
        return [
            row | {"limit_state": name} for name in (usual_states if has_error else [LIMIT_STATES[state]])
        ]
