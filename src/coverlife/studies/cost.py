"""The life-cycle cost of construction, treatments and patch repairs, in present value.

An existing structure is costed from today. Embodied carbon is the same expected cash flow, with carbon factors in
place of prices and no discounting.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.protocol import Admixture, Treatment
from coverlife.mechanisms.registry import mechanism_of
from coverlife.numerics import Array, Index
from coverlife.probability.curve import Curve
from coverlife.probability.renewals import parts_of, renewals_of
from coverlife.studies.model import Model
from coverlife.studies.samples import sample_times

STEEL_DENSITY = 7770.0  # kg/m3, as Life-365 takes it
PERCENTILES = (5, 50, 95)
PARTS = ("construction", "barrier", "coating", "overlay", "repairs")
_SAMPLES = 2048  # for the percentiles of a cost with renewals, which one curve of cracking cannot give
_ROUNDING = 1e-9  # years; keeps a whole number that rounding has lowered from falling into the year before


@dataclass(frozen=True, eq=False)
class Cost:
    """Present values. `total` uses the deterministic life; `expected_total` the whole distribution.

    `repairs` are the patches that follow cracking. The study begins `start` years after first exposure.
    """

    currency: str
    construction: float
    barrier: float
    repairs: float
    total: float
    expected_total: float
    percentiles: dict[int, float]
    first_repair: int | None  # the year, or None if it falls after the study period
    cash_flow: tuple[float, ...] = field(repr=False)  # by year of the study, at today's prices
    present_values: tuple[float, ...] = field(repr=False)
    scope: tuple[object, ...] = field(repr=False)  # what two costs must share to be compared, quantity last
    rank: int = 1  # by `total`, cheapest first
    expected_rank: int = 1
    coating: float = 0.0
    overlay: float = 0.0
    residual_value: float = 0.0  # already taken off `coating` and `overlay`
    carbon: float | None = None  # expected, in kg CO2e; None without carbon factors
    start: float = 0.0
    patched: tuple[int, ...] = field(default=(), repr=False)  # the years of the study with a patch repair
    # For each of those years, the part of one whole repair that is made. Only a backlog makes it differ from 1.
    patched_parts: tuple[float, ...] = field(default=(), repr=False)
    period: float = field(
        default=0.0, repr=False
    )  # the study period, which may end part of the way through a year
    # The times, at the mean values, that the patch repairs follow.
    cracks: tuple[float, ...] = field(default=(), repr=False)
    expected_patches: float = field(default=0.0, repr=False)  # how many patch repairs `carbon` counts

    @property
    def expected_repairs(self) -> float:
        """The part of `expected_total` that is patching. The other parts do not depend on the life."""
        return max(self.expected_total - (self.total - self.repairs), 0.0)

    @property
    def years(self) -> range:
        """The years of the cash flow, counted from first exposure."""
        first = _first_whole_year(self.start)
        return range(first, first + len(self.cash_flow))

    def to_dict(self) -> dict[str, Any]:
        listed = {name: value for name, value in vars(self).items() if not isinstance(value, tuple)}
        del listed["expected_patches"], listed["period"]
        return listed | {
            "percentiles": {str(percent): value for percent, value in self.percentiles.items()},
            "cash_flow": {
                "years": list(self.years),
                "cost": list(self.cash_flow),
                "present_value": list(self.present_values),
            },
        }


def volume_and_area(case: Case) -> tuple[float, float]:
    """The concrete in m3, and its exposed surface in m2. A built slab may have no thickness, and so no volume."""
    quantity, shape = case.number(common.QUANTITY), case.word(common.SHAPE)
    if shape == "slab":
        return quantity * case.number(common.THICKNESS, 0) / 1000, quantity * case.number(common.FACES)
    if shape == "circle":
        diameter = case.number(common.DIAMETER) / 1000
        return quantity * math.pi * diameter**2 / 4, quantity * math.pi * diameter
    width = case.number(common.WIDTH) / 1000
    depth = case.number(common.DEPTH, 1000 * width) / 1000
    return quantity * width * depth, quantity * 2 * (width + depth)


def study_years(times: Array, start: float, period: float) -> Index:
    """The years of the study in which `times` fall. Those before its start or after its end are left out."""
    since = times - start + _ROUNDING
    return np.floor(since[(since >= 0) & (since < period)]).astype(np.intp)


def _first_whole_year(start: float) -> int:
    """The number of the study's first year: its start, rounded up, so that a repair keeps its planned date."""
    return math.ceil(start - _ROUNDING)


def construction_cost(case: Case, rate: Callable[[Input], float]) -> float:
    if case.today or not volume_and_area(case)[0]:
        return 0.0
    steel = case.number(common.STEEL_RATIO) * STEEL_DENSITY * rate(common.STEEL_PRICE)
    per_volume = rate(common.CONCRETE_PRICE) + steel
    for bought in mechanism_of(case.model).purchases(case):
        if isinstance(bought, Admixture):
            per_volume += case.number(bought.dose) * rate(bought.price)
    return volume_and_area(case)[0] * per_volume


