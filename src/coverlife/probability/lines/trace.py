"""Event times at the nodes of a batch of lines, with more nodes wherever interpolation is in doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coverlife.numerics import Array, Index, Mask
from coverlife.probability.events import Events
from coverlife.probability.lines.frame import Frame, checked_times
from coverlife.probability.lines.layout import Layout
from coverlife.probability.lines.sums import Nodes, Segments, Sums, log_evened, unseen

NODES = 12  # on each line to begin with
_CENTRE, _SCALE = 0.5, 3.5  # nodes are closest at the centre, and 1.4 times as far apart a scale away
_ENDS = (-4.6, 6.6)
_PLAY = np.array([0.1, *np.ones(NODES - 2), 0.1])  # how far each node is shifted: the ends hardly at all
_MOST_ROUNDS = 6
_MOST_PARTS = 8  # into which one round cuts a segment
_FIRST_PARTS = 3  # fewer, since most segments that look rough at first are only steep
_MOST_NODES = 64  # on the average line


@dataclass(frozen=True, eq=False)
class Levels:
    """The times at which one event is counted, and the doubt that each may be left with."""

    times: Array
    values: Array  # on the scale of interpolation
    allowed: Array


class Trace:
    def __init__(self, events: Events, frame: Frame, layout: Layout) -> None:
        self.events, self.frame, self.layout = events, frame, layout
        count = len(layout.shifts)
        low, high = (math.asinh((end - _CENTRE) / _SCALE) for end in _ENDS)
        steps = (np.arange(NODES) + _PLAY * (layout.shifts[:, None] - 0.5)).ravel() / (NODES - 1)
        positions = _CENTRE + _SCALE * np.sinh(low + (high - low) * steps)
        lines = np.repeat(np.arange(count), NODES)
        self.first_nodes = self.nodes = Nodes(lines, positions, self._times(lines, positions))

    @cached_property
    def masses(self) -> Array:
        """The probability that each of the first nodes stands for, or none if it contradicts the observation."""
        nodes = self.first_nodes
        return np.asarray(
            nodes.masses * self.layout.weights[0, nodes.lines] * self.events.possible(nodes.times)
        )

    def failing_place(self, row: int, time: float) -> Array:
        """Roughly the middle of the failures by a time, across the lines. It is the origin if there are none."""
        masses = np.where(self.first_nodes.times[row] <= time, self.masses, 0.0)
        offset = (self.layout.offsets[:, self.first_nodes.lines] * masses).sum(axis=1)
        return np.asarray(self.frame.across @ offset / max(masses.sum(), 1e-300))

    def _times(self, lines: Index, positions: Array) -> Array:
        return checked_times(self.events, self.frame.points(self.layout.offsets, lines, positions))

    def sums(self, levels: Mapping[int, Levels], observed: Levels | None) -> dict[int, Sums]:
        """For each row in `levels`. `observed` holds the one time that an event is known to have outlasted."""
        watched = list(levels.items())
        if observed and self.events.survived:
            watched.append((self.events.survived[0], observed))
        nodes, segments = self._refined(watched)
        self.nodes = nodes
        weights, first = self.layout.weights, self.first_nodes
        doubts = [
            each.doubt
            + unseen(first, log_evened(self.events, row, first.times[row]), level.values, weights[0])
            for each, (row, level) in zip(segments, watched, strict=True)
        ]
        limits = segments[-1].surviving() if observed else nodes.limits
        possible = np.bincount(nodes.lines[:-1], limits[0] - limits[1]).astype(np.float64)
        found = {}
        for row, each, doubt in zip(levels, segments, doubts, strict=False):
            failed = each.failed(limits)
            whole_doubt = np.where(failed.any(axis=0), doubt + doubts[-1], 0.0) if observed else doubt
            found[row] = Sums.of(failed, possible, self.layout, whole_doubt)
        return found

    def _refined(self, watched: list[tuple[int, Levels]]) -> tuple[Nodes, list[Segments]]:
        nodes, weights = self.nodes, self.layout.weights[0]
        last_excess = math.inf
        for rounds in range(_MOST_ROUNDS + 1):
            segments = [
                Segments(nodes, log_evened(self.events, row, nodes.times[row]), levels.values, weights)
                for row, levels in watched
            ]
            parts, excess = np.ones(len(nodes.lines) - 1, np.intp), 0.0
            most = _MOST_PARTS if rounds else _FIRST_PARTS
            for each, (_, levels) in zip(segments, watched, strict=True):
                ratios = each.doubt / levels.allowed
                if ratios.max() > 1:
                    wanted = _parts(each, levels.allowed / len(weights), ratios > 1, most)
                    parts[each.crossed] = np.maximum(parts[each.crossed], wanted)
                    excess += float(np.maximum(ratios - 1, 0).sum())
            # Where more nodes do not help, the times are ragged on a finer scale than lines can follow.
            futile = excess > 0.7 * last_excess or parts.sum() > _MOST_NODES * len(weights)
            if futile or parts.max() == 1 or rounds == _MOST_ROUNDS:
                break
            nodes, last_excess = self._cut(nodes, parts), excess
        return nodes, segments

    def _cut(self, nodes: Nodes, parts: Index) -> Nodes:
        segment = np.repeat(np.arange(len(parts)), parts - 1)
        ordinal = np.arange(1, len(segment) + 1) - np.searchsorted(segment, segment)
        start, end = nodes.positions[segment], nodes.positions[segment + 1]
        lines, positions = nodes.lines[segment], start + (end - start) * ordinal / parts[segment]
        return Nodes(
            np.insert(nodes.lines, segment + 1, lines),
            np.insert(nodes.positions, segment + 1, positions),
            np.insert(nodes.times, segment + 1, self._times(lines, positions), axis=1),
        )


def _parts(segments: Segments, allowed: Array, exceeded: Mask, most: int) -> Index:
    """Into how many parts to cut each crossed segment, where each line is `allowed` so much doubt at each level."""
    exceeding, crossed = np.flatnonzero(exceeded), segments.crossed
    start, stop = np.searchsorted(exceeding, [segments.first[crossed], segments.whole[crossed]])
    earliest, latest = exceeding.take(start, mode="clip"), exceeding.take(stop - 1, mode="clip")
    ratios = np.where(start < stop, segments.doubts / np.minimum(allowed[earliest], allowed[latest]), 0.0)
    # Aim at half of what is allowed. The doubt of a rough segment falls only as fast as its width.
    needed = np.where(segments.rough, 2 * ratios, (2 * ratios) ** 0.25)
    return np.clip(np.ceil(needed), 1, most).astype(np.intp)
