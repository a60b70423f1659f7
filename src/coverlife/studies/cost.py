"""Life-cycle cost: construction, barriers and repairs, in present value."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.mechanisms.protocol import Admixture
from coverlife.mechanisms.registry import mechanism_of
from coverlife.numerics import Array
from coverlife.probability.curve import Curve

STEEL_DENSITY = 7770.0  # kg/m3, as Life-365 takes it
PERCENTILES = (5, 50, 95)
_HAIR = 1e-9  # years; keeps a whole number that rounding has lowered from falling into the year before


@dataclass(frozen=True, eq=False)
class Cost:
    """Present values. `total` uses the deterministic life; `expected_total` the whole distribution."""

    currency: str
    construction: float
    barrier: float
    repairs: float
    total: float
    expected_total: float
    percentiles: dict[int, float]
    first_repair: int | None  # the year, or None if it falls after the study period
    cash_flow: tuple[float, ...] = field(repr=False)  # by year from 0, at today's prices
    present_values: tuple[float, ...] = field(repr=False)
    scope: tuple[object, ...] = field(repr=False)  # what two costs must share to be compared
    rank: int = 1  # by `total`, cheapest first
    expected_rank: int = 1

    def to_dict(self) -> dict[str, Any]:
        listed = {name: value for name, value in vars(self).items() if not isinstance(value, tuple)}
        return listed | {
            "percentiles": {str(percent): value for percent, value in self.percentiles.items()},
            "cash_flow": {
                "years": list(range(len(self.cash_flow))),
                "cost": list(self.cash_flow),
                "present_value": list(self.present_values),
            },
        }


def volume_and_area(case: Case) -> tuple[float, float]:
    """The concrete in m3, and its exposed surface in m2."""
    quantity, shape = case.number(common.QUANTITY), case.word(common.SHAPE)
    if shape == "slab":
        return quantity * case.number(common.THICKNESS) / 1000, quantity * case.number(common.FACES)
    if shape == "circle":
        diameter = case.number(common.DIAMETER) / 1000
        return quantity * math.pi * diameter**2 / 4, quantity * math.pi * diameter
    width = case.number(common.WIDTH) / 1000
    depth = case.number(common.DEPTH, 1000 * width) / 1000
    return quantity * width * depth, quantity * 2 * (width + depth)


def _yearly(times: Array, years: int) -> Array:
    """How many of `times` fall in each year of the study."""
    whole = np.floor(times + _HAIR).astype(int)
    return np.bincount(whole[whole < years], minlength=years).astype(float)


def life_cycle_cost(case: Case, deterministic_life: float, cracking: Curve) -> Cost:
    years = math.ceil(case.number(common.STUDY_PERIOD) - _HAIR)
    discount = ((1 + case.number(common.INFLATION)) / (1 + case.number(common.DISCOUNT_RATE))) ** np.arange(
        years
    )
    volume, area = volume_and_area(case)
    steel = case.number(common.STEEL_RATIO) * STEEL_DENSITY * case.number(common.STEEL_PRICE)
    per_volume, barriers = case.number(common.CONCRETE_PRICE) + steel, np.zeros(years)
    for bought in mechanism_of(case.model).purchases(case):
        if isinstance(bought, Admixture):
            per_volume += case.number(bought.dose) * case.number(bought.price)
        else:
            applied = bought.first + np.arange(bought.count) * bought.interval
            barriers += _yearly(applied, years) * area * case.number(bought.price)
    construction = volume * per_volume
    one_repair = area * case.number(common.REPAIR_SHARE) * case.number(common.REPAIR_PRICE)
    after_first = one_repair * _yearly(np.arange(0, years, case.number(common.REPAIR_INTERVAL)), years)
    # The present value of all repairs, for each year in which the first might fall, and for none.
    repairs = discount * np.cumsum(after_first * discount)[::-1]
    repairs = np.append(repairs, 0.0)

    first = math.floor(min(deterministic_life + _HAIR, years))
    cash_flow = barriers + np.concatenate([np.zeros(first), after_first[: years - first]])
    cash_flow[0] += construction
    certain = construction + float(barriers @ discount)
    chances = np.diff(cracking.at(np.linspace(1, years, years) - _HAIR), prepend=0, append=1)
    order = np.argsort(repairs)
    ranks = np.searchsorted(np.cumsum(chances[order]), np.array(PERCENTILES) / 100)
    return Cost(
        currency=case.word(common.CURRENCY),
        construction=construction,
        barrier=certain - construction,
        repairs=float(repairs[first]),
        total=certain + float(repairs[first]),
        expected_total=certain + float(chances @ repairs),
        percentiles=dict(zip(PERCENTILES, (certain + repairs[order[ranks]]).tolist(), strict=True)),
        scope=(
            case.word(common.CURRENCY),
            years,
            f"{case.number(common.QUANTITY):.4g}",
            case.fixed_unit(common.QUANTITY),
        ),
        first_repair=first if first < years else None,
        cash_flow=tuple(cash_flow.tolist()),
        present_values=tuple((cash_flow * discount).tolist()),
    )
