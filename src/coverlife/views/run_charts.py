"""The charts of a run: the probability, the reliability index and the distribution of the time, against years."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coverlife.document.parts import Chart
from coverlife.inputs.common import AGE, HORIZON
from coverlife.inputs.units import UnitSystem
from coverlife.numerics import Array
from coverlife.probability.curve import beta_of
from coverlife.probability.renewals import renewals_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState, time_density
from coverlife.studies.run import RunResult
from coverlife.studies.samples import overview
from coverlife.views import decision, vega, wording
from coverlife.views.alternatives import calendar_of, grouped, is_as_built, opening
from coverlife.views.cost import cost_charts
from coverlife.views.inspection import cross_validation_charts
from coverlife.views.plots import Mark, band_charts, dates_to_mark, key_of_marks, mark_layers

YEARS = "Years from first exposure"
_KINDS = {"initiation": "corrosion starts", "cracking": "cover cracks"}
_INSPECTED, _AS_BUILT = ("with the inspection", "entered inputs alone"), ("as built", "as designed")
_POINTS = 121
_MOST_ELEMENTS = 4
_YEARS_BEYOND = 15
_INSTANT = 1e-3  # years; in which a curve falls at a renewal
_BETA_RANGE = (-2.0, 5.0)
_OBSERVED_POINT = {
    "type": "point",
    "shape": "diamond",
    "size": 150,
    "fill": vega.INK,
    "stroke": "white",
    "opacity": 1,
}

Named = tuple[str, Alternative]  # with its name in the legend


class _Line(NamedTuple):
    """A probability curve to draw. Its series sets its colour, and its limit state its dashes."""

    series: str
    alternative: Alternative
    state: LimitState

    def rows(self, times: Array, values: Array) -> vega.Rows:
        return _rows_in_time(self.series, times, values, kind=_KINDS[self.state.name])


def _rows_in_time(series: str, times: Array, values: Array, **fields: str) -> vega.Rows:
    return [
        {"series": series, **fields, "years": round(time, 3), "value": vega.rounded(value)}
        for time, value in zip(times.tolist(), values.tolist(), strict=True)
    ]


def charts(result: RunResult, units: UnitSystem) -> dict[str, Chart]:
    alternatives = decision.leading(result)
    return {
        **curve_charts(alternatives),
        **overview_charts(alternatives, units),
        **cross_validation_charts(alternatives, units),
        **cost_charts(result),
    }


def main_chart(result: RunResult, units: UnitSystem) -> Chart:
    """The costs, where alternatives are ranked by them, and otherwise the probability against time."""
    if type(result) is RunResult and any(
        zone.cheapest and len(zone.ranking) > 1 for zone in result.decisions
    ):
        return cost_charts(result)["cost"]
    return reliability_chart([(alternative.label, alternative) for alternative in decision.leading(result)])


def reliability_chart(named: Sequence[Named], among: Sequence[str] = ()) -> Chart:
    """The probability against time, or the reliability index where the probability would lie flat along the axis."""
    chart, by_index = probability_chart(named, among=among), beta_chart(named)
    return by_index if vega.is_flat(chart) and not vega.is_flat(by_index) else chart


def curve_charts(alternatives: Sequence[Alternative]) -> dict[str, Chart]:
    named = [(alternative.label, alternative) for alternative in alternatives]
    drawn = {
        "probability": probability_chart(named),
        "beta": beta_chart(named),
        "distribution": distribution_chart(named),
    }
    if any(alternative.propagation and alternative.propagation.scatters for alternative in alternatives):
        drawn["propagation"] = propagation_chart(alternatives)
    return drawn


def _lines(named: Sequence[Named]) -> list[_Line]:
    """The curves to draw. Those that are only for comparison come last, so that the others keep their colours."""
    main, compared = [], []
    for name, alternative in named:
        measured, entered = _AS_BUILT if is_as_built(alternative) else _INSPECTED
        prefix = opening(name, named)
        for event, state in enumerate(alternative.limit_states):
            if (
                len(named) > 1
                and state.target is None
                and alternative.governing
                and not _observed_rows(named)
            ):
                continue  # among several, a curve that decides nothing would hide those that do
            elements = {element.name: element.states[event] for element in alternative.elements}
            if elements and len(named) > 1:  # the worst element decides the verdict
                worst = max(elements, key=lambda element: elements[element].highest_probability or 0)
                main.append(_Line(f"{name}: {worst}", alternative, elements[worst]))
                continue
            failing = [element.name for element in alternative.failing_elements[:_MOST_ELEMENTS]]
            others: dict[str, LimitState | None] = {element: elements[element] for element in failing}
            if len(named) == 1:  # among several, these curves would swamp those to choose from
                others[entered] = state.written
            others["by sampling"] = state.sampled if alternative.method == "linearised" else None
            compared += [
                _Line(prefix + label, alternative, other) for label, other in others.items() if other
            ]
            basis = "all readings pooled" if failing else measured if state.written else alternative.method
            main.append(_Line(basis if compared and not prefix else name, alternative, state))
    return main + compared


def _curve_rows(named: Sequence[Named], scale: Callable[[Array], Array] = np.asarray) -> vega.Rows:
    """`scale` turns probabilities into what the y axis shows."""
    rows = []
    for line in _lines(named):
        horizon = min(line.alternative.horizon, _last_year(named))
        renewals = np.array([date for date in renewals_of(line.state.fine_curve) if date < horizon])
        times = np.union1d(horizon * np.linspace(0, 1, _POINTS) ** 1.3, [renewals, renewals + _INSTANT])
        rows += line.rows(times, scale(line.state.probability_at(times)))
    return rows


def _repair_marks(named: Sequence[Named], scale: Callable[[Array], Array] = np.asarray) -> list[Mark]:
    """A mark for each repair, on the curve for the start of corrosion just before it."""
    curves = grouped((line.alternative, line) for line in _lines(named) if line.state.name == "initiation")
    return [
        Mark(series, repair.name, date, float(scale(state.probability_at(date))))
        for (series, alternative, state), *_ in curves.values()
        for repair in alternative.repairs
        for date in dates_to_mark(repair.dates, min(alternative.horizon, _last_year(named)))
    ]


def _observed_rows(named: Sequence[Named]) -> vega.Rows:
    """The shares of the area that the inspection found, each once."""
    labels = {
        (alternative.inspection.age, observed.share, wording.CONDITIONS[observed.limit_state]): None
        for _, alternative in named
        if alternative.inspection
        for observed in alternative.inspection.condition
    }
    return [
        {"years": age, "value": share, "label": f"{100 * share:.3g} % {word}"} for age, share, word in labels
    ]


def _last_year(named: Sequence[Named]) -> float:
    """The horizon. For a structure that exists, whose default horizon is far off, it is soon after its life ends."""
    horizon = max(run.horizon for _, run in named)
    if not all(run.case.today and run.case[HORIZON].origin == "default" for _, run in named):
        return horizon
    lives = [run.governing.service_life or 0.0 for _, run in named if run.governing]
    ends = [max(run.design_life, run.case.today) for _, run in named] + [
        life for life in lives if life < horizon
    ]
    return min(max(ends) + _YEARS_BEYOND, horizon)


def _time_axis(named: Sequence[Named]) -> vega.Channel:
    return vega.number("years", YEARS, {"tickCount": 8}, domain=[0, _last_year(named)], nice=False)


def _dated(chart: Chart, named: Sequence[Named]) -> Chart:
    return vega.in_calendar(chart, calendar_of(alternative for _, alternative in named))


def _guides(
    named: Sequence[Named], target_of: Callable[[LimitState], tuple[float | None, str]]
) -> list[Chart]:
    """Rules at today, the design life and the targets. `target_of` gives a target's height and text."""
    times: dict[float, str] = {}
    targets: dict[float, str] = {}
    for _, alternative in named:
        if today := alternative.case.today:
            times[today] = "inspection" if today == alternative.case.number(AGE, 0) else "today"
        for state in alternative.limit_states:
            height, text = target_of(state)
            if height is not None:
                name = wording.LIMIT_STATE_NOUNS[state.name] if alternative.cracking else "target"
                targets.setdefault(height, f"{name} {text}")
    times |= {alternative.design_life: "design life" for _, alternative in named}
    return vega.guides("x", times) + vega.guides("y", targets)


