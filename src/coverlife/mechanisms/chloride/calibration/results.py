"""The calibration from an inspection's cores as a result: its figures, its table, its chart and its sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coverlife.document.parts import Table, table_of
from coverlife.document.plots import Plot, Series
from coverlife.errors import listed
from coverlife.fitting.predictive import Population
from coverlife.inputs.case import Case, Values
from coverlife.inputs.common import COVER
from coverlife.inputs.notation import significant
from coverlife.inputs.units import DIFFUSIVITY, LENGTH, Unit, UnitSystem, chloride_unit
from coverlife.mechanisms.calibration import Calibration, InputRange
from coverlife.mechanisms.chloride.calibration.ageing import AgeingEstimate, ageing_range
from coverlife.mechanisms.chloride.calibration.cross_validation import CoreCrossValidation, leave_one_out
from coverlife.mechanisms.chloride.calibration.populations import CoreInputs, CoreSample
from coverlife.mechanisms.chloride.inputs import CRITICAL, DIFFUSION, SURFACE
from coverlife.mechanisms.inspection_files import SAME_AGE
from coverlife.notices import Notice, grave
from coverlife.numerics import Array
from coverlife.tables.write import Sheet


@dataclass(frozen=True)
class CoreResult:
    """One core and its fit, in mm and the case's chloride unit.

    `diffusion` and `surface_chloride` are the values that it counts as, or None if it is left out. `status` is "ok",
    or says what is the matter with it. `diffusion_range` is what its own slices allow, with None for an open end.
    """

    name: str
    age: float
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    status: str
    diffusion: float | None = None
    surface_chloride: float | None = None
    fitted: tuple[float, ...] = ()
    cracked: bool = False
    diffusion_range: tuple[float | None, float | None] = (None, None)
    file: str = ""

    def to_dict(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()
        }


def has_several_ages(cores: Sequence[CoreResult]) -> bool:
    ages = [core.age for core in cores if core.diffusion is not None]
    return max(ages) > (1 + SAME_AGE) * min(ages)


@dataclass(frozen=True, kw_only=True)
class CoreCalibration(Calibration):
    cores: tuple[CoreResult, ...]
    unit: str
    pair: CoreInputs
    evidence: CoreSample = field(compare=False)
    cracked_share: float | None = None  # where sound and cracked cores are mixed
    ageing: AgeingEstimate | None = None

    def doubts(self, measured: Case) -> Iterator[Notice]:
        """Name the cores that could not be fitted, yet measured more than the critical content at the bar."""
        cover, critical = measured.number(COVER), measured.number(CRITICAL)
        names = [
            core.name
            for core in self.cores
            if core.diffusion is None and core.depths and core.depths[-1] > 0.75 * cover
            if np.interp(cover, core.depths, core.contents) >= critical
        ]
        if names:
            yield grave(
                f"{len(names)} of the {len(self.cores)} cores ({listed(names)}) could not be fitted, but exceed the "
                "critical content near the bars, so the result is unconservative. Inspect the bars there.",
                self.table,
                code="unfitted-cores-above-critical",
            )

    def health(self, measured: Case) -> CoreCrossValidation:
        threshold = measured.number(CRITICAL)
        trials = leave_one_out(self.pair, self.evidence, threshold)
        return CoreCrossValidation(
            trials, len(self.evidence.specimens), measured.number(COVER), threshold, self.unit
        )

    def unknown(self, measured: Case) -> InputRange:
        return ageing_range(measured, self.ageing, has_several_ages(self.cores))

    def weights_with_more(self, count: int, values: Values) -> Array | None:
        sampled = [values[DIFFUSION], values[SURFACE]]
        if len(self.evidence.logs) < 3 or not all(map(np.ndim, sampled)):
            return None
        logs, shares = np.log(np.array(sampled)), {part.name: part.share for part in self.parts}

        def density(populations: dict[str, Population]) -> Array:
            parts = (
                shares.get(kind, 1) * population.density(logs) for kind, population in populations.items()
            )
            return np.asarray(sum(parts))

        outcomes = np.array([density(populations) for populations in self.evidence.preposterior(count)])
        return np.asarray(outcomes / np.maximum(density(self.evidence.populations), 1e-300))

    def to_dict(self) -> dict[str, Any]:
        return {
            "cores": [core.to_dict() for core in self.cores],
            "cracked_share": self.cracked_share,
            "ageing": self.ageing and self.ageing.to_dict(),
        }

    def blocks(self, units: UnitSystem) -> Iterator[Table]:
        diffusion, content = DIFFUSIVITY.shown(units), chloride_unit(self.unit, units)
        kinds = ["cracked" if core.cracked else "sound" for core in self.cores]
        columns = {
            "Core": [core.name for core in self.cores],
            "Concrete": kinds if "cracked" in kinds else [],
            "Fit": [core.status for core in self.cores],
            "Age, years": [f"{core.age:.3g}" for core in self.cores],
            f"D0, {diffusion.label}": [_figure(core.diffusion, diffusion) for core in self.cores],
            "Its slices allow": [_allowed(core, diffusion) for core in self.cores],
            f"Cs, {content.label}": [_figure(core.surface_chloride, content) for core in self.cores],
        }
        yield table_of("Cores, fitted through the project's model", columns, 3 if "cracked" in kinds else 2)

    def plots(self, units: UnitSystem) -> Iterator[Plot]:
        length, content = LENGTH.shown(units), chloride_unit(self.unit, units)
        series = [
            Series(
                core.name,
                list(map(length.from_fixed, core.depths)),
                points=list(map(content.from_fixed, core.contents)),
                line=list(map(content.from_fixed, core.fitted)),
            )
            for core in self.cores
            if core.fitted
        ]
        key = "Points: those that were fitted. Lines: the project's model."
        yield Plot("Cores", key, f"Depth, {length.label}", f"Chloride, {content.label}", series)

    def sheets(self) -> Iterator[Sheet]:
        headings = ("core", "status", "age", "diffusion_m2_s", "surface_chloride", "chloride_unit", "cracked")
        rows = [
            (c.name, c.status, c.age, c.diffusion, c.surface_chloride, self.unit, c.cracked)
            for c in self.cores
        ]
        yield Sheet("Cores", headings, rows)


def _figure(number: float | None, unit: Unit, digits: int = 3) -> str:
    return "" if number is None else significant(unit.from_fixed(number), digits)


def _allowed(core: CoreResult, unit: Unit) -> str:
    """The range of D0 that the slices allow, for a core that does not count as its own best fit."""
    if core.status in ("ok", "poor fit", "clean") or core.diffusion is None:
        return ""
    low, high = (_figure(end, unit, 2) for end in core.diffusion_range)
    if low and high:
        return f"{low} to {high}"
    if low:
        return f"over {low}"
    return f"under {high}" if high else "any"
