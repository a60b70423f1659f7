"""One field of the form: its text, its origin, its small picture, and any edits that it offers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from coverlife.errors import InputError
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import CURRENCY, NAME, SECTION_NAMES, SECTIONS, as_calendar_year
from coverlife.inputs.declaration import NOW, Input
from coverlife.inputs.file_lists import FileList, entries_of
from coverlife.inputs.notation import Value, format_number, parse_value
from coverlife.inputs.ranges import span_in
from coverlife.inputs.reading import PRESET, History, Monthly, read, restores_preset
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.protocol import Hint
from coverlife.mechanisms.registry import mechanism_of
from coverlife.numerics import Array
from coverlife.project.document import Keys, Place
from coverlife.project.provenance import Part
from coverlife.project.schema import INPUTS, MODEL, PARTS
from coverlife.project.templates import Example
from coverlife.views import readable, wording
from coverlife.web.messages import Choice, Edit, FormField, Offer, Picker, Sketch

_SECTIONS = Picker(
    choices=[Choice(value=name, label=name.capitalize()) for name in SECTION_NAMES], several=True
)
_SCORES = np.linspace(-3, 3, 41)
_NINETY_PERCENT = special.ndtri(np.array([0.05, 0.95]))


@dataclass(frozen=True)
class Scope:
    """The base, one zone or one alternative, as the form sees it."""

    alternative: Place
    own: Keys
    inherited: Keys
    resolver: Resolver
    inputs: dict[str, Resolved]
    units: UnitSystem
    example: Example | None


def writes(keys: Keys, key: str) -> bool:
    """Whether the key, or its mean or scatter, is among them."""
    return key in keys or any(f"{key}.{part}" in keys for part in PARTS)


def field_of(declared: Input, scope: Scope, notes: list[str], warnings: list[str]) -> FormField:
    key, resolved = declared.key, scope.inputs.get(declared.key)
    text = _text(declared, scope)
    origin = _origin(declared, scope, text)
    part = part_from_example(key, scope)
    if part and part != "value":
        notes = [*notes, f"Its {part} is still the example's."]
    if declared == NAME and scope.alternative is not None:
        declared = replace(
            NAME, help=f"Enter the {'zone' if isinstance(scope.alternative, str) else 'alternative'}'s name."
        )
    if scope.resolver.calendar.built:
        declared = as_calendar_year(declared)
    opener = declared.prominent
    is_looked_for = opener if isinstance(opener, bool) else scope.resolver.is_given(opener)
    return FormField(
        **description_of(declared, scope.units),
        key=key,
        example=declared.example,
        text=text,
        origin=origin,
        source=readable.sentence(_source(resolved, scope)) if resolved else "",
        mark=resolved.mark if resolved else "",
        from_example=part == "value",
        takes_back=restores_preset(declared, scope.own.get(key)),
        prominent=is_looked_for or declared.table == CURRENCY.table or origin not in ("", "default"),
        picker=_SECTIONS if declared == SECTIONS else None,
        random=declared.random,
        slider=_slider(resolved, scope.units) if resolved else None,
        sketch=sketch_of(resolved, scope.units) if resolved else None,
        notes=list(map(readable.sentence, notes)),
        warnings=warnings,
        offer=None,
    )


def _source(resolved: Resolved, scope: Scope) -> str:
    is_partly_set = resolved.changes and resolved.declared.key not in scope.resolver.written
    return (
        f"the rest is from {resolved.reference}"
        if resolved.reference and is_partly_set
        else resolved.reference
    )


def _origin(declared: Input, scope: Scope, text: str) -> str:
    resolved = scope.inputs.get(declared.key)
    origin = str(resolved.origin) if resolved else ""
    if _takes_back(declared, scope):
        return origin
    if writes(scope.own, declared.key):
        return "written"
    if text and writes(scope.inherited, declared.key) and origin in ("", "written"):
        return "inherited"
    return origin


def _takes_back(declared: Input, scope: Scope) -> bool:
    return restores_preset(declared, (scope.inherited | scope.own).get(declared.key))


def part_from_example(key: str, scope: Scope) -> Part | None:
    used = scope.inputs.get(key)
    return scope.example.part_of(used) if scope.example and used else None


def _text(declared: Input, scope: Scope) -> str:
    """What the field shows: the value in use, or else whatever is entered."""
    key = declared.key
    if declared == NAME:
        return str(scope.own.get(key, ""))
    if declared.date and scope.resolver.written.get(key) == NOW:
        return NOW
    if resolved := scope.inputs.get(key):
        return resolved.text_to_enter(scope.units, 12 if scope.resolver.has_entered_mean(declared) else 4)
    if _takes_back(declared, scope):
        return "" if declared.kind == "choice" else PRESET
    return _entered_text(declared, scope) if scope.resolver.is_given(declared) else ""


def _entered_text(declared: Input, scope: Scope) -> str:
    """The text of an input that is entered, but is faulty or not in use."""
    key = declared.key
    raw = scope.own.get(key, scope.inherited.get(key, ""))
    if declared.kind == "correlation" and isinstance(raw, list):
        pairs = [pair for pair in raw if isinstance(pair, dict) and isinstance(pair.get("inputs"), list)]
        return "; ".join(
            f"{' with '.join(map(str, pair['inputs']))}: {pair.get('rank', '')}" for pair in pairs
        )
    if declared.file == "always" and not isinstance(raw, str) and (entries := entries_of(declared, raw)):
        return str(FileList(entries))
    mean = scope.own.get(f"{key}.mean", scope.inherited.get(f"{key}.mean") if key not in scope.own else None)
    if mean is not None:
        return _with_mean(declared, raw, mean)
    return str(raw) or _scatter_alone(declared, scope.inherited | scope.own)


def _scatter_alone(declared: Input, keys: Keys) -> str:
    """The text for a scatter that is entered without a mean, so that a mean typed into the field keeps it."""
    for part, prefix in (("cov", "cov="), ("sd", "")):
        with suppress(InputError, KeyError):
            scatter = read(declared, keys[f"{declared.key}.{part}"], part)
            assert isinstance(scatter, Value)
            unit = scatter.unit or parse_value(declared.example).unit
            return f"normal(, {prefix}{format_number(scatter.mean)}) {unit}".strip()
    return ""


def _with_mean(declared: Input, raw: object, mean: object) -> str:
    """The text of a value whose `.mean` is at fault. Showing the mean alone would lose the scatter at the next edit."""
    try:
        whole, part = read(declared, raw), read(declared, mean, "mean")
    except InputError:
        return str(mean)
    if isinstance(whole, Value) and isinstance(part, Value) and whole.unit == part.unit:
        return str(whole.with_mean(part.mean))
    return str(mean)


def description_of(declared: Input, system: UnitSystem) -> dict[str, Any]:
    """The fields of an InputDescription, which a form's field and a question share."""
    choices = [
        Choice(value=value, label=title if declared == MODEL else title[0].upper() + title[1:])
        for value, title in declared.choices.items()
    ]
    return {
        "label": declared.label,
        "help": declared.help,
        "kind": declared.kind,
        "file": declared.file,
        "choices": choices,
        "units": units_of(declared, system),
    }


