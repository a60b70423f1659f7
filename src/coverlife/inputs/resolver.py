"""Decides the value of each input of one alternative.

An entered value beats a preset's, a formula's or a default (each an `Offer`). A `Variation`, such as a `.mean` key
or `--set`, then acts on the result.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Literal

from coverlife.advice import advise, entry, remedy
from coverlife.errors import InputError, Problem, Problems, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Origin, Resolved, age_today
from coverlife.inputs.dates import Calendar, CalendarYear
from coverlife.inputs.declaration import NOW, Input, Preset, Presets
from coverlife.inputs.notation import PLAIN, Value
from coverlife.inputs.ranges import check_number, notices_if_unusual, to_distribution
from coverlife.inputs.reading import PRESET, Monthly, Reading, read, restores_preset
from coverlife.inputs.units import CHLORIDE, Unit, convert_chloride
from coverlife.notices import Notice, grave

_SCATTER = ("sd", "cov")


@dataclass(frozen=True)
class Variation:
    """A change to an input, or to its "mean", "sd" or "cov", made after presets have been applied."""

    key: str
    part: str
    reading: Reading
    made_in: Literal["base", "alternative", "run"] = "run"


@dataclass(frozen=True)
class Offer:
    """A value to use if none is entered, from a preset, a formula or a default.

    Where a formula could not give one, `value` is the error, which is raised only if the offer is needed.
    """

    value: object
    origin: Origin
    source: str
    mark: str = ""
    because: tuple[str, ...] = ()  # the inputs that it follows from
    notices: tuple[Notice, ...] = ()  # given only if the offer is taken


@cache
def offers_of(preset: Preset) -> Mapping[str, Offer]:
    origin: Origin = "preset" if preset.key else "default"
    source = f"{preset.title} ({preset.source})" if preset.key else preset.source
    because = (preset.key,) if preset.key else ()
    return {
        key: Offer(value, origin, source, preset.mark_of(key), because, preset.notices())
        for key, value in preset.values.items()
    }


@lru_cache(maxsize=512)
def _read_offer(declared: Input, value: object) -> Reading:
    return value if isinstance(value, Value | Monthly) else read(declared, value)


def _in_force(
    declared: Mapping[str, Input], base: Mapping[str, Reading], own: Mapping[str, Reading]
) -> dict[str, Reading]:
    """The entered values that hold for an alternative: its own, and those of the base that it leaves alone."""
    given = {key for key, reading in own.items() if not restores_preset(declared[key], reading)}
    inherited = {key: reading for key, reading in base.items() if declared[key].rival not in given}
    entered = inherited | dict(own)
    return {key: reading for key, reading in entered.items() if not restores_preset(declared[key], reading)}


class Resolver:
    """Hands out inputs as they are asked for, so it ends up knowing which were used and which ignored.

    Its methods take declarations. Its attributes are by key, as the file is.
    """

    def __init__(
        self,
        declared: Mapping[str, Input],
        base: Mapping[str, Reading],
        own: Mapping[str, Reading],
        variations: Sequence[Variation],
        unreadable: Iterable[str] = (),
        *,
        costed: bool = False,
        credits: Mapping[str, tuple[str, str]] | None = None,
    ) -> None:
        self._credits = credits or {}  # the source and mark of what a written value has kept of a preset
        self.declared, self.base, self.costed = declared, base, costed
        self.written = _in_force(declared, base, own)
        self.variations: list[Variation] = []
        for variation in variations:
            self._add_variation(variation)
        self._overridden = {*own, *(change.key for change in variations if change.made_in != "base")}
        self._given = {*self.written, *(variation.key for variation in self.variations)}
        self.model = ""
        self.offers: dict[str, Offer] = {}
        self.inputs: dict[str, Resolved] = {}
        self.asked: set[str] = set()
        self.failed = set(unreadable)  # reported already, so nothing that follows from them is
        self.problems = Problems()
        self.notices: list[Notice] = []
        self.chloride_unit: Unit | None = None
        self._own = own
        self._selectors: set[str] = set()
        self._left_to_inspection: set[str] = set()  # a scatter for a value that only a measurement gives

    def _add_variation(self, new: Variation) -> None:
        """Record a variation. PRESET cancels all that was entered for its key, and a whole value cancels its rival."""
        declared = self.declared[new.key]
        if restores_preset(declared, new.reading):
            self._cancel(new.key)
            return
        if not new.part:
            self._cancel(declared.rival)
        self.variations.append(new)

    def _cancel(self, key: str) -> None:
        self.variations = [variation for variation in self.variations if variation.key != key]
        self.written.pop(key, None)

    def offer(self, declared: Input, offer: Offer) -> None:
        """Supply the value to use unless one is entered. It replaces any earlier offer."""
        self.offers[declared.key] = offer

    def use_defaults(self, presets: Presets) -> None:
        for preset in presets.chosen("", "", self.model):
            self.offers |= offers_of(preset)

    def choose(self, selector: Input, presets: Presets) -> str:
        """Offer whatever the presets supply for the choice that `selector` makes, and give that choice."""
        self.selector(selector)
        for preset in presets.chosen(selector, self.word(selector), self.model):
            self.offers |= offers_of(preset)
        return self.word(selector)

    def is_given(self, declared: Input) -> bool:
        return declared.key in self._given or declared.key in self.failed

    def has_entered_mean(self, declared: Input) -> bool:
        """Whether the file gives its mean: in the whole value, or as `.mean`."""
        means = (change for change in self.variations if change.part == "mean" and change.made_in != "run")
        return declared.key in self.written or any(change.key == declared.key for change in means)

    def given(self, declared: Input) -> Reading | None:
        """What the file or the run gives for the whole input. Looking does not count as using it."""
        changes = [change for change in self.variations if change.key == declared.key and not change.part]
        return changes[-1].reading if changes else self.written.get(declared.key)

    def is_measured(self, declared: Input) -> bool:
        """Whether a table of measurements that replaces it is named, and not switched off with "none"."""
        return any(self.has_failed(table) or self.word(table) for table in declared.measured_by)

    def has_failed(self, *inputs: Input) -> bool:
        return any(declared.key in self.failed for declared in inputs)

    def used(self, declared: Input) -> Resolved | None:
        """An input if it has been resolved already. Looking does not count as using it."""
        return self.inputs.get(declared.key)

    def fault(self, declared: Input, cause: str, fix: str) -> None:
        """Report a problem with an input, unless it has one already."""
        if not self.has_failed(declared):
            self.failed.add(declared.key)
            self.problems.append(Problem(cause, fix, declared.key))

    @contextmanager
    def attempt(self, declared: Input) -> Iterator[None]:
        """Record any error inside the block as a fault of this input, and go on."""
        count = len(self.problems)
        with self.problems.gather(declared.key):
            yield
        if len(self.problems) > count:
            self.failed.add(declared.key)

    def optional(self, declared: Input) -> Resolved | None:
        """Resolve an input, which then counts as used. None if it has no value, or a faulty one."""
        key = declared.key
        if key not in self.asked:
            self.asked.add(key)
            if key not in self.failed and (key in self.offers or key in self._given):
                try:
                    self._resolve(declared)
                except InputError:  # `attempt` around every input would cost a tenth of a whole run
                    with self.attempt(declared):
                        raise
        return self.inputs.get(key)

    def need(
        self, declared: Input, otherwise: str = "", unless_failed: Iterable[Input] = ()
    ) -> Resolved | None:
        """An input that is required unless it is measured. `otherwise` names another way to give it."""
        found = self.optional(declared)
        if not (found or self.has_failed(*unless_failed) or self.is_measured(declared)):
            add = f'Add {declared.name} = "{declared.example}", with your own value'
            table = f", under [{declared.table}]" if declared.table else " at the top of the file"
            ending = advise("; or ", otherwise, ".") if otherwise else "."
            cause = "It is missing."
            if restores_preset(declared, self._own.get(declared.key, self.base.get(declared.key))):
                cause = f'It is "{PRESET}", but none of the choices supplies it.'
            self.fault(declared, cause, advise(remedy("missing", add + table, declared.key), ending))
        return found

    def word(self, declared: Input) -> str:
        """As `optional`, for a choice or a text. It is empty if the input is absent or "none"."""
        found = self.optional(declared)
        return "" if found is None or found.reading == "none" else str(found.reading)

    def selector(self, declared: Input) -> Resolved | None:
        """An input that acts only through what it offers. It counts as used once an offer is taken."""
        if declared.key not in self.asked:
            self._selectors.add(declared.key)
        return self.optional(declared)

    def keep(self, declared: Input) -> None:
        """Count a selector as used in its own right."""
        self._selectors.discard(declared.key)

    def in_use(self) -> dict[str, Resolved]:
        """The inputs in their declared order, without the selectors that supplied nothing."""
        idle = {key for key in self._selectors if key in self.inputs and self.inputs[key].reading != "none"}
        return {key: self.inputs[key] for key in self.declared if key in self.inputs and key not in idle}

    def ignored(self) -> list[Input]:
        """All that was given but has no effect."""
        idle = self._given - self.in_use().keys() - self.failed - self._left_to_inspection
        # The inputs of a formula still supply its scatter once its mean is set.
        for variation in self.variations:
            if variation.part and variation.key not in self.written and variation.key in self.offers:
                idle -= set(self.offers[variation.key].because)
        return [declared for key, declared in self.declared.items() if key in idle] if idle else []

    def _resolve(self, declared: Input) -> None:
        key, offer = declared.key, self.offers.get(declared.key)
        variations = [variation for variation in self.variations if variation.key == key]
        parts = [variation.part for variation in variations]
        found = self._before_variations(declared, offer, parts)
        if key in self.written or "mean" in parts:
            self._notice_shadowing(declared, offer)
        for variation in variations:
            if found is None and variation.part in _SCATTER and self.is_measured(declared):
                self._left_to_inspection.add(key)
            else:
                found = self._varied(declared, found, variation)
        if found is None:
            return
        if offer and self._follows_offer(found, offer, parts):
            found = replace(found, because=offer.because, notices=offer.notices)
            self._selectors -= set(offer.because)
        self.inputs[key] = self._checked(
            self._dated(found) if declared.date or declared == common.AGE else found
        )

    def _before_variations(
        self, declared: Input, offer: Offer | None, parts: Sequence[str]
    ) -> Resolved | None:
        """The entered value, or else the offered one. `parts` are those that variations will then change."""
        key = declared.key
        if key in self.written:
            return Resolved(declared, self.written[key], "written", *self._credits.get(key, ("", "")))
        if offer is None:
            return None
        if not isinstance(offer.value, InputError):
            return Resolved(
                declared, _read_offer(declared, offer.value), offer.origin, offer.source, offer.mark
            )
        if not parts or parts[0] in _SCATTER:  # a new value or mean would do without the offer
            raise offer.value
        return None

    def _follows_offer(self, found: Resolved, offer: Offer, parts: Sequence[str]) -> bool:
        """Whether the value still depends on the inputs that the offer follows from."""
        is_supplied = bool(found.reference) and found.declared.key not in self.written
        # A derived value whose mean is set takes only its scatter from the formula, whatever the mix.
        mean_is_set = "" in parts or "mean" in parts
        return is_supplied and not (mean_is_set and offer.origin == "derived")

    @property
    def today(self) -> float:
        """As `Case.today`, once the inspection and the calendar have been resolved."""
        return age_today(self.inputs)

    @property
    def calendar(self) -> Calendar:
        built = self.optional(common.BUILT)
        return Calendar(int(built.mean) if built else None)

    def _dated(self, found: Resolved) -> Resolved:
        """A date in years from first exposure, though it may be written as NOW or as a calendar year."""
        date, today, calendar = found.reading, Value(self.today, "years"), self.calendar
        found = replace(found, calendar=calendar if calendar.built else None)
        if date == NOW:
            return replace(found, reading=today, reference=f"{NOW}, in {calendar.date(today.mean)}")
        if not isinstance(date, CalendarYear):
            return found
        if found.declared.date and str(date) == calendar.year(today.mean):  # though part of the year has gone
            return replace(found, reading=today)
        return replace(found, reading=Value(calendar.age_in(date), "years"))

    def _notice_shadowing(self, declared: Input, offer: Offer | None) -> None:
        """Notice an entered value that hides the base's scatter, or a preset that is chosen here."""
        key = declared.key
        if key in self._own and key in self.written:
            offered = offer and not isinstance(offer.value, InputError) and _read_offer(declared, offer.value)
            old, new = self.base.get(key, offered), self._own[key]
            if isinstance(old, Value) and old.is_random and isinstance(new, Value) and new.family == PLAIN:
                text = (
                    f"The {declared.noun} is entered here as a plain value, so it loses the scatter of {old}. "
                    f'Enter {key}.mean to keep the scatter, or "{replace(new, family="constant")}" to have none.'
                )
                self.notices.append(grave(text, key, code="scatter-lost-in-alternative"))
        elif offer and key not in self._overridden and (choices := self._overridden & set(offer.because)):
            choice = self.declared[min(choices)]
            text = f"The {declared.noun} stays as entered, although the {choice.noun} is changed here."
            fix = advise(" To use the preset's value, enter ", entry(key, PRESET), " here.")
            self.notices.append(grave(advise(text, fix), key, choice, code="entered-value-overrides-preset"))

    def _varied(self, declared: Input, old: Resolved | None, variation: Variation) -> Resolved:
        """The input after a variation. A plain number changes one part of it, and anything else replaces it."""
        new, part = variation.reading, variation.part
        how = "set for this run" if variation.made_in == "run" else "entered"
        replaced = Resolved(declared, new, "written", changes=(how,) if variation.made_in == "run" else ())
        if not isinstance(new, Value) or new.family != PLAIN:
            return replaced
        before = old.reading if old else None
        if part in _SCATTER:
            value = self._with_scatter(declared, before, part, new)
        elif isinstance(before, Monthly):
            return replace(replaced, reading=self._varied_months(declared, before, part, new))
        # Nothing can scatter about the very end of its range, such as a slope or a depth of zero.
        elif isinstance(before, Value) and before.is_random and not new.mean == declared.range.low == 0:
            value = before.with_mean(self._in_unit(declared, new, before.unit).mean)
        else:
            return replaced
        assert old is not None
        changes = (f"{part or 'mean'} {how}", *old.changes)
        return Resolved(declared, value, "written", old.reference, old.mark, changes=changes)

    def _with_scatter(self, declared: Input, before: Reading | None, part: str, new: Value) -> Value:
        if not isinstance(before, Value):
            raise refuse(
                f"It has no mean to go with this {part.upper()}.", f"Enter {declared.key} as a whole."
            )
        if part == "cov":
            return before.with_scatter(cov=new.mean)
        return before.with_scatter(
            sd=self._in_unit(declared, Value(0, new.unit, sd=new.mean), before.unit).sd
        )

    def _varied_months(self, declared: Input, months: Monthly, part: str, new: Value) -> Monthly | Value:
        """A new mean moves every month alike. A new value replaces them."""
        if part == "mean":
            shift = self._in_unit(declared, new, months.unit).mean - sum(months.values) / len(months.values)
            return Monthly(tuple(value + shift for value in months.values), months.unit)
        text = f"One temperature for all the months is unconservative. Enter {declared}.mean to keep the seasons."
        self.notices.append(grave(text, declared, code="seasons-replaced-by-one-value"))
        return new

    def _in_unit(self, declared: Input, value: Value, label: str) -> Value:
        source, target = declared.dimension.unit(value.unit), declared.dimension.unit(label)
        factor = self._chloride_factor(source, target) if source.basis else source.factor / target.factor
        return value.converted(factor, (source.offset - target.offset) / target.factor, label)

    def _chloride_factor(self, source: Unit, target: Unit) -> float:
        bases = {source.basis, target.basis} if source.basis != target.basis else set()
        binder = self.optional(common.BINDER_CONTENT) if "binder" in bases else None
        density = self.optional(common.DENSITY) if "concrete" in bases else None
        return convert_chloride(
            source, target, binder.mean if binder else None, density.mean if density else 1.0
        )

    def _checked(self, found: Resolved) -> Resolved:
        """The input with its unit and distribution, once its numbers are known to be in range."""
        declared, reading = found.declared, found.reading
        if not isinstance(reading, Value | Monthly):
            return found
        unit = declared.dimension.unit(reading.unit)
        if isinstance(reading, Monthly):
            for value in reading.values:
                check_number(declared, value, unit)
            self.notices += notices_if_unusual(declared, sum(reading.values) / len(reading.values), unit)
            return replace(found, unit=unit)
        if declared.dimension is CHLORIDE:
            self.chloride_unit = self.chloride_unit or unit
            unit = replace(unit, factor=self._chloride_factor(unit, self.chloride_unit))
        distribution, notices = to_distribution(declared, reading, unit)
        # A default's tail may be cut off by design, and the user has nothing to mend there.
        if found.origin != "default":
            self.notices += notices
        return replace(found, unit=unit, distribution=distribution)
