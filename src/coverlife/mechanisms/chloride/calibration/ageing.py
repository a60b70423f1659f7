"""The ageing exponent: what cores of several ages say of it, and the range that they leave open."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import mode
from typing import Any

import numpy as np
from scipy import special

from coverlife.fitting.diagnostics import MAX_AGEING_INTERVAL, MIN_AGE_RATIO
from coverlife.fitting.predictive import NO_SCATTER, counted
from coverlife.fitting.profiles import student_factor, trend
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import AGE
from coverlife.inputs.notation import Value
from coverlife.mechanisms.calibration import InputRange
from coverlife.mechanisms.chloride.calibration.core_fit import ModelProfiles, fit_cores
from coverlife.mechanisms.chloride.calibration.populations import Specimen
from coverlife.mechanisms.chloride.inputs import AGEING, AGEING_STOPS
from coverlife.mechanisms.inspection_files import SAME_AGE
from coverlife.notices import Notice, caution
from coverlife.numerics import Array
from coverlife.probability.distributions import Distribution

MIN_HALF_RANGE = 0.15  # the SD that fib Bulletin 34 gives for a known cement
CORES_OF_A_VISIT = 12
_MAX_EXPONENT = 0.95
_MAX_MORE_CORES, _MAX_MORE_YEARS = 50, 50


@dataclass(frozen=True)
class AgeingEstimate:
    """The exponent that cores of several ages give. Its 95 % confidence interval is `exponent` ± `half_width`.

    Unless it `is_precise` enough to use, it would become so with `more_cores` taken now, or with a visit of
    CORES_OF_A_VISIT after `more_years`. Either is None if it would take too many.
    """

    exponent: float
    half_width: float
    entered: float
    is_precise: bool
    more_cores: int | None = None
    more_years: int | None = None

    @property
    def interval(self) -> tuple[float, float]:
        return self.exponent - self.half_width, self.exponent + self.half_width

    @property
    def agrees(self) -> bool:
        """Whether the interval holds the entered exponent, to the two decimals that are shown."""
        return abs(self.entered - self.exponent) <= self.half_width + 0.005

    @property
    def is_usable(self) -> bool:
        return self.is_precise and 0 <= self.exponent <= _MAX_EXPONENT

    def as_input(self) -> Resolved:
        """The estimate as a normal input whose 95 % interval is Student's, so that few cores give a wide scatter."""
        mean, sd = self.exponent, self.half_width / 1.96
        distribution = Distribution("normal", mean, sd, limits=(0, 1)) if sd > NO_SCATTER else None
        value = Value(mean, "", "normal", sd=sd) if distribution else Value(mean)
        return Resolved(AGEING, value, "fitted", "cores of several ages", distribution=distribution)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"interval": list(self.interval), "agrees": self.agrees}


def fit_ageing(case: Case, specimens: Sequence[Specimen]) -> AgeingEstimate | None:
    """The ageing exponent at which the cores' ln D0 has no trend with ln age. None without enough ages and cores.

    The trend is taken within each kind of core, so that cracks cored only at a later visit do not pass for less
    ageing. The root is found by the secant method, fitting the cores again at each step, and is extrapolated where
    it lies outside the exponent's range. Its standard error is that of the slope, over the rate at which the slope
    changes with the exponent.
    """
    cores, kinds = [specimen.fit.core for specimen in specimens], [specimen.kind for specimen in specimens]
    ages = [core.age for core in cores]
    freedom, log_ages = _freedom(kinds), _centred(np.log(ages), kinds)
    if freedom < 1 or np.ptp(log_ages) < SAME_AGE:
        return None

    def trend_at(ageing: float) -> tuple[float, float]:
        fits = fit_cores(ModelProfiles(case, ageing), cores)
        return trend(log_ages, _centred(np.array([fit.log_diffusion for fit in fits]), kinds), freedom)

    ageing, response = 0.3, 1.0
    slope, error = trend_at(ageing)
    for _ in range(8):
        step = float(np.clip(ageing - slope / response, 0, _MAX_EXPONENT)) - ageing
        if abs(step) < 1e-4:
            break
        earlier, ageing = slope, ageing + step
        slope, error = trend_at(ageing)
        response = max((slope - earlier) / step, 0.05)
    error /= response
    scatter = error * math.sqrt(log_ages @ log_ages)
    is_precise = _is_precise(scatter, ages, kinds)
    estimate = AgeingEstimate(
        ageing - slope / response, student_factor(freedom) * error, case.number(AGEING), is_precise
    )
    return estimate if is_precise else _with_what_is_needed(estimate, case, scatter, ages, kinds)


def _freedom(kinds: Sequence[str]) -> int:
    return len(kinds) - len(set(kinds)) - 1


def _centred(values: Array, kinds: Sequence[str]) -> Array:
    means = {kind: values[np.array(kinds) == kind].mean() for kind in set(kinds)}
    return np.asarray(values - [means[kind] for kind in kinds])


