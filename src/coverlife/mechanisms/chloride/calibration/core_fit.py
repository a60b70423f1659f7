"""Fits cores through a project's own model: its clock, section, build-up and barrier.

Carrying over a constant-surface Da instead would count the build-up twice.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from coverlife.inputs.case import Values
from coverlife.laboratory.fits.health import LEAST_AGE_RATIO, WIDEST_AGEING_INTERVAL
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.numerics import Array, golden_points

_LOG_DIFFUSIONS = np.log(np.geomspace(1e-16, 1e-9, 36))  # m2/s


@dataclass(frozen=True)
class Core:
    """The points to fit, in mm and the case's chloride unit, and the years of exposure."""

    depths: tuple[float, ...]
    contents: tuple[float, ...]
    age: float


@dataclass(frozen=True, eq=False)
class Fits:
    """For each core, the model's own D0 and greatest surface content, and the curve at its depths."""

    log_diffusion: Array
    surface: Array
    at_limit: Array
    curves: list[Array]


def fit_cores(physics: ChloridePhysics, cores: Sequence[Core], ageing: float) -> Fits:
    """Least squares for all cores at once. The content is linear in Cs, which leaves a search in D0 alone."""
    owner = np.repeat(np.arange(len(cores)), [len(core.depths) for core in cores])
    depths = np.concatenate([core.depths for core in cores])
    measured = np.concatenate([core.contents for core in cores])
    ages = np.array([core.age for core in cores])[owner]
    means = {**physics.means, inputs.AGEING: ageing}

    def best_surface(log_diffusion: Array) -> tuple[Array, Array]:
        base, shape = _linear_terms(physics, means, np.exp(log_diffusion)[owner], depths, ages)
        surface = np.bincount(owner, shape * (measured - base)) / np.maximum(
            np.bincount(owner, shape**2), 1e-200
        )
        return surface, base + surface[owner] * shape

    def squares(log_diffusion: Array) -> Array:
        return np.asarray(np.bincount(owner, (best_surface(log_diffusion)[1] - measured) ** 2))

    best = np.argmin([squares(np.full(len(cores), value)) for value in _LOG_DIFFUSIONS], axis=0)
    low, high = (_LOG_DIFFUSIONS[np.clip(best + side, 0, len(_LOG_DIFFUSIONS) - 1)] for side in (-1, 1))
    for _ in range(30):
        left, right = golden_points(low, high)
        go_left = squares(left) <= squares(right)
        low, high = np.where(go_left, low, left), np.where(go_left, right, high)
    surface, curve = best_surface(low)
    at_limit = (best == 0) | (best == len(_LOG_DIFFUSIONS) - 1)
    return Fits(low, surface, at_limit, np.split(curve, np.flatnonzero(np.diff(owner)) + 1))


def _linear_terms(
    physics: ChloridePhysics, means: Values, diffusion: Array, depths: Array, ages: Array
) -> tuple[Array, Array]:
    """The content as `base + Cs · shape`. A core is taken from the middle of a face, far from any corner."""
    terms = np.empty((2, len(depths)))
    for start in range(0, len(depths), physics.block):
        part = slice(start, start + physics.block)
        for surface in (0, 1):
            values: Values = {
                **means,
                inputs.DIFFUSION: diffusion[part],
                inputs.SURFACE: float(surface),
            }
            terms[surface, part] = physics.ingress(values, depths[part], math.inf).content(ages[part])
    return terms[0], terms[1] - terms[0]


def fit_ageing(physics: ChloridePhysics, cores: Sequence[Core]) -> tuple[float, float] | None:
    """The exponent at which D0 shows no trend with age, and its sd; None unless the cores determine it."""
    log_ages = np.log([core.age for core in cores])
    if len(cores) < 3 or np.ptp(log_ages) < math.log(LEAST_AGE_RATIO):
        return None
    centred = log_ages - log_ages.mean()

    def trend(ageing: float) -> tuple[float, float]:
        logs = fit_cores(physics, cores, ageing).log_diffusion
        slope = centred @ logs / (centred @ centred)
        residuals = logs - logs.mean() - slope * centred
        return slope, math.sqrt(residuals @ residuals / (len(cores) - 2) / (centred @ centred))

    ageing, (slope, error), response = 0.3, trend(0.3), 1.0
    for _ in range(8):
        step = -slope / response
        if abs(step) < 1e-5:
            # As wide as Student's interval, so that a few cores do not pass for many.
            reach = float(special.stdtrit(len(cores) - 2, 0.975)) * error / response
            return (ageing, reach / 1.96) if 2 * reach <= WIDEST_AGEING_INTERVAL else None
        step = float(np.clip(ageing + step, 0, 0.95)) - ageing
        if not step:
            return None
        earlier, ageing = slope, ageing + step
        slope, error = trend(ageing)
        response = max((slope - earlier) / step, 0.05)
    return None
