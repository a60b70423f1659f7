"""Sensitivity as tables and charts."""

import math
from collections.abc import Iterator, Sequence

from coverlife.document.parts import Block, Chart, Row, Sentence, Table, table_of_rows
from coverlife.inputs.units import UnitSystem
from coverlife.studies.sensitivity import (
    InputIndices,
    LimitStateSensitivity,
    Sensitivity,
    SensitivityResult,
    TornadoBar,
)
from coverlife.tables.write import Field, Sheet
from coverlife.views import readable, vega, wording
from coverlife.views.alternatives import grouped, names_unless_all, titled

_INDICES = ("Sobol, first order", "Sobol, total", "Bentz's share")
_MOST_RANKED = 8  # inputs in the answer
_ENDS = ("at its 10th percentile", "at its 90th percentile")


def _limit_states(result: SensitivityResult) -> Iterator[tuple[Sensitivity, LimitStateSensitivity]]:
    return ((alternative, state) for alternative in result.alternatives for state in alternative.limit_states)


def _index(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.3f} ± {max(interval[1] - value, value - interval[0]):.3f}"


def _values(bar: TornadoBar, units: UnitSystem) -> str:
    unit = bar.resolved.shown_unit(units)
    span = " to ".join(wording.significant(unit.from_fixed(value)) for value in bar.values)
    return f"{span} {unit.label}".strip()


def _notable_indices(state: LimitStateSensitivity) -> list[InputIndices]:
    """The inputs whose share of the variance does not print as zero."""
    return [row for row in state.indices if max(row.total, row.variance_share or 0) >= 0.0005]


def _notable_bars(alternative: Sensitivity, state: LimitStateSensitivity) -> list[TornadoBar]:
    """The inputs whose two service lives differ as they are printed."""
    return [
        bar
        for bar in state.tornado
        if len({wording.years(life, alternative.horizon) for life in bar.service_lives}) > 1
    ]


def answer_blocks(result: SensitivityResult, units: UnitSystem) -> Iterator[Block]:
    """For each alternative, the limit state whose service life ends first."""
    governing = {
        alternative: min(alternative.limit_states, key=lambda state: state.service_life or math.inf)
        for alternative in result.alternatives
    }
    if len(governing) == 1:
        ((only, state),) = governing.items()
        yield Sentence(state.advice)
        bars = {bar.input: _bar_row(bar, only.horizon, units) for bar in _notable_bars(only, state)}
        rows: list[Row] = [
            {"Input": row.label, "Share of the variance": _share(row)}
            | dict(bars.get(" + ".join(row.inputs), {}))
            for row in _notable_indices(state)
        ]
        title = f"{wording.LIMIT_STATE_TITLES[state.limit_state]}: the inputs that matter most"
        if table := rows or list(bars.values()):
            yield table_of_rows(title, table[:_MOST_RANKED])
        return
    labels = [alternative.label for alternative in result.alternatives]
    shares: dict[str, dict[str, InputIndices]] = {}
    for alternative, state in governing.items():
        for row in _notable_indices(state):
            shares.setdefault(row.label, {})[alternative.label] = row
    unranked = grouped((state.advice, case.label) for case, state in governing.items() if not state.indices)
    for advice, names in unranked.items():
        yield Sentence(f"{names_unless_all(names, labels) or 'Every alternative'}: {advice}")
    if not shares:
        return
    first = grouped(
        (state.indices[0].label.lower(), case.label) for case, state in governing.items() if state.indices
    )
    named = (
        f"the {name} for {names_unless_all(names, labels) or 'every alternative'}"
        for name, names in first.items()
    )
    yield Sentence(f"The input most worth measuring or controlling is {', and '.join(named)}.")
    ranked = sorted(shares, key=lambda name: -max(row.total for row in shares[name].values()))[:_MOST_RANKED]
    cells = tuple(
        (name, *(_share(shares[name][case]) if case in shares[name] else "" for case in labels))
        for name in ranked
    )
    yield Table(
        "Share of the variance that knowing each input exactly would remove", ("Input", *labels), cells
    )


def _share(row: InputIndices) -> str:
    return f"{100 * row.first_order:.0f} %" if row.first_order >= 0.005 else "< 1 %"


def basis_blocks(result: SensitivityResult, units: UnitSystem) -> Iterator[Block]:
    for alternative, state in _limit_states(result):
        title = titled(wording.LIMIT_STATE_TITLES[state.limit_state], alternative.label, result.alternatives)
        if state.indices:
            yield from _indices_blocks(state, title)
        if bars := _notable_bars(alternative, state):
            subject = "Service life" if state.indices else f"{title}: service life"
            life = wording.years(state.service_life, alternative.horizon, "years")
            title = f"{subject} ({life}, from a small sample) with one input held and the rest scattering"
            yield table_of_rows(title, (_bar_row(bar, alternative.horizon, units) for bar in bars), 2)
        has_heading = bool(state.indices) or len(result.alternatives) == 1
        yield Sentence(state.advice if has_heading else f"{alternative.label}: {state.advice}")


