"""Depths of carbonation and covers that one table gives for the same spots."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import correlation, fmean

from scipy import special

from coverlife.advice import advise, option
from coverlife.errors import located, refuse
from coverlife.measurements.records import CoverSurvey, DepthSurvey
from coverlife.notices import Notice, grave

_COLUMN_LETTERS = re.compile(r"[A-Z]+(?=\d+$)")
_ROW_NUMBER = re.compile(r"\d+$")
_LEAST_SPOTS = 5
_BY_CHANCE = 0.01  # the share of independent surveys that are called correlated
_SLIGHT = -0.2  # a correlation that matters little, however sure many spots make it

Spots = dict[str, list[float]]  # the readings of each


def check_apart(depths: DepthSurvey, covers: CoverSurvey) -> None:
    """Refuse a file whose depths and covers were read from the same cells, as a vague heading can cause."""
    if shared := sorted(set(depths.cells) & set(covers.cells)):
        fix = advise(
            'Head the columns "Carbonation [mm]" and "Cover [mm]", or name them with ',
            advise(option("carbonation_column"), " and ", option("cover_column"), "."),
        )
        with located(file=depths.reading.file):
            raise refuse(
                "The same cells would be both the depths of carbonation and the covers.", fix, shared[0]
            )


def covers_beside(depths: DepthSurvey, covers: CoverSurvey) -> tuple[float, ...]:
    """The cover at each depth's spot, or none unless every depth has one of its own."""
    fronts, bars = _by_spot(depths, covers)
    is_one_each = all(len(readings) == 1 for readings in (*fronts.values(), *bars.values()))
    return tuple(bars[spot][0] for spot in fronts) if is_one_each and bars.keys() >= fronts.keys() else ()


def correlation_notices(depths: DepthSurvey, covers: CoverSurvey) -> Iterator[Notice]:
    """Warn if carbonation is deepest where the cover is thinnest.

    The model takes the two as independent, which is then unconservative.
    """
    fronts, bars = _by_spot(depths, covers)
    spots = [spot for spot in fronts if spot in bars]
    log_depths, log_covers = ([math.log(fmean(each[spot])) for spot in spots] for each in (fronts, bars))
    if len(spots) < _LEAST_SPOTS or len(set(log_depths)) == 1 or len(set(log_covers)) == 1:
        return
    found, freedom = correlation(log_depths, log_covers), len(spots) - 2
    student = found * math.sqrt(freedom / max(1 - found**2, 1e-12))
    if found < _SLIGHT and special.stdtr(freedom, student) < _BY_CHANCE:
        yield grave(
            f"The carbonation is deepest where the cover is thinnest (correlation {found:.2f} over {len(spots):,} "
            "locations). The model takes the two as independent, which is unconservative. Assess the locations "
            "with thin cover separately.",
            code="depth-correlated-with-cover",
        )


def _by_spot(depths: DepthSurvey, covers: CoverSurvey) -> tuple[Spots, Spots]:
    """The depths and the covers by their spot, which is a row of the sheet, or a column if the table runs across."""
    for other_part in (_COLUMN_LETTERS, _ROW_NUMBER):
        fronts = _gathered(other_part, depths.cells, depths.depths)
        bars = _gathered(other_part, covers.cells, covers.covers)
        if fronts.keys() & bars.keys():
            break
    return fronts, bars


def _gathered(other_part: re.Pattern[str], cells: Sequence[str], readings: Sequence[float]) -> Spots:
    spots: Spots = defaultdict(list)
    for cell, reading in zip(cells, readings, strict=True):
        spots[other_part.sub("", cell)].append(reading)
    return spots
