"""A sweep as tables, families of curves and maps."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from coverlife.document.parts import Block, Cell, Chart, Sentence, Table, table_of_rows
from coverlife.errors import InputError
from coverlife.inputs.notation import PLAIN, parse_value
from coverlife.inputs.units import UnitSystem
from coverlife.project.schema import INPUTS
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import is_patched_whole
from coverlife.studies.limit_state import LimitState
from coverlife.studies.sweep import EACH_COV, Axis, SweepResult
from coverlife.tables.write import Sheet
from coverlife.views import readable, vega, wording
from coverlife.views.alternatives import (
    grouped,
    own_names,
    sheet_by_alternative,
    state_cells,
    table_by_alternative,
)
from coverlife.views.run import footing, state_values
from coverlife.views.run_charts import probability_chart

_HEADINGS = (
    *("Verdict", "Service life, years", "Probability at design life"),
    *("Maximum probability", wording.BETA, "Median life, years"),
)
_LABEL = {"type": "text", "fontSize": 10, "color": vega.INK}


class _Outcome(NamedTuple):
    """One limit state of one alternative, at one point of the sweep."""

    values: Sequence[str]  # of the inputs that are varied
    alternative: Alternative
    state: LimitState

    def life(self) -> dict[str, Any]:
        """The fields of a chart's row. A life beyond the horizon is drawn at it."""
        life, horizon = self.state.service_life, self.alternative.horizon
        return {"value": None if life is None else min(life, horizon), "label": wording.years(life, horizon)}


def names(result: SweepResult) -> set[str]:
    return own_names(result.points[0].alternatives)


def _outcomes(result: SweepResult) -> list[_Outcome]:
    """Each alternative's runs together."""
    return [
        _Outcome(point.values, point.alternatives[index], state)
        for index in range(len(result.points[0].alternatives))
        for point in result.points
        for state in point.alternatives[index].limit_states
    ]


def _by_limit_state(result: SweepResult) -> dict[str, list[_Outcome]]:
    return grouped((outcome.state.name, outcome) for outcome in _outcomes(result))


def _varied(result: SweepResult, values: Sequence[str]) -> dict[str, str]:
    return {axis.input: value for axis, value in zip(result.axes, values, strict=True)}


def _title(axis: Axis) -> str:
    return "Scatter widened" if axis.input == EACH_COV else readable.label(axis.input)


def _worded(axis: Axis, value: str) -> str:
    """One of an axis's values, in a reader's words."""
    if axis.input == EACH_COV:
        key, _, factor = value.partition(" x")
        return f"{readable.label(key)} × {factor}" if factor else "as entered"
    if axis.input in INPUTS and INPUTS[axis.input].kind == "text":
        return value
    choices = INPUTS[axis.input].choices if axis.input in INPUTS else {}
    return choices.get(value) or readable.sentence(value)


def answer_blocks(result: SweepResult, units: UnitSystem) -> list[Block]:
    """A grid of verdicts and lives. The first input runs down it, and any second input or the alternatives across."""
    runs = [(point.values, alternative) for point in result.points for alternative in point.alternatives]
    is_named = len(result.points[0].alternatives) > 1
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for values, alternative in runs:
        down, *across = map(_worded, result.axes, values)
        name = alternative.label if across and is_named else ""
        row = rows.setdefault((name, down), {"Alternative": name, _title(result.axes[0]): down})
        if across or is_named:
            life = wording.service_life(alternative, alternative.governing)
            verdict = wording.verdict(alternative)
            cell = Cell(f"{verdict}, {life}".strip(", "), verdict.tone)
            row[f"{_title(result.axes[1])}: {across[0]}" if across else alternative.label] = cell
        else:
            state = alternative.governing or alternative.initiation
            row |= state_cells(alternative, state, "Verdict", "Service life, years")
            row |= {
                f"Probability of {wording.LIMIT_STATE_NOUNS[state.name]}": wording.highest_probability(state)
            }
    names = [str(alternative.label) for alternative in result.points[0].alternatives]
    ordered = sorted(rows, key=lambda key: names.index(key[0]) if key[0] else 0)
    table = table_of_rows("Verdict, and service life in years", (rows[key] for key in ordered), 2)
    return [_summary(result, runs), table]


