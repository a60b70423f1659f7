"""What `fit` returns. Depths are in mm, ages in years, diffusion in m2/s, and intervals hold 95 %."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coverlife.errors import listed
from coverlife.fitting.diagnostics import Diagnostic
from coverlife.inputs.notation import Value
from coverlife.inputs.units import (
    DAYS_PER_YEAR,
    DIFFUSIVITY,
    LENGTH,
    MM2_PER_YEAR,
    Dimension,
    Unit,
    UnitSystem,
)
from coverlife.measurements import Profile, Reading
from coverlife.notices import Notice, as_json, in_order, texts
from coverlife.studies.result import HasNotices, Result, finite

OK = "ok"

Interval = tuple[float, float]


def _interval(interval: Interval | None) -> list[float | None] | None:
    return None if interval is None else [finite(end) for end in interval]


def _pasted(value: Value, dimension: Dimension, units: UnitSystem, digits: int = 3) -> str:
    unit = dimension.shown(units)
    return value.converted(1 / unit.factor, 0, unit.label).text(digits)


@dataclass(frozen=True)
class ProfileFit:
    """The fit of one profile. A figure is None where the profile gives none, and `status` then says why."""

    profile: Profile
    left_out: tuple[str, ...]  # for each point, why it is not used, or empty text
    findings: tuple[Diagnostic, ...]
    initial_is_fitted: bool
    convection_depth: float = 0.0
    surface_chloride: float | None = None
    diffusion: float | None = None
    initial_chloride: float | None = None
    surface_chloride_interval: Interval | None = None
    diffusion_interval: Interval | None = None
    initial_chloride_interval: Interval | None = None
    r_squared: float | None = None
    rms_residual: float | None = None

    @property
    def name(self) -> str:
        return self.profile.name

    @property
    def status(self) -> str:
        return next((finding.name for finding in self.findings if finding.disqualifies), OK)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(finding.notice for finding in self.findings if finding.explanation)

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.notices)

    def content_at(self, depth: float) -> float | None:
        """The fitted curve, which starts at the convection depth."""
        surface, initial, age = self.surface_chloride, self.initial_chloride, self.profile.age
        if (
            surface is None
            or initial is None
            or not self.diffusion
            or not age
            or depth < self.convection_depth
        ):
            return None
        spread = 2 * math.sqrt(self.diffusion * MM2_PER_YEAR * age)
        return initial + (surface - initial) * math.erfc((depth - self.convection_depth) / spread)

    def points(self) -> list[dict[str, Any]]:
        """Each measurement with its fitted value. A residual is measured minus fitted."""
        profile = self.profile
        return [
            {
                "cell": cell,
                "depth": depth,
                "chloride": content,
                "used": not reason,
                "left_out": reason or None,
                "fitted": (fitted := self.content_at(depth)),
                "residual": None if fitted is None else content - fitted,
            }
            for cell, depth, content, reason in zip(
                profile.cells, profile.depths, profile.contents, self.left_out, strict=True
            )
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "status": self.status,
            "group": self.profile.group or None,
            "age": self.profile.age,
            "surface_chloride": finite(self.surface_chloride),
            "surface_chloride_interval": _interval(self.surface_chloride_interval),
            "diffusion": finite(self.diffusion),
            "diffusion_interval": _interval(self.diffusion_interval),
            "initial_chloride": finite(self.initial_chloride),
            "initial_chloride_interval": _interval(self.initial_chloride_interval),
            "initial_chloride_fitted": self.initial_is_fitted,
            "chloride_unit": self.profile.unit.label,
            "convection_depth": self.convection_depth,
            "r_squared": finite(self.r_squared),
            "rms_residual": finite(self.rms_residual),
            "health": [finding.name for finding in self.findings],
            **as_json(self.notices),
            "attributes": dict(self.profile.attributes),
            "points": self.points(),
        }


@dataclass(frozen=True)
class Summary(HasNotices):
    """The statistics of one group's usable fits at one age. With only one fit, the values have no scatter."""

    group: str
    age: float
    unit: Unit
    profiles: tuple[str, ...]
    left_out: tuple[str, ...]
    surface_chloride: Value
    diffusion: Value  # apparent, at `age`
    initial_chloride: Value
    ageing: Value | None
    convection_depth: float
    remarks: tuple[str, ...]  # comments for the lines to paste
    notices: tuple[Notice, ...]

    @property
    def project_text(self) -> str:
        return self.lines("si")

    def lines(self, units: UnitSystem) -> str:
        """Lines for a project file. They also set the keys whose effect Da already holds, such as the temperature's."""
        remarks = [
            f"Apparent values after {age_text(self.age)}.",
            "For fib only, with no build_up, barrier or earlier ageing_stops.",
        ]
        if not self.diffusion.is_random:
            remarks.append("No scatter is known: add it before trusting a probability.")
        remarks += self.remarks
        exponent = "# ageing: keep your own; these cores do not determine it"
        if self.ageing:
            exponent = f'ageing = "{self.ageing.text(3)}"'
        depth = _pasted(Value(self.convection_depth, "mm"), LENGTH, units, 4)
        return "".join(f"# {remark}\n" for remark in remarks) + (
            'model = "fib"\n\n'
            "[concrete]\n"
            f'diffusion = "{_pasted(self.diffusion, DIFFUSIVITY, units)}"\n'
            f'reference_age = "{age_text(self.age)}"\n'
            f"{exponent}\n"
            'arrhenius_slope = "0 K"  # Da already holds the temperature\n'
            "transfer_factor = 1\n"
            f'initial_chloride = "{self.initial_chloride.text(3)}"\n\n'
            "[exposure]\n"
            f'surface_chloride = "{self.surface_chloride.text(3)}"\n'
            f'convection_depth = "{depth}"'
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.group or None,
            "age": self.age,
            "profiles": list(self.profiles),
            "left_out": list(self.left_out),
            "surface_chloride": self.surface_chloride.text(3),
            "diffusion": self.diffusion.text(3),
            "initial_chloride": self.initial_chloride.text(3),
            "project_text": self.project_text,
            **as_json(self.notices),
        }


