"""Gathers outcomes in any order, as some 140 bytes for each row of the results."""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coverlife.notices import Notice
from coverlife.studies.batch.forecast import Forecast
from coverlife.studies.batch.work import Figures, Outcome

FIELDS = ("member", "alternative", "state", "remarks", "rank", *Figures._fields)

Entries = NDArray[np.void]


class Remarks(NamedTuple):
    status: str
    notices: tuple[Notice, ...]  # for a member that failed, its faults


class Ledger:
    def __init__(self, members: int) -> None:
        self.is_done = bytearray(members)
        self.done = 0
        self.forecast = Forecast()
        self.effective: set[str] = set()  # the keys of the columns that had an effect on any member
        self._numbers = array("d")
        self._remarks: dict[Remarks, int] = {}  # most members share theirs
        self._notices: dict[Notice, Notice] = {}  # and the rest share some

    def add(self, outcome: Outcome) -> None:
        """An outcome counts once, even if two runs without a lock between them both saved it."""
        start, stop = outcome.start, outcome.stop
        if any(self.is_done[start:stop]):
            return
        self.is_done[start:stop] = b"\1" * (stop - start)
        self.done += stop - start
        self.forecast.merge(outcome.forecast)
        self.effective.update(outcome.effective)
        for member, alternative, state, figures, status, notices in outcome.findings:
            shared = tuple(self._notices.setdefault(notice, notice) for notice in notices)
            number = self._remarks.setdefault(Remarks(status, shared), len(self._remarks))
            self._numbers.extend((member, alternative, state, number, np.nan, *figures))

    def entries(self) -> Entries:
        """All findings, in the order of the table. Nothing can be added afterwards."""
        entries = np.frombuffer(self._numbers, np.dtype([(name, float) for name in FIELDS]))
        order = np.lexsort((entries["state"], entries["alternative"], entries["member"]))
        for name in FIELDS:  # a field at a time, so that there is never a second copy
            entries[name] = entries[name][order]
        return entries

    def remarks(self) -> tuple[Remarks, ...]:
        """By an entry's number."""
        return tuple(self._remarks)
