"""The result for one limit state of one alternative."""

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.numerics import Array
from coverlife.probability.curve import Curve, beta_of
from coverlife.probability.renewals import RenewedCurve, parts_of, renewals_of
from coverlife.studies.methods import BentzSteps, Estimate, whole_years, within_horizon
from coverlife.studies.model import Model
from coverlife.studies.result import finite
from coverlife.studies.verdict import Verdict, overall_verdict, status_of


@dataclass(frozen=True)
class DesignValue:
    """A random input at the design point, in the unit it was entered in."""

    input: str
    value: float
    unit: str
    importance: float


@dataclass(frozen=True)
class Slope:
    """One input's row in the table of Bentz's linearisation, in the unit in which the input was entered."""

    input: str
    unit: str
    mean: float
    step: float
    time: float  # after the step
    slope: float  # of ln t
    sd: float
    share: float


@dataclass(frozen=True, eq=False)
class YearlyCurve:
    """A figure for every whole year. One that a method does not give, or could not find, is None."""

    years: tuple[int, ...]
    probability: tuple[float | None, ...]
    standard_error: tuple[float | None, ...]
    beta: tuple[float | None, ...]

    @classmethod
    def of(cls, curve: Curve, years: Array) -> "YearlyCurve":
        probability, error = curve.at(years), curve.error_at(years)
        columns = (
            probability,
            np.full(years.shape, np.nan) if error is None else error,
            beta_of(probability),
        )
        return cls(tuple(map(int, years)), *(tuple(map(finite, column.tolist())) for column in columns))

    def to_dict(self) -> dict[str, Any]:
        return {name: list(column) for name, column in vars(self).items()}


@dataclass(frozen=True)
class Renewal:
    """The first repair that makes corroding steel passive again, and how the member fares from then on."""

    year: float
    probability_before: float
    probability_after: float
    passed_from: float | None  # the year in which the target is first exceeded, if that is before the renewal
    highest_probability: float  # between the renewal and the design life
    highest_in: float
    exceeded_again: float | None  # the year in which the target is next exceeded: the end of the renewed life

    @classmethod
    def of(cls, case: Case, curve: Curve, target: float | None) -> "Renewal | None":
        if not isinstance(curve, RenewedCurve) or not curve.epochs.at(curve.epochs.last_judged_time):
            return None
        year, renewed = curve.epochs.renewals[0], curve.after_first_renewal()
        before, after = (float(part.at(year)) for part in curve.parts[:2])
        exceeded = again = None
        if target is not None:
            exceeded = curve.parts[0].time_at(target) if before > target else None
            again = year if after >= target else _time_at(case, renewed, target)
        peak = renewed.epochs.peak_time(renewed)
        return cls(year, before, after, exceeded, float(curve.at(peak)), peak, again)

    def to_dict(self) -> dict[str, Any]:
        return {name: finite(value) for name, value in vars(self).items()}


@dataclass(frozen=True, eq=False)
class LimitState:
    """Times are years from first exposure: infinite beyond the horizon, and None where not known.

    The service life ends when the target is first exceeded. Without a `target` there is no service life, and
    `meets_target` is None.
    """

    name: str
    status: str
    target: float | None
    service_life: float | None
    service_life_interval: tuple[float, float] | None
    median: float | None
    deterministic: float
    probability: float | None  # this and the next three are at the design life
    probability_interval: tuple[float, float] | None
    beta: float | None
    meets_target: bool | None
    curve: YearlyCurve = field(repr=False)
    fine_curve: Curve = field(repr=False)
    design_point: tuple[DesignValue, ...] = field(default=(), repr=False)
    slopes: tuple[Slope, ...] = field(default=(), repr=False)
    log_sd: float | None = field(default=None, repr=False)
    probability_today: float | None = None  # this and the next for a structure that exists
    remaining_life: float | None = None
    sampled: "LimitState | None" = field(default=None, repr=False)  # beside an approximation
    written: "LimitState | None" = field(default=None, repr=False)  # without the inspection
    renewal: Renewal | None = None
    highest_probability: float | None = None  # from today to the design life, on which the verdict rests
    highest_in: float | None = None

    @property
    def verdict(self) -> Verdict:
        return overall_verdict([self.meets_target])

    @property
    def target_beta(self) -> float | None:
        return None if self.target is None else float(beta_of(self.target))

    def probability_at(self, years: Array | float) -> Array:
        """The probability at any times up to the horizon, between whole years too."""
        return self.fine_curve.at(years)

    def to_dict(self) -> dict[str, Any]:
        interval, bounds = self.service_life_interval, self.probability_interval
        listed: dict[str, Any] = {
            "status": self.status,
            "target": {"probability": self.target, "beta": self.target_beta},
            "service_life": finite(self.service_life),
            "service_life_interval": list(map(finite, interval)) if interval else None,
            "median": finite(self.median),
            "deterministic": finite(self.deterministic),
            "probability": self.probability,
            "probability_interval": list(bounds) if bounds else None,
            "beta": finite(self.beta),
            "highest_probability": self.highest_probability,
            "highest_in": self.highest_in,
            "meets_target": self.meets_target,
        }
        if self.probability_today is not None or self.remaining_life is not None:
            listed |= {
                "probability_today": self.probability_today,
                "remaining_life": finite(self.remaining_life),
            }
        if self.renewal:
            listed["renewal"] = self.renewal.to_dict()
        if self.design_point:
            listed["design_point"] = list(map(asdict, self.design_point))
        if self.slopes:
            listed["linearised"] = {"log_sd": self.log_sd, "inputs": list(map(asdict, self.slopes))}
        for name, other in (("sampled", self.sampled), ("written", self.written)):
            if other:
                listed[name] = other.to_dict()
        return listed | {"curve": self.curve.to_dict()}


