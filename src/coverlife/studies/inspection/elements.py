"""Sorts the elements of new work, such as its pours, into groups whose covers are alike.

An element has few readings. Judged by those alone, some elements of sound work would fail by chance; judged only
with all the others, a thin one would be hidden. So an element is set apart where its readings differ significantly
from those of the rest, and each group is judged by its own readings. On the logarithms of the covers:

    its mean, two-sided:      t = (m − m_rest) / (s √(1/n + 1/n_rest)),    with s the pooled SD within elements
    its scatter, one-sided:   F = s²_own / s²_rest

With k elements, each of the 2k tests is made at 5 % / 2k (Bonferroni), and the F test at a tenth of that, since
one stray reading upsets it. The most significant element is set apart first, and the tests are repeated on the rest.
Those that were set apart are then grouped in the same way. The rule is coverlife's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from coverlife.numerics import Array, Index

SIGNIFICANCE = 0.05
_MIN_VARIANCE = 0.005**2  # about that of rounding a cover to the millimetre
_ENOUGH_READINGS = 20  # for a group to show its own scatter


@dataclass(frozen=True)
class Group:
    """Elements that are alike. One more reading's logarithm follows Student's t, as in `fitting.predictive`."""

    names: tuple[str, ...]
    covers: tuple[float, ...]
    median: float
    scale: float
    freedom: int


class Elements:
    """The readings of each element, by its name."""

    def __init__(self, covers: Mapping[str, Sequence[float]]) -> None:
        self.names, self.covers = list(covers), list(covers.values())
        self.logs = [np.log(readings) for readings in covers.values()]
        self.counts = np.array([len(logs) for logs in self.logs])
        self.means = np.array([logs.mean() for logs in self.logs])
        self.squares = self.counts * np.array([logs.var() for logs in self.logs])
        self.freedom = int((self.counts - 1).sum())
        self.variance = max(float(self.squares.sum()) / max(self.freedom, 1), _MIN_VARIANCE)
        self.level = SIGNIFICANCE / (2 * len(self.names))

    @property
    def can_be_compared(self) -> bool:
        return len(self.names) > 1 and self.freedom > 0

    @property
    def detectable_shortfall(self) -> float:
        """The share of the cover by which a typical element's readings must fall short for it to be set apart."""
        count = float(np.median(self.counts))
        error = math.sqrt(self.variance * (1 / count + 1 / (self.counts.sum() - count)))
        return 1 - math.exp(special.stdtrit(self.freedom, self.level / 2) * error)

    def groups(self) -> list[Group]:
        found, left = [], np.arange(len(self.names))
        while left.size:
            alike = left
            while alike.size > 1 and (p_values := self._p_values(alike)).min() < self.level:
                alike = np.delete(alike, p_values.argmin())
            found.append(self._group(alike))
            left = np.setdiff1d(left, alike)
        return found

    def _p_values(self, among: Index) -> Array:
        """For each of these elements against the others, the smaller p-value of the two tests."""
        counts, means, squares = self.counts[among], self.means[among], self.squares[among]
        others = counts.sum() - counts
        difference = means - (counts @ means - counts * means) / others
        t = np.abs(difference) / np.sqrt(self.variance * (1 / counts + 1 / others))
        own, rest = counts - 1, others - (len(among) - 1)  # degrees of freedom
        with np.errstate(divide="ignore", invalid="ignore"):  # a single reading has no scatter
            ratio = squares / own / np.maximum((squares.sum() - squares) / rest, _MIN_VARIANCE)
        return np.asarray(np.fmin(2 * special.stdtr(self.freedom, -t), 10 * special.fdtrc(own, rest, ratio)))

    def _group(self, members: Index) -> Group:
        """One with few readings borrows the degrees of freedom that it lacks from the scatter within the others.

        That never makes its SD smaller than its own readings show.
        """
        logs = np.concatenate([self.logs[member] for member in members])
        count, squares = len(logs), len(logs) * float(logs.var())
        theirs = self.freedom - (count - len(members))
        borrowed = max(min(_ENOUGH_READINGS - count, theirs), 0)
        their_variance = float(np.delete(self.squares, members).sum()) / max(theirs, 1)
        freedom = count - 1 + borrowed
        pooled = (squares + borrowed * their_variance) / freedom
        variance = max(pooled, squares / max(count - 1, 1), _MIN_VARIANCE)
        names = tuple(self.names[member] for member in members)
        covers = tuple(cover for member in members for cover in self.covers[member])
        return Group(names, covers, math.exp(logs.mean()), math.sqrt(variance * (1 + 1 / count)), freedom)
