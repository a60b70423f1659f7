"""What an inspection's cores show, and how to show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coverlife.account.blocks import Table
from coverlife.account.plots import Plot, Series
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER
from coverlife.inputs.notation import significant
from coverlife.inputs.units import DIFFUSIVITY, LENGTH, Unit, UnitSystem, chloride_unit
from coverlife.laboratory.records import listed
from coverlife.mechanisms.chloride.inputs import CRITICAL
from coverlife.mechanisms.findings import Findings
from coverlife.notices import Notice, grave
from coverlife.tables.write import Sheet


@dataclass(frozen=True)
class CoreResult:
    """One core, in mm and the case's chloride unit. `status` says why it has no figures, or is "ok"."""

    name: str
    age: float
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    status: str
    diffusion: float | None = None
    surface_chloride: float | None = None
    fitted: tuple[float, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()
        }


@dataclass(frozen=True, kw_only=True)
class Cores(Findings):
    cores: tuple[CoreResult, ...]
    unit: str

    def doubts(self, measured: Case) -> Iterator[Notice]:
        """The cores that no curve fits are often the cracked and the saturated, so look at what they measured."""
        cover, critical = measured.number(COVER), measured.number(CRITICAL)
        names = [
            core.name
            for core in self.cores
            if core.status not in ("ok", "excluded") and core.depths and core.depths[-1] > 0.75 * cover
            if np.interp(cover, core.depths, core.contents) >= critical
        ]
        if names:
            yield grave(
                f"Near the depth of the bar, {len(names)} of the {len(self.cores)} cores ({listed(names)}) are "
                "already above the critical chloride, yet could not be fitted. Without them the result is too hopeful.",
                self.table,
            )

    def to_dict(self) -> dict[str, Any]:
        return {"cores": [core.to_dict() for core in self.cores]}

    def blocks(self, units: UnitSystem) -> Iterator[Table]:
        def cell(number: float | None, unit: Unit) -> str:
            return "" if number is None else significant(unit.from_fixed(number))

        diffusion, content = DIFFUSIVITY.shown(units), chloride_unit(self.unit, units)
        rows = tuple(
            (
                c.name,
                c.status,
                f"{c.age:.3g}",
                cell(c.diffusion, diffusion),
                cell(c.surface_chloride, content),
            )
            for c in self.cores
        )
        columns = ("Core", "Fit", "Age, years", f"D0, {diffusion.label}", f"Cs, {content.label}")
        yield Table("Cores, fitted through the project's model", columns, rows, 2)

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
            if core.status == "ok"
        ]
        key = "Points: those that were fitted. Lines: the project's model."
        yield Plot("Cores", key, f"Depth, {length.label}", f"Chloride, {content.label}", series)

    def sheets(self) -> Iterator[Sheet]:
        rows = [(c.name, c.status, c.age, c.diffusion, c.surface_chloride, self.unit) for c in self.cores]
        yield Sheet(
            "Cores", ("core", "status", "age", "diffusion_m2_s", "surface_chloride", "chloride_unit"), rows
        )
