"""One alternative of a Life-365 project: its mix, steel, inhibitor and barrier, and their prices."""

import re
from dataclasses import dataclass

from coverlife.errors import quoted
from coverlife.inputs.notation import parse_value
from coverlife.mechanisms.chloride.inputs import PRESETS
from coverlife.project.life365.conventions import US_UNITS, Conventions, Keys
from coverlife.project.life365.fields import Fields, amount, percent, scattered

# Each with our name for it and the field that holds its price.
_STEELS = {
    "Black Steel": ("black", "blackSteel"),
    "Epoxy Coated": ("epoxy-coated", "epoxySteel"),
    "316 Stainless": ("stainless", "stainlessSteel"),
}
_BARRIERS = {"<none>": ("", ""), "Membrane": ("membrane", "membrane"), "Sealer": ("sealer", "sealant")}
_INHIBITORS = {"ca nitrite": "calcium-nitrite", "a&e": "amines-esters"}
_ADDITIONS = {
    "concrete.fly_ash": "percentClassFFlyAsh",
    "concrete.slag": "percentSlag",
    "concrete.silica_fume": "percentSilicaFume",
}


@dataclass(frozen=True)
class Alternative:
    name: str
    keys: Keys
    fields: Fields
    is_custom: bool


def alternative_of(name: str, fields: Fields, conventions: Conventions) -> Alternative:
    mix = fields.child("concreteMixDesign")
    is_custom = mix.flag("isUserDefineable")
    steel, price_field = mix.child("rebarType").choice("type", _STEELS)
    keys = _custom_mix(mix, conventions) if is_custom else _standard_mix(mix)
    # A custom mix gives all else that the type supplies, so it would be reported as ignored.
    if not (is_custom and conventions.prices.has(price_field)):
        keys["steel.type"] = steel
    if is_custom and steel != "black":
        mix.note(
            f"The mix is a custom one, so its values stand as typed and its {steel} steel sets only the price."
        )
    keys |= _inhibitor(mix, conventions, steel, is_custom)
    keys |= _barrier(mix.child("detailedBarrier"), conventions)
    keys["cost.steel_ratio"] = percent(mix.child("rebarType").fraction("percentOfTotal"))
    keys |= conventions.price("cost.steel_price", price_field, conventions.units.mass)
    keys |= _own_price(fields, conventions, "steel.inhibitor" in keys)
    return Alternative(name, keys, fields, is_custom)


def _standard_mix(mix: Fields) -> Keys:
    """From the recipe alone: the stored coefficients are results, and can be stale."""
    shares = {key: mix.fraction(name, 0) for key, name in _ADDITIONS.items()}
    keys = {"concrete.water_binder": amount(mix.number("waterCementRatio"))}
    return keys | {key: percent(share) for key, share in shares.items() if share}


def _custom_mix(mix: Fields, conventions: Conventions) -> Keys:
    scatter, diffusion = conventions.scatter, mix.number("dRef")
    if conventions.units is US_UNITS:
        mix.note(f"The custom D28, {diffusion:.4g}, is read as m2/s, although Life-365 labels it in2/s.")
    return {
        "concrete.diffusion": scattered(diffusion, scatter.diffusion, "m2/s"),
        "concrete.ageing": scattered(mix.number("m"), scatter.ageing),
        "concrete.ageing_stops": amount(mix.number("hydration"), "years"),
        "steel.critical_chloride": scattered(mix.number("ct"), scatter.critical, conventions.chloride),
        "propagation.period": amount(mix.number("propagationInYears"), "years"),
    }


def _inhibitor(mix: Fields, conventions: Conventions, steel: str, is_custom: bool) -> Keys:
    written = mix.text("inhibitor")
    if written.strip("<>").casefold() in ("", "none"):
        return {}
    found = re.fullmatch(r"(ca nitrite|a&e) ?- ?(\d+(?:\.\d+)?) ?l/cub\.? ?m(?:et)?\.?", written.casefold())
    if found is None:
        mix.fault(
            "inhibitor", f'{quoted(written)} is not an inhibitor such as "Ca Nitrite - 10 L/cub. met.".'
        )
        return {}
    inhibitor, dose = _INHIBITORS[found[1]], float(found[2])
    keys = {"steel.inhibitor": inhibitor, "steel.inhibitor_dose": amount(dose, "L/m3")}
    (preset,) = PRESETS.chosen("steel.inhibitor", inhibitor, "life365")
    if is_custom:
        keys |= {key: "1" for key in preset.values if key.endswith("_factor")}
        mix.note(
            "The mix is a custom one, so its values stand as typed and its inhibitor adds only to the cost."
        )
    elif preset.table and steel != "stainless" and dose < preset.table["at"][0]:
        keys["steel.critical_chloride"] = _threshold_without_inhibitor(conventions)
        mix.note(
            f"No threshold is known here for {dose:g} L/m3 of calcium nitrite; the table starts at "
            f"{preset.table['at'][0]:g}. The dose is paid for but given no effect, so the life may be shorter "
            "than Life-365's. Write a measured steel.critical_chloride."
        )
    return keys | conventions.price("cost.inhibitor_price", "inhibitor", conventions.units.liquid)


def _threshold_without_inhibitor(conventions: Conventions) -> str:
    """That of black steel, which epoxy-coated steel shares."""
    black = PRESETS.chosen("steel.type", "black", "life365")[0]
    threshold = parse_value(black.values["steel.critical_chloride"])
    return scattered(threshold.mean, conventions.scatter.critical, threshold.unit)


def _barrier(barrier: Fields, conventions: Conventions) -> Keys:
    kind, price_field = barrier.choice("barrierName", _BARRIERS, _BARRIERS["<none>"])
    if not kind:
        return {}
    keys = {"barrier.type": kind}
    if barrier.flag("useDefault", True):
        names = ("initialEfficiency", "ageAtFailure", "reapplyTime")
        if left := [f"{name} {barrier.stored(name):g}" for name in names if barrier.stored(name)]:
            barrier.note(f"The {kind} is set to its defaults, so these are not used: {', '.join(left)}.")
    else:
        efficiency = barrier.number("initialEfficiency")
        if 0 < efficiency <= 1:
            barrier.note(
                f"The {kind}'s efficiency, {efficiency:g}, may be a fraction or a percentage. "
                f"It is read as {percent(efficiency)}: check barrier.efficiency."
            )
        if efficiency > 1:
            efficiency /= 100
        keys["barrier.efficiency"] = percent(efficiency)
        keys["barrier.life"] = amount(barrier.number("ageAtFailure"), "years")
        keys["barrier.reapplications"] = amount(barrier.number("reapplyTime", 0))
    return keys | conventions.price("cost.barrier_price", price_field, conventions.units.area)


def _own_price(alternative: Fields, conventions: Conventions, has_inhibitor: bool) -> Keys:
    if not alternative.flag("userDefinedMixCost"):
        return {}
    if not (price := alternative.number("userMixCost", 0)):
        alternative.note("The mix is marked as having its own price, but that is 0. The base price is used.")
        return {}
    keys = {"cost.concrete_price": amount(price, f"/{conventions.units.volume}")}
    if has_inhibitor:
        keys["cost.inhibitor_price"] = amount(0, f"/{conventions.units.liquid}")
        alternative.note("The mix's own price includes its inhibitor, so cost.inhibitor_price is 0.")
    return keys
