"""Samples as a table file, with a summary and scatter plots."""

from collections.abc import Iterator

import numpy as np

from coverlife.document.parts import Block, Chart, Sentence, Table
from coverlife.inputs.units import UnitSystem
from coverlife.project.schema import LIMIT_STATES
from coverlife.studies.samples import SampleSet, SamplesResult
from coverlife.tables.write import Sheet
from coverlife.views import vega, wording

_PLOTTED = 400  # samples of each alternative
_HELD = "Times outside 0.1 to 10,000 years are drawn at those limits."


def _heading(sampled: SampleSet, name: str) -> str:
    return f"{name} [{sampled.units[name]}]" if sampled.units[name] else name


def blocks(result: SamplesResult, units: UnitSystem) -> Iterator[Block]:
    for sampled in result.alternatives:
        rows = []
        for name, column in sampled.columns.items():
            values = np.percentile(column, (5, 50, 95), method="nearest").tolist()
            cells = ("never" if np.isinf(value) else wording.significant(value) for value in values)
            rows.append((_heading(sampled, name), *cells))
        count = len(sampled.columns["initiation"])
        title = f"{sampled.label}: {count:,} samples, with the state after {sampled.age:g} years"
        yield Table(title, ("Column", "5 %", "Median", "95 %"), tuple(rows))
    yield Sentence("In a saved table, the time is left empty where the event never happens.", "quiet")


def charts(result: SamplesResult, units: UnitSystem) -> dict[str, Chart]:
    """The time to initiation against each random input; with none, against the mechanism's own quantities."""
    drawn, names = {}, [sampled.label for sampled in result.alternatives]
    inputs = {
        (name, sampled.units[name]): label
        for sampled in result.alternatives
        for name, label in sampled.labels.items()
    }
    first = result.alternatives[0]
    measures = {column: column[0] for column in first.units.items() if column[0] not in LIMIT_STATES}
    for (name, unit), label in (inputs or measures).items():
        rows: vega.Rows = [
            {"series": sampled.label, "x": vega.rounded(x), "years": vega.rounded(min(max(time, 0.1), 1e4))}
            for sampled in result.alternatives
            if sampled.units.get(name) == unit
            for x, time in zip(
                sampled.columns[name][:_PLOTTED].tolist(),
                sampled.columns["initiation"].tolist(),
                strict=False,
            )
        ]
        x = vega.number("x", unit or " ", vega.ticks(row["x"] for row in rows), zero=False)
        y = vega.number("years", "Years to initiation", {"tickCount": 4}, type="log")
        points = vega.layer(
            rows, {"type": "point", "filled": True, "size": 16}, x=x, y=y, **vega.series(names)
        )
        drawn[f"{name} {unit}".strip()] = vega.layered(label, [points], _HELD, 200)
    return drawn


def sheets(result: SamplesResult, units: UnitSystem) -> list[Sheet]:
    by_heading = [
        {_heading(sampled, name): column for name, column in sampled.columns.items()}
        for sampled in result.alternatives
    ]
    headings = list(dict.fromkeys(heading for columns in by_heading for heading in columns))
    rows = (
        (sampled.label, *(columns[heading][row] if heading in columns else None for heading in headings))
        for sampled, columns in zip(result.alternatives, by_heading, strict=True)
        for row in range(len(sampled.columns["initiation"]))
    )
    return [Sheet("Samples", ("alternative", *headings), rows)]