def probability_chart(named: Sequence[Named], legend: str | None = None, among: Sequence[str] = ()) -> Chart:
    rows, repairs, seen = _curve_rows(named), _repair_marks(named), _observed_rows(named)
    laxest = max(state.target or 0.01 for _, alternative in named for state in alternative.limit_states)
    highest = max(1.5 * laxest, *(row["value"] or 0 for row in rows + seen))
    x = _time_axis(named)
    y = vega.number("value", "Probability", {"format": "~%"}, domain=[0, min(1.1 * highest, 1)])
    layers = [
        *vega.lines(rows, x, y, title=legend, among=among),
        *_guides(named, lambda state: (state.target, wording.target(state))),
        *mark_layers(repairs, rows, x, y, among),
    ]
    key = key_of_marks(repairs)
    if seen:
        layers.append(vega.layer(seen, _OBSERVED_POINT, x=x, y=y))
        key = f"Diamond: found by the inspection ({', '.join(row['label'] for row in seen)}). {key}".strip()
    nouns = dict.fromkeys(wording.LIMIT_STATE_NOUNS[line.state.name] for line in _lines(named))
    title = f"Probability of {' and '.join(sorted(nouns))}"
    return _dated(vega.layered(title, layers, key), named)


def beta_chart(named: Sequence[Named]) -> Chart:
    rows = _curve_rows(named, beta_of)
    betas = [state.target_beta for _, alternative in named for state in alternative.limit_states]
    targets = [beta for beta in betas if beta is not None] or [0.0]
    lowest = min([row["value"] for row in rows if row["value"] is not None] + targets)
    low, high = max(lowest, min(_BETA_RANGE[0], *targets)) - 0.3, max(_BETA_RANGE[1], max(targets) + 1)
    x, y = _time_axis(named), vega.number("value", "Reliability index", domain=[low, high])
    repairs = _repair_marks(named, lambda probability: np.clip(beta_of(probability), low, high))
    layers = [
        *vega.lines(rows, x, y),
        *_guides(named, lambda state: (state.target_beta, wording.beta(state.target_beta))),
        *mark_layers(repairs, rows, x, y),
    ]
    return _dated(vega.layered("Reliability index", layers, key_of_marks(repairs)), named)


