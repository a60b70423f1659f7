"""Sobol points in the unit cube, under two kinds of scramble.

SciPy has these points too, and the tests hold ours equal to them. But it keeps them in `scipy.stats`, whose import
takes longer than all the rest of a run.
"""

from collections.abc import Iterator
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from coverlife.numerics import Array

Digits = NDArray[np.uint32]  # binary fractions, each times 2 to the power of _BITS

_BITS = 30
_PLACES = np.arange(_BITS - 1, -1, -1, dtype=np.uint32)  # of the binary digits, the leading one first


@cache
def _direction_numbers(dimension: int) -> Digits:
    """A row for each coordinate, by the recurrence of its primitive polynomial (Bratley and Fox, 1988)."""
    table = resources.files(__package__).joinpath("sobol_directions.txt").read_text(encoding="ascii")
    lines = [line for line in table.splitlines() if not line.startswith("#")]
    rows = [[1] * _BITS]
    for coordinate in range(1, dimension):
        polynomial, *numbers = map(int, lines[coordinate - 1].split())
        degree = len(numbers)
        while len(numbers) < _BITS:
            following = numbers[-degree]
            for back in range(1, degree + 1):
                if polynomial >> (degree - back) & 1:
                    following ^= numbers[-back] << back
            numbers.append(following)
        rows.append(numbers)
    return np.array(rows[:dimension], np.uint32).reshape(dimension, _BITS) << _PLACES


def _first_points(directions: Digits, count: int) -> Digits:
    """The first `count` points (a power of two) in Gray code order. Each doubling reflects the points so far."""
    points = np.zeros((len(directions), 1), np.uint32)
    for bit in range(count.bit_length() - 1):
        points = np.hstack([points, points[:, ::-1] ^ directions[:, bit, None]])
    return points


def linearly_scrambled(
    dimension: int, count: int, chunk: int, generator: np.random.Generator
) -> Iterator[Array]:
    """`count` points in chunks, both powers of two, under Matoušek's linear scramble and a digital shift."""
    [generator] = generator.spawn(1)  # as SciPy does, so that a seed gives the same points
    shift = (generator.integers(2, size=(dimension, _BITS), dtype=np.uint32) << _PLACES[::-1]).sum(axis=1)
    triangles = np.tril(generator.integers(2, size=(dimension, _BITS, _BITS), dtype=np.uint32))
    triangles |= np.eye(_BITS, dtype=np.uint32)
    digits = _direction_numbers(dimension)[:, None, :] >> _PLACES[:, None] & 1
    directions = ((triangles @ digits & 1) << _PLACES[:, None]).sum(axis=1, dtype=np.uint32)
    first_chunk = _first_points(directions, min(count, chunk))
    for start in range(0, count, chunk):
        # The sequence is linear in the Gray code, so a chunk is the first one shifted by its own first point.
        gray_code = start ^ start >> 1
        own = np.bitwise_xor.reduce(directions[:, (gray_code >> _PLACES[::-1] & 1).astype(bool)], axis=1)
        shifted = first_chunk ^ (own ^ shift).astype(np.uint32)[:, None]
        yield (
            shifted + 0.5
        ) * 0.5**_BITS  # half a cell keeps a point off zero, whose normal quantile is infinite


def nested_scrambles(dimension: int, count: int, copies: int, generator: np.random.Generator) -> Array:
    """Independent copies of `count` points (a power of two) under Owen's nested scramble.

    A linear scramble gives errors with heavier tails than Student's interval allows for, when the points are few.
    """
    cells = np.zeros((dimension, copies, 1), np.intp)
    while cells.shape[2] < count:
        flips = generator.random(cells.shape) < 0.5
        cells = np.stack([2 * cells + flips, 2 * cells + ~flips], axis=3).reshape(dimension, copies, -1)
    cells = np.take_along_axis(cells, _unscrambled_cells(dimension, count)[:, None], axis=2)
    within = np.clip(generator.random(cells.shape), 1e-12, 1 - 1e-12)
    return np.asarray((cells + within) / count).reshape(dimension, -1)


@cache
def _unscrambled_cells(dimension: int, count: int) -> NDArray[np.intp]:
    """Which of `count` equal cells each point lies in."""
    return _first_points(_direction_numbers(dimension), count).astype(np.intp) * count >> _BITS
