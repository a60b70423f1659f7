"""The inputs that a carbonation case requires."""

import math

from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.resolver import Resolver
from coverlife.mechanisms.carbonation import inputs, mixes, physics


def require(resolver: Resolver) -> None:
    _concrete(resolver)
    _air(resolver)
    _rain(resolver)
    resolver.optional(common.STEEL)  # it supplies nothing here, but a warning depends on it


def _concrete(resolver: Resolver) -> None:
    if {inputs.RATE.key, inputs.RESISTANCE.key} <= resolver.written.keys():
        resolver.fault(
            inputs.RESISTANCE,
            f"The {inputs.RATE.noun} is given as well, and each alone describes the concrete.",
            "Keep the rate if you have it from a natural test, or give each to an alternative of its own.",
        )
    for declared in (common.WATER_BINDER, common.BINDER):  # so that a form offers the mix as well
        resolver.selector(declared)
    if _rate_or_resistance(resolver) == inputs.RATE:
        otherwise = f"give {inputs.RESISTANCE}, a {common.BINDER} with its {common.WATER_BINDER}, or an {inputs.SURVEY}"
        resolver.need(inputs.RATE, otherwise)
        resolver.optional(inputs.SPECIMEN_CURING)
        return
    if resolver.word(inputs.SURVEY):  # so that --set can vary the measured rate, whatever else is entered
        resolver.optional(inputs.RATE)
    mixes.offer_resistance(resolver)
    otherwise = f"give {inputs.RATE}, or both {common.BINDER} and {common.WATER_BINDER}"
    resolver.need(inputs.RESISTANCE, otherwise, mixes.MIX)
    resolver.optional(inputs.TEST_FACTOR)
    resolver.optional(inputs.TEST_ERROR)


def _rate_or_resistance(resolver: Resolver) -> Input:
    """The input that describes the concrete: the natural rate, or the inverse resistance.

    One that is entered whole comes first, then one of which only a part such as the mean is set, and then a
    mix, which gives a resistance.
    """
    whole = {
        *resolver.written,
        *resolver.failed,
        *(variation.key for variation in resolver.variations if not variation.part),
    }
    rivals = (inputs.RATE, inputs.RESISTANCE)
    given = [rival for rival in rivals if rival.key in whole] or list(filter(resolver.is_given, rivals))
    if given:
        return given[0]
    return inputs.RESISTANCE if any(map(resolver.is_given, mixes.MIX)) else inputs.RATE


def _air(resolver: Resolver) -> None:
    resolver.need(inputs.HUMIDITY)
    resolver.optional(inputs.CO2)
    curing = resolver.optional(inputs.CURING)
    specimens = resolver.inputs.get(inputs.SPECIMEN_CURING.key)
    reference = specimens.mean if specimens else physics.REFERENCE_CURING
    # If the site cures as the test did, the exponent has no effect, so no default for it is relied on.
    if curing and (curing.distribution or not math.isclose(curing.mean, reference)):
        resolver.optional(inputs.CURING_EXPONENT)


def _rain(resolver: Resolver) -> None:
    rain = resolver.optional(inputs.DRIVING_RAIN)
    if rain and rain.mean:
        wetness = resolver.need(inputs.WETNESS, f"leave {inputs.DRIVING_RAIN} out, for a sheltered face")
        if wetness and wetness.mean:
            resolver.optional(inputs.RAIN_EXPONENT)
