"""The `sensitivity` study: Sobol indices, Bentz's variance shares and a tornado of the service life."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from coverlife.advice import advise, option, remedy
from coverlife.errors import located, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.labels import Label
from coverlife.notices import Notice, as_json, note
from coverlife.numerics import Array
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events, Progress
from coverlife.probability.sampling import sobol_points
from coverlife.probability.sensitivity import SobolIndices, sobol_indices
from coverlife.project.project import Project, file_name_of, labels_of
from coverlife.studies import methods
from coverlife.studies.model import Model
from coverlife.studies.preparation import prepared_cases, with_sampling_options
from coverlife.studies.result import ByAlternative, CaseResult, finite, progress_of_part

PERCENTILES = (10, 90)
_STRICTEST_TARGET = 4e-4
_STRICTEST_FOR_LINES = 1e-6
_STRICTEST_FOR_FEW_LINES = 0.02
_TORNADO_LINE_SAMPLES = 1024


@dataclass(frozen=True)
class TornadoBar:
    """The service life with one input held at its 10th and at its 90th percentile, in the fixed unit."""

    input: str
    resolved: Resolved = field(repr=False)
    values: tuple[float, float]
    service_lives: tuple[float, float]


def _needs_importance_sampling(model: Model) -> bool:
    """Whether a target is so small that only importance sampling resolves it, which is too slow for a tornado."""
    least = _STRICTEST_FOR_LINES if model.case.word(common.METHOD) == "lines" else _STRICTEST_TARGET
    return bool(model.joint) and _strictest(model) < least


def _strictest(model: Model) -> float:
    return min(map(model.case.target, model.case.limit_states))


def _small_run(model: Model, events: Events) -> list[Curve]:
    if model.case.word(common.METHOD) == "lines":
        samples = _TORNADO_LINE_SAMPLES if _strictest(model) >= _STRICTEST_FOR_FEW_LINES else None
        return model.epochs.joined(methods.line_curves(model, events, samples))
    # Enough that a hundred or so fail by the strictest target's time.
    samples = max(int(100 / _strictest(model)), 8192 if model.is_closed_form else 2048)
    return methods.quick_curves(model, events, samples)


def _service_lives(model: Model, curves: list[Curve]) -> list[float]:
    pairs = zip(model.case.limit_states, curves, strict=True)
    return [curve.time_at(model.case.target(name)) or 0.0 for name, curve in pairs]


def _tornadoes(model: Model) -> list[tuple[float, tuple[TornadoBar, ...]]]:
    """For each limit state, the service life and the bars of its tornado, the widest first."""
    case = model.case

    def lives(events: Events) -> list[float]:
        return _service_lives(model, _small_run(model, events))

    def holding(name: str, value: float) -> Events:
        return model.events_holding({model.variables[name].declared: value})

    if _needs_importance_sampling(model):
        return [
            (methods.within_horizon(case, life), ())
            for life in _service_lives(model, methods.check_curves(model))
        ]
    held = {}
    for name, marginal in zip(model.joint.names, model.joint.marginals, strict=True):
        low, high = marginal.from_normal(special.ndtri(np.array(PERCENTILES) / 100)).tolist()
        held[name] = (low, high), lives(holding(name, low)), lives(holding(name, high))
    found = []
    for event, life in enumerate(lives(model.events) if model.joint else model.deterministic):
        widths = {
            name: abs(min(low[event], 1e4) - min(high[event], 1e4)) for name, (_, low, high) in held.items()
        }
        bars = []
        for name in sorted(widths, key=lambda name: -widths[name]):
            if event or name not in model.propagation_only:
                values, *ends = held[name]
                at_low, at_high = (methods.within_horizon(case, end[event]) for end in ends)
                bars.append(TornadoBar(name, model.variables[name], values, (at_low, at_high)))
        found.append((methods.within_horizon(case, life), tuple(bars)))
    return found


MAX_SAMPLES = 10_000_000
_EARLIEST, _LATEST = 0.01, 1e6  # years
_USUAL_SAMPLES = {"closed form": 32_768, "numerical": 4096, "intricate": 2048}
_QUANTITIES = {
    "log-time": "the logarithm of the time to {}, held between {:,.10g} and {:,.10g} years",
    "failure": "whether {} happens within the design life",
}


@dataclass(frozen=True)
class InputIndices:
    """The Sobol indices of one input, or of a group of correlated inputs, which have none of their own."""

    inputs: tuple[str, ...]
    label: str
    first_order: float
    first_order_interval: tuple[float, float]
    total: float
    total_interval: tuple[float, float]
    variance_share: float | None  # Bentz's, where the time can be linearised

    def to_dict(self) -> dict[str, Any]:
        listed = {
            name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()
        }
        del listed["label"]
        return {"input": " + ".join(self.inputs)} | listed


@dataclass(frozen=True)
class LimitStateSensitivity:
    """Which inputs matter to one limit state of one alternative."""

    limit_state: str
    quantity: str
    status: str  # "ok", or "no variation" if the quantity is the same in nearly every sample
    service_life: float | None  # None without a target, and then there is no tornado
    indices: tuple[InputIndices, ...]  # the largest first
    tornado: tuple[TornadoBar, ...]
    advice: str
    is_shifted: bool  # cracking follows initiation by a fixed period, so its indices add nothing

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "quantity": self.quantity,
            "service_life": finite(self.service_life),
            "indices": [row.to_dict() for row in self.indices],
            "tornado": [
                {
                    "input": s.input,
                    "values": list(s.values),
                    "service_life": list(map(finite, s.service_lives)),
                }
                for s in self.tornado
            ],
            "advice": self.advice,
        }


@dataclass(frozen=True, eq=False)
class Sensitivity(CaseResult):
    """The result for one alternative. `remarks` are the `notices` that concern this study and not the case."""

    label: Label
    horizon: float
    limit_states: tuple[LimitStateSensitivity, ...]
    notices: tuple[Notice, ...]
    remarks: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        listed = super().to_dict() | {"horizon": self.horizon, **as_json(self.notices)}
        return listed | {state.limit_state: state.to_dict() for state in self.limit_states}


class SensitivityResult(ByAlternative[Sensitivity]):
    """What matters in each alternative."""


def sensitivity(
    project: Project,
    *,
    quantity: str = "log-time",
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> SensitivityResult:
    """Each random input's share of the scatter in `quantity`: "log-time", or "failure" by the design life.

    The model is evaluated `samples` times for each input. An alternative with no random input has no shares.
    """
    if quantity not in _QUANTITIES:
        raise refuse(
            f"{quoted(quantity)} is not a quantity.", f"Use {' or '.join(_QUANTITIES)}.", option("quantity")
        )
    if samples is not None and not 256 <= samples <= MAX_SAMPLES:
        raise refuse(f"{samples} is out of range.", f"Take 256 to {MAX_SAMPLES:,}.", option("samples"))
    found = prepared_cases(with_sampling_options(project, None, None, seed))
    return sensitivity_of(project, [prepared.case for prepared in found], progress, quantity, samples)


def sensitivity_of(
    project: Project,
    cases: Sequence[Case],
    progress: Progress | None,
    quantity: str = "log-time",
    samples: int | None = None,
) -> SensitivityResult:
    """The study of cases that are prepared already, such as a plan's at their best dates."""
    if not any(resolved.distribution for case in cases for resolved in case.inputs.values()):
        raise refuse(
            "No input has any scatter to share out.",
            advise("Give some as distributions, or use ", remedy("sweep", "coverlife sweep"), "."),
        )
    analysed = []
    for index, case in enumerate(cases):
        with located(
            alternative=case.label if len(labels_of(project)) > 1 else "", file=file_name_of(project)
        ):
            analysed.append(_analyse(case, quantity, samples, progress_of_part(progress, index, len(cases))))
    return SensitivityResult(project.name, tuple(analysed))


