"""Joins a chloride case to the physics: its diffusivity, section and surface history, for any values of the inputs.

`ChloridePhysics` uses the closed forms. `SteppedPhysics` uses the finite-volume solver, for a case with
repairs or a long surface history. `physics_of` chooses between them.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from coverlife.advice import option
from coverlife.document.plots import Axis, Trace
from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Values
from coverlife.inputs.reading import History
from coverlife.inputs.units import LENGTH, chloride_unit
from coverlife.mechanisms.chloride import inputs, repair_schedule, warnings
from coverlife.mechanisms.chloride.physics.ageing_and_temperature import (
    Diffusivity,
    diffusivity_of,
    has_seasons,
    monthly_factors,
    scaled_by,
    steady_diffusivity,
)
from coverlife.mechanisms.chloride.physics.closed_form import (
    Circle,
    Ingress,
    Rectangle,
    Section,
    SemiInfinite,
    Slab,
)
from coverlife.mechanisms.chloride.physics.initiation import COARSE, FINE, initiation_time
from coverlife.mechanisms.chloride.physics.repair_results import (
    MaxContentAtBar,
    Profile,
    initiation_times,
    profiles,
)
from coverlife.mechanisms.chloride.physics.repaired_member import Coating, Member, Overlay
from coverlife.mechanisms.chloride.physics.surface_chloride import (
    Surface,
    behind_barrier,
    build_up,
    from_table,
)
from coverlife.mechanisms.protocol import Effort, Layer, Physics, Repair, Threshold
from coverlife.notices import Notice
from coverlife.numerics import Array, Samples

_TABLE_CELLS = 1_500_000  # the most to hold at a time, where each sample needs a table of months
_ALMOST_ZERO = 1e-6  # mm or years: as good as zero, but safe to divide by

# Changes at the surface times samples. `MaxContentAtBar` stores a dozen steps for each: about 100 MB in all.
_RECORDED_CHANGES = 100_000


class ChloridePhysics(Physics):
    """A case that is solved in closed form."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._seasonal = has_seasons(case)
        if self._seasonal:
            stop = case[inputs.AGEING_STOPS]
            years = stop.declared.range.high if stop.distribution else stop.mean
            self.block = min(self.block, int(_TABLE_CELLS / (12 * years + 12)))

    def times(self, values: Values, count: int, *, fine: bool = True) -> Array:
        critical = np.broadcast_to(values[inputs.CRITICAL], count)
        return initiation_time(self.ingress(values), critical, FINE if fine else COARSE)

    @cached_property
    def effort(self) -> Effort:
        history = self.surface(self.means)
        if history.falls or history.is_intricate:
            return "intricate"
        is_thick = self.case.deepest == math.inf
        return "closed form" if is_thick and not (history.stretches or self._seasonal) else "numerical"

    @property
    def seasonal_factors(self) -> Array | None:
        return monthly_factors(self.case, self.means).ravel() if self._seasonal else None

    def progress(self, values: Values, ages: Array) -> dict[tuple[str, str], Array]:
        return {("chloride_at_bar", self.case.chloride_unit): self.ingress(values).content(ages)}

    def layers(self) -> Iterator[Layer]:
        if barrier := self.case.word(inputs.BARRIER):
            applications = 1 + self.case.number(inputs.REAPPLICATIONS)
            yield Layer(barrier, 0.0, applications * self.means[inputs.BARRIER_LIFE], 0.0, 0.0)

    def contents(self, depths: Array, other_depths: Array, age: float) -> Array:
        """The chloride at the mean values and at `age`, at depths below the surface as it then is."""
        return self.ingress(self.means, depths, other_depths).content(np.full(depths.shape, age))

    def raised_by(self, age: float) -> float:
        """The mm by which repairs have moved the surface outwards by that age, at the mean values."""
        return 0.0

    def trace(self, age: float, horizon: float) -> Trace:
        """The chloride against depth. In a rectangle, the depth is from both faces, along the corner's diagonal."""
        cover = self.means[common.COVER]
        depths = np.linspace(0, min(2 * cover, self.case.deepest), 33)

        def sampled(values: Values, count: int) -> Iterator[Array]:
            ingress, ages = self.ingress(values), np.full(count, age)
            return (replace(ingress, section=self.section(values, x, x)).content(ages) for x in depths)

        contents = self.contents(depths, depths, age)
        x = Axis("Depth", LENGTH.shown, {cover: f"{self.case[common.COVER].middle} cover"})
        return Trace("profile", "Chloride profile", x, self.content_axis(), depths, contents, sampled, age)

    def history(self, horizon: float) -> Trace:
        """The chloride at the bar against time."""
        years = np.linspace(0, horizon, 101)

        def sampled(values: Values, count: int) -> Iterator[Array]:
            ingress = self.ingress(values)
            return (ingress.content(np.full(count, year)) for year in years)

        x, contents = (
            Axis("Years from first exposure", calendar=self.case.calendar),
            self.ingress(self.means).content(years),
        )
        return Trace("history", "Chloride at the bar", x, self.content_axis(), years, contents, sampled)

    def content_axis(self) -> Axis:
        unit = partial(chloride_unit, self.case.chloride_unit)
        return Axis("Chloride", unit, {self.means[inputs.CRITICAL]: "critical"})

    def ingress(
        self, values: Values, depth: Samples | None = None, other_depth: Samples | None = None
    ) -> Ingress:
        """Ingress at the bar, or at `depth`; in a rectangle, `other_depth` is from the adjoining face."""
        depth = values[common.COVER] if depth is None else depth
        return Ingress(
            self.diffusivity(values),
            self.section(values, depth, depth if other_depth is None else other_depth),
            self.surface(values),
            values[inputs.SURFACE],
            values[inputs.INITIAL],
        )

    def diffusivity(self, values: Values) -> Diffusivity:
        """The concrete's diffusivity. If it was fitted to cores, it is scaled to pass through what they measured.

        Cores measure τ at the age of the inspection. So the ageing and the temperature of a sample change τ
        before and after that age, but not at it.
        """
        diffusivity = diffusivity_of(self.case, values)
        if self.case[inputs.DIFFUSION].origin != "fitted" or not self.case.names(inputs.PROFILES):
            return diffusivity
        fitted = self._tau_at_inspection * values[inputs.DIFFUSION] / self.means[inputs.DIFFUSION]
        return scaled_by(diffusivity, fitted / diffusivity.tau(self.means[common.AGE]))

    @cached_property
    def _tau_at_inspection(self) -> Array:
        return diffusivity_of(self.case, self.means).tau(self.means[common.AGE])

    def section(self, values: Values, depth: Samples, other_depth: Samples) -> Section:
        """The section that diffusion sees: the member less its convection zone, which is at the surface content."""
        zone = values[inputs.CONVECTION]

        def inside(depth: Samples, limit: Samples) -> tuple[Samples, Samples]:
            limit = np.maximum(limit - zone, _ALMOST_ZERO)
            return np.clip(depth - zone, 0, limit), limit

        shape = self.case.word(common.SHAPE)
        if shape == "circle":
            return Circle.build(*inside(depth, values[common.DIAMETER] / 2))
        if shape == "rectangle":
            width = values[common.WIDTH]
            across = Slab(*inside(depth, width / 2))
            return Rectangle(across, Slab(*inside(other_depth, values.get(common.DEPTH, width) / 2)))
        if common.THICKNESS in values:
            return Slab(*inside(depth, values[common.THICKNESS] / self.case.number(common.FACES)))
        return SemiInfinite(np.maximum(depth - zone, 0))

    def surface(self, values: Values) -> Surface:
        """The surface history: a table, a constant content, or a build-up with any barrier."""
        history = self.case[inputs.HISTORY].reading if inputs.HISTORY in self.case else None
        if isinstance(history, History):
            return from_table(history.years, history.contents)
        if not np.any(values.get(inputs.BUILD_UP, 0.0)):
            return Surface()
        duration = np.maximum(values[inputs.BUILD_UP], _ALMOST_ZERO) / values.get(inputs.BUILD_UP_FACTOR, 1.0)
        if not self.case.word(inputs.BARRIER):
            return build_up(duration)
        applications = 1 + int(self.case.number(inputs.REAPPLICATIONS))
        life = np.maximum(values[inputs.BARRIER_LIFE], _ALMOST_ZERO)
        return behind_barrier(duration, values[inputs.EFFICIENCY], life, applications)


