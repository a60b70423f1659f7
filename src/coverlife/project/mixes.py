"""Values that follow from a mix: its diffusion coefficient and ageing, and an inhibitor's threshold."""

import math
from dataclasses import replace

import numpy as np

from coverlife.errors import InputError, refuse
from coverlife.inputs.notation import Value
from coverlife.inputs.resolver import Offer, Resolver, offers_of
from coverlife.project import presets
from coverlife.project.presets import Preset

_ADDITION_LIMITS = {"concrete.fly_ash": 50, "concrete.slag": 70, "concrete.silica_fume": 15}  # %
_WATER_BINDER_LIMITS = (0.25, 0.60)
_DIFFUSION_COV, _AGEING_SD = 0.25, 0.05  # Bentz 2003
_MEASURED = "write measured values for concrete.diffusion and concrete.ageing instead"
_SLACK = 1e-9  # a limit itself is valid, whatever unit it was written in

MIX_KEYS = ("concrete.preset", "concrete.water_binder", "concrete.binder", *_ADDITION_LIMITS)


def offer_concrete(resolver: Resolver, model: str) -> None:
    """A binder selects fib's tables and anything else Life-365's formula, whichever clock then runs."""
    measured, water, binder = (resolver.selector(key) for key in MIX_KEYS[:3])
    if binder:
        (preset,) = presets.chosen("concrete.binder", str(binder.reading), model)
        resolver.offers |= offers_of(preset)
        if water:
            resolver.offers["concrete.diffusion"] = _from_table(
                preset, "concrete.water_binder", water.mean, 1e-12, "m2/s", _MEASURED
            )
    elif "concrete.binder" not in resolver.failed:
        _offer_life365_mix(resolver, model, water.mean if water else None)
    if measured:
        resolver.offers |= offers_of(*presets.chosen("concrete.preset", str(measured.reading), model))


def _from_table(preset: Preset, key: str, at: float, scale: float, unit: str, otherwise: str) -> Offer:
    points, means = preset.table["at"], preset.table["mean"]
    value: Value | InputError = Value(
        float(np.interp(at, points, means)) * scale, unit, "normal", cov=preset.table["cov"]
    )
    if not points[0] - _SLACK <= at <= points[-1] + _SLACK:
        value = refuse(
            f"{at:g} is outside the table for {preset.name} ({preset.source}), {points[0]:g} to {points[-1]:g}.",
            f"Stay within it, or {otherwise}.",
            key,
        )
    between = "" if min(abs(at - point) for point in points) < _SLACK else ", interpolated"
    mark = "C" if at < preset.table.get("unconfirmed_below", 0) - _SLACK else preset.mark
    return Offer(value, "derived", f"{preset.title}{between} ({preset.source})", mark, (preset.key, key))


def _offer_life365_mix(resolver: Resolver, model: str, water: float | None) -> None:
    given = {key: found.mean * 100 for key in _ADDITION_LIMITS if (found := resolver.selector(key))}
    if water is None and not given:
        return
    fly_ash, slag, silica_fume = (given.get(key, 0.0) for key in _ADDITION_LIMITS)
    replaced = fly_ash / 50 + slag / 70
    fault = _life365_mix_fault(model, given, replaced)
    source = next(preset.source for preset in presets.all_presets() if preset.key == "concrete.water_binder")
    warning = f"Life-365's mix formula was calibrated with its own clock, not {model}'s." * (
        model != "life365"
    )
    ageing = fault or Value(0.2 + 0.4 * replaced, "", "normal", sd=_AGEING_SD)
    because = ("concrete.fly_ash", "concrete.slag")
    resolver.offers["concrete.ageing"] = Offer(
        ageing, "derived", source, "C" if slag else "A", because, warning
    )
    if water is None:
        return
    low, high = _WATER_BINDER_LIMITS
    if not fault and not low - _SLACK <= water <= high + _SLACK:
        cause = f"{water:g} is outside the range of Life-365's formula, {low:.2f} to {high:.2f}."
        fault = refuse(cause, f"Stay within it, or {_MEASURED}.", "concrete.water_binder")
    mean = 10 ** (-12.06 + 2.40 * water) * math.exp(-0.165 * silica_fume)
    diffusion = fault or Value(mean, "m2/s", "normal", cov=_DIFFUSION_COV)
    because = ("concrete.water_binder", "concrete.silica_fume")
    resolver.offers["concrete.diffusion"] = Offer(diffusion, "derived", source, "A", because, warning)


def _life365_mix_fault(model: str, additions: dict[str, float], replaced: float) -> InputError | None:
    if model != "life365" and not additions:
        return refuse(
            f"With the {model} model, a water/binder ratio needs a binder.",
            f"Add one ({', '.join(presets.names('concrete.binder'))}). To use Life-365's mix formula "
            'instead, write concrete.fly_ash = "0 %".',
            "concrete.binder",
        )
    for key, share in additions.items():
        if share > _ADDITION_LIMITS[key] + _SLACK:
            cause = f"{share:g} % is outside the range of Life-365's formula, 0 to {_ADDITION_LIMITS[key]} %."
            return refuse(cause, f"Stay within it, or {_MEASURED}.", key)
    if replaced > 1 + _SLACK:
        cause = f"Fly ash/50 + slag/70 is {replaced:.2f}; Life-365's formula holds up to 1."
        return refuse(cause, f"Use less of either, or {_MEASURED}.", "concrete.slag")
    return None


def offer_steel(resolver: Resolver, model: str) -> None:
    steel, inhibitor = resolver.selector("steel.type"), resolver.selector("steel.inhibitor")
    if steel:
        for preset in presets.chosen("steel.type", str(steel.reading), model):
            resolver.offers |= offers_of(preset)
        if steel.reading != "stainless":
            black = _black_steel_threshold(resolver, model)
            coated = steel.reading == "epoxy-coated"
            resolver.offers["steel.critical_chloride"] = replace(black, mark="C") if coated else black
    if inhibitor is None or inhibitor.reading == "none":
        return
    (preset,) = presets.chosen("steel.inhibitor", str(inhibitor.reading), model)
    offers = offers_of(preset)
    if preset.table:
        resolver.selector("steel.inhibitor_dose")
        if dose := resolver.need("steel.inhibitor_dose"):
            offers["steel.critical_chloride"] = _from_table(
                preset,
                dose.declared.key,
                dose.mean,
                1,
                "% concrete",
                "write a measured steel.critical_chloride",
            )
    if steel and steel.reading == "stainless":  # its own threshold is above any inhibitor's
        offers.pop("steel.critical_chloride", None)
    resolver.offers |= offers


def _black_steel_threshold(resolver: Resolver, model: str) -> Offer:
    """Each model has its own, in its own basis. Comparing models should not need a binder content."""
    in_binder = resolver.chloride_unit is not None and resolver.chloride_unit.basis == "binder"
    usable = resolver.chloride_unit is None or resolver.is_given("concrete.binder_content")
    source = model if usable or in_binder != (model == "life365") else "fib" if in_binder else "life365"
    preset = presets.chosen("steel.type", "black", source)[0]
    offer = offers_of(preset)["steel.critical_chloride"]
    warning = (
        f"steel.critical_chloride for black steel is {offer.value}, from {preset.source}. The {model} model's "
        "own value is in another chloride basis: give concrete.binder_content to use it."
    )
    return offer if source == model else replace(offer, warning=warning)