def _summary(result: SweepResult, runs: Sequence[tuple[Sequence[str], Alternative]]) -> Sentence:
    passing = sum(alternative.verdict == "passes" for _, alternative in runs)
    verb = "pass" if passing > 1 else "passes"
    text = f"{passing or 'None'} of the {len(runs)} {wording.plural('case', len(runs))} {verb}."
    lives = [
        (state.service_life, values, alternative)
        for values, alternative in runs
        if (state := alternative.governing) and state.service_life is not None
    ]
    if len({life for life, *_ in lives}) > 1:
        ends = []
        for life, values, alternative in (end(lives, key=lambda found: found[0]) for end in (min, max)):
            name = [alternative.label] if len(runs) > len(result.points) else []
            case = "; ".join([*name, *map(_worded, result.axes, values)])
            ends.append(f"{wording.years(life, alternative.horizon, 'years')} ({case})")
        text += f" The service life ranges from {ends[0]} to {ends[1]}."
    return Sentence(text, "plain" if passing else "bad")


def basis_blocks(result: SweepResult, units: UnitSystem) -> Iterator[Block]:
    for name, outcomes in _by_limit_state(result).items():
        yield _table(result, name, outcomes)
    yield Sentence(
        footing([alternative for point in result.points for alternative in point.alternatives]), "quiet"
    )


def _table(result: SweepResult, limit_state: str, outcomes: Sequence[_Outcome]) -> Table:
    among, rows = [outcome.alternative for outcome in outcomes], []
    for values, alternative, state in outcomes:
        row = {_title(axis): _worded(axis, value) for axis, value in zip(result.axes, values, strict=True)}
        row |= state_cells(alternative, state, *_HEADINGS)
        if limit_state == "cracking" and alternative.cost:
            if not is_patched_whole(alternative.case):
                row["Cost at mean values"] = wording.amount(alternative.cost.total, alternative, among)
            row["Expected cost"] = wording.expected_cost(alternative, among)
            row[wording.CARBON] = wording.carbon(alternative, among)
        rows.append((alternative.label, row))
    title = wording.LIMIT_STATE_TITLES[limit_state]
    return table_by_alternative(title, rows, len(result.axes) + 1, among=result.points[0].alternatives)


def charts(result: SweepResult, units: UnitSystem) -> dict[str, Chart]:
    """Against one input: the lives, and a family of curves for each alternative. Against two: maps."""
    drawn = {}
    names = [alternative.label for alternative in result.points[0].alternatives]
    for state, outcomes in _by_limit_state(result).items():
        suffix = "" if state == "initiation" else f"_{state}"
        if len(result.axes) == 1:
            drawn[f"service_life{suffix}"] = _life_chart(result.axes[0], outcomes)
            continue
        for name, own in grouped((outcome.alternative.label, outcome) for outcome in outcomes).items():
            drawn[vega.numbered(f"map{suffix}", names.index(name) + 1)] = _map(result.axes, own, name)
    for index, name in enumerate(names if len(result.axes) == 1 else ()):
        family = [
            (_worded(result.axes[0], point.values[0]), point.alternatives[index]) for point in result.points
        ]
        chart = probability_chart(family, legend=_title(result.axes[0]))
        drawn[vega.numbered("probability", index + 1)] = vega.subtitled(chart, name)
    return drawn


def _numbers(axis: Axis) -> tuple[dict[str, float], str] | None:
    """The axis as numbers, if all its values are plain and in one unit."""
    try:
        values = [parse_value(text) for text in axis.values]
    except InputError:
        return None
    if any(value.family != PLAIN or value.unit != values[0].unit for value in values):
        return None
    return {text: value.mean for text, value in zip(axis.values, values, strict=True)}, values[0].unit


def _ordinal(field: str, axis: Axis) -> vega.Channel:
    channel = vega.names_axis(field, [_worded(axis, value) for value in axis.values])
    return channel | {"type": "ordinal", "title": _title(axis), "axis": channel["axis"] | {"labelAngle": 0}}


