"""The values of one input that meet a target, where the response may rise and fall."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

Window = tuple[float, float]

_CLOSER_LOOKS = 3


def windows(
    margin: Callable[[float], float], scanned: Sequence[float], edge: Callable[[float, float], float]
) -> list[Window]:
    """Each stretch in which `margin` is at least zero. `edge` finds the end of one between two values."""
    values = sorted(set(scanned))
    for _ in range(_CLOSER_LOOKS):
        values = sorted({*values, *((one + other) / 2 for one, other in _suspect(margin, values))})
    ends = [values[0]] if margin(values[0]) >= 0 else []
    for one, other in pairwise(values):
        if (margin(one) >= 0) != (margin(other) >= 0):
            ends.append(edge(one, other))
    if margin(values[-1]) >= 0:
        ends.append(values[-1])
    return list(zip(ends[::2], ends[1::2], strict=True))


def _suspect(margin: Callable[[float], float], values: list[float]) -> Iterator[Window]:
    """Pairs of misses that may hide a window: one is near for how much they differ, or is the best of all."""
    best = max(map(margin, values))
    for one, other in pairwise(values):
        far, near = sorted((margin(one), margin(other)))
        if near < 0 and (near > far / 4 or near == best):
            yield one, other


def answer(found: Sequence[Window], searched: Window, *, is_date: bool) -> tuple[float, str] | None:
    """The end of a window that a design gives, and whether it is a "minimum" or a "maximum".

    For a date it is the last that meets the target. Otherwise it is, if possible, one beyond which all do.
    """
    if not found or list(found) == [searched]:
        return None
    first, last = found[0], found[-1]
    if last[1] == searched[1]:
        return last[0], "minimum"
    if is_date:
        return last[1], "maximum"
    if first[0] == searched[0]:
        return first[1], "maximum"
    return first[0], "minimum"
