"""Whether a limit state passes, and whether the method is able to say.

A target must hold in every year from today to the design life, after any repair that is made today. So the verdict
rests on the highest probability in those years, which `Epochs.peak_time` finds.
"""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np
from scipy import special

from coverlife.advice import advise, entry
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.notices import Notice, grave
from coverlife.probability.curve import FEW_FAILURES, Curve, beta_of, probability_of
from coverlife.probability.line_sampling import resolution
from coverlife.studies.methods import horizon_of, whole_years
from coverlife.studies.model import Model

Verdict = Literal["passes", "fails", "not judged"]

TOO_CLOSE_TO_CALL = "within-sampling-error-of-target"  # the code of a notice

_RESOLUTIONS = 10  # the smallest target for lines, in units of the smallest probability that they can resolve
_SMALL_TARGET = 1e-3
_GRID_STRICTEST = 0.1
_LIFE_TOLERANCE = {"linearised": 0.1, "form": 0.2, "sorm": 0.1}
_BETA_TOLERANCE = 0.25
_USE_LINES = advise("Use ", entry(common.METHOD, "lines"), ".")
_USE_IMPORTANCE = advise("Use ", entry(common.METHOD, "importance"), ", which suits small probabilities.")
_TAKE_MORE_SAMPLES = advise("Raise ", common.SAMPLES.as_option, " to settle it.")


def overall_verdict(targets_met: Iterable[bool | None]) -> Verdict:
    """The verdict on several targets together. One failure decides, and no target at all is a pass."""
    outcomes = set(targets_met)
    if False in outcomes:
        return "fails"
    return "not judged" if None in outcomes else "passes"


def status_of(curve: Curve, design_life: float, target: float) -> str:
    probability = float(curve.at(design_life))
    if math.isnan(probability) or curve.time_at(target) is None:
        return "not converged"
    return {0.0: "no failures", 1.0: "all failed"}.get(probability, "ok")


def clopper_pearson_interval(failures: int, samples: int) -> tuple[float, float]:
    """The exact 95 % interval of a binomial probability, which holds however few the failures."""
    low = special.betaincinv(failures, samples - failures + 1, 0.025) if failures else 0.0
    high = special.betaincinv(failures + 1, samples - failures, 0.975) if failures < samples else 1.0
    return float(low), float(high)


def _sampling_interval(sampled: Curve, time: float) -> tuple[float, float]:
    failures = sampled.failures_at(time) or 0
    if failures < FEW_FAILURES and not sampled.weighted:
        return clopper_pearson_interval(failures, sampled.samples)
    return sampled.probability_interval(time) or (0.0, 1.0)


def reason_for_no_verdict(case: Case, limit_state: str, samples: int | None) -> str:
    """Why the method cannot resolve so small a target, or an empty text if it can."""
    target, method = case.target(limit_state), case.word(common.METHOD)
    if samples and method == "grid" and target < _GRID_STRICTEST * (1 - 1e-9):
        cause = "The grid cuts off the tails, so it cannot judge a target stricter than 10 %. "
        return advise(cause, _USE_LINES)
    if not samples or method not in ("sobol", "monte-carlo", "lines"):
        return ""
    smallest = _RESOLUTIONS * resolution(samples) if method == "lines" else FEW_FAILURES / samples
    if target < smallest * (1 - 1e-9):
        return advise(f"{samples:,} samples cannot show when so small a target is reached. ", _USE_IMPORTANCE)
    return ""


def _about_method(limit_state: str, *pieces: str, code: str) -> Notice:
    return grave(advise(f"{common.TARGETS[limit_state].label}: ", *pieces), common.METHOD, code=code)


