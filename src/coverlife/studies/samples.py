"""Plain samples of a case: the `samples` study, and the percentile bands that charts draw."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coverlife.document.plots import Trace
from coverlife.errors import located, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.common import DESIGN_LIFE, OBSERVED
from coverlife.inputs.ranges import check_number
from coverlife.inputs.reading import read_age
from coverlife.inputs.units import TIME
from coverlife.labels import Label
from coverlife.notices import Notice, as_json, in_order, note
from coverlife.numerics import Array, Mask
from coverlife.probability.sampling import sobol_points
from coverlife.project.project import Project, labels_of
from coverlife.studies.methods import horizon_of, seed_of
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase, prepared_cases, with_sampling_options
from coverlife.studies.result import ByAlternative, CaseResult, finite

BAND_PERCENTILES = (5, 50, 95)
_BAND_SAMPLES = 512


@dataclass(frozen=True, eq=False)
class Band:
    """A quantity along a depth or time axis, `at`: its value at the mean inputs, and its BAND_PERCENTILES."""

    trace: Trace
    percentiles: Array

    @property
    def at(self) -> Array:
        return self.trace.at

    @property
    def deterministic(self) -> Array:
        return self.trace.deterministic

    def to_dict(self, axis: str) -> dict[str, Any]:
        named = {
            str(percent): row.tolist()
            for percent, row in zip(BAND_PERCENTILES, self.percentiles, strict=True)
        }
        return {
            axis: self.at.tolist(),
            "deterministic": self.deterministic.tolist(),
            "percentiles": named,
        }


def percentile_band(model: Model, trace: Trace, points: Array | None = None) -> Band:
    """The scatter of a traced quantity, from `points` or from a small sample."""
    if points is None:
        points = sample_points(model, _BAND_SAMPLES * (16 if model.events.survived else 1))[:, :_BAND_SAMPLES]
    sampled = trace.sampled(model.values_at(points), points.shape[1])
    return Band(trace, np.percentile(np.array(list(sampled)), BAND_PERCENTILES, axis=1))


def overview(case: Case) -> Band | None:
    """The mechanism's main chart at the design life, such as the chloride profile, with its percentile band."""
    model = Model(case)
    trace = model.physics.trace(case.number(DESIGN_LIFE), horizon_of(case))
    return percentile_band(model, trace) if trace else None


def sample_points(model: Model, count: int) -> Array:
    """`count` Sobol points, less those that an observation rules out."""
    points = _sobol_points(model, count)
    return (
        points[:, _possible(model, model.events.times(points))]
        if model.joint and model.events.survived
        else points
    )


def sample_times(model: Model, count: int) -> Array:
    """The event times at those points, without solving each twice."""
    times = model.events.times(_sobol_points(model, count))
    return times[:, _possible(model, times)] if model.joint and model.events.survived else times


def _sobol_points(model: Model, count: int) -> Array:
    if not model.joint:
        return np.empty((0, 1))
    size = 1 << math.ceil(math.log2(count))
    return np.hstack(list(sobol_points(len(model.joint), size, seed_of(model.case))))[:, :count]


def _possible(model: Model, times: Array) -> Mask:
    possible = model.events.possible(times)
    if not possible.any():
        raise refuse("No sample agrees with the observation.", "Check it against the inputs.", OBSERVED.key)
    return possible


def progress_at(model: Model, points: Array, age: float) -> dict[tuple[str, str], Array]:
    """For each sample, the chloride at the bar or the carbonation depth at `age`, by the measure's name and unit."""
    parts = [
        model.physics.progress(model.values_at(p), np.full(p.shape[1], age)) for p in model.blocks(points)
    ]
    return {measure: np.concatenate([part[measure] for part in parts]) for measure in parts[0]}


MAX_ROWS = 1_000_000  # over all alternatives; a worksheet holds little more


@dataclass(frozen=True, eq=False)
class SampleSet(CaseResult):
    """Equally likely samples. Inputs are in the units they were entered in; a time of never is infinite."""

    label: Label
    age: float
    columns: dict[str, Array]
    units: dict[str, str]
    labels: dict[str, str]  # of the columns that are inputs
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        columns = {name: list(map(finite, column.tolist())) for name, column in self.columns.items()}
        listed = super().to_dict() | {"age": self.age, "units": self.units}
        return listed | {"samples": columns, **as_json(self.notices)}


class SamplesResult(ByAlternative[SampleSet]):
    """The samples of each alternative."""


def samples(
    project: Project, *, samples: int = 10_000, seed: int | None = None, age: str | None = None
) -> SamplesResult:
    """Scrambled Sobol samples of the random inputs, with their event times and the mechanism's progress at `age`.

    Samples that an observation rules out are dropped.
    """
    most = MAX_ROWS // len(labels_of(project))
    if not isinstance(samples, int) or not 1 <= samples <= most:
        raise refuse(f"{samples} samples cannot be listed.", f"Ask for 1 to {most:,}.", "samples")
    found = prepared_cases(with_sampling_options(project, None, None, seed))
    return SamplesResult(project.name, tuple(_sample_set(prepared, samples, age) for prepared in found))


def age_asked(case: Case, age: str | None) -> float:
    """The years from first exposure that "18 months" or a calendar year means. By default the design life."""
    if age is None:
        return case.number(common.DESIGN_LIFE)
    with located("age"):
        value = read_age(age, case.calendar)
        check_number(common.AGE, value.mean, TIME.unit(value.unit))
        return TIME.unit(value.unit).to_fixed(value.mean)


def _sample_set(prepared: PreparedCase, count: int, date: str | None) -> SampleSet:
    case, model = prepared.case, Model(prepared.case)
    age = age_asked(case, date)
    points = sample_points(model, count)
    times = model.epochs.first_times(model.smooth_events.times(points))
    times[times > model.physics.last_year] = math.inf
    columns, units = {}, {}
    for name, values in model.joint.from_normal(points).items():
        unit = model.variables[name].shown_unit()
        columns[name], units[name] = (values - unit.offset) / unit.factor, unit.label
    for name, row in zip(case.limit_states, times, strict=True):
        columns[name], units[name] = row, "years"
    for (name, label), measure in progress_at(model, points, age).items():
        columns[name], units[name] = measure, label
    labels = {name: resolved.declared.label for name, resolved in model.variables.items()}
    notices = in_order((*case.notices, *model.physics.notices(), *_remarks(model)))
    return SampleSet(case.label, age, columns, units, labels, notices)


def _remarks(model: Model) -> Iterator[Notice]:
    if model.events.survived:
        yield note(
            f"Samples that contradict the {common.OBSERVED.noun} are left out.",
            common.OBSERVED,
            code="contradicting-samples-left-out",
        )
    if model.physics.last_year < math.inf:
        end = model.case.calendar.when(model.physics.last_year)
        yield note(
            f"The calculation ends {end}. A later time is given as never.",
            code="calculation-ends-early",
        )
    if model.epochs.first_judged:
        date = model.case.calendar.date(model.epochs.renewals[0])
        yield note(
            f"Where the cover is renewed in {date}, the times are those of the first event after that.",
            code="times-count-from-renewal",
        )
