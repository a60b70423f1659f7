"""Surface histories: the surface content against time, as a share h(s) of its greatest value."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coverlife.mechanisms.chloride.physics.subset import PerSample
from coverlife.numerics import Array, Samples

_FEW_STRETCHES = 8


@dataclass(frozen=True)
class Stretch(PerSample):
    """A period in which the share changes at `rate + growth · (s − start)` a year."""

    start: Samples
    duration: Samples
    rate: Samples
    growth: Samples = 0.0

    def elapsed(self, time: Samples) -> Array:
        return np.asarray(np.clip(time - self.start, 0, self.duration))


@dataclass(frozen=True)
class Surface(PerSample):
    """A step to `first` at exposure, then `stretches` of change, then constant. By default a plain step.

    A build-up rises from the concrete's initial content. A table is `absolute`: it rises from zero.
    """

    first: float = 1.0
    stretches: tuple[Stretch, ...] = ()
    absolute: bool = False
    table: tuple[list[float], list[float]] | None = None  # its times and shares, which are quicker to look up

    @property
    def falls(self) -> bool:
        return any(np.any(stretch.rate < 0) for stretch in self.stretches)

    @property
    def is_intricate(self) -> bool:
        return len(self.stretches) > _FEW_STRETCHES

    @property
    def is_long_table(self) -> bool:
        """Whether steps through time are quicker than adding up its stretches."""
        return self.absolute and self.is_intricate

    @property
    def settled_at(self) -> Samples:
        end: Samples = 0.0
        for stretch in self.stretches:
            end = np.where(stretch.duration > 0, stretch.start + stretch.duration, end)
        return end

    def share(self, time: Samples) -> Array:
        if self.table:
            return np.asarray(np.interp(time, *self.table))
        total = np.full(np.shape(time), self.first)
        for stretch in self.stretches:
            elapsed = stretch.elapsed(time)
            total = total + (stretch.rate + stretch.growth * elapsed / 2) * elapsed
        return total


def build_up(duration: Samples) -> Surface:
    """A linear rise to the full content."""
    return Surface(0.0, (Stretch(0.0, duration, 1 / duration),))


def behind_barrier(duration: Samples, efficiency: Samples, life: Samples, applications: int) -> Surface:
    """A build-up whose rate is multiplied by 1 − efficiency, until the full content is reached.

    The efficiency falls linearly to zero over the barrier's life, and each application restarts it.
    """
    rate, growth = (1 - efficiency) / duration, efficiency / (life * duration)
    rise_each = life * (1 - efficiency / 2) / duration
    stretches = []
    for applied in range(applications):
        left = np.maximum(1 - applied * rise_each, 0)
        to_full = 2 * left / np.maximum(rate + np.sqrt(rate**2 + 2 * growth * left), 1e-300)
        stretches.append(Stretch(applied * life, np.minimum(to_full, life), rate, growth))
    left = np.maximum(1 - applications * rise_each, 0)
    stretches.append(Stretch(applications * life, left * duration, 1 / duration))
    return Surface(0.0, tuple(stretch for stretch in stretches if np.any(stretch.duration > 0)))


def from_table(times: Sequence[float], contents: Sequence[float]) -> Surface:
    """Straight lines between the points of a table that starts at time zero."""
    peak = max(contents)
    stretches = tuple(
        Stretch(start, end - start, (after - before) / peak / (end - start))
        for (start, before), (end, after) in pairwise(zip(times, contents, strict=True))
        if after != before
    )
    shares = [content / peak for content in contents]
    return Surface(shares[0], stretches, absolute=True, table=(list(times), shares))
