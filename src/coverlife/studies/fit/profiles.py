"""Fits each profile, as ASTM C1556 does."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from scipy.special import stdtrit

from coverlife.inputs.units import MM2_PER_YEAR
from coverlife.laboratory import Selection
from coverlife.laboratory.fits import health
from coverlife.laboratory.fits.solver import Points, Solution, solve
from coverlife.studies.fit.results import CONFIDENCE, Interval, ProfileFit

_WIDEST_LOG_INTERVAL = math.log(1e6)


@cache
def student_factor(freedom: int) -> float:
    """Standard errors on each side of an estimate that make its confidence interval."""
    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))


def fit_profiles(
    selections: Sequence[Selection], initials: Sequence[float | None], convection_depth: float
) -> tuple[ProfileFit, ...]:
    """`initials` holds each profile's C0 in its own unit, or None to fit it."""
    fits, waiting = [], {}
    for index, (selection, initial) in enumerate(zip(selections, initials, strict=True)):
        # Rounded, so that depths a hair apart, or a hair below the convection depth, count as the same.
        depths = [round(depth - convection_depth, 9) for depth in selection.depths]
        points = Points(depths, selection.contents, initial)
        obstacle = _obstacle(selection, points)
        findings = (obstacle,) if obstacle else ()
        fits.append(
            ProfileFit(selection.profile, selection.reasons, findings, initial is None, convection_depth)
        )
        if obstacle is None:
            waiting[index] = points
    for (index, points), solution in zip(waiting.items(), solve(list(waiting.values())), strict=True):
        fits[index] = _with_figures(fits[index], points, solution)
    return tuple(fits)


def _obstacle(selection: Selection, points: Points) -> health.Finding | None:
    profile = selection.profile
    if selection.excluded:
        return health.EXCLUDED
    if len(set(points.depths)) < (3 if points.initial is None else 2):
        # Leaving out all above the peak leaves little of a rising profile, and its rising is the news.
        whole = Points([round(depth, 9) for depth in profile.depths], profile.contents, points.initial)
        return (health.shapeless(whole) if len(set(whole.depths)) > 2 else None) or health.TOO_FEW
    return health.level(points) or (None if profile.age else health.NO_AGE)


def _with_figures(fit: ProfileFit, points: Points, solution: Solution) -> ProfileFit:
    if finding := health.meaningless(points, solution):
        return replace(fit, findings=(finding, *health.likely_slips(fit.profile)))
    diffusion = solution.spread**2 / (4 * (fit.profile.age or math.nan) * MM2_PER_YEAR)
    factor = student_factor(solution.freedom) if solution.freedom else math.inf

    def content_interval(content: float, error: float) -> Interval | None:
        return (
            (max(content - factor * error, 0.0), content + factor * error) if math.isfinite(error) else None
        )

    # On the logarithm, where the estimate is nearer to normal and the interval cannot reach below zero.
    reach = factor * 2 * solution.log_spread_error
    return replace(
        fit,
        findings=(
            *health.doubts(fit.profile, points, solution, diffusion, reach),
            *health.likely_slips(fit.profile),
        ),
        surface_chloride=solution.surface,
        diffusion=diffusion,
        initial_chloride=solution.initial,
        surface_chloride_interval=content_interval(solution.surface, solution.surface_error),
        diffusion_interval=(diffusion * math.exp(-reach), diffusion * math.exp(reach))
        if reach < _WIDEST_LOG_INTERVAL
        else None,
        initial_chloride_interval=content_interval(solution.initial, solution.initial_error)
        if fit.initial_is_fitted and solution.freedom
        else None,
        r_squared=health.r_squared(points.contents, solution),
        rms_residual=math.sqrt(solution.squares / len(points.depths)),
    )