@dataclass(frozen=True)
class AgeingFit(HasNotices):
    """Da = `diffusion` (`reference_age` / t)^`exponent`, through the usable fits of one group."""

    group: str
    status: str
    exponent: float
    interval: Interval | None
    ageing: Value | None  # for a project file, if the profiles determine it
    reference_age: float
    diffusion: float
    ages: tuple[float, ...]
    profiles: tuple[str, ...]
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.group or None,
            "status": self.status,
            "exponent": self.exponent,
            "exponent_interval": _interval(self.interval),
            "ageing": self.ageing.text(3) if self.ageing else None,
            "reference_age": self.reference_age,
            "diffusion": self.diffusion,
            "ages": list(self.ages),
            "profiles": list(self.profiles),
            **as_json(self.notices),
        }


@dataclass(frozen=True)
class CoverFit(HasNotices):
    group: str
    readings: tuple[float, ...]
    cells: tuple[str, ...]
    cover: Value
    mean_interval: Interval | None
    fifth_percentile: float | None  # of the fitted distribution
    notices: tuple[Notice, ...]

    @property
    def project_text(self) -> str:
        return self.lines("si")

    def lines(self, units: UnitSystem) -> str:
        return f'[member]\ncover = "{_pasted(self.cover, LENGTH, units)}"'

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.group or None,
            "count": len(self.readings),
            "cover": self.cover.text(3),
            "mean": self.cover.mean,
            "mean_interval": _interval(self.mean_interval),
            "sd": self.cover.sd,
            "minimum": min(self.readings),
            "fifth_percentile": self.fifth_percentile,
            "project_text": self.project_text,
            **as_json(self.notices),
        }


