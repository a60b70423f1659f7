"""Events that can be undone at fixed dates, so that the share past them can fall.

The dates divide time into epochs. Each has an event time of its own, so every method works on it unchanged,
and their curves are joined afterwards. A figure for the very date of a renewal is that just before it.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from coverlife.numerics import Array
from coverlife.probability.curve import Curve

T = TypeVar("T")


@dataclass(frozen=True)
class Epochs:
    """Rows of events come epoch by epoch, with the same events in each. A verdict is wanted for the time `life`."""

    renewals: tuple[float, ...]
    life: float

    def __len__(self) -> int:
        return len(self.renewals) + 1

    @property
    def spans(self) -> list[tuple[float, float]]:
        return list(zip((0.0, *self.renewals), (*self.renewals, math.inf), strict=True))

    @property
    def first_counted(self) -> int:
        """A life counts from the first renewal, unless that comes too late for the verdict."""
        return min(self.at(self.life), 1)

    def at(self, time: float) -> int:
        return bisect_left(self.renewals, time)

    def governing(self, rows: Sequence[T]) -> list[T]:
        """Those of the epoch in which the verdict falls."""
        events = len(rows) // len(self)
        return list(rows[self.at(self.life) * events :][:events])

    def lives(self, times: Array) -> Array:
        """From rows of times, one for each event: its first time in the epochs that count."""
        by_epoch = times.reshape(len(self), -1, times.shape[1])
        lives: Array = by_epoch[-1]
        for epoch in reversed(range(self.first_counted, len(self.renewals))):
            lives = np.where(by_epoch[epoch] <= self.renewals[epoch], by_epoch[epoch], lives)
        return lives

    def joined(self, curves: Sequence[Curve]) -> list[Curve]:
        """From rows of curves, one for each event."""
        if not self.renewals:
            return list(curves)
        events = len(curves) // len(self)
        return [RenewedCurve.of(self, tuple(curves[event::events])) for event in range(events)]


@dataclass(frozen=True, eq=False, kw_only=True)
class RenewedCurve(Curve):
    """Each of `parts` never falls, and holds in its own epoch."""

    epochs: Epochs
    parts: tuple[Curve, ...]

    @classmethod
    def of(cls, epochs: Epochs, parts: tuple[Curve, ...]) -> "RenewedCurve":
        times = []
        for part, (start, end) in zip(parts, epochs.spans, strict=True):
            inside = part.times[(part.times > start) & (part.times < end)]
            ends = [
                np.nextafter(start, math.inf) if start else 0.0,
                *[each for each in [end] if each < math.inf],
            ]
            times.append(np.union1d(inside, ends))
        joined: dict[str, Any] = {
            field.name: getattr(parts[epochs.at(epochs.life)], field.name) for field in fields(Curve)
        }
        for name in ("probability", "standard_error", "failures"):
            columns = [getattr(part, name) for part in parts]
            joined[name] = None
            if all(column is not None for column in columns):
                pieces = zip(times, parts, columns, strict=True)
                joined[name] = np.concatenate(
                    [np.interp(at, part.times, column) for at, part, column in pieces]
                )
        joined["times"] = np.concatenate(times)
        return cls(**joined, epochs=epochs, parts=parts)

    def thinned(self, times: Array) -> Curve:
        times = np.union1d(times, self.epochs.renewals)
        return RenewedCurve.of(self.epochs, tuple(part.thinned(times) for part in self.parts))

    def time_at(self, probability: float) -> float | None:
        return self._reaching(probability).time_at(probability)

    def time_interval(self, probability: float) -> tuple[float, float] | None:
        return self._reaching(probability).time_interval(probability)

    def probability_interval(self, time: float) -> tuple[float, float] | None:
        return self.parts[self.epochs.at(time)].probability_interval(time)

    def _reaching(self, probability: float) -> Curve:
        """The part that first reaches it, from the first renewal on; or before, if that leaves it still passed."""
        counted = self.epochs.first_counted
        if counted and self.parts[1].at(self.epochs.renewals[0]) >= probability:
            counted = 0
        for part, (_, end) in list(zip(self.parts, self.epochs.spans, strict=True))[counted:]:
            time = part.time_at(probability)
            if time is None or time <= end:
                return part
        return self.parts[-1]


def decisive_time(curve: Curve, life: float) -> float:
    """When the probability is highest among the years that count for a verdict at `life`."""
    if not isinstance(curve, RenewedCurve):
        return life
    peaks = [life, *(date for date in curve.epochs.renewals[1:] if date < life)]
    return peaks[int(np.argmax(curve.at(np.array(peaks))))]


def parts_of(curve: Curve) -> tuple[Curve, ...]:
    return curve.parts if isinstance(curve, RenewedCurve) else (curve,)


def renewals_of(curve: Curve) -> tuple[float, ...]:
    return curve.epochs.renewals if isinstance(curve, RenewedCurve) else ()
