"""Diagnostics of a profile's fit: whether its figures can be believed. The thresholds are coverlife's own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import correlation, fmean, linear_regression

from coverlife.advice import advise, option
from coverlife.fitting.profiles import ErfcFit, Points
from coverlife.measurements import Profile
from coverlife.notices import Level, Notice, Severity

_FLAT = 0.1  # the change along a straight line through the points, over their mean
_FLAT_IF_NOISY = 0.3
_NO_CHLORIDE = 1e-12  # in any unit
MIN_R_SQUARED = 0.8
MIN_AGE_RATIO = 1.5  # between the oldest and the youngest profile, to fit an ageing exponent
MAX_AGEING_INTERVAL = 0.5
_WEAK_R_SQUARED = 0.95
_MAX_LOG_ERROR = 1.0  # the standard error of ln Da: a factor of e
_WIDE_INTERVAL = math.log(10)
_FRONT = 0.1  # the share of Cs − C0 that is still left at the deepest slice
_HIGH_BACKGROUND = 0.1  # of the highest content
# More than the usual critical content: reinforced concrete is not cast with so much.
_MAX_INITIAL = {"binder": 0.7, "concrete": 0.1, "volume": 2.4}
_FAR_EXTRAPOLATION = 3.0  # Cs over the highest content, used or not
_USUAL_DIFFUSION = (1e-15, 1e-10)  # m2/s
_USUAL_DEEPEST = (2.0, 500.0)  # mm
_USUAL_HIGHEST = {"binder": (0.05, 20.0), "concrete": (0.01, 3.0), "volume": (0.2, 70.0)}


@dataclass(frozen=True)
class Diagnostic:
    """One thing that is the matter with a fit. `name` is what the result's `health` and `status` show."""

    name: str
    explanation: str
    severity: Severity
    disqualifies: bool = False  # whether the summary across the cores leaves the fit out
    code: str = field(kw_only=True)  # of its notice
    level: Level = field(default="check", kw_only=True)

    @property
    def notice(self) -> Notice:
        return Notice(self.severity, (), self.explanation, code=self.code, level=self.level)


def _unusable(name: str, *text: str, code: str) -> Diagnostic:
    return Diagnostic(name, advise(*text), "grave", disqualifies=True, code=code)


def _warning(name: str, severity: Severity, *text: str, code: str, level: Level = "check") -> Diagnostic:
    return Diagnostic(name, advise(*text), severity, code=code, level=level)


_GIVE_INITIAL = advise("Give ", option("initial"))
_KEEP_ALL, _SKIP_TO_PEAK = option("skip", "0"), option("skip", "auto")

EXCLUDED = _unusable("excluded", code="profile-excluded")
NO_AGE = _unusable(
    "no age",
    "It has no time of exposure, so there is no Da. Give its age in the table.",
    code="profile-without-age",
)
TOO_FEW = _unusable(
    "too few points",
    "Too few points are left to fit. ",
    _GIVE_INITIAL,
    " or ",
    _KEEP_ALL,
    ".",
    code="too-few-points",
)
_EXACT = _unusable(
    "too few points",
    "There are only as many depths as unknowns, so nothing checks the fit. ",
    advise(_GIVE_INITIAL, " or ", _KEEP_ALL, "."),
    code="no-degrees-of-freedom",
)
_FLAT_PROFILE = _unusable(
    "flat", "The profile is flat, so it gives no diffusion coefficient.", code="flat-profile"
)
_RISING = _unusable(
    "rising", "Chloride does not fall with depth. Look for a crack, or swapped slices.", code="rising-profile"
)
_BELOW_INITIAL = _unusable(
    "flat",
    "The contents are not above the initial chloride that was given.",
    code="contents-below-initial-chloride",
)
_TOO_STEEP = _unusable(
    "at limit",
    "Da is at its lower limit: all the fall lies before the second point. Try ",
    _KEEP_ALL,
    ".",
    code="diffusion-at-lower-limit",
)
_TOO_LEVEL = _unusable(
    "at limit", "Da is at its upper limit: the profile hardly falls.", code="diffusion-at-upper-limit"
)
_POOR = _unusable(
    "poor fit",
    f"The curve fits poorly, with R² under {MIN_R_SQUARED}. ",
    advise("Try ", _SKIP_TO_PEAK, ", or exclude an outlier."),
    code="poor-fit",
)
_WEAK = _warning(
    "loose fit",
    "caution",
    f"The curve fits loosely, with R² under {_WEAK_R_SQUARED}.",
    code="loose-fit",
    level="basis",
)
_WIDE = _warning(
    "wide interval",
    "caution",
    "The confidence interval of Da spans more than a factor of ten either way.",
    code="wide-diffusion-interval",
    level="basis",
)
_UNDETERMINED = _unusable(
    "undetermined",
    "The points do not determine Da even within a factor of three.",
    code="diffusion-undetermined",
)
_DEEP_FRONT = _warning(
    "front beyond deepest slice",
    "caution",
    "Chloride has passed the deepest slice, so Da is less certain.",
    code="front-beyond-deepest-slice",
    level="basis",
)
_INITIAL_AT_ZERO = _warning(
    "C0 at zero",
    "note",
    "The fitted initial chloride is at its limit of zero.",
    code="fitted-initial-chloride-zero",
    level="basis",
)
HIGH_INITIAL = _warning(
    "high C0",
    "grave",
    "The fitted initial chloride is high. If it came from outside, Da is too low. ",
    advise(_GIVE_INITIAL, "."),
    code="fitted-initial-chloride-high",
)
_ABSURD_INITIAL = _unusable(
    "C0 too high",
    "The fitted initial chloride is more than concrete is cast with, so Da is too low. ",
    advise(_GIVE_INITIAL, "."),
    code="fitted-initial-chloride-implausible",
)
_EXTRAPOLATED = _unusable(
    "Cs extrapolated",
    "Cs is over three times any content that was measured. Try ",
    _KEEP_ALL,
    ".",
    code="surface-chloride-extrapolated",
)
_DIPS = _warning(
    "peak inside",
    "caution",
    "The highest content used is not the shallowest. Try ",
    _SKIP_TO_PEAK,
    ".",
    code="peak-below-first-point",
)
_ODD_DIFFUSION = _warning(
    "unusual Da",
    "grave",
    "Da is unusual for concrete. Check the units of age and depth.",
    code="measured-diffusion-unusual",
)
_ODD_DEPTHS = _warning(
    "unusual depths",
    "grave",
    "The depths are unusual for a core. Check their unit.",
    code="profile-depths-unusual",
)
_ODD_CONTENTS = _warning(
    "unusual contents",
    "grave",
    "The contents are unusual for their unit. Check it, and any cell shown as %.",
    code="profile-contents-unusual",
)