@dataclass(frozen=True)
class DepthFit:
    """The fit of one group of carbonation depths.

    The logarithm of the depth at a new location follows Student's t, centred on ln `median` and scaled by `log_scale`.
    """

    group: str
    readings: tuple[float, ...]
    cells: tuple[str, ...]
    age: float | None
    median: float
    log_scale: float
    entries: tuple[tuple[str, str], ...]  # for a project's [inspection], but for the age
    notices: tuple[Notice, ...]

    @property
    def rate(self) -> float | None:
        """The median depth over the square root of the age."""
        return self.median / math.sqrt(self.age) if self.age else None

    def depth_at(self, probability: float) -> float:
        if not self.log_scale:
            return self.median
        return self.median * math.exp(self.log_scale * special.stdtrit(len(self.readings) - 1, probability))

    @property
    def project_text(self) -> str:
        """Lines that name the table itself. A rate copied from it would count the humidity and the curing twice."""
        age = f'age = "{self.age:.5g} years"' if self.age else "# age: add the years of exposure"
        entries = (f"{key} = {json.dumps(text, ensure_ascii=False)}" for key, text in self.entries)
        return "\n".join(['model = "carbonation"', "", "[inspection]", age, *entries])

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.group or None,
            "count": len(self.readings),
            "age": self.age,
            "mean": float(np.mean(self.readings)),
            "median": self.median,
            "maximum": max(self.readings),
            "log_scale": self.log_scale,
            "percentiles": {str(percent): self.depth_at(percent / 100) for percent in (5, 50, 95)},
            "rate": self.rate,
            "depths": list(self.readings),
            "project_text": self.project_text,
            **as_json(self.notices),
        }


@dataclass(frozen=True, repr=False)
class FitResult(Result):
    """Either `profiles`, with their `summaries` and `ageing`, or surveys: `covers`, `carbonation` or both."""

    reading: Reading
    method: str
    profiles: tuple[ProfileFit, ...] = ()
    summaries: tuple[Summary, ...] = ()
    ageing: tuple[AgeingFit, ...] = ()
    covers: tuple[CoverFit, ...] = ()
    own_notices: tuple[Notice, ...] = ()  # of the whole; each part also has its own
    carbonation: tuple[DepthFit, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.own_notices)

    @property
    def notices(self) -> tuple[Notice, ...]:
        # A profile that the summaries leave out cannot change them, and one check names all such profiles.
        named = [
            (
                fit.name,
                tuple(map(Notice.under_basis, fit.notices))
                if self.summaries and fit.status != OK
                else fit.notices,
            )
            for fit in self.profiles
        ]
        named += [(f"{s.group or 'Cores'} at {age_text(s.age)}", s.notices) for s in self.summaries]
        named += [(f"Ageing {a.group}".strip(), a.notices) for a in self.ageing]
        named += [(f"Cover {c.group}".strip(), c.notices) for c in self.covers]
        named += [(f"Carbonation {c.group}".strip(), c.notices) for c in self.carbonation]
        concerned: dict[Notice, list[str]] = {}
        for name, notices in named:
            for notice in notices:
                concerned.setdefault(notice, []).append(name)
        parts = (notice.prefixed(f"{listed(names)}: ") for notice, names in concerned.items())
        return in_order((*self.reading.notices, *parts, *self.own_notices))

    def to_dict(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "profiles": [fit.to_dict() for fit in self.profiles],
            "summaries": [summary.to_dict() for summary in self.summaries],
            "ageing": [ageing.to_dict() for ageing in self.ageing],
            "covers": [cover.to_dict() for cover in self.covers],
            "carbonation": [depths.to_dict() for depths in self.carbonation],
            "reading": self.reading.to_dict(),
            **as_json((*self.reading.notices, *self.own_notices)),
        }


def age_text(years: float) -> str:
    """An age as a project file gives it. Under three years, a whole number of days is given in days."""
    days = years * DAYS_PER_YEAR
    if years < 3 and abs(days - round(days)) < 1e-6:
        return f"{days:.0f} days"
    return "1 year" if years == 1 else f"{years:.5g} years"
