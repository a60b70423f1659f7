"""The `carbonation` study: the depth against time, and its scatter beside that of the cover."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.labels import Label
from coverlife.mechanisms.registry import CARBONATION
from coverlife.notices import Notice, as_json
from coverlife.numerics import Array
from coverlife.project.project import Project, labels_of
from coverlife.studies.methods import horizon_of
from coverlife.studies.model import Model
from coverlife.studies.preparation import prepared_cases
from coverlife.studies.result import ByAlternative, CaseResult
from coverlife.studies.samples import (
    BAND_PERCENTILES,
    Band,
    age_asked,
    percentile_band,
    progress_at,
    sample_points,
)

_SAMPLES = 32_768
_BINS = 30


@dataclass(frozen=True, eq=False)
class LengthDistribution:
    """The distribution of a length in mm.

    `mean` and `sd` are None for a length that is predicted from measurements, whose distribution has neither.
    """

    mean: float | None
    sd: float | None
    percentiles: dict[int, float]
    bin_edges: Array
    shares: Array

    @property
    def is_certain(self) -> bool:
        return self.percentiles[BAND_PERCENTILES[0]] == self.percentiles[BAND_PERCENTILES[-1]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "mean": self.mean,
            "sd": self.sd,
            "percentiles": {str(percent): value for percent, value in self.percentiles.items()},
            "histogram": {"edges": self.bin_edges.tolist(), "shares": self.shares.tolist()},
        }


@dataclass(frozen=True, eq=False)
class CarbonationFront(CaseResult):
    """The carbonation of one alternative at `age`. `at_the_bar` is the probability that it has reached the bar."""

    label: Label
    age: float
    depth: LengthDistribution
    cover: LengthDistribution
    at_the_bar: float
    history: Band
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "age": self.age,
            "cover": self.cover.to_dict(),
            "depth": self.depth.to_dict(),
            "probability_at_bar": self.at_the_bar,
            "history": self.history.to_dict("years"),
            **as_json(self.notices),
        }


@dataclass(frozen=True, eq=False, repr=False)
class CarbonationResult(ByAlternative[CarbonationFront]):
    """The front in each alternative that is about carbonation. `among` names all those of the project."""

    among: tuple[str, ...] = ()


def carbonation(project: Project, *, age: str | None = None) -> CarbonationResult:
    """The depth of carbonation over time, and after `age`, such as "50 years": by default the design life."""
    cases = [
        prepared.case for prepared in prepared_cases(project) if prepared.case.model in CARBONATION.models
    ]
    if not cases:
        raise refuse(
            "No alternative uses the carbonation model.",
            'Enter model = "carbonation" in one, or start a project with "coverlife new carbonation".',
            "model",
        )
    fronts = (_front(Model(case), age_asked(case, age)) for case in cases)
    return CarbonationResult(project.name, tuple(fronts), tuple(labels_of(project)))


def _front(model: Model, age: float) -> CarbonationFront:
    case, points = model.case, sample_points(model, _SAMPLES)
    (depths,) = progress_at(model, points, age).values()
    covers = np.broadcast_to(model.values_at(points)[common.COVER], depths.shape)
    measured = {
        key
        for key, resolved in model.variables.items()
        if resolved.distribution and resolved.distribution.freedom
    }
    trace = model.physics.trace(age, max(age, horizon_of(case)))
    assert trace
    return CarbonationFront(
        label=case.label,
        age=age,
        depth=_scatter(depths, has_moments=measured <= {common.COVER.key}),
        cover=_scatter(covers, has_moments=common.COVER.key not in measured),
        at_the_bar=float(np.mean(depths >= covers)),
        history=percentile_band(model, trace, points),
        notices=case.notices,
    )


def _scatter(lengths: Array, *, has_moments: bool) -> LengthDistribution:
    percentiles = dict(zip(BAND_PERCENTILES, np.percentile(lengths, BAND_PERCENTILES).tolist(), strict=True))
    top = min(float(np.percentile(lengths, 99.9)), 1.6 * percentiles[BAND_PERCENTILES[-1]])
    counts, edges = np.histogram(lengths, _BINS, (0, max(1.05 * top, 1.0)))
    shares = counts / len(lengths)
    if not has_moments:
        return LengthDistribution(None, None, percentiles, edges, shares)
    return LengthDistribution(float(lengths.mean()), float(lengths.std()), percentiles, edges, shares)