def judge(model: Model, limit_state: str, curve: Curve) -> tuple[bool | None, list[Notice]]:
    """Whether the target is met, and any notices on the method. None if there is no target, or no way to tell."""
    case = model.case
    time = model.epochs.peak_time(curve)
    probability, notices = float(curve.at(time)), _unconverged(case, limit_state, curve)
    if math.isnan(probability) or not case.is_judged(limit_state):
        return None, notices
    target = case.target(limit_state)
    reason = reason_for_no_verdict(case, limit_state, curve.samples or None)
    too_small = [_about_method(limit_state, reason, code="target-too-small-for-method")] if reason else []
    if reason and case.word(common.METHOD) == "grid":
        return None, too_small
    failures = curve.failures_at(time)
    if failures is None or curve.standard_error is None:
        return probability <= target, notices
    low, high = _sampling_interval(curve, time)
    if low <= target <= high:
        if too_small and curve.resolution:
            return None, too_small
        if failures < FEW_FAILURES:
            return None, [_too_few_failures(limit_state, curve, target)]
        text = "The probability is within sampling error of the target. "
        notices.append(_about_method(limit_state, text, _TAKE_MORE_SAMPLES, code=TOO_CLOSE_TO_CALL))
    return probability <= target, notices + too_small


def _too_few_failures(limit_state: str, curve: Curve, target: float) -> Notice:
    more_would_do = curve.weighted and (target >= _SMALL_TARGET or not curve.resolution)
    advice = _TAKE_MORE_SAMPLES if more_would_do else _USE_IMPORTANCE
    text = "Too few samples fail by the design life to judge the target. "
    return _about_method(limit_state, text, advice, code="too-few-failures")


def _unconverged(case: Case, limit_state: str, curve: Curve) -> list[Notice]:
    method = case.word(common.METHOD)
    years = np.union1d(whole_years(case), [case.number(common.DESIGN_LIFE)])
    missing = years[np.isnan(curve.at(years))]
    if not missing.size:
        return []
    if method == "linearised":
        text = "The time at or near the means is zero or infinite, so it cannot be linearised. "
        return [_about_method(limit_state, text, _USE_LINES, code="cannot-be-linearised")]
    span = case.calendar.date(missing[0])
    if missing.size > 1:
        span = (
            f"{missing.size} years from {case.calendar.year(missing[0])} to {case.calendar.year(missing[-1])}"
        )
    text = f"{method.upper()} did not converge for {span}, so no figure is given there. "
    return [_about_method(limit_state, text, _USE_IMPORTANCE, code="method-not-converged")]


def is_contradicted(model: Model, limit_state: str, approximate: Curve, sampled: Curve) -> bool:
    """Whether sampling clearly gives the opposite verdict to an approximation's."""
    if not model.case.is_judged(limit_state):
        return False
    target, probability = model.case.target(limit_state), approximate.at(model.epochs.peak_time(approximate))
    low, high = _sampling_interval(sampled, model.epochs.peak_time(sampled))
    return bool(probability <= target < low or high < target < probability)


def poor_approximation(model: Model, limit_state: str, approximate: Curve, sampled: Curve) -> list[Notice]:
    """A notice if the approximation's probability or service life is far from what sampling gives."""
    case = model.case
    life, method = case.number(common.DESIGN_LIFE), case.word(common.METHOD)
    probability, checked = float(approximate.at(life)), float(sampled.at(life))
    betas = beta_of(np.array(_sampling_interval(sampled, life)))
    low, high = probability_of(betas + _BETA_TOLERANCE * np.array([1, -1]))
    far_off = min(probability, checked) < 0.5 and (probability < low or probability > high)
    differences = []
    if far_off or is_contradicted(model, limit_state, approximate, sampled):
        differences.append(
            f"{100 * probability:.3g} % at the design life where sampling gives {100 * checked:.3g} %"
        )
    target, horizon = case.target(limit_state), horizon_of(case)
    time, checked_time = approximate.time_at(target), sampled.time_at(target)
    if case.is_judged(limit_state) and time is not None and checked_time is not None:
        time, checked_time = min(time, horizon), min(checked_time, horizon)
        if abs(time - checked_time) > _LIFE_TOLERANCE[method] * max(checked_time, 0.5):
            shown, checked_shown = (
                f"{'over ' if years == horizon else ''}{years:.3g} years" for years in (time, checked_time)
            )
            differences.append(f"a service life of {shown} where sampling gives {checked_shown}")
    if not differences:
        return []
    text = f"The approximation is poor here: it gives {', and '.join(differences)}. "
    advice = _USE_IMPORTANCE if sampled.weighted else _USE_LINES
    return [_about_method(limit_state, text, advice, code="poor-approximation")]
