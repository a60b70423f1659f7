"""How many lines to take, where to spread them, and when to fall back on points."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from coverlife.probability import sampling
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events, Progress
from coverlife.probability.lines import curves, threshold
from coverlife.probability.lines.curves import Counted
from coverlife.probability.lines.frame import Frame, Survey
from coverlife.probability.lines.goals import (
    Aim,
    bulk_shortfall,
    missed,
    needs_points,
    tail_shortfall,
    thinly_seen,
)
from coverlife.probability.lines.layout import lay_out
from coverlife.probability.lines.points import blended
from coverlife.probability.lines.sums import BATCH, Sums, added_up, log_evened
from coverlife.probability.lines.trace import Levels, Trace

_FIRST_LINES = 256
_A_LINE = 16  # the samples that a line counts for: its first nodes, and an allowance for more
_POINTS_A_LINE = 64  # so that a model which can afford few points gets fewer lines
_CLOSE = 1.2  # the factor within which meeting a goal may be luck
_TAIL_BUDGET = 4
MOST_SAMPLES = BATCH * _A_LINE  # unless more are asked for
_RATE = 0.8  # the power of the number of lines by which the sampling error falls
_DOUBT = 4e-4  # that interpolation may leave in the first lines. It shrinks as the sampling error does
_UNQUOTED_DOUBT = 4e-3
_RELATIVE_DOUBT = 0.03
_LEAST_DOUBT = 2e-6  # a numerical model's own tolerance makes it ragged at about this level


def line_samples(samples: int) -> int:
    """A number of samples rounded up to whole lines that balance."""
    return max(sampling.sobol_size(samples), 2 * sampling.REPLICATES * _A_LINE)


def sample_lines(
    events: Events, aims: Sequence[Aim], samples: int | None, seed: int, progress: Progress | None = None
) -> list[Curve]:
    """A curve for each event. Without a number of `samples`, it takes as many as its goals for the error need."""
    if events.threshold and min(aim.target for aim in aims) >= threshold.LEAST_TARGET:
        results = threshold.along_threshold(events, aims, samples and line_samples(samples), seed, progress)
    else:
        results = _interpolated(events, aims, samples, seed, progress)
    if progress:
        progress(1.0)
    return [curves.rounded_off(curve) for curve in results]


def _interpolated(
    events: Events, aims: Sequence[Aim], samples: int | None, seed: int, progress: Progress | None
) -> list[Curve]:
    survey = Survey.of(events)
    frames = survey.frames([aim.reach for aim in aims])
    found: dict[int, Counted] = {}
    for index, frame in enumerate(frames):

        def told(share: float, index: int = index) -> None:
            if progress:
                progress((index + share) / len(frames))

        found |= _Family(events, aims, frame, samples, seed).estimate(survey, told)
    results = [found[row].between.filled_in(aim.reach) for row, aim in enumerate(aims)]
    points = None if samples is None else line_samples(samples)
    poor = [row for row, each in found.items() if needs_points(aims[row], each.curve, points)]
    if poor:
        marks = [mark for aim in aims for mark in aim.marks]
        sampled = sampling.sobol(events, marks, points or aims[poor[0]].points, seed)
        for row in poor:
            results[row] = blended(results[row], sampled[row])
    return results


def _tightening(lines: int) -> float:
    """The factor on what interpolation may leave in doubt, which keeps it in step with the sampling error."""
    return float(np.clip((_FIRST_LINES / lines) ** _RATE, _LEAST_DOUBT / _DOUBT, 4))


class _Family:
    """The lines of one frame. A first few show where to count, where to look, and how many are needed."""

    def __init__(
        self, events: Events, aims: Sequence[Aim], frame: Frame, samples: int | None, seed: int
    ) -> None:
        self.events, self.aims, self.frame, self.seed = events, aims, frame, seed
        self.asked = None if samples is None else line_samples(samples) // _A_LINE
        self.points = aims[frame.rows[0]].points
        self.first_lines = min(self.asked or self.points // _POINTS_A_LINE, _FIRST_LINES)
        self.first = Trace(events, frame, lay_out(frame.spreads, self.first_lines, seed, 0))
        self.possible = max(float(self.first.masses.sum()), curves.LEAST_POSSIBLE)
        self.levels = {row: self._levels(row, ()) for row in frame.rows}

    def _levels(self, row: int, more_times: Iterable[float]) -> Levels:
        aim, kept = self.aims[row], self.first.masses > 0
        times, masses = self.first.first_nodes.times[row, kept], self.first.masses[kept]
        marks = [*aim.marks, *more_times, *curves.after_observation(self.events)]
        order = np.argsort(times)
        counted = curves.counted_times(times[order], marks)
        running = np.concatenate([[0.0], masses[order].cumsum()])
        roughly = running[np.searchsorted(times[order], counted, side="right")] / self.possible
        least = min(1e-5, max(aim.target / 10, curves.resolution(MOST_SAMPLES)))
        allowed = np.minimum(_DOUBT, _RELATIVE_DOUBT * np.maximum(roughly, least))
        allowed = np.where(aim.quotes(counted), allowed, _UNQUOTED_DOUBT)
        allowed = np.where(aim.spans(counted), allowed * self.possible, np.inf)
        return Levels(counted, log_evened(self.events, row, counted), allowed)

    def estimate(self, survey: Survey, progress: Progress) -> dict[int, Counted]:
        found = self._first_count()
        frame = self._widened(survey, found)
        lines = self.asked or self.first_lines
        if lines != self.first_lines or frame is not self.frame:
            found = self._counted(self._batches(frame, lines, progress), lines)
        while self.asked is None and (more := self._next_size(frame, found, lines)) > lines:
            lines, found = more, self._counted(self._batches(frame, more, progress), more)
        return found

    def _next_size(self, frame: Frame, found: dict[int, Counted], lines: int) -> int:
        """A close call is settled by other lines. Else runs that miss a rare place would be the ones to stop."""
        if self._enough_lines(found, lines, _CLOSE) == lines:
            return lines
        if self._enough_lines(found, lines, 1 / _CLOSE) == lines:
            umpire = Trace(self.events, frame, lay_out(frame.spreads, lines, 0, 1))
            found = self._counted(self._sums(umpire, lines), lines)
        return self._enough_lines(found, lines, 1.0)

    def _first_count(self) -> dict[int, Counted]:
        """Counted again, at more times, if a curve turns too sharply between them."""
        found = self._counted(self._sums(self.first, self.first_lines), self.first_lines)
        error = _DOUBT / 4 * _tightening(self.asked or self.first_lines)
        more = {
            row: each.between.more_times(self.aims[row].quotes(each.curve.times), error)
            for row, each in found.items()
        }
        if not any(times.size for times in more.values()):
            return found
        self.levels = {row: self._levels(row, times) for row, times in more.items()}
        return self._counted(self._sums(self.first, self.first_lines), self.first_lines)

    def _enough_lines(self, found: dict[int, Counted], lines: int, strictness: float) -> int:
        """To meet the goals with some room to spare.

        They may cost what points would. For a small probability, which points cannot find, they may cost more.
        """
        affordable = self.points * self.first_lines / len(self.first.nodes.lines)
        enough = lines
        for row, each in found.items():
            for shortfall, budget in (
                (bulk_shortfall, affordable),
                (tail_shortfall, _TAIL_BUDGET * affordable),
            ):
                factor = strictness * shortfall(self.aims[row], each)
                if factor > 1:
                    needed = lines << math.ceil(math.log2(1.2 * factor) / _RATE)
                    enough = max(enough, min(needed, 1 << math.floor(math.log2(budget)), BATCH))
        return enough

    def _widened(self, survey: Survey, found: dict[int, Counted]) -> Frame:
        places = []
        for row, each in found.items():
            places += missed(survey, self.aims[row], row, each.curve)
            places += [
                self.first.failing_place(row, time) for time in thinly_seen(self.aims[row], each.curve)
            ]
        return self.frame.widened(np.array(places).T) if places else self.frame

    def _sums(self, trace: Trace, lines: int) -> dict[int, Sums]:
        tighter = _tightening(lines)
        levels = {row: replace(each, allowed=each.allowed * tighter) for row, each in self.levels.items()}
        observed = None
        if self.events.survived:
            row, age = self.events.survived[0], np.array(self.events.survived[1:])
            allowed = np.array([_DOUBT * tighter * self.possible / 4])
            observed = Levels(age, log_evened(self.events, row, age), allowed)
        return trace.sums(levels, observed)

    def _batches(self, frame: Frame, lines: int, progress: Progress) -> dict[int, Sums]:
        def batch(size: int, number: int) -> dict[int, Sums]:
            return self._sums(
                Trace(self.events, frame, lay_out(frame.spreads, size, self.seed, number)), lines
            )

        return added_up(batch, lines, progress)

    def _counted(self, sums: dict[int, Sums], lines: int) -> dict[int, Counted]:
        curves.check_possible(next(iter(sums.values())), lines, self.asked and self.asked * _A_LINE)
        return {
            row: curves.counted_curve(self.events, row, self.levels[row].times, each, lines * _A_LINE)
            for row, each in sums.items()
        }
