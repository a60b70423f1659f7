"""A case: one alternative in one zone, with every input resolved, checked and traced to its origin."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from coverlife.inputs import common
from coverlife.inputs.dates import Calendar
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import files_named
from coverlife.inputs.notation import Value, format_number
from coverlife.inputs.reading import Correlations, Monthly, Reading, Target
from coverlife.inputs.units import CHLORIDE, NUMBER, QUANTITY, Unit, UnitSystem
from coverlife.labels import Label, Labelled
from coverlife.notices import Notice
from coverlife.numerics import Samples
from coverlife.probability.distributions import Distribution
from coverlife.probability.mixture import Coupling

Origin = Literal["written", "preset", "default", "derived", "fitted"]
Values = Mapping[Input, Samples]  # in the fixed units


@dataclass(frozen=True)
class Resolved:
    """An input's value as the calculation uses it, and where it came from.

    `unit` converts the numbers of `reading` to the fixed unit, or for chloride to the case's chloride unit.
    """

    declared: Input
    reading: Reading
    origin: Origin
    reference: str = ""  # where a value that is not written comes from
    mark: str = ""  # how well a preset or default is confirmed: see declaration.MARKS
    unit: Unit = NUMBER.fixed
    distribution: Distribution | None = None
    because: tuple[str, ...] = ()  # the keys of the choices that supplied it
    changes: tuple[str, ...] = ()  # the parts that were set, the latest first
    notices: tuple[Notice, ...] = ()  # about the preset or formula that supplied it
    factor: float = 1.0  # by which the observed condition has multiplied it
    unscaled: "Resolved | None" = None  # what it was before that
    calendar: Calendar | None = None  # for a date that people read as a calendar year

    def scaled(self, factor: float) -> "Resolved":
        """The whole value times a factor, scatter included."""
        if factor == 1:
            return self
        assert isinstance(self.reading, Value)
        reading = self.reading.converted(factor, 0, self.reading.unit)
        distribution = self.distribution and self.distribution.scaled(factor)
        return replace(self, reading=reading, distribution=distribution, factor=factor, unscaled=self)

    @property
    def source(self) -> str:
        return "; otherwise ".join(filter(None, (*self.changes, self.reference)))

    @property
    def is_partly_written(self) -> bool:
        """A mean or a scatter was set, and the rest is still a preset's or a default's."""
        return self.origin == "written" and bool(self.changes and self.mark)

    @property
    def months(self) -> tuple[float, ...] | None:
        """Twelve values in the fixed unit, where it has them."""
        return (
            tuple(map(self.unit.to_fixed, self.reading.values)) if isinstance(self.reading, Monthly) else None
        )

    @property
    def mean(self) -> float:
        """The value of the deterministic calculation, in the fixed unit."""
        if isinstance(self.reading, Value):
            return self.unit.to_fixed(self.reading.mean)
        if isinstance(self.reading, int):
            return self.reading
        raise TypeError(f"{self.declared.key} is not a number")

    @property
    def middle(self) -> str:
        """What to call `mean`: "median" for a prediction from measurements, which has no mean."""
        return "median" if self.distribution and self.distribution.freedom else "mean"

    def shown_unit(self, system: UnitSystem | None = None) -> Unit:
        """The unit to show it in: the one it was entered in, or that unit's counterpart in `system`."""
        dimension = self.declared.dimension
        written = dimension.unit(self.unit.label) if self.unit.label else dimension.fixed
        shown = dimension.counterpart(written, system) if system else written
        return Unit(shown.label, self.unit.factor * shown.factor / written.factor, shown.offset)

    def text(self, system: UnitSystem | None = None, digits: int = 6) -> str:
        """The reading in the notation: as written, or in a system of units."""
        if self.months:
            shown = self.shown_unit(system)
            return str(
                Monthly(tuple(round(shown.from_fixed(value), 2) for value in self.months), shown.label)
            )
        if not isinstance(self.reading, Value):
            return str(self.reading)
        shown = self.shown_unit(system)
        if shown.label == self.reading.unit:
            return self.reading.text(digits)
        offset = (self.unit.offset - shown.offset) / shown.factor
        return self.reading.converted(self.unit.factor / shown.factor, offset, shown.label).text(
            min(digits, 4)
        )

    def text_to_enter(self, system: UnitSystem | None = None, digits: int = 6) -> str:
        """As `text`, but with `built` a date is a calendar year, which keeps any fraction."""
        return (
            format_number(self.calendar.origin + self.mean, 9) if self.calendar else self.text(system, digits)
        )


def age_today(inputs: Mapping[str, Resolved]) -> float:
    """Years from first exposure to `today`, or else to the inspection. It is zero for new work."""
    built, today, inspected = (inputs.get(key.key) for key in (common.BUILT, common.TODAY, common.AGE))
    # An inspection may fall part of the way through today's year.
    return float(max(today.mean - built.mean if built and today else 0, inspected.mean if inspected else 0))


