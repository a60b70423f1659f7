"""Distributions, each as a map from a standard normal variable u to a physical value: x = F⁻¹(Φ(u))."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import special

from coverlife.errors import refuse
from coverlife.numerics import Array

REACH = 10.0  # the largest standard normal value that any method looks at
_STEPS_A_UNIT = 16
_NEGLIGIBLE_CUT = 1e-20
_ALMOST_ZERO = 1e-30  # stands in for a lower limit of zero, which the physics divides by


@dataclass(frozen=True)
class _Law:
    """An untruncated distribution.

    Each tail has its own quantile function, because 1 − p would round a small p away.

    `direct` maps u straight to the value, where that is simpler than going through the probability.
    """

    below: Callable[[float], float]
    above: Callable[[float], float]
    lower_quantile: Callable[[Array], Array]
    upper_quantile: Callable[[Array], Array]
    direct: Callable[[Array], Array] | None = None


@dataclass(frozen=True)
class Distribution:
    """A distribution given by its `mean` and `sd` before truncation, and then truncated to `limits`.

    `support` bounds a beta or a uniform distribution. "log-student" has no mean: its `mean` is the median,
    its `sd` is the scale of the logarithm, and `freedom` is its degrees of freedom.
    """

    family: str
    mean: float
    sd: float
    support: tuple[float, float] = (-math.inf, math.inf)
    limits: tuple[float, float] = (-math.inf, math.inf)
    freedom: int = 0

    def __post_init__(self) -> None:
        lower, upper = self.support
        if not lower < upper:
            raise refuse("The lower bound is not below the upper bound.", "Give the lower one first.")
        if not self.sd > 0:
            raise refuse("The scatter is not positive.", "Give a positive SD or COV, or a plain value.")
        if self.family in ("lognormal", "weibull", "gamma", "log-student") and self.mean <= 0:
            raise refuse(
                f"A {self.family} distribution needs a positive mean.", "Use normal or beta instead."
            )
        if self.family in ("weibull", "gamma") and not 1e-3 <= self.sd / self.mean <= 10:
            raise refuse(f"A {self.family} distribution needs a COV from 0.001 to 10.", "Check the sd.")
        if self.family == "beta":
            if not lower < self.mean < upper:
                raise refuse("The mean lies outside the bounds.", "Write beta(mean, sd, lower, upper).")
            if (excess := self.sd / math.sqrt((self.mean - lower) * (upper - self.mean))) >= 1:
                raise refuse(
                    "No beta distribution has this mean and SD between these bounds.",
                    f"Reduce the SD to below {100 / excess:.3g} % of what it is, or widen the bounds.",
                )

    @property
    def share_cut(self) -> float:
        """The probability that lies outside the limits."""
        return sum(_cuts(self))

    def scaled(self, factor: float) -> Self:
        """The distribution of the variable times a positive factor. Its bounds and limits move with it."""
        return replace(
            self,
            mean=factor * self.mean,
            sd=self.sd if self.freedom else factor * self.sd,
            support=(factor * self.support[0], factor * self.support[1]),
            limits=(factor * self.limits[0], factor * self.limits[1]),
        )

    def from_normal(self, u: Array) -> Array:
        """The value whose probability of not being exceeded is Φ(u)."""
        low, high = max(self.limits[0], self.support[0]), min(self.limits[1], self.support[1])
        # Limits may be open (ageing below 1, cover above 0), so stay just inside them.
        low, high = (
            low * (1 + math.copysign(1e-9, low)) + _ALMOST_ZERO,
            high * (1 - math.copysign(1e-9, high)),
        )
        return np.clip(_transform(self)(u), low, high)

    def below(self, values: Array) -> Array:
        """The probability of not exceeding each value, from a table of `from_normal` that is good to 1e-5."""
        u = np.linspace(-REACH, REACH, 2001)
        return np.asarray(np.interp(values, self.from_normal(u), special.ndtr(u), left=0.0, right=1.0))


def _cuts(distribution: Distribution) -> tuple[float, float]:
    """The probabilities that truncation removes below and above."""
    law, (low, high) = _law(distribution), distribution.limits
    with np.errstate(all="ignore"):
        return (
            float(law.below(low)) if low > distribution.support[0] else 0.0,
            float(law.above(high)) if high < distribution.support[1] else 0.0,
        )


@lru_cache(maxsize=256)
def _transform(distribution: Distribution) -> Callable[[Array], Array]:
    law, (cut_below, cut_above) = _law(distribution), _cuts(distribution)
    if law.direct and cut_below + cut_above < _NEGLIGIBLE_CUT:
        return law.direct

    def exact(u: Array) -> Array:
        tail = special.ndtr(-np.minimum(np.abs(u), REACH + 1)) * (1 - cut_below - cut_above)
        values = np.empty(u.shape)
        with np.errstate(over="ignore"):
            values[u < 0] = law.lower_quantile(cut_below + tail[u < 0])
            values[u >= 0] = law.upper_quantile(cut_above + tail[u >= 0])
        return values

    return _tabulated(exact, distribution) or exact


def _tabulated(
    exact: Callable[[Array], Array], distribution: Distribution
) -> Callable[[Array], Array] | None:
    """A cubic interpolation of the exact quantiles, up to 200 times faster than they are.

    None if it would be inexact.
    """
    steps = round(REACH * _STEPS_A_UNIT)
    nodes = exact(np.arange(-steps - 2.0, steps + 4) / _STEPS_A_UNIT)
    if not np.isfinite(nodes).all():
        return None
    # The error of a cubic piece is a small fraction of the fourth difference.
    scale = np.minimum(np.abs(nodes[2:-2]), distribution.sd) if nodes[0] >= 0 else distribution.sd
    roughness = np.abs(np.diff(nodes, 4)) / (scale + _ALMOST_ZERO)
    if roughness[steps - 3 * _STEPS_A_UNIT : steps + 3 * _STEPS_A_UNIT].max() > 5e-3:
        return None
    slopes = (8 * (nodes[3:-1] - nodes[1:-3]) - (nodes[4:] - nodes[:-4])) / 12
    values, rises = nodes[2:-3], np.diff(nodes[2:-2])
    first, last = (np.clip(ends, 0, 3 * np.abs(rises)) for ends in (slopes[:-1], slopes[1:]))  # never falling
    square, cube = 3 * rises - 2 * first - last, first + last - 2 * rises

    def interpolated(u: Array) -> Array:
        position = (np.clip(u, -REACH, REACH) + REACH) * _STEPS_A_UNIT
        piece = position.astype(np.intp)
        x = position - piece
        return np.asarray(
            values.take(piece) + x * (first.take(piece) + x * (square.take(piece) + x * cube.take(piece)))
        )

    return interpolated


def _symmetric(
    cdf: Callable[[float], float],
    quantile: Callable[[Array], Array],
    standardise: Callable[[float], float],
    restore: Callable[[Array], Array],
    *,
    normal: bool = True,
) -> _Law:
    """The law of a variable that `standardise` turns into a symmetric one, and `restore` turns back."""
    return _Law(
        lambda x: cdf(standardise(x)),
        lambda x: cdf(-standardise(x)),
        lambda p: restore(quantile(p)),
        lambda p: restore(-quantile(p)),
        restore if normal else None,
    )


def _normal(d: Distribution) -> _Law:
    return _symmetric(special.ndtr, special.ndtri, lambda x: (x - d.mean) / d.sd, lambda z: d.mean + d.sd * z)


def _lognormal(d: Distribution) -> _Law:
    """ln x is normal, with σ² = ln(1 + (sd / mean)²) and μ = ln(mean) − σ² / 2."""
    sigma = math.sqrt(math.log1p((d.sd / d.mean) ** 2))
    mu = math.log(d.mean) - sigma**2 / 2
    return _symmetric(
        special.ndtr,
        special.ndtri,
        lambda x: (np.log(max(x, 0)) - mu) / sigma,
        lambda z: np.exp(mu + sigma * z),
    )


def _log_student(d: Distribution) -> _Law:
    """ln(x / median) / scale follows Student's t."""
    return _symmetric(
        lambda z: special.stdtr(d.freedom, z),
        lambda p: special.stdtrit(d.freedom, p),
        lambda x: np.log(max(x, 0) / d.mean) / d.sd,
        lambda z: d.mean * np.exp(d.sd * z),
        normal=False,
    )


