"""The sections that give results: probabilities and lives, cost, inspection and sensitivity."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coverlife.account.blocks import Chart, Sentence, Table, table_of
from coverlife.inputs.case import Case
from coverlife.inputs.units import LENGTH, UnitSystem
from coverlife.studies.inspection.findings import CoreResult
from coverlife.studies.run import Alternative
from coverlife.studies.sensitivity import Sensitivity, SensitivityResult
from coverlife.views import run, run_charts, vega, wording
from coverlife.views import sensitivity as sensitivity_view
from coverlife.views.cost import cash_flow_chart, cost_chart, cost_tables
from coverlife.views.report.document import Figure, Heading, Part
from coverlife.views.run_details import inspection_tables

_HEIGHT = 190
_MOST_NAMED_CORES = 12
_MOST_CHARTED = 2  # alternatives whose sensitivity is drawn as well as tabulated
_SHARES_OF_LIFE = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0)


def _figures(charts: Iterable[Chart]) -> list[Figure]:
    return [Figure(chart | {"height": _HEIGHT}) for chart in charts]


def results(alternatives: Sequence[Alternative], units: UnitSystem) -> Iterator[Part]:
    yield Sentence(
        "The service life is the time from first exposure until the probability reaches the target. The "
        "median life is the time until it reaches 50 %. The life at mean values takes no account of scatter, "
        "and is no guide to a small probability. Lives are in years."
    )
    for rows in run.by_limit_state(alternatives):
        yield run.verdict_table(rows)
        yield _by_year(rows)
    periods = list(run.propagation_tables(alternatives))
    yield from periods
    if any(each._model.joint for each in alternatives):
        yield from _figures([run_charts.beta_chart([(each.name, each) for each in alternatives])])
    yield from _figures(run_charts.design_life_profiles(alternatives, units).values())
    if periods:
        yield from _figures([run_charts.propagation_chart(alternatives)])


def _by_year(rows: Sequence[run.Row]) -> Table:
    life = max(each.design_life for each, _ in rows)
    columns = {"Alternative": [each.name for each, _ in rows] if len(rows) > 1 else []}
    for year in sorted({max(round(share * life), 1) for share in _SHARES_OF_LIFE}):
        cells = []
        for each, state in rows:
            if year > len(state.curve.years):
                cells.append("")
            elif (chance := state.curve.probability[year - 1]) in (0, 1) and each._model.joint:
                cells.append("≈ 100 %" if chance else "≈ 0")
            else:
                cells.append(wording.percent(chance))
        columns[f"Year {year}"] = cells
    return table_of(f"Probability that {wording.EVENTS[rows[0][1].name]}", columns, int(len(rows) > 1))


def cost(alternatives: Sequence[Alternative]) -> Iterator[Part]:
    if any(each.cost for each in alternatives):
        yield Sentence(
            "Repairs and the total take the time to cracking at the mean values. The expected total and its "
            "range take the whole distribution of that time. Prices do not scatter."
        )
        yield from cost_tables(alternatives)
        yield Figure(cost_chart(alternatives))
        yield from _figures([cash_flow_chart(alternatives)])


def inspection(
    alternatives: Sequence[Alternative], written: Sequence[Case], units: UnitSystem
) -> Iterator[Part]:
    """`written` holds each alternative as it was before the inspection."""
    replaced = [
        (
            each.name * (len(alternatives) > 1),
            used.declared.label,
            *(r.text(units, 4) for r in (case.inputs[key], used)),
        )
        for each, case in zip(alternatives, written, strict=True)
        for key, used in each._model.case.inputs.items()
        if used.origin == "fitted" and key in case
    ]
    if replaced:
        headings = ("Alternative", "Input", "Without the inspection", "Used")
        columns = dict(zip(headings, map(list, zip(*replaced, strict=True)), strict=True))
        yield table_of("Inputs that the measurements replace", columns, len(headings))
    yield from inspection_tables(alternatives, units)
    drawn = {each._inspection.cores: each for each in reversed(alternatives) if each._inspection}
    for cores, each in reversed(drawn.items()):
        if sound := [core for core in cores if core.status == "ok"]:
            yield Figure(_cores_chart(sound, each, units, named=len(drawn) > 1))


def _cores_chart(cores: Sequence[CoreResult], each: Alternative, units: UnitSystem, *, named: bool) -> Chart:
    length, content = LENGTH.shown(units), wording.chloride_unit(each._model.case.chloride_unit, units)
    rows = [
        {
            "series": core.name,
            "core": index,
            "depth": length.from_fixed(depth),
            "measured": content.from_fixed(measured),
            "fitted": content.from_fixed(fitted),
        }
        for index, core in enumerate(cores)
        for depth, measured, fitted in zip(core.depths, core.contents, core.fitted, strict=True)
    ]
    names = list(dict.fromkeys(core.name for core in cores))
    looks = vega.series(names) if len(names) <= _MOST_NAMED_CORES else {}
    x = vega.number("depth", f"Depth, {length.label}", zero=True)
    line = {"type": "line", "strokeWidth": 1.2, "interpolate": "monotone"}
    colour = {"color": looks["color"]} if looks else {}
    layers = [
        vega.layer(rows, line, x=x, y=vega.number("fitted"), detail={"field": "core"}, **colour),
        vega.layer(
            rows,
            {"type": "point", "filled": True, "opacity": 1},
            x=x,
            y=vega.number("measured", f"Chloride, {content.label}"),
            **looks,
        ),
    ]
    subtitle = f"{each.name}. " * named + "Points: those that were fitted. Lines: the project's model."
    return vega.layered("Cores", layers, subtitle, _HEIGHT)


def sensitivity(found: SensitivityResult | str, units: UnitSystem) -> Iterator[Part]:
    if isinstance(found, str):
        yield Sentence(found)
        return
    yield Sentence(
        "A first-order Sobol index is the share of the variance that knowing one input exactly would remove. "
        "The total index adds its interactions with the others. Bentz's share comes from a linearisation at "
        "the means. The lives here come from a smaller run of Sobol samples, whatever the project's method, "
        "so they can differ from the results, which govern."
    )
    said: set[str] = set()
    for each in found.alternatives:
        if len(found.alternatives) > 1:
            yield Heading(each.name)
        alone = SensitivityResult(found.name, (_without_repeats(each),))
        for block in sensitivity_view.blocks(alone, units):
            if not (isinstance(block, Sentence) and block.tone == "quiet" and block.text in said):
                yield block
            said |= {block.text} if isinstance(block, Sentence) else set()
        own = [warning for warning in each.warnings if warning not in each._model.case.warnings]
        yield from (Sentence(warning, "quiet") for warning in own)
        if len(found.alternatives) <= _MOST_CHARTED:
            charts = sensitivity_view.charts(alone, units)
            tornadoes = (chart for name, chart in charts.items() if name.startswith("tornado"))
            yield from (Figure(chart | {"height": 0.75 * chart["height"]}) for chart in tornadoes)


def _without_repeats(each: Sensitivity) -> Sensitivity:
    """A constant propagation period only shifts the life, so cracking would tell the same story twice."""
    case = each._model.case
    shifted = "propagation.period" in case and not case.inputs["propagation.period"].distribution
    return replace(each, limit_states=each.limit_states[:1]) if shifted else each
