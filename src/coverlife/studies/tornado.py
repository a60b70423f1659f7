"""The tornado: the service life with one input held while the others scatter."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from coverlife.inputs import common
from coverlife.inputs.case import Resolved
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events
from coverlife.studies import line_runs, methods
from coverlife.studies.model import Model

PERCENTILES = (10, 90)
_STRICTEST_TARGET = 4e-4
_STRICTEST_FOR_LINES = 1e-6
_STRICTEST_FOR_FEW_LINES = 0.02
_LINE_SAMPLES = 1024


@dataclass(frozen=True)
class Swing:
    """The service life with one input held at its 10th and at its 90th percentile, in the fixed unit."""

    input: str
    resolved: Resolved = field(repr=False)
    values: tuple[float, float]
    service_lives: tuple[float, float]


def is_too_strict(model: Model) -> bool:
    """Whether a target needs importance sampling, which would take a search for each bar."""
    least = _STRICTEST_FOR_LINES if model.case.word(common.METHOD) == "lines" else _STRICTEST_TARGET
    return bool(model.joint) and _strictest(model) < least


def _strictest(model: Model) -> float:
    return min(map(model.case.target, model.case.limit_states))


def _small_run(model: Model, events: Events) -> list[Curve]:
    if model.case.word(common.METHOD) == "lines":
        samples = _LINE_SAMPLES if _strictest(model) >= _STRICTEST_FOR_FEW_LINES else None
        return model.epochs.joined(line_runs.curves(model, events, samples))
    # Enough that a hundred or so fail by the strictest target's time.
    samples = max(int(100 / _strictest(model)), 8192 if model.is_closed_form else 2048)
    return methods.quick_curves(model, events, samples)


def _lives(model: Model, curves: list[Curve]) -> list[float]:
    pairs = zip(model.case.limit_states, curves, strict=True)
    return [curve.time_at(model.case.target(name)) or 0.0 for name, curve in pairs]


def tornadoes(model: Model) -> list[tuple[float, tuple[Swing, ...]]]:
    """For each limit state, the service life and its swings, the widest first."""
    case = model.case

    def lives(events: Events) -> list[float]:
        return _lives(model, _small_run(model, events))

    def holding(name: str, value: float) -> Events:
        return model.events_holding({model.variables[name].declared: value})

    if is_too_strict(model):
        return [(methods.reported(case, life), ()) for life in _lives(model, methods.check_curves(model))]
    held = {}
    for name, marginal in zip(model.joint.names, model.joint.marginals, strict=True):
        low, high = marginal.from_normal(special.ndtri(np.array(PERCENTILES) / 100)).tolist()
        held[name] = (low, high), lives(holding(name, low)), lives(holding(name, high))
    found = []
    for event, life in enumerate(lives(model.events) if model.joint else model.deterministic):
        widths = {
            name: abs(min(low[event], 1e4) - min(high[event], 1e4)) for name, (_, low, high) in held.items()
        }
        swings = []
        for name in sorted(widths, key=lambda name: -widths[name]):
            if event or name not in model.propagation_only:
                values, *ends = held[name]
                at_low, at_high = (methods.reported(case, end[event]) for end in ends)
                swings.append(Swing(name, model.variables[name], values, (at_low, at_high)))
        found.append((methods.reported(case, life), tuple(swings)))
    return found
