"""A model's events as line sampling needs them: what is wanted of each, and what saves it work."""

from dataclasses import replace

from coverlife.inputs import common
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events, Progress, Seasons
from coverlife.probability.lines import Aim, sample_lines
from coverlife.studies.model import USUAL_SAMPLES, Model

_LEAST_REACH = 100.0  # years
_STRICT_TARGET = 0.02
_PERIOD_SAMPLES = 2048


def curves(
    model: Model, events: Events, samples: int | None, progress: Progress | None = None
) -> list[Curve]:
    """For each row of `events`, which are the model's own but for any inputs held fixed."""
    case, seed = model.case, int(model.case.number(common.SEED))
    spans = [(start, min(end, model.physics.last_year)) for start, end in model.epochs.spans]
    seasons = None if model.physics.paces is None else Seasons(model.physics.paces)
    if not model.propagation or model.has_random_period:
        aims = [_aim(model, name, span) for span in spans for name in case.limit_states]
        # A random period blurs the ripple of the seasons.
        rippled = tuple(seasons if name == "initiation" else None for name in model.rows)
        return sample_lines(replace(events, seasons=rippled), aims, samples, seed, progress)

    # After a fixed period the curve of cracking is that of initiation, only later.
    period = float(model.period(model.means, 1))
    starts = replace(_initiations(events, period), seasons=(seasons,) * len(spans))
    aims = [_aim(model, "initiation", (max(start - period, 0), end)) for start, end in spans]
    initiation = before_cracking = sample_lines(starts, aims, samples, seed, progress)
    if case.target("cracking") < _STRICT_TARGET:  # which lines aimed at another target may not reach
        marks = [max(case.number(common.DESIGN_LIFE) - period, 0), *aims[0].marks]
        aims = [replace(aim, marks=marks, target=case.target("cracking")) for aim in aims]
        before_cracking = sample_lines(starts, aims, samples, seed, progress)
    pairs = zip(initiation, before_cracking, strict=True)
    return [curve for first, second in pairs for curve in (first, second.delayed(period))]


def period_curve(model: Model) -> Curve:
    aims, seed = [Aim([_LEAST_REACH], 0.5)], int(model.case.number(common.SEED))
    return sample_lines(model.propagation_events, aims, _PERIOD_SAMPLES, seed)[0]


def _aim(model: Model, limit_state: str, span: tuple[float, float]) -> Aim:
    """The horizon plays no part, so that changing it changes no figure."""
    case = model.case
    life, age = case.number(common.DESIGN_LIFE), case.number(common.AGE, 0)
    reach = min(max(2 * life, 2 * age, _LEAST_REACH), common.HORIZON.range.high)
    marks = [life, reach, age or life, *model.epochs.renewals]
    if model.physics.last_year < reach:
        marks.append(model.physics.last_year)
    return Aim(marks, case.target(limit_state), USUAL_SAMPLES[model.physics.effort], span)


def _initiations(events: Events, period: float) -> Events:
    """Every other row. No cracking by some age then means no initiation by a period before it."""
    survived = events.survived
    if survived and survived[0] == 1:
        survived = (0, survived[1] - period) if survived[1] >= period else None
    return Events(
        events.dimension, events.count // 2, lambda points: events.times(points)[::2], survived, events.slow
    )
