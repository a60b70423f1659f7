"""A case's repairs in time: their dates, and which of them reach behind the bar."""

import numpy as np

from coverlife.inputs import common
from coverlife.inputs.case import Case, Values
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.physics.plan import repeated
from coverlife.numerics import Samples

_DRAWS = 20_000
LEAST_RENEWAL = 2e-4  # of the spots. Fewer than this are left as they were, which errs on the safe side


def is_repaired(case: Case) -> bool:
    return inputs.COATING_AT in case or inputs.OVERLAY_AT in case


def coating_dates(case: Case) -> tuple[float, ...]:
    return _dates(case, inputs.COATING_AT, inputs.COATING_EVERY)


def overlay_dates(case: Case) -> tuple[float, ...]:
    return _dates(case, inputs.OVERLAY_AT, inputs.OVERLAY_EVERY)


def _dates(case: Case, first: Input, every: Input) -> tuple[float, ...]:
    if first not in case:
        return ()
    return repeated(case.number(first), case.number(every) if every in case else None, case.last_year)


def gain(case: Case, values: Values) -> Samples:
    """How much thicker an overlay is than the removal. Left unsaid, it fills the removal exactly at every spot."""
    if case[inputs.OVERLAY_THICKNESS].origin == "derived":
        return 0.0
    return values[inputs.OVERLAY_THICKNESS] - values[inputs.REMOVAL]


def renewed_shares(case: Case, further: float = 0.0) -> dict[float, float]:
    """By date, the share of spots at which the removal passes the bar, and goes `further` mm beyond it."""
    if inputs.OVERLAY_AT not in case:
        return {}
    values: dict[Input, Samples] = dict(case.means)
    generator = np.random.default_rng(0)
    for declared in (common.COVER, common.BAR_DIAMETER, inputs.REMOVAL, inputs.OVERLAY_THICKNESS):
        if declared in case and (distribution := case[declared].distribution):
            values[declared] = distribution.from_normal(generator.standard_normal(_DRAWS))
    spare = values[inputs.REMOVAL] - values[common.COVER] - values.get(common.BAR_DIAMETER, 0.0) - further
    each = gain(case, values)
    return {date: float(np.mean(spare >= earlier * each)) for earlier, date in enumerate(overlay_dates(case))}


def renewals(case: Case) -> tuple[float, ...]:
    """The overlays that can make a corroding spot passive again. At first exposure none corrodes."""
    return tuple(date for date, share in renewed_shares(case).items() if date > 0 and share >= LEAST_RENEWAL)
