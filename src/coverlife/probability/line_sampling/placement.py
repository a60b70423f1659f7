"""Placing the lines: their direction, their spread across that direction, and the position and weight of each.

The standard normal distribution is unchanged by a rotation, and weights undo a wider spread. So a poor choice
of either costs precision, but biases nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import special

from coverlife.numerics import Array, Index
from coverlife.probability.events import Events, check_for_nan, unit
from coverlife.probability.sampling import REPLICATES
from coverlife.probability.sobol import nested_scrambles

RADII = np.arange(2.5, 7.0, 0.5)  # the standard normal values at which each input is tried alone
_SITES = 32  # the fixed points at which slopes are taken
_SITE_SPREAD = 1.4
_STEP = 0.7  # long, so that kinks average out
# Steps go up at one site and down at the next, so that curvature does not tilt their mean.
_STEP_SIGNS = np.where(np.arange(_SITES) % 2, -1.0, 1.0)[:, None]
_SPREADS = (1.4, 1.3, 1.1)  # of the leading coordinates, so that lines pass through the tails too
_SHARED_DIRECTION = 0.95  # the cosine between the directions of events that can share lines
_OUT_OF_REACH, _REACH = 2.3, 1.8  # a region is missed, or well sampled, at so many sds of the lines

_LINES_PER_MOMENT = 8  # matching more moments than this allows would fit the noise
_SQUARED = 4  # the leading coordinates, whose squares and products are matched
_MIN_CORRECTION = 0.1
_BLOCK = 2 * REPLICATES  # the fewest lines that there can be
_PAIRS = np.array(np.tril_indices(_SQUARED))


@dataclass(frozen=True, eq=False)
class Orientation:
    """The direction and spread of the lines that serve the events in `rows`."""

    rows: tuple[int, ...]
    direction: Array  # in which the events come sooner
    across: (
        Array  # (dimension, dimension − 1): the other axes, led by that along which the direction varies most
    )
    spreads: tuple[float, ...]  # the sd of the lines along each of those axes

    def points(self, offsets: Array, lines: Index, positions: Array) -> Array:
        """The points at `positions` along the given `lines`, one in each column.

        `offsets` has a column for each line.
        """
        points = np.einsum("ij,jn->in", self.across, offsets).take(lines, axis=1)
        points += self.direction[:, None] * positions
        return np.asarray(points)

    def widened(self, places: Array) -> "Orientation":
        """The orientation with its lines spread to pass through each column of `places`; itself if they do."""
        variance = np.diag(np.square(self.spreads))
        needed = variance
        for offset in places.T @ self.across:
            distance = math.sqrt(offset @ np.linalg.solve(needed, offset))
            if distance > _OUT_OF_REACH:
                needed = needed + np.outer(offset, offset) * (_REACH**-2 - distance**-2)
        if needed is variance:
            return self
        # A slight slope keeps the order of the axes whose spreads are equal.
        variances, axes = _principal(needed - np.diag(np.arange(len(needed))) * 1e-6)
        return Orientation(self.rows, self.direction, self.across @ axes, tuple(np.sqrt(variances).tolist()))


@dataclass(frozen=True, eq=False)
class Exploration:
    """The event times at fixed points, from which the lines are oriented. The points are the same for every seed."""

    slopes: Array  # (count, sites, dimension), of −ln t
    site_times: Array  # (count, sites)
    rays: Array  # (dimension, 2 · dimension): each input alone, upwards and then downwards
    ray_times: Array  # (count, rays, radii)

    @classmethod
    def of(cls, events: Events) -> "Exploration":
        dimension = events.dimension
        rays, points = _exploration_points(dimension)
        times, split = check_for_nan(events.times(points)), _SITES * (dimension + 1)
        at_sites, on_rays = times[:, :split], times[:, split:]
        evened = np.stack([events.evened(row, row_times) for row, row_times in enumerate(at_sites)])
        logs = _logs(evened).reshape(events.count, _SITES, dimension + 1)
        slopes = (logs[:, :, :1] - logs[:, :, 1:]) * _STEP_SIGNS
        return cls(slopes, np.exp(logs[:, :, 0]), rays, on_rays.reshape(events.count, -1, len(RADII)))

    def orientations(self, horizons: Sequence[float]) -> list[Orientation]:
        """As few orientations as will serve all the events, each of which matters up to its own horizon."""
        orientations: list[Orientation] = []
        for row, horizon in enumerate(horizons):
            normals = self._normals(row, horizon)
            direction = unit(normals.sum(axis=0))
            for index, orientation in enumerate(orientations):
                if not direction.any() or orientation.direction @ direction > _SHARED_DIRECTION:
                    orientations[index] = Orientation(
                        (*orientation.rows, row),
                        orientation.direction,
                        orientation.across,
                        orientation.spreads,
                    )
                    break
            else:
                orientations.append(_orientation_of((row,), direction, normals))
        return orientations

    def orientation_along(self, axis: int, horizons: Sequence[float]) -> Orientation:
        """One orientation for all the events, whose lines run down one coordinate."""
        normals = np.vstack([self._normals(row, horizon) for row, horizon in enumerate(horizons)])
        return _orientation_of(tuple(range(len(horizons))), -np.eye(len(self.rays))[axis], normals)

    def _normals(self, row: int, horizon: float) -> Array:
        """The direction of earlier failure at each site, shorter where failure comes too late to matter."""
        normals = unit(self.slopes[row], axis=1) / (1 + self.site_times[row, :, None] / horizon)
        if normals.any():
            return normals
        # The time is zero or infinite at every site, so only inputs far out can move it.
        upwards, downwards = np.split(_logs(self.ray_times[row]), 2)
        return np.asarray((downwards - upwards).T * special.ndtr(-RADII)[:, None])


def _logs(times: Array) -> Array:
    return np.log(np.clip(times, 1e-3, 1e6))


@cache
def _exploration_points(dimension: int) -> tuple[Array, Array]:
    """The rays, and the points to evaluate: each site with a step in each input, then those on the rays."""
    sites = _SITE_SPREAD * special.ndtri(nested_scrambles(dimension, _SITES, 1, np.random.default_rng(0)))
    steps = _STEP * np.eye(dimension, dimension + 1, 1)[:, None, :] * _STEP_SIGNS
    rays = np.hstack([np.eye(dimension), -np.eye(dimension)])
    parts = (sites[:, :, None] + steps, rays[:, :, None] * RADII)
    return rays, np.hstack([part.reshape(dimension, -1) for part in parts])


def _orientation_of(rows: tuple[int, ...], direction: Array, normals: Array) -> Orientation:
    dimension = len(direction)
    if not direction.any():  # nothing moves the event, so any direction will do
        direction = np.eye(dimension)[0]
    mirror = direction.copy()
    mirror[0] += math.copysign(1.0, mirror[0])
    across = (np.eye(dimension) - 2 * np.outer(unit(mirror), unit(mirror)))[:, 1:]
    tilts = normals @ across
    across = across @ _principal(tilts.T @ tilts)[1]
    # An eigenvector's sign is arbitrary. Taking that of its main input keeps the lines still as a design varies.
    across *= np.where(np.arange(dimension, 2 * dimension) @ across**5 < 0, -1, 1)
    spreads = (*_SPREADS, *(1.0 for _ in range(dimension)))[: dimension - 1]
    return Orientation(rows, direction, across, spreads)


def _principal(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues and eigenvectors, the largest first."""
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1] * np.where(vectors.sum(axis=0)[::-1] < 0, -1, 1)