def _is_precise(scatter: float, ages: Sequence[float], kinds: Sequence[str]) -> bool:
    """Whether cores of these ages, with this standard deviation of ln D0, fix the exponent well enough to use.

    Between close ages, a small difference between two laboratories or seasons would pass for ageing.
    """
    log_ages = _centred(np.log(ages), kinds)
    width = 2 * student_factor(_freedom(kinds)) * scatter / math.sqrt(log_ages @ log_ages)
    return bool(width <= MAX_AGEING_INTERVAL and np.ptp(log_ages) >= math.log(MIN_AGE_RATIO) - 1e-9)


def _with_what_is_needed(
    estimate: AgeingEstimate, case: Case, scatter: float, ages: list[float], kinds: list[str]
) -> AgeingEstimate:
    """Add how many more cores, or years, would make the estimate precise enough to use.

    Further cores are taken to be of the commonest kind, and to scatter as these do.
    """
    today = case.number(AGE)
    # In fib's model, cores show nothing more of the ageing once it has stopped.
    stop = case.number(AGEING_STOPS, math.inf) if case.model == "fib" else math.inf

    def is_enough(count: int, wait: int) -> bool:
        further = [min(today + wait, max(stop, today))] * count
        return _is_precise(scatter, ages + further, kinds + [mode(kinds)] * count)

    counts = (count for count in range(1, _MAX_MORE_CORES + 1) if is_enough(count, 0))
    waits = (wait for wait in range(1, _MAX_MORE_YEARS + 1) if is_enough(CORES_OF_A_VISIT, wait))
    more_cores = next(counts, None)
    if more_cores and more_cores <= CORES_OF_A_VISIT:
        return replace(estimate, more_cores=more_cores)
    return replace(estimate, more_cores=more_cores, more_years=next(waits, None))


def ageing_notices(estimate: AgeingEstimate | None) -> Iterator[Notice]:
    """Warn if the entered exponent is kept although the cores contradict it."""
    if estimate and not estimate.agrees:
        text = f"{_comparison(estimate)} The result still rests on the entered one. Check it, and the cores' ages."
        yield caution(text, AGEING, code="ageing-contradicted-by-cores")


def ageing_range(case: Case, estimate: AgeingEstimate | None, has_several_ages: bool) -> InputRange:
    """The exponent's 5 and 95 % fractiles, with what the cores say of it.

    Unless it is measured, they are at least MIN_HALF_RANGE from its mean, and take in an estimate that disagrees.
    """
    ageing = case[AGEING]
    low = high = ageing.mean
    if ageing.distribution:
        low, high = ageing.distribution.from_normal(special.ndtri(np.array([0.05, 0.95]))).tolist()
    if ageing.origin != "fitted":
        low, high = min(low, ageing.mean - MIN_HALF_RANGE), max(high, ageing.mean + MIN_HALF_RANGE)
        if estimate and not estimate.agrees:
            low, high = min(low, estimate.exponent), max(high, estimate.exponent)
    if estimate:
        reason = f"{_comparison(estimate)} {_consequence(estimate, ageing.origin == 'fitted')}"
    elif has_several_ages:
        reason = (
            "These cores cannot measure the ageing exponent: that takes at least three that each determine "
            "a diffusion coefficient, from two visits, and all sound or all cracked."
        )
    else:
        reason = "The cores of one visit cannot measure the ageing exponent."
    return InputRange(
        AGEING, (round(max(low, 0), 2), round(min(high, max(_MAX_EXPONENT, ageing.mean)), 2)), reason
    )


def _comparison(estimate: AgeingEstimate) -> str:
    low, high = estimate.interval
    found = f"{estimate.exponent:.2f} (95 % interval {low:.2f} to {high:.2f})"
    if low <= 0 and high >= 1:
        return f"The visits give an ageing exponent of {found}, which rules out no possible value."
    verb = "agrees" if estimate.agrees else "does not agree"
    return f"The visits give an ageing exponent of {found}, which {verb} with the entered {estimate.entered:.2f}."


def _consequence(estimate: AgeingEstimate, is_used: bool) -> str:
    if is_used:
        return "The estimate is used in its place."
    if estimate.is_usable:
        return "The value that is set for this run is kept."
    if estimate.is_precise:
        return "No ageing gives that, so something else differs between the visits, and the entered exponent is kept."
    ways = []
    if estimate.more_cores:
        ways.append(f"about {counted(estimate.more_cores, 'more core')} now")
    if estimate.more_years:
        ways.append(f"{CORES_OF_A_VISIT} more cores in about {counted(estimate.more_years, 'year')}")
    kept = "The entered exponent is kept"
    if estimate.half_width <= MAX_AGEING_INTERVAL / 2:
        kept += ", since the visits are close in age"
    if not ways:
        return (
            f"{kept}. Neither {_MAX_MORE_CORES} more cores now, nor another visit within {_MAX_MORE_YEARS} years, "
            "would settle it."
        )
    return f"{kept}. To settle it within ±{MAX_AGEING_INTERVAL / 2:g} would take {', or '.join(ways)}."
