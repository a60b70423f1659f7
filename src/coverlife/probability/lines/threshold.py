"""Lines along a threshold, whose crossings the model gives exactly and all at once.

After a repair the load levels off, so the time at which it reaches the threshold leaps from one sample to the
next, and interpolation does badly. The highest load by a given time stays smooth in every input.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coverlife.numerics import Array
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events, Progress
from coverlife.probability.lines import curves
from coverlife.probability.lines.frame import Survey
from coverlife.probability.lines.goals import Aim
from coverlife.probability.lines.layout import lay_out
from coverlife.probability.lines.sums import ATOM_WIDTH, Sums, added_up
from coverlife.probability.tally import LAST_TIME

LEAST_TARGET = 0.02  # these lines do not run towards early failure, so they see less far into the tail
_RESOLUTION, _USUAL_SAMPLES = 1e-5, 4096
_A_LINE = 2  # the samples that a line counts for: about what it costs
_GEOMETRIC = np.exp2(np.arange(-16, 20) / 2)  # years
_OUTLINE = (0.0, 128, 256, 512, LAST_TIME)  # counted even outside a span, to keep the curve in order there
_AFTER_CHANGE = (0.0, 0.2, 0.5)  # years


def along_threshold(
    events: Events, aims: Sequence[Aim], samples: int | None, seed: int, progress: Progress | None
) -> list[Curve]:
    assert events.threshold
    samples = samples or _USUAL_SAMPLES
    frame = Survey.of(events).frame_along(events.threshold.axis, [aim.reach for aim in aims])
    times = [_counted_times(events, aim, events.threshold.changes) for aim in aims]

    def batch(size: int, number: int) -> dict[int, Sums]:
        layout = lay_out(frame.spreads, size, seed, number)
        points = frame.points(layout.offsets, np.arange(size), np.zeros(size))
        failed, possible = _failed(events, points, times)
        return {
            row: Sums.of(each, possible, layout, np.zeros(each.shape[1])) for row, each in enumerate(failed)
        }

    sums, found = added_up(batch, samples // _A_LINE, progress), []
    curves.check_possible(sums[0], samples // _A_LINE, samples)
    resolution = _RESOLUTION * max(_USUAL_SAMPLES / samples, 1) ** 2
    for row, aim in enumerate(aims):
        counted = curves.counted_curve(events, row, times[row], sums[row], samples)
        found.append(
            replace(counted.between.filled_in(aim.reach), resolution=resolution, along_threshold=True)
        )
    return found


def _counted_times(events: Events, aim: Aim, changes: Sequence[float]) -> Array:
    marks = [*aim.marks, *aim.span, *curves.after_observation(events)]
    for date in changes:
        marks += [date * (1 + ATOM_WIDTH), *(date + later for later in _AFTER_CHANGE)]
    times = curves.counted_times(_GEOMETRIC, marks)
    return times[aim.spans(times) | np.isin(times, _OUTLINE)]


def _failed(events: Events, points: Array, times: list[Array]) -> tuple[list[Array], Array]:
    """On each line, the probability of failing by each time and of agreeing with the observation."""
    assert events.threshold
    asked = list(enumerate(times))
    if not events.survived:
        return events.threshold.failed(points, asked), np.ones(points.shape[1])
    row, age = events.survived
    *failed, ruled_out = events.threshold.failed(points, [*asked, (row, np.array([age]))])
    # Every event takes in the lowest thresholds first, so those that are ruled out are among them.
    return [np.maximum(each - ruled_out, 0) for each in failed], 1 - ruled_out[:, 0]
