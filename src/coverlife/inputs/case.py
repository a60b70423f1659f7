"""A case: one alternative with every input resolved, checked and traced to its origin."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import Correlations, Monthly, Reading, Target
from coverlife.inputs.units import CHLORIDE, NUMBER, QUANTITY, Unit, UnitSystem
from coverlife.probability.distributions import Distribution

Origin = Literal["written", "preset", "default", "derived", "fitted"]


@dataclass(frozen=True)
class Resolved:
    """An input as it is used. `unit` takes its numbers to the fixed unit, or to the case's chloride unit."""

    declared: Input
    reading: Reading
    origin: Origin
    source: str = ""
    mark: str = ""  # how well a preset or default is confirmed: see presets.MARKS
    unit: Unit = NUMBER.fixed
    distribution: Distribution | None = None

    @property
    def mean(self) -> float:
        """The value of the deterministic calculation, in the fixed unit."""
        if isinstance(self.reading, Value):
            return self.unit.to_fixed(self.reading.mean)
        if isinstance(self.reading, int):
            return self.reading
        raise TypeError(f"{self.declared.key} is not a number")

    def shown_unit(self, system: UnitSystem | None = None) -> Unit:
        """The unit it was written in, or that unit's counterpart in a system, from the fixed unit."""
        dimension = self.declared.dimension
        written = dimension.unit(self.unit.label) if self.unit.label else dimension.fixed
        shown = dimension.counterpart(written, system) if system else written
        return Unit(shown.label, self.unit.factor * shown.factor / written.factor, shown.offset)

    def text(self, system: UnitSystem | None = None, digits: int = 6) -> str:
        """The reading in the notation: as written, or in a system of units."""
        if isinstance(self.reading, Monthly):
            shown = self.shown_unit(system)
            values = (round(shown.from_fixed(self.unit.to_fixed(value)), 2) for value in self.reading.values)
            return str(Monthly(tuple(values), shown.label))
        if not isinstance(self.reading, Value):
            return str(self.reading)
        shown = self.shown_unit(system)
        if shown.label == self.reading.unit:
            return self.reading.text(digits)
        offset = (self.unit.offset - shown.offset) / shown.factor
        return self.reading.converted(self.unit.factor / shown.factor, offset, shown.label).text(
            min(digits, 4)
        )


@dataclass(frozen=True)
class Case:
    name: str
    inputs: Mapping[str, Resolved]
    chloride_unit: str
    warnings: tuple[str, ...] = ()

    def __contains__(self, key: str) -> bool:
        return key in self.inputs

    def number(self, key: str, otherwise: float | None = None) -> float:
        """An input's mean in its fixed unit."""
        return otherwise if otherwise is not None and key not in self.inputs else self.inputs[key].mean

    def word(self, key: str) -> str:
        """A choice or a text; empty where it is absent or "none"."""
        word = str(self.inputs[key].reading) if key in self.inputs else ""
        return "" if word == "none" and self.inputs[key].declared.kind == "choice" else word

    def target(self, limit_state: str) -> float:
        target = self.inputs[f"target.{limit_state}"].reading
        assert isinstance(target, Target)
        return target.probability

    @property
    def limit_states(self) -> tuple[str, ...]:
        return ("initiation", "cracking") if self.word("propagation.model") else ("initiation",)

    @property
    def ranks(self) -> dict[tuple[str, str], float]:
        reading = self.inputs["correlation"].reading if "correlation" in self else None
        return dict(reading.ranks) if isinstance(reading, Correlations) else {}

    @property
    def monthly_temperatures(self) -> tuple[float, ...] | None:
        temperature = self.inputs["exposure.temperature"]
        if not isinstance(temperature.reading, Monthly):
            return None
        return tuple(map(temperature.unit.to_fixed, temperature.reading.values))

    @property
    def deepest(self) -> float:
        """The depth in mm at which chloride meets that from another face, or the far face."""
        halves = [self.number(f"member.{name}", math.inf) / 2 for name in ("width", "depth", "diameter")]
        return min(
            self.number("member.thickness", math.inf) / self.number("member.exposed_faces", 1), *halves
        )

    def fixed_unit(self, key: str) -> str:
        """The label of the unit that `number(key)` is in."""
        dimension = self.inputs[key].declared.dimension
        if dimension is QUANTITY:
            return "m2" if self.word("member.shape") == "slab" else "m"
        return self.chloride_unit if dimension is CHLORIDE else dimension.fixed.label

    def inputs_to_dict(self) -> dict[str, Any]:
        listed: dict[str, Any] = {}
        for key, resolved in self.inputs.items():
            entry = listed[key] = {"value": resolved.text(digits=12), "origin": resolved.origin}
            entry |= {"source": resolved.source or None, "mark": resolved.mark or None}
            if isinstance(resolved.reading, Value):
                random = resolved.distribution
                has_moments = random is None or not random.freedom
                entry |= {
                    "distribution": random.family if random else "constant",
                    "mean" if has_moments else "median": resolved.mean,
                    "sd": (random.sd if random else 0.0) if has_moments else None,
                    "unit": self.fixed_unit(key),
                }
        return listed
