"""What the tables of an inspection show."""

from dataclasses import dataclass
from typing import Any

from coverlife.inputs.case import Case, Resolved
from coverlife.laboratory import (
    Reading,
)

DIFFUSION, SURFACE, AGEING = "concrete.diffusion", "exposure.surface_chloride", "concrete.ageing"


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


@dataclass(frozen=True)
class Inspection:
    age: float
    observed: str
    cores: tuple[CoreResult, ...]
    covers: tuple[float, ...]
    readings: tuple[Reading, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "age": self.age,
            "observed": self.observed or None,
            "cores": [
                {
                    name: list(value) if isinstance(value, tuple) else value
                    for name, value in vars(core).items()
                }
                for core in self.cores
            ],
            "cover_readings": len(self.covers),
            "tables": [reading.to_dict() for reading in self.readings],
        }


@dataclass(frozen=True)
class Findings:
    """What one table changes in a case."""

    inputs: dict[str, Resolved]
    reading: Reading
    warnings: tuple[str, ...]
    cores: tuple[CoreResult, ...] = ()
    covers: tuple[float, ...] = ()
    rank: float = 0.0


def listed(case: Case, name: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in case.word(f"inspection.{name}").split(";") if part.strip())