def _life_chart(axis: Axis, outcomes: Sequence[_Outcome]) -> Chart:
    """Lines against numbers, or else a row of points for each value."""
    rows = [
        {"series": outcome.alternative.label, "x": outcome.values[0], **outcome.life()}
        for outcome in outcomes
    ]
    title = f"Service life: {wording.LIMIT_STATE_TITLES[outcomes[0].state.name].lower()}"
    life = vega.number("value", "Service life, years", zero=True)
    guides = {outcome.alternative.design_life: "design life" for outcome in outcomes}
    names = list(dict.fromkeys(row["series"] for row in rows))
    if numbers := _numbers(axis):
        number_of, unit = numbers
        x_title = f"{_title(axis)}, {unit}".strip(", ")
        x = vega.number("x", x_title, vega.ticks(number_of.values()), zero=False, padding=20)
        lines = _life_lines([row | {"x": number_of[row["x"]]} for row in rows], names, x, life)
        return vega.layered(title, [*lines, *vega.guides("y", guides)])
    y, rows = _ordinal("x", axis), [row | {"x": _worded(axis, row["x"])} for row in rows]
    labelled = [row for row in rows if len(names) == 1 or _is_beyond_horizon(row)]
    layers = [
        vega.layer(rows, vega.POINT | {"size": 80}, x=life, y=y, **vega.series(names)),
        vega.layer(labelled, _LABEL | {"dy": -11}, x=life, y=y, text={"field": "label"}),
        *vega.guides("x", guides),
    ]
    return vega.layered(title, layers, height=max(36 * len(axis.values), 120))


def _is_beyond_horizon(row: dict[str, Any]) -> bool:
    return bool(row["label"].startswith(">"))


def _life_lines(rows: vega.Rows, names: Sequence[str], x: vega.Channel, y: vega.Channel) -> list[Chart]:
    """A life beyond the horizon has no place on the axis, so it is labelled and no line leads to it."""
    known = [row | {"value": None} if _is_beyond_horizon(row) else row for row in rows]
    layers, colour = vega.lines(known, x, y, marks_every_row=True), vega.series(names)["color"]
    beyond = grouped((row["series"], row) for row in rows if _is_beyond_horizon(row))
    for line, own in enumerate(beyond.values()):
        layers.append(
            vega.layer(own, _LABEL | {"dy": 9 + 11 * line}, x=x, y=y, text={"field": "label"}, color=colour)
        )
    return layers


def _map(axes: Sequence[Axis], outcomes: Sequence[_Outcome], name: str) -> Chart:
    rows = []
    for outcome in outcomes:
        row = dict(zip("xy", map(_worded, axes, outcome.values), strict=True)) | outcome.life()
        rows.append(row | {"label": f"{row['label']}*"} if outcome.state.meets_target else row)
    position = {"x": _ordinal("x", axes[0]), "y": _ordinal("y", axes[1])}
    colour = vega.number("value", "Service life, years", range=["#F4F8FB", "#6BAED6"]) | {"legend": None}
    layers = [
        vega.layer(rows, {"type": "rect", "stroke": "white"}, color=colour, **position),
        vega.layer(rows, _LABEL | {"fontSize": 11}, text={"field": "label"}, **position),
    ]
    title = f"Service life in years: {wording.LIMIT_STATE_TITLES[outcomes[0].state.name].lower()}"
    subtitle = f"{name}. A star marks a pass."
    chart = vega.layered(title, layers, subtitle, max(34 * len(axes[1].values), 100))
    return chart | {"width": max(vega.WIDTH, 40 * len(axes[0].values))}


def sheets(result: SweepResult, units: UnitSystem) -> list[Sheet]:
    outcomes, rows = _outcomes(result), []
    for values, alternative, state in outcomes:
        row = {**_varied(result, values), **state_values(state), "horizon": alternative.horizon}
        row["total_cost"] = alternative.cost.total if alternative.cost else None
        row["expected_cost"] = alternative.cost.expected_total if alternative.cost else None
        row["carbon_kg_co2e"] = alternative.cost.carbon if alternative.cost else None
        rows.append((alternative.label, row))
    curves = (
        (alternative.label, *values, state.name, *point)
        for values, alternative, state in outcomes
        for point in zip(state.curve.years, state.curve.probability, strict=True)
    )
    columns = ("alternative", *(axis.input for axis in result.axes), "limit_state", "year", "probability")
    return [sheet_by_alternative("Results", rows), Sheet("Curves", columns, curves)]
