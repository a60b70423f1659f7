"""Least squares of C = C0 + (Cs − C0) erfc(x / s), where s = 2 √(Da t), for many profiles at once.

For a given s the curve is linear in C0 and Cs, so their best values have a closed form. That leaves a
search in one variable, which needs no starting guess and cannot stop in a wrong local minimum unseen.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from coverlife.numerics import Array, golden_points

_GRID_POINTS = 96
_GOLDEN_STEPS = 40  # narrows two grid steps to 1e-9 of s
_VALUES_AT_ONCE = 500_000
# Beyond these the curve is a step before the first point, or a straight line through all of them.
_LEAST_SPREAD = 1 / 3  # of the shallowest depth below the surface
_MOST_SPREAD = 20.0  # of the deepest


@dataclass(frozen=True)
class Points:
    depths: Sequence[float]  # mm; as many different ones as there are unknowns, or more
    contents: Sequence[float]
    initial: float | None  # None to fit it


@dataclass(frozen=True)
class Solution:
    """The standard errors are linearised. They are infinite where the points do not determine them."""

    surface: float
    initial: float
    spread: float  # s, in mm
    squares: float  # the sum of squared residuals
    freedom: int
    at_limit: bool
    surface_error: float
    initial_error: float
    log_spread_error: float


def solve(problems: Sequence[Points]) -> list[Solution]:
    alike = defaultdict(list)
    for index, points in enumerate(problems):
        alike[len(points.depths), points.initial is None].append(index)
    solutions: dict[int, Solution] = {}
    for (count, free), indices in alike.items():
        size = max(_VALUES_AT_ONCE // (count * _GRID_POINTS), 1)
        for start in range(0, len(indices), size):
            batch = [problems[index] for index in indices[start : start + size]]
            depths = np.array([points.depths for points in batch])
            contents = np.array([points.contents for points in batch])
            initial = None if free else np.array([[points.initial] for points in batch], dtype=float)
            solutions.update(zip(indices[start:], _solve_alike(depths, contents, initial), strict=False))
    return [solutions[index] for index in range(len(problems))]


def _linear_part(
    depths: Array, contents: Array, initial: Array | None, log_spread: Array
) -> tuple[Array, Array, Array]:
    """The best C0 ≥ 0 and Cs − C0 ≥ 0, and the sum of squares, for each profile (row) and s (column)."""
    shape = erfc(depths[:, None, :] * np.exp(-log_spread)[:, :, None])
    measured = contents[:, None, :]
    if initial is None:
        centred = shape - shape.mean(-1, keepdims=True)
        slope = (centred * measured).sum(-1) / np.maximum((centred**2).sum(-1), 1e-300)
        initial = np.maximum(measured.mean(-1) - np.maximum(slope, 0) * shape.mean(-1), 0)
    excess = measured - initial[:, :, None]
    rise = np.maximum((shape * excess).sum(-1) / (shape**2).sum(-1), 0)
    return initial, rise, ((excess - rise[:, :, None] * shape) ** 2).sum(-1)


def _solve_alike(depths: Array, contents: Array, given: Array | None) -> list[Solution]:
    def squares_at(log_spread: Array) -> Array:
        return _linear_part(depths, contents, given, log_spread)[2]

    least = np.log(_LEAST_SPREAD * np.where(depths > 0, depths, np.inf).min(1, keepdims=True))
    most = np.log(_MOST_SPREAD * depths.max(1, keepdims=True))
    step = (most - least) / (_GRID_POINTS - 1)
    best = least + step * squares_at(least + step * np.arange(_GRID_POINTS)).argmin(1, keepdims=True)
    low, high = np.maximum(best - step, least), np.minimum(best + step, most)
    for _ in range(_GOLDEN_STEPS):
        inner = np.hstack(golden_points(low, high))
        values = squares_at(inner)
        go_left = values[:, :1] <= values[:, 1:]
        low, high = np.where(go_left, low, inner[:, :1]), np.where(go_left, inner[:, 1:], high)
    log_spread = (low + high) / 2
    initial, rise, squares = _linear_part(depths, contents, given, log_spread)
    at_limit = np.minimum(log_spread - least, most - log_spread) < step / 2

    ratio = depths * np.exp(-log_spread)
    slopes = [erfc(ratio), rise * 2 / math.sqrt(math.pi) * ratio * np.exp(-(ratio**2))]  # by Cs and by ln s
    if given is None:
        slopes.append(1 - slopes[0])
    freedom = depths.shape[1] - len(slopes)
    errors = _standard_errors(np.stack(slopes, axis=-1), squares, freedom)
    initial_error = errors[:, 2:] if given is None else np.zeros_like(rise)
    columns = np.hstack([initial + rise, initial, np.exp(log_spread), squares, errors[:, :2], initial_error])
    return [
        Solution(surface, c0, spread, total, freedom, limit, surface_error, c0_error, spread_error)
        for (surface, c0, spread, total, surface_error, spread_error, c0_error), limit in zip(
            columns.tolist(), at_limit[:, 0].tolist(), strict=True
        )
    ]


def _standard_errors(jacobian: Array, squares: Array, freedom: int) -> Array:
    scale = np.maximum(np.linalg.norm(jacobian, axis=1), 1e-100)
    _, singular, axes = np.linalg.svd(jacobian / scale[:, None, :], full_matrices=False)
    variance = ((axes / np.maximum(singular, 1e-12)[:, :, None]) ** 2).sum(1)
    errors = np.sqrt(variance * squares / max(freedom, 1)) / scale
    return np.where((singular[:, -1:] > 1e-10) & (freedom > 0), errors, np.inf)
