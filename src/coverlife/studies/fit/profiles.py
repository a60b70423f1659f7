"""Chloride profiles fitted as ASTM C1556 does, their summary across the cores, and their ageing exponent."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from coverlife.advice import advise, option
from coverlife.errors import listed
from coverlife.fitting import diagnostics
from coverlife.fitting.diagnostics import EXCLUDED, HIGH_INITIAL, MAX_AGEING_INTERVAL, MIN_AGE_RATIO
from coverlife.fitting.profiles import ErfcFit, Points, Selection, fit_erfc, student_factor, trend
from coverlife.inputs.notation import Value
from coverlife.inputs.units import MM2_PER_YEAR
from coverlife.notices import Notice, caution, grave
from coverlife.studies.fit.results import OK, AgeingFit, Interval, ProfileFit, Summary

_WIDEST_LOG_INTERVAL = math.log(1e6)
_FEW_CORES = 5
_MIXED_POPULATION_COV = 1.0


def fit_profiles(
    selections: Sequence[Selection], initials: Sequence[float | None], convection_depth: float
) -> tuple[ProfileFit, ...]:
    """Fit each profile. `initials` holds each one's initial chloride C0 in its own unit, or None to fit that too."""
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
    for (index, points), solution in zip(waiting.items(), fit_erfc(list(waiting.values())), strict=True):
        fits[index] = _with_figures(fits[index], points, solution)
    return tuple(fits)


def _obstacle(selection: Selection, points: Points) -> diagnostics.Diagnostic | None:
    """Why the profile cannot be fitted at all, if that is so."""
    profile = selection.profile
    if selection.excluded:
        return diagnostics.EXCLUDED
    if len(set(points.depths)) < (3 if points.initial is None else 2):
        # Skipping to the peak leaves few points of a rising profile. It should be called rising, not too short.
        whole = Points([round(depth, 9) for depth in profile.depths], profile.contents, points.initial)
        return (
            diagnostics.diagnose_trend(whole) if len(set(whole.depths)) > 2 else None
        ) or diagnostics.TOO_FEW
    return diagnostics.diagnose_flat(points) or (None if profile.age else diagnostics.NO_AGE)


def _with_figures(fit: ProfileFit, points: Points, solution: ErfcFit) -> ProfileFit:
    """Add the estimates, with Da = s² / 4t. An interval is the estimate ± Student's t times its standard error."""
    if finding := diagnostics.diagnose_failure(points, solution):
        return replace(fit, findings=(finding, *diagnostics.diagnose_units(fit.profile)))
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
            *diagnostics.diagnose_fit(fit.profile, points, solution, diffusion, reach),
            *diagnostics.diagnose_units(fit.profile),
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
        r_squared=diagnostics.r_squared(points.contents, solution),
        rms_residual=math.sqrt(solution.squares / len(points.depths)),
    )


def summarise(fits: Sequence[ProfileFit], ageing: Sequence[AgeingFit]) -> tuple[Summary, ...]:
    """One summary for each group and age, since an apparent coefficient holds only at its own age."""
    alike: dict[tuple[str, float, str], list[ProfileFit]] = defaultdict(list)
    for fit in fits:
        if fit.profile.age:
            alike[fit.profile.group, fit.profile.age, fit.profile.unit.basis].append(fit)
    order = {group: at for at, group in enumerate(dict.fromkeys(key[0] for key in alike))}
    exponents = {fit.group: fit.ageing for fit in ageing}
    return tuple(
        _summary(group, age, alike[group, age, basis], exponents.get(group))
        for group, age, basis in sorted(alike, key=lambda key: (order[key[0]], key[1]))
        if any(fit.status == OK for fit in alike[group, age, basis])
    )


def _summary(group: str, age: float, fits: Sequence[ProfileFit], ageing: Value | None) -> Summary:
    usable = [fit for fit in fits if fit.status == OK]
    unit = usable[0].profile.unit
    factors = np.array([fit.profile.unit.factor / unit.factor for fit in usable])
    surface = _lognormal((factors * [fit.surface_chloride for fit in usable]).tolist(), unit.label)
    diffusion = _lognormal([fit.diffusion or math.nan for fit in usable], "m2/s")
    initial = Value(float(np.mean(factors * [fit.initial_chloride for fit in usable])), unit.label)
    notices = []
    if 1 < len(usable) < _FEW_CORES:
        notices.append(
            caution(
                f"Fewer than {_FEW_CORES} cores give only a rough idea of the scatter. Take more, or use them as a "
                "project's inspection, which allows for their number.",
                code="few-measurements",
            )
        )
    if (diffusion.cov or 0) > _MIXED_POPULATION_COV:
        text = "Da scatters by more than its mean, as if the cores were of several kinds. Try "
        notices.append(caution(advise(text, option("group"), "."), code="cores-scatter-widely"))
    return Summary(
        group,
        age,
        unit,
        tuple(fit.name for fit in usable),
        tuple(fit.name for fit in fits if fit.status != OK),
        surface,
        diffusion,
        initial,
        ageing,
        usable[0].convection_depth,
        tuple(_remarks(fits)),
        tuple(notices),
    )