def _beta(d: Distribution) -> _Law:
    """The shapes are a = m n and b = (1 − m) n, where n = m (1 − m) / s² − 1.

    m and s are the mean and sd, once the support is scaled to run from 0 to 1.
    """
    lower, upper = d.support
    width = upper - lower
    share = (d.mean - lower) / width
    total = share * (1 - share) / (d.sd / width) ** 2 - 1
    a, b = share * total, (1 - share) * total

    def quantile(a: float, b: float, p: Array) -> Array:
        # SciPy gives NaN where the quantile underflows.
        return np.asarray(np.nan_to_num(special.betaincinv(a, b, p), nan=0.0))

    return _Law(
        lambda x: special.betainc(a, b, (x - lower) / width),
        lambda x: special.betainc(b, a, (upper - x) / width),
        lambda p: lower + width * quantile(a, b, p),
        lambda p: upper - width * quantile(b, a, p),
    )


def _uniform(d: Distribution) -> _Law:
    lower, upper = d.support
    width = upper - lower
    return _Law(
        lambda x: (x - lower) / width,
        lambda x: (upper - x) / width,
        lambda p: lower + width * p,
        lambda p: upper - width * p,
    )


def _gamma(d: Distribution) -> _Law:
    """The shape is (mean / sd)², and the scale is sd² / mean."""
    shape, scale = (d.mean / d.sd) ** 2, d.sd**2 / d.mean
    return _Law(
        lambda x: special.gammainc(shape, max(x, 0) / scale),
        lambda x: special.gammaincc(shape, x / scale),
        lambda p: scale * special.gammaincinv(shape, p),
        lambda p: scale * special.gammainccinv(shape, p),
    )