def units_of(declared: Input, system: UnitSystem) -> list[str]:
    """The units to choose from: only the system's own, or a number would be converted as its unit is picked."""
    dimension = declared.dimension
    offered = [dimension.unit(label) for label in dimension.offered]
    return [unit.label for unit in offered if dimension.counterpart(unit, system) == unit]


def _slider(resolved: Resolved, system: UnitSystem) -> tuple[float, float] | None:
    declared = resolved.declared
    if declared.slider is None or not isinstance(resolved.reading, Value):
        return None
    return span_in(declared.dimension.unit(resolved.shown_unit(system).label), declared, declared.slider)


def sketch_of(resolved: Resolved, units: UnitSystem) -> Sketch | None:
    reading = resolved.reading
    if isinstance(reading, History):
        years, contents = np.array(reading.years), np.array(reading.contents)
        return _sketch(years, contents, f"The history covers {years[-1]:g} years")
    if isinstance(reading, Monthly):
        values = np.array([resolved.unit.to_fixed(value) for value in reading.values])
        caption = f"The monthly means lie {_between(values.min(), values.max(), resolved, units)}"
        return _sketch(np.arange(12.0), values - values.min() + 1, caption)
    if resolved.distribution is None:
        return None
    edges = resolved.distribution.from_normal(_SCORES)
    widths = np.maximum(np.diff(edges), 1e-6 * (edges[-1] - edges[0]) + 1e-300)
    low, high = resolved.distribution.from_normal(_NINETY_PERCENT).tolist()
    caption = f"90 % of its values lie {_between(low, high, resolved, units)}"
    return _sketch((edges[1:] + edges[:-1]) / 2, np.diff(special.ndtr(_SCORES)) / widths, caption)


