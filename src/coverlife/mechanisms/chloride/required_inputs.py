"""The inputs that each ingress model, protection and repair requires, and the checks that span several of them."""

from coverlife.advice import advise, entry, remedy
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.notation import Value
from coverlife.inputs.reading import PRESET, History
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.mechanisms.chloride import climate, inputs, mixes, places
from coverlife.notices import caution, grave


def require(resolver: Resolver, files: Files) -> None:
    _surface(resolver)
    _concrete(resolver)
    _temperature(resolver, files)
    _steel(resolver)
    _barrier(resolver)
    _coating(resolver)
    _overlay(resolver)
    _inspection(resolver)


def _inspection(resolver: Resolver) -> None:
    """Warn of inspection keys that would have no effect."""
    cores, tests = resolver.word(inputs.PROFILES), resolver.word(inputs.DIFFUSION_TESTS)
    if cores and tests:
        text = "The diffusion tests are ignored, because the chloride profiles measure the structure itself."
        resolver.notices.append(
            grave(text, inputs.DIFFUSION_TESTS, code="diffusion-tests-superseded-by-cores")
        )
    if resolver.used(inputs.CRACKED_SHARE) and not cores:
        text = f"The {inputs.CRACKED_SHARE.noun} is ignored. It is used only with chloride profiles."
        resolver.notices.append(grave(text, inputs.CRACKED_SHARE, code="inspection-input-without-table"))


def _surface(resolver: Resolver) -> None:
    places.offer_surface(resolver)
    history, peak = resolver.optional(inputs.HISTORY), None
    if history and isinstance(history.reading, History):
        peak = Value(max(history.reading.contents), history.reading.unit)
        resolver.offer(inputs.SURFACE, Offer(peak, "derived", f"the peak of the {inputs.HISTORY.noun}"))
    else:
        resolver.optional(inputs.BUILD_UP)
    sources = (inputs.EXPOSURE, inputs.HISTORY, *places.DISTANCES.values())
    surface = resolver.need(inputs.SURFACE, f"choose an {inputs.EXPOSURE}", sources)
    if (
        peak
        and surface
        and Value(getattr(surface.reading, "mean", 0), surface.unit.label).text(3) != peak.text(3)
    ):
        text = (
            f"The {inputs.HISTORY.noun} peaks at {peak}, but is scaled to the {inputs.SURFACE.noun}, "
            f"{surface.text()}. If that is not meant, make the two agree."
        )
        resolver.notices.append(caution(text, inputs.HISTORY, inputs.SURFACE, code="surface-history-scaled"))
    resolver.optional(inputs.CONVECTION)


def _concrete(resolver: Resolver) -> None:
    mixes.offer_concrete(resolver)
    for declared in (inputs.DIFFUSION, inputs.AGEING):
        otherwise = advise("describe the mix", remedy("mixes", " (see coverlife presets concrete)"))
        resolver.need(declared, otherwise, mixes.MIX)
    for declared in (inputs.REFERENCE_AGE, inputs.AGEING_STOPS, inputs.REFERENCE_TEMPERATURE):
        resolver.optional(declared)
    resolver.optional(inputs.TRANSFER if resolver.model == "fib" else inputs.EXPOSURE_AGE)
    for declared in (common.BINDER_CONTENT, common.DENSITY):
        if resolver.is_given(declared) or resolver.used(inputs.PROFILES):
            resolver.optional(declared)


def _temperature(resolver: Resolver, files: Files) -> None:
    if place := resolver.word(inputs.CLIMATE):
        with resolver.attempt(inputs.CLIMATE):
            resolver.offer(inputs.TEMPERATURE, climate.offer_for(place, files))
    temperature = resolver.need(inputs.TEMPERATURE, f"name a city as {inputs.CLIMATE}", [inputs.CLIMATE])
    if temperature is None:
        return
    if temperature.months and resolver.model == "life365":
        resolver.optional(inputs.EXPOSURE_MONTH)
    reference = resolver.optional(inputs.REFERENCE_TEMPERATURE)
    steady = reference and not (temperature.months or temperature.distribution or reference.distribution)
    rivals = (inputs.SLOPE, inputs.ENERGY)
    given = list(filter(resolver.is_given, rivals))
    # At the reference temperature the slope has no effect, so no default for it is relied on.
    if given or not (steady and reference and abs(temperature.mean - reference.mean) < 1e-9):
        resolver.optional((given or [rival for rival in rivals if rival.key in resolver.offers])[-1])


def _steel(resolver: Resolver) -> None:
    mixes.offer_steel(resolver)
    choices = (common.STEEL, inputs.INHIBITOR, inputs.DOSE)
    resolver.need(inputs.CRITICAL, f'choose a {common.STEEL}, such as "black"', choices)
    if resolver.word(inputs.INHIBITOR):
        _warn_of_threshold(resolver, "the inhibitor", inputs.INHIBITOR, inputs.DOSE)
        resolver.optional(inputs.DIFFUSION_FACTOR)
        if resolver.used(inputs.BUILD_UP):
            resolver.optional(inputs.BUILD_UP_FACTOR)
        if resolver.costed:
            resolver.keep(inputs.INHIBITOR)
            resolver.keep(inputs.DOSE)
            resolver.need(inputs.DOSE)
            resolver.optional(inputs.INHIBITOR_PRICE)
    elif resolver.word(common.STEEL) == "stainless":
        _warn_of_threshold(resolver, "stainless steel", common.STEEL)
    _initial_chloride(resolver, inputs.INITIAL)