def _weibull(d: Distribution) -> _Law:
    """The shape k solves Γ(1 + 2/k) / Γ(1 + 1/k)² = 1 + (sd / mean)², and the scale is mean / Γ(1 + 1/k)."""
    from scipy.optimize import brentq

    spread = math.log1p((d.sd / d.mean) ** 2)
    shape = brentq(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 0.1, 1e4)
    scale = d.mean / math.gamma(1 + 1 / shape)
    return _Law(
        lambda x: -np.expm1(-np.power(max(x, 0) / scale, shape)),
        lambda x: np.exp(-np.power(x / scale, shape)),
        lambda p: scale * (-np.log1p(-p)) ** (1 / shape),
        lambda p: scale * (-np.log(p)) ** (1 / shape),
    )


def _gumbel(d: Distribution) -> _Law:
    """Gumbel's distribution of maxima. The scale is sd √6 / π, and the mode is the mean less 0.5772 scales."""
    scale = d.sd * math.sqrt(6) / math.pi
    mode = d.mean - np.euler_gamma * scale
    return _Law(
        lambda x: np.exp(-np.exp((mode - x) / scale)),
        lambda x: -np.expm1(-np.exp((mode - x) / scale)),
        lambda p: mode - scale * np.log(-np.log(p)),
        lambda p: mode - scale * np.log(-np.log1p(-p)),
    )


_LAWS = {
    "normal": _normal,
    "lognormal": _lognormal,
    "log-student": _log_student,
    "beta": _beta,
    "uniform": _uniform,
    "gamma": _gamma,
    "weibull": _weibull,
    "gumbel": _gumbel,
}


def _law(distribution: Distribution) -> _Law:
    return _LAWS[distribution.family](distribution)