def _analyse(case: Case, quantity: str, samples: int | None, progress: Progress | None) -> Sensitivity:
    model = Model(case)
    groups, remarks = _groups(model), tuple(_remarks(model))
    count = samples or _USUAL_SAMPLES[model.physics.effort]
    tornadoes = _tornadoes(model)
    steps, found = (
        model.epochs.at_design_life(methods.bentz_steps(model)) if model.joint else [None, None],
        [],
    )
    bounds = _bounds(model)
    results = _sobol_indices(model, bounds if quantity == "log-time" else None, groups, count, progress)
    for event, (name, result) in enumerate(zip(case.limit_states, results, strict=True)):
        indices = _indices(model, groups, result, steps[event]) if result else ()
        described = _QUANTITIES[quantity].format(name, *bounds[event])
        life, bars = tornadoes[event] if case.is_judged(name) else (None, ())
        found.append(
            LimitStateSensitivity(
                name,
                described,
                "ok" if indices else "no variation",
                life,
                indices,
                bars,
                _advice(name, indices),
                bool(event) and not model.has_random_period,
            )
        )
    notices = (*case.notices, *model.physics.notices(), *remarks)
    return Sensitivity(case.label, methods.horizon_of(case), tuple(found), notices, remarks)


def _remarks(model: Model) -> Iterator[Notice]:
    if any(len(group) > 1 for group in _groups(model)):
        text = "Correlated inputs have no separate Sobol indices, so each such group is given as one."
        yield note(text, common.CORRELATION, code="correlated-inputs-grouped")
    if model.events.survived:
        yield note(
            "The shares of the variance ignore the observed condition. The service lives allow for it.",
            common.OBSERVED,
            code="indices-ignore-observation",
        )
    if _needs_importance_sampling(model):
        yield note(
            "There is no tornado: a target this small needs importance sampling. Use a sweep with it.",
            code="target-too-small-for-tornado",
        )