def _initial_chloride(resolver: Resolver, declared: Input) -> None:
    """It is zero by default, in the unit of the project's other contents."""
    unit = resolver.chloride_unit.label if resolver.chloride_unit else "% binder"
    resolver.offer(declared, Offer(Value(0, unit), "default", "coverlife"))
    resolver.optional(declared)


def _warn_of_threshold(resolver: Resolver, raised_by: str, *choices: Input) -> None:
    """Say once that an entered critical content hides the one that the `choices` would supply."""
    if resolver.has_entered_mean(inputs.CRITICAL):
        for choice in choices:
            resolver.keep(choice)  # or each would be reported as ignored too
        told = [notice for notice in resolver.notices if inputs.CRITICAL.key in notice.keys]
        if not any(notice.code == "entered-value-overrides-preset" for notice in told):
            text = f"The {inputs.CRITICAL.noun} is entered, so {raised_by} does not raise it. To use its value, enter "
            advice = advise(text, entry(inputs.CRITICAL, PRESET), ".")
            resolver.notices.append(grave(advice, inputs.CRITICAL, code="critical-chloride-not-raised"))
    elif resolver.model != "life365":
        text = f"The {inputs.CRITICAL.noun} with {raised_by} is Life-365's, and was not calibrated for this model."
        resolver.notices.append(
            caution(text, inputs.CRITICAL, code="critical-chloride-from-another-model", level="basis")
        )


def _barrier(resolver: Resolver) -> None:
    details = (inputs.EFFICIENCY, inputs.BARRIER_LIFE, inputs.REAPPLICATIONS)
    if not resolver.word(inputs.BARRIER):
        if not resolver.is_given(inputs.BARRIER) and any(map(resolver.is_given, details)):
            resolver.need(inputs.BARRIER)
        return
    resolver.choose(inputs.BARRIER, inputs.PRESETS)
    for declared in details:
        resolver.optional(declared)
    if resolver.costed:
        resolver.optional(inputs.BARRIER_PRICE)
    build_up = resolver.used(inputs.BUILD_UP)
    if not (build_up and build_up.mean) and not resolver.has_failed(inputs.BUILD_UP, inputs.EXPOSURE):
        resolver.fault(
            inputs.BARRIER,
            "A barrier slows the build-up of the surface content, and this exposure has no build-up.",
            f'To seal the surface, add a coating instead. Or add {inputs.BUILD_UP}, such as "10 years".',
        )


def _is_planned(resolver: Resolver, date: Input, price: Input) -> bool:
    """Whether any key of that repair is given.

    If so, this asks for its date and price, and checks that it is possible.
    """
    if not any(resolver.is_given(declared) for declared in inputs.INPUTS if declared.table == date.table):
        resolver.optional(date)  # so that a form offers it
        return False
    at, today, calendar = resolver.need(date), resolver.today, resolver.calendar
    if at and at.mean < today - 1e-9:
        resolver.fault(
            date,
            f"It falls in {calendar.date(at.mean)}, which is before today, in {calendar.date(today)}. "
            "A repair that was made earlier cannot be taken into account.",
            'Enter "now", or a later date. An age counts from first exposure, not from today.',
        )
    if resolver.word(common.SHAPE) == "rectangle":
        resolver.fault(
            date,
            "A repair of a corner bar cannot be calculated: chloride comes from two faces there.",
            f'For the bars along a face, use {common.SHAPE} = "slab". The corners will corrode sooner than that.',
        )
    if resolver.costed:
        resolver.need(price)
    return True


def _coating(resolver: Resolver) -> None:
    if _is_planned(resolver, inputs.COATING_AT, inputs.COATING_PRICE):
        resolver.need(inputs.COATING_LIFE)
        resolver.optional(inputs.COATING_EVERY)
        resolver.optional(inputs.EQUIVALENT_COVER)


def _overlay(resolver: Resolver) -> None:
    if not _is_planned(resolver, inputs.OVERLAY_AT, inputs.OVERLAY_PRICE):
        return
    if resolver.is_given(inputs.OVERLAY_THICKNESS):
        resolver.offer(inputs.REMOVAL, Offer("0 mm", "default", "coverlife"))
    removal = resolver.need(inputs.REMOVAL, f"give an {inputs.OVERLAY_THICKNESS} to lay on the old surface")
    if removal and isinstance(removal.reading, Value):
        filled = Value(removal.reading.mean, removal.reading.unit)
        resolver.offer(inputs.OVERLAY_THICKNESS, Offer(filled, "derived", "as much as is removed"))
    resolver.optional(inputs.OVERLAY_THICKNESS)
    resolver.optional(inputs.OVERLAY_EVERY)
    resolver.need(inputs.OVERLAY_DIFFUSION)
    ageing = resolver.used(inputs.AGEING)
    if ageing and inputs.OVERLAY_AGEING.key not in resolver.written:
        text = advise(
            "The overlay is taken to age like the old concrete. Enter ", inputs.OVERLAY_AGEING.as_option, "."
        )
        assumed = caution(text, inputs.OVERLAY_AGEING, code="overlay-ageing-assumed")
        offer = Offer(ageing.reading, "derived", "as for the old concrete", notices=(assumed,))
        resolver.offer(inputs.OVERLAY_AGEING, offer)
    resolver.optional(inputs.OVERLAY_AGEING)
    _initial_chloride(resolver, inputs.OVERLAY_INITIAL)
    resolver.optional(common.BAR_DIAMETER)