def _indices_blocks(state: LimitStateSensitivity, title: str) -> Iterator[Block]:
    notable = _notable_indices(state)
    rows = tuple(
        (
            row.label,
            _index(row.first_order, row.first_order_interval),
            _index(row.total, row.total_interval),
            wording.UNKNOWN if row.variance_share is None else f"{row.variance_share:.3f}",
        )
        for row in notable
    )
    yield Table(f"{title}: shares of the variance", ("Input", *_INDICES), rows)
    text = f"The Sobol indices, with 95 % intervals, are of {state.quantity}."
    if idle := [row.label.lower() for row in state.indices if row not in notable]:
        text += f" The share of these is negligible: {', '.join(idle)}."
    yield Sentence(text, "quiet")


def _bar_row(bar: TornadoBar, horizon: float, units: UnitSystem) -> Row:
    return {
        "Input": bar.resolved.declared.label,
        "10th to 90th percentile": readable.typeset(_values(bar, units)),
        "Life at the 10th, years": wording.years(bar.service_lives[0], horizon),
        "Life at the 90th, years": wording.years(bar.service_lives[1], horizon),
    }


def charts(result: SensitivityResult, units: UnitSystem) -> dict[str, Chart]:
    drawn = {}
    for alternative, state in _limit_states(result):
        number = result.alternatives.index(alternative) + 1
        suffix = vega.numbered("_cracking" if state.limit_state == "cracking" else "", number)
        subtitle = f"{wording.LIMIT_STATE_TITLES[state.limit_state]}; {alternative.label}"
        if state.indices:
            drawn[f"indices{suffix}"] = _indices_chart(_notable_indices(state), subtitle)
        if bars := _notable_bars(alternative, state):
            drawn[f"tornado{suffix}"] = _tornado(
                bars, state.service_life or 0.0, alternative.horizon, subtitle
            )
    return drawn


def _bar_positions(labels: Sequence[str], series: Sequence[str]) -> dict[str, vega.Channel]:
    """A lane for each input, with a bar in it for each of `series`."""
    return {
        "y": vega.names_axis("input", labels, padding=0.25),
        "yOffset": {"field": "series", "scale": {"domain": list(series)}},
    }


def _indices_chart(indices: Sequence[InputIndices], subtitle: str) -> Chart:
    rows = []
    for row in indices:
        values = (row.first_order, row.total, row.variance_share)
        intervals = (row.first_order_interval, row.total_interval, (None, None))
        for kind, value, (low, high) in zip(_INDICES, values, intervals, strict=True):
            rows.append({"input": row.label, "series": kind, "value": value, "low": low, "high": high})
    position = _bar_positions([row.label for row in indices], _INDICES)
    x = vega.number("value", "Share of the variance", {"format": "%", "tickCount": 6})
    colour = vega.category("series", _INDICES, ("#1F4E79", "#56B4E9", "#C9CFD6"))
    whisker = {"type": "rule", "color": "black"}
    layers = [
        vega.layer(rows, {"type": "bar", "tooltip": True}, x=x, color=colour, **position),
        vega.layer(rows, whisker, x=vega.number("low"), x2={"field": "high"}, **position),
    ]
    return vega.layered(
        "Sobol indices: each input's share of the variance", layers, subtitle, max(38 * len(indices), 90)
    )


def _tornado(bars: Sequence[TornadoBar], service_life: float, horizon: float, subtitle: str) -> Chart:
    base = min(service_life, horizon)
    rows: vega.Rows = [
        {
            "input": bar.resolved.declared.label,
            "series": end,
            "value": min(life, horizon),
            "base": base,
            "label": wording.years(life, horizon),
        }
        for bar in bars
        for end, life in zip(_ENDS, bar.service_lives, strict=True)
    ]
    position = _bar_positions([bar.resolved.declared.label for bar in bars], _ENDS)
    position["x"] = vega.number("value", "Service life, years", zero=False, padding=30, nice=False)
    colour = vega.category("series", _ENDS, ("#E69F00", "#1F4E79"), "Input held")
    layers = [vega.layer(rows, "bar", x2={"field": "base"}, color=colour, **position)]
    for is_longer, align, offset in ((True, "left", 3), (False, "right", -3)):
        on_this_side = [row for row in rows if (row["value"] >= base) == is_longer]
        label = {"type": "text", "align": align, "dx": offset, "fontSize": 10}
        layers.append(vega.layer(on_this_side, label, text={"field": "label"}, **position))
    layers.append(vega.layer([{"at": base}], {"type": "rule", "color": vega.INK}, x=vega.number("at")))
    return vega.layered("Tornado diagram of the service life", layers, subtitle, max(38 * len(bars), 90))


def sheets(result: SensitivityResult, units: UnitSystem) -> list[Sheet]:
    indices: list[tuple[Field, ...]] = []
    bars: list[tuple[Field, ...]] = []
    for alternative, state in _limit_states(result):
        whose = (alternative.label, state.limit_state)
        for row in state.indices:
            sobol = (row.first_order, *row.first_order_interval, row.total, *row.total_interval)
            indices.append((*whose, " + ".join(row.inputs), *sobol, row.variance_share, state.quantity))
        for bar in state.tornado:
            bars.append((*whose, bar.input, _values(bar, units), *bar.service_lives, state.service_life))
    names = ("alternative", "limit_state", "input")
    estimates = tuple(f"{index}{end}" for index in ("first_order", "total") for end in ("", "_low", "_high"))
    return [
        Sheet("Indices", (*names, *estimates, "variance_share", "quantity"), indices),
        Sheet("Tornado", (*names, "values", "life_at_10th", "life_at_90th", "service_life"), bars),
    ]
