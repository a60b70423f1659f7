"""The choice of works: a multiple-choice knapsack, solved by SciPy's HiGHS.

    maximise Σ saving · x,  with x = 0 or 1,  at most one 1 for each member,  and Σ spending · x ≤ each year's budget

The linear relaxation bounds the saving, and puts a shadow price on each year's money. At those prices most members have
a clear best option. They keep it, and the others are chosen by branch and bound. Effort is limited by counts and never
by time, so that the same inputs give the same programme on any computer.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from coverlife.numerics import Array, Index, Mask

_SMALL = 120  # options, up to which the search has no limit that it is likely to reach
_CORE = 120  # the options of a larger network that are left open for branch and bound
_NODES_IF_SMALL, _NODES = 100_000, 50
_NEGLIGIBLE = 1e-9  # of the saving, or of a whole option


@dataclass(frozen=True)
class Choice:
    chosen: Index  # the rows of the options
    maximum_saving: float  # by the relaxation, so that no choice saves more
    is_best: bool  # whether it is proved that none saves more than this one


def choose(members: Index, savings: Array, spending: Array, budgets: Array) -> Choice:
    """The options that save the most within the budgets.

    Each option has its member's number, its saving, and a row of `spending` by year. Spending and budgets are in whole
    cents, so that sums are exact. A budget may be infinite.
    """
    usable = np.flatnonzero(fits(spending, budgets) & (savings > 0))
    if not usable.size:
        return Choice(usable, 0.0, is_best=True)
    problem = _Problem(members[usable], savings[usable], spending[usable], budgets)
    shares, reduced_costs, bound = problem.relaxed()
    chosen = problem.filled(problem.within_budget(shares > 1 - _NEGLIGIBLE), reduced_costs)
    is_best = problem.savings[chosen].sum() >= bound * (1 - _NEGLIGIBLE)
    if not is_best:
        searched, is_best = problem.searched(shares, reduced_costs)
        searched = problem.filled(searched, reduced_costs)
        chosen = max(searched, chosen, key=lambda mask: problem.savings[mask].sum())
    return Choice(usable[chosen], max(bound, float(problem.savings[chosen].sum())), bool(is_best))


def fits(spending: Array, budgets: Array) -> Mask:
    """Whether each option would fit the budgets if it were the only work."""
    return np.asarray((spending <= budgets).all(axis=1))


class _Problem:
    def __init__(self, members: Index, savings: Array, spending: Array, budgets: Array) -> None:
        self.members = np.unique(members, return_inverse=True)[1]
        self.savings, self.spending, self.budgets = savings, spending, budgets
        count = len(savings)
        one_each = sparse.csr_array((np.ones(count), (self.members, np.arange(count))))
        # Each budget and the largest saving are scaled to 1, since the solver's tolerances are absolute.
        self._limited = np.isfinite(budgets) & (budgets > 0)
        shares = sparse.csr_array((spending[:, self._limited] / budgets[self._limited]).T)
        self._rows, self._objective = sparse.vstack([one_each, shares]).tocsc(), -savings / savings.max()

    def relaxed(self) -> tuple[Array, Array, float]:
        """With options that may be taken in part: the share of each, its reduced cost, and the saving."""
        limits = np.ones(self._rows.shape[0])
        found = optimize.linprog(self._objective, self._rows, limits, method="highs-ipm")
        if not found.success:
            raise ArithmeticError(f"The programme could not be solved ({found.message}). Please report this.")
        return found.x, found.lower.marginals * self.savings.max(), float(-found.fun * self.savings.max())

    def searched(self, shares: Array, reduced_costs: Array) -> tuple[Mask, bool]:
        """The best choice that branch and bound finds, and whether that is the best of all."""
        is_small = len(shares) <= _SMALL
        is_whole = shares > 1 - _NEGLIGIBLE
        is_open = np.zeros(len(shares), bool)
        is_open[np.argsort(np.where(is_whole, np.inf, reduced_costs), kind="stable")[:_CORE]] = True
        is_open |= is_small | (is_whole & np.isin(self.members, self.members[is_open]))
        kept = is_whole & ~is_open
        found = optimize.milp(
            self._objective[is_open],
            integrality=1,
            bounds=(0, 1),
            constraints=(self._rows[:, is_open], -np.inf, 1 - self._rows @ kept),
            options={"mip_rel_gap": 0, "node_limit": _NODES_IF_SMALL if is_small else _NODES},
        )
        if found.x is not None:
            kept[is_open] = found.x > 0.5
        chosen = self.within_budget(kept)
        return chosen, bool(is_open.all() and found.success and np.array_equal(chosen, kept))

    def within_budget(self, chosen: Mask) -> Mask:
        """The choice without what the solver's tolerance has let it spend too much. The least saving goes first."""
        chosen = chosen.copy()
        while (over := chosen @ self.spending > self.budgets).any():
            suspects = np.flatnonzero(chosen & self.spending[:, over].any(axis=1))
            chosen[suspects[np.argmin(self.savings[suspects])]] = False
        return chosen

    def filled(self, chosen: Mask, reduced_costs: Array) -> Mask:
        """The choice with each further work, or change of a member's work, that saves more and still fits."""
        held = np.full(self.members.max() + 1, -1)  # each member's option, or the row of zeros after the last
        held[self.members[chosen]] = np.flatnonzero(chosen)
        savings, spending = np.append(self.savings, 0.0), np.pad(self.spending, ((0, 1), (0, 0)))
        left = self.budgets - spending[held].sum(axis=0)
        while True:
            replaced = held[self.members]
            better = np.flatnonzero(self.savings > savings[replaced])
            better = better[fits(spending[better] - spending[replaced[better]], left)]
            if not better.size:
                return np.isin(np.arange(len(chosen)), held)
            best = better[np.argmin(reduced_costs[better])]
            left += spending[replaced[best]] - spending[best]
            held[self.members[best]] = best