def diagnose_flat(points: Points) -> Diagnostic | None:
    """Whether the contents differ by less than a tenth of the highest."""
    highest = max(points.contents)
    is_level = highest - min(points.contents) <= _FLAT * highest or highest < _NO_CHLORIDE
    return _FLAT_PROFILE if is_level else None


def diagnose_trend(points: Points) -> Diagnostic | None:
    """Whether a straight line through the points is level or rises, so that no diffusion curve can fit them."""
    depths, contents = points.depths, points.contents
    if diagnose_flat(points):
        return _FLAT_PROFILE
    change = linear_regression(depths, contents).slope * (max(depths) - min(depths)) / fmean(contents)
    if abs(change) < _FLAT or (abs(change) < _FLAT_IF_NOISY and correlation(depths, contents) ** 2 < 0.5):
        return _FLAT_PROFILE
    return _RISING if change > 0 else None


def diagnose_failure(points: Points, solution: ErfcFit) -> Diagnostic | None:
    """Why the fit's figures mean nothing and must not be shown, if that is so."""
    if r_squared(points.contents, solution) < MIN_R_SQUARED and (trend := diagnose_trend(points)):
        return trend
    if solution.surface <= solution.initial:
        return _RISING if points.initial is None else _BELOW_INITIAL
    if solution.at_limit:
        return _TOO_STEEP if solution.spread < max(points.depths) else _TOO_LEVEL
    return None


def r_squared(contents: Sequence[float], solution: ErfcFit) -> float:
    """The coefficient of determination, R² = 1 − Σ (C − fitted)² / Σ (C − mean)²."""
    mean = sum(contents) / len(contents)
    return 1 - solution.squares / sum((content - mean) ** 2 for content in contents)


def diagnose_fit(
    profile: Profile, points: Points, solution: ErfcFit, diffusion: float, reach: float
) -> Iterator[Diagnostic]:
    """What is the matter with a fit that has figures, the most serious first.

    `diffusion` is Da in m2/s, and `reach` is half the width of the 95 % interval of ln Da.
    """
    highest = max(points.contents)
    if imprecise := _diagnose_precision(points, solution, reach):
        yield imprecise
    if math.erfc(max(points.depths) / solution.spread) > _FRONT:
        yield _DEEP_FRONT
    if points.initial is None and solution.initial == 0:
        yield _INITIAL_AT_ZERO
    if points.initial is None and profile.unit.to_fixed(solution.initial) > _MAX_INITIAL[profile.unit.basis]:
        yield _ABSURD_INITIAL
    elif points.initial is None and solution.initial > _HIGH_BACKGROUND * highest:
        yield HIGH_INITIAL
    if solution.surface > _FAR_EXTRAPOLATION * max(profile.contents):
        yield _EXTRAPOLATED
    if points.depths[list(points.contents).index(highest)] > points.depths[0]:
        yield _DIPS
    if not _USUAL_DIFFUSION[0] < diffusion < _USUAL_DIFFUSION[1]:
        yield _ODD_DIFFUSION


def _diagnose_precision(points: Points, solution: ErfcFit, reach: float) -> Diagnostic | None:
    fit = r_squared(points.contents, solution)
    if len(set(points.depths)) <= len(points.depths) - solution.freedom:
        return _EXACT
    if fit < MIN_R_SQUARED:
        return _POOR
    if 2 * solution.log_spread_error > _MAX_LOG_ERROR:
        return _UNDETERMINED
    if reach > _WIDE_INTERVAL:
        return _WIDE
    return _WEAK if fit < _WEAK_R_SQUARED else None


def diagnose_units(profile: Profile) -> Iterator[Diagnostic]:
    """Signs of a wrong unit, which no fit would show."""
    if not _USUAL_DEEPEST[0] <= max(profile.depths) <= _USUAL_DEEPEST[1]:
        yield _ODD_DEPTHS
    least, most = _USUAL_HIGHEST[profile.unit.basis]
    if not least <= profile.unit.to_fixed(max(profile.contents)) <= most:
        yield _ODD_CONTENTS