def distribution_chart(named: Sequence[Named]) -> Chart:
    lines, rows = _lines(named), []
    last_year = max(map(_year_of_near_certainty, lines))
    for line in lines:
        times = np.linspace(0, min(last_year, line.alternative.horizon), 81)[1:]
        density = time_density(
            line.state.fine_curve, times, line.alternative.horizon, line.alternative.seasonal
        )
        rows += line.rows(*density)
    y = vega.number("value", "Probability per year", {"format": ".2~%"})
    layers = vega.lines(rows, vega.number("years", YEARS, zero=True), y, interpolate="monotone")
    return _dated(vega.layered("Probability density of the time to each limit state", layers), named)


def _year_of_near_certainty(line: _Line) -> float:
    """Just after the probability passes 99 %, or else the horizon. Beyond it there is no density to show."""
    times = np.linspace(0, line.alternative.horizon, 201)
    below = int((~(line.state.probability_at(times) > 0.99)).sum())
    return float(times[min(below + 1, 200)])


def overview_charts(alternatives: Sequence[Alternative], units: UnitSystem) -> dict[str, Chart]:
    named = [
        (alternative.label, band) for alternative in alternatives if (band := overview(alternative.case))
    ]
    return band_charts(named, units, [alternative.label for alternative in alternatives])


def propagation_chart(alternatives: Sequence[Alternative]) -> Chart:
    rows = []
    for alternative in alternatives:
        if alternative.propagation:
            times = np.linspace(0, min(1.6 * alternative.propagation.percentiles[95], 1000), 61)
            rows += _rows_in_time(alternative.label, times, alternative.propagation.probability_at(times))
    x = vega.number("years", "Years from the start of corrosion")
    y = vega.number("value", "Probability", {"format": "%"})
    layers = vega.lines(rows, x, y, among=[alternative.label for alternative in alternatives])
    return vega.layered("Propagation period: time to the first visible crack", layers)
