"""The inverse resistance that fib's table gives for a mix."""

from dataclasses import replace

from coverlife.advice import advise
from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Preset
from coverlife.inputs.notation import Value
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.mechanisms.carbonation import inputs
from coverlife.mechanisms.mix_tables import from_binder_table
from coverlife.notices import grave

TABLE_UNIT = 1e-11  # (m2/s)/(kg/m3)
MIX = (common.WATER_BINDER, common.BINDER, common.FLY_ASH, common.SILICA_FUME)

_MEASURED = f"enter a measured {inputs.RATE.noun} or {inputs.RESISTANCE.noun} instead"
_TABLE_IS_UNCONSERVATIVE = grave(
    advise(
        "fib's carbonation table is unconservative: 258 measured depths were on average 2.2 times the table's, which "
        "would cut a life to about a fifth. Enter a measured ",
        inputs.RATE.as_option,
        ", or survey the structure.",
    ),
    inputs.RESISTANCE,
    common.BINDER,
    code="carbonation-resistance-from-table",
)


def table_for(binder: str) -> Preset:
    (preset,) = inputs.PRESETS.chosen(common.BINDER, binder, "carbonation")
    return preset


def offer_resistance(resolver: Resolver) -> None:
    """Offer the inverse resistance from fib Bulletin 34's table for the binder, at the mix's equivalent w/c."""
    water, binder = resolver.selector(common.WATER_BINDER), resolver.selector(common.BINDER)
    if binder:
        offer = from_binder_table(resolver, table_for(resolver.word(common.BINDER)), _scattered, _MEASURED)
        if offer:
            resolver.offer(
                inputs.RESISTANCE, replace(offer, notices=(_TABLE_IS_UNCONSERVATIVE, *offer.notices))
            )
    elif water and not resolver.has_failed(common.BINDER):
        fault = refuse(
            "For carbonation, a water/binder ratio needs a binder.",
            f"Add one ({', '.join(common.BINDER.choices)}), or {_MEASURED}.",
            common.BINDER.key,
        )
        resolver.offer(inputs.RESISTANCE, Offer(fault, "derived", ""))


def _scattered(mean: float) -> Value:
    """The table's mean with fib's scatter, sd = 0.69 · mean^0.78, both in 1e-11 (m²/s)/(kg/m³).

    The distribution is lognormal, because a normal one would go below zero.
    """
    sd = 0.69 * mean**0.78
    return Value(mean * TABLE_UNIT, inputs.RESISTANCE.dimension.fixed.label, "lognormal", sd=sd * TABLE_UNIT)
