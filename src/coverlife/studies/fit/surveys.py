"""Distributions fitted to a survey of covers or of carbonation depths, in mm."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from coverlife.advice import advise, option
from coverlife.errors import listed
from coverlife.fitting.predictive import predictive_scale
from coverlife.fitting.profiles import student_factor
from coverlife.inputs.notation import Value
from coverlife.inputs.reader_options import CARBONATION, COVERS, ReadOptions, keys_for, several
from coverlife.measurements import CoverSurvey
from coverlife.measurements.records import DepthSurvey
from coverlife.notices import Notice, caution, grave
from coverlife.studies.fit.results import CoverFit, DepthFit

_FEW_COVERS = 20
_CLEARLY_LIKELIER = 2.0  # in log-likelihood
_LEAST_MEAN_IN_SD = 3.1  # a normal distribution then has 0.1 % below zero
_OUTLIER_SD = 4.0
_SD_PER_MEDIAN_DEVIATION = 1.4826
_USUAL_MEAN = (10.0, 200.0)  # mm
_FEW_DEPTHS = 5


def fit_covers(survey: CoverSurvey) -> tuple[CoverFit, ...]:
    """One fit for each group of readings."""
    groups = defaultdict(list)
    for group, cover, cell in zip(survey.groups, survey.covers, survey.cells, strict=True):
        groups[group].append((cover, cell))
    return tuple(_fit_cover_group(group, *zip(*readings, strict=True)) for group, readings in groups.items())


def _fit_cover_group(group: str, readings: tuple[float, ...], cells: tuple[str, ...]) -> CoverFit:
    """A normal or a lognormal distribution, with the mean and the sample standard deviation of the readings.

    The lognormal's gain in maximum log-likelihood over the normal is n ln(sd of x / sd of ln x) − Σ ln x.
    """
    covers = np.array(readings)
    mean, notices = float(covers.mean()), _cover_notices(readings, cells)
    if np.ptp(covers) < 1e-9 * mean:
        notice = grave(
            "The readings show no scatter: add it before trusting a probability.", code="no-measured-scatter"
        )
        return CoverFit(group, readings, cells, Value(mean, "mm"), None, None, (notice, *notices))
    sd, logs = float(covers.std(ddof=1)), np.log(covers)
    # The normal has the heavier tail of thin covers, so it stays unless the readings speak against it.
    lognormal_gain = len(covers) * math.log(covers.std() / logs.std()) - logs.sum()
    if lognormal_gain > _CLEARLY_LIKELIER or mean < _LEAST_MEAN_IN_SD * sd:
        log_sd = math.sqrt(math.log1p((sd / mean) ** 2))
        family, fifth = "lognormal", mean * math.exp(ndtri(0.05) * log_sd - log_sd**2 / 2)
    else:
        family, fifth = "normal", mean + float(ndtri(0.05)) * sd
    reach = student_factor(len(covers) - 1) * sd / math.sqrt(len(covers))
    cover = Value(mean, "mm", family, sd=sd)
    return CoverFit(group, readings, cells, cover, (mean - reach, mean + reach), fifth, notices)


def _cover_notices(readings: Sequence[float], cells: Sequence[str]) -> tuple[Notice, ...]:
    """Outliers are judged by a robust standard deviation: 1.4826 times the median absolute deviation."""
    covers, notices = np.array(readings), []
    if len(covers) < _FEW_COVERS:
        notices.append(
            caution(
                f"Fewer than {_FEW_COVERS} readings give only a rough idea of the thinnest covers. Take more.",
                code="few-measurements",
            )
        )
    if not _USUAL_MEAN[0] <= covers.mean() <= _USUAL_MEAN[1]:
        notices.append(
            grave("The mean is unusual for a cover. Check the unit.", code="measured-cover-unusual")
        )
    distances = np.abs(covers - np.median(covers))
    robust_sd = _SD_PER_MEDIAN_DEVIATION * np.median(distances)
    far = [
        cell for cell, distance in zip(cells, distances, strict=True) if distance > _OUTLIER_SD * robust_sd
    ]
    if far and robust_sd and len(covers) >= _FEW_COVERS / 2:
        notices.append(
            caution(
                advise(
                    f"Some readings lie far from the rest, and are used: {listed(list(dict.fromkeys(far)))}. ",
                    "Leave out any that is a mistake with ",
                    option("exclude"),
                    ".",
                ),
                code="outlying-readings",
            )
        )
    return tuple(notices)


def fit_depths(survey: DepthSurvey, age: float | None, options: ReadOptions) -> tuple[DepthFit, ...]:
    """One predictive distribution for each group of depths. An `age` replaces those in the table."""
    groups = defaultdict(list)
    for group, *spot in zip(survey.groups, survey.depths, survey.cells, survey.ages, strict=True):
        groups[group].append(spot)
    fits = []
    for group, spots in groups.items():
        depths, cells, ages = zip(*spots, strict=True)
        stated = sorted(set(filter(None, ages)))
        logs = np.log(depths)
        scale = predictive_scale(logs) if np.ptp(logs) else 0.0
        fit = DepthFit(
            group=group,
            readings=depths,
            cells=cells,
            age=age or (stated[0] if len(stated) == 1 else None),
            median=math.exp(logs.mean()),
            log_scale=scale,
            entries=tuple(_inspection_entries(survey, options, group).items()),
            notices=tuple(_depth_notices(len(depths), scale, stated)),
        )
        fits.append(fit)
    return tuple(fits)


def _inspection_entries(survey: DepthSurvey, options: ReadOptions, group: str) -> dict[str, str]:
    """The keys under [inspection] with which a project reads the table as this fit did."""
    if group:
        options = replace(options, where=(*several(options.where), f"{options.group}={group}"))
    entries = {}
    for kind in (CARBONATION, COVERS) if survey.covers else (CARBONATION,):
        entries[kind] = survey.reading.file
        for name, declared in keys_for(kind).items():
            # The covers share the filter of the depths beside them.
            if (texts := several(getattr(options, name))) and (kind, name) != (COVERS, "where"):
                entries[declared.name] = "; ".join(texts)
    return entries


def _depth_notices(count: int, scale: float, ages: Sequence[float]) -> Iterator[Notice]:
    if not scale:
        yield grave(
            "The depths show no scatter. Check that they are single readings.",
            code="no-measured-scatter",
        )
    elif count < _FEW_DEPTHS:
        yield caution(
            f"With only {count} depths, the scatter is uncertain, which widens the prediction.",
            code="few-measurements",
            level="basis",
        )
    if len(ages) > 1:
        text = f"Depths of ages from {ages[0]:g} to {ages[-1]:g} years cannot be pooled. Separate them with "
        yield grave(
            advise(text, option("group"), " or ", option("where"), "."), code="depths-of-several-ages"
        )
