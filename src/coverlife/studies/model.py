"""A case as physics: from values of its inputs, or points in normal space, to the times of its events."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from coverlife.inputs.case import Case
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import History
from coverlife.inputs.units import MM2_PER_YEAR
from coverlife.mechanisms.chloride.physics import clocks, sections, surface
from coverlife.mechanisms.chloride.physics.ingress import Ingress
from coverlife.mechanisms.chloride.physics.initiation import COARSE, FINE, initiation_time
from coverlife.mechanisms.cracking import physics as cracking
from coverlife.numerics import Array, Samples
from coverlife.probability.events import Events
from coverlife.probability.joint import Joint, correlation_factor
from coverlife.project.requirements import propagation_keys
from coverlife.project.schema import INPUTS

Values = Mapping[str, Samples]

# Under convolution the two periods are independent, so propagation draws a cover of its own.
SECOND_COVER = "member.cover (propagation)"
_COVER = "member.cover"
_BLOCK = 4096  # samples at a time where each needs a quadrature
_TABLE_CELLS = 1_500_000  # at a time, where each sample needs a table of months
_LEAST = 1e-6  # mm or years: as good as zero, but safe to divide by


def input_key(name: str) -> str:
    """The input behind a random variable."""
    return _COVER if name == SECOND_COVER else name


class Model:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.means: dict[str, float] = {
            key: resolved.mean for key, resolved in case.inputs.items() if isinstance(resolved.reading, Value)
        }
        self._propagation = case.word("propagation.model")
        self._arguments = dict(propagation_keys(self._propagation)) if self._propagation else {}
        if case.word("propagation.combine") == "convolution" and "cover" in self._arguments:
            self._arguments["cover"] = SECOND_COVER
            self.means[SECOND_COVER] = self.means[_COVER]
        self.propagation_only = set(self._arguments.values()) - {_COVER}
        self.joint = self._joint()
        self._monthly = case.monthly_temperatures
        self._seasonal = self._monthly is not None and case.word("model") == "life365"

    def _joint(self) -> Joint:
        later = self.propagation_only
        marginals = {name: d for name in self.means if (d := self.case.inputs[input_key(name)].distribution)}
        ranks = self.case.ranks
        if self.case.word("propagation.combine") == "convolution":
            renamed = {
                (SECOND_COVER, a if b == _COVER else b): r for (a, b), r in ranks.items() if _COVER in (a, b)
            }
            ranks = {pair: rank for pair, rank in ranks.items() if (pair[0] in later) == (pair[1] in later)}
            ranks |= {pair: rank for pair, rank in renamed.items() if pair[1] in later}
        names = tuple(sorted(marginals, key=lambda name: name in later))
        return Joint(names, tuple(marginals[name] for name in names), correlation_factor(names, ranks))

    @cached_property
    def is_closed_form(self) -> bool:
        ingress = self.ingress(self.means)
        return isinstance(ingress.section, sections.Thick) and not (
            ingress.surface.stretches or self._seasonal
        )

    @cached_property
    def events(self) -> Events:
        """Initiation and, with a propagation model, cracking; conditioned on what was observed."""
        observed = self.case.word("inspection.observed")
        survived = (int(observed == "no cracking"), self.case.number("inspection.age")) if observed else None
        return Events(
            len(self.joint),
            len(self.case.limit_states),
            partial(self._times_at, COARSE),
            survived,
            not self.is_closed_form,
        )

    @cached_property
    def smooth_events(self) -> Events:
        """The same, solved finely enough to be differentiated."""
        return replace(self.events, times=partial(self._times_at, FINE))

    @cached_property
    def propagation_events(self) -> Events:
        def times(points: Array) -> Array:
            return np.broadcast_to(self.propagation_period(self.values_at(points)), (1, points.shape[1]))

        return Events(len(self.joint), 1, times)

    @cached_property
    def deterministic(self) -> tuple[float, ...]:
        """The time of each event with every input at its mean."""
        return tuple(map(float, self.times(self.means, 1)[:, 0]))

    def values_at(self, points: Array) -> dict[str, Samples]:
        return {**self.means, **self.joint.from_normal(points)}

    def _times_at(self, tolerance: float, points: Array) -> Array:
        count = points.shape[1]
        if self.is_closed_form or count <= self.block:
            return self.times(self.values_at(points), count, tolerance)
        return np.hstack([self._times_at(tolerance, part) for part in self.blocks(points)])

    @cached_property
    def block(self) -> int:
        """How many samples fit in memory at a time."""
        stop = self.case.inputs["concrete.ageing_stops"] if self._seasonal else None
        years = 0 if stop is None else stop.declared.range.high if stop.distribution else stop.mean
        return min(_BLOCK, int(_TABLE_CELLS / (12 * years + 12)))

    def blocks(self, points: Array) -> list[Array]:
        return [points[:, start : start + self.block] for start in range(0, points.shape[1], self.block)]

    def content_at_bar(self, points: Array, age: float) -> Array:
        parts = self.blocks(points)
        return np.concatenate(
            [self.ingress(self.values_at(p)).content(np.full(p.shape[1], age)) for p in parts]
        )

    def times(self, values: Values, count: int, tolerance: float = FINE) -> Array:
        """A row for each limit state, a column for each of `count` samples."""
        critical = np.broadcast_to(values["steel.critical_chloride"], count)
        start = initiation_time(self.ingress(values), critical, tolerance)
        return (
            np.stack([start, start + self.propagation_period(values)]) if self._propagation else start[None]
        )

    def propagation_period(self, values: Values) -> Samples:
        arguments = {name: values[key] for name, key in self._arguments.items()}
        return cracking.MODELS[self._propagation](**arguments)

    def ingress(
        self, values: Values, depth: Samples | None = None, other_depth: Samples | None = None
    ) -> Ingress:
        """Ingress at the bar, or at `depth`; in a rectangle, `other_depth` is from the adjoining face."""
        depth = values[_COVER] if depth is None else depth
        return Ingress(
            self.clock(values),
            self.section(values, depth, depth if other_depth is None else other_depth),
            self.surface(values),
            values["exposure.surface_chloride"],
            values["concrete.initial_chloride"],
        )

    def temperature_factors(self, values: Values) -> Array:
        """ke for each sample; with monthly temperatures, a row for each month from January."""
        energy = values.get("concrete.activation_energy", 0.0)
        slope = values.get("concrete.arrhenius_slope", energy / clocks.GAS_CONSTANT)
        temperature = np.array(self._monthly)[:, None] if self._monthly else values["exposure.temperature"]
        return clocks.temperature_factor(slope, temperature, values["concrete.reference_temperature"])

    def clock(self, values: Values) -> clocks.Clock:
        clock = self._written_clock(values)
        if self.case.inputs["concrete.diffusion"].origin != "fitted":
            return clock
        # The cores fix τ(age). Other inputs may bend the clock before and after, but not move that point.
        fitted = self._reading_at_inspection * values["concrete.diffusion"] / self.means["concrete.diffusion"]
        return clocks.faster(clock, fitted / clock.reading(self.means["inspection.age"]))

    @cached_property
    def _reading_at_inspection(self) -> Array:
        return self._written_clock(self.means).reading(self.means["inspection.age"])

    def _written_clock(self, values: Values) -> clocks.Clock:
        factors = self.temperature_factors(values)
        rate = values["concrete.diffusion"] * MM2_PER_YEAR * values.get("steel.diffusion_factor", 1.0)
        if not self._seasonal:
            rate = rate * (factors.mean(axis=0) if self._monthly else factors)
        ageing, reference_age = values["concrete.ageing"], values["concrete.reference_age"]
        stop = values.get("concrete.ageing_stops", math.inf)
        if self.case.word("model") == "fib":
            return clocks.ApparentClock(
                rate * values["concrete.transfer_factor"], ageing, reference_age, stop
            )
        steady = clocks.IntegralClock(
            rate, ageing, reference_age, values["exposure.first_exposure_age"], stop
        )
        if not self._seasonal:
            return steady
        month = INPUTS["exposure.first_exposure_month"].choices.index(
            self.case.word("exposure.first_exposure_month")
        )
        return clocks.SeasonalClock.build(steady, np.roll(factors, -month, axis=0))

    def section(self, values: Values, depth: Samples, other_depth: Samples) -> sections.Section:
        """The convection zone is at the surface content, so diffusion sees a member smaller by that much."""
        zone = values["exposure.convection_depth"]

        def inside(depth: Samples, limit: Samples) -> tuple[Samples, Samples]:
            limit = np.maximum(limit - zone, _LEAST)
            return np.clip(depth - zone, 0, limit), limit

        shape = self.case.word("member.shape")
        if shape == "circle":
            return sections.Circle.build(*inside(depth, values["member.diameter"] / 2))
        if shape == "rectangle":
            width = values["member.width"]
            across = sections.Slab(*inside(depth, width / 2))
            return sections.Rectangle(
                across, sections.Slab(*inside(other_depth, values.get("member.depth", width) / 2))
            )
        if "member.thickness" in values:
            return sections.Slab(
                *inside(depth, values["member.thickness"] / self.case.number("member.exposed_faces"))
            )
        return sections.Thick(np.maximum(depth - zone, 0))

    def surface(self, values: Values) -> surface.Surface:
        history = self.case.inputs["exposure.history"].reading if "exposure.history" in self.case else None
        if isinstance(history, History):
            return surface.from_table(history.years, history.contents)
        if not np.any(values.get("exposure.build_up", 0.0)):
            return surface.Surface()
        duration = np.maximum(values["exposure.build_up"], _LEAST) / values.get("steel.build_up_factor", 1.0)
        if not self.case.word("barrier.type"):
            return surface.build_up(duration)
        applications = 1 + int(self.case.number("barrier.reapplications"))
        life = np.maximum(values["barrier.life"], _LEAST)
        return surface.behind_barrier(duration, values["barrier.efficiency"], life, applications)
