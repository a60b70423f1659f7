"""Distributions for what one more measurement would be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, format_number
from coverlife.inputs.ranges import most_chloride, to_distribution
from coverlife.inputs.units import CHLORIDE
from coverlife.notices import Notice, caution, grave
from coverlife.probability.distributions import Distribution

NO_SCATTER = 1e-5


@dataclass(frozen=True)
class Predictive(Value):
    """What one more measurement would be: its logarithm is Student's t. `mean` is the median, `cov` the scale."""

    freedom: int = 0

    def text(self, digits: int = 12) -> str:
        spread = math.exp(min(special.stdtrit(self.freedom, 0.95) * (self.cov or 0), 50))
        low, high, scale = (
            format_number(n, 3) for n in (self.mean / spread, self.mean * spread, self.cov or 0)
        )
        return (
            f"median {format_number(self.mean, min(digits, 4))} {self.unit}, 90 % from {low} to {high} "
            f"(log scale {scale}, Student-t with {self.freedom} degrees of freedom)"
        )


def predictive(
    case: Case, declared: Input, logs: Sequence[float], noun: str, fitted_terms: int = 1
) -> Resolved:
    """More measurements sharpen the estimate of the scatter, but never shrink the scatter itself."""
    count = len(logs)
    label = case.chloride_unit if declared.dimension is CHLORIDE else declared.dimension.fixed.label
    unit, median = replace(declared.dimension.unit(label), factor=1.0), math.exp(float(np.mean(logs)))
    highest = most_chloride(CHLORIDE.unit(label)) if declared.dimension is CHLORIDE else declared.range.high
    limits, source = (declared.range.low, highest), f"{count} {noun}" if count == 1 else f"{count} {noun}s"
    written = case[declared].distribution if declared in case else None
    if count == 1 and written:
        value = Value(median, label, "lognormal", cov=written.sd / written.mean)
        distribution = Distribution("lognormal", median, value.deviation, limits=limits)
        return Resolved(declared, value, "fitted", f"{source}, with the written CoV", "", unit, distribution)
    freedom = count - fitted_terms
    scale = float(np.std(logs, ddof=fitted_terms)) * math.sqrt(1 + 1 / count) if freedom else 0.0
    if scale < NO_SCATTER:
        return Resolved(declared, Value(median, label), "fitted", source, "", unit)
    reading = Predictive(median, label, "log-student", cov=scale, freedom=freedom)
    distribution = Distribution("log-student", median, scale, limits=limits, freedom=freedom)
    return Resolved(declared, reading, "fitted", source, "", unit, distribution)


def varied(fitted: Resolved, median: float | None = None, cov: float | None = None) -> Resolved:
    """A fitted input with another median and the same relative scatter, or the other way round."""
    reading, distribution = fitted.reading, fitted.distribution
    assert isinstance(reading, Value)
    reading = replace(reading, mean=fitted.mean if median is None else median)
    if cov is not None:
        reading = reading.with_scatter(cov=cov) if cov else Value(reading.mean, reading.unit)
    if isinstance(reading, Predictive) and distribution:  # its tails stay: the cores are no more numerous
        distribution = replace(distribution, mean=reading.mean, sd=reading.cov or 0.0)
    else:
        distribution = to_distribution(fitted.declared, reading, fitted.unit)[0]
    change = f"{'median' if cov is None else 'scatter'} set for this run"
    return replace(fitted, reading=reading, distribution=distribution, changes=(change, *fitted.changes))


def doubts_about_count(resolved: Resolved, count: int, what: str) -> list[Notice]:
    if resolved.distribution is None:
        return [grave(f"The {what} show no scatter, so none is used. A real structure has some.")]
    if count == 1:
        return [caution(f"One of the {what} cannot show the scatter, so the written CoV is kept.")]
    if count < 5:
        return [caution(f"With only {count} {what}, the scatter is uncertain, which widens the prediction.")]
    return []
