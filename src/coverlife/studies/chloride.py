"""Chloride itself: against depth, against time, across the section, and its scatter at the bar."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coverlife.errors import located, refuse
from coverlife.inputs.notation import Value
from coverlife.inputs.ranges import check_number
from coverlife.inputs.reading import read
from coverlife.inputs.units import TIME
from coverlife.numerics import Array, Samples
from coverlife.probability.sampling import sobol_points
from coverlife.project.project import Project
from coverlife.project.schema import INPUTS
from coverlife.studies.methods import horizon_of, seed_of
from coverlife.studies.model import Model
from coverlife.studies.result import ByAlternative
from coverlife.studies.subjects import subjects

BAND = (5, 50, 95)  # percentiles
_BAND_SAMPLES = 512
_BAR_SAMPLES = 8192
_FIELD_STEPS = 20


@dataclass(frozen=True, eq=False)
class Band:
    """The content at each of `at` (depths in mm, or years): at the means, and as the percentiles in BAND."""

    at: Array
    deterministic: Array
    percentiles: Array

    def to_dict(self, axis: str) -> dict[str, Any]:
        named = {str(percent): row.tolist() for percent, row in zip(BAND, self.percentiles, strict=True)}
        return {axis: self.at.tolist(), "deterministic": self.deterministic.tolist(), "percentiles": named}


@dataclass(frozen=True, eq=False)
class Field:
    """The content at the means, in cells between edges in mm: `contents[row][column]`.

    Columns run across the section and rows down from the exposed face. A circle has one row, of rings.
    """

    shape: str
    column_edges: Array
    row_edges: Array
    contents: Array

    def to_dict(self) -> dict[str, Any]:
        return {name: value if name == "shape" else value.tolist() for name, value in vars(self).items()}


@dataclass(frozen=True, eq=False)
class AtBar:
    """The distribution of the content at the bar, whose depth scatters too."""

    mean: float
    sd: float
    percentiles: dict[int, float]
    above_critical: float  # the probability
    bin_edges: Array
    shares: Array

    def to_dict(self) -> dict[str, Any]:
        return {
            "mean": self.mean,
            "sd": self.sd,
            "percentiles": {str(percent): value for percent, value in self.percentiles.items()},
            "probability_above_critical": self.above_critical,
            "histogram": {"edges": self.bin_edges.tolist(), "shares": self.shares.tolist()},
        }


@dataclass(frozen=True, eq=False)
class Contents:
    """One alternative. Contents are in `unit`; `cover` and `critical` are means."""

    name: str
    age: float
    unit: str
    cover: float
    critical: float
    profile: Band
    history: Band
    section: Field
    at_bar: AtBar
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "age": self.age,
            "chloride_unit": self.unit,
            "cover": self.cover,
            "critical_chloride": self.critical,
            "at_bar": self.at_bar.to_dict(),
            "profile": self.profile.to_dict("depths"),
            "history": self.history.to_dict("years"),
            "field": self.section.to_dict(),
            "warnings": list(self.warnings),
        }


class ChlorideResult(ByAlternative[Contents]):
    """The chloride in each alternative."""


def chloride(project: Project, *, age: str | None = None) -> ChlorideResult:
    """The chloride in each alternative after `age` of exposure, such as "50 years": by default the design life."""
    years, found = years_of(age), []
    for subject in subjects(project):
        model, case = Model(subject.case), subject.case
        at = years or case.number("design_life")
        cover, critical = case.number("member.cover"), case.number("steel.critical_chloride")
        parts = profile(model, at), _history(model), section_field(model, at), _at_bar(model, at)
        found.append(Contents(case.name, at, case.chloride_unit, cover, critical, *parts, case.warnings))
    return ChlorideResult(project.name, tuple(found))


def years_of(age: str | None) -> float | None:
    if age is None:
        return None
    declared = INPUTS["inspection.age"]
    with located("age"):
        value = read(declared, age)
        assert isinstance(value, Value)
        check_number(declared, value.mean, TIME.unit(value.unit))
        return TIME.unit(value.unit).to_fixed(value.mean)


def possible_points(model: Model, count: int) -> Array:
    """`count` Sobol points, less those that an observation rules out."""
    if not model.joint:
        return np.empty((0, 1))
    size = 1 << math.ceil(math.log2(count))
    points = np.hstack(list(sobol_points(len(model.joint), size, seed_of(model.case))))[:, :count]
    if model.events.survived:
        points = points[:, model.events.possible(model.events.times(points))]
    if not points.size:
        raise refuse(
            "No sample agrees with the observation.", "Check it against the inputs.", "inspection.observed"
        )
    return points


def _band_values(model: Model) -> tuple[dict[str, Samples], int]:
    points = possible_points(model, _BAND_SAMPLES * (16 if model.events.survived else 1))[:, :_BAND_SAMPLES]
    return model.values_at(points), points.shape[1]


def _band(at: Array, deterministic: Array, sampled: Iterable[Array]) -> Band:
    return Band(at, deterministic, np.percentile(np.array(list(sampled)), BAND, axis=1))


def profile(model: Model, age: float) -> Band:
    """Against depth. In a rectangle the depth is from both faces, along the diagonal through the corner bar."""
    depths = np.linspace(0, min(2 * model.means["member.cover"], model.case.deepest), 33)
    values, count = _band_values(model)
    ingress, ages = model.ingress(values), np.full(count, age)
    sampled = (replace(ingress, section=model.section(values, x, x)).content(ages) for x in depths)
    return _band(depths, model.ingress(model.means, depths).content(np.full(depths.shape, age)), sampled)


def _history(model: Model) -> Band:
    years = np.linspace(0, horizon_of(model.case), 101)
    values, count = _band_values(model)
    ingress = model.ingress(values)
    return _band(
        years, model.ingress(model.means).content(years), (ingress.content(np.full(count, t)) for t in years)
    )


def _at_bar(model: Model, age: float) -> AtBar:
    points = possible_points(model, _BAR_SAMPLES)
    values, contents = model.values_at(points), model.content_at_bar(points, age)
    percentiles = dict(zip(BAND, np.percentile(contents, BAND).tolist(), strict=True))
    top = max(float(np.percentile(contents, 99.5)), model.means["steel.critical_chloride"], 1e-12) * 1.05
    counts, edges = np.histogram(contents, 30, (0, top))
    above = float(np.mean(contents >= values["steel.critical_chloride"]))
    return AtBar(
        float(contents.mean()), float(contents.std()), percentiles, above, edges, counts / len(contents)
    )


def _edges(size: float, faces: int) -> tuple[Array, Array]:
    """Cell edges that crowd towards the exposed faces, and each cell's depth from the nearer one."""
    edges = size / faces * np.linspace(0, 1, _FIELD_STEPS * 2 // faces + 1) ** 1.7
    depths = (edges[1:] + edges[:-1]) / 2
    return (
        (edges, depths)
        if faces == 1
        else (np.append(edges, size - edges[-2::-1]), np.append(depths, depths[::-1]))
    )


def section_field(model: Model, age: float) -> Field:
    means, shape = model.means, model.case.word("member.shape")
    if shape == "circle":
        radius = means["member.diameter"] / 2
        edges, depths = _edges(radius, 1)
        columns, rows, across, down = (
            radius - edges[::-1],
            np.array([0, 2 * math.pi]),
            depths[::-1],
            np.zeros(1),
        )
    elif shape == "rectangle":
        columns, across = _edges(means["member.width"], 2)
        rows, down = _edges(means.get("member.depth", means["member.width"]), 2)
    else:
        thickness = means.get("member.thickness", 3 * means["member.cover"])
        rows, down = _edges(thickness, int(model.case.number("member.exposed_faces", 1)))
        columns, across = np.array([0, 2 * thickness]), np.zeros(1)
    x, y = (grid.ravel() for grid in np.meshgrid(across, down))
    contents = model.ingress(means, y if shape == "slab" else x, y).content(np.full(x.shape, age))
    return Field(shape, columns, rows, contents.reshape(len(down), len(across)))
