"""Settles one input at a time: a variation acts on what is written, which beats a preset or a default."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache

from coverlife.errors import InputError, Problem, Problems, refuse
from coverlife.inputs.case import Origin, Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import PLAIN, Value
from coverlife.inputs.ranges import check_number, doubt_about, to_distribution
from coverlife.inputs.reading import Monthly, Reading, read
from coverlife.inputs.units import CHLORIDE, Unit, convert_chloride
from coverlife.project import presets
from coverlife.project.presets import Preset
from coverlife.project.schema import INPUTS


@dataclass(frozen=True)
class Variation:
    """A change to an input, or to its "mean", "sd" or "cov", made after presets have been applied."""

    key: str
    part: str
    reading: Reading


@dataclass(frozen=True)
class Offer:
    """A value for an input that is not written. An error stands in for one that could not be derived."""

    value: object
    origin: Origin
    source: str
    mark: str = ""
    because: tuple[str, ...] = ()  # the inputs that it follows from
    warning: str = ""


def offers_of(preset: Preset) -> dict[str, Offer]:
    origin: Origin = "preset" if preset.key else "default"
    source = f"{preset.title} ({preset.source})" if preset.key else preset.source
    because = (preset.key,) if preset.key else ()
    return {
        key: Offer(value, origin, source, preset.mark_of(key), because, preset.warning)
        for key, value in preset.values.items()
    }


@lru_cache(maxsize=8)
def _defaults(model: str) -> dict[str, Offer]:
    return {
        key: offer for preset in presets.chosen("", "", model) for key, offer in offers_of(preset).items()
    }


@lru_cache(maxsize=512)
def _read_offer(key: str, value: object) -> Reading:
    return value if isinstance(value, Value | Monthly) else read(INPUTS[key], value)


class Resolver:
    """Hands out inputs as they are asked for, so it ends up knowing which were used and which ignored."""

    def __init__(
        self,
        base: Mapping[str, Reading],
        own: Mapping[str, Reading],
        variations: Sequence[Variation],
        unreadable: Iterable[str] = (),
    ) -> None:
        self.base, self.variations = base, list[Variation]()
        for new in variations:
            rival = "" if new.part else INPUTS[new.key].rival
            self.variations = [*(earlier for earlier in self.variations if earlier.key != rival), new]
        self.overridden = {*own, *(variation.key for variation in variations)}
        self.written = {key: value for key, value in base.items() if INPUTS[key].rival not in own} | dict(own)
        for variation in variations:
            if not variation.part:
                self.written.pop(INPUTS[variation.key].rival, None)
        self._own = own
        self.offers: dict[str, Offer] = dict(_defaults(""))
        self.inputs: dict[str, Resolved] = {}
        self.asked: set[str] = set()
        self.failed = set(unreadable)  # reported already, so nothing that follows from them is
        self.problems = Problems()
        self.warnings: list[str] = []
        self.chloride_unit: Unit | None = None
        self._selectors: set[str] = set()

    def use_defaults_of(self, model: str) -> None:
        self.offers |= _defaults(model)

    def is_given(self, key: str) -> bool:
        return key in self.written or key in self.failed or any(v.key == key for v in self.variations)

    def fault(self, key: str, cause: str, fix: str) -> None:
        if key not in self.failed:
            self.failed.add(key)
            self.problems.append(Problem(cause, fix, key))

    @contextmanager
    def attempt(self, key: str) -> Iterator[None]:
        """Any error inside is a fault of `key`, and resolving goes on."""
        count = len(self.problems)
        with self.problems.gather(key):
            yield
        if len(self.problems) > count:
            self.failed.add(key)

    def optional(self, key: str) -> Resolved | None:
        if key not in self.asked:
            self.asked.add(key)
            if key not in self.failed:
                with self.attempt(key):
                    self._resolve(INPUTS[key])
        return self.inputs.get(key)

    def need(self, key: str, otherwise: str = "", unless_failed: Iterable[str] = ()) -> Resolved | None:
        """A required input. `otherwise` names another way to give it."""
        found = self.optional(key)
        if found is None and self.failed.isdisjoint(unless_failed):
            add = f'Add {INPUTS[key].name} = "{INPUTS[key].example}", with your own value'
            table = f", under [{INPUTS[key].table}]" if INPUTS[key].table else " at the top of the file"
            self.fault(key, "It is missing.", f"{add}{table}{f'; or {otherwise}' if otherwise else ''}.")
        return found

    def word(self, key: str) -> str:
        found = self.optional(key)
        return "" if found is None or found.reading == "none" else str(found.reading)

    def selector(self, key: str) -> Resolved | None:
        """An input that acts only through what it offers. It counts as used once an offer is taken."""
        if key not in self.asked:
            self._selectors.add(key)
        return self.optional(key)

    def keep(self, key: str) -> None:
        """Count a selector as used in its own right."""
        self._selectors.discard(key)

    def ignored(self) -> list[str]:
        """Drops the selectors that supplied nothing, and lists all that was given but has no effect."""
        idle = {key for key in self._selectors if key in self.inputs and self.inputs[key].reading != "none"}
        for key in idle:
            del self.inputs[key]
        return [
            key for key in INPUTS if key not in self.inputs and key not in self.failed and self.is_given(key)
        ]

    def _resolve(self, declared: Input) -> None:
        key, offer = declared.key, self.offers.get(declared.key)
        variations = [variation for variation in self.variations if variation.key == key]
        found: Resolved | None = None
        if key in self.written:
            found = Resolved(declared, self.written[key], "written")
            self._notice_shadowing(key, offer)
        elif offer and isinstance(offer.value, InputError):
            if not variations or variations[0].part in ("sd", "cov"):
                raise offer.value
        elif offer:
            found = Resolved(declared, _read_offer(key, offer.value), offer.origin, offer.source, offer.mark)
        for variation in variations:
            found = self._varied(declared, found, variation)
        if found is None:
            return
        mean_is_set = any(variation.part in ("", "mean") for variation in variations)
        # A derived value whose mean is set takes only its scatter from the formula, whatever the mix.
        if (
            offer
            and key not in self.written
            and found.source.endswith(offer.source)
            and not (mean_is_set and offer.origin == "derived")
        ):
            self._selectors -= set(offer.because)
            self.warnings += [offer.warning] if offer.warning else []
        self.inputs[key] = self._checked(found)

    def _notice_shadowing(self, key: str, offer: Offer | None) -> None:
        if key in self._own:
            offered = offer and not isinstance(offer.value, InputError) and _read_offer(key, offer.value)
            replaced, new = self.base.get(key, offered), self._own[key]
            if (
                isinstance(replaced, Value)
                and replaced.is_random
                and isinstance(new, Value)
                and new.family == PLAIN
            ):
                self.warnings.append(
                    f"{key}: this alternative replaces {replaced} by a plain value, so its scatter is lost. "
                    f'Set {key}.mean to keep it, or write "{replace(new, family="constant")}" if you mean that.'
                )
        elif offer and key not in self.overridden and (choices := self.overridden & set(offer.because)):
            self.warnings.append(
                f"{key} stays as written, although {min(choices)} is changed here: a written value beats a preset."
            )

    def _varied(self, declared: Input, old: Resolved | None, variation: Variation) -> Resolved:
        new, part = variation.reading, variation.part
        replaced = Resolved(declared, new, "written", "set for this run")
        if not isinstance(new, Value) or new.family != PLAIN:
            return replaced
        if old and isinstance(old.reading, Monthly) and not part:
            self.warnings.append(
                f"{declared.key}: one value replaces the seasons, which lengthens the life. "
                f"Set {declared.key}.mean to keep them."
            )
        if old and isinstance(old.reading, Monthly) and part == "mean":
            values, unit = old.reading.values, old.reading.unit
            shift = self._in_unit(declared, new, unit).mean - sum(values) / len(values)
            return replace(replaced, reading=Monthly(tuple(value + shift for value in values), unit))
        value = old.reading if old and isinstance(old.reading, Value) else None
        if part in ("", "mean"):
            # Nothing can scatter about the very end of its range, such as a slope or a depth of zero.
            if value is None or not value.is_random or new.mean == declared.range.low == 0:
                return replaced
            value = value.with_mean(self._in_unit(declared, new, value.unit).mean)
        elif value is None:
            raise refuse(f"There is no single value to give a {part}.", f"Set {declared.key} as a whole.")
        elif part == "cov":
            value = value.with_scatter(cov=new.mean)
        else:
            value = value.with_scatter(
                sd=self._in_unit(declared, Value(0, new.unit, sd=new.mean), value.unit).sd
            )
        assert old is not None
        source = f"{part or 'mean'} set for this run" + (f"; otherwise {old.source}" if old.source else "")
        return Resolved(declared, value, "written", source, old.mark)

    def _in_unit(self, declared: Input, value: Value, label: str) -> Value:
        source, target = declared.dimension.unit(value.unit), declared.dimension.unit(label)
        factor = self._chloride_factor(source, target) if source.basis else source.factor / target.factor
        return value.converted(factor, (source.offset - target.offset) / target.factor, label)

    def _chloride_factor(self, source: Unit, target: Unit) -> float:
        bases = {source.basis, target.basis} if source.basis != target.basis else set()
        binder = self.optional("concrete.binder_content") if "binder" in bases else None
        density = self.optional("concrete.density") if "concrete" in bases else None
        return convert_chloride(
            source, target, binder.mean if binder else None, density.mean if density else 1.0
        )

    def _checked(self, found: Resolved) -> Resolved:
        declared, reading = found.declared, found.reading
        if not isinstance(reading, Value | Monthly):
            return found
        unit = declared.dimension.unit(reading.unit)
        if isinstance(reading, Monthly):
            for value in reading.values:
                check_number(declared, value, unit)
            doubt = doubt_about(declared, sum(reading.values) / len(reading.values), unit)
            self.warnings += [doubt] if doubt else []
            return replace(found, unit=unit)
        if declared.dimension is CHLORIDE:
            self.chloride_unit = self.chloride_unit or unit
            unit = replace(unit, factor=self._chloride_factor(unit, self.chloride_unit))
        distribution, warnings = to_distribution(declared, reading, unit)
        self.warnings += warnings
        return replace(found, unit=unit, distribution=distribution)
