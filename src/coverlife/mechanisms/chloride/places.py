"""The surface chloride of a place: at a distance from the sea, or beside a salted road."""

import math

import numpy as np

from coverlife.errors import InputError, refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.mix_tables import SLACK

(NEAR_SEA,) = inputs.PRESETS.chosen(inputs.EXPOSURE, "near-sea", "")
(ROADSIDE,) = inputs.PRESETS.chosen(inputs.EXPOSURE, "roadside", "")
DISTANCES = {NEAR_SEA.name: inputs.SEA_DISTANCE, ROADSIDE.name: inputs.ROAD_DISTANCE}  # by preset
UNIT = "% concrete"
ROADSIDE_COV = 0.75


def roadside_chloride(distance: float, height: float) -> float:
    """The mean surface chloride beside a salted road, in % concrete. Far from the road it falls below zero.

        Cs = 0.465 − 0.051 ln(a + 1) − 0.00065 (a + 1)^−0.187 h

    a is the `distance` from the road and h the `height` above it, both in cm. Source: fib Bulletin 34, from
    German roads.
    """
    return 0.465 - 0.051 * math.log(distance + 1) - 0.00065 * math.pow(distance + 1, -0.187) * height


def offer_surface(resolver: Resolver) -> None:
    """Offer what the exposure preset supplies, and the surface chloride at any distance that is given."""
    chosen = resolver.choose(inputs.EXPOSURE, inputs.PRESETS)
    given = [found for declared in DISTANCES.values() if (found := resolver.selector(declared))]
    if given:
        (place,) = (place for place in (NEAR_SEA, ROADSIDE) if DISTANCES[place.name] == given[0].declared)
        is_other_place = chosen in DISTANCES and chosen != place.name
        value: Value | InputError
        if is_other_place or inputs.SURFACE.key in resolver.offers:
            value = _given_twice(chosen, given[0].declared, place.name)
        else:
            value = _near_sea(given[0]) if place is NEAR_SEA else _roadside(resolver, given[0])
        because = (
            given[0].declared.key,
            inputs.ROAD_HEIGHT.key,
            *([place.key] if chosen == place.name else []),
        )
        source = f"{place.title} ({place.source})"
        resolver.offer(inputs.SURFACE, Offer(value, "derived", source, place.mark, because))
    elif chosen in DISTANCES and not (resolver.given(inputs.SURFACE) or resolver.is_measured(inputs.SURFACE)):
        resolver.need(DISTANCES[chosen])


def _given_twice(chosen: str, distance: Input, place: str) -> InputError:
    return refuse(
        f'It gives the surface chloride, and so does {inputs.EXPOSURE} = "{chosen}".',
        f'Leave the distance out, or enter {inputs.EXPOSURE} = "{place}".',
        distance.key,
    )


def _near_sea(distance: Resolved) -> Value | InputError:
    table = NEAR_SEA.table
    if distance.mean > table["at"][-1] + SLACK:
        return refuse(
            f"{distance.text()} is beyond the table, which ends at {table['at'][-1]} m.",
            f'Enter "{table["at"][-1]} m", which is conservative further inland, or a measured {inputs.SURFACE.noun}.',
            distance.declared.key,
        )
    mean = float(np.interp(distance.mean, table["at"], table["mean"]))
    return Value(mean, UNIT, "lognormal", cov=table["cov"])


def _roadside(resolver: Resolver, distance: Resolved) -> Value | InputError:
    resolver.offer(inputs.ROAD_HEIGHT, Offer("0 m", "default", "the level of the road, which is the worst"))
    height = resolver.selector(inputs.ROAD_HEIGHT)
    mean = roadside_chloride(100 * distance.mean, 100 * height.mean if height else 0)
    if mean <= 0:
        return refuse(
            "The formula gives no chloride at this distance and height, so it does not hold there.",
            f"Check both, or enter a measured {inputs.SURFACE.noun}. Out of reach of salt, use the carbonation model.",
            distance.declared.key,
        )
    return Value(mean, UNIT, "lognormal", cov=ROADSIDE_COV)


def is_surface_from(case: Case, distance: Input) -> bool:
    """Whether the mean surface chloride still follows from this distance, and was not set or measured since."""
    return distance in case and case[inputs.SURFACE].origin == "derived" and inputs.HISTORY not in case
