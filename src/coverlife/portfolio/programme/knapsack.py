"""The choice of works: a multiple-choice knapsack, solved by SciPy's HiGHS.

    maximise Σ saving · x,  with x = 0 or 1,  at most one 1 for each member,  and Σ spending · x ≤ each year's budget

The linear relaxation bounds the saving. A small network is then solved exactly, by branch and bound. For a large one
the relaxation is rounded down, and improved by exchanges until none saves more. Effort is limited by counts and never
by time, so that the same inputs give the same programme on any computer.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from coverlife.numerics import Array, Index, Mask

_SMALL = 200  # options that pay and fit, up to which the best choice is sought by branch and bound
_MAX_NODES = 2000
_CANDIDATES = 300  # the options of least reduced cost, among which pairs of exchanges are tried
_NEGLIGIBLE = 1e-9  # of the saving, or of a whole option
_STANDARD_OUTPUT = threading.Lock()


@dataclass(frozen=True)
class Choice:
    chosen: Index  # the rows of the options
    maximum_saving: float  # by the relaxation, so that no choice saves more
    is_best: bool  # whether it is proved that none saves more than this one


def choose(
    members: Index, savings: Array, spending: Array, budgets: Array, known: Choice | None = None
) -> Choice:
    """The options that save the most within the budgets.

    Each option has its member's number, its saving, and a row of `spending` by year. Spending and budgets are in whole
    cents, so that sums are exact. A budget may be infinite. `known` is a choice within the same budgets or smaller
    ones, and the result saves at least as much.
    """
    usable = np.flatnonzero(fits(spending, budgets) & (savings > 0))
    if not usable.size:
        return Choice(usable, 0.0, is_best=True)
    problem = _Problem(members[usable], savings[usable], spending[usable], budgets)
    shares, reduced_costs, bound = problem.relaxed()
    chosen = problem.improved(problem.within_budget(shares > 1 - _NEGLIGIBLE), reduced_costs)
    if known and savings[known.chosen].sum() > problem.saving(chosen):
        chosen = problem.improved(np.isin(usable, known.chosen), reduced_costs)
    is_best = problem.saving(chosen) >= bound * (1 - _NEGLIGIBLE)
    # An option whose reduced cost is more than the gap to the bound cannot be part of a better choice.
    is_open = chosen | (reduced_costs <= bound - problem.saving(chosen))
    if not is_best and is_open.sum() <= _SMALL:
        searched, is_best = problem.searched(is_open)
        chosen = max(chosen, searched, key=problem.saving)
    return Choice(usable[chosen], max(bound, problem.saving(chosen)), is_best)


def fits(spending: Array, budgets: Array) -> Mask:
    """Whether each option would fit the budgets if it were the only work."""
    return np.asarray((spending <= budgets).all(axis=-1))


class _Problem:
    def __init__(self, members: Index, savings: Array, spending: Array, budgets: Array) -> None:
        self.members = np.unique(members, return_inverse=True)[1]
        self.savings, self.spending, self.budgets = savings, spending, budgets
        count = len(savings)
        one_each = sparse.csr_array((np.ones(count), (self.members, np.arange(count))))
        # Each budget and the largest saving are scaled to 1, since the solver's tolerances are absolute.
        is_limit = np.isfinite(budgets) & (budgets > 0)
        shares = sparse.csr_array((spending[:, is_limit] / budgets[is_limit]).T)
        self._rows, self._objective = sparse.vstack([one_each, shares]).tocsc(), -savings / savings.max()

    def saving(self, chosen: Mask) -> float:
        return float(self.savings[chosen].sum())

    def relaxed(self) -> tuple[Array, Array, float]:
        """With options that may be taken in part: the share of each, its reduced cost, and the saving."""
        limits = np.ones(self._rows.shape[0])
        found = optimize.linprog(self._objective, self._rows, limits, method="highs-ipm")
        if not found.success:
            raise ArithmeticError(f"The programme could not be solved ({found.message}). Please report this.")
        return found.x, found.lower.marginals * self.savings.max(), float(-found.fun * self.savings.max())

    def searched(self, is_open: Mask) -> tuple[Mask, bool]:
        """The best choice that branch and bound finds among the open options, and whether it proved that the best."""
        with _without_printing():
            found = optimize.milp(
                self._objective[is_open],
                integrality=1,
                bounds=(0, 1),
                constraints=(self._rows[:, is_open], -np.inf, 1),
                options={"mip_rel_gap": 0, "node_limit": _MAX_NODES},
            )
        taken = np.zeros_like(is_open)
        if found.x is not None:
            taken[is_open] = found.x > 0.5
        chosen = self.within_budget(taken)
        return chosen, bool(found.success and np.array_equal(chosen, taken))

    def within_budget(self, chosen: Mask) -> Mask:
        """The choice without what the solver's tolerance has let it spend too much. The least saving goes first."""
        chosen = chosen.copy()
        while (over := chosen @ self.spending > self.budgets).any():
            suspects = np.flatnonzero(chosen & self.spending[:, over].any(axis=1))
            chosen[suspects[np.argmin(self.savings[suspects])]] = False
        return chosen

    def improved(self, chosen: Mask, reduced_costs: Array) -> Mask:
        """The choice after every change to one member or to two that saves more and still fits, the best first."""
        count, everyone = len(chosen), np.arange(self.members.max() + 1)
        # Leaving a member out is an option too, which saves and spends nothing.
        members, savings = np.append(self.members, everyone), np.pad(self.savings, (0, len(everyone)))
        spending = np.pad(self.spending, ((0, len(everyone)), (0, 0)))
        held = count + everyone
        held[self.members[chosen]] = np.flatnonzero(chosen)
        promising = np.argsort(np.where(chosen, np.inf, reduced_costs), kind="stable")[:_CANDIDATES]
        candidates = np.concatenate([promising, count + np.unique(members[promising])])
        while True:
            left = self.budgets - spending[held].sum(axis=0)
            gains, extras = savings - savings[held[members]], spending - spending[held[members]]
            alone = np.where(fits(extras, left), gains, 0)
            paired = gains[candidates, None] + gains[candidates]
            paired[members[candidates, None] == members[candidates]] = 0
            for extra, room in zip(extras[candidates].T, left, strict=True):
                paired[extra[:, None] + extra > room] = 0
            if max(alone.max(), paired.max()) <= _NEGLIGIBLE * savings.max():
                return np.isin(np.arange(count), held)
            changes = candidates[list(np.unravel_index(paired.argmax(), paired.shape))]
            if alone.max() >= paired.max():
                changes = np.array([alone.argmax()])
            held[members[changes]] = changes


@contextmanager
def _without_printing() -> Iterator[None]:
    """HiGHS prints a line of its own now and then, whatever its options, and that would spoil a command's JSON."""
    with _STANDARD_OUTPUT, Path(os.devnull).open("wb") as nowhere, ExitStack() as stack:
        with suppress(OSError):  # a program without a console has no standard output
            stack.callback(os.close, saved := os.dup(1))
            stack.callback(os.dup2, saved, 1)
            os.dup2(nowhere.fileno(), 1)
        yield
