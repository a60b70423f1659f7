"""Values that follow from the materials: the concrete's diffusion and ageing, and the steel's critical chloride."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from coverlife.advice import advise
from coverlife.errors import InputError, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input, Preset
from coverlife.inputs.notation import Value, significant
from coverlife.inputs.reading import Reading, read
from coverlife.inputs.resolver import Offer, Resolver, offers_of
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.mix_tables import ADDITIONS, SLACK, Scatter, from_binder_table, from_table
from coverlife.mechanisms.protocol import Hint
from coverlife.notices import caution

_ADDITION_LIMITS = {common.FLY_ASH: 50, common.SLAG: 70, common.SILICA_FUME: 15}  # %
_WATER_BINDER_LIMITS = (0.25, 0.60)
_DIFFUSION_COV, _AGEING_SD = 0.25, 0.05  # Bentz 2003
_MEASURED = "enter a measured diffusion coefficient and ageing exponent instead"
TABLE_UNIT = 1e-12  # m2/s, of the binders' tables

MIX = (inputs.CONCRETE, common.WATER_BINDER, common.BINDER, *_ADDITION_LIMITS)

_SHARES = (common.FLY_ASH, common.SLAG, common.SILICA_FUME)
_CEM_III_B, _MIN_SLAG, _TYPICAL_SLAG = "CEM III/B", 0.66, "70 %"  # EN 197-1 has 66 to 80 %
_TABLES, _FORMULA = "fib's tables", "Life-365's formula"
Changes = Mapping[Input, str]


def offer_concrete(resolver: Resolver) -> None:
    """Offer the diffusion coefficient and ageing of the mix, whichever model the case uses.

    A binder selects fib's tables, and a mix without one selects Life-365's formula. A measured concrete
    overrides both.
    """
    measured, water, binder = map(resolver.selector, MIX[:3])
    if binder:
        (preset,) = inputs.PRESETS.chosen(common.BINDER, resolver.choose(common.BINDER, inputs.PRESETS), "")
        if offer := from_binder_table(resolver, preset, _normal(preset, TABLE_UNIT, "m2/s"), _MEASURED):
            resolver.offer(inputs.DIFFUSION, offer)
        _offer_ageing_of_zone(resolver)
    elif not resolver.has_failed(common.BINDER):
        _offer_life365_mix(resolver, water.mean if water else None)
    if measured:
        resolver.choose(inputs.CONCRETE, inputs.PRESETS)


def _offer_ageing_of_zone(resolver: Resolver) -> None:
    """In fib's tables the atmospheric zone's ageing holds for any cement, so it must follow the binder's.

    Life-365's formula and a measured concrete keep their own, which belongs with their coefficient.
    """
    for preset in inputs.PRESETS.chosen(inputs.EXPOSURE, resolver.word(inputs.EXPOSURE), resolver.model):
        if offer := offers_of(preset).get(inputs.AGEING.key):
            resolver.offer(inputs.AGEING, offer)


def _normal(preset: Preset, scale: float, unit: str) -> Scatter:
    return lambda mean: Value(mean * scale, unit, "normal", cov=preset.table["cov"])


def _offer_life365_mix(resolver: Resolver, water: float | None) -> None:
    """Offer the coefficient and the ageing exponent from Life-365's mix formula.

        D = 10^(−12.06 + 2.40 w/b) · exp(−0.165 SF), in m²/s at 28 days
        a = 0.2 + 0.4 (FA / 50 + SG / 70)

    w/b is `water`, and SF, FA and SG are the silica fume, fly ash and slag in % of the binder. The term for
    slag is as the commentary of China's port code JTS 304-2019 quotes it [B]. The scatter is that of Bentz 2003,
    Table 1: a COV of 0.25 for D, and an SD of 0.05 for a.
    """
    given = {share: found.mean * 100 for share in _ADDITION_LIMITS if (found := resolver.selector(share))}
    if water is None and not given:
        return
    fly_ash, slag, silica_fume = (given.get(share, 0.0) for share in _ADDITION_LIMITS)
    replaced = fly_ash / 50 + slag / 70
    fault = _life365_mix_fault(resolver.model, given, replaced)
    source = next(preset.source for preset in inputs.PRESETS if preset.key == common.WATER_BINDER.key)

    def offer(value: Value | InputError, mark: str, *because: str) -> Offer:
        text = (
            "Life-365's mix formula was calibrated with its own definition of ageing, which this model does not "
            "share. Use the Life-365 model, or choose a binder from fib's tables."
        )
        notice = caution(text, because[0], code="mix-formula-from-another-model")
        return Offer(
            value, "derived", source, mark, because, () if resolver.model == "life365" else (notice,)
        )

    ageing = fault or Value(0.2 + 0.4 * replaced, "", "normal", sd=_AGEING_SD)
    resolver.offer(inputs.AGEING, offer(ageing, "B" if slag else "A", common.FLY_ASH.key, common.SLAG.key))
    if water is None:
        return
    low, high = _WATER_BINDER_LIMITS
    if not fault and not low - SLACK <= water <= high + SLACK:
        cause = f"{water:g} is outside the range of Life-365's formula, {low:.2f} to {high:.2f}."
        fault = refuse(cause, f"Stay within it, or {_MEASURED}.", common.WATER_BINDER.key)
    mean = 10 ** (-12.06 + 2.40 * water) * math.exp(-0.165 * silica_fume)
    diffusion = fault or Value(mean, "m2/s", "normal", cov=_DIFFUSION_COV)
    resolver.offer(inputs.DIFFUSION, offer(diffusion, "A", common.WATER_BINDER.key, common.SILICA_FUME.key))


def _life365_mix_fault(model: str, additions: dict[Input, float], replaced: float) -> InputError | None:
    if model != "life365" and not additions:
        return refuse(
            f"With the {model} model, a water/binder ratio needs a binder.",
            f"Add one ({', '.join(common.BINDER.choices)}). To use Life-365's mix formula "
            'instead, enter concrete.fly_ash = "0 %".',
            common.BINDER.key,
        )
    for addition, share in additions.items():
        if share > _ADDITION_LIMITS[addition] + SLACK:
            cause = f"{share:g} % is outside the range of Life-365's formula, 0 to {_ADDITION_LIMITS[addition]} %."
            return refuse(cause, f"Stay within it, or {_MEASURED}.", addition.key)
    if replaced > 1 + SLACK:
        cause = f"Fly ash/50 + slag/70 is {replaced:.2f}; Life-365's formula holds up to 1."
        return refuse(cause, f"Use less of either, or {_MEASURED}.", common.SLAG.key)
    return None


def offer_steel(resolver: Resolver) -> None:
    """Offer the critical chloride for the type of steel and any inhibitor."""
    steel = resolver.choose(common.STEEL, inputs.PRESETS)
    if steel == "black":
        resolver.offer(inputs.CRITICAL, _black_steel_threshold(resolver))
    elif steel == "epoxy-coated":
        resolver.offer(inputs.CRITICAL, replace(_black_steel_threshold(resolver), mark="C"))
    inhibitor = resolver.choose(inputs.INHIBITOR, inputs.PRESETS)
    for preset in inputs.PRESETS.chosen(inputs.INHIBITOR, inhibitor, ""):
        if preset.table:
            resolver.selector(inputs.DOSE)
            if dose := resolver.need(inputs.DOSE):
                measured = f"enter a measured {inputs.CRITICAL.noun}"
                scatter = _normal(preset, 1, "% concrete")
                offer = from_table(preset, inputs.DOSE, dose.mean, scatter, measured)
                # The table holds only for carbon steel, so the value depends on the type of steel too.
                resolver.offer(inputs.CRITICAL, replace(offer, because=(*offer.because, common.STEEL.key)))
    if steel == "stainless":  # its own threshold is above any inhibitor's
        resolver.choose(common.STEEL, inputs.PRESETS)


def _black_steel_threshold(resolver: Resolver) -> Offer:
    """The critical chloride of black steel.

    Each model has its own value, as a share of the binder or of the concrete. If that basis differs from the
    project's and no binder content is given to convert it, another model's value is offered, with a warning.
    """
    source, unit = resolver.model, resolver.chloride_unit
    if unit and not resolver.is_given(common.BINDER_CONTENT):
        if unit.basis != "binder":
            source = "life365"
        elif source == "life365":
            source = "fib"
    (preset,) = inputs.PRESETS.chosen(common.STEEL, "black", source)
    offer = offers_of(preset)[inputs.CRITICAL.key]
    text = advise(
        f"The {inputs.CRITICAL.noun} of black steel is taken from {preset.source}, because this model's own value is "
        "on another basis than your chloride contents. To use the model's own, enter ",
        common.BINDER_CONTENT.as_option,
        ".",
    )
    notice = caution(text, common.STEEL, code="critical-chloride-in-another-basis")
    return offer if source == resolver.model else replace(offer, notices=(notice,))


def hints(resolver: Resolver) -> Iterator[Hint]:
    """What a form says about the two ways of describing a mix, which give different concretes.

    fib's tables and Life-365's formula each belong with the model that their data were fitted for. A form
    offers the one for the case's model, and says what the other would mean.
    """
    model = resolver.model
    if model != "duracon":
        yield _aside(inputs.CONCRETE, "These were tested for the DuraCon model")
    if model != "fib":
        yield _aside(common.BINDER, f"A binder chooses {_TABLES}, which belong with the fib model")
    if model != "life365" and not resolver.is_given(common.BINDER):
        for share in _SHARES:
            yield _aside(share, f"Without a binder, a share chooses {_FORMULA}, which belongs with its model")
    diffusion = resolver.used(inputs.DIFFUSION)
    if diffusion and common.WATER_BINDER.key in diffusion.because:
        yield _comparison(resolver)


def _aside(declared: Input, reason: str) -> Hint:
    return Hint(declared, f"{reason}. This model defines ageing otherwise, so the life would differ.", True)


def _comparison(resolver: Resolver) -> Hint:
    """What the other way of describing it gives for the same mix.

    If that way is the model's own, offer to change to it.
    """
    if resolver.used(common.BINDER):
        used, other, owner, changes = _TABLES, _FORMULA, "life365", _as_shares(resolver)
    else:
        used, other, owner, changes = _FORMULA, _TABLES, "fib", _as_binder(resolver)
    here, there = _means_in_words(resolver, {}), _means_in_words(resolver, changes) if changes else ""
    if not there:
        return Hint(common.WATER_BINDER, f"By {used}: {here}. This mix is outside {other}.")
    text = f"By {used}: {here}. By {other}, the same mix would have {there}"
    if resolver.model != owner:
        return Hint(common.WATER_BINDER, f"{text}, but those figures are for another model.")
    return Hint(
        common.WATER_BINDER, f"{text}, and those belong with this model.", False, f"Use {other}", changes
    )


def _as_shares(resolver: Resolver) -> Changes:
    """The changes that turn a binder of fib's tables into shares for Life-365's formula."""
    binder = resolver.word(common.BINDER)
    if binder == _CEM_III_B:
        return {common.BINDER: "", common.SLAG: _TYPICAL_SLAG}
    addition = ADDITIONS.get(binder)
    if addition and not resolver.used(addition.share):
        return {common.BINDER: "", addition.share: f"{100 * addition.typical:g} %"}
    return {common.BINDER: ""}


def _as_binder(resolver: Resolver) -> Changes:
    """The changes that turn shares into a binder of fib's tables; none if the tables have no row for the blend."""
    shares = {share: found.mean for share in _SHARES if (found := resolver.used(share))}
    present = [share for share, amount in shares.items() if amount]
    without_zeros = {share: "" for share in shares if share not in present}
    if not present:
        return {common.BINDER: "CEM I", **without_zeros}
    if present == [common.SLAG] and shares[common.SLAG] >= _MIN_SLAG:
        return {common.BINDER: _CEM_III_B, common.SLAG: "", **without_zeros}
    for binder, addition in ADDITIONS.items():
        if present == [addition.share] and shares[addition.share] >= addition.least - SLACK:
            return {common.BINDER: binder, **without_zeros}
    return {}


def _means_in_words(resolver: Resolver, changes: Changes) -> str:
    """The mean coefficient and ageing of the mix after the `changes`, as text; empty if the mix is out of range."""
    mix: dict[str, Reading] = {
        declared.key: found.reading for declared in MIX if (found := resolver.used(declared))
    }
    for declared, text in changes.items():
        mix.pop(declared.key, None)
        if text:
            mix[declared.key] = read(declared, text)
    trial = Resolver(resolver.declared, mix, {}, [])
    trial.model = "life365"  # the one model under which the formula needs no share
    offer_concrete(trial)
    diffusion, ageing = trial.optional(inputs.DIFFUSION), trial.optional(inputs.AGEING)
    if diffusion is None or not isinstance(diffusion.reading, Value):
        return ""
    coefficient = f"a coefficient of {significant(diffusion.mean, 2)} m2/s"
    return f"{coefficient} and an ageing exponent of {ageing.mean:.2f}" if ageing else coefficient
