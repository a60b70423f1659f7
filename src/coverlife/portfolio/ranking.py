"""The order of the members, and the number of them that are expected to be past a limit state each year."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from coverlife.numerics import Array
from coverlife.portfolio.register import LAST_BUILT
from coverlife.probability.curve import LAST_TIME, Curve, beta_of
from coverlife.studies.limit_state import LimitState

# Probabilities are added as whole multiples of this step. Unlike floats, those give the same sum in any order,
# and 64 bits hold the sum for eight million members.
_STEP = 2.0**-40
_YEARS = LAST_BUILT + int(LAST_TIME) + 2
_YEARS_AHEAD = 10

Group = tuple[int, int]  # an alternative and a limit state, each by its position
# A group, the first year in which its sums change, and the yearly changes of both sums from then on.
PackedCounts = tuple[int, int, int, list[list[int]]]


def ranking_key(state: LimitState) -> tuple[float, float]:
    """The years until the target is first exceeded, and the probability that breaks a tie.

    Unlike the service life, this time is followed past the horizon. It is NaN if there is no target, or if the
    method gives none.
    """
    if state.target is None:
        return math.nan, 0.0
    curve = state.fine_curve
    life = curve.time_at(state.target)
    if life is None:
        return math.nan, 0.0
    if math.isinf(life):
        life = _extrapolated_life(curve, state.target)
    return life, float(curve.probability[-1]) if math.isinf(life) else state.probability or 0.0


def _extrapolated_life(curve: Curve, target: float) -> float:
    """The time in years at which a curve that ends at the horizon T would reach the target.

    The reliability index is nearly straight against ln t, so with β₁ at T/2 and β₂ at T,

        t = T · 2^((β₂ − β_target) / (β₁ − β₂)).

    It is infinite beyond LAST_TIME, which is where sampled curves end.
    """
    end = float(curve.times[-1])
    earlier, last = beta_of(curve.at(np.array([end / 2, end]))).tolist()
    if end >= LAST_TIME or not math.inf > earlier > last:
        return math.inf
    doublings = (last - float(beta_of(target))) / (earlier - last)
    return float(end * 2**doublings) if doublings < math.log2(LAST_TIME / end) else math.inf


def probability_ahead(state: LimitState, today: float) -> float:
    """Of two members that are in the same state today, the one that deteriorates faster is the more urgent."""
    return float(state.fine_curve.at(today + _YEARS_AHEAD))


def urgency(figures: NDArray[np.void], today: int | None) -> list[Array]:
    """The keys by which these records are ranked. The first is a year, and lower values come first.

    With `today`, all that are over their target share that year, so that their probability today orders them.
    """
    year, probability = figures["built"] + figures["ranking_life"], figures["ranking_probability"]
    if today is None:
        return [year, -probability]
    is_over = figures["remaining_life"] == 0
    return [np.where(is_over, today, year), np.where(is_over, -figures["probability_today"], 0), -probability]


def ranks(keys: Sequence[Array]) -> Array:
    """Each key breaks the ties of the one before it. A member whose first key is NaN has no rank.

    Members that are equal in all share a rank (1, 2, 2, 4), so the order of the rows does not matter.
    """
    known = np.flatnonzero(~np.isnan(keys[0]))
    order = known[np.lexsort([key[known] for key in reversed(keys)])]
    starts_rank = np.ones(len(order), bool)
    starts_rank[1:] = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
    found = np.full(len(keys[0]), np.nan)
    found[order] = np.maximum.accumulate(np.where(starts_rank, np.arange(1, len(order) + 1), 0))
    return found


class ExpectedCounts:
    """The sum of the members' probabilities in each year, in memory that does not grow with their number.

    A member has no probability past its horizon, or where FORM did not converge. So there are two sums: the
    lower takes the member's last known probability in such a year, and the upper its next known one, or 1.
    """

    def __init__(self) -> None:
        self._changes: dict[Group, NDArray[np.int64]] = {}  # from year to year, of the lower and upper sum

    def _changes_of(self, group: Group) -> NDArray[np.int64]:
        if group not in self._changes:
            self._changes[group] = np.zeros((2, _YEARS), np.int64)
        return self._changes[group]

    def add(self, group: Group, built: int, yearly: Sequence[float | None]) -> None:
        """Add a member, whose probabilities at the ages of 1, 2, ... years are `yearly`."""
        curve = np.array([0.0, *yearly, np.nan, 1.0], dtype=float)
        known, ages = np.flatnonzero(~np.isnan(curve)), np.arange(len(curve) - 1)
        neighbours = known[[np.searchsorted(known, ages, "right") - 1, np.searchsorted(known, ages)]]
        steps = np.rint(curve[neighbours] / _STEP).astype(np.int64)
        self._changes_of(group)[:, built + 1 : built + len(ages)] += np.diff(steps)

    def packed(self) -> list[PackedCounts]:
        """The sums as short lists, for a worker to send back and the journal to keep."""
        found = []
        for group, changes in self._changes.items():
            years = np.flatnonzero(changes.any(axis=0))
            found.append((*group, int(years[0]), changes[:, years[0] : years[-1] + 1].tolist()))
        return found

    def merge(self, packed: Iterable[PackedCounts]) -> None:
        for alternative, state, first, changes in packed:
            years = slice(first, first + len(changes[0]))
            self._changes_of((alternative, state))[:, years] += np.array(changes, np.int64)

    def bounds(self, group: Group, years: range) -> tuple[Array, Array]:
        """The lower and the upper sum in each of these years."""
        lower, upper = np.cumsum(self._changes_of(group), axis=1)[:, years.start : years.stop] * _STEP
        return lower, upper
