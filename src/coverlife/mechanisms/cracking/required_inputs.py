"""The inputs that each model of cracking requires."""

from coverlife.inputs import common
from coverlife.inputs.reading import NO_TARGET
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.mechanisms.cracking import inputs
from coverlife.mechanisms.cracking.physics import arguments_of


def require(resolver: Resolver) -> None:
    resolver.choose(common.STEEL, inputs.PRESETS)
    given = [
        declared
        for declared in inputs.INPUTS
        if declared.table == inputs.MODEL.table and resolver.is_given(declared)
    ]
    if given == [inputs.PERIOD]:
        resolver.offer(inputs.MODEL, Offer("fixed", "derived", "a period is given"))
    elif resolver.costed and not given:
        resolver.offer(inputs.MODEL, Offer("fixed", "derived", "repairs start at cracking"))
    elif not given and _is_wanted_unjudged(resolver):
        resolver.offer(inputs.MODEL, Offer("fixed", "derived", "cracking is calculated, with no target"))
    if given:
        resolver.need(inputs.MODEL)
    if model := resolver.word(inputs.MODEL):
        for declared in (*arguments_of(model).values(), inputs.COMBINE, common.TARGETS["cracking"]):
            if declared is inputs.RATE:
                resolver.choose(inputs.EXPOSURE, inputs.PRESETS)
                resolver.need(declared, f"choose a {inputs.EXPOSURE}", [inputs.EXPOSURE])
            else:
                resolver.need(declared)
    elif resolver.costed:
        resolver.fault(
            inputs.MODEL, "Costs need a cracking model, because patching starts at cracking.", 'Use "fixed".'
        )
    elif (is_damaged := resolver.used(common.DAMAGED_SHARE)) or resolver.word(
        common.OBSERVED
    ) == "no cracking":
        seen = f"The {common.DAMAGED_SHARE.noun}" if is_damaged else "The absence of cracking"
        resolver.fault(
            inputs.MODEL,
            f"{seen} says nothing of the start of corrosion without a cracking model.",
            'Add one, such as [propagation] model = "fixed".',
        )


def _is_wanted_unjudged(resolver: Resolver) -> bool:
    """A target of "none" asks for cracking. Any other needs a model too: a verdict must not rest on a guess."""
    return str(resolver.given(common.TARGETS["cracking"])) == NO_TARGET