def _remarks(fits: Sequence[ProfileFit]) -> Iterator[str]:
    """Warnings to write as comments in the lines for a project file, so that they are not lost in pasting."""
    if unusable := sum(fit.status not in (OK, EXCLUDED.name) for fit in fits):
        yield f"These values leave out {unusable} of {len(fits)} cores with no usable fit, which may be unconservative."
    if any(fit.status == OK and HIGH_INITIAL in fit.findings for fit in fits):
        yield advise(
            "The fitted initial chloride is high. Fit again with ", option("initial"), " before using these."
        )


def _lognormal(values: Sequence[float], unit: str) -> Value:
    """A lognormal value with the mean and the sample standard deviation of these, or a plain one if they agree."""
    mean = float(np.mean(values))
    cov = float(np.std(values, ddof=1)) / mean if len(values) > 1 else 0.0
    return Value(mean, unit, "lognormal", cov=cov) if cov > 1e-6 else Value(mean, unit)


def omission_notices(fits: Sequence[ProfileFit]) -> tuple[Notice, ...]:
    """Name the cores that the summary leaves out. Those that fit badly are often the cracked and the saturated."""
    unusable = [fit.name for fit in fits if fit.status not in (OK, EXCLUDED.name)]
    if not unusable or len(fits) == 1:
        return ()
    text = advise(
        f"{len(unusable):,} of {len(fits):,} profiles give no usable fit, and are left out ({listed(unusable, 4)}). ",
        "That is unconservative if chloride lies deep in them. Look at their curves, and try ",
        option("initial"),
        " or ",
        option("skip", "auto"),
        ".",
    )
    return (grave(text, code="cores-left-out"),)


def fit_ageing(fits: Sequence[ProfileFit]) -> tuple[AgeingFit, ...]:
    """The exponent a of Da ∝ t^(−a), by least squares of ln Da on ln t, for each group with several ages."""
    groups = defaultdict(list)
    for fit in fits:
        if fit.status == OK:
            groups[fit.profile.group].append(fit)
    found = (_ageing(group, members) for group, members in groups.items())
    return tuple(ageing for ageing in found if ageing)


def _ageing(group: str, fits: Sequence[ProfileFit]) -> AgeingFit | None:
    ages = np.array([fit.profile.age for fit in fits], dtype=float)
    if ages.max() < MIN_AGE_RATIO * ages.min():
        return None
    times, logs = np.log(ages), np.log(np.array([fit.diffusion for fit in fits], dtype=float))
    freedom = len(fits) - 2
    slope, error = trend(times - times.mean(), logs - logs.mean(), freedom)
    exponent = -slope
    reach = student_factor(freedom) * error if freedom else math.inf
    status, notice = _diagnose_ageing(exponent, reach, _differing_attribute(fits))
    value = Value(exponent, "", "normal", sd=error) if error > 1e-6 else Value(exponent)
    return AgeingFit(
        group,
        status,
        exponent,
        (exponent - reach, exponent + reach) if freedom else None,
        value if status == OK else None,
        math.exp(times.mean()),
        math.exp(logs.mean()),
        tuple(sorted(set(ages.tolist()))),
        tuple(fit.name for fit in fits),
        (notice,),
    )


def _differing_attribute(fits: Sequence[ProfileFit]) -> str | None:
    """A column of names, such as the bridge, that changes together with the age."""
    for heading in fits[0].profile.attributes:
        ages = defaultdict(set)
        for fit in fits:
            ages[fit.profile.attributes.get(heading, "")].add(fit.profile.age)
        named = all(name[:1].isalpha() for name in ages) and "date" not in heading.casefold()
        if named and 1 < len(ages) < len(fits) and all(len(of_name) == 1 for of_name in ages.values()):
            return heading
    return None


def _diagnose_ageing(exponent: float, reach: float, differing: str | None) -> tuple[str, Notice]:
    if differing:
        text = f'The ages differ only where "{differing}" does, so the exponent compares concretes, not ages.'
        return "confounded", grave(
            advise(text, " Try ", option("group", differing), "."), code="ageing-confounded"
        )
    if not 0 <= exponent < 1:
        return "out of range", grave(
            "The exponent is outside 0 to 1, so more than age differs between these cores. It is not used.",
            code="ageing-out-of-range",
        ).under_basis()
    if 2 * reach > MAX_AGEING_INTERVAL:
        return "undetermined", caution(
            "The profiles are too few, or too close in age, to determine the exponent.",
            code="ageing-undetermined",
            level="basis",
        )
    return OK, caution(
        "The exponent holds only if all these cores are of one concrete in one exposure. Confirm that they are.",
        code="ageing-assumes-one-concrete",
    )
