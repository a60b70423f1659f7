"""One field of the form, from the input's declaration and from what the resolver made of it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from coverlife.errors import InputError
from coverlife.inputs.case import Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, format_number, parse_value
from coverlife.inputs.ranges import usual_range
from coverlife.inputs.reading import read
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import UnitSystem
from coverlife.project import presets
from coverlife.project.document import Keys
from coverlife.project.schema import INPUTS, PARTS
from coverlife.views import wording
from coverlife.web.messages import Choice, Edit, FormField, Offer
from coverlife.web.sketches import sketch_of

# Shown even when empty or left at the default, since each opens a choice that an engineer looks for.
_ALWAYS_SHOWN = {
    *("name", "model", "design_life", "target.initiation", "target.cracking", "member.cover", "member.shape"),
    *("concrete.preset", "concrete.water_binder", "concrete.diffusion", "concrete.ageing", "exposure.preset"),
    *("exposure.surface_chloride", "exposure.temperature", "exposure.climate", "steel.type", "barrier.type"),
    *("steel.critical_chloride", "steel.inhibitor", "propagation.model", "analysis.method"),
    "member.depth",
}
_MIX = ("concrete.binder", "concrete.fly_ash", "concrete.slag", "concrete.silica_fume")
# The inputs worth dragging, with a span in the fixed unit, or None for the usual range.
_SLIDERS = {
    "design_life": (10, 150),
    "member.cover": (20, 130),
    "concrete.water_binder": (0.25, 0.6),
    "concrete.fly_ash": (0, 0.5),
    "concrete.slag": (0, 0.7),
    "concrete.silica_fume": (0, 0.15),
    "concrete.diffusion": (1e-13, 3e-11),
    "concrete.ageing": (0.05, 0.8),
    "exposure.surface_chloride": None,
    "exposure.temperature": (0, 35),
    "steel.critical_chloride": None,
}
_TITLES = {
    "model": wording.MODEL_TITLES,
    "analysis.method": wording.METHOD_TITLES,
    "member.shape": {"slab": "Slab or wall", "rectangle": "Rectangular column", "circle": "Circular column"},
    "propagation.model": {"fixed": "A given period", "torres-acosta": "Torres-Acosta"},
}


@dataclass(frozen=True)
class Scope:
    """The base or one alternative, as the form sees it."""

    alternative: int | None
    own: Keys
    inherited: Keys
    resolver: Resolver
    inputs: dict[str, Resolved]
    units: UnitSystem


def writes(keys: Keys, key: str) -> bool:
    return key in keys or any(f"{key}.{part}" in keys for part in PARTS)


def field_of(declared: Input, scope: Scope, notes: list[str], warnings: list[str]) -> FormField:
    key, resolved = declared.key, scope.inputs.get(declared.key)
    text, origin = _text(declared, scope), str(resolved.origin if resolved else "")
    if writes(scope.own, key):
        origin = "written"
    elif text and writes(scope.inherited, key) and origin in ("", "written"):
        origin = "inherited"
    source = resolved.source if resolved else ""
    if resolved and resolved.origin == "written":  # at most its mean or its scatter has another source
        source = source.rpartition("; otherwise ")[2] if key not in scope.resolver.written else ""
    is_mix = key in _MIX and scope.resolver.is_given("concrete.water_binder")
    return FormField(
        key=key,
        label=declared.label,
        help=declared.help if key != "name" or scope.alternative is None else "The alternative's name.",
        example=declared.example,
        kind=declared.kind,
        text=text,
        origin=origin,
        source="" if "for this run" in source else source,
        mark=resolved.mark if resolved else "",
        prominent=key in _ALWAYS_SHOWN or is_mix or declared.table == "cost" or origin not in ("", "default"),
        random=declared.random,
        choices=_choices(key),
        units=_units(key, scope.units),
        slider=_slider(resolved, scope.units) if resolved and key in _SLIDERS else None,
        sketch=sketch_of(resolved, scope.units) if resolved else None,
        notes=notes,
        warnings=warnings,
        offer=_offer(key, scope) if writes(scope.own, key) else None,
    )


def _text(declared: Input, scope: Scope) -> str:
    key = declared.key
    if key == "name":
        return str(scope.own.get(key, ""))
    if resolved := scope.inputs.get(key):
        is_typed = key in scope.resolver.written or f"{key}.mean" in scope.own | scope.inherited
        return resolved.text(scope.units, 12 if is_typed else 4)
    if not scope.resolver.is_given(key):
        return ""
    raw = scope.own.get(key, scope.inherited.get(key, ""))
    if declared.kind == "correlation" and isinstance(raw, list):
        entries = [each for each in raw if isinstance(each, dict) and isinstance(each.get("inputs"), list)]
        return "; ".join(f"{' with '.join(map(str, e['inputs']))}: {e.get('rank', '')}" for e in entries)
    mean = scope.own.get(f"{key}.mean", scope.inherited.get(f"{key}.mean") if key not in scope.own else None)
    if mean is not None:
        return _with_mean(declared, raw, mean)
    return str(raw) or _scatter_alone(declared, scope.inherited | scope.own)


def _scatter_alone(declared: Input, keys: Keys) -> str:
    """A scatter written for a mean that each alternative derives. A mean typed here must keep it."""
    for part, prefix in (("cov", "cov="), ("sd", "")):
        with suppress(InputError, KeyError):
            scatter = read(declared, keys[f"{declared.key}.{part}"], part)
            assert isinstance(scatter, Value)
            unit = scatter.unit or parse_value(declared.example).unit
            return f"normal(, {prefix}{format_number(scatter.mean)}) {unit}".strip()
    return ""


def _with_mean(declared: Input, raw: object, mean: object) -> str:
    """A value whose new mean is at fault. Showing the mean alone would lose the scatter at the next edit."""
    try:
        whole, part = read(declared, raw), read(declared, mean, "mean")
    except InputError:
        return str(mean)
    if isinstance(whole, Value) and isinstance(part, Value) and whole.unit == part.unit:
        return str(whole.with_mean(part.mean))
    return str(mean)


@cache
def _choices(key: str) -> list[Choice]:
    titles = {preset.name: preset.title for preset in presets.all_presets() if preset.key == key}
    titles |= _TITLES.get(key, {})
    labels = {value: titles.get(value, value) for value in INPUTS[key].choices}
    return [
        Choice(value=value, label=label if key == "model" else label[0].upper() + label[1:])
        for value, label in labels.items()
    ]


@cache
def _units(key: str, system: UnitSystem) -> list[str]:
    """Only those that the system shows unconverted, or a number would change as its unit is picked."""
    dimension = INPUTS[key].dimension
    offered = [dimension.unit(label) for label in dimension.offered]
    return [unit.label for unit in offered if dimension.counterpart(unit, system) == unit]


def _slider(resolved: Resolved, system: UnitSystem) -> tuple[float, float] | None:
    declared = resolved.declared
    if not isinstance(resolved.reading, Value):
        return None
    unit, span = declared.dimension.unit(resolved.shown_unit(system).label), _SLIDERS[declared.key]
    return (unit.from_fixed(span[0]), unit.from_fixed(span[1])) if span else usual_range(declared, unit)


def _offer(selector: str, scope: Scope) -> Offer | None:
    """A written value beats a preset, which would otherwise seem to do nothing when it is chosen."""
    beaten = {
        key: offer.value
        for key, offer in scope.resolver.offers.items()
        if selector in offer.because
        and key in scope.inputs
        and key in scope.resolver.written
        and _can_replace(key, offer.value, scope)
    }
    if not beaten:
        return None
    # An alternative cannot unwrite what the base writes, so it takes a copy of the value.
    edits = [
        Edit(action="set", key=key, value=str(value), alternative=scope.alternative)
        if writes(scope.inherited, key)
        else Edit(action="remove", key=key, alternative=scope.alternative)
        for key, value in beaten.items()
    ]
    names = " and ".join(INPUTS[key].label.lower() for key in beaten)
    reason = (
        f"You entered the {names} yourself, so “{INPUTS[selector].label}” "
        f"does not change {'it' if len(edits) == 1 else 'them'}."
    )
    return Offer(reason=reason, edits=edits)


def _can_replace(key: str, offered: object, scope: Scope) -> bool:
    if isinstance(offered, InputError):  # there is no value to copy, but the form can ask for what it lacks
        return not writes(scope.inherited, key)
    return str(read(INPUTS[key], offered)) != str(scope.inputs[key].reading)