@dataclass(frozen=True, eq=False)
class Layout:
    """The positions and weights of a batch of lines: a column for each line, one scramble after another."""

    offsets: Array  # (dimension − 1, lines), across the direction
    shifts: Array  # the random shift of each line's nodes, as a share of their spacing
    weights: Array  # (1 + REPLICATES, lines): for all the scrambles together, then with each left out
    terms: Array  # polynomials of the offsets, whose means the weights make exact

    def scatter(self, values: Array) -> Array:
        """For each column of values on the lines, the variance of their weighted sum with lines at random."""
        weighted = self.terms * self.weights[0]
        fitted = np.linalg.inv(over_lines(weighted, self.terms.T)) @ over_lines(weighted, values)
        misses = values - (self.terms.T.reshape(-1, _BLOCK, len(fitted)) @ fitted).reshape(values.shape)
        return np.asarray(np.einsum("n,nt,nt->t", self.weights[0] ** 2, misses, misses))


def over_lines(rows: Array, columns: Array) -> Array:
    """The matrix product over the lines, in blocks too small for BLAS to use threads, which would vary its rounding."""
    row_blocks = rows.reshape(len(rows), -1, _BLOCK).swapaxes(0, 1)
    column_blocks = columns.reshape(-1, _BLOCK, columns.shape[1])
    return np.asarray((row_blocks @ column_blocks).sum(axis=0))


@lru_cache(maxsize=16)  # a design, a sweep or a portfolio asks for the same lines over and over
def lay_out(spreads: tuple[float, ...], lines: int, seed: int, batch: int) -> Layout:
    """Lines whose offsets have the standard deviations `spreads`, weighted back to the standard normal."""
    generator = np.random.default_rng([seed, batch])
    uniform = nested_scrambles(len(spreads) + 1, lines // REPLICATES, REPLICATES, generator)
    standard = special.ndtri(uniform[:-1])
    offsets = standard * np.array(spreads)[:, None]
    ratios = np.exp((standard**2 - offsets**2).sum(axis=0) / 2)
    scramble = np.arange(lines) // (lines // REPLICATES)
    included = scramble != np.arange(-1, REPLICATES)[:, None]
    terms = _moment_terms(offsets)
    return Layout(offsets, uniform[-1], _moment_matched(np.where(included, ratios, 0.0), terms), terms)


def _moment_terms(offsets: Array) -> Array:
    """The control variates: a row of ones, and then polynomials of the offsets whose exact mean is zero."""
    lines = offsets.shape[1]
    second, first = _PAIRS[:, _PAIRS[0] < len(offsets)]
    products = offsets[first] * offsets[second] - (first == second)[:, None]
    terms = np.vstack([np.ones(lines), offsets[:_SQUARED], products, offsets[_SQUARED:]])
    return terms[: lines // _LINES_PER_MOMENT]


def _moment_matched(weights: Array, terms: Array) -> Array:
    """Each row of weights, corrected so that the offsets' low moments are exactly those of the normal.

    This is regression on control variates. It removes the error from a boundary's tilt and curvature, which
    is most of the error, at every time at once.
    """
    # Sums over the lines avoid BLAS, whose rounding varies with its threads.
    by_scramble = (terms * weights[0]).reshape(len(terms), REPLICATES, -1)
    parts = np.einsum("irn,jrn->rij", by_scramble, terms.reshape(by_scramble.shape))
    moments = parts.sum(axis=0) - np.concatenate([np.zeros_like(parts[:1]), parts])
    factors = np.linalg.solve(moments, np.eye(len(terms), 1)[None])[:, :, 0]
    corrections = np.einsum("ri,in->rn", factors, terms) * weights.sum(axis=1, keepdims=True)
    weights = weights * np.maximum(corrections, _MIN_CORRECTION)  # never negative, so no curve falls
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
