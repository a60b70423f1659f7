"""The fit of each core through the project's own model, for a diffusion coefficient D0 and a surface content Cs.

    minimise Σ w [ln(C(x) + floor) − ln(measured + floor)]²,    w = x / 50 mm, held between 0.1 and 1

A slice's error is a share of its content (the paste in a small sample varies) plus a small constant (the
analysis and the background). ln(C + floor) then has the same error at every content, so the small contents
at the bar count as much as the large ones at the surface. Deeper slices also weigh more, because the curve
is only an approximation, and it has to be right where bars lie. The method is coverlife's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coverlife.inputs.case import Case, Resolved, Values
from coverlife.inputs.notation import Value
from coverlife.inputs.ranges import in_typical_concrete, most_chloride
from coverlife.inputs.units import CHLORIDE
from coverlife.mechanisms.chloride.inputs import AGEING, DIFFUSION, INITIAL, SURFACE
from coverlife.mechanisms.chloride.physics.model import ChloridePhysics
from coverlife.numerics import Array, Mask

# In % concrete: the content at which an error of 20 % equals the 0.002 % by which laboratories may differ.
FLOOR = 0.01
SLICE_ERROR = 0.15  # of ln(C + floor), expected before a core's own residuals are seen
FULL_WEIGHT_DEPTH = 50.0  # mm. Not the project's cover, so that a what-if on the cover leaves the fit alone
LOG_DIFFUSIONS = np.linspace(math.log(1e-16), math.log(1e-9), 82)  # m2/s
_MIN_WEIGHT = 0.1
_PRIOR_SLICES = 2  # the slices that SLICE_ERROR counts for, beside the core's own
_ALLOWED_FALL = 1.92  # of the log-likelihood, for an interval of 95 %
_WIDEST_DIFFUSIONS, _WIDEST_SURFACES = math.log(100), math.log(10)
_STEP = float(LOG_DIFFUSIONS[1] - LOG_DIFFUSIONS[0])


class ModelProfiles:
    """The profiles that the project's model can give, with the other inputs at their means.

    They include its ageing, section, build-up and barrier. Carrying over the Da of a constant surface content
    would count a build-up twice. `floor` and the range of `surfaces` are in the case's chloride unit.
    """

    def __init__(self, case: Case, ageing: float) -> None:
        # The two that are fitted need not be written, and their values here do not matter.
        stand_ins = (Resolved(fitted, Value(1.0), "default") for fitted in (DIFFUSION, SURFACE))
        self._physics = ChloridePhysics(case.with_inputs(*stand_ins))
        self._means = {**self._physics.means, AGEING: ageing}
        unit = CHLORIDE.unit(case.chloride_unit)
        self.initial, self.floor = case.number(INITIAL), in_typical_concrete(FLOOR, unit)
        self.surfaces = (max(self.initial, self.floor / 10), most_chloride(unit))

    def terms(self, diffusions: Array, depths: Array, ages: Array) -> tuple[Array, Array]:
        """The content as `base + Cs · shape`. A core is taken from the middle of a face, far from any corner."""
        terms = np.empty((2, len(depths)))
        for start in range(0, len(depths), self._physics.block):
            part = slice(start, start + self._physics.block)
            for surface in (0, 1):
                values: Values = {**self._means, DIFFUSION: diffusions[part], SURFACE: float(surface)}
                terms[surface, part] = self._physics.ingress(values, depths[part], math.inf).content(
                    ages[part]
                )
        return terms[0], np.maximum(terms[1] - terms[0], 0)


@dataclass(frozen=True)
class Core:
    """The points to fit, in mm and the case's chloride unit, and the years of exposure."""

    depths: tuple[float, ...]
    contents: tuple[float, ...]
    age: float


@dataclass(frozen=True, eq=False)
class CoreFit:
    """The best curve. Each array has a column for each of LOG_DIFFUSIONS."""

    core: Core
    log_diffusion: float
    log_surface: float
    error: float  # the root mean square of the residuals
    log_surfaces: Array  # the best at that coefficient
    allowed: Mask  # whether the slices allow that curve
    base: Array  # with a row for each slice, whose content is base + Cs · shape
    shape: Array

    @property
    def interval(self) -> tuple[float, float]:
        """Of ln D, for 95 %. An end that the slices leave open is infinite."""
        low, high = LOG_DIFFUSIONS[self.allowed][[0, -1]]
        return (
            -math.inf if self.allowed[0] else low - _STEP / 2,
            math.inf if self.allowed[-1] else high + _STEP / 2,
        )

    @property
    def is_steep(self) -> bool:
        """Whether a thin layer of very much chloride fits as well as a thicker one of less."""
        return not self.allowed[-1] and bool(np.ptp(self.log_surfaces[self.allowed]) >= _WIDEST_SURFACES)

    @cached_property
    def is_determined(self) -> bool:
        """Whether the slices fix D0 within a factor of 100, and Cs within a factor of 10."""
        low, high = self.interval
        return high - low - _STEP < _WIDEST_DIFFUSIONS and not self.is_steep

    def contents(self, log_diffusions: Array, surfaces: Array) -> Array:
        """A row for each slice, and a column for each pair of values. Interpolated, and so good to about 1 %."""
        base, shape = (
            np.array([np.interp(log_diffusions, LOG_DIFFUSIONS, row) for row in term])
            for term in (self.base, self.shape)
        )
        return np.asarray(base + surfaces * shape)


