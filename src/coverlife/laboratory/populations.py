"""Pairs of logarithms, one from each specimen, as one population or two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coverlife.numerics import Array

ENOUGH = 5  # specimens for a population to stand alone
_STRONGEST_CORRELATION = 0.98
_LEAST_SCALE = 0.01


@dataclass(frozen=True)
class Population:
    """The predictive distribution of one more pair: Student's t in each logarithm, joined by a correlation."""

    count: int
    centre: tuple[float, ...]
    scales: tuple[float, ...]
    correlation: float
    freedom: int

    def density(self, logs: Array) -> Array:
        """At columns of logarithms, as a bivariate t, which has the same marginals and correlation."""
        first, second = (logs - np.array(self.centre)[:, None]) / np.array(self.scales)[:, None]
        rest = 1 - self.correlation**2
        distance = (first**2 - 2 * self.correlation * first * second + second**2) / rest
        area = 2 * math.pi * math.prod(self.scales) * math.sqrt(rest)
        return np.asarray((1 + distance / self.freedom) ** (-self.freedom / 2 - 1) / area)

    def draw(self, random: np.random.Generator) -> Array:
        first, other = random.standard_normal(2) / math.sqrt(random.chisquare(self.freedom) / self.freedom)
        second = self.correlation * first + math.sqrt(1 - self.correlation**2) * other
        return np.asarray(self.centre + np.array([first, second]) * self.scales)


def populations(groups: Mapping[str, Array]) -> dict[str, Population]:
    """For one or two groups, each with a row for each specimen. At least one group must have two.

    A group of fewer than ENOUGH takes the degrees of freedom that it lacks from the other's scatter, but is
    never made narrower by that.
    """
    products = {name: _products(logs) for name, logs in groups.items()}
    found = {}
    for name, logs in groups.items():
        count, freedom, total = len(logs), len(logs) - 1, products[name]
        for other in groups.keys() - {name}:
            theirs = len(groups[other]) - 1
            borrowed = min(ENOUGH - count, theirs)
            if borrowed > 0:
                total, freedom = total + products[other] * borrowed / theirs, freedom + borrowed
        variances = np.maximum(np.diag(total) / freedom, np.diag(products[name]) / max(count - 1, 1))
        scales = np.maximum(np.sqrt(variances * (1 + 1 / count)), _LEAST_SCALE)
        correlation = _correlation(total) if freedom > 1 else 0.0
        found[name] = Population(
            count, tuple(logs.mean(axis=0).tolist()), tuple(scales.tolist()), correlation, freedom
        )
    return found


def with_more(groups: Mapping[str, Array], count: int, random: np.random.Generator) -> dict[str, Array]:
    """The groups as they might be with `count` more specimens, taken from each in turn.

    Each is drawn from the prediction that the earlier ones give, so the doubt about the population counts.
    """
    grown, names = dict(groups), list(groups)
    for turn in range(count):
        name = names[turn % len(names)]
        grown[name] = np.vstack([grown[name], populations(grown)[name].draw(random)])
    return grown


def rank_of(correlation: float) -> float:
    """Spearman's coefficient of a Gaussian copula."""
    return 6 / math.pi * math.asin(correlation / 2)


def _products(logs: Array) -> Array:
    deviations = logs - logs.mean(axis=0)
    return np.asarray(deviations.T @ deviations)


def _correlation(products: Array) -> float:
    size = math.sqrt(products[0, 0] * products[1, 1])
    if size < 1e-20:
        return 0.0
    return float(np.clip(products[0, 1] / size, -_STRONGEST_CORRELATION, _STRONGEST_CORRELATION))