def physics_of(case: Case) -> ChloridePhysics:
    """The solver for a case with repairs, or with a long history at any but a corner bar; otherwise the closed form."""
    closed = ChloridePhysics(case)
    has_corner = case.word(common.SHAPE) == "rectangle"
    if repair_schedule.is_repaired(case) or (closed.surface(closed.means).is_long_table and not has_corner):
        return SteppedPhysics(case)
    return closed


class SteppedPhysics(ChloridePhysics):
    """A case that the finite-volume solver steps through time. Its `ingress` is that of the member without repairs."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.last_year = case.last_year
        self.renewals = repair_schedule.renewals(case)
        self._coatings = repair_schedule.coating_dates(case)
        self._overlays = repair_schedule.overlay_dates(case)
        changes = len(self._coatings) + len(self._overlays) + len(self.surface(self.means).stretches)
        self.block = min(self.block, _RECORDED_CHANGES // changes)

    @cached_property
    def effort(self) -> Effort:
        return "intricate"

    @property
    def repairs(self) -> tuple[Repair, ...]:
        coating = Repair("coating", inputs.COATING_AT, self._coatings)
        overlay = Repair("overlay", inputs.OVERLAY_AT, self._overlays)
        return tuple(repair for repair in (coating, overlay) if repair.dates)

    def notices(self) -> Iterable[Notice]:
        return warnings.about_repairs(self.case)

    def times(self, values: Values, count: int, *, fine: bool = True, refinement: int = 1) -> Array:
        if fine and not self.repairs:  # so that a long history is as accurate as a short one in closed form
            refinement *= 2
        return initiation_times(
            self.member(values),
            np.broadcast_to(values[inputs.CRITICAL], count),
            self.last_year,
            self.renewals,
            values.get(common.BAR_DIAMETER, 0.0),
            tolerance=FINE if fine else COARSE,
            refinement=refinement,
        )

    @property
    def threshold(self) -> Threshold | None:
        surface = self.surface(self.means)
        if surface.falls and not surface.is_long_table:
            return None  # `MaxContentAtBar` would miss a peak before the first repair
        return Threshold(inputs.CRITICAL, self._max_content)

    def _max_content(self, values: Values, count: int) -> Callable[[int, Array], Array]:
        diameter = values.get(common.BAR_DIAMETER, 0.0)
        return MaxContentAtBar(self.member(values), count, self.last_year, self.renewals, diameter).by

    def member(self, values: Values) -> Member:
        is_round = self.case.word(common.SHAPE) == "circle"
        extent = values.get(common.THICKNESS, math.inf) / self.case.number(common.FACES, 1)
        return Member(
            self.diffusivity(values),
            self.surface(values),
            values[inputs.SURFACE],
            values[inputs.INITIAL],
            values[common.COVER],
            values[inputs.CONVECTION],
            values[common.DIAMETER] / 2 if is_round else extent,
            is_round,
            self._coating(values),
            self._overlay(values),
        )

    def _coating(self, values: Values) -> Coating | None:
        if not self._coatings:
            return None
        is_permanent = np.all(np.isinf(values[inputs.COATING_LIFE])) and not self._overlays
        dates = self._coatings[:1] if is_permanent else self._coatings
        return Coating(dates, values[inputs.COATING_LIFE], values.get(inputs.EQUIVALENT_COVER, math.inf))

    def _overlay(self, values: Values) -> Overlay | None:
        if not self._overlays:
            return None
        diffusivity = steady_diffusivity(
            self.case, values, values[inputs.OVERLAY_DIFFUSION], values[inputs.OVERLAY_AGEING]
        )
        gain = repair_schedule.gain(self.case, values)
        return Overlay(
            self._overlays, values[inputs.REMOVAL], gain, diffusivity, values[inputs.OVERLAY_INITIAL]
        )

    def profiles(
        self, values: Values, count: int, moments: Sequence[tuple[float, bool]], refinement: int = 1
    ) -> Iterator[Profile]:
        """The profile at each of `moments`: a year, and whether the repairs that are due in it have been made."""
        last = moments[-1][0]
        if last > self.last_year and (inputs.COATING_EVERY in self.case or inputs.OVERLAY_EVERY in self.case):
            raise refuse(
                f"The repairs are repeated only up to {self.case.calendar.date(self.last_year)}.",
                f"Ask for an earlier age, or raise {common.HORIZON}.",
                option("age"),
            )
        return profiles(self.member(values), count, moments, max(last, self.last_year), refinement)

    def profile(self, values: Values, count: int, age: float, refinement: int = 1) -> Profile:
        return next(self.profiles(values, count, [(age, False)], refinement))

    def progress(self, values: Values, ages: Array) -> dict[tuple[str, str], Array]:
        contents = np.empty(len(ages))
        for age in np.unique(ages).tolist():
            contents[ages == age] = self.profile(values, len(ages), age).at_bar[ages == age]
        return {("chloride_at_bar", self.case.chloride_unit): contents}

    def layers(self) -> Iterator[Layer]:
        def until(start: float, end: float) -> float:
            return min([end, *(date for date in self._overlays if date > start)])

        yield from (replace(barrier, end=until(0.0, barrier.end)) for barrier in super().layers())
        for date in self._overlays:
            top, cut = -self.raised_by(math.nextafter(date, math.inf)), -self.raised_by(date)
            yield Layer("overlay", date, math.inf, top, cut + self.means[inputs.REMOVAL])
        for date in self._coatings:
            surface = -self.raised_by(math.nextafter(date, math.inf))
            yield Layer(
                "coating", date, until(date, date + self.means[inputs.COATING_LIFE]), surface, surface
            )

    def exceedance(self, values: Values, count: int, depths: Array, years: Array) -> Iterator[Array]:
        """The maximum so far of the content less the critical one. In an overlay's new concrete it starts afresh."""
        highest = np.full((len(depths), count), -math.inf)
        laid: tuple[float, ...] = ()
        for profile in self.profiles(values, count, [(year, True) for year in years.tolist()]):
            layers = profile.layers
            below_surface = np.clip(depths[:, None] + layers.cover - values[common.COVER], 0, layers.extent)
            if layers.laid != laid:
                highest, laid = np.where(below_surface < layers.joints[0], -math.inf, highest), layers.laid
            highest = np.maximum(highest, profile.at(below_surface) - values[inputs.CRITICAL])
            yield highest

    def contents(self, depths: Array, other_depths: Array, age: float) -> Array:
        return self.profile(self.means, 1, age, refinement=2).at(depths)[:, 0]

    def raised_by(self, age: float) -> float:
        laid = sum(date < age for date in self._overlays)
        return laid * float(repair_schedule.gain(self.case, self.means)) if laid else 0.0

    def trace(self, age: float, horizon: float) -> Trace:
        """The chloride against depth below the surface as it is at `age`."""
        at_means = self.profile(self.means, 1, age, refinement=2)
        cover, joints = float(at_means.layers.cover[0]), [float(x[0]) for x in at_means.layers.joints[:1]]
        deepest = min(max([2 * cover, *(1.5 * joint for joint in joints)]), float(at_means.layers.extent[0]))
        depths = np.linspace(0, deepest, 65)

        def sampled(values: Values, count: int) -> Array:
            return self.profile(values, count, age).at(depths)

        marks = dict.fromkeys(joints, "joint") | {cover: f"{self.case[common.COVER].middle} cover"}
        x = Axis("Depth", LENGTH.shown, marks)
        contents = at_means.at(depths)[:, 0]
        return Trace("profile", "Chloride profile", x, self.content_axis(), depths, contents, sampled, age)

    def history(self, horizon: float) -> Trace:
        """The chloride at the bar against time.

        An overlay's date appears twice, for the content before and after it.
        """
        moments = {(float(year), False) for year in np.linspace(0, horizon, 101)}
        moments |= {(date, made) for date in self._overlays if date < horizon for made in (False, True)}
        ordered = sorted(moments)

        def sampled(values: Values, count: int, refinement: int = 1) -> Iterator[Array]:
            return (profile.at_bar for profile in self.profiles(values, count, ordered, refinement))

        years = np.array([year for year, _ in ordered])
        contents = np.concatenate(list(sampled(self.means, 1, refinement=2)))
        marks = {repair.name: repair.dates for repair in self.repairs}
        x = Axis("Years from first exposure", calendar=self.case.calendar)
        return Trace(
            "history", "Chloride at the bar", x, self.content_axis(), years, contents, sampled, marks=marks
        )
