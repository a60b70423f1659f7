"""The optimiser against trying every combination, and the budgets as a user types them."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coverlife import InputError
from coverlife.portfolio.programme.budget import yearly_budgets
from coverlife.portfolio.programme.knapsack import choose


def random_options(seed, members, years):
    """Two treatments in each year. The second is repeated every other year, and some options do not pay."""
    draw, owners, savings, spending = np.random.default_rng(seed), [], [], []
    for member, every in itertools.product(range(members), (years, 2)):
        price, worth = draw.integers(1, 20) * 1000.0, draw.uniform(-0.3, 2)
        for year in range(years):
            owners.append(member)
            savings.append(price * worth * draw.uniform(0.6, 1))
            spending.append(price * np.isin(np.arange(years), np.arange(year, years, every)))
    return np.array(owners), np.array(savings), np.array(spending)


def saving_of(choice, owners, savings, spending, budgets):
    assert len(set(owners[choice.chosen])) == len(choice.chosen)
    assert (spending[choice.chosen].sum(axis=0) <= budgets).all()
    assert savings[choice.chosen].sum() <= choice.maximum_saving
    return savings[choice.chosen].sum()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.integers(0, 10**6), st.lists(st.sampled_from([0, 9e3, 15e3, 22e3, math.inf]), min_size=3, max_size=3)
)
def test_a_small_network_costs_the_same_as_by_trying_every_combination(seed, budgets):
    owners, savings, spending = options = random_options(seed, 5, 3)
    every = np.array(list(itertools.product(*([-1, *np.flatnonzero(owners == one)] for one in range(5)))))
    is_within = (np.pad(spending, ((0, 1), (0, 0)))[every].sum(axis=1) <= budgets).all(axis=1)
    choice = choose(*options, np.array(budgets))
    assert choice.is_best
    best = np.append(savings, 0)[every].sum(axis=1)[is_within].max()
    assert saving_of(choice, *options, budgets) == pytest.approx(best)


def test_a_large_network_stays_within_budget_and_near_its_bound_and_gains_from_more_budget(capfd):
    options, found = random_options(1, 300, 6), []
    for amount in (0, 1e5, 2e5, 4e5, math.inf):
        choice = choose(*options, np.full(6, amount))
        found.append(saving_of(choice, *options, amount))
        assert found[-1] >= 0.99 * choice.maximum_saving
    assert found == sorted(found)
    assert capfd.readouterr() == ("", "")


def test_a_choice_for_a_smaller_budget_is_never_better_than_one_that_starts_from_it():
    options, alone, chained, choice = random_options(1, 150, 6), [], [], None
    for amount in np.arange(50e3, 50.8e3, 100):
        alone.append(saving_of(choose(*options, np.full(6, amount)), *options, amount))
        choice = choose(*options, np.full(6, amount), choice)
        chained.append(saving_of(choice, *options, amount))
    assert alone != sorted(alone) and chained == sorted(chained)


def test_one_cent_too_much_is_over_the_budget():
    options = np.arange(2), np.array([2.0, 1.0]), np.array([[5e10], [5e10 + 1]])
    assert choose(*options, np.array([1e11])).chosen.tolist() == [0]
    assert choose(*options, np.array([1e11 + 1])).chosen.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("budget", "years", "amounts"),
    [
        ("3e5", 2, (3e5, 3e5)),
        ("300000, 0,Unlimited", None, (3e5, 0, math.inf)),
        ("100,200,300", 3, (100, 200, 300)),
        (np.array([1, 2]), 2, (1, 2)),
    ],
)
def test_budgets_as_they_are_typed(budget, years, amounts):
    assert yearly_budgets(budget, years) == amounts


@pytest.mark.parametrize(
    ("budget", "years", "where"),
    [
        *(
            (text, 2, "budget")
            for text in ("300,000", "300.000", "1,250,500", "", "-1", "nan", "1,2,3", "3 EUR")
        ),
        ("250,500", None, "budget"),
        (None, 2, "budget"),
        *((1000, years, "years") for years in (None, 0, 31, 2.5)),
    ],
)
def test_an_ambiguous_or_impossible_budget_is_refused(budget, years, where):
    with pytest.raises(InputError) as error:
        yearly_budgets(budget, years)
    assert error.value.problems[0].where == f"--{where}"