def _time_at(case: Case, curve: Curve, probability: float) -> float | None:
    time = curve.time_at(probability)
    return None if time is None else within_horizon(case, time)


def limit_state_of(model: Model, event: int, estimate: Estimate, meets_target: bool | None) -> LimitState:
    case, curve = model.case, estimate.curve
    name, life = case.limit_states[event], case.number(common.DESIGN_LIFE)
    probability, peak = finite(float(curve.at(life))), model.epochs.peak_time(curve)
    target = service_life = interval = None
    if case.is_judged(name):
        target = case.target(name)
        service_life, interval = _time_at(case, curve, target), curve.time_interval(target)
    today = case.today
    return LimitState(
        name=name,
        status=status_of(curve, life, case.target(name)),
        target=target,
        service_life=service_life,
        service_life_interval=(interval[0], within_horizon(case, interval[1]))
        if interval and service_life != math.inf
        else None,
        median=_time_at(case, curve, 0.5),
        deterministic=within_horizon(case, model.deterministic[event]),
        probability=probability,
        probability_interval=curve.probability_interval(life),
        beta=None if probability is None else float(beta_of(probability)),
        meets_target=meets_target,
        curve=YearlyCurve.of(curve, whole_years(case)),
        design_point=() if estimate.design_point is None else _design_values(model, estimate.design_point),
        slopes=slope_rows(model, estimate.steps) if estimate.steps else (),
        log_sd=estimate.steps.linearisation.log_sd if estimate.steps else None,
        probability_today=finite(float(curve.at(today))) if today else None,
        remaining_life=max(service_life - today, 0.0) if today and service_life is not None else None,
        fine_curve=curve,
        renewal=Renewal.of(case, curve, target),
        highest_probability=finite(float(curve.at(peak))),
        highest_in=peak,
    )


def _design_values(model: Model, point: Array) -> tuple[DesignValue, ...]:
    values, found = model.joint.from_normal(point[:, None]), []
    for name, importance in zip(model.joint.names, model.joint.importance(point), strict=True):
        unit = model.variables[name].shown_unit()
        found.append(
            DesignValue(name, unit.from_fixed(float(values[name][0])), unit.label, float(importance))
        )
    return tuple(sorted(found, key=lambda row: -row.importance))


def slope_rows(model: Model, steps: BentzSteps) -> tuple[Slope, ...]:
    line, rows = steps.linearisation, []
    columns = (steps.sizes, steps.times, line.slopes, steps.deviations, line.shares)
    for name, (size, time, slope, sd, share) in zip(
        model.joint.names, np.transpose(columns).tolist(), strict=True
    ):
        unit = model.variables[name].shown_unit()
        mean = unit.from_fixed(model.variables[name].mean)
        rows.append(
            Slope(
                name, unit.label, mean, size / unit.factor, time, slope * unit.factor, sd / unit.factor, share
            )
        )
    return tuple(rows)


def time_density(curve: Curve, times: Array, horizon: float, is_seasonal: bool) -> tuple[Array, Array]:
    """The probability density of the time to the event, per year. Returns the times and the density at each.

    It is the rise of the probability over a window about each of `times`, divided by the window's length. The fall at
    a renewal is left out.
    """
    if all(part.smooth for part in parts_of(curve)):
        width = np.maximum(0.06 * times, times[0])
        if is_seasonal:  # over whole years the seasons cancel
            width = np.ceil(width)
        within = times + width / 2 <= horizon
        start, end = np.maximum(times - width / 2, 0)[within], (times + width / 2)[within]
    else:
        reach = np.maximum(0.12 * times, times[0])  # wide enough to hide the steps of counted samples
        start, end = times - reach, np.minimum(times + reach, horizon)
    rises = (
        part.at(np.clip(end, *span)) - part.at(np.clip(start, *span))
        for part, span in zip(parts_of(curve), pairwise([0.0, *renewals_of(curve), np.inf]), strict=True)
    )
    return (start + end) / 2, sum(rises) / (end - start)