def _groups(model: Model) -> list[list[int]]:
    """The random inputs by position, in groups such that no correlation links one group to another."""
    size = len(model.joint)
    linked = (
        np.eye(size)
        if model.joint.factor is None
        else np.abs(model.joint.factor @ model.joint.factor.T) > 1e-12
    )
    reachable = np.linalg.matrix_power(linked.astype(float), size) > 0
    return [list(group) for group in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reachable)]


def _bounds(model: Model) -> list[tuple[float, float]]:
    """For each limit state, the bounds to which the time is clipped: powers of ten far outside most times.

    With a fixed bound of a million years, one sample in a thousand that never corrodes would dominate the variance
    of a ten-year life.
    """
    if not model.joint:
        return [(_EARLIEST, _LATEST)] * len(model.case.limit_states)
    times = model.epochs.first_times(model.events.times(next(sobol_points(len(model.joint), 1024, seed=0))))
    return [_bounds_of(row, model.physics.last_year) for row in times]


def _bounds_of(times: Array, last_year: float) -> tuple[float, float]:
    low, median, high = np.percentile(np.log10(np.clip(times, _EARLIEST, _LATEST)), (16, 50, 84))
    reach = 2.5 * (high - low) + 0.1  # five standard deviations
    earliest = max(10.0 ** math.floor(median - reach), _EARLIEST)
    latest = min(10.0 ** math.ceil(median + reach), _LATEST)
    if latest > last_year:
        return min(earliest, 1.0), last_year
    return earliest, latest


def _sobol_indices(
    model: Model,
    bounds: list[tuple[float, float]] | None,
    groups: list[list[int]],
    samples: int,
    progress: Progress | None,
) -> list[SobolIndices | None]:
    """By limit state, the indices of ln t within `bounds`, or without bounds of failure by the design life."""
    if not groups:
        return [None] * len(model.case.limit_states)
    life = model.epochs.last_judged_time

    def analysed(points: Array) -> Array:
        times = model.epochs.first_times(model.events.times(points))
        if bounds is None:
            return np.asarray(times <= life, float)
        return np.log([np.clip(row, *ends) for row, ends in zip(times, bounds, strict=True)])

    return sobol_indices(analysed, len(model.joint), groups, samples, methods.seed_of(model.case), progress)


def _indices(
    model: Model, groups: list[list[int]], result: SobolIndices, steps: methods.BentzSteps | None
) -> tuple[InputIndices, ...]:
    found = []
    for group, first, total in zip(
        groups, result.first_order.T.tolist(), result.total.T.tolist(), strict=True
    ):
        names = tuple(model.joint.names[column] for column in group)
        share = float(steps.linearisation.shares[group].sum()) if steps else None
        if total[0] > 0:  # exactly zero for an input of the other limit state
            label = " with ".join(model.variables[name].declared.label for name in names)
            found.append(
                InputIndices(
                    names, label, first[0], (first[1], first[2]), total[0], (total[1], total[2]), share
                )
            )
    return tuple(sorted(found, key=lambda row: -row.total))


def _advice(limit_state: str, indices: tuple[InputIndices, ...]) -> str:
    if not indices:
        return f"The outcome for {limit_state} is the same in nearly every sample, so no input can be singled out."
    first = indices[0]
    close = [row.label.lower() for row in indices[1:] if row.total_interval[1] >= first.total_interval[0]]
    verb = "matters" if len(close) == 1 else "matter"
    rival = f" Within sampling error, {' and '.join(close)} {verb} as much." if close else ""
    return (
        f"For {limit_state}, the input most worth measuring or controlling is the {first.label.lower()}: "
        f"knowing it exactly would remove {100 * first.first_order:.0f} % of the variance.{rival}"
    )