def treatments_of(case: Case) -> list[Treatment]:
    return [
        purchase for purchase in mechanism_of(case.model).purchases(case) if isinstance(purchase, Treatment)
    ]


class Study:
    """The years that are costed, from `start`, and the factor that takes a cost in each to its present value."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.start, self.period = case.today, case.number(common.STUDY_PERIOD)
        self.years = math.ceil(self.period - _ROUNDING)
        yearly = (1 + case.number(common.INFLATION)) / (1 + case.number(common.DISCOUNT_RATE))
        # One more than the years, for a residual value at the end of the study.
        self.discount = np.power(yearly, np.append(np.arange(self.years), self.period))

    def rate(self, price: Input) -> float:
        """What is counted for one unit of the thing that has this price."""
        return self.case.number(price)


class _CarbonStudy(Study):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.discount = np.ones_like(self.discount)

    def rate(self, price: Input) -> float:
        return self.case.inputs[common.carbon_key(price)].mean


class Patching:
    """Patches start in the year of cracking, and are repeated until the bar is renewed or the study ends.

    Time is divided into spans, in each of which cracking has the same consequences: up to today, each year of the
    study, and after it. The first patching of what has cracked by today is spread over the backlog period.
    """

    def __init__(self, study: Study, renewals: Sequence[float]) -> None:
        case, years = study.case, study.years
        self.price = (
            volume_and_area(case)[1] * case.number(common.REPAIR_SHARE) * study.rate(common.REPAIR_PRICE)
        )
        # Where the study ends within a year, a repeat falls in it only if the crack came as early in its own year.
        last_part = study.period - (years - 1)
        starts = np.arange(years)
        ends = starts + 1.0 if last_part > 1 - _ROUNDING else np.union1d(starts + last_part, starts[1:])
        self._span_ends = study.start + np.append(0.0, ends - _ROUNDING)
        first_years = np.floor(ends - _ROUNDING).astype(np.intp)

        interval, spread = case.number(common.REPAIR_INTERVAL), case.number(common.BACKLOG_PERIOD, 1)
        repeats = np.bincount(study_years(np.arange(0, years, interval), 0, study.period), minlength=years)
        backlog = np.convolve(np.clip(spread - starts, 0, 1) / spread, repeats)[:years]
        later = np.pad(repeats, (years, 0))[years + starts - first_years[:, None]]
        later[ends - first_years > last_part + _ROUNDING, -1] = 0
        # The number of patch repairs, by the span of cracking and the year of the study.
        self._schedule = np.vstack([backlog, later, np.zeros(years)])
        # The epoch that each year belongs to. A year with a renewal belongs to the epoch after it.
        self.epoch_of_year = np.searchsorted(np.array(renewals) - study.start + _ROUNDING, starts + 1)
        self._discount = study.discount[:-1]

    def _span_of(self, cracking: Array) -> Index:
        return np.searchsorted(self._span_ends, cracking)

    def _chances(self, cracking: Curve) -> Array:
        """The probability that cracking falls in each span."""
        return np.diff(cracking.at(self._span_ends), prepend=0, append=1)

    def _values(self, epoch: int) -> Array:
        """The discounted number of patch repairs in an epoch, for cracking in each span."""
        return np.asarray(self._schedule @ (self._discount * (self.epoch_of_year == epoch)))

    def counts_after(self, cracking: float, epoch: int) -> Array:
        """The number of patch repairs in each year of an epoch, after cracking at a known time."""
        return np.asarray(self._schedule[self._span_of(np.array(cracking))] * (self.epoch_of_year == epoch))

    def expected_counts(self, cracking: Curve) -> Array:
        """The expected number of patch repairs in each year."""
        by_epoch = np.array([self._chances(part) for part in parts_of(cracking)]) @ self._schedule
        return np.asarray(by_epoch[self.epoch_of_year, np.arange(by_epoch.shape[1])])

    def expected(self, cracking: Curve) -> float:
        """The present value of the patches, averaged over the distribution of the time to cracking."""
        return self.price * float(self.expected_counts(cracking) @ self._discount)

    def percentiles(self, model: Model, cracking: Curve) -> Array:
        shares = np.array(PERCENTILES) / 100
        if model.epochs.renewals:
            spans = self._span_of(sample_times(model, _SAMPLES)[1::2])
            totals = np.sum([self._values(epoch)[span] for epoch, span in enumerate(spans)], axis=0)
            return np.asarray(self.price * np.quantile(totals, shares, method="inverted_cdf"))
        values = self._values(0)
        order = np.argsort(values)
        reached = np.searchsorted(np.cumsum(self._chances(cracking)[order]), shares)
        return np.asarray(self.price * values[order[reached]])


def _payments(study: Study, bought: Treatment, delay: float = 0.0) -> Array:
    """A treatment's cash flow by year of the study, and last its residual value as a credit."""
    dates = bought.first + delay + np.arange(bought.count) * bought.interval
    flow = np.bincount(study_years(dates, study.start, study.period), minlength=study.years + 1).astype(float)
    flow[-1] = -unused_share(study.case, bought, dates, study.start + study.period)
    return np.asarray(flow * (volume_and_area(study.case)[1] * study.rate(bought.price)))


