"""The member as the page draws it: its section, and the depths that the threshold has reached in each year.

The depths are given at the mean values and at the fractile that matches the target. A member that fails has that
second front within the scatter of its cover, however far from the bar the first one is.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field

from coverlife.document.parts import Sentence
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.units import LENGTH, UnitSystem
from coverlife.mechanisms.protocol import Layer
from coverlife.mechanisms.registry import mechanism_of
from coverlife.numerics import Array
from coverlife.probability.curve import beta_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.studies.model import Model
from coverlife.studies.samples import sample_points
from coverlife.views import wording

Span = tuple[float, float]  # from one depth to another, in mm below the surface as built

_DEPTHS = 30
_MAX_YEARS = 160  # a longer life is shown every few years
_SAMPLES = {"closed form": 4096, "numerical": 1024, "intricate": 1024}
_MIN_SHARE, _MAX_SHARE = 0.01, 0.5  # so few samples cannot give a rarer fractile
_MOMENT = 1e-6  # years
_USUAL_BAR = 16.0  # mm


class Front(BaseModel):
    spans: list[Span] = Field(
        description="Where the threshold has been reached. In a rectangle, along a face."
    )
    corner: float | None = Field(description="In a rectangle, its depth from both faces at a corner.")
    text: str


class Year(BaseModel):
    """The member in one year, after any repair that is made in it."""

    age: float
    date: str
    surface: float
    cover: str
    cover_scatter: str = Field(description="Its lower and upper fractiles, if it scatters.")
    at_means: Front
    at_fractile: Front
    probabilities: list[Sentence] = Field(description="Of each limit state, from the run.")


class Drawing(BaseModel):
    """Lengths are in mm, and depths are below the surface as built."""

    name: str
    verdict: Sentence
    shape: str
    size: str
    width: float | None
    height: float | None = Field(description="A slab's thickness, if it is given, or a column's depth.")
    faces: int = Field(description="Those of a slab that are exposed.")
    cover: float
    cover_scatter: Span = Field(description="The cover's lower and upper fractiles.")
    bar: float
    unit: tuple[str, float] = Field(description="The unit to show lengths in, and its length.")
    threshold: str
    fractile: str
    note: str
    layers: list[Layer]
    years: list[Year]
    judged_at: float = Field(description="The age at which the verdict is decided.")


def drawing(alternative: Alternative, units: UnitSystem) -> Drawing:
    """Where the work fails by one of its elements, such as a pour, that element is the one drawn."""
    case, states, name = alternative.case, alternative.limit_states, str(alternative.label)
    for element in alternative.failing_elements:
        if alternative.governing in element.states:
            case, states, name = element.applied_to(case), tuple(element.states), f"{name}: {element.name}"
    model = Model(case)
    ages, share, cover = _ages(alternative), _share_beyond(alternative), case.number(common.COVER)
    layers = [replace(layer, end=min(layer.end, ages[-1] + 1)) for layer in model.physics.layers()]
    depths, (thin, thick) = _depths(case, layers), _fractiles_of_cover(case, share)
    is_rectangle = case.word(common.SHAPE) == "rectangle"
    along_face = reached(Model(_as_slab(case)) if is_rectangle else model, depths, ages, share)
    at_corner = reached(model, depths, ages, share) if is_rectangle else [(None, None)] * len(ages)
    years = []
    for age, faces, corners in zip(ages.tolist(), along_face, at_corner, strict=True):
        surface = next(
            (layer.top for layer in reversed(layers) if layer.start <= age and _is_overlay(layer)), 0.0
        )
        at_means, at_fractile = (
            _front(*spans, surface, depths[-1], units) for spans in zip(faces, corners, strict=True)
        )
        years.append(
            Year(
                age=age,
                date=_date(alternative, age),
                surface=surface,
                cover=_length(cover - surface, units),
                cover_scatter=_scatter(thin - surface, thick - surface, share, units),
                at_means=at_means,
                at_fractile=at_fractile,
                probabilities=[_probability(state, age) for state in states],
            )
        )
    width, height = _sizes(case)
    unit, verdict = LENGTH.shown(units), wording.overall_verdict(alternative.verdict)
    return Drawing(
        name=name,
        verdict=Sentence(verdict, verdict.tone),
        shape=case.word(common.SHAPE),
        size=" × ".join(_length(size, units) for size in (width, height) if size),
        width=width,
        height=height,
        faces=int(case.number(common.FACES, 1)),
        cover=cover,
        cover_scatter=(thin, thick),
        bar=case.number(common.BAR_DIAMETER, _USUAL_BAR),
        unit=(unit.label, unit.factor),
        threshold=_threshold(case),
        fractile=f"{100 * (1 - share):.3g} % fractile",
        note=_note(alternative, share, units),
        layers=layers,
        years=years,
        judged_at=_judged_at(alternative),
    )


def reached(model: Model, depths: Array, ages: Array, share: float) -> list[tuple[list[Span], list[Span]]]:
    """At each age, where the threshold has been reached: at the mean values, and in at least `share` of the area."""
    points = sample_points(model, _SAMPLES[model.physics.effort])
    values = model.values_at(points)
    for variable in model.variables.values():  # the mean values go along as one more sample
        values[variable.declared] = np.append(values[variable.declared], model.means[variable.declared])
    return [
        (_spans(depths, excess[:, -1]), _spans(depths, np.quantile(excess[:, :-1], 1 - share, axis=1)))
        for excess in model.physics.exceedance(values, points.shape[1] + 1, depths, ages)
    ]


def _spans(depths: Array, excess: Array) -> list[Span]:
    """The ranges of depth in which `excess` is positive, with their ends interpolated."""
    is_reached = excess > 0
    before = np.flatnonzero(is_reached[:-1] != is_reached[1:])
    shares = excess[before] / (excess[before] - excess[before + 1])
    crossings = depths[before] + shares * np.diff(depths)[before]
    ends = np.concatenate([depths[:1][is_reached[:1]], crossings, depths[-1:][is_reached[-1:]]])
    return [(top, bottom) for top, bottom in ends.reshape(-1, 2).tolist()]


def _is_overlay(layer: Layer) -> bool:
    return layer.bottom > layer.top


def _as_slab(case: Case) -> Case:
    """Away from its corners, the face of a column is that of a thick slab."""
    return replace(
        case, inputs={**case.inputs, common.SHAPE.key: replace(case[common.SHAPE], reading="slab")}
    )


def _ages(alternative: Alternative) -> Array:
    case = alternative.case
    last = min(1.25 * max(alternative.design_life, case.today), case.last_year)
    whole = np.arange(0, last + 1e-9, math.ceil(last / _MAX_YEARS))
    return np.union1d(whole, [case.today, alternative.design_life, _judged_at(alternative)])


def _judged_at(alternative: Alternative) -> float:
    """The age with the highest probability. Where a repair is still to be made then, it is the moment before it."""
    state, today = alternative.governing, alternative.case.today
    age = (state and state.highest_in) or max(alternative.design_life, today)
    is_repair_due = any(age in repair.dates for repair in alternative.repairs)
    return age - _MOMENT if is_repair_due and age > today + _MOMENT else age


def _date(alternative: Alternative, age: float) -> str:
    case = alternative.case
    remarks = {alternative.design_life: ", the end of the design life"}
    if case.today:
        remarks[case.today] = ", today"
    if any(age == date - _MOMENT for repair in alternative.repairs for date in repair.dates):
        return f"{case.calendar.date(age + _MOMENT).capitalize()}, before the repair"
    return case.calendar.date(age).capitalize() + remarks.get(age, "")


def _share_beyond(alternative: Alternative) -> float:
    """The share of the area in which the front lies beyond the one that is drawn: the target, within limits."""
    governing = alternative.governing.target if alternative.governing else None
    target = alternative.initiation.target or governing or alternative.case.target("initiation")
    return min(max(target, _MIN_SHARE), _MAX_SHARE)


def _depths(case: Case, layers: Sequence[Layer]) -> Array:
    """They crowd towards the surface, and have a point on each side of a joint, where the content jumps."""
    joints = [layer.bottom for layer in layers if _is_overlay(layer)]
    top = min([0.0, *(layer.top for layer in layers)])
    bottom = min(max([2 * case.number(common.COVER), *(1.5 * joint for joint in joints)]), case.deepest)
    graded = top + (bottom - top) * np.linspace(0, 1, _DEPTHS) ** 1.4
    beyond = np.geomspace(bottom, min(4 * bottom, case.deepest), _DEPTHS // 3)[1:]
    beside_joints = [joint + side for joint in joints for side in (-0.05, 0.05)]
    return np.unique(np.round([*graded, *beyond, *beside_joints], 6))


def _fractiles_of_cover(case: Case, share: float) -> Span:
    cover = case[common.COVER]
    if cover.distribution is None:
        return cover.mean, cover.mean
    thin, thick = cover.distribution.from_normal(float(beta_of(share)) * np.array([-1, 1])).tolist()
    return max(thin, 0.0), thick


def _sizes(case: Case) -> tuple[float | None, float | None]:
    width = case.number(common.WIDTH, 0) or case.number(common.DIAMETER, 0)
    usual = width if case.word(common.SHAPE) == "rectangle" else case.number(common.THICKNESS, 0)
    return width or None, case.number(common.DEPTH, usual) or None


def _length(mm: float, units: UnitSystem) -> str:
    unit = LENGTH.shown(units)
    return f"{unit.from_fixed(mm):.{0 if units == 'si' else 2}f} {unit.label}"


def _scatter(thin: float, thick: float, share: float, units: UnitSystem) -> str:
    fractiles = f"{100 * share:.3g} % and {100 * (1 - share):.3g} % fractiles"
    return f"{_length(thin, units)} to {_length(thick, units)} ({fractiles})" if thin < thick else ""


def _front(
    spans: list[Span], corners: list[Span] | None, surface: float, deepest: float, units: UnitSystem
) -> Front:
    def ranges(found: Sequence[Span]) -> Iterator[str]:
        for top, bottom in found:
            end = ("over " if bottom == deepest else "") + _length(bottom - surface, units)
            yield end if top <= surface else f"{_length(top - surface, units)} to {end}"

    spans = [(max(top, surface), bottom) for top, bottom in spans if bottom > surface]
    text = ", and ".join(ranges(spans)) or "nowhere"
    if corners and corners != spans:  # they are equal where the model ignores the corner
        text += f"; {next(ranges(corners))} at a corner"
    return Front(spans=spans, corner=corners[0][1] if corners else None, text=text)


def _probability(state: LimitState, age: float) -> Sentence:
    title = f"Probability of {wording.LIMIT_STATE_NOUNS[state.name]}"
    probability = float((state.sampled or state).probability_at(math.nextafter(age, math.inf)))
    shown = wording.percent(None if math.isnan(probability) else probability) if probability else "about 0"
    text = f"{title}: {shown}"
    if state.target is None or math.isnan(probability):
        return Sentence(text)
    if probability > state.target:
        return Sentence(f"{text}, over the target of {wording.target(state)}", "bad")
    return Sentence(f"{text}, within the target of {wording.target(state)}", "good")


def _threshold(case: Case) -> str:
    agent = mechanism_of(case.model).agent
    return "Depth of the critical chloride content" if agent == "chloride" else f"Depth of {agent}"


def _note(alternative: Alternative, share: float, units: UnitSystem) -> str:
    texts = [
        f"In {100 * share:.3g} % of the area the front lies beyond its fractile. Corrosion starts where a deep "
        "front meets a thin cover, so the verdict rests on the scatter of both, and not on the mean values."
    ]
    if (alternative.initiation.target or 1) < share:
        texts.append(
            "The target is stricter than this fractile, and is exceeded before the front is near the bar."
        )
    if common.BAR_DIAMETER not in alternative.case:
        texts.append(f"The bars are drawn {_length(_USUAL_BAR, units)} thick.")
    return " ".join([*texts, "The bars' spacing is only illustrative."])