@dataclass(frozen=True)
class Case(Labelled):
    """One alternative in one zone, with all its inputs resolved.

    `inputs` are by key, in the order of the reference. Code asks for one by its declaration: `case[COVER]`.
    """

    label: Label
    model: str
    inputs: Mapping[str, Resolved]
    chloride_unit: str = ""
    notices: tuple[Notice, ...] = ()
    # The keys in which the alternative, or this run, departs from the base and the zone.
    changed: frozenset[str] = frozenset()

    @classmethod
    def of(cls, inputs: Iterable[Resolved], model: str = "", chloride_unit: str = "") -> "Case":
        """A case of these inputs alone, for a calculation that is remembered by them."""
        return cls(Label(), model, {used.declared.key: used for used in inputs}, chloride_unit)

    def __contains__(self, declared: Input) -> bool:
        return declared.key in self.inputs

    def __getitem__(self, declared: Input) -> Resolved:
        return self.inputs[declared.key]

    def number(self, declared: Input, otherwise: float | None = None) -> float:
        """An input's mean in its fixed unit."""
        return otherwise if otherwise is not None and declared not in self else self[declared].mean

    def word(self, declared: Input) -> str:
        """A choice or a text; empty where it is absent or "none"."""
        word = str(self[declared].reading) if declared in self else ""
        return "" if word == "none" and declared.kind == "choice" else word

    def is_on(self, declared: Input) -> bool:
        """Whether a choice between true and false is given as true."""
        return self.word(declared) == "true"

    def target(self, limit_state: str) -> float:
        """The accepted probability. Where the target is "none" it is the default, for the sampling to aim at."""
        return self._target(limit_state).probability

    def is_judged(self, limit_state: str) -> bool:
        """False where the target is "none": the limit state is then computed, and has no verdict."""
        return self._target(limit_state).is_judged

    def _target(self, limit_state: str) -> Target:
        target = self[common.TARGETS[limit_state]].reading
        assert isinstance(target, Target)
        return target

    @property
    def means(self) -> dict[Input, float]:
        return {used.declared: used.mean for used in self.inputs.values() if isinstance(used.reading, Value)}

    @property
    def limit_states(self) -> tuple[str, ...]:
        return tuple(name for name, target in common.TARGETS.items() if target in self)

    @property
    def ranks(self) -> dict[tuple[str, str], float]:
        reading = self[common.CORRELATION].reading if common.CORRELATION in self else None
        return dict(reading.ranks) if isinstance(reading, Correlations) else {}

    @property
    def coupling(self) -> Coupling | None:
        reading = self[common.CORRELATION].reading if common.CORRELATION in self else None
        return reading.coupling if isinstance(reading, Correlations) else None

    @property
    def today(self) -> float:
        """The age today, in years from first exposure. Above zero, the structure exists, inspected or not."""
        return age_today(self.inputs)

    @property
    def calendar(self) -> Calendar:
        return Calendar(int(self.number(common.BUILT)) if common.BUILT in self else None)

    @property
    def is_inspected(self) -> bool:
        """Whether it has an age at an inspection, or is newly built and has measurements from the site."""
        return common.AGE in self or any(
            self.names(r.declared) for r in self.inputs.values() if r.declared.ageless
        )

    def with_inputs(self, *inputs: Resolved) -> "Case":
        """The case with these added, or in place of its own. It is not resolved again, which would take longer."""
        return replace(self, inputs={**self.inputs, **{used.declared.key: used for used in inputs}})

    def with_numbers(self, numbers: Mapping[Input, float]) -> "Case":
        """The case with other values, in their fixed units, for inputs that have no scatter, such as dates."""
        changed = []
        for declared, number in numbers.items():
            unit = declared.dimension.fixed
            changed.append(replace(self[declared], reading=Value(float(number), unit.label), unit=unit))
        return self.with_inputs(*changed)

    def without(self, *inputs: Input, tables: Container[str] = ()) -> "Case":
        """The case without these inputs, and without those of these tables."""
        kept = (
            used
            for used in self.inputs.values()
            if used.declared not in inputs and used.declared.table not in tables
        )
        return replace(self, inputs={used.declared.key: used for used in kept})

    def uncalibrated(self) -> "Case":
        """The case without the factors that bring it to the observed condition."""
        return replace(self, inputs={key: used.unscaled or used for key, used in self.inputs.items()})

    def names(self, table: Input) -> bool:
        """Whether it names a file under this key."""
        return table.names_a_file(self.word(table))

    @property
    def deepest(self) -> float:
        """The depth in mm of the member's middle, or of its far face if that is sealed."""
        halves = [self.number(size, math.inf) / 2 for size in (common.WIDTH, common.DEPTH, common.DIAMETER)]
        return min(self.number(common.THICKNESS, math.inf) / self.number(common.FACES, 1), *halves)

    @property
    def last_year(self) -> float:
        """The last year for which any figure is wanted. A study period runs from today."""
        costed = self.today + self.number(common.STUDY_PERIOD, 0)
        return max(self.number(common.HORIZON, 0), self.number(common.DESIGN_LIFE), costed)

    @property
    def file_names(self) -> list[str]:
        """The files that it reads, as the project names them."""
        naming = (used for used in self.inputs.values() if used.declared.file != "never")
        return [name for used in naming for name in files_named(used.declared, used.reading)]

    def fixed_unit(self, declared: Input) -> str:
        """The label of the unit that `number` gives."""
        if declared.dimension is QUANTITY:
            return "m2" if self.word(common.SHAPE) == "slab" else "m"
        return self.chloride_unit if declared.dimension is CHLORIDE else declared.dimension.fixed.label

    def inputs_to_dict(self) -> dict[str, Any]:
        listed: dict[str, Any] = {}
        for key, resolved in self.inputs.items():
            entry = listed[key] = {"value": resolved.text(digits=12), "origin": resolved.origin}
            entry |= {"source": resolved.source or None, "mark": resolved.mark or None}
            if resolved.unscaled:
                entry |= {"factor": resolved.factor, "uncalibrated": resolved.unscaled.text(digits=12)}
            if isinstance(resolved.reading, Value):
                random = resolved.distribution
                entry["distribution"] = random.family if random else "constant"
                if random and random.freedom:  # it has no moments
                    entry |= {"median": resolved.mean, "sd": None}
                else:
                    entry |= {"mean": resolved.mean, "sd": random.sd if random else 0.0}
                entry["unit"] = self.fixed_unit(resolved.declared)
        return listed
