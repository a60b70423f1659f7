"""The small picture beside an input: its density, its twelve months or its history."""

import numpy as np
from scipy import special

from coverlife.inputs.case import Resolved
from coverlife.inputs.reading import History, Monthly
from coverlife.inputs.units import UnitSystem
from coverlife.numerics import Array
from coverlife.views import wording
from coverlife.web.messages import Sketch

_SCORES = np.linspace(-3, 3, 41)
_NINETY_PERCENT = special.ndtri(np.array([0.05, 0.95]))


def sketch_of(resolved: Resolved, units: UnitSystem) -> Sketch | None:
    reading = resolved.reading
    if isinstance(reading, History):
        years, contents = np.array(reading.years), np.array(reading.contents)
        return _sketch(years, contents, f"Surface chloride over {years[-1]:g} years")
    if isinstance(reading, Monthly):
        values = np.array([resolved.unit.to_fixed(value) for value in reading.values])
        caption = f"Months {_between(values.min(), values.max(), resolved, units)}"
        return _sketch(np.arange(12.0), values - values.min() + 1, caption)
    if resolved.distribution is None:
        return None
    edges = resolved.distribution.from_normal(_SCORES)
    widths = np.maximum(np.diff(edges), 1e-6 * (edges[-1] - edges[0]) + 1e-300)
    low, high = resolved.distribution.from_normal(_NINETY_PERCENT).tolist()
    caption = f"90 % lie {_between(low, high, resolved, units)}"
    return _sketch((edges[1:] + edges[:-1]) / 2, np.diff(special.ndtr(_SCORES)) / widths, caption)


def _between(low: float, high: float, resolved: Resolved, units: UnitSystem) -> str:
    start = wording.significant(resolved.shown_unit(units).from_fixed(low))
    return f"from {start} to {wording.quantity(high, resolved, units)}"


def _sketch(x: Array, y: Array, caption: str) -> Sketch:
    across, up = (x - x[0]) / (x[-1] - x[0] or 1), y / y.max()
    return Sketch(
        points=list(zip(across.round(3).tolist(), up.round(3).tolist(), strict=True)), caption=caption
    )