def fit_cores(model: ModelProfiles, cores: Sequence[Core]) -> list[CoreFit]:
    """Fit all the cores at once, each on its own points, by a search in ln D0 with the best Cs at each step.

    The interval of D0 is that of the profile likelihood. With S the sum of squares of n slices, and the error's
    prior counting as k more slices of SLICE_ERROR, a coefficient is allowed where

        (n + k) / 2 · ln[(k e² + S) / (k e² + S_min)] < 1.92,    which is half the 95 % fractile of χ²(1).
    """
    slices = _Slices(model, cores)
    base, shape = slices.terms(np.tile(LOG_DIFFUSIONS, (len(cores), 1)))
    squares, log_surfaces = slices.best_surfaces(base, shape)
    best = _refined(slices, LOG_DIFFUSIONS[squares.argmin(axis=1)])
    least, log_surface = slices.best_surfaces(*slices.terms(best[:, None]))
    # With the size of the error unknown, a core that fits badly allows a wider range.
    spread = _PRIOR_SLICES * SLICE_ERROR**2 + squares
    falls = (_PRIOR_SLICES + slices.counts[:, None]) / 2 * np.log(spread / spread.min(axis=1, keepdims=True))
    bases, shapes = np.split(base, slices.starts[1:]), np.split(shape, slices.starts[1:])
    return [
        CoreFit(
            core,
            log_diffusion=float(best[row]),
            log_surface=float(log_surface[row, 0]),
            error=math.sqrt(least[row, 0] / len(core.depths)),
            log_surfaces=log_surfaces[row],
            allowed=falls[row] < _ALLOWED_FALL,
            base=bases[row],
            shape=shapes[row],
        )
        for row, core in enumerate(cores)
    ]


def _refined(slices: "_Slices", best: Array) -> Array:
    """Ever finer grids about the best ln D of each core, and then the vertex of a parabola through the last."""
    rows, step = np.arange(len(best)), _STEP
    for _ in range(3):
        step /= 4
        trials = best[:, None] + step * np.arange(-4, 5)
        squares = slices.best_surfaces(*slices.terms(trials))[0]
        middle = 1 + squares[:, 1:-1].argmin(axis=1)
        best = trials[rows, middle]
    left, centre, right = (squares[rows, middle + side] for side in (-1, 0, 1))
    shift = (left - right) / np.maximum(2 * (left - 2 * centre + right), 1e-200)
    return np.asarray(np.clip(best + step * np.clip(shift, -1, 1), LOG_DIFFUSIONS[0], LOG_DIFFUSIONS[-1]))


class _Slices:
    """The slices of all cores, a row each."""

    def __init__(self, model: ModelProfiles, cores: Sequence[Core]) -> None:
        self.model = model
        self.counts = np.array([len(core.depths) for core in cores])
        self.starts = np.cumsum(self.counts) - self.counts
        self.owner = np.repeat(np.arange(len(cores)), self.counts)
        self.depths = np.concatenate([core.depths for core in cores])[:, None]
        self.ages = np.array([core.age for core in cores])[self.owner, None]
        self.measured = (
            np.maximum(np.concatenate([core.contents for core in cores]), 0)[:, None] + model.floor
        )
        weights = np.clip(self.depths / FULL_WEIGHT_DEPTH, _MIN_WEIGHT, 1)
        self.weights = weights / (self.by_core(weights) / self.counts[:, None])[self.owner]

    def by_core(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=0)

    def terms(self, log_diffusions: Array) -> tuple[Array, Array]:
        """Each slice's base and shape, for a row of trial values for each core."""
        arguments = np.broadcast_arrays(np.exp(log_diffusions)[self.owner], self.depths, self.ages)
        base, shape = self.model.terms(*(argument.ravel() for argument in arguments))
        return base.reshape(len(self.depths), -1), shape.reshape(len(self.depths), -1)

    def best_surfaces(self, base: Array, shape: Array) -> tuple[Array, Array]:
        """Each core's sum of squares and ln Cs, by Gauss-Newton steps."""
        base = np.maximum(base, 0) + self.model.floor
        least, most = self.model.surfaces
        relative = self.weights * shape / self.measured**2
        start = self.by_core(relative * (self.measured - base)) / (self.by_core(relative * shape) + 1e-200)
        surface = np.clip(start, least, most)
        for _ in range(10):
            gain = surface[self.owner] * shape
            residuals, slopes = np.log(self.measured / (base + gain)), gain / (base + gain)
            step = self.by_core(self.weights * slopes * residuals) / (
                self.by_core(self.weights * slopes**2) + 1e-200
            )
            surface = np.clip(surface * np.exp(np.clip(step, -1, 1)), least, most)
        residuals = np.log(self.measured / (base + surface[self.owner] * shape))
        return self.by_core(self.weights * residuals**2), np.log(surface)