def _between(low: float, high: float, resolved: Resolved, units: UnitSystem) -> str:
    start = wording.significant(resolved.shown_unit(units).from_fixed(low))
    return readable.typeset(f"from {start} to {wording.quantity(high, resolved, units)}")


def _sketch(x: Array, y: Array, caption: str) -> Sketch:
    across, up = (x - x[0]) / (x[-1] - x[0] or 1), y / y.max()
    return Sketch(
        points=list(zip(across.round(3).tolist(), up.round(3).tolist(), strict=True)), caption=caption
    )


def add_offers(fields: Sequence[FormField], scope: Scope) -> None:
    by_key = {field.key: field for field in fields}
    for field in fields:
        if writes(scope.own, field.key):
            field.offer = _over_written_values(field.key, scope)
    for hint in mechanism_of(scope.resolver.model).hints(scope.resolver):
        if hint.declared.key in by_key:
            _add_hint(by_key[hint.declared.key], hint, scope)


def _add_hint(field: FormField, hint: Hint, scope: Scope) -> None:
    if hint.changes and not field.offer:
        edits = [_edit(declared.key, value, scope) for declared, value in hint.changes.items()]
        field.offer = Offer(reason=readable.sentence(hint.text), edits=edits, action=hint.action)
        return
    if hint.is_aside and not (field.text or field.notes or field.warnings):
        field.aside, field.prominent = True, False
    field.notes.append(readable.sentence(hint.text))


def _edit(key: str, value: str, scope: Scope) -> Edit:
    """The edit that sets a key. With no value it removes the key, or sets "preset" if the base enters it."""
    if not value and not writes(scope.inherited, key):
        return Edit(action="remove", key=key, alternative=scope.alternative)
    return Edit(action="set", key=key, value=value or PRESET, alternative=scope.alternative)


def _over_written_values(selector: str, scope: Scope) -> Offer | None:
    """An offer to remove the entered values that override this choice's preset, which otherwise seems to do nothing."""
    beaten = [
        key
        for key, offer in scope.resolver.offers.items()
        if selector in offer.because
        and scope.resolver.has_entered_mean(INPUTS[key])
        and _differs(key, offer.value, scope)
        and not (
            INPUTS[key].table == CURRENCY.table and writes(scope.own, key)
        )  # a price for this very choice
    ]
    if not beaten:
        return None
    names = " and ".join(INPUTS[key].noun for key in beaten)
    if all(part_from_example(key, scope) == "value" for key in beaten):
        cause, action = f"The example gives the {names}", "Replace the example's"
    else:
        cause, action = f"You entered the {names} yourself", "Replace what I entered"
    reason = f"{cause}, so “{INPUTS[selector].label}” does not change {'it' if len(beaten) == 1 else 'them'}."
    return Offer(reason=reason, edits=[_edit(key, "", scope) for key in beaten], action=action)


def _differs(key: str, offered: object, scope: Scope) -> bool:
    if key not in scope.inputs:
        return False
    if isinstance(offered, InputError):  # once it is taken back, the form asks for what the preset lacks
        return True
    return str(read(INPUTS[key], offered)) != str(scope.inputs[key].reading)
