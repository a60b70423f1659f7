"""How many lines to take, where to spread them, and when to fall back on points."""

import math
from dataclasses import replace

import numpy as np

from coverlife.errors import refuse
from coverlife.numerics import Array
from coverlife.probability import sampling
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events, Progress
from coverlife.probability.lines import curves
from coverlife.probability.lines.curves import RESOLUTION, Counted
from coverlife.probability.lines.frame import Frame, Survey
from coverlife.probability.lines.goals import Aim, missed, needs_points, shortfall
from coverlife.probability.lines.layout import lay_out
from coverlife.probability.lines.sums import Sums, log_evened
from coverlife.probability.lines.trace import Levels, Trace
from coverlife.probability.threads import in_order

_FIRST_LINES = 256
_A_LINE = 16  # the samples that a line counts for: its first nodes, and an allowance for more
_BATCH = 2048  # lines at a time
MOST_SAMPLES = _BATCH * _A_LINE  # unless more are asked for
_RATE = 0.8  # the power of the number of lines by which the sampling error falls
_DOUBT = 4e-4  # that interpolation may leave in the first lines. It shrinks as the sampling error does
_RELATIVE_DOUBT = 0.03
_LEAST_DOUBT = 2e-6  # a numerical model's own tolerance makes it ragged at about this level
_LEAST_POSSIBLE = 1e-3


def line_samples(samples: int) -> int:
    """A number of samples rounded up to whole lines that balance."""
    return max(sampling.sobol_size(samples), 2 * sampling.REPLICATES * _A_LINE)


def sample_lines(
    events: Events, aim: Aim, samples: int | None, seed: int, progress: Progress | None = None
) -> list[Curve]:
    """A curve for each event. Without a number of `samples`, it takes as many as its goals for the error need."""
    survey = Survey.of(events)
    frames = survey.frames(max(aim.marks))
    found: dict[int, Counted] = {}
    for index, frame in enumerate(frames):

        def told(share: float, index: int = index) -> None:
            if progress:
                progress((index + share) / len(frames))

        found |= _Family(events, aim, frame, seed).estimate(survey, samples, told)
    results = [curves.filled_in(found[row].curve, events, row, max(aim.marks)) for row in range(events.count)]
    points = None if samples is None else line_samples(samples)
    poor = [row for row, each in found.items() if needs_points(aim, each.curve, points)]
    if poor:
        sampled = sampling.sobol(events, aim.marks, points or aim.points, seed)
        for row in poor:
            results[row] = curves.blended(results[row], sampled[row])
    if progress:
        progress(1.0)
    return results


class _Family:
    """The lines of one frame. A first few show where to count, where to look, and how many are needed."""

    def __init__(self, events: Events, aim: Aim, frame: Frame, seed: int) -> None:
        self.events, self.aim, self.frame, self.seed = events, aim, frame, seed
        self.first = Trace(events, frame, lay_out(frame.spreads, _FIRST_LINES, seed, 0))
        nodes = self.first.first_nodes
        masses = nodes.masses * self.first.layout.weights[0, nodes.lines]
        possible = events.possible(nodes.times)
        self.possible = max(float(masses[possible].sum()), _LEAST_POSSIBLE)
        self.levels = {
            row: self._levels(row, nodes.times[row, possible], masses[possible]) for row in frame.rows
        }

    def _levels(self, row: int, times: Array, masses: Array) -> Levels:
        order = np.argsort(times)
        counted = curves.counted_times(times[order], self.aim.marks)
        running = np.concatenate([[0.0], masses[order].cumsum()])
        roughly = running[np.searchsorted(times[order], counted, side="right")] / self.possible
        least = min(1e-5, max(self.aim.targets[row] / 10, RESOLUTION))
        allowed = np.minimum(_DOUBT, _RELATIVE_DOUBT * np.maximum(roughly, least)) * self.possible
        allowed = np.where(self.aim.quotes(counted), allowed, 20 * _DOUBT * self.possible)
        return Levels(counted, log_evened(self.events, row, counted), allowed)

    def estimate(self, survey: Survey, samples: int | None, progress: Progress) -> dict[int, Counted]:
        lines, frame = _FIRST_LINES, self.frame
        found = self._counted(self._sums(self.first, lines), lines, samples)
        places = [place for row, each in found.items() for place in missed(survey, self.aim, row, each.curve)]
        if places:
            frame = frame.widened(np.array(places).T)
        if samples is not None:
            lines = line_samples(samples) // _A_LINE
        if lines != _FIRST_LINES or frame is not self.frame:
            found = self._counted(self._batches(frame, lines, progress), lines, samples)
        while samples is None and lines < _BATCH:
            factor = max(shortfall(self.aim, row, each) for row, each in found.items())
            if factor <= 1:
                break
            # Fresh lines, and enough to pass with ease: stopping on a luckily small error would understate it.
            lines = min(lines << math.ceil(math.log2(1.5 * factor) / _RATE), _BATCH)
            found = self._counted(self._batches(frame, lines, progress), lines, samples)
        return found

    def _sums(self, trace: Trace, lines: int) -> dict[int, Sums]:
        tighter = min(max((_FIRST_LINES / lines) ** _RATE, _LEAST_DOUBT / _DOUBT), 4)
        levels = {row: replace(each, allowed=each.allowed * tighter) for row, each in self.levels.items()}
        observed = None
        if self.events.survived:
            row, age = self.events.survived[0], np.array(self.events.survived[1:])
            allowed = np.array([_DOUBT * tighter * self.possible / 4])
            observed = Levels(age, log_evened(self.events, row, age), allowed)
        return trace.sums(levels, observed)

    def _batches(self, frame: Frame, lines: int, progress: Progress) -> dict[int, Sums]:
        size = min(lines, _BATCH)

        def batch(index: int) -> dict[int, Sums]:
            layout = lay_out(frame.spreads, size, self.seed, lines + index)
            return self._sums(Trace(self.events, frame, layout), lines)

        totals: dict[int, Sums] = {}
        for done, sums in enumerate(in_order(batch, lines // size, heavy=True), 1):
            totals = {row: totals[row] + each for row, each in sums.items()} if totals else sums
            if lines >= _BATCH:
                progress(done * size / lines)
        return totals

    def _counted(self, sums: dict[int, Sums], lines: int, samples: int | None) -> dict[int, Counted]:
        possible = float(next(iter(sums.values())).possible.min()) / math.ceil(lines / _BATCH)
        if possible < min(_LEAST_POSSIBLE, 100 / (samples or 1)):
            raise refuse(
                "Hardly any samples agree with the observation: the model says it is almost impossible.",
                "Check the inputs and the observation against each other, or take more samples.",
                "inspection.observed",
            )
        return {
            row: curves.counted_curve(self.levels[row].times, each, lines * _A_LINE)
            for row, each in sums.items()
        }