def _works(study: Study) -> dict[str, Array]:
    """The cash flow of everything but patching, by its name in `PARTS`. It does not depend on the life."""
    construction = np.zeros(study.years + 1)
    construction[0] = construction_cost(study.case, study.rate)
    treatments = {bought.name: _payments(study, bought) for bought in treatments_of(study.case)}
    return {"construction": construction, **treatments}


def repair_payments(study: Study, delays: Sequence[int]) -> Array:
    """The cash flow of the coatings and overlays, with a row for each number of years by which they are put off."""
    flows = np.zeros((len(delays), study.years + 1))
    for bought in treatments_of(study.case):
        if bought.is_repair:
            flows += [_payments(study, bought, delay) for delay in delays]
    return flows


def unused_share(case: Case, bought: Treatment, dates: Array, end: float) -> float:
    """The share of the last coating's or overlay's interval that is left at the end, if that is to be credited."""
    made = dates[dates < end - _ROUNDING]
    if not (case.is_on(common.RESIDUAL_VALUE) and bought.is_repair and bought.interval and made.size):
        return 0.0
    return max(1 - (end - float(made[-1])) / bought.interval, 0.0)


def works_cost(case: Case) -> float:
    """The present value of construction and treatments, less any residual value."""
    study = Study(case)
    return float(sum(flow @ study.discount for flow in _works(study).values()))


def expected_total(case: Case, cracking: Curve) -> float:
    """The expected cost alone, for trying other rates."""
    return works_cost(case) + Patching(Study(case), renewals_of(cracking)).expected(cracking)


def _carbon(model: Model, cracking: Curve) -> tuple[float | None, float]:
    """The expected embodied carbon in kg CO2e, and the expected number of patch repairs in it."""
    if common.REPAIR_CARBON not in model.case:
        return None, 0.0
    study = _CarbonStudy(model.case)
    patching = Patching(study, model.epochs.renewals)
    patches = float(patching.expected_counts(cracking).sum())
    return float(np.sum([*_works(study).values()])) + patching.price * patches, patches


def life_cycle_cost(model: Model, cracking: Curve) -> Cost:
    case, study = model.case, Study(model.case)
    start, years, flows = study.start, study.years, _works(study)
    works = {name: float(flow @ study.discount) for name, flow in flows.items()}
    certain = sum(works.values())

    patching = Patching(study, model.epochs.renewals)
    cracks = model.rows_at_means[1::2]
    by_crack = [(time, patching.counts_after(time, epoch)) for epoch, time in enumerate(cracks)]
    counts = np.sum([due for _, due in by_crack], axis=0)
    patched, patches = np.flatnonzero(counts), patching.price * np.append(counts, 0.0)
    repairs = float(patches @ study.discount)
    cash_flow = np.sum([*flows.values(), patches], axis=0)
    present_values = cash_flow * study.discount
    listed = years + 1 if cash_flow[-1] else years
    quantity = f"{case.number(common.QUANTITY):.4g}", case.fixed_unit(common.QUANTITY)
    carbon, expected_patches = _carbon(model, cracking)
    return Cost(
        currency=case.word(common.CURRENCY),
        construction=works["construction"],
        barrier=works.get("barrier", 0.0),
        coating=works.get("coating", 0.0),
        overlay=works.get("overlay", 0.0),
        repairs=repairs,
        total=certain + repairs,
        expected_total=certain + patching.expected(cracking),
        percentiles=dict(
            zip(PERCENTILES, (certain + patching.percentiles(model, cracking)).tolist(), strict=True)
        ),
        scope=(case.word(common.CURRENCY), start, study.period, quantity),
        first_repair=_first_whole_year(start) + int(patched[0]) if patched.size else None,
        residual_value=0.0 - float(present_values[-1]),
        cash_flow=tuple(cash_flow[:listed].tolist()),
        present_values=tuple(present_values[:listed].tolist()),
        carbon=carbon,
        expected_patches=expected_patches,
        start=start,
        patched=tuple(patched.tolist()),
        patched_parts=tuple(counts[patched].tolist()),
        period=study.period,
        cracks=tuple(dict.fromkeys(time for time, due in by_crack if due.any())),
    )


def is_patched_whole(case: Case) -> bool:
    """Whether all the area that cracks is patched.

    The probability of cracking is then read as a share of the area, so only the expected cost has a meaning.
    """
    return case.number(common.REPAIR_SHARE) >= 1
