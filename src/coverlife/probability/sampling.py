"""Methods that count failures among points: Sobol sampling, Monte Carlo, Bentz's grid and importance sampling.

Each returns a curve for every event. `marks` are the times, in years, at which the count must be exact.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from scipy import special

from coverlife.errors import refuse
from coverlife.numerics import Array
from coverlife.probability.curve import LAST_TIME, Curve
from coverlife.probability.events import Events, Progress, check_for_nan, unit
from coverlife.probability.sobol import linearly_scrambled
from coverlife.probability.threads import in_order

REPLICATES = 8
MAX_GRID_INPUTS = 8
_CHUNK = 1 << 13  # points at a time: their arrays stay in the processor's cache
_PLAIN_CHUNK = 1 << 15  # larger, so that threads hand over the interpreter lock less often
_TASK = 1 << 16
_CELLS, _TAIL = 8192, 0.01
_GRID_LEVELS = np.array([-1.65, -0.89, -0.47, -0.155, 0.155, 0.47, 0.89, 1.65])

# Bins are the leading bits of a float: 512 to each doubling, so every whole year up to 1024 is an exact
# edge, no bin is wider than 0.2 %, and finding a sample's bin is a shift rather than a search.
_SHIFT = 52 - 9
_FIRST_BIN, _LAST_BIN = (int(np.float64(time).view(np.int64)) >> _SHIFT for time in (2.0**-8, LAST_TIME))
_EDGES = np.concatenate(
    [[0.0], (np.arange(_FIRST_BIN, _LAST_BIN + 1, dtype=np.int64) << _SHIFT).view(np.float64)]
)
_MIN_AGREEING = 100


def sobol_size(samples: int) -> int:
    """The number of samples, rounded up so that each replicate has a power of two, which Sobol points need."""
    return REPLICATES * (1 << math.ceil(math.log2(max(samples / REPLICATES, 2))))


def sobol_points(dimension: int, count: int, seed: int, replicate: int = 0) -> Iterator[Array]:
    """One scramble of `count` points (a power of two) in standard normal space, in chunks."""
    if count <= _CHUNK:
        yield _cached_points(dimension, count, seed, replicate)
    else:
        yield from _fresh_points(dimension, count, seed, replicate)


@lru_cache(maxsize=4 * REPLICATES)
def _cached_points(dimension: int, count: int, seed: int, replicate: int) -> Array:
    """Points that are kept, because a design, a sweep or a portfolio asks for the same ones many times."""
    points = next(_fresh_points(dimension, count, seed, replicate))
    points.flags.writeable = False
    return points


def _fresh_points(dimension: int, count: int, seed: int, replicate: int) -> Iterator[Array]:
    generator = np.random.default_rng([seed, replicate])
    return map(_to_normal, linearly_scrambled(dimension, count, _CHUNK, generator))


@cache
def _quantile_table() -> tuple[Array, Array]:
    nodes = special.ndtri(np.clip(np.linspace(0, 1, _CELLS + 1), _TAIL / 2, 1 - _TAIL / 2))
    return nodes[:-1], np.diff(nodes)


def _to_normal(uniform: Array) -> Array:
    """Normal quantiles within 1e-5 and four times as fast: interpolated in the middle, exact in the tails."""
    starts, rises = _quantile_table()
    tails = np.flatnonzero(np.abs(uniform - 0.5) > 0.5 - _TAIL)
    exact = special.ndtri(uniform.take(tails))
    uniform *= _CELLS
    cells = uniform.astype(np.intp)
    uniform -= cells
    uniform *= rises.take(cells)
    uniform += starts.take(cells)
    uniform.put(tails, exact)
    return uniform


def alignment(events: Events) -> Callable[[Array], Array]:
    """A reflection that lays the first Sobol coordinate along the direction in which the events come sooner.

    The standard normal distribution is unchanged by a reflection, so nothing is biased. The failure boundary
    then lies nearly across one coordinate, where Sobol points do best. This is Imai and Tan's linear
    transformation.
    """

    def common(directions: Array) -> Array:
        # Events in nearly the first one's direction are ignored, so that adding them does not change its figures.
        return unit(directions[0] + directions[directions @ directions[0] < 0.95].sum(axis=0))

    early = common(events.downhill())  # a point near the usual targets, where precision counts
    mirror = common(events.downhill(early))
    mirror[0] += math.copysign(1.0, mirror[0])
    mirror = unit(mirror)
    return lambda points: points - 2 * mirror[:, None] * np.einsum("i,in->n", mirror, points)


def _with_progress(task: Callable[[int], Array], count: int, progress: Progress | None) -> Iterator[Array]:
    for done, counts in enumerate(in_order(task, count, heavy=True), 1):
        if progress:
            progress(done / count)
        yield counts


def _replicate_counts(
    count_chunk: Callable[[Array], Array],
    dimension: int,
    samples: int,
    seed: int,
    slow: bool,
    progress: Progress | None,
) -> Array:
    """The counts of each independent scramble of Sobol points. The scrambles advance side by side, a task at a time."""
    per_replicate = sobol_size(samples) // REPLICATES
    streams = [sobol_points(dimension, per_replicate, seed, replicate) for replicate in range(REPLICATES)]
    rounds, chunks = max(per_replicate // _TASK, 1), math.ceil(min(per_replicate, _TASK) / _CHUNK)

    def advance(replicate: int) -> Array:
        return np.asarray(sum(count_chunk(next(streams[replicate])) for _ in range(chunks)))

    totals = [np.zeros(1)] * REPLICATES
    for done in range(rounds):
        for replicate, counts in enumerate(
            in_order(advance, REPLICATES, heavy=slow or per_replicate > _CHUNK)
        ):
            totals[replicate] = totals[replicate] + counts
            if progress:
                progress((done + (replicate + 1) / REPLICATES) / rounds)
    return np.stack(totals)


def sobol(
    events: Events, marks: Sequence[float], samples: int, seed: int, progress: Progress | None = None
) -> list[Curve]:
    """Randomised quasi-Monte Carlo: P(t) is the share of scrambled Sobol points that have failed by t.

    The standard error comes from the spread between eight independent scrambles.
    """
    histogram, align = _Histogram(events, marks), alignment(events)

    def count_chunk(points: Array) -> Array:
        return histogram.count(events.times(align(points)))

    return histogram.replicated_curves(
        _replicate_counts(count_chunk, events.dimension, samples, seed, events.slow, progress)
    )


def monte_carlo(
    events: Events, marks: Sequence[float], samples: int, seed: int, progress: Progress | None = None
) -> list[Curve]:
    """Plain Monte Carlo: P(t) is the share of n random samples that have failed by t.

    Its standard error is √(P (1 − P) / n).
    """
    histogram = _Histogram(events, marks)

    def task(index: int) -> Array:
        generator = np.random.Generator(np.random.SFC64([seed, index]))
        size = min(_TASK, samples - index * _TASK)
        sizes = (min(_PLAIN_CHUNK, size - start) for start in range(0, size, _PLAIN_CHUNK))
        times = [events.times(generator.standard_normal((events.dimension, n))) for n in sizes]
        return histogram.count(np.hstack(times))

    counts = sum(_with_progress(task, math.ceil(samples / _TASK), progress))
    return histogram.plain_curves(np.asarray(counts), random=True)


def grid(events: Events, marks: Sequence[float], progress: Progress | None = None) -> list[Curve]:
    """Bentz's deterministic Monte Carlo: every combination of eight equally likely values of each input.

    The values are ±0.155, ±0.47, ±0.89 and ±1.65 in standard normal space. Source: Bentz 2003, Figure 1.
    """
    if events.dimension > MAX_GRID_INPUTS:
        raise refuse(
            f"The grid method takes at most {MAX_GRID_INPUTS} random inputs, and there are {events.dimension}.",
            'Use method "sobol", or make the less influential inputs constant.',
            "analysis.method",
        )
    histogram, size, chunk = _Histogram(events, marks), 8**events.dimension, _CHUNK // 2

    def task(index: int) -> Array:
        numbers = np.arange(index * chunk, min((index + 1) * chunk, size))
        digits = (numbers >> (3 * np.arange(events.dimension))[:, None]) & 7
        return histogram.count(events.times(_GRID_LEVELS[digits]))

    counts = sum(_with_progress(task, math.ceil(size / chunk), progress))
    return histogram.plain_curves(np.asarray(counts), random=False)


def importance(
    events: Events,
    centres: Array,
    marks: Sequence[float],
    samples: int,
    seed: int,
    progress: Progress | None = None,
) -> list[Curve]:
    """Importance sampling from a mixture of unit normals, about the origin and each column of `centres`.

        P(t) = Σ w(u) [t_event(u) ≤ t] / Σ w(u)
        w(u) = φ(u) / q(u) = 1 / mean over the centres c of exp(c·u − |c|² / 2)

    One weighted pass serves every year. At least a quarter of the points stay about the origin, so no weight
    exceeds 4. A poor centre then costs precision, but cannot give a wrong answer with a small error. Source:
    T. Hesterberg, "Weighted Average Importance Sampling and Defensive Mixture Distributions", Technometrics
    37(2), 1995.
    """
    histogram, align = _Histogram(events, marks), alignment(events)
    at_origin = max(math.ceil(centres.shape[1] / 3), 1)
    centres = np.hstack([np.zeros((events.dimension, at_origin)), centres])
    half_squares = (centres**2).sum(axis=0)[:, None] / 2

    def count_chunk(points: Array) -> Array:
        chosen = (special.ndtr(points[0]) * centres.shape[1]).astype(np.intp)
        moved = align(points[1:]) + centres[:, chosen]
        weights = 1 / np.exp(np.einsum("ic,in->cn", centres, moved) - half_squares).mean(axis=0)
        times = events.times(moved)
        return np.stack([histogram.count(times, weights), histogram.count(times)])

    counts = _replicate_counts(count_chunk, events.dimension + 1, samples, seed, events.slow, progress)
    curves = histogram.replicated_curves(counts[:, 0], counts[:, 1].sum(axis=0))
    # When nothing fails, only the points about the origin count towards the upper bound.
    return [
        replace(curve, samples=curve.samples * at_origin // centres.shape[1], weighted=True)
        for curve in curves
    ]


class _Histogram:
    """Counts of event times, which take fixed memory however many samples there are, and the curves that they give."""

    def __init__(self, events: Events, marks: Sequence[float]) -> None:
        self.events = events
        self.marks = np.setdiff1d(marks, _EDGES)
        self._places = np.searchsorted(_EDGES, self.marks)
        self.times = np.insert(_EDGES, self._places, self.marks)

    def count(self, times: Array, weights: Array | None = None) -> Array:
        """Counts that can be added across chunks.

        Each event's row holds its bins, the times beyond them, and the marks.
        """
        check_for_nan(times)
        if self.events.survived is not None:
            kept = self.events.possible(times)
            times, weights = times[:, kept], None if weights is None else weights[kept]
        counts = np.empty((len(times), len(self.times) + 1))
        for row, sample in zip(counts, np.ascontiguousarray(times), strict=True):
            bins = np.clip(((sample.view(np.int64) - 1) >> _SHIFT) + 2 - _FIRST_BIN, 1, len(_EDGES))
            bins[sample <= 0] = 0
            row[: len(_EDGES) + 1] = np.bincount(bins, weights, minlength=len(_EDGES) + 1)
            for column, mark in enumerate(self.marks, len(_EDGES) + 1):
                row[column] = (sample <= mark).sum() if weights is None else weights[sample <= mark].sum()
        return counts

    def _cumulative(self, counts: Array) -> tuple[Array, Array]:
        """The failures by each time, in order of time, and the total of which they are a share."""
        running = np.cumsum(counts[..., : len(_EDGES) + 1], axis=-1)
        failed, total = running[..., :-1], running[..., -1:]
        if self.marks.size:
            failed = np.insert(failed, self._places, counts[..., len(_EDGES) + 1 :], axis=-1)
            failed = np.minimum(np.maximum.accumulate(failed, axis=-1), total)  # weights round differently
        return failed, total

    def _samples(self, total: Array) -> int:
        samples = int(total.flat[0])
        if self.events.survived is not None and samples < _MIN_AGREEING:
            raise refuse(
                f"Only {samples} samples agree with the observation: the model says it is almost impossible.",
                "Check the inputs and the observation against each other, or take more samples.",
                "inspection.observed",
            )
        return samples

    def plain_curves(self, counts: Array, *, random: bool) -> list[Curve]:
        """The curves from one set of samples, with the binomial error if they were drawn at `random`."""
        failed, total = self._cumulative(counts)
        samples = self._samples(total)
        return [
            Curve(
                self.times, p, np.sqrt(p * (1 - p) / samples) if random else None, 1.959964, samples, failures
            )
            for p, failures in zip(failed / samples, failed, strict=True)
        ]

    def replicated_curves(self, counts: Array, unweighted: Array | None = None) -> list[Curve]:
        """The curves from independent replicates, on the first axis of `counts`, with the error from their spread."""
        failed, total = self._cumulative(counts)
        pooled, pooled_total = failed.sum(axis=0), total.sum(axis=0)
        failures, seen = (pooled, pooled_total) if unweighted is None else self._cumulative(unweighted)
        samples, replicates = self._samples(seen), len(counts)
        probability = pooled / pooled_total
        misses = failed - probability * total
        spread = np.sqrt(np.einsum("ret,ret->et", misses, misses) * replicates / (replicates - 1))
        coverage = float(special.stdtrit(replicates - 1, 0.975))
        return [
            Curve(self.times, p, error, coverage, samples, count)
            for p, error, count in zip(probability, spread / pooled_total, failures, strict=True)
        ]
